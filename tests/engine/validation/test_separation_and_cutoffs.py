import numpy as np
import pytest
from scipy.stats import entropy, norm, ttest_ind
from sklearn.metrics import confusion_matrix

from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.validation.bands import band_ends
from ratingdesk_engine.validation.cutoff import (
    Costs,
    cheapest_cutoff,
    confusion_at,
    confusion_table,
    cutoff_for_type1,
)
from ratingdesk_engine.validation.separation import (
    divergence,
    goods_safer_than_median_bad,
    mean_difference,
)
from ratingdesk_engine.validation.tally import tally_by_score
from support.messages import says


def sample(seed, size=400):
    rng = np.random.default_rng(seed)
    defaults = (rng.random(size) < 0.15).astype(float)
    return np.round(rng.normal(1.2 * defaults) * 10 ** (seed % 3)), defaults


def tally_of(*columns):
    return tally_by_score(*(np.array(column, float) for column in columns))


@pytest.mark.parametrize("seed", range(9))
def test_against_the_rows(seed):
    score, defaults = sample(seed)
    bads, goods, tally = score[defaults == 1], score[defaults == 0], tally_of(score, defaults)
    from_t = ttest_ind(bads, goods).statistic * np.sqrt(1 / len(bads) + 1 / len(goods))
    assert mean_difference(tally) == pytest.approx(from_t)
    safer = np.mean(1 + np.sign(np.median(bads) - goods)) / 2
    assert goods_safer_than_median_bad(tally) == pytest.approx(safer)


def test_two_normal_distributions_give_the_closed_forms():
    quantiles = norm.ppf((np.arange(200_000) + 0.5) / 200_000)
    tally = tally_of(np.append(quantiles, quantiles + 1), np.repeat([0, 1], 200_000))
    assert mean_difference(tally) == pytest.approx(1, abs=1e-4)
    assert goods_safer_than_median_bad(tally) == pytest.approx(norm.cdf(1), abs=1e-4)
    found = divergence(tally, 1000)
    assert (found.information_value, found.kullback_leibler) == pytest.approx((1, 0.5), abs=0.002)
    assert divergence(tally).bands == 10


def test_divergence_by_grade_is_scipys_entropy():
    goods, bads = np.array([500, 300, 150, 50]), np.array([2, 5, 9, 14])
    found = divergence(tally_of([1, 2, 3, 4], bads, goods + bads))
    assert found.kullback_leibler == pytest.approx(entropy(bads, goods))
    assert found.information_value == pytest.approx(entropy(bads, goods) + entropy(goods, bads))


def test_a_grade_without_bads_is_floored_only_where_it_must_be():
    found = divergence(tally_of([1, 2, 3], [0, 45, 55], [10, 85, 105]))
    assert (found.without_bads, found.without_goods) == (1, 0)
    assert found.information_value == pytest.approx(0.7007, abs=5e-5)
    assert found.kullback_leibler == pytest.approx(entropy([0, 45, 55], [10, 40, 50]))


@pytest.mark.parametrize(
    ("sizes", "bins", "ends"),
    [
        ([1] * 12, 4, [2, 5, 8, 11]),
        ([1, 1, 1, 97], 2, [2, 3]),
        ([97, 1, 1, 1], 2, [0, 3]),
        ([97, 1, 1, 1], 4, [0, 1, 2, 3]),
        ([1] * 30, None, list(range(30))),
        ([1] * 40, None, list(range(3, 40, 4))),
    ],
)
def test_bands(sizes, bins, ends):
    assert list(band_ends(np.array(sizes, float), bins)) == ends


@pytest.mark.parametrize("seed", range(6))
def test_cutoffs_against_trying_each_one(seed):
    score, defaults = sample(seed)
    tally, costs, cutoffs = tally_of(score, defaults), Costs(8, 1), np.unique(score)[::-1]
    missed = np.array([np.sum((score < x) & (defaults == 1)) for x in cutoffs])
    refused = np.array([np.sum((score >= x) & (defaults == 0)) for x in cutoffs])
    losses = (8 * missed + refused) / len(score)
    assert confusion_at(tally, cutoffs).expected_cost(costs) == pytest.approx(losses)
    assert cheapest_cutoff(tally, costs) == cutoffs[np.argmin(losses)]
    assert confusion_table(tally, costs, 6).expected_cost(costs).min() == pytest.approx(min(losses))
    for type1 in (0, 0.05, 0.5):
        assert cutoff_for_type1(tally, type1) == cutoffs[missed <= type1 * defaults.sum()].max()


def test_a_cutoff_between_scores_gives_scikit_learns_matrix():
    score, defaults = sample(1)
    found = confusion_at(tally_of(score, defaults), np.array([4.5]))
    counts = [found.goods_accepted, found.goods_rejected, found.bads_accepted, found.bads_rejected]
    assert list(np.ravel(counts)) == list(confusion_matrix(defaults, score >= 4.5).ravel())


def test_exactly_the_allowed_type1_error_is_allowed():
    assert cutoff_for_type1(tally_of([1, 2, 3], [0, 1, 19], [50, 50, 50]), 0.05) == 3


def test_a_population_bad_rate_reweighs_the_errors():
    found = confusion_at(tally_of([1, 2], [10, 40], [40, 60]), np.array([2.0]))
    assert found.expected_cost(Costs(5, 2, 0.02)) == pytest.approx(0.02 * 5 * 0.2 + 0.98 * 2 * 0.4)


def test_refusals():
    with pytest.raises(UndefinedError) as refused:
        cheapest_cutoff(tally_of([1, 2], [1, 5], [100, 100]), Costs())
    assert says(refused.value, "validation.no_cheaper_cutoff")
    with pytest.raises(InputError) as refused:
        Costs(-1, 1)
    assert says(refused.value, "validation.cost_not_positive", name="type1_cost", cost=-1)
    with pytest.raises(UndefinedError) as refused:
        mean_difference(tally_of([1, 1, 2], [0, 0, 1]))
    assert says(refused.value, "validation.score_does_not_vary")

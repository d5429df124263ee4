import numpy as np
import pytest
from scipy.stats import norm

from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.validation.delong import (
    auroc_against_initial,
    auroc_interval,
    auroc_standard_error,
    compare_aurocs,
)
from ratingdesk_engine.validation.ranking import tally_by_rank
from ratingdesk_engine.validation.tally import tally_by_score
from support.messages import says


def by_definition(scores, defaults):
    """AUROCs and their covariance from every pair of a bad and a good."""
    wins = (1 + np.sign(scores[:, defaults == 1, None] - scores[:, None, defaults == 0])) / 2
    _, bads, goods = wins.shape
    return wins.mean(axis=(1, 2)), np.cov(wins.mean(2)) / bads + np.cov(wins.mean(1)) / goods


def two_scores(seed, size=300):
    rng = np.random.default_rng(seed)
    defaults = (rng.random(size) < 0.2).astype(float)
    first = rng.normal(defaults)
    return np.round([first, first + rng.normal(size=size)], seed % 3), defaults


@pytest.mark.parametrize("seed", range(6))
def test_against_the_definition(seed):
    scores, defaults = two_scores(seed)
    areas, covariance = by_definition(scores, defaults)
    for tally in (tally_by_rank(scores[0], defaults), tally_by_score(scores[0], defaults)):
        assert auroc_standard_error(tally) ** 2 == pytest.approx(covariance[0, 0])
        change = auroc_against_initial(tally, 0.8).test
        assert change.p_value == pytest.approx(norm.cdf(areas[0], 0.8, covariance[0, 0] ** 0.5))
    z = (areas[0] - areas[1]) / np.sqrt([1, -1] @ covariance @ [1, -1])
    paired = compare_aurocs(*scores, defaults).test
    assert (paired.statistic, paired.p_value) == pytest.approx((z, 2 * norm.sf(abs(z))))


def test_a_cross_table_gives_what_its_rows_give():
    scores, defaults = two_scores(0)
    pairs, places = np.unique(scores, axis=1, return_inverse=True)
    table = np.vstack([pairs, np.bincount(places, defaults), np.bincount(places)])
    with_an_empty_row = np.column_stack([table, [99, -99, 0, 0]])
    expected = compare_aurocs(*scores, defaults).test.statistic
    assert compare_aurocs(*with_an_empty_row).test.statistic == pytest.approx(expected)


def test_the_interval_covers_the_true_area():
    rng, defaults, truth = (
        np.random.default_rng(3),
        np.repeat([0.0, 1.0], [900, 100]),
        norm.cdf(2**-0.5),
    )
    samples = (tally_by_rank(rng.normal(defaults), defaults) for _ in range(1000))
    lower, upper = np.transpose([auroc_interval(tally, 0.9) for tally in samples])
    assert np.mean((lower < truth) & (truth < upper)) == pytest.approx(0.9, abs=0.03)


@pytest.mark.parametrize(
    ("score", "defaults", "key"),
    [
        ([1, 2, 3, 4], [0, 1, 0, 0], "validation.too_few_for_standard_error"),
        ([1, 2, 3, 4], [0, 0, 1, 1], "validation.auroc_without_spread"),
        ([1, 1, 1, 1], [0, 0, 1, 1], "validation.auroc_without_spread"),
    ],
)
def test_no_standard_error(score, defaults, key):
    with pytest.raises(UndefinedError) as refused:
        auroc_standard_error(tally_by_score(np.array(score, float), np.array(defaults, float)))
    assert says(refused.value, key)


def test_scores_that_rank_alike_cannot_be_compared():
    scores, defaults = two_scores(1)
    with pytest.raises(UndefinedError) as refused:
        compare_aurocs(scores[0], np.exp(scores[0]), defaults)
    assert says(refused.value, "validation.scores_rank_alike")

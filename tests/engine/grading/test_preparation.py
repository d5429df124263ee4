import numpy as np
import pytest
from scipy.stats import rankdata, ttest_ind
from sklearn.metrics import roc_auc_score

from ratingdesk_engine.grading.preparation import learn_preparation
from ratingdesk_engine.grading.sample import held_out
from ratingdesk_engine.grading.screening import screen_ratios
from support.messages import says

NAN = np.nan


def test_ranks_are_near_the_exact_percentiles_of_a_wild_ratio(named):
    values = np.random.default_rng(0).standard_cauchy(5000)
    ranks = learn_preparation(named(values), "ranks").terms(named(values)).values[0]
    assert ranks == pytest.approx(rankdata(values) / 5000, abs=0.012)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("ranks", [0, 0.3, 1, 0.5]),
        ("winsorise", [2.5, 30, 97.5, 50]),
        ("none", [-1e9, 30, 1e9, 50]),
    ],
)
def test_new_firms_follow_the_training_rules(named, method, expected):
    preparation = learn_preparation(named([*range(101), *[NAN] * 5]), method)
    terms = preparation.terms(named([-1e9, 30, 1e9, NAN]))
    assert terms.names == ("x0", "x0 is missing")
    assert terms.values == pytest.approx(np.array([expected, [0, 0, 0, 1]]))


def test_empty_constant_and_two_valued_ratios(named):
    ratios = named([[NAN] * 6, [7] * 6, [0, 0, 0, 1, 1, NAN]])
    terms = learn_preparation(ratios, "ranks").terms(ratios)
    assert terms.varying().names == ("x2",)
    assert np.isfinite(terms.values).all()


def test_the_split_is_stratified_and_seeded():
    defaults = np.repeat([1.0, 0.0], [50, 950])
    apart = held_out(defaults, 0.2, 1)
    assert (apart.sum(), defaults[apart].sum()) == (200, 10)
    assert (apart == held_out(defaults, 0.2, 1)).all()
    assert (apart != held_out(defaults, 0.2, 2)).any()


def test_screening_agrees_with_scipy_and_scikit_learn(simulate):
    ratios, defaults = simulate(400, 3, lambda x: x[0] - x[1] - 1)
    ratios.values[:, :40] = NAN
    for values, found in zip(
        ratios.values[:, 40:], screen_ratios(ratios, defaults, {}, 0.05, "none"), strict=True
    ):
        bad, good = values[defaults[40:] == 1], values[defaults[40:] == 0]
        peer = ttest_ind(bad, good, equal_var=False)
        assert (found.t, found.p_value) == pytest.approx((peer.statistic, peer.pvalue))
        assert (found.default_mean, found.healthy_mean) == pytest.approx((bad.mean(), good.mean()))
        assert found.auroc == pytest.approx(roc_auc_score(defaults[40:], values))
        assert found.missing_share == 0.1


def test_screening_gives_its_reasons(simulate):
    ratios, defaults = simulate(600, 7, lambda x: x[0] - x[1] - 1)
    ratios.values[3, np.flatnonzero(defaults)[:60]] = NAN
    ratios.values[4], ratios.values[5], ratios.values[6] = 0.1, NAN, defaults
    screened = screen_ratios(ratios, defaults, {"x0": 1, "x1": 1}, 0.01, "none")
    assert [(each.kept, each.reason.key) for each in screened] == [
        (True, "grading.screening.higher"),
        (False, "grading.screening.wrongly_lower"),
        (False, "grading.screening.not_significant"),
        (True, "grading.screening.gaps_predict"),
        (False, "grading.screening.constant"),
        (False, "grading.screening.too_few_values"),
        (True, "grading.screening.higher"),
    ]
    assert says(screened[2].reason, "grading.screening.not_significant", percent=1)


def test_an_outlier_that_hides_a_good_ratio_is_pointed_out(simulate):
    ratios, defaults = simulate(600, 1, lambda x: 2 * x[0] - 1)
    ratios.values[0, np.argmin(defaults)] = 1e6
    (raw,), (ranked,) = (
        screen_ratios(ratios, defaults, {}, 0.05, how) for how in ("none", "ranks")
    )
    assert not raw.kept and raw.auroc_disagrees
    assert says(raw.reason, "grading.screening.auroc_disagrees", finding=raw.finding)
    assert (ranked.kept, ranked.reason.key) == (True, "grading.screening.higher")

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ks_2samp
from sklearn.metrics import roc_auc_score, roc_curve

from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.validation.auroc import auroc, auroc_of
from ratingdesk_engine.validation.curves import from_riskiest, from_safest, thinned
from ratingdesk_engine.validation.ks import ks_of, ks_statistic
from ratingdesk_engine.validation.tally import tally_by_score
from support.data import real_data, reference
from support.messages import says

SCORES = st.one_of(st.integers(-3, 3).map(float), st.floats(-1e300, 1e300))
SAMPLES = st.lists(st.tuples(SCORES, st.booleans()), min_size=2, max_size=200).filter(
    lambda rows: len({flag for _, flag in rows}) == 2
)


def floats(*values):
    return np.array(values, float)


def columns(counts):
    table = counts[["grade", "defaults", "non_defaults"]].to_numpy(float)
    return table[:, 0], table[:, 1], table[:, 1] + table[:, 2]


@pytest.mark.slow
@given(SAMPLES)
def test_rows_and_their_table_agree_with_scipy_and_scikit_learn(rows):
    score, defaults = np.array(rows, float).T
    ks = ks_2samp(score[defaults == 1], score[defaults == 0]).statistic
    area = roc_auc_score(defaults, score)
    for obligors in (None, np.full(len(score), 1.0)):
        assert ks_statistic(score, defaults, obligors) == pytest.approx(ks, abs=1e-12)
        assert ks_statistic(-score, defaults, obligors) == pytest.approx(ks, abs=1e-12)
        assert auroc(score, defaults, obligors) == pytest.approx(area, abs=1e-12)
        assert auroc(-score, defaults, obligors) == pytest.approx(1 - area, abs=1e-12)


@pytest.mark.slow
def test_a_sample_that_is_counted_in_several_parts():
    rng = np.random.default_rng(0)
    defaults = (rng.random(600_001) < 0.05).astype(float)
    score = rng.normal(defaults).round(3)
    assert auroc(score, defaults) == pytest.approx(roc_auc_score(defaults, score), abs=1e-12)


@given(st.permutations(range(8)))
def test_ties_do_not_depend_on_the_order_of_rows(order):
    score, defaults = np.repeat([0.3, 0.1], 4)[order], floats(1, 1, 0, 0, 1, 0, 0, 0)[order]
    assert auroc(score, defaults) == pytest.approx(19 / 30)
    assert ks_statistic(score, defaults) == pytest.approx(4 / 15)


# Lee & Kim (2017), Table 3.5 and section 3.2.1. AUROC is that of the pooled grade counts.
@pytest.mark.parametrize(
    ("group", "mean_ks", "pooled_auroc"), [("parent", 54.87, 0.8140), ("subsidiary", 59.50, 0.8380)]
)
def test_lee_and_kim(group, mean_ks, pooled_auroc):
    counts = reference("lee_kim_grade_counts.csv").query("group == @group")
    by_year = []
    for _, year in counts.groupby("year"):
        printed = year.printed_ks_gap_pct.replace(70.2, 70.72).to_numpy()  # the one misprint
        gaps = from_safest(tally_by_score(*columns(year))).gaps
        assert 100 * gaps == pytest.approx(printed, abs=0.01)
        by_year.append(100 * ks_statistic(*columns(year)))
        assert by_year[-1] == pytest.approx(printed.max(), abs=0.01)
    assert np.mean(by_year) == pytest.approx(mean_ks, abs=0.01)
    assert auroc(*columns(counts)) == pytest.approx(pooled_auroc, abs=5e-5)


@pytest.mark.parametrize("column", ["X1", "X6", "X12"])
@pytest.mark.real_data
def test_credit_cards_with_heavy_ties(column):
    cards = pd.read_csv(real_data("taiwan_credit_card.csv"))
    score, defaults = cards[column].to_numpy(float), cards.Y.to_numpy(float)
    assert auroc(score, defaults) == pytest.approx(roc_auc_score(defaults, score), abs=1e-12)
    expected = ks_2samp(score[defaults == 1], score[defaults == 0]).statistic
    assert ks_statistic(score, defaults) == pytest.approx(expected, abs=1e-12)


@given(SAMPLES)
def test_the_curve_is_scikit_learns(rows):
    score, defaults = np.array(rows, float).T
    false, true, cutoffs = roc_curve(defaults, score, drop_intermediate=False)
    curve = from_riskiest(tally_by_score(score, defaults))
    assert curve.good_shares == pytest.approx(false[1:])
    assert curve.bad_shares == pytest.approx(true[1:])
    assert list(curve.score) == list(cutoffs[1:])


@pytest.mark.parametrize("points", [5, 50, 200])
def test_thinning_keeps_ks_the_end_and_the_area(points):
    rng = np.random.default_rng(1)
    defaults = (rng.random(20_000) < 0.02).astype(float)
    score = rng.normal(1.5 * defaults)
    curve = thinned(from_riskiest(tally_by_score(score, defaults)), points)
    assert 0.9 * points <= len(curve.score) <= points
    assert curve.gaps.max() == ks_statistic(score, defaults)
    assert curve.obligor_shares[-1] == 1
    area = np.trapezoid(np.append(0, curve.bad_shares), np.append(0, curve.good_shares))
    assert area == pytest.approx(auroc(score, defaults), abs=0.25 / points)


@pytest.mark.parametrize("measure", [ks_statistic, auroc])
@pytest.mark.parametrize(
    ("score", "defaults", "obligors", "error", "key", "blanks"),
    [
        ((1, 2), (0, 0), None, UndefinedError, "checks.no_defaults", {}),
        ((1, 2), (0, 0), (5, 5), UndefinedError, "checks.no_defaults", {"obligors": 10}),
        ((), (), None, UndefinedError, "checks.no_defaults", {}),
        ((), (), (), UndefinedError, "checks.no_defaults", {}),
        ((1, 2), (1, 1), None, UndefinedError, "checks.all_defaulted", {"obligors": 2}),
        ((1, 2), (0, 3), None, InputError, "checks.not_a_flag", {}),
        ((1, 2), (0, 3), (5, 2), InputError, "checks.exceeds_obligors", {}),
        ((1, 2), (0.01, 0.03), (100, 100), InputError, "checks.not_a_count", {}),
        (
            (1, 2),
            (0, 1),
            (-5, 2),
            InputError,
            "checks.not_a_count",
            {"name": "obligors", "value": -5},
        ),
        ((1, np.nan), (0, 1), None, InputError, "checks.not_finite", {}),
        (
            (1, 2, 3),
            (0, 1),
            None,
            InputError,
            "checks.lengths_differ",
            {"lengths": "score has 3, defaults has 2"},
        ),
    ],
)
def test_refusals(measure, score, defaults, obligors, error, key, blanks):
    with pytest.raises(error) as refused:
        measure(floats(*score), floats(*defaults), None if obligors is None else floats(*obligors))
    assert says(refused.value, key, **blanks)


LARGE_SCORES = {
    "PDs": lambda z: 1 / (1 + np.exp(4 - z)),
    "both signs": lambda z: z,
    "grades": lambda z: np.round(z * 3),  # with both 0 and -0
    "many ties": lambda z: np.round(z, 3),
    "a pile at zero": lambda z: np.where(np.abs(z) < 0.8, 0.0 * z, z),
    "crowded": lambda z: 1e9 + z,
    "every magnitude": lambda z: np.sign(z) * 10.0 ** (np.minimum(np.abs(z), 3) * 200 - 300),
}


@pytest.mark.parametrize("kind", LARGE_SCORES)
@pytest.mark.parametrize(("rate", "shift"), [(0.001, 1), (0.5, 0), (0.3, -1.3), (0.97, 30)])
def test_the_shortcuts_for_large_samples_are_exact(kind, rate, shift):
    rng = np.random.default_rng(5)
    flags = (rng.random(45_000) < rate).astype(float)
    score = LARGE_SCORES[kind](rng.normal(shift * flags))
    full = tally_by_score(score, flags)
    assert (auroc(score, flags), ks_statistic(score, flags)) == (auroc_of(full), ks_of(full))


@pytest.mark.parametrize("measure", [auroc, ks_statistic])
@pytest.mark.parametrize(("which", "value"), [(0, np.nan), (0, np.inf), (1, 0.5), (1, np.nan)])
def test_a_large_sample_of_grades_is_checked_too(measure, which, value):
    sample = np.array([np.arange(30_000) % 7, np.arange(30_000) % 2], dtype=float)
    sample[which, -1] = value
    with pytest.raises(InputError) as refused:
        measure(*sample)
    key = "checks.not_a_flag" if which else "checks.not_finite"
    assert says(refused.value, key, position=30000)

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import binomtest

from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.migration.aalen_johansen import _variances
from ratingdesk_engine.migration.estimate import from_counts
from ratingdesk_engine.migration.history import build_history
from ratingdesk_engine.migration.methods import estimate_transitions
from ratingdesk_engine.migration.periods import Method, iso_date, observation_periods
from support.messages import says

SIX_YEARS = 2191


def day(text):
    return None if text is None else int(np.datetime64(text).astype(np.int64))


def periods(method, start, end, horizon):
    days = np.array([day("2019-03-05"), day("2022-07-01")])
    history = build_history(np.zeros(2, int), days, np.zeros(2, int), 1)
    return observation_periods(history, Method(method), day(start), day(end), horizon)


@pytest.mark.parametrize(
    ("method", "start", "end", "horizon", "expected"),
    [
        ("cohort", None, None, 1, "2019-12-31/2020-12-31 2020-12-31/2021-12-31"),
        ("cohort", None, "2022-12-31", 2, "2019-12-31/2021-12-31 2020-12-31/2022-12-31"),
        ("cohort", "2020-02-29", None, 1, "2020-02-29/2021-02-28 2021-02-28/2022-02-28"),
        ("cohort", "2019-02-28", "2020-02-28", 1, "2019-02-28/2020-02-28"),
        ("cohort", "2021-06-30", None, 0.5, "2021-06-30/2021-12-31 2021-12-31/2022-06-30"),
        ("cohort", "2022-04-30", None, 0.0833, "2022-04-30/2022-05-31 2022-05-31/2022-06-30"),
        ("cohort", "2021-01-01", None, 1.5, "2021-01-01/2022-07-01"),
        ("cohort", "2022-05-01", None, 0.1, "2022-05-01/2022-06-07"),
        ("aalen-johansen", None, None, 2, "2019-12-31/2021-12-31 2021-12-31/2022-07-01"),
        ("duration", None, None, 30, "2019-03-05/2022-07-01"),
    ],
)
def test_periods(method, start, end, horizon, expected):
    found = periods(method, start, end, horizon)
    spans = zip(found.starts, found.ends, strict=True)
    assert " ".join(f"{iso_date(a)}/{iso_date(b)}" for a, b in spans) == expected


@pytest.mark.parametrize(
    ("method", "start", "end", "horizon", "error", "key", "blanks"),
    [
        ("cohort", None, None, 3, UndefinedError, "migration.no_whole_period", {}),
        ("aalen-johansen", "2030-01-01", None, 1, UndefinedError, "migration.no_whole_period", {}),
        ("duration", "2030-01-01", None, 1, UndefinedError, "migration.no_time_passes", {}),
        ("cohort", "2021-01-01", "2020-01-01", 1, InputError, "migration.end_before_start", {}),
        ("cohort", None, "9999-12-31", 1, InputError, "migration.window_too_long", {}),
        ("cohort", None, None, 1e-300, InputError, "migration.horizon_too_short", {}),
        ("duration", None, None, 0, InputError, "migration.horizon_out_of_range", {"horizon": 0}),
        (
            "duration",
            None,
            None,
            365,
            InputError,
            "migration.horizon_out_of_range",
            {"horizon": 365},
        ),
    ],
)
def test_impossible_windows_are_refused(method, start, end, horizon, error, key, blanks):
    with pytest.raises(error) as refused:
        periods(method, start, end, horizon)
    assert says(refused.value, key, **blanks)


def test_a_state_beyond_the_scale_never_reaches_a_kernel():
    with pytest.raises(InputError) as refused:
        build_history(np.array([0]), np.array([0]), np.array([4]), 2)
    assert says(refused.value, "migration.state_out_of_range", last=3)


@pytest.mark.parametrize("horizon", [0.25, 1, 2])
@pytest.mark.parametrize("method", [Method.DURATION, Method.AALEN_JOHANSEN])
def test_censoring_recovers_the_generator_despite_heavy_withdrawals(known_process, method, horizon):
    history = build_history(*known_process.simulate(150_000, 6, 0.2, seed=1), 3)
    estimate = estimate_transitions(history, method, 0, SIX_YEARS, horizon)
    truth = expm(horizon * known_process.generator)[:3]
    errors = np.sqrt(truth * (1 - truth) / estimate.sample_sizes()[:, :4])
    assert errors.max() < 0.003
    assert (np.abs(estimate.rates[:, :4] - truth) < 4 * errors).all()


@pytest.mark.parametrize("method", Method)
def test_every_method_recovers_the_chain_with_withdrawal_as_a_state(known_process, method):
    history = build_history(*known_process.simulate(150_000, 6, 0.2, seed=2), 3)
    generator = np.pad(known_process.generator, (0, 1))
    generator[:3] += 0.2 * (np.eye(5)[4] - np.eye(5)[:3])
    estimate = estimate_transitions(history, method, 0, SIX_YEARS, keep_withdrawn=True)
    assert estimate.rates == pytest.approx(expm(generator)[:3], abs=0.004)


def test_cohorts_recover_the_generator_with_the_known_bias_of_removing_withdrawals(known_process):
    """Defaulters cannot be withdrawn later in the year, so PDs come out high by about w / 2."""
    history = build_history(*known_process.simulate(300_000, 6, 0.05, seed=3), 3)
    rates = estimate_transitions(history, Method.COHORT, 0, SIX_YEARS).rates
    truth = expm(known_process.generator)[:3]
    assert rates[:, :4] == pytest.approx(truth, abs=0.005)
    assert rates[2, 3] / truth[2, 3] == pytest.approx(1.025, abs=0.015)


@pytest.mark.parametrize(("hits", "trials"), [(0, 40), (3, 40), (40, 40), (17, 5000)])
def test_cohort_bounds_are_clopper_pearson(hits, trials):
    lower, upper = from_counts(np.array([[trials - hits, hits, 9.0]]), False).bounds(0.9)
    expected = binomtest(hits, trials).proportion_ci(0.9)
    assert (lower[0, 1], upper[0, 1]) == pytest.approx(tuple(expected), abs=1e-10)


def test_the_variance_with_one_grade_is_greenwoods():
    at_risk, defaults = np.array([20.0, 17.0, 11.0]), np.array([2.0, 1.0, 3.0])
    moves = np.zeros((3, 1, 3))
    moves[:, 0, 1] = defaults
    survival = np.prod(1 - defaults / at_risk)
    greenwood = survival**2 * (defaults / (at_risk * (at_risk - defaults))).sum()
    assert _variances(moves, at_risk[:, None])[0] == pytest.approx([greenwood, greenwood, 0])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "horizon", "at_most"),
    [("cohort", 1, 0.98), ("cohort", 3, 1.0), ("duration", 2, 0.98), ("aalen-johansen", 1, 0.98)],
)
def test_bounds_cover_the_truth_as_often_as_they_claim(known_process, method, horizon, at_most):
    truth = expm(horizon * known_process.generator)[:3]
    withdrawal_rate = 0.0 if method == "cohort" else 0.1
    covered = []
    for seed in range(200):
        history = build_history(*known_process.simulate(800, 6, withdrawal_rate, seed), 3)
        estimate = estimate_transitions(history, Method(method), 0, SIX_YEARS, horizon)
        lower, upper = estimate.bounds(0.95)
        covered.append((lower[:, :4] <= truth) & (truth <= upper[:, :4]))
    assert 0.94 <= np.mean(covered) <= at_most
    assert np.mean(covered, axis=0).min() >= 0.9


@pytest.mark.parametrize("method", Method)
def test_a_move_that_nobody_made_keeps_an_upper_bound_of_about_three_in_n(method):
    """Of 100 in the best grade one moves down; one of 100 in the other defaults later."""
    ids = np.r_[np.arange(200), 0, 199]
    days, states = np.r_[np.zeros(200, int), 100, 200], np.r_[np.repeat([0, 1], 100), 1, 2]
    estimate = estimate_transitions(build_history(ids, days, states, 2), method, 0, 365)
    assert estimate.bounds(0.9)[1][0, 2] == pytest.approx(0.03, abs=0.001)

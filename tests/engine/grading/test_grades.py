from decimal import Decimal
from itertools import combinations, pairwise

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

from ratingdesk_engine.errors import InputError, NoSolutionError
from ratingdesk_engine.grading.cutoffs import assign_grades, bell_shares, find_cutoffs
from ratingdesk_engine.grading.grade_pds import (
    GradeCounts,
    count_by_grade,
    master_scale_grades,
    mean_shift,
    prior_shift,
    shift_pds,
    smoothed_pds,
)
from ratingdesk_engine.grading.integration import Integration, integrate
from ratingdesk_engine.grading.models import Ratings
from ratingdesk_engine.grading.performance import measure
from support.data import reference
from support.messages import says


def counted(score, defaults, cutoffs):
    return count_by_grade(assign_grades(score, cutoffs), defaults, len(cutoffs) + 1)


def rises(rates):
    return all(a < b or a == b in (0, 1) for a, b in pairwise(rates))


def test_bell_shares_are_those_of_table_8():
    table = reference("shin_hong_single_grades.csv").query("model == 'network'")
    assert bell_shares()[:8] == pytest.approx(table.share_pct[:8] / 100, abs=2e-4)


def test_a_good_score_gets_its_target_shares():
    generator = np.random.default_rng(0)
    score = generator.normal(size=30_000)
    defaults = 1.0 * (generator.random(30_000) < expit(score - 1))
    counts = counted(score, defaults, find_cutoffs(score, defaults, bell_shares()))
    assert counts.shares == pytest.approx(bell_shares())


@pytest.mark.slow
@given(st.lists(st.tuples(st.integers(0, 11), st.booleans()), min_size=8, max_size=40))
def test_cutoffs_are_the_best_of_all_that_rise(firms):
    score, defaults = np.array([*firms, (0, False), (11, True)], dtype=float).T
    shares = np.array([0.2, 0.3, 0.4, 0.1])

    def cost(counts):
        return ((counts.shares - shares) * np.log(counts.shares / shares)).sum()

    every = (counted(score, defaults, np.array(c)) for c in combinations(np.unique(score)[:-1], 3))
    allowed = [cost(counts) for counts in every if rises(counts.default_rates)]
    found = counted(score, defaults, find_cutoffs(score, defaults, shares))
    assert rises(found.default_rates)
    if allowed:
        assert cost(found) == pytest.approx(min(allowed))
    else:
        assert len(found.obligors) < 4


def test_cutoffs_ignore_the_order_of_rows_and_rounding_noise():
    score = np.array([0.1, 0.1, 0.3, 0.1 + 0.2, 0.9, 0.9])
    defaults = np.array([0.0, 0, 0, 1, 1, 1])
    for order in (slice(None), slice(None, None, -1)):
        assert find_cutoffs(score[order], defaults[order], bell_shares(4)).tolist() == [0.2, 0.6]


def test_an_inverted_score_has_no_cutoffs():
    assert find_cutoffs(np.arange(20.0), 1.0 * (np.arange(20) < 8), bell_shares()).size == 0


@pytest.mark.parametrize(
    ("shares", "key", "blanks"),
    [
        ([50, 50], "grading.shares_do_not_add_up", {"total": 100}),
        ([1, 0], "grading.share_not_positive", {"grade": 2}),
        ([1], "grading.grades_out_of_range", {"most": 30}),
        ([0.025] * 40, "grading.grades_out_of_range", {"most": 30}),
    ],
)
def test_bad_shares(shares, key, blanks):
    with pytest.raises(InputError) as refused:
        find_cutoffs(np.arange(2.0), np.arange(2.0), np.array(shares, dtype=float))
    assert says(refused.value, key, **blanks)


def test_equation_2_and_table_9_of_shin_and_hong():
    cutoffs = reference("shin_hong_integrated_grades.csv").z_upper_inclusive[:-1].to_numpy()
    paper = Integration(np.array([-0.32598, 0.00819, 0.14206]), cutoffs, np.zeros(10), (10, 10))
    logit, network = paper.all_pairs()
    grid = paper.grades(logit, network)
    assert (grid[3, 0], grid[0, 2]) == (1, 2)
    assert (assign_grades(-0.32598 + 0.14206 * network + 0.00819 * logit, cutoffs) == grid).all()
    for row, column in np.ndindex(10, 10):
        z = Decimal(-32598 + 819 * (row + 1) + 14206 * (column + 1)) / 100_000
        assert grid[row, column] == 1 + sum(z > Decimal(str(cutoff)) for cutoff in cutoffs)


def test_table_9_has_its_auroc_and_ks():
    table = reference("shin_hong_integrated_grades.csv")
    grades = np.repeat([*table.grade, *table.grade], [*table.failed, *table.healthy])
    defaults = np.repeat([1.0, 0.0], 1000)
    pds = smoothed_pds(count_by_grade(grades, defaults, 10))
    result = measure(Ratings(pds[grades - 1], grades), defaults, 0.5, 10)
    assert result.ks == pytest.approx(0.696)
    assert (result.default_hit_rate, result.healthy_hit_rate) == (0.837, 0.859)
    assert result.by_grade.default_rates[4] == pytest.approx(0.462, abs=5e-4)
    by_grade = measure(Ratings(grades / 10, grades), defaults, 0.5, 10)
    assert by_grade.auroc == pytest.approx(0.9258, abs=5e-5)


def test_the_weights_are_those_of_the_regression_on_pair_default_rates():
    generator = np.random.default_rng(1)
    logit = generator.integers(1, 11, 3000)
    network = np.clip(logit + generator.integers(-2, 3, 3000), 1, 10)
    defaults = 1.0 * (generator.random(3000) < expit(0.2 * logit + 0.6 * network - 5))
    pair = 11 * logit + network
    rates = np.array([defaults[pair == each].mean() for each in pair])
    peer = sm.OLS(rates, sm.add_constant(np.column_stack([logit, network]))).fit()
    found = integrate(logit, network, defaults, bell_shares())
    assert found.weights == pytest.approx(peer.params, abs=1e-10)
    assert rises(count_by_grade(found.grades(logit, network), defaults, 10).default_rates)
    twins = integrate(logit, logit, defaults, bell_shares())
    assert twins.weights[1] == pytest.approx(twins.weights[2])


@pytest.mark.parametrize(
    ("obligors", "defaults", "expected"),
    [
        ([99, 99], [1, 9], [0.015, 0.095]),
        ([50, 49, 99], [0, 0, 2], [0.005, 0.01, 0.025]),
        ([9, 9, 10], [1, 9, 10], [0.15, 0.95, 0.975]),
        ([9, 989], [0, 1], [0.002, 0.002]),
    ],
)
def test_smoothed_pds(obligors, defaults, expected):
    counts = GradeCounts(np.array(obligors, dtype=float), np.array(defaults, dtype=float))
    assert smoothed_pds(counts) == pytest.approx(expected)


def test_table_2_ranges_include_their_start():
    starts = np.array([0, 0.05, 0.5, 1.25, 2, 3.2, 5.9, 10, 50, 100]) / 100
    assert master_scale_grades(starts).tolist() == list(range(1, 11))
    assert master_scale_grades(starts[1:] - 1e-9).tolist() == list(range(1, 10))
    with pytest.raises(InputError) as refused:
        master_scale_grades(starts, starts[1:])
    assert says(refused.value, "grading.invalid_master_scale")


def test_the_prior_shift_undoes_oversampling():
    # One default in 4 at some score; keeping a tenth of the healthy makes that 10 in 13.
    shift = prior_shift(sample_rate=20 / (20 + 98), population_rate=0.02)
    assert shift_pds(np.array([10 / 13, 0, 1]), shift) == pytest.approx([0.25, 0, 1])


@given(st.lists(st.floats(1e-9, 1 - 1e-9), min_size=1, max_size=30), st.floats(1e-4, 0.9))
def test_the_mean_shift_reaches_the_rate(pds, rate):
    pds = np.array(pds)
    assert shift_pds(pds, mean_shift(pds, rate)).mean() == pytest.approx(rate)


def test_certain_defaults_bound_the_mean():
    with pytest.raises(NoSolutionError) as refused:
        mean_shift(np.array([1.0, 0.1]), 0.02)
    assert says(refused.value, "grading.rate_out_of_reach")

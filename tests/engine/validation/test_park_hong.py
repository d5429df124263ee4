import math

import numpy as np
import pytest
from scipy.special import ndtri
from scipy.stats import ks_2samp

from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.validation.joseph import (
    joseph_step,
    ks_from_mean_difference,
    mean_difference_from_ks,
)
from ratingdesk_engine.validation.ks import ks_statistic
from ratingdesk_engine.validation.ks_tests import (
    classical_ks_test,
    park_hong_test,
    smallest_passing_type2,
)
from ratingdesk_engine.validation.park_hong import risky_shares, simulate_criterion
from support.data import reference
from support.messages import says


@pytest.mark.slow
# Park & Hong (2008), Table 3.1, itself a simulation.
@pytest.mark.parametrize("n", [500, 1000, 5000, 10_000, 50_000])
def test_the_published_table(n):
    for row in reference("park_hong_ks_criteria.csv").query("n == @n").itertuples():
        criterion = simulate_criterion(n, row.bad_rate, row.type2)
        found = criterion.mean, criterion.critical(0.9), criterion.critical(0.95)
        assert found == pytest.approx(
            (row.mean, row.u90, row.u95), abs=0.003 if n >= 5000 else 0.016
        )


def with_real_scores(n, bads, type2, rng):
    """Section 2.2 to the letter: low scores are risky."""
    for share in risky_shares(bads / n, type2):
        for _ in range(1200):
            score, defaults = np.sort(rng.normal(size=n)), np.zeros(n)
            zone = max(np.sum(score <= ndtri(share)), bads)
            defaults[rng.choice(zone, bads, replace=False)] = 1
            cutoff = score[defaults == 1][math.ceil(0.95 * bads) - 1]
            if type2 - 0.1 + 1e-9 < np.mean(score[defaults == 0] <= cutoff) <= type2 + 1e-9:
                yield round(ks_statistic(score, defaults), 9)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "bads", "type2"), [(800, 40, 0.4), (103, 3, 0.55), (400, 120, 0.9)])
def test_bisection_draws_from_the_distribution_that_real_scores_give(n, bads, type2):
    literal = list(with_real_scores(n, bads, type2, np.random.default_rng(5)))
    ours = simulate_criterion(n, bads / n, type2).statistics.round(9)
    assert len(literal) / 1200 == pytest.approx(len(ours) / 10_000, abs=0.1)
    assert ks_2samp(literal, ours).pvalue > 0.01


@pytest.mark.parametrize("bad_rate", [0.03, 0.05])
@pytest.mark.parametrize("type2", [0.1, 0.3, 0.6])
def test_the_models_are_the_papers_where_it_has_any(bad_rate, type2):
    assert risky_shares(bad_rate, type2) == pytest.approx(np.arange(1, 8) / 10)


@pytest.mark.parametrize("bad_rate", [0.002, 0.04, 0.12, 0.22, 0.5])
def test_every_bad_rate_has_a_criterion_that_falls_with_the_type2_error(bad_rate):
    type2s = [0.01, 0.05, 0.1, 0.2, 0.25, 0.3, 0.7, 0.9, 0.99]
    critical = [simulate_criterion(30_000, bad_rate, x, 500).critical(0.95) for x in type2s]
    assert np.all(np.diff(critical) < 0)


def test_a_huge_sample_reaches_the_limit():
    assert simulate_criterion(10**8, 0.03, 0.3, 200).mean == pytest.approx(0.7 / 0.97, abs=2e-5)


def test_only_the_seed_changes_the_result():
    results = [list(simulate_criterion(900, 0.04, 0.3, 500, seed).statistics) for seed in (1, 1, 2)]
    assert results[0] == results[1] != results[2]


@pytest.mark.parametrize("confidence", [0.5, 0.9, 0.95, 0.99999])
def test_critical_value_and_p_value_never_disagree(confidence):
    criterion = simulate_criterion(200, 0.05, 0.4, 1000)
    for ks in np.unique(criterion.statistics):
        assert (criterion.p_value(ks) < 1 - confidence) == (ks > criterion.critical(confidence))


# Park & Hong (2008), section 3.2.
def test_the_worked_example():
    verdicts = [park_hong_test(0.667, 4101, 167, x, 0.95).test.verdict(0.95) for x in (0.3, 0.4)]
    assert verdicts == ["Fail", "Pass"]
    smallest = smallest_passing_type2(0.667, 4101, 167, 0.95)
    assert 0.3 < smallest <= 0.4
    assert park_hong_test(0.667, 4101, 167, smallest, 0.95).test.rejects(0.95)
    assert not park_hong_test(0.667, 4101, 167, smallest - 0.01, 0.95).test.rejects(0.95)


def test_a_useless_model_passes_nowhere():
    with pytest.raises(UndefinedError) as refused:
        smallest_passing_type2(0.01, 950, 50, 0.95, runs=200)
    assert says(refused.value, "validation.fails_every_type2")


# Park & Hong (2008), section 1. Their 1.22 is the one-sided 5% constant.
@pytest.mark.parametrize(("confidence", "constant"), [(0.95, 1.36), (0.9, 1.22)])
def test_the_classical_critical_value(confidence, constant):
    critical = classical_ks_test(0.5, 9500, 500, confidence).critical
    assert critical / math.sqrt(10_000 / (9500 * 500)) == pytest.approx(constant, abs=0.005)
    at_the_edge = classical_ks_test(critical, 9500, 500, confidence).test
    assert at_the_edge.p_value == pytest.approx(1 - confidence)


# Lee & Kim (2017), Table 3.4.
@pytest.mark.parametrize(
    ("word", "mean_difference", "ks"),
    [
        ("Random", 0.00, 0.0),
        ("Doubtful", 0.25, 0.0995),
        ("Poor", 0.50, 0.1974),
        ("Marginal", 0.75, 0.2923),
        ("Satisfactory", 1.00, 0.3829),
        ("Good", 1.25, 0.4680),
        ("Very good", 1.50, 0.5467),
        ("Strong", 1.75, 0.6184),
        ("Very strong", 2.00, 0.6827),
        ("Excellent", 2.25, 0.7394),
        ("Excellent", 2.50, 0.7887),
        ("Excellent", 2.75, 0.8309),
        ("Superior", 3.00, 0.8664),
    ],
)
def test_josephs_scale(word, mean_difference, ks):
    exact = ks_from_mean_difference(mean_difference)
    assert exact == pytest.approx(ks, abs=5e-5)
    assert mean_difference_from_ks(exact) == pytest.approx(mean_difference)
    assert joseph_step(ks) == joseph_step(exact) == joseph_step(ks + 0.03) == (word, exact)
    assert ks == 0 or joseph_step(ks - 0.0001)[1] < exact


@pytest.mark.parametrize(
    ("arguments", "error", "key", "blanks"),
    [
        ((10**9, 0.03, 0.3), InputError, "validation.sample_size_out_of_range", {"most": 10**8}),
        ((5000, 3, 0.3), InputError, "checks.not_a_fraction", {"name": "bad_rate", "value": 3}),
        ((5000, 0.03, 30), InputError, "validation.type2_out_of_range", {"type2": 30}),
        ((5000, 0.03, 0.3, 10**7), InputError, "checks.out_of_range", {"name": "runs"}),
        ((5000, 0.03, 0.3, 1000, -1), InputError, "validation.negative_seed", {"seed": -1}),
        ((10, 0.01, 0.3), UndefinedError, "validation.needs_goods_and_bads", {"bads": 0}),
        ((3, 0.3, 0.3), UndefinedError, "validation.too_few_simulated", {}),
    ],
)
def test_refusals(arguments, error, key, blanks):
    with pytest.raises(error) as refused:
        simulate_criterion(*arguments)
    assert says(refused.value, key, **blanks)

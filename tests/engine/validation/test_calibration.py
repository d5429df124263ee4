import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from sklearn.metrics import brier_score_loss
from statsmodels.stats.proportion import proportion_confint

from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.validation.binomial import binomial_test, critical_defaults, jeffreys_test
from ratingdesk_engine.validation.brier import brier_score, spiegelhalter_test
from ratingdesk_engine.validation.default_count import at_least
from ratingdesk_engine.validation.grade_counts import count_by_group
from ratingdesk_engine.validation.hosmer_lemeshow import hosmer_lemeshow, pd_bands
from ratingdesk_engine.validation.normal_test import forecast_error_spread, normal_test
from ratingdesk_engine.validation.pluto_tasche import most_prudent_pds
from ratingdesk_engine.validation.traffic_lights import traffic_lights
from support.data import reference
from support.messages import says


def floats(*values):
    return np.array(values, float)


# Lee & Kim (2017), eqs. 2.3 and 2.4 on the counts of Tables 3.6 and 3.7.
def test_the_normal_test():
    counts = reference("lee_kim_grade_counts.csv")
    for row in reference("lee_kim_normal_test.csv").itertuples():
        grade = counts[(counts.group == row.group) & (counts.grade == row.grade)]
        grade = grade[grade.year.between(*map(int, row.years.split("-")))]
        rates = (grade.defaults / (grade.defaults + grade.non_defaults)).to_numpy()
        pds = grade.forecast_pd.to_numpy()
        assert forecast_error_spread(rates, pds) == pytest.approx(row.tau, abs=1e-8)
        if np.isnan(row.z):
            with pytest.raises(UndefinedError) as refused:
                normal_test(rates, pds)
            assert says(refused.value, "validation.tau_is_zero")
        else:
            test = normal_test(rates, pds)
            assert test.statistic == pytest.approx(row.z, abs=1e-4)
            assert test.p_value == pytest.approx(stats.norm.sf(row.z), abs=1e-4)


def test_rounding_is_not_taken_for_spread():
    with pytest.raises(UndefinedError) as refused:
        normal_test(floats(0.11, 0.21, 0.31), floats(0.1, 0.2, 0.3))
    assert says(refused.value, "validation.tau_is_zero")


@pytest.mark.parametrize(
    ("pd_", "defaults", "obligors"),
    [(0.01, 15, 1000), (0.3, 0, 9), (0.3, 9, 9), (1e-4, 1100, 10**7), (0, 1, 5), (1, 5, 5)],
)
def test_the_binomial_test_is_scipys(pd_, defaults, obligors):
    expected = stats.binomtest(defaults, obligors, pd_, alternative="greater").pvalue
    assert binomial_test(pd_, defaults, obligors).p_value == pytest.approx(expected, rel=1e-9)


# Basel working paper 14: PD 1%, 1,000 obligors, 99%.
@pytest.mark.parametrize(
    ("rho", "critical"), [(0, 19), (0.05, 35), (0.1, 49), (0.15, 63), (0.2, 77)]
)
def test_critical_defaults(rho, critical):
    assert critical_defaults(0.01, 1000, 0.99, rho) == critical
    assert binomial_test(0.01, critical, 1000, rho).rejects(0.99)
    assert not binomial_test(0.01, critical - 1, 1000, rho).rejects(0.99)


@pytest.mark.parametrize("rho", [1e-6, 0.03, 0.24, 0.99])
@pytest.mark.parametrize(("defaults", "obligors"), [(1, 1), (1, 500), (30, 1000), (10_200, 10**6)])
def test_correlated_tail_against_a_fine_grid(rho, defaults, obligors):
    factor = np.linspace(-9, 9, 200_001)
    given = stats.norm.cdf((stats.norm.ppf(0.01) - rho**0.5 * factor) / (1 - rho) ** 0.5)
    tails = stats.binom.sf(defaults - 1, obligors, given)
    expected = integrate.trapezoid(tails * stats.norm.pdf(factor), factor)
    assert at_least(defaults, obligors, 0.01, rho) == pytest.approx(expected, rel=1e-7)


def test_correlation_keeps_the_mean_and_tends_to_vasicek():
    assert sum(at_least(k, 60, 0.05, 0.3) for k in range(1, 61)) == pytest.approx(3, rel=1e-9)
    worst_rate = stats.norm.cdf(
        (stats.norm.ppf(0.01) + 0.12**0.5 * stats.norm.ppf(0.999)) / 0.88**0.5
    )
    assert critical_defaults(0.01, 1e9, 0.999, 0.12) / 1e9 == pytest.approx(worst_rate, rel=1e-6)


@pytest.mark.parametrize(("defaults", "obligors"), [(1, 50), (15, 1000), (99, 100)])
def test_jeffreys_rejects_at_the_edge_of_statsmodels_interval(defaults, obligors):
    lower, _ = proportion_confint(defaults, obligors, 0.1, "jeffreys")
    assert jeffreys_test(lower, defaults, obligors).p_value == pytest.approx(0.05)


# Pluto & Tasche's example at 90%.
@pytest.mark.parametrize(
    ("defaults", "percent"), [((0, 0, 0), (0.29, 0.33, 0.76)), ((0, 2, 1), (0.83, 0.95, 1.29))]
)
def test_most_prudent_pds(defaults, percent):
    bounds = most_prudent_pds(floats(*defaults), floats(100, 400, 300), 0.9)
    assert 100 * bounds.upper == pytest.approx(percent, abs=0.005)


def test_correlated_bounds_against_a_simulation():
    bound = most_prudent_pds(floats(0, 2, 1), floats(100, 400, 300), 0.9, 0.12).upper[0]
    rng = np.random.default_rng(2)
    given = stats.norm.cdf(
        (stats.norm.ppf(bound) - 0.12**0.5 * rng.normal(size=200_000)) / 0.88**0.5
    )
    assert np.mean(rng.binomial(800, given) <= 3) == pytest.approx(0.1, abs=0.003)


@pytest.mark.parametrize(("in_sample", "freedom", "p"), [(False, 4, 0.106537), (True, 2, 0.022149)])
def test_hosmer_lemeshow_degrees_of_freedom(in_sample, freedom, p):
    pds, defaults = floats(0.01, 0.02, 0.05, 0.1, 0.5), floats(15, 14, 14, 14, 0)
    fit = hosmer_lemeshow(pds, defaults, floats(1000, 500, 200, 100, 0), in_sample)
    assert (fit.test.statistic, fit.test.p_value) == pytest.approx((7.619894, p), abs=1e-6)
    assert fit.freedom == freedom
    assert fit.test.basis.blanks["count"] == freedom


def test_right_pds_are_rejected_as_often_as_promised():
    rng = np.random.default_rng(4)
    pds = rng.uniform(0.02, 0.3, 2000)
    bands, rejected = pd_bands(pds), []
    for _ in range(1500):
        defaults = (rng.random(2000) < pds).astype(float)
        groups = count_by_group(bands, defaults, None, pds)
        fit = hosmer_lemeshow(groups.pds, groups.defaults, groups.obligors)
        rejected.append([fit.test.rejects(0.9), spiegelhalter_test(pds, defaults).rejects(0.9)])
    assert np.mean(rejected, axis=0) == pytest.approx([0.1, 0.1], abs=0.025)


def test_brier_and_spiegelhalter_from_a_table_and_from_its_rows():
    table = floats(0.01, 0.2, 0.7), floats(3, 9, 5), floats(100, 40, 10)
    pds = np.repeat(table[0], [100, 40, 10])
    flags = np.repeat([1.0, 0, 1, 0, 1, 0], [3, 97, 9, 31, 5, 5])
    brier = brier_score_loss(flags, pds)
    spread = np.sqrt(np.sum(pds * (1 - pds) * (1 - 2 * pds) ** 2)) / 150
    for form in (table, (pds, flags)):
        assert brier_score(*form) == pytest.approx(brier)
        z = (brier - np.mean(pds * (1 - pds))) / spread
        assert spiegelhalter_test(*form).statistic == pytest.approx(z)


@pytest.mark.parametrize("years", [1, 3, 5, 12])
def test_traffic_lights_against_every_outcome(years):
    defaults_for = floats(10, 12, 15, 16)  # one count of each colour; 10 is on the first boundary
    outcomes = sorted(c for c in itertools.product(range(years + 1), repeat=4) if sum(c) == years)
    expected = np.cumsum(stats.multinomial.pmf(outcomes, years, [0.5, 0.3, 0.15, 0.05]))
    for counts, p_value in zip(outcomes, expected, strict=True):
        defaults = np.repeat(defaults_for, counts)
        lights = traffic_lights(np.full(years, 0.01), defaults, np.full(years, 1000.0))
        assert list(lights.colours) == list(np.repeat(range(4), counts))
        assert lights.test.p_value == pytest.approx(p_value, rel=1e-9)
        assert lights.smallest_p_value == pytest.approx(expected[0])


def test_counting_is_a_pandas_groupby_and_returns_a_common_pd_exactly():
    rng = np.random.default_rng(6)
    keys, flags = rng.choice([0, 2, 7], 5000), (rng.random(5000) < 0.1).astype(float)
    pds = np.where(keys == 2, 0.0063, rng.random(5000))
    expected = pd.DataFrame({"flags": flags, "pds": pds}).groupby(keys)
    found = count_by_group(keys, flags, None, pds)
    assert list(found.keys) == [0, 2, 7]
    assert list(found.obligors) == list(expected.size())
    assert found.default_rates == pytest.approx(expected["flags"].mean().to_numpy())
    assert found.pds == pytest.approx(expected["pds"].mean().to_numpy())
    assert found.pds[1] == 0.0063


@pytest.mark.parametrize(
    ("method", "arguments", "error", "key", "blanks"),
    [
        (normal_test, (floats(0.1), floats(0.1)), UndefinedError, "validation.too_few_years", {}),
        (
            normal_test,
            (floats(1.2, 3), floats(0.1, 0.1)),
            InputError,
            "checks.not_a_probability",
            {},
        ),
        (binomial_test, (0.1, 0, 0), UndefinedError, "validation.empty_grade", {}),
        (binomial_test, (0.1, 1, 10, 12), InputError, "validation.rho_out_of_range", {"rho": 12}),
        (critical_defaults, (0.5, 2, 0.99), UndefinedError, "validation.no_critical_count", {}),
        (
            critical_defaults,
            (0.5, 2, 99),
            InputError,
            "checks.not_a_fraction",
            {"name": "confidence", "value": 99},
        ),
        (
            hosmer_lemeshow,
            (floats(0, 0.1), floats(0, 1), floats(9, 9)),
            UndefinedError,
            "validation.group_pd_certain",
            {},
        ),
        (
            hosmer_lemeshow,
            (floats(0.1), floats(1), floats(9), True),
            UndefinedError,
            "validation.too_few_groups",
            {},
        ),
        (
            spiegelhalter_test,
            (floats(0.5, 0.5), floats(0, 1)),
            UndefinedError,
            "validation.brier_without_variance",
            {},
        ),
        (brier_score, (floats(), floats()), UndefinedError, "checks.no_obligors", {}),
        (
            traffic_lights,
            (floats(0), floats(0), floats(9)),
            UndefinedError,
            "validation.lights_need_every_year",
            {},
        ),
    ],
)
def test_refusals(method, arguments, error, key, blanks):
    with pytest.raises(error) as refused:
        method(*arguments)
    assert says(refused.value, key, **blanks)

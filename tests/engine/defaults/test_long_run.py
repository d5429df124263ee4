"""Long-run PDs, asset correlation, prudent bounds and the smooth scale."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from scipy.special import logit, ndtr, ndtri

from ratingdesk_engine.defaults.correlation import fit_correlation
from ratingdesk_engine.defaults.long_run import (
    Dependence,
    autocorrelation_of,
    long_run_pd,
    mean_variance,
    most_prudent_pds_over_years,
)
from ratingdesk_engine.defaults.master_scale import Shape, fit_rising_pds, shifted_to
from ratingdesk_engine.defaults.rank_order import inversions, misfit_p_values
from ratingdesk_engine.errors import NoSolutionError, UndefinedError
from support.data import reference
from support.messages import says


def factors(random, shape, phi):
    z = random.standard_normal(shape)
    for year in range(1, shape[-1]):
        z[..., year] = phi * z[..., year - 1] + np.sqrt(1 - phi**2) * z[..., year]
    return z


def yearly_pd(pd, rho, z):
    return ndtr((ndtri(pd) - np.sqrt(rho) * z) / np.sqrt(1 - rho))


def test_the_deviation_of_the_mean_is_the_published_one():
    for row in reference("long_run_deviation.csv").itertuples():
        years, sizes = np.arange(row.years), np.full(row.years, 1e12)
        deviation = mean_variance(row.pd, years, sizes, Dependence(row.rho, row.phi)) ** 0.5
        assert deviation == pytest.approx(row.recomputed_sd, abs=6e-6)
        assert deviation == pytest.approx(row.printed_sd, abs=4e-4)


def test_the_variance_holds_for_small_pools_and_missing_years():
    random, years = np.random.default_rng(1), np.array([0, 1, 2, 5, 6, 9])
    sizes = np.array([20, 50, 400, 90, 30, 60])
    pds = yearly_pd(0.03, 0.15, factors(random, (100_000, 10), 0.6)[:, years])
    simulated = (random.binomial(sizes, pds) / sizes).mean(axis=1).var()
    assert mean_variance(0.03, years, sizes, Dependence(0.15, 0.6)) == pytest.approx(
        simulated, 0.03
    )


@pytest.mark.parametrize("defaults", [0, 2])
def test_without_correlation_the_bound_is_clopper_pearsons(defaults):
    fit = long_run_pd(np.arange(5), np.full(5, defaults), np.full(5, 200.0), Dependence(0, 0), 0.9)
    assert fit.upper == pytest.approx(stats.beta.ppf(0.9, 5 * defaults + 1, 1000 - 5 * defaults))


@pytest.mark.parametrize(("pd", "size"), [(0.001, 300), (0.01, 1000), (0.05, 100_000)])
@pytest.mark.parametrize("confidence", [0.75, 0.95])
def test_the_margin_covers_the_true_pd(pd, size, confidence):
    """The bound rises with the mean, so it covers whenever it does at the mean's low quantile."""
    random = np.random.default_rng(2)
    defaults = random.binomial(size, yearly_pd(pd, 0.1, factors(random, (20_000, 12), 0.5)))
    unlucky = defaults[np.argsort(defaults.sum(axis=1))[int(20_000 * (1 - confidence))]]
    fit = long_run_pd(np.arange(12), unlucky, np.full(12, size), Dependence(0.1, 0.5), confidence)
    # The simulated quantile is good to 1%. With few defaults an exact bound overshoots.
    assert 0.99 * pd <= fit.upper < 1.1 * pd + 4 / (12 * size)


def test_the_autocorrelation_is_nearly_unbiased_over_twenty_years():
    paths = factors(np.random.default_rng(3), (1000, 20), 0.5)
    assert np.mean([autocorrelation_of(np.arange(20), z) for z in paths]) == pytest.approx(
        0.5, abs=0.05
    )


def test_the_correlation_maximises_the_likelihood_by_adaptive_quadrature():
    defaults, sizes = np.array([0, 9, 3, 25, 1, 6.0]), np.array([80, 200, 150, 300, 220, 90.0])

    def deviance(at):
        def density(z):
            return stats.binom.pmf(
                defaults, sizes, ndtr(at[0] + at[1] * z[:, None])
            ).T * stats.norm.pdf(z)

        grid = np.linspace(-8, 8, 801)
        return -2 * np.log(integrate.simpson(density(grid), x=grid)).sum()

    best = optimize.minimize(deviance, [-2, 0.3], method="Nelder-Mead", options={"xatol": 1e-6})
    fit = fit_correlation(defaults[:, None], sizes[:, None], 0.95)
    assert fit.rho == pytest.approx(best.x[1] ** 2 / (1 + best.x[1] ** 2), abs=1e-5)
    for bound in (fit.lower, fit.upper):
        sigma = np.sqrt(bound / (1 - bound))
        profile = optimize.minimize_scalar(lambda mu, s=sigma: deviance([mu, s]), bounds=(-4, 0))
        assert profile.fun - best.fun == pytest.approx(3.8415, abs=0.005)


@pytest.mark.parametrize("size", [2000, 5_000_000])
def test_one_correlation_is_recovered_from_several_grades(size):
    random = np.random.default_rng(4)
    z = stats.zscore(random.standard_normal((40, 1)))
    defaults = random.binomial(size, yearly_pd(np.array([1e-12, 0.002, 0.02, 0.2]), 0.12, z))
    fit = fit_correlation(defaults.astype(float), np.full(defaults.shape, float(size)))
    assert fit.rho == pytest.approx(0.12, abs=0.01 if size < 1e6 else 3e-4) and fit.p_value < 1e-9


def test_steady_rates_have_no_correlation_and_no_defaults_have_none_defined():
    sizes = np.full((8, 1), 500.0)
    fit = fit_correlation(np.full((8, 1), 5.0), sizes, 0.95)
    assert (fit.rho, fit.lower, fit.p_value) == (0, 0, 1) and fit.upper > 0
    with pytest.raises(UndefinedError):
        fit_correlation(0 * sizes, sizes)


@pytest.mark.slow
def test_pluto_and_tasches_five_year_tables():
    for row in reference("pluto_tasche_five_years.csv").itertuples():
        counts = np.array([[row.pooled_defaults], [row.pooled_obligors]], dtype=float)
        bounds = most_prudent_pds_over_years(*counts, row.confidence, Dependence(0.12, 0.3), 5)
        assert 100 * bounds.upper[0] == pytest.approx(row.recomputed_pct, rel=0.01)
        assert 0 < row.printed_pct - 100 * bounds.upper[0] < 0.065


def test_djurovics_seven_grades_and_the_limits_of_the_model():
    sizes, defaults = np.array([[26, 122, 182, 123, 24, 14, 9], [0, 0, 0, 0, 1, 1, 2.0]])

    def bounds(rho, phi, years):
        return most_prudent_pds_over_years(defaults, sizes, 0.75, Dependence(rho, phi), years).upper

    printed = [0.38, 0.40, 0.53, 1.03, 3.43, 5.51, 10.44]
    ours = bounds(0.12, 0.3, 5)
    assert 100 * ours[:-1] == pytest.approx(printed[:-1], abs=0.02)
    # The printed figures are simulated. For the last we get 10.46, which a larger sample confirms.
    z = factors(np.random.default_rng(0), (100_000, 5), 0.3)
    survival = (1 - yearly_pd(ours[-1], 0.12, np.vstack([z, -z]))).prod(axis=1)
    assert stats.binom.cdf(2, 9, 1 - survival).mean() == pytest.approx(0.25, abs=0.0005)
    assert bounds(1e-9, 0.3, 5) == pytest.approx(bounds(0, 0, 5), rel=1e-4)


def test_the_shift_to_a_target_is_the_published_one():
    table = reference("scale_calibration.csv")
    pds = shifted_to((table.defaults / table.obligors).to_numpy(), table.obligors.to_numpy(), 0.07)
    assert pds == pytest.approx(table.printed, abs=1e-8)


def test_the_line_is_a_binomial_regression():
    import statsmodels.api as sm

    sizes, defaults = np.array([[900, 0, 4000, 2500, 800, 60], [0, 0, 9, 31, 22, 14.0]])
    design, held = sm.add_constant(np.arange(6.0)), sizes > 0
    outcome = np.column_stack([defaults, sizes - defaults])[held]
    peer = sm.GLM(outcome, design[held], sm.families.Binomial()).fit().predict(design)
    assert fit_rising_pds(defaults / sizes.clip(1), sizes) == pytest.approx(peer, rel=1e-5)


@pytest.mark.parametrize("shape", Shape)
def test_a_scale_rises_and_keeps_the_mean_whatever_the_rates(shape):
    random = np.random.default_rng(5)
    for _ in range(30):
        sizes = random.integers(200, 3000, 9).astype(float)
        rates = np.sort(random.beta(0.7, 15, 9)) * random.uniform(0.4, 1.6, 9)
        pds = fit_rising_pds(rates, sizes, shape)
        assert (np.diff(logit(pds)) > 0).all() and pds @ sizes == pytest.approx(rates @ sizes, 1e-5)
    with pytest.raises(NoSolutionError) as refused:
        fit_rising_pds(np.array([0.2, 0.1, 0.01]), np.full(3, 100.0), shape)
    assert says(refused.value, "defaults.rates_do_not_rise")
    with pytest.raises(UndefinedError):
        fit_rising_pds(np.array([0, 0, 0.1]), np.full(3, 100.0), shape)


def test_inversions_and_misfits_are_exact_binomial_tests():
    defaults, sizes = np.array([[1, 12, 0, 3, 40], [500, 400, 0, 600, 300.0]])
    ((better, worse, p_value),) = inversions(defaults, sizes)
    assert (better, worse) == (1, 3)
    assert p_value == pytest.approx(6 * stats.binomtest(12, 15, 0.4, "greater").pvalue)
    tail = stats.binom.sf(11, 400, 0.01)
    assert misfit_p_values(defaults, sizes, np.full(5, 0.01))[1:3] == pytest.approx([8 * tail, 1])

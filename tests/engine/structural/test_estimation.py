"""Each estimator recovers the parameters of simulated data."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr
from scipy.stats import spearmanr

from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.structural.asset_fit import FitOptions, fit_assets
from ratingdesk_engine.structural.equity import implied_log_assets, solve_merton
from ratingdesk_engine.structural.least_squares import regress
from ratingdesk_engine.structural.leverage import fit_reversion, measure_leverage
from ratingdesk_engine.structural.series import Series
from ratingdesk_engine.structural.study import rank_correlation
from ratingdesk_engine.structural.vasicek import fit_vasicek
from support.messages import says


def day(text):
    return int(np.datetime64(text).astype(np.int64))


def call_value(assets, debt, vol, rate):
    d1 = (np.log(assets / debt) + rate) / vol + vol / 2
    return assets * ndtr(d1) - debt * np.exp(-rate) * ndtr(d1 - vol), ndtr(d1)


@given(
    distance=st.floats(-3.5, 15), vol=st.floats(0.003, 1.2), unit=st.sampled_from([1e-6, 1, 1e13])
)
def test_the_assets_behind_an_equity_value_are_found_again(distance, vol, unit):
    assets = np.exp(distance * vol)
    equity, delta = call_value(assets, 1.0, vol, 0.0)
    found = solve_merton(equity * unit, vol * assets * delta / equity, unit, 0.0)
    assert (found.value / unit, found.vol) == pytest.approx((assets, vol), rel=1e-6)
    assert implied_log_assets(np.array([equity]), vol)[0] == pytest.approx(
        distance * vol, abs=1e-10
    )


def simulated_firm(leverage, vol, years=1, beta=0.0, rho=0.0):
    """Equity, debt, rates and an index on weekdays, and the true assets."""
    days = np.arange(day("2020-01-01") - round(365.25 * years), day("2020-01-01"))
    days = days[np.is_busday(days.astype("datetime64[D]"))]
    shocks = np.random.default_rng(3).normal(size=(3, len(days))) * np.sqrt(years / len(days))
    own = np.sqrt(vol**2 * (1 - rho**2) - (beta * 0.15) ** 2)
    assets = 100 * np.exp(
        np.cumsum(beta * 0.15 * shocks[0] + rho * vol * shocks[1] + own * shocks[2])
    )
    rates = 0.03 + 0.005 * np.cumsum(shocks[1])
    debt = Series(days[::60], np.full(len(days[::60]), 100.0 * leverage))
    equity = call_value(assets, 100 * leverage, vol, rates)[0]
    return (
        Series(days, equity),
        debt,
        Series(days, rates),
        Series(days, np.exp(0.15 * np.cumsum(shocks[0]))),
        assets,
    )


END = day("2019-12-31")


@pytest.mark.parametrize("method", ["vassalou-xing", "mle"])
@pytest.mark.parametrize(("leverage", "vol"), [(0.4, 0.3), (0.9, 0.03)])
def test_asset_fit_recovers_the_truth(method, leverage, vol):
    *inputs, assets = simulated_firm(leverage, vol, years=8, beta=3 * vol, rho=-0.4)
    fit = fit_assets(*inputs, END, FitOptions(method=method, window=8))
    assert (fit.assets.vol, fit.assets.value) == pytest.approx((vol, assets[-1]), rel=0.04)
    assert fit.beta == pytest.approx(3 * vol, rel=0.1)
    assert fit.rho == pytest.approx(-0.4, abs=0.05)
    assert fit.asset_drift == pytest.approx(fit.rate + 0.0396 * fit.beta)


def test_nothing_after_the_end_has_an_effect():
    equity, debt, rates, index, _ = simulated_firm(0.6, 0.2, years=2)
    end = day("2019-06-28")
    cut = [series.between(end=end) for series in (equity, debt, rates, index)]
    assert fit_assets(equity, debt, rates, index, end, FitOptions()) == fit_assets(
        *cut, end, FitOptions()
    )


def test_new_borrowing_is_not_a_return_on_assets():
    equity, debt, *_ = simulated_firm(0.9, 0.03)
    growing = Series(debt.dates, debt.values * 1.05 ** np.arange(len(debt)))
    vols = {
        choice: fit_assets(
            equity, growing, 0.03, None, END, FitOptions(debt_changes=choice)
        ).assets.vol
        for choice in ("skip", "keep")
    }
    assert vols["skip"] == pytest.approx(0.03, abs=0.005)
    assert vols["keep"] > 0.08


@pytest.mark.parametrize("method", ["vassalou-xing", "mle"])
def test_a_halt_and_zeros_are_reported_and_leave_the_volatility(method):
    equity, debt, *_ = simulated_firm(0.5, 0.25)
    values = equity.values.copy()
    values[100:160], values[200:203] = values[100], 0
    clean, halted = (
        fit_assets(series, debt, 0.03, None, END, FitOptions(method=method))
        for series in (equity, Series(equity.dates, values))
    )
    assert halted.assets.vol == pytest.approx(clean.assets.vol, rel=0.05)
    assert says(halted.remarks[0], "structural.left_out.unchanged", days=59)
    assert says(halted.remarks[0], "structural.left_out.no_value", days=3)
    assert says(halted.remarks[1], "structural.trading_halt", weekdays=60)


@pytest.mark.parametrize(
    ("filler", "key"),
    [
        (0.0, "structural.equity_falls_to_zero"),
        (np.nan, "structural.equity_ends"),
        (None, "structural.share_frozen"),
    ],
)
def test_a_firm_that_no_longer_trades_is_refused(filler, key):
    equity, debt, *_ = simulated_firm(0.5, 0.25)
    values = equity.values.copy()
    values[200:] = values[199] if filler is None else filler
    with pytest.raises(UndefinedError) as refused:
        fit_assets(Series.of(equity.dates, values), debt, 0.03, None, END, FitOptions())
    assert says(refused.value, key)


def test_target_leverage_is_the_geometric_mean_of_seven_year_ends():
    dates = np.array([day(f"{year}-12-31") for year in range(2010, 2020)])
    equity = np.arange(10.0, 110, 10)
    found = measure_leverage(Series(dates, equity), Series(dates, np.full(10, 50.0)), END)
    assert (found.current, found.years) == (50 / 150, 7)
    assert found.target == pytest.approx(np.prod(50 / (50 + equity[3:])) ** (1 / 7))


def simulated_rates(random, count, kappa, theta, sigma, step):
    decay = np.exp(-kappa * step)
    rates = random.normal(size=count) * sigma * np.sqrt((1 - decay**2) / (2 * kappa))
    for index in range(1, count):
        rates[index] += decay * rates[index - 1]
    return theta + rates


def test_vasicek_estimates_and_standard_errors():
    random = np.random.default_rng(1)
    fits = [
        fit_vasicek(simulated_rates(random, 2400, 1.0, 0.04, 0.01, 1 / 12), None, 12)
        for _ in range(300)
    ]
    estimates = np.array([(fit.kappa_r, fit.theta, fit.sigma_r) for fit in fits])
    assert estimates.mean(axis=0) == pytest.approx(
        [1.0 + fits[0].speed_bias, 0.04, 0.01], rel=0.015
    )
    reported = np.mean([fit.standard_errors for fit in fits], axis=0)
    assert reported == pytest.approx(estimates.std(axis=0), rel=0.12)


def test_leverage_regression_recovers_kappa_and_phi():
    random, count, fits = np.random.default_rng(2), 1200, []
    dates = (np.arange(count) * 365.25 / 4).astype(np.int64)
    for _ in range(150):
        rates = simulated_rates(random, count, 0.2, 0.04, 0.01, 0.25)
        logs, decay = np.full(count, -1.0), np.exp(-0.47 / 4)
        goals = -1 - (2.8 + 1 / 0.47) * (rates - 0.04)
        pushes = (1 - decay) * goals + 0.03 * random.normal(size=count)
        for index in range(1, count):
            logs[index] = decay * logs[index - 1] + pushes[index - 1]
        equity, debt = Series(dates, np.expm1(-logs)), Series(dates, np.ones(count))
        fits.append(fit_reversion(equity, debt, Series(dates, rates), dates[-1]))
    estimates = np.array([(fit.kappa_l, fit.phi) for fit in fits])
    assert estimates.mean(axis=0) == pytest.approx([0.47, 2.8], rel=0.04)
    reported = np.mean([(fit.kappa_l_error, fit.phi_error) for fit in fits], axis=0)
    assert reported == pytest.approx(estimates.std(axis=0), rel=0.15)


def test_regression_agrees_with_statsmodels():
    data = np.random.default_rng(4).normal(size=(4, 30)) * [[1], [1e-3], [1], [50]]
    ours, theirs = (
        regress(data[0], list(data[1:])),
        sm.OLS(data[0], sm.add_constant(data[1:].T)).fit(),
    )
    assert ours.estimates == pytest.approx(theirs.params)
    assert ours.standard_errors == pytest.approx(theirs.bse)
    assert ours.p_values == pytest.approx(theirs.pvalues)
    assert ours.adjusted_r_squared == pytest.approx(theirs.rsquared_adj)
    with pytest.raises(UndefinedError) as refused:
        regress(data[0], [data[1], 2 * data[1]])
    assert says(refused.value, "structural.collinear_regressors")


def test_rank_correlation_with_ties_agrees_with_scipy():
    first, second = np.random.default_rng(5).integers(0, 6, (2, 40)).astype(float)
    assert rank_correlation(first, second) == pytest.approx(spearmanr(first, second).statistic)

"""CDS par spreads against closed forms and QuantLib, implied parameters, and the watch rule."""

from dataclasses import replace

import numpy as np
import pytest

from ratingdesk_engine.errors import NoSolutionError, UndefinedError
from ratingdesk_engine.structural.bonds import payment_dates
from ratingdesk_engine.structural.cds import ACCRUAL, cds_spread, mid_period_spread
from ratingdesk_engine.structural.implied import implied_asset_vol, implied_leverage, spread
from ratingdesk_engine.structural.parameters import Firm, Terms
from ratingdesk_engine.structural.pricing import THESIS_MODELS, Model, default_probability
from ratingdesk_engine.structural.riskless import RisklessCurve
from ratingdesk_engine.structural.watch import WatchRule
from support.messages import says

FIRM = Firm(0.6, 0.25, 0.04, payout=0.01, rho=-0.2, target_leverage=0.55, asset_drift=0.07)
TERMS = Terms(recovery=0.4, kappa_r=0.2, theta=0.045, sigma_r=0.01)


def constant_hazard(hazard, rate, maturity):
    dates = payment_dates(maturity, 4)
    return mid_period_spread(dates, np.exp(-rate * dates), -np.expm1(-hazard * dates), 0.4)


@pytest.mark.parametrize("maturity", [0.6, 5, 10])
def test_a_constant_hazard_costs_the_hazard_times_the_loss(maturity):
    assert ACCRUAL * constant_hazard(0.02, 0.0, maturity) == pytest.approx(0.012, rel=1e-5)


# From QuantLib 1.44: IntegralCdsEngine with daily steps, Actual/360, recovery 0.4. Its survival curves
# were exp(-0.02 t) and the Black-Cox closed form. Its dates are whole days, which sets the tolerance.
def test_a_constant_hazard_against_quantlib():
    assert constant_hazard(0.02, 0.03, 5) == pytest.approx(0.01187926, rel=1e-4)


@pytest.mark.parametrize(
    ("leverage", "vol", "rate", "years", "theirs", "tolerance"),
    [
        (0.6, 0.25, 0.05, 5, 0.04297814, 2e-4),
        (0.3, 0.3, 0.03, 10, 0.01569339, 2e-4),
        (0.95, 0.03, 0.03, 3, 0.00604051, 2e-4),
        (0.9, 0.2, 0.02, 1, 0.59027278, 2e-3),  # half a day is 0.14% of a premium this short-lived
    ],
)
def test_first_passage_against_quantlib(leverage, vol, rate, years, theirs, tolerance):
    ours = cds_spread(Model.LS, Firm(leverage, vol, rate), years, Terms(recovery=0.4))
    assert ours == pytest.approx(theirs, rel=tolerance)


def test_the_two_ways_to_value_a_default_agree_where_both_apply():
    firm = Firm(0.6, 0.25, 0.05)
    exact, original = (cds_spread(each, firm, 5, Terms()) for each in (Model.LS, Model.LS_ORIGINAL))
    assert original == pytest.approx(exact, rel=0.01)


def test_a_merton_default_is_not_undone_by_later_growth():
    firm = Firm(0.98, 0.03, 0.08)
    first_quarter = default_probability(Model.MERTON, firm, 0.25, Terms())
    assert default_probability(Model.MERTON, firm, 10, Terms()) < 1e-9 < first_quarter
    annuity = ACCRUAL * np.exp(-0.08 * payment_dates(10, 4)).sum() / 4
    expected = 0.5 * first_quarter * np.exp(-0.01) / annuity
    assert cds_spread(Model.MERTON, firm, 10, Terms()) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("instrument", ["bond", "cds"])
@pytest.mark.parametrize("model", THESIS_MODELS)
def test_implied_parameters_give_the_spread_back(model, instrument):
    quote = spread(model, FIRM, 3, TERMS, instrument)
    vol = implied_asset_vol(model, quote, replace(FIRM, asset_vol=1), 3, TERMS, instrument)
    leverage = implied_leverage(model, quote, replace(FIRM, leverage=0.1), 3, TERMS, instrument)
    assert (vol, leverage) == pytest.approx((0.25, 0.6), rel=1e-6)


def test_any_attainable_spread_is_found():
    random = np.random.default_rng(1)
    for _ in range(40):
        firm = Firm(random.uniform(0.1, 1.6), random.uniform(0.03, 1), random.uniform(0, 0.08))
        quote = spread(Model.MERTON, firm, 5, Terms())
        if quote > 1e-5:
            vol = implied_asset_vol(Model.MERTON, quote, firm, 5, Terms(), "bond")
            found = spread(Model.MERTON, replace(firm, asset_vol=vol), 5, Terms())
            assert found == pytest.approx(quote, rel=1e-8)


@pytest.mark.parametrize("solve", [implied_asset_vol, implied_leverage])
@pytest.mark.parametrize("quote", [0.9, 0.0])
def test_a_spread_that_no_parameter_gives_has_no_solution(solve, quote):
    with pytest.raises(NoSolutionError) as refused:
        solve(Model.LS, quote, Firm(0.6, 0.25, 0.05), 3, Terms(), "bond")
    case = "quote_out_of_reach" if quote else "quote_too_small"
    assert says(refused.value, f"structural.{case}.{solve.__name__.removeprefix('implied_')}")
    if quote:
        reach = refused.value.message.blanks
        assert reach["lowest"] < 0.05 and 3000 <= reach["highest"] < 4000


def test_a_firm_in_default_implies_nothing():
    with pytest.raises(UndefinedError) as refused:
        implied_asset_vol(Model.LS, 0.01, Firm(1.1, 0.25, 0.05), 3, Terms(), "bond")
    assert says(refused.value, "structural.already_in_default")


def test_the_forward_rate_is_flat_between_two_maturities():
    curve = RisklessCurve(np.array([1.0, 5.0]), np.array([0.02, 0.04]))
    assert [curve.rate(years) for years in (0.5, 1, 3, 5, 30)] == pytest.approx(
        [0.02, 0.02, (0.02 + 2 * 0.045) / 3, 0.04, 0.04]
    )


def test_the_watch_rule_needs_both_the_factor_and_the_rise():
    spreads = np.array([0.001, 0.009, 0.02, 0.035, np.nan, 0.2, 0.4])
    assert np.flatnonzero(WatchRule(months=1).listed(spreads)).tolist() == [2, 6]

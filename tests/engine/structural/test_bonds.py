"""Bond arithmetic, Merton's closed forms, the Vasicek bond and Longstaff and Schwartz's recursion."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import ndtr
from scipy.stats import norm

from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.structural.bonds import schedule, value_bond
from ratingdesk_engine.structural.parameters import Firm, Terms
from ratingdesk_engine.structural.pricing import Model, default_probability, value, zero_price
from support.messages import says

FIRM = Firm(0.7, 0.25, 0.04, payout=0.02, rho=0.3, target_leverage=0.6)


def test_a_par_bond_yields_its_coupon():
    terms = Terms(coupon=0.08, frequency=2, compounding="periodic")
    bond = schedule(5, terms)
    valuation = value_bond(bond, 1.04 ** (-2 * bond.dates), np.zeros(10), terms)
    assert (valuation.price, valuation.bond_yield) == pytest.approx((1, 0.08), abs=1e-13)
    assert valuation.spread == 0


def test_dates_count_back_from_maturity():
    assert schedule(1.1, Terms(frequency=2)).dates == pytest.approx([0.1, 0.6, 1.1])
    assert len(schedule(0.1 * 3 * 10, Terms()).dates) == 12


@pytest.mark.parametrize("model", Model)
def test_the_spread_is_continuous_across_a_coupon_date(model):
    before, after = (
        value(model, FIRM, maturity, Terms()).spread for maturity in (3 - 1e-6, 3 + 1e-6)
    )
    assert before == pytest.approx(after, abs=1e-7)


def test_merton_coupon_bond_by_hand():
    """Chung (2010), eqs. 3.7 and 3.16."""
    terms = Terms(coupon=0.05, frequency=1, recovery=0.4, coupon_recovery=0.2)
    t = np.array([1.0, 2.0, 3.0])
    pds = ndtr((np.log(0.7) - (0.02 - 0.25**2 / 2) * t) / (0.25 * np.sqrt(t)))
    price = 0.05 * np.exp(-0.04 * t) @ (1 - 0.8 * pds) + np.exp(-0.12) * (1 - 0.6 * pds[-1])
    rate = brentq(lambda y: 0.05 * np.exp(-y * t).sum() + np.exp(-3 * y) - price, 0, 1, xtol=1e-14)
    found = value(Model.MERTON, FIRM, 3, terms)
    assert (found.price, found.spread, found.pd) == pytest.approx((price, rate - 0.04, pds[-1]))


@pytest.mark.parametrize("leverage", [0.3, 0.7, 1.4])
def test_the_classic_zero_pays_the_lesser_of_debt_and_assets(leverage):
    def payoff(z):
        assets = np.exp((0.02 - 0.25**2 / 2) * 4 + 0.5 * z) / leverage
        return min(assets, 1) * norm.pdf(z)

    expected = -np.log(quad(payoff, -10, 10, limit=200, epsabs=1e-11, epsrel=1e-11)[0]) / 4
    found = value(Model.MERTON_ZERO, Firm(leverage, 0.25, 0.04, 0.02), 4, Terms())
    assert found.spread == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(("kappa", "maturity"), [(0.05, 30), (0.5, 7), (20.0, 100)])
def test_vasicek_closed_form(kappa, maturity):
    """Chung (2010), eq. 3.1, in its usual arrangement."""
    b = -np.expm1(-kappa * maturity) / kappa
    a = (0.05 - 0.015**2 / (2 * kappa**2)) * (b - maturity) - 0.015**2 * b**2 / (4 * kappa)
    found = zero_price(-0.005, maturity, Terms(kappa_r=kappa, theta=0.05, sigma_r=0.015))
    assert found == pytest.approx(np.exp(a + 0.005 * b), rel=1e-11)


def test_vasicek_without_reversion():
    found = zero_price(0.03, 10, Terms(kappa_r=0, sigma_r=0.01))
    assert found == pytest.approx(np.exp(-0.3 + 0.01**2 * 1000 / 6), rel=1e-13)
    with pytest.raises(InputError) as refused:
        zero_price(0.03, 100, Terms(kappa_r=0, sigma_r=0.2))
    assert says(refused.value, "structural.riskless_price_explodes")


@pytest.mark.parametrize(
    ("leverage", "vol", "rho"), [(0.6, 0.2, 0.5), (0.95, 0.02, -0.9), (0.3, 1.5, 0)]
)
def test_the_original_recursion_as_printed(leverage, vol, rho):
    """Chung (2010), eq. 3.19, with its own M(t, τ) and S(t)."""
    k, theta, eta, r, end = 0.2, 0.06, 0.015, 0.05, 10
    t, cross = np.arange(1, 201) * end / 200, rho * vol * eta
    rise = 1 - np.exp(-k * t)
    m = (theta - cross / k - eta**2 / k**2 - vol**2 / 2) * t
    m += (cross / k**2 + eta**2 / (2 * k**3)) * np.exp(-k * end) * (np.exp(k * t) - 1)
    m += (r / k - theta / k + eta**2 / k**3 - eta**2 / (2 * k**3) * np.exp(-k * end)) * rise
    s = (cross / k + eta**2 / k**2 + vol**2) * t - (cross / k**2 + 2 * eta**2 / k**3) * rise
    s += eta**2 / (2 * k**3) * (1 - np.exp(-2 * k * t))
    q = ndtr((np.log(leverage) - m) / np.sqrt(s))
    for i in range(200):
        q[i] -= q[:i] @ ndtr((m[:i] - m[i]) / np.sqrt(s[i] - s[:i]))
    terms = Terms(kappa_r=k, theta=theta, sigma_r=eta)
    found = default_probability(Model.LS_ORIGINAL, Firm(leverage, vol, r, rho=rho), end, terms)
    assert found == pytest.approx(q.sum(), abs=1e-10)


def test_cdg_without_reversion_is_ls():
    terms = Terms(kappa_l=0, sigma_r=0.01)
    assert value(Model.CDG, FIRM, 5, terms) == value(Model.LS, FIRM, 5, terms)


def test_a_worthless_bond_has_no_yield():
    with pytest.raises(UndefinedError) as refused:
        value(Model.MERTON, Firm(4.0, 0.01, 0.0), 1, Terms(recovery=0))
    assert says(refused.value, "structural.worthless_bond")

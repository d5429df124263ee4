"""The solver against four independent methods, and its invariants over the whole range."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from numpy.polynomial import hermite_e
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.special import log_ndtr, ndtr

from ratingdesk_engine.errors import NoSolutionError
from ratingdesk_engine.structural.parameters import Firm, Terms
from ratingdesk_engine.structural.passage.dynamics import moment_table
from ratingdesk_engine.structural.passage.elimination import solve_in_place
from ratingdesk_engine.structural.passage.first_passage import refinements
from ratingdesk_engine.structural.passage.panels import find_panels
from ratingdesk_engine.structural.pricing import (
    Model,
    default_probability,
    process_of,
    settled_pds,
    value,
)
from support.messages import says

BANK = Firm(0.95, 0.03, 0.03, payout=0.02, rho=-0.2, target_leverage=0.93, asset_drift=0.04)
MOVING_RATE = Terms(kappa_r=0.2, theta=0.045, sigma_r=0.01)


def drift_of(model, firm, terms, log_leverage, rate):
    """The risk-neutral drift of log-leverage, as Chung (2010) writes it in eqs. 3.5 and 3.37."""
    base = firm.payout + firm.asset_vol**2 / 2
    if model is Model.LS:
        return base - rate + 0 * log_leverage
    nu = (base - firm.asset_drift) / terms.kappa_l - np.log(firm.target_leverage)
    return base - rate - terms.kappa_l * (log_leverage + nu + terms.phi * (rate - terms.theta))


@pytest.mark.parametrize("leverage", [0.01, 0.5, 0.95, 0.99, 0.999999])
@pytest.mark.parametrize("vol", [0.02, 0.3, 1.5])
@pytest.mark.parametrize("maturity", [0.1, 3, 30])
@pytest.mark.parametrize(("rate", "payout"), [(0.08, 0.0), (-0.01, 0.05)])
def test_black_cox_closed_form(leverage, vol, maturity, rate, payout):
    start, drift, spread = np.log(leverage), payout + vol**2 / 2 - rate, vol * np.sqrt(maturity)
    reflected = -2 * drift * start / vol**2 + log_ndtr((start - drift * maturity) / spread)
    expected = ndtr((start + drift * maturity) / spread) + np.exp(reflected)
    found = default_probability(Model.LS, Firm(leverage, vol, rate, payout), maturity, Terms())
    assert found == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("maturity", [3, 30])
def test_a_firm_that_is_at_risk_only_in_its_first_weeks(maturity):
    firm = Firm(0.99, 0.02, 0.12)
    expected = np.exp(2 * (firm.rate - 0.02**2 / 2) * np.log(0.99) / 0.02**2)
    found = default_probability(Model.LS, firm, maturity, Terms())
    assert found == pytest.approx(expected, abs=1e-7)
    zero = value(Model.LS, firm, maturity, Terms(coupon=0))
    assert zero.spread == pytest.approx(-np.log1p(-expected / 2) / maturity, abs=1e-7)


def one_factor_recursion(start, long_run, kappa, vol, maturity, steps):
    """Chung (2010), eqs. 3.8-3.15."""

    def score(begin, t):
        decay = np.exp(-kappa * t)
        return (begin * decay + long_run * (1 - decay)) / (
            vol * np.sqrt((1 - decay**2) / (2 * kappa))
        )

    times = np.arange(1, steps + 1) * maturity / steps
    a, b = ndtr(score(start, times)), ndtr(score(0.0, times - times[0] / 2))
    q = np.zeros(steps)
    for i in range(steps):
        q[i] = (a[i] - q[:i] @ b[i:0:-1]) / b[0]
    return q.sum()


@pytest.mark.parametrize(
    ("leverage", "vol", "target", "maturity"),
    [(0.6, 0.2, 0.6, 3), (0.95, 0.03, 0.96, 3), (0.3, 0.03, 1.05, 7), (0.8, 0.5, 0.4, 20)],
)
def test_the_thesis_recursion_for_a_constant_rate(leverage, vol, target, maturity):
    expected = one_factor_recursion(np.log(leverage), np.log(target), 0.47, vol, maturity, 12_000)
    firm = Firm(leverage, vol, 0.04, target_leverage=target)
    found = default_probability(Model.CDG_CONSTANT_RATE, firm, maturity, MOVING_RATE)
    assert 0.01 < found < 0.99
    assert found == pytest.approx(expected, abs=1e-5)


def pricing_equation(model, firm, terms, maturity, cells, nodes=21, at_default=False):
    """The PDE by central differences in ℓ, Hermite collocation in r and BDF2 in time."""
    width, steps, size = -np.log(firm.leverage) / cells, 8 * cells, 10 * cells
    inner = sparse.diags(np.r_[0.0, np.ones(size - 1)])  # row 0 is too far away to default
    first = inner @ sparse.diags([-0.5, 0.5], [-1, 1], shape=(size, size)) / width
    second = inner @ sparse.diags([1.0, -2.0, 1.0], [-1, 0, 1], shape=(size, size)) / width**2
    z, scale = hermite_e.hermegauss(nodes)[0], terms.sigma_r * np.sqrt(maturity / 3)
    slopes = hermite_e.hermevander(z, nodes - 2) @ hermite_e.hermeder(np.eye(nodes))
    by_rate = slopes @ np.linalg.inv(hermite_e.hermevander(z, nodes - 1)) / scale
    d_l, d_r = sparse.kron(first, sparse.eye(nodes)), sparse.kron(sparse.eye(size), by_rate)
    level = np.repeat(width * np.arange(-size, 0), nodes)
    rate = np.tile(firm.rate + scale * z, size)
    operator = (
        sparse.diags(drift_of(model, firm, terms, level, rate)) @ d_l
        + firm.asset_vol**2 / 2 * sparse.kron(second, sparse.eye(nodes))
        + sparse.diags(terms.kappa_r * (terms.theta - rate)) @ d_r
        + terms.sigma_r**2 / 2 * d_r @ d_r
        - firm.rho * firm.asset_vol * terms.sigma_r * d_l @ d_r
        - sparse.diags(rate)
    ) * (maturity / steps)
    identity, earlier = sparse.eye(len(rate)), np.ones(len(rate))
    # 1 less the value of 1 paid at default obeys the same equation, with the interest on 1 added.
    interest = rate * maturity / steps if at_default else 0.0
    alive = splu((identity - operator).tocsc(), "NATURAL").solve(earlier + interest)
    step = splu((1.5 * identity - operator).tocsc(), "NATURAL")
    for _ in range(steps - 1):
        earlier, alive = alive, step.solve(2 * alive - earlier / 2 + interest)
    alive = alive.reshape(size, nodes)[:, nodes // 2]
    return 1 - alive[-cells] / alive[0]


@pytest.mark.slow
@pytest.mark.parametrize("model", [Model.LS, Model.CDG])
@pytest.mark.parametrize("rho", [-0.5, 1.0])
def test_a_bank_against_the_pricing_equation(model, rho):
    firm = replace(BANK, rho=rho)
    coarse, fine = (pricing_equation(model, firm, MOVING_RATE, 3, cells) for cells in (20, 40))
    expected = (4 * fine - coarse) / 3
    assert default_probability(model, firm, 3, MOVING_RATE) == pytest.approx(expected, abs=3e-6)


@pytest.mark.slow
def test_a_payment_at_default_against_the_pricing_equation():
    coarse, fine = (
        pricing_equation(Model.CDG, BANK, MOVING_RATE, 3, cells, at_default=True)
        for cells in (20, 40)
    )
    process = process_of(Model.CDG, BANK, MOVING_RATE)
    found = next(settled_pds(process, np.array([3.0]), at_default=True))[1][0]
    assert found == pytest.approx((4 * fine - coarse) / 3, abs=3e-6)


@pytest.mark.slow
@pytest.mark.parametrize("model", [Model.LS, Model.CDG])
@pytest.mark.parametrize("maturity", [20, 29.9])
def test_the_short_cut_over_calm_periods_changes_no_pd(model, maturity):
    process = process_of(model, Firm(0.6, 0.2, 0.05, rho=0.3, target_leverage=0.6), MOVING_RATE)
    dates = np.arange(maturity, 0, -0.25)[::-1].copy()
    uneven = np.insert(dates, 0, dates[0] / 3)
    assert len(find_panels(process, moment_table(process, maturity), dates).calm) > 60
    assert not len(find_panels(process, moment_table(process, maturity), uneven).calm)
    quick, plain = (next(settled_pds(process, each))[1] for each in (dates, uneven))
    assert quick == pytest.approx(plain[1:], abs=1e-7)


@pytest.mark.slow
def test_a_long_bond_under_a_wandering_rate_against_the_pricing_equation():
    """The riskless price varies so much with the rate that a few polynomials cannot follow it."""
    firm = Firm(0.31, 0.54, 0.068, payout=0.046, rho=1)
    terms = Terms(kappa_r=0.05, theta=0.02, sigma_r=0.02)
    coarse, fine = (pricing_equation(Model.LS, firm, terms, 24, cells) for cells in (20, 40))
    expected = (4 * fine - coarse) / 3
    assert default_probability(Model.LS, firm, 24, terms) == pytest.approx(expected, abs=1e-5)


@pytest.mark.slow
def test_a_small_pd_that_comes_from_extreme_rates_is_not_settled_too_early():
    """Series of 5 and 7 terms in the rate agree here, and are both a quarter too low."""
    firm = Firm(0.1732, 0.0528, 0.0125, rho=1, target_leverage=0.5862)
    terms = Terms(kappa_l=1, kappa_r=0.2364, theta=0.0106, sigma_r=0.02)
    *_, finer = islice(refinements(process_of(Model.CDG, firm, terms), np.array([14.34])), 7)
    assert default_probability(Model.CDG, firm, 14.34, terms) == pytest.approx(finer[0], abs=1e-6)


def simulated(model, firm, terms, maturity, real_world, paths=40_000, steps=250):
    """Heun steps with a Brownian bridge between them. Gives the PD and its standard error."""
    random, dt = np.random.default_rng(7), maturity / steps
    level, rate = np.full(paths, np.log(firm.leverage)), np.full(paths, firm.rate)
    alive, integral = np.ones(paths), np.zeros(paths)
    premium = firm.risk_premium * real_world
    for _ in range(steps):
        shock, other = random.standard_normal((2, paths)) * np.sqrt(dt)
        change = terms.kappa_r * (terms.theta - rate) * dt
        change += terms.sigma_r * (firm.rho * shock + np.sqrt(1 - firm.rho**2) * other)
        change *= 1 - terms.kappa_r * dt / 2
        middle = rate + change / 2
        move = (drift_of(model, firm, terms, level, middle) - premium) * dt - firm.asset_vol * shock
        move = (
            drift_of(model, firm, terms, level + move / 2, middle) - premium
        ) * dt - firm.asset_vol * shock
        gaps = level.clip(max=0) * (level + move).clip(max=0)
        alive *= -np.expm1(-2 * gaps / (firm.asset_vol**2 * dt))
        level, rate, integral = level + move, rate + change, integral + middle * dt
    weight = np.ones(paths) if real_world else np.exp(-integral)
    pd = 1 - weight @ alive / weight.sum()
    return pd, np.std(weight * (1 - alive - pd)) / weight.mean() / np.sqrt(paths)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "firm", "terms", "maturity", "real_world"),
    [
        (
            Model.CDG,
            replace(BANK, asset_vol=0.02, rho=-1),
            replace(MOVING_RATE, sigma_r=0.02),
            4,
            False,
        ),
        (Model.CDG, BANK, replace(MOVING_RATE, kappa_l=0.2), 5, True),
        (Model.CDG, BANK, replace(MOVING_RATE, theta=0.0, sigma_r=0.0), 10, False),
        (
            Model.LS,
            replace(BANK, leverage=0.5, asset_vol=0.1),
            Terms(theta=0.03, sigma_r=0.02),
            20,
            False,
        ),
        (Model.LS, BANK, MOVING_RATE, 3, True),
    ],
)
def test_brownian_bridge_simulation(model, firm, terms, maturity, real_world):
    expected, error = simulated(model, firm, terms, maturity, real_world)
    found = default_probability(model, firm, maturity, terms, real_world=real_world)
    assert found == pytest.approx(expected, abs=3.5 * error)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_pds_are_probabilities_and_spreads_rise_with_leverage(seed):
    random = np.random.default_rng(seed)
    vol, maturity = np.exp(random.uniform(np.log([0.02, 0.1]), np.log([1.5, 30])))
    firm = Firm(
        leverage=0.5,
        asset_vol=vol,
        rate=random.uniform(-0.01, 0.08),
        payout=random.uniform(0, 0.05),
        rho=random.choice([-1, 1, random.uniform(-1, 1)]),
        target_leverage=random.uniform(0.1, 0.95),
    )
    kappa_r = random.choice([0.05, 0.47])
    terms = Terms(
        kappa_r=kappa_r, theta=random.uniform(0, 0.07), sigma_r=random.choice([0, 0.003, 0.01])
    )
    for model in Model:
        bonds = [
            value(model, replace(firm, leverage=x), maturity, terms) for x in (0.01, 0.4, 0.9, 0.99)
        ]
        assert all(0 <= bond.pd <= 1 and bond.spread >= 0 for bond in bonds)
        assert np.diff([bond.spread for bond in bonds]).min() > -1e-7, model


def test_equal_and_zero_speeds_are_no_special_case():
    def spread(kappa_r):
        return value(Model.CDG, BANK, 3, replace(MOVING_RATE, kappa_r=kappa_r)).spread

    assert spread(0.47) == pytest.approx(spread(0.47 + 1e-7), abs=1e-7)
    assert spread(0.0) == pytest.approx(spread(1e-7), abs=1e-7)


@pytest.mark.slow
def test_it_refuses_where_it_cannot_be_accurate():
    firm = Firm(0.99, 0.04, -0.007, rho=-1)
    with pytest.raises(NoSolutionError) as refused:
        default_probability(Model.LS, firm, 30, Terms(theta=0.048, sigma_r=0.01))
    assert says(refused.value, "structural.pd_unsettled")


@pytest.mark.parametrize("size", [1, 3, 4, 5, 8, 37])
def test_elimination_agrees_with_lapack(size):
    system = np.random.default_rng(size).normal(size=(size, size + 1))
    expected = np.linalg.solve(system[:, :-1], system[:, -1])
    np.testing.assert_allclose(solve_in_place(system), expected, atol=1e-11)

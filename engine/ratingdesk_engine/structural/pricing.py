"""Spreads, prices and default probabilities under each structural model."""

import math
from collections.abc import Iterator
from enum import Enum

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError, NoSolutionError, UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.structural.bonds import Schedule, Valuation, schedule, value_bond
from ratingdesk_engine.structural.merton import merton_pds, value_classic_zero
from ratingdesk_engine.structural.parameters import Firm, Terms, check_ranges
from ratingdesk_engine.structural.passage.dynamics import Process, discount_factors
from ratingdesk_engine.structural.passage.first_passage import refinements
from ratingdesk_engine.structural.passage.longstaff_schwartz import original_pds

# The most that two successive refinements may differ by. The finer one, which is returned, is
# several times closer than that to the limit; we promise 0.1 bp in a spread and 1e-5 in a PD.
SPREAD_TOLERANCE = 3e-6
PD_TOLERANCE = 3e-6
SURVEY_SLACK = 1e-3
"""For thousands of spreads at once: the last digits of a firm at its barrier cost a second each."""
_LOW_SPREAD, _LOW_PD = 0.01, 0.05  # below these, the slack is a share of them
_CHECKPOINTS = np.array([0.5, 0.75, 1.0])


class Model(Enum):
    MERTON = "Merton"
    MERTON_ZERO = "Merton zero"
    LS_ORIGINAL = "LS original"
    LS = "LS"
    CDG_CONSTANT_RATE = "CDG constant rate"
    CDG = "CDG"


MERTON_MODELS = (Model.MERTON, Model.MERTON_ZERO)
CDG_MODELS = (Model.CDG_CONSTANT_RATE, Model.CDG)
THESIS_MODELS = (Model.MERTON, Model.LS_ORIGINAL, Model.LS, Model.CDG_CONSTANT_RATE, Model.CDG)


def value(model: Model, firm: Firm, maturity: float, terms: Terms) -> Valuation:
    """The price, yields and pricing PD of the firm's bond under `model` (Chung 2010, chapter III).

    A firm at or past a first-passage barrier has no spread, and raises `UndefinedError`.
    """
    bond = schedule(maturity, terms)
    if model is Model.MERTON_ZERO:
        return value_classic_zero(firm, maturity, terms)
    if model is Model.MERTON:
        pds = merton_pds(firm, bond.dates, firm.rate)
        return value_bond(bond, np.exp(-firm.rate * bond.dates), pds, terms)
    process = process_of(model, firm, terms)
    check_solvent(firm)
    discounts = checked_discounts(process, bond.dates)
    if model is Model.LS_ORIGINAL:
        return value_bond(bond, discounts, original_pds(process, bond.dates), terms)
    return _converged_value(process, bond, discounts, terms)


def check_solvent(firm: Firm) -> None:
    """Refuse a firm that a first-passage model has in default already."""
    if firm.leverage >= 1:
        raise UndefinedError(say("structural.already_in_default", leverage=firm.leverage))


def default_probability(
    model: Model, firm: Firm, maturity: float, terms: Terms, *, real_world: bool = False
) -> float:
    """The probability of default by `maturity`; 1 for a firm at or past a first-passage barrier.

    The pricing probability is under the forward measure of `maturity`. In the real world assets earn
    the short rate plus the firm's risk premium, and the rate itself carries no premium.
    """
    check_ranges(maturity=maturity)
    if real_world and not has_real_world(model, firm, terms):
        raise InputError(say("structural.needs_asset_drift"))
    dates = np.array([float(maturity)])
    if model in MERTON_MODELS:
        return float(merton_pds(firm, dates, firm.rate + real_world * firm.risk_premium)[0])
    process = process_of(model, firm, terms)
    if firm.leverage >= 1:
        return 1.0
    if real_world:
        process = process._replace(drift=process.drift - firm.risk_premium, discounting=0.0)
    checked_discounts(process, dates)
    if model is Model.LS_ORIGINAL:
        return float(original_pds(process, dates)[0])
    return min(max(float(next(settled_pds(process, dates))[1][0]), 0.0), 1.0)


def unused_parameters(model: Model) -> set[str]:
    """The fields of `Firm` and `Terms` that do not belong to the model's spread."""
    unused = set() if model in CDG_MODELS else {"target_leverage", "asset_drift", "kappa_l", "phi"}
    if model in (*MERTON_MODELS, Model.CDG_CONSTANT_RATE):
        unused |= {"rho", "kappa_r", "theta", "sigma_r"}
    return unused


def has_real_world(model: Model, firm: Firm, terms: Terms) -> bool:
    """Whether the real-world dynamics are known. In CDG the target leverage settles them."""
    return firm.asset_drift is not None or (model in CDG_MODELS and terms.kappa_l > 0)


def zero_price(rate: float, maturity: float, terms: Terms) -> float:
    """The Vasicek price of a riskless 1 at `maturity` (Chung 2010, eq. 3.1); kappa_r may be 0."""
    check_ranges(maturity=maturity)
    any_firm = Firm(leverage=1.0, asset_vol=1.0, rate=rate)
    dates = np.array([float(maturity)])
    return float(checked_discounts(process_of(Model.LS, any_firm, terms), dates)[0])


def process_of(model: Model, firm: Firm, terms: Terms) -> Process:
    """The risk-neutral dynamics of a first-passage model.

    In CDG, κℓ·ν = payout + σ²/2 − asset_drift − κℓ·ln(target), so payout and σ²/2 cancel out of the
    drift. With κℓ = 0 debt never adjusts, there is no target, and CDG is LS.
    """
    constant_rate = model is Model.CDG_CONSTANT_RATE
    theta = firm.rate if constant_rate or terms.theta is None else terms.theta
    kappa_l = terms.kappa_l if model in CDG_MODELS else 0.0
    if kappa_l == 0:
        drift = firm.payout + firm.asset_vol**2 / 2
    elif firm.target_leverage is None:
        raise InputError(say("structural.needs_target_leverage"))
    else:
        drift = firm.rate + firm.risk_premium
        drift += kappa_l * (math.log(firm.target_leverage) + terms.phi * theta)
    return Process(
        log_leverage=math.log(firm.leverage),
        rate=float(firm.rate),
        drift=float(drift),
        rate_loading=1.0 + kappa_l * terms.phi,
        kappa_l=float(kappa_l),
        asset_vol=float(firm.asset_vol),
        kappa_r=float(terms.kappa_r),
        theta=float(theta),
        sigma_r=0.0 if constant_rate else float(terms.sigma_r),
        rho=float(firm.rho),
        discounting=1.0,
    )


def checked_discounts(process: Process, dates: Floats) -> Floats:
    """The Vasicek prices of riskless zeros for the ascending `dates`, unless they explode."""
    discounts = discount_factors(process, dates)
    if not discounts[-1] < 1e12:
        raise InputError(
            say(
                "structural.riskless_price_explodes",
                sigma_r=process.sigma_r,
                kappa_r=process.kappa_r,
                maturity=dates[-1],
            )
        )
    return discounts


def _converged_value(
    process: Process, bond: Schedule, discounts: Floats, terms: Terms
) -> Valuation:
    """The value of the bond under a first-passage model.

    Refine until the spread has settled too: a short or nearly worthless bond magnifies errors.
    """
    settled = settled_pds(process, bond.dates, terms.slack)
    while True:
        coarse, fine = (value_bond(bond, discounts, pds, terms) for pds in next(settled))
        if abs(fine.spread - coarse.spread) <= max(
            SPREAD_TOLERANCE, terms.slack * max(fine.spread, _LOW_SPREAD)
        ):
            return fine


def settled_pds(
    process: Process, dates: Floats, slack: float = 0.0, at_default: bool = False
) -> Iterator[tuple[Floats, Floats]]:
    """Pairs of successive `refinements` that agree on all dates. Raises when there are no more."""
    # On a single date two refinements could agree by chance.
    checked = dates if len(dates) > 1 else dates[0] * _CHECKPOINTS
    previous, agree = None, False
    for pds in refinements(process, checked, at_default):
        if previous is not None:
            agree = np.abs(pds - previous).max() <= max(PD_TOLERANCE, slack * max(pds[-1], _LOW_PD))
            if agree:
                yield previous[-len(dates) :], pds[-len(dates) :]
        previous = pds
    if agree:
        raise NoSolutionError(say("structural.yield_unsettled"))
    raise NoSolutionError(say("structural.pd_unsettled"))

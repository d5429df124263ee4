"""A firm's parameters by name: their kinds, what follows from its amounts, and the spread they give."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.structural.asset_fit import LEAST_EQUITY_VOL
from ratingdesk_engine.structural.equity import Assets, solve_merton
from ratingdesk_engine.structural.implied import Instrument, spread
from ratingdesk_engine.structural.leverage import payout_rate
from ratingdesk_engine.structural.parameters import Firm, Terms, in_range
from ratingdesk_engine.structural.pricing import Model
from ratingdesk_udfs.functions.structural.inputs import TERM_KINDS, Parameter
from ratingdesk_udfs.kinds.scalars import ScalarKind

FIRM_PARAMETERS = tuple(field.name for field in fields(Firm))
NUMERIC_TERMS = tuple(name for name in TERM_KINDS if name not in ("compounding", "method"))
KINDS: dict[str, ScalarKind] = {
    **{name: Parameter(name) for name in (*FIRM_PARAMETERS, "maturity")},
    **{name: TERM_KINDS[name] for name in NUMERIC_TERMS},
}
"""What a firm is priced with."""


def split_parameters(parameters: Mapping[str, Any], terms: Terms) -> tuple[Firm, float, Terms]:
    """The firm, its maturity and its terms, from parameters by name. Its own terms replace the common."""
    firm = Firm(**{name: parameters[name] for name in FIRM_PARAMETERS if name in parameters})
    own = {name: parameters[name] for name in NUMERIC_TERMS if name in parameters}
    return firm, parameters["maturity"], replace(terms, **own) if own else terms


def spread_of(
    model: Model, parameters: Mapping[str, Any], terms: Terms, instrument: Instrument = "bond"
) -> float:
    """The spread from parameters by name."""
    return spread(model, *split_parameters(parameters, terms), instrument)


def derive(figures: Mapping[str, float], rate: float) -> tuple[dict[str, float], Assets | None]:
    """Leverage, asset volatility and payout, as far as the figures give them and do not hold them.

    With them come the assets, if their volatility was solved for.
    """
    equity, debt, assets = figures.get("equity"), figures.get("debt"), None
    if not (equity and debt):
        return {}, None
    found = {"leverage": debt / (debt + equity)}
    if "equity_vol" in figures and "asset_vol" not in figures:
        if figures["equity_vol"] < LEAST_EQUITY_VOL:
            raise UndefinedError(
                say("spread_functions.equity_vol_too_low", vol=figures["equity_vol"])
            )
        drift = figures.get("asset_drift")
        assets = solve_merton(equity, figures["equity_vol"], debt, rate, 1.0, drift)
        found["asset_vol"] = assets.vol
    if {"interest", "dividend_yield"} <= figures.keys():
        found["payout"] = payout_rate(equity, debt, figures["interest"], figures["dividend_yield"])
    found = {name: value for name, value in found.items() if name not in figures}
    check_derived(found, equity, debt)
    return found, assets


def check_derived(derived: Mapping[str, float], equity: float, debt: float) -> None:
    """Refuse parameters that follow from equity and debt, if they are out of range.

    The user never entered these parameters, so the advice points to what they come from.
    """
    for name, value in derived.items():
        if not in_range(name, value):
            raise UndefinedError(
                say(
                    "spread_functions.derived_out_of_range",
                    equity=equity,
                    debt=debt,
                    parameter=name,
                    value=value,
                )
            )

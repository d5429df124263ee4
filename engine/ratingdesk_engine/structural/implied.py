"""A bond's or a CDS's spread, and the asset volatility or leverage that a market spread implies."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import Literal

import numpy as np

from ratingdesk_engine.errors import NoSolutionError, UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.structural.cds import cds_spread
from ratingdesk_engine.structural.parameters import Firm, Terms
from ratingdesk_engine.structural.pricing import MERTON_MODELS, Model, check_solvent, value

Instrument = Literal["bond", "cds"]

SMALLEST_SPREAD = 1e-6
"""Below this the solver's own error would set the answer."""
_VOLS = (0.001, 0.003, 0.006, 0.01, 0.02, 0.04, 0.07, 0.12, 0.2, 0.3, 0.45, 0.7, 1.2, 2.5, 5.0)
_LEVERAGES = (
    1e-6,
    1e-3,
    0.02,
    0.1,
    0.2,
    0.35,
    0.5,
    0.65,
    0.8,
    0.9,
    0.95,
    0.98,
    0.995,
    0.9999,
    0.999999,
)
_INSOLVENT = (1.1, 1.3, 1.7, 2.5, 5.0)


def spread(
    model: Model, firm: Firm, maturity: float, terms: Terms, instrument: Instrument = "bond"
) -> float:
    """The firm's bond spread over the riskless yield, or its CDS par spread, as a decimal."""
    if instrument == "cds":
        return cds_spread(model, firm, maturity, terms)
    return value(model, firm, maturity, terms).spread


def implied_asset_vol(
    model: Model, quote: float, firm: Firm, maturity: float, terms: Terms, instrument: Instrument
) -> float:
    """The asset volatility from 0.001 to 5 at which `spread` is `quote`. The firm's own is ignored."""
    if model not in MERTON_MODELS:
        check_solvent(firm)

    def at(vol: float) -> float:
        return spread(model, replace(firm, asset_vol=vol), maturity, terms, instrument)

    return _invert(at, quote, _VOLS, _VOLS.index(0.2), "asset_vol", terms.slack)


def implied_leverage(
    model: Model, quote: float, firm: Firm, maturity: float, terms: Terms, instrument: Instrument
) -> float:
    """The leverage at which `spread` is `quote`: below 1, or in Merton's model up to 5.

    The firm's own leverage is ignored. A firm without a target leverage is taken to be at its target.
    """

    def at(leverage: float) -> float:
        moved = replace(firm, leverage=leverage, target_leverage=firm.target_leverage or leverage)
        return spread(model, moved, maturity, terms, instrument)

    grid = _LEVERAGES + _INSOLVENT if model in MERTON_MODELS else _LEVERAGES
    return _invert(at, quote, grid, grid.index(0.65), "leverage", terms.slack)


def _invert(
    spread_at: Callable[[float], float],
    quote: float,
    grid: tuple[float, ...],
    start: int,
    parameter: str,
    slack: float,
) -> float:
    """Walk the grid from `start` to a bracket, and close it by Brent's method.

    A spread mostly rises with the parameter. It can first fall with volatility, where only luck can
    save a firm that drifts into default. Then two values may fit, and the one on the rising side is taken.
    """
    from scipy.optimize import brentq, minimize_scalar

    if quote < SMALLEST_SPREAD:
        raise NoSolutionError(say(f"structural.quote_too_small.{parameter}"))
    priced = cache(spread_at)

    @cache
    def known(x: float) -> float:
        try:
            return priced(x)
        except (NoSolutionError, UndefinedError):
            return math.nan

    def root(low: float, high: float) -> float:
        # Roots of spreads are nearer to straight than the spreads, so fewer steps are needed.
        return float(
            brentq(
                lambda x: priced(x) ** 0.25 - quote**0.25,
                low,
                high,
                xtol=1e-13,
                rtol=max(1e-11, slack / 1000),
            )
        )

    upward, downward = list(pairwise(grid[start:])), list(pairwise(grid[: start + 1]))[::-1]
    brackets = upward + downward if known(grid[start]) < quote else downward + upward
    for low, high in brackets:
        if known(low) <= quote <= known(high):
            return root(low, high)
    for low, high in brackets:
        if known(low) >= quote >= known(high):
            return root(low, high)
    spreads = np.array([known(x) for x in grid])
    if np.isnan(spreads).all():
        return priced(grid[start])  # raises with the reason
    lowest, at = float(np.nanmin(spreads)), int(np.nanargmin(spreads))
    if quote < lowest and 0 < at < len(grid) - 1 and not np.isnan(spreads[at - 1 : at + 2]).any():
        trough = minimize_scalar(priced, bounds=(grid[at - 1], grid[at + 1]))
        if (lowest := min(lowest, trough.fun)) <= quote:
            return root(trough.x, grid[at + 1])
    raise NoSolutionError(
        say(
            f"structural.quote_out_of_reach.{parameter}",
            quote=1e4 * quote,
            lowest=1e4 * lowest,
            highest=1e4 * np.nanmax(spreads),
        )
    )

"""A matrix carried to other horizons, on the assumption that it holds in every period."""

from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.exponential import exponential
from ratingdesk_engine.migration.generator import GeneratorFit, Repair, fit_generator
from ratingdesk_engine.migration.matrix import (
    DEFAULT,
    MAX_HORIZON,
    as_chain,
    check_horizon,
    known_rows,
    remove_withdrawals,
    row_shares,
)


@dataclass(frozen=True)
class Projection:
    """A matrix at another horizon, with the generator that was needed to get there."""

    rates: Floats
    generator: GeneratorFit | None
    """None for a whole number of periods, which needs none."""


@dataclass(frozen=True)
class PdCurves:
    """PDs with a row per grade and a column per year."""

    cumulative: Floats
    marginal: Floats
    """The chance, seen from today, of default in that very year."""
    conditional: Floats
    """The same for an obligor that has survived to the start of the year; NaN if none has."""


def known_periods(rates: Floats) -> Floats:
    """For each grade of a matrix, the periods after which an obligor may be in an unknown grade.

    It is 0 for an unknown grade, and infinite for one that never leads to any.
    """
    rates = remove_withdrawals(rates)
    leads_to = rates[:, :DEFAULT] > 0.0
    periods = np.where(known_rows(rates), np.inf, 0.0)
    for step in range(1, len(rates)):
        periods[np.isinf(periods) & leads_to[:, periods < step].any(axis=1)] = step
    return periods


def known_generator_rows(rates: Floats) -> Bools:
    """For each grade of a matrix, whether its row of the generator is known.

    In continuous time any chain of moves can happen at once, so no unknown grade may be in
    reach.
    """
    return np.isinf(known_periods(rates))


def at_horizon(rates: Floats, horizon: float, repair: Repair = Repair.DIAGONAL) -> Projection:
    """A K by K + 2 matrix carried to n whole periods and a fraction f: Pⁿ exp(f Q), without
    withdrawals.

    Whole periods need no generator and are exact. A row that depends on an unknown one is NaN.
    """
    check_horizon(horizon)
    whole, fraction = divmod(round(horizon, 12), 1.0)
    chain = np.linalg.matrix_power(as_chain(remove_withdrawals(rates)), int(whole))
    known = known_periods(rates) >= max(whole, 1.0)
    generator = fit_generator(rates, repair) if fraction > 0.0 else None
    if generator is not None:
        chain = chain @ exponential(fraction * generator.intensities)
        known = known_generator_rows(rates)
    return Projection(row_shares(chain[:DEFAULT] * known[:, None]), generator)


def pd_curves(rates: Floats, years: int) -> PdCurves:
    """PD curves from a K by K + 2 one-year matrix: the default column of P, P², ..., without
    withdrawals.

    Each curve is K by `years`, and NaN from the year in which it depends on an unknown grade.
    """
    if not 1 <= years <= MAX_HORIZON:
        raise InputError(say("migration.years_out_of_range", years=years, most=MAX_HORIZON))
    chain = as_chain(remove_withdrawals(rates))[:DEFAULT]
    # Carrying defaults and survivors forward, not differencing, keeps small PDs accurate.
    marginal, alive = np.empty((2, len(rates), years))
    marginal[:, 0], alive[:, 0] = chain[:, DEFAULT], 1.0
    for year in range(1, years):
        marginal[:, year] = chain[:, :DEFAULT] @ marginal[:, year - 1]
        alive[:, year] = chain[:, :DEFAULT] @ alive[:, year - 1]
    marginal[known_periods(rates)[:, None] <= np.arange(years)] = np.nan
    conditional = marginal / np.where(alive > 0.0, alive, np.nan)
    return PdCurves(np.minimum(marginal.cumsum(axis=1), 1.0), marginal, conditional)

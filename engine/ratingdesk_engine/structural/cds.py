"""The par spread of a credit default swap on a firm.

The buyer pays the spread quarterly in arrears, on dates that count back from maturity, and at default
what has accrued since the last one. The seller pays 1 − recovery at default. The premium accrues by
actual days over 360, as the market quotes it.
"""

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.structural.bonds import payment_dates
from ratingdesk_engine.structural.merton import merton_pds
from ratingdesk_engine.structural.parameters import Firm, Terms
from ratingdesk_engine.structural.passage.dynamics import Process
from ratingdesk_engine.structural.passage.longstaff_schwartz import original_pds
from ratingdesk_engine.structural.pricing import (
    MERTON_MODELS,
    Model,
    check_solvent,
    checked_discounts,
    process_of,
    settled_pds,
)

ACCRUAL = 365 / 360
"""The premium that accrues in a year, for a spread of 1."""
_PAYMENTS_A_YEAR = 4
# Gauss points in a period. A firm near its barrier does most of its defaulting early in the first.
_FIRST_RULE, _LATER_RULE = (np.polynomial.legendre.leggauss(points) for points in (8, 2))


def cds_spread(model: Model, firm: Firm, maturity: float, terms: Terms) -> float:
    """The yearly premium, as a decimal, at which the swap is worth nothing today.

    LS and CDG value the payment at default exactly, so the link between the rate and default counts.
    The other models give only a PD for each premium date, and take default in mid-period.
    """
    dates = payment_dates(maturity, _PAYMENTS_A_YEAR)
    if model in MERTON_MODELS:
        # The chance that assets are below debt can fall with time, but a default is not undone.
        pds = np.maximum.accumulate(merton_pds(firm, dates, firm.rate))
        if model is Model.MERTON_ZERO:
            pds = merton_pds(firm, dates, firm.rate) * (dates == dates[-1])
        return mid_period_spread(dates, np.exp(-firm.rate * dates), pds, terms.recovery)
    process = process_of(model, firm, terms)
    check_solvent(firm)
    discounts = checked_discounts(process, dates)
    if model is Model.LS_ORIGINAL:
        pds = np.maximum.accumulate(original_pds(process, dates))
        return mid_period_spread(dates, discounts, pds, terms.recovery)
    pds = next(settled_pds(process, dates, terms.slack))[1].clip(0, 1)
    return _par_spread(
        dates, discounts, pds, *_paid_at_default(process, dates, terms.slack), terms.recovery
    )


def mid_period_spread(dates: Floats, discounts: Floats, pds: Floats, recovery: float) -> float:
    """The par spread from the riskless zero price and cumulative PD of each premium date, all (n,).

    Default is taken to come in the middle of a period, and to be independent of the rate.
    """
    middles = np.sqrt(discounts * np.append(1.0, discounts[:-1]))
    paid = middles * np.diff(pds, prepend=0.0)
    accrued = paid @ np.diff(dates, prepend=0.0) / 2
    return _par_spread(dates, discounts, pds, float(paid.sum()), float(accrued), recovery)


def _par_spread(
    dates: Floats,
    discounts: Floats,
    pds: Floats,
    protection: float,
    accrued: float,
    recovery: float,
) -> float:
    annuity = np.diff(dates, prepend=0.0) @ (discounts * (1 - pds)) + accrued
    return float((1 - recovery) * max(protection, 0.0) / (ACCRUAL * annuity))


def _paid_at_default(process: Process, dates: Floats, slack: float) -> tuple[float, float]:
    """The values of 1, and of the years since the last premium, paid at a default before maturity.

    With P(t) the value of 1 paid at a default by t, a period from a to b adds ∫ (P(b) − P(t)) dt to
    the second.
    """
    roots = (_FIRST_RULE[0] + 1) / 2
    first, first_weights = dates[0] * roots**2, dates[0] * roots * _FIRST_RULE[1]
    later = dates[:-1, None] + (_LATER_RULE[0] + 1) / (2 * _PAYMENTS_A_YEAR)
    times = np.concatenate([first, dates[:1], np.column_stack([later, dates[1:]]).ravel()])
    values = next(settled_pds(process, times, slack, at_default=True))[1]
    head, periods = values[: len(first) + 1], values[len(first) + 1 :].reshape(-1, 3)
    accrued = first_weights @ (head[-1] - head[:-1])
    accrued += (periods[:, 2] - periods[:, :2].mean(axis=1)).sum() / _PAYMENTS_A_YEAR
    return float(values[-1]), float(accrued)

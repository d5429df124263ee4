"""The bond and yield arithmetic that all models share (Chung 2010, eqs. 3.7, 3.16, 3.44-3.46).

A risky bond is a portfolio of risky zeros, one for each payment. What is recovered of a payment is
received on the date it was due.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.jit import brief_kernel, kernel
from ratingdesk_engine.messages import say
from ratingdesk_engine.structural.parameters import Terms, check_ranges


@dataclass(frozen=True)
class Schedule:
    """The payments of a bond of face value 1."""

    dates: Floats
    payments: Floats
    losses: Floats
    """What is lost of each payment if default comes before it."""


@dataclass(frozen=True)
class Valuation:
    """A bond's price, its yields and its PD.

    Prices include accrued interest; yields are compounded as the terms say.
    """

    price: float
    bond_yield: float
    riskless_yield: float
    pd: float
    """The pricing probability of default by maturity, under that date's forward measure."""

    @property
    def spread(self) -> float:
        return max(self.bond_yield - self.riskless_yield, 0.0)  # rounding can leave −1e-17


def payment_dates(maturity: float, frequency: int) -> Floats:
    """The years until each payment, ascending. The first period is the short one."""
    check_ranges(maturity=maturity)
    count = math.ceil(maturity * frequency - 1e-9)
    return maturity - np.arange(count - 1, -1, -1) / frequency


@functools.lru_cache(maxsize=32)  # the firms and models of a table mostly share one bond
def schedule(maturity: float, terms: Terms) -> Schedule:
    """The dates, payments and losses of a bond with these terms.

    Coupon dates count back from maturity, so the next coupon is whole even if it is due soon.
    """
    periods = payment_dates(maturity, terms.frequency)
    dates = periods if terms.coupon > 0 else periods[-1:]
    payments = np.full(len(dates), terms.coupon / terms.frequency)
    losses = payments * (1 - terms.coupon_recovery)
    payments[-1] += 1
    losses[-1] += 1 - terms.recovery
    return Schedule(dates, payments, losses)


def value_bond(bond: Schedule, discounts: Floats, pds: Floats, terms: Terms) -> Valuation:
    """The value of a bond from the riskless zero price and default probability of each date."""
    price, bond_yield, riskless_yield = _price_and_yields(
        bond.dates, bond.payments, bond.losses, discounts, pds
    )
    if not price > 0:
        raise UndefinedError(say("structural.worthless_bond"))
    pd = min(max(float(pds[-1]), 0.0), 1.0)
    return Valuation(price, quoted(bond_yield, terms), quoted(riskless_yield, terms), pd)


def quoted(continuous_yield: float, terms: Terms) -> float:
    """A continuously compounded yield in the compounding of `terms`."""
    if terms.compounding == "continuous":
        return continuous_yield
    if continuous_yield / terms.frequency > 700:
        raise UndefinedError(say("structural.yield_too_large"))
    return terms.frequency * math.expm1(continuous_yield / terms.frequency)


@brief_kernel
def _price_and_yields(
    dates: Floats, payments: Floats, losses: Floats, discounts: Floats, pds: Floats
) -> tuple[float, float, float]:
    price = riskless = 0.0
    for k in range(len(dates)):
        riskless += discounts[k] * payments[k]
        pd = min(max(pds[k], 0.0), 1.0)  # a solver's error can carry it just outside
        price += discounts[k] * (payments[k] - losses[k] * pd)
    return price, _yield(dates, payments, price), _yield(dates, payments, riskless)


@kernel
def _yield(dates: Floats, payments: Floats, price: float) -> float:
    """Newton's method on the log price, which is convex, from a start that is below the root."""
    rate = math.log(payments[-1] / price) / dates[-1]
    for _ in range(100):
        value = weighted = 0.0
        for k in range(len(dates)):
            present = payments[k] * math.exp(-rate * dates[k])
            value += present
            weighted += dates[k] * present
        step = math.log(value / price) * value / weighted
        rate += step
        if not step > 1e-13 * (1 + abs(rate)):
            break
    return rate

"""A firm's payout, its leverage now and in the long run, and how fast leverage reverts."""

import math
from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.structural.least_squares import regress, varies
from ratingdesk_engine.structural.parameters import MAX_SPEED
from ratingdesk_engine.structural.series import (
    DAYS_A_YEAR,
    PRICE_LIFE,
    REPORT_LIFE,
    Series,
    iso_date,
    rates_on,
)

MIN_STEPS = 12


@dataclass(frozen=True)
class Leverage:
    equity: float
    debt: float
    target: float
    years: int
    """How many yearly values are behind the target."""

    @property
    def current(self) -> float:
        return self.debt / (self.debt + self.equity)


@dataclass(frozen=True)
class Reversion:
    kappa_l: float
    kappa_l_error: float
    phi: float | None
    """None if the rate does not vary."""
    phi_error: float | None
    steps: int


def payout_rate(equity: float, debt: float, interest: float, dividend_yield: float) -> float:
    """Interest and dividends over the market value of the firm (Chung 2010, eq. 4.2)."""
    return (interest + equity * dividend_yield) / (equity + debt)


def default_point(short_term: Floats, long_term: Floats, long_term_share: float) -> Floats:
    """Short-term debt plus a share of long-term debt: all of it is the debt, half is KMV's rule."""
    return short_term + long_term_share * long_term


def measure_leverage(equity: Series, debt: Series, end: int, years: int = 7) -> Leverage:
    """Book debt over itself plus the market value of equity, on `end`.

    The target is the geometric mean of that ratio on `end` and its earlier anniversaries.
    """
    current_equity, current_debt = _last_equity(equity, end), debt.at(end, REPORT_LIFE)
    if math.isnan(current_debt):
        raise UndefinedError(say("structural.no_recent_debt", date=iso_date(end)))
    if current_debt == 0:
        raise UndefinedError(say("structural.no_debt", date=iso_date(end)))
    logs = _log_leverage(equity, debt, anniversaries(end, years))
    known = logs[~np.isnan(logs)]
    return Leverage(current_equity, current_debt, math.exp(known.mean()), len(known))


def _last_equity(equity: Series, end: int) -> float:
    past = equity.between(end=end)
    listed = past.dates[past.values > 0]
    if not len(listed):
        raise UndefinedError(say("structural.no_equity", date=iso_date(end)))
    if past.values[-1] == 0 or end - listed[-1] > PRICE_LIFE:
        key = (
            "structural.equity_falls_to_zero" if past.values[-1] == 0 else "structural.equity_ends"
        )
        raise UndefinedError(say(key, date=iso_date(listed[-1])))
    return float(past.values[-1])


def anniversaries(end: int, years: int) -> Ints:
    """`end` and the same day in the years before, latest first. A month's end stays one."""
    day = np.datetime64(end, "D")
    month = day.astype("datetime64[M]")
    months = month - 12 * np.arange(years)
    month_ends = (months + np.timedelta64(1, "M")).astype("datetime64[D]") - np.timedelta64(1, "D")
    if day == month_ends[0]:
        return month_ends.astype(np.int64)
    return (months.astype("datetime64[D]") + (day - month)).astype(np.int64)


def _log_leverage(equity: Series, debt: Series, dates: Ints) -> Floats:
    """NaN where equity or debt is missing or 0."""
    shares, owed = equity.on(dates, PRICE_LIFE), debt.on(dates, REPORT_LIFE)
    owed = np.where((shares > 0) & (owed > 0), owed, np.nan)
    return np.log(owed / (owed + shares))


def fit_reversion(equity: Series, debt: Series, rates: Series | float, end: int) -> Reversion:
    """κℓ and φ from the regression ℓ′ = a + b·ℓ + c·r over successive balance-sheet dates.

    b = exp(−κℓ·step). In the long run ℓ moves by c/(1 − b) for a unit of the rate, which in the model
    is −(φ + 1/κℓ), since a higher rate also makes assets grow faster.
    """
    dates = debt.between(end=end).dates
    logs, levels, days = _log_leverage(equity, debt, dates), rates_on(rates, dates), np.diff(dates)
    usable = ~np.isnan(logs[:-1] + logs[1:] + levels[:-1])
    if usable.any():
        usable &= np.abs(days / np.median(days[usable]) - 1) < 0.25
    if usable.sum() < MIN_STEPS:
        raise UndefinedError(
            say("structural.too_few_balance_sheets", steps=usable.sum(), fewest=MIN_STEPS)
        )
    before, level = logs[:-1][usable], levels[:-1][usable]
    fit = regress(logs[1:][usable], [before, level] if varies(level) else [before])
    b, step = float(fit.estimates[1]), days[usable].mean() / DAYS_A_YEAR
    if not math.exp(-MAX_SPEED * step) < b < 1 - 1e-9:
        raise UndefinedError(say("structural.leverage_does_not_revert", persistence=b))
    kappa = -math.log(b) / step
    kappa_error = float(fit.standard_errors[1] / (b * step))
    if len(fit.estimates) == 2:
        return Reversion(kappa, kappa_error, None, None, len(before))
    c = float(fit.estimates[2])
    gradient = np.array([0.0, -c / (1 - b) ** 2 - 1 / (kappa**2 * b * step), -1 / (1 - b)])
    phi_error = math.sqrt(max(gradient @ fit.covariance @ gradient, 0.0))
    return Reversion(kappa, kappa_error, -c / (1 - b) - 1 / kappa, phi_error, len(before))

"""Dated series, and their alignment without looking ahead. Dates are days since 1970-01-01."""

import math
from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say

DAYS_A_YEAR = 365.25
PRICE_LIFE = 31
"""For how many days a price or a rate stands in for a missing later one."""
REPORT_LIFE = 550
"""Likewise for a balance sheet: a year, and time to publish the next."""


@dataclass(frozen=True, eq=False)
class Series:
    """Values on strictly ascending dates, without gaps."""

    dates: Ints
    values: Floats

    @classmethod
    def of(cls, dates: Ints, values: Floats) -> "Series":
        """From distinct dates in any order, with NaN for a missing value."""
        order = np.argsort(dates, kind="stable")
        order = order[~np.isnan(values[order])]
        return cls(dates[order], values[order])

    def __len__(self) -> int:
        return len(self.dates)

    def between(self, start: float = -math.inf, end: float = math.inf) -> "Series":
        """The part from `start` to `end`, both included."""
        inside = slice(self.dates.searchsorted(start), self.dates.searchsorted(end, "right"))
        return Series(self.dates[inside], self.values[inside])

    def on(self, dates: Ints, life: int) -> Floats:
        """The last value on or before each date, or NaN if there is none of the last `life` days.

        A history of fits looks up thousands of times, and `merge_asof` builds frames for each.
        """
        if not len(self):
            return np.full(len(dates), np.nan)
        last = np.searchsorted(self.dates, dates, side="right") - 1
        return np.where((last >= 0) & (dates - self.dates[last] <= life), self.values[last], np.nan)

    def at(self, date: int, life: int) -> float:
        """The value that `on` gives for one date."""
        return float(self.on(np.array([date]), life)[0])


def rates_on(rates: Series | float, dates: Ints) -> Floats:
    """The rate known on each date, from a history or one rate for all; NaN where it is too old."""
    return rates.on(dates, PRICE_LIFE) if isinstance(rates, Series) else np.full(len(dates), rates)


def iso_date(date: int) -> str:
    return str(np.datetime64(int(date), "D"))


def month_ends(start: int, end: int) -> Ints:
    """The last days of the months from `start` to `end`, closed by `end` itself."""
    first, last = (np.datetime64(day, "D").astype("datetime64[M]") for day in (start, end))
    months = np.arange(first, last) + np.timedelta64(1, "M")
    return np.append(months.astype("datetime64[D]").astype(np.int64) - 1, end)


def check_decimal_rates(rates: Floats, periods_a_year: float) -> None:
    """Refuse rates in percent. Those below 1% show themselves by moving far too much."""
    if not len(rates):
        return
    highest = float(np.abs(rates).max())
    typical_move = np.median(np.abs(np.diff(rates))) if len(rates) > 20 else 0.0
    if highest > 0.6 or (highest > 0.1 and typical_move * math.sqrt(periods_a_year) > 0.1):
        raise InputError(say("structural.rates_in_percent", highest=highest, percent=100 * highest))

"""The periods that an estimate observes, and arithmetic on days counted from 1970-01-01."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import say, sentences
from ratingdesk_engine.migration.history import History
from ratingdesk_engine.migration.matrix import check_horizon

DAYS_PER_YEAR = 365.25
MAX_PERIODS = 1500
MAX_WINDOW_YEARS = 200
_NEARLY_WHOLE = 0.9


class Method(Enum):
    COHORT = "cohort"
    DURATION = "duration"
    AALEN_JOHANSEN = "aalen-johansen"


@dataclass(frozen=True)
class Periods:
    """Stretches of time, each from the close of its start day to the close of its end day."""

    starts: Ints
    ends: Ints
    just_missed: int | None = None
    """The last day of a further cohort, if the window holds nearly all of it."""

    @property
    def overlap(self) -> int:
        """The largest number of periods that share a day."""
        begun = np.searchsorted(self.starts, self.ends)
        return int((begun - np.arange(begun.size)).max())


def iso_date(day: int) -> str:
    """A day counted from 1970-01-01 as text, like 2020-12-31."""
    return str(np.datetime64(int(day), "D"))


def observation_periods(
    history: History, method: Method, start: int | None, end: int | None, horizon: float
) -> Periods:
    """The periods that a method observes between `start` and `end`.

    Cohorts start on `start` and its anniversaries, or back to back if the horizon is under a year,
    and only whole periods count. Aalen-Johansen periods run back to back, and the last may be cut
    short. The duration method has one period. `end` defaults to the last record's day; `start` to
    the first year-end of the history, or for the duration method to the first record's day.
    """
    check_horizon(horizon)
    advice = "migration.give_window" if start is None or end is None else "migration.widen_window"
    first_day = int(history.days.min())
    if start is None:
        year_end = days_in_years(calendar_years(np.array([first_day])), 12, 31)[0]
        start = first_day if method is Method.DURATION else int(year_end)
    elif end is not None and end <= start:
        raise InputError(
            say("migration.end_before_start", end=iso_date(end), start=iso_date(start))
        )
    if end is None:
        end = int(history.days.max())
    window = {"start": iso_date(start), "end": iso_date(end)}
    if end - start > MAX_WINDOW_YEARS * DAYS_PER_YEAR:
        raise InputError(say("migration.window_too_long", most=MAX_WINDOW_YEARS, **window))
    if method is Method.DURATION:
        if end <= start:
            raise UndefinedError(say("migration.no_time_passes", **window))
        return Periods(np.array([start]), np.array([end]))

    starts, ends = _schedule(start, end, horizon, yearly=method is Method.COHORT)
    lasting = ends > starts  # a period of about a day can round to none
    starts, ends = starts[lasting], ends[lasting]
    if starts.size == 0 or ends[0] > end:
        fault = say("migration.no_whole_period", count=horizon, **window)
        raise UndefinedError(sentences(fault, say(advice)))
    used = ends <= end if method is Method.COHORT else starts < end
    missed = ends[~used & (end - starts >= _NEARLY_WHOLE * (ends - starts))]
    just_missed = int(missed[0]) if missed.size else None
    return Periods(starts[used], np.minimum(ends[used], end), just_missed)


def years_without_records(history: History, periods: Periods) -> list[int]:
    """The whole calendar years of the periods, after the history's first, in which no record is
    dated.
    """
    first = max(int(history.days.min()), int(periods.starts[0]))
    years = np.arange(*calendar_years(np.array([first, periods.ends[-1] + 1])) + 1)
    edges = days_in_years(years, 1, 1)
    records = np.bincount(np.searchsorted(edges, history.days, "right"), minlength=edges.size + 1)
    return years[:-1][records[1:-1] == 0].tolist()


def _schedule(start: int, end: int, horizon: float, yearly: bool) -> tuple[Ints, Ints]:
    months = 12.0 * horizon
    if round(months) >= 1 and abs(months - round(months)) < 0.05:  # 0.083 means one month
        months = float(round(months))
    step = min(months, 12.0) if yearly else months
    count = (end - start) / DAYS_PER_YEAR * 12.0 / step
    if count > MAX_PERIODS or horizon * DAYS_PER_YEAR < 1.0:
        raise InputError(say("migration.horizon_too_short", horizon=horizon, most=MAX_PERIODS))
    turns = np.arange(max(int(count) + 2, 0), dtype=np.float64)
    keep_month_end = months % 12.0 != 0.0
    return (
        _add_months(start, turns * step, keep_month_end),
        _add_months(start, (turns + months / step) * step, keep_month_end),
    )


def months_later(days: Ints, months: int | Ints, keep_month_end: bool = True) -> Ints:
    """The same day so many months on, or the last of a month that lacks it.

    With `keep_month_end`, a month's last day always gives a month's last day.
    """
    month = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    last = _first_of(month + months + 1) - 1
    same = np.minimum(_first_of(month + months) + days - _first_of(month), last)
    return np.where(days + 1 == _first_of(month + 1), last, same) if keep_month_end else same


def calendar_years(days: Ints) -> Ints:
    """The calendar year of each day counted from 1970-01-01."""
    return days.astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64) + 1970


def days_in_years(years: Ints, month: int | Ints, day: int) -> Ints:
    """That day of the month in each of these years, or the month's last if it is shorter."""
    months = (years - 1970) * 12 + month - 1
    return np.minimum(_first_of(months) + day, _first_of(months + 1)) - 1


def _first_of(months: Ints) -> Ints:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def _add_months(day: int, months: Floats, keep_month_end: bool) -> Ints:
    """The same day of a later month, or that month's last; part of a month is counted in days."""
    whole = np.floor(months + 1e-9).astype(np.int64)
    before, after = (months_later(np.array([day]), n, keep_month_end) for n in (whole, whole + 1))
    return before + np.rint((months - whole) * (after - before)).astype(np.int64)

"""Whether dated ratings are events or snapshots, and the whole years that they cover."""

from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Bools, Ints
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import listed, say
from ratingdesk_engine.migration import snapshots
from ratingdesk_engine.migration.history import History
from ratingdesk_engine.migration.periods import (
    Periods,
    calendar_years,
    days_in_years,
    iso_date,
    months_later,
)
from ratingdesk_udfs.portfolio.rating_rows import RatingRows
from ratingdesk_udfs.portfolio.rules import Layout
from ratingdesk_udfs.portfolio.year_ends import CALENDAR, year_end_text, yearly_snapshots
from ratingdesk_udfs.remedies import set_to, setting

_NEARLY_WHOLE = 330  # days
_ROOM = 366 + 7


@dataclass(frozen=True, eq=False)
class Schedule:
    years: Ints
    periods: Periods
    snapshots: Ints | None
    """The days of all snapshots; None for events."""
    last_day: int
    last_rated_day: int


def schedule_of(records: RatingRows, history: History, is_row: Bools) -> Schedule:
    rules = records.rules
    days = _snapshot_days(records, history)
    last_record = int(history.days[is_row].max(initial=history.days.min()))
    if days is None:
        last_day = last_rated = last_record if rules.history_end is None else rules.history_end
        first_day = history.days[is_row].min(initial=last_record)
        first_year, last_year = calendar_years(np.array([first_day, last_day]))
        years = np.arange(first_year, max(last_year, first_year) + 2)
        ends = days_in_years(years, *(rules.year_end or CALENDAR))
        years, ends = years[ends >= first_day], ends[ends >= first_day]
    else:
        last_day = last_rated = int(days[-1])
        years, ends = yearly_snapshots(days, rules.year_end)
        if ends.size and records.listed:  # a list can tell the outcome of the last snapshot
            years = np.append(years, years[-1] + 1)
            ends = np.append(ends, months_later(ends[-1:], 12))
            last_day = max(last_day, int(ends[-1])) if len(ends) == 2 else last_day
        if rules.history_end is not None:
            last_day = rules.history_end if records.listed else min(rules.history_end, last_day)
            last_rated = min(last_rated, last_day)
    follows = np.diff(years) == 1
    is_whole = follows & (ends[1:] <= last_day)
    if rules.review_year is not None:
        is_whole &= years[1:] <= rules.review_year
    if not is_whole.any():
        raise _no_whole_year(records, days, last_day)
    periods = Periods(ends[:-1][is_whole], ends[1:][is_whole])
    if rules.review_year is not None:
        last_day, last_rated = (min(day, int(periods.ends[-1])) for day in (last_day, last_rated))
    elif not follows.all():
        missing = sorted(set(range(years[0], years[-1])) - set(years.tolist()))
        records.notes.append(say("portfolio.missing_snapshots", years=listed(map(str, missing))))
    is_near = days is None and last_day - periods.ends[-1] >= _NEARLY_WHOLE
    is_listed_later = (
        days is not None and (history.days[~is_row] > periods.ends[-1] + _NEARLY_WHOLE - 60).any()
    )
    if (is_near or is_listed_later) and rules.history_end is None and rules.review_year is None:
        following = iso_date(months_later(periods.ends[-1:], 12)[0])
        records.notes.append(
            say("portfolio.one_more_year", date=following, remedy=set_to("history_end", following))
        )
    return Schedule(years[1:][is_whole], periods, days, last_day, last_rated)


def _snapshot_days(records: RatingRows, history: History) -> Ints | None:
    layout = records.rules.layout
    if layout is Layout.EVENTS:
        return None
    live = history.days[history.states < history.grades]
    if not live.size:
        return None
    if records.reshaped:
        return np.unique(records["date"][records.kept]).astype(np.int64)
    if layout is Layout.SNAPSHOTS or (records.listed and np.ptp(live) == 0):
        return snapshots.snapshot_days(history)
    days = snapshots.full_days(history)
    if snapshots.looks_like_snapshots(history, days) and np.diff(days).min() <= _ROOM:
        return days
    if snapshots.carried_share(history, days) > 0 and snapshots.affirmed_share(history) >= 0.2:
        records.ask("portfolio.possible_snapshots", remedy=set_to("layout", "snapshots"))
    return None


def _no_whole_year(records: RatingRows, days: Ints | None, last_day: int) -> UndefinedError:
    rules = records.rules
    if rules.review_year is not None:
        case, blanks = "review_year", {"year": str(rules.review_year)}
    elif days is not None:
        case, blanks = "snapshots", {"dates": listed(map(iso_date, days), 4)}
    elif rules.year_end is None:
        case, blanks = "calendar", {"date": iso_date(last_day)}
    else:
        case, blanks = "own_end", {"date": iso_date(last_day), "day": year_end_text(rules.year_end)}
    settings = {name: setting(name) for name in ("review_year", "history_end", "year_end")}
    return UndefinedError(
        say(f"portfolio.no_whole_year.{case}", source=records.source, **blanks, **settings)
    )

"""The day on which a portfolio's year ends, and the snapshots that fall on it."""

import re
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Ints
from ratingdesk_engine.migration.periods import calendar_years, days_in_years
from ratingdesk_udfs.kinds.scalars import ScalarKind
from ratingdesk_udfs.reading.dates import as_date, day_if_date
from ratingdesk_udfs.reading.ranges import UnreadableCell
from ratingdesk_udfs.reading.values import as_text, tidy

CALENDAR = (12, 31)
_NEAR = 7  # days; a snapshot is taken on the last working day, or dated the morning after
_MONTHS = "January February March April May June July August September October November December"


class YearEnd(ScalarKind):
    """A day of the year, like `31 March`, `03-31`, `March` or a date, as text like the first."""

    def parse(self, cell: Any) -> str:
        return year_end_text(month_and_day(cell))


def month_and_day(cell: Any) -> tuple[int, int]:
    text = tidy(as_text(cell))
    forms: list[Any] = [cell, f"{text} 2001", f"2001-{text}", f"2001년 {text}", f"{text}/2001"]
    if re.fullmatch(r"\d{1,4}", text):  # a month, or 331 for 31 March
        forms = [f"2001-{text}" if len(text) < 3 else f"2001-{text[:-2]}-{text[-2:]}"]
    for form in forms:
        if (days := day_if_date(form, day_first=None)) is not None:
            day = as_date(days)
            return day.month, 29 if (day.month, day.day) == (2, 28) else day.day
    raise UnreadableCell("portfolio.not_a_year_end")


def year_end_text(year_end: tuple[int, int]) -> str:
    month, day = year_end
    return f"{min(day, 28) if month == 2 else day} {_MONTHS.split()[month - 1]}"


def yearly_snapshots(
    days: Ints, year_end: tuple[int, int] | None, *, from_first: bool = False
) -> tuple[Ints, Ints]:
    """The years that end on one of these days, and those days.

    Without a `year_end` it is December's if two days or all fall there, and otherwise that of the
    last day that has another a year from it, or with `from_first` that of the first.
    """
    if year_end is not None:
        years = np.arange(calendar_years(days)[0] - 1, calendar_years(days)[-1] + 2)
        gaps = np.abs(days - days_in_years(years, *year_end)[:, None])
        near = gaps.min(axis=1) <= _NEAR
        return years[near], days[gaps.argmin(axis=1)[near]]
    own = [(day.month, day.day) for day in map(as_date, days if from_first else days[::-1])]
    choices = [yearly_snapshots(days, each) for each in [CALENDAR, *own[: 1 if from_first else 53]]]
    paired = [each for each in choices if (np.diff(each[0]) == 1).any()]
    is_calendar = choices[0][1][:1].tolist() == days[:1].tolist()
    return paired[0] if paired else choices[0 if is_calendar else 1]

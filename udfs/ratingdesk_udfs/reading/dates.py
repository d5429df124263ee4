"""Dates, as days since 1970-01-01. A year, quarter or month stands for its last day."""

import calendar
import re
from contextvars import ContextVar
from datetime import date, timedelta
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.reading.ranges import Column, UnreadableCell
from ratingdesk_udfs.reading.values import is_blank, is_number, tidy
from ratingdesk_udfs.remedies import use_option

EPOCH = date(1970, 1, 1)
SERIAL_OF_EPOCH = 25569
DAYS_1900_TO_1904 = 1462
FIRST_YEAR, LAST_YEAR = 1900, 2200
LAST_SERIAL = 109_939  # 2200-12-31
SERIAL_OF_1960 = 21_916
SERIAL_OF_DAY_ZERO = {1900: 0, 1904: DAYS_1900_TO_1904, 1960: SERIAL_OF_1960, 1970: SERIAL_OF_EPOCH}
# Counted from 1960, as SAS and Stata count, these are 1990 to 2034; as serials, 1929 to 1974.
_DAYS_FROM_1960 = (10_958, 27_394)
_LATEST_CODED_YEAR = 1931  # of the serial number 9999, in either date system

counts_from_1904: ContextVar[bool] = ContextVar("counts_from_1904", default=False)

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_TIME = re.compile(
    r"(?:[t ]|, |(?<=[a-z]{3}\d\d):|(?<=\d{4}):)(?:(?:오전|오후) )?\d{1,2}:\d{2}(?::\d{2}(?:[.,:]\d+)?)?"
    r" ?(?:[ap]m)? ?(?:z|utc|gmt|kst|[+-]\d{2}(?::?\d{2})?)?$"
    r"|[ -]\d{2}\.\d{2}\.\d{2}(?:\.\d+)?(?: [ap]m)?$"  # as Db2 and Oracle write it
)
_TIMESTAMP = re.compile(r"(\d{8})[t ]?(?:[01]\d|2[0-3])[0-5]\d(?:[0-5]\d(?:\.?\d{3,6})?)?z?")
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-./년m] ?(\d{1,2}) ?(?:[-./월] ?(?:(\d{1,2}) ?[일.]?)?)?")
_YEAR_LAST = re.compile(r"(\d{1,2}) ?[-./] ?(\d{1,2}) ?[-./] ?(\d{4})")
_SHORT_YEAR = re.compile(r"\d{1,2}[-./]\d{1,2}[-./]\d{1,2}")
_YEAR = re.compile(r"(?:fy ?)?(\d{4}) ?년?")
_QUARTERS = (
    re.compile(r"q(?P<quarter>[1-4])[ /-]?(?P<year>\d{4})"),
    re.compile(r"(?P<year>\d{4})년?[ ./-]?(?:q|(?=[1-4](?:q|분기)))(?P<quarter>[1-4])(?:q|분기)?"),
)
_NAMED_MONTHS = (
    re.compile(r"(?P<day>\d{1,2})\.?[ /-]?(?P<month>[a-z]{3,9})\.?,?[ /-]?(?P<year>\d{4}|\d{2})"),
    re.compile(r"(?P<month>[a-z]{3,9})\.?[ -](?:(?P<day>\d{1,2}),?[ -])?(?P<year>\d{4})"),
)


def as_date(days: int) -> date:
    return EPOCH + timedelta(days=int(days))


def date_of_serial(serial: float, from_1904: bool) -> date | float:
    """The date in a cell that is formatted as one.

    A year or a PD in it stays the number that a formula sees.
    """
    if not LAST_YEAR < serial < LAST_SERIAL:
        return serial
    return as_date(int(serial) - SERIAL_OF_EPOCH + (DAYS_1900_TO_1904 if from_1904 else 0))


def _days(year: int, month: int, day: int | None = None) -> int:
    if not (FIRST_YEAR <= year <= LAST_YEAR and 1 <= month <= 12):
        raise UnreadableCell("reading.not_a_date")
    last = calendar.monthrange(year, month)[1]
    if day is not None and not 1 <= day <= last:
        raise UnreadableCell("reading.not_in_calendar")
    return (date(year, month, day or last) - EPOCH).days


def _serial_offset() -> int:
    return SERIAL_OF_EPOCH - (DAYS_1900_TO_1904 if counts_from_1904.get() else 0)


def _from_number(number: float) -> int:
    if LAST_YEAR < number < LAST_SERIAL:
        return int(number) - _serial_offset()
    if 1e11 < number < 1e14 and (stamp := _TIMESTAMP.fullmatch(f"{number:.0f}")):
        number = int(stamp[1])
    if not FIRST_YEAR <= number < 1e8 or number != int(number):
        raise UnreadableCell("reading.not_a_date")
    whole = int(number)
    if whole <= LAST_YEAR:
        return _days(whole, 12)
    if whole < 1_000_000:
        return _days(whole // 100, whole % 100)
    return _days(whole // 10_000, whole // 100 % 100, whole % 100)


def _plain(text: str) -> str:
    return _TIME.sub("", tidy(text).lower())


def _from_named_month(match: re.Match[str]) -> int:
    months = [name.startswith(match["month"]) for name in _MONTH_NAMES.split()]
    if not any(months):
        raise UnreadableCell("reading.not_a_date")
    year = int(match["year"])
    if year < 100:
        year += 2000 if year < 30 else 1900  # Excel's own rule
    return _days(year, months.index(True) + 1, int(match["day"]) if match["day"] else None)


def _from_year_last(first: int, second: int, year: int, day_first: bool | None) -> int:
    if day_first is None and first != second and max(first, second) <= 12:
        raise UnreadableCell("reading.day_or_month_first")
    if first > 12 or day_first:
        return _days(year, second, first)
    return _days(year, first, second)


def _from_text(cell: str, day_first: bool | None) -> int:
    text = _plain(cell)
    if match := _YEAR.fullmatch(text):
        return _days(int(match[1]), 12)
    if match := _YEAR_FIRST.fullmatch(text):
        return _days(int(match[1]), int(match[2]), int(match[3]) if match[3] else None)
    if match := _YEAR_LAST.fullmatch(text):
        return _from_year_last(int(match[1]), int(match[2]), int(match[3]), day_first)
    if re.fullmatch(r"[0-9]{5,8}(\.[0-9]+)?", text):
        return _from_number(float(text))
    if match := _TIMESTAMP.fullmatch(text):
        return _from_number(int(match[1]))
    for form in _QUARTERS:
        if match := form.fullmatch(text):
            return _days(int(match["year"]), 3 * int(match["quarter"]))
    for form in _NAMED_MONTHS:
        if match := form.fullmatch(text):
            return _from_named_month(match)
    if _SHORT_YEAR.fullmatch(text):
        raise UnreadableCell("reading.year_unclear")
    raise UnreadableCell("reading.not_a_date")


def parse_date(cell: Any, day_first: bool | None = None) -> int:
    if isinstance(cell, np.datetime64):
        cell = cell.astype("datetime64[D]").item()
    if isinstance(cell, date) and cell == cell:  # pandas' NaT is a date unequal to itself
        return _days(cell.year, cell.month, cell.day)
    if isinstance(cell, str):
        return _from_text(cell, day_first)
    if is_number(cell):
        return _from_number(cell)
    raise UnreadableCell("reading.not_a_date")


def day_if_date(cell: Any, day_first: bool | None = True) -> int | None:
    """The day that the cell names, or None if it names none."""
    try:
        return parse_date(cell, day_first)
    except (UnreadableCell, ValueError, OverflowError):
        return None


def _day_comes_first(column: Column) -> bool | None:
    """The order of day and month that the column's own dates prove, if any."""

    def proven(text: str) -> bool | None:
        match = _YEAR_LAST.fullmatch(_plain(text))
        first, second = (int(match[1]), int(match[2])) if match else (0, 0)
        return first > 12 if min(first, second) <= 12 < max(first, second) else None

    return column.convention(proven, (False, True), "reading.mixed_date_orders")


def _refuse_half_converted(column: Column, days: list[int | None]) -> None:
    """Refuse a column in which a spreadsheet has swapped day and month in some dates.

    Opened with the wrong locale, a file's dates up to the 12th swap day and month; the rest stay
    text.
    """
    converted, texts = [], []
    for number, (cell, day) in enumerate(zip(column.distinct[0], days, strict=True)):
        if day is not None and not isinstance(cell, str):
            converted.append(as_date(day).day)
        elif day is not None and _YEAR_LAST.fullmatch(_plain(cell)):
            texts.append((as_date(day).day, number))
    if len(converted) >= 3 and max(converted) <= 12 and texts and min(texts)[0] > 12:
        raise column.refuse_value(texts[0][1], "reading.day_and_month_swapped")


def _refuse_days_from_1960(column: Column) -> None:
    """Refuse day numbers that seem to count from 1960.

    Day numbers whose latest is half a century old are not a spreadsheet's, but SAS's or Stata's.
    """
    numbers = column.plain_numbers
    if numbers is None:
        filled = (cell for cell in column.distinct[0] if not is_blank(cell))
        if not all(map(is_number, filled)):
            return
        numbers = np.array([cell for cell in column.distinct[0] if is_number(cell)], np.float64)
    latest = np.fmax.reduce(numbers, initial=0.0)
    if _DAYS_FROM_1960[0] <= latest <= _DAYS_FROM_1960[1]:
        days = int(latest) - SERIAL_OF_EPOCH
        raise InputError(
            say(
                "reading.days_from_1960",
                name=column.name,
                latest=latest,
                as_serial=as_date(days),
                from_1960=as_date(days + SERIAL_OF_1960),
                offset=SERIAL_OF_1960,
                remedy=use_option("days_from", 1960),
            )
        )


def read_dates(column: Column) -> Floats:
    """The column as days since 1970-01-01, with NaN for a blank."""
    _refuse_days_from_1960(column)
    serials = column.plain_numbers
    if serials is not None and ((serials > LAST_YEAR) & (serials < LAST_SERIAL)).all():
        return np.floor(serials) - _serial_offset()
    day_first = _day_comes_first(column)
    days = column.parse_distinct(lambda cell: parse_date(cell, day_first))
    if day_first is not None:
        _refuse_half_converted(column, days)
    return np.array(days, dtype=np.float64)[column.distinct[1]]


def read_years(column: Column) -> Floats:
    """The column as calendar years, whether it holds years or dates; NaN for a blank."""
    numbers = column.plain_numbers
    if numbers is not None and (numbers == np.floor(numbers.clip(0, LAST_YEAR))).all():
        return _without_codes(column, numbers)
    _refuse_days_from_1960(column)

    def parse(cell: Any) -> float:
        if is_number(cell) and 0 <= cell <= LAST_YEAR and cell == int(cell):
            return float(cell)
        # The year is the same whichever of day and month comes first.
        match = _YEAR_LAST.fullmatch(_plain(cell)) if isinstance(cell, str) else None
        return float(match[3] if match else as_date(parse_date(cell)).year)

    return _without_codes(column, column.parse_floats(parse))


def _without_codes(column: Column, years: Floats) -> Floats:
    """The years, unless one of them is a code, which is refused.

    Among calendar years, 0 or 9999 is a code, as for a total. The latter would be a day of 1927.
    """
    if np.fmax.reduce(years, initial=0.0) < _LATEST_CODED_YEAR + 1:
        return years
    for row in np.flatnonzero(years <= _LATEST_CODED_YEAR).tolist():
        cell = column.cells[row]
        if is_number(cell) and not FIRST_YEAR <= cell <= LAST_YEAR and cell < 10_000:
            raise column.refuse(row, UnreadableCell("reading.not_a_year"))
    return years

"""What a column looks like, judged by its cells where its heading says nothing."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_udfs.reading.dates import day_if_date
from ratingdesk_udfs.reading.flags import is_default_flag, value_key
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.symbols import (
    DEFAULT_SYMBOLS,
    WITHDRAWN_SYMBOLS,
    agency_symbol,
    symbol_key,
)
from ratingdesk_udfs.reading.values import as_text, is_blank, is_gap_word

_JUDGED = 300
_YEARS = (1950, 2100)
_SERIALS = (30_000, 55_000)  # 1982 to 2050; other numbers are more likely amounts than days
_MOST_GRADES = 30
_NEVER_AS_NUMBERS = frozenset({2_958_465.0, 29_991_231.0, 99_991_231.0})
_NEVER = re.compile(
    r"2958465|[29]9991231|(?:[29]999|1900|1899|000[01])\D\d\d\D\d\d(?:\D.*)?"
    r"|\d\d\W?\w{2,3}\W?(?<=\D)[29]999(?: .*)?"
)
_EXITS = DEFAULT_SYMBOLS | WITHDRAWN_SYMBOLS


def is_missing(cell: Any) -> bool:
    """A blank, a word like `n/a`, or a date that systems write for never, like 9999-12-31."""
    if type(cell) is float:  # a wide table has millions of these, and spelling them is slow
        return cell != cell or cell in _NEVER_AS_NUMBERS
    return is_blank(cell) or is_gap_word(cell) or bool(_NEVER.fullmatch(as_text(cell)))


def day_of(cell: Any) -> int | None:
    """The day that the cell names, if it is plainly a date, a month or a year."""
    key = value_key(cell)
    if isinstance(key, float):
        spans = (_YEARS, _SERIALS, (195_001, 210_012), (19_500_101, 21_001_231))
        if key % 1 or not any(low <= key <= high for low, high in spans):
            return None
    return day_if_date(cell, day_first=False)  # above 12, the first number is the day all the same


def is_year(cell: Any) -> bool:
    key = value_key(cell)
    key = value_key(key.removeprefix("fy").removesuffix("년")) if isinstance(key, str) else key
    return isinstance(key, float) and _YEARS[0] <= key <= _YEARS[1] and key.is_integer()


@dataclass(frozen=True, eq=False)
class ColumnProfile:
    """A column's different values, and what kind of thing they are."""

    column: Column

    @cached_property
    def _is_value(self) -> list[bool]:
        return [not is_missing(cell) for cell in self.column.distinct[0]]

    @cached_property
    def values(self) -> list[Any]:
        """The different cells that are not blank."""
        return [c for c, kept in zip(self.column.distinct[0], self._is_value, strict=True) if kept]

    @cached_property
    def codes(self) -> Ints:
        """For each row a number for its value, or -1 for a blank."""
        numbers = np.where(self._is_value, np.cumsum(self._is_value) - 1, -1)
        return numbers[self.column.distinct[1]]

    @cached_property
    def numbers(self) -> Floats | None:
        """The different values, if all are numbers."""
        keys = [value_key(cell) for cell in self.values[:_JUDGED]]
        return np.array(keys) if keys and all(isinstance(key, float) for key in keys) else None

    @property
    def filled_share(self) -> float:
        return float(np.mean(self.codes >= 0))

    def _all(self, test: Callable[[Any], bool], share: float = 1.0) -> bool:
        judged = self.values[:_JUDGED]
        return bool(judged) and sum(map(test, judged)) >= share * len(judged)

    @property
    def like_years(self) -> bool:
        return self._all(is_year)

    @cached_property
    def like_dates(self) -> bool:
        """Dates or years, but for a few placeholders."""
        return self._all(lambda cell: day_of(cell) is not None, 0.9 if self.numbers is None else 1)

    @property
    def like_labels(self) -> bool:
        """Text or whole numbers, as identifiers are."""
        numbers = self.numbers
        return numbers is None or (bool(np.isfinite(numbers).all()) and not (numbers % 1).any())

    @property
    def like_counts(self) -> bool:
        numbers = self.numbers
        is_whole = numbers is not None and self.like_labels and numbers.min() >= 0
        return is_whole and not (self.like_flags or self.like_dates)

    @property
    def like_flags(self) -> bool:
        """Yes and no in any words, or a lone mark among blanks."""
        if len(self.values) == 1:
            return self.filled_share < 0.5
        marks = all(isinstance(cell, str) and len(cell.strip()) == 1 for cell in self.values[:3])
        return len(self.values) == 2 and (marks or self._all(is_default_flag))

    @property
    def like_pds(self) -> bool:
        numbers = self.numbers
        return (
            numbers is not None and not self.like_labels and 0 <= min(numbers) <= max(numbers) <= 1
        )

    @property
    def like_grades(self) -> bool:
        if self.numbers is not None:
            return self.like_counts and self.numbers.max() <= _MOST_GRADES
        return self.holds_default_symbol or self._all(lambda cell: bool(agency_symbol(cell)), 0.6)

    @property
    def holds_default_symbol(self) -> bool:
        """Grades, of which some mean default."""
        live = [cell for cell in self.values[:_JUDGED] if symbol_key(cell) not in _EXITS]
        is_grade = (agency_symbol(cell) or isinstance(symbol_key(cell), float) for cell in live)
        has_default = any(symbol_key(cell) in DEFAULT_SYMBOLS for cell in self.values[:_JUDGED])
        return has_default and len(live) > 1 and all(is_grade)

    @property
    def likely_role(self) -> str | None:
        """The role to offer for this column in a message."""
        if self.like_dates:
            return (
                "default_date" if self.filled_share < 0.5 else "year" if self.like_years else "date"
            )
        tests = {"default": self.like_flags, "grade": self.like_grades, "pd": self.like_pds}
        if role := next((role for role, passes in tests.items() if passes), None):
            return role
        return "id" if self.numbers is None and len(self.values) > _MOST_GRADES else None

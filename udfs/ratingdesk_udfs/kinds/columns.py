"""Arguments that are a column of data. All such arguments of a function are read row by row together."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.reading.dates import FIRST_YEAR, LAST_YEAR, day_if_date, read_dates, read_years
from ratingdesk_udfs.reading.flags import is_default_flag, read_default_flags
from ratingdesk_udfs.reading.labels import BLANK, Labels, read_labels
from ratingdesk_udfs.reading.numbers import number_in_text, read_numbers
from ratingdesk_udfs.reading.ranges import Column, UnreadableCell
from ratingdesk_udfs.reading.scales import Grades, Label, Scale, ScaleChoice, is_rating, scale_for
from ratingdesk_udfs.reading.symbols import agency_symbol, symbol_key
from ratingdesk_udfs.reading.values import is_blank, is_wording

MAX_GROUPS = 1_000
NO_DATE = np.iinfo(np.int64).min
COUNT = Number(at_least=0, at_most=1e12, whole=True)


@dataclass(frozen=True, eq=False)
class Neighbours:
    """What a column's kind may know of the function's other arguments."""

    columns: dict[str, tuple["ColumnKind", Column]]
    choice: ScaleChoice = None

    @cached_property
    def scale(self) -> Scale:
        graded = [column for kind, column in self.columns.values() if isinstance(kind, GradeColumn)]
        return scale_for(graded, self.choice)


@dataclass(frozen=True, kw_only=True)
class ColumnKind(ABC):
    keep_blanks: bool = False
    """Keep the rows in which this column is blank, as NaN, BLANK or NO_DATE."""
    repeats: bool = False
    """A single cell stands for every row."""

    @abstractmethod
    def read(self, column: Column, neighbours: Neighbours) -> tuple[Any, Bools]:
        """The values, which must allow selection by a mask, and which of them are blank."""

    def has_heading(self, column: Column, neighbours: Neighbours) -> bool | None:
        """Whether the first cell, which is not blank, is a heading; None if it could be either."""
        first = column.cells[0]
        return is_wording(first) and number_in_text(first) is None


@dataclass(frozen=True)
class NumberColumn(ColumnKind):
    """Floats that obey a rule."""

    rule: Number = field(default_factory=Number)
    gap_words: bool = False
    """`n/a`, `?` and the like count as blank."""
    dash_is_zero: bool = False

    def read(self, column: Column, neighbours: Neighbours) -> tuple[Floats, Bools]:
        values = read_numbers(column, gap_words=self.gap_words, dash_is_zero=self.dash_is_zero)
        broken = self.rule.broken_by(values)
        if broken.any():
            index = int(broken.argmax())
            raise column.refuse(index, self.rule.complaint(values[index]))
        return values, np.isnan(values)


def _is_array(column: Column, kinds: str) -> bool:
    """Whether the cells are a typed array, for which one look can stand in for several checks."""
    return isinstance(column.cells, np.ndarray) and column.cells.dtype.kind in kinds


def _are_flags(values: Any) -> bool:
    pieces = np.array_split(values, 1 + len(values) // 65_536)  # each is fetched from memory once
    return all(((piece == 0) | (piece == 1)).all() for piece in pieces)


def _none_blank(column: Column) -> Bools:
    return np.zeros(len(column), dtype=np.bool_)


@dataclass(frozen=True)
class DefaultsColumn(ColumnKind):
    """Flags as 0.0 and 1.0; or counts, when the function is also given `obligors`."""

    keep_type: bool = field(default=False, kw_only=True)
    """An array of flags is passed on in its own type, for a method that is quicker than a copy."""

    def read(self, column: Column, neighbours: Neighbours) -> tuple[Floats, Bools]:
        if "obligors" not in neighbours.columns:
            if _is_array(column, "b") or (_is_array(column, "fiu") and _are_flags(column.cells)):
                flags = (
                    column.cells if self.keep_type else column.cells.astype(np.float64, copy=False)
                )
                return flags, _none_blank(column)
            flags = read_default_flags(column, say("cells.counts_need_obligors"))
            return flags, np.isnan(flags)
        counts, blank = NumberColumn(COUNT, dash_is_zero=True).read(column, neighbours)
        kind, other = neighbours.columns["obligors"]
        obligors, _ = kind.read(other, neighbours)
        if (counts > obligors).any():
            index = int((counts > obligors).argmax())
            raise column.refuse(
                index, UnreadableCell("cells.more_than_obligors", obligors=obligors[index])
            )
        return counts, blank

    def has_heading(self, column: Column, neighbours: Neighbours) -> bool | None:
        first = column.cells[0]
        if isinstance(first, str) and is_default_flag(first) and is_wording(first):
            # "Default" heads a column of ones and zeros, but is data among other words.
            below = [cell for cell in column.cells[1:200] if not is_blank(cell)]
            if below and not any(map(is_wording, below)):
                return True
            return None
        return super().has_heading(column, neighbours)


@dataclass(frozen=True)
class DateColumn(ColumnKind):
    """Days since 1970-01-01, as int64."""

    def read(self, column: Column, neighbours: Neighbours) -> tuple[Any, Bools]:
        return _whole(read_dates(column))

    def has_heading(self, column: Column, neighbours: Neighbours) -> bool | None:
        first = column.cells[0]
        return is_wording(first) and day_if_date(first) is None and not first.strip()[0].isdigit()


@dataclass(frozen=True)
class YearColumn(DateColumn):
    """Calendar years as int64, from years or from dates."""

    def read(self, column: Column, neighbours: Neighbours) -> tuple[Any, Bools]:
        return _whole(read_years(column))


def _whole(values: Floats) -> tuple[Any, Bools]:
    blank = np.isnan(values)
    return np.where(blank, float(NO_DATE), values).astype(np.int64), blank


@dataclass(frozen=True)
class IdColumn(ColumnKind):
    """`Labels` for any number of obligors. Case matters."""

    def read(self, column: Column, neighbours: Neighbours) -> tuple[Labels, Bools]:
        labels = read_labels(column)
        return labels, labels.codes == BLANK

    def has_heading(self, column: Column, neighbours: Neighbours) -> bool | None:
        return None


@dataclass(frozen=True)
class GroupColumn(IdColumn):
    """`Labels` for a few segments. Case does not matter."""

    def read(self, column: Column, neighbours: Neighbours) -> tuple[Labels, Bools]:
        labels = read_labels(column, ignore_case=True)
        if len(labels.names) > MAX_GROUPS:
            raise InputError(
                say(
                    "cells.too_many_groups",
                    name=column.name,
                    values=len(labels.names),
                    limit=MAX_GROUPS,
                )
            )
        return labels, labels.codes == BLANK


@dataclass(frozen=True)
class GradeColumn(ColumnKind):
    """`Grades` on the function's `scale` argument. All its grade columns share one scale."""

    exits: bool = False
    """Default and withdrawn are states beyond the grades. If not, default is the worst grade."""

    def read(self, column: Column, neighbours: Neighbours) -> tuple[Grades, Bools]:
        scale = neighbours.scale
        codes = scale.codes(column)
        if not self.exits:
            scale = _without_exits(scale, neighbours)
        return Grades(codes, scale), codes == BLANK

    def has_heading(self, column: Column, neighbours: Neighbours) -> bool | None:
        first = column.cells[0]
        if _is_year(first):
            below = [cell for cell in column.cells[1:200] if not is_blank(cell)]
            return bool(below) and not any(map(_is_large, below))
        return is_wording(first) and not is_rating(first, neighbours.choice)


def _is_year(cell: Any) -> bool:
    key = symbol_key(cell)
    return isinstance(key, float) and FIRST_YEAR <= key <= LAST_YEAR and key.is_integer()


def _is_large(cell: Any) -> bool:
    key = symbol_key(cell)
    return isinstance(key, float) and key > 200


def _without_exits(scale: Scale, neighbours: Neighbours) -> Scale:
    defaulted = False
    for kind, column in neighbours.columns.values():
        if isinstance(kind, GradeColumn):
            codes = column.parse_distinct(scale.code)
            if scale.withdrawn in codes:
                raise column.refuse_value(codes.index(scale.withdrawn), "cells.not_rated")
            defaulted |= scale.default in codes
    return Scale(scale.labels[:-1], scale.by_symbol) if defaulted else scale


@dataclass(frozen=True, eq=False)
class Scores:
    """A score for each row. Ratings become ranks from 1, the best, and keep their labels."""

    values: Floats
    grades: tuple[Label, ...] | None = None

    def __getitem__(self, rows: Bools) -> "Scores":
        return Scores(self.values[rows], self.grades)

    def label(self, value: float) -> Label:
        return value if self.grades is None else self.grades[int(value) - 1]


@dataclass(frozen=True)
class ScoreColumn(ColumnKind):
    """`Scores`, from numbers or from ratings."""

    keep_type: bool = field(default=False, kw_only=True)
    """An array of grade numbers is passed on as integers, as for `DefaultsColumn`."""

    def read(self, column: Column, neighbours: Neighbours) -> tuple[Scores, Bools]:
        if (
            neighbours.choice is None
            and self.keep_type
            and _is_array(column, "i")
            and column.cells.min(initial=0) >= 0
        ):
            return Scores(column.cells), _none_blank(column)
        if neighbours.choice is None and _is_array(column, "f") and np.isfinite(column.cells).all():
            return Scores(column.cells.astype(np.float64, copy=False)), _none_blank(column)
        if neighbours.choice is None and not self._holds_symbols(column):
            values = read_numbers(column)
            return Scores(values), np.isnan(values)
        alone = Neighbours({column.name: (GradeColumn(), column)}, neighbours.choice)
        grades, blank = GradeColumn().read(column, alone)
        return Scores((grades.codes + 1).astype(np.float64), grades.scale.grades), blank

    @staticmethod
    def _holds_symbols(column: Column) -> bool:
        if column.plain_numbers is not None:
            return False
        top = column.part(0, 5_000).distinct[0]
        sample = top if len(top) >= 200 else column.distinct[0]
        filled = [cell for cell in sample[:200] if not is_blank(cell)]
        words = [cell for cell in filled if is_wording(cell) and number_in_text(cell) is None]
        return 2 * len(words) > len(filled) or any(agency_symbol(cell) for cell in words)

    def has_heading(self, column: Column, neighbours: Neighbours) -> bool | None:
        first = column.cells[0]
        if _is_year(first):
            # Above large scores it may be one of them, and the other columns decide.
            return GradeColumn().has_heading(column, neighbours) or None
        return is_wording(first) and not is_rating(first, neighbours.choice)

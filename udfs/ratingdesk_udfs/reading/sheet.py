"""A sheet of raw cells, held by column: a full sheet as Python objects would take gigabytes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.errors import NA, DeferredError
from ratingdesk_udfs.reading.limits import check_extent
from ratingdesk_udfs.reading.ranges import Grid, located

Cells = NDArray[Any]
"""A column of raw cells: float64 if all are numbers, else objects with None for a blank."""

WITH_COMMA, WITH_EXPONENT = 32, 64
NO_SAVED_VALUE = DeferredError(NA, "reading.no_saved_value")


def column_letters(index: int) -> str:
    """`A` for 0 and `AA` for 26."""
    rest, last = divmod(index, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def no_saved_value(place: str, row: int, column: int) -> InputError:
    """The refusal of a sheet's cell that holds `NO_SAVED_VALUE`."""
    cell = f"{column_letters(column)}{row + 1}"
    return InputError(say("reading.at_cell", place=place, cell=cell, reason=NO_SAVED_VALUE.message))


def objects(cells: Sequence[Any]) -> Cells:
    return np.fromiter(cells, dtype=object, count=len(cells))


def spell_number(number: float, form: int) -> str:
    """`form` is the number of decimals, plus WITH_COMMA and WITH_EXPONENT where they apply."""
    text = f"{number:.{form % WITH_COMMA}{'E' if form & WITH_EXPONENT else 'f'}}"
    return text.replace(".", ",") if form & WITH_COMMA else text


@dataclass(frozen=True, eq=False)
class Spellings:
    """How the numbers in a column of a text file were written."""

    forms: NDArray[Any]
    """For each row a form as `spell_number` takes it; or -1 for `texts[0]`, -2 for the next, ..."""
    texts: list[str]

    def spell(self, cell: Any, form: int) -> Any:
        if form < 0:
            return self.texts[-form - 1]
        if not isinstance(cell, float):
            return cell
        return spell_number(cell, 0 if form == 1 and cell.is_integer() else form)


@dataclass(frozen=True, eq=False)
class StoredColumn:
    """A cell is its number, or where that is NaN `others[code]`. `others[0]` is None, the blank."""

    numbers: Floats
    codes: NDArray[np.signedinteger[Any]]
    others: Cells
    spellings: Spellings | None = None
    """Only a text file's columns with numbers have them."""

    @cached_property
    def filled(self) -> Bools:
        filled = ~np.isnan(self.numbers) | (self.codes > 0)
        return np.broadcast_to(True, filled.shape) if filled.all() else filled

    @cached_property
    def holds_numbers(self) -> bool:
        return not np.isnan(self.numbers).all()

    @cached_property
    def is_empty(self) -> bool:
        return not (self.codes.any() or self.holds_numbers)

    def take(self, rows: Ints | slice) -> Cells:
        numbers = self.numbers[rows]
        is_number = ~np.isnan(numbers)
        if is_number.all():
            return numbers
        cells = self.others[self.codes[rows]]
        cells[is_number] = numbers[is_number]
        return cells

    def distinct(self, rows: Ints | slice, *, as_written: bool = False) -> tuple[list[Any], Ints]:
        """The different cells of these rows in order of appearance, and each row's index among them."""
        import pandas as pd

        cells, keys = self.others, self.codes[rows]
        if self.holds_numbers:
            places, values = pd.factorize(self.numbers[rows])
            keys = np.where(places >= 0, places + len(cells), keys)
            cells = np.append(cells, values.astype(object))
        places, used = pd.factorize(keys)
        if not as_written or self.spellings is None:
            return cells[used].tolist(), places.astype(np.int64, copy=False)
        forms = self.spellings.forms[rows]
        lowest = int(forms.min(initial=0))
        span = int(forms.max(initial=0)) - lowest + 1
        places, pairs = pd.factorize(places * span - lowest + forms)
        spelled = cells[used[pairs // span]], (pairs % span + lowest).tolist()
        index: dict[Any, int] = {}
        merged = [
            index.setdefault(text, len(index)) for text in map(self.spellings.spell, *spelled)
        ]
        return list(index), np.array(merged, dtype=np.int64)[places]

    def as_written(self, rows: Ints) -> Cells:
        """Like `take`, but a text file's numbers are text: `1.1` and `1.10` differ, and `7.0` is `7`."""
        if self.spellings is None:
            return self.take(rows)
        cells, places = self.distinct(rows, as_written=True)
        return objects(cells)[places]

    def holds(self, test: Callable[[Any], bool], rows: Ints) -> Bools:
        """Which of these rows hold something other than a number that passes the test."""
        codes = self.codes[rows]
        used = np.zeros(len(self.others), dtype=np.bool_)
        used[codes] = True
        used[0] = False
        used[used] = [test(cell) for cell in self.others[used]]
        return used[codes]


def blank_column(height: int) -> StoredColumn:
    """An empty column, which takes no memory."""
    numbers, codes = np.broadcast_to(np.nan, height), np.broadcast_to(np.int32(0), height)
    return StoredColumn(numbers, codes, objects([None]))


@dataclass(frozen=True, eq=False)
class Sheet:
    """The cells from A1 on. Rows and columns count from 0."""

    name: str
    columns: tuple[StoredColumn, ...]
    row_lengths: NDArray[Any] | None = None
    """For a text file, the number of cells written in each row."""
    ends_in_mid_line: bool = False
    strays: tuple[tuple[int, int, Any], ...] = ()
    """The row, column and value of each lone cell far below all others. The columns leave it out."""

    @property
    def height(self) -> int:
        return len(self.columns[0].numbers) if self.columns else 0

    @property
    def width(self) -> int:
        return len(self.columns)

    @cached_property
    def used_columns(self) -> list[StoredColumn]:
        return [column for column in self.columns if not column.is_empty]

    @cached_property
    def filled_per_row(self) -> Ints:
        counts = np.zeros(self.height, dtype=np.int64)
        for column in self.used_columns:
            counts += column.filled
        return counts

    def has_numbers(self, rows: Ints) -> Bools:
        found = np.zeros(rows.size, dtype=np.bool_)
        for column in self.used_columns:
            found |= ~np.isnan(column.numbers[rows])
        return found

    def rows(self, rows: Ints | slice, columns: slice = slice(None)) -> Grid:
        height = len(range(self.height)[rows]) if isinstance(rows, slice) else rows.size
        check_extent(located("sheet", sheet=self.name), height, len(self.columns[columns]))
        cells = [column.take(rows).tolist() for column in self.columns[columns]]
        return [list(row) for row in zip(*cells, strict=True)]

    def grid(self) -> Grid:
        """All cells as rows of Python values, which suits a small sheet."""
        return self.rows(slice(None))

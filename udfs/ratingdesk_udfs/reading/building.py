"""Collecting the cells of a workbook or a DataFrame into a `Sheet`."""

from collections import Counter
from collections.abc import Container, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import count, filterfalse, repeat
from typing import TYPE_CHECKING, Any

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_udfs.errors import CellError
from ratingdesk_udfs.reading.limits import check_extent
from ratingdesk_udfs.reading.ranges import located
from ratingdesk_udfs.reading.sheet import Sheet, Spellings, StoredColumn, blank_column, objects
from ratingdesk_udfs.reading.values import is_blank

if TYPE_CHECKING:
    import pandas as pd

_EXACT_WHOLE = 10**15
_STRAY_GAP = 10_000
_MAX_STRAYS = 20


class _GrowingColumn:
    def __init__(self) -> None:
        self.numbers = np.empty(0)
        self.codes = np.empty(0, dtype=np.int32)
        self.others: list[Any] = [None]
        self._code_of: dict[Any, int] = {}

    def reach(self, height: int) -> None:
        if height > self.numbers.size:
            self.resize(max(height, self.numbers.size * 5 // 4))

    def resize(self, height: int) -> None:
        more = max(0, height - self.numbers.size)
        self.numbers = np.concatenate([self.numbers[:height], np.full(more, np.nan)])
        self.codes = np.concatenate([self.codes[:height], np.zeros(more, dtype=np.int32)])

    def codes_of(self, cells: Sequence[Any]) -> list[int]:
        known = self._code_of
        new = [cell for cell in dict.fromkeys(cells) if cell not in known]
        known.update(zip(new, repeat(0)))
        filled = list(filterfalse(is_blank, new))
        known.update(zip(filled, count(len(self.others))))
        self.others += filled
        return list(map(known.__getitem__, cells))


class SheetBuilder:
    """Takes cells in any order. Empty columns, and the empty rows above a stray cell, cost nothing."""

    def __init__(self, file_name: str, name: str) -> None:
        self._name = name
        self._place = located("sheet_of_file", file=file_name, sheet=name)
        self._columns: dict[int, _GrowingColumn] = {}
        self._height = 0
        self._far: dict[tuple[int, int], Any] | None = {}
        """Cells far below the others, by row and column; None once they are too many to be strays."""

    def reserve(self, column: int, height: int) -> _GrowingColumn:
        """The column, with room for this many rows, if the limits allow."""
        if column not in self._columns:
            self._columns[column] = _GrowingColumn()
        self._height = max(self._height, height)
        check_extent(self._place, self._height, column + 1, filled=len(self._columns))
        self._columns[column].reach(height)
        return self._columns[column]

    def put_numbers(self, column: int, rows: Ints, numbers: Floats) -> None:
        if near := self._set_far_cells_aside(column, rows, numbers):
            self.reserve(column, int(rows[:near].max()) + 1).numbers[rows[:near]] = numbers[:near]

    def put_others(self, column: int, rows: Ints, cells: Sequence[Any]) -> None:
        if near := self._set_far_cells_aside(column, rows, cells):
            target = self.reserve(column, int(rows[:near].max()) + 1)
            target.numbers[rows[:near]] = np.nan
            target.codes[rows[:near]] = target.codes_of(cells[:near])

    def _set_far_cells_aside(self, column: int, rows: Ints, cells: Sequence[Any] | Floats) -> int:
        """Returns how many of the cells, counted from the first, are to be stored now."""
        if self._far is None or rows.max(initial=0) < self._height + _STRAY_GAP:
            return rows.size
        reached = np.maximum.accumulate(np.append(self._height, rows))
        near = int(np.append(np.diff(reached) >= _STRAY_GAP, True).argmax())
        if len(self._far) + rows.size - near > _MAX_STRAYS:
            self._store_far_cells()
            return rows.size
        for row, cell in zip(rows[near:].tolist(), cells[near:], strict=True):
            self._far[row, column] = float(cell) if isinstance(cell, float) else cell
        return near

    def _store_far_cells(self, strays: Container[tuple[int, int]] = ()) -> None:
        far, self._far = self._far or {}, None
        for (row, column), cell in far.items():
            if (row, column) not in strays:
                self.put_cells(column, np.array([row]), [cell])

    def put_cells(self, column: int, rows: Ints, cells: Sequence[Any]) -> None:
        values = objects(cells)
        is_number = np.array([type(cell) in (float, int) for cell in cells])
        is_other = ~is_number & (values != "")
        if is_number.any():
            self.put_numbers(column, rows[is_number], values[is_number].astype(np.float64))
        if is_other.any():
            self.put_others(column, rows[is_other], values[is_other].tolist())

    def copy_down(self, column: int, top: int, bottom: int) -> None:
        """Repeat a cell, as for a year that is merged over the rows of its grades."""
        if column in self._columns and top + 1 < min(bottom, self._height):
            target = self.reserve(column, min(bottom, self._height))
            target.numbers[top:bottom] = target.numbers[top]
            target.codes[top:bottom] = target.codes[top]

    def finish(self) -> Sheet:
        def stored(column: _GrowingColumn) -> StoredColumn:
            column.resize(self._height)
            return StoredColumn(column.numbers, column.codes, objects(column.others))

        far = self._far or {}
        in_row = Counter(row for row, _ in far)
        lowest = max([self._height, *(row for row, cells in in_row.items() if cells > 1)])
        strays = {place: cell for place, cell in far.items() if place[0] >= lowest + _STRAY_GAP}
        strays = strays if lowest else {}
        self._store_far_cells(strays)
        empty = blank_column(self._height)
        width = max(self._columns, default=-1) + 1
        columns = [self._columns.pop(index, None) for index in range(width)]
        return Sheet(
            self._name,
            tuple(stored(column) if column else empty for column in columns),
            strays=tuple((*at, strays[at]) for at in sorted(strays) if not is_blank(strays[at])),
        )


def sheet_of_frame(name: str, frame: "pd.DataFrame") -> Sheet:
    """A sheet with the frame's column names in its first row. The index is left out."""
    return Sheet(name, tuple(column_of_series(*item) for item in frame.items()))


def column_of_series(heading: Any, series: "pd.Series[Any]") -> StoredColumn:
    """The heading above the values, without making an object for each row."""
    import pandas as pd

    height = len(series) + 1
    codes = np.zeros(height, dtype=np.int32)
    cells = [None, _plain_cell(heading)]
    kind = series.dtype.kind
    if kind == "M":
        series = series.dt.normalize()
    elif kind == "f" and getattr(series.dtype, "itemsize", 8) < 8:
        # Widened as it stands, a PD of 0.005 in single precision would be 0.004999999888.
        places, singles = pd.factorize(series.to_numpy(np.float32, na_value=np.nan))
        series = pd.Series(np.append(singles.astype(str).astype(np.float64), np.nan)[places])
    if kind == "f" or (kind in "iu" and not (series.abs() >= _EXACT_WHOLE).any()):
        numbers = np.append(np.nan, series.to_numpy(np.float64, na_value=np.nan))
        codes[0] = 1
        if isinstance(cells[1], float):
            numbers[0], codes[0] = cells.pop(), 0
        return StoredColumn(numbers, codes, objects(cells))
    try:
        places, values = pd.factorize(series)
    except TypeError:  # lists or records in the cells
        places, values = pd.factorize(series.map(str, na_action="ignore"))
    codes[0], codes[1:] = 1, places + 2
    codes[1:][places < 0] = 0
    return column_of_codes(codes, cells + [_plain_cell(value) for value in values.tolist()])


def column_of_codes(
    codes: Any,
    cells: Sequence[Any],
    numbers: Floats | None = None,
    spellings: Spellings | None = None,
) -> StoredColumn:
    """The column in which each row holds `cells[code]`, or its entry of `numbers` for code 0."""
    values = np.array([cell if type(cell) is float else np.nan for cell in cells])
    is_other = np.isnan(values) & ~np.fromiter(map(is_blank, cells), np.bool_, len(cells))
    if not np.isnan(values).all():
        numbers = values[codes] if numbers is None else np.where(codes, values[codes], numbers)
    if not is_other[1:].all():
        codes = (np.cumsum(is_other) * is_other).astype(codes.dtype)[codes]
    if numbers is None:
        numbers = np.broadcast_to(np.nan, len(codes))
    return StoredColumn(
        numbers, codes, np.append(objects([None]), objects(cells)[is_other]), spellings
    )


def _plain_cell(value: Any) -> Any:
    """A value of pandas or NumPy as a cell. A whole number too long for a float becomes text."""
    if isinstance(value, np.generic) and not isinstance(value, np.datetime64):
        value = value.item()
    if isinstance(value, str | bool | float | CellError | None):
        return value
    if isinstance(value, int | Decimal):
        number = float(value)
        return str(value) if abs(number) >= _EXACT_WHOLE and value == int(value) else number
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)

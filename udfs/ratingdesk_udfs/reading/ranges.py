"""The shape of an argument: a grid of cells, or one column of them that knows its place."""

from array import array
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, TypeVar

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import language, say, sentences, wording
from ratingdesk_udfs.errors import CellError
from ratingdesk_udfs.reading.values import COM_ERRORS, error_code, is_blank, is_wording, shown

Grid = list[list[Any]]
Parsed = TypeVar("Parsed")

MAX_ROWS = 2_000_000
MAX_CELLS = 50_000_000
NOTE = "Note: "
_MANY_CELLS = 100_000  # from here on, pandas saves more than importing it costs


class UnreadableCell(Exception):
    """What is wrong with one cell: the key of a message that `refusal` completes, and its blanks."""

    def __init__(self, key: str, /, **blanks: Any) -> None:
        super().__init__(key)
        self.key, self.blanks = key, blanks
        self.further: list[str] = []

    def followed_by(self, *further: str) -> "UnreadableCell":
        """The problem with more sentences after its own. Empty ones are passed over."""
        self.further += filter(None, further)
        return self


def located(kind: str, /, **blanks: object) -> str:
    """A place such as `Data, row 3`, from the entry `reading.place.<kind>`.

    It is plain text, and unlike `say` quick enough to be made for every cell.
    """
    return _place_entry(kind, language.get()).format_map(blanks)


@cache
def _place_entry(kind: str, in_language: object) -> str:
    return wording(f"reading.place.{kind}")


def listed_sizes(sizes: Mapping[str, int]) -> str:
    """`pds has 3, defaults has 2`."""
    return ", ".join(say("reading.size", name=name, size=size) for name, size in sizes.items())


def refusal(place: str, cell: Any, problem: UnreadableCell) -> InputError:
    """The error for a cell. The problem's message gets the blanks `place` and `cell` too."""
    message = say(problem.key, place=place, cell=shown(cell), **problem.blanks)
    return InputError(sentences(message, *problem.further) if problem.further else message)


def read_cell(place: str, cell: Any, parse: Callable[[Any], Parsed]) -> Parsed:
    """Parse one cell, or refuse it with its place and value. An error cell is always refused."""
    try:
        return _parse_unless_error(cell, parse)
    except UnreadableCell as problem:
        raise refusal(place, error_code(cell) or cell, problem) from None


def _parse_unless_error(cell: Any, parse: Callable[[Any], Parsed]) -> Parsed:
    if error_code(cell) is None:
        return parse(cell)
    if isinstance(cell, CellError) and cell.message:
        raise UnreadableCell("reading.error_with_reason", reason=cell.message)
    raise UnreadableCell("reading.error_cell")


def is_range(raw: Any) -> bool:
    return isinstance(raw, list | tuple) or (isinstance(raw, np.ndarray) and raw.ndim > 0)


def single_cell(raw: Any) -> tuple[bool, Any]:
    """Whether the argument is one cell, bare or as a range of one, and that cell."""
    while is_range(raw):
        if len(raw) != 1:
            return len(raw) == 0, None
        raw = raw[0]
    return True, raw


class Selection(Grid):
    """Rows of cells that remember how many blank rows and columns were selected beyond them."""

    spare = (0, 0)


def as_grid(name: str, raw: Any) -> Selection:
    """The argument as a rectangle of rows, without the blank rows and columns at its end."""
    if not is_range(raw):
        raw = [[raw]]
    rows = raw.tolist() if isinstance(raw, np.ndarray) else raw
    height = len(rows)
    while height and _is_blank_row(rows[height - 1]):
        height -= 1
    grid = rows[:height]
    if not set(map(type, grid)) <= {list, tuple}:
        grid = [list(row) if is_range(row) else [row] for row in grid]
    selected_width = width = max(map(len, grid), default=0)
    if height > MAX_ROWS or height * width > MAX_CELLS:
        raise InputError(
            say(
                "reading.range_too_large",
                name=name,
                rows=height,
                columns=width,
                most_rows=MAX_ROWS,
                most_cells=MAX_CELLS,
            )
        )
    while width and all(len(row) < width or is_blank(row[width - 1]) for row in grid):
        width -= 1
    if set(map(len, grid)) != {width}:
        grid = [[*row, *[None] * width][:width] for row in grid]
    selection = Selection(map(list, grid))
    selection.spare = len(rows) - height, selected_width - width
    return selection


def _is_blank_row(row: Any) -> bool:
    return all(map(is_blank, row)) if is_range(row) else is_blank(row)


def is_note(row: Sequence[Any]) -> bool:
    """Whether this is one of the remarks that our own tables carry below their last row."""
    return isinstance(row[0], str) and row[0].startswith(NOTE) and all(map(is_blank, row[1:]))


def column_index(letters: str) -> int:
    """0 for A, 26 for AA."""
    index = 0
    for letter in letters.upper():
        index = 26 * index + ord(letter) - ord("A") + 1
    return index - 1


def transposed(grid: Grid) -> Grid:
    return [list(column) for column in zip(*grid, strict=True)]


@dataclass(frozen=True, eq=False)
class Column:
    """One row or column of raw cells."""

    name: str
    cells: Any
    """A list, or a one-dimensional array."""
    first: int = 1
    """The position of `cells[0]` in the range that the user selected."""
    unit: str = "row"
    heading: str = ""
    """As the user wrote it, if the column is one of a table."""

    @classmethod
    def of(cls, name: str, raw: Any) -> "Column":
        if not is_range(raw):
            return cls(name, [raw])
        if len(raw) > MAX_ROWS:
            raise InputError(
                say("reading.column_too_long", name=name, rows=len(raw), limit=MAX_ROWS)
            )
        if len(raw) == 0 or not is_range(raw[0]):
            return cls(name, raw if isinstance(raw, np.ndarray) else list(raw))
        if len(raw) == 1 and len(raw[0]) > 1:
            return cls(name, list(raw[0]), unit="column")
        if isinstance(raw, np.ndarray) and raw.shape[1:] == (1,):
            return cls(name, raw[:, 0])
        try:
            return cls(name, [cell for (cell,) in raw])
        except (TypeError, ValueError):
            raise InputError(
                say("reading.block_for_column", name=name, rows=len(raw), columns=len(raw[0]))
            ) from None

    def __len__(self) -> int:
        return len(self.cells)

    def part(self, start: int, stop: int) -> "Column":
        if start == 0 and stop >= len(self):
            return self
        return replace(self, cells=self.cells[start:stop], first=self.first + start)

    def below_heading(self) -> "Column":
        """A column of numbers without its first cell, if that is a word."""
        return self.part(int(is_wording(self.cells[0])), len(self))

    def filled_length(self) -> int:
        """The length without the blank cells at the end."""
        length = len(self)
        while length and is_blank(self.cells[length - 1]):
            length -= 1
        return length

    def place(self, index: int) -> str:
        return located(self.unit, name=self.name, **{self.unit: self.first + index})

    def refuse(self, index: int, problem: UnreadableCell) -> InputError:
        return refusal(self.place(index), self.cells[index], problem)

    @cached_property
    def plain_numbers(self) -> Floats | None:
        """The cells as floats if every one is a number already, which is the common, fast case."""
        if isinstance(self.cells, np.ndarray) and self.cells.dtype.kind in "fiub":
            values = np.ascontiguousarray(self.cells, dtype=np.float64)
        else:
            try:
                values = np.frombuffer(array("d", self.cells), dtype=np.float64)
            except (TypeError, OverflowError):
                return None
        if values.size and not np.fmin.reduce(values) >= COM_ERRORS.stop:
            suspects = np.flatnonzero((values >= COM_ERRORS.start) & (values < COM_ERRORS.stop))
            if any(error_code(self.cells[index]) for index in suspects):
                return None
        return values

    @cached_property
    def distinct(self) -> tuple[list[Any], Ints]:
        """The different cells in order of appearance, and each cell's index among them."""
        if isinstance(self.cells, np.ndarray) and len(self) > _MANY_CELLS:
            import pandas as pd

            codes, values = pd.factorize(self.cells, use_na_sentinel=False)
            return values.tolist(), codes.astype(np.int64, copy=False)
        cells = self.cells.tolist() if isinstance(self.cells, np.ndarray) else self.cells
        try:
            index = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
        except TypeError:
            raise InputError(say("reading.not_cell_values", name=self.name)) from None
        return list(index), np.fromiter(map(index.__getitem__, cells), np.int64, len(cells))

    def first_holding(self, number: int) -> int:
        """The index of the first cell that holds the distinct value of this number."""
        return int(np.argmax(self.distinct[1] == number))

    def refuse_value(self, number: int, key: str, /, **blanks: Any) -> InputError:
        """The refusal of the first cell that holds the distinct value of this number."""
        return self.refuse(self.first_holding(number), UnreadableCell(key, **blanks))

    def convention(
        self, proven: Callable[[str], Parsed | None], ways: tuple[Parsed, Parsed], key: str
    ) -> Parsed | None:
        """Which of two ways to write a value the column's texts prove, if any. Both are refused."""
        proofs: dict[Parsed, int] = {}
        for number, cell in enumerate(self.distinct[0]):
            if isinstance(cell, str) and (way := proven(cell)) is not None:
                proofs.setdefault(way, number)
        if len(proofs) > 1:
            other = shown(self.distinct[0][proofs[ways[0]]])
            raise self.refuse_value(proofs[ways[1]], key, other=other)
        return next(iter(proofs), None)

    def parse_distinct(self, parse: Callable[[Any], Parsed]) -> list[Parsed | None]:
        """Parse each different cell once; a blank gives None."""
        parsed: list[Parsed | None] = []
        for number, cell in enumerate(self.distinct[0]):
            try:
                parsed.append(None if is_blank(cell) else _parse_unless_error(cell, parse))
            except UnreadableCell as problem:
                place = self.place(self.first_holding(number))
                raise refusal(place, error_code(cell) or cell, problem) from None
        return parsed

    def parse_floats(self, parse: Callable[[Any], float]) -> Floats:
        """Every cell as a float; a blank gives NaN."""
        return np.array(self.parse_distinct(parse), dtype=np.float64)[self.distinct[1]]

"""Evaluating a function for every cell of the ranges given for its single-cell arguments."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import listed, say
from ratingdesk_engine.threads import map_in_threads
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.kinds.scalars import ScalarKind
from ratingdesk_udfs.reading.ranges import (
    Grid,
    UnreadableCell,
    as_grid,
    listed_sizes,
    located,
    read_cell,
    transposed,
)
from ratingdesk_udfs.reading.values import is_blank, is_wording
from ratingdesk_udfs.registry import WorksheetFunction
from ratingdesk_udfs.tables import plain

MAX_RESULTS = 1_048_576
MAX_HEAVY_RESULTS = 100_000
MAX_ROWS_VISITED = 100_000_000
_CELLS_PER_TASK = 8


@dataclass(frozen=True)
class ScalarRange:
    """The range that was given for one single-cell argument."""

    name: str
    kind: ScalarKind
    grid: Grid
    selected: tuple[int, int]
    """Rows and columns as selected, with the blank ones at the end."""
    skipped: int = 0

    @classmethod
    def of(cls, name: str, kind: ScalarKind, raw: Any) -> "ScalarRange":
        grid = as_grid(name, raw) or [[None]]
        width = len(raw[0]) if hasattr(raw[0], "__len__") and not isinstance(raw[0], str) else 1
        return cls(name, kind, grid, (len(raw), max(width, len(grid[0]))))

    def starts_with_heading(self) -> bool:
        first = self.grid[0][0]
        if min(self.selected) > 1 or not is_wording(first):
            return False
        try:
            self.kind.parse(first)
        except UnreadableCell:
            return True
        return False

    def without_heading(self) -> "ScalarRange":
        height, width = self.selected
        if width == 1:
            return ScalarRange(self.name, self.kind, self.grid[1:] or [[None]], (height - 1, 1), 1)
        return ScalarRange(self.name, self.kind, [self.grid[0][1:] or [None]], (1, width - 1), 1)

    def numbers(self, count: int) -> list[Any] | None:
        """The values of a plain run of `count` good numbers, which need no place for a message."""
        cells = [cell for row in self.grid for cell in row]
        if len(cells) != count or set(map(type, cells)) != {float}:
            return None
        try:
            return list(map(self.kind.parse, cells))
        except UnreadableCell:
            return None

    def value(self, row: int, column: int) -> Any:
        height, width = self.selected
        row, column = row if height > 1 else 0, column if width > 1 else 0
        inside = row < len(self.grid) and column < len(self.grid[0])
        cell = self.grid[row][column] if inside else None
        if width == 1:
            place = located("row", name=self.name, row=row + 1 + self.skipped)
        elif height == 1:
            place = located("column", name=self.name, column=column + 1 + self.skipped)
        else:
            place = located("row_and_column", name=self.name, row=row + 1, column=column + 1)
        if is_blank(cell):
            raise UndefinedError(say("cells.blank", place=place))
        return read_cell(place, cell, self.kind.parse)


def _extent(ranges: list[ScalarRange], axis: int) -> int:
    """The number of results along one axis, up to the last one with any input."""
    spanning = [each for each in ranges if each.selected[axis] > 1]
    filled = [len(each.grid[0]) if axis else len(each.grid) for each in spanning]
    if len({each.selected[axis] for each in spanning}) > 1 and len(set(filled)) > 1:
        sizes = listed_sizes({each.name: each.selected[axis] for each in spanning})
        raise InputError(say("cells.columns_differ" if axis else "cells.rows_differ", sizes=sizes))
    return max(filled, default=1)


def _take_off_headings(ranges: list[ScalarRange]) -> tuple[list[ScalarRange], bool]:
    """The ranges without headings, and whether the result needs one to stay level with its inputs."""
    headed = [each.starts_with_heading() for each in ranges]
    one_way = len({each.selected[1] == 1 for each in ranges}) == 1
    if one_way and not all(headed) and len({each.selected for each in ranges}) == 1:
        return ranges, False  # text beside numbers in the first row is a slip in that row
    bare = [
        each.without_heading() if flag else each for each, flag in zip(ranges, headed, strict=True)
    ]
    return bare, one_way and all(headed)


def _most_results(function: WorksheetFunction, data_rows: int) -> int:
    limit = function.most_results or (MAX_HEAVY_RESULTS if function.heavy else MAX_RESULTS)
    # Each result goes through all the data, so a data column given as an option would take hours.
    return min(limit, MAX_ROWS_VISITED // max(data_rows, 10_000)) if data_rows else limit


def broadcast(
    function: WorksheetFunction,
    ranges: list[ScalarRange],
    evaluate: Callable[..., Any],
    data_rows: int,
) -> Grid:
    """A column of inputs gives a column of results; a column and a row give a grid."""
    across = all(each.selected[0] == 1 for each in ranges)
    ranges, headed = _take_off_headings(ranges)
    height, width = _extent(ranges, 0), _extent(ranges, 1)
    if height * width > (limit := _most_results(function, data_rows)):
        raise InputError(
            say(
                "cells.too_many_results",
                names=listed((each.name for each in ranges), len(ranges)),
                results=height * width,
                limit=limit,
                signature=function.signature,
            )
        )
    if function.columns and min(height, width) > 1:
        raise InputError(say("cells.cannot_fill_grid", function=function.name))

    readers = [(each, each.numbers(height * width)) for each in ranges]

    def one(index: int) -> Any:
        values = {}
        for each, numbers in readers:
            values[each.name] = numbers[index] if numbers else each.value(*divmod(index, width))
        return evaluate(**values)

    cells, work = range(height * width), partial(attempt, one)
    results = (
        map_in_threads(work, cells, _CELLS_PER_TASK) if function.heavy else [*map(work, cells)]
    )
    if function.columns:
        return stacked(function.columns, results)
    grid = [list(map(plain, results[row * width : (row + 1) * width])) for row in range(height)]
    if headed and across:
        return transposed([[function.name], *transposed(grid)])
    return [[function.name], *grid] if headed else grid


def stacked(columns: tuple[str, ...], records: list[Any]) -> Grid:
    rows = [[each] * len(columns) if isinstance(each, CellError) else each for each in records]
    return [list(columns), *([plain(cell) for cell in row] for row in rows)]

"""The one header finder: which rows of a sheet hold its headings, and what stands above them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ratingdesk_udfs.reading.flags import is_default_flag
from ratingdesk_udfs.reading.header_rows import Rows, header_rows, merged_headings, period_columns
from ratingdesk_udfs.reading.sheet import Sheet
from ratingdesk_udfs.reading.units import Unit
from ratingdesk_udfs.reading.values import error_code, is_gap_word, is_wording
from ratingdesk_udfs.reading.vocabulary import heading_keys, heading_text, known_keys

SEARCHED_ROWS = 100


@dataclass(frozen=True)
class Header:
    rows: range
    """The rows that the headings take, from 0. Empty, at the first row of data, if there are none."""
    headings: list[str]
    """One for each column of the sheet, empty where there is none."""
    levels: list[tuple[str, ...]]
    """Each column's texts in the rows of the header, from the top."""
    units: Mapping[int, Unit] = field(default_factory=dict)
    """By column, as its heading or a row of units names them."""
    title: str = ""
    """The text above the header."""

    @property
    def first_data_row(self) -> int:
        return self.rows.stop


def find_header(sheet: Sheet, keys: Collection[str]) -> Header:
    """The header around the first row that has the most of these keys among its headings.

    If no row has any, the shape of the top row decides, and then the whole vocabulary. Without
    keys, the vocabulary comes first for a row that has two of its headings.
    """
    filled = np.flatnonzero(sheet.filled_per_row)[:SEARCHED_ROWS]
    every_row = dict(zip(filled.tolist(), sheet.rows(filled), strict=True))
    widths = sheet.filled_per_row[filled]
    # `Date: 2024-03-31` above a table names a field too, but is narrower than the table.
    wide = filled[2 * widths > np.median(widths)] if filled.size else filled
    grid = {row: every_row[row] for row in wide.tolist()}
    top = min(grid, default=0)
    main = _row_naming_most(grid, keys) if keys else _row_naming_most(grid, known_keys(), least=2)
    if main is None and grid and _heads(grid[top], list(grid.values())[1:]):
        main = top
    if main is None:
        main = _row_naming_most(grid, known_keys())
    if main is None:
        start = _first_data_row(sheet, top)
        return Header(range(start, start), [""] * sheet.width, [()] * sheet.width)
    rows = header_rows(every_row, main)
    above = (cells for row, cells in every_row.items() if row < rows.start)
    title = " ".join(heading_text(c) for cells in above for c in cells if isinstance(c, str))
    return Header(rows, *merged_headings([every_row[row] for row in rows]), title)


def _first_data_row(sheet: Sheet, first_wide: int) -> int:
    """The first row of data in a table without a header.

    Without a header, a row with gaps at the top is no title if it has a number.
    """
    numbered = np.flatnonzero(sheet.has_numbers(np.arange(first_wide)))
    return int(numbered[0]) if numbered.size else first_wide


def _row_naming_most(grid: Rows, keys: Collection[str], least: int = 1) -> int | None:
    best, most = None, least - 1
    for row, cells in grid.items():
        found = {
            column
            for column, cell in enumerate(cells)
            if isinstance(cell, str) and any(key in keys for key in heading_keys(cell))
        }
        # Of a header in two rows, the lower has a heading for more columns.
        is_lower = best == row - 1 and cells.count(None) < grid[row - 1].count(None)
        if len(found) + is_lower > most and not _is_data(cells, grid, found):
            best, most = row, len(found)
    return best


def _is_data(cells: list[Any], grid: Rows, found: set[int]) -> bool:
    """Whether a row is data, though some of its cells read like headings.

    `Default`, `N` and `Industry` are headings, but also values, which recur or stand by numbers.
    """
    has_values = not all(cell is None or is_wording(cell) for cell in cells)
    if len(found) > 1 and not has_values:
        return False
    others = [row for row in grid.values() if row != cells]
    return all(
        (has_values and is_default_flag(cells[column]))
        or any(row[column] == cells[column] for row in others)
        for column in found
    )


def _heads(first: list[Any], below: list[list[Any]]) -> bool:
    """Whether the row has words above numbers, a run of years, or only words that do not recur."""
    periods = period_columns(first)
    if periods and below and not periods <= period_columns(below[0]):
        return True
    filled = [(column, cell) for column, cell in enumerate(first) if cell is not None]
    words = [column for column, cell in filled if is_wording(cell)]
    above_values = 0
    for column in words:
        under = [row[column] for row in below if row[column] is not None]
        under = [cell for cell in under if not is_gap_word(cell) and not error_code(cell)]
        above_values += 2 * sum(map(is_wording, under)) < len(under)
    if above_values:
        return above_values >= len(filled) - len(words)
    recurs = any(row[column] == first[column] for row in below for column in words if row != first)
    return len(words) == len(filled) and not recurs

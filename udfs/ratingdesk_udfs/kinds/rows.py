"""Lining up the columns of a function: headings off, blank rows out."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.kinds.columns import ColumnKind, IdColumn, Neighbours
from ratingdesk_udfs.reading.dropping import is_total
from ratingdesk_udfs.reading.ranges import NOTE, Column, listed_sizes
from ratingdesk_udfs.reading.scales import ScaleChoice
from ratingdesk_udfs.reading.values import is_blank, is_wording

Columns = dict[str, tuple[ColumnKind, Column]]


@dataclass(frozen=True, eq=False)
class Rows:
    """Which of the selected rows a function received."""

    kept: Bools
    first: int = 1
    """The position in the selected range of the first row below the heading."""

    @property
    def left_out(self) -> int:
        return int(self.kept.size - np.count_nonzero(self.kept))

    def position(self, index: int) -> int:
        """The position in the selected range of the received row with this index."""
        return self.first + int(np.flatnonzero(self.kept)[index])


def read_rows(
    columns: Columns, choice: ScaleChoice = None, *, headed: bool | None = None
) -> tuple[dict[str, Any], Rows]:
    """The values of each column, for the rows in which all needed columns are filled.

    Pass `headed=False` for columns that are known to start with data and to be equally long.
    """
    single = {name: pair for name, pair in columns.items() if pair[0].repeats and len(pair[1]) == 1}
    lined_up = {name: pair for name, pair in columns.items() if name not in single} or single
    if headed is None:
        lined_up = _without_headings(lined_up, choice)
    length = _data_length(lined_up)
    lined_up = {name: (kind, _fit(column, length)) for name, (kind, column) in lined_up.items()}
    for name, (kind, column) in single.items():
        lined_up[name] = kind, Column(name, list(column.cells) * length)

    neighbours = Neighbours(lined_up, choice)
    values = {}
    kept = np.ones(length, dtype=np.bool_)
    for name in columns:
        kind, column = lined_up[name]
        values[name], blank = kind.read(column, neighbours)
        if not kind.keep_blanks:
            kept &= ~blank
    if not kept.any():
        key = "cells.no_complete_row" if len(columns) > 1 else "cells.no_value"
        raise InputError(say(key, names=", ".join(columns)))
    rows = Rows(kept, next(iter(lined_up.values()))[1].first)
    if rows.left_out:
        values = {name: value[kept] for name, value in values.items()}
    return values, rows


def _without_headings(columns: Columns, choice: ScaleChoice) -> Columns:
    columns = _without_blank_top(columns)
    neighbours = Neighbours(columns, choice)
    votes = {
        name: kind.has_heading(column, neighbours)
        if len(column) and not is_blank(column.cells[0])
        else None
        for name, (kind, column) in columns.items()
    }
    lengths = {len(column) for _, column in columns.values()}
    if len(lengths) == 1:
        # If the columns disagree, the text is a slip in the first row, and reading will name it.
        headed = True in votes.values() and False not in votes.values()
        skips = dict.fromkeys(columns, int(headed))
    else:
        skips = _uneven_headings(columns, votes)
    return {
        name: (kind, column.part(skips[name], len(column)))
        for name, (kind, column) in columns.items()
    }


def _without_blank_top(columns: Columns) -> Columns:
    shortest = min(len(column) for _, column in columns.values())
    top = 0
    while top < shortest and all(is_blank(column.cells[top]) for _, column in columns.values()):
        top += 1
    return {name: (kind, column.part(top, len(column))) for name, (kind, column) in columns.items()}


def _uneven_headings(columns: Columns, votes: dict[str, bool | None]) -> dict[str, int]:
    """For ranges of different length, how many cells at the top of each are a heading.

    Ranges of different length fit only if a heading, or blanks at the end, explain it.
    """
    for measure in (len, Column.filled_length):
        lengths = {name: measure(column) for name, (_, column) in columns.items()}
        for size in (min(lengths.values()), min(lengths.values()) - 1):
            skips = {name: length - size for name, length in lengths.items()}
            if all(_may_skip(skips[name], votes[name], columns[name][1]) for name in columns):
                return skips
    sizes = listed_sizes({name: len(column) for name, (_, column) in columns.items()})
    raise InputError(say("cells.cell_counts_differ", sizes=sizes))


def _may_skip(count: int, vote: bool | None, column: Column) -> bool:
    if count == 1 and vote is None:
        return is_wording(column.cells[0])
    return count == bool(vote)


def _data_length(columns: Columns) -> int:
    """The number of rows above the blanks, the notes and the row of totals at the end."""
    length = max(column.filled_length() for _, column in columns.values())
    while length and _is_below_data(columns, length - 1):
        length -= 1
    return length


def _is_below_data(columns: Columns, index: int) -> bool:
    row = [(kind, column.cells[index]) for kind, column in columns.values() if len(column) > index]
    blanks = sum(is_blank(cell) for _, cell in row)
    # A firm may be called Total, so among identifiers the word needs a blank beside it.
    totals = any(is_total(cell) and (blanks or type(kind) is not IdColumn) for kind, cell in row)
    notes = any(isinstance(cell, str) and cell.startswith(NOTE) for _, cell in row)
    return notes or totals or blanks == len(row)


def _fit(column: Column, length: int) -> Column:
    if len(column) >= length:
        return column.part(0, length)
    cells = list(column.cells) + [None] * (length - len(column))
    return Column(column.name, cells, column.first, column.unit)

"""A table of a report as the cells and notes that a reader sees."""

import re
from dataclasses import replace
from typing import Any

from ratingdesk_engine.messages import Message, key_of, say, sentences
from ratingdesk_udfs.errors import CellError
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.tables import Table, plain
from ratingdesk_workbooks.report.chapters import ASKED
from ratingdesk_workbooks.report.columns import Figures

UNDEFINED = "n/a"
LONGEST_TEXT = 255  # Excel refuses a longer text in an array
# As much as a cell takes: whole sentences if any fit, or else whole words.
_CELLFUL = re.compile(r"(?s)(?=\S)(?:.{1,255}$|.{1,254}\.(?= )|.{1,255}(?= )|.{255})")
_REASONS_SHOWN = 2
_ALARMS = {
    *("render.cut_rows", "render.cut_columns", "render.cut_both"),
    *("render.failed", "render.failed_elsewhere"),
    *("report.headline_in_doubt", "report.in_doubt", "report.also_in_doubt"),
    "report.newer_tests_raised",
}


def block_cells(table: Table) -> Grid:
    """The header and rows, with a word in place of each undefined cell. Empty without rows."""
    if not table.rows:
        return []
    rows = table.rows if table.header is None else [table.header, *table.rows]
    cells = [[plain(cell) for cell in row] for row in rows]
    worded = [[UNDEFINED if isinstance(cell, CellError) else cell for cell in row] for row in cells]
    return padded(worded, None, None)


def for_arrays(table: Figures) -> Figures:
    """The table as a formula can return it: a question too long for a cell goes on in the next row."""
    if table.name != ASKED.name:
        return table
    rows = [
        [key, kind, part, effect] if not number else [None, None, part, None]
        for key, kind, text, effect in table.rows
        for number, part in enumerate(_CELLFUL.findall(text))
    ]
    return replace(table, rows=rows)


def fixed_cells(table: Table, height: int | None, width: int | None) -> Grid:
    """The table's cells, padded or cut to fill an array. An array shows #N/A in surplus cells."""
    cells = block_cells(table)
    if isinstance(table, Figures) and table.is_line and table.rows and height:
        cells += [cells[-1]] * (height - len(cells))
    return padded([list(map(_shortened, row)) for row in cells[:height]], height, width)


def block_notes(table: Table, height: int | None = None, width: int | None = None) -> list[str]:
    """The table's notes, why its undefined cells are, and whether this room cuts it."""
    errors = (cell for row in table.rows for cell in map(plain, row) if isinstance(cell, CellError))
    reasons = list(dict.fromkeys(error.message for error in errors))
    shown = (say("render.undefined", word=UNDEFINED, reason=r) for r in reasons[:_REASONS_SHOWN])
    notes = [*table.notes, *shown]
    if (further := len(reasons) - _REASONS_SHOWN) > 0:
        notes[-1] = sentences(notes[-1], say("render.further_reasons", count=further))
    return [*_cuts(block_cells(table), height, width), *notes] if height or width else notes


def is_alarm(note: str) -> bool:
    """Whether a note is a warning, which is drawn in red."""
    return key_of(note) in _ALARMS


def split_headline(notes: list[str]) -> list[str]:
    """The notes with a headline that goes on to give a doubt cut in two."""
    if notes and isinstance(first := notes[0], Message) and first.key == "report.headline_in_doubt":
        return [first.blanks["headline"], first.blanks["doubt"], *notes[1:]]
    return notes


def padded(cells: Grid, height: int | None, width: int | None) -> Grid:
    height = height or max(len(cells), 1)
    width = width or max(map(len, cells), default=1)
    rows = cells[:height] + [[]] * (height - len(cells))
    return [(row + [""] * width)[:width] for row in rows]


def _cuts(cells: Grid, height: int | None, width: int | None) -> list[str]:
    rows, columns = len(cells), len(cells[0]) if cells else 0
    height, width = min(height or rows, rows), min(width or columns, columns)
    if (height, width) == (rows, columns):
        return []
    cut = "columns" if height == rows else "rows" if width == columns else "both"
    return [
        say(f"render.cut_{cut}", height=height - 1, rows=rows - 1, width=width, columns=columns)
    ]


def _shortened(cell: Any) -> Any:
    too_long = isinstance(cell, str) and len(cell) > LONGEST_TEXT
    return cell[: LONGEST_TEXT - 1] + "…" if too_long else cell

"""The model table as cells: a first row, named sections that each carry a check, and a last row.

Users keep these tables for years. Whatever changes here must still read every version.
Version 2 adds kinds of model, categories, special codes and named grades. A table that needs none
of those is written as version 1, so that an older ratingdesk still reads it. Its notes and reasons
are in English in every language, since the checks, which name a model, cover them too.
"""

import hashlib
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.preparation import as_stored
from ratingdesk_engine.messages import in_english, say
from ratingdesk_udfs.reading.ranges import Column, Grid, read_cell, transposed
from ratingdesk_udfs.reading.values import as_text, error_code, is_blank, shown, tidy
from ratingdesk_udfs.tables import Table

LATEST_VERSION = 2
UNDEFINED = "n/a"
"""Stands for a figure without a value: an error in any cell would spoil the whole model."""
SECTIONS = (
    *("Notes", "Scorecard", "Stack", "Coefficients", "Fit", "Performance", "Scale", "Importance"),
    *("Boosted table", "Pairs", "Groups", "Integration", "Map", "Map obligors", "Map defaults"),
    *("Logit scale", "Network scale", "Screening", "Selection", "Steps", "Training", "Settings"),
    *("Preparation", "Levels", "Weights"),
)
"""In the order in which a table has them."""

FIRST_CELL, _LAST = "ratingdesk model", "End of model"
_LONGEST_TEXT = 250
_TITLE_ROWS = 20
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True)
class StoredModel:
    kind: str
    sections: dict[str, Grid]
    """Each has its header row first. Rows end at their last filled cell."""
    version: int = 1
    check: str = ""
    """That of the whole table, once it has been read back."""

    def notes(self, section: str) -> list[str]:
        """What the table remarks on one of its sections."""
        return [note for about, note in self.sections["Notes"] if about == section]

    def to_table(self) -> Table:
        body: Grid = []
        checks = _first_checks(self.kind, self.version)
        for name in sorted(self.sections, key=SECTIONS.index):
            rows = [[_storable(in_english(cell)) for cell in row] for row in self.sections[name]]
            checks.append(_check([[name], *rows]))
            body += [[], [name, "Rows", len(rows), "Check", checks[-1]], *rows]
        body += [[], [_LAST, "Check", _check([checks])]]
        size = ["Rows", len(body) + 1, "Columns", max(8, *map(len, body))]
        return Table([FIRST_CELL, self.kind, "Format version", self.version, *size], body)


def read_stored(name: str, grid: Grid) -> StoredModel:
    """The sections of a model table, if it is whole and unchanged."""
    if len(grid) > 2 and grid[0][0] == FIRST_CELL and grid[2][0] == "Format version":
        grid = transposed(grid)
    top, rows = _without_margins(grid)
    kind, version = _read_first_row(name, rows[0])
    _check_size(name, rows)
    sections: dict[str, Grid] = {}
    checks, position = _first_checks(kind, version), 1
    while position < len(rows) and not _is_last(rows[position]):
        if rows[position]:
            title, count, check = _read_title(name, rows[position], top + position + 1)
            section = rows[position + 1 : position + 1 + count]
            _verify(name, title, section, check, top + position + 2)
            sections[title] = [[_restored(cell) for cell in row] for row in section]
            checks.append(check)
            position += count
        position += 1
    if position >= len(rows) or [*map(_text, rows[position][2:])] != [_check([checks])]:
        raise InputError(say("grading_functions.damaged.ends", name=name))
    return StoredModel(kind, sections, version, _check([checks]))


def _first_checks(kind: str, version: int) -> list[str]:
    return [kind] if version == 1 else [kind, str(version)]


def section_of(header: Sequence[str], *columns: Any) -> Grid:
    """The rows of a section with these headings and columns."""
    return [list(header), *transposed(list(columns))]


def column_under(section: Grid, heading: str) -> Floats:
    """The numbers under a heading of a section, with NaN where a row has none."""
    at = section[0].index(heading)
    return np.array([stored_number(row[at]) if at < len(row) else np.nan for row in section[1:]])


def stored_number(cell: Any) -> float:
    return np.nan if isinstance(cell, str) else float(cell)


def _without_margins(grid: Grid) -> tuple[int, Grid]:
    """The number of rows above the table, and the others without blanks or #N/A at their ends."""
    top = next(k for k, row in enumerate(grid) if not all(map(is_blank, row)))
    # A sheet's title may stand above it, so that whole columns can be selected.
    top = next(
        (k for k, row in enumerate(grid[top : top + _TITLE_ROWS], top) if FIRST_CELL in row), top
    )
    left = next(k for k, cell in enumerate(grid[top]) if not is_blank(cell))
    rows = [_trimmed(row[left:]) for row in grid[top:]]
    rows[0] = rows[0] or [grid[top][left]]
    while not rows[-1]:
        rows.pop()
    return top, rows


def _trimmed(row: list[Any]) -> list[Any]:
    # An array formula in a range larger than its result fills the rest with #N/A.
    end = len(row)
    while end and (row[end - 1] in ("", None) or _is_padding(row[end - 1])):
        end -= 1
    return row[:end]


def _is_padding(cell: Any) -> bool:
    return is_blank(cell) or error_code(cell) == "#N/A"


def _read_first_row(name: str, row: list[Any]) -> tuple[str, int]:
    if read_cell(name, row[0], _text) != FIRST_CELL:
        raise InputError(say("grading_functions.not_a_model", name=name, cell=shown(row[0])))
    if len(row) > 3 and _text(row[3]) not in map(str, range(1, LATEST_VERSION + 1)):
        versions = {"version": shown(row[3]), "latest": LATEST_VERSION}
        raise InputError(say("grading_functions.unknown_version", name=name, **versions))
    if len(row) < 8:
        raise InputError(say("grading_functions.first_row_cut_off", name=name))
    cells = [_text(cell) for cell in row]
    if cells[2:8:2] != ["Format version", "Rows", "Columns"] or not cells[7].isdecimal():
        raise InputError(say("grading_functions.damaged.first_row", name=name))
    return cells[1], int(cells[3])


def _check_size(name: str, rows: Grid) -> None:
    if not any(map(_is_last, rows)):
        size = {"given": len(rows), "rows": as_text(rows[0][5])}
        raise InputError(say("grading_functions.rows_cut_off", name=name, **size))
    width, columns = max(map(len, rows)), int(_text(rows[0][7]))
    if width < columns:
        raise InputError(
            say("grading_functions.columns_cut_off", name=name, given=width, columns=columns)
        )


def _is_last(row: list[Any]) -> bool:
    return [*map(_text, row[:2])] == [_LAST, "Check"]


def _read_title(name: str, row: list[Any], number: int) -> tuple[str, int, str]:
    cells = [_text(cell) for cell in row]
    if len(cells) != 5 or cells[1::2] != ["Rows", "Check"] or not cells[2].isdecimal():
        raise InputError(say("grading_functions.damaged.title", name=name, row=number))
    return cells[0], int(cells[2]), cells[4]


def _verify(name: str, title: str, section: Grid, check: str, first: int) -> None:
    if _check([[title], *section]) == check:
        return
    for index, row in enumerate(section):
        cells = Column(Column(name, section, first).place(index), row, unit="column")
        for at, cell in enumerate(row):
            read_cell(cells.place(at), cell, _text)
    last = first + len(section) - 1
    raise InputError(
        say("grading_functions.damaged.section", name=name, section=title, first=first, last=last)
    )


def _storable(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell if len(cell) <= _LONGEST_TEXT else cell[: _LONGEST_TEXT - 3] + "..."
    if cell is None or isinstance(cell, int | np.integer):
        return cell
    # Excel holds no number near the ends of the floating-point range.
    if not abs(cell) < 1e300:
        return UNDEFINED
    return as_stored(cell) if abs(cell) > 1e-300 else 0.0


def _restored(cell: Any) -> Any:
    """The cell as it was written, though it may have come through a text file."""
    if is_blank(cell) or isinstance(cell, bool):
        return "" if is_blank(cell) else as_text(cell)
    if not isinstance(cell, str):
        return as_stored(cell)
    # A ratio named 007 or 1.10 must stay text.
    is_plain = _NUMBER.fullmatch(cell) and as_text(float(cell)) == cell.lower().removesuffix(".0")
    return float(cell) if is_plain else cell


def _text(cell: Any) -> str:
    """One spelling for a cell, whether a number is held as such or as text."""
    if type(cell) is not float or math.isnan(cell):
        cell = "" if is_blank(cell) else tidy(as_text(cell))
        if not _NUMBER.fullmatch(cell):
            return cell
    return f"{float(cell) + 0.0:.12g}"


def _check(rows: Sequence[Sequence[Any]]) -> str:
    text = "\n".join("\t".join(map(_text, row)).rstrip("\t") for row in rows)
    # The letter keeps a spreadsheet from reading a check such as 12345e6 as a number.
    return "x" + hashlib.sha256(text.encode(errors="replace")).hexdigest()[:10]

"""Results as grids of plain cell values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from ratingdesk_engine.messages import Message, say, sentences
from ratingdesk_engine.significance import HypothesisTest
from ratingdesk_udfs.errors import NUM, CellError, DeferredError
from ratingdesk_udfs.reading.ranges import NOTE, Grid

TEST_COLUMNS = ("Statistic", "p-value", "Verdict", "Null hypothesis", "Basis")
NOT_FINITE = DeferredError(NUM, "cells.result_not_finite")


@dataclass(frozen=True, eq=False)
class Table:
    """A result that spills. Each note becomes a row of its own below the data."""

    header: Sequence[Any] | None
    rows: Sequence[Sequence[Any]]
    notes: Sequence[str] = ()
    notes_in_corner: bool = False
    """Put the notes into the top left cell instead, so that a matrix keeps its shape."""

    def noting(self, left_out: int) -> "Table":
        """The table with a note on how many rows of its input were left out, if any were."""
        note = say("cells.rows_left_out", rows=left_out)
        return replace(self, notes=[*self.notes, note]) if left_out else self

    def grid(self) -> Grid:
        notes = self.notes
        rows = self.rows if self.header is None else [self.header, *self.rows]
        grid = [[plain(cell) for cell in row] for row in rows] or [[""]]
        if notes and self.notes_in_corner:
            grid[0][0] = f"{grid[0][0]} ({sentences(*notes)})"
        elif self.header is not None:
            grid += [[NOTE + note] for note in notes]
        width = max(map(len, grid))
        return [row + [""] * (width - len(row)) for row in grid]


def plain(cell: Any) -> Any:
    """The value as a host can show it: a finite number, text, TRUE or FALSE, or an error."""
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, Message):
        return str(cell)
    if isinstance(cell, float):
        return cell + 0.0 if math.isfinite(cell) else NOT_FINITE  # adding zero turns -0.0 into 0.0
    if isinstance(cell, date):
        # Text reads the same whichever date system the workbook uses.
        return cell.isoformat()
    return "" if cell is None else cell


def outcome_cells(test: HypothesisTest | CellError, confidence: float) -> list[Any]:
    """The cells under `TEST_COLUMNS`. A test that could not be run says why."""
    if isinstance(test, CellError):
        return [test, test, "Not testable", "", test.message]
    basis = say("cells.basis", basis=test.basis, percent=100 * confidence)
    return [test.statistic, test.p_value, test.verdict(confidence), test.null, basis]


def outcome_table(
    tests: Sequence[HypothesisTest], confidence: float, notes: Sequence[str] = ()
) -> Table:
    """One row for each test, under its name."""
    rows = [[test.name, *outcome_cells(test, confidence)] for test in tests]
    return Table(("Test", *TEST_COLUMNS), rows, notes)

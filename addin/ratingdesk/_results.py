"""From a function's cells to floats, Series and data frames, and from its errors to exceptions."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ratingdesk_engine.errors import InputError, NoSolutionError, UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.errors import NA, NUM, CellError
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.tables import Table, plain

_REASONS_KEPT = 20


class RatingDeskWarning(UserWarning):
    """Some cells of a result could not be calculated from their input, and are NaN."""


def value_of(cell: Any) -> Any:
    """A single result. An error is raised, with the message that its cell would have."""
    if isinstance(cell, CellError):
        raise {NA: UndefinedError, NUM: NoSolutionError}.get(cell.code, InputError)(cell.message)
    return cell


def frame_of(table: Table, *, warn: bool = True) -> pd.DataFrame:
    """The table, with NaN for its errors. Their reasons and its notes are in `attrs["notes"]`."""
    rows = [[plain(cell) for cell in row] for row in table.rows]
    errors = [cell for row in rows for cell in row if isinstance(cell, CellError)]
    width = max(map(len, [table.header or (), *rows]))
    cells = [[np.nan if _is_missing(cell) else cell for cell in row] for row in rows]
    padded = [row + [np.nan] * (width - len(row)) for row in cells]
    frame = pd.DataFrame(padded, columns=range(width), dtype=object).infer_objects()
    if table.header is not None:
        frame.columns = pd.Index(_labels([*table.header, *[""] * (width - len(table.header))]))
        if table.notes_in_corner:  # a matrix
            frame = frame.iloc[:, 1:].set_axis(
                pd.Index(_labels([r[0] for r in rows]), name=frame.columns[0])
            )
    reasons = list(dict.fromkeys(error.message for error in errors))[:_REASONS_KEPT]
    # As plain texts, since pandas copies and pickles `attrs` with the frame.
    frame.attrs["notes"] = list(map(str, [*table.notes, *reasons]))
    if warn and (faults := [error for error in errors if error.code != NA]):
        message = say("hosts.result_has_nan", reason=faults[0].message)
        warnings.warn(message, RatingDeskWarning, stacklevel=4)
    return frame


def results_of(grid: Grid, columns: Sequence[str] | None) -> pd.DataFrame:
    """The results for several values of an argument. A blank gives NaN, and a bad value raises."""
    rows = grid[1:] if columns else grid
    for cell in (cell for row in rows for cell in row):
        if isinstance(cell, CellError) and cell.code != NA:
            value_of(cell)
    return frame_of(Table(columns, rows))


def _is_missing(cell: Any) -> bool:
    return isinstance(cell, CellError) or cell == ""


def _labels(cells: Sequence[Any]) -> list[Any]:
    """Grades and years are whole numbers, so that `matrix.loc[1, 2]` finds them."""
    labels = map(plain, cells)
    return [int(each) if isinstance(each, float) and each.is_integer() else each for each in labels]

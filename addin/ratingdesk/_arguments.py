"""From lists, arrays, Series, data frames and dictionaries to what a worksheet function takes."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.kinds.blocks import BlockKind
from ratingdesk_udfs.kinds.columns import ColumnKind
from ratingdesk_udfs.kinds.scalars import ScalarKind
from ratingdesk_udfs.reading.building import sheet_of_frame
from ratingdesk_udfs.reading.finding import SheetRows
from ratingdesk_udfs.reading.ranges import Column, Grid, read_cell
from ratingdesk_udfs.reading.values import as_text, is_wording
from ratingdesk_udfs.reading.vocabulary import Field
from ratingdesk_udfs.registry import Argument

# These blocks have a row for each obligor or firm. Their index names the rows and is no data.
_ROW_WISE = frozenset({"ratios", "defaults", "pds", "base", "current", "weights", "ids", "grades"})
_SAMPLES = frozenset({"base", "current"})  # as blocks, their rows need not be the same obligors


def raw_argument(argument: Argument, value: Any) -> Any:
    if isinstance(value, str) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        return _cell(value)
    if not isinstance(value, Mapping | list | np.ndarray | pd.Series | pd.DataFrame | pd.Index):
        value = _from_other_library(value)
    if isinstance(argument.kind, ColumnKind):
        return Column(argument.name, _one_column(argument.name, value))
    if argument.name == "ratios" and isinstance(value, pd.DataFrame | pd.Series) and len(value):
        return SheetRows(sheet_of_frame(argument.name, pd.DataFrame(value)))
    if isinstance(value, Mapping):
        return [[_cell(key), *_row(cells)] for key, cells in value.items()]
    if isinstance(value, pd.Series | pd.DataFrame) and isinstance(argument.kind, BlockKind):
        is_labelled = argument.name not in _ROW_WISE or argument.kind.takes_labels
        return _labelled_grid(argument.name, value, is_labelled)
    rows = value if isinstance(value, list) else pd.DataFrame(value).astype(object).to_numpy()
    grid = [_row(cells) for cells in rows]
    if isinstance(argument.kind, ScalarKind) and grid and grid[0] and is_wording(grid[0][0]):
        place = Column(argument.name, grid[0], 1).place(0)
        read_cell(place, grid[0][0], argument.kind.parse)  # it is no heading
    return grid


def row_index(arguments: Iterable[tuple[Argument, Any]]) -> "pd.Index[Any] | None":
    """The index of the arguments that go row by row. Rows are matched by position, not by label."""
    indexes = [
        (argument.name, value.index)
        for argument, value in arguments
        if isinstance(value, pd.Series | pd.DataFrame)
        if argument.name in _ROW_WISE - _SAMPLES or not isinstance(argument.kind, BlockKind)
    ]
    for name, index in indexes[1:]:
        first_name, first = indexes[0]
        if len(index) != len(first) or index.equals(first):
            continue
        is_shared = index.isin(first)
        if is_shared.all():
            raise InputError(say("hosts.index_in_another_order", first=first_name, second=name))
        if is_shared.any() and index.dtype.kind not in "iu":
            raise InputError(say("hosts.index_partly_shared", first=first_name, second=name))
    return indexes[0][1] if indexes else None


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its index in front, unless that only numbers the rows."""
    if frame.index.names == [None] and frame.index.dtype.kind in "iu":
        return frame
    if set(frame.index.names) <= set(frame.columns):
        return frame
    unnamed = (
        "Date" if frame.index.dtype.kind == "M" or isinstance(frame.index, pd.PeriodIndex) else ""
    )
    return frame.reset_index(
        names=[name or unnamed for name in frame.index.names], allow_duplicates=True
    )


def with_rows_of_headings(frame: pd.DataFrame) -> pd.DataFrame | None:
    """Market data by quantity and ticker, under the three rows of headings that Yahoo's files have."""
    if frame.columns.nlevels != 2:
        return None
    # Imported here, so that other functions start without the market's readers.
    from ratingdesk_udfs.functions.structural.layouts import quantity_named

    frame = with_index_as_columns(frame)
    levels = [list(map(as_text, frame.columns.get_level_values(at))) for at in (0, 1)]
    known = [sum(bool(quantity_named(text)) for text in level) for level in levels]
    is_dated = frame.dtypes.iloc[0].kind == "M" or Field("date").is_headed(levels[0][0])
    if not (is_dated and any(known)) or levels[1][0]:
        return None
    quantities, tickers = levels if known[0] >= known[1] else levels[::-1]
    above = [["Ticker", *tickers[1:]], ["Date", *[None] * (len(tickers) - 1)]]
    cells = np.vstack([np.array(above, dtype=object), frame.astype(object).to_numpy()])
    return pd.DataFrame(cells, columns=["Price", *quantities[1:]])


def _from_other_library(value: Any) -> Any:
    """A table or column of polars or Arrow, or a tuple, a range or a generator."""
    if hasattr(value, "to_pandas"):
        return value.to_pandas()
    return np.asarray(value) if hasattr(value, "__array__") else list(value)


def _one_column(name: str, value: Any) -> Any:
    """An array of numbers as it is, and anything else as an array of cells."""
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list):
        return Column.of(name, [_cell(cell) for cell in value]).cells
    if value.ndim > 1:
        if value.ndim > 2 or 1 not in value.shape:
            raise InputError(say("hosts.not_one_column", name=name, shape=value.shape))
        value = np.asarray(value).ravel()
    if isinstance(value.dtype, np.dtype) and value.dtype.kind in "fiub":
        return (
            np.ma.filled(value.astype(float), np.nan)
            if np.ma.isMaskedArray(value)
            else np.asarray(value)
        )
    codes, cells = pd.factorize(pd.Series(value))
    return np.array([*map(_cell, cells), None], dtype=object)[codes]


def _labelled_grid(name: str, value: "pd.DataFrame | pd.Series[Any]", is_labelled: bool) -> Grid:
    if isinstance(value, pd.DataFrame) and (by_ticker := with_rows_of_headings(value)) is not None:
        value = by_ticker
    if isinstance(value, pd.Series):
        frame, has_headings = value.to_frame(value.name or name), value.index.dtype.kind == "M"
        has_headings = has_headings and name not in _ROW_WISE
    else:
        frame, has_headings = value, not value.columns.equals(pd.RangeIndex(value.shape[1]))
    if (
        name == "matrix"
        and has_headings
        and frame.shape[0] <= frame.shape[1]
        and not isinstance(frame.index, pd.RangeIndex)
    ):
        frame = frame.rename_axis("From")
    if is_labelled:
        frame = with_index_as_columns(frame)
    columns = [_one_column(name, cells).tolist() for _, cells in frame.items()]
    rows = list(map(list, zip(*columns, strict=True)))
    return [list(map(_cell, frame.columns)), *rows] if has_headings else rows


def _row(cells: Any) -> list[Any]:
    is_row = isinstance(cells, list | tuple | np.ndarray)
    return list(map(_cell, cells)) if is_row else [_cell(cells)]


def _cell(value: Any) -> Any:
    if type(value) is float or type(value) is str:
        return value
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, pd.Period):
        return value.end_time.date()
    if isinstance(value, pd.Timestamp):
        return value.date()
    return value.item() if isinstance(value, np.generic | np.ndarray) and value.size == 1 else value

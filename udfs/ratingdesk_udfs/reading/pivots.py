"""Pivot exports, which write a group's label on its first row only."""

from collections.abc import Collection

import numpy as np

from ratingdesk_engine.arrays import Ints
from ratingdesk_udfs.reading.sheet import Sheet, StoredColumn

_MOST_LEVELS = 4


def label_rows(sheet: Sheet, rows: Ints, groups: Collection[int]) -> dict[int, Ints]:
    """For each column of such labels, the row that holds the label of each of these rows.

    Values that are merely missing look different. In a pivot the labels come first, none is
    written twice for one group, and they tell apart rows whose next labels recur. `groups` are the
    columns that are headed like a segment or a year, in which one label may serve all rows.
    """
    used = [index for index, column in enumerate(sheet.columns) if not column.is_empty]
    leading = used[: _MOST_LEVELS + 1]
    gapped = [index for index in leading if not sheet.columns[index].filled[rows].all()]
    inner = (
        next((index for index in leading if index not in gapped and index > min(gapped)), None)
        if gapped
        else None
    )
    if inner is None:
        return {}
    found: dict[int, Ints] = {}
    key = np.zeros(rows.size, dtype=np.int64)
    for index in leading[: leading.index(inner)]:
        column = sheet.columns[index]
        filled = column.filled[rows]
        source = rows[np.maximum.accumulate(np.where(filled, np.arange(rows.size), 0))]
        starts_group = np.diff(key, prepend=-1) != 0
        key = _joined(key, column, source)
        if index in gapped:
            numbers = column.numbers[rows]
            is_label = filled[starts_group].all() and not np.any(numbers > np.floor(numbers))
            if (
                not is_label
                or np.unique(key).size != filled.sum()
                or 3 * (~filled).sum() < rows.size
            ):
                return {}
            found[index] = source
    inner_values = _joined(np.zeros_like(key), sheet.columns[inner], rows)
    recurs = np.unique(inner_values).size < rows.size
    further = [index for index in leading if index >= inner][
        : 2 if found.keys() <= set(groups) else 1
    ]
    for index in further:
        key = _joined(key, sheet.columns[index], rows)
    is_pivot = np.unique(key).size == rows.size and (recurs or found.keys() <= set(groups))
    return found if is_pivot else {}


def _joined(key: Ints, column: StoredColumn, rows: Ints) -> Ints:
    """A number for each different pair of the key and the column's cell."""
    numbers = np.unique(column.numbers[rows], return_inverse=True)[1]
    for part in (numbers, column.codes[rows]):
        key = np.unique(key * (int(part.max()) + 1) + part, return_inverse=True)[1]
    return key

"""The cells of a table by heading. A column leaves its sheet only when it is asked for."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools, Ints
from ratingdesk_udfs.reading.header import Header
from ratingdesk_udfs.reading.sheet import (
    NO_SAVED_VALUE,
    Cells,
    Sheet,
    StoredColumn,
    column_letters,
    no_saved_value,
)

DateCells = Callable[[StoredColumn, Ints], Cells]
"""Takes these rows of a column of dates, with serial numbers in the 1900 system."""


@dataclass(frozen=True, eq=False)
class TableCells(Mapping[str, Cells]):
    place: str
    sheet: Sheet
    header: Header
    rows: Ints
    """The rows of data, from 0."""
    dates: DateCells
    label_rows: Mapping[int, Ints] = field(default_factory=dict)
    """For a pivot's columns of labels, the row from which each row takes its label."""
    identifier_headings: frozenset[str] = frozenset()
    date_headings: frozenset[str] = frozenset()
    blanked: Bools | None = None
    """Which rows are given as blank, whatever they hold."""
    _taken: dict[str, Cells] = field(default_factory=dict, init=False)

    @cached_property
    def indexes(self) -> dict[str, int]:
        """The place of each column that has a heading or data, by a label that is its alone."""
        indexes: dict[str, int] = {}
        seen = set()
        for index, heading in enumerate(self.header.headings):
            column, letters = self.sheet.columns[index], column_letters(index)
            if heading.casefold() in seen:
                indexes[f"{heading} (column {letters})"] = index
            elif heading:
                indexes[heading] = index
                seen.add(heading.casefold())
            elif not column.is_empty and column.filled[self.header.first_data_row :].any():
                indexes[f"Column {letters}"] = index
        return indexes

    @cached_property
    def row_numbers(self) -> Ints:
        return self.rows + 1

    def __iter__(self) -> Iterator[str]:
        return iter(self.indexes)

    def __len__(self) -> int:
        return len(self.indexes)

    def __contains__(self, heading: object) -> bool:
        return heading in self.indexes

    def __getitem__(self, heading: str) -> Cells:
        if heading not in self._taken:
            if heading in self.identifier_headings:
                self._taken[heading] = self.as_written(heading)
            elif heading in self.date_headings:
                self._taken[heading] = self.as_dates(heading)
            else:
                column, rows = self._stored(heading)
                self._taken[heading] = self._with_blanks(column.take(rows))
        return self._taken[heading]

    def text(self, heading: str) -> str:
        """The heading as the sheet has it: without `(column D)`, and empty for `Column C`."""
        return self.header.headings[self.indexes[heading]]

    def is_filled(self, heading: str) -> bool:
        filled = self.sheet.columns[self.indexes[heading]].filled
        return bool(filled[self.rows[:100]].any() or filled[self.rows].any())

    def as_written(self, heading: str) -> Cells:
        """The cells under a heading, with a text file's numbers as they were typed.

        In a text file `1.1`, `1.10` and `11E-1` are three identifiers, but `7.0` is 7.
        """
        column, rows = self._stored(heading)
        return self._with_blanks(column.as_written(rows))

    def as_dates(self, heading: str) -> Cells:
        return self._with_blanks(self.dates(*self._stored(heading)))

    def take(self, rows: Any) -> "TableCells":
        labels = {index: source[rows] for index, source in self.label_rows.items()}
        blanked = None if self.blanked is None else self.blanked[rows]
        return replace(self, rows=self.rows[rows], label_rows=labels, blanked=blanked)

    def aligned(self) -> "TableCells":
        rows = np.arange(self.header.first_data_row, self.rows[-1] + 1)
        nearest = np.searchsorted(self.rows, rows)
        return replace(self.take(nearest), rows=rows, blanked=self.rows[nearest] != rows)

    def refuse_unsaved(self, heading: str) -> None:
        """Refuse a column with a formula whose value was not saved."""
        self._stored(heading)

    def _stored(self, heading: str) -> tuple[StoredColumn, Ints]:
        index = self.indexes[heading]
        column, rows = self.sheet.columns[index], self.label_rows.get(index, self.rows)
        if any(cell is NO_SAVED_VALUE for cell in column.others):
            unsaved = column.holds(lambda cell: cell is NO_SAVED_VALUE, rows)
            if unsaved.any():
                raise no_saved_value(self.place, rows[unsaved.argmax()], index)
        return column, rows

    def _with_blanks(self, cells: Cells) -> Cells:
        if self.blanked is not None:
            cells[self.blanked] = None  # among floats this is NaN, which is a blank too
        return cells

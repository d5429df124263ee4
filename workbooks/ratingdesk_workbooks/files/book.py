"""A file that has been opened: its sheets and its hash."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from ratingdesk_engine.arrays import Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.reading.dates import (
    LAST_SERIAL,
    LAST_YEAR,
    SERIAL_OF_DAY_ZERO,
    SERIAL_OF_EPOCH,
)
from ratingdesk_udfs.reading.ranges import located
from ratingdesk_udfs.reading.sheet import (
    Cells,
    Sheet,
    StoredColumn,
    objects,
)
from ratingdesk_udfs.reading.values import name_key, suggestion

Value = TypeVar("Value")


class OnDemand(Mapping[str, Value]):
    """A mapping that makes each value when it is first asked for."""

    def __init__(self, keys: Iterable[str], make: Callable[[str], Value]) -> None:
        self._keys = dict.fromkeys(keys)
        self._make = make
        self._made: dict[str, Value] = {}

    def __getitem__(self, key: str) -> Value:
        if key not in self._keys:
            raise KeyError(key)
        if key not in self._made:
            self._made[key] = self._make(key)
        return self._made[key]

    def __contains__(self, key: object) -> bool:
        return key in self._keys

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)


@dataclass(frozen=True, eq=False)
class Contents:
    """What the reader of one format finds. A sheet is read when it is first needed."""

    sheets: Mapping[str, Sheet]
    hidden: frozenset[str] = frozenset()
    counts_from_1904: bool = False
    encoding: str | None = None
    """The encoding of a text file; None for a workbook."""
    is_single_table: bool = False
    """Whether the format has no sheets, so that a message names only the file."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Book(Contents):
    path: Path
    sha256: str
    days_from: int | None = None
    """The year from which day numbers count, if the user said so."""

    def sheet(self, name: str) -> Sheet:
        """The sheet of this name, in any case."""
        by_key = {name_key(known): known for known in self.sheets}
        found = name if name in self.sheets else by_key.get(name_key(name))
        if found is None:
            raise InputError(
                say(
                    "files.no_sheet",
                    name=self.path.name,
                    sheet=name,
                    suggestion=suggestion(name, self.sheets),
                )
            )
        return self.sheets[found]

    def place(self, sheet: str) -> str:
        """How a message names a sheet of this file."""
        return (
            self.path.name
            if self.is_single_table
            else located("sheet_of_file", file=self.path.name, sheet=sheet)
        )

    def dates(self, column: StoredColumn, rows: Ints) -> Cells:
        """These rows of a column of dates, with the day numbers of any other system made dates."""
        cells, numbers = column.take(rows), column.numbers[rows]
        if column.spellings is not None and (fractional := numbers > np.floor(numbers)).any():
            cells = cells.astype(object)  # as a number, the month 2020.10 would be 2020.1
            cells[fractional] = column.as_written(rows[fractional])
        if origin := self.days_from or (1904 if self.counts_from_1904 else None):
            counted = (numbers > LAST_YEAR) & (numbers < LAST_SERIAL)
            if self.days_from and counted.any():  # among day numbers, 2020 is no year
                counted = np.abs(numbers) < LAST_SERIAL
            days, places = np.unique(numbers[counted].astype(np.int64), return_inverse=True)
            days += SERIAL_OF_DAY_ZERO[origin] - SERIAL_OF_EPOCH
            cells = cells.astype(object)
            cells[counted] = objects(days.astype("datetime64[D]").tolist())[places]
        return cells

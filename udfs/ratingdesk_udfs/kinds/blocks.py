"""Arguments that are a block of cells with a layout of its own."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ratingdesk_udfs.kinds.scalars import ScalarKind
from ratingdesk_udfs.reading.ranges import (
    Grid,
    UnreadableCell,
    is_note,
    located,
    read_cell,
    refusal,
    transposed,
)
from ratingdesk_udfs.reading.values import as_text, is_blank, name_key, suggestion

_SETTING_HEADINGS = {"name", "term", "terms", "option", "options", "setting", "parameter", "항목"}


class BlockKind(ABC):
    may_be_blank: bool = False
    """A range of blanks is read as a grid without rows, instead of counting as omitted."""
    takes_labels: bool = False
    """It matches its values by their labels, so a host must not drop those."""

    @abstractmethod
    def read(self, name: str, grid: Grid) -> Any:
        """The value of a rectangle of raw cells that is not all blank, or raise `InputError`."""


@dataclass(frozen=True)
class CustomBlock(BlockKind):
    """A block that the given function reads."""

    reader: Callable[[str, Grid], Any]
    may_be_blank: bool = False
    takes_labels: bool = False

    def read(self, name: str, grid: Grid) -> Any:
        return self.reader(name, grid)


@dataclass(frozen=True, eq=False)
class Settings(BlockKind):
    """Names with their values beside them, as a dict of those that are filled in."""

    kinds: Mapping[str, ScalarKind]

    def read(self, name: str, grid: Grid) -> dict[str, Any]:
        known = {name_key(setting): setting for setting in self.kinds}
        down = sum(name_key(row[0]) in known for row in grid)
        across = sum(name_key(cell) in known for cell in grid[0])
        if across > down or (across == down and len(grid) == 2 != len(grid[0])):
            grid = transposed(grid)
        settings: dict[str, Any] = {}
        seen = set()
        for number, row in enumerate(grid, start=1):
            label, value = row[0], row[1] if len(row) > 1 else None
            if (is_blank(label) and is_blank(value)) or is_note(row):
                continue
            place = located("row", name=name, row=number)
            key = read_cell(place, label, name_key)
            if number == 1 and key in _SETTING_HEADINGS and key not in known:
                continue
            if key not in known:
                problem = UnreadableCell(
                    "cells.unknown_name", suggestion=suggestion(label, self.kinds)
                )
                raise refusal(place, as_text(label), problem)
            if key in seen:
                raise refusal(place, label, UnreadableCell("cells.given_twice"))
            seen.add(key)
            if not is_blank(value):
                setting = known[key]
                place = located("setting", place=place, setting=setting)
                settings[setting] = read_cell(place, value, self.kinds[setting].parse)
        return settings

"""Every function's worked example, as known values to hold an installation to."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter

from ratingdesk_engine.messages import say
from ratingdesk_udfs.examples import Example, example_of
from ratingdesk_udfs.registry import worksheet_functions

Sheets = dict[str, list[list[Any]]]


class Place(NamedTuple):
    """Where a sheet of the self-test workbook has its result, from the first row down."""

    column: int
    height: int
    width: int

    def cut(self, sheet: Sequence[Sequence[Any]]) -> list[list[Any]]:
        rows = [list(row[self.column : self.column + self.width]) for row in sheet[: self.height]]
        rows += [[]] * (self.height - len(rows))
        return [row + [""] * (self.width - len(row)) for row in rows]


@cache
def examples() -> dict[str, Example]:
    return {name: example_of(function) for name, function in worksheet_functions().items()}


def mismatches(results: Iterable[tuple[str, Sequence[Sequence[Any]]]]) -> list[str]:
    found = ((name, examples()[name].mismatch(result)) for name, result in results)
    return [f"{name}: {mismatch}" for name, mismatch in found if mismatch]


def mismatches_in_cells(recalculate: Callable[[Path], Sheets], folder: Path) -> list[str]:
    """The mismatches in the self-test workbook, once a spreadsheet has calculated it."""
    workbook = folder / "self-test.xlsx"
    places = write_workbook(workbook)
    sheets = recalculate(workbook)
    return mismatches((name, place.cut(sheets[name])) for name, place in places.items())


def verdict(wrong: list[str]) -> str:
    total = len(examples())
    if wrong:
        return say(
            "setup.functions_differ", wrong=len(wrong), functions=total, first=wrong[0][:300]
        )
    return say("setup.functions_agree", functions=total)


def write_workbook(path: Path) -> dict[str, Place]:
    """One sheet per function, named after it. No formula has a stored result."""
    places = {}
    with xlsxwriter.Workbook(path) as book:
        for name, example in examples().items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(example.sheet):
                sheet.write_row(row, 0, cells)
            result = example.run()
            column = max(map(len, example.sheet), default=0) + 1
            place = places[name] = Place(column, len(result), len(result[0]))
            corners = (0, column, place.height - 1, column + place.width - 1)
            sheet.write_array_formula(*corners, example.formula, None, "not calculated")
    return places

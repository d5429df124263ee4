"""Reading a range of ratios and the outcomes beside it as a sample of firms."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.codes import find_codes
from ratingdesk_engine.grading.sample import Ratios
from ratingdesk_engine.messages import say
from ratingdesk_udfs.functions.grading.choices import (
    FIND_CODES,
    Codes,
    named_headings,
    without_gaps,
)
from ratingdesk_udfs.functions.grading.ratios import (
    check_headings,
    first_text,
    has_too_many_labels,
    read_ratios,
)
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.kinds.columns import DefaultsColumn, Neighbours
from ratingdesk_udfs.reading.finding import table_from_grid
from ratingdesk_udfs.reading.flags import read_default_flags
from ratingdesk_udfs.reading.labels import BLANK, read_labels
from ratingdesk_udfs.reading.numbers import number_in_text, read_numbers
from ratingdesk_udfs.reading.ranges import Column, Grid, Selection, is_note, transposed
from ratingdesk_udfs.reading.scales import Label, ScaleChoice, is_rating, scale_for
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.values import is_blank, is_wording, shown


@dataclass(frozen=True)
class FirmSample:
    ratios: Ratios
    outcomes: Floats
    """Default flags, or notches from 1."""
    left_out: int
    """The number of rows without an outcome."""

    @property
    def notes(self) -> list[str]:
        rows = self.left_out
        return [say("grading_functions.unflagged_left_out", rows=rows)] if rows else []


class RatioRange(NamedTuple):
    table: InputTable
    """Has a row for each row of the range below its header."""
    spare: int
    """The number of blank rows selected after the last firm."""


def _read_range(name: str, grid: Grid) -> RatioRange:
    spare, spare_across = _spare(grid)
    grid = grid[next(k for k, row in enumerate(grid) if not all(map(is_blank, row))) :]
    sideways = not any(map(is_name, grid[0][1:])) and all(is_name(row[0]) for row in grid)
    if sideways and len(grid[0]) > 1:
        grid, spare = transposed(grid), spare_across
    while len(grid) > 1 and is_note(grid[-1]):
        grid = grid[:-1]
    table = table_from_grid(name, grid)
    if table is None:
        raise InputError(say("grading_functions.no_firms", name=name))
    if not table.cells.header.rows:
        raise InputError(say("grading_functions.no_headings", name=name))
    return RatioRange(table.aligned(), spare + len(grid) - int(table.row_numbers[-1]))


def _spare(grid: Grid) -> tuple[int, int]:
    return grid.spare if isinstance(grid, Selection) else (0, 0)


def is_name(cell: Any) -> bool:
    return is_wording(cell) and number_in_text(cell) is None


class Outcomes(NamedTuple):
    """The range beside the ratios, without its heading."""

    column: Column
    blank_top: bool
    """A blank stood on top, where a heading could be."""
    spare: int
    """The number of blank cells selected after the last one."""


def read_outcomes(name: str, grid: Grid, has_heading: Callable[[Column], bool | None]) -> Outcomes:
    column = Column.of(name, grid)
    spare = _spare(grid)[column.unit == "column"]
    top = next(k for k, cell in enumerate(column.cells) if not is_blank(cell))
    if has_heading(column.part(top, len(column))):
        return Outcomes(column.part(top + 1, len(column)), False, spare)
    return Outcomes(column, top > 0, spare)


def _read_flags(name: str, grid: Grid) -> Outcomes:
    return read_outcomes(
        name, grid, lambda part: DefaultsColumn().has_heading(part, Neighbours({}))
    )


RatioTable = Annotated[
    RatioRange,
    CustomBlock(_read_range),
    "The ratios, one column each and one row per firm, with a header row. "
    "A blank, ? or n/a is a missing value. A column of text is a category.",
]
Flags = Annotated[Outcomes, CustomBlock(_read_flags), "1 for each firm that defaulted, else 0."]


def read_firms(ratios: RatioRange, defaults: Outcomes, options: Mapping[str, Any]) -> FirmSample:
    """The firms that have a default flag. None is dropped for a missing ratio."""
    return _with_outcomes(ratios, defaults, read_default_flags(defaults.column), options)


def read_rated_firms(
    ratios: RatioRange, grid: Grid, scale: ScaleChoice, options: Mapping[str, Any]
) -> tuple[FirmSample, tuple[Label, ...]]:
    """The firms that have a live grade, and the label of each notch."""
    ratings = read_outcomes("ratings", grid, lambda column: not is_rating(column.cells[0], scale))
    notches, labels = read_notches(ratings.column, scale)
    return _with_outcomes(ratios, ratings, notches, options), labels


def read_notches(column: Column, choice: ScaleChoice) -> tuple[Floats, tuple[Label, ...]]:
    """Each row's notch from 1, with NaN for a blank, a default or a withdrawal; and their labels."""
    scale = scale_for([column], choice)
    codes = scale.codes(column)
    return np.where((codes != BLANK) & (codes < scale.default), codes + 1.0, np.nan), scale.grades


def _with_outcomes(
    ratios: RatioRange, given: Outcomes, values: Floats, options: Mapping[str, Any]
) -> FirmSample:
    table, name = ratios.table, given.column.name
    level = len(values) - given.blank_top + given.spare == len(table) + ratios.spare
    if given.blank_top and not level and len(values) == len(table):
        raise InputError(say("grading_functions.flags_start_blank", name=name))
    values = values[int(given.blank_top) :]
    if len(values) != len(table) and not level:
        raise InputError(
            say("grading_functions.flags_count", firms=len(table), name=name, flags=len(values))
        )
    # The last firms may lack their outcome, or every ratio.
    count = max(len(values), len(table))
    values = np.pad(values, (0, count - len(values)), constant_values=np.nan)
    known = ~np.isnan(values)
    sample = _read_sample(table.take(known[: len(table)]), options)
    if beyond := int(known[len(table) :].sum()):
        if sample.weights is not None or sample.firms is not None:
            raise InputError(say("grading_functions.flags_beyond_ratios", name=name))
        padded = np.pad(sample.values, ((0, 0), (0, beyond)), constant_values=np.nan)
        sample = replace(sample, values=padded)
    return FirmSample(sample, values[known], int((~known).sum()))


def _read_sample(table: InputTable, options: Mapping[str, Any]) -> Ratios:
    """All columns as ratios, but for those that the options name as weights or identifiers."""
    for heading, index in table.cells.indexes.items():
        if not table.cells.text(heading):
            raise table.refusal("grading_functions.column_without_heading", column=index + 1)
    weights, ids = (
        next(iter(named_headings(f"options, {role}", options.get(role), table.cells)), None)
        for role in ("weights", "id")
    )
    names = [heading for heading in table.cells if heading not in (weights, ids)]
    categorical = named_headings("options, categories", options.get("categories"), names)
    for name in names:
        if (text := first_text(column := table.column(name))) and name not in categorical:
            if has_too_many_labels(column):
                raise InputError(
                    say("grading_functions.too_many_labels", place=column.name, text=shown(text))
                )
            categorical.add(name)
    return sample_of(table, names, categorical, options.get("special_codes"), weights, ids)


def sample_of(
    table: InputTable,
    names: list[str],
    categorical: Collection[str],
    codes: Codes | None,
    weights: str | None,
    ids: str | None,
) -> Ratios:
    """These columns as ratios to learn from, with the weights and IDs under the other headings."""
    check_headings(table, names)
    ratios, faults = read_ratios(table, names, categorical)
    if faults:
        raise faults[min(faults)]
    amounts = {name: ratios.column(name) for name in names if name not in categorical}
    found = {
        name: find_codes(values) if codes == FIND_CODES else codes
        for name, values in amounts.items()
    }
    return replace(
        ratios,
        codes={name: each for name, each in found.items() if isinstance(each, tuple) and each},
        weights=read_weights(table.column(weights)) if weights else None,
        firms=firm_numbers(table.identifiers(ids)) if ids else None,
    )


def read_weights(column: Column) -> Floats:
    weights = read_numbers(column)
    return without_gaps(
        column, np.where(weights > 0, weights, np.nan), "grading_functions.no_weight"
    )


def firm_numbers(column: Column) -> Ints:
    """A number for each firm, in order of appearance. A row without an ID is a firm of its own."""
    labels = read_labels(column, ignore_case=True)
    is_blank_row = labels.codes == BLANK
    return np.where(is_blank_row, len(labels.names) + np.cumsum(is_blank_row) - 1, labels.codes)

"""Reading the ranges of scores or PDs that make up grades."""

from bisect import bisect_left
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.cutoffs import highest_scores
from ratingdesk_engine.grading.grade_pds import MASTER_SCALE, highest_pds
from ratingdesk_engine.messages import say
from ratingdesk_udfs.functions.grading.choices import filled_numbers, number_list
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.reading.finding import table_from_grid
from ratingdesk_udfs.reading.numbers import read_numbers
from ratingdesk_udfs.reading.ranges import Column, Grid, read_cell, transposed
from ratingdesk_udfs.reading.scales import Label, as_label
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.values import as_text, is_blank, is_wording
from ratingdesk_udfs.reading.vocabulary import Field

_GRADE, _PD = Field("grade"), Field("pd", required=False)
LOWER, UPPER = (Field(role, required=False) for role in ("lower_pd", "upper_pd"))
MASTER_SCALE_FIELDS = (_GRADE, LOWER, UPPER, _PD)


@dataclass(frozen=True)
class Bands:
    highest: list[float]
    """The highest value of each band but the last, ascending."""
    labels: list[Label]
    """From the lowest band to the highest."""
    numbered: bool = False
    """Whether the labels are merely 1, 2, ... because the user gave none."""

    def grade(self, value: float, riskier: str = "high") -> Label:
        band = bisect_left(self.highest, value)
        return self.labels[-1 - band if self.numbered and riskier == "low" else band]


def _numbered(highest: Floats) -> Bands:
    return Bands(highest.tolist(), list(range(1, len(highest) + 2)), numbered=True)


PAPER_MASTER_SCALE = _numbered(highest_pds(MASTER_SCALE))


def _read_cutoffs(name: str, grid: Grid) -> Bands:
    if min(len(grid), len(grid[0])) == 1:
        cutoffs = number_list(name, grid)
        ascending = cutoffs[::-1] if cutoffs[0] > cutoffs[-1] else cutoffs
        return _numbered(_checked(name, ascending))
    table = _table(name, grid, _GRADE, UPPER)
    labels, uppers = _labels(_under(table, _GRADE)), read_numbers(_under(table, UPPER))
    if np.isnan(uppers[0]) or uppers[0] > uppers[-1]:
        labels, uppers = labels[::-1], uppers[::-1]
    if np.isnan(uppers[:-1]).any() or not np.isnan(uppers[-1]):
        raise InputError(say("grading_functions.cutoffs_need_open_end", name=name))
    return Bands(_checked(name, uppers[:-1]).tolist(), labels)


def _checked(name: str, cutoffs: Floats) -> Floats:
    for low, high in pairwise(cutoffs):
        if low >= high:
            raise InputError(
                say("grading_functions.cutoffs_out_of_order", name=name, low=low, high=high)
            )
    return highest_scores(cutoffs)


def _table(name: str, grid: Grid, *fields: Field) -> InputTable:
    table = table_from_grid(name, grid, fields)
    if table is None:
        raise InputError(say("grading_functions.no_grade_listed", name=name))
    return table


def _under(table: InputTable, field: Field) -> Column:
    heading = table.heading(field.name)
    if heading is None:
        raise table.lacks(field.name, field.name)
    return table.column(heading)


def _read_master_scale(name: str, grid: Grid) -> Bands:
    if min(len(grid), len(grid[0])) == 1:
        return _numbered(highest_pds(number_list(name, grid)))
    if any(LOWER.is_headed(as_text(cell)) for cell in grid[0]):
        return master_scale_of(_table(name, grid, _GRADE, LOWER))
    grid = transposed(grid) if len(grid) == 2 < len(grid[0]) else grid
    if len(grid[0]) != 2:
        raise InputError(say("grading_functions.master_scale_columns", name=name))
    top = int(is_wording(grid[0][1]))
    labels, starts = (Column(name, cells[top:], 1 + top) for cells in transposed(grid))
    return Bands(highest_pds(filled_numbers(starts)).tolist(), _labels(labels))


def master_scale_of(table: InputTable) -> Bands:
    """The scale in a table of grades, best first, with the PD at which each starts or ends.

    With only a PD for each grade, the bounds lie at the geometric means of neighbours.
    """
    given = [
        each for each in (LOWER, UPPER, _PD) if each in table.fields and table.heading(each.name)
    ]
    if not given:
        raise table.lacks(say("grading_functions.pds_of_grades"), LOWER.name)
    column, labels = _under(table, given[0]), _labels(_under(table, _GRADE))
    starts = (
        np.append(0, filled_numbers(column.part(0, len(column) - 1)))
        if given[0] is UPPER
        else filled_numbers(column)
    )
    if given[0] is _PD:
        if starts[0] <= 0 or starts[-1] > 1 or (np.diff(starts) <= 0).any():
            raise InputError(say("grading_functions.pds_must_rise", name=column.name))
        # A grade with a PD of 100% is for firms in default, and no forecast reaches it.
        starts = np.append(0, np.where(starts[1:] < 1, np.sqrt(starts[:-1] * starts[1:]), 1))
    return Bands(highest_pds(starts).tolist(), labels)


def _labels(column: Column) -> list[Label]:
    if not len(column):
        raise InputError(say("grading_functions.no_grade_listed", name=column.name))
    return [_label(column.place(index), cell) for index, cell in enumerate(column.cells)]


def _label(place: str, cell: Any) -> Label:
    if is_blank(cell):
        raise InputError(say("grading_functions.grade_blank", place=place))
    return read_cell(place, cell, as_label)


Cutoffs = Annotated[
    Bands,
    CustomBlock(_read_cutoffs),
    "A table with the columns Grade and Upper, as GRADE_CUTOFFS gives, or just a list of cut-offs.",
]
MasterScale = Annotated[
    Bands,
    CustomBlock(_read_master_scale),
    "Two columns: each grade, best first, and the PD at which it starts, from 0.",
]

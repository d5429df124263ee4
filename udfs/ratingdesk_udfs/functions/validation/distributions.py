"""Reading the distributions over grades that the stability functions compare."""

import math
from datetime import date, timedelta
from typing import Annotated, Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed, say
from ratingdesk_udfs.kinds.columns import Neighbours, NumberColumn, Scores
from ratingdesk_udfs.kinds.rows import Rows
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.scales import (
    MAX_GRADES,
    Label,
    Scale,
    ScaleChoice,
    is_rating,
    scale_for,
)
from ratingdesk_udfs.reading.symbols import symbol_key
from ratingdesk_udfs.reading.values import is_blank, is_wording

_MAX_ROWS = 10 * MAX_GRADES
_HEADING_YEARS = range(1980, 2050)
_QUARTER_END_SERIALS = {
    (date(year, month, 1) - timedelta(days=1) - date(1899, 12, 30)).days
    for year in _HEADING_YEARS
    for month in (1, 4, 7, 10)
}


def _could_name_a_period(cell: Any) -> bool:
    key = symbol_key(cell)
    return key in _HEADING_YEARS or key in _QUARTER_END_SERIALS


class _SizeColumn(NumberColumn):
    """Counts by grade, which are often headed by their year: a number like the counts."""

    def has_heading(self, column: Column, neighbours: Neighbours) -> bool | None:
        if not _could_name_a_period(column.cells[0]):
            return super().has_heading(column, neighbours)
        if "grades" not in neighbours.columns:
            return None
        top, *below = neighbours.columns["grades"][1].cells[:_MAX_ROWS] or [None]
        rated = [is_rating(cell, None) for cell in below if not is_blank(cell)]
        headed = is_wording(top) and not is_rating(top, None) and 2 * sum(rated) > len(rated)
        return headed or None


# A pivot table shows an empty grade as a blank, and leaving that row out would hide the shift.
Sizes = Annotated[Floats, _SizeColumn(Number(at_least=0), dash_is_zero=True, keep_blanks=True)]
Base = Annotated[Sizes, "The obligors, or their share, in each grade of the base sample."]
Current = Annotated[Sizes, "The same for the current sample, grade beside grade."]
Floor = Annotated[
    float,
    Number(above=0, at_most=0.1),
    "The share that stands in for a grade that is empty in one sample only.",
]


def by_grade(rows: Rows, *, first_grade: Label | None = None, **columns: Floats) -> list[Floats]:
    """The columns without the rows that are blank in all of them.

    Refuses a row that is blank in only one, a first row that has the look of headings, and a last
    row that has the look of a total. `first_grade` names the first row, if the rows have names.
    """
    labelled = first_grade is not None
    table = np.array(list(columns.values()))
    blank = np.isnan(table)
    stray = blank & (labelled | ~blank.all(axis=0))
    if stray.any():
        which, index = np.argwhere(stray)[0]
        raise InputError(
            say(
                "validation_functions.blank_is_not_zero",
                name=list(columns)[which],
                position=rows.position(index),
            )
        )
    table = table[:, ~blank.all(axis=0)]
    if table.shape[1] > _MAX_ROWS:
        raise InputError(
            say("validation_functions.too_many_grade_rows", rows=table.shape[1], most=_MAX_ROWS)
        )
    if not (labelled and is_rating(first_grade, None)) and _starts_with_periods(table):
        tops = listed(f"{top:.0f}" for top in table[:, 0])
        raise InputError(
            say("validation_functions.could_be_heading", names=listed(columns), cells=tops)
        )
    if not labelled and all(map(_ends_in_its_total, table)):
        raise InputError(say("validation_functions.could_be_total", names=listed(columns)))
    return list(table)


def _starts_with_periods(table: Floats) -> bool:
    if table.shape[1] < 3 or not all(map(_could_name_a_period, table[:, 0].tolist())):
        return False
    if len(table) > 1:
        return bool(table[0, 0] != table[1, 0])
    # One number is weak evidence: it must stand out, and 2000 is more often a round count.
    return bool(table[0, 0] != 2000 and table[0, 0] > table[0, 1:].max())


def _ends_in_its_total(sizes: Floats) -> bool:
    values = sizes.tolist()  # Python adds up absurd sizes without a warning
    if len(values) <= 3 or any(math.isclose(sum(values), whole) for whole in (1, 100)):
        return False
    return values[-1] > 0 and math.isclose(values[-1], sum(values[:-1]))


def on_one_scale(base: Scores, current: Scores, choice: ScaleChoice) -> tuple[Scores, Scores]:
    """Two samples that were read apart, with the same rank for the same rating."""
    if base.grades is None and current.grades is None:
        return base, current
    if base.grades is None or current.grades is None:
        raise InputError(say("validation_functions.ratings_and_numbers"))
    if isinstance(choice, Scale):
        grades = max(base.grades, current.grades, key=len)  # one may add the default grade
        return Scores(base.values, grades), Scores(current.values, grades)
    both = Column(listed(("base", "current")), [*base.grades, *current.grades])
    scale = scale_for([both], choice)

    def ranked(sample: Scores) -> Scores:
        ranks = np.array([scale.code(grade) + 1.0 for grade in sample.grades or ()])
        return Scores(ranks[sample.values.astype(np.int64) - 1], scale.labels)

    return ranked(base), ranked(current)

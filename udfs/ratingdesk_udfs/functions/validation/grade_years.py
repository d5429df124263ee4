"""Obligor rows or a long table, added up by year and grade."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.grade_counts import count_by_group
from ratingdesk_udfs.reading.scales import Grades, Label

TOTAL = "Total"
_MAX_ROWS = 5_000


@dataclass(frozen=True)
class GradeYear:
    """The obligors of one grade in one year. Without years, the year is None."""

    year: int | None
    grade: Label
    pd: float
    obligors: float
    defaults: float

    @property
    def default_rate(self) -> float:
        return self.defaults / self.obligors


def grade_years(
    grades: Grades,
    defaults: Floats,
    obligors: Floats | None,
    years: Ints | None,
    pds: Floats | None,
) -> list[GradeYear]:
    """The grades that have obligors, by year and then from the best to the worst."""
    labels = grades.scale.grades
    keys = grades.codes if years is None else years * len(labels) + grades.codes
    counts = count_by_group(keys, defaults, obligors, pds)
    if len(counts.keys) > _MAX_ROWS:
        raise InputError(
            say("validation_functions.too_many_grade_years", pairs=len(counts.keys), most=_MAX_ROWS)
        )
    figures = zip(counts.pds, counts.obligors, counts.defaults, strict=True)
    return [
        GradeYear(None if years is None else key // len(labels), labels[key % len(labels)], *row)
        for key, row in zip(counts.keys.tolist(), figures, strict=True)
    ]


def _total(parts: Sequence[GradeYear], year: int | None) -> GradeYear:
    """All the obligors together, at their mean PD."""
    obligors = sum(part.obligors for part in parts)
    pd = sum(part.pd * part.obligors for part in parts) / obligors
    return GradeYear(year, TOTAL, pd, obligors, sum(part.defaults for part in parts))


def with_totals(parts: Sequence[GradeYear]) -> list[GradeYear]:
    """Each year's grades, followed by their total."""
    by_year = {year: list(rows) for year, rows in itertools.groupby(parts, lambda part: part.year)}
    return [row for year, rows in by_year.items() for row in (*rows, _total(rows, year))]


def count_header(has_years: bool, has_pds: bool = True) -> list[str]:
    return (
        ["Year"] * has_years
        + ["Grade"]
        + ["PD"] * has_pds
        + ["Obligors", "Defaults", "Default rate"]
    )


def count_cells(part: GradeYear, has_pds: bool = True) -> list[Any]:
    """The cells under `count_header`."""
    year, pd = [part.year] * (part.year is not None), [part.pd] * has_pds
    return [*year, part.grade, *pd, part.obligors, part.defaults, part.default_rate]

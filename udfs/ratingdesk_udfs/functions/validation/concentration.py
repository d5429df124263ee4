"""Concentration in grades, and stability year by year."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation import concentration as engine
from ratingdesk_engine.validation.psi import FLOOR, population_shift
from ratingdesk_udfs.arguments import Confidence, GradesArgument, Obligors, ScaleArgument
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.validation.distributions import Base, Current, Floor, Sizes, by_grade
from ratingdesk_udfs.functions.validation.grade_years import grade_years
from ratingdesk_udfs.functions.validation.inputs import YEAR, NeededYears, needed
from ratingdesk_udfs.kinds.rows import Rows
from ratingdesk_udfs.kinds.scalars import YesOrNo
from ratingdesk_udfs.reading.scales import Grades
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import TEST_COLUMNS, Table, outcome_cells


@worksheet_function(Category.STABILITY)
def herfindahl(
    obligors: Sizes, adjusted: Annotated[bool, YesOrNo()] = False, *, rows: Rows
) -> float:
    """The Herfindahl index of concentration in K grades: the sum of their squared shares, from 1/K
    for an even spread to 1 for a single grade.

    Args:
        obligors: The obligors, exposure or share of each grade. For obligor rows, count them with
            DEFAULT_RATES or use STABILITY_BY_YEAR.
        adjusted: TRUE for 1 + ln(index)/ln K, which runs from 0 to 1. Empty grades count in K.

    Example:
        | 500 | 300 | 150 | 50 |

        =HERFINDAHL(A1:D1)

        | 0.365 |
    """
    (sizes,) = by_grade(rows, obligors=obligors)
    return engine.concentration(sizes).adjusted if adjusted else engine.herfindahl(sizes)


@worksheet_function(Category.STABILITY)
def herfindahl_test(
    base: Base, current: Current, confidence: Confidence = 0.95, *, rows: Rows
) -> Table:
    """The concentration test: whether the obligors crowd into fewer grades than in the base sample.

    It compares the coefficients of variation (CV) of the grades' shares; HI is the adjusted
    Herfindahl index. On many scales no sample at all could fail, and the verdict then says so.

    Example:
        | Base    | 10 | 15 | 25 | 25 | 15 | 10 |
        | Current | 5  | 10 | 50 | 20 | 10 | 5  |

        =HERFINDAHL_TEST(A1:G1, A2:G2)

        | Test          | Base HI | Current HI | Base CV | Current CV | Statistic | p-value | Verdict     | ... |
        | Concentration | 0.0731  | 0.3553     | 0.3742  | 0.9434     | 1.144     | 0.126   | Cannot fail | ... |
    """
    change = engine.concentration_test(*by_grade(rows, base=base, current=current))
    before, after = change.base, change.current
    figures = before.adjusted, after.adjusted, before.variation, after.variation
    header = ("Test", "Base HI", "Current HI", "Base CV", "Current CV", *TEST_COLUMNS)
    return Table(header, [[change.test.name, *figures, *_outcome(change, confidence)]])


def _outcome(change: engine.ConcentrationChange | CellError, confidence: float) -> list[Any]:
    if isinstance(change, CellError):
        return outcome_cells(change, confidence)
    statistic, p_value, verdict, null, basis = outcome_cells(change.test, confidence)
    if not replace(change.test, p_value=change.smallest_p_value).rejects(confidence):
        verdict = "Cannot fail"
        basis = say(
            "validation_functions.basis.cannot_fail", basis=basis, p_value=change.smallest_p_value
        )
    elif change.past_peak and not change.test.rejects(confidence):
        verdict = "Inconclusive"
        basis = say("validation_functions.basis.inconclusive", basis=basis)
    return [statistic, p_value, verdict, null, basis]


@worksheet_function(Category.STABILITY)
def stability_by_year(
    grades: GradesArgument,
    obligors: Obligors | None = None,
    years: NeededYears | None = None,
    base_year: Annotated[int, YEAR] | None = None,
    floor: Floor = FLOOR,
    scale: ScaleArgument = None,
    confidence: Confidence = 0.95,
) -> Table:
    """For each year: the population stability index against the base year and the year before, the
    Herfindahl index, and the concentration test against the base year.

    The number of grades is that of `scale`, or else of the grades in the data.

    Args:
        base_year: The year to compare with, such as that of development. If omitted, the first.

    Example:
        Lee & Kim's parent companies.

        Data: parents.csv

        =STABILITY_BY_YEAR(B1:B41, E1:E41, A1:A41)

        | Year | Obligors | PSI    | Shift     | PSI on year before | Herfindahl | Statistic | p-value | Verdict     | ... |
        | 2011 | 4220     | 0.0000 | Base year |                    | 0.1343     |           |         |             | ... |
        | 2012 | 8061     | 0.0109 | Stable    | 0.0109             | 0.1398     | 0.701     | 0.242   | Cannot fail | ... |
        | 2013 | 7199     | 0.0031 | Stable    | 0.0054             | 0.1351     | 0.145     | 0.442   | Cannot fail | ... |
        | ... |
    """
    by_year = _sizes_by_year(grades, obligors, needed(years))
    base_year = min(by_year) if base_year is None else base_year
    if base_year not in by_year:
        raise InputError(
            say(
                "validation_functions.empty_base_year",
                base_year=base_year,
                first=min(by_year),
                last=max(by_year),
            )
        )
    base, rows, floored = by_year[base_year], [], []
    for year, sizes in by_year.items():
        shift = population_shift(base, sizes, floor)
        step = population_shift(by_year[year - 1], sizes, floor) if year - 1 in by_year else None
        outcome = _outcome(attempt(engine.concentration_test, base, sizes), confidence)
        figures = [step and step.index, engine.herfindahl(sizes)]
        if year == base_year:
            rows.append([year, sizes.sum(), shift.index, "Base year", *figures])
        else:
            rows.append([year, sizes.sum(), shift.index, shift.verdict, *figures, *outcome])
        if shift.floored.any() or (step and step.floored.any()):
            floored.append(str(year))
    note = say("validation_functions.floor_in_years", floor=floor, years=", ".join(floored))
    header = ("Year", "Obligors", "PSI", "Shift", "PSI on year before", "Herfindahl", *TEST_COLUMNS)
    return Table(header, rows, [note] if floored else [])


def _sizes_by_year(grades: Grades, obligors: Floats | None, years: Ints) -> dict[int, Floats]:
    labels = grades.scale.grades
    by_year: dict[int, Floats] = {}
    for part in grade_years(grades, np.zeros(len(years)), obligors, years, None):
        sizes = by_year.setdefault(part.year or 0, np.zeros(len(labels)))
        sizes[labels.index(part.grade)] = part.obligors
    return by_year

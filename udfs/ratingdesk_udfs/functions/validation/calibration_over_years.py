"""The tests that follow each grade over several years."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.normal_test import forecast_error_spread, normal_test
from ratingdesk_engine.validation.traffic_lights import COLOURS, traffic_lights
from ratingdesk_udfs.arguments import (
    PROBABILITY,
    Confidence,
    Defaults,
    GradesArgument,
    Obligors,
    Pds,
    ScaleArgument,
)
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.validation.grade_years import GradeYear, grade_years
from ratingdesk_udfs.functions.validation.inputs import YEAR, NeededYears, needed
from ratingdesk_udfs.kinds.columns import NumberColumn
from ratingdesk_udfs.reading.scales import Grades, Label
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import TEST_COLUMNS, Table, outcome_cells

FirstYear = Annotated[int, YEAR, "The first year to test. If omitted, the first in the data."]
LastYear = Annotated[int, YEAR, "The last year to test. If omitted, the last in the data."]


@worksheet_function(Category.CALIBRATION)
def calib_z(
    default_rates: Annotated[Floats, NumberColumn(PROBABILITY, dash_is_zero=True)],
    forecast_pds: Annotated[Floats, NumberColumn(PROBABILITY, repeats=True)],
) -> float:
    """The Z of the normal test for one grade over several years. Above 1.645 (95%) or 2.326 (99%),
    the PD is too low.

    With e = default rate − PD in each of T years, Z = Σe/(√T·τ), where τ is the sample standard
    deviation of e. If e is the same every year, as without any defaults, Z is `#N/A`.

    Args:
        default_rates: The grade's observed default rate in each year, as a decimal.
        forecast_pds: The PD forecast for each year, or one PD for all years.

    Example:
        Lee & Kim's parent companies of grade 6, 2013 to 2015.

        | 0.01028807 | 0.01124649 | 0.00884956 |

        =CALIB_Z(A1:C1, 0.0063)

        | 5.496 |
    """
    return normal_test(default_rates, forecast_pds).statistic


@worksheet_function(Category.CALIBRATION)
def calib_normal(
    pds: Pds,
    grades: GradesArgument,
    defaults: Defaults,
    obligors: Obligors | None = None,
    years: NeededYears | None = None,
    first_year: FirstYear | None = None,
    last_year: LastYear | None = None,
    scale: ScaleArgument = None,
    confidence: Confidence = 0.95,
) -> Table:
    """The normal test for every grade at once: whether its PD has been too low over the years, with
    τ, Z, p-value and verdict.

    The statistic is the Z of `CALIB_Z`, over the years in which the grade has obligors. PD and
    Default rate are plain means over those years.

    Example:
        Lee & Kim's parent companies, 2013 to 2015, at 99%. Grade 6 fails.

        Data: parents.csv

        =CALIB_NORMAL(C1:C41, B1:B41, D1:D41, E1:E41, A1:A41, 2013, 2015, , 0.99)

        | Grade | Years | PD     | Default rate | τ        | Statistic | p-value | Verdict | ... |
        | 2     | 3     | 0.0005 | 0.0005       | 0.000852 | -0.017    | 0.507   | Pass    | ... |
        | 3     | 3     | 0.0018 | 0.0010       | 0.000916 | -1.427    | 0.923   | Pass    | ... |
        | 4     | 3     | 0.0030 | 0.0032       | 0.002612 | 0.131     | 0.448   | Pass    | ... |
        | 5     | 3     | 0.0043 | 0.0026       | 0.000618 | -4.724    | 1.000   | Pass    | ... |
        | 6     | 3     | 0.0063 | 0.0101       | 0.001206 | 5.496     | 0.000   | Fail    | ... |
        | ... |
    """
    parts = grade_years(grades, defaults, obligors, needed(years), pds)
    rows = []
    for grade, history in _histories(grades, parts, first_year, last_year).items():
        rates, forecasts = np.transpose([(part.default_rate, part.pd) for part in history])
        tau = attempt(forecast_error_spread, rates, forecasts)
        outcome = outcome_cells(attempt(normal_test, rates, forecasts), confidence)
        rows.append([grade, len(history), forecasts.mean(), rates.mean(), tau, *outcome])
    return Table(("Grade", "Years", "PD", "Default rate", "τ", *TEST_COLUMNS), rows)


@worksheet_function(Category.CALIBRATION)
def calib_traffic_lights(
    pds: Pds,
    grades: GradesArgument,
    defaults: Defaults,
    obligors: Obligors | None = None,
    years: NeededYears | None = None,
    first_year: FirstYear | None = None,
    last_year: LastYear | None = None,
    scale: ScaleArgument = None,
    confidence: Confidence = 0.95,
) -> Table:
    """The traffic-lights test for every grade: a colour for each year's defaults, and whether the
    colours together show that the PD is too low.

    A right PD gives green, yellow, orange and red with chances of 50%, 30%, 15% and 5%. The
    statistic is 1000·green + 100·yellow + 10·orange + red, and a low value is bad.

    Example:
        | PD   | Grade | Defaults | Obligors | Year |
        | 0.01 | BB    | 12       | 1000     | 2023 |
        | 0.01 | BB    | 15       | 1000     | 2024 |
        | 0.01 | BB    | 18       | 1000     | 2025 |

        =CALIB_TRAFFIC_LIGHTS(A1:A4, B1:B4, C1:C4, D1:D4, E1:E4)

        | Grade | 2023   | 2024   | 2025 | Statistic | p-value | Verdict | ... |
        | BB    | Yellow | Orange | Red  | 111       | 0.0238  | Fail    | ... |
    """
    parts = grade_years(grades, defaults, obligors, needed(years), pds)
    histories = _histories(grades, parts, first_year, last_year)
    listed = sorted({part.year or 0 for history in histories.values() for part in history})
    rows: list[list[Any]] = []
    powerless = []
    for grade, history in histories.items():
        columns = np.transpose([(part.pd, part.defaults, part.obligors) for part in history])
        found = attempt(traffic_lights, *columns)
        if isinstance(found, CellError):
            rows.append([grade, *[""] * len(listed), *outcome_cells(found, confidence)])
            continue
        colours = {part.year: COLOURS[at] for part, at in zip(history, found.colours, strict=True)}
        rows.append([grade, *map(colours.get, listed), *outcome_cells(found.test, confidence)])
        if not replace(found.test, p_value=found.smallest_p_value).rejects(confidence):
            powerless.append(str(grade))
    note = say("validation_functions.too_few_years_to_fail", grades=", ".join(powerless))
    return Table(("Grade", *listed, *TEST_COLUMNS), rows, [note] if powerless else [])


def _histories(
    grades: Grades, parts: list[GradeYear], first_year: int | None, last_year: int | None
) -> dict[Label, list[GradeYear]]:
    """Each grade's years within the window, from the best grade to the worst."""
    histories: dict[Label, list[GradeYear]] = {grade: [] for grade in grades.scale.grades}
    for part in parts:
        year = part.year or 0
        if (first_year or 0) <= year <= (year if last_year is None else last_year):
            histories[part.grade].append(part)
    if not any(histories.values()):
        raise InputError(
            say("validation_functions.empty_window", first=parts[0].year, last=parts[-1].year)
        )
    return {grade: history for grade, history in histories.items() if history}

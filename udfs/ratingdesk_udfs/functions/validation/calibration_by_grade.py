"""Default rates, and the tests and bounds that take one grade in one period."""

from typing import Annotated

import numpy as np

from ratingdesk_engine.defaults.long_run import (
    MAX_AUTOCORRELATION,
    Dependence,
    most_prudent_pds_over_years,
)
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.binomial import binomial_test, critical_defaults, jeffreys_test
from ratingdesk_udfs.arguments import (
    PROBABILITY,
    Confidence,
    Defaults,
    GradesArgument,
    Obligors,
    Pds,
    ScaleArgument,
    Years,
)
from ratingdesk_udfs.errors import attempt
from ratingdesk_udfs.functions.validation.grade_years import (
    count_cells,
    count_header,
    grade_years,
    with_totals,
)
from ratingdesk_udfs.functions.validation.inputs import Rho
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.reading.symbols import DEFAULT_SYMBOLS, symbol_key
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import TEST_COLUMNS, Table, outcome_cells

AUTOCORRELATION = Number(at_least=0, at_most=MAX_AUTOCORRELATION, decimal=True)


@worksheet_function(Category.CALIBRATION)
def default_rates(
    grades: GradesArgument,
    defaults: Defaults,
    obligors: Obligors | None = None,
    years: Years | None = None,
    pds: Pds | None = None,
    scale: ScaleArgument = None,
) -> Table:
    """Obligors, defaults and default rate by grade, and by year if years are given.

    The result is a long table that the other validation functions accept as it stands. It has the
    columns Year and PD, the mean over the obligors, only if those are given.

    Example:
        | Year    | 2024 | 2024 | 2024 | 2025 | 2025 | 2025 |
        | Grade   | BB   | A    | BB   | A    | BB   | A    |
        | Default | 1    | 0    | 0    | 0    | 1    | 0    |

        =DEFAULT_RATES(A2:G2, A3:G3, , A1:G1)

        | Year | Grade | Obligors | Defaults | Default rate |
        | 2024 | A     | 1        | 0        | 0.0          |
        | 2024 | BB    | 2        | 1        | 0.5          |
        | 2025 | A     | 2        | 0        | 0.0          |
        | 2025 | BB    | 1        | 1        | 1.0          |
    """
    rows = [
        count_cells(part, pds is not None)
        for part in grade_years(grades, defaults, obligors, years, pds)
    ]
    return Table(count_header(years is not None, pds is not None), rows)


@worksheet_function(Category.CALIBRATION)
def calib_binomial(
    pds: Pds,
    grades: GradesArgument,
    defaults: Defaults,
    obligors: Obligors | None = None,
    years: Years | None = None,
    rho: Rho = 0.0,
    scale: ScaleArgument = None,
    confidence: Confidence = 0.95,
) -> Table:
    """The exact binomial test of whether each grade's PD is too low, optionally with asset
    correlation, and the number of defaults at which it would fail.

    With `years`, each year is tested by itself. Without, all rows count as one period, which under
    correlation means one state of the economy. The row Total tests all obligors at their mean PD.

    Example:
        | PD   | Grade | Defaults | Obligors |
        | 0.01 | BB    | 19       | 1000     |
        | 0.05 | B     | 14       | 200      |

        =CALIB_BINOMIAL(A1:A3, B1:B3, C1:C3, D1:D3, , , , 0.99)

        | Grade | PD     | Obligors | Defaults | Default rate | Critical defaults | Statistic | p-value | Verdict | ... |
        | BB    | 0.01   | 1000     | 19       | 0.019        | 19                | 19        | 0.0069  | Fail    | ... |
        | B     | 0.05   | 200      | 14       | 0.070        | 19                | 14        | 0.1299  | Pass    | ... |
        | Total | 0.0167 | 1200     | 33       | 0.0275       | 32                | 33        | 0.0044  | Fail    | ... |
    """
    rows = [
        [
            *count_cells(part),
            attempt(critical_defaults, part.pd, part.obligors, confidence, rho),
            *outcome_cells(binomial_test(part.pd, part.defaults, part.obligors, rho), confidence),
        ]
        for part in with_totals(grade_years(grades, defaults, obligors, years, pds))
    ]
    return Table([*count_header(years is not None), "Critical defaults", *TEST_COLUMNS], rows)


@worksheet_function(Category.CALIBRATION, heavy=True, most_results=10_000)
def calib_critical(
    pds: Annotated[float, PROBABILITY],
    obligors: Annotated[int, Number(at_least=1, whole=True)],
    rho: Rho = 0.0,
    confidence: Confidence = 0.95,
) -> int:
    """The fewest defaults at which a grade fails the binomial test.

    Args:
        pds: The grade's PD.
        obligors: The number of obligors in the grade.

    Example:
        The critical values of Basel working paper 14, at five asset correlations.

        | 0 | 0.05 | 0.1 | 0.15 | 0.2 |

        =CALIB_CRITICAL(0.01, 1000, A1:E1, 0.99)

        | 19 | 35 | 49 | 63 | 77 |
    """
    return critical_defaults(pds, obligors, confidence, rho)


@worksheet_function(Category.CALIBRATION)
def calib_jeffreys(
    pds: Pds,
    grades: GradesArgument,
    defaults: Defaults,
    obligors: Obligors | None = None,
    years: Years | None = None,
    scale: ScaleArgument = None,
    confidence: Confidence = 0.95,
) -> Table:
    """The Jeffreys test of whether the PD is too low, for each grade and for all together.

    The p-value is BetaCDF(PD; D + ½, N − D + ½), and the statistic is the default rate. With
    `years`, each year is tested by itself. The row Total tests all obligors at their mean PD.

    Example:
        | PD   | Grade | Defaults | Obligors |
        | 0.01 | BB    | 19       | 1000     |
        | 0.05 | B     | 14       | 200      |

        =CALIB_JEFFREYS(A1:A3, B1:B3, C1:C3, D1:D3)

        | Grade | PD     | Obligors | Defaults | Default rate | Statistic | p-value | Verdict | ... |
        | BB    | 0.01   | 1000     | 19       | 0.019        | 0.019     | 0.0048  | Fail    | ... |
        | B     | 0.05   | 200      | 14       | 0.070        | 0.070     | 0.1015  | Pass    | ... |
        | Total | 0.0167 | 1200     | 33       | 0.0275       | 0.0275    | 0.0033  | Fail    | ... |
    """
    rows = [
        count_cells(part)
        + outcome_cells(jeffreys_test(part.pd, part.defaults, part.obligors), confidence)
        for part in with_totals(grade_years(grades, defaults, obligors, years, pds))
    ]
    return Table([*count_header(years is not None), *TEST_COLUMNS], rows)


@worksheet_function(Category.CALIBRATION)
def calib_pluto_tasche(
    grades: GradesArgument,
    defaults: Defaults,
    obligors: Obligors | None = None,
    rho: Rho = 0.0,
    scale: ScaleArgument = None,
    confidence: Confidence = 0.95,
    periods: Annotated[int, Number(at_least=1, at_most=50, whole=True)] = 1,
    autocorrelation: Annotated[float, AUTOCORRELATION] = 0.3,
) -> Table:
    """Pluto & Tasche's most prudent PDs: an upper confidence bound for each grade, also where there
    are few defaults or none.

    A grade is taken to be no riskier than those below it, so its bound is that of it and all worse
    grades pooled. All rows count as one cohort. [The methods](default-study-methods.md) give the
    bound for a cohort that was followed for several years.

    Args:
        periods: The years for which the cohort was followed. Give the obligors at its start and
            the defaults of all years; Upper is still a one-year PD.
        autocorrelation: With several periods, the correlation of one year's cycle with the next.

    Example:
        | Grade | Defaults | Obligors |
        | A     | 0        | 100      |
        | B     | 2        | 400      |
        | C     | 1        | 300      |

        =CALIB_PLUTO_TASCHE(A1:A4, B1:B4, C1:C4, , , 0.9)

        | Grade | Obligors | Defaults | Default rate | Pooled obligors | Pooled defaults | Upper  |
        | A     | 100      | 0        | 0.0000       | 800             | 3               | 0.0083 |
        | B     | 400      | 2        | 0.0050       | 700             | 3               | 0.0095 |
        | C     | 300      | 1        | 0.0033       | 300             | 1               | 0.0129 |
        | Note: One-sided bounds at 90% confidence, with asset correlation 0. | ... |
    """
    parts = grade_years(grades, defaults, obligors, None, None)
    worst = parts[-1]
    in_default = (
        len(parts) > 1
        and symbol_key(worst.grade) in DEFAULT_SYMBOLS
        and worst.defaults == worst.obligors
    )
    if in_default:
        parts = parts[:-1]
    counts, sizes = np.transpose([(part.defaults, part.obligors) for part in parts])
    found = most_prudent_pds_over_years(
        counts, sizes, confidence, Dependence(rho, autocorrelation), periods
    )
    figures = zip(found.pooled_obligors, found.pooled_defaults, found.upper, strict=True)
    rows = [[*count_cells(part, False), *row] for part, row in zip(parts, figures, strict=True)]
    notes = [say("validation_functions.bounds_basis", percent=100 * confidence, rho=rho)]
    if periods > 1:
        notes.append(
            say(
                "validation_functions.bounds_over_years",
                years=periods,
                autocorrelation=autocorrelation,
            )
        )
    if in_default:
        notes.append(
            say(
                "validation_functions.default_grade_left_out",
                obligors=worst.obligors,
                grade=worst.grade,
            )
        )
    if (np.diff(found.upper) < 0).any():
        notes.append(say("validation_functions.bounds_contradict_ranking"))
    header = [*count_header(False, False), "Pooled obligors", "Pooled defaults", "Upper"]
    return Table(header, rows, notes)

"""From yearly default counts to long-run PDs, their margin and a master scale."""

from typing import Annotated

from ratingdesk_engine.defaults.long_run import Dependence
from ratingdesk_engine.defaults.master_scale import Shape
from ratingdesk_engine.messages import say
from ratingdesk_udfs.arguments import FRACTION, Confidence, Defaults, Obligors, ScaleArgument, Years
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.defaults.pool_tables import or_reason
from ratingdesk_udfs.functions.defaults.yearly import (
    MARGIN_CONFIDENCE,
    YearlyCounts,
    correlation_table,
    long_run_table,
    settle_dependence,
)
from ratingdesk_udfs.functions.validation.calibration_by_grade import AUTOCORRELATION
from ratingdesk_udfs.functions.validation.inputs import NeededYears, Rho, needed
from ratingdesk_udfs.kinds.columns import GradeColumn
from ratingdesk_udfs.kinds.scalars import Choice
from ratingdesk_udfs.reading.scales import Grades
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

SHAPE = Choice(*(shape.value for shape in Shape))
NOBODY_HELD = "defaults.grade_never_held"

StartingGrades = Annotated[Grades, GradeColumn(exits=True), "The grade at the start of the year."]


@worksheet_function(Category.DEFAULTS, cache=True)
def long_run_pd(
    grades: StartingGrades,
    defaults: Defaults,
    obligors: Obligors | None = None,
    years: NeededYears | None = None,
    scale: ScaleArgument = None,
    rho: Annotated[Rho, "The asset correlation. If omitted, it is estimated."] | None = None,
    autocorrelation: Annotated[float, AUTOCORRELATION] | None = None,
    confidence: Confidence = MARGIN_CONFIDENCE,
) -> Table:
    """The long-run PD of each grade, as the plain mean of its yearly default rates, with a margin of
    conservatism for estimation error that allows for correlated obligors and years.

    With margin is a one-sided upper bound, which is above 0 for a grade without defaults too.
    [The methods](default-study-methods.md) give the formula.

    Args:
        autocorrelation: The correlation of one year's credit cycle with the next. If omitted, it
            is estimated.

    Example:
        Simulated counts of six years.

        Data: counts.csv

        =LONG_RUN_PD(B1:B19, D1:D19, C1:C19, A1:A19, , 0.05, 0.3)

        | Grade | Years | Obligor-years | Defaults | Pooled rate | Long-run PD | Standard error | Margin | With margin |
        | A     | 6     | 5660          | 5        | 0.0009      | 0.0009      | 0.0006         | 0.0007 | 0.0016      |
        | B     | 6     | 3700          | 47       | 0.0127      | 0.0128      | 0.0045         | 0.0041 | 0.0169      |
        | C     | 6     | 1200          | 90       | 0.0750      | 0.0744      | 0.0184         | 0.0153 | 0.0897      |
        | ...   |
    """
    counts = YearlyCounts.of(grades, defaults, obligors, needed(years))
    return long_run_table(counts, *dependence_or_reason(counts, rho, autocorrelation), confidence)


def dependence_or_reason(
    counts: YearlyCounts, rho: float | None, autocorrelation: float | None
) -> tuple[Dependence | CellError, list[str]]:
    settled = attempt(settle_dependence, counts, rho, autocorrelation)
    return (settled, []) if isinstance(settled, CellError) else settled


@worksheet_function(Category.DEFAULTS, cache=True)
def asset_correlation(
    grades: StartingGrades,
    defaults: Defaults,
    obligors: Obligors | None = None,
    years: NeededYears | None = None,
    scale: ScaleArgument = None,
    confidence: Confidence = 0.95,
) -> Table:
    """The asset correlation behind yearly default counts, by maximum likelihood: for each grade by
    itself, and one for all grades together.

    The model has one normal factor a year. An estimate of 0 means that the rates vary no more than
    chance would make them; its upper bound shows how little that proves.

    Example:
        Simulated counts of six years.

        Data: counts.csv

        =ASSET_CORRELATION(B1:B19, D1:D19, C1:C19, A1:A19)

        | Grade      | Years | Defaults | ρ     | Lower | Upper | p-value |
        | A          | 6     | 5        | 0.041 | 0.000 | 0.516 | 0.27    |
        | B          | 6     | 47       | 0.032 | 0.001 | 0.167 | 0.02    |
        | C          | 6     | 90       | 0.026 | 0.000 | 0.138 | 0.02    |
        | All grades | 6     | 142      | 0.039 | 0.010 | 0.160 | 0.00    |
        | ...        |
    """
    return correlation_table(YearlyCounts.of(grades, defaults, obligors, needed(years)), confidence)


@worksheet_function(Category.DEFAULTS)
def master_scale_fit(
    grades: StartingGrades,
    defaults: Defaults,
    obligors: Obligors | None = None,
    years: Years | None = None,
    scale: ScaleArgument = None,
    target: Annotated[float, FRACTION] | None = None,
    shape: Annotated[str, SHAPE] = "line",
) -> Table:
    """A smooth master scale: PDs that rise from grade to grade, fitted through the grades' default
    rates and shifted to a target.

    The log-odds are fitted to each grade's place on the scale. A grade without defaults or without
    obligors gets the PD of its place. With `years`, rates and shares are plain means over the years.

    Args:
        target: The mean PD that the scale is to have over the grades' shares. If omitted, the
            long-run default rate of all obligors.
        shape: "line" raises the odds by one factor from grade to grade; "curve" lets that factor
            change along the scale.

    Example:
        Simulated counts of six years, shifted to a mean of 2%.

        Data: counts.csv

        =MASTER_SCALE_FIT(B1:B19, D1:D19, C1:C19, A1:A19, , 0.02)

        | Grade | Share | Default rate | Fitted | PD     |
        | A     | 0.536 | 0.0009       | 0.0015 | 0.0023 |
        | B     | 0.350 | 0.0128       | 0.0110 | 0.0168 |
        | C     | 0.114 | 0.0744       | 0.0771 | 0.1136 |
        | ...   |
    """
    counts = YearlyCounts.of(grades, defaults, obligors, years)
    fitted, pds = counts.smooth_pds(Shape(shape), target)
    columns = (counts.grades, counts.mix, or_reason(counts.mean_rates, NOBODY_HELD), fitted, pds)
    rows = [list(row) for row in zip(*columns, strict=True)]
    note = say("defaults_functions.mean_pd", mean=counts.mix @ pds)
    return Table(("Grade", "Share", "Default rate", "Fitted", "PD"), rows, [note, *counts.notes])

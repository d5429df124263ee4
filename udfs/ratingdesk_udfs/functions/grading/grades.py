"""Making grades from scores and PDs, and counting firms by grade."""

from typing import Annotated, Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError, NoSolutionError
from ratingdesk_engine.grading.cutoffs import assign_grades, bell_shares, find_cutoffs
from ratingdesk_engine.grading.grade_pds import (
    MASTER_SCALE,
    GradeCounts,
    count_by_grade,
    mean_shift,
    prior_shift,
    shift_pds,
)
from ratingdesk_engine.messages import say
from ratingdesk_udfs.arguments import (
    FRACTION,
    PROBABILITY,
    Defaults,
    GradesArgument,
    Obligors,
    Riskier,
    ScaleArgument,
)
from ratingdesk_udfs.errors import undefined
from ratingdesk_udfs.functions.grading.bands import PAPER_MASTER_SCALE, Cutoffs, MasterScale
from ratingdesk_udfs.functions.grading.choices import Shares
from ratingdesk_udfs.functions.grading.model_writing import COUNT_COLUMNS, count_columns
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.kinds.columns import Neighbours, NumberColumn
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.reading.ranges import Column, Grid
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

_SHARE_WORTH_A_NOTE = 0.02


@worksheet_function(Category.MODELS)
def grade_cutoffs(
    score: Annotated[Floats, NumberColumn()],
    defaults: Defaults,
    shares: Shares | None = None,
    riskier: Riskier = "high",
) -> Table:
    """Cuts a score into grades whose shares are as near the targets as rising default rates allow.
    Gives the cut-offs, share and default rate of each grade.

    Grade 1 is the best. A grade holds the scores above `Lower`, up to and including `Upper`, and
    equal scores share a grade. `GRADE_ASSIGN` takes this table.

    Args:
        score: The score or PD of each firm.
        defaults: 1 for each firm that defaulted, else 0.

    Example:
        Five grades from the leverage of simulated firms.

        Data: simulated_firms.csv

        =GRADE_CUTOFFS(A1:A401, F1:F401, 5)

        | Grade | Lower  | Upper  | Obligors | Defaults | Share  | Default rate |
        | 1     |        | 0.32   | 44       | 2        | 0.11   | 0.0455       |
        | 2     | 0.32   | 0.4425 | 90       | 5        | 0.225  | 0.0556       |
        | 3     | 0.4425 | 0.641  | 133      | 17       | 0.3325 | 0.1278       |
        | 4     | 0.641  | 0.776  | 89       | 18       | 0.2225 | 0.2022       |
        | 5     | 0.776  |        | 44       | 23       | 0.11   | 0.5227       |
    """
    shares = bell_shares() if shares is None else shares
    sign = 1 if riskier == "high" else -1
    cutoffs = find_cutoffs(sign * score, defaults, shares)
    count = len(cutoffs) + 1
    if count < len(shares):
        raise NoSolutionError(
            say("grading_functions.too_few_grades", count=count, asked=len(shares), riskier=riskier)
        )
    counts = count_by_grade(assign_grades(sign * score, cutoffs), defaults, count)
    bounds = [[None, *sign * cutoffs], [*sign * cutoffs, None]][::sign]
    rows = list(zip(range(1, count + 1), *bounds, *count_columns(counts), strict=True))
    notes = []
    if (miss := np.abs(counts.shares - shares).max()) > _SHARE_WORTH_A_NOTE:
        notes.append(say("grading_functions.shares_off_target", miss=miss))
    return Table(("Grade", "Lower", "Upper", *COUNT_COLUMNS), rows, notes)


@worksheet_function(Category.MODELS)
def grade_assign(
    score: Annotated[float, Number()], cutoffs: Cutoffs, riskier: Riskier = "high"
) -> float | str:
    """The grade of a score, from cut-offs. A score on a cut-off belongs to the range below it,
    whatever floating point does.

    Args:
        score: A score, or a range of them.
        riskier: For a plain list of cut-offs: "high" if a higher score means more risk, "low" if
            less. A table says so itself.

    Example:
        The first cut-offs of Shin & Hong's Table 9.

        | -0.15116 | -0.15116 |
        | 0.10839  | 0.10839  |
        | 0.2      | 0.26683  |

        =GRADE_ASSIGN(A1:A3, B1:B3)

        | 1 |
        | 2 |
        | 3 |
    """
    return cutoffs.grade(score, riskier)


@worksheet_function(Category.MODELS)
def grade_from_pd(
    pds: Annotated[float, PROBABILITY], master_scale: MasterScale | None = None
) -> float | str:
    """The grade of a PD on a master scale: yours, or the ten grades that GRADE_MASTER_SCALE shows.

    A grade includes the PD at which it starts. PDs from a sample with too many defaults need
    `GRADE_SHIFT_PD` first.

    Args:
        pds: A PD as a decimal, or a range of them.

    Example:
        | 0.0004 |
        | 0.02   |
        | 0.3    |

        =GRADE_FROM_PD(A1:A3)

        | 1 |
        | 5 |
        | 8 |
    """
    return (master_scale or PAPER_MASTER_SCALE).grade(pds)


@worksheet_function(Category.MODELS)
def grade_master_scale() -> Table:
    """The built-in master scale: the PD range of each of ten grades, from Shin & Hong's Table 2.

    A range includes `Lower` and excludes `Upper`. Grade 10 is a PD of 1.

    Example:
        =GRADE_MASTER_SCALE()

        | Grade | Lower  | Upper  |
        | 1     | 0      | 0.0005 |
        | 2     | 0.0005 | 0.005  |
        | ...   |
    """
    rows = zip(range(1, 11), MASTER_SCALE, [*MASTER_SCALE[1:], 1.0], strict=True)
    return Table(("Grade", "Lower", "Upper"), list(rows))


@worksheet_function(Category.MODELS)
def grade_table(
    grades: GradesArgument,
    defaults: Defaults,
    obligors: Obligors | None = None,
    scale: ScaleArgument = None,
) -> Table:
    """The obligors, defaults, share and default rate of each grade, best first. It remarks where
    the default rate falls.

    Example:
        | Grade | Default |
        | BB    | 1       |
        | A     | 0       |
        | BB    | 0       |
        | BBB   | 0       |

        =GRADE_TABLE(A1:A5, B1:B5)

        | Grade | Obligors | Defaults | Share | Default rate |
        | A     | 1        | 0        | 0.25  | 0            |
        | BBB   | 1        | 0        | 0.25  | 0            |
        | BB    | 2        | 1        | 0.5   | 0.5          |
        | Total | 4        | 1        | 1     | 0.25         |
    """
    labels = grades.scale.grades
    counts = count_by_grade(grades.codes + 1, defaults, len(labels), obligors)
    if not counts.obligors.any():
        raise InputError(say("grading_functions.no_obligors"))
    total = GradeCounts(counts.obligors.sum(keepdims=True), counts.defaults.sum(keepdims=True))
    rows = [list(row) for row in zip(labels, *count_columns(counts), strict=True)]
    for row in rows:
        if not row[1]:
            row[-1] = undefined(say("grading_functions.empty_grade", grade=row[0]))
    filled = np.flatnonzero(counts.obligors)
    falls = [str(labels[k]) for k in filled[1:][np.diff(counts.default_rates[filled]) < 0]]
    notes = [say("grading_functions.rate_falls", grades=", ".join(falls[:12]))] if falls else []
    rows.append(["Total", *(column[0] for column in count_columns(total))])
    return Table(("Grade", *COUNT_COLUMNS), rows, notes)


@worksheet_function(Category.MODELS)
def grade_shift_pd(
    pds: Annotated[Column, CustomBlock(Column.of)],
    population_rate: Annotated[float, FRACTION],
    sample_rate: Annotated[float, FRACTION] | None = None,
) -> Table:
    """Shifts PDs to a population's default rate, by adding one amount to all their log-odds. Their
    order stays.

    With `sample_rate` this is Bayes' correction for a model fitted on too many defaults: the odds
    are multiplied by the population's odds over the sample's. Without it the PDs are taken to be
    those of the whole population, and are shifted until their mean is `population_rate`.

    Args:
        pds: One row or column of PDs, as decimals.
        population_rate: The default rate of the population, as a decimal.
        sample_rate: The default rate of the sample that the model was fitted on.

    Example:
        From a sample of half defaults to a population with 2%.

        | 0.1 |
        | 0.5 |
        | 0.9 |

        =GRADE_SHIFT_PD(A1:A3, 0.02, 0.5)

        | 0.00226 |
        | 0.02000 |
        | 0.15517 |
    """
    column = pds.below_heading()
    values, blank = NumberColumn(PROBABILITY).read(column, Neighbours({}))
    if sample_rate is not None:
        shift = prior_shift(sample_rate, population_rate)
    elif (~blank).sum() > 1:
        shift = mean_shift(values[~blank], population_rate)
    else:
        raise InputError(say("grading_functions.shift_needs_population"))
    cells: list[Any] = shift_pds(values, shift).tolist()
    for index in np.flatnonzero(blank).tolist():
        cells[index] = undefined(say("grading_functions.pd_blank", place=column.place(index)))
    cells = ["PD"] * (len(pds) - len(column)) + cells
    grid: Grid = [cells] if pds.unit == "column" else [[cell] for cell in cells]
    return Table(None, grid)

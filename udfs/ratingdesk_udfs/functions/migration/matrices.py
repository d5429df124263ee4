"""Any transition matrix: cleaned, as a generator, at other horizons and as PD curves."""

from typing import Annotated, Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.generator import GeneratorFit, Repair, fit_generator
from ratingdesk_engine.migration.matrix import (
    DEFAULT,
    MAX_HORIZON,
    known_rows,
    remove_withdrawals,
    stay_where_unknown,
)
from ratingdesk_engine.migration.projection import (
    at_horizon,
    known_generator_rows,
    known_periods,
    pd_curves,
)
from ratingdesk_udfs.errors import CellError, undefined
from ratingdesk_udfs.functions.migration.layout import (
    Withdrawn,
    matrix_table,
    nobody_held,
    states_shown,
)
from ratingdesk_udfs.functions.migration.reading import (
    MATRIX_HELP,
    Matrix,
    MatrixArgument,
    read_rows_of_matrix,
)
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.kinds.scalars import Choice, Number
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

RepairArgument = Annotated[
    str,
    Choice(*(repair.value for repair in Repair)),
    'If the matrix has no valid generator: "diagonal" or "weighted" adjustment of its logarithm, '
    'or the "closest" generator by least squares.',
]


@worksheet_function(Category.MIGRATION)
def matrix_clean(
    matrix: Annotated[Grid, CustomBlock(lambda name, grid: grid), MATRIX_HELP],
    withdrawn: Withdrawn = "remove",
    empty_grades: Annotated[str, Choice("unknown", "stay")] = "unknown",
    short_rows: Annotated[str, Choice("refuse", "withdrawn")] = "refuse",
) -> Table:
    """A published matrix as labelled fractions with withdrawals removed, rows that sum to exactly 1
    and a default row.

    Withdrawals are spread over the rest of their row in proportion. The other `MATRIX_` functions
    clean their input in the same way, so this one shows what they work on.

    Args:
        empty_grades: "unknown" leaves #N/A for a grade that nobody held; "stay" assumes that an
            obligor who enters it stays there and never defaults.
        short_rows: "withdrawn" is for a matrix that was printed without its NR column: what a row
            lacks of 100% counts as withdrawn.

    Example:
        | From | A  | B  | D  | NR |
        | A    | 85 | 5  | 0  | 10 |
        | B    | 5  | 70 | 10 | 15 |

        =MATRIX_CLEAN(A1:E3)

        | From | A       | B       | D       |
        | A    | 0.94444 | 0.05556 | 0.00000 |
        | B    | 0.05882 | 0.82353 | 0.11765 |
        | D    | 0.00000 | 0.00000 | 1.00000 |
    """
    given = read_rows_of_matrix("matrix", matrix, lacks_withdrawn=short_rows == "withdrawn")
    keep_withdrawn = withdrawn == "column" and given.has_withdrawn
    rates = given.rates if keep_withdrawn else remove_withdrawals(given.rates)
    states = states_shown(given.grades, given.has_default, keep_withdrawn)
    notes = list(given.notes)
    if given.excerpt is not None:
        if empty_grades == "stay":
            raise InputError(say("migration_functions.rows_lacking"))
        return matrix_table(states, rates, notes, labels=given.excerpt)
    if empty_grades == "stay" and not known_rows(rates).all():
        empty = ", ".join(str(given.grades[row]) for row in np.flatnonzero(~known_rows(rates)))
        notes.append(say("migration_functions.assumed_to_stay", grades=empty))
        rates = stay_where_unknown(rates)
    return matrix_table(states, rates, notes)


@worksheet_function(Category.MIGRATION, cache=True)
def matrix_generator(matrix: MatrixArgument, repair: RepairArgument = "diagonal") -> Table:
    """The generator of a matrix: the intensities Q per period for which exp(Q) is the matrix, or
    comes near it if no valid generator exists.

    The top left cell says when a repair was needed; `MATRIX_GENERATOR_FIT` shows what it cost.

    Example:
        A cannot default within a year, yet B can. No generator does that exactly.

        | From | A   | B   | D   |
        | A    | 0.9 | 0.1 | 0   |
        | B    | 0.1 | 0.8 | 0.1 |

        =MATRIX_GENERATOR(A1:D3)

        | From (No exact generator... | A | B | D |
        | A | -0.118333 | 0.118333  | 0.000000 |
        | B | 0.118333  | -0.230411 | 0.112079 |
        | D | 0.000000  | 0.000000  | 0.000000 |
    """
    fit = fit_generator(matrix.rates, Repair(repair))
    known = known_generator_rows(matrix.rates)[:, None]
    intensities = np.where(known, fit.intensities[:DEFAULT], np.nan)
    notes = matrix.notes + _repair_note(fit)
    return matrix_table(
        matrix.states, intensities, notes, reasons=_reasons(matrix), default_stays=0.0
    )


@worksheet_function(Category.MIGRATION, cache=True)
def matrix_generator_fit(matrix: MatrixArgument, repair: RepairArgument = "diagonal") -> Table:
    """Whether a matrix has a valid generator, and how far the matrix of MATRIX_GENERATOR's result
    lies from the one given.

    Example:
        | From | A   | B   | D   |
        | A    | 0.9 | 0.1 | 0   |
        | B    | 0.1 | 0.8 | 0.1 |

        =MATRIX_GENERATOR_FIT(A1:D3)

        | Measure                               | Value       |
        | Repair                                | diagonal    |
        | Negative intensities in the logarithm | 1           |
        | Most negative intensity               | -0.00625384 |
        | Sum of absolute errors                | 0.0125      |
        | Largest absolute error                | 0.0059      |
        | Largest absolute error in a PD        | 0.0059      |
    """
    if not known_generator_rows(matrix.rates)[known_periods(matrix.rates) > 0].all():
        raise UndefinedError(_depends_on_unknown(matrix).message)
    fit = fit_generator(matrix.rates, Repair(repair))
    errors, negative = np.abs(fit.errors), fit.negative_intensities
    flaws: list[Any] = [negative.size, negative.min(initial=0.0)]
    if fit.logarithm is None:
        flaws = [undefined(say("migration_functions.no_logarithm"))] * 2
    no_pd = undefined(say("migration_functions.no_default_column"))
    rows = [
        ["Repair", fit.repair.value if fit.repair else "none needed"],
        ["Negative intensities in the logarithm", flaws[0]],
        ["Most negative intensity", flaws[1]],
        ["Sum of absolute errors", errors.sum()],
        ["Largest absolute error", errors.max()],
        [
            "Largest absolute error in a PD",
            errors[:, DEFAULT].max() if matrix.has_default else no_pd,
        ],
    ]
    return Table(("Measure", "Value"), rows, matrix.notes)


@worksheet_function(Category.MIGRATION, cache=True)
def matrix_horizon(
    matrix: MatrixArgument,
    horizon: Annotated[float, Number(above=0, at_most=MAX_HORIZON)],
    repair: RepairArgument = "diagonal",
) -> Table:
    """A matrix carried to another horizon, whole or fractional. The result is always a valid
    matrix, without withdrawals.

    Whole periods are exact powers of the matrix. Only the fraction left over uses the generator.

    Args:
        horizon: In years, if the matrix spans one year: 0.25 is a quarter. Otherwise in multiples
            of its span: 0.2 turns a five-year matrix into a one-year matrix.

    Example:
        | From | A   | B   | D   |
        | A    | 0.9 | 0.1 | 0   |
        | B    | 0.1 | 0.8 | 0.1 |

        =MATRIX_HORIZON(A1:D3, 2)

        | From | A     | B     | D     |
        | A    | 0.820 | 0.170 | 0.010 |
        | B    | 0.170 | 0.650 | 0.180 |
        | D    | 0.000 | 0.000 | 1.000 |
    """
    projection = at_horizon(matrix.rates, horizon, Repair(repair))
    notes = matrix.notes + _repair_note(projection.generator)
    return matrix_table(matrix.states, projection.rates, notes, reasons=_reasons(matrix))


@worksheet_function(Category.MIGRATION)
def matrix_pd(
    matrix: MatrixArgument,
    horizon: Annotated[int, Number(at_least=1, at_most=MAX_HORIZON, whole=True)] = 10,
    show: Annotated[str, Choice("cumulative", "marginal", "conditional")] = "cumulative",
) -> Table:
    """PD curves from a one-year matrix: a row for each grade and a column for each year.

    Withdrawals are removed first, and the same matrix is taken to hold in every year.

    Args:
        horizon: The number of years to show.
        show: "cumulative": default by the end of the year. "marginal": default in that year, as
            seen from today. "conditional": default in that year, having survived until then.

    Example:
        | From | A   | B   | D   |
        | A    | 0.9 | 0.1 | 0   |
        | B    | 0.1 | 0.8 | 0.1 |

        =MATRIX_PD(A1:D3, 3)

        | Grade | 1      | 2      | 3      |
        | A     | 0.0000 | 0.0100 | 0.0270 |
        | B     | 0.1000 | 0.1800 | 0.2450 |
    """
    if not matrix.has_default:
        raise UndefinedError(say("migration_functions.no_default_column"))
    pds: Floats = getattr(pd_curves(matrix.rates, horizon), show)
    no_survivor = undefined(say("migration_functions.no_survivor"))
    rows = []
    for grade, curve, years_known, reason in zip(
        matrix.grades, pds.tolist(), known_periods(matrix.rates), _reasons(matrix), strict=True
    ):
        gaps = [no_survivor if year < years_known else reason for year in range(horizon)]
        rows.append(
            [grade, *(gap if np.isnan(pd) else pd for pd, gap in zip(curve, gaps, strict=True))]
        )
    notes = list(matrix.notes)
    if not (matrix.rates[:, DEFAULT] > 0.0).any():
        notes.append(say("migration_functions.no_defaults"))
    return Table(("Grade", *range(1, horizon + 1)), rows, notes, notes_in_corner=True)


def _repair_note(fit: GeneratorFit | None) -> list[str]:
    if fit is None or fit.repair is None:
        return []
    error = np.abs(fit.errors).max()
    return [say("migration_functions.generator_repaired", repair=fit.repair.value, error=error)]


def _depends_on_unknown(matrix: Matrix) -> CellError:
    entered = (matrix.rates[:, :DEFAULT] > 0.0).any(axis=0) & (known_periods(matrix.rates) == 0)
    names = ", ".join(str(matrix.grades[grade]) for grade in np.flatnonzero(entered))
    return undefined(say("migration_functions.moves_into_unknown", grades=names))


def _reasons(matrix: Matrix) -> list[CellError]:
    """Why each grade's row would be unknown."""
    depends, periods = _depends_on_unknown(matrix), known_periods(matrix.rates)
    pairs = zip(matrix.grades, periods, strict=True)
    return [depends if known else nobody_held(grade) for grade, known in pairs]

"""How stable the ratings behind a transition matrix are."""

from typing import Annotated, Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.estimate import from_counts
from ratingdesk_engine.migration.matrix import DEFAULT, WITHDRAWN, known_rows, remove_withdrawals
from ratingdesk_engine.migration.stability import (
    NotchCounts,
    migration_z_tests,
    notch_counts,
    svd_mobility,
    transition_coefficient,
    weighted_bandwidth,
)
from ratingdesk_udfs.arguments import Confidence
from ratingdesk_udfs.errors import attempt, undefined
from ratingdesk_udfs.functions.migration.layout import Withdrawn, bounds_table, states_shown
from ratingdesk_udfs.functions.migration.notches import band_rows, natural_notches
from ratingdesk_udfs.functions.migration.reading import Matrix, MatrixArgument
from ratingdesk_udfs.kinds.columns import COUNT, NumberColumn
from ratingdesk_udfs.kinds.scalars import Choice
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import TEST_COLUMNS, Table, outcome_cells

_FROM_COUNTS = (
    "Share kept",
    "Share upgraded",
    "Share downgraded",
    "Share within 2 notches",
    "Upper bandwidth (downgrades)",
    "Lower bandwidth (upgrades)",
)

RowObligors = Annotated[
    Floats,
    NumberColumn(COUNT, dash_is_zero=True),
    "For a matrix of rates: the number of obligors behind each row, from the best grade to the "
    "worst. Not needed for a matrix of counts.",
]


@worksheet_function(Category.STABILITY)
def matrix_mobility(
    matrix: MatrixArgument, method: Annotated[str, Choice("coefficient", "svd")] = "coefficient"
) -> float:
    """How much ratings move, as one number: Lee & Kim's transition coefficient, or the SVD mobility
    index. 0 means that nobody moves.

    The coefficient is 1 − trace / K over the K live grades. The index is the mean singular value of
    the matrix less the identity. Withdrawals are removed, and grades that nobody held left out.

    Args:
        method: "coefficient" or "svd".

    Example:
        | From | A   | B   | D   |
        | A    | 0.9 | 0.1 | 0   |
        | B    | 0.1 | 0.8 | 0.1 |

        =MATRIX_MOBILITY(A1:D3)

        | 0.150 |
    """
    if method == "svd":
        return svd_mobility(matrix.rates, matrix.has_default)
    return transition_coefficient(matrix.rates)


@worksheet_function(Category.STABILITY)
def matrix_stability(matrix: MatrixArgument, obligors: RowObligors | None = None) -> Table:
    """The stability of a matrix at a glance: transition coefficient, SVD mobility index, shares
    kept, upgraded and downgraded, and matrix weighted bandwidth.

    The shares and bandwidths need counts, such as those of `TRANSITION_COUNTS`. They cover the
    obligors with a live grade at both ends of the period.

    Example:
        | From | 1  | 2  | 3  | D  | Obligors |
        | 1    | 80 | 15 | 5  | 0  | 100      |
        | 2    | 10 | 70 | 16 | 4  | 100      |
        | 3    | 2  | 8  | 30 | 10 | 50       |

        =MATRIX_STABILITY(A1:F4)

        | Measure                       | Value  |
        | Transition coefficient        | 0.3000 |
        | SVD mobility index            | 0.2483 |
        | Share kept                    | 0.7627 |
        | Share upgraded                | 0.0847 |
        | Share downgraded              | 0.1525 |
        | Share within 2 notches        | 1.0000 |
        | Upper bandwidth (downgrades)  | 0.7321 |
        | Lower bandwidth (upgrades)    | 0.7333 |
    """
    rows: list[list[Any]] = [
        ["Transition coefficient", transition_coefficient(matrix.rates)],
        ["SVD mobility index", svd_mobility(matrix.rates, matrix.has_default)],
    ]
    values: list[Any] = [undefined(say("migration_functions.needs_counts"))] * len(_FROM_COUNTS)
    if obligors is not None or matrix.obligors is not None:
        counts = _counts(matrix, obligors)
        bands = _bands(counts)
        near = bands.same + bands.better[:2].sum() + bands.worse[:2].sum()
        shares = np.array([bands.same, bands.better.sum(), bands.worse.sum(), near]) / bands.total
        values = [*shares, *(attempt(weighted_bandwidth, counts, down) for down in (True, False))]
    rows += [list(row) for row in zip(_FROM_COUNTS, values, strict=True)]
    return Table(("Measure", "Value"), rows, _notes(matrix))


@worksheet_function(Category.STABILITY)
def matrix_notches(matrix: MatrixArgument, obligors: RowObligors | None = None) -> Table:
    """The obligors who kept their grade, and those upgraded or downgraded by 1, 2, 3-4 and 5 or
    more notches, as in Lee & Kim's Table 3.9.

    A notch is one row of the matrix. Defaults and withdrawals have no distance and are left out.

    Example:
        | From | A  | B  | C  | D  |
        | A    | 85 | 15 | 5  | 0  |
        | B    | 10 | 75 | 16 | 4  |
        | C    | 2  | 8  | 34 | 10 |

        =MATRIX_NOTCHES(A1:E4)

        | Move      | Distance    | Obligors | Share |
        | Kept      | 0 notches   | 194      | 0.776 |
        | Upgrade   | 1 notch     | 18       | 0.072 |
        | Upgrade   | 2 notches   | 2        | 0.008 |
        | Upgrade   | 3-4 notches | 0        | 0.000 |
        | Upgrade   | 5+ notches  | 0        | 0.000 |
        | Upgrade   | All         | 20       | 0.080 |
        | Downgrade | 1 notch     | 31       | 0.124 |
        | ...       |
    """
    counts = _counts(matrix, obligors)
    notes = _notes(matrix)
    for state, outcome in ((DEFAULT, "defaulted"), (WITHDRAWN, "withdrawn")):
        if left_out := counts[:, state].sum():
            notes.append(say(f"migration_functions.left_out.{outcome}", obligors=left_out))
    rows = band_rows(_bands(counts), "Kept", "Upgrade", "Downgrade")
    return Table(("Move", "Distance", "Obligors", "Share"), rows, notes)


@worksheet_function(Category.STABILITY)
def matrix_z_tests(
    matrix: MatrixArgument, obligors: RowObligors | None = None, confidence: Confidence = 0.95
) -> Table:
    """Migration z-tests: is any move significantly more likely than the move one notch shorter?

    Each cell between live grades is tested against its neighbour nearer the diagonal, unless both
    are empty. Among many tests, a few fail by chance.

    Example:
        | From | A  | B  | C  | D  | Obligors |
        | A    | 80 | 5  | 15 | 0  | 100      |
        | B    | 10 | 70 | 16 | 4  | 100      |
        | C    | 2  | 8  | 30 | 10 | 50       |

        =MATRIX_Z_TESTS(A1:F4)

        | From | To | Rate  | Nearer rate | Statistic | p-value | Verdict | ... |
        | A    | B  | 0.050 | 0.800       | 13.99     | 1.0000  | Pass    | ... |
        | A    | C  | 0.150 | 0.050       | -2.29     | 0.0109  | Fail    | ... |
        | ...  |
    """
    no_variance = undefined(say("migration_functions.no_variance"))
    rows = []
    for cell in migration_z_tests(_counts(matrix, obligors)):
        move = [matrix.grades[cell.origin], matrix.grades[cell.target], cell.rate, cell.nearer_rate]
        rows.append([*move, *outcome_cells(cell.test or no_variance, confidence)])
    if not rows:
        raise UndefinedError(say("migration_functions.needs_two_grades"))
    return Table(("From", "To", "Rate", "Nearer rate", *TEST_COLUMNS), rows, _notes(matrix))


@worksheet_function(Category.MIGRATION)
def matrix_bounds(
    matrix: MatrixArgument,
    obligors: RowObligors | None = None,
    withdrawn: Withdrawn = "remove",
    confidence: Confidence = 0.95,
) -> Table:
    """Exact (Clopper-Pearson) confidence bounds for every cell of a matrix whose counts are known,
    one row for each cell.

    Each obligor counts as one independent trial. For a history use `TRANSITION_BOUNDS`, which
    allows for overlapping periods.

    Example:
        | From | A  | B  | D | Obligors |
        | A    | 36 | 4  | 0 | 40       |
        | B    | 3  | 45 | 2 | 50       |

        =MATRIX_BOUNDS(A1:E3)

        | From | To | Probability | Lower  | Upper  |
        | A    | A  | 0.9000      | 0.7634 | 0.9721 |
        | A    | B  | 0.1000      | 0.0279 | 0.2366 |
        | A    | D  | 0.0000      | 0.0000 | 0.0881 |
        | ...  |
    """
    keep_withdrawn = withdrawn == "column" and matrix.has_withdrawn
    estimate = from_counts(_counts(matrix, obligors), keep_withdrawn)
    states = states_shown(matrix.grades, matrix.has_default, keep_withdrawn)
    return bounds_table(states, estimate, confidence, matrix.notes)


def _counts(matrix: Matrix, obligors: Floats | None) -> Floats:
    obligors = matrix.obligors if obligors is None else obligors
    if obligors is None:
        raise InputError(say("migration_functions.needs_counts"))
    if len(obligors) != len(matrix.grades):
        sizes = {"numbers": len(obligors), "grades": len(matrix.grades)}
        raise InputError(say("migration_functions.obligors_do_not_fit", **sizes))
    # Rounding undoes the noise of dividing counts by their sum and multiplying back.
    return np.round(np.nan_to_num(matrix.rates) * obligors[:, None], 8)


def _bands(counts: Floats) -> NotchCounts:
    bands = notch_counts(counts)
    if bands.total == 0.0:
        raise UndefinedError(say("migration_functions.no_live_obligor"))
    return bands


def _notes(matrix: Matrix) -> list[str]:
    notes = list(matrix.notes)
    known = known_rows(remove_withdrawals(matrix.rates))
    if not known.all():
        empty = ", ".join(str(matrix.grades[grade]) for grade in np.flatnonzero(~known))
        notes.append(say("migration_functions.empty_rows_left_out", grades=empty))
    ladder = natural_notches(matrix.grades)
    if ladder is not None and (np.abs(np.diff(ladder[0])) > 1).any():
        notes.append(say("migration_functions.notch_is_a_row"))
    return notes

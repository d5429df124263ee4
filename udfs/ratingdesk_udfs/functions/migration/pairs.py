"""A transition matrix from two columns of grades."""

from typing import Annotated

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.estimate import from_counts
from ratingdesk_engine.migration.matrix import DEFAULT, cross_table
from ratingdesk_udfs.arguments import Defaults, ScaleArgument
from ratingdesk_udfs.functions.migration.layout import (
    OBLIGORS,
    Show,
    Withdrawn,
    counts_table,
    matrix_table,
    no_default_note,
    states_shown,
)
from ratingdesk_udfs.kinds.columns import GradeColumn, NumberColumn
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.reading.labels import BLANK
from ratingdesk_udfs.reading.scales import Grades
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

_SIZE = Number(at_least=0, at_most=1e18)


@worksheet_function(Category.MIGRATION)
def transition_pairs(
    from_grades: Annotated[Grades, GradeColumn(exits=True)],
    to_grades: Annotated[Grades, GradeColumn(exits=True, keep_blanks=True)],
    defaults: Defaults | None = None,
    obligors: Annotated[Floats, NumberColumn(_SIZE, dash_is_zero=True)] | None = None,
    scale: ScaleArgument = None,
    withdrawn: Withdrawn = "remove",
    show: Show = "rates",
    weights: Annotated[Floats, NumberColumn(_SIZE, dash_is_zero=True)] | None = None,
) -> Table:
    """The transition matrix from two columns of grades, such as last year's and this year's.

    An obligor with a default flag goes to `D` whatever its second grade is, even if that is blank.
    Any other row with a blank is left out, and the top left cell says how many were; write `NR` to
    count an obligor as withdrawn.

    Args:
        from_grades: Each obligor's grade at the start of the period.
        to_grades: Its grade at the end: D for default, NR if withdrawn.
        defaults: If defaults are kept in a column of their own: 1 for an obligor that defaulted in
            the period, else 0. With obligors: the number of defaults in the row.
        obligors: If each row stands for several obligors: their number, the defaulted included.
        weights: What each obligor of the row weighs, such as its exposure. The matrix then shows
            shares of the weight, and the counts are sums of it.

    Example:
        | Last year | This year |
        | 1         | 1         |
        | 1         | 2         |
        | 2         | 2         |
        | 2         | 2         |
        | 2         | 1         |
        | 2         | D         |

        =TRANSITION_PAIRS(A1:A7, B1:B7)

        | From | 1    | 2    | D    |
        | 1    | 0.50 | 0.50 | 0.00 |
        | 2    | 0.25 | 0.50 | 0.25 |
        | D    | 0.00 | 0.00 | 1.00 |
    """
    grades, before, after = from_grades.scale.grades, from_grades.codes, to_grades.codes
    size, rated = len(grades), after != BLANK
    if defaults is not None and obligors is not None and np.any(obligors % 1):
        raise InputError(say("migration_functions.fractional_obligors"))
    sizes = np.ones(before.size) if obligors is None else obligors
    defaulted = np.zeros(before.size) if defaults is None else defaults
    others = sizes - defaulted
    if weights is not None:
        others, defaulted = others * weights, defaulted * weights
    table = cross_table(before[rated], after[rated], size, others[rated])
    table += cross_table(before, np.full_like(before, from_grades.scale.default), size, defaulted)

    keep_withdrawn = withdrawn == "column"
    estimate = from_counts(table[:DEFAULT], keep_withdrawn)
    if not estimate.exposure.any():
        raise UndefinedError(say("migration_functions.no_live_pair"))
    left_out = {
        "migration_functions.left_out.blank_second_grade": others[~rated].sum(),
        "migration_functions.left_out.not_live_at_start": table[DEFAULT:].sum(),
    }
    notes: list[str] = [say(key, obligors=count) for key, count in left_out.items() if count]
    notes += no_default_note(estimate)
    if weights is not None:
        notes.insert(0, say("migration_functions.weighted"))
    states = states_shown(grades, has_withdrawn=keep_withdrawn)
    if show == "counts":
        return counts_table(states, estimate, OBLIGORS, notes)
    return matrix_table(states, estimate.rates, notes)

"""Transition matrices as tables, in the layout that the MATRIX_ functions read back."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.estimate import Estimate
from ratingdesk_engine.migration.matrix import known_rows
from ratingdesk_udfs.errors import CellError, undefined
from ratingdesk_udfs.kinds.scalars import Choice
from ratingdesk_udfs.reading.scales import Label, Scale
from ratingdesk_udfs.tables import Table

OBLIGORS = "Obligors"
YEARS_AT_RISK = "Years at risk"

Withdrawn = Annotated[
    str,
    Choice("remove", "column"),
    '"remove" leaves withdrawn ratings out of each row; "column" shows them under NR.',
]
Show = Annotated[
    str, Choice("rates", "counts"), '"rates" gives shares of each row, "counts" the obligors.'
]


def states_shown(
    grades: Sequence[Label], has_default: bool = True, has_withdrawn: bool = False
) -> dict[int, Label]:
    """The label of each state that gets a column."""
    labels = Scale(tuple(grades), {}).labels
    shown = [True] * len(grades) + [has_default, has_withdrawn]
    return {state: label for state, label in enumerate(labels) if shown[state]}


def nobody_held(grade: Label) -> CellError:
    return undefined(say("migration_functions.nobody_held", grade=grade))


def matrix_table(
    states: dict[int, Label],
    values: Floats,
    notes: Sequence[str] = (),
    *,
    labels: Sequence[Label] | None = None,
    reasons: Sequence[CellError] | None = None,
    default_stays: float = 1.0,
) -> Table:
    """A row per grade and one for default, or with `labels` just the rows given.

    A row of NaN shows its reason in every cell.
    """
    default = len(values)
    rows: list[list[Any]] = []
    for grade, known in enumerate(known_rows(values)):
        label = labels[grade] if labels else states[grade]
        reason = reasons[grade] if reasons else nobody_held(label)
        cells = values[grade, list(states)].tolist() if known else [reason] * len(states)
        rows.append([label, *cells])
    if default in states and not labels:
        rows.append([states[default], *(default_stays * (state == default) for state in states)])
    return Table(("From", *states.values()), rows, notes, notes_in_corner=True)


def counts_table(
    states: dict[int, Label], estimate: Estimate, exposure: str, notes: Sequence[str] = ()
) -> Table:
    """The counts of an estimate, with what they are divided by in a last column."""
    values = np.column_stack([estimate.counts[:, list(states)], estimate.exposure])
    rows = [[states[grade], *row] for grade, row in enumerate(values.tolist())]
    return Table(("From", *states.values(), exposure), rows, notes, notes_in_corner=True)


def bounds_table(
    states: dict[int, Label], estimate: Estimate, confidence: float, notes: Sequence[str] = ()
) -> Table:
    """A row for each cell of the matrix."""
    columns = np.stack([estimate.rates, *estimate.bounds(confidence)], axis=-1)
    rows = []
    for grade, known in enumerate(known_rows(estimate.rates)):
        for state, label in states.items():
            cells = columns[grade, state].tolist() if known else [nobody_held(states[grade])] * 3
            rows.append([states[grade], label, *cells])
    basis = say("migration_functions.bounds_basis", percent=100 * confidence)
    return Table(("From", "To", "Probability", "Lower", "Upper"), rows, [basis, *notes])


def no_default_note(estimate: Estimate) -> list[str]:
    """A note if nobody defaults: a default coded as a grade number would pass for a PD of 0."""
    if estimate.counts[:, len(estimate.counts)].any():
        return []
    return [say("migration_functions.no_default_seen")]

"""What the rules did to the records of a rating history."""

from typing import Annotated

import numpy as np

from ratingdesk_engine.arrays import Ints
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.audit import Fate, record_fates
from ratingdesk_engine.migration.history import FOREVER
from ratingdesk_engine.migration.periods import Method, iso_date, observation_periods
from ratingdesk_udfs.arguments import Dates, Ids, ScaleArgument
from ratingdesk_udfs.functions.migration.histories import (
    End,
    EstimationMethod,
    Horizon,
    Ratings,
    RecordLayout,
    Start,
    read_history,
)
from ratingdesk_udfs.functions.migration.layout import Withdrawn
from ratingdesk_udfs.kinds.rows import Rows
from ratingdesk_udfs.kinds.scalars import Choice
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

_BLANK = len(Fate)
_KINDS = {
    _BLANK: "Blank",
    Fate.DUPLICATE: "Duplicate",
    Fate.OVERRULED: "Same-day conflict",
    Fate.BEFORE_WINDOW: "Before the window",
    Fate.AFTER_WINDOW: "After the window",
    Fate.OPENING: "In force at the start",
    Fate.RATED: "Rating in the window",
    Fate.DEFAULT: "Default",
    Fate.WITHDRAWN: "Withdrawn",
    Fate.DEFAULT_AFTER_WITHDRAWAL: "Default after withdrawal",
    Fate.DEFAULT_WITHOUT_GRADE: "Default without an earlier grade",
    Fate.RATED_AFTER_DEFAULT: "Rated again after default",
    Fate.STILL_IN_DEFAULT: "Default or withdrawal after default",
}
_TREATED_BY_METHOD = (
    Fate.RATED,
    Fate.DEFAULT,
    Fate.WITHDRAWN,
    Fate.DEFAULT_AFTER_WITHDRAWAL,
    Fate.RATED_AFTER_DEFAULT,
)


@worksheet_function(Category.MIGRATION)
def transition_audit(
    ids: Ids,
    dates: Dates,
    ratings: Ratings,
    scale: ScaleArgument = None,
    start: Start | None = None,
    end: End | None = None,
    method: EstimationMethod = "cohort",
    horizon: Horizon = 1.0,
    withdrawn: Withdrawn = "remove",
    show: Annotated[str, Choice("summary", "records")] = "summary",
    layout: RecordLayout | None = None,
    *,
    rows: Rows,
) -> Table:
    """How TRANSITION_MATRIX treats a history: how many records are duplicates, same-day conflicts,
    blank, withdrawn, after default or outside the window, and what is done with each kind.

    Every record is of exactly one kind, so the counts add up to the rows selected. The note below
    the table gives the periods observed, and warns if records that are read as events look like
    snapshots from which obligors go missing.

    Args:
        show: "summary" counts the records of each kind; "records" gives the kind of every record,
            in a column to put beside the history.

    Example:
        Data: history.csv

        =TRANSITION_AUDIT(A1:A13, B1:B13, C1:C13, , "2020-12-31", "2021-12-31")

        | Kind                  | Records | Treatment                                |
        | Blank                 | 0       | Left out: the id, date or rating is...   |
        | Duplicate             | 0       | Left out: repeats an obligor, day and... |
        | Same-day conflict     | 1       | Left out: a later row or a default on... |
        | Before the window     | 0       | Left out: replaced by the start of...    |
        | After the window      | 0       | Left out: dated after the last day...    |
        | In force at the start | 5       | Gives the obligor's state at the start   |
        | Rating in the window  | 3       | Counts if in force when a period...      |
        | Default               | 1       | Counts in every period at whose start... |
        | Withdrawn             | 1       | If still unrated when a period ends...   |
        | ...                   |
    """
    records = read_history(ids, dates, ratings, start, end, layout)
    history = records.given
    periods = observation_periods(
        records.history, Method(method), records.start, records.end, horizon
    )
    fates = np.full(rows.kept.size, _BLANK)
    fates[rows.kept] = record_fates(history, periods)
    if show == "records":
        return _by_record(fates, rows)

    counts = np.bincount(fates, minlength=len(_KINDS))
    table = [
        [kind, counts[fate], _treatment(fate, method, withdrawn)] for fate, kind in _KINDS.items()
    ]
    obligors = np.count_nonzero(history.until == FOREVER)
    table.append(
        ["Total", fates.size, say("migration_functions.obligors_in_all", obligors=obligors)]
    )
    window = {"first": iso_date(periods.starts[0]), "last": iso_date(periods.ends[-1])}
    notes = [say("migration_functions.periods_observed", periods=periods.starts.size, **window)]
    if missed := records.history.days.size - history.days.size:
        notes.append(say("migration_functions.missing_from_snapshot", ratings=missed))
    if leavers := records.silent_leavers:
        notes.append(say("migration_functions.snapshots_read_as_events", obligors=leavers))
    return Table(("Kind", "Records", "Treatment"), table, notes)


def _treatment(fate: int, method: str, withdrawn: str) -> str:
    """What the estimate does with records of this kind."""
    case = "blank" if fate == _BLANK else Fate(fate).name.lower()
    if fate in _TREATED_BY_METHOD:
        case += ".cohort" if Method(method) is Method.COHORT else ".continuous"
    if fate == Fate.WITHDRAWN:
        case += f".{withdrawn}"
    return say(f"migration_functions.treatment.{case}")


def _by_record(fates: Ints, rows: Rows) -> Table:
    """Each record's kind, level with the selected rows: with a heading only if they have one."""
    above = [["Kind"]] if rows.first > 1 else []
    above = [[""]] * (rows.first - 2) + above
    return Table(None, above + [[_KINDS[fate]] for fate in fates.tolist()])

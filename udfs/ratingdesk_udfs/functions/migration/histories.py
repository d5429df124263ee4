"""Transition matrices from a rating history: a record for each rating action, or snapshots."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from ratingdesk_engine.arrays import Ints
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration import snapshots
from ratingdesk_engine.migration.estimate import Estimate
from ratingdesk_engine.migration.history import History, build_history
from ratingdesk_engine.migration.matrix import MAX_HORIZON
from ratingdesk_engine.migration.methods import estimate_transitions
from ratingdesk_engine.migration.periods import (
    Method,
    Periods,
    iso_date,
    observation_periods,
    years_without_records,
)
from ratingdesk_udfs.arguments import Confidence, Dates, Ids, ScaleArgument
from ratingdesk_udfs.functions.migration.layout import (
    OBLIGORS,
    YEARS_AT_RISK,
    Withdrawn,
    bounds_table,
    counts_table,
    matrix_table,
    no_default_note,
    states_shown,
)
from ratingdesk_udfs.kinds.columns import GradeColumn
from ratingdesk_udfs.kinds.scalars import Choice, Day, Number
from ratingdesk_udfs.portfolio.year_ends import yearly_snapshots
from ratingdesk_udfs.reading.labels import Labels
from ratingdesk_udfs.reading.scales import Grades, Label
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

Ratings = Annotated[
    Grades,
    GradeColumn(exits=True),
    "The rating given on that date. D, SD, RD, DD and DDD are default; NR and WR are withdrawn.",
]
Start = Annotated[
    int,
    Day(),
    "The day on which the first period starts. Default: the history's first year-end, or for "
    '"duration" its first date. For snapshots, the first that starts a year.',
]
End = Annotated[int, Day(), "The last day observed. Default: the date of the last record."]
EstimationMethod = Annotated[
    str,
    Choice(*(method.value for method in Method)),
    '"cohort", "duration" or "aalen-johansen".',
]
Horizon = Annotated[
    float,
    Number(above=0, at_most=MAX_HORIZON, advice="migration_functions.horizon_in_years"),
    "The time that the matrix spans, in years.",
]
RecordLayout = Annotated[
    str,
    Choice("events", "snapshots"),
    '"events" (the default): a rating stands until the next record. "snapshots": each date lists '
    "all obligors, so one that is missing has left.",
]


@worksheet_function(Category.MIGRATION)
def transition_matrix(
    ids: Ids,
    dates: Dates,
    ratings: Ratings,
    scale: ScaleArgument = None,
    start: Start | None = None,
    end: End | None = None,
    method: EstimationMethod = "cohort",
    horizon: Horizon = 1.0,
    withdrawn: Withdrawn = "remove",
    layout: RecordLayout | None = None,
) -> Table:
    """The transition matrix of a rating history, with from-grades down the side and to-grades
    along the top. The records may be in any order.

    The rating in force on a day is the last one on or before it. Of two on one day the later row
    wins, unless the other is a default. A grade that nobody held has a row of `#N/A`.
    [Rating migration](migration.md) gives the rules of each method, and `TRANSITION_AUDIT` shows
    what they did to your records.

    Example:
        Obligor 3 defaults and is rated again within the year; the default still counts.

        Data: history.csv

        =TRANSITION_MATRIX(A1:A13, B1:B13, C1:C13, , "2020-12-31", "2021-12-31")

        | From | A     | B     | D     |
        | A    | 0.500 | 0.500 | 0.000 |
        | B    | 0.000 | 0.500 | 0.500 |
        | D    | 0.000 | 0.000 | 1.000 |
    """
    records = read_history(ids, dates, ratings, start, end, layout)
    states, estimate, notes = _estimate(records, ratings, method, horizon, withdrawn)
    return matrix_table(states, estimate.rates, notes)


@worksheet_function(Category.MIGRATION)
def transition_counts(
    ids: Ids,
    dates: Dates,
    ratings: Ratings,
    scale: ScaleArgument = None,
    start: Start | None = None,
    end: End | None = None,
    method: EstimationMethod = "cohort",
    horizon: Horizon = 1.0,
    withdrawn: Withdrawn = "remove",
    layout: RecordLayout | None = None,
) -> Table:
    """The counts behind TRANSITION_MATRIX, from the same arguments.

    For the cohort method these are obligors by their grade at the start and end of a period, summed
    over the periods; every `MATRIX_` function accepts this table. For the other methods they are
    the moves seen, and the last column holds the years spent in each grade.

    Example:
        Data: history.csv

        =TRANSITION_COUNTS(A1:A13, B1:B13, C1:C13, , "2020-12-31", "2021-12-31", "duration")

        | From | A | B | D | Years at risk |
        | A    | 0 | 1 | 0 | 2.327         |
        | B    | 0 | 0 | 1 | 2.576         |
    """
    records = read_history(ids, dates, ratings, start, end, layout)
    states, estimate, notes = _estimate(records, ratings, method, horizon, withdrawn)
    exposure = OBLIGORS if Method(method) is Method.COHORT else YEARS_AT_RISK
    return counts_table(states, estimate, exposure, notes)


@worksheet_function(Category.MIGRATION)
def transition_bounds(
    ids: Ids,
    dates: Dates,
    ratings: Ratings,
    scale: ScaleArgument = None,
    start: Start | None = None,
    end: End | None = None,
    method: EstimationMethod = "cohort",
    horizon: Horizon = 1.0,
    withdrawn: Withdrawn = "remove",
    confidence: Confidence = 0.95,
    layout: RecordLayout | None = None,
) -> Table:
    """Lower and upper confidence bounds for every cell of TRANSITION_MATRIX, one row for each cell.

    The bounds are Clopper-Pearson's: exact for cohorts that do not overlap, and otherwise on an
    effective sample size. They take obligors to move independently, so they leave out the swings
    of the credit cycle.

    Example:
        Data: history.csv

        =TRANSITION_BOUNDS(A1:A13, B1:B13, C1:C13, , "2020-12-31", "2021-12-31", "aalen-johansen")

        | From | To | Probability | Lower | Upper |
        | A    | A  | 0.667       | 0.094 | 0.992 |
        | A    | B  | 0.333       | 0.008 | 0.906 |
        | ...  |
    """
    records = read_history(ids, dates, ratings, start, end, layout)
    states, estimate, notes = _estimate(records, ratings, method, horizon, withdrawn)
    return bounds_table(states, estimate, confidence, notes)


@dataclass(frozen=True, eq=False)
class RatingRecords:
    """The records of a formula as a history, and the window in which to observe it."""

    given: History
    history: History
    """The same, with a withdrawal wherever an obligor is missing from a snapshot."""
    start: int | None
    end: int | None
    silent_leavers: int = 0
    """If records that look like snapshots are read as events: the obligors that go missing."""


def read_history(
    ids: Labels,
    dates: Ints,
    ratings: Grades,
    start: int | None,
    end: int | None,
    layout: str | None,
) -> RatingRecords:
    grades = len(ratings.scale.grades)
    history = build_history(ids.codes, dates, ratings.codes, grades)
    if layout != "snapshots":
        leavers = 0 if layout else snapshots.silent_leavers(history)
        return RatingRecords(history, history, start, end, leavers)
    days = snapshots.snapshot_days(history)
    moved = dict(zip(days.tolist(), snapshots.on_month_ends(days).tolist(), strict=True))
    if list(moved) != list(moved.values()):
        distinct, places = np.unique(dates, return_inverse=True)
        dates = np.array([moved.get(day, day) for day in distinct.tolist()])[places]
        history = build_history(ids.codes, dates, ratings.codes, grades)
        start, end, days = moved.get(start, start), moved.get(end, end), np.array([*moved.values()])
    if days.size:
        start = int(yearly_snapshots(days, None)[1][0]) if start is None else start
        end = int(days[-1]) if end is None else end
    missed = snapshots.next_snapshots(history, days)
    return RatingRecords(history, snapshots.with_withdrawals(history, missed)[0], start, end)


def _estimate(
    records: RatingRecords, ratings: Grades, method: str, horizon: float, withdrawn: str
) -> tuple[dict[int, Label], Estimate, list[str]]:
    grades, keep_withdrawn = ratings.scale.grades, withdrawn == "column"
    window = records.history, Method(method), records.start, records.end, horizon
    estimate = estimate_transitions(*window, keep_withdrawn)
    notes = window_notes(records.history, observation_periods(*window)) + no_default_note(estimate)
    if records.silent_leavers:
        notes.append(say("migration_functions.like_snapshots"))
    return states_shown(grades, has_withdrawn=keep_withdrawn), estimate, notes


def window_notes(history: History, periods: Periods) -> list[str]:
    """Notes on a period left out or years without records: a slip in a date changes every rate."""
    notes: list[str] = []
    if periods.just_missed is not None:
        notes.append(say("migration_functions.period_not_whole", end=iso_date(periods.just_missed)))
    quiet = years_without_records(history, periods)
    if len(quiet) == 1:
        notes.append(say("migration_functions.quiet_year", year=quiet[0]))
    elif quiet:
        notes.append(
            say("migration_functions.quiet_years", years=len(quiet), first=quiet[0], last=quiet[-1])
        )
    return notes

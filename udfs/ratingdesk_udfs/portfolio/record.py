"""The one record on which every review and study of rating data works."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntEnum
from functools import cached_property

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.history import History
from ratingdesk_engine.migration.matrix import check_grade_count, tally
from ratingdesk_engine.migration.periods import Periods
from ratingdesk_udfs.plan.questions import Asked
from ratingdesk_udfs.portfolio.rules import Layout
from ratingdesk_udfs.reading.scales import Label
from ratingdesk_udfs.reading.table import LeftOut

ALL_SEGMENTS = "All segments"
NO_SEGMENT = "No segment"
UNKNOWN = -1
"""In a column of codes: the data does not tell."""
_MAX_CELLS = 10_000_000


class Leaving(IntEnum):
    """Why an obligor that did not default has no grade at the end of a period."""

    STAYED = 0
    WITHDRAWN = 1
    MISSING = 2
    """It is in no later snapshot or row."""
    LAPSED = 3
    OTHER_MODEL = 4
    ENDED = 5
    """The data says that the relationship ended, as by repayment."""


@dataclass(frozen=True, eq=False)
class Cohorts:
    """A row for each obligor and period, or for several alike. None where the data has no column.

    `period`, `segment`, `series` and the grades are places in the portfolio's lists. All but the
    outcomes are as at the period's start.
    """

    period: Ints
    segment: Ints
    series: Ints
    obligors: Floats
    """The row's weight: 1, or a count."""
    defaults: Floats
    grade: Ints | None = None
    end: Ints | None = None
    """The state at the end: a grade, then default, then gone, as in a matrix; or UNKNOWN."""
    leaving: Ints | None = None
    pd: Floats | None = None
    """NaN where a dated history gives an obligor a grade but no PD."""
    score: Floats | None = None
    """As given; `Portfolio.riskier` has its direction."""
    exposure: Floats | None = None
    """NaN where blank."""
    obligor: Ints | None = None
    """One number for each obligor and series, or UNKNOWN."""
    parent: Ints | None = None
    """The parent's number as in `obligor`, even if it has no row; UNKNOWN without a parent."""
    model_grade: Ints | None = None
    """The grade before overrides, or UNKNOWN."""
    challenger: Floats | None = None
    """A second model's ranking, from the safest up; NaN where blank."""
    overridden: Floats | None = None
    """How many of the row's obligors have an overridden grade."""
    technical: Floats | None = None
    """How many had a technical default."""
    age: Floats | None = None
    """Days since the rating was given or last confirmed; NaN where blank."""

    def __len__(self) -> int:
        return len(self.period)

    def __getitem__(self, rows: Bools | Ints) -> "Cohorts":
        columns = {each.name: getattr(self, each.name) for each in fields(self)}
        return Cohorts(**{name: at[rows] for name, at in columns.items() if at is not None})


@dataclass(frozen=True, eq=False)
class Timeline:
    """The dated ratings behind the cohorts, with departures and listed defaults as records."""

    history: History
    leaving: Ints
    """For each rating of the history, the kind of `Leaving` if it is a withdrawal."""
    periods: Periods
    """The portfolio's periods, with days even where the data names only years."""
    last_day: int
    """The last day up to which defaults are known."""
    last_rated_day: int
    """The last day on which grades are known. Rows with default flags end a year earlier."""
    exact_days: bool
    """False for snapshots, which show a move only on the next snapshot's day."""


@dataclass(frozen=True)
class Step:
    """One line of a reconciliation: what a reason adds to the rows and defaults, or takes away."""

    reason: str
    rows: float
    defaults: float
    is_loss: bool = False
    """These belong in the tests but could not be used, so the tests may be bent."""


@dataclass(frozen=True, eq=False)
class Reconciliation:
    """From the rows and defaults in the file to the obligors and defaults tested."""

    rows: int
    defaults: float
    steps: Sequence[Step]
    left_out: Sequence[LeftOut]
    """The numbers of the rows that were left out, for a report to list."""

    @property
    def obligors_tested(self) -> float:
        return self.rows + sum(step.rows for step in self.steps)

    @property
    def defaults_tested(self) -> float:
        return self.defaults + sum(step.defaults for step in self.steps)


@dataclass(frozen=True)
class ColumnUse:
    """What became of one column of one table."""

    source: str
    heading: str
    role: str | None
    """None if it is not used."""
    unit: str = ""
    remark: str = ""


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Who held which grade when each period started, and what became of them."""

    source: str
    layout: Layout
    grades: tuple[Label, ...]
    """The live grades from best to worst; empty if the data has only scores or PDs."""
    segments: tuple[str, ...]
    """At least one. Without a column of segments, several series serve as segments."""
    series: tuple[str, ...]
    """The agencies or rating types, whose ratings never mix. At least one."""
    years: tuple[int, ...]
    """Each period's name, ascending. Empty if the data has no time: then `period` is 0."""
    periods: Periods | None
    """Each period's first and last day; None if the data names only years."""
    cohorts: Cohorts
    """All who held a live grade when a period started, the leavers too."""
    closing: Cohorts | None
    """All who hold a grade when the last period ends, where known. They have no outcome."""
    timeline: Timeline | None
    """None where obligors cannot be followed through time."""
    keeps_leavers: bool
    riskier: str
    """Whether a "high" or a "low" score means more risk."""
    ids: tuple[str, ...]
    """The obligors' identifiers, each once."""
    columns: Sequence[ColumnUse]
    notes: Sequence[str]
    """Sentences on how the data was read, and which rules applied."""
    questions: Sequence[Asked]
    reconciliation: Reconciliation

    @cached_property
    def tested(self) -> Cohorts:
        """The rows that count in default rates: the cohorts, after the rule on leavers."""
        if self.keeps_leavers or self.cohorts.leaving is None:
            return self.cohorts
        return self.cohorts[self.cohorts.leaving == Leaving.STAYED]

    def totals(self, rows: Cohorts, values: Floats) -> Floats:
        """The sums of one value for each of the rows, by segment, period and grade."""
        shape = len(self.segments), max(len(self.years), 1), max(len(self.grades), 1)
        grade = np.zeros_like(rows.period) if rows.grade is None else rows.grade
        return tally(shape, (rows.segment, rows.period, grade), values)

    def moves(self) -> Floats | None:
        """Obligors by segment, period, grade at the start and state at the end.

        A period whose end the data does not show holds zeros. None if it shows no period's end.
        """
        if self.cohorts.end is None:
            return None
        rows = self.cohorts[self.cohorts.end != UNKNOWN]
        shape = len(self.segments), max(len(self.years), 1), len(self.grades), len(self.grades) + 2
        check_grade_count(len(self.grades))
        if np.prod(shape) > _MAX_CELLS:
            raise InputError(say("portfolio.too_many_cells"))
        assert rows.grade is not None and rows.end is not None
        return tally(shape, (rows.segment, rows.period, rows.grade, rows.end), rows.obligors)

    def distributions(self) -> tuple[Ints | None, Floats]:
        """The days on which periods start and the last one ends, and on each of them the obligors
        by segment, day and grade. Without `closing` the last day is missing."""
        held = self.totals(self.cohorts, self.cohorts.obligors)
        days = None if self.periods is None else self.periods.starts
        if self.closing is not None:
            last = self.totals(self.closing, self.closing.obligors).sum(axis=1, keepdims=True)
            held = np.concatenate([held, last], axis=1)
            if self.periods is not None:
                days = np.append(self.periods.starts, self.periods.ends[-1])
        return days, held

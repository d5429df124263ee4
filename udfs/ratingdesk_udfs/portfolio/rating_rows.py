"""A table of rating data as typed columns, and the account of what becomes of its rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, SupportsFloat

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.messages import say
from ratingdesk_udfs.errors import unless_refused
from ratingdesk_udfs.plan.questions import Asked, ask, told_apart
from ratingdesk_udfs.portfolio.column_profile import ColumnProfile
from ratingdesk_udfs.portfolio.combinations import joint_codes
from ratingdesk_udfs.portfolio.grading import Graded
from ratingdesk_udfs.portfolio.record import UNKNOWN, Step
from ratingdesk_udfs.portfolio.reshaping import Reshaped
from ratingdesk_udfs.portfolio.rules import Rules
from ratingdesk_udfs.portfolio.side_tables import DefaultList, MasterScale
from ratingdesk_udfs.reading.labels import BLANK
from ratingdesk_udfs.reading.table import InputTable, LeftOut
from ratingdesk_udfs.remedies import set_to

_OTHER_TIME = {"year": "date", "date": "year"}
ALL_RATINGS = "All ratings"
FEW_STATES = 30
"""The most values of a column that tells a row's state."""
_JUDGED_ROWS, _FIRST_ROWS = 300_000, 1_000


@dataclass(eq=False)
class RatingRows:
    """Every row of the table. Each step that drops or merges rows is entered in `steps`."""

    table: InputTable
    rules: Rules
    headings: dict[str, str]
    """By role, like `values` and `names`."""
    reshaped: Reshaped | None
    values: dict[str, Any] = field(default_factory=dict)
    """Numbers, days and years as floats with NaN for a blank; labels as codes with BLANK."""
    names: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """What the codes of a column of labels stand for."""
    graded: Graded | None = None
    master: MasterScale | None = None
    listed: DefaultList | None = None
    steps: list[Step] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    questions: list[Asked] = field(default_factory=list)
    remarks: dict[str, str] = field(default_factory=dict)
    """By heading."""
    are_frequencies: bool = False
    """Each row has a count of obligors and a flag that holds for all of them."""
    rows_in_file: int = 0
    defaults_in_file: float = 0.0
    filtered_defaults: Ints | None = None
    """The obligors with a default in a row that the filter leaves out."""
    kept: Bools = field(init=False)
    defaults: Floats = field(init=False)
    """The defaults that each row holds."""

    def __post_init__(self) -> None:
        self.kept = np.ones(len(self), np.bool_)
        self.defaults = np.zeros(len(self))

    def __len__(self) -> int:
        return len(self.table) * (self.reshaped.copies if self.reshaped else 1)

    def __contains__(self, role: str) -> bool:
        return role in self.values or (self.graded is not None and role in self.graded.codes)

    def __getitem__(self, role: str) -> Any:
        graded = self.graded
        return graded.codes[role] if graded and role in graded.codes else self.values[role]

    @property
    def source(self) -> str:
        return self.table.name

    def numbers(self, rows: Any) -> Any:
        """The numbers in the user's sheet of the rows at these places."""
        return self.table.row_numbers[rows % len(self.table)]

    def open_account(self, defaults: Floats) -> None:
        self.defaults = defaults
        self.defaults_in_file += float(defaults.sum())

    def enter(
        self, reason: str, rows: SupportsFloat, defaults: SupportsFloat, *, is_loss: bool = False
    ) -> None:
        if rows or defaults:
            self.steps.append(Step(reason, float(rows) + 0.0, float(defaults) + 0.0, is_loss))

    def leave_out(
        self, rows: Bools, reason: str, *, is_loss: bool = False, is_listed: bool = True
    ) -> None:
        """Stop using these rows, and enter them.

        `is_listed` is for rows that a reader would look up, and not for most of a file.
        """
        places = np.flatnonzero(rows & self.kept)
        self.enter(reason, -len(places), -self.defaults[places].sum(), is_loss=is_loss)
        if places.size and is_listed:
            self.left_out.append(LeftOut(self.source, reason, np.unique(self.numbers(places))))
        self.kept[places] = False

    def blank(self, role: str) -> Bools:
        values = self[role]
        return np.isnan(values) if values.dtype.kind == "f" else values == BLANK

    def need(self, *roles: str) -> None:
        """Leave out the rows that are blank in one of these columns, where the table has it."""
        for role in filter(self.__contains__, roles):
            heading = self.headings.get(role) or self.headings.get(_OTHER_TIME.get(role, ""), role)
            self.leave_out(
                self.blank(role), say("portfolio.step.blank", heading=heading), is_loss=True
            )

    def check_not_empty(self) -> None:
        if not self.kept.any():
            reasons = "; ".join(step.reason for step in self.steps if step.rows < 0)
            raise self.table.refusal("portfolio.no_usable_row", reasons=reasons)

    def ask(self, key: str, /, *about: str, **blanks: object) -> None:
        """Ask the question that the message of this key words, of what `about` names."""
        called = told_apart([*self.table.cells, *about])
        self.questions.append(ask(say(key, **blanks), *map(called.__getitem__, about)))

    def ask_if_default(self, key: str, grade: object) -> None:
        """Ask whether a grade means default, with the setting that would make it so."""
        self.ask(key, str(grade), grade=grade, remedy=set_to("default_values", str(grade)))

    @property
    def owners(self) -> Ints:
        """Each row's identifier. Without any, each row is an obligor."""
        return self["id"] if "id" in self else np.arange(len(self))

    def with_listed(self, rows: Bools) -> Ints:
        """The owners of these rows, and the obligors of the listed defaults."""
        owners = self.owners[rows]
        return np.append(owners, self.listed.ids) if self.listed else owners

    @cached_property
    def series(self) -> tuple[Ints, tuple[str, ...]]:
        """Each row's agency and rating type as one code, and the names of those."""
        roles = [role for role in ("agency", "rating_type") if role in self]
        if not roles:
            return np.broadcast_to(np.int64(0), len(self)), (ALL_RATINGS,)
        codes = joint_codes(*(self[role] for role in roles))
        firsts = np.unique(codes, return_index=True)[1]
        parts = [
            [(*self.names[role], "Not given")[self[role][at]] for role in roles] for at in firsts
        ]
        return codes, tuple(", ".join(each) for each in parts)

    def keyed(self, ids: Ints, rows: Any = slice(None)) -> Ints:
        """One number for each obligor and series: a firm that two agencies rate is two obligors."""
        codes, names = self.series
        if len(names) == 1:
            return ids
        return np.where(ids == BLANK, UNKNOWN, ids * len(names) + codes[rows])

    @cached_property
    def obligors(self) -> Ints:
        return self.keyed(self["id"])

    def judged_rows(self) -> Ints:
        """The rows in use or, in a large table, all those of some of the obligors."""
        rows = np.flatnonzero(self.kept)
        every = -(-len(rows) // _JUDGED_ROWS)
        if every < 2:
            return rows
        return rows[self["id"][rows] % every == 0] if "id" in self else rows[:_JUDGED_ROWS]

    def unused_profiles(
        self, rows: Ints, wanted: Callable[[str], object] = bool
    ) -> Iterator[tuple[str, ColumnProfile]]:
        """The heading of each unused column that is `wanted`, and how it looks in these rows.

        They come one at a time, since the profiles of a wide table together take much memory.
        """
        used = (
            [h for each in self.reshaped.across.values() for h in each.values()]
            if self.reshaped
            else []
        )
        table = self.table.take(rows % len(self.table))
        for heading in filter(wanted, self.table.unused(self.headings)):
            column = None if heading in used else unless_refused(table.identifiers, heading)
            if column and (profile := ColumnProfile(column)).values:
                yield heading, profile

    def may_hold_states(self, heading: str) -> bool:
        """False for a column whose first rows show already that it has many different values."""
        first = unless_refused(self.table.take(slice(_FIRST_ROWS)).identifiers, heading)
        return first is not None and len(first.distinct[0]) <= 2 * FEW_STATES

    def is_settled(self, *roles: str) -> bool:
        """Whether the user has said which column has one of these roles, or that none has."""
        return not self.table.chosen.keys().isdisjoint(roles)

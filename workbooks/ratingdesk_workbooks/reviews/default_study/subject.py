"""What the study takes from a portfolio: yearly counts and moves, and the history behind them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.defaults.pools import Spells, Treatment, find_spells
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import listed, say
from ratingdesk_engine.migration.history import History
from ratingdesk_engine.migration.matrix import check_grade_count
from ratingdesk_udfs import remedies
from ratingdesk_udfs.functions.defaults.yearly import YearlyCounts
from ratingdesk_udfs.portfolio.record import Leaving, Portfolio, Step
from ratingdesk_udfs.reading.scales import Label, match_key
from ratingdesk_udfs.reading.symbols import agency_symbol
from ratingdesk_workbooks.reviews.default_study.policy import StudyPolicy

INVESTMENT, SPECULATIVE, ALL_GRADES = "Investment", "Speculative", "All grades"
NO_HISTORY = "default_study.no_history"
_FIRST_SPECULATIVE_LETTER = 4


@dataclass(frozen=True, eq=False)
class Followed:
    """A history, and the days that bound the study's years."""

    history: History
    edges: Ints
    rated_edges: Ints
    """Those on which grades are known. Rows with default flags tell defaults for a year longer."""
    years: Sequence[int]
    paid_off: Bools | None
    """Which ratings are repayments. None if the data does not tell them from other withdrawals."""
    notes: Sequence[str]

    @cached_property
    def spells(self) -> Spells:
        return find_spells(self.history, self.edges)


@dataclass(frozen=True, eq=False)
class Subject:
    """The portfolio under study, as every part of the study takes it."""

    portfolio: Portfolio
    policy: StudyPolicy
    counts: YearlyCounts
    """After the treatment of withdrawals. Data without years has one row, for the year 0."""
    moves: Floats | None
    """By year, grade and state at the year's end, the withdrawn included; 0 if it is unknown."""
    followed: Followed | None
    investment_grades: int
    """How many of the best grades are investment grade; 0 if the scale is not split."""

    @property
    def grades(self) -> Sequence[Label]:
        return self.portfolio.grades

    @property
    def treatment(self) -> Treatment:
        return Treatment(self.policy.withdrawn)

    @property
    def groups(self) -> dict[str, slice]:
        """The grades of each group that gets a row below them."""
        split = self.investment_grades
        halves = {INVESTMENT: slice(split), SPECULATIVE: slice(split, None)} if split else {}
        return halves | {ALL_GRADES: slice(None)}

    @property
    def split_note(self) -> str:
        if self.investment_grades:
            return say("default_study.split", grade=self.grades[self.investment_grades - 1])
        return say("default_study.no_split", setting=remedies.setting("last_investment_grade"))

    def named(self, chosen: Bools) -> str:
        """Some grades, for a sentence."""
        return listed([str(self.grades[grade]) for grade in np.flatnonzero(chosen).tolist()], 4)


def subject_of(portfolio: Portfolio, policy: StudyPolicy) -> Subject:
    if portfolio.cohorts.grade is None:
        raise InputError(say("default_study.no_grades", source=portfolio.source))
    check_grade_count(len(portfolio.grades))
    portfolio = _from_year(portfolio, policy.first_year)
    rows, treatment = portfolio.cohorts, Treatment(policy.withdrawn)
    left = np.zeros(len(rows)) if rows.leaving is None else rows.leaving != Leaving.STAYED
    if treatment is Treatment.MID_YEAR and left.any():
        portfolio = replace(portfolio, notes=[*portfolio.notes, say("default_study.halved")])
    weights = rows.obligors * (1.0 - treatment.share_removed * left)
    obligors, defaults = (
        portfolio.totals(rows, each).sum(axis=0) for each in (weights, rows.defaults)
    )
    years, kept, moves = np.array(portfolio.years or [0]), obligors.any(axis=1), portfolio.moves()
    if not kept.any():
        raise UndefinedError(say("default_study.nobody_left"))
    return Subject(
        portfolio,
        policy,
        YearlyCounts(years[kept], portfolio.grades, obligors[kept], defaults[kept]),
        moves.sum(axis=0)[kept] if moves is not None and moves[:, kept].any() else None,
        _followed(portfolio, np.flatnonzero(kept)),
        _investment_grades(portfolio.grades, policy.last_investment_grade),
    )


def _from_year(portfolio: Portfolio, first_year: int | None) -> Portfolio:
    if first_year is None or not portfolio.years:
        return portfolio
    first = np.searchsorted(portfolio.years, first_year)
    early = portfolio.tested[portfolio.tested.period < first]
    step = Step(say("default_study.too_early"), -early.obligors.sum(), -early.defaults.sum())
    account = replace(portfolio.reconciliation, steps=[*portfolio.reconciliation.steps, step])
    cohorts = portfolio.cohorts[portfolio.cohorts.period >= first]
    return replace(portfolio, cohorts=cohorts, reconciliation=account)


def _followed(portfolio: Portfolio, kept: Ints) -> Followed | None:
    """The history over the last unbroken run of years, since a default in a gap would go unseen."""
    if (timeline := portfolio.timeline) is None:
        return None
    starts, ends = timeline.periods.starts[kept], timeline.periods.ends[kept]
    first = int(np.flatnonzero(np.append(True, starts[1:] != ends[:-1]))[-1])
    years = [portfolio.years[period] for period in kept[first:]]
    notes = [say("default_study.gap", year=years[0])] if first else []
    paid_off = timeline.leaving == Leaving.ENDED
    edges = np.append(starts[first:], ends[-1])
    rated_edges = edges[edges <= timeline.last_rated_day]
    repayments = paid_off if paid_off.any() else None
    return Followed(timeline.history, edges, rated_edges, years, repayments, notes)


def _investment_grades(grades: Sequence[Label], last: str | None) -> int:
    """How many grades are investment grade: up to `last`, or else by their agency symbols."""
    if last is not None:
        keys = [match_key(grade) for grade in grades[:-1]]
        if match_key(last) not in keys:
            choices = listed(map(str, grades[:-1]), 30)
            raise InputError(say("default_study.no_such_grade", grade=last, choices=choices))
        return keys.index(match_key(last)) + 1
    symbols = [symbol for grade in grades if (symbol := agency_symbol(grade))]
    # Without a doubled letter, A, B and C may be a bank's own scale.
    if len(symbols) < len(grades) or all(len(each.letter_spelling) == 1 for each in symbols):
        return 0
    return sum(each.letter < _FIRST_SPECULATIVE_LETTER for each in symbols) % len(grades)

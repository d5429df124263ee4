"""What the study takes from a portfolio: yearly counts and moves, and the history behind them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.defaults.pools import Spells, Treatment, find_spells
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import listed
from ratingdesk_engine.migration.history import History
from ratingdesk_engine.migration.matrix import check_grade_count
from ratingdesk_udfs.functions.defaults.yearly import YearlyCounts
from ratingdesk_udfs.portfolio.record import Leaving, Portfolio, Step
from ratingdesk_udfs.reading.scales import Label, match_key
from ratingdesk_udfs.reading.symbols import agency_symbol

INVESTMENT, SPECULATIVE, ALL_GRADES = "Investment", "Speculative", "All grades"
NO_HISTORY = "This needs obligors that can be followed over the years: an ID, a date and a grade."
_FIRST_SPECULATIVE_LETTER = 4
_HALVED = "In the rates of this study, each of those who left counts as half an obligor."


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
    portfolio: Portfolio
    settings: Mapping[str, Any]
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
        return Treatment(self.settings["withdrawn"])

    @property
    def groups(self) -> dict[str, slice]:
        """The grades of each group that gets a row below them."""
        split = self.investment_grades
        halves = {INVESTMENT: slice(split), SPECULATIVE: slice(split, None)} if split else {}
        return halves | {ALL_GRADES: slice(None)}

    @property
    def split_note(self) -> str:
        if self.investment_grades:
            return f"Investment grade ends with {self.grades[self.investment_grades - 1]}."
        return "To show investment and speculative grades apart, set last_investment_grade."

    def named(self, chosen: Bools) -> str:
        """Some grades, for a sentence."""
        return listed([str(self.grades[grade]) for grade in np.flatnonzero(chosen).tolist()], 4)


def subject_of(portfolio: Portfolio, settings: Mapping[str, Any]) -> Subject:
    if portfolio.cohorts.grade is None:
        raise InputError(
            f"{portfolio.source} has no grades, and a default study is by grade. Add a column "
            "Grade; GRADE_FROM_PD makes one from PDs."
        )
    check_grade_count(len(portfolio.grades))
    portfolio = _from_year(portfolio, settings["first_year"])
    rows, treatment = portfolio.cohorts, Treatment(settings["withdrawn"])
    left = np.zeros(len(rows)) if rows.leaving is None else rows.leaving != Leaving.STAYED
    if treatment is Treatment.MID_YEAR and left.any():
        portfolio = replace(portfolio, notes=[*portfolio.notes, _HALVED])
    weights = rows.obligors * (1.0 - treatment.share_removed * left)
    obligors, defaults = (
        portfolio.totals(rows, each).sum(axis=0) for each in (weights, rows.defaults)
    )
    years, kept, moves = np.array(portfolio.years or [0]), obligors.any(axis=1), portfolio.moves()
    if not kept.any():
        raise UndefinedError("No obligor is left to study. Check first_year and withdrawn.")
    return Subject(
        portfolio,
        settings,
        YearlyCounts(years[kept], portfolio.grades, obligors[kept], defaults[kept]),
        moves.sum(axis=0)[kept] if moves is not None and moves[:, kept].any() else None,
        _followed(portfolio, np.flatnonzero(kept)),
        _investment_grades(portfolio.grades, settings["last_investment_grade"]),
    )


def _from_year(portfolio: Portfolio, first_year: int | None) -> Portfolio:
    if first_year is None or not portfolio.years:
        return portfolio
    first = np.searchsorted(portfolio.years, first_year)
    early = portfolio.tested[portfolio.tested.period < first]
    step = Step("before first_year", -early.obligors.sum(), -early.defaults.sum())
    account = replace(portfolio.reconciliation, steps=[*portfolio.reconciliation.steps, step])
    cohorts = portfolio.cohorts[portfolio.cohorts.period >= first]
    return replace(portfolio, cohorts=cohorts, reconciliation=account)


def _followed(portfolio: Portfolio, kept: Ints) -> Followed | None:
    """The last unbroken run of years, since a default in a gap would go unseen."""
    if (timeline := portfolio.timeline) is None:
        return None
    starts, ends = timeline.periods.starts[kept], timeline.periods.ends[kept]
    first = int(np.flatnonzero(np.append(True, starts[1:] != ends[:-1]))[-1])
    years = [portfolio.years[period] for period in kept[first:]]
    notes = [f"The data has a gap before {years[0]}, so the pools start there."] if first else []
    paid_off = timeline.leaving == Leaving.ENDED
    edges = np.append(starts[first:], ends[-1])
    rated_edges = edges[edges <= timeline.last_rated_day]
    repayments = paid_off if paid_off.any() else None
    return Followed(timeline.history, edges, rated_edges, years, repayments, notes)


def _investment_grades(grades: Sequence[Label], last: str | None) -> int:
    if last is not None:
        keys = [match_key(grade) for grade in grades[:-1]]
        if match_key(last) not in keys:
            raise InputError(
                f'last_investment_grade is "{last}". Give one of these grades: '
                f"{listed([str(grade) for grade in grades[:-1]], 30)}."
            )
        return keys.index(match_key(last)) + 1
    symbols = [symbol for grade in grades if (symbol := agency_symbol(grade))]
    # Without a doubled letter, A, B and C may be a bank's own scale.
    if len(symbols) < len(grades) or all(len(each.letter_spelling) == 1 for each in symbols):
        return 0
    return sum(each.letter < _FIRST_SPECULATIVE_LETTER for each in symbols) % len(grades)

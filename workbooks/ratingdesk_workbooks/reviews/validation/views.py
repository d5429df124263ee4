"""The portfolio as the tests see it: outcomes over periods, and grades on single days."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.matrix import tally
from ratingdesk_engine.migration.periods import iso_date
from ratingdesk_engine.validation.bands import band_ends
from ratingdesk_udfs.portfolio.record import ALL_SEGMENTS, Cohorts, Portfolio
from ratingdesk_udfs.reading.scales import Label, as_label
from ratingdesk_workbooks.reviews.common import SIMULATED_PREFIX

ALL_YEARS = "All years"
_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Axes:
    """The segments, years and grades by which the review's tables run."""

    segments: tuple[str, ...]
    years: tuple[int, ...]
    """Ascending; empty if the data has no year."""
    grades: tuple[Label, ...]
    ends: tuple[str, ...]
    """The date on which each year ends; empty if the data names only years."""

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.segments), max(len(self.years), 1), len(self.grades)

    def year_name(self, at: int) -> str:
        """A year as a sentence names it: with its last day, unless it is a calendar year."""
        if not self.years:
            return span_of(())
        if not self.ends or self.ends[at].endswith("-12-31"):
            return str(self.years[at])
        return say("annual_review.time.year_to", date=self.ends[at])

    @property
    def latest(self) -> str:
        return self.year_name(-1)

    @property
    def span(self) -> str:
        return span_of(self.years) if len(self.years) > 1 else self.latest

    def period_name(self, period: int | str) -> str:
        """All years together, or else the latest, as a sentence names them."""
        return self.span if period == ALL_YEARS else self.latest

    def placed_grades(self) -> list[tuple[Label, Label]]:
        """Each grade after a number for a chart's axis: its own, or its place on the scale."""
        numbered = not any(isinstance(grade, str) for grade in self.grades)
        return [(grade if numbered else at, grade) for at, grade in enumerate(self.grades, start=1)]

    def groups(self) -> Iterator[tuple[str, slice]]:
        """The whole portfolio and, if there are several, each segment."""
        yield ALL_SEGMENTS, slice(0, len(self.segments))
        if len(self.segments) > 1:
            yield from ((name, slice(at, at + 1)) for at, name in enumerate(self.segments))

    def periods(self) -> Iterator[tuple[int | str, slice]]:
        """Each year and, unless there is just one, all of them."""
        yield from ((year, slice(at, at + 1)) for at, year in enumerate(self.years))
        if len(self.years) != 1:
            yield ALL_YEARS, slice(0, self.shape[1])


def axes_of(portfolio: Portfolio, periods: Ints) -> Axes:
    """The portfolio's axes, with these of its periods only."""
    years = tuple(portfolio.years[at] for at in periods) if portfolio.years else ()
    ends = () if portfolio.periods is None else map(iso_date, portfolio.periods.ends[periods])
    return Axes(portfolio.segments, years, portfolio.grades, tuple(ends))


def span_of(years: tuple[int, ...]) -> str:
    if not years:
        return say("annual_review.time.sample")
    return str(years[0]) if len(years) == 1 else f"{years[0]}–{years[-1]}"


def is_simulated(portfolio: Portfolio) -> bool:
    """Whether the portfolio is the template's simulated history."""
    return bool(portfolio.ids) and all(name.startswith(SIMULATED_PREFIX) for name in portfolio.ids)


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Rows of one obligor or of many, whose outcome is known. `year` is a place on the axes."""

    axes: Axes
    rows: Cohorts
    year: Ints
    grade: Ints
    risk: Floats
    """What ranks the rows, from the safest up."""
    ranked_by: str
    """What that is, as a note names it."""

    def added_up(self, values: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """The sums of one value for each of these rows, by segment, year and grade."""
        places = self.rows.segment[rows], self.year[rows], self.grade[rows]
        return tally(self.axes.shape, places, values)

    @cached_property
    def held(self) -> Floats:
        """Obligors by segment, year and grade."""
        return self.added_up(self.rows.obligors)

    @cached_property
    def failed(self) -> Floats:
        return self.added_up(self.rows.defaults)

    @cached_property
    def expected(self) -> Floats:
        """The defaults that the PDs forecast; NaN without PDs."""
        pds = np.nan if self.rows.pd is None else self.rows.pd
        return self.added_up(self.rows.obligors * pds)

    def totals(self, segments: slice = _ALL, years: slice = _ALL) -> Floats:
        """Obligors, defaults and expected defaults, each by year and grade."""
        cubes = self.held, self.failed, self.expected
        return np.array([cube[segments, years].sum(axis=0) for cube in cubes])

    def subsets(self) -> Iterator[tuple[str, int | str, Ints]]:
        """The rows of every group and period that has any."""
        segment = self.rows.segment
        for name, segments in self.axes.groups():
            rows = np.flatnonzero((segment >= segments.start) & (segment < segments.stop))
            year = self.year[rows]
            for period, years in self.axes.periods():
                chosen = rows[(year >= years.start) & (year < years.stop)]
                if chosen.size:
                    yield name, period, chosen


def outcomes_of(portfolio: Portfolio, rows: Cohorts) -> Outcomes:
    """The outcomes of these rows of a portfolio that has grades or bands."""
    assert rows.grade is not None
    if not rows.obligors.all():
        return outcomes_of(portfolio, rows[rows.obligors > 0])
    periods = np.flatnonzero(np.bincount(rows.period))
    year = np.searchsorted(periods, rows.period)
    return Outcomes(axes_of(portfolio, periods), rows, year, rows.grade, *_risk(portfolio, rows))


def _risk(portfolio: Portfolio, rows: Cohorts) -> tuple[Floats, str]:
    if rows.score is not None and not np.isnan(rows.score).any():
        sign = 1.0 if portfolio.riskier == "high" else -1.0
        return sign * rows.score, say(f"annual_review.ranked_by.score.{portfolio.riskier}")
    if rows.grade is not None and not isinstance(portfolio.grades, Bands):
        return rows.grade.astype(np.float64), say("annual_review.ranked_by.grade")
    assert rows.pd is not None
    return rows.pd, say("annual_review.ranked_by.pd")


class Bands(tuple[Label, ...]):
    """The labels of bands of about equal size, which stand in for grades."""


def with_grades(portfolio: Portfolio) -> Portfolio:
    """The portfolio with grades: its own, or stand-ins from its scores or PDs, alike in every year."""
    if portfolio.cohorts.grade is not None:
        return portfolio
    rows = portfolio.cohorts[portfolio.cohorts.obligors > 0]
    levels, places = np.unique(_risk(portfolio, rows)[0], return_inverse=True)
    ends = band_ends(np.bincount(places, rows.obligors).astype(np.float64))
    labels: tuple[Label, ...] = tuple(range(1, len(ends) + 1))
    if len(ends) < len(levels):
        labels = Bands(labels)
    elif rows.score is not None:
        labels = tuple(map(as_label, (levels if portfolio.riskier == "high" else -levels).tolist()))
    rows = replace(rows, grade=np.searchsorted(ends, places), end=None)
    return replace(portfolio, grades=labels, cohorts=rows, closing=None)


@dataclass(frozen=True, eq=False)
class Stock:
    """The obligors that hold a grade on one day: when a year starts, or when the last one ends."""

    year: int | str
    """The year that starts on that day."""
    date: str | None
    """None if the data names only years."""
    name: str
    """The day as a sentence names it."""
    rows: Cohorts
    held: Floats
    """Obligors by segment and grade."""

    @property
    def when(self) -> str:
        return say("annual_review.time.on" if self.date else "annual_review.time.in", day=self.name)

    @property
    def by_grade(self) -> Floats:
        sizes: Floats = self.held.sum(axis=0)
        return sizes


def stocks_of(portfolio: Portfolio) -> list[Stock]:
    """The stock at each start of a year that has obligors, and at the last end if that is known."""
    days, held = portfolio.distributions()
    cohorts, years = portfolio.cohorts, portfolio.years
    labels: list[int | str] = [*years, years[-1] + 1] if years else ["Start", "End"]
    undated = say("annual_review.time.first_grades"), say("annual_review.time.second_grades")
    names = [*(map(str, labels) if years else undated)]
    if not years and portfolio.closing is None:
        labels, names = [ALL_YEARS], [span_of(())]
    stocks = []
    for at in np.flatnonzero(held.any(axis=(0, 2))).tolist():
        rows = portfolio.closing if at == max(len(years), 1) else cohorts[cohorts.period == at]
        assert rows is not None
        date = None if days is None else iso_date(days[at])
        stocks.append(Stock(labels[at], date, date or names[at], rows, held[:, at]))
    return stocks

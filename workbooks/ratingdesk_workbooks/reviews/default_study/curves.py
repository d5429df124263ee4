"""Cumulative default rates of the static pools, beside those that the one-year matrix implies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.defaults.bounds import cumulative_bounds
from ratingdesk_engine.defaults.pools import Pools, Treatment, follow_pools, rate
from ratingdesk_engine.messages import say, sentences
from ratingdesk_engine.migration.matrix import WITHDRAWN, row_shares
from ratingdesk_engine.migration.periods import iso_date
from ratingdesk_engine.migration.projection import pd_curves
from ratingdesk_udfs.functions.defaults import pool_tables
from ratingdesk_udfs.functions.defaults.outlook import NO_PD
from ratingdesk_udfs.functions.defaults.pool_tables import curve_rows, or_reason, pools_table
from ratingdesk_udfs.reading.scales import Label
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.charts import Axis, Chart, Series
from ratingdesk_workbooks.report.checks import Finding, Status, watch_if
from ratingdesk_workbooks.report.columns import (
    AMOUNT,
    COUNT,
    LABEL,
    RATE,
    TEXT,
    Column,
    Figures,
    columns,
)
from ratingdesk_workbooks.report.results import Section, lacking
from ratingdesk_workbooks.reviews.default_study import checks, tables
from ratingdesk_workbooks.reviews.default_study.subject import (
    ALL_GRADES,
    INVESTMENT,
    NO_HISTORY,
    SPECULATIVE,
    Followed,
    Subject,
)

MOST_LINES = 6
_GRADES_AND_GROUPS = tables.MOST_GRADES + tables.MOST_GROUPS


def curve_chart(name: str, title: str, most: int = MOST_LINES) -> Chart:
    """A chart of at most so many cumulative curves, which `named_curves` fills."""
    return _chart(name, title, [Column("Curves", run=most)], [Series("years", "curves")])


def _chart(name: str, title: str, lines: Sequence[Column], series: Sequence[Series]) -> Chart:
    axes = tables.YEARS_AHEAD, Axis("Cumulative default rate", "0.0%", low=0)
    shown = Column("Years"), *lines
    return Chart(name, title, shown, tables.MOST_AHEAD + 1, *axes, series, optional=True)


# fmt: off
_BESIDE = Column("Withdrawals removed", RATE, "removed"), Column("Matrix", RATE)
_OF_A_GROUP = (Column("Observed"), *_BESIDE), (Series("years", "observed", "marked line"),
    Series("years", "removed"), Series("years", "matrix", "dashed line"))
_LIFE = (*columns(LABEL, "Pool", "Grade", "Year"), *columns(COUNT, "Obligors", "Withdrawn"),
    Column("At risk", AMOUNT), Column("Defaults", COUNT),
    *columns(tables.PD, "Marginal rate", "Cumulative rate"))

CUMULATIVE = Block("cumulative", "", (
    *columns(TEXT, "Rate", "Grade"), Column("Years", RATE, run=tables.MOST_AHEAD),
), 3 * _GRADES_AND_GROUPS, bold=ALL_GRADES)
BOUNDS = Block("bounds", "", (
    Column("Grade", TEXT), tables.YEAR, *columns(RATE, "Cumulative rate", "Lower", "Upper"),
    Column("Effective obligors", COUNT), *_BESIDE,
), 4 * _GRADES_AND_GROUPS, bold=ALL_GRADES)
# fmt: on
LIFE_TABLE = Block("life table", "", _LIFE, 10 * tables.MOST_GRADES)
POOLS = Block("pools", "", _LIFE, 0)
OBSERVED = curve_chart("observed curves", "Cumulative default rates by grade")
IMPLIED = curve_chart("implied curves", "The same, as the matrix implies them")
OF_GROUP = {
    INVESTMENT: _chart("investment curve", "Investment grade", *_OF_A_GROUP),
    SPECULATIVE: _chart("speculative curve", "Speculative grade", *_OF_A_GROUP),
    ALL_GRADES: _chart("curve", "All grades", *_OF_A_GROUP),
}


@dataclass(frozen=True, eq=False)
class _Curves:
    """Cumulative rates with a row for each grade and then each group, and a column for each year."""

    labels: Sequence[Label]
    pools: Sequence[Pools]
    """By grade, by half of the scale if it is split, and of all grades together."""
    observed: Floats
    removed: Floats
    implied: Floats
    completed: int


def cumulative_rates(subject: Subject) -> Section:
    """The pools' cumulative rates with their bounds, their counts and their curves."""
    if (followed := subject.followed) is None:
        declared = CUMULATIVE, BOUNDS, LIFE_TABLE, POOLS, OBSERVED, IMPLIED, *OF_GROUP.values()
        untested = checks.HORIZONS, checks.WITHDRAWALS, checks.MARKOV
        return lacking(say(NO_HISTORY), untested, declared)
    curves = _follow(subject, followed)
    notes = [pool_tables.treatment_note(subject.treatment), *followed.notes]
    starts = [iso_date(day) for day in followed.edges]
    filled = [
        _cumulative_table(subject, curves, notes),
        _bounds_table(curves, subject.policy.confidence, notes),
        LIFE_TABLE.holding(pools_table(subject.grades, curves.pools[0], None, notes)),
        POOLS.holding(pools_table(subject.grades, curves.pools[0], starts, notes)),
        *_charts(subject, curves),
    ]
    return Section([_horizons(curves), _withdrawals(curves), _markov(subject, curves)], filled)


def named_curves(chart: Chart, lines: Mapping[Any, Floats]) -> Figures:
    """The points of a `curve_chart`, with each curve under its name."""
    return _curve_points(chart, list(lines.values()), curves=map(str, lines))


def _curve_points(chart: Chart, lines: Sequence[Floats], **headings: Any) -> Figures:
    """Curves from year 0, for as many years as all of them are known."""
    values = np.array(lines)
    years = int((~np.isnan(values.sum(axis=0))).cumprod().sum()) if lines else 0
    if not years:
        return chart.lacking(say("default_study.no_curve"))
    rows = [[0] * (len(lines) + 1), *([year + 1, *values[:, year]] for year in range(years))]
    return chart.table(rows, **headings)


def grades_to_draw(rates: Floats) -> list[int]:
    """At most MOST_LINES of the grades whose rate is known, evenly spread over those above 0."""
    known = np.flatnonzero(~np.isnan(rates))
    if (rates > 0.0).sum() < MOST_LINES:
        return sorted(known[np.argsort(rates[known], kind="stable")][-MOST_LINES:].tolist())
    above = np.flatnonzero(rates > 0.0)
    return above[np.linspace(0, len(above) - 1, MOST_LINES).round().astype(np.int64)].tolist()


def _follow(subject: Subject, followed: Followed) -> _Curves:
    years, count, spells = subject.policy.years, len(subject.grades), followed.spells
    halves = (np.arange(count) >= subject.investment_grades).astype(np.int64)
    levels = [spells, spells.grouped(halves)] if subject.investment_grades else [spells]
    levels.append(spells.grouped(np.zeros(count, dtype=np.int64)))
    pools = [follow_pools(level, years, subject.treatment) for level in levels]
    removed = [follow_pools(level, years, Treatment.REMOVE).cumulative for level in levels]

    moves = np.zeros((count, count + 2)) if subject.moves is None else subject.moves.sum(axis=0)
    implied = pd_curves(row_shares(moves), years).cumulative
    sizes = moves[:, :WITHDRAWN].sum(axis=1, keepdims=True)
    expected = np.where(sizes > 0, implied * sizes, 0.0)
    parts = subject.groups.values()
    groups = [rate(expected[part].sum(axis=0), sizes[part].sum(axis=0)) for part in parts]
    return _Curves(
        [*subject.grades, *subject.groups],
        pools,
        np.vstack([each.cumulative for each in pools]),
        np.vstack(removed),
        np.vstack([implied, *groups]),
        min(spells.periods, years),
    )


def _cumulative_table(subject: Subject, curves: _Curves, notes: Sequence[str]) -> Figures:
    marginal = np.vstack([each.marginal for each in curves.pools])
    implied = zip(curves.labels, curves.implied, strict=True)
    parts = {
        "Cumulative": curve_rows(curves.labels, curves.observed, curves.completed),
        "Marginal": curve_rows(curves.labels, marginal, curves.completed),
        "Matrix": [[label, *or_reason(row, NO_PD)] for label, row in implied],
    }
    rows = [[name, *row] for name, part in parts.items() for row in part]
    remarks = [say("default_study.on_cumulative"), sentences(*notes, subject.split_note)]
    return CUMULATIVE.table(rows, remarks, years=range(1, subject.policy.years + 1))


def _bounds_table(curves: _Curves, confidence: float, notes: Sequence[str]) -> Figures:
    horizons = sorted({min(years, curves.completed) for years in (1, 3, 5, curves.completed)})
    rows: list[list[Any]] = []
    for pools in curves.pools:
        labels = curves.labels[len(rows) // len(horizons) :][: pools.spells.grade_count]
        bounds = cumulative_bounds(pools, confidence, True)
        rows += pool_tables.bounds_rows(labels, pools, bounds, horizons)
    at = np.array(horizons) - 1
    removed = or_reason(curves.removed[:, at].ravel(), pool_tables.NOBODY_AT_RISK)
    implied = or_reason(curves.implied[:, at].ravel(), NO_PD)
    rows = [[*row, *beside] for row, *beside in zip(rows, removed, implied, strict=True)]
    meaning = sentences(pool_tables.bounds_note(confidence, True), say("default_study.on_bounds"))
    return BOUNDS.table(rows, [meaning, *notes])


def _charts(subject: Subject, curves: _Curves) -> list[Figures]:
    years, grades = curves.completed, subject.grades
    shown = grades_to_draw(curves.observed[: len(grades), years - 1])
    charts = [
        named_curves(chart, {grades[at]: rates[at, :years] for at in shown})
        for chart, rates in ((OBSERVED, curves.observed), (IMPLIED, curves.implied))
    ]
    charts += [OF_GROUP[g].lacking(subject.split_note) for g in OF_GROUP if g not in subject.groups]
    kinds = {"observed": curves.observed, "removed": curves.removed, "matrix": curves.implied}
    for row, group in enumerate(subject.groups, start=len(grades)):
        unknown = {key: None for key, rates in kinds.items() if np.isnan(rates[row, years - 1])}
        lines = [rates[row] for key, rates in kinds.items() if key not in unknown]
        charts.append(_curve_points(OF_GROUP[group], lines, **unknown))
    return charts


def _horizons(curves: _Curves) -> Finding:
    years, periods = curves.observed.shape[1], curves.pools[0].spells.periods
    pools = max(periods - years + 1, 0)
    case = "none" if not pools else "few" if pools < checks.FEWEST_POOLS else "enough"
    text = say(f"default_study.long_horizons.{case}", pools=pools, periods=periods, year=years)
    status = watch_if(pools < checks.FEWEST_POOLS)
    return checks.HORIZONS.finding(status, text, say("default_study.measure.pools"), pools)


def _withdrawals(curves: _Curves) -> Finding:
    check, years = checks.WITHDRAWALS, curves.completed
    everyone = follow_pools(curves.pools[-1].spells, years, Treatment.STAY)
    staying, removed = everyone.cumulative[0, -1], curves.removed[-1, years - 1]
    if not everyone.withdrawn.any():
        return check.finding(Status.NOTE, say("default_study.withdrawals.none"))
    if not staying > 0.0 or np.isnan(removed):
        return check.not_tested(say("default_study.withdrawals.untested"))
    share = everyone.withdrawn[:, :, 0].sum() / everyone.entering[:, :, 0].sum()
    effect, rates = removed / staying - 1.0, {"staying": staying, "removed": removed}
    text = say("default_study.withdrawals.effect", share=share, years=years, **rates)
    status = watch_if(abs(effect) > checks.MOST_WITHDRAWAL_EFFECT)
    return check.finding(status, text, say("default_study.measure.effect"), effect)


def _markov(subject: Subject, curves: _Curves) -> Finding:
    check, years, count = checks.MARKOV, curves.completed, len(subject.grades)
    observed, implied = curves.removed[:count, years - 1], curves.implied[:count, years - 1]
    gaps = np.abs(implied - observed)
    if years < 2 or not np.nansum(observed + implied):
        return check.not_tested(say("default_study.matrix_fit.untested"))
    # Both rest on the same calendar years, so the cycle does not widen these bounds.
    pools = follow_pools(curves.pools[0].spells, years, Treatment.REMOVE)
    bounds = cumulative_bounds(pools, 1 - (1 - subject.policy.confidence) / count)
    outside = (implied < bounds.lower[:, -1]) | (implied > bounds.upper[:, -1])
    at = int(np.nanargmax(np.where(outside, gaps, np.nan) if outside.any() else gaps))
    status, case = (Status.WATCH, "outside") if outside.any() else (Status.NOTE, "within")
    worst = {"grade": subject.grades[at], "implied": implied[at], "observed": observed[at]}
    text = say(f"default_study.matrix_fit.{case}", years=years, **worst)
    return check.finding(status, text, say("default_study.measure.outside"), int(outside.sum()))

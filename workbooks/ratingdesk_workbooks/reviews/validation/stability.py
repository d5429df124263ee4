"""Whether the obligors, and their exposure, spread over the grades as they used to."""

from dataclasses import replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.messages import say, sentences
from ratingdesk_engine.monitoring.shift import psi_by_chance
from ratingdesk_engine.validation.concentration import (
    concentration,
    concentration_test,
    herfindahl,
)
from ratingdesk_engine.validation.psi import FLOOR, population_shift
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_workbooks.report import columns as style
from ratingdesk_workbooks.report.charts import Axis, Chart, Series
from ratingdesk_workbooks.report.checks import Check, Finding, Status, status_below, watch_if
from ratingdesk_workbooks.report.columns import COUNT, LABEL, PERCENT, Column, Figures
from ratingdesk_workbooks.report.results import Section, lacking
from ratingdesk_workbooks.reviews.validation import blocks, checks
from ratingdesk_workbooks.reviews.validation.policy import ReviewPolicy, percent
from ratingdesk_workbooks.reviews.validation.views import Axes, Bands, Stock

_ALL_GRADES = "All grades"
# fmt: off
STABILITY = blocks.by_segment("stability", blocks.YEAR, blocks.OBLIGORS,
    Column("PSI against the year before", style.FOUR_DECIMALS, "psi"),
    blocks.status_on(Aspect.STABILITY),
    Column("PSI against the first year", style.FOUR_DECIMALS, "drift"),
    Column("Empty grades floored", COUNT), Column("Largest grade", LABEL),
    Column("Share of the largest", PERCENT), Column("Herfindahl index", style.DECIMAL),
    Column("Rise in concentration p", style.P_VALUE), Column("Grades as of", LABEL))
EXPOSURE = blocks.short_block("exposure", blocks.GRADE, blocks.OBLIGORS,
    Column("Share of obligors", PERCENT), Column("Exposure", COUNT),
    Column("Share of exposure", PERCENT), bold=_ALL_GRADES)
DISTRIBUTION = Chart("distribution", "Obligors by grade",
    [Column("Place"), blocks.GRADE, Column("", key="days", run=2)], blocks.POINTS,
    blocks.GRADE_AXIS, Axis("Share of obligors", "0%", low=0),
    [Series("place", "days", "marked line")], report_kind="column", labels="grade")
# fmt: on


def stability(axes: Axes, stocks: list[Stock], policy: ReviewPolicy) -> Section:
    latest = stocks[-1]
    base = next((each for each in stocks if each.year == policy.base_year), stocks[0])
    findings = [
        _shift_finding(checks.PSI, axes, stocks[-2], latest, policy)
        if len(stocks) > 1
        else checks.PSI.not_tested(say("annual_review.psi.one_year")),
        _shift_finding(checks.DRIFT, axes, base, latest, policy)
        if base in stocks[:-2]
        else checks.DRIFT.not_tested(say("annual_review.psi.no_base")),
        _largest_share(checks.CONCENTRATION, axes, latest, latest.by_grade, policy)
        if not isinstance(axes.grades, Bands)
        else checks.CONCENTRATION.not_tested(say("annual_review.concentration.no_grades")),
    ]
    table = _table(axes, stocks, stocks.index(base), policy)
    return Section(findings, [table, _distribution(axes, stocks)])


def _judged(psi: float, before: Floats, after: Floats, policy: ReviewPolicy) -> Status:
    status = status_below(-psi, -policy.psi_watch, -policy.psi_fail)
    is_thin = psi_by_chance(before, after) > policy.psi_watch
    return Status.WATCH if is_thin and status is Status.FAIL else status


def _table(axes: Axes, stocks: list[Stock], base: int, policy: ReviewPolicy) -> Figures:
    rows = []
    for segment, segments in axes.groups():
        held = np.array([stock.held[segments].sum(axis=0) for stock in stocks])
        filled = np.flatnonzero(held.any(axis=1)).tolist()
        first = next((at for at in filled if at >= base), len(stocks))
        for before, at in zip([None, *filled], filled, strict=False):
            shifts: list[Any] = [None] * 4
            rise: Any = None
            if before is not None:
                last = population_shift(held[before], held[at])
                status = _judged(last.index, held[before], held[at], policy).value
                shifts = [last.index, status, None, last.floored.sum()]
                if at > first:
                    drift = population_shift(held[first], held[at])
                    shifts[2:] = drift.index, (last.floored | drift.floored).sum()
                    rise = _rise_in_concentration(held[first], held[at])
            size, largest = held[at].sum(), int(held[at].argmax())
            spread = axes.grades[largest], held[at, largest] / size, herfindahl(held[at])
            day = [stocks[at].date] if stocks[at].date else []
            rows.append([segment, stocks[at].year, size, *shifts, *spread, rise, *day])
    headings: dict[str, Any] = {} if stocks[0].date else {"grades_as_of": None}
    if base:
        headings["drift"] = f"PSI against {stocks[base].year}"
    notes = [
        say("annual_review.psi.note", watch=policy.psi_watch, fail=policy.psi_fail),
        say("annual_review.psi.note_on_floor", floor=FLOOR),
        say("annual_review.concentration.note"),
    ]
    return STABILITY.table(rows, notes, **headings)


def _rise_in_concentration(base: Floats, current: Floats) -> float | CellError:
    change = attempt(concentration_test, base, current)
    return change if isinstance(change, CellError) else change.test.p_value


def _distribution(axes: Axes, stocks: list[Stock]) -> Figures:
    """The shares of the grades on the last two days."""
    shown = stocks[:-3:-1]
    shares = np.array([each.by_grade / each.by_grade.sum() for each in shown]).T.tolist()
    rows = [[*grade, *row] for grade, row in zip(axes.placed_grades(), shares, strict=True)]
    return DISTRIBUTION.table(rows, days=[each.date or str(each.year) for each in shown])


def _shift_finding(
    check: Check, axes: Axes, base: Stock, latest: Stock, policy: ReviewPolicy
) -> Finding:
    counts = base.by_grade, latest.by_grade
    shift = population_shift(*counts)
    at = int(shift.contributions.argmax())
    said = [say("annual_review.psi", psi=shift.index, first=base.name, last=latest.name)]
    if shift.index:
        shares = {"before": shift.base[at], "after": shift.current[at]}
        said.append(say("annual_review.psi.adds_most", grade=axes.grades[at], **shares))
    if shift.floored.any():
        said.append(say("annual_review.psi.floored", floor=FLOOR))
    status = _judged(shift.index, *counts, policy)
    if status is not Status.PASS:
        said.append(say("annual_review.psi.chance", psi=psi_by_chance(*counts)))
    return check.finding(status, sentences(*said), say("reviews.measure.psi"), shift.index)


def _largest_share(
    check: Check, axes: Axes, stock: Stock, amounts: Floats, policy: ReviewPolicy
) -> Finding:
    """Judges the share of the largest of these amounts, of which each grade has one."""
    at, limit = int(amounts.argmax()), policy.grade_share_watch
    share, key = float(amounts[at] / amounts.sum()), f"annual_review.largest.{check.key}"
    sentence = say(key, grade=axes.grades[at], when=stock.when, share=share, limit=percent(limit))
    measure = say("reviews.measure.largest_share")
    return check.finding(watch_if(share > limit), sentence, measure, share)


def exposure(axes: Axes, stocks: list[Stock], policy: ReviewPolicy) -> Section:
    """The exposure by grade, on the latest day that has any."""
    stock = next((each for each in reversed(stocks) if _amounts(each).any()), None)
    if stock is None:
        return lacking(say("annual_review.exposure.lacking"), [checks.EXPOSURE], [EXPOSURE])
    rows, held = stock.rows, stock.by_grade
    assert rows.grade is not None and rows.exposure is not None
    amounts = np.bincount(rows.grade, _amounts(stock), len(held)).astype(np.float64)
    table: list[list[Any]] = [
        [axes.grades[at], held[at], held[at] / held.sum(), amounts[at], amounts[at] / amounts.sum()]
        for at in np.flatnonzero(held)
    ]
    table.append([_ALL_GRADES, held.sum(), 1.0, amounts.sum(), 1.0])
    indices = say("annual_review.exposure.index", money=herfindahl(amounts), held=herfindahl(held))
    notes = [sentences(say("annual_review.exposure.note", when=stock.when), indices)]
    if len(held) > 1:
        by_exposure, by_obligors = (concentration(each).adjusted for each in (amounts, held))
        notes.append(say("annual_review.exposure.adjusted", money=by_exposure, held=by_obligors))
    finding = _largest_share(checks.EXPOSURE, axes, stock, amounts, policy)
    status, said = finding.status, [finding.sentence, indices]
    if blank := rows.obligors[~(rows.exposure >= 0)].sum():
        notes.append(say("annual_review.exposure.blank", obligors=blank))
        said.append(notes[-1])
        status = Status.NOTE if status is Status.PASS else status
    finding = replace(finding, status=status, sentence=sentences(*said))
    return Section([finding], [EXPOSURE.table(table, notes)])


def _amounts(stock: Stock) -> Floats:
    """Each row's exposure, with 0 for a blank or a credit balance."""
    amounts = stock.rows.exposure
    return np.zeros(len(stock.rows)) if amounts is None else np.where(amounts > 0, amounts, 0.0)

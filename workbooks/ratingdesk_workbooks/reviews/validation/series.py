"""Reviewing each agency or rating type by itself, and putting the results into one report."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ratingdesk_engine.messages import say, sentences
from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_udfs.plan.questions import Asked, told_apart
from ratingdesk_udfs.portfolio.record import ALL_SEGMENTS, Portfolio
from ratingdesk_workbooks.report.checks import Check, Finding, Status
from ratingdesk_workbooks.report.columns import DECIMAL, SENTENCE, TEXT, Column, Figures
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.validation import blocks
from ratingdesk_workbooks.reviews.validation.checks import CHECKS
from ratingdesk_workbooks.reviews.validation.parents import NOTCHES
from ratingdesk_workbooks.reviews.validation.policy import ReviewPolicy

# Each row is a finding of its own check and series, so no doubt bears on the whole column.
SERIES = blocks.short_block(
    "series",
    *(Column("Series", SENTENCE), Column("Test", TEXT), blocks.status_on(Aspect.NOTHING)),
    *(Column("Measure", TEXT), Column("Value", DECIMAL), Column("Finding", SENTENCE)),
)

BySeries = Mapping[str, Section]
"""The analysis of each series that has obligors to test, from the largest series down."""


def each_series(portfolio: Portfolio, analyse: Callable[[Portfolio, str], Section]) -> BySeries:
    """Analyse each series. `analyse` also gets its name, which is empty if it is the only one."""
    if len(portfolio.series) == 1:
        return {portfolio.series[0]: analyse(portfolio, "")}
    sizes = np.bincount(portfolio.tested.series, portfolio.tested.obligors)
    tested, parts = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)].tolist(), {}
    for at in tested:
        name = portfolio.series[at] if len(tested) > 1 else ""
        part = analyse(_only(portfolio, at), name)
        parts[portfolio.series[at]] = replace(
            part, questions=asked_of(portfolio, name, part.questions)
        )
    return parts


def asked_of(portfolio: Portfolio, series: str, questions: Sequence[Asked]) -> Sequence[Asked]:
    """The questions under keys and in words that name the series, if it has a name."""
    if not series:
        return questions
    called = told_apart(portfolio.series)[series]
    return [each.within(called, _of(series, each.message)) for each in questions]


def _of(series: str, text: str) -> str:
    return say("annual_review.of", name=series, text=text)


def _only(portfolio: Portfolio, series: int) -> Portfolio:
    parts = (portfolio.cohorts, portfolio.closing)
    own = [rows[rows.series == series] for rows in parts if rows is not None]
    segments = np.unique(np.concatenate([rows.segment for rows in own]))
    own = [replace(rows, segment=np.searchsorted(segments, rows.segment)) for rows in own]
    return replace(
        portfolio,
        segments=tuple(portfolio.segments[at] for at in segments),
        cohorts=own[0],
        closing=own[1] if len(own) > 1 else None,
    )


def merged(parts: BySeries) -> Section:
    """For each test the most urgent finding of any series, and each table with all their rows."""
    largest, *others = parts.values()
    if not others:
        return largest
    findings: dict[Check, dict[str, Finding]] = defaultdict(dict)
    tables: dict[str, dict[str, Figures]] = defaultdict(dict)
    for name, part in parts.items():
        for finding in part.findings:
            findings[finding.check][name] = finding
        for table in part.tables:
            tables[table.name][name] = table
    asked = [each for part in parts.values() for each in part.questions]
    return Section([*map(_worst, findings.values())], [*map(_stacked, tables.values())], asked)


def _worst(findings: Mapping[str, Finding]) -> Finding:
    name, finding = min(findings.items(), key=lambda each: each[1].status.urgency)
    if all(each == finding for each in findings.values()) and finding.value is None:
        return finding
    return replace(finding, sentence=_of(name, finding.sentence))


def _stacked(tables: Mapping[str, Figures]) -> Figures:
    """One table with each series' rows under its name. A chart shows the largest series alone."""
    largest = next(iter(tables.values()))
    filled = {name: table for name, table in tables.items() if table.rows}
    if largest.is_line or largest.name == NOTCHES.name or not filled:
        return largest
    first = next(iter(filled))
    notes = [say("annual_review.series.stacked", name=first), *filled[first].notes]
    # A series without PDs has fewer columns than one with them.
    widest = max(filled.values(), key=lambda table: len(table.columns))
    if not widest.places(blocks.SEGMENT.key):
        rows = [row for name, table in filled.items() for row in ([name], *table.rows)]
        return replace(widest, rows=rows, notes=notes)
    named = [(name, row) for name, table in filled.items() for row in table.rows]
    if len(named) > blocks.SEGMENT_ROWS:
        named = [(name, row) for name, row in named if row[0] == ALL_SEGMENTS or Status.FAIL in row]
        notes[0] = sentences(notes[0], say("annual_review.series.only_failed"))
    rows = [
        [name if segment == ALL_SEGMENTS else f"{name}: {segment}", *cells]
        for name, (segment, *cells) in named
    ]
    return replace(widest, rows=rows, notes=notes)


def series_table(
    analyses: Sequence[BySeries], on_data: Sequence[Asked], policy: ReviewPolicy
) -> Figures:
    """The findings of each series, under the open doubts on the whole data and under its own."""
    rows = [
        [name, *finding.under(policy.open([*on_data, *part.questions])).row]
        for parts in analyses
        for name, part in parts.items()
        for finding in sorted(part.findings, key=lambda each: CHECKS.index(each.check))
        if len(parts) > 1 and finding.status is not Status.NOT_TESTED
    ]
    if not rows:
        return SERIES.lacking(say("annual_review.series.one"))
    return SERIES.table(rows, [say("annual_review.series.note")])

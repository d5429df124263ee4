"""The review's summary: its findings in order, the notes above them, and what version 1 shows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ratingdesk_engine.messages import listed
from ratingdesk_udfs.portfolio.record import Aspect, Doubt, Portfolio
from ratingdesk_udfs.reading.table import LeftOut
from ratingdesk_udfs.reading.values import name_key
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit import summary
from ratingdesk_workbooks.kit.results import Finding, Results, Status, unavailable
from ratingdesk_workbooks.reviews.reconciliation import reconciliation_sentence
from ratingdesk_workbooks.reviews.validation import checks
from ratingdesk_workbooks.reviews.validation.series import Part
from ratingdesk_workbooks.reviews.validation.views import Axes, Bands

_JUDGED_BLOCKS = {
    Aspect.DISCRIMINATION: ("discrimination", "grade order"),
    Aspect.CALIBRATION: ("calibration by year", "grades"),
    Aspect.STABILITY: ("stability",),
    Aspect.MIGRATION: ("migration",),
}
_COLUMNS_IN_VERSION_1 = {"calibration by year": 12, "stability": 10, "migration": 11}


def summary_of(
    subject: str, findings: Sequence[Finding], notes: Sequence[str], doubts: Sequence[Doubt]
) -> Table:
    """Of two findings on one test, the later holds."""
    by_name = {finding.test: finding for finding in findings}
    ordered = [by_name[check.name] for check in checks.CHECKS if check.name in by_name]
    reasons = [
        summary.SummaryDoubt(
            str(doubt), [c for each in doubt.taints for c in checks.BY_ASPECT[each]]
        )
        for doubt in doubts
    ]
    return summary.summarise(subject, ordered, notes, reasons)


def held_back(blocks: Mapping[str, Table], doubts: Sequence[Doubt]) -> dict[str, Table]:
    """The tables behind the summary, with Watch in place of each Pass that a doubt touches."""
    tainted = {name for doubt in doubts for each in doubt.taints for name in _JUDGED_BLOCKS[each]}
    return {name: _without_pass(t) if name in tainted else t for name, t in blocks.items()}


def _without_pass(table: Table) -> Table:
    judged = {at for at, name in enumerate(table.header or ()) if name.startswith("Status")}
    rows = [
        [Status.WATCH.value if at in judged and c == Status.PASS else c for at, c in enumerate(row)]
        for row in table.rows
    ]
    note = "A doubt holds back every Pass on this sheet. The summary says why."
    return Table(table.header, rows, [*table.notes, note]) if judged else table


def about_reading(portfolio: Portfolio, axes: Axes, left_out: Sequence[LeftOut]) -> list[str]:
    """Notes on what was tested, how the data was read, and what was left out of it."""
    own = [use for use in portfolio.columns if use.source == portfolio.source]
    columns = [_column(use.heading, use.role) for use in own if use.role]
    reading = f"Read as {portfolio.layout.value}, from the columns {listed(columns, 10)}."
    if unused := [use.heading for use in own if not use.role]:
        reading += f" Not used: {listed(unused, 6)}."
    sources = [use.source for use in portfolio.columns if use.source != portfolio.source]
    if sources:
        reading += f" Also read: {listed(list(dict.fromkeys(sources)))}."
    notes = [" ".join([_scope(portfolio, axes), reading, *portfolio.notes])]
    if left_out or any(step.defaults for step in portfolio.reconciliation.steps):
        notes.append(reconciliation_sentence(portfolio))
    if left_out:
        reasons = "; ".join(f"{len(each.rows):,} ({each.reason})" for each in left_out)
        notes[-1] += f" Rows left out: {reasons}."
    return notes


def _column(heading: str, role: str) -> str:
    is_plain = name_key(heading).removesuffix("s") == name_key(role).removesuffix("s")
    return heading if is_plain else f"{heading} as {role.replace('_', ' ')}"


def _scope(portfolio: Portfolio, axes: Axes) -> str:
    rows = portfolio.tested
    counts = [
        counted(rows.obligors.sum(), "obligor-year" if len(axes.years) > 1 else "obligor"),
        counted(rows.defaults.sum(), "default"),
        counted(len(axes.grades), "band" if isinstance(axes.grades, Bands) else "grade"),
    ]
    if len(axes.segments) > 1 and axes.segments != portfolio.series:
        counts.append(counted(len(axes.segments), "segment"))
    scope = ", ".join(counts)
    return f"{axes.span[0].upper()}{axes.span[1:]}: {scope}." if axes.years else f"{scope}."


def about_charts(axes: Axes, blocks: Mapping[str, Table]) -> Table:
    sentences = [f"Default rates are of {axes.span}."]
    if blocks["observed"].rows:
        sentences.append("Logarithmic axes cannot show a grade without defaults.")
    if blocks["notches"].rows:
        sentences += blocks["notches"].notes
    return Table(None, [], [" ".join(sentences)])


def about_series(portfolio: Portfolio, parts: Mapping[str, Part]) -> list[str]:
    """A note on which series the summary and the charts show, if the portfolio has several."""
    largest, *others = parts
    if others:
        return [
            f"{len(parts)} series of ratings are tested apart. A row below is the most urgent of "
            f"theirs, and the sheet Series has them all. The charts are of {largest}."
        ]
    return [f"Only {largest} has obligors to test."] if len(portfolio.series) > 1 else []


def series_table(analyses: Sequence[Mapping[str, Part]], doubts: Sequence[Doubt]) -> Table:
    rows = [
        [name, *row]
        for parts in analyses
        for name, part in parts.items()
        for row in summary_of(name, part.findings, [], [*doubts, *part.doubts]).rows
        if len(parts) > 1 and row[1] != Status.NOT_TESTED
    ]
    if not rows:
        return unavailable("The data has one series of ratings, whose findings the summary gives.")
    notes = [
        "Each agency or rating type is reviewed by itself. Tests that could not run are left out."
    ]
    return Table(("Series", "Test", "Status", "Measure", "Value", "Finding"), rows, notes)


def as_version_1(results: Results) -> Results:
    """The rows and columns for which a template of version 1 has room, and a note on the rest."""
    blocks, old = dict(results.blocks), {check.name for check in checks.IN_VERSION_1}
    for name, width in _COLUMNS_IN_VERSION_1.items():
        if (table := blocks[name]).header:
            blocks[name] = Table(table.header[:width], [r[:width] for r in table.rows], table.notes)
    table = blocks["summary"]
    raised = [
        f"{test} ({status})"
        for test, status, *_ in table.rows
        if test not in old and status in (Status.FAIL, Status.WATCH)
    ]
    note = f"The report, or a new template, shows the {len(table.rows) - len(old)} newer tests too."
    if raised:
        note += f" They raise {listed(raised)}."
    notes = [table.notes[0], note, *table.notes[1:]]
    blocks["summary"] = Table(table.header, [row for row in table.rows if row[0] in old], notes)
    return replace(results, blocks=blocks)

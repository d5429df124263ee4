"""The chapters that lead from the rows and defaults in the file to the obligors and defaults tested."""

from typing import Any

from ratingdesk_engine.messages import say, sentences
from ratingdesk_udfs.portfolio.record import ColumnUse, Portfolio
from ratingdesk_workbooks.report.chapters import Block, Chapter
from ratingdesk_workbooks.report.columns import (
    COUNT,
    SENTENCE,
    TEXT,
    Column,
    Figures,
    Style,
    columns,
)
from ratingdesk_workbooks.report.results import Section

_TESTED = "Tested"
_CHANGES = columns(Style('+#,##0;-#,##0;"–"'), "Rows", "Defaults")
_STEPS = Block(
    "reconciliation",
    "Rows and defaults",
    (Column("Step", TEXT), *_CHANGES, *columns(COUNT, "Rows left", "Defaults left")),
    36,
    bold=_TESTED,
)
_USES = Block("columns", "Columns", (Column("Column", TEXT), Column("Read as", SENTENCE)), 50)

RECONCILIATION = Chapter("Reconciliation", "From the file to the tests", (62, 13), [_STEPS], False)
COLUMNS = Chapter("Columns", "How the columns were read", (36, 78), [_USES], False, printed=False)


def reconciliation(portfolio: Portfolio) -> Section:
    """The tables of the chapters Reconciliation and Columns."""
    account = portfolio.reconciliation
    rows, defaults = float(account.rows), account.defaults
    lines: list[list[Any]] = [["In the file", None, None, rows, defaults]]
    for step in account.steps:
        rows, defaults = rows + step.rows, defaults + step.defaults
        reason = say("reviews.step", reason=step.reason)
        lines.append([reason, step.rows, step.defaults, rows, defaults])
    tested = portfolio.tested
    lines.append([_TESTED, None, None, tested.obligors.sum(), tested.defaults.sum()])
    note = sentences(layout_sentence(portfolio), *portfolio.notes)
    return Section(tables=[_STEPS.table(lines, [note]), _columns(portfolio)])


def _columns(portfolio: Portfolio) -> Figures:
    """The columns in use, and those with a remark. The others are named in a note."""
    rows = [
        [
            use.heading
            if use.source == portfolio.source
            else say("reviews.column_in", heading=use.heading, source=use.source),
            column_use(use),
        ]
        for use in portfolio.columns
        if use.role or use.remark
    ]
    others = ", ".join(use.heading for use in portfolio.columns if not (use.role or use.remark))
    return _USES.table(rows, [say("reviews.unused", headings=others)] if others else [])


def column_use(use: ColumnUse) -> str:
    """The column's role and unit, with any remark."""
    text = use.role or say("reviews.not_used")
    if use.unit not in ("", "decimal"):
        text = say("reviews.role_in_unit", role=text, unit=use.unit)
    return say("reviews.use_with_remark", use=text, remark=use.remark) if use.remark else text


def layout_sentence(portfolio: Portfolio) -> str:
    return say("reviews.read_as", source=portfolio.source, layout=portfolio.layout.described)


def reconciliation_sentence(portfolio: Portfolio) -> str:
    account = portfolio.reconciliation
    return say(
        "reviews.tested_years" if portfolio.years[1:] else "reviews.tested",
        rows=account.rows,
        defaults=account.defaults,
        obligors=account.obligors_tested,
        tested=account.defaults_tested,
    )

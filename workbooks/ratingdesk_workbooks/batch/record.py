"""A report's record of its run: writing it, and reading it back a year later."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from importlib.metadata import version
from itertools import chain, takewhile

import numpy as np

from ratingdesk_engine.arrays import Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.reading.table import LeftOut
from ratingdesk_udfs.reading.values import as_text, is_blank
from ratingdesk_workbooks.batch.source import Source
from ratingdesk_workbooks.files import Book
from ratingdesk_workbooks.report.chapters import SUMMARY_SHEET, Block, Chapter
from ratingdesk_workbooks.report.checks import Status
from ratingdesk_workbooks.report.columns import COUNT, SENTENCE, TEXT, Column, Figures, columns
from ratingdesk_workbooks.report.report import Report
from ratingdesk_workbooks.report.settings import Policy
from ratingdesk_workbooks.report.template import Template

RECORD_SHEET = "Run record"
VERSION = 2
"""Of the record's format. Version 1 does not state itself, and has no accepted questions."""
_BLANK = "(blank)"
_RUNS_IN_A_ROW = 40
_RUN = Block("run", "", (Column("Item", TEXT), *columns(SENTENCE, "Name", "Value")), 0)
_SETTINGS = Block(
    "settings", "Settings", (Column("Setting", TEXT), *columns(SENTENCE, "Value", "Meaning")), 0
)
_LEFT_OUT = Block(
    "left out",
    "",
    (
        *columns(SENTENCE, "Table", "Reason"),
        *(Column("Rows", COUNT), Column("Row numbers, as in the file", SENTENCE)),
    ),
    0,
)
_CHAPTERS = (
    Chapter(RECORD_SHEET, "How this report was made", (24, 24, 66), (_RUN, _SETTINGS), False),
    Chapter("Rows left out", "Rows left out, and why", (30, 36, 9, 62), [_LEFT_OUT], printed=False),
)


@dataclass(frozen=True)
class RunRecord:
    """What an earlier report says of its run."""

    file: str
    made: str
    """When it was run, as the report words it."""
    settings: Mapping[str, str]
    """By name, as they would be typed after --set. Those of one year only are left out."""
    columns: Mapping[str, str]
    """The headings that the user chose, by role, as they would be typed after --column."""
    units: Mapping[str, str]
    """Likewise the units, as after --unit."""
    statuses: Mapping[str, Status]
    """By the key of the check."""


def read_record(book: Book, template: Template) -> RunRecord:
    """The record in a report of this template, whichever release wrote it."""
    file = book.path.name
    if not {RECORD_SHEET, SUMMARY_SHEET} <= set(book.sheets):
        raise InputError(
            say("batch.no_report", file=file, record=RECORD_SHEET, summary=SUMMARY_SHEET)
        )
    run = _table(book, RECORD_SHEET, "Item")

    def items(item: str) -> dict[str, str]:
        return {row["Name"]: row["Value"] for row in run if row["Item"] == item}

    if (stated := items("Record").get("format version", "1")) not in map(
        str, range(1, VERSION + 1)
    ):
        raise InputError(say("batch.newer_file", file=file, version=stated, known=VERSION))
    name, made = next(iter(items("Run").items()), ("", ""))
    if name != template.name:
        raise InputError(say("batch.other_report", file=file, found=name, wanted=template.name))
    inherited = {setting.name for setting in template.policy.settings if not setting.yearly}
    settings = {
        row["Setting"]: "" if row["Value"] == _BLANK else row["Value"]
        for row in _table(book, RECORD_SHEET, "Setting")
        if row["Setting"] in inherited
    }
    shown = {row["Test"]: row["Status"] for row in _table(book, SUMMARY_SHEET, "Test")}
    statuses = {
        c.key: Status(shown[c.name]) for c in template.checks if shown.get(c.name) in list(Status)
    }
    return RunRecord(file, made, settings, items("Column"), items("Unit"), statuses)


def _table(book: Book, sheet: str, corner: str) -> list[dict[str, str]]:
    """The rows below the heading `corner` in the first column, as texts by heading."""
    cells = book.sheet(sheet).rows(slice(0, 2_000), slice(0, 10))
    rows = [["" if is_blank(cell) else as_text(cell) for cell in row] for row in cells]
    top = next((number for number, row in enumerate(rows) if row[0] == corner), None)
    if top is None:
        raise InputError(say("batch.heading_lost", sheet=book.place(sheet), heading=corner))
    return [dict(zip(rows[top], row, strict=True)) for row in takewhile(any, rows[top + 1 :])]


def with_record(
    report: Report, source: Source, now: datetime, previous: RunRecord | None
) -> Report:
    """The report with the chapters on its run and on the rows left out, and last year's statuses."""
    tables = (
        _run_table(report, source, now, previous),
        _settings_table(source.policy),
        _left_out_table([*source.left_out, *report.left_out]),
    )
    return replace(
        report,
        chapters=[*report.chapters, *_CHAPTERS],
        figures=[*report.figures, *tables],
        previous=previous.statuses if previous else None,
    )


def _run_table(
    report: Report, source: Source, now: datetime, previous: RunRecord | None
) -> Figures:
    rows = [
        *(["Program", name, version(name)] for name in ("ratingdesk", "numpy", "numba", "scipy")),
        ["Run", source.template.name, f"{now:%Y-%m-%d %H:%M} UTC"],
    ]
    for book in source.books:
        rows += [["Input", "File", book.path.name], ["Input", "SHA-256", book.sha256]]
    rows += [["Table", name, place] for name, place in source.places.items()]
    rows += [["Column", role, heading] for role, heading in source.options.columns.items()]
    rows += [["Unit", role, unit] for role, unit in source.options.units.items()]
    reading = {"encoding": source.book.encoding, "decimal mark": source.options.decimal}
    rows += [["Reading", name, value] for name, value in reading.items() if value]
    if previous:
        rows.append(["Last year's report", previous.file, previous.made])
    rows += [
        ["Accepted", each.asked.key, each.effect] for each in report.questions if each.accepted_by
    ]
    return _RUN.table([*rows, ["Record", "format version", str(VERSION)]])


def _settings_table(policy: Policy) -> Figures:
    values = ((each, policy.values[each.name]) for each in chain(*policy.grouped().values()))
    return _SETTINGS.table(
        [[s.name, _BLANK if v is None else s.shown(v), s.label] for s, v in values]
    )


def _left_out_table(left_out: Sequence[LeftOut]) -> Figures:
    rows = []
    for each in left_out:
        starts, ends = _runs(each.rows)
        for first in range(0, len(starts), _RUNS_IN_A_ROW):
            part = slice(first, first + _RUNS_IN_A_ROW)
            pairs = zip(starts[part].tolist(), ends[part].tolist(), strict=True)
            spans = ", ".join(str(a) if a == b else f"{a}–{b}" for a, b in pairs)
            rows.append([each.source, each.reason, (ends[part] - starts[part] + 1).sum(), spans])
    return _LEFT_OUT.table(rows) if rows else _LEFT_OUT.lacking(say("batch.no_row_left_out"))


def _runs(rows: Ints) -> tuple[Ints, Ints]:
    """The first and the last number of each unbroken run."""
    rows = np.unique(rows)
    return rows[np.diff(rows, prepend=-1) != 1], rows[np.diff(rows, append=-1) != 1]

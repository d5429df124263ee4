"""How a run would read a file, without running it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ratingdesk_engine.errors import RatingDeskError
from ratingdesk_engine.messages import listed, say
from ratingdesk_udfs.reading.sheet import column_letters
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.units import units_of_title
from ratingdesk_udfs.reading.values import as_text
from ratingdesk_workbooks.batch.runs import input_remarks, open_source
from ratingdesk_workbooks.batch.source import BatchTemplate, Inspection, Options, Progress, Source
from ratingdesk_workbooks.files.table import table_on
from ratingdesk_workbooks.report.report import with_remedy
from ratingdesk_workbooks.report.results import joined

COLUMN_HEADER = ("Column", "Heading", "Read as", "Unit", "First values")
_SHOWN_COLUMNS, _SHOWN_VALUES, _SAMPLED_ROWS = 60, 3, 200


@dataclass(frozen=True)
class TableView:
    """One table of the file."""

    title: str
    facts: Sequence[str]
    columns: Sequence[Sequence[str]]
    """A row under COLUMN_HEADER for each column."""


@dataclass(frozen=True)
class FileView:
    tables: Sequence[TableView]
    inspection: Inspection = field(default_factory=Inspection)
    remarks: Sequence[str] = ()
    refusal: str = ""
    """Why a run would stop, if it would."""
    roles: Sequence[str] = ()
    """What `--column` can name in the main table."""
    questions: Sequence[tuple[str, str]] = ()
    """The state and the text of each."""


def inspect_file(
    template: BatchTemplate, file: Path, options: Options, progress: Progress = lambda step: None
) -> FileView:
    source, _ = open_source(template, file, options, progress=progress)
    inspection, refusal, questions = Inspection(), "", []
    try:
        if template.inspect:
            inspection = template.inspect(source)
        else:
            results = template.analyse(source)
            inspection = Inspection(
                notes=results.notes, questions=joined(results.sections).questions
            )
        questions = [
            (say("batch.accepted"), f"{asked.key}: {asked.message}")
            if source.policy.accepted_by(asked)
            else (asked.question.kind.value, with_remedy(asked))
            for asked in inspection.questions
        ]
    except RatingDeskError as failure:
        refusal = failure.message
    main = template.inputs[0].argument
    views = [
        _view(
            say("batch.table_title", place=table.name, name=argument),
            table,
            inspection if argument == main else None,
        )
        for argument, table in source.tables.items()
    ]
    if main not in source.tables and refusal:
        views += [_view(table.name, table, None) for table in _candidates(source, main)]
    roles = [each.name for each in source.sought.get(main, ())]
    remarks = [] if refusal else input_remarks(source)
    if template.inspect and not refusal:
        remarks.append(say("batch.further_questions"))
    return FileView(views, inspection, remarks, refusal, roles, questions)


def _candidates(source: Source, argument: str) -> list[InputTable]:
    """The sheets as they were seen by a search that ended in a refusal."""
    sheets = [source.options.sheet] if source.options.sheet else source.unused_sheets()
    try:
        fields, choices = source.sought.get(argument, ()), source.choices(argument)
        return [table_on(source.book, sheet, fields, choices) for sheet in sheets]
    except RatingDeskError:
        return []  # the options are at fault, and the refusal says how


def _view(title: str, table: InputTable, inspection: Inspection | None) -> TableView:
    rows = table.cells.header.rows
    case = "none" if not rows else "row" if len(rows) == 1 else "rows"
    facts = [say(f"batch.header.{case}", first=rows.start + 1, last=rows.stop, rows=len(table))]
    if table.title:
        facts.append(say("batch.title", title=table.title[:200]))
    for each in table.left_out:
        numbers = listed([str(row) for row in each.rows[:1000]], 5)
        facts.append(
            say("batch.left_out", reason=each.reason, rows=len(each.rows), numbers=numbers)
        )
    headings = list(table.cells)
    if len(headings) > _SHOWN_COLUMNS:
        facts.append(say("batch.columns_cut", shown=_SHOWN_COLUMNS, columns=len(headings)))
    sample = table.take(np.arange(min(len(table), _SAMPLED_ROWS)))
    roles = {h: each.name for each in table.fields[::-1] for h in table.candidates(each)}
    roles |= inspection.roles if inspection else {}
    columns = [
        [
            column_letters(table.cells.indexes[heading]),
            table.cells.text(heading),
            roles.get(heading, say("batch.no_role")),
            _unit(table, heading),
            _first_values(sample, heading),
        ]
        for heading in headings[:_SHOWN_COLUMNS]
    ]
    return TableView(title, facts, columns)


def _unit(table: InputTable, heading: str) -> str:
    if own := table.own_unit(heading):
        return own.name
    stated = [unit.name for unit in units_of_title(table.title) if unit.is_fraction]
    if table.is_fraction(heading):
        return say("batch.unit_by_title", units=listed(stated)) if stated else "decimal"
    return ""


def _first_values(sample: InputTable, heading: str) -> str:
    try:
        cells = sample.cells[heading]
    except RatingDeskError:
        return say("batch.uncalculated")
    texts = list(dict.fromkeys(as_text(cell)[:20] for cell in cells if cell is not None))
    return ", ".join(texts[:_SHOWN_VALUES])

"""How a run would read a file, without running it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ratingdesk_engine.errors import RatingDeskError
from ratingdesk_engine.messages import listed
from ratingdesk_udfs.reading.sheet import column_letters
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.units import units_of_title
from ratingdesk_udfs.reading.values import as_text
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.batch.runs import input_remarks, open_source
from ratingdesk_workbooks.batch.source import BatchTemplate, Inspection, Options, Progress, Source
from ratingdesk_workbooks.files.table import table_on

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


def inspect_file(
    template: BatchTemplate, file: Path, options: Options, progress: Progress = lambda step: None
) -> FileView:
    source, _ = open_source(template, file, options, progress=progress)
    inspection, refusal = Inspection(), ""
    try:
        if template.inspect:
            inspection = template.inspect(source)
        else:
            inspection = Inspection(notes=template.analyse(source).blocks["summary"].notes[1:])
    except RatingDeskError as failure:
        refusal = str(failure)
    main = template.inputs[0].argument
    views = [
        _view(
            f"{table.name}: the table {argument}", table, inspection if argument == main else None
        )
        for argument, table in source.tables.items()
    ]
    if main not in source.tables and refusal:
        views += [_view(table.name, table, None) for table in _candidates(source, main)]
    roles = [each.name for each in source.sought.get(main, ())]
    return FileView(views, inspection, [] if refusal else input_remarks(source), refusal, roles)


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
    if not rows:
        header = "There is no header row."
    elif len(rows) == 1:
        header = f"The header is row {rows.stop}."
    else:
        header = f"The header is rows {rows.start + 1} to {rows.stop}."
    facts = [f"{header} Below it: {counted(len(table), 'row')} of data."]
    if table.title:
        facts.append(f"Title and notes: {table.title[:200]}")
    for each in table.left_out:
        numbers = listed([str(row) for row in each.rows[:1000]], 5)
        facts.append(f"Left out ({each.reason}): {counted(len(each.rows), 'row')}: {numbers}.")
    headings = list(table.cells)
    if len(headings) > _SHOWN_COLUMNS:
        facts.append(f"Only the first {_SHOWN_COLUMNS} of {len(headings):,} columns are listed.")
    sample = table.take(np.arange(min(len(table), _SAMPLED_ROWS)))
    roles = {h: each.name for each in table.fields[::-1] for h in table.candidates(each)}
    roles |= inspection.roles if inspection else {}
    columns = [
        [
            column_letters(table.cells.indexes[heading]),
            table.cells.text(heading),
            roles.get(heading, "no role"),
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
        return f"{listed(stated)}, by the title" if stated else "decimal"
    return ""


def _first_values(sample: InputTable, heading: str) -> str:
    try:
        cells = sample.cells[heading]
    except RatingDeskError:
        return "formulas without values"
    texts = list(dict.fromkeys(as_text(cell)[:20] for cell in cells if cell is not None))
    return ", ".join(texts[:_SHOWN_VALUES])

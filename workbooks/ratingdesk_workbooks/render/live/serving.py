"""The worksheet function of a review: one analysis, served whole to a template or block by block."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say, sentences
from ratingdesk_udfs.cache import cached
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.kinds.scalars import Number, Text
from ratingdesk_udfs.reading.dates import counts_from_1904
from ratingdesk_udfs.reading.finding import table_from_grid
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.values import suggestion
from ratingdesk_udfs.tables import Table
from ratingdesk_workbooks.render.cells import block_notes, fixed_cells, for_arrays, padded
from ratingdesk_workbooks.render.live.places import SEPARATOR, filled_places, read_places
from ratingdesk_workbooks.report.released import Format, format_from, policy_of
from ratingdesk_workbooks.report.report import Report
from ratingdesk_workbooks.report.results import Results
from ratingdesk_workbooks.report.template import Template

_NOTES = " notes"
_NOTE_LINES, _NOTE_LETTERS = 5, 165

BlockName = Annotated[
    str, Text(), 'The block to show, such as "summary". Add " notes" for the remarks on it.'
]
Cells = Annotated[Grid, CustomBlock(lambda name, grid: grid, may_be_blank=True)]
"""Cells that the analysis reads itself, once for all blocks."""
Height = Annotated[
    int,
    Number(at_least=2, at_most=20_000, whole=True),
    "Pad or cut the block to this many rows, the header included, to fill a fixed array.",
]
Width = Annotated[
    int, Number(at_least=1, at_most=200, whole=True), "Pad or cut the block to this many columns."
]
Tables = Mapping[str, InputTable | None]
"""A review's tables by the name of their input. None if one has no rows."""


def serve(
    template: Template, analyse: Callable[[Tables, Any], Results], arguments: Mapping[str, Any]
) -> Table:
    """The block that the function's `arguments` name; or all blocks, if they hold a template's places.

    A template of version 1 has a formula for each block and for its notes, each with a height. So a
    formula with a height gets that version's rows and columns first, and newer ones where they fit.
    """
    block, settings, height, width = map(arguments.get, ("block", "settings", "height", "width"))
    assert isinstance(block, str)
    named = [each.name for each in template.policy.named_in(settings)]
    name = block.lower().removesuffix(_NOTES)
    places = None
    if SEPARATOR in block:
        version, places = read_places(block, template)
        released = format_from(template.name, version, named)
    else:
        released = format_from(template.name, 1, named)
        # Without a height only the lack of a later setting tells of a released formula.
        released = released if height or (released and released.unless) else None
    grids = {each.argument: arguments[each.argument] for each in template.inputs}
    skipped = [each for each in released.skips if each != name] if released else []

    def run() -> Report:
        tables = {
            each.argument: table_from_grid(each.sheet, grids[each.argument], each.fields)
            for each in template.inputs
        }
        policy = policy_of(template, template.policy.read(settings), released, skipped=skipped)
        return Report.of(template, analyse(tables, policy), policy)

    rules = released and released.version, skipped, counts_from_1904.get()
    report = cached((template.name, grids, settings, rules), lambda: [[attempt(run)]])[0][0]
    if isinstance(report, Report) and released and (places or height):
        room = (0, 0) if places else ((height or 1) - 1, width or 20_000)
        report = _as_released(report, released, "accept" in named, *room)
    if places:
        return Table(None, filled_places(places, report))
    return _block(report, block, name, height, width)


def _as_released(
    report: Report, released: Format, can_accept: bool, rows: int, columns: int
) -> Report:
    """The report with the rows and columns of a released template, and newer ones within this room."""
    report = released.summary(report, rows)
    notes = list(report.notes)
    if not (can_accept or all(each.accepted_by for each in report.questions)):
        notes.append(say("render.no_accept_cell"))
    return replace(
        report, notes=notes, figures=[released.table(t, columns) for t in report.figures]
    )


def _block(
    report: Report | CellError, block: str, name: str, height: int | None, width: int | None
) -> Table:
    wants_notes = name != block.lower()
    if isinstance(report, CellError):
        if wants_notes:
            return _note_block([say("render.failed"), report.message], height)
        return Table(None, padded([[report]], height, width))
    if name not in report.tables:
        advice = suggestion(name, report.tables)
        raise InputError(say("render.no_such_block", block=block, advice=advice))
    table = for_arrays(report.tables[name])
    if wants_notes:
        return _note_block(block_notes(table, height, width), height)
    return Table(None, fixed_cells(table, height, width))


def _note_block(notes: Sequence[str], height: int | None) -> Table:
    lines = _note_lines(notes)
    if height and len(lines) > _NOTE_LINES:
        lines = _note_lines([notes[0], sentences(*notes[1:])])
    if height and len(lines) > _NOTE_LINES:
        lines[_NOTE_LINES - 1] = say("render.more_remarks")
    return Table(None, padded([[line] for line in lines], height and _NOTE_LINES, 1))


def _note_lines(notes: Sequence[str]) -> list[str]:
    return [line for note in notes for line in textwrap.wrap(note, _NOTE_LETTERS)]

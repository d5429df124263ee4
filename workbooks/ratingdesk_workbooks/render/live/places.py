"""The places on a template's working sheet: where its one formula is to put each block.

They are a text in a cell of the template, such as `version|3; summary|table|A1:E16`. So the
workbook says what it wants, and a later release fills an old workbook's layout unchanged.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from textwrap import shorten

from xlsxwriter.utility import xl_rowcol_to_cell

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say, sentences
from ratingdesk_udfs.errors import CellError
from ratingdesk_udfs.reading.ranges import Grid, column_index
from ratingdesk_udfs.reading.values import as_text
from ratingdesk_udfs.tables import Table
from ratingdesk_workbooks.render.cells import (
    LONGEST_TEXT,
    block_notes,
    fixed_cells,
    for_arrays,
    is_alarm,
    padded,
    split_headline,
)
from ratingdesk_workbooks.render.xlsx.text import wrap
from ratingdesk_workbooks.report.chapters import FINDINGS
from ratingdesk_workbooks.report.report import Report
from ratingdesk_workbooks.report.template import Template

SEPARATOR = "|"
MORE_NOTES = "More notes"
ALARM_MARK = "\N{NO-BREAK SPACE}"
"""Ends each line of a warning, unseen, so that a sheet can colour it."""
_MORE_LETTERS = 150
_HEADLINE_LETTERS = 0.72  # of a line of notes, whose type is smaller
_AXIS_LETTERS = 44  # more than these overlap, so every other label steps down
_LOWER_LINE = "\N{NO-BREAK SPACE}\n"
_MOST_CELLS = 2_000_000
_STAMP = re.compile(r"version\|([1-9]\d{0,3}); ")
_LAST_WITHOUT_STAMP = {"default-study": 1}  # 2 for the others
_ENTRY = re.compile(
    r"([^|]*)\|([a-z]+)\|([A-Z]{1,3})([1-9]\d*):([A-Z]{1,3})([1-9]\d*)((?:\|[1-9]\d*)*)"
)


class Part(StrEnum):
    TABLE = "table"
    LABELLED = "labelled"
    """A chart's table, one of whose columns holds the labels of its axis."""
    FINDINGS = "findings"
    """A table whose last column holds sentences, which go on elsewhere if they are too long."""
    NOTES = "notes"
    HEADLINE = "headline"
    """Notes whose first line stands out."""
    COVER = "cover"
    """Why a chart has no points, over a 1; or a space over a 0."""
    MORE = "more"
    """The lines for which the other notes had no room."""


_DETAILS = {Part.NOTES: 3, Part.HEADLINE: 3, Part.LABELLED: 1, Part.FINDINGS: 2}


@dataclass(frozen=True)
class Place:
    """Where one part of a block goes."""

    block: str
    part: Part
    top: int
    left: int
    height: int
    width: int
    details: tuple[int, ...] = ()
    """Of notes: the letters in a line, and the height and width of their table. Of a labelled
    table: the column of its labels, from 1. Of findings: the letters in a line, and the lines."""

    def __str__(self) -> str:
        first = xl_rowcol_to_cell(self.top, self.left)
        last = xl_rowcol_to_cell(self.top + self.height - 1, self.left + self.width - 1)
        return SEPARATOR.join([self.block, self.part, f"{first}:{last}", *map(str, self.details)])


def places_text(places: Sequence[Place], version: int) -> str:
    return "; ".join([f"version{SEPARATOR}{version}", *map(str, places)])


def read_places(text: str, template: Template) -> tuple[int, list[Place]]:
    """The format version of the template in which this text stands, and its places."""
    version = _LAST_WITHOUT_STAMP.get(template.name, 2)
    if stamp := _STAMP.match(text):
        version, text = int(stamp[1]), text[stamp.end() :]
    if version > template.version:
        raise InputError(say("render.newer_template", version=version, known=template.version))
    places = []
    for entry in text.split("; "):
        found = _ENTRY.fullmatch(entry)
        if found is None or found[2] not in list(Part):
            raise _damaged(entry)
        top, left = int(found[4]) - 1, column_index(found[3])
        bottom, right = int(found[6]), column_index(found[5]) + 1
        part, details = Part(found[2]), tuple(map(int, re.findall(r"\d+", found[7])))
        if bottom <= top or right <= left or len(details) != _DETAILS.get(part, 0):
            raise _damaged(entry)
        places.append(Place(found[1], part, top, left, bottom - top, right - left, details))
    height, width = _extent(places)
    if height * width > _MOST_CELLS:
        raise _damaged(text[:40])
    return version, places


def _damaged(entry: str) -> InputError:
    return InputError(say("render.places_damaged", entry=entry))


def _extent(places: Sequence[Place]) -> tuple[int, int]:
    return max(p.top + p.height for p in places), max(p.left + p.width for p in places)


def filled_places(places: Sequence[Place], report: Report | CellError) -> Grid:
    """The cells of the working sheet. If the analysis failed, every block's notes say so."""
    grid = padded([], *_extent(places))
    more: list[str] = []
    for place in sorted(places, key=lambda place: place.part is Part.MORE):
        cells = _cells(place, _table(place, report), more)
        for row, values in enumerate(padded(cells, place.height, place.width), place.top):
            grid[row][place.left : place.left + place.width] = values
    return grid


def _table(place: Place, report: Report | CellError) -> Table:
    if isinstance(report, Report):
        table = report.tables.get(place.block)
        return for_arrays(table) if table else Table(None, [], [say("report.no_such_table")])
    if place.block == FINDINGS.name:
        return Table(None, [], [say("render.failed"), report.message])
    return Table(None, [], [say("render.failed_elsewhere")])


def _cells(place: Place, table: Table, more: list[str]) -> Grid:
    if place.part is Part.TABLE:
        return fixed_cells(table, place.height, place.width)
    if place.part is Part.LABELLED:
        return _labelled(place, table)
    if place.part is Part.FINDINGS:
        return _findings(place, table, more)
    if place.part is Part.COVER:
        reason = shorten(sentences(say("render.no_chart"), *table.notes[:1]), 200, placeholder=" …")
        return [[" "], [0]] if table.rows else [[reason], [1]]
    if place.part is Part.MORE:
        if len(more) > place.height:
            more[place.height - 1] = str(say("render.more_notes"))
        return [[line] for line in more]
    lines = _note_lines(place, table)
    if len(lines) > place.height:
        more += [str(say("render.notes_on", table=place.block)), *lines[place.height - 1 :], ""]
        lines[place.height - 1] = say("render.continued", sheet=MORE_NOTES) + ALARM_MARK
    return [[line] for line in lines]


def _findings(place: Place, table: Table, more: list[str]) -> Grid:
    (letters, most_lines), rows = place.details, []
    pointer = f" {say('render.see_more', sheet=MORE_NOTES)}"
    for *cells, sentence in table.rows:
        if len(wrap(sentence, letters)) > most_lines or len(sentence) > LONGEST_TEXT:
            more += [*wrap(f"{cells[0]}: {sentence}", _MORE_LETTERS), ""]
            room = min(most_lines * (letters - 6), LONGEST_TEXT) - len(pointer)
            sentence = wrap(sentence, room)[0] + pointer
        rows.append([*cells, sentence])
    return fixed_cells(Table(table.header, rows), place.height, place.width)


def _labelled(place: Place, table: Table) -> Grid:
    """The padding gets a space for a label, since a chart makes up a name for an empty one."""
    header, *rows = fixed_cells(table, place.height, place.width)
    column, count = min(place.details[0], place.width) - 1, len(table.rows)
    is_crowded = sum(len(as_text(row[column])) + 1 for row in rows[:count]) > _AXIS_LETTERS
    for number, row in enumerate(rows):
        if number >= count:
            row[column] = " "
        elif is_crowded and number % 2:
            row[column] = _LOWER_LINE + as_text(row[column])
    return [header, *rows]


def _note_lines(place: Place, table: Table) -> list[str]:
    letters, height, width = place.details
    notes = block_notes(table, height, width)
    lines: list[str] = []
    has_headline = place.part is Part.HEADLINE
    for note in split_headline(notes) if has_headline else notes:
        room = letters * _HEADLINE_LETTERS if has_headline and not lines else letters
        mark = ALARM_MARK if is_alarm(note) else ""
        lines += [line + mark for line in wrap(note, room)]
    return lines

"""The working sheet of a template: its one formula, from whose result all other sheets pick.

An edit thus sends the data to the analysis once, and everything that is shown stands in cells.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

from xlsxwriter.utility import xl_col_to_name, xl_range

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.errors import CellError
from ratingdesk_udfs.formulas import evaluate
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.registry import function_named
from ratingdesk_workbooks.render.live.places import MORE_NOTES, Part, Place, places_text
from ratingdesk_workbooks.render.live.settings_sheet import SETTINGS_RANGE
from ratingdesk_workbooks.render.xlsx.canvas import GREY, Canvas
from ratingdesk_workbooks.render.xlsx.contents import Content
from ratingdesk_workbooks.render.xlsx.page import Page
from ratingdesk_workbooks.report.chapters import FINDINGS, Block
from ratingdesk_workbooks.report.columns import TEXT, Column, Tabular
from ratingdesk_workbooks.report.template import Input, Template

WORKING_SHEET = "Working"
NO_ANSWER = f"ISERROR({WORKING_SHEET}!$D$5)"
"""True while the one formula fails, as without the add-in. A sheet then says so once."""
CHECK_SHEETS = "check_sheets"
"""The name of the list in which the summary's links look up each check's sheet."""
_PLACES_CELL, _PLACES_ROW = "$A$3", 2
_TOP, _LEFT = 4, 3  # D5, where `NO_ANSWER` looks
_LOWEST = 200
_MOST_LINES = 120


@dataclass(frozen=True, eq=False, kw_only=True)
class Pick(Content):
    """Cells that a sheet picks from the working sheet."""

    corner: tuple[int, int]
    """The row and column of the first of them there."""


def picked(cells: Grid, top: int, left: int, columns: Sequence[Column] = ()) -> Pick:
    area = xl_range(top, left, top + len(cells) - 1, left + len(cells[0]) - 1)
    return Pick(cells, columns, f'=IF({NO_ANSWER},"",{WORKING_SHEET}!{area})', corner=(top, left))


class Working:
    """Gives each block its place, with the cells that the template's data gives there."""

    def __init__(self, template: Template, tables: Mapping[str, Grid], settings: Grid) -> None:
        self._template = template
        references = {each.argument: _whole_columns(each) for each in template.inputs}
        self._cells = {references[name]: grid for name, grid in tables.items()}
        self._cells[SETTINGS_RANGE] = settings
        references |= {"block": _PLACES_CELL, "settings": SETTINGS_RANGE}
        function = function_named(template.function)
        assert function is not None
        arguments = ",".join(references.get(each.name, "") for each in function.arguments)
        self._formula = f"={template.function}({arguments.rstrip(',')})"
        blocks = (block for each in template.chapters if each.live for block in each.blocks)
        self._height = max(_LOWEST, *(block.rows + 1 for block in blocks))
        self._places: list[Place] = []
        self._evaluate(FINDINGS.name)

    def pick(self, block: str, part: Part, height: int, width: int) -> Pick:
        return self._placed(Place(block, part, 0, 0, height, width))

    def table(self, table: Tabular, part: Part, *details: int) -> Pick:
        """A table in all the room that it declares."""
        place = Place(table.name, part, 0, 0, table.rows + 1, len(table.room), details)
        return self._placed(place, table.room)

    def preview(self, block: Block) -> Content:
        """A table's cells, without giving it a place."""
        place = Place(block.name, Part.TABLE, 0, 0, block.rows + 1, len(block.room))
        return Content(self._filled(place), block.room)

    def notes(self, block: Block, letters: int, has_headline: bool) -> Pick:
        """A block's notes, with room for a line or two more than the template's own data needs."""
        part = Part.HEADLINE if has_headline else Part.NOTES
        room = letters, block.rows + 1, len(block.room)
        place = Place(block.name, part, 0, 0, _MOST_LINES, 1, room)
        lines = Content(self._filled(place)).filled
        return self._placed(replace(place, height=lines + (3 if has_headline else 1)))

    def write(self, canvas: Canvas) -> None:
        """Write the sheet of further notes and the working sheet, after all that pick from it."""
        more = Page(canvas, MORE_NOTES, say("render.more_notes_title"), [], landscape=True)
        look = [canvas.format()]
        self.pick(FINDINGS.name, Part.MORE, _MOST_LINES, 1).write(more.sheet, 1, 0, look, look)
        more.finish(printed=False)
        title = say("render.working_title")
        page = Page(canvas, WORKING_SHEET, title, [30, 18, 3, *[12] * 12], landscape=True)
        page.paragraph(say("render.working_note"))
        text, grey = (
            places_text(self._places, self._template.version),
            canvas.format(font_color=GREY),
        )
        page.sheet.write_string(_PLACES_ROW, 0, text, canvas.format(font_color=GREY, align="fill"))
        self._write_checks(canvas, page)
        cells = self._evaluate(text)
        looks = [grey] * len(cells[0])
        Content(cells, formula=self._formula).write(page.sheet, _TOP, _LEFT, looks, looks)
        page.finish(printed=False)

    def _write_checks(self, canvas: Canvas, page: Page) -> None:
        rows = [[check.name, check.chapter] for check in self._template.checks if check.chapter]
        looks = [canvas.format(TEXT)] * 2
        Content([["Test", "Sheet"], *rows]).write(page.sheet, _TOP, 0, looks, looks)
        area = f"$A${_TOP + 1}:$B${_TOP + 1 + len(rows)}"
        canvas.book.define_name(CHECK_SHEETS, f"={WORKING_SHEET}!{area}")

    def _placed(self, place: Place, columns: Sequence[Column] = ()) -> Pick:
        """Put a block into the leftmost gap that holds it, as every cell returned costs time."""
        self._height = max(self._height, place.height)
        gaps = ((self._first_free_row(place, left), left) for left in count())
        top, left = next(gap for gap in gaps if gap[0] + place.height <= self._height)
        self._places.append(replace(place, top=top, left=left))
        return picked(self._filled(place), _TOP + top, _LEFT + left, columns)

    def _first_free_row(self, place: Place, left: int) -> int:
        right, row = left + place.width, 0
        in_the_way = (p for p in self._places if p.left < right and left < p.left + p.width)
        for other in sorted(in_the_way, key=lambda p: p.top):
            if other.top - row >= place.height:
                break
            row = max(row, other.top + other.height)
        return row

    def _filled(self, place: Place) -> Grid:
        return self._evaluate(places_text([place], self._template.version))

    def _evaluate(self, block: str) -> Grid:
        cells = evaluate(self._formula, {**self._cells, _PLACES_CELL: block}.__getitem__)
        if isinstance(cells[0][0], CellError):
            raise InputError(cells[0][0].message)
        return cells


def _whole_columns(table: Input) -> str:
    sheet = table.sheet if table.sheet.isidentifier() else f"'{table.sheet}'"
    return f"{sheet}!$A:${xl_col_to_name(table.span - 1)}"

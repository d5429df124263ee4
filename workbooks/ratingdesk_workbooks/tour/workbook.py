"""Drawing the tour: a sheet of contents, a sheet for each subject, and the data."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_range_abs

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.errors import CellError
from ratingdesk_udfs.formulas import evaluate
from ratingdesk_udfs.guide import jobs
from ratingdesk_udfs.reading.ranges import Grid, is_note
from ratingdesk_workbooks.render.xlsx.canvas import (
    GREY,
    HEADER,
    INPUT,
    INPUT_TAB,
    LINK,
    RULE,
    TINT,
    UNDERLINED,
    Area,
    Canvas,
    write_cell,
)
from ratingdesk_workbooks.render.xlsx.page import LINE, Page, leave_unprinted, paper_width, span
from ratingdesk_workbooks.render.xlsx.text import cell_width, line_count
from ratingdesk_workbooks.report.columns import DATE, SENTENCE, TEXT, Style
from ratingdesk_workbooks.tour.example_data import DataTable, data_tables
from ratingdesk_workbooks.tour.route import ROUTE, Stop, Subject

FILE_NAME = "ratingdesk-tour.xlsx"
_TITLE = "A tour of ratingdesk"
_INTRODUCTION = (
    "Each sheet takes one subject. For each of its main functions it gives the question that the "
    "function answers, when to use it, the formula, and the live result.",
    "All data is simulated, and stands on the yellow sheets. Change a cell there and the results "
    "follow. The formulas call ranges by name, such as score and defaults; in your own sheet, "
    "select the columns with their headings instead.",
    "The results here have a fixed size. Typed into your own sheet, a formula spills as far as it "
    "needs, and adds its notes below the table. If it shows an error, point EXPLAIN_ERROR at it.",
    "The function reference, under Help on the ratingdesk tab, answers more questions. For a "
    "whole review with findings and charts, take one of the templates on that tab.",
)
_NARROWEST, _WIDEST = 10, 32


def tour_bytes() -> bytes:
    """The tour, with the result of every formula saved in it."""
    canvas, data = Canvas(_TITLE), data_tables()
    canvas.mark_as_live()
    results = _Results(data)
    _write_contents(canvas)
    for subject in ROUTE:
        _write_subject(canvas, subject, results)
    for name, tables in groupby(data, lambda table: table.sheet):
        _write_data(canvas, name, list(tables))
    return canvas.finish()


class _Results:
    """Evaluates formulas on the named ranges, some of which are the results of other stops."""

    def __init__(self, data: list[DataTable]) -> None:
        self._stops = {stop.name: stop for subject in ROUTE for stop in subject.stops if stop.name}
        self._ranges = {
            name: [row[first : last + 1] for row in table.cells]
            for table in data
            for name, (first, last) in table.names.items()
        }

    def of(self, stop: Stop) -> Grid:
        """The result without the notes below it, which the cells beside them would cut off."""
        cells = evaluate(stop.formula, self._range)
        if isinstance(cells[0][0], CellError):
            raise InputError(say("tour.failed", formula=stop.formula, reason=cells[0][0].message))
        return [row for row in cells if not is_note(row)]

    def _range(self, name: str) -> Grid:
        if name not in self._ranges:
            self._ranges[name] = self.of(self._stops[name])
        return self._ranges[name]


def _write_contents(canvas: Canvas) -> None:
    page = Page(canvas, "Start here", _TITLE, (20, 42, 54), landscape=False)
    for text in _INTRODUCTION:
        page.paragraph(text)
        page.add_row(4)
    page.header(("Sheet", "Question", "Functions"), [TEXT] * 3)
    plain, link = (canvas.format(SENTENCE, font_color=ink, **UNDERLINED) for ink in (GREY, LINK))
    for subject in ROUTE:
        functions = ", ".join(stop.function for stop in subject.stops)
        row = page.add_row(LINE * max(line_count(functions, page.widths[2], 13), 2) + 8)
        page.sheet.write_url(row, 0, f"internal:'{subject.sheet}'!A1", link, subject.sheet)
        page.sheet.write_string(row, 1, subject.question, canvas.format(SENTENCE, **UNDERLINED))
        page.sheet.write_string(row, 2, functions, plain)
    page.finish()


def _write_subject(canvas: Canvas, subject: Subject, results: _Results) -> None:
    whole = [results.of(stop) for stop in subject.stops]
    shown = [c if s.name else c[: s.rows + 1] for s, c in zip(subject.stops, whole, strict=True)]
    page = Page(canvas, subject.sheet, subject.question, _widths(shown), landscape=True)
    page.paragraph(subject.data, font_color=GREY)
    for stop, cells, all_cells in zip(subject.stops, shown, whole, strict=True):
        page.add_row(8)
        top, job = page.row, jobs()[stop.function]
        page.heading(job.question)
        page.paragraph(job.when)
        page.paragraph(stop.formula, font_name="Consolas", bg_color=TINT, quote_prefix=True)
        page.add_row(4)
        area = _write_result(page, stop.stored, cells)
        if len(all_cells) > len(cells):
            more = len(all_cells) - len(cells)
            page.paragraph(say("tour.more_rows", count=more), 9, font_color=GREY)
        if stop.name:
            _name(canvas, stop.name, subject.sheet, area)
            page.paragraph(say("tour.named", name=stop.name), 9, font_color=GREY)
        page.keep_together(top, page.row)
    page.finish()


def _widths(results: list[Grid]) -> list[float]:
    widths = [float(_NARROWEST)] * max(len(cells[0]) for cells in results)
    for cells in results:
        for row in cells[1:]:
            for column, cell in enumerate(row):
                widths[column] = max(widths[column], min(cell_width(cell, "0.0000"), _WIDEST))
    share = paper_width(True) / span(widths)
    return [max(width * min(share, 1.3), _NARROWEST - 2) for width in widths]


def _write_result(page: Page, formula: str, cells: Grid) -> Area:
    canvas, top = page.canvas, page.row
    area = top, 0, top + len(cells) - 1, len(cells[0]) - 1
    if len(cells) == len(cells[0]) == 1:
        look = canvas.format(Style(_number(cells[0]), "left"), bold=True, font_size=12)
        page.sheet.write_formula(page.add_row(20), 0, formula, look, cells[0][0])
        return area
    for row in cells:
        texts = ((c, w) for c, w in zip(row, page.widths, strict=False) if isinstance(c, str))
        page.add_row(LINE * max((line_count(c, w, 11) for c, w in texts), default=1) + 3)
    for column, (heading, *body) in enumerate(zip(*cells, strict=True)):
        is_text = not column or all(isinstance(cell, str) for cell in body)
        style = Style(_number(body), "left" if is_text else "right", wrap=True)
        header = canvas.format(Style(align=style.align, wrap=True), **HEADER)
        if column:
            write_cell(page.sheet, top, column, heading, header)
        else:
            page.sheet.write_array_formula(*area, f"{{{formula}}}", header, heading)
        for number, cell in enumerate(body, top + 1):
            write_cell(page.sheet, number, column, cell, canvas.format(style, **UNDERLINED))
    return area


def _number(cells: Sequence[Any]) -> str:
    """The format of a column: counts and years whole, amounts to one decimal, the rest to four."""
    numbers = [cell for cell in cells if not isinstance(cell, str)]
    if all(number % 1 == 0 for number in numbers) and (
        any(numbers) or all(type(n) is int for n in numbers)
    ):
        return "0"
    return "0.0" if all(abs(number) >= 20 for number in numbers) else "0.0000"


def _write_data(canvas: Canvas, name: str, tables: list[DataTable]) -> None:
    sheet, left = canvas.add_sheet(name), 0
    sheet.set_tab_color(INPUT_TAB)
    sheet.freeze_panes(1, 0)
    leave_unprinted(sheet)
    for table in tables:
        for column, (heading, *body) in enumerate(zip(*table.cells, strict=True), left):
            style = DATE if heading == "Date" else TEXT if isinstance(body[0], str) else Style()
            look = canvas.format(style, border=1, border_color=RULE, **INPUT)
            sheet.set_column(column, column, 15)
            write_cell(sheet, 0, column, heading, canvas.format(Style(align=style.align), **HEADER))
            for row, cell in enumerate(body, 1):
                write_cell(sheet, row, column, cell, look)
        for range_name, (first, last) in table.names.items():
            _name(canvas, range_name, name, (0, left + first, len(table.cells) - 1, left + last))
        left += len(table.cells[0]) + 1


def _name(canvas: Canvas, name: str, sheet: str, area: Area) -> None:
    canvas.book.define_name(name, f"={quote_sheetname(sheet)}!{xl_range_abs(*area)}")

"""A chapter as a sheet. A report of values and a template lay it out alike."""

import math
from abc import ABC, abstractmethod
from itertools import dropwhile, groupby
from typing import Any, Generic, TypeVar

from xlsxwriter.utility import xl_rowcol_to_cell

from ratingdesk_engine.messages import say
from ratingdesk_workbooks.render.cells import block_notes, is_alarm
from ratingdesk_workbooks.render.xlsx.canvas import (
    GREY,
    HEADER,
    RED,
    TINT,
    UNDERLINED,
    Area,
    format_where,
)
from ratingdesk_workbooks.render.xlsx.charts import ChartWriter, ReportCharts
from ratingdesk_workbooks.render.xlsx.contents import Content
from ratingdesk_workbooks.render.xlsx.page import LINE, TOLERANCE, Page
from ratingdesk_workbooks.render.xlsx.text import line_count
from ratingdesk_workbooks.render.xlsx.widths import fit_columns
from ratingdesk_workbooks.report.chapters import FINDINGS, Block, Chapter
from ratingdesk_workbooks.report.charts import Charts
from ratingdesk_workbooks.report.checks import Status
from ratingdesk_workbooks.report.columns import Style

Writer = TypeVar("Writer", bound=ChartWriter)

_STATUS_COLOURS = {
    Status.FAIL: ("#9C0006", "#F8CBCB"),
    Status.WATCH: ("#7A4F00", "#FFE9A8"),
    Status.PASS: ("#1B5E20", "#D5EBD3"),
    Status.NOTE: ("#1F3864", "#DDE7F5"),
    Status.NOT_TESTED: (GREY, "#F0F0F0"),
}
_HEAT = {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#6FA0D8"}
_ROW_PIXELS, _CHART_GAP = 20, 8
_FROZEN_POINTS = 190  # more than this above a table would leave too little of a screen for it
_ABOVE_A_TABLE = 75
_SHORT_TABLE, _FEWEST_CHART_ROWS = 16, 12


class SheetWriter(ABC, Generic[Writer]):
    """Draws a chapter's blocks and charts. A subclass says how their cells and notes are written."""

    widest = TOLERANCE
    """The width, in pages, up to which the sheet is shrunk to one."""

    def __init__(self, charts: Writer, chapter: Chapter) -> None:
        self.canvas, self.charts, self.chapter = charts.canvas, charts, chapter
        self.tables = {block.name: self._content(block) for block in chapter.blocks}
        widths, landscape = self._widths()
        self.page = Page(
            self.canvas,
            chapter.name,
            chapter.title,
            widths,
            landscape=landscape,
            widest=self.widest,
        )
        self.has_figures = any(content.filled for content in self.tables.values())
        self.filled = 0
        """The row after the last table or chart that the data fills."""

    def write(self) -> None:
        page = self.page
        for number, part in enumerate(self.chapter.parts):
            if number and page.row > 1:
                page.add_row(10)
            if isinstance(part, Block):
                self._block(part)
            else:
                self._charts(part)
        if page.row == 1:
            page.paragraph(say("render.nothing_to_draw"))
        # A sheet without figures is not worth a page: the summary says what the data lacks.
        printed = self.chapter.printed and self.has_figures
        headers = (content.cells[0] for content in self.tables.values() if content.cells)
        wide = max((n for cells in headers for n, c in enumerate(cells, 1) if c != ""), default=1)
        self._finish(*page.finish(printed=printed, filled=(self.filled or 2, wide)))

    @abstractmethod
    def _notes(self, block: Block) -> None:
        """Write the notes above a block."""

    @abstractmethod
    def _finish(self, rows: int, columns: int) -> None:
        """Any last touch, once it is known how many rows and columns are printed."""

    def _content(self, block: Block) -> Content:
        return self.charts.content(block)

    def _widths(self) -> tuple[list[float], bool]:
        return fit_columns(self.chapter, list(self.tables.values()))

    def _block(self, block: Block) -> None:
        page, content, start = self.page, self.tables[block.name], self.page.row
        if block.title:
            page.heading(block.title)
        self._notes(block)
        top = page.row
        if not content.cells:
            self.filled = top
            return
        self._table(block, content)
        self.filled = top + content.filled
        page.keep_together(start, self.filled if content.filled <= _SHORT_TABLE else top + 4)
        if block is self.chapter.parts[-1]:
            page.repeated = top
            if len(self.chapter.parts) == 1 and sum(page.heights[: top + 1]) < _FROZEN_POINTS:
                page.sheet.freeze_panes(top + 1, int(page.pages_across > 1))

    def _table(self, block: Block, content: Content) -> None:
        page, top, styles = self.page, self.page.row, [each.style for each in content.columns]
        header = [
            self.canvas.format(Style(align=style.align, wrap=True), bold=True) for style in styles
        ]
        self._write(content, top, header, [self.canvas.format(style) for style in styles])
        headings = zip(content.cells[0], page.widths, strict=False)
        lines = max(line_count(str(cell), width, 11.5) for cell, width in headings)
        page.add_row(LINE * max(lines, 1 if content.filled else 2) + 7)
        wrapped = [column for column, style in enumerate(styles) if style.wrap]
        for cells in content.cells[1:]:
            needed = (self._lines(cells[n], page.widths[n], n == len(cells) - 1) for n in wrapped)
            page.add_row(max(block.row_height, LINE * max(needed, default=1) + 3))
        # Fills and rules are conditional, so that they follow the data and spare the padding.
        self._when(f"LEN(A{top + 1})>0", (top, 0, top, content.width - 1), **HEADER)
        kinds = [(column.heat, column.style.status) for column in content.columns]
        for (is_heat, holds_status), run in groupby(range(content.width), kinds.__getitem__):
            columns = list(run)
            area = top + 1, columns[0], page.row - 1, columns[-1]
            if is_heat:
                page.sheet.conditional_format(*area, dict(_HEAT))
            else:
                self._rule_rows(block, area, holds_status)

    def _write(self, content: Content, top: int, header: list[Any], body: list[Any]) -> None:
        content.write(self.page.sheet, top, 0, header, body)

    def _lines(self, cell: Any, width: float, is_last: bool) -> int:
        """The lines that a wrapped cell is given."""
        return line_count(str(cell), width)

    def _is_used(self, area: Area) -> str:
        """The condition, for an area's first cell, that it is no padding."""
        return f"LEN($A{area[0] + 1})>0"

    def _rule_rows(self, block: Block, area: Area, holds_status: bool) -> None:
        cell, row = xl_rowcol_to_cell(area[0], area[1]), area[0] + 1
        for status, (ink, fill) in _STATUS_COLOURS.items() if holds_status else ():
            look = {"bold": True, "font_color": ink, "bg_color": fill, **UNDERLINED}
            self._when(f'{cell}="{status}"', area, **look)
        is_used = self._is_used(area)
        if block.bold:
            is_total = f'AND({is_used},OR($A{row}="{block.bold}",$B{row}="{block.bold}"))'
            self._when(is_total, area, bold=True, bg_color=TINT, **UNDERLINED)
        self._when(is_used, area, **UNDERLINED)

    def _when(self, condition: str, area: Area, **look: Any) -> None:
        format_where(self.page.sheet, self.canvas, condition, area, **look)

    def _charts(self, part: Charts) -> None:
        page, shown = self.page, self.charts.chosen(part)
        across = part.across
        pitch = sum(int(7 * width + 5) for width in page.widths[: page.text_columns]) // across
        rows = math.ceil(part.pixels / _ROW_PIXELS)
        if self.chapter.one_page and shown:
            room = page.height - sum(page.heights) - self._height_below(part)
            fitting = int(room / math.ceil(len(shown) / across) / (0.75 * _ROW_PIXELS))
            rows = min(rows, fitting) if fitting >= _FEWEST_CHART_ROWS else rows
        size = pitch - _CHART_GAP, rows * _ROW_PIXELS - _CHART_GAP
        for first in range(0, len(shown), across):
            top = page.row
            for _ in range(rows):
                page.add_row(0.75 * _ROW_PIXELS)
            for number, chart in enumerate(shown[first : first + across]):
                self.charts.insert(page.sheet, chart, top, number * pitch + 2, size)
            page.keep_together(top, page.row)
            self.filled, self.has_figures = page.row, True

    def _height_below(self, charts: Charts) -> float:
        """About how many points the tables after these charts take."""
        later = dropwhile(lambda part: part is not charts, self.chapter.parts)
        blocks = [part for part in later if isinstance(part, Block)]
        return sum(_ABOVE_A_TABLE + b.row_height * self.tables[b.name].filled for b in blocks)


class ReportSheet(SheetWriter[ReportCharts]):
    """A chapter as values."""

    widest = 1.4  # a matrix of 22 notches reads better in small type than cut in two

    def _notes(self, block: Block) -> None:
        page, notes = self.page, block_notes(self.charts.report.tables[block.name])
        for number, note in enumerate(notes):
            if block.name == FINDINGS.name and not number:
                page.paragraph(note, 11, bold=True, font_color=RED if is_alarm(note) else "#000000")
            else:
                page.paragraph(note, 9, font_color=RED if is_alarm(note) else GREY)
        if notes:
            page.add_row(5)

    def _finish(self, rows: int, columns: int) -> None:
        """Values need nothing more."""

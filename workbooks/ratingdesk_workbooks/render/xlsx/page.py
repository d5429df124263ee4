"""A sheet that is filled from the top down, and that prints on A4 at the common type size.

Every printed sheet is made exactly as wide as a page at `SCALE`, so fitting it to the paper shrinks
all sheets alike, whatever a program takes a column's width to be.
"""

import math
from collections.abc import Sequence
from typing import Any

from ratingdesk_engine.messages import say
from ratingdesk_workbooks.render.xlsx.canvas import HEADER, NAVY, RULE, Canvas, Worksheet
from ratingdesk_workbooks.render.xlsx.text import line_count
from ratingdesk_workbooks.report.columns import Style

SCALE = 0.8
LINE = 13
"""The height of a line of text, in points."""
TOLERANCE = 1.12
"""How much wider or longer than a page a sheet may be, and still be shrunk to fit."""
_A4, _SHORT_SIDE, _LONG_SIDE = 9, 595, 842
_SIDE, _TOP, _BOTTOM = 32, 36, 44
_UNIT, _PADDING = 5.58, 5 / 7  # a column's unit in points on paper; what each column adds to it
_LABEL_COLUMNS = 40  # the first two columns are repeated across pages, if no wider than this
_TALLEST_ROW = 409
_EMPTY_CELL = "XFD1:XFD2"


def paper_width(landscape: bool) -> float:
    """The width of a page, in the units of `span`."""
    return ((_LONG_SIDE if landscape else _SHORT_SIDE) - 2 * _SIDE) / SCALE / _UNIT


def paper_height(landscape: bool) -> float:
    """The height of a page in points of the sheet, less a margin for printers that differ."""
    return 0.97 * ((_SHORT_SIDE if landscape else _LONG_SIDE) - _TOP - _BOTTOM) / SCALE


def span(widths: Sequence[float]) -> float:
    """The width of these columns together."""
    return sum(widths) + _PADDING * len(widths)


def leave_unprinted(sheet: Worksheet) -> None:
    """A file cannot exclude a visible sheet from printing, but an empty area gives no page."""
    sheet.print_area(_EMPTY_CELL)


class Page:
    def __init__(
        self,
        canvas: Canvas,
        name: str,
        title: str,
        widths: Sequence[float],
        *,
        landscape: bool,
        widest: float = TOLERANCE,
    ) -> None:
        """A sheet that is at most `widest` pages wide is shrunk to the width of one."""
        self._widest = widest
        self.canvas, self.sheet, self.landscape = canvas, canvas.add_sheet(name), landscape
        spare = paper_width(landscape) - span(widths) - _PADDING
        self.widths = [*widths, spare] if spare >= 1 else list(widths)
        for column, width in enumerate(self.widths):
            self.sheet.set_column(column, column, width)
        self.heights: list[float] = []
        self.repeated: int | None = None
        """The row of headings that every later page repeats."""
        self._groups: dict[int, int] = {}
        look = canvas.format(bold=True, font_size=16, font_color=NAVY)
        self.sheet.write_string(self.add_row(30), 0, title, look)

    @property
    def row(self) -> int:
        """The first free row."""
        return len(self.heights)

    @property
    def pages_across(self) -> int:
        pages = span(self.widths) / paper_width(self.landscape) / self._widest
        return math.ceil(pages) if self.landscape else 1

    @property
    def text_columns(self) -> int:
        """How many columns a line of text may cross, so that it stays on the first page."""
        if self.pages_across == 1:
            return len(self.widths)
        ends = range(1, len(self.widths))
        return max(1, sum(span(self.widths[:end]) <= paper_width(True) for end in ends))

    @property
    def text_width(self) -> float:
        return span(self.widths[: self.text_columns])

    @property
    def height(self) -> float:
        """Of one page, which holds more of a sheet that is shrunk for its width."""
        shrunk = span(self.widths) / paper_width(self.landscape) if self.pages_across == 1 else 1
        return paper_height(self.landscape) * max(shrunk, 1)

    def add_row(self, height: float) -> int:
        # Just off a whole number, since Calc takes the default height as leave to shrink the row.
        self.sheet.set_row(self.row, min(height + 0.05, _TALLEST_ROW))
        self.heights.append(height)
        return self.row - 1

    def heading(self, text: str) -> None:
        look = self.canvas.format(bold=True, font_size=11, font_color=NAVY)
        self.sheet.write_string(self.add_row(22), 0, text, look)

    def header(self, headings: Sequence[str], styles: Sequence[Style]) -> None:
        row = self.add_row(20)
        for column, (heading, style) in enumerate(zip(headings, styles, strict=True)):
            self.sheet.write_string(row, column, heading, self.canvas.format(style, **HEADER))

    def paragraph(self, text: str, size: float = 10, **look: Any) -> None:
        """A text across the page, in as many lines as it needs."""
        lines = line_count(text, self.text_width, size * (1.06 if look.get("bold") else 1))
        row = self.add_row(lines * LINE * size / 10 + 2)
        self.merge(row, 0, self.text_columns - 1, text, text_wrap=True, font_size=size, **look)

    def merge(self, row: int, left: int, right: int, text: str, **look: Any) -> None:
        style = self.canvas.format(**look)
        if right > left:
            self.sheet.merge_range(row, left, row, right, "", style)
        if text:
            self.sheet.write_string(row, left, text, style)
        else:
            self.sheet.write_blank(row, left, None, style)

    def keep_together(self, top: int, end: int) -> None:
        """No page may break between the row `top` and the one before `end`."""
        self._groups[top] = max(end, self._groups.get(top, 0))

    def finish(
        self,
        *,
        printed: bool = True,
        shrink: float = TOLERANCE,
        filled: tuple[int, int] | None = None,
    ) -> tuple[int, int]:
        """Set up the printing, and give the numbers of rows and columns that are printed.

        A sheet of at most `shrink` pages is fitted to one. Beyond the `filled` rows and columns lies
        a template's padding, which is printed only as far as the page goes.
        """
        sheet, (rows, columns) = self.sheet, filled or (self.row, len(self.widths))
        sheet.set_paper(_A4)
        if self.landscape:
            sheet.set_landscape()
        sheet.set_margins(*(points / 72 for points in (_SIDE, _SIDE, _TOP, _BOTTOM)))
        pages = say("render.page_of", page="&P", pages="&N")
        sheet.set_footer(f"&L&10{self.canvas.title}: &A&R&10{pages}", {"margin": 0.3})
        if not printed:
            sheet.set_tab_color(RULE)
            leave_unprinted(sheet)
            return 0, 0
        is_shrunk = self.height < sum(self.heights[:rows]) <= shrink * self.height
        breaks = [rows] if is_shrunk else self._breaks()
        end = next((row for row in breaks if row >= rows), self.row)
        breaks = [row for row in breaks if row < end]
        sheet.set_h_pagebreaks(breaks)
        across = self.text_columns if columns <= self.text_columns else len(self.widths)
        sheet.print_area(0, 0, end - 1, across - 1)
        if across > self.text_columns:
            sheet.set_print_scale(round(100 * SCALE))
            sheet.repeat_columns(0, int(sum(self.widths[:2]) < _LABEL_COLUMNS))
        else:
            sheet.fit_to_pages(1, 0 if breaks else 1)
        if breaks and self.repeated is not None:
            sheet.repeat_rows(self.repeated)
        return end, across

    def _breaks(self) -> list[int]:
        """The rows with which the pages after the first begin."""
        breaks, used, page = [], 0.0, self.height
        for row, height in enumerate(self.heights):
            needed = sum(self.heights[row : self._groups.get(row, row + 1)])
            if used + (needed if needed <= page else height) > page and row > 1:
                breaks.append(row)
                repeated = self.repeated
                used = self.heights[repeated] if repeated is not None and row > repeated else 0
            used += height
        return breaks

"""The chapters of a template: arrays that pick from the working sheet, in rows of fixed height."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any, ClassVar

from xlsxwriter.utility import xl_rowcol_to_cell

from ratingdesk_engine.messages import say
from ratingdesk_workbooks.render.cells import LONGEST_TEXT
from ratingdesk_workbooks.render.live.charts import LiveCharts
from ratingdesk_workbooks.render.live.places import ALARM_MARK, Part
from ratingdesk_workbooks.render.live.working import (
    CHECK_SHEETS,
    NO_ANSWER,
    WORKING_SHEET,
    Pick,
    picked,
)
from ratingdesk_workbooks.render.xlsx.canvas import (
    GREY,
    INPUT,
    LINK,
    RED,
    UNDERLINED,
    Area,
    number_format,
)
from ratingdesk_workbooks.render.xlsx.contents import Content
from ratingdesk_workbooks.render.xlsx.sheets import SheetWriter
from ratingdesk_workbooks.render.xlsx.summary import SummaryWriter
from ratingdesk_workbooks.render.xlsx.text import LETTERS, length, line_letters
from ratingdesk_workbooks.report.chapters import FINDINGS, Block
from ratingdesk_workbooks.report.columns import DECIMAL, TEXT, Style

_LEAST_LETTERS = 16  # that a template allows for in a wrapped cell
_PROSE_WIDTH = 50


class LiveSheet(SheetWriter[LiveCharts]):
    """A chapter whose cells follow the data."""

    def _notes(self, block: Block) -> None:
        page, top, has_headline = self.page, self.page.row, block.name == FINDINGS.name
        letters = min(int(LETTERS * page.text_width * 10 / 9), LONGEST_TEXT - 1)
        lines = self.charts.working.notes(block, letters, has_headline)
        look = [self.canvas.format(font_size=9, font_color=GREY)]
        first = [self.canvas.format(font_size=11, bold=True)] if has_headline else look
        lines.write(page.sheet, top, 0, first, look)
        for number in range(lines.height):
            page.add_row(19 if has_headline and not number else 12)
        self._when(f'RIGHT(A{top + 1},1)="{ALARM_MARK}"', (top, 0, page.row - 1, 0), font_color=RED)

    def _finish(self, rows: int, columns: int) -> None:
        """Beside the title, say if the add-in is silent, or if the printout will lack figures."""
        warning, header = '""', self.page.repeated
        if rows and header is not None:
            below, beside = xl_rowcol_to_cell(rows, 0), xl_rowcol_to_cell(header, columns)
            warning = f'IF(LEN({below})+LEN({beside})>0,"{say("render.cut_on_paper")}","")'
        elif self.chapter.printed and header is not None:
            warning = f'IF(LEN(A{header + 2})>0,"{say("render.not_on_paper")}","")'
        look = self.canvas.format(bold=True, font_size=9, font_color=RED, align="right")
        formula = f'=IF({NO_ANSWER},"{say("render.no_add_in")}",{warning})'
        self.page.sheet.write_formula(0, self.page.text_columns - 1, formula, look, "")

    def _lines(self, cell: Any, width: float, is_last: bool) -> int:
        """The lines of a row that keeps its height whatever comes: a wide column takes any sentence."""
        letters = LONGEST_TEXT if width > _PROSE_WIDTH and is_last else length(str(cell))
        return math.ceil(max(letters, _LEAST_LETTERS) / (LETTERS * width))

    def _is_used(self, area: Area) -> str:
        heading = xl_rowcol_to_cell(area[0] - 1, area[1], row_abs=True)
        return f"LEN($A{area[0] + 1})*LEN({heading})>0"


class LiveSummary(SummaryWriter[LiveCharts], LiveSheet):
    """The summary, in which a test may come to stand in any row."""

    measure_width = 11  # its rows have a second line in any case
    fixed_lines = (3, 2)
    box_look: ClassVar[dict[str, Any]] = INPUT

    def _content(self, block: Block) -> Content:
        return self.charts.working.preview(block)

    def _findings(self, block: Block) -> Content:
        letters = line_letters(self.page.widths[len(block.room) - 1])
        return self.charts.working.table(block, Part.FINDINGS, letters, self.lines)

    def _lines(self, cell: Any, width: float, is_last: bool) -> int:
        return self.lines

    def _write(
        self, content: Content, top: int, header: Sequence[Any], body: Sequence[Any]
    ) -> None:
        assert isinstance(content, Pick)
        sheet, link = self.page.sheet, self.canvas.format(TEXT, font_color=LINK)
        first, left = content.corner
        rest = picked([row[1:] for row in content.cells], first, left + 1)
        rest.write(sheet, top, 1, header[1:], body[1:])
        for down, cells in enumerate(content.cells):
            test = f"{WORKING_SHEET}!{xl_rowcol_to_cell(first + down, left)}"
            found = f"VLOOKUP({test},{CHECK_SHEETS},2,FALSE)"
            target = f'''"#'"&IFERROR({found},"{self.chapter.name}")&"'!A1"'''
            shown = f'IF({test}="","",HYPERLINK({target},{test}))' if down else test
            formula = f'=IF({NO_ANSWER},"",{shown})'
            sheet.write_formula(top + down, 0, formula, link if down else header[0], cells[0])

    def _rule_rows(self, block: Block, area: Area, holds_status: bool) -> None:
        """Rule the rows, and give each value the format of the test that is named beside it."""
        (top, left, bottom, right), (at,) = area, self.tables[block.name].places("value")
        if not left <= at <= right:
            return super()._rule_rows(block, area, holds_status)
        styled = (check for check in self.checks if check.style != DECIMAL)
        ordered = sorted(styled, key=lambda check: check.style.number)
        for number, checks in groupby(ordered, lambda check: check.style.number):
            named = ",".join(f'$A{top + 1}="{check.name}"' for check in checks)
            look = {"num_format": number_format(Style(number)), **UNDERLINED}
            self._when(f"OR({named})", (top, at, bottom, at), **look)
        for column in range(left, right + 1):
            super()._rule_rows(block, (top, column, bottom, column), holds_status)
        return None

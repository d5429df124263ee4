"""Drawing the summary: one page, with links, last year's statuses and room to sign."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any, ClassVar

from ratingdesk_engine.messages import say
from ratingdesk_workbooks.render.xlsx.canvas import GREY, LINK, RULE, write_cell
from ratingdesk_workbooks.render.xlsx.charts import ReportCharts
from ratingdesk_workbooks.render.xlsx.contents import Content
from ratingdesk_workbooks.render.xlsx.page import LINE, paper_height, paper_width, span
from ratingdesk_workbooks.render.xlsx.sheets import ReportSheet, SheetWriter, Writer
from ratingdesk_workbooks.render.xlsx.text import cell_width, line_count
from ratingdesk_workbooks.report.chapters import FINDINGS, Block, Chapter
from ratingdesk_workbooks.report.charts import Charts
from ratingdesk_workbooks.report.checks import Check
from ratingdesk_workbooks.report.columns import STATUS, TEXT, Column

_COMMENT, _SIGNATURE, _SIGN_OFF = 44, 24, 138
_AROUND = 30 + 20 + 80 + _SIGN_OFF  # title, header, notes and sign-off, in points
_LOWEST_CHART, _HIGHEST_CHART = 220, 340


class SummaryWriter(SheetWriter[Writer]):
    """Draws the findings, the charts that fit below them, and the place to sign."""

    measure_width = 13
    fixed_lines: ClassVar[Sequence[int]] = (0,)
    """The heights to try, in lines, if all rows must have one; 0 lets each row follow its text."""
    box_look: ClassVar[dict[str, Any]] = {}

    def __init__(self, charts: Writer, chapter: Chapter, checks: Sequence[Check]) -> None:
        self.checks, self.lines = checks, 0
        super().__init__(charts, chapter)

    def write(self) -> None:
        page, (findings,) = self.page, self.chapter.blocks
        self._notes(findings)
        self._table(findings, self._findings(findings))
        for part in (part for part in self.chapter.parts if isinstance(part, Charts)):
            pixels = int((page.height - sum(page.heights) - _SIGN_OFF - 10) / 15) * 20
            if pixels >= _LOWEST_CHART and self.charts.chosen(part):
                page.add_row(10)
                self._charts(replace(part, pixels=min(pixels, _HIGHEST_CHART)))
        self._sign_off()
        self._finish(*page.finish(shrink=math.inf))

    def _findings(self, block: Block) -> Content:
        """The cells to write, now that the widths are known."""
        return self.tables[block.name]

    def _widths(self) -> tuple[list[float], bool]:
        """Widths at which the summary fills one page. If it must shrink, its findings get wider."""
        content = self.tables[FINDINGS.name]
        rows = content.cells[1:]
        # Calc does not wrap a link, so the names of the tests get all the room that they need.
        name = 0.88 * max(cell_width(check.name, "") for check in self.checks)
        formats = {check.name: check.style.number for check in self.checks}
        value = max(7.5, *(cell_width(row[-2], formats.get(row[0], "0.000")) for row in rows))
        widths = [name, *[9] * (content.width - 4), self.measure_width, value]
        for percent, fixed in product(range(100, 200), self.fixed_lines):
            finding = paper_width(False) * percent / 100 - span([*widths, 0])
            needed = [max(line_count(r[-1], finding), line_count(r[-3], widths[-2])) for r in rows]
            given = [fixed or lines for lines in needed]
            height = _AROUND + sum(max(LINE * lines + 3, 18) for lines in given)
            if height <= paper_height(False) * percent / 100 and max(needed) <= max(given):
                break
        self.lines = fixed
        return [*widths, finding], False

    def _sign_off(self) -> None:
        page, last = self.page, self.tables[FINDINGS.name].width - 1
        page.add_row(6)
        page.heading(say("render.sign_off"))
        box = {"border": 1, "border_color": RULE, "text_wrap": True, "indent": 1, "align": "left"}
        box |= self.box_look
        page.merge(page.add_row(_COMMENT), 0, last, "", valign="top", **box)
        caption = {"font_size": 9, "font_color": GREY, "valign": "bottom", "indent": 1}
        row = page.add_row(16)
        page.merge(row, 1, last - 1, say("render.signer"), **caption)
        page.merge(row, last, last, say("render.signature"), **caption)
        for signer in (say("render.validated_by"), say("render.approved_by")):
            row = page.add_row(_SIGNATURE)
            page.merge(row, 0, 0, signer, indent=1)
            page.merge(row, 1, last - 1, "", **box)
            page.merge(row, last, last, "", **box)


class ReportSummary(SummaryWriter[ReportCharts], ReportSheet):
    """The summary as values, with links to the chapters and last year's statuses."""

    def __init__(self, charts: ReportCharts, chapter: Chapter) -> None:
        super().__init__(charts, chapter, [each.check for each in charts.report.findings])

    def _content(self, block: Block) -> Content:
        content, previous = super()._content(block), self.charts.report.previous
        if previous is None:
            return content
        column = Column(say("render.last_year"), STATUS, "previous")
        cells = [column.label, *(previous.get(check.key, "–") for check in self.checks)]
        rows = [[*r[:2], str(cell), *r[2:]] for r, cell in zip(content.cells, cells, strict=True)]
        return Content(rows, [*content.columns[:2], column, *content.columns[2:]])

    def _write(self, content: Content, top: int, header: list[Any], body: list[Any]) -> None:
        super()._write(content, top, header, body)
        sheet, link = self.page.sheet, self.canvas.format(TEXT, font_color=LINK)
        (at,), shown = content.places("value"), {each.name for each in self.charts.report.shown}
        for row, check in enumerate(self.checks, 1):
            value = None if content.cells[row][at] == "" else content.cells[row][at]
            write_cell(sheet, top + row, at, value, self.canvas.format(check.style))
            if check.chapter in shown:
                tip = str(say("render.go_to", sheet=check.chapter))
                sheet.write_url(
                    top + row, 0, f"internal:'{check.chapter}'!A1", link, check.name, tip
                )

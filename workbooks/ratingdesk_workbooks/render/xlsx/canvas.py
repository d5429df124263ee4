"""A workbook in the house style, built in memory."""

import io
from datetime import datetime
from typing import Any

import xlsxwriter

from ratingdesk_workbooks.report.columns import Style

NAVY = "#1F3864"
GREY = "#595959"
RULE = "#D9DEE7"
TINT = "#EEF2F8"
RED = "#C00000"
LINK = "#1F5FBF"
INPUT_TAB = "#F2C94C"
HEADER: dict[str, Any] = {"bold": True, "font_color": "#FFFFFF", "bg_color": NAVY}
INPUT: dict[str, Any] = {"font_color": "#0000C0", "bg_color": "#FFFBE6"}
UNDERLINED: dict[str, Any] = {"bottom": 1, "bottom_color": RULE}
CREATED = datetime(2026, 1, 1)
"""The date of every workbook that is no report, so that the same code builds the same file."""

Worksheet = Any
Area = tuple[int, int, int, int]
"""The top row, left column, bottom row and right column, from 0."""


class Canvas:
    def __init__(self, title: str, created: datetime = CREATED) -> None:
        self.title = title
        self._stream = io.BytesIO()
        self.book = xlsxwriter.Workbook(self._stream, {"in_memory": True})
        self.book.set_properties({"title": title, "author": "ratingdesk", "created": created})
        self.book.set_size(2400, 1500)
        self.book.set_tab_ratio(85)
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def format(self, style: Style | None = None, **extra: Any) -> Any:
        properties: dict[str, Any] = {"font_size": 10, "valign": "vcenter"}
        if style:
            properties |= {"num_format": number_format(style), "align": style.align}
            properties |= {"text_wrap": style.wrap, "indent": int(style.align == "left")}
        properties |= extra
        key = tuple(sorted(properties.items()))
        if key not in self._formats:
            self._formats[key] = self.book.add_format(properties)
        return self._formats[key]

    def mark_as_live(self) -> None:
        """Tell the add-in that the workbook holds its formulas, which it binds on opening."""
        self.book.set_custom_property("ratingdesk", "formulas")

    def add_sheet(self, name: str) -> Worksheet:
        sheet = self.book.add_worksheet(name)
        sheet.hide_gridlines(2)
        return sheet

    def finish(self) -> bytes:
        self.book.close()
        return self._stream.getvalue()


def number_format(style: Style) -> str:
    """The style's format. It makes the margin on the right, since Calc indents there unevenly."""
    # With a margin, Calc no longer rounds General to fit its column, and shows ### instead.
    # Wrapped cells hold text, such as headings, and keep theirs.
    if style.align != "right" or (style.number == "General" and not style.wrap):
        return style.number
    return ";".join(f"{section}_)" for section in (*style.number.split(";"), "@"))


def format_where(sheet: Worksheet, canvas: Canvas, condition: str, area: Area, **look: Any) -> None:
    """Give the cells of an area this look while the condition holds. The first such rule wins."""
    rule = {"type": "formula", "criteria": f"={condition}", "stop_if_true": True}
    sheet.conditional_format(*area, rule | {"format": canvas.book.add_format(look)})


def write_cell(sheet: Worksheet, row: int, column: int, value: Any, look: Any) -> None:
    """Write a value as what it is: text never becomes a formula, a link or a number."""
    if value is None:
        sheet.write_blank(row, column, None, look)
    elif isinstance(value, str):
        sheet.write_string(row, column, value, look)
    else:
        sheet.write(row, column, value, look)

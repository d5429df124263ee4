"""The sheet Settings of a template: writing it, and reading it back from a filled-in file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ratingdesk_engine.errors import InputError
from ratingdesk_udfs.kinds.scalars import Choice, Day, Number, ScalarKind, YesOrNo
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.reading.values import as_text
from ratingdesk_workbooks.files import Book
from ratingdesk_workbooks.kit.canvas import (
    GREY,
    INPUT,
    INPUT_TAB,
    NAVY,
    TINT,
    UNDERLINED,
    Canvas,
    write_cell,
)
from ratingdesk_workbooks.kit.page import LINE, Page
from ratingdesk_workbooks.kit.parts import LABEL, SENTENCE, TEXT, Style, Template
from ratingdesk_workbooks.kit.settings import Setting, grouped
from ratingdesk_workbooks.kit.text import line_count

SETTINGS_SHEET = "Settings"
NAME_LABEL, VERSION_LABEL = "Template", "Format version"
HEADER = ("Setting", "Name", "Value", "Meaning")
SETTINGS_RANGE = "settings"
_WIDTHS = (28, 19, 14, 55)
_MOST_ROWS = 500


@dataclass(frozen=True)
class StoredSettings:
    """What a filled-in template says of itself."""

    template: str
    version: str
    rows: Grid
    """Names and values, for `read_settings`. Other rows are blank, so rows count as on the sheet."""


def read_settings_sheet(book: Book) -> StoredSettings | None:
    """The settings of a template of any version; None if the file is no template."""
    if SETTINGS_SHEET not in book.sheets:
        return None
    cells = book.sheet(SETTINGS_SHEET).rows(slice(0, _MOST_ROWS), slice(0, 3))
    rows = [[*row, None, None][:3] for row in cells]
    labels = [row[0] for row in rows]
    if NAME_LABEL not in labels or VERSION_LABEL not in labels:
        return None
    if HEADER[0] not in labels:
        raise InputError(
            f'{book.place(SETTINGS_SHEET)} has lost its heading "{HEADER[0]}". '
            "Put it back above the names of the settings."
        )
    top, end = labels.index(HEADER[0]), labels.index(NAME_LABEL)
    name, version = as_text(rows[end][1]), as_text(rows[labels.index(VERSION_LABEL)][1])
    # Version 1 has no labels, so its names stand in the first column.
    left = 0 if rows[top][1] == "Value" else 1
    pairs = [row[left : left + 2] for row in rows[top + 1 : end]]
    return StoredSettings(name, version, [*([None, None] for _ in range(top + 1)), *pairs])


def write_settings_sheet(canvas: Canvas, template: Template, values: Mapping[str, Any]) -> None:
    page = Page(canvas, SETTINGS_SHEET, "How to use this workbook", _WIDTHS, landscape=False)
    page.sheet.set_tab_color(INPUT_TAB)
    for number, step in enumerate(template.guide, start=1):
        page.paragraph(f"{number}.  {step}")
    page.paragraph(template.example_note, italic=True, font_color=GREY)
    page.add_row(8)
    page.heading("Settings: change the shaded cells")
    page.repeated = page.row
    page.header(HEADER, (TEXT, TEXT, LABEL, TEXT))
    top = page.row
    for group, settings in grouped(template.settings).items():
        if group:
            row = page.add_row(18)
            page.merge(row, 0, 3, group, bold=True, font_color=NAVY, bg_color=TINT, indent=1)
            page.keep_together(row, row + 2)
        for setting in settings:
            _write_setting(page, setting, values[setting.name])
    canvas.book.define_name(SETTINGS_RANGE, f"={SETTINGS_SHEET}!$B${top + 1}:$C${page.row}")
    page.finish()
    stamp = {NAME_LABEL: template.name, VERSION_LABEL: template.version}
    for row, cells in enumerate(stamp.items(), start=page.row + 1):
        for column, cell in enumerate(cells):
            look = canvas.format(TEXT, font_size=9, font_color=GREY)
            write_cell(page.sheet, row, column, cell, look)


def _write_setting(page: Page, setting: Setting, value: Any) -> None:
    canvas, sheet = page.canvas, page.sheet
    lines = max(line_count(setting.caption, _WIDTHS[0]), line_count(setting.help, _WIDTHS[3]))
    row = page.add_row(LINE * lines + 5)
    style = Style("yyyy-mm-dd", "center") if isinstance(setting.kind, Day) else LABEL
    name = canvas.format(TEXT, font_size=9, font_color=GREY, shrink=True, **UNDERLINED)
    sheet.write_string(row, 0, setting.caption, canvas.format(SENTENCE, **UNDERLINED))
    sheet.write_string(row, 1, setting.name, name)
    shown = setting.shown(value) if isinstance(value, bool) else value
    write_cell(sheet, row, 2, shown, canvas.format(style, shrink=True, **INPUT, **UNDERLINED))
    sheet.write_string(row, 3, setting.help, canvas.format(SENTENCE, **UNDERLINED))
    if rule := typing_rule(setting.kind):
        sheet.data_validation(row, 2, row, 2, rule)
    canvas.book.define_name(setting.name, f"={SETTINGS_SHEET}!$C${row + 1}")


def typing_rule(kind: ScalarKind | None) -> dict[str, Any] | None:
    """The spreadsheet's own check of typed cells. The analysis checks pasted ones."""
    if isinstance(kind, Choice):
        return {"validate": "list", "source": list(kind.words)}
    if isinstance(kind, YesOrNo):
        return {"validate": "list", "source": ["yes", "no"]}
    if not isinstance(kind, Number):
        return None
    low = next((bound for bound in (kind.at_least, kind.above) if bound is not None), -1e15)
    high = next((bound for bound in (kind.at_most, kind.below) if bound is not None), 1e15)
    return {
        "validate": "integer" if kind.whole else "decimal",
        "criteria": "between",
        "minimum": low,
        "maximum": high,
        "error_message": kind.rule(),
    }

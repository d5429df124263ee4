"""The live template: input sheets, named settings, and formulas with their saved values."""

from collections.abc import Mapping
from typing import Any

from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_workbooks.render.live.charts import LiveCharts
from ratingdesk_workbooks.render.live.places import MORE_NOTES
from ratingdesk_workbooks.render.live.settings_sheet import (
    SETTINGS_SHEET,
    typing_rule,
    write_settings_sheet,
)
from ratingdesk_workbooks.render.live.sheets import LiveSheet, LiveSummary
from ratingdesk_workbooks.render.live.working import WORKING_SHEET, Working
from ratingdesk_workbooks.render.xlsx.canvas import (
    HEADER,
    INPUT,
    INPUT_TAB,
    RULE,
    Canvas,
    Worksheet,
    write_cell,
)
from ratingdesk_workbooks.render.xlsx.charts import CHART_DATA
from ratingdesk_workbooks.render.xlsx.page import leave_unprinted
from ratingdesk_workbooks.report.columns import TEXT
from ratingdesk_workbooks.report.template import Input, Template

COMMON_SHEETS = frozenset({SETTINGS_SHEET, CHART_DATA, MORE_NOTES, WORKING_SHEET})
"""The sheets that every template has, besides those that it declares."""
_LAST_ROW = 1_048_575


def template_bytes(
    template: Template,
    tables: Mapping[str, Grid] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> bytes:
    """The template with its example. `tables`, by argument and with headings, replace that."""
    grids = {
        each.argument: (tables or {}).get(each.argument)
        or [[column.heading for column in each.columns], *each.example()]
        for each in template.inputs
    }
    given = {**template.example_settings, **(settings or {})}
    values = {each.name: given.get(each.name, each.default) for each in template.policy.settings}
    working = Working(template, grids, [list(pair) for pair in values.items()])
    canvas = Canvas(template.title)
    canvas.mark_as_live()
    charts = LiveCharts(canvas, working)
    summary, *others = (chapter for chapter in template.chapters if chapter.live)
    LiveSummary(charts, summary, template.checks).write()
    write_settings_sheet(canvas, template, values)
    for each in template.inputs:
        _write_input(canvas, each, grids[each.argument])
    for chapter in others:
        LiveSheet(charts, chapter).write()
    charts.write()
    working.write(canvas)
    return canvas.finish()


def _write_input(canvas: Canvas, table: Input, grid: Grid) -> None:
    sheet: Worksheet = canvas.add_sheet(table.sheet)
    sheet.set_tab_color(INPUT_TAB)
    sheet.freeze_panes(1, 0)
    leave_unprinted(sheet)
    sheet.set_row(0, 22)
    declared = {column.heading: column for column in table.columns}
    for index, heading in enumerate(grid[0]):
        column = declared.get(heading)
        style = column.style if column else TEXT
        look = canvas.format(style, border=1, border_color=RULE, **INPUT)
        sheet.set_column(index, index, column.width if column else 14, look)
        write_cell(sheet, 0, index, heading, canvas.format(style, **HEADER))
        for row, cells in enumerate(grid[1:], start=1):
            if cells[index] is not None:
                write_cell(sheet, row, index, cells[index], look)
        if column:
            prompt = {"validate": "any", "input_title": heading, "input_message": column.help}
            sheet.data_validation(0, index, 0, index, prompt)
            if rule := typing_rule(column.kind):
                sheet.data_validation(1, index, _LAST_ROW, index, rule)

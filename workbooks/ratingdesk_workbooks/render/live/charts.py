"""The charts of a template, which must suit whatever data comes."""

import math
from typing import Any

from ratingdesk_engine.messages import say
from ratingdesk_workbooks.render.live.places import Part
from ratingdesk_workbooks.render.live.working import WORKING_SHEET, Pick, Working
from ratingdesk_workbooks.render.xlsx.canvas import HEADER, Canvas, Worksheet
from ratingdesk_workbooks.render.xlsx.charts import (
    FONT,
    HEADER_ROW,
    ChartWriter,
    Placed,
    Size,
    point_style,
)
from ratingdesk_workbooks.render.xlsx.contents import Content
from ratingdesk_workbooks.report.charts import Chart, Charts
from ratingdesk_workbooks.report.columns import Style, Tabular

_CLEAR = {"fill": {"none": True}, "border": {"none": True}}
_MOST_LABELS = 30


class LiveCharts(ChartWriter):
    def __init__(self, canvas: Canvas, working: Working) -> None:
        super().__init__(canvas)
        self.working = working
        self._picked: dict[str, Content] = {}

    def content(self, table: Tabular) -> Content:
        if not isinstance(table, Chart):
            return self.working.table(table, Part.TABLE)
        if table.name not in self._picked:
            labels = [at for at, each in enumerate(table.room, 1) if each.key == table.labels]
            part = Part.LABELLED if _has_label_series(table) else Part.TABLE
            details = labels if part is Part.LABELLED else []
            self._picked[table.name] = self.working.table(table, part, *details)
        return self._picked[table.name]

    def chosen(self, part: Charts) -> list[Chart]:
        """The charts to show, of which those that may come out empty stand last."""
        drawn_first = sorted(part.charts, key=lambda chart: not self.content(chart).filled)
        return sorted(drawn_first[: part.most], key=self._may_be_empty)

    def _may_be_empty(self, chart: Chart) -> bool:
        return chart.optional or not self.content(chart).filled

    def _width(self, placed: Placed) -> int:
        return placed.content.width + _has_label_series(placed.chart)

    def _write_points(self, sheet: Worksheet, placed: Placed) -> None:
        super()._write_points(sheet, placed)
        if _has_label_series(placed.chart):
            column, axis, look = (
                placed.left + placed.content.width,
                placed.chart.y,
                self.canvas.format,
            )
            heading = say("render.label_height")
            sheet.write_string(HEADER_ROW, column, heading, look(Style(wrap=True), **HEADER))
            sheet.write_number(HEADER_ROW + 1, column, axis.low or 0, look(point_style(axis)))

    def _drawings(self, placed: Placed, size: Size) -> list[Any]:
        chart, series = placed.chart, len(placed.series)
        drawing, across, legend = self._plot(placed)
        if _has_label_series(chart):
            legend["delete_series"] = list(range(series, series + _add_labels(drawing, placed)))
            across |= {
                "min": 0,
                "major_unit": 1,
                "label_position": "none",
                "major_tick_mark": "none",
            }
            area, across["name_layout"] = _room_for_labels(chart.x.title, series, size)
            drawing.set_plotarea({"layout": area})
        drawing.set_x_axis(across)
        drawing.set_legend(legend)
        if not self._may_be_empty(chart):
            return [drawing]
        return [drawing, _cover(self.canvas, self.working.pick(chart.name, Part.COVER, 2, 1))]


def _has_label_series(chart: Chart) -> bool:
    """Whether the names of its categories are drawn as the labels of unseen points.

    An axis of categories would show a template's padding, and an axis of numbers has no names.
    """
    return chart.kind == "scatter" and chart.labels is not None


def _add_labels(drawing: Any, placed: Placed) -> int:
    """A series of one unseen point for each category, since a series' name follows its cell."""
    count = min(placed.chart.rows, _MOST_LABELS)
    (names,), across = placed.content.places(placed.chart.labels), placed.series[0][0]
    font = FONT | {"size": 8}
    for row in range(1, count + 1):
        drawing.add_series(
            {
                "name": placed.column(names, row, row)[:3],
                "categories": placed.column(across, row, row),
                "values": placed.column(placed.content.width, 1, 1),
                "line": {"none": True},
                "marker": {"type": "none"},
                "data_labels": {"series_name": True, "position": "below", "font": font},
            }
        )
    return count


def _room_for_labels(
    title: str, series: int, size: Size
) -> tuple[dict[str, float], dict[str, float]]:
    """The places of the plot and of its axis' title, with two lines of labels between them."""
    width, height = size
    legend = 22 * math.ceil((series - 1) / 3)
    top, below, left = 44, 66 + legend, 68
    plot = {"x": left / width, "y": top / height, "width": 1 - (left + 18) / width}
    plot["height"] = 1 - (top + below) / height
    start = max(0.5 + (left / 2 - 2.8 * len(title)) / width, 0.01)
    return plot, {"x": start, "y": 1 - (below - 38) / height}


def _cover(canvas: Canvas, content: Pick) -> Any:
    """A clear chart whose one white column rises, with the reason, when the chart below is empty.

    Without a macro, nothing else can take a chart out of sight.
    """
    row, column = content.corner
    drawing = canvas.book.add_chart({"type": "column"})
    drawing.add_series(
        {
            "name": [WORKING_SHEET, row, column],
            "values": [WORKING_SHEET, row + 1, column, row + 1, column],
            "fill": {"color": "#FFFFFF"},
            "border": {"none": True},
            "gap": 0,
            "data_labels": {"series_name": True, "position": "center", "font": FONT},
        }
    )
    hidden = {"visible": False, "major_gridlines": {"visible": False}}
    drawing.set_x_axis(hidden)
    drawing.set_y_axis(hidden | {"min": 0, "max": 1})
    drawing.set_title({"none": True})
    drawing.set_legend({"none": True})
    drawing.set_chartarea(_CLEAR)
    whole = {"x": 0.005, "y": 0.005, "width": 0.99, "height": 0.99}
    drawing.set_plotarea(_CLEAR | {"layout": whole})
    return drawing

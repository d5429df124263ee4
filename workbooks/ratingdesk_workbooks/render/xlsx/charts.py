"""Native charts, and the sheet that holds their data."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

from ratingdesk_engine.messages import say
from ratingdesk_workbooks.render.cells import block_cells
from ratingdesk_workbooks.render.xlsx.canvas import GREY, HEADER, NAVY, RULE, Canvas, Worksheet
from ratingdesk_workbooks.render.xlsx.contents import Content
from ratingdesk_workbooks.render.xlsx.page import Page
from ratingdesk_workbooks.report.charts import Axis, Chart, Charts, Series
from ratingdesk_workbooks.report.columns import RATE, Style, Tabular
from ratingdesk_workbooks.report.report import Report

CHART_DATA = "Chart data"
HEADER_ROW = 2
# Told apart with any colour vision, and by their markers in grey print.
_COLOURS = (NAVY, "#E07B00", "#2A9D8F", "#B5367A", "#56A8E0", "#7F7F7F")
_MARKERS = ("circle", "square", "diamond", "triangle")
FONT = {"size": 9, "color": GREY, "bold": False}
Size = tuple[int, int]


@dataclass(frozen=True)
class Placed:
    """A chart's points on the sheet of chart data."""

    chart: Chart
    left: int
    content: Content

    @property
    def series(self) -> list[tuple[int, int, Series]]:
        """Each series that the points have, with the positions of its two columns."""
        places = self.content.places
        return [(x, y, s) for s in self.chart.series for x in places(s.x) for y in places(s.y)]

    def column(self, column: int, first: int = 1, last: int | None = None) -> list[Any]:
        """The address of some rows of a column, counted from the header."""
        top, end = HEADER_ROW + first, self.content.height - 1 if last is None else last
        return [CHART_DATA, top, self.left + column, HEADER_ROW + end, self.left + column]


class ChartWriter(ABC):
    """Draws a workbook's charts, and gives their points columns on one sheet, which is written last."""

    def __init__(self, canvas: Canvas) -> None:
        self.canvas = canvas
        self._placed: dict[str, Placed] = {}

    @abstractmethod
    def content(self, table: Tabular) -> Content:
        """The cells of a block or a chart."""

    @abstractmethod
    def chosen(self, part: Charts) -> list[Chart]:
        """The charts to show."""

    def insert(self, sheet: Worksheet, chart: Chart, row: int, offset: int, size: Size) -> None:
        if chart.name not in self._placed:
            left = sum(self._width(placed) + 1 for placed in self._placed.values())
            self._placed[chart.name] = Placed(chart, left, self.content(chart))
        place = {"x_offset": offset, "y_offset": 4, "description": chart.title}
        for drawing in self._drawings(self._placed[chart.name], size):
            drawing.set_size({"width": size[0], "height": size[1]})
            sheet.insert_chart(row, 0, drawing, place)

    def write(self) -> None:
        if not self._placed:
            return
        widths = [w for each in self._placed.values() for w in (*[13] * self._width(each), 3)]
        page = Page(self.canvas, CHART_DATA, say("render.chart_data"), widths, landscape=True)
        page.sheet.freeze_panes(HEADER_ROW + 1, 0)
        page.sheet.set_row(HEADER_ROW, 42)
        for placed in self._placed.values():
            self._write_points(page.sheet, placed)
        page.finish(printed=False)

    def _write_points(self, sheet: Worksheet, placed: Placed) -> None:
        canvas, chart, content = self.canvas, placed.chart, placed.content
        sheet.write_string(1, placed.left, chart.title, canvas.format(bold=True, font_color=NAVY))
        across = {chart.labels, *(series.x for series in chart.series)}
        axes = [chart.x if column.key in across else chart.y for column in content.columns]
        body = [canvas.format(point_style(axis)) for axis in axes]
        header = [canvas.format(Style(wrap=True), **HEADER)] * content.width
        content.write(sheet, HEADER_ROW, placed.left, header, body)

    def _width(self, placed: Placed) -> int:
        return placed.content.width

    def _drawings(self, placed: Placed, size: Size) -> list[Any]:
        drawing, across, legend = self._plot(placed)
        drawing.set_x_axis(across)
        drawing.set_legend(legend)
        return [drawing]

    def _plot(self, placed: Placed) -> tuple[Any, dict[str, Any], dict[str, Any]]:
        """The chart, and the settings of its lower axis and legend, which are not applied yet."""
        chart, series = placed.chart, placed.series
        is_scatter = chart.kind == "scatter"
        subtype = {"subtype": "straight_with_markers"} if is_scatter else {}
        drawing = self.canvas.book.add_chart({"type": chart.kind, **subtype})
        labels = [] if is_scatter else placed.content.places(chart.labels)
        for number, (x, y, each) in enumerate(series):
            cells = {"categories": placed.column([*labels, x][0]), "values": placed.column(y)}
            look = _bars(number) if chart.kind == "column" else _line(each, number)
            drawing.add_series({"name": placed.column(y, 0, 0)[:3], **cells, **look})
        title_font = {"size": 11, "bold": True, "color": NAVY}
        drawing.set_title({"name": chart.title, "name_font": title_font})
        drawing.set_y_axis(_axis(chart.y, gridlines=True))
        drawing.set_chartarea({"border": {"color": RULE}})
        categories = Axis(chart.x.title, chart.x.number, slanted=chart.x.slanted)
        legend: dict[str, Any]
        legend = {"position": "bottom", "font": FONT} if len(series) > 1 else {"none": True}
        return drawing, _axis(chart.x if is_scatter else categories, gridlines=False), legend


class ReportCharts(ChartWriter):
    """The charts of a report of values, which has no padding and no empty chart."""

    def __init__(self, canvas: Canvas, report: Report) -> None:
        super().__init__(canvas)
        self.report = report

    def content(self, table: Tabular) -> Content:
        figures = self.report.tables[table.name]
        return Content(block_cells(figures), figures.columns if figures.rows else ())

    def chosen(self, part: Charts) -> list[Chart]:
        tables = self.report.tables
        return [
            replace(c, title=c.title or tables[c.name].notes[0], kind=c.report_kind or c.kind)
            for c in part.charts
            if tables[c.name].rows
        ][: part.most]


def point_style(axis: Axis) -> Style:
    """The style of an axis' points, which lie between its round numbers and so need more digits."""
    if "%" in axis.number:
        return RATE
    return Style() if axis.number == "0" else Style(axis.number)


def _line(series: Series, number: int) -> dict[str, Any]:
    colour = _COLOURS[number % len(_COLOURS)]
    line = {
        "guide": {"color": "#A6A6A6", "width": 1, "dash_type": "dash"},
        "dots": {"none": True},
        "dashed line": {"color": colour, "width": 1.75, "dash_type": "dash"},
    }.get(series.look, {"color": colour, "width": 1.75})
    marker: dict[str, Any] = {"type": "none"}
    if series.look in ("dots", "marked line"):
        marker = {"type": _MARKERS[number % len(_MARKERS)], "size": 6}
        marker |= {"fill": {"color": colour}, "border": {"color": colour}}
    return {"line": line, "marker": marker}


def _bars(number: int) -> dict[str, Any]:
    return {"fill": {"color": _COLOURS[number % len(_COLOURS)]}, "gap": 60}


def _axis(axis: Axis, gridlines: bool) -> dict[str, Any]:
    return {
        "name": axis.title,
        "name_font": FONT,
        "num_font": {**FONT, "rotation": -45} if axis.slanted else FONT,
        "num_format": axis.number,
        "min": axis.low,
        "max": axis.high,
        "major_unit": axis.step,
        "log_base": 10 if axis.log else None,
        "crossing": "min",
        "label_position": "low",
        "line": {"color": "#BFBFBF"},
        "major_gridlines": {"visible": gridlines, "line": {"color": RULE, "width": 0.5}},
    }

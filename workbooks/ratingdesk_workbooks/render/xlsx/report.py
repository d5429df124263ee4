"""A report as a workbook of values."""

from datetime import datetime

from ratingdesk_workbooks.render.xlsx.canvas import Canvas
from ratingdesk_workbooks.render.xlsx.charts import ReportCharts
from ratingdesk_workbooks.render.xlsx.sheets import ReportSheet
from ratingdesk_workbooks.render.xlsx.summary import ReportSummary
from ratingdesk_workbooks.report.report import Report


def report_bytes(report: Report, made: datetime) -> bytes:
    """The workbook, which holds no formula and so opens without the add-in."""
    charts = ReportCharts(Canvas(report.title, made), report)
    summary, *others = report.shown
    ReportSummary(charts, summary).write()
    for chapter in others:
        ReportSheet(charts, chapter).write()
    charts.write()
    return charts.canvas.finish()

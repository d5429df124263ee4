"""What the study's tables and charts share: their room in a template, styles, and kinds of chart."""

from collections.abc import Iterable, Sequence
from typing import Any

from ratingdesk_workbooks.report.charts import Axis, Chart, Series
from ratingdesk_workbooks.report.columns import LABEL, Column, Figures, Style, Tabular

MOST_GRADES, MOST_GROUPS, MOST_YEARS, MOST_AHEAD = 22, 3, 45, 20
"""The grades, groups of grades, calendar years and years of life that a template has room for."""
PD, RATE_OR_DASH = Style("0.000%"), Style('0.00%;-0.00%;"–"')
GRADE, YEAR = Column("Grade", LABEL), Column("Year", LABEL)
YEARS_AHEAD = Axis("Years", "0", low=0, step=1)


def chart_by_year(name: str, title: str, y: Axis, *lines: tuple[str, Any]) -> Chart:
    """A chart over calendar years. Each line is a column's heading with its look."""
    shown = [Column(label) for label, _ in lines]
    series = [Series("year", each.key, look) for each, (_, look) in zip(shown, lines, strict=True)]
    points, x = (YEAR, *shown), Axis("Year", "0")
    return Chart(name, title, points, MOST_YEARS, x, y, series, report_kind="line", optional=True)


def by_columns(
    declared: Tabular, notes: Sequence[str] = (), /, **cells: Iterable[Any] | None
) -> Figures:
    """The table of these columns, which are named by key. One that is None is left out."""
    absent = {key: None for key, column in cells.items() if column is None}
    given = (each for column in declared.columns if (each := cells[column.key]) is not None)
    return declared.table(list(zip(*given, strict=True)), notes, **absent)


def column_of(table: Figures, key: str) -> list[Any]:
    """The cells of the column with this key."""
    return [row[at] for at in table.places(key) for row in table.rows]

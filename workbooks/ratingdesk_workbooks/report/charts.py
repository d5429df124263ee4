"""The declaration of a chart: its table of points, its axes, and its series by the columns' keys."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ratingdesk_workbooks.report.columns import Tabular

Kind = Literal["scatter", "column", "line"]


@dataclass(frozen=True)
class Axis:
    title: str
    number: str = "General"
    low: float | None = None
    high: float | None = None
    step: float | None = None
    log: bool = False
    slanted: bool = False
    """For long labels under narrow columns, which Calc would break in the middle of a number."""


@dataclass(frozen=True)
class Series:
    """Two columns by their keys. The heading of `y` is the name in the legend.

    A run of columns gives a series for each, and a column that the data lacks gives none.
    """

    x: str
    y: str
    look: Literal["line", "dashed line", "marked line", "dots", "guide"] = "line"


@dataclass(frozen=True)
class Chart(Tabular):
    """A chart with its table of points. In a report, the table's first note stands in for no title.

    A column chart shows a template's padding, so it suits a table that always has `rows` rows.
    """

    x: Axis
    y: Axis
    series: Sequence[Series]
    kind: Kind = "scatter"
    report_kind: Kind | None = None
    """A report has no padding, so it can draw columns or a line over categories instead."""
    labels: str | None = None
    """The column that names those categories, if it is not `x`, which then counts from 1."""
    optional: bool = False
    """Sound data may leave it without points. A template then shows the reason in its place."""

    def __post_init__(self) -> None:
        named = {self.labels, *(key for each in self.series for key in (each.x, each.y))}
        unknown = named - {None, *(column.key for column in self.columns)}
        assert not unknown, f"{self.name} has no column {unknown}"

    @property
    def _is_line(self) -> bool:
        return self.kind != "column"


@dataclass(frozen=True)
class Charts:
    """Charts side by side, `across` to a row. A report leaves out those without data."""

    charts: Sequence[Chart]
    across: int = 2
    pixels: int = 300
    most: int | None = None
    """Show only so many. The later charts then stand in for those without data."""

"""The columns of a report's tables, and a table whose cells stand under such columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from ratingdesk_udfs.plan.question import EVERYTHING, Aspect
from ratingdesk_udfs.tables import Table


@dataclass(frozen=True)
class Style:
    """How a column shows its cells."""

    number: str = "General"
    align: Literal["left", "center", "right"] = "right"
    wrap: bool = False
    status: bool = False
    """The cells hold the words of `Status`, and take their colours."""


TEXT = Style(align="left")
SENTENCE = Style(align="left", wrap=True)
LABEL = Style(align="center")
STATUS = Style(align="center", status=True)
PLAIN = Style()
COUNT = Style("#,##0")
AMOUNT = Style("#,##0.0")
TWO_DECIMALS = Style("0.00")
DECIMAL = Style("0.000")
FOUR_DECIMALS = Style("0.0000")
PERCENT = Style("0.0%")
RATE = Style("0.00%")
SHARE = Style('0.0%;-0.0%;"–"')
P_VALUE = Style('[<0.001]"<0.001";0.000')
DATE = Style("yyyy-mm-dd")


@dataclass(frozen=True)
class Column:
    """One column of a table, or a run of like columns whose headings the data gives."""

    label: Any
    """The heading, which is public. The analysis may put one of the data's own in its place."""
    style: Style = PLAIN
    key: str = ""
    """What charts and the analysis call it. By default the label: `Default rate` is `default_rate`."""
    run: int = 0
    """Of a run, such as a column for each grade: how many a template has room for."""
    heat: bool = False
    """Its cells are shaded as a heat map."""
    depends_on: Aspect = EVERYTHING
    """Of a column of statuses: a doubt on one of these aspects holds back its every Pass."""

    def __post_init__(self) -> None:
        if not self.key:
            object.__setattr__(self, "key", re.sub(r"\W+", "_", self.label.lower()).strip("_"))


def columns(style: Style, *labels: str) -> list[Column]:
    """Columns of one style."""
    return [Column(label, style) for label in labels]


@dataclass(frozen=True, eq=False, kw_only=True)
class Figures(Table):
    """A declared table as one run fills it."""

    name: str
    columns: Sequence[Column] = ()
    """One for each heading, so a run's column stands here once for each of its headings."""
    is_line: bool = False
    """It is drawn as lines, so a template pads it with its last row, which draws nothing new."""

    def places(self, key: str) -> list[int]:
        """The positions of the columns with this key."""
        return [at for at, column in enumerate(self.columns) if column.key == key]

    def only(self, places: Sequence[int]) -> "Figures":
        """The table with the columns at these positions alone."""
        if list(places) == list(range(len(self.columns))):
            return self
        kept = [self.columns[at] for at in places]
        rows = [[row[at] for at in places if at < len(row)] for row in self.rows]
        return replace(self, header=[each.label for each in kept], rows=rows, columns=kept)


@dataclass(frozen=True)
class Tabular:
    """The declaration of a table, which a block shows in cells and a chart as a picture."""

    name: str
    """Public: the argument `block` of the review's worksheet function."""
    title: str
    columns: Sequence[Column]
    rows: int
    """The rows that a template has room for, without the header."""

    @property
    def room(self) -> list[Column]:
        """A column for each that a template has room for."""
        return [column for column in self.columns for _ in range(column.run or 1)]

    def table(
        self, rows: Sequence[Sequence[Any]], notes: Sequence[str] = (), /, **headings: Any
    ) -> Figures:
        """The table of these rows. `headings` are by key: a list for a run, another heading for a
        column that the data names, or None for a column that this data does not have."""
        filled = []
        for column in self.columns:
            given = headings.pop(column.key, () if column.run else column.label)
            labels = () if given is None else given if column.run else [given]
            filled += [replace(column, label=label) for label in labels]
        assert not headings, f"{self.name} has no column {', '.join(headings)}"
        return self._figures(filled, rows, notes)

    def holding(self, table: Table) -> Figures:
        """A worksheet function's table as this one. A heading that is not declared is of the run."""
        declared = {column.label: column for column in self.columns if not column.run}
        run = next((column for column in self.columns if column.run), None)
        filled = []
        for heading in table.header or ():
            column = declared.pop(heading, run)
            assert column, f"{self.name} has no column {heading}"
            filled.append(replace(column, label=heading))
        return self._figures(filled, table.rows, table.notes)

    def lacking(self, *reasons: str) -> Figures:
        """The table without rows, since the data does not suffice for it."""
        return self._figures([], [], reasons)

    def _figures(
        self, filled: Sequence[Column], rows: Sequence[Sequence[Any]], notes: Sequence[str]
    ) -> Figures:
        assert not rows or len(rows[-1]) <= len(filled), f"{self.name} has cells without a column"
        header = [column.label for column in filled] or None
        return Figures(header, rows, notes, name=self.name, columns=filled, is_line=self._is_line)

    @property
    def _is_line(self) -> bool:
        return False

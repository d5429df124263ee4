"""The declaration of a review, from which its live template and its report are both made."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ratingdesk_udfs.kinds.scalars import ScalarKind
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.reading.vocabulary import Field
from ratingdesk_workbooks.report.chapters import QUESTIONS, Chapter, summary_chapter
from ratingdesk_workbooks.report.charts import Chart
from ratingdesk_workbooks.report.checks import Check
from ratingdesk_workbooks.report.columns import TEXT, Style
from ratingdesk_workbooks.report.settings import Policy


@dataclass(frozen=True)
class InputColumn:
    heading: str
    help: str
    style: Style = TEXT
    kind: ScalarKind | None = None
    """What may be typed there."""
    width: float = 14


@dataclass(frozen=True)
class Input:
    """A sheet that holds one table from A1 on, so that a message's row is the sheet's row."""

    argument: str
    """The argument of the template's function that receives the sheet."""
    sheet: str
    fields: Sequence[Field]
    """The roles that are looked for among its columns."""
    columns: Sequence[InputColumn]
    example: Callable[[], Grid] = list
    span: int = 100
    """How many whole columns the formulas read."""


@dataclass(frozen=True, kw_only=True)
class Template:
    """Everything that a review declares."""

    name: str
    """The batch command, and the argument of `ratingdesk new`."""
    title: str
    version: int
    """Raise it when a released template would be read differently, or get other rows or columns."""
    function: str
    """The worksheet function. It takes `block`, `settings` and each input by name, in any order."""
    guide: Sequence[str]
    example_note: str
    inputs: Sequence[Input]
    policy: type[Policy]
    checks: Sequence[Check]
    """In the order of the summary."""
    body: Sequence[Chapter]
    """The chapters between the summary and the questions."""
    summary_charts: Sequence[Chart] = ()
    summary_rows: int | None = None
    """The most findings of one run, if no run makes all the checks."""
    example_settings: Mapping[str, Any] = field(default_factory=dict)
    """The cells of settings that belong to the example. A cleared cell gives the default."""

    @property
    def chapters(self) -> list[Chapter]:
        rows = self.summary_rows or len(self.checks)
        return [summary_chapter(self.title, rows, self.summary_charts), *self.body, QUESTIONS]

    @property
    def file_name(self) -> str:
        return f"{self.title.lower().replace(' ', '-')}.xlsx"

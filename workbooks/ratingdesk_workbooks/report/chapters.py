"""The chapters of a report, and the two that every review has: the summary and the questions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ratingdesk_workbooks.report.charts import Chart, Charts
from ratingdesk_workbooks.report.columns import (
    DECIMAL,
    LABEL,
    SENTENCE,
    STATUS,
    TEXT,
    Column,
    Tabular,
    columns,
)


@dataclass(frozen=True)
class Block(Tabular):
    """A table that is shown in cells, under its title and notes."""

    bold: str | None = None
    """Rows that hold this text in one of their first two cells are totals."""
    row_height: float = 16


@dataclass(frozen=True)
class Chapter:
    """Parts from top to bottom: in a workbook, one sheet.

    Put a block of varying length last, so that no gap follows it in a template.
    """

    name: str
    title: str
    widths: Sequence[float]
    """Of the columns, in characters; the last repeats. They are fitted to the page."""
    parts: Sequence[Block | Charts]
    landscape: bool = True
    """A chapter that is too wide to stand upright is turned in any case."""
    one_page: bool = False
    """Its charts are drawn lower, if that saves a second page."""
    printed: bool = True
    """False for a chapter of data, such as a row for each firm: it is left out of the printout."""
    optional: bool = False
    """A report leaves it out if none of its tables has rows. Never add this to a released chapter:
    programs open a report's sheets by name."""
    live: bool = True
    """False if it is as long as the data, and so suits no fixed array of a template."""

    @property
    def blocks(self) -> list[Block]:
        return [part for part in self.parts if isinstance(part, Block)]

    @property
    def named_blocks(self) -> dict[str, Block]:
        """The blocks by their public names: the chapter's for the first, and then `Chapter: title`."""
        return {
            f"{self.name}: {block.title or block.name}" if number else self.name: block
            for number, block in enumerate(self.blocks)
        }

    @property
    def tables(self) -> list[Tabular]:
        """Its blocks and charts."""
        groups = (part.charts for part in self.parts if isinstance(part, Charts))
        return [*self.blocks, *(chart for charts in groups for chart in charts)]


SUMMARY_SHEET = "Summary"
FINDINGS = Block(
    "summary",
    "",
    (
        *(Column("Test", TEXT), Column("Status", STATUS), Column("Measure", SENTENCE)),
        *(Column("Value", DECIMAL), Column("Finding", SENTENCE)),
    ),
    0,
    row_height=18,
)
ASKED = Block(
    "questions",
    "",
    (Column("Key", SENTENCE), Column("Kind", LABEL), *columns(SENTENCE, "Question", "Effect")),
    40,
    row_height=56,
)
QUESTIONS = Chapter(
    "Questions", "Questions about the data", (24, 8, 80, 40), [ASKED], optional=True
)


def summary_chapter(title: str, rows: int, charts: Sequence[Chart] = ()) -> Chapter:
    """A review's first chapter. It shows the first two of `charts` that have data, if they fit."""
    parts = replace(FINDINGS, rows=rows), Charts(charts, most=2)
    return Chapter(SUMMARY_SHEET, title, (), parts, landscape=False, one_page=True)

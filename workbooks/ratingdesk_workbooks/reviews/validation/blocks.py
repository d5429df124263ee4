"""The columns and the kinds of table that several parts of the review share."""

from collections.abc import Sequence

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.migration.matrix import row_shares
from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_udfs.reading.scales import Label
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.charts import Axis
from ratingdesk_workbooks.report.columns import COUNT, LABEL, RATE, SENTENCE, SHARE, STATUS, Column
from ratingdesk_workbooks.reviews.validation.views import ALL_YEARS

SEGMENT_ROWS, SHORT_ROWS, POINTS, MOST_GRADES = 200, 60, 100, 22
"""A template's room: for a table by segment, a short table, a chart, and a matrix."""

SEGMENT, YEAR, GRADE = Column("Segment", SENTENCE), Column("Year", LABEL), Column("Grade", LABEL)
OBLIGORS, DEFAULTS = Column("Obligors", COUNT), Column("Defaults", COUNT)
OUTCOMES = OBLIGORS, DEFAULTS, Column("Default rate", RATE)
GRADE_AXIS = Axis("Grade, from the best", step=1)


def status_on(aspect: Aspect, label: str = "Status") -> Column:
    return Column(label, STATUS, depends_on=aspect)


def by_segment(name: str, *columns: Column) -> Block:
    return Block(name, "", (SEGMENT, *columns), SEGMENT_ROWS, bold=ALL_YEARS)


def short_block(name: str, *columns: Column, bold: str = ALL_YEARS) -> Block:
    return Block(name, "", columns, SHORT_ROWS, bold=bold)


def matrix_block(name: str, corner: str, *exits: str, grades: int = MOST_GRADES) -> Block:
    """A row for each grade, with its size and its shares in the run `grades` and in these exits."""
    run = Column("", SHARE, "grades", run=grades, heat=True)
    shares = run, *(Column(label, SHARE, heat=True) for label in exits)
    return Block(name, "", (Column(corner, LABEL), OBLIGORS, *shares), MOST_GRADES)


def matrix_rows(grades: Sequence[Label], counts: Floats) -> list[list[Label]]:
    """Each grade's size and shares. A grade that nobody holds has no row."""
    shares, sizes = row_shares(counts), counts.sum(axis=1)
    return [[grades[at], sizes[at], *shares[at]] for at in np.flatnonzero(sizes).tolist()]

"""The notes above the summary and below the charts: what was tested, and how it was read."""

from collections.abc import Collection, Sequence

from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_udfs.portfolio.record import Portfolio
from ratingdesk_udfs.reading.table import LeftOut
from ratingdesk_udfs.reading.values import name_key
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.columns import TEXT, Column, Figures
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.common import left_out_sentence
from ratingdesk_workbooks.reviews.reconciliation import reconciliation_sentence
from ratingdesk_workbooks.reviews.validation.calibration import OBSERVED
from ratingdesk_workbooks.reviews.validation.parents import NOTCHES
from ratingdesk_workbooks.reviews.validation.views import Axes, Bands

ON_CHARTS = Block("charts", "", [Column("Notes", TEXT)], 1)
"""It has notes, and never a row."""


def about_reading(portfolio: Portfolio, axes: Axes, left_out: Sequence[LeftOut]) -> list[str]:
    """Notes on what was tested, how the data was read, and what was left out of it."""
    own = [use for use in portfolio.columns if use.source == portfolio.source]
    columns = listed([_column(use.heading, use.role) for use in own if use.role], 10)
    said = [say("annual_review.read_as", layout=portfolio.layout.described, columns=columns)]
    if unused := [use.heading for use in own if not use.role]:
        said.append(say("reviews.unused", headings=listed(unused, 6)))
    if sources := [use.source for use in portfolio.columns if use.source != portfolio.source]:
        said.append(say("annual_review.also_read", tables=listed(dict.fromkeys(sources))))
    notes: list[str] = [sentences(_scope(portfolio, axes), *said, *portfolio.notes)]
    if left_out or any(step.defaults for step in portfolio.reconciliation.steps):
        notes.append(sentences(reconciliation_sentence(portfolio), left_out_sentence(left_out)))
    return notes


def _column(heading: str, role: str) -> str:
    if name_key(heading).removesuffix("s") == name_key(role).removesuffix("s"):
        return heading
    return say("annual_review.column_as", heading=heading, role=role.replace("_", " "))


def _scope(portfolio: Portfolio, axes: Axes) -> str:
    counts = {
        "obligor_year" if len(axes.years) > 1 else "obligor": portfolio.tested.obligors.sum(),
        "default": portfolio.tested.defaults.sum(),
        "band" if isinstance(axes.grades, Bands) else "grade": len(axes.grades),
    }
    if len(axes.segments) > 1 and axes.segments != portfolio.series:
        counts["segment"] = len(axes.segments)
    scope = ", ".join(say(f"nouns.{noun}", count=count) for noun, count in counts.items())
    key = "annual_review.scope" if axes.years else "annual_review.scope_undated"
    return say(key, span=axes.span, counts=scope)


def about_charts(axes: Axes, tests: Section) -> Figures:
    said: list[str] = [say("annual_review.charts.rates", span=axes.span)]
    if tests[OBSERVED].rows:
        said.append(say("annual_review.charts.logarithmic"))
    if tests[NOTCHES].rows:
        said += tests[NOTCHES].notes
    return ON_CHARTS.lacking(sentences(*said))


def about_series(portfolio: Portfolio, tested: Collection[str]) -> list[str]:
    """A note on which series the summary and the charts show, if the portfolio has several."""
    largest, *others = tested
    key = "annual_review.series.apart" if others else "annual_review.series.only"
    return [say(key, series=len(tested), largest=largest)] if len(portfolio.series) > 1 else []

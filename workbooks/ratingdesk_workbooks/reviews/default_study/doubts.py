"""How much of the data the study could use, and the questions that its data raises."""

from dataclasses import replace

from ratingdesk_engine.messages import listed, say
from ratingdesk_udfs import remedies
from ratingdesk_udfs.functions.defaults.yearly import YearlyCounts
from ratingdesk_udfs.plan.questions import Asked, ask
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.default_study.checks import COMPLETENESS, MOST_LOST
from ratingdesk_workbooks.reviews.default_study.subject import Subject
from ratingdesk_workbooks.reviews.portfolio_losses import usable_rows

_SURELY_SOME_DEFAULTS = 10


def completeness_and_doubts(subject: Subject) -> Section:
    """The finding on lost rows; and the portfolio's questions, followed by the study's own."""
    portfolio, questions = subject.portfolio, [*subject.portfolio.questions]
    if len(portfolio.series) > 1:
        series, setting = listed(portfolio.series), remedies.setting("row_filter")
        questions.append(ask(say("default_study.pooled_series", series=series, setting=setting)))
    losses = usable_rows(COMPLETENESS, portfolio.reconciliation, MOST_LOST)
    return replace(losses, questions=[*questions, *losses.questions, *_open_year(subject.counts)])


def _open_year(counts: YearlyCounts) -> list[Asked]:
    """A doubt if the last year has no default, where the long-run rate would surely give some."""
    expected = counts.obligors[-1].sum() * counts.overall_rates.mean()
    if counts.defaults[-1].any() or expected < _SURELY_SOME_DEFAULTS:
        return []
    before, year = counts.years[-2:].tolist()
    remedy = remedies.set_to("review_year", before)
    message = say("default_study.few_defaults", year=year, expected=expected, remedy=remedy)
    return [ask(message, str(year))]

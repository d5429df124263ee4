"""The default study's analysis, from the user's tables to its findings, tables and questions."""

from collections.abc import Callable
from dataclasses import replace

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_udfs import remedies
from ratingdesk_udfs.functions.defaults.yearly import YearlyCounts
from ratingdesk_udfs.plan.questions import Asked, ask
from ratingdesk_udfs.portfolio.reader import read_portfolio
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_workbooks.render.live.serving import Tables
from ratingdesk_workbooks.report.results import Results, Section
from ratingdesk_workbooks.reviews.common import SIMULATED_PREFIX
from ratingdesk_workbooks.reviews.default_study.checks import COMPLETENESS, MOST_LOST
from ratingdesk_workbooks.reviews.default_study.curves import cumulative_rates
from ratingdesk_workbooks.reviews.default_study.example import simulated_macro, simulated_scenarios
from ratingdesk_workbooks.reviews.default_study.matrices import transition_matrices
from ratingdesk_workbooks.reviews.default_study.outlook import outlook
from ratingdesk_workbooks.reviews.default_study.performance import ranking_power, rating_events
from ratingdesk_workbooks.reviews.default_study.policy import StudyPolicy
from ratingdesk_workbooks.reviews.default_study.rates import default_rates
from ratingdesk_workbooks.reviews.default_study.scale import master_scale
from ratingdesk_workbooks.reviews.default_study.subject import Subject, subject_of
from ratingdesk_workbooks.reviews.portfolio_losses import usable_rows
from ratingdesk_workbooks.reviews.portfolio_settings import rules_from
from ratingdesk_workbooks.reviews.reconciliation import (
    layout_sentence,
    reconciliation,
    reconciliation_sentence,
)

_SURELY_SOME_DEFAULTS = 10


def analyse(tables: Tables, policy: StudyPolicy) -> Results:
    """The whole study. What the data cannot give is a table that says why."""
    if (data := tables["data"]) is None:
        raise InputError(say("reviews.no_rows", sheet="Data"))
    rules = rules_from(policy, leavers="remove" if policy.withdrawn == "remove" else "keep")
    defaults, current = tables["defaults"], tables["master_scale"]
    portfolio = read_portfolio(data, rules, defaults=defaults, master_scale=current)
    subject = subject_of(portfolio, policy)
    portfolio, macro, scenarios = subject.portfolio, tables["macro"], tables["scenarios"]
    first, last = subject.counts.years[[0, -1]]
    span = "years" if first < last else "year" if first else "undated"
    title = say(f"default_study.title.{span}", first=first, last=last)
    notes: list[str] = [sentences(layout_sentence(portfolio), reconciliation_sentence(portfolio))]
    if any(name.startswith(SIMULATED_PREFIX) for name in portfolio.ids[:1] + portfolio.ids[-1:]):
        title = say("reviews.simulated", text=title)
    else:
        macro = _unless_example(macro, simulated_macro, notes)
        scenarios = _unless_example(scenarios, simulated_scenarios, notes)

    scale, pds = master_scale(subject)
    parts = default_rates, cumulative_rates, transition_matrices, ranking_power, rating_events
    sections = [
        _completeness_and_doubts(subject),
        *(part(subject) for part in parts),
        *(scale, outlook(subject, pds, macro, scenarios), reconciliation(portfolio)),
    ]
    return Results(title, sections, notes, portfolio.reconciliation.left_out)


def _completeness_and_doubts(subject: Subject) -> Section:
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


def _unless_example(
    table: InputTable | None, example: Callable[[], Grid], notes: list[str]
) -> InputTable | None:
    """The table; or None and a note if it is the example's, which must not shape a user's results."""
    if table is None:
        return None
    columns = [list(table.cells[each]) for each in table.cells if table.cells.is_filled(each)]
    if columns[-1] != [row[-1] for row in example()]:
        return table
    notes.append(say("reviews.leftover_example", table=table.name))
    return None

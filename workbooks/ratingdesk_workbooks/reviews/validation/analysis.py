"""The annual validation review, from the user's tables to its results."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_udfs.plan.questions import Asked
from ratingdesk_udfs.portfolio.reader import read_portfolio
from ratingdesk_udfs.portfolio.record import Portfolio
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.values import is_blank
from ratingdesk_workbooks.render.live.serving import Tables
from ratingdesk_workbooks.report.results import Results, Section, joined
from ratingdesk_workbooks.reviews.common import SIMULATED_PREFIX
from ratingdesk_workbooks.reviews.portfolio_losses import usable_rows
from ratingdesk_workbooks.reviews.portfolio_settings import rules_from
from ratingdesk_workbooks.reviews.reconciliation import reconciliation
from ratingdesk_workbooks.reviews.validation import parents, series
from ratingdesk_workbooks.reviews.validation.calibration import calibration
from ratingdesk_workbooks.reviews.validation.checks import COMPLETENESS, MOST_LOST
from ratingdesk_workbooks.reviews.validation.completeness import complete_years
from ratingdesk_workbooks.reviews.validation.discrimination import discrimination
from ratingdesk_workbooks.reviews.validation.migration import MATRIX, migration, without_moves
from ratingdesk_workbooks.reviews.validation.notes import about_charts, about_reading, about_series
from ratingdesk_workbooks.reviews.validation.policy import ReviewPolicy
from ratingdesk_workbooks.reviews.validation.process import process
from ratingdesk_workbooks.reviews.validation.ranking import grade_order, other_rankings
from ratingdesk_workbooks.reviews.validation.stability import exposure, stability
from ratingdesk_workbooks.reviews.validation.views import outcomes_of, stocks_of, with_grades

_EXAMPLE_OBLIGORS = 103_375


def analyse(tables: Tables, policy: ReviewPolicy) -> Results:
    """The review of the table `data`. `history` serves only where that cannot follow its obligors."""
    data, history, rules = tables["data"], tables["history"], rules_from(policy)
    if data is None:
        raise InputError(say("reviews.no_rows", sheet="Data"))
    defaults, scale = tables["defaults"], tables["master_scale"]
    portfolio = with_grades(read_portfolio(data, rules, defaults=defaults, master_scale=scale))
    if policy.base_year is not None and policy.base_year not in portfolio.years:
        raise InputError(say("annual_review.no_base_year", year=policy.base_year))
    losses = usable_rows(COMPLETENESS, portfolio.reconciliation, MOST_LOST)
    on_data = [*portfolio.questions, *losses.questions]
    analyses = [series.each_series(portfolio, partial(_tests, policy, on_data))]
    tests, left_out = series.merged(analyses[0]), list(portfolio.reconciliation.left_out)
    notes = about_series(portfolio, analyses[0])
    if history and _is_leftover_example(history, portfolio):
        notes.append(say("reviews.leftover_example", table=history.name))
    elif history and tests[MATRIX].rows:
        notes.append(say("annual_review.history_not_needed", table=history.name))
    elif history:
        followed = attempt(lambda: read_portfolio(history, rules, as_history=True))
        if isinstance(followed, CellError):
            tests = joined([tests, without_moves(followed.message)])
        else:
            paths = partial(_paths, policy, bool(tests[parents.NOTCHES].rows))
            analyses.append(series.each_series(followed, paths))
            tests = joined([tests, series.merged(analyses[1])])
            notes += about_series(followed, analyses[1])
            left_out += followed.reconciliation.left_out
            on_data += _on_moves(followed)
    axes = outcomes_of(portfolio, portfolio.tested).axes
    further = [about_charts(axes, tests), series.series_table(analyses, on_data, policy)]
    return Results(
        say("annual_review.tests_of" if axes.years else "annual_review.tests", year=axes.latest),
        [Section([], further, on_data), losses, tests, reconciliation(portfolio)],
        [*about_reading(portfolio, axes, [*data.left_out, *left_out]), *notes],
        left_out,
    )


def _tests(
    policy: ReviewPolicy, on_data: Sequence[Asked], portfolio: Portfolio, name: str
) -> Section:
    """Every test of one series of ratings."""
    outcomes, stocks = outcomes_of(portfolio, portfolio.tested), stocks_of(portfolio)
    years = complete_years(outcomes, stocks, policy)
    doubts = policy.open([*on_data, *series.asked_of(portfolio, name, years.questions)])
    in_doubt = any(Aspect.CALIBRATION in doubt.aspects for doubt in doubts)
    sections = [
        years,
        discrimination(outcomes, policy),
        grade_order(outcomes, policy),
        other_rankings(outcomes, policy),
        calibration(portfolio, outcomes, policy, in_doubt),
        stability(outcomes.axes, stocks, policy),
        exposure(outcomes.axes, stocks, policy),
        migration(portfolio, policy),
        parents.compare_grades(portfolio, stocks[-1], policy),
        parents.compare_defaults(outcomes, policy),
        process(portfolio, stocks, policy),
    ]
    return joined(sections)


def _paths(policy: ReviewPolicy, has_pairs: bool, history: Portfolio, name: str) -> Section:
    """The tests that a history adds to data that cannot follow its obligors."""
    sections = [migration(history, policy)]
    if not has_pairs:
        sections.append(parents.compare_grades(history, stocks_of(history)[-1], policy))
    return joined(sections)


def _on_moves(history: Portfolio) -> list[Asked]:
    """The questions about a history that bear on migration, which is all that it is tested for."""
    return [
        replace(asked, aspects=Aspect.MIGRATION).within(
            "history", say("annual_review.of", name=history.source, text=asked.message)
        )
        for asked in history.questions
        if Aspect.MIGRATION in asked.aspects
    ]


def _is_leftover_example(history: InputTable, data: Portfolio) -> bool:
    """Whether the user has replaced the example's counts, but not the history that goes with them."""
    heading = history.heading("id")
    if heading is None or data.cohorts.obligors.sum() == _EXAMPLE_OBLIGORS:
        return False
    ids = (cell for cell in history.cells[heading] if not is_blank(cell))
    return all(str(cell).startswith(SIMULATED_PREFIX) for cell in ids)

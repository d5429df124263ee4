"""The default study's analysis, from the user's tables to its findings, tables and questions."""

from collections.abc import Callable

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say, sentences
from ratingdesk_udfs.portfolio.reader import read_portfolio
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_workbooks.render.live.serving import Tables
from ratingdesk_workbooks.report.results import Results
from ratingdesk_workbooks.reviews.common import SIMULATED_PREFIX
from ratingdesk_workbooks.reviews.default_study.curves import cumulative_rates
from ratingdesk_workbooks.reviews.default_study.doubts import completeness_and_doubts
from ratingdesk_workbooks.reviews.default_study.example import simulated_macro, simulated_scenarios
from ratingdesk_workbooks.reviews.default_study.matrices import transition_matrices
from ratingdesk_workbooks.reviews.default_study.outlook import outlook
from ratingdesk_workbooks.reviews.default_study.performance import ranking_power, rating_events
from ratingdesk_workbooks.reviews.default_study.policy import StudyPolicy
from ratingdesk_workbooks.reviews.default_study.rates import default_rates
from ratingdesk_workbooks.reviews.default_study.scale import master_scale
from ratingdesk_workbooks.reviews.default_study.subject import subject_of
from ratingdesk_workbooks.reviews.portfolio_settings import rules_from
from ratingdesk_workbooks.reviews.reconciliation import (
    layout_sentence,
    reconciliation,
    reconciliation_sentence,
)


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
        completeness_and_doubts(subject),
        *(part(subject) for part in parts),
        *(scale, outlook(subject, pds, macro, scenarios), reconciliation(portfolio)),
    ]
    return Results(title, sections, notes, portfolio.reconciliation.left_out)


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

"""The declaration of the default study, and how its batch run finds the tables."""

from ratingdesk_engine.messages import say
from ratingdesk_udfs.arguments import PROBABILITY
from ratingdesk_udfs.functions.defaults.outlook import MACRO_FIELDS, SCENARIO_FIELDS
from ratingdesk_udfs.portfolio.roles import FIELDS
from ratingdesk_workbooks.batch.source import BatchTemplate, Source
from ratingdesk_workbooks.report.columns import DATE, LABEL, PLAIN
from ratingdesk_workbooks.report.results import Results
from ratingdesk_workbooks.report.template import Input, InputColumn
from ratingdesk_workbooks.reviews.default_study import example
from ratingdesk_workbooks.reviews.default_study.analysis import analyse
from ratingdesk_workbooks.reviews.default_study.chapters import BODY, SUMMARY_CHARTS
from ratingdesk_workbooks.reviews.default_study.checks import CHECKS
from ratingdesk_workbooks.reviews.default_study.policy import StudyPolicy
from ratingdesk_workbooks.reviews.portfolio_inputs import (
    DEFAULTS,
    MASTER_SCALE,
    inspect_portfolio,
    portfolio_tables,
)

_DATA = Input(
    "data",
    "Data",
    FIELDS,
    (
        InputColumn("ID", "The obligor."),
        InputColumn("Date", "The day of the rating.", DATE),
        InputColumn("Grade", "The new grade; D for default, NR for withdrawn, or Paid off.", LABEL),
    ),
    example.simulated_history,
)
_MACRO = Input(
    "macro",
    "Macro",
    MACRO_FIELDS,
    (
        InputColumn("Year", "One row for each year of the study.", LABEL),
        InputColumn(
            example.GROWTH, "Any series under any heading. Add further ones to the right.", PLAIN
        ),
    ),
    example.simulated_macro,
    span=20,
)
_SCENARIOS = Input(
    "scenarios",
    "Scenarios",
    SCENARIO_FIELDS,
    (
        InputColumn("Scenario", "Its name."),
        InputColumn("Weight", "Its probability. The scenarios add up to 1.", PLAIN, PROBABILITY),
        InputColumn("Year", "One row for each year ahead.", LABEL),
        InputColumn(
            example.GROWTH, "Each series of the sheet Macro; or instead a column Z.", PLAIN
        ),
    ),
    example.simulated_scenarios,
    span=20,
)


def _analyse(source: Source) -> Results:
    tables = portfolio_tables(source, "macro", "scenarios")
    source.progress(say("default_study.following"))
    return analyse(tables, source.policy)


TEMPLATE = BatchTemplate(
    name="default-study",
    title="Default study",
    version=2,
    function="DEFAULT_REVIEW",
    guide=(
        "Clear the sheet Data, and paste your ratings with their headings into cell A1. A rating "
        "history (ID, Date, Grade), snapshots or a row for each obligor and year give the whole "
        "study. Counts (Year, Grade, Obligors, Defaults) give its one-year parts.",
        "If your defaults are in a list of their own, paste it into the sheet Defaults. To see your "
        "present PDs beside the proposed ones, fill in the sheet Master scale.",
        "For PD curves under your own scenarios, replace the sheets Macro and Scenarios.",
        "Choose below how withdrawn obligors count, and the target and margins of the scale.",
        "Read the Summary. For a report to print or pass on, with every pool and the PD curves as "
        "a list, run the study from the ratingdesk tab, or ratingdesk default-study FILE.",
    ),
    example_note="Example: the rating history, the macro series and the scenarios are simulated.",
    inputs=(_DATA, _MACRO, _SCENARIOS, DEFAULTS, MASTER_SCALE),
    policy=StudyPolicy,
    checks=CHECKS,
    body=BODY,
    summary_charts=SUMMARY_CHARTS,
    analyse=_analyse,
    inspect=inspect_portfolio,
)

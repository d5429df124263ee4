"""The declaration of the review: its inputs, its guide, and how a batch run reads a file."""

from ratingdesk_engine.messages import say
from ratingdesk_udfs.arguments import PROBABILITY
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.portfolio.roles import FIELDS
from ratingdesk_workbooks.batch.source import BatchTemplate, Source
from ratingdesk_workbooks.report.columns import DATE, LABEL, PLAIN
from ratingdesk_workbooks.report.results import Results
from ratingdesk_workbooks.report.template import Input, InputColumn
from ratingdesk_workbooks.reviews.portfolio_inputs import (
    DEFAULTS,
    MASTER_SCALE,
    inspect_portfolio,
    portfolio_tables,
)
from ratingdesk_workbooks.reviews.validation.analysis import analyse
from ratingdesk_workbooks.reviews.validation.chapters import CHAPTERS
from ratingdesk_workbooks.reviews.validation.checks import CHECKS
from ratingdesk_workbooks.reviews.validation.example import published_counts, simulated_history
from ratingdesk_workbooks.reviews.validation.policy import ReviewPolicy

_WHOLE = Number(at_least=0, whole=True)

# Data of another shape gets pasted over these columns, so they impose no number format.
_DATA = Input(
    "data",
    "Data",
    FIELDS,
    (
        InputColumn("Segment", "Optional. Segments named Parent and Subsidiary are compared."),
        InputColumn("Year", "The year in which defaults are counted.", LABEL),
        InputColumn("Grade", "The grade at the start of the year.", LABEL),
        InputColumn("Obligors", "All in the row, the defaulted included.", PLAIN, _WHOLE),
        InputColumn("Defaults", "Those who defaulted during the year.", PLAIN, _WHOLE),
        InputColumn("PD", "Optional. The forecast, as a decimal.", PLAIN, PROBABILITY),
    ),
    published_counts,
)
_HISTORY = Input(
    "history",
    "History",
    FIELDS,
    (
        InputColumn("ID", "The obligor."),
        InputColumn("Date", "The day of the rating.", DATE),
        InputColumn("Grade", "The new grade; D for default, NR for withdrawn.", LABEL),
        InputColumn("Segment", "Optional."),
        InputColumn("Parent", "Optional. The ID of the obligor's parent."),
    ),
    simulated_history,
)


def _analyse(source: Source) -> Results:
    tables = portfolio_tables(source, "history")
    source.progress(say("annual_review.running"))
    return analyse(tables, source.policy)


TEMPLATE = BatchTemplate(
    name="review",
    title="Annual validation review",
    version=3,
    function="VALIDATION_REVIEW",
    guide=(
        "Clear the sheet Data, and paste your table with its headings into cell A1. Its columns "
        "may come in any order.",
        "It can hold snapshots or a rating history (ID, Date, Grade), a row for each obligor and "
        "year (ID, Year, Grade, Default), or counts (Year, Grade, Obligors, Defaults). PD, Score, "
        "Segment, Exposure, Model grade and Parent are optional.",
        "If your defaults or PDs are kept apart, paste them into the sheets Defaults and Master "
        "scale. Counts cannot show migration: for that, paste a rating history into History.",
        "Set the limits below to your own policy. Those that are filled in are rules of thumb.",
        "Check on the sheet Reconciliation that your data was read as you mean it, then read the "
        "Summary. For a report that opens without the add-in, run the review from the ratingdesk "
        "tab, or ratingdesk review FILE. That is also the quicker way with large data.",
    ),
    example_note=(
        "Example: the counts are published in Lee & Kim (2017), Probability of default validation "
        "in a corporate credit rating model. The history is simulated."
    ),
    inputs=(_DATA, _HISTORY, DEFAULTS, MASTER_SCALE),
    policy=ReviewPolicy,
    checks=CHECKS,
    body=CHAPTERS,
    analyse=_analyse,
    inspect=inspect_portfolio,
)

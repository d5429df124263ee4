"""The settings that decide how rating data is read, for every review of a portfolio."""

from dataclasses import fields
from typing import Any

from ratingdesk_udfs.functions.validation.inputs import YEAR
from ratingdesk_udfs.kinds.scalars import Choice, Day, Number, Text
from ratingdesk_udfs.portfolio.rules import Layout, Rules
from ratingdesk_udfs.portfolio.year_ends import YearEnd, month_and_day
from ratingdesk_udfs.reading.scales import parse_scale
from ratingdesk_workbooks.report.settings import Policy, Setting

_DATA = "Data"

# fmt: off
REVIEW_YEAR = Setting[int | None](None, YEAR, _DATA, "Year under review",
    "The year under review; later years are left out. Blank: the latest in the data.", yearly=True)
SCALE = Setting[str | None](None, Text(), _DATA, "Rating scale",
    "Your grades from best to worst, with commas between; 10=D makes grade 10 the default "
    'state; "letters" folds notches. Blank: grade numbers (1 is best) or agency symbols.')
RISKIER = Setting("high", Choice("high", "low"), _DATA, "Riskier end",
    'For scores and grade numbers: "high" if a higher number means more risk, "low" if less.')
HISTORY_END = Setting[int | None](None, Day(), _DATA, "Last day covered",
    "The last day that a rating history or a list of defaults covers. Blank: the date of the last "
    "rating.", yearly=True)
YEAR_END = Setting[str | None](None, YearEnd(), _DATA, "End of the year",
    "The day on which a year ends, like 31 March. Blank: 31 December, or the day of yearly "
    "snapshots.")
LEAVERS = Setting[str | None](None, Choice("keep", "remove"), _DATA, "Leavers",
    'Whether to "keep" obligors that left during a year in its default rates, or "remove" '
    "them. Blank: removed in a history that records every withdrawal, and otherwise kept.")
LAPSE_MONTHS = Setting[int | None](None, Number(at_least=1, at_most=1200, whole=True), _DATA,
    "Months until a rating lapses",
    "A rating that is not renewed within so many months counts as withdrawn. Blank: never.")
DEFAULT_VALUES = Setting[str | None](None, Text(), _DATA, "Values that mean default",
    "The values that mean default, with commas between, or a limit such as >= 90. They are values "
    "of the default column or, without one, grades. Blank: 1, yes, D and the like.")
DEFAULT_FLAG = Setting[str | None](None, Choice("outcome", "status"), _DATA,
    "Meaning of the default flag",
    'Whether a default flag is the "outcome" of the year ahead, or the "status" on the day of '
    "its row. Blank: the outcome, unless the data shows otherwise.")
AFTER_DEFAULT = Setting[str | None](None, Choice("rejoin", "out"), _DATA, "After a default",
    'Whether an obligor that has a grade after its default does "rejoin" later years, as cured, '
    'or stays "out". Blank: it rejoins.')
ROW_FILTER = Setting[str | None](None, Text(), _DATA, "Rows to use",
    "Use only rows that meet these conditions, like Segment = Retail, SME; Country <> DE.")
LAYOUT = Setting[str | None](
    None, Choice(*(each.value for each in Layout if each is not Layout.WIDE)), _DATA,
    "Layout of the data", "What a row of the data is. Blank: judged from its columns and dates.")
# fmt: on


def rules_from(policy: Policy, **further: Any) -> Rules:
    """The rules that these settings give. One that is missing or blank has its default."""
    settings, names = policy.values | further, (each.name for each in fields(Rules))
    given = {name: settings[name] for name in names if settings.get(name) is not None}
    parsers: dict[str, Any] = {"scale": parse_scale, "year_end": month_and_day, "layout": Layout}
    return Rules(
        **given | {name: parse(given[name]) for name, parse in parsers.items() if name in given}
    )

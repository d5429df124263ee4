"""The declaration of a model's development, and how its batch run reads a file."""

from dataclasses import replace

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.sample import MAX_RATIOS
from ratingdesk_engine.messages import say
from ratingdesk_udfs.functions.grading.bands import MASTER_SCALE_FIELDS
from ratingdesk_udfs.kinds.scalars import Choice
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_workbooks.batch.source import BatchTemplate, Inspection, Source
from ratingdesk_workbooks.report.columns import (
    LABEL,
    PLAIN,
    RATE,
)
from ratingdesk_workbooks.report.results import Results
from ratingdesk_workbooks.report.template import Input, InputColumn
from ratingdesk_workbooks.reviews.development import example
from ratingdesk_workbooks.reviews.development.adequacy import independence
from ratingdesk_workbooks.reviews.development.analysis import analyse
from ratingdesk_workbooks.reviews.development.chapters import BODY, SUMMARY_CHARTS
from ratingdesk_workbooks.reviews.development.checks import CHECKS
from ratingdesk_workbooks.reviews.development.columns import DEFAULT, FIELDS, IDENTIFIERS, described
from ratingdesk_workbooks.reviews.development.firms import read_firms
from ratingdesk_workbooks.reviews.development.policy import DevelopmentPolicy
from ratingdesk_workbooks.reviews.development.signs import SIGN_FIELDS
from ratingdesk_workbooks.reviews.development.splitting import split_firms

# Wider than the most ratios, so that too many are refused and not cut off.
_SPAN = MAX_RATIOS + 40
# Data of another shape gets pasted over these columns, so they impose no format and no rule.
_FIRMS = (
    InputColumn("ID", "Optional. Rows with one ID are held out together.", width=21),
    InputColumn("Year", "Optional.", LABEL, width=8),
    InputColumn("Sector", "Optional. A column of text is a category.", width=15),
    *(
        InputColumn(name, "A ratio. A blank, ? or n/a is missing.", PLAIN, width=len(name) + 2)
        for name in example.RATIOS
    ),
)
_FLAG = InputColumn("Default", "1 if the firm went on to default, else 0.", LABEL, width=10)
_SIGNS = (
    InputColumn("Ratio", "Its heading on the sheet Data.", width=34),
    InputColumn(
        "Riskier",
        "Which values should be the risky ones.",
        LABEL,
        Choice("high", "low", "both ends", "middle"),
    ),
    InputColumn(
        "Cuts",
        "Optional, for the scorecard: cuts such as 0.3; 0.6, or groups such as A + B; C.",
        width=34,
    ),
)
_MASTER_SCALE = (
    InputColumn("Grade", "Optional. Your own grades, from the best.", LABEL),
    InputColumn("Lower", "The PD at which the grade starts: 0 for the first.", RATE),
)


def _data(source: Source) -> InputTable | None:
    """The sheet with a default flag; failing that, one that may hold ratings."""
    try:
        return source.table("data", (replace(DEFAULT, required=True), *FIELDS[1:]))
    except InputError as without_flag:
        try:
            return source.table("data")
        except InputError:
            raise without_flag from None


def _analyse(source: Source) -> Results:
    further = "new_firms", "signs", "master_scale"
    tables = {"data": _data(source)} | {name: source.table(name) for name in further}
    return analyse(tables, source.policy, source.progress)


def _inspect(source: Source) -> Inspection:
    table, policy = _data(source), source.policy
    if table is None:
        return Inspection()
    firms = read_firms(table, policy)
    split, target = split_firms(firms, policy), "defaults" if firms.notches is None else "grades"
    roles = dict.fromkeys(firms.ratios.names, say("development.role.ratio"))
    roles |= dict.fromkeys(firms.ratios.categories, say("development.role.category"))
    for name, codes in firms.ratios.codes.items():
        roles[name] = say("development.role.coded", codes="; ".join(f"{c:g}" for c in codes))
    for name, kind in firms.unused.items():
        roles[name] = say("development.role.unused", reason=described(table, name, kind))
    roles[firms.outcome_heading] = say(f"development.role.{target}")
    if firms.weight_heading:
        roles[firms.weight_heading] = say("development.role.weight")
    questions = independence(firms, split.held_out, policy).questions
    return Inspection(say(f"development.layout.{target}"), roles, [split.sentence], questions)


TEMPLATE = BatchTemplate(
    name="build-model",
    title="Rating model development",
    version=3,
    function="MODEL_REVIEW",
    guide=(
        "Clear the whole sheet Data, and paste your table with its headings into cell A1: a row "
        "for each firm and year, a column for each ratio, and a column Default with 1 or 0. The "
        "ratios must date from before the default. Text such as a sector is used as a category; "
        "IDs, names and years are recognised and predict nothing.",
        "On the sheet Signs, say at which end of a ratio you expect the risk; every model is held "
        "to that. Or clear that sheet. To grade on your own scale, fill in the sheet Master scale.",
        "Set the options and limits below. The limits are rules of thumb. A change to the data or "
        "an option fits all candidates again, which takes some seconds.",
        "Read the Summary. To rate other firms, clear the sheet New firms and paste them there "
        "under the same headings; the sheet Ratings gives their grades, PDs and main reasons.",
        "To fix the model for use and audit, build it from the ratingdesk tab, or run ratingdesk "
        "build-model FILE. The report holds the model table as values, and opens without the add-in.",
    ),
    example_note="Example: all firms are simulated.",
    inputs=(
        Input("data", "Data", FIELDS, (*_FIRMS, _FLAG), example.simulated_firms, _SPAN),
        Input("signs", "Signs", SIGN_FIELDS, _SIGNS, example.expected_signs, 10),
        Input("new_firms", "New firms", IDENTIFIERS, _FIRMS, example.simulated_new_firms, _SPAN),
        Input("master_scale", "Master scale", MASTER_SCALE_FIELDS, _MASTER_SCALE, span=10),
    ),
    policy=DevelopmentPolicy,
    checks=CHECKS,
    body=BODY,
    summary_charts=SUMMARY_CHARTS,
    summary_rows=18,  # only the map can have more findings, if rare ones come on top of its own
    analyse=_analyse,
    inspect=_inspect,
)

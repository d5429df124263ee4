"""A made-up review, on which the shared parts of all reviews are tested by themselves."""

from ratingdesk_engine.messages import say
from ratingdesk_udfs.kinds.scalars import Choice, Day, Number, YesOrNo
from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_udfs.plan.questions import QUESTIONS, Asked
from ratingdesk_workbooks.batch.source import BatchTemplate
from ratingdesk_workbooks.report.chapters import Block, Chapter
from ratingdesk_workbooks.report.charts import Axis, Chart, Charts, Series
from ratingdesk_workbooks.report.checks import Check, Status, checks_in
from ratingdesk_workbooks.report.columns import AMOUNT, P_VALUE, STATUS, TEXT, Column
from ratingdesk_workbooks.report.report import Report
from ratingdesk_workbooks.report.results import Results, Section
from ratingdesk_workbooks.report.settings import ACCEPT, Policy, Setting
from ratingdesk_workbooks.report.template import Input

POWER = Check(
    "power", "Power", "Figures", "AUROC", "Below `limit`", depends_on=Aspect.DISCRIMINATION
)
LEVEL = Check("level", "Level", "Extra", "A p-value", style=P_VALUE, depends_on=Aspect.CALIBRATION)
OTHER = Check("other", "Other", "", "It names no aspects")

FIGURES = Block("figures", "", (Column("Name", TEXT), Column("Amount", AMOUNT)), 9)
EXTRA = Block(
    "extra", "", (Column("Grade", TEXT), Column("Status", STATUS, depends_on=LEVEL.depends_on)), 9
)
CURVE = Chart(
    "curve",
    "A curve",
    (Column("x"), Column("y")),
    5,
    Axis("Across", "0"),
    Axis("Up", "0%"),
    (Series("x", "y"),),
)


class ToyPolicy(Policy):
    year = Setting(None, Number(whole=True), "Data", "Year under review", "The year.", yearly=True)
    limit = Setting(0.7, Number(), "Limits", "Lowest AUROC", "Less is to watch.")
    start = Setting(None, Day(), "Data", "First day", "The first day.")
    strict = Setting(False, YesOrNo(), "Data", "Strict", "Whether to be strict.")
    side = Setting("high", Choice("high", "low"), "Data", "Riskier", "The risky end.")
    layout = Setting(None, Choice("counts", "events"), "Data", "Layout", "What a row is.")
    accept = ACCEPT


PASSES = [check.finding(Status.PASS, "Good.", "AUROC", 0.8) for check in (POWER, LEVEL, OTHER)]


def asked(key, *about):
    """A question of the registry, in made-up words."""
    question = QUESTIONS[key]
    return Asked(question, say("reviews.step", reason=f"on {key}."), about, question.aspects)


def results(findings=PASSES, questions=(), tables=(), rows=3):
    figures = FIGURES.table([[f"Firm {n}", 1e9 + n] for n in range(rows)])
    section = Section(findings, [figures, CURVE.table([[0, 0], [1, 2]]), *tables], questions)
    return Results("Tests", [section], ["A note."])


TEMPLATE = BatchTemplate(
    name="toy",
    title="Toy review",
    version=3,
    function="",
    guide=(),
    example_note="",
    inputs=[Input("data", "Data", (), ())],
    policy=ToyPolicy,
    checks=checks_in(globals()),
    body=(
        Chapter("Figures", "Some figures", (12, 6), (FIGURES, Charts((CURVE,)))),
        Chapter("Extra", "More", (12,), (EXTRA,), optional=True),
        Chapter("Rows", "Rows", (12,), (FIGURES,), printed=False),
    ),
    summary_charts=(CURVE,),
    analyse=lambda source: results(),
)


def report_on(*arguments, policy=None, **keywords):
    return Report.of(TEMPLATE, results(*arguments, **keywords), policy or ToyPolicy())

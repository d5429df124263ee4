"""The development of a shadow rating: a model of agency grades, where there are no defaults."""

import numpy as np

from ratingdesk_engine.arrays import Bools
from ratingdesk_engine.development.shadow import Agreement, build_shadow
from ratingdesk_engine.messages import say, sentences
from ratingdesk_udfs.functions.grading.binned_writing import (
    AGREEMENT_MEASURES,
    agreement_figures,
    shadow_table,
)
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.charts import Axis, Chart, Series
from ratingdesk_workbooks.report.checks import Finding, Status
from ratingdesk_workbooks.report.columns import (
    COUNT,
    LABEL,
    PERCENT,
    PLAIN,
    TEXT,
    Column,
    Figures,
    columns,
)
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.development.adequacy import ENOUGH_HELD_OUT
from ratingdesk_workbooks.reviews.development.bins import NOTCH_CHARTS, bin_charts, importance
from ratingdesk_workbooks.reviews.development.checks import AGREEMENT
from ratingdesk_workbooks.reviews.development.firms import DevelopmentFirms
from ratingdesk_workbooks.reviews.development.fitting import Fitted, fitted_once, recipe_of
from ratingdesk_workbooks.reviews.development.policy import DevelopmentPolicy
from ratingdesk_workbooks.reviews.development.screening import (
    RISKIER,
    SCREENED,
    unused_rows,
    with_unmatched,
)
from ratingdesk_workbooks.reviews.development.signs import Signs
from ratingdesk_workbooks.reviews.development.splitting import HELD_OUT, TRAINING
from ratingdesk_workbooks.reviews.development.styles import GRID_COUNT, WIDE_DECIMALS

_FARTHEST = 5  # the chart of distances pools all from this many notches on
_NOTCHES = 24

# fmt: off
AGREEMENTS = Block("shadow", "", (
    Column("Sample", TEXT),
    *map(Column, AGREEMENT_MEASURES, (COUNT, *[PERCENT] * 3, *[WIDE_DECIMALS] * 2)),
), 3, bold=HELD_OUT)
SHADOW_GRID = Block("shadow grid", "Held-out rows by rating and shadow grade", (
    Column("Rating \\ Shadow", LABEL), Column("Grades", GRID_COUNT, run=_NOTCHES, heat=True),
), _NOTCHES)
DISTANCES = Chart("shadow distances", "Shadow grade against rating, held-out firms",
    columns(PLAIN, "Notches", "Share"), 2 * _FARTHEST + 1,
    Axis("Notches by which the shadow grade is worse"), Axis("Share of firms", "0%", low=0),
    [Series("notches", "share")], kind="column", optional=True)
# fmt: on


def develop_shadow(
    firms: DevelopmentFirms, held_out: Bools, signs: Signs, policy: DevelopmentPolicy
) -> tuple[Fitted, Section]:
    labels = firms.notches
    assert labels is not None
    recipe, options = recipe_of(firms, signs, policy)
    inputs = firms.ratios, firms.outcomes.astype(np.int64), len(labels), recipe, held_out
    build = fitted_once(inputs, lambda: build_shadow(*inputs))
    fit = Fitted(firms, held_out, shadow_table(build, recipe, options, firms.lost, labels))
    tested, guessing, table = build.held_out, build.guessing, build.model.scorer
    assert tested is not None and guessing is not None
    samples = {HELD_OUT: tested, TRAINING: build.training, "Median grade for all": guessing}
    grid = [[label, *row] for label, row in zip(labels, tested.pairs.tolist(), strict=True)]
    dropped = ["Dropped", None, say("development.shadow.adds_nothing")]
    ratios = [
        [name, RISKIER.get(recipe.plan.signs.get(name, 0)), *[None] * 5, np.isnan(values).mean()]
        + (["Kept", "Model"] if name in table.inputs else dropped)
        for name, values in zip(firms.ratios.names, firms.ratios.values, strict=True)
    ]
    means = [list(zip(*build.by_bin[name], strict=True)) for name in table.inputs]
    notes = [*fit.stored.notes("Performance")[:1], say("development.shadow.last_row")]
    tables = [
        AGREEMENTS.table([[name, *agreement_figures(a)] for name, a in samples.items()], notes),
        SHADOW_GRID.table(grid, grades=labels),
        _distances(tested),
        SCREENED.table(ratios + unused_rows(firms), iv=None),
        importance(build.boost, "notches", say("development.shadow.whole_table")),
        *bin_charts(NOTCH_CHARTS, table.bins, means),
    ]
    used = say("development.shadow.used", ratios=len(ratios), used=len(table.inputs))
    findings = [_finding(fit, tested, guessing, policy), with_unmatched(used, signs)]
    return fit, Section(findings, tables)


def _distances(tested: Agreement) -> Figures:
    labels = [f"{step:+}" if step else "0" for step in range(-_FARTHEST, _FARTHEST + 1)]
    labels[0], labels[-1] = f"≤ {labels[0]}", f"≥ {labels[-1]}"
    return DISTANCES.table(list(zip(labels, tested.shares_by_distance(_FARTHEST), strict=True)))


def _finding(
    fit: Fitted, tested: Agreement, guessing: Agreement, policy: DevelopmentPolicy
) -> Finding:
    numbers, near, limit = fit.test[0].firms, tested.within(1), policy.notch_watch
    count = len(fit.test[1]) if numbers is None else len(np.unique(numbers))
    status, remark = Status.PASS, ""
    if tested.mean_distance >= guessing.mean_distance:
        status, remark = Status.FAIL, say("development.shadow.no_nearer")
    elif near < limit:
        status, remark = Status.WATCH, say("development.shadow.limit", percent=100 * limit)
    elif count < ENOUGH_HELD_OUT:
        status, remark = Status.WATCH, say("development.too_few_firms")
    shares = {"exact": tested.within(0), "near": near, "guessed": guessing.within(1)}
    sentence = sentences(say("development.shadow.agreement", **shares), remark)
    return AGREEMENT.finding(status, sentence, say("development.measure.notch"), near)

"""Whether the grades are in order, and whether another ranking of the same obligors is better."""

from typing import Any, NamedTuple

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.messages import say, sentences
from ratingdesk_engine.monitoring.order import compare_neighbours
from ratingdesk_engine.validation.auroc import auroc_of
from ratingdesk_engine.validation.delong import compare_aurocs
from ratingdesk_engine.validation.tally import tally_by_score
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_udfs.portfolio.record import UNKNOWN
from ratingdesk_workbooks.report.checks import Check, Finding, Status
from ratingdesk_workbooks.report.columns import DECIMAL, LABEL, P_VALUE, RATE, TEXT, Column, columns
from ratingdesk_workbooks.report.results import Section, lacking
from ratingdesk_workbooks.reviews.common import p_text
from ratingdesk_workbooks.reviews.validation import blocks, checks
from ratingdesk_workbooks.reviews.validation.policy import FEW_DEFAULTS, ReviewPolicy, unless_few
from ratingdesk_workbooks.reviews.validation.views import Axes, Outcomes

# fmt: off
GRADE_ORDER = blocks.short_block("grade order", blocks.YEAR, blocks.GRADE, *blocks.OUTCOMES,
    Column("Next worse grade", LABEL), Column("Its default rate", RATE),
    Column("Fisher p", P_VALUE), blocks.status_on(Aspect.DISCRIMINATION))
MODELS = blocks.short_block("models", Column("Other ranking", TEXT), blocks.YEAR, blocks.OBLIGORS,
    blocks.DEFAULTS, *columns(DECIMAL, "Final AUROC", "Other AUROC"), Column("DeLong p", P_VALUE))
# fmt: on


def grade_order(outcomes: Outcomes, policy: ReviewPolicy) -> Section:
    axes = outcomes.axes
    failed, held = outcomes.failed.sum(axis=0), outcomes.held.sum(axis=0)
    tested = [
        (period, pair, held[years, pair.better].sum(), failed[years, pair.better].sum())
        for period, years in list(axes.periods())[-2:]
        for pair in compare_neighbours(failed[years].sum(axis=0), held[years].sum(axis=0))
    ]
    if not tested or not failed.any():
        return lacking(say("annual_review.order.lacking"), [checks.GRADE_ORDER], [GRADE_ORDER])
    tests = len(tested)
    rows = [
        [
            *(period, axes.grades[pair.better], obligors, defaults, pair.better_rate),
            *(axes.grades[pair.worse], pair.worse_rate, pair.p_value),
            policy.judge_p(pair.p_value * tests if defaults or pair.worse_rate else None).value,
        ]
        for period, pair, obligors, defaults in tested
    ]
    rule = sentences(say("annual_review.order.corrected", tests=tests), policy.levels)
    period, pair, *_ = min(tested, key=lambda each: (not each[1].inverted, each[1].p_value))
    status = policy.judge_p(pair.p_value * tests)
    sentence = say("annual_review.order.kept", span=axes.span)
    if pair.inverted:
        sentence = say(
            "annual_review.order.inverted",
            when=axes.period_name(period),
            better=axes.grades[pair.better],
            better_rate=pair.better_rate,
            worse=axes.grades[pair.worse],
            worse_rate=pair.worse_rate,
            p=p_text(pair.p_value),
        )
        if status is Status.PASS:
            sentence = sentences(sentence, say("annual_review.order.chance", tests=tests))
    status, measure = unless_few(status, failed.sum()), say("annual_review.measure.lowest_p")
    finding = checks.GRADE_ORDER.finding(status, sentence, measure, pair.p_value)
    return Section([finding], [GRADE_ORDER.table(rows, [say("annual_review.order.note"), rule])])


class _Contest(NamedTuple):
    """The ratings against another ranking, on the obligors of one period that have both."""

    period: int | str
    obligors: float
    defaults: float
    own: float
    other: float
    p_value: Any


def other_rankings(outcomes: Outcomes, policy: ReviewPolicy) -> Section:
    """The final grade against the model's, and the ratings against a challenger."""
    model, challenger = outcomes.rows.model_grade, outcomes.rows.challenger
    overrides = challenges = None
    if model is not None:
        ranks = outcomes.grade.astype(np.float64), np.where(model == UNKNOWN, np.nan, model)
        overrides = _contests(outcomes, *ranks)
    if challenger is not None:
        challenges = _contests(outcomes, outcomes.risk, challenger)
        # Its direction was taken from the ratings, which tell nothing where they are poor.
        if challenges and challenges[-1].other < 0.5:
            challenges = _contests(outcomes, outcomes.risk, -challenger)
    findings = [
        _finding(checks.MODEL_GRADE, overrides, outcomes.axes, policy),
        _finding(checks.CHALLENGER, challenges, outcomes.axes, policy),
    ]
    rows = [
        [name, *contest]
        for name, contests in (("Model's grade", overrides), ("Challenger", challenges))
        for contest in contests or ()
    ]
    if not rows:
        return Section(findings, [MODELS.lacking(say("annual_review.models.lacking"))])
    notes = [
        say("annual_review.models.note"),
        say("annual_review.models.by", by=outcomes.ranked_by),
    ]
    return Section(findings, [MODELS.table(rows, notes)])


def _contests(outcomes: Outcomes, own: Floats, other: Floats) -> list[_Contest]:
    contests = []
    for period, years in outcomes.axes.periods():
        rows = ~np.isnan(other) & (outcomes.year >= years.start) & (outcomes.year < years.stop)
        defaults, obligors = outcomes.rows.defaults[rows], outcomes.rows.obligors[rows]
        if 0 < defaults.sum() < obligors.sum():
            scores = own[rows], other[rows]
            first, second = (auroc_of(tally_by_score(s, defaults, obligors)) for s in scores)
            compared = attempt(compare_aurocs, *scores, defaults, obligors)
            p_value = compared if isinstance(compared, CellError) else compared.test.p_value
            counts = float(obligors.sum()), float(defaults.sum())
            contests.append(_Contest(period, *counts, first, second, p_value))
    return contests


def _finding(
    check: Check, contests: list[_Contest] | None, axes: Axes, policy: ReviewPolicy
) -> Finding:
    """Judges the latest year, or with few defaults in it all years. None stands for no column."""
    if not contests:
        case = "no_column" if contests is None else "one_outcome"
        return check.not_tested(say(f"annual_review.models.{check.key}.{case}"))
    latest = (c for c in contests if c.period in axes.years[-1:] and c.defaults >= FEW_DEFAULTS)
    period, _, defaults, own, other, p_value = next(latest, contests[-1])
    when, status = axes.period_name(period), Status.PASS
    said = [say(f"annual_review.models.{check.key}", when=when, other=other, own=own)]
    if other > own and isinstance(p_value, CellError):
        status = Status.WATCH
    elif other > own:
        status = policy.judge_p(p_value)
        case = "chance" if status is Status.PASS else f"{check.key}.better"
        said.append(say(f"annual_review.models.{case}", p=p_text(p_value)))
    if check is checks.CHALLENGER and status is Status.FAIL:
        status = Status.WATCH
    measure = say("annual_review.measure.its_auroc")
    return check.finding(unless_few(status, defaults), sentences(*said), measure, other)

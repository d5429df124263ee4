"""How well the ratings separate those who default from those who do not."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Ints
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_engine.monitoring.collapse import auroc_fall
from ratingdesk_engine.validation.delong import auroc_against_initial
from ratingdesk_engine.validation.ks_tests import park_hong_test
from ratingdesk_engine.validation.park_hong import RUNS
from ratingdesk_engine.validation.tally import ScoreTally, tally_by_score
from ratingdesk_udfs import remedies
from ratingdesk_udfs.errors import NA, CellError, DeferredError, attempt
from ratingdesk_udfs.functions.validation.discrimination import ranking_measures
from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_udfs.plan.questions import Asked, ask
from ratingdesk_udfs.portfolio.record import ALL_SEGMENTS
from ratingdesk_workbooks.report.charts import Axis, Chart, Series
from ratingdesk_workbooks.report.checks import Finding, Status, watch_if, worst
from ratingdesk_workbooks.report.columns import DECIMAL, LABEL, PERCENT, Column, Figures, columns
from ratingdesk_workbooks.report.results import Section, joined, lacking
from ratingdesk_workbooks.reviews.common import p_text
from ratingdesk_workbooks.reviews.validation import blocks, checks
from ratingdesk_workbooks.reviews.validation.curves import CURVES, curves
from ratingdesk_workbooks.reviews.validation.policy import (
    FEW_DEFAULTS,
    ReviewPolicy,
    percent,
    unless_few,
)
from ratingdesk_workbooks.reviews.validation.views import Axes, Outcomes

_KS = Column("K-S", PERCENT, "ks")
# fmt: off
DISCRIMINATION = blocks.by_segment("discrimination", blocks.YEAR, *blocks.OUTCOMES,
    *columns(DECIMAL, "AUROC", "Lower", "Upper", "Accuracy ratio"), _KS,
    Column("K-S in words", LABEL, "ks_in_words"), blocks.status_on(Aspect.DISCRIMINATION))
POWER_BY_YEAR = Chart("power by year", "Discrimination by year", [blocks.YEAR, Column("AUROC"), _KS],
    blocks.POINTS, Axis("Year", "0", step=1), Axis("AUROC and K-S", "0.00", 0, 1, 0.2),
    [Series("year", key, "marked line") for key in ("auroc", "ks")], report_kind="line", optional=True)
# fmt: on
_ONE_OUTCOME = DeferredError(NA, "annual_review.power.one_outcome")
_TOO_GOOD, _NO_LUCK = 0.99, 3
"""An AUROC that is too good to be true, and the fewest defaults that rule out luck."""


@dataclass(frozen=True, eq=False)
class _Power:
    """The discrimination in one segment and period. Undefined measures are errors."""

    segment: str
    period: int | str
    obligors: float
    defaults: float
    ks: Any = _ONE_OUTCOME
    ks_in_words: Any = _ONE_OUTCOME
    auroc: Any = _ONE_OUTCOME
    lower: Any = _ONE_OUTCOME
    upper: Any = _ONE_OUTCOME
    accuracy_ratio: Any = _ONE_OUTCOME
    tally: ScoreTally | None = None
    """Kept for the whole portfolio only."""

    @property
    def defined(self) -> bool:
        return not isinstance(self.auroc, CellError)


def discrimination(outcomes: Outcomes, policy: ReviewPolicy) -> Section:
    axes = outcomes.axes
    powers = [_measure(outcomes, *subset, policy.confidence) for subset in outcomes.subsets()]
    whole = [power for power in powers if power.segment == ALL_SEGMENTS]
    yearly = whole[: axes.shape[1]]
    latest, fall = yearly[-1], _fall_finding(yearly, axes, policy)
    # A year with few defaults says little, so the years together are judged in its place, unless
    # that would hide its collapse.
    is_telling = latest.defaults >= FEW_DEFAULTS or fall.status is Status.FAIL
    judged = latest if latest.defined and is_telling else whole[-1]
    by_year = [[each.period, each.auroc, each.ks] for each in yearly if each.defined]
    tables = [_table(outcomes, powers, policy), POWER_BY_YEAR.table(by_year if by_year[1:] else [])]
    if judged.tally is None:
        count = say("annual_review.power.defaults", defaults=judged.defaults)
        untested = checks.checks_of(Aspect.DISCRIMINATION, "Discrimination")
        empty = lacking(sentences(count, _ONE_OUTCOME.message), untested, CURVES)
        return joined([empty, Section(tables=tables)])
    when = axes.latest if judged is latest else axes.span
    findings = [
        _auroc_finding(judged, latest, when, policy),
        _ks_finding(judged, yearly, when, policy),
        _park_hong_finding(judged, when, policy),
        _development_finding(judged.tally, when, policy),
        _segments_finding([p for p in powers if p.period == judged.period][1:], when, policy),
    ]
    if judged.defaults < FEW_DEFAULTS:
        findings = [_without_a_pass(finding, judged.defaults) for finding in findings]
    tables += curves(judged.tally, when if axes.years else "Model")
    return Section([*findings, fall], tables, _too_good(judged, when))


def _too_good(power: _Power, when: str) -> list[Asked]:
    if power.auroc < _TOO_GOOD or power.defaults < _NO_LUCK:
        return []
    remedy = remedies.set_to("default_flag", "status")
    return [ask(say("annual_review.too_good", auroc=power.auroc, when=when, remedy=remedy))]


def _without_a_pass(finding: Finding, defaults: float) -> Finding:
    if finding.status is Status.NOT_TESTED:
        return finding
    sentence = sentences(finding.sentence, say("annual_review.power.few", defaults=defaults))
    return replace(finding, status=worst([finding.status, Status.WATCH]), sentence=sentence)


def _measure(
    outcomes: Outcomes, segment: str, period: int | str, rows: Ints, level: float
) -> _Power:
    obligors, defaults = outcomes.rows.obligors[rows], outcomes.rows.defaults[rows]
    counts = segment, period, float(obligors.sum()), float(defaults.sum())
    if not 0 < defaults.sum() < obligors.sum():
        return _Power(*counts)
    tally = tally_by_score(outcomes.risk[rows], defaults, obligors)
    power = _Power(*counts, *ranking_measures(tally, level))
    return replace(power, tally=tally) if segment == ALL_SEGMENTS else power


def _status(power: _Power, policy: ReviewPolicy) -> Status:
    if power.defaults < FEW_DEFAULTS:
        return Status.NOT_TESTED
    return worst([policy.judge_auroc(power.auroc), policy.judge_ks(power.ks)])


def _table(outcomes: Outcomes, powers: list[_Power], policy: ReviewPolicy) -> Figures:
    rows = [
        [
            *(each.segment, each.period, each.obligors, each.defaults),
            *(each.defaults / each.obligors, each.auroc, each.lower, each.upper),
            *(each.accuracy_ratio, each.ks, each.ks_in_words),
            _status(each, policy).value,
        ]
        for each in powers
    ]
    limits = {"auroc_watch": policy.auroc_watch, "ks_watch": percent(policy.ks_watch)}
    limits |= {"auroc_fail": policy.auroc_fail, "ks_fail": percent(policy.ks_fail)}
    notes = [
        say("annual_review.power.note", by=outcomes.ranked_by, level=percent(policy.confidence)),
        say("annual_review.power.limits", few=FEW_DEFAULTS, **limits),
    ]
    return DISCRIMINATION.table(rows, notes)


def _limit_verdict(status: Status, watch: str, fail: str) -> str:
    key = "annual_review.power.meets" if status is Status.PASS else "annual_review.power.below"
    return say(key, limit=fail if status is Status.FAIL else watch)


def _auroc_finding(power: _Power, latest: _Power, when: str, policy: ReviewPolicy) -> Finding:
    status, low, high = policy.judge_auroc(power.auroc), power.lower, power.upper
    key = "annual_review.auroc" if isinstance(low, CellError) else "annual_review.auroc.bounded"
    level = percent(policy.confidence)
    said = [
        say(key, auroc=power.auroc, when=when, level=level, low=low, high=high),
        _limit_verdict(status, f"{policy.auroc_watch:g}", f"{policy.auroc_fail:g}"),
    ]
    if power is not latest:
        said.append(say("annual_review.auroc.pooled", year=latest.period, defaults=latest.defaults))
    if power.auroc < 0.5:
        said.append(say("annual_review.auroc.wrong_way"))
    measure = say("reviews.measure.auroc")
    return checks.AUROC.finding(status, sentences(*said), measure, power.auroc)


def _ks_finding(power: _Power, yearly: list[_Power], when: str, policy: ReviewPolicy) -> Finding:
    status, word = policy.judge_ks(power.ks), power.ks_in_words.lower()
    said = [
        say("annual_review.ks", ks=power.ks, when=when, word=word),
        _limit_verdict(status, percent(policy.ks_watch), percent(policy.ks_fail)),
    ]
    gaps = [each.ks for each in yearly if each.defined]
    if len(gaps) > 1:
        said.append(say("annual_review.ks.mean", years=len(gaps), mean=np.mean(gaps)))
    if power.auroc < 0.5:
        status = Status.FAIL
        said.append(say("annual_review.ks.wrong_way"))
    return checks.KS.finding(status, sentences(*said), say("annual_review.measure.ks"), power.ks)


def _park_hong_finding(power: _Power, when: str, policy: ReviewPolicy) -> Finding:
    if power.auroc < 0.5:
        return checks.PARK_HONG.not_tested(say("annual_review.park_hong.wrong_way"))
    sizes = int(power.obligors - power.defaults), int(power.defaults)
    settings = policy.type2_error, policy.confidence, RUNS, policy.seed
    judged = attempt(park_hong_test, power.ks, *sizes, *settings)
    if isinstance(judged, CellError):
        return checks.PARK_HONG.not_tested(judged.message)
    limit, error = judged.critical, percent(policy.type2_error)
    sentence = say("annual_review.park_hong", ks=power.ks, when=when, limit=limit, error=error)
    status = watch_if(not judged.test.rejects(policy.confidence))
    return checks.PARK_HONG.finding(status, sentence, say("annual_review.measure.critical"), limit)


def _development_finding(tally: ScoreTally, when: str, policy: ReviewPolicy) -> Finding:
    check = checks.AUROC_SINCE_DEVELOPMENT
    if policy.development_auroc is None:
        return check.not_tested(say("annual_review.development.unset"))
    compared = attempt(auroc_against_initial, tally, policy.development_auroc)
    if isinstance(compared, CellError):
        return check.not_tested(compared.message)
    p_value = compared.test.p_value
    figures = say("annual_review.development", now=compared.second, when=when, then=compared.first)
    return policy.finding_on_p(check, sentences(figures, _fall_verdict(p_value, policy)), p_value)


def _fall_verdict(p_value: float, policy: ReviewPolicy) -> str:
    case = "significant" if policy.rejects(p_value) else "chance"
    return say(f"annual_review.fall.verdict.{case}", p=p_text(p_value))


def _segments_finding(segments: list[_Power], when: str, policy: ReviewPolicy) -> Finding:
    check = checks.AUROC_BY_SEGMENT
    measured = (each for each in segments if each.defined and each.defaults >= FEW_DEFAULTS)
    ranked = sorted(measured, key=lambda each: each.auroc)
    if not ranked:
        key = "annual_review.segments.thin" if segments else "annual_review.segments.none"
        return check.not_tested(say(key, few=FEW_DEFAULTS, when=when))
    low, high = ranked[0], ranked[-1]
    key = "annual_review.segments.one" if low is high else "annual_review.segments.range"
    said = [
        say(key, when=when, low=low.auroc, worst=low.segment, high=high.auroc, best=high.segment)
    ]
    if weak := listed(each.segment for each in ranked if each.auroc < policy.auroc_watch):
        said.append(say("annual_review.segments.weak", limit=policy.auroc_watch, names=weak))
    if unjudged := len(segments) - len(ranked):
        said.append(say("annual_review.segments.unjudged", segments=unjudged))
    measure = say("annual_review.measure.lowest_auroc")
    return check.finding(policy.judge_auroc(low.auroc), sentences(*said), measure, low.auroc)


def _fall_finding(yearly: list[_Power], axes: Axes, policy: ReviewPolicy) -> Finding:
    check, (*before, latest) = checks.AUROC_FALL, yearly
    earlier = [each.tally for each in before if each.tally is not None]
    if not earlier or latest.tally is None:
        return check.not_tested(say("annual_review.fall.no_defaults"))
    fall = attempt(auroc_fall, earlier, latest.tally)
    if isinstance(fall, CellError):
        return check.not_tested(fall.message)
    aurocs = {"auroc": fall.latest, "earlier": fall.earlier}
    said = [
        say("annual_review.fall", when=axes.latest, defaults=latest.defaults, **aurocs),
        _fall_verdict(fall.p_value, policy),
    ]
    status = policy.judge_p(fall.p_value)
    if status is not Status.PASS and fall.earlier - fall.latest <= policy.auroc_fall_watch:
        status = Status.PASS
        said.append(say("annual_review.fall.within", limit=policy.auroc_fall_watch))
    elif status is Status.FAIL and fall.latest >= policy.auroc_watch:
        status = Status.WATCH
    if status is Status.PASS and fall.latest < policy.auroc_fail:
        status = Status.WATCH  # it is no credit to a failing model that it has not grown worse
    status, measure = unless_few(status, latest.defaults), say("reviews.measure.auroc")
    return check.finding(status, sentences(*said), measure, fall.latest)

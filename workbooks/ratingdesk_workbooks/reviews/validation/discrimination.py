"""How well the ratings separate those who default from those who do not."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Ints
from ratingdesk_engine.messages import listed
from ratingdesk_engine.monitoring.collapse import auroc_fall
from ratingdesk_engine.validation.auroc import auroc_of
from ratingdesk_engine.validation.delong import auroc_against_initial, auroc_interval
from ratingdesk_engine.validation.joseph import joseph_step
from ratingdesk_engine.validation.ks import ks_of
from ratingdesk_engine.validation.ks_tests import park_hong_test
from ratingdesk_engine.validation.park_hong import RUNS
from ratingdesk_engine.validation.tally import ScoreTally, tally_by_score
from ratingdesk_udfs.errors import CellError, attempt, undefined
from ratingdesk_udfs.portfolio.record import ALL_SEGMENTS, Aspect, Doubt
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit.results import Finding, Points, Status
from ratingdesk_workbooks.reviews.section import lacking, p_text
from ratingdesk_workbooks.reviews.validation import checks
from ratingdesk_workbooks.reviews.validation.curves import CURVES, curves
from ratingdesk_workbooks.reviews.validation.policy import (
    FEW_DEFAULTS,
    Policy,
    percent,
    unless_few,
    worst,
)
from ratingdesk_workbooks.reviews.validation.series import Part
from ratingdesk_workbooks.reviews.validation.views import Axes, Sample

_HEADER = ("Segment", "Year", "Obligors", "Defaults", "Default rate", "AUROC", "Lower", "Upper")
_ONE_OUTCOME = undefined("Without both defaults and survivors, discrimination is undefined.")
_TOO_GOOD, _NO_LUCK = 0.99, 3
"""An AUROC that is too good to be true, and the fewest defaults that rule out luck."""


@dataclass(frozen=True, eq=False)
class _Power:
    """The discrimination in one segment and period. Undefined measures are errors."""

    segment: str
    period: int | str
    obligors: float
    defaults: float
    auroc: Any = _ONE_OUTCOME
    bounds: Any = (_ONE_OUTCOME, _ONE_OUTCOME)
    ks: Any = _ONE_OUTCOME
    tally: ScoreTally | None = None
    """Kept for the whole portfolio only."""

    @property
    def defined(self) -> bool:
        return not isinstance(self.auroc, CellError)


def discrimination(sample: Sample, policy: Policy) -> Part:
    axes = sample.axes
    powers = [_measure(sample, *subset, policy) for subset in sample.subsets()]
    whole = [power for power in powers if power.segment == ALL_SEGMENTS]
    yearly = whole[: axes.shape[1]]
    latest, fall = yearly[-1], _fall_finding(yearly, axes, policy)
    # A year with few defaults says little, so the years together are judged in its place, unless
    # that would hide its collapse.
    is_telling = latest.defaults >= FEW_DEFAULTS or fall.status is Status.FAIL
    judged = latest if latest.defined and is_telling else whole[-1]
    blocks = {"discrimination": _table(sample, powers, policy), "power by year": _by_year(yearly)}
    if judged.tally is None:
        reason = f"The data has {counted(judged.defaults, 'default')}. {_ONE_OUTCOME.message}"
        empty = lacking(reason, checks.POWER, CURVES)
        return Part(empty.findings, {**empty.blocks, **blocks})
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
    blocks |= curves(judged.tally, when if axes.years else "Model")
    return Part([*findings, fall], blocks, _doubts(judged, when))


def _doubts(power: _Power, when: str) -> list[Doubt]:
    if power.auroc < _TOO_GOOD or power.defaults < _NO_LUCK:
        return []
    message = f"AUROC is {power.auroc:.3f} in {when}, as if the ratings knew of the defaults."
    remedy = (
        "Check that each grade is from before its default. If a flag is the state on its row's "
        "day, set default_flag to status."
    )
    return [Doubt(message, remedy, frozenset({Aspect.DISCRIMINATION, Aspect.CALIBRATION}))]


def _without_a_pass(finding: Finding, defaults: float) -> Finding:
    if finding.status is Status.NOT_TESTED:
        return finding
    sentence = f"{finding.sentence} This rests on only {counted(defaults, 'default')}."
    return replace(finding, status=worst([finding.status, Status.WATCH]), sentence=sentence)


def _measure(sample: Sample, segment: str, period: int | str, rows: Ints, policy: Policy) -> _Power:
    obligors, defaults = sample.rows.obligors[rows], sample.rows.defaults[rows]
    counts = segment, period, float(obligors.sum()), float(defaults.sum())
    if not 0 < defaults.sum() < obligors.sum():
        return _Power(*counts)
    tally = tally_by_score(sample.risk[rows], defaults, obligors)
    bounds = attempt(auroc_interval, tally, policy.confidence)
    pair = (bounds, bounds) if isinstance(bounds, CellError) else bounds
    kept = tally if segment == ALL_SEGMENTS else None
    return _Power(*counts, auroc_of(tally), pair, ks_of(tally), kept)


def _status(power: _Power, policy: Policy) -> Status:
    if power.defaults < FEW_DEFAULTS:
        return Status.NOT_TESTED
    return worst([policy.judge_auroc(power.auroc), policy.judge_ks(power.ks)])


def _table(sample: Sample, powers: list[_Power], policy: Policy) -> Table:
    rows = [
        [
            *(each.segment, each.period, each.obligors, each.defaults),
            *(each.defaults / each.obligors, each.auroc, *each.bounds),
            2 * each.auroc - 1 if each.defined else _ONE_OUTCOME,
            each.ks,
            joseph_step(each.ks)[0] if each.defined else _ONE_OUTCOME,
            _status(each, policy).value,
        ]
        for each in powers
    ]
    notes = [
        f"Obligors are ranked by {sample.ranked_by}. Lower and upper are DeLong's "
        f"{percent(policy.confidence)} bounds of AUROC. The word for K-S is from Joseph's scale.",
        f"To watch: AUROC below {policy.auroc_watch:g} or K-S below {percent(policy.ks_watch)}. "
        f"Fail: AUROC below {policy.auroc_fail:g} or K-S below {percent(policy.ks_fail)}. "
        f"A row with fewer than {FEW_DEFAULTS} defaults is not judged.",
    ]
    return Table((*_HEADER, "Accuracy ratio", "K-S", "K-S in words", "Status"), rows, notes)


def _by_year(yearly: list[_Power]) -> Points:
    rows = [[each.period, each.auroc, each.ks] for each in yearly if each.defined]
    return Points(("Year", "AUROC", "K-S"), rows if len(rows) > 1 else [])


def _limit_verdict(status: Status, limit: str) -> str:
    if status is Status.PASS:
        return f"That meets the limit of {limit}."
    return f"That is below the limit of {limit}."


def _auroc_finding(power: _Power, latest: _Power, when: str, policy: Policy) -> Finding:
    status, (low, high) = policy.judge_auroc(power.auroc), power.bounds
    limit = policy.auroc_fail if status is Status.FAIL else policy.auroc_watch
    figure = f"AUROC is {power.auroc:.3f} in {when}."
    if not isinstance(low, CellError):
        bounds = f"{percent(policy.confidence)} bounds {low:.3f} to {high:.3f}"
        figure = f"AUROC is {power.auroc:.3f} in {when} ({bounds})."
    sentences = [figure, _limit_verdict(status, f"{limit:g}")]
    if power is not latest:
        few = counted(latest.defaults, "default")
        sentences.append(f"The years are pooled, as {latest.period} has {few}.")
    if power.auroc < 0.5:
        sentences.append("The ranking runs the wrong way: check the settings riskier and scale.")
    return checks.AUROC.finding(status, " ".join(sentences), "AUROC", power.auroc)


def _ks_finding(power: _Power, yearly: list[_Power], when: str, policy: Policy) -> Finding:
    status, word = policy.judge_ks(power.ks), joseph_step(power.ks)[0].lower()
    limit = policy.ks_fail if status is Status.FAIL else policy.ks_watch
    sentence = (
        f'K-S is {power.ks:.1%} in {when}, "{word}" on Joseph\'s scale. '
        f"{_limit_verdict(status, percent(limit))}"
    )
    gaps = [each.ks for each in yearly if each.defined]
    if len(gaps) > 1:
        sentence += f" Over the {len(gaps)} years with defaults it averages {np.mean(gaps):.1%}."
    if power.auroc < 0.5:
        status = Status.FAIL
        sentence += " But the ranking runs the wrong way, which K-S does not see."
    return checks.KS.finding(status, sentence, "K-S", power.ks)


def _park_hong_finding(power: _Power, when: str, policy: Policy) -> Finding:
    if power.auroc < 0.5:
        return checks.PARK_HONG.not_tested("The criterion needs a ranking that runs the right way.")
    sizes = int(power.obligors - power.defaults), int(power.defaults)
    settings = policy.type2_error, policy.confidence, RUNS, policy.seed
    judged = attempt(park_hong_test, power.ks, *sizes, *settings)
    if isinstance(judged, CellError):
        return checks.PARK_HONG.not_tested(judged.message)
    sentence = (
        f"K-S is {power.ks:.1%} in {when}, against Park & Hong's simulated criterion of "
        f"{judged.critical:.1%} for a type II error of {percent(policy.type2_error)}."
    )
    status = Status.PASS if judged.test.rejects(policy.confidence) else Status.WATCH
    return checks.PARK_HONG.finding(status, sentence, "Critical K-S", judged.critical)


def _development_finding(tally: ScoreTally, when: str, policy: Policy) -> Finding:
    check = checks.DEVELOPMENT
    if policy.development_auroc is None:
        return check.not_tested("Set development_auroc to test whether AUROC has fallen.")
    compared = attempt(auroc_against_initial, tally, policy.development_auroc)
    if isinstance(compared, CellError):
        return check.not_tested(compared.message)
    p_value = compared.test.p_value
    sentence = (
        f"AUROC is {compared.second:.3f} in {when}, against {compared.first:.3f} at development. "
        f"{_fall_verdict(p_value, policy)}"
    )
    return check.finding(policy.judge_p(p_value), sentence, "p-value", p_value)


def _fall_verdict(p_value: float, policy: Policy) -> str:
    if policy.rejects(p_value):
        return f"That is a significant fall ({p_text(p_value)})."
    return f"That is no significant fall ({p_text(p_value)})."


def _segments_finding(segments: list[_Power], when: str, policy: Policy) -> Finding:
    check = checks.SEGMENTS
    measured = (each for each in segments if each.defined and each.defaults >= FEW_DEFAULTS)
    ranked = sorted(measured, key=lambda each: each.auroc)
    if not ranked:
        reason = f"No segment has survivors and {FEW_DEFAULTS} defaults or more in {when}."
        return check.not_tested(reason if segments else "The data has no segments to compare.")
    low, high = ranked[0], ranked[-1]
    sentence = f"In {when} AUROC is {low.auroc:.3f} for {low.segment}."
    if low is not high:
        sentence = (
            f"In {when} AUROC runs from {low.auroc:.3f} for {low.segment} to {high.auroc:.3f} "
            f"for {high.segment}."
        )
    if weak := [each.segment for each in ranked if each.auroc < policy.auroc_watch]:
        sentence += f" Below {policy.auroc_watch:g}: {listed(weak)}."
    if unjudged := len(segments) - len(ranked):
        sentence += f" Too few defaults or survivors to judge: {counted(unjudged, 'segment')}."
    return check.finding(policy.judge_auroc(low.auroc), sentence, "Lowest AUROC", low.auroc)


def _fall_finding(yearly: list[_Power], axes: Axes, policy: Policy) -> Finding:
    check, (*before, latest) = checks.LATEST_YEAR, yearly
    earlier = [each.tally for each in before if each.tally is not None]
    if not earlier or latest.tally is None:
        return check.not_tested("The test needs defaults in the latest year and in earlier ones.")
    fall = attempt(auroc_fall, earlier, latest.tally)
    if isinstance(fall, CellError):
        return check.not_tested(fall.message)
    sentence = (
        f"AUROC is {fall.latest:.3f} in {axes.latest}, on {counted(latest.defaults, 'default')}, "
        f"against {fall.earlier:.3f} in the years before. {_fall_verdict(fall.p_value, policy)}"
    )
    status = policy.judge_p(fall.p_value)
    if status is not Status.PASS and fall.earlier - fall.latest <= policy.auroc_fall_watch:
        status = Status.PASS
        sentence += f" It is within the limit of {policy.auroc_fall_watch:g}."
    elif status is Status.FAIL and fall.latest >= policy.auroc_watch:
        status = Status.WATCH
    if status is Status.PASS and fall.latest < policy.auroc_fail:
        status = Status.WATCH  # it is no credit to a failing model that it has not grown worse
    return check.finding(unless_few(status, latest.defaults), sentence, "AUROC", fall.latest)

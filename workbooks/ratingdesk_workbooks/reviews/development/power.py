"""How well the models rank the held-out firms, and how much they lose against the training firms."""

from dataclasses import dataclass
from itertools import combinations, cycle
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.development.candidates import CANDIDATES, INTEGRATED, LOGIT, NETWORK
from ratingdesk_engine.development.precision import Estimate, estimate_auroc
from ratingdesk_engine.grading.models import MapModel, Ratings
from ratingdesk_engine.grading.performance import Performance
from ratingdesk_engine.messages import say, sentences
from ratingdesk_engine.validation.curves import from_riskiest, thinned
from ratingdesk_engine.validation.tally import tally_by_score
from ratingdesk_udfs.errors import CellError, attempt, undefined
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.charts import Axis, Chart, Series
from ratingdesk_workbooks.report.checks import Finding, Status, status_below
from ratingdesk_workbooks.report.columns import (
    COUNT,
    DECIMAL,
    LABEL,
    P_VALUE,
    PERCENT,
    PLAIN,
    TEXT,
    Column,
    Figures,
    columns,
)
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.common import CURVE_POINTS, p_text
from ratingdesk_workbooks.reviews.development.checks import (
    GAIN,
    LOGIT_POWER,
    MAP_POWER,
    NETWORK_POWER,
    OVERFITTING,
    POWER,
)
from ratingdesk_workbooks.reviews.development.fitting import Fit, subject
from ratingdesk_workbooks.reviews.development.policy import DevelopmentPolicy
from ratingdesk_workbooks.reviews.development.splitting import HELD_OUT, TRAINING

_CURVES = "first", "second", "third"
_POWER_OF_PART = {LOGIT: LOGIT_POWER, NETWORK: NETWORK_POWER, INTEGRATED: MAP_POWER}

# fmt: off
PERFORMANCE = Block("performance", "", (
    *columns(TEXT, "Model", "Sample"), *columns(COUNT, "Obligors", "Defaults"),
    *columns(DECIMAL, "AUROC", "Lower", "Upper", "AUROC of grades"),
    *columns(PERCENT, "K-S", "Hit rate, non-defaults", "Hit rate, defaults", "Hit rate"),
), 2 * len(CANDIDATES), bold=HELD_OUT)
COMPARISON = Block("comparison", "Differences on the held-out firms", (
    *columns(TEXT, "First", "Second"),
    *columns(DECIMAL, "First's AUROC", "Second's AUROC", "Difference", "Standard error"),
    Column("p-value", P_VALUE), Column("Clearly better", LABEL),
), len(CANDIDATES) - 1)
ROC = Chart("roc", "ROC curves, held-out firms",
    [*(each for key in _CURVES for each in (Column("Non-defaults", key=f"{key}_x"), Column(key))),
        Column("Chance")], CURVE_POINTS + 1,
    Axis("Non-defaults caught", "0%", 0, 1, 0.2), Axis("Defaults caught", "0%", 0, 1, 0.2),
    [*(Series(f"{key}_x", key) for key in _CURVES), Series("first_x", "chance", "guide")],
    optional=True)
AUROCS = Chart("auroc", "AUROC, training and held-out firms",
    columns(PLAIN, "Model", TRAINING, HELD_OUT), len(CANDIDATES),
    Axis("Model"), Axis("AUROC", "0.00", 0, 1, 0.2),
    [Series("model", "training"), Series("model", "held_out")], kind="column", optional=True)
# fmt: on


@dataclass(frozen=True, eq=False)
class _Power:
    """How one model ranks one sample of firms."""

    measured: Performance
    pds: Floats
    estimate: Estimate
    auroc_of_grades: float
    bounds: Any

    @property
    def auroc(self) -> float:
        return self.measured.auroc


Powers = dict[str, _Power]


def power(fit: Fit, policy: DevelopmentPolicy) -> Section:
    """The map is shown with its own two parts, and any other model with all candidates."""
    rated = _rate_all(fit)
    training, tested = (_measure(fit, rated, held_out, policy) for held_out in (False, True))
    compared = (
        combinations(reversed(tested), 2)
        if fit.is_map
        else ((fit.name, other) for other in list(tested)[1:])
    )
    pairs = {(a, b): _difference(tested[a], tested[b]) for a, b in compared}
    judged = list(tested) if fit.is_map else [fit.name]
    findings = [_power_finding(fit, name, tested[name], policy) for name in judged]
    if fit.is_map:
        findings.append(_gain_finding(tested, pairs, policy))
    findings.append(_overfitting_finding(judged, training, tested, policy))
    bars = [[name, training[name].auroc, tested[name].auroc] for name in tested]
    tables = _table(fit, training, tested, policy), _comparison(tested, pairs, policy)
    return Section(findings, [*tables, _roc(fit, tested), AUROCS.table(bars)])


def _rate_all(fit: Fit) -> dict[str, Ratings]:
    ratios, model = fit.firms.ratios, fit.model
    if isinstance(model, MapModel):
        parts = {LOGIT: model.logit.rate(ratios), NETWORK: model.network.rate(ratios)}
        return parts | {INTEGRATED: fit.ratings}
    others = {
        name: each.model.rate(ratios) for name, each in fit.builds.items() if name != fit.name
    }
    return {fit.name: fit.ratings} | others


def _measure(
    fit: Fit, rated: dict[str, Ratings], held_out: bool, policy: DevelopmentPolicy
) -> Powers:
    rows, (ratios, defaults) = fit.held_out == held_out, fit.test if held_out else fit.training
    powers = {}
    for name, ratings in rated.items():
        assessment = (fit.build if fit.is_map else fit.builds[name]).assessments[name]
        measured = assessment.held_out if held_out else assessment.training
        assert measured is not None
        estimate, of_grades = (
            estimate_auroc(1.0 * score[rows], defaults, ratios.weights, ratios.firms)
            for score in (ratings.pds, ratings.grades)
        )
        bounds = attempt(estimate.bounds, policy.confidence)
        no_bounds = [undefined(say("development.performance.no_bounds"))] * 2
        pair = no_bounds if isinstance(bounds, CellError) else bounds
        powers[name] = _Power(measured, ratings.pds[rows], estimate, of_grades.value, pair)
    return powers


def _difference(first: _Power, second: _Power) -> tuple[Any, Any]:
    """The standard error and the p-value of DeLong's paired test."""
    gap = first.estimate - second.estimate
    error = attempt(gap.standard_error)
    no_test = undefined(say("development.performance.no_test"))
    return (no_test, no_test) if isinstance(error, CellError) else (error, gap.p_value())


def _table(fit: Fit, training: Powers, tested: Powers, policy: DevelopmentPolicy) -> Figures:
    samples = (HELD_OUT, fit.test[1], tested), (TRAINING, fit.training[1], training)
    rows = [
        [
            *(name, sample, len(defaults), defaults.sum(), each.auroc, *each.bounds),
            *(each.auroc_of_grades, each.measured.ks, each.measured.healthy_hit_rate),
            *(each.measured.default_hit_rate, each.measured.hit_rate),
        ]
        for sample, defaults, powers in samples
        for name, each in powers.items()
    ]
    percent, threshold = 100 * policy.confidence, fit.build.threshold
    notes = [
        say("development.performance.bounds", percent=percent, threshold=threshold),
        say("development.performance.grades"),
    ]
    if fit.firms.ratios.firms is not None:
        notes.append(say("development.performance.clustered"))
    if fit.firms.weight_heading:
        notes.append(say("development.performance.weighted"))
    if fit.is_map:
        notes.append(say("development.performance.published"))
    return PERFORMANCE.table(rows, notes)


def _comparison(
    tested: Powers, pairs: dict[tuple[str, str], Any], policy: DevelopmentPolicy
) -> Figures:
    rows = []
    for (first, second), (error, p_value) in pairs.items():
        a, b = tested[first].auroc, tested[second].auroc
        is_clear = not isinstance(p_value, CellError) and p_value < policy.level
        better = (first if a > b else second) if is_clear else "Neither"
        rows.append([first, second, a, b, a - b, error, p_value, better])
    note = say("development.performance.paired_test", percent=100 * policy.confidence)
    return COMPARISON.table(rows, [note])


def _roc(fit: Fit, tested: Powers) -> Figures:
    """The curves of the first three models. With fewer, a curve is drawn again."""
    names, lines = dict(zip(_CURVES, cycle(tested))), []
    weights, defaults = fit.test[0].weights, fit.test[1]
    bads = defaults if weights is None else defaults * weights
    for each in (tested[name] for name in names.values()):
        curve = thinned(from_riskiest(tally_by_score(each.pds, bads, weights)), CURVE_POINTS)
        lines += [np.append(0.0, curve.good_shares), np.append(0.0, curve.bad_shares)]
    length = max(map(len, lines))
    lines = [np.pad(line, (0, length - len(line)), "edge") for line in lines]
    return ROC.table(np.column_stack([*lines, lines[0]]).tolist(), **names)


def judge_auroc(area: float, policy: DevelopmentPolicy) -> tuple[Status, str, float]:
    """The status of an AUROC, the case in which a message words it, and the limit that decides."""
    status = status_below(area, policy.auroc_watch, policy.auroc_fail)
    limit = policy.auroc_fail if status is Status.FAIL else policy.auroc_watch
    return status, "meets" if status is Status.PASS else "below", limit


def _power_finding(fit: Fit, name: str, power: _Power, policy: DevelopmentPolicy) -> Finding:
    (status, case, limit), (low, high) = judge_auroc(power.auroc, policy), power.bounds
    key = f"development.power.{case}{'' if isinstance(low, CellError) else '_with_bounds'}"
    ks = power.measured.ks + 1e-12  # a cell rounds 56.25% up, and Python would round it down
    figures = {"auroc": power.auroc, "low": low, "high": high, "limit": limit, "ks": ks}
    check = _POWER_OF_PART[name] if fit.is_map else POWER
    sentence = say(key, model=subject(name), **figures)
    return check.finding(status, sentence, say("reviews.measure.auroc"), power.auroc)


def _gain_finding(
    tested: Powers, pairs: dict[tuple[str, str], Any], policy: DevelopmentPolicy
) -> Finding:
    best = max((LOGIT, NETWORK), key=lambda name: tested[name].auroc)
    gain, p_value = tested[INTEGRATED].auroc - tested[best].auroc, pairs[INTEGRATED, best][1]
    if isinstance(p_value, CellError):
        status, case = Status.NOTE, "alike"
    elif p_value >= policy.level:
        status, case = Status.NOTE, "above" if gain > 0 else "below"
    else:
        status, case = (Status.PASS, "beats") if gain > 0 else (Status.WATCH, "falls_short")
    p = "" if isinstance(p_value, CellError) else p_text(p_value)
    sentence = sentences(
        say(f"development.gain.{case}", part=subject(best), gap=abs(gain), p=p),
        say("development.gain.in_grades", part=subject(best), auroc=tested[best].auroc_of_grades),
    )
    return GAIN.finding(status, sentence, say("development.measure.gain"), gain)


def _overfitting_finding(
    judged: list[str], training: Powers, tested: Powers, policy: DevelopmentPolicy
) -> Finding:
    name = max(judged, key=lambda name: training[name].auroc - tested[name].auroc)
    before, after, upper = training[name].auroc, tested[name].auroc, tested[name].bounds[1]
    fall, measure = before - after, say("development.measure.fall")
    if fall <= 0:
        return OVERFITTING.finding(Status.PASS, say("development.overfitting.none"), measure, fall)
    if fall <= policy.overfit_watch:
        status, case = Status.PASS, "within"
    elif not isinstance(upper, CellError) and upper >= before:
        status, case = Status.WATCH, "by_chance"
    else:
        status, case = Status.FAIL if fall > policy.overfit_fail else Status.WATCH, "beyond_chance"
    whose = name.lower() if len(judged) > 1 else "model"
    sentence = sentences(
        say(f"development.overfitting.of_{whose}", before=before, after=after),
        say(f"development.overfitting.{case}", limit=policy.overfit_watch),
    )
    return OVERFITTING.finding(status, sentence, measure, fall)

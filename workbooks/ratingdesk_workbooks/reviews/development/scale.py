"""The final scale, and whether the held-out firms bear it out."""

from itertools import combinations
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.grading.cutoffs import MAX_GRADES
from ratingdesk_engine.grading.grade_pds import (
    GradeCounts,
    count_by_grade,
    sampling_shifts,
    shift_pds,
    smoothed_pds,
)
from ratingdesk_engine.grading.models import MapModel
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_engine.migration.parents import pooled_default_test
from ratingdesk_engine.validation.binomial import binomial_test
from ratingdesk_udfs.functions.grading.model_format import column_under
from ratingdesk_udfs.reading.scales import Label
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.charts import Axis, Chart, Series
from ratingdesk_workbooks.report.checks import Finding, Status, watch_if
from ratingdesk_workbooks.report.columns import (
    COUNT,
    FOUR_DECIMALS,
    LABEL,
    P_VALUE,
    PERCENT,
    PLAIN,
    RATE,
    Column,
    Figures,
    columns,
)
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.common import p_text
from ratingdesk_workbooks.reviews.development.checks import CALIBRATION, CONCENTRATION, ORDER
from ratingdesk_workbooks.reviews.development.fitting import Fit
from ratingdesk_workbooks.reviews.development.policy import DevelopmentPolicy
from ratingdesk_workbooks.reviews.development.splitting import HELD_OUT, TRAINING

_ALL_GRADES = "All"
_GRADE = Axis("Final grade", "0", low=1, step=1)
_MEASURES = {"obligors": COUNT, "defaults": COUNT, "share": PERCENT, "default rate": RATE}

# fmt: off
FINAL_SCALE = Block("scale", "Grades, cut-offs and PDs", (
    Column("Grade", LABEL), *columns(FOUR_DECIMALS, "Lower", "Upper"), Column("PD", RATE),
    *(Column(f"{sample} {measure}", style)
        for sample in ("Training", "Held-out") for measure, style in _MEASURES.items()),
    Column("p-value", P_VALUE),
), MAX_GRADES + 1, bold=_ALL_GRADES)
RATES = Chart("rates", "Default rate by grade",
    [Column("Grade"), Column(TRAINING), Column("Grade", key="held_out_grade"), Column(HELD_OUT)],
    MAX_GRADES, _GRADE, Axis("Default rate", '[>1.001]"";0%', low=0),
    [Series("grade", "training", "marked line"), Series("held_out_grade", "held_out", "dots")],
    optional=True)
SHARES = Chart("shares", "Firms by grade", columns(PLAIN, "Grade", TRAINING, HELD_OUT),
    MAX_GRADES, _GRADE, Axis("Share of firms", "0%", low=0),
    [Series("grade", "training", "marked line"), Series("grade", "held_out", "marked line")],
    report_kind="column", optional=True)
# fmt: on


def scale(fit: Fit, policy: DevelopmentPolicy) -> Section:
    """The tests count rows, whatever their weights. The table and the charts are weighted."""
    grades, count = fit.ratings.grades, len(fit.labels)
    learnt, tested = (
        count_by_grade(grades[rows], fit.firms.outcomes[rows], count)
        for rows in (~fit.held_out, fit.held_out)
    )
    pds = _sample_pds(fit, learnt, tested)
    p_values = {
        at: binomial_test(pds[at], tested.defaults[at], tested.obligors[at]).p_value
        for at in np.flatnonzero(tested.obligors).tolist()
    }
    findings = [
        _order_finding(tested, fit.labels, policy),
        _calibration_finding(fit, pds, tested, p_values, policy),
        _concentration_finding(fit, policy),
    ]
    return Section(findings, [_scale_table(fit, p_values), *_points(*fit.final_counts)])


def _sample_pds(fit: Fit, learnt: GradeCounts, tested: GradeCounts) -> Floats:
    """Each grade's PD among the held-out rows, which come from the sample and not the population."""
    if isinstance(fit.model, MapModel):
        return smoothed_pds(learnt)
    grades = fit.ratings.grades[fit.held_out]
    shifts = sampling_shifts(learnt, fit.final_counts[0])[grades - 1] - fit.model.shift
    pds = shift_pds(fit.ratings.pds[fit.held_out], shifts)
    means = count_by_grade(grades, pds, len(tested.obligors)).default_rates
    return np.nan_to_num(means).clip(1e-12, 1 - 1e-12)


def _scale_table(fit: Fit, p_values: dict[int, float]) -> Figures:
    stored, counts = fit.stored.sections["Scale"], fit.final_counts
    lowers, uppers, pds = (column_under(stored, heading) for heading in ("Lower", "Upper", "PD"))
    figures = [lowers, uppers, pds]
    total: list[Any] = [_ALL_GRADES, None, None, np.nan_to_num(pds) @ counts[0].shares]
    for each in counts:
        figures += [each.obligors, each.defaults, each.shares, each.default_rates]
        firms, defaults = each.obligors.sum(), each.defaults.sum()
        total += [firms, defaults, 1.0, defaults / firms]
    rows = [
        [label, *(None if np.isnan(each[at]) else each[at] for each in figures), p_values.get(at)]
        for at, label in enumerate(fit.labels)
    ]
    notes = [*fit.stored.notes("Scale"), say("development.scale.p_value")]
    if fit.firms.weight_heading:
        notes.append(say("development.scale.weighted"))
    ends = {"lower": "Lower Z", "upper": "Upper Z"} if fit.is_map else {}
    return FINAL_SCALE.table([*rows, [*total, None]], notes, **ends)


def _points(training: GradeCounts, tested: GradeCounts) -> tuple[Figures, Figures]:
    grades, rates = np.arange(1, len(training.obligors) + 1), []
    for counts in (training, tested):
        # A grade without firms repeats the point of a neighbour, which draws nothing new.
        held = np.flatnonzero(counts.obligors)
        nearest = held[np.minimum(np.searchsorted(held, grades - 1), len(held) - 1)]
        rates += [nearest + 1, counts.default_rates[nearest]]
    shares = grades, training.shares, tested.shares
    return RATES.table(list(zip(*rates, strict=True))), SHARES.table(
        list(zip(*shares, strict=True))
    )


def _order_finding(tested: GradeCounts, labels: list[Label], policy: DevelopmentPolicy) -> Finding:
    rates, held = tested.default_rates, np.flatnonzero(tested.obligors).tolist()
    if len(held) < 2:
        return ORDER.not_tested(say("development.order.one_grade"))
    falls = {
        (better, worse): pooled_default_test(
            tested.defaults[[worse, better], None], tested.obligors[[worse, better], None]
        ).p_value
        for better, worse in combinations(held, 2)
        if rates[worse] < rates[better]
    }

    def from_to(case: str, start: int, end: int) -> str:
        grades = {"first": labels[start], "last": labels[end]}
        return say(f"development.order.{case}", start=rates[start], end=rates[end], **grades)

    if not falls:
        return ORDER.finding(Status.PASS, from_to("rising", held[0], held[-1]))
    pair, p_value = min(falls.items(), key=lambda fall: fall[1])
    is_clear = p_value < policy.level
    sentence = sentences(
        from_to("falls" if len(falls) == 1 else "falls_most", *pair),
        say(f"development.order.{'clear' if is_clear else 'by_chance'}", p=p_text(p_value)),
    )
    return ORDER.finding(watch_if(is_clear), sentence, say("reviews.measure.p_value"), p_value)


def _calibration_finding(
    fit: Fit,
    pds: Floats,
    tested: GradeCounts,
    p_values: dict[int, float],
    policy: DevelopmentPolicy,
) -> Finding:
    def in_grades(case: str, places: list[int], **blanks: Any) -> str:
        grades = listed([str(fit.labels[at]) for at in places], 5)
        return say(f"development.calibration.{case}", count=len(places), grades=grades, **blanks)

    expected, firms, defaults = pds * tested.obligors, tested.obligors.sum(), tested.defaults.sum()
    worst = min(p_values, key=p_values.__getitem__)
    # Bonferroni's correction: among ten grades, one looks odd by chance.
    p_value = min(1.0, p_values[worst] * len(p_values))
    overall = binomial_test(expected.sum() / firms, defaults, firms).p_value
    if p_value < policy.level:
        low = [at for at, p in p_values.items() if p * len(p_values) < policy.level]
        counts = {"defaults": tested.defaults[worst], "expected": expected[worst]}
        verdict = in_grades("too_low", low, worst=fit.labels[worst], **counts)
    elif overall < policy.level and not fit.is_map:
        p_value, verdict = overall, say("development.calibration.too_low_in_all")
    else:
        survivors, level = tested.obligors - tested.defaults, policy.level / len(p_values)
        high = [
            at
            for at in p_values
            if binomial_test(1 - pds[at], survivors[at], tested.obligors[at]).p_value < level
        ]
        verdict = in_grades("on_the_high_side" if high else "sound", high)
    kind = "pds" if policy.population_rate is None else "unshifted_pds"
    opening = say(f"development.calibration.{kind}", defaults=defaults, expected=expected.sum())
    status, measure = watch_if(p_value < policy.level), say("reviews.measure.p_value")
    return CALIBRATION.finding(status, sentences(opening, verdict), measure, p_value)


def _concentration_finding(fit: Fit, policy: DevelopmentPolicy) -> Finding:
    shares, limit = fit.final_counts[0].shares, policy.grade_share_watch
    share, largest = float(shares.max()), fit.labels[int(shares.argmax())]
    is_short = len(shares) < policy.grades and fit.recipe.plan.master_scale is None
    key = f"development.concentration.{'above' if share > limit else 'within'}"
    sentence = sentences(
        say(key, grades=len(shares), grade=largest, share=share, percent=100 * limit),
        say("development.concentration.fewer_grades", grades=policy.grades) if is_short else "",
    )
    status, measure = watch_if(share > limit or is_short), say("reviews.measure.largest_share")
    return CONCENTRATION.finding(status, sentence, measure, share)

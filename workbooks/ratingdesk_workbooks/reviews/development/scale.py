"""The final scale, and whether the held-out firms bear it out."""

from itertools import combinations
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.grading.grade_pds import (
    GradeCounts,
    count_by_grade,
    sampling_shifts,
    shift_pds,
    smoothed_pds,
)
from ratingdesk_engine.grading.models import MapModel
from ratingdesk_engine.messages import listed
from ratingdesk_engine.migration.parents import pooled_default_test
from ratingdesk_engine.validation.binomial import binomial_test
from ratingdesk_udfs.functions.grading.model_format import column_under
from ratingdesk_udfs.reading.scales import Label
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit.results import Finding, Points, Status
from ratingdesk_workbooks.reviews.development.checks import CALIBRATION, CONCENTRATION, ORDER
from ratingdesk_workbooks.reviews.development.fitting import Fit
from ratingdesk_workbooks.reviews.development.policy import Policy
from ratingdesk_workbooks.reviews.development.splitting import HELD_OUT, TRAINING
from ratingdesk_workbooks.reviews.section import Section, p_text

ALL_GRADES = "All"


def scale(fit: Fit, policy: Policy) -> Section:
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
        fit.qualified(_order_finding(tested, fit.labels, policy)),
        fit.qualified(_calibration_finding(fit, pds, tested, p_values, policy)),
        _concentration_finding(fit, policy),
    ]
    return Section(findings, {"scale": _scale_table(fit, p_values), **_points(*fit.final_counts)})


def _sample_pds(fit: Fit, learnt: GradeCounts, tested: GradeCounts) -> Floats:
    """Each grade's PD among the held-out rows, which come from the sample and not the population."""
    if isinstance(fit.model, MapModel):
        return smoothed_pds(learnt)
    grades = fit.ratings.grades[fit.held_out]
    shifts = sampling_shifts(learnt, fit.final_counts[0])[grades - 1] - fit.model.shift
    pds = shift_pds(fit.ratings.pds[fit.held_out], shifts)
    means = count_by_grade(grades, pds, len(tested.obligors)).default_rates
    return np.nan_to_num(means).clip(1e-12, 1 - 1e-12)


def _scale_table(fit: Fit, p_values: dict[int, float]) -> Table:
    stored, counts = fit.stored.stored.sections["Scale"], fit.final_counts
    lowers, uppers, pds = (column_under(stored, heading) for heading in ("Lower", "Upper", "PD"))
    rows: list[list[Any]] = []
    for at, label in enumerate(fit.labels):
        figures = [lowers[at], uppers[at], pds[at]]
        for each in counts:
            figures += [
                each.obligors[at],
                each.defaults[at],
                each.shares[at],
                each.default_rates[at],
            ]
        rows.append(
            [label, *(None if np.isnan(cell) else cell for cell in figures), p_values.get(at)]
        )
    total: list[Any] = [ALL_GRADES, None, None, np.nan_to_num(pds) @ counts[0].shares]
    for each in counts:
        firms, defaults = each.obligors.sum(), each.defaults.sum()
        total += [firms, defaults, 1.0, defaults / firms]
    header = [
        f"{sample} {measure}"
        for sample in ("Training", "Held-out")
        for measure in ("obligors", "defaults", "share", "default rate")
    ]
    notes = [
        *fit.notes("Scale"),
        "The p-value is the chance of at least that many held-out defaults if the PD, before any "
        "shift, is right (binomial test).",
    ]
    if fit.firms.weight_heading:
        notes.append(
            "Counts and rates are weighted. The test counts rows, and allows for the weights."
        )
    ends = ("Lower Z", "Upper Z") if fit.is_map else ("Lower", "Upper")
    return Table(("Grade", *ends, "PD", *header, "p-value"), [*rows, [*total, None]], notes)


def _points(training: GradeCounts, tested: GradeCounts) -> dict[str, Table]:
    grades, rates = np.arange(1, len(training.obligors) + 1), []
    for counts in (training, tested):
        # A grade without firms repeats the point of a neighbour, which draws nothing new.
        held = np.flatnonzero(counts.obligors)
        nearest = held[np.minimum(np.searchsorted(held, grades - 1), len(held) - 1)]
        rates += [nearest + 1, counts.default_rates[nearest]]
    shares = grades, training.shares, tested.shares
    return {
        "rates": Points(("Grade", TRAINING, "Grade", HELD_OUT), list(zip(*rates, strict=True))),
        "shares": Points(("Grade", TRAINING, HELD_OUT), list(zip(*shares, strict=True))),
    }


def _order_finding(tested: GradeCounts, labels: list[Label], policy: Policy) -> Finding:
    rates, held = tested.default_rates, np.flatnonzero(tested.obligors).tolist()
    if len(held) < 2:
        return ORDER.not_tested("All held-out firms are in one grade.")
    falls = {
        (better, worse): pooled_default_test(
            tested.defaults[[worse, better], None], tested.obligors[[worse, better], None]
        ).p_value
        for better, worse in combinations(held, 2)
        if rates[worse] < rates[better]
    }
    if not falls:
        sentence = (
            f"Held-out default rates never fall from one grade to the next: they go from "
            f"{rates[held[0]]:.1%} in grade {labels[held[0]]} to {rates[held[-1]]:.1%} in grade "
            f"{labels[held[-1]]}."
        )
        return ORDER.finding(Status.PASS, sentence)
    (better, worse), p_value = min(falls.items(), key=lambda fall: fall[1])
    among = ", the clearest of the reversals" if len(falls) > 1 else ""
    status, verdict = Status.PASS, f"Chance can explain that ({p_text(p_value)})."
    if p_value < policy.level:
        status = Status.WATCH
        verdict = f"Chance hardly explains that ({p_text(p_value)}). Consider fewer grades."
    sentence = (
        f"The held-out default rate falls from {rates[better]:.1%} in grade {labels[better]} to "
        f"{rates[worse]:.1%} in grade {labels[worse]}{among}. {verdict}"
    )
    return ORDER.finding(status, sentence, "p-value", p_value)


def _calibration_finding(
    fit: Fit, pds: Floats, tested: GradeCounts, p_values: dict[int, float], policy: Policy
) -> Finding:
    expected, firms, defaults = pds * tested.obligors, tested.obligors.sum(), tested.defaults.sum()
    worst = min(p_values, key=p_values.__getitem__)
    # Bonferroni's correction: among ten grades, one looks odd by chance.
    p_value = min(1.0, p_values[worst] * len(p_values))
    kind = "PDs" if policy.population_rate is None else "unshifted PDs"
    sentence = (
        f"The held-out firms have {counted(defaults, 'default')} where the {kind} expect "
        f"{expected.sum():,.1f}."
    )
    overall = binomial_test(expected.sum() / firms, defaults, firms).p_value
    if p_value < policy.level:
        low = [at for at, p in p_values.items() if p * len(p_values) < policy.level]
        sentence += (
            f" The PD is too low in {_grade_list(fit, low)}: grade {fit.labels[worst]} has "
            f"{counted(tested.defaults[worst], 'default')} against {expected[worst]:,.1f}."
        )
    elif overall < policy.level and not fit.is_map:
        p_value, sentence = (
            overall,
            f"{sentence} That is clearly too many, though in no single grade.",
        )
    else:
        sentence += " No grade has clearly too many."
        survivors, level = tested.obligors - tested.defaults, policy.level / len(p_values)
        high = [
            at
            for at in p_values
            if binomial_test(1 - pds[at], survivors[at], tested.obligors[at]).p_value < level
        ]
        if high:
            sentence += f" The PD is clearly on the high side in {_grade_list(fit, high)}."
    status = Status.WATCH if p_value < policy.level else Status.PASS
    return CALIBRATION.finding(status, sentence, "p-value", p_value)


def _grade_list(fit: Fit, positions: list[int]) -> str:
    names = listed([str(fit.labels[at]) for at in positions], 5)
    return f"grades {names}" if len(positions) > 1 else f"grade {names}"


def _concentration_finding(fit: Fit, policy: Policy) -> Finding:
    shares = fit.final_counts[0].shares
    share, largest = float(shares.max()), fit.labels[int(shares.argmax())]
    is_heavy = share > policy.grade_share_watch
    is_short = len(shares) < policy.grades and fit.recipe.plan.master_scale is None
    sentence = (
        f"The largest of {counted(len(shares), 'grade')}, grade {largest}, holds {share:.1%} of the "
        f"training firms, {'above' if is_heavy else 'within'} the limit of "
        f"{policy.grade_share_watch * 100:g}%."
    )
    if is_short:
        sentence += f" The data cannot carry {policy.grades} grades with rising default rates."
    status = Status.WATCH if is_heavy or is_short else Status.PASS
    return CONCENTRATION.finding(status, sentence, "Largest share", share)

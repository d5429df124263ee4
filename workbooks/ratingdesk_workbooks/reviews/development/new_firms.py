"""Rating new firms with the model table, and whether they resemble the training firms."""

from dataclasses import replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.development.precision import estimate_auroc
from ratingdesk_engine.development.shadow import agreement
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.preparation import amounts
from ratingdesk_engine.grading.sample import fitting_weights
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_engine.validation.binomial import binomial_test
from ratingdesk_engine.validation.psi import population_shift
from ratingdesk_udfs import remedies
from ratingdesk_udfs.errors import NA, CellError, attempt
from ratingdesk_udfs.functions.grading.firms import read_notches, read_weights
from ratingdesk_udfs.functions.grading.model_format import column_under
from ratingdesk_udfs.functions.grading.model_notes import quoted_names
from ratingdesk_udfs.functions.grading.rating import NEW_CATEGORIES, Rated, rate_firms
from ratingdesk_udfs.reading.scales import read_scale
from ratingdesk_udfs.reading.table import InputTable, LeftOut
from ratingdesk_workbooks.report.checks import Finding, Status
from ratingdesk_workbooks.report.results import Section, lacking
from ratingdesk_workbooks.reviews.common import p_text
from ratingdesk_workbooks.reviews.development.checks import NEW_FIRMS, NEW_OUTCOMES
from ratingdesk_workbooks.reviews.development.columns import DEFAULT
from ratingdesk_workbooks.reviews.development.firms import (
    check_example_is_cleared,
    firm_labels,
    is_simulated,
    read_flags,
)
from ratingdesk_workbooks.reviews.development.fitting import Fitted, are_too_few
from ratingdesk_workbooks.reviews.development.listings import RATINGS, ratings_listing
from ratingdesk_workbooks.reviews.development.policy import DevelopmentPolicy
from ratingdesk_workbooks.reviews.development.power import judge_auroc

_ENOUGH_FOR_PSI, _ENOUGH_FOR_RANGES = 100, 5
_OTHER_UNIT, _BY_CHANCE = 20, 0.001
_WILD_RANGES = 10


def new_firms(
    fit: Fitted, table: InputTable | None, policy: DevelopmentPolicy
) -> tuple[Section, list[LeftOut]]:
    """The ratings of the new firms with the checks on them, and the rows that are not rated."""
    if table is None:
        remedy = remedies.use_table("new_firms", "FILE")
        other_way = remedies.outside_workbook("development.new.or_file", remedy=remedy)
        return lacking(
            sentences(say("development.new.none"), other_way), [NEW_FIRMS], [RATINGS]
        ), []
    labels = firm_labels(table, fit.firms.id_heading)
    if all(is_simulated([label]) for label in labels) and not is_simulated(fit.firms.labels):
        leftover = say("reviews.leftover_example", table=table.name)
        return lacking(
            sentences(leftover, say("development.new.paste")), [NEW_FIRMS], [RATINGS]
        ), []
    try:
        check_example_is_cleared(table)
        rated = rate_firms(fit.stored, table)
    except InputError as failure:
        finding = _none_rated(failure.message)
        return Section([finding], [RATINGS.lacking(finding.sentence)]), []
    no_ratios = CellError(NA, say("development.new.no_ratios"))
    errors = {row: no_ratios if each.code == NA else each for row, each in rated.errors.items()}
    unrated: dict[str, list[int]] = {}
    for row in sorted(errors):
        reason = say("development.new.not_rated", reason=errors[row].message)
        unrated.setdefault(reason, []).append(table.row_numbers[row])
    rows = ~np.isin(np.arange(len(table)), list(errors))
    if not rows.any():
        findings = [_none_rated(errors[0].message)]
    else:
        findings = [_finding(fit, table, rated, rows, policy)]
        if "new_outcomes" not in policy.lacks:
            findings += _outcomes(fit, table, rated, rows, policy)
    listing = ratings_listing(fit, table, labels, replace(rated, errors=errors), policy)
    left_out = [LeftOut(table.name, why, np.array(each)) for why, each in unrated.items()]
    return Section(findings, [listing]), left_out


def _none_rated(reason: str) -> Finding:
    return NEW_FIRMS.finding(Status.FAIL, say("development.new.none_rated", reason=reason))


def _column(rated: Rated, heading: str, rows: Bools) -> Any:
    return np.array(rated.columns[heading], dtype=object if heading == "Grade" else None)[rows]


def _positions(fit: Fitted, rated: Rated, rows: Bools) -> Any:
    """The place of each rated firm's grade on the scale, from 0."""
    places = {label: at for at, label in enumerate(fit.stored.labels or ())}
    return np.array([places[grade] for grade in _column(rated, "Grade", rows)], dtype=np.int64)


def _finding(
    fit: Fitted, table: InputTable, rated: Rated, rows: Bools, policy: DevelopmentPolicy
) -> Finding:
    count, has_pds = int(rows.sum()), "PD" in rated.columns
    opening = [say("development.new.rated", firms=count)]
    if has_pds:
        mean = _column(rated, "PD", rows).mean()
        opening = [say("development.new.rated_with_pd", firms=count, pd=mean)]
    warnings, psi = _on_ratios(fit, table, rated, rows), None
    if unrated := len(table) - count:
        warnings.insert(0, say("development.new.unrated", rows=unrated))
    if count >= _ENOUGH_FOR_PSI:
        base = column_under(fit.stored.sections["Scale"], "Obligors" if has_pds else "Shadow")
        now = np.bincount(_positions(fit, rated, rows), minlength=len(base)).astype(np.float64)
        psi = population_shift(base, now).index
        if psi > policy.psi_watch:
            warnings.append(say("development.new.grades_differ", psi=psi))
        else:
            opening.append(say("development.new.grades_alike"))
    status = Status.WATCH if warnings else Status.NOTE if psi is None else Status.PASS
    measure = "" if psi is None else say("reviews.measure.psi")
    return NEW_FIRMS.finding(status, sentences(*opening, *warnings), measure, psi)


def _outcomes(
    fit: Fitted, table: InputTable, rated: Rated, rows: Bools, policy: DevelopmentPolicy
) -> list[Finding]:
    """The test on the new firms, if they have the column that the model was fitted to."""
    firms = fit.firms
    found = [h for h in table.headings_called(firms.outcome_heading) if table.cells.is_filled(h)]
    found = found or (table.candidates(DEFAULT) if firms.notches is None else [])
    if not found:
        return []
    try:
        if firms.notches is None:
            outcomes = read_flags(table, found[0], policy)
        else:
            scale = read_scale("scale", [[label] for label in firms.notches])
            outcomes = read_notches(table.column(found[0]), scale)[0]
        rows, heading = rows & ~np.isnan(outcomes), firms.weight_heading
        weights = None
        if heading and heading in table.cells:
            weights = read_weights(table.take(rows).column(heading))
    except InputError as failure:
        return [NEW_OUTCOMES.not_tested(failure.message)]
    if not rows.any():
        return []
    if firms.notches is None:
        return [_default_finding(_column(rated, "PD", rows), outcomes[rows], weights, policy)]
    given, shadow = outcomes[rows].astype(np.int64), _positions(fit, rated, rows) + 1
    agreed = agreement(given, shadow, len(firms.notches), weights)
    exact, near = agreed.within(0), agreed.within(1)
    sentence = say("development.outcomes.ratings", firms=rows.sum(), exact=exact, near=near)
    status = Status.WATCH if near < policy.notch_watch else Status.NOTE
    return [NEW_OUTCOMES.finding(status, sentence, say("development.measure.notch"), near)]


def _default_finding(
    pds: Floats, defaults: Floats, weights: Floats | None, policy: DevelopmentPolicy
) -> Finding:
    scaled = fitting_weights(weights, defaults) if 0 < defaults.mean() < 1 else None
    sizes = np.ones(len(pds)) if scaled is None else scaled
    mean_pd, rate = (float(np.average(each, weights=weights)) for each in (pds, defaults))
    p_value = binomial_test(mean_pd, round(rate * sizes.sum()), round(sizes.sum())).p_value
    is_low = p_value < policy.level
    key = f"development.outcomes.{'pd_too_low' if is_low else 'defaults'}"
    counts = {"firms": len(pds), "defaults": defaults.sum()}
    level = say(key, rate=rate, pd=mean_pd, p=p_text(p_value), **counts)
    estimate = attempt(estimate_auroc, pds, defaults, weights)
    if isinstance(estimate, CellError) or are_too_few(defaults):
        sentence = sentences(level, say("development.outcomes.too_few"))
        return NEW_OUTCOMES.finding(Status.WATCH, sentence)
    status, case, limit = judge_auroc(area := estimate.value, policy)
    sentence = sentences(level, say(f"development.outcomes.{case}", auroc=area, limit=limit))
    status = Status.WATCH if is_low and status is Status.PASS else status
    return NEW_OUTCOMES.finding(status, sentence, say("reviews.measure.auroc"), area)


def _on_ratios(fit: Fitted, table: InputTable, rated: Rated, rows: Bools) -> list[str]:
    """Warnings of ratios in other units, wild values, many gaps and unknown categories."""
    new, training, numbers = rated.ratios.of_firms(rows), fit.training[0], table.row_numbers[rows]
    strange, wild = [], []
    for name in (name for name in new.names if name not in new.categories):
        values, learnt = (
            amounts(each.column(name), training.codes.get(name, ())) for each in (new, training)
        )
        known, learnt = values[~np.isnan(values)], learnt[~np.isnan(learnt)]
        if not (known.size and learnt.size):
            continue
        if _is_mostly_outside(known, learnt) or _is_of_another_size(known, learnt):
            strange.append(name)
        elif (far := np.abs(values - np.median(learnt)) > _WILD_RANGES * np.ptp(learnt)).any():
            ratio, row = quoted_names([name], 45), numbers[far.argmax()]
            wild.append(say("development.new.ratio_in_row", ratio=ratio, row=row))
    warnings: list[str] = []
    if strange:
        warnings.append(say("development.new.other_units", ratios=quoted_names(strange, 45)))
    elif wild:
        warnings.append(say("development.new.wild", values=listed(wild, 1)))
    if (thin := np.isnan(new.values).mean(axis=0) >= 0.5).any():
        warnings.append(say("development.new.gaps", rows=_some(numbers[thin])))
    if NEW_CATEGORIES in rated.columns and (new_in := _column(rated, NEW_CATEGORIES, rows)).any():
        warnings.append(say("development.new.categories", rows=_some(numbers[new_in > 0])))
    return warnings


def _some(numbers: Ints) -> str:
    return listed([str(number) for number in numbers], 2)


def _is_mostly_outside(values: Floats, learnt: Floats) -> bool:
    low, high = np.quantile(learnt, (0.01, 0.99))
    outside = (values < low) | (values > high)
    return values.size >= _ENOUGH_FOR_RANGES and bool(outside.mean() > 0.5)


def _is_of_another_size(values: Floats, learnt: Floats) -> bool:
    """Also for a single firm, and for decimals in place of percent, which stay within the range."""
    sizes, usual = np.abs(values[values != 0]), np.abs(learnt[learnt != 0])
    if not (sizes.size and usual.size):
        return False
    typical = np.median(sizes)
    factor = typical / np.median(usual)
    as_extreme = (usual >= typical if factor > 1 else usual <= typical).mean()
    chance = as_extreme ** ((sizes.size + 1) // 2)
    return bool(max(factor, 1 / factor) > _OTHER_UNIT and chance < _BY_CHANCE)

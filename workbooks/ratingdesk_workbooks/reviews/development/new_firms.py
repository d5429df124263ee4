"""Rating new firms with the model table, and whether they resemble the training firms."""

from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.development.precision import estimate_auroc
from ratingdesk_engine.development.shadow import agreement
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.preparation import amounts
from ratingdesk_engine.grading.sample import fitting_weights
from ratingdesk_engine.messages import listed
from ratingdesk_engine.validation.binomial import binomial_test
from ratingdesk_engine.validation.psi import population_shift
from ratingdesk_udfs.errors import NA, CellError, attempt
from ratingdesk_udfs.functions.grading.firms import read_notches, read_weights
from ratingdesk_udfs.functions.grading.model_format import column_under
from ratingdesk_udfs.functions.grading.model_notes import quoted_names
from ratingdesk_udfs.functions.grading.rating import NEW_CATEGORIES, Rated, main_reasons, rate_firms
from ratingdesk_udfs.reading.scales import read_scale
from ratingdesk_udfs.reading.table import InputTable, LeftOut
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit.results import Finding, Status
from ratingdesk_workbooks.reviews.development.checks import NEW_FIRMS, NEW_OUTCOMES
from ratingdesk_workbooks.reviews.development.columns import DEFAULT
from ratingdesk_workbooks.reviews.development.firms import (
    check_example_is_cleared,
    firm_labels,
    is_simulated,
    read_flags,
)
from ratingdesk_workbooks.reviews.development.fitting import TOO_FEW_TO_PASS, Fit, Fitted
from ratingdesk_workbooks.reviews.development.policy import Policy
from ratingdesk_workbooks.reviews.development.power import judge_auroc
from ratingdesk_workbooks.reviews.section import SIMULATED, Section, lacking, p_text

_NONE_GIVEN = (
    "No new firms are given. Paste them into the template's sheet New firms, or add "
    "--table new_firms=FILE."
)
_NO_RATIOS = CellError(NA, "A firm has none of the model's ratios.")
_ENOUGH_FOR_PSI, _ENOUGH_FOR_RANGES = 100, 5
_OTHER_UNIT, _BY_CHANCE = 20, 0.001
_WILD_RANGES = 10


def new_firms(
    fit: Fitted, table: InputTable | None, policy: Policy
) -> tuple[Section, list[LeftOut]]:
    if table is None:
        return lacking(_NONE_GIVEN, [NEW_FIRMS], ["ratings"]), []
    labels = firm_labels(table, fit.firms.id_heading)
    if all(is_simulated([label]) for label in labels) and not is_simulated(fit.firms.labels):
        reason = f"{table.name} still holds the simulated example. Paste your own firms there."
        return lacking(reason, [NEW_FIRMS], ["ratings"]), []
    try:
        check_example_is_cleared(table)
        rated = rate_firms(fit.stored, table)
    except InputError as failure:
        reason = f"No firm is rated. {failure}"
        blocks = lacking(reason, [], ["ratings"]).blocks
        return Section([NEW_FIRMS.finding(Status.FAIL, reason)], blocks), []
    errors = {row: _NO_RATIOS if each.code == NA else each for row, each in rated.errors.items()}
    unrated: dict[str, list[int]] = {}
    for row in sorted(errors):
        unrated.setdefault(f"Not rated. {errors[row].message}", []).append(table.row_numbers[row])
    is_rated = ~np.isin(np.arange(len(table)), list(errors))
    if is_rated.any():
        findings = [_finding(fit, table, rated, is_rated, policy)]
        findings += (
            [] if policy.is_first_release else _outcomes(fit, table, rated, is_rated, policy)
        )
    else:
        findings = [NEW_FIRMS.finding(Status.FAIL, f"No firm is rated. {errors[0].message}")]
    listing = _listing(fit, table, labels, Rated(rated.ratios, rated.columns, errors), policy)
    left_out = [LeftOut(table.name, why, np.array(each)) for why, each in unrated.items()]
    return Section(findings, {"ratings": listing}), left_out


def _listing(
    fit: Fitted, table: InputTable, labels: list[str], rated: Rated, policy: Policy
) -> Table:
    columns = {"Grade": rated.columns["Grade"], **rated.columns}
    notes = [SIMULATED.strip()] if is_simulated(labels) else []
    if isinstance(fit, Fit) and fit.is_map:
        notes.append(
            "A firm's PD is that of its final grade. A missing ratio takes the training median."
        )
    if not policy.is_first_release:
        columns["Main reasons"] = main_reasons(fit.stored, rated.ratios)
        notes.append(
            "The main reasons are the ratios that harm a firm most. MODEL_REASONS gives all."
        )
    rows = Rated(rated.ratios, columns, rated.errors).rows()
    return Table(
        ["Row", "Firm", *columns],
        [
            [number, label, *row]
            for number, label, row in zip(table.row_numbers, labels, rows, strict=True)
        ],
        [" ".join([*notes, "Row is the row's number in the input."])],
    )


def _column(rated: Rated, heading: str, rows: Bools) -> Any:
    return np.array(rated.columns[heading], dtype=object if heading == "Grade" else None)[rows]


def _positions(fit: Fitted, rated: Rated, rows: Bools) -> Any:
    """The place of each rated firm's grade on the scale, from 0."""
    places = {label: at for at, label in enumerate(fit.stored.labels or ())}
    return np.array([places[grade] for grade in _column(rated, "Grade", rows)], dtype=np.int64)


def _finding(fit: Fitted, table: InputTable, rated: Rated, rows: Bools, policy: Policy) -> Finding:
    count, doubts = int(rows.sum()), []
    sentence = f"{counted(count, 'firm')} rated."
    if "PD" in rated.columns:
        sentence = f"{counted(count, 'firm')} rated, with a mean PD of {_column(rated, 'PD', rows).mean():.2%}."
    if unrated := len(table) - count:
        doubts.append(f"{counted(unrated, 'row')} could not be rated.")
    doubts += _doubtful_ratios(fit, table, rated, rows)
    psi = None
    if count >= _ENOUGH_FOR_PSI:
        base = column_under(
            fit.stored.stored.sections["Scale"], "Obligors" if "PD" in rated.columns else "Shadow"
        )
        now = np.bincount(_positions(fit, rated, rows), minlength=len(base)).astype(np.float64)
        psi = population_shift(base, now).index
        if psi > policy.psi_watch:
            doubts.append(f"Their grades differ from the training firms' (PSI {psi:.2f}).")
        else:
            sentence += " Their grades are spread like the training firms'."
    status = Status.WATCH if doubts else Status.NOTE if psi is None else Status.PASS
    return NEW_FIRMS.finding(
        status, " ".join([sentence, *doubts]), "" if psi is None else "PSI", psi
    )


def _outcomes(
    fit: Fitted, table: InputTable, rated: Rated, rows: Bools, policy: Policy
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
        weights = (
            read_weights(table.take(rows).column(heading))
            if heading in table.cells and heading
            else None
        )
    except InputError as failure:
        return [NEW_OUTCOMES.not_tested(str(failure))]
    if not rows.any():
        return []
    if firms.notches is None:
        return [_default_finding(_column(rated, "PD", rows), outcomes[rows], weights, policy)]
    given, shadow = outcomes[rows].astype(np.int64), _positions(fit, rated, rows) + 1
    agreed = agreement(given, shadow, len(firms.notches), weights)
    sentence = (
        f"Of {counted(rows.sum(), 'new firm')} with a rating, {agreed.within(0):.1%} get that grade "
        f"and {agreed.within(1):.1%} one within a notch of it."
    )
    status = Status.WATCH if agreed.within(1) < policy.notch_watch else Status.NOTE
    return [NEW_OUTCOMES.finding(status, sentence, "Within a notch", agreed.within(1))]


def _default_finding(
    pds: Floats, defaults: Floats, weights: Floats | None, policy: Policy
) -> Finding:
    scaled = fitting_weights(weights, defaults) if 0 < defaults.mean() < 1 else None
    sizes = np.ones(len(pds)) if scaled is None else scaled
    mean_pd, rate = (float(np.average(each, weights=weights)) for each in (pds, defaults))
    p_value = binomial_test(mean_pd, round(rate * sizes.sum()), round(sizes.sum())).p_value
    is_low = p_value < policy.level
    sentence = (
        f"The {counted(len(pds), 'new firm')} with an outcome have {counted(defaults.sum(), 'default')}, "
        f"a rate of {rate:.2%} against a mean PD of {mean_pd:.2%}"
        f"{', which is clearly too low' if is_low else ''} ({p_text(p_value)})."
    )
    estimate = attempt(estimate_auroc, pds, defaults, weights)
    if (
        isinstance(estimate, CellError)
        or min(defaults.sum(), (1 - defaults).sum()) < TOO_FEW_TO_PASS
    ):
        return NEW_OUTCOMES.finding(
            Status.WATCH, f"{sentence} They are too few to judge the ranking."
        )
    status, limit = judge_auroc(estimate.value, policy)
    verdict = "meets" if status is Status.PASS else "is below"
    sentence += f" Their AUROC of {estimate.value:.3f} {verdict} the limit of {limit:g}."
    status = Status.WATCH if is_low and status is Status.PASS else status
    return NEW_OUTCOMES.finding(status, sentence, "AUROC", estimate.value)


def _doubtful_ratios(fit: Fitted, table: InputTable, rated: Rated, rows: Bools) -> list[str]:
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
            wild.append(f"{quoted_names([name], 45)} in row {numbers[far.argmax()]}")
    doubts = []
    if strange:
        doubts.append(f"Most values of {quoted_names(strange, 45)} are extreme: check the units.")
    elif wild:
        doubts.append(f"Far beyond all training values: {listed(wild, 1)}.")
    if (thin := np.isnan(new.values).mean(axis=0) >= 0.5).any():
        doubts.append(f"Half or more of the ratios are missing in row {_some(numbers[thin])}.")
    if (
        NEW_CATEGORIES in rated.columns
        and (unseen := _column(rated, NEW_CATEGORIES, rows) > 0).any()
    ):
        doubts.append(f"A new or rare category counts as average in row {_some(numbers[unseen])}.")
    return doubts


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

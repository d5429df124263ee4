"""Whether the sample can carry the model: its size, its gaps, and firms that recur in it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ratingdesk_engine.development.candidates import LOGIT, SCORECARD, STACK
from ratingdesk_engine.grading.models import Prepared
from ratingdesk_engine.grading.preparation import indicator_name
from ratingdesk_engine.messages import listed
from ratingdesk_udfs.functions.grading.model_notes import quoted_names
from ratingdesk_udfs.functions.grading.rating import NEW_CATEGORIES, rating_columns, scorers_of
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit.results import Finding, Status, unavailable
from ratingdesk_workbooks.reviews.development.checks import (
    AMOUNT_OF_DATA,
    FLAG,
    GAPS,
    INDEPENDENCE,
    UNFLAGGED,
)
from ratingdesk_workbooks.reviews.development.fitting import TOO_FEW_TO_PASS, Fit, Fitted
from ratingdesk_workbooks.reviews.development.policy import Policy
from ratingdesk_workbooks.reviews.development.splitting import HELD_OUT, TRAINING
from ratingdesk_workbooks.reviews.section import Section

ENOUGH_HELD_OUT = 30
_RECURRING_WATCH = _UNFLAGGED_WATCH = 0.05
_RATIOS_TO_IDENTIFY = 5
_LISTED_FIRMS = 50_000


def sample(fit: Fit, policy: Policy) -> Section:
    findings = [_size_finding(fit, policy), overlap_finding(fit, policy), gaps_finding(fit)]
    if (rate := float(fit.firms.outcomes.mean())) > 0.6:
        sentence = (
            f'{rate:.0%} of the firms count as defaults. Check that in "{fit.firms.outcome_heading}" '
            "1 or yes means default, not survival."
        )
        findings.insert(0, FLAG.finding(Status.WATCH, sentence, "Default rate", rate))
    return Section([*findings, *_unflagged_finding(fit)], {"sample": listing(fit)})


def _unflagged_finding(fit: Fit) -> list[Finding]:
    """Firms whose outcome is unknown are often those that failed, so they count against those."""
    defaults = fit.firms.outcomes
    lost = sum(len(each.rows) for each in fit.firms.left_out)
    share = lost / (lost + len(defaults))
    if share <= _UNFLAGGED_WATCH and lost <= defaults.sum() / 4:
        return []
    highest = (defaults.sum() + lost) / (lost + len(defaults))
    sentence = (
        f"Left out without a default flag: {counted(lost, 'row')}. If those firms defaulted, the "
        f"default rate is {highest:.1%} and not {defaults.mean():.1%}. Fill in their flags, "
        "with 0 where a blank means no default."
    )
    return [UNFLAGGED.finding(Status.WATCH, sentence, "Share of rows", share)]


def _size_finding(fit: Fit, policy: Policy) -> Finding:
    defaults, build = fit.firms.outcomes, fit.build
    flag, noun = (1, "default") if defaults.mean() <= 0.5 else (0, "non-default")
    learnt, tested = (int((defaults[rows] == flag).sum()) for rows in (~fit.held_out, fit.held_out))
    terms, unit = len(fit.model.inputs), "ratio of the model"
    if build.logit and fit.name != STACK:
        terms, unit = max(len(build.logit.logit.terms), 1), "term of the logit"
    # The boosted table and the network are stopped early, and the rule of thumb is not for them.
    is_counted = fit.is_map or fit.name in (SCORECARD, LOGIT)
    is_thin = is_counted and learnt / terms < policy.defaults_per_term
    wanted = f", fewer than the {policy.defaults_per_term:g} wanted" if is_thin else ""
    status, remark = Status.WATCH if is_thin else Status.PASS, ""
    if tested < TOO_FEW_TO_PASS:
        status, remark = Status.FAIL, ", too few to judge a model"
    elif tested < ENOUGH_HELD_OUT:
        status, remark = Status.WATCH, ", so its figures are rough"
    sentence = (
        f"Training has {counted(learnt, noun)}, or {learnt / terms:,.1f} for each {unit}{wanted}. "
        f"The test rests on {counted(tested, f'held-out {noun}')}{remark}."
    )
    return AMOUNT_OF_DATA.finding(status, sentence, "Defaults a term", learnt / terms)


def overlap_finding(fit: Fitted, policy: Policy) -> Finding:
    firms, apart = fit.firms, fit.held_out
    keys: dict[str, Any] = {}
    if (numbers := firms.numbers) is not None:
        keys["ID or name"] = numbers
    elif any(labels := firms.labels):
        keys["ID or name"] = np.array(
            [label.casefold() or str(-at) for at, label in enumerate(labels)]
        )
    if len(firms.ratios.names) - len(firms.ratios.categories) >= _RATIOS_TO_IDENTIFY:
        rows = np.ascontiguousarray(firms.ratios.values.T)
        keys["ratios"] = np.unique(rows.view(f"V{rows[0].nbytes}")[:, 0], return_inverse=True)[1]
    if not keys:
        reason = "Without an ID or a name, a firm that is in both samples cannot be recognised."
        return INDEPENDENCE.not_tested(reason)
    counts = {what: int(np.isin(key[apart], key[~apart]).sum()) for what, key in keys.items()}
    what, total = max(counts, key=counts.__getitem__), int(apart.sum())
    if (
        policy.split == "time"
        and counts.get("ratios", 0) <= _RECURRING_WATCH * total < counts[what]
    ):
        sentence = (
            f"The test is out of time, so {counts[what] / total:.0%} of its rows are of firms that "
            "training saw in earlier periods. On firms that are new the model may do less well."
        )
        return INDEPENDENCE.finding(Status.NOTE, sentence, "Share in both", counts[what] / total)
    share = counts[what] / total
    sentence = f"No held-out row has the same {' or the same '.join(keys)} as a training row."
    if share:
        verdict = "That flatters" if share > _RECURRING_WATCH else "That is too few to flatter"
        sentence = (
            f"Held-out rows with the same {what} as a training row: {counts[what]:,} "
            f"({share:.1%}). {verdict} the test."
        )
    status = Status.WATCH if share > _RECURRING_WATCH else Status.PASS
    return INDEPENDENCE.finding(status, sentence, "Share in both", share)


def gaps_finding(fit: Fitted) -> Finding:
    ratios, scorers = fit.firms.ratios, list(scorers_of(fit.stored).values())
    missing, sentences = np.isnan(ratios.values), []
    gappy = counted(missing.any(axis=0).sum(), "firm")
    prepared = [scorer for scorer in scorers if isinstance(scorer, Prepared)]
    if missing.any() and prepared:
        sentences.append(f"Gaps in {gappy} take the training median.")
        terms = {term for scorer in prepared for term in scorer.predictor.terms}
        if telling := [name for name in scorers[0].inputs if indicator_name(name) in terms]:
            sentences.append(
                f"A gap in {quoted_names(telling, 70)} also moves the PD, so gaps must arise in new data as "
                "they did here."
            )
    elif missing.any():
        sentences.append(
            f"Gaps in {gappy} count as values of their own, so they must arise in new data as they did here."
        )
    coded = [
        f'{code:g} in "{name}"'
        for name, codes in ratios.codes.items()
        for code in codes
        if (ratios.column(name) == code).any()
    ]
    if coded:
        sentences.insert(0, f"Taken for a special code, and not an amount: {listed(coded, 2)}.")
    sentence = " ".join(sentences[:2]) or "No value is missing."
    return GAPS.finding(Status.NOTE, sentence, "Share missing", float(missing.mean()))


def listing(fit: Fitted) -> Table:
    firms = fit.firms
    if len(firms.outcomes) > _LISTED_FIRMS:
        return unavailable(
            f"More than {_LISTED_FIRMS:,} firms are not listed. MODEL_SPLIT and MODEL_RATE give "
            "their samples and grades."
        )
    rated = rating_columns(fit.stored, firms.ratios)
    columns: dict[str, Sequence[Any]] = {
        "Row": firms.table.row_numbers.tolist(),
        "Firm": firms.labels,
        "Sample": np.where(fit.held_out, HELD_OUT, TRAINING).tolist(),
    }
    if firms.notches is None:
        columns["Default"] = firms.outcomes.tolist()
    else:
        columns["Rating"] = [firms.notches[int(notch) - 1] for notch in firms.outcomes]
    columns["Grade"] = rated.pop("Grade")
    columns |= {
        h: cells for h, cells in rated.items() if h not in ("Missing ratios", NEW_CATEGORIES)
    }
    rows = list(zip(*columns.values(), strict=True))
    return Table(list(columns), rows, ["Row is the row's number in the input."])

"""Whether the sample can carry the model: its size, its gaps, and firms that recur in it."""

from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools
from ratingdesk_engine.development.candidates import LOGIT, SCORECARD, STACK
from ratingdesk_engine.grading.preparation import indicator_name
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_udfs.functions.grading.model_notes import quoted_names
from ratingdesk_udfs.plan.questions import ask
from ratingdesk_workbooks.report.checks import Finding, Status, watch_if
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.development.checks import (
    AMOUNT_OF_DATA,
    FLAG,
    GAPS,
    INDEPENDENCE,
    UNFLAGGED,
)
from ratingdesk_workbooks.reviews.development.firms import DevelopmentFirms
from ratingdesk_workbooks.reviews.development.fitting import FEWEST_TO_PASS, Fit, Fitted
from ratingdesk_workbooks.reviews.development.policy import DevelopmentPolicy

ENOUGH_HELD_OUT = 30
_RECURRING_WATCH = _UNFLAGGED_WATCH = 0.05
_RATIOS_TO_IDENTIFY = 5


def adequacy(fit: Fit, policy: DevelopmentPolicy) -> Section:
    """The checks on the outcomes of a model of default."""
    findings = [_size_finding(fit, policy), *_unflagged_finding(fit.firms)]
    if (rate := float(fit.firms.outcomes.mean())) > 0.6:
        sentence = say("development.mostly_defaults", rate=rate, heading=fit.firms.outcome_heading)
        findings.append(FLAG.finding(Status.WATCH, sentence, say("development.measure.rate"), rate))
    return Section(findings)


def _unflagged_finding(firms: DevelopmentFirms) -> list[Finding]:
    """Firms whose outcome is unknown are often those that failed, so they count against those."""
    defaults, lost = firms.outcomes, firms.lost
    share = lost / (lost + len(defaults))
    if share <= _UNFLAGGED_WATCH and lost <= defaults.sum() / 4:
        return []
    highest = (defaults.sum() + lost) / (lost + len(defaults))
    sentence = say("development.unflagged", rows=lost, highest=highest, rate=defaults.mean())
    return [UNFLAGGED.finding(Status.WATCH, sentence, say("development.measure.rows"), share)]


def _size_finding(fit: Fit, policy: DevelopmentPolicy) -> Finding:
    defaults, build, wanted = fit.firms.outcomes, fit.build, policy.defaults_per_term
    flag, outcome = (1, "defaults") if defaults.mean() <= 0.5 else (0, "non_defaults")
    learnt, tested = (int((defaults[rows] == flag).sum()) for rows in (~fit.held_out, fit.held_out))
    terms, unit = len(fit.model.inputs), "ratio"
    if build.logit and fit.name != STACK:
        terms, unit = max(len(build.logit.logit.terms), 1), "term"
    per_term = learnt / terms
    # The boosted table and the network are stopped early, and the rule of thumb is not for them.
    is_thin = (fit.is_map or fit.name in (SCORECARD, LOGIT)) and per_term < wanted
    status, case = watch_if(is_thin), "enough"
    if tested < FEWEST_TO_PASS:
        status, case = Status.FAIL, "too_few"
    elif tested < ENOUGH_HELD_OUT:
        status, case = Status.WATCH, "rough"
    key = f"development.size.{outcome}.{'thin_' if is_thin else ''}per_{unit}"
    sentence = sentences(
        say(key, count=learnt, each=per_term, wanted=wanted),
        say(f"development.size.{outcome}.{case}", count=tested),
    )
    return AMOUNT_OF_DATA.finding(status, sentence, say("development.measure.per_term"), per_term)


def independence(firms: DevelopmentFirms, held_out: Bools, policy: DevelopmentPolicy) -> Section:
    """Whether training saw the held-out firms. If it saw many, that is a doubt too."""
    finding = _overlap_finding(firms, held_out, policy)
    is_doubt = finding.status is Status.WATCH and "seen_firms" not in policy.lacks
    return Section([finding], questions=[ask(say("development.seen_firms"))] if is_doubt else [])


def _overlap_finding(firms: DevelopmentFirms, apart: Bools, policy: DevelopmentPolicy) -> Finding:
    keys: dict[str, Any] = {}
    if (numbers := firms.numbers) is not None:
        keys["id"] = numbers
    elif any(labels := firms.labels):
        keys["id"] = np.array([label.casefold() or str(-at) for at, label in enumerate(labels)])
    if len(firms.ratios.names) - len(firms.ratios.categories) >= _RATIOS_TO_IDENTIFY:
        rows = np.ascontiguousarray(firms.ratios.values.T)
        keys["ratios"] = np.unique(rows.view(f"V{rows[0].nbytes}")[:, 0], return_inverse=True)[1]
    if not keys:
        return INDEPENDENCE.not_tested(say("development.overlap.unknown"))
    counts = {what: int(np.isin(key[apart], key[~apart]).sum()) for what, key in keys.items()}
    what, total = max(counts, key=counts.__getitem__), int(apart.sum())
    share, most = counts[what] / total, _RECURRING_WATCH * total
    status, case = Status.PASS, f"few_{what}" if share else f"no_{'_or_'.join(keys)}"
    if policy.split == "time" and counts.get("ratios", 0) <= most < counts[what]:
        status, case = Status.NOTE, "out_of_time"
    elif share > _RECURRING_WATCH:
        status, case = Status.WATCH, f"many_{what}"
    sentence = say(f"development.overlap.{case}", rows=counts[what], share=share)
    return INDEPENDENCE.finding(status, sentence, say("development.measure.in_both"), share)


def gaps_finding(fit: Fitted) -> Finding:
    ratios, scorers = fit.firms.ratios, list(fit.stored.scorers.values())
    coded = [
        say("development.gaps.code_in", code=code, ratio=name)
        for name, codes in ratios.codes.items()
        for code in codes
        if (ratios.column(name) == code).any()
    ]
    remarks = [say("development.gaps.codes", codes=listed(coded, 2))] if coded else []
    missing = np.isnan(ratios.values)
    if gappy := missing.any(axis=0).sum():
        prepared = fit.stored.prepared.values()
        remarks.append(say(f"development.gaps.{'median' if prepared else 'binned'}", firms=gappy))
        terms = {term for scorer in prepared for term in scorer.predictor.terms}
        if telling := [name for name in scorers[0].inputs if indicator_name(name) in terms]:
            remarks.append(say("development.gaps.telling", ratios=quoted_names(telling, 70)))
    sentence = sentences(*remarks[:2]) or say("development.gaps.none")
    share = float(missing.mean())
    return GAPS.finding(Status.NOTE, sentence, say("development.measure.missing"), share)

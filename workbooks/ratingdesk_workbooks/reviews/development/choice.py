"""The candidates side by side, and why one of them is delivered."""

from typing import Any

from ratingdesk_engine.development.candidates import CANDIDATES, INTEGRATED
from ratingdesk_engine.development.comparison import FOLDS, MOST_ROWS, Candidates
from ratingdesk_engine.messages import say, sentences
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.checks import Finding, Status
from ratingdesk_workbooks.report.columns import (
    COUNT,
    DECIMAL,
    LABEL,
    P_VALUE,
    TEXT,
    Column,
    columns,
)
from ratingdesk_workbooks.report.results import Section, lacking
from ratingdesk_workbooks.reviews.common import p_text
from ratingdesk_workbooks.reviews.development.checks import CHOICE
from ratingdesk_workbooks.reviews.development.fitting import Fit, subject
from ratingdesk_workbooks.reviews.development.policy import AUTO, METHODS, DevelopmentPolicy

_DELIVERED = "Delivered"
# fmt: off
CANDIDATE_TABLE = Block("candidates", "", (
    *columns(TEXT, "Candidate", "Choice", "Setting"), Column("Ratios", COUNT),
    *columns(DECIMAL, "Cross-validated AUROC", "Standard error", "Below the best"),
    Column("p-value", P_VALUE), Column("Clearly worse", LABEL), Column("Held-out AUROC", DECIMAL),
), len(CANDIDATES), bold=_DELIVERED)
# fmt: on


def choice(fit: Fit, policy: DevelopmentPolicy) -> Section:
    candidates = fit.candidates
    if candidates is None:
        return lacking(fit.why_no(INTEGRATED), [], [CANDIDATE_TABLE])
    recommended = candidates.recommended(policy.level, policy.auroc_margin)
    marks = {recommended: "Recommended", fit.name: _DELIVERED}
    words = {name: word for word, name in METHODS.items()}
    rows: list[list[Any]] = []
    for name, build in candidates.builds.items():
        tested = build.assessments[name].held_out
        assert tested is not None
        row = [name, marks.get(name), words[name], len(build.model.inputs)]
        rows.append([*row, *_validation(candidates, name, policy), tested.auroc])
    margin, percent = policy.auroc_margin, 100 * policy.confidence
    notes: list[str] = [
        say("development.candidates.folds", folds=FOLDS),
        say("development.candidates.clearly_worse", margin=margin, percent=percent),
    ]
    if policy.genetic and INTEGRATED in candidates.builds:
        notes.append(say("development.candidates.map"))
    if len(fit.training[1]) > MOST_ROWS:
        notes.append(say("development.candidates.sampled", rows=MOST_ROWS))
    notes += [fit.why_no(name) for name in CANDIDATES if name not in candidates.builds]
    finding = _finding(fit.name, candidates, recommended, policy)
    return Section([finding], [CANDIDATE_TABLE.table(rows, notes)])


def _validation(candidates: Candidates, name: str, policy: DevelopmentPolicy) -> list[Any]:
    if name not in candidates.validated:
        return [None] * 5
    estimate, (gap, p_value) = candidates.validated[name], candidates.shortfall(name)
    error = attempt(estimate.standard_error)
    row = [estimate.value, None if isinstance(error, CellError) else error]
    if name == candidates.best:
        return [*row, None, None, "best"]
    is_worse = candidates.is_clearly_worse(name, policy.level, policy.auroc_margin)
    return [*row, gap, p_value, "yes" if is_worse else "no"]


def _finding(
    name: str, candidates: Candidates, recommended: str, policy: DevelopmentPolicy
) -> Finding:
    if name not in candidates.validated:
        return CHOICE.not_tested(say("development.choice.not_validated", model=subject(name)))
    best, (gap, p_value) = candidates.best, candidates.shortfall(name)
    why = "good_enough" if policy.method == AUTO else "chosen"
    if policy.method == AUTO and name == best:
        why = "most_readable" if name == next(iter(candidates.builds)) else "unmatched"
    standing = say("development.choice.best", candidates=len(candidates.validated))
    if name != best:
        standing = say("development.choice.below", gap=gap, best=subject(best), p=p_text(p_value))
    sentence = sentences(
        say(f"development.choice.{why}", model=subject(name)),
        standing,
        "" if name == recommended else say("development.choice.advice", model=subject(recommended)),
    )
    is_worse = candidates.is_clearly_worse(name, policy.level, policy.auroc_margin)
    status, area = Status.WATCH if is_worse else Status.NOTE, candidates.validated[name].value
    return CHOICE.finding(status, sentence, say("reviews.measure.auroc"), area)

"""The ratios one at a time: the screening, the columns not used, and signs of leakage."""

from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.grading.preparation import amounts
from ratingdesk_engine.grading.screening import ScreenedRatio, aurocs_alone
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_udfs.functions.grading.model_notes import quoted_names, screening_note
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.checks import Finding, Status
from ratingdesk_workbooks.report.columns import (
    DECIMAL,
    LABEL,
    P_VALUE,
    SHARE,
    TEXT,
    Column,
    Figures,
    Style,
    columns,
)
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.development.checks import LEAKAGE, SCREENING
from ratingdesk_workbooks.reviews.development.columns import described
from ratingdesk_workbooks.reviews.development.firms import DevelopmentFirms
from ratingdesk_workbooks.reviews.development.fitting import Fit
from ratingdesk_workbooks.reviews.development.policy import DevelopmentPolicy
from ratingdesk_workbooks.reviews.development.signs import Signs
from ratingdesk_workbooks.reviews.development.styles import WIDE_DECIMALS

RISKIER = {1: "high", -1: "low"}
_TURNING = "valley", "peak"
_ANY_SIZE = Style("[>=1000]#,##0;[<=-1000]-#,##0;0.000")
# fmt: off
SCREENED = Block("screening", "", (
    Column("Column", TEXT), Column("Expected riskier", LABEL),
    *columns(_ANY_SIZE, "Non-default median", "Default median"), Column("t", WIDE_DECIMALS),
    Column("p-value", P_VALUE), Column("AUROC", DECIMAL), Column("Share missing", SHARE),
    *columns(TEXT, "Verdict", "Used by", "Reason"), Column("IV", DECIMAL),
), 160)
# fmt: on


def screening(fit: Fit, signs: Signs, policy: DevelopmentPolicy) -> Section:
    verdicts = {each.name: _verdict(fit, each) for each in fit.screened}
    findings = [_leakage_finding(fit, policy), _screening_finding(fit, verdicts, signs)]
    return Section(findings, [_table(fit, verdicts)])


def _is_wrong(fit: Fit, ratio: ScreenedRatio) -> bool:
    return ratio.t * fit.recipe.plan.signs.get(ratio.name, 0) < 0


def _verdict(fit: Fit, ratio: ScreenedRatio) -> tuple[bool, str]:
    """Whether a ratio is kept, and why. Only the map goes by the t-test alone."""
    if not fit.is_map and not _is_wrong(fit, ratio):
        binned = fit.binned[ratio.name]
        turns = binned.shape in _TURNING
        if binned.p_value <= fit.recipe.plan.screening and (turns or not ratio.kept):
            return True, say(f"development.screening.{binned.shape if turns else 'bins_differ'}")
    return ratio.kept, ratio.finding


def unused_rows(firms: DevelopmentFirms) -> Grid:
    """A row of `SCREENED` for each column that is no ratio."""
    uses = {
        firms.weight_heading: "Weights",
        firms.id_heading: None if firms.ratios.firms is None else "Split",
    }
    reasons = {h: described(firms.table, h, kind) for h, kind in firms.unused.items()}
    return [
        [heading, *[None] * 7, "Not a ratio", uses.get(heading), reason[0].upper() + reason[1:]]
        for heading, reason in reasons.items()
    ]


def _table(fit: Fit, verdicts: dict[str, tuple[bool, str]]) -> Figures:
    (ratios, defaults), plan = fit.training, fit.recipe.plan
    rows: list[list[Any]] = []
    for each, raw in zip(fit.screened, ratios.values, strict=True):
        is_category = each.name in ratios.categories
        values = raw * np.nan if is_category else amounts(raw, ratios.codes.get(each.name, ()))
        medians = (_median(values[defaults == flag]) for flag in (0, 1))
        figures = (*medians, each.t, each.p_value, each.auroc, each.missing_share)
        kept, reason = verdicts[each.name]
        rows.append(
            [
                *(each.name, RISKIER.get(plan.signs.get(each.name, 0))),
                *(figure if np.isfinite(figure) else None for figure in figures),
                *("Kept" if kept else "Dropped", _used_by(fit, each.name), reason),
            ]
        )
    size = say("development.screening.size", firms=len(defaults))
    notes = [sentences(size, screening_note(plan.preparation))]
    if not fit.is_map:
        notes.append(say("development.screening.also_kept"))
    elif doubtful := [each.name for each in fit.screened if each.auroc_disagrees]:
        notes.append(say("development.screening.disagrees", ratios=quoted_names(doubtful)))
    if fit.candidates is None:
        return SCREENED.table(rows + unused_rows(fit.firms), notes, iv=None)
    rows = [[*row, fit.binned[row[0]].information.sum()] for row in rows]
    return SCREENED.table(rows + unused_rows(fit.firms), notes)


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else np.nan


def _used_by(fit: Fit, name: str) -> str:
    if not fit.is_map:
        return "Model" if name in fit.model.inputs else ""
    users = [
        part
        for part, scorer in fit.stored.prepared.items()
        if name in scorer.preparation.only_for(scorer.predictor.terms).ratio_names
    ]
    return "Both" if len(users) > 1 else "".join(users)


def _screening_finding(fit: Fit, verdicts: dict[str, tuple[bool, str]], signs: Signs) -> Finding:
    plan, on_signs = fit.recipe.plan, ""
    if wrong := [each.name for each in fit.screened if _is_wrong(fit, each)]:
        on_signs = say("development.screening.wrong_sign", ratios=quoted_names(wrong, 50))
    elif not plan.signs:
        on_signs = say("development.screening.no_signs")
    elif plan.enforce_signs:
        on_signs = say("development.screening.enforced", signs=len(plan.signs))
    kept, used = sum(kept for kept, _ in verdicts.values()), len(fit.model.inputs)
    counts = say("development.screening.passed", ratios=len(verdicts), kept=kept, used=used)
    return with_unmatched(sentences(counts, on_signs), signs)


def with_unmatched(sentence: str, signs: Signs) -> Finding:
    """The screening's finding, which is to watch if a sign names no ratio."""
    if not signs.unmatched:
        return SCREENING.finding(Status.NOTE, sentence)
    remark = say("development.screening.unmatched", names=quoted_names(signs.unmatched, 50))
    return SCREENING.finding(Status.WATCH, sentences(sentence, remark))


def _leakage_finding(fit: Fit, policy: DevelopmentPolicy) -> Finding:
    (ratios, defaults), limit = fit.training, policy.leakage_watch
    of_values, of_gaps = aurocs_alone(ratios, defaults, fit.screened)
    alone = {f'"{name}"': area for name, area in zip(ratios.names, of_values, strict=True)}
    for name, area in zip(ratios.names, of_gaps, strict=True):
        alone[say("development.leakage.gaps", ratio=name)] = area
    # Only its bins show what a category, a code or a ratio that turns gives away.
    for name, binned in fit.binned.items():
        turns = binned.shape in _TURNING and not fit.is_map
        if name in ratios.categories or name in ratios.codes or turns:
            alone[f'"{name}"'] = max(alone[f'"{name}"'], binned.auroc)
    ranked = sorted(alone, key=lambda name: -alone[name])
    best, suspects = float(alone[ranked[0]]), [name for name in ranked if alone[name] >= limit]
    status, sentence = Status.PASS, say("development.leakage.none", ratio=ranked[0], auroc=best)
    if suspects:
        status = Status.FAIL if best > 1 - 1e-9 else Status.WATCH
        case = "first_perfect" if status is Status.FAIL and len(suspects) > 1 else "suspects"
        sentence = say(f"development.leakage.{case}", limit=limit, ratios=listed(suspects, 2))
    return LEAKAGE.finding(status, sentence, say("development.measure.best_auroc"), best)

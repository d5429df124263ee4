"""The ratios one at a time: the screening, the columns not used, and signs of leakage."""

from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.grading.models import MapModel, Prepared
from ratingdesk_engine.grading.preparation import amounts
from ratingdesk_engine.grading.screening import ScreenedRatio, aurocs_alone
from ratingdesk_engine.messages import listed
from ratingdesk_udfs.functions.grading.model_notes import quoted_names, screening_note
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit.results import Finding, Status
from ratingdesk_workbooks.reviews.development.checks import LEAKAGE, SCREENING
from ratingdesk_workbooks.reviews.development.firms import DevelopmentFirms
from ratingdesk_workbooks.reviews.development.fitting import Fit
from ratingdesk_workbooks.reviews.development.policy import Policy
from ratingdesk_workbooks.reviews.development.signs import Signs
from ratingdesk_workbooks.reviews.section import Section

HEADER = (
    *("Column", "Expected riskier", "Non-default median", "Default median", "t", "p-value"),
    *("AUROC", "Share missing", "Verdict", "Used by", "Reason"),
)
RISKIER = {1: "high", -1: "low"}
_BY_SHAPE = {"valley": "Risky at both ends", "peak": "Risky in the middle"}


def screening(fit: Fit, signs: Signs, policy: Policy) -> Section:
    screened = (fit.candidates or fit.build).screening
    verdicts = {each.name: _verdict(fit, each) for each in screened}
    findings = [_leakage_finding(fit, policy), _screening_finding(fit, verdicts, signs)]
    return Section(findings, {"screening": _table(fit, verdicts)})


def _is_wrong(fit: Fit, ratio: ScreenedRatio) -> bool:
    return ratio.t * fit.recipe.plan.signs.get(ratio.name, 0) < 0


def _verdict(fit: Fit, ratio: ScreenedRatio) -> tuple[bool, str]:
    """Whether a ratio is kept, and why. Only the map goes by the t-test alone."""
    if not fit.is_map and not _is_wrong(fit, ratio):
        binned = fit.binned[ratio.name]
        if binned.p_value <= fit.recipe.plan.screening and (
            binned.shape in _BY_SHAPE or not ratio.kept
        ):
            return True, _BY_SHAPE.get(binned.shape, "Default rates differ between its bins")
    return ratio.kept, ratio.reason.partition(";")[0]


def unused_rows(firms: DevelopmentFirms) -> Grid:
    """A row under `HEADER` for each column that is no ratio."""
    uses = {
        firms.weight_heading: "Weights",
        firms.id_heading: None if firms.ratios.firms is None else "Split",
    }
    return [
        [heading, *[None] * 7, "Not a ratio", uses.get(heading), reason[0].upper() + reason[1:]]
        for heading, reason in firms.unused.items()
    ]


def _table(fit: Fit, verdicts: dict[str, tuple[bool, str]]) -> Table:
    (ratios, defaults), plan = fit.training, fit.recipe.plan
    screened = (fit.candidates or fit.build).screening
    rows: list[list[Any]] = []
    for each, raw in zip(screened, ratios.values, strict=True):
        values = (
            raw * np.nan
            if each.name in ratios.categories
            else amounts(raw, ratios.codes.get(each.name, ()))
        )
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
    notes = [
        f"On the {counted(len(defaults), 'training firm')}. {screening_note(plan.preparation)}"
    ]
    if not fit.is_map:
        notes.append(
            "A ratio is also kept if the default rates of its bins differ. The boosted table and the "
            "network get the dropped ratios too, unless their sign is wrong."
        )
    elif doubtful := [each.name for each in screened if ";" in each.reason]:
        notes.append(f"The AUROC disagrees with the t-test for {quoted_names(doubtful)}.")
    if fit.candidates is None:
        return Table(HEADER, rows + unused_rows(fit.firms), notes)
    rows = [[*row, fit.binned[row[0]].information.sum()] for row in rows]
    return Table((*HEADER, "IV"), rows + unused_rows(fit.firms), notes)


def _median(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else np.nan


def _used_by(fit: Fit, name: str) -> str:
    if not isinstance(fit.model, MapModel):
        return "Model" if name in fit.model.inputs else ""
    users = []
    for part, model in (("Logit", fit.model.logit), ("Network", fit.model.network)):
        scorer = model.scorer
        assert isinstance(scorer, Prepared)
        if name in scorer.preparation.only_for(scorer.predictor.terms).ratio_names:
            users.append(part)
    return "Both" if len(users) > 1 else "".join(users)


def _screening_finding(fit: Fit, verdicts: dict[str, tuple[bool, str]], signs: Signs) -> Finding:
    screened, plan = (fit.candidates or fit.build).screening, fit.recipe.plan
    sentences = [
        f"Of {counted(len(verdicts), 'ratio')}, {sum(kept for kept, _ in verdicts.values())} passed "
        f"the screening and the model uses {len(fit.model.inputs)}."
    ]
    if wrong := [each.name for each in screened if _is_wrong(fit, each)]:
        sentences.append(f"Dropped for the wrong sign: {quoted_names(wrong, 50)}.")
    elif not plan.signs:
        sentences.append("No expected signs were applied.")
    elif plan.enforce_signs:
        sentences.append(f"It is held to {counted(len(plan.signs), 'expected sign')}.")
    return with_unmatched(sentences, signs)


def with_unmatched(sentences: list[str], signs: Signs) -> Finding:
    """The screening's finding, which is to watch if a sign names no ratio."""
    if not signs.unmatched:
        return SCREENING.finding(Status.NOTE, " ".join(sentences))
    remark = f"Signs were given for {quoted_names(signs.unmatched, 50)}, which the ratios do not include."
    return SCREENING.finding(Status.WATCH, " ".join([*sentences, remark]))


def _leakage_finding(fit: Fit, policy: Policy) -> Finding:
    (ratios, defaults), screened = fit.training, (fit.candidates or fit.build).screening
    of_values, of_gaps = aurocs_alone(ratios, defaults, screened)
    alone = {f'"{name}"': area for name, area in zip(ratios.names, of_values, strict=True)}
    alone |= {
        f'the gaps in "{name}"': area for name, area in zip(ratios.names, of_gaps, strict=True)
    }
    # Only its bins show what a category, a code or a ratio that turns gives away.
    for name, binned in fit.binned.items():
        if (
            name in ratios.categories
            or name in ratios.codes
            or (binned.shape in _BY_SHAPE and not fit.is_map)
        ):
            alone[f'"{name}"'] = max(alone[f'"{name}"'], binned.auroc)
    ranked = sorted(alone, key=lambda name: -alone[name])
    best = float(alone[ranked[0]])
    if best < policy.leakage_watch:
        sentence = (
            f"No ratio gives the outcome away: the strongest alone, {ranked[0]}, has an AUROC of "
            f"{best:.3f}."
        )
        return LEAKAGE.finding(Status.PASS, sentence, "Best AUROC", best)
    suspects = [name for name in ranked if alone[name] >= policy.leakage_watch]
    is_perfect = best > 1 - 1e-9
    sentence = (
        f"An AUROC of {policy.leakage_watch:g} or more comes from {listed(suspects, 2)} alone"
        f"{', and the first is perfect' if is_perfect and len(suspects) > 1 else ''}. Check that "
        "the values were known before default; if not, name the column in leave_out."
    )
    return LEAKAGE.finding(
        Status.FAIL if is_perfect else Status.WATCH, sentence, "Best AUROC", best
    )

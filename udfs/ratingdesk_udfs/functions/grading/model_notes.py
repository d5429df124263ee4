"""What a reader of a model table must be told, each note under the section that it concerns."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ratingdesk_engine.development.candidates import (
    BOOSTED,
    SCORECARD,
    STACK,
    CandidateBuild,
    Recipe,
)
from ratingdesk_engine.grading.building import Build, Plan
from ratingdesk_engine.grading.logit import LogitFit
from ratingdesk_engine.grading.models import SingleModel
from ratingdesk_engine.messages import say, sentences
from ratingdesk_engine.scoring.bins import BinTable

_FEW_DEFAULTS = 30
_NEARLY_PERFECT = 0.999


def notes_on(
    build: Build, recipe: Recipe, given: Mapping[str, Any], left_out: int
) -> list[list[str]]:
    plan, kind = recipe.plan, list(build.assessments)[-1]
    card, boost = (
        (build.scorecard, build.boost) if isinstance(build, CandidateBuild) else (None, None)
    )
    on_logit = _on_logit(build.logit, plan, plan.preparation) if build.logit else ()
    if card and kind == SCORECARD:
        on_logit = _on_logit(card.logit, plan, "evidence")
    by_section = {
        SCORECARD: _on_scorecard(card.table, recipe, kind == SCORECARD) if card else (),
        STACK: [say("grading_functions.note.stack")] if kind == STACK else (),
        BOOSTED: on_boosted(boost.table, "log_odds") if boost else (),
        "Coefficients": on_logit,
        "Performance": _on_performance(build, plan, left_out, given.get("weights")),
        "Scale": _on_scales(build, plan),
        "Integration": _on_integration(build),
        "Screening": [screening_note(plan.preparation)] if build.screening else (),
        "Training": _on_training(build),
    }
    return [[section, note] for section, notes in by_section.items() for note in notes]


def _on_scorecard(table: BinTable, recipe: Recipe, has_points: bool) -> Iterator[str]:
    if has_points:
        yield say("grading_functions.note.points", **vars(recipe.scorecard.scaling))
    yield say("grading_functions.note.effect")
    if table.categorical:
        yield say("grading_functions.note.new_categories")


def on_boosted(table: BinTable, score: str) -> Iterator[str]:
    """`score` is what the effects add up to: "log_odds" or "notch"."""
    yield say(f"grading_functions.note.sum_is.{score}")
    if table.pairs:
        yield say("grading_functions.note.pairs")
    if table.categorical:
        yield say("grading_functions.note.new_categories")


def _on_logit(fit: LogitFit, plan: Plan, units: str) -> Iterator[str]:
    if fit.diverged and fit.separating:
        yield say("grading_functions.note.separation", terms=quoted_names(fit.separating))
    elif fit.diverged:
        yield say("grading_functions.note.not_converged")
    if fit.penalty:
        yield say("grading_functions.note.penalised", penalty=fit.penalty)
    for term, causes in fit.collinear.items():
        if causes:
            yield say("grading_functions.note.collinear", term=term, others=quoted_names(causes))
        else:
            yield say("grading_functions.note.constant", term=term)
    if fit.against_sign:
        yield say("grading_functions.note.wrong_sign", terms=quoted_names(fit.against_sign))
    if not fit.logit.terms:
        yield say("grading_functions.note.empty_logit")
    elif units != "none":
        yield say(f"grading_functions.note.units.{units}")
    if plan.stepwise and fit.logit.terms:
        yield say("grading_functions.note.stepwise")
    if plan.population_rate is not None:
        yield say("grading_functions.note.sample_intercept")


def quoted_names(names: Sequence[str], room: int = 104) -> str:
    """As many of the names as leave room in a cell for the rest of the note."""
    count = max(1, int((np.cumsum([len(name) + 4 for name in names]) <= room).sum()))
    first = ", ".join(f'"{name}"' for name in names[:count])
    rest = len(names) - count
    return say("common.list_cut", first=first, count=rest) if rest > 0 else first


def _on_performance(build: Build, plan: Plan, left_out: int, weights: str | None) -> Iterator[str]:
    if weights:
        yield say("grading_functions.note.weighted", heading=quoted_names([weights]))
    yield say("grading_functions.note.hit_threshold", threshold=build.threshold)
    first = next(iter(build.assessments.values()))
    # A logit names the separating ratio itself.
    if build.network and not build.logit and first.training.auroc > _NEARLY_PERFECT:
        yield say("grading_functions.note.nearly_perfect")
    held_out = first.held_out
    if held_out is None:
        advice = "" if plan.holdout else say("grading_functions.note.set_holdout")
        yield sentences(say("grading_functions.note.none_held_out"), advice)
    elif not weights and (defaults := held_out.by_grade.defaults.sum()) < _FEW_DEFAULTS:
        yield say("grading_functions.note.few_held_out_defaults", defaults=defaults)
    if left_out:
        yield say("grading_functions.note.blank_left_out", rows=left_out)


def _on_scales(build: Build, plan: Plan) -> Iterator[str]:
    if isinstance(build.model, SingleModel):
        yield say("grading_functions.note.grades_of_pds")
    else:
        yield say("grading_functions.note.grades_of_z")
    if plan.population_rate is not None:
        yield say("grading_functions.note.shifted", rate=plan.population_rate)
    for name, assessment in build.assessments.items() if plan.master_scale is None else ():
        if (grades := len(assessment.training.mean_pds)) < len(plan.shares):
            cause = "unlike_firms" if isinstance(build, CandidateBuild) else "rates"
            counts = {"grades": grades, "asked": len(plan.shares)}
            yield say(f"grading_functions.note.fewer_grades.{cause}", model=name.lower(), **counts)


def _on_integration(build: Build) -> Iterator[str]:
    if not isinstance(build.model, SingleModel):
        yield say("grading_functions.note.z")
        weights = build.model.integration.weights[1:]
        for name, weight in zip(("logit", "network"), weights, strict=True):
            if weight < 0:
                yield say(f"grading_functions.note.negative_weight.{name}")


def screening_note(preparation: str) -> str:
    return say(f"grading_functions.note.screening.{preparation}")


def _on_training(build: Build) -> Iterator[str]:
    if build.network and not build.network.stopped_early:
        yield say("grading_functions.note.still_improving")

"""Fitting all candidates, and choosing among them by cross-validation within the training firms.

Everything that is learnt, from the screening to the bins, is learnt again in each fold. The
held-out firms choose nothing.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.development.candidates import (
    CANDIDATES,
    INTEGRATED,
    PARTS,
    STACK,
    Learnt,
    Recipe,
    Stack,
    finish,
    learn,
    screened_for,
    stack_weights,
)
from ratingdesk_engine.development.precision import Estimate, mean_over_folds
from ratingdesk_engine.errors import NoSolutionError, RatingDeskError, UndefinedError
from ratingdesk_engine.grading.building import Build, TrainingFirms, build_map, screen
from ratingdesk_engine.grading.sample import Ratios, check_flags, folds
from ratingdesk_engine.grading.screening import ScreenedRatio
from ratingdesk_engine.messages import say
from ratingdesk_engine.threads import map_in_threads

FOLDS = 5
MOST_ROWS = 50_000
"""More training rows than this are compared on a sample of about that many."""


@dataclass(frozen=True)
class Candidates:
    builds: Mapping[str, Build]
    """In the order of `CANDIDATES`."""
    failures: Mapping[str, str]
    """Why each other candidate could not be fitted."""
    validated: Mapping[str, Estimate]
    """The mean AUROC over the folds, of each candidate that could be fitted in all of them."""
    screening: tuple[ScreenedRatio, ...]

    @property
    def best(self) -> str:
        return max(self.validated, key=lambda name: self.validated[name].value)

    def shortfall(self, name: str) -> tuple[float, float]:
        """How far a candidate's AUROC is below the best, and the one-sided p-value of that."""
        gap = self.validated[self.best] - self.validated[name]
        try:
            return gap.value, gap.p_value() / 2
        except UndefinedError:
            return gap.value, 1.0

    def is_clearly_worse(self, name: str, level: float, margin: float) -> bool:
        """Whether it is below the best by more than `margin`, and by more than chance explains."""
        gap, p_value = self.shortfall(name)
        return gap > margin and p_value < level

    def recommended(self, level: float, margin: float) -> str:
        """The most readable candidate that is not clearly worse than the best."""
        fit = (name for name in self.validated if not self.is_clearly_worse(name, level, margin))
        return next(fit, next(iter(self.builds)))


def compare_candidates(
    ratios: Ratios,
    defaults: Floats,
    recipe: Recipe,
    apart: Bools,
    progress: Callable[[str], None] = lambda step: None,
) -> Candidates:
    """Fit every candidate on the firms that are not `apart`, and cross-validate it on those."""
    training = TrainingFirms(ratios, defaults, recipe.plan, apart)
    screening = screen(training.ratios, training.defaults, recipe.plan)
    parts, failures = _learn_parts(training.ratios, training.defaults, recipe, screening)
    builds: dict[str, Build] = {name: finish(name, each, training) for name, each in parts.items()}
    try:
        builds[INTEGRATED] = build_map(ratios, defaults, recipe.plan, apart)
    except RatingDeskError as failure:
        failures[INTEGRATED] = failure.message
    if not builds:
        raise NoSolutionError(say("grading.no_model_fitted", reason=next(iter(failures.values()))))
    progress(say("grading.comparing_candidates", folds=FOLDS))
    compared, outcomes, fold = _deal(training, recipe.plan.seed)
    scores = _out_of_fold(compared, outcomes, fold, recipe, set(builds))
    names = tuple(name for name in parts if name in scores)
    stacked = Ratios(names, np.array([scores[name] for name in names]), weights=compared.weights)
    try:
        builds[STACK] = finish(STACK, _stack(stacked, outcomes, parts), training)
        scores[STACK] = _stack_out_of_fold(stacked, outcomes, fold)
    except RatingDeskError as failure:
        failures[STACK] = failure.message
    validated = {
        name: mean_over_folds(scores[name], outcomes, fold, compared.weights, compared.firms)
        for name in CANDIDATES
        if name in scores
    }
    builds = {name: builds[name] for name in CANDIDATES if name in builds}
    return Candidates(builds, failures, validated, screening)


def _learn_parts(
    ratios: Ratios, defaults: Floats, recipe: Recipe, screening: tuple[ScreenedRatio, ...]
) -> tuple[dict[str, Learnt], dict[str, str]]:
    parts, failures = {}, {}
    for name in PARTS:
        offered = screened_for(name, ratios, screening, recipe.plan)
        try:
            if not offered.names:
                raise NoSolutionError(say("grading.no_ratio_offered"))
            part = learn(name, offered, defaults, recipe)
            if not part.scorer.inputs:
                raise NoSolutionError(say("grading.no_term_enters"))
            parts[name] = part
        except RatingDeskError as failure:
            failures[name] = failure.message
    return parts, failures


def _deal(training: TrainingFirms, seed: int) -> tuple[Ratios, Floats, Ints]:
    """The rows to compare on, their flags and their folds."""
    count = max(FOLDS, math.ceil(FOLDS * len(training.defaults) / MOST_ROWS))
    fold = folds(training.defaults, count, np.random.default_rng([seed, 6]), training.ratios.firms)
    rows = fold < FOLDS
    return training.ratios.of_firms(rows), training.defaults[rows], fold[rows]


def _out_of_fold(
    ratios: Ratios, defaults: Floats, fold: Ints, recipe: Recipe, names: set[str]
) -> dict[str, Floats]:
    """Each candidate's score of each firm, when learnt without the firm's fold.

    A candidate that finds nothing in a fold gives its firms the log-odds of the others' default
    rate. The map is fitted without its genetic search, which would take five times as long.
    """
    plan = replace(recipe.plan, genetic=None, population_rate=None)

    def score_fold(number: int) -> dict[str, Floats]:
        apart = fold == number
        learning, judged = ratios.of_firms(~apart), ratios.of_firms(apart)
        outcomes = defaults[~apart]
        rate = np.clip(np.average(outcomes, weights=learning.weights), 1e-9, 1 - 1e-9)
        scores = dict.fromkeys(names, np.full(int(apart.sum()), np.log(rate / (1 - rate))))
        with suppress(RatingDeskError):
            parts, _ = _learn_parts(learning, outcomes, recipe, screen(learning, outcomes, plan))
            scores |= {name: part.scorer.score(judged) for name, part in parts.items()}
            if INTEGRATED in names:
                scores[INTEGRATED] = build_map(ratios, defaults, plan, apart).model.rate(judged).pds
        return scores

    by_fold = map_in_threads(score_fold, range(FOLDS))
    in_order = np.argsort(np.argsort(fold, kind="stable"))
    return {name: np.concatenate([each[name] for each in by_fold])[in_order] for name in names}


def _stack(log_odds: Ratios, defaults: Floats, parts: Mapping[str, Learnt]) -> Learnt:
    if len(log_odds.names) < 2:
        raise NoSolutionError(say("grading.stack_needs_two"))
    intercept, weights = stack_weights(log_odds, defaults)
    if not weights:
        raise NoSolutionError(say("grading.nothing_to_stack"))
    record = {field: value for name in weights for field, value in parts[name].record.items()}
    return Learnt(Stack(intercept, weights, {name: parts[name].scorer for name in weights}), record)


def _stack_out_of_fold(log_odds: Ratios, defaults: Floats, fold: Ints) -> Floats:
    """The stack's scores, with its weights too learnt without each firm's fold."""
    scores = np.zeros(len(defaults))
    for apart in (fold == number for number in range(FOLDS)):
        check_flags(defaults[~apart])
        _, weights = stack_weights(log_odds.of_firms(~apart), defaults[~apart])
        scores[apart] = sum(
            weight * log_odds.column(name)[apart] for name, weight in weights.items()
        )
    return scores

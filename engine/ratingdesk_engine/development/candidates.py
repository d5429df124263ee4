"""The candidate models of a development, each learnt from training firms and then graded."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats
from ratingdesk_engine.grading.building import (
    Build,
    Plan,
    TrainingFirms,
    learn_logit,
    learn_network,
)
from ratingdesk_engine.grading.logit import fit_signed_logit
from ratingdesk_engine.grading.models import Scorer
from ratingdesk_engine.grading.sample import Ratios
from ratingdesk_engine.grading.screening import ScreenedRatio
from ratingdesk_engine.scoring.binning import BinnedRatio, count_bins
from ratingdesk_engine.scoring.boosting import BoostFit, BoostOptions, fit_boosted
from ratingdesk_engine.scoring.scorecard import ScorecardFit, ScorecardOptions, fit_scorecard

SCORECARD, LOGIT, BOOSTED, NETWORK = PARTS = "Scorecard", "Logit", "Boosted table", "Network"
STACK, INTEGRATED = "Stack", "Integrated"
CANDIDATES = (*PARTS, STACK, INTEGRATED)
"""From the most readable to the least. Shin & Hong's map holds a network and gives only grades."""


@dataclass(frozen=True)
class Recipe:
    """The choices that shape all candidates."""

    plan: Plan = field(default_factory=Plan)
    scorecard: ScorecardOptions = field(default_factory=ScorecardOptions)
    boost: BoostOptions = field(default_factory=BoostOptions)


@dataclass(frozen=True)
class CandidateBuild(Build):
    """A build that may be, or hold, a scorecard or a boosted table."""

    scorecard: ScorecardFit | None = None
    boost: BoostFit | None = None
    boost_bins: tuple[BinnedRatio, ...] = ()
    """What the training firms did in each bin of the boosted table."""


@dataclass(frozen=True)
class Learnt:
    scorer: Scorer
    record: Mapping[str, Any]
    """How it came about, as fields of `CandidateBuild`."""


@dataclass(frozen=True)
class Stack:
    """Log-odds of default = intercept + Σ weight · log-odds of a part. No weight is negative."""

    intercept: float
    weights: Mapping[str, float]
    parts: Mapping[str, Scorer]

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for part in self.parts.values() for name in part.inputs))

    @property
    def categorical(self) -> frozenset[str]:
        return frozenset().union(*(part.categorical for part in self.parts.values()))

    def score(self, ratios: Ratios) -> Floats:
        parts = [self.weights[name] * part.score(ratios) for name, part in self.parts.items()]
        return self.intercept + np.sum(parts, axis=0)

    def contributions(self, ratios: Ratios) -> Floats:
        inputs = self.inputs
        added = np.zeros((len(inputs), ratios.values.shape[1]))
        for name, part in self.parts.items():
            added[[*map(inputs.index, part.inputs)]] += self.weights[name] * part.contributions(
                ratios
            )
        return added


def stack_weights(log_odds: Ratios, defaults: Floats) -> tuple[float, dict[str, float]]:
    """The intercept and the positive weights of a logit on the parts' out-of-fold log-odds."""
    # The parts are nearly collinear. A light ridge shares the weight among them, and steadies it.
    fit = fit_signed_logit(log_odds, defaults, dict.fromkeys(log_odds.names, 1), penalty=2.0)
    intercept, *weights = fit.logit.estimates.tolist()
    return intercept, dict(zip(fit.logit.terms, weights, strict=True))


def learn(name: str, ratios: Ratios, defaults: Floats, recipe: Recipe) -> Learnt:
    """One of the `PARTS`, on these training firms and all these ratios."""
    plan = recipe.plan
    if name == SCORECARD:
        card = fit_scorecard(ratios, defaults, plan, recipe.scorecard)
        return Learnt(card.table, {"scorecard": card})
    if name == BOOSTED:
        boost = fit_boosted(ratios, defaults, recipe.boost, plan.seed, plan.binding_signs)
        counted = tuple(count_bins(bins, ratios, defaults) for bins in boost.table.bins)
        return Learnt(boost.table, {"boost": boost, "boost_bins": counted})
    if name == LOGIT:
        scorer, logit, steps = learn_logit(ratios, defaults, plan)
        return Learnt(scorer, {"logit": logit, "steps": steps})
    scorer, network, _ = learn_network(ratios, defaults, replace(plan, genetic=None))
    return Learnt(scorer, {"network": network})


def screened_for(
    name: str, ratios: Ratios, screening: tuple[ScreenedRatio, ...], plan: Plan
) -> Ratios:
    """The ratios that a part is offered. None gets one that contradicts its sign.

    Only the logit, which is linear, is held to the t-test. The scorecard tests its bins instead,
    and the other two take all ratios, since some matter only together.
    """
    agreeing = (each for each in screening if not each.t * plan.signs.get(each.name, 0) < 0)
    return ratios.named([each.name for each in agreeing if each.kept or name != LOGIT])


def finish(name: str, learnt: Learnt, training: TrainingFirms) -> CandidateBuild:
    """Grade a candidate on the training firms, and measure it on them and on the held-out ones."""
    model = training.graded(learnt.scorer, faithful=True)
    return CandidateBuild(
        model, {name: training.assess(model)}, training.threshold, **learnt.record
    )


def build_candidate(
    name: str, ratios: Ratios, defaults: Floats, recipe: Recipe, apart: Bools | None = None
) -> CandidateBuild:
    """One of the `PARTS` from start to finish, with the plan's share of the firms held out."""
    training = TrainingFirms(ratios, defaults, recipe.plan, apart)
    return finish(name, learn(name, training.ratios, training.defaults, recipe), training)

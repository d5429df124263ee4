"""The scorecard: a logit on weights of evidence, and its points."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import NoSolutionError
from ratingdesk_engine.grading.building import Plan, select_logit
from ratingdesk_engine.grading.logit import LogitFit
from ratingdesk_engine.grading.sample import Ratios
from ratingdesk_engine.grading.stepwise import Step
from ratingdesk_engine.messages import say
from ratingdesk_engine.scoring.binning import BinnedRatio, BinOptions, bin_ratio
from ratingdesk_engine.scoring.bins import BinTable
from ratingdesk_engine.threads import map_in_threads

_FIRMS_FOR_THREADS = 10_000


@dataclass(frozen=True)
class Scaling:
    """The scale of a scorecard's points.

    A firm has `base_points` at odds of `base_odds` goods to one bad, and `pdo` more at twice those.
    """

    base_points: float = 600.0
    base_odds: float = 50.0
    pdo: float = 20.0

    @property
    def factor(self) -> float:
        return self.pdo / float(np.log(2))

    @property
    def offset(self) -> float:
        return self.base_points - self.factor * float(np.log(self.base_odds))

    def points(self, log_odds: Floats) -> Floats:
        """The total points at these log-odds of default."""
        return self.offset - self.factor * log_odds

    def bin_points(self, table: BinTable, shift: float = 0.0) -> list[Floats]:
        """The points of each bin of each ratio. The k ratios share the intercept and the offset:

        points = offset/k − factor·(β·WoE + intercept/k)
        """
        base = (self.offset - self.factor * (table.intercept + shift)) / len(table.bins)
        return [base - self.factor * effects for effects in table.effects]


@dataclass(frozen=True)
class ScorecardOptions:
    binning: BinOptions = field(default_factory=BinOptions)
    by_ratio: Mapping[str, BinOptions] = field(default_factory=dict)
    """In place of `binning`, for the ratios whose trend, cuts or groups the analyst has set."""
    min_iv: float = 0.02
    scaling: Scaling = field(default_factory=Scaling)


@dataclass(frozen=True)
class ScorecardFit:
    table: BinTable
    binned: Mapping[str, BinnedRatio]
    """All ratios that were offered, by name."""
    verdicts: Mapping[str, str]
    """Why each of them is in the scorecard, or is not."""
    logit: LogitFit
    steps: tuple[Step, ...]


def bin_ratios(
    ratios: Ratios, defaults: Floats, signs: Mapping[str, int], options: ScorecardOptions
) -> dict[str, BinnedRatio]:
    """The optimal bins of every ratio. A sign of 1 asks for a rising default rate, −1 a falling one."""

    def of_one(name: str) -> BinnedRatio:
        own = options.by_ratio.get(name, options.binning)
        if signs.get(name):
            own = replace(own, trend="rising" if signs[name] > 0 else "falling")
        return bin_ratio(ratios, name, defaults, own)

    # With few firms the work is mostly Python's, which threads cannot share.
    spread = map_in_threads if len(defaults) > _FIRMS_FOR_THREADS else map
    return dict(zip(ratios.names, spread(of_one, ratios.names), strict=True))


def evidence_terms(
    binned: Mapping[str, BinnedRatio], names: tuple[str, ...], ratios: Ratios
) -> Ratios:
    """These ratios with each value replaced by the weight of evidence of its bin."""
    evidence = np.empty((len(names), ratios.values.shape[1]))
    for row, name in zip(evidence, names, strict=True):
        row[:] = binned[name].woe[binned[name].bins.assign(ratios)]
    return Ratios(names, evidence, weights=ratios.weights)


def fit_scorecard(
    ratios: Ratios, defaults: Floats, plan: Plan, options: ScorecardOptions
) -> ScorecardFit:
    """Bin every ratio, and fit logit(PD) = intercept + Σ β·WoE on those that tell something.

    A ratio is offered to the logit if it passes the plan's screening level and reaches `min_iv`.
    The sign rule is that every β is negative, so that a safer bin never costs points.
    """
    binned = bin_ratios(ratios, defaults, plan.binding_signs, options)
    verdicts = {name: _objection(each, plan, options) for name, each in binned.items()}
    offered = tuple(name for name, objection in verdicts.items() if not objection)
    sign_rule = replace(plan, signs=dict.fromkeys(offered, -1), enforce_signs=True)
    fit, steps = select_logit(evidence_terms(binned, offered, ratios), defaults, sign_rule)
    if not fit.logit.terms:
        raise NoSolutionError(say("grading.empty_scorecard"))
    verdicts |= dict.fromkeys(offered, say("grading.scorecard.adds_nothing"))
    verdicts |= dict.fromkeys(fit.logit.terms, say("grading.scorecard.entered"))
    intercept, *slopes = fit.logit.estimates
    chosen = [binned[name] for name in fit.logit.terms]
    effects = tuple(slope * each.woe for slope, each in zip(slopes, chosen, strict=True))
    table = BinTable(float(intercept), tuple(each.bins for each in chosen), effects)
    return ScorecardFit(table, binned, verdicts, fit, steps)


def _objection(ratio: BinnedRatio, plan: Plan, options: ScorecardOptions) -> str:
    wanted = {1: "rising", -1: "falling"}.get(plan.binding_signs.get(ratio.bins.name, 0))
    if wanted and ratio.shape not in (wanted, "flat"):
        return say(f"grading.scorecard.not_{wanted}")
    if not ratio.p_value <= plan.screening:
        return say("grading.scorecard.not_significant", percent=100 * plan.screening)
    if not ratio.information.sum() >= max(options.min_iv, 1e-12):
        return say("grading.scorecard.low_information", least=options.min_iv)
    return ""

"""The errors and the cost of rejecting every obligor at a cut-off or riskier.

As in Park & Hong (2008), eqs. 2.4 and 2.5, a type I error accepts a bad and a type II error
rejects a good.
"""

from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.checks import check_finite, check_fraction, check_probabilities
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.curves import POINTS, from_riskiest, thinned
from ratingdesk_engine.validation.tally import ScoreTally

_ROUNDING = 1e-12
_MAX_COST = 1e100


@dataclass(frozen=True)
class Costs:
    """The cost of one error of each type, and the bad rate if it is not the sample's."""

    type1: float = 1.0
    type2: float = 1.0
    bad_rate: float | None = None

    def __post_init__(self) -> None:
        for name, cost in (("type1_cost", self.type1), ("type2_cost", self.type2)):
            if not 0 < cost < _MAX_COST:
                raise InputError(say("validation.cost_not_positive", name=name, cost=cost))
        if self.bad_rate is not None:
            check_fraction("bad_rate", self.bad_rate)


@dataclass(frozen=True)
class Confusion:
    """The four counts at each cut-off. An infinite cut-off rejects nobody."""

    cutoffs: Floats
    bads_rejected: Floats
    bads_accepted: Floats
    goods_rejected: Floats
    goods_accepted: Floats

    @property
    def type1(self) -> Floats:
        return self.bads_accepted / (self.bads_accepted + self.bads_rejected)

    @property
    def type2(self) -> Floats:
        return self.goods_rejected / (self.goods_accepted + self.goods_rejected)

    def expected_cost(self, costs: Costs) -> Floats:
        """p·C₁·type I + (1 − p)·C₂·type II, for each obligor."""
        bads = self.bads_accepted + self.bads_rejected
        p = costs.bad_rate or bads / (bads + self.goods_accepted + self.goods_rejected)
        return p * costs.type1 * self.type1 + (1 - p) * costs.type2 * self.type2


def confusion_at(tally: ScoreTally, cutoffs: Floats) -> Confusion:
    """The counts at cut-offs of the caller's choice, which need not be scores in the sample."""
    check_finite("cutoffs", cutoffs)
    return _confusion(tally, cutoffs)


def confusion_table(tally: ScoreTally, costs: Costs, points: int = POINTS) -> Confusion:
    """The counts at about `points` cut-offs from rejecting nobody to all, the cheapest among them."""
    curve = from_riskiest(tally)
    keep = np.flatnonzero(curve.score == _cheapest(tally, costs))
    return _confusion(tally, np.append(np.inf, thinned(curve, points, keep).score))


def cutoff_for_type1(tally: ScoreTally, type1: float) -> float:
    """The cut-off that rejects fewest while accepting no more than `type1` of the bads."""
    check_probabilities("type1", np.array([type1]))
    curve = from_riskiest(tally)
    return float(curve.score[np.argmax(1 - curve.bad_shares <= type1 + _ROUNDING)])


def cheapest_cutoff(tally: ScoreTally, costs: Costs) -> float:
    """The cut-off with the lowest expected cost; of several, the one that rejects fewest.

    It is undefined if rejecting nobody is cheapest.
    """
    cutoff = _cheapest(tally, costs)
    if cutoff == np.inf:
        raise UndefinedError(say("validation.no_cheaper_cutoff"))
    return cutoff


def _cheapest(tally: ScoreTally, costs: Costs) -> float:
    every = _confusion(tally, np.append(np.inf, tally.score[::-1]))
    cost = every.expected_cost(costs)
    return float(every.cutoffs[np.argmax(cost <= cost.min() * (1 + _ROUNDING))])


def _confusion(tally: ScoreTally, cutoffs: Floats) -> Confusion:
    accepted = np.searchsorted(tally.score, cutoffs)
    goods, bads = (np.append(0.0, np.cumsum(counts)) for counts in (tally.goods, tally.bads))
    return Confusion(
        cutoffs,
        bads[-1] - bads[accepted],
        bads[accepted],
        goods[-1] - goods[accepted],
        goods[accepted],
    )

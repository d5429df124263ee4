"""Judging a K-S statistic: by the classical test, and against Park & Hong's criterion."""

import bisect
import math
from dataclasses import dataclass

from scipy.special import kolmogi, kolmogorov

from ratingdesk_engine.checks import check_fraction
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.significance import HypothesisTest
from ratingdesk_engine.validation.park_hong import RUNS, SEED, simulate_criterion


@dataclass(frozen=True)
class KsJudgement:
    """A test that the model passes when its K-S exceeds `critical`."""

    test: HypothesisTest
    critical: float


def classical_ks_test(ks: float, goods: int, bads: int, confidence: float) -> KsJudgement:
    """The two-sided large-sample K-S test of n goods against m bads.

    Its critical value is c·√((n + m)/nm), with c from Kolmogorov's distribution. With tied scores
    it is conservative.
    """
    check_fraction("confidence", confidence)
    spread = math.sqrt((goods + bads) / (goods * bads))
    test = HypothesisTest(
        "Classical K-S",
        say("validation.null.same_distribution"),
        ks,
        float(kolmogorov(ks / spread)),
        say("validation.basis.classical_ks"),
        if_kept="Fail",
        if_rejected="Pass",
    )
    return KsJudgement(test, float(kolmogi(1 - confidence)) * spread)


def park_hong_test(
    ks: float,
    goods: int,
    bads: int,
    type2: float,
    confidence: float,
    runs: int = RUNS,
    seed: int = SEED,
) -> KsJudgement:
    """Park & Hong's (2008) test that `ks` beats simulated models with a type II error up to
    `type2`.
    """
    criterion = simulate_criterion(goods + bads, bads / (goods + bads), type2, runs, seed)
    test = HypothesisTest(
        "Park & Hong",
        say("validation.null.park_hong", percent=type2 * 100),
        ks,
        criterion.p_value(ks),
        say("validation.basis.park_hong", runs=runs, seed=seed),
        if_kept="Fail",
        if_rejected="Pass",
    )
    return KsJudgement(test, criterion.critical(confidence))


def smallest_passing_type2(
    ks: float, goods: int, bads: int, confidence: float, runs: int = RUNS, seed: int = SEED
) -> float:
    """The smallest type II error, in whole percent, at which Park & Hong's test is passed.

    The criterion falls as the type II error rises, so this is a bisection.
    """

    def passes(percent: int) -> bool:
        judged = park_hong_test(ks, goods, bads, percent / 100, confidence, runs, seed)
        return judged.test.rejects(confidence)

    percents = range(1, 100)
    place = bisect.bisect_left(percents, True, key=passes)
    if place == len(percents):
        raise UndefinedError(say("validation.fails_every_type2", ks=ks))
    return percents[place] / 100

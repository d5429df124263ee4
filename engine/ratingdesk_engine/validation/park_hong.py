"""Park & Hong's (2008) simulated criterion for K-S, at any sample size, bad rate and type II error.

Their models put the bads at random among the riskiest share r of the obligors, for r = 10%, 20%,
..., 70%. The criterion for a type II error x is a percentile of K-S among the runs whose type II
error, at the cut-off that catches 95% of the bads, falls in (x − 10%, x].

Only the number of goods riskier than each bad matters. Between two bads where it is known, it is
beta-binomial, so a run draws it by bisection and only where the maximum can still lie. That is
exact, and costs about log(n) draws rather than n.
"""

import math
from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.checks import check_between, check_fraction
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.jit import kernel
from ratingdesk_engine.messages import say

RUNS = 10_000
SEED = 2008

MAX_OBLIGORS = 100_000_000
MAX_TYPE2 = 0.99
MIN_RUNS, MAX_RUNS = 100, 100_000
_MIN_RUNS_IN_BAND = 20
_BAND = 0.1
_ROUNDING = 1e-12
_STACK = 64  # bisection holds at most one waiting stretch for each halving of the bads


@dataclass(frozen=True)
class Criterion:
    """The K-S statistics, ascending, of the simulated models in one band of type II error."""

    statistics: Floats

    @property
    def mean(self) -> float:
        return float(self.statistics.mean())

    def p_value(self, ks: float) -> float:
        """The share of simulated models that do at least as well as `ks`."""
        return float(np.mean(self.statistics >= ks))

    def critical(self, confidence: float) -> float:
        """The percentile that K-S must exceed: exactly then is its p-value below 1 − confidence."""
        check_fraction("confidence", confidence)
        size = len(self.statistics)
        tail = np.searchsorted(np.arange(size + 1) / size, 1.0 - confidence)
        return float(self.statistics[size - tail])


def simulate_criterion(
    n: int, bad_rate: float, type2: float, runs: int = RUNS, seed: int = SEED
) -> Criterion:
    """Simulate `runs` samples of `n` obligors for each model, and keep those in the band."""
    bads = _checked_bads(n, bad_rate)
    _check_settings(type2, runs, seed)
    caught = math.ceil(bads * 19 / 20)
    # The lowest band includes a type II error of 0.
    lowest = type2 - _BAND + _ROUNDING if type2 > _BAND + _ROUNDING else -1.0

    def simulate(number: int, risky_share: float) -> Floats:
        rng = np.random.default_rng([seed, number])
        mixed_goods = np.maximum(rng.binomial(n, risky_share, runs) - bads, 0)
        rejected = rng.binomial(mixed_goods, rng.beta(caught, bads + 1 - caught, runs))
        errors = rejected / (n - bads)
        in_band = (errors > lowest) & (errors <= type2 + _ROUNDING)
        known = np.column_stack([rejected[in_band], mixed_goods[in_band]]).astype(np.float64)
        statistics = np.empty(len(known))
        _draw_ks(rng, float(bads), float(n - bads), float(caught), known, statistics)
        return statistics

    models = enumerate(risky_shares(bad_rate, type2))
    statistics = np.sort(np.concatenate([simulate(*model) for model in models]))
    if len(statistics) < _MIN_RUNS_IN_BAND:
        raise UndefinedError(
            say(
                "validation.too_few_simulated",
                goods=n - bads,
                bads=bads,
                samples=len(statistics),
                type2=type2,
            )
        )
    return Criterion(statistics)


def risky_shares(bad_rate: float, type2: float) -> list[float]:
    """The shares r of the models to simulate: the paper's, wherever the paper has any.

    Its fixed r = 10%, ..., 70% leave bands empty at other type II errors and at bad rates above
    5%. So the steps of 10% are laid through `type2`, and above 5% they are stretched to mix the
    same share of the goods among the bads as they do at 5%.
    """
    as_if = min(bad_rate, 0.05, type2 / 2)
    top = min(max(0.7, type2 + _BAND), MAX_TYPE2) + _ROUNDING
    steps = (type2 + _BAND * step for step in range(-9, 10))
    return [
        bad_rate + (1 - bad_rate) * (step - as_if) / (1 - as_if)
        for step in steps
        if as_if < step <= top
    ]


@kernel
def _draw_ks(
    rng: np.random.Generator, bads: float, goods: float, caught: float, known: Floats, out: Floats
) -> None:
    # A stretch is (bad, goods riskier than it) at each of its ends. Bads 0 and bads + 1 stand for
    # the ends of the mixed zone. Gaps are scaled by bads * goods, which keeps them whole.
    stack = np.empty((_STACK, 4))
    for run in range(len(out)):
        rejected, mixed = known[run]
        best = _gap_at(caught, rejected, bads, goods)
        stack[0] = 0.0, 0.0, caught, rejected
        stack[1] = caught, rejected, bads + 1, mixed
        waiting = 2
        while waiting:
            waiting -= 1
            first, first_goods, last, last_goods = stack[waiting]
            bound = max((last - 1) * goods - first_goods * bads, last_goods * bads - first * goods)
            if last - first < 2 or bound <= best:
                continue
            middle = (first + last) // 2
            share = rng.beta(middle - first, last - middle)
            middle_goods = first_goods + rng.binomial(int(last_goods - first_goods), share)
            best = max(best, _gap_at(middle, middle_goods, bads, goods))
            stack[waiting] = first, first_goods, middle, middle_goods
            stack[waiting + 1] = middle, middle_goods, last, last_goods
            waiting += 2
        out[run] = best / (bads * goods)


@kernel
def _gap_at(bad: float, riskier_goods: float, bads: float, goods: float) -> float:
    """The wider of the gaps just before and just after a bad."""
    after = bad * goods - riskier_goods * bads
    return max(after, goods - after)


def _checked_bads(n: int, bad_rate: float) -> int:
    if not 2 <= n <= MAX_OBLIGORS:
        raise InputError(say("validation.sample_size_out_of_range", n=n, most=MAX_OBLIGORS))
    check_fraction("bad_rate", bad_rate)
    bads = math.floor(n * bad_rate + 0.5)
    if not 0 < bads < n:
        raise UndefinedError(
            say("validation.needs_goods_and_bads", bad_rate=bad_rate, n=n, bads=bads)
        )
    return bads


def _check_settings(type2: float, runs: int, seed: int) -> None:
    if not 0 < type2 <= MAX_TYPE2:
        raise InputError(say("validation.type2_out_of_range", type2=type2, most=MAX_TYPE2))
    check_between("runs", runs, MIN_RUNS, MAX_RUNS)
    if seed < 0:
        raise InputError(say("validation.negative_seed", seed=seed))

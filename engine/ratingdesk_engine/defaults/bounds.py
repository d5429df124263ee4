"""Confidence bounds for average cumulative default rates.

An obligor sits in many pools, so its one default is counted many times, and Greenwood's formula is
far too narrow. To first order the error of −log(1 − C(T)) is a sum of terms

    (d − m(t)·r) / (R(t)·(1 − m(t)))

over pools, obligors and years of life t ≤ T, where d is 1 for a default, r is the part of the
obligor at risk, and R(t) is the sum of r. The terms of one obligor are added before they are
squared, which allows for the overlap. Adding those of one calendar year allows for the cycle too.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.checks import check_fraction
from ratingdesk_engine.defaults.long_run import autocorrelation_of, mean_correlation
from ratingdesk_engine.defaults.pools import Pools, Treatment, rate
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.jit import kernel
from ratingdesk_engine.migration.estimate import clopper_pearson


@dataclass(frozen=True)
class CumulativeBounds:
    """By grade and year of life; NaN where the rate is."""

    lower: Floats
    upper: Floats
    effective_obligors: Floats
    """The number of independent obligors that would give a rate as precise."""


def cumulative_bounds(pools: Pools, confidence: float, cycle: bool = False) -> CumulativeBounds:
    """Two-sided Clopper-Pearson bounds on the effective sample size C(1 − C) / variance.

    With `cycle`, what the variance by calendar year has beyond that by obligor is added, enlarged
    for bad years coming in runs. A rate of 0 or 1 shows no variance; it gets those at risk in its
    last year, divided by the number of pools that can share a calendar year.
    """
    check_fraction("confidence", confidence)
    tail, spells = (1.0 - confidence) / 2.0, pools.spells
    rates, marginal = pools.cumulative, np.nan_to_num(pools.marginal)
    at_risk = pools.at_risk.sum(axis=0)
    weights = np.nan_to_num(rate(np.ones_like(at_risk), at_risk * (1.0 - marginal)))

    variance = np.zeros_like(marginal)
    order = np.argsort(spells.grades, kind="stable")
    leaves = spells.defaults if pools.treatment is Treatment.STAY else spells.leaves
    columns = (spells.obligors, spells.grades, spells.first, spells.stop, spells.defaults, leaves)
    _add_squares_by_obligor(
        np.column_stack(columns)[order], spells.periods, 1.0 - pools.treatment.share_removed,
        marginal, weights, variance,
    )  # fmt: skip
    if cycle:
        beyond = _variance_by_year(pools, marginal, weights, tail) - variance
        variance += beyond.clip(0.0) * _effect_of_runs(pools, marginal)

    overlap = np.minimum(np.arange(1, rates.shape[1] + 1), (pools.at_risk > 0.0).sum(axis=0))
    unvaried = np.maximum(np.nan_to_num(rate(at_risk, overlap.astype(np.float64))), 1.0)
    matched = np.minimum(rate(rates, (1.0 - rates) * variance), pools.entering.sum(axis=0)[:, :1])
    trials = np.where((rates > 0.0) & (rates < 1.0), matched, unvaried)
    trials[np.isnan(rates)] = np.nan
    return CumulativeBounds(*clopper_pearson(rates, trials, tail), trials)


def _variance_by_year(pools: Pools, marginal: Floats, weights: Floats, tail: float) -> Floats:
    """The variance of the cumulative rates, with each calendar year as one observation.

    Widened from the normal to Student's quantile, as it rests on few years.
    """
    terms = (pools.defaults - marginal * pools.at_risk) * weights
    periods = len(terms)
    by_year = np.zeros_like(terms)
    for age in range(min(terms.shape[2], periods)):
        by_year[age:, :, age] = terms[: periods - age, :, age]
    freedom = max(periods - 1, 1)
    widening = periods / freedom * (stdtrit(freedom, tail) / ndtri(tail)) ** 2
    return widening * (by_year.cumsum(axis=2) ** 2).sum(axis=0)


def _effect_of_runs(pools: Pools, marginal: Floats) -> float:
    """How much the variance of a mean of years exceeds its usual estimate, under autocorrelation."""
    years = np.arange(pools.spells.periods)
    severity = rate(pools.defaults[:, :, 0].sum(axis=1), pools.at_risk[:, :, 0] @ marginal[:, 0])
    try:
        shared = mean_correlation(years, autocorrelation_of(years, np.sqrt(severity)))
    except UndefinedError:
        return 1.0
    return (len(years) - 1) * shared / (1.0 - shared)


@kernel
def _add_squares_by_obligor(
    spells: Ints, periods: int, share_kept: float, marginal: Floats, weights: Floats, sums: Floats
) -> None:
    years = marginal.shape[1]
    terms = np.zeros(years)
    for row in range(len(spells)):
        obligor, grade, first, stop, default, leave = spells[row]
        for pool in range(first, stop):
            for age in range(min(years, min(default, leave, periods - 1) - pool + 1)):
                at_risk = share_kept if pool + age == leave < default else 1.0
                observed = 1.0 if pool + age == default else 0.0
                terms[age] += (observed - marginal[grade, age] * at_risk) * weights[grade, age]
        if row + 1 == len(spells) or spells[row + 1, 0] != obligor or spells[row + 1, 1] != grade:
            total = 0.0
            for age in range(years):
                total += terms[age]
                sums[grade, age] += total * total
                terms[age] = 0.0

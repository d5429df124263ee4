"""Between grades and PDs: counts and PDs by grade, master scales, and shifts to a population."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.checks import check_fraction
from ratingdesk_engine.errors import InputError, NoSolutionError
from ratingdesk_engine.grading.cutoffs import rounding_room
from ratingdesk_engine.messages import say

MASTER_SCALE = np.array([0, 0.0005, 0.005, 0.0125, 0.02, 0.032, 0.059, 0.1, 0.5, 1])
"""The PD at which each of ten grades starts: Shin & Hong's Table 2."""


@dataclass(frozen=True)
class GradeCounts:
    """Obligors and defaults by grade, best first, or by pair of grades."""

    obligors: Floats
    defaults: Floats

    @property
    def shares(self) -> Floats:
        return self.obligors / self.obligors.sum()

    @property
    def default_rates(self) -> Floats:
        """The default rate of each grade, which is NaN for an empty one."""
        return self.defaults / np.where(self.obligors > 0, self.obligors, np.nan)


def count_by_grade(
    grades: Ints, defaults: Floats, count: int, obligors: Floats | None = None
) -> GradeCounts:
    """Grades run from 1 to `count`. Without `obligors` each row is one firm."""
    sums = (np.bincount(grades - 1, weights, count) for weights in (obligors, defaults))
    return GradeCounts(*(each.astype(np.float64) for each in sums))


def smoothed_pds(counts: GradeCounts) -> Floats:
    """(defaults + ½) / (obligors + 1) by grade: near the default rate, but never 0 or 1.

    Among the best grades without a default, each also counts the obligors of the worse ones, as it
    is no riskier than they are; likewise among the worst grades without a healthy firm. Grades
    whose PDs would still fall are pooled.
    """
    obligors, defaults = counts.obligors.copy(), counts.defaults.copy()
    clean = np.cumsum(defaults) == 0
    lost = np.cumsum((obligors - defaults)[::-1])[::-1] == 0
    obligors[clean] = np.cumsum(obligors[clean][::-1])[::-1]
    obligors[lost] = defaults[lost] = np.cumsum(obligors[lost])
    pools: list[Floats] = []  # defaults, obligors and the number of grades pooled
    for pool in np.column_stack([defaults + 0.5, obligors + 1, np.ones(len(obligors))]):
        while pools and pools[-1][0] / pools[-1][1] > pool[0] / pool[1]:
            pool = pool + pools.pop()
        pools.append(pool)
    return np.concatenate([np.full(int(size), bad / firms) for bad, firms, size in pools])


def master_scale_grades(pds: Floats, starts: Floats = MASTER_SCALE) -> Ints:
    """The grade, from 1, whose range holds each PD. A range includes the PD at which it starts."""
    return np.searchsorted(highest_pds(starts), pds).astype(np.int64) + 1


def highest_pds(starts: Floats) -> Floats:
    """The highest PD of each grade but the last, from the PD at which each grade starts."""
    if starts[0] != 0 or starts[-1] > 1 or (np.diff(starts) <= 0).any():
        raise InputError(say("grading.invalid_master_scale"))
    # Only a PD of exactly 1 is a default; one that is merely close is not.
    reached = np.where(starts < 1, starts - rounding_room(starts), 1.0)
    return np.nextafter(reached[1:], 0)


def prior_shift(sample_rate: float, population_rate: float) -> float:
    """What Bayes' rule adds to the log-odds when defaults were over- or under-sampled."""
    check_fraction("sample_rate", sample_rate)
    check_fraction("population_rate", population_rate)
    return float(logit(population_rate) - logit(sample_rate))


def sampling_shifts(rows: GradeCounts, weighted: GradeCounts) -> Floats:
    """For each grade, what to add to a population's log-odds to get those of the sample's rows.

    It is the log of the mean weight of a healthy firm over that of a default. A grade that lacks
    one of the two takes its mean weight over all grades. Without weights the shifts are 0.
    """

    def mean_weights(counts: Floats, sums: Floats) -> Floats:
        return np.where(counts > 0, sums / np.maximum(counts, 1), sums.sum() / counts.sum())

    healthy = mean_weights(rows.obligors - rows.defaults, weighted.obligors - weighted.defaults)
    return np.log(
        np.maximum(healthy, 1e-300)
        / np.maximum(mean_weights(rows.defaults, weighted.defaults), 1e-300)
    )


def mean_shift(pds: Floats, population_rate: float, weights: Floats | None = None) -> float:
    """What to add to the log-odds so that the (weighted) mean of these PDs is `population_rate`."""
    from scipy.optimize import brentq

    check_fraction("population_rate", population_rate)
    lowest, highest = float((pds == 1).mean()), float((pds > 0).mean())
    if not lowest < population_rate < highest:
        raise NoSolutionError(
            say(
                "grading.rate_out_of_reach",
                lowest=lowest,
                highest=highest,
                population_rate=population_rate,
            )
        )
    log_odds = logit(pds)

    def excess(shift: float) -> float:
        return float(np.average(expit(log_odds + shift), weights=weights)) - population_rate

    return float(brentq(excess, -1500, 1500))


def shift_pds(pds: Floats, shift: float | Floats) -> Floats:
    """Add `shift` to the log-odds. Order is kept, and so are PDs of 0 and 1."""
    return expit(logit(pds) + shift)

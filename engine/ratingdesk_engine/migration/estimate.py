"""What an estimator returns, and confidence bounds for its cells."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.checks import check_fraction
from ratingdesk_engine.migration.matrix import drop_withdrawn, row_shares


@dataclass(frozen=True)
class Estimate:
    """A transition matrix with the evidence behind it."""

    rates: Floats
    counts: Floats
    """Obligors by start and end of period, or for the continuous-time methods the moves seen."""
    exposure: Floats
    """By grade: the obligors counted, or for the continuous-time methods their years at risk."""
    sample_sizes: Callable[[], Floats]
    """By cell: the number of independent trials that would be as precise. Costly, so on demand."""

    def bounds(self, confidence: float) -> tuple[Floats, Floats]:
        """Two-sided Clopper-Pearson bounds, each cell by itself, on its effective sample size.

        With x = n p they are Beta(α/2; x, n - x + 1) and Beta(1 - α/2; x + 1, n - x), so a move
        that nobody made still has an upper bound above 0.
        """
        check_fraction("confidence", confidence)
        return clopper_pearson(self.rates, self.sample_sizes(), (1.0 - confidence) / 2.0)


def clopper_pearson(rates: Floats, trials: Floats, tail: float) -> tuple[Floats, Floats]:
    """The lower and upper bounds of rates, with a chance of `tail` beyond each."""
    hits, misses = trials * rates, trials * (1.0 - rates)
    lower = np.where(hits <= 0.0, 0.0, betaincinv(hits, misses + 1.0, tail))
    return lower, np.where(misses <= 0.0, 1.0, betaincinv(hits + 1.0, misses, 1.0 - tail))


def from_counts(counts: Floats, keep_withdrawn: bool, overlap: int = 1) -> Estimate:
    """The matrix N_ij / N_i, from K by K + 2 counts of obligors at the start and end of a period.

    Where `overlap` periods share a day, one move is counted up to that many times. The variance
    grows by at most that factor, so the sample size is divided by it.
    """
    if not keep_withdrawn:
        counts = drop_withdrawn(counts)
    obligors = counts.sum(axis=1)
    return Estimate(row_shares(counts), counts, obligors, lambda: obligors[:, None] / overlap)


def effective_sizes(
    rates: Floats, variances: Floats, moves: Floats, periods_at_risk: Floats
) -> Floats:
    """The number of independent trials that would estimate each rate as precisely: p (1 - p) /
    variance.

    `rates`, `variances`, `moves` and the result are K by K + 2, and `periods_at_risk` has the
    obligor-periods observed in each grade. A rate without variance gets that number. The
    variance knows only the moves that were seen, and a direct move that nobody made could still
    happen, so its rate gets no more trials than were observed.
    """
    varies = (variances > 0.0) & (rates > 1e-14) & (rates < 1.0 - 1e-14)
    observed = periods_at_risk[:, None]
    matched = np.where(varies, rates * (1.0 - rates) / np.where(varies, variances, 1.0), observed)
    seen = (moves > 0.0) | (np.eye(*moves.shape) > 0.0)
    return np.where(seen, matched, np.minimum(matched, observed))

"""Measures of how far apart the scores of goods and bads lie, beside K-S and AUROC."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import rel_entr

from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.bands import band_ends, sum_in_bands
from ratingdesk_engine.validation.psi import FLOOR, population_shift
from ratingdesk_engine.validation.tally import ScoreTally


@dataclass(frozen=True)
class Divergence:
    """Two measures of divergence, with b and g the shares of bads and goods in each band."""

    information_value: float
    """Σ (b − g)·ln(b/g)."""
    kullback_leibler: float
    """Σ b·ln(b/g)."""
    bands: int
    without_goods: int
    without_bads: int


def mean_difference(tally: ScoreTally) -> float:
    """(mean of bads − mean of goods)/pooled sample standard deviation (Park & Hong, eq. 1.1)."""
    if np.count_nonzero(tally.goods) == np.count_nonzero(tally.bads) == 1:
        raise UndefinedError(say("validation.score_does_not_vary"))
    score = tally.score / np.abs(tally.score).max()  # squares of any unit stay in range
    good_mean = np.average(score, weights=tally.goods)
    bad_mean = np.average(score, weights=tally.bads)
    squares = tally.goods * (score - good_mean) ** 2 + tally.bads * (score - bad_mean) ** 2
    freedom = tally.goods.sum() + tally.bads.sum() - 2
    return float((bad_mean - good_mean) / math.sqrt(squares.sum() / freedom))


def goods_safer_than_median_bad(tally: ScoreTally) -> float:
    """The share of goods that are safer than the median bad, known as 1 − PH. Ties count half."""
    bads = np.cumsum(tally.bads)
    low, high = (
        tally.score[np.searchsorted(bads, bads[-1] / 2, side)] for side in ("left", "right")
    )
    median = low / 2 + high / 2
    # Halving rounds, and a midpoint such as that of 0.1 and 0.2 must still tie with 0.15.
    tied = np.abs(tally.score - median) <= (0 if low == high else 2 * np.spacing(abs(median)))
    safer = tally.goods[(tally.score < median) & ~tied].sum()
    return float((safer + tally.goods[tied].sum() / 2) / tally.goods.sum())


def divergence(tally: ScoreTally, bins: int | None = None) -> Divergence:
    """The information value and Kullback-Leibler divergence over the bands of `band_ends`.

    A share of 0 that would make a sum infinite becomes FLOOR.
    """
    ends = band_ends(tally.goods + tally.bads, bins)
    shift = population_shift(sum_in_bands(tally.goods, ends), sum_in_bands(tally.bads, ends))
    goods, bads = shift.base, shift.current
    entropy = float(rel_entr(bads, np.where(goods == 0, FLOOR, goods)).sum())
    return Divergence(shift.index, entropy, len(ends), int(sum(goods == 0)), int(sum(bads == 0)))

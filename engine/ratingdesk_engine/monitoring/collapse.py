"""Whether the latest year's AUROC has fallen below that of the years before.

A default's placement is the share of its own year's survivors that are ranked safer, ties counting
half. A year's AUROC is the mean placement of its defaults. If nothing has changed, the latest
year's defaults are a random draw from the defaults of all years, which gives a permutation test.
DeLong's test would take the spread from the latest year alone, which a few defaults cannot give.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincc, ndtr

from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.tally import Tally, shares_below

_NO_SPREAD = 1e-18
_SYMMETRIC = 1e-3


@dataclass(frozen=True)
class Fall:
    earlier: float
    """The AUROCs of the earlier years, averaged with their defaults as weights."""
    latest: float
    p_value: float


def auroc_fall(earlier: Sequence[Tally], latest: Tally) -> Fall:
    """The one-sided test that AUROC has fallen, from a tally for each year.

    The permutation distribution is taken as the gamma distribution (Pearson's type III) with its
    exact variance and skewness. The survivors' share of DeLong's variance is added.
    """
    years = [*earlier, latest]
    bads = np.concatenate([year.bads for year in years])
    placements = np.concatenate([shares_below(year.goods) for year in years])
    total, drawn = float(bads.sum()), float(latest.bads.sum())
    if total - drawn < 2:
        raise UndefinedError(say("validation.too_few_earlier_defaults"))
    mean = float(bads @ placements) / total
    area = float(latest.bads @ shares_below(latest.goods)) / drawn
    second, third = (float(bads @ (placements - mean) ** power) / total for power in (2, 3))
    undrawn = (total - drawn) / (total - 1)
    # A year's AUROC counts in the difference, area − mean, with this weight.
    weights = [(year is latest) - float(year.bads.sum()) / total for year in years]
    variance = second / drawn * undrawn + sum(
        weight**2 * _survivors_variance(year) for weight, year in zip(weights, years, strict=True)
    )
    p_value = 1.0
    if variance > _NO_SPREAD:
        skewness = third / drawn**2 * undrawn * (total - 2 * drawn) / (total - 2) / variance**1.5
        p_value = _skewed_cdf((area - mean) / math.sqrt(variance), skewness)
    return Fall((mean * total - area * drawn) / (total - drawn), area, p_value)


def _survivors_variance(year: Tally) -> float:
    placements, goods = shares_below(year.bads), year.goods.sum()
    return float(year.goods @ (placements - year.goods @ placements / goods) ** 2 / goods**2)


def _skewed_cdf(z: float, skewness: float) -> float:
    if abs(skewness) < _SYMMETRIC:
        return float(ndtr(z))
    shape = 4 / skewness**2
    return float((gammainc if skewness > 0 else gammaincc)(shape, max(shape + 2 * z / skewness, 0)))

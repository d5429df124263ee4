"""DeLong's variance of AUROC, and the interval and tests that rest on it.

An obligor's placement is the share of the other outcome's obligors against which it is ranked the
right way, ties counting half. AUROC is the mean placement of either outcome, and its variance is
var(bads' placements)/bads + var(goods' placements)/goods, with sample variances.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.checks import check_fraction, check_probabilities
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.significance import HypothesisTest
from ratingdesk_engine.validation.auroc import auroc_of
from ratingdesk_engine.validation.tally import Tally, shares_below, tally_by_score

_NO_SPREAD = 1e-13


@dataclass(frozen=True)
class AurocComparison:
    """Two AUROCs, the standard error of their difference, and the test on it."""

    first: float
    second: float
    standard_error: float
    test: HypothesisTest


def auroc_standard_error(tally: Tally) -> float:
    """DeLong's standard error of a tally's AUROC.

    It is undefined with a single good or bad, and where every placement is the same.
    """
    error = _standard_error(tally, *_placements(tally))
    if error < _NO_SPREAD:
        raise UndefinedError(say("validation.auroc_without_spread"))
    return error


def auroc_interval(tally: Tally, confidence: float) -> tuple[float, float]:
    """The two-sided interval AUROC ± z·s with DeLong's standard error s, cut off at 0 and 1."""
    check_fraction("confidence", confidence)
    area = auroc_of(tally)
    reach = float(ndtri((1 + confidence) / 2)) * auroc_standard_error(tally)
    return max(area - reach, 0.0), min(area + reach, 1.0)


def auroc_against_initial(tally: Tally, initial: float) -> AurocComparison:
    """The ECB's test that AUROC has not fallen below its value at development, taken as known.

    S = (initial − current)/s with DeLong's standard error s, and p = 1 − Φ(S).
    """
    check_probabilities("initial", np.array([initial]))
    current, error = auroc_of(tally), auroc_standard_error(tally)
    statistic = (initial - current) / error
    test = HypothesisTest(
        "AUROC against development",
        say("validation.null.auroc_not_fallen"),
        statistic,
        float(ndtr(-statistic)),
        say("validation.basis.auroc_not_fallen"),
    )
    return AurocComparison(initial, current, error, test)


def compare_aurocs(
    first: Floats, second: Floats, defaults: Floats, obligors: Floats | None = None
) -> AurocComparison:
    """DeLong's paired test of two scores on the same obligors, undefined if they rank alike.

    The arrays have one entry for each row, which is an obligor with a 0/1 flag or, with `obligors`,
    a group with its counts.
    """
    first_area, first_places = _placements_by_row(first, defaults, obligors)
    second_area, second_places = _placements_by_row(second, defaults, obligors)
    rows = Tally((1.0 if obligors is None else obligors) - defaults, defaults)
    error = _standard_error(rows, *(first_places - second_places))
    if error < _NO_SPREAD:
        raise UndefinedError(say("validation.scores_rank_alike"))
    statistic = (first_area - second_area) / error
    test = HypothesisTest(
        "DeLong",
        say("validation.null.same_auroc"),
        statistic,
        float(2 * ndtr(-abs(statistic))),
        say("validation.basis.same_auroc"),
        if_kept="No clear difference",
        if_rejected="First is better" if statistic > 0 else "Second is better",
    )
    return AurocComparison(first_area, second_area, error, test)


def _placements(tally: Tally) -> Floats:
    """For each band, the placement of a good in it (row 0) and of a bad (row 1)."""
    return np.array([1 - shares_below(tally.bads), shares_below(tally.goods)])


def _placements_by_row(
    score: Floats, defaults: Floats, obligors: Floats | None
) -> tuple[float, Floats]:
    tally = tally_by_score(score, defaults, obligors)
    order = np.argsort(score)  # searching in order is several times faster on large samples
    bands = np.empty(len(score), np.int64)
    bands[order] = np.searchsorted(tally.score, score[order])
    # A row without obligors may lie past the last band; it has no weight.
    return auroc_of(tally), _placements(tally).take(bands, axis=1, mode="clip")


def _standard_error(tally: Tally, of_goods: Floats, of_bads: Floats) -> float:
    variance = 0.0
    for counts, values in ((tally.goods, of_goods), (tally.bads, of_bads)):
        size = counts.sum()
        if size < 2:
            raise UndefinedError(say("validation.too_few_for_standard_error"))
        deviations = values - (counts * values).sum() / size
        variance += (counts * deviations**2).sum() / (size * (size - 1))
    return math.sqrt(variance)

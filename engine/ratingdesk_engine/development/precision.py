"""AUROC with its standard error, where rows are weighted or several belong to one firm.

A row's influence on AUROC is its weighted deviation from the mean placement, as in DeLong's method.
Influences are added up by firm before they are squared, so rows of one firm need not be
independent. With one row for each firm and no weights the result is DeLong's.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.grading.models import Prepared
from ratingdesk_engine.grading.sample import Ratios
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.auroc import auroc, auroc_of
from ratingdesk_engine.validation.tally import shares_below, tally_by_score

_NO_SPREAD = 1e-13


@dataclass(frozen=True)
class Estimate:
    """An AUROC, or a difference of two, with the influence of each row on it."""

    value: float
    influences: Floats
    firms: Ints | None

    def __sub__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value - other.value, self.influences - other.influences, self.firms)

    def standard_error(self) -> float:
        """The standard error from the influences, which are first added up by firm.

        It is undefined if no row has any influence, as when two scores rank alike.
        """
        own = self.influences if self.firms is None else np.bincount(self.firms, self.influences)
        error = float(np.sqrt((own**2).sum()))
        if not error > _NO_SPREAD:
            raise UndefinedError(say("grading.ranking_without_spread"))
        return error

    def bounds(self, confidence: float) -> tuple[float, float]:
        """The two-sided confidence interval, cut off at 0 and 1."""
        reach = float(ndtri((1 + confidence) / 2)) * self.standard_error()
        return max(self.value - reach, 0.0), min(self.value + reach, 1.0)

    def p_value(self) -> float:
        """The two-sided p-value of the test that the true value is 0."""
        return float(2 * ndtr(-abs(self.value) / self.standard_error()))


def estimate_auroc(
    score: Floats, defaults: Floats, weights: Floats | None = None, firms: Ints | None = None
) -> Estimate:
    """The AUROC of a score, with each row's influence on it.

    All four arrays have one entry for each row. Higher scores are riskier.
    """
    sizes = np.ones(len(score)) if weights is None else weights
    tally = tally_by_score(score, defaults * sizes, weights)
    area, band = auroc_of(tally), np.searchsorted(tally.score, score)
    influences = np.zeros(len(score))
    for flag, own, others in ((1, tally.bads, tally.goods), (0, tally.goods, tally.bads)):
        rows = defaults == flag
        below = shares_below(others)[band[rows]]
        unbiased = np.sqrt(rows.sum() / max(rows.sum() - 1, 1))
        influences[rows] = (
            ((below if flag else 1 - below) - area) * sizes[rows] / own.sum() * unbiased
        )
    return Estimate(area, influences, firms)


def aurocs_without_each(
    scorer: Prepared, training: Ratios, tested: Ratios, defaults: Floats
) -> tuple[float, dict[str, float]]:
    """The AUROC on the tested firms, and what is left of it with each term at its training mean."""
    names, weights = scorer.predictor.terms, tested.weights
    terms = scorer.preparation.terms(tested).named(names)
    means = scorer.preparation.terms(training).named(names).values.mean(axis=1)

    def area(values: Floats) -> float:
        bads = defaults if weights is None else defaults * weights
        return auroc(scorer.predictor.log_odds(Ratios(names, values)), bads, weights)

    without = {}
    for at, (name, mean) in enumerate(zip(names, means, strict=True)):
        values = terms.values.copy()
        values[at] = mean
        without[name] = area(values)
    return area(terms.values), without


def mean_over_folds(
    score: Floats, defaults: Floats, fold: Ints, weights: Floats | None, firms: Ints | None
) -> Estimate:
    """The mean of the folds' AUROCs. Pooling would rank one fold's model against another's.

    A fold without defaults, or without healthy firms, is passed over.
    """
    areas, influences = [], np.zeros(len(score))
    for rows in (fold == each for each in np.unique(fold)):
        if 0 < defaults[rows].sum() < rows.sum():
            part = estimate_auroc(
                score[rows], defaults[rows], None if weights is None else weights[rows]
            )
            areas.append(part.value)
            influences[rows] = part.influences
    if not areas:
        raise UndefinedError(say("grading.no_fold_with_both"))
    return Estimate(float(np.mean(areas)), influences / len(areas), firms)

"""How a model does on one sample of firms."""

from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats
from ratingdesk_engine.grading.grade_pds import GradeCounts, count_by_grade
from ratingdesk_engine.grading.models import Ratings
from ratingdesk_engine.validation.auroc import auroc
from ratingdesk_engine.validation.ks import ks_statistic


@dataclass(frozen=True)
class Performance:
    """How well a model's PDs and grades tell the defaults of a sample from its healthy firms.

    A measure is NaN if the sample lacks the defaults or the healthy firms that it needs.
    """

    healthy_hit_rate: float
    default_hit_rate: float
    hit_rate: float
    ks: float
    auroc: float
    by_grade: GradeCounts
    mean_pds: Floats
    """By grade."""


def measure(
    ratings: Ratings, defaults: Floats, threshold: float, grades: int, weights: Floats | None = None
) -> Performance:
    """The hit rates, K-S, AUROC and counts by grade of these ratings.

    A firm is a hit if it defaulted with a PD above `threshold`, or survived without one.

    With `weights`, every measure and count is weighted.
    """
    failed = defaults == 1
    sizes = np.ones(len(defaults)) if weights is None else weights
    hits, bads = (ratings.pds > threshold) == failed, sizes * defaults
    has_both = failed.any() and not failed.all()

    def hit_rate(rows: Bools) -> float:
        return float(sizes[hits & rows].sum() / sizes[rows].sum()) if rows.any() else np.nan

    return Performance(
        healthy_hit_rate=hit_rate(~failed),
        default_hit_rate=hit_rate(failed),
        hit_rate=hit_rate(np.ones_like(failed)),
        ks=ks_statistic(ratings.pds, bads, weights) if has_both else np.nan,
        auroc=auroc(ratings.pds, bads, weights) if has_both else np.nan,
        by_grade=count_by_grade(ratings.grades, bads, grades, weights),
        mean_pds=count_by_grade(ratings.grades, sizes * ratings.pds, grades, weights).default_rates,
    )

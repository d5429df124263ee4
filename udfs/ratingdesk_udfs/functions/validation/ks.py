"""The K-S statistic, the table behind it, and Joseph's scale for it."""

from typing import Annotated

import numpy as np

from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.curves import POINTS, from_safest, thinned
from ratingdesk_engine.validation.joseph import (
    joseph_step,
    ks_from_mean_difference,
    mean_difference_from_ks,
)
from ratingdesk_engine.validation.ks import ks_statistic
from ratingdesk_udfs.arguments import PROBABILITY, Defaults, Obligors, Riskier, ScaleArgument, Score
from ratingdesk_udfs.functions.validation.inputs import Points, RankedDefaults, RankedScore, Ranking
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

Ks = Annotated[float, PROBABILITY, "A K-S statistic, as a decimal."]


@worksheet_function(Category.DISCRIMINATION)
def ks_stat(
    score: RankedScore,
    defaults: RankedDefaults,
    obligors: Obligors | None = None,
    scale: ScaleArgument = None,
) -> float:
    """The Kolmogorov-Smirnov statistic: the widest gap between the cumulative shares of goods and
    of bads, from obligor rows or a table by grade.

    Tied scores move together, so the order of the rows does not matter. K-S is the same whichever
    way the score runs; `AUROC` shows an inverted model. Without defaults it is `#N/A`.

    Example:
        Lee & Kim's parent companies in 2011.

        Data: parents.csv

        =KS_STAT(B1:B9, D1:D9, E1:E9)

        | 0.7116 |
    """
    return ks_statistic(score.values, defaults, obligors)


@worksheet_function(Category.DISCRIMINATION)
def ks_table(
    score: Score,
    defaults: Defaults,
    obligors: Obligors | None = None,
    points: Points = POINTS,
    riskier: Riskier = "high",
    scale: ScaleArgument = None,
) -> Table:
    """The cumulative table behind K-S, from the safest score to the riskiest, with the widest gap
    marked.

    In a thinned table a row counts all obligors since the row above, and the widest gap is kept.

    Example:
        | Grade | Defaults | Obligors |
        | A     | 1        | 401      |
        | BBB   | 3        | 403      |
        | BB    | 6        | 206      |

        =KS_TABLE(A1:A4, B1:B4, C1:C4)

        | Score | Non-defaults | Defaults | Cumulative non-defaults | Cumulative defaults | Gap | Widest |
        | A     | 400          | 1        | 0.4                     | 0.1                 | 0.3 |        |
        | BBB   | 400          | 3        | 0.8                     | 0.4                 | 0.4 | K-S    |
        | BB    | 200          | 6        | 1.0                     | 1.0                 | 0.0 |        |
    """
    ranking = Ranking(score, riskier)
    whole = from_safest(ranking.tally(defaults, obligors))
    curve = thinned(whole, points)
    rows = zip(
        map(ranking.label, curve.score),
        np.diff(curve.goods, prepend=0),
        np.diff(curve.bads, prepend=0),
        curve.good_shares,
        curve.bad_shares,
        curve.gaps,
        np.where(np.arange(len(curve.score)) == curve.gaps.argmax(), "K-S", ""),
        strict=True,
    )
    header = (
        "Score",
        "Non-defaults",
        "Defaults",
        "Cumulative non-defaults",
        "Cumulative defaults",
        "Gap",
        "Widest",
    )
    note = say(
        "validation_functions.scores_thinned", scores=len(whole.score), kept=len(curve.score)
    )
    return Table(header, list(rows), [] if curve is whole else [note])


@worksheet_function(Category.DISCRIMINATION)
def ks_verdict(ks: Ks) -> str:
    """Joseph's word for a K-S statistic, from Random to Superior.

    A word applies from its step upwards: Doubtful from 0.0995, Poor 0.1974, Marginal 0.2923,
    Satisfactory 0.3829, Good 0.4680, Very good 0.5467, Strong 0.6184, Very strong 0.6827,
    Excellent 0.7394 and Superior 0.8664.

    Example:
        =KS_VERDICT(0.5487)

        | Very good |
    """
    return joseph_step(ks)[0]


@worksheet_function(Category.DISCRIMINATION)
def ks_from_md(mean_difference: Annotated[float, Number()]) -> float:
    """The K-S that a mean difference implies, 2Φ(MD/2) − 1, if the scores of goods and bads are
    normal with one standard deviation.

    Args:
        mean_difference: The distance between the two mean scores, in standard deviations.

    Example:
        =KS_FROM_MD(1.5)

        | 0.5467 |
    """
    return ks_from_mean_difference(mean_difference)


@worksheet_function(Category.DISCRIMINATION)
def ks_to_md(ks: Ks) -> float:
    """The mean difference, in standard deviations, that a K-S implies: the inverse of KS_FROM_MD.

    Example:
        =KS_TO_MD(0.6827)

        | 2.000 |
    """
    return mean_difference_from_ks(ks)

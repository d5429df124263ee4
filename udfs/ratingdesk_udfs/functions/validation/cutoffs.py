"""Choosing the score from which obligors are rejected."""

import math
from typing import Annotated

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation import cutoff
from ratingdesk_engine.validation.curves import POINTS
from ratingdesk_udfs.arguments import (
    FRACTION,
    PROBABILITY,
    Defaults,
    Obligors,
    Riskier,
    ScaleArgument,
    Score,
)
from ratingdesk_udfs.functions.validation.inputs import FreeColumn, Points, Ranking, read_alone
from ratingdesk_udfs.kinds.columns import NumberColumn, ScoreColumn, Scores
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.scales import Label, listed_scale
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

_MAX_CUTOFFS = 100_000
_HEADER = (
    "Cut-off",
    "Defaults rejected",
    "Defaults accepted",
    "Non-defaults rejected",
    "Non-defaults accepted",
    "Type I error",
    "Type II error",
    "Overall error",
    "Expected cost",
)

Type1Cost = Annotated[float, Number(above=0), "The cost of accepting an obligor that defaults."]
Type2Cost = Annotated[float, Number(above=0), "The cost of rejecting an obligor that does not."]
BadRate = Annotated[
    float, FRACTION, "The population's default rate, for the cost. If omitted, the sample's."
]


@worksheet_function(Category.DISCRIMINATION)
def cutoff_table(
    score: Score,
    defaults: Defaults,
    obligors: Obligors | None = None,
    type1_cost: Type1Cost = 1.0,
    type2_cost: Type2Cost = 1.0,
    bad_rate: BadRate | None = None,
    cutoffs: FreeColumn | None = None,
    points: Points = POINTS,
    riskier: Riskier = "high",
    scale: ScaleArgument = None,
) -> Table:
    """The confusion counts, error rates and expected cost for each obligor, of rejecting all who
    are at a cut-off or riskier.

    A type I error accepts a bad and a type II error rejects a good. The cut-off `None` rejects
    nobody. A thinned table keeps the cheapest cut-off.

    Args:
        cutoffs: The scores or ratings to try. If omitted, those in the sample.

    Example:
        | Grade | Defaults | Obligors |
        | A     | 1        | 400      |
        | BBB   | 3        | 400      |
        | BB    | 6        | 200      |

        =CUTOFF_TABLE(A1:A4, B1:B4, C1:C4, 50, 1)

        | Cut-off | Defaults rejected | Defaults accepted | Non-defaults rejected | Non-defaults accepted | Type I error | ... |
        | None    | 0                 | 10                | 0                     | 990                   | 1.0          | ... |
        | BB      | 6                 | 4                 | 194                   | 796                   | 0.4          | ... |
        | BBB     | 9                 | 1                 | 591                   | 399                   | 0.1          | ... |
        | A       | 10                | 0                 | 990                   | 0                     | 0.0          | ... |
    """
    ranking, costs = Ranking(score, riskier), cutoff.Costs(type1_cost, type2_cost, bad_rate)
    tally = ranking.tally(defaults, obligors)
    if cutoffs is None:
        found = cutoff.confusion_table(tally, costs, points)
    else:
        found = cutoff.confusion_at(tally, ranking.turned(_read_cutoffs(cutoffs, score)))
    rows = zip(
        ["None" if math.isinf(risk) else ranking.label(risk) for risk in found.cutoffs],
        found.bads_rejected,
        found.bads_accepted,
        found.goods_rejected,
        found.goods_accepted,
        found.type1,
        found.type2,
        found.expected_cost(cutoff.Costs()),
        found.expected_cost(costs),
        strict=True,
    )
    return Table(_HEADER, list(rows))


def _read_cutoffs(cutoffs: Column, score: Scores) -> Floats:
    if len(cutoffs) > _MAX_CUTOFFS:
        raise InputError(
            say("validation_functions.too_many_cutoffs", cells=len(cutoffs), most=_MAX_CUTOFFS)
        )
    if score.grades is None:
        return read_alone(cutoffs, NumberColumn())[0]
    scale = listed_scale(Column("score", list(score.grades)))
    ranks = read_alone(cutoffs, ScoreColumn(), scale)[0].values
    if ranks.max() > len(score.grades):
        raise InputError(say("validation_functions.cutoff_is_default_grade"))
    return ranks


@worksheet_function(Category.DISCRIMINATION)
def cutoff_for_type1(
    score: Score,
    defaults: Defaults,
    obligors: Obligors | None = None,
    type1: Annotated[float, PROBABILITY] = 0.05,
    riskier: Riskier = "high",
    scale: ScaleArgument = None,
) -> Label:
    """The cut-off that rejects the fewest obligors while accepting no more than a given share of
    the bads. Obligors at the cut-off are rejected.

    Pass it to `CUTOFF_TABLE` as `cutoffs` to see its type II error and cost.

    Args:
        type1: The type I error you tolerate: the share of the bads that may be accepted.

    Example:
        | Grade | Defaults | Obligors |
        | A     | 1        | 400      |
        | BBB   | 3        | 400      |
        | BB    | 6        | 200      |

        =CUTOFF_FOR_TYPE1(A1:A4, B1:B4, C1:C4, 0.1)

        | BBB |
    """
    ranking = Ranking(score, riskier)
    return ranking.label(cutoff.cutoff_for_type1(ranking.tally(defaults, obligors), type1))


@worksheet_function(Category.DISCRIMINATION)
def cutoff_cheapest(
    score: Score,
    defaults: Defaults,
    obligors: Obligors | None = None,
    type1_cost: Type1Cost = 1.0,
    type2_cost: Type2Cost = 1.0,
    bad_rate: BadRate | None = None,
    riskier: Riskier = "high",
    scale: ScaleArgument = None,
) -> Label:
    """The cut-off with the lowest expected cost. Obligors at the cut-off are rejected.

    Of equally cheap cut-offs it takes the one that rejects fewest. It is `#N/A` if nothing is
    cheaper than accepting everyone, which is usual when defaults are rare and the costs equal.

    Example:
        | Grade | Defaults | Obligors |
        | A     | 1        | 400      |
        | BBB   | 3        | 400      |
        | BB    | 6        | 200      |

        =CUTOFF_CHEAPEST(A1:A4, B1:B4, C1:C4, 50, 1)

        | BB |
    """
    ranking, costs = Ranking(score, riskier), cutoff.Costs(type1_cost, type2_cost, bad_rate)
    return ranking.label(cutoff.cheapest_cutoff(ranking.tally(defaults, obligors), costs))

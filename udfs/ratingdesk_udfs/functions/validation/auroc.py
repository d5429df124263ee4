"""AUROC, the accuracy ratio, and the tests that compare two AUROCs."""

from typing import Annotated

from ratingdesk_engine.arrays import Bools
from ratingdesk_engine.validation.auroc import auroc as area_under_roc
from ratingdesk_engine.validation.delong import (
    AurocComparison,
    auroc_against_initial,
    compare_aurocs,
)
from ratingdesk_engine.validation.ranking import tally_by_rank
from ratingdesk_udfs.arguments import (
    PROBABILITY,
    Confidence,
    Defaults,
    Obligors,
    Riskier,
    ScaleArgument,
    Score,
)
from ratingdesk_udfs.functions.validation.inputs import RankedDefaults, RankedScore, Ranking
from ratingdesk_udfs.kinds.columns import Neighbours, ScoreColumn, Scores
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.scales import Scale
from ratingdesk_udfs.reading.symbols import symbol_key
from ratingdesk_udfs.reading.values import is_blank
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import TEST_COLUMNS, Table, outcome_cells


class _RivalColumn(ScoreColumn):
    """One of two rival scores. If it holds numbers, a scale of symbols applies to the other only."""

    def read(self, column: Column, neighbours: Neighbours) -> tuple[Scores, Bools]:
        choice = neighbours.choice
        symbols = choice.by_symbol if isinstance(choice, Scale) else ()
        first = next((cell for cell in column.cells if not is_blank(cell)), "")
        if isinstance(symbol_key(first), float) and float not in map(type, symbols):
            neighbours = Neighbours(neighbours.columns)
        return super().read(column, neighbours)


Rival = Annotated[Scores, _RivalColumn()]


@worksheet_function(Category.DISCRIMINATION)
def auroc(
    score: RankedScore,
    defaults: RankedDefaults,
    obligors: Obligors | None = None,
    riskier: Riskier = "high",
    scale: ScaleArgument = None,
) -> float:
    """The area under the ROC curve: the chance that a bad is ranked riskier than a good, with ties
    counted as half.

    0.5 is a random model and 1 a perfect one. The direction is never guessed, so an inverted model
    shows as a value below 0.5. Without defaults it is `#N/A`.

    Example:
        | Points  | 620 | 599 | 572 | 551 | 527 | 475 |
        | Default | 0   | 0   | 1   | 0   | 1   | 1   |

        =AUROC(A1:G1, A2:G2, , "low")

        | 0.8889 |
    """
    return area_under_roc(Ranking(score, riskier).risk, defaults, obligors)


@worksheet_function(Category.DISCRIMINATION)
def accuracy_ratio(
    score: RankedScore,
    defaults: RankedDefaults,
    obligors: Obligors | None = None,
    riskier: Riskier = "high",
    scale: ScaleArgument = None,
) -> float:
    """The accuracy ratio, or Gini coefficient, of the CAP curve: 2·AUROC − 1.

    Example:
        | PD      | 0.3 | 0.3 | 0.3 | 0.3 | 0.1 | 0.1 | 0.1 | 0.1 |
        | Default | 1   | 1   | 0   | 0   | 1   | 0   | 0   | 0   |

        =ACCURACY_RATIO(A1:I1, A2:I2)

        | 0.2667 |
    """
    return 2 * auroc(score, defaults, obligors, riskier) - 1


@worksheet_function(Category.DISCRIMINATION)
def auroc_test(
    initial: Annotated[float, PROBABILITY],
    score: Score,
    defaults: Defaults,
    obligors: Obligors | None = None,
    riskier: Riskier = "high",
    scale: ScaleArgument = None,
    confidence: Confidence = 0.95,
) -> Table:
    """Tests whether AUROC has fallen below its value at development.

    The statistic is (initial − current)/s, with DeLong's standard error s of the current sample.
    The initial value is taken as known.

    Args:
        initial: AUROC at development or at the first validation. Not the accuracy ratio.

    Example:
        The parent companies of 2012 against their AUROC of 0.88 a year earlier.

        Data: parents.csv

        =AUROC_TEST(0.88, B10:B17, D10:D17, E10:E17)

        | Test                      | Initial AUROC | Current AUROC | Standard error | Statistic | p-value | Verdict | ... |
        | AUROC against development | 0.88          | 0.7948        | 0.0136         | 6.26      | 0.0000  | Fail    | ... |
    """
    ranking = Ranking(score, riskier)
    found = auroc_against_initial(tally_by_rank(ranking.risk, defaults, obligors), initial)
    notes = ranking.remarks_on(found.second)
    return _comparison(("Initial AUROC", "Current AUROC"), found, confidence, notes)


@worksheet_function(Category.DISCRIMINATION)
def auroc_compare(
    score: Rival,
    second_score: Rival,
    defaults: Defaults,
    obligors: Obligors | None = None,
    riskier: Riskier = "high",
    second_riskier: Riskier | None = None,
    scale: ScaleArgument = None,
    confidence: Confidence = 0.95,
) -> Table:
    """DeLong's paired test of whether two models differ in AUROC on the same obligors.

    Only rows with both scores count. With `obligors`, each row is a pair of grades.

    Args:
        score: The first model's score, PD or rating.
        second_score: The second model's, for the same rows.
        second_riskier: The second score's direction, "high" or "low". If omitted, as riskier.

    Example:
        | New | Old | Defaults | Obligors |
        | 1   | 1   | 2        | 500      |
        | 1   | 2   | 3        | 200      |
        | 2   | 1   | 15       | 150      |
        | 2   | 2   | 20       | 150      |

        =AUROC_COMPARE(A1:A5, B1:B5, C1:C5, D1:D5)

        | Test   | First AUROC | Second AUROC | Standard error | Statistic | p-value | Verdict         | ... |
        | DeLong | 0.7995      | 0.6172       | 0.0490         | 3.72      | 0.0002  | First is better | ... |
    """
    first, second = Ranking(score, riskier), Ranking(second_score, second_riskier or riskier)
    found = compare_aurocs(first.risk, second.risk, defaults, obligors)
    notes = first.remarks_on(found.first, "First AUROC")
    notes += second.remarks_on(found.second, "Second AUROC", "second_riskier")
    return _comparison(("First AUROC", "Second AUROC"), found, confidence, notes)


def _comparison(
    names: tuple[str, str], found: AurocComparison, confidence: float, notes: list[str]
) -> Table:
    figures = found.first, found.second, found.standard_error
    row = [found.test.name, *figures, *outcome_cells(found.test, confidence)]
    return Table(("Test", *names, "Standard error", *TEST_COLUMNS), [row], notes)

"""The arguments that the validation functions share, and their way into the engine."""

from dataclasses import dataclass
from typing import Annotated, Any

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.bands import MAX_BINS
from ratingdesk_engine.validation.default_count import MAX_RHO
from ratingdesk_engine.validation.tally import ScoreTally, tally_by_score
from ratingdesk_udfs.arguments import Defaults, Score
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.kinds.columns import (
    ColumnKind,
    DefaultsColumn,
    ScoreColumn,
    Scores,
    YearColumn,
)
from ratingdesk_udfs.kinds.rows import read_rows
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.scales import Label, ScaleChoice

YEAR = Number(at_least=0, at_most=2200, whole=True)

FreeColumn = Annotated[Column, CustomBlock(Column.of)]
"""A column that need not line up with the function's other columns."""
RankedScore = Annotated[Score, ScoreColumn(keep_type=True)]
RankedDefaults = Annotated[Defaults, DefaultsColumn(keep_type=True)]
"""The arguments of a bare rank statistic, whose arrays go to the engine without a copy."""
NeededYears = Annotated[Ints, YearColumn(), "Needed: the year, or a date, of each row."]
Points = Annotated[
    int,
    Number(whole=True),
    "The most scores to list. A sample with more is thinned; the scores listed stay exact.",
]
Bins = Annotated[
    int,
    Number(at_least=2, at_most=MAX_BINS, whole=True),
    "The number of bands of about equal size. If omitted, up to 30 distinct values each keep "
    "their own band, and more are cut into deciles.",
]
Rho = Annotated[
    float,
    Number(at_least=0, at_most=MAX_RHO, decimal=True),
    "The asset correlation between any two obligors; 0 makes defaults independent.",
]


@dataclass(frozen=True)
class Ranking:
    """A score with its direction. The engine always takes a higher value as riskier."""

    score: Scores
    riskier: str

    def turned(self, values: Floats) -> Floats:
        return values if self.riskier == "high" else -values

    @property
    def risk(self) -> Floats:
        return self.turned(self.score.values)

    def tally(self, defaults: Floats, obligors: Floats | None) -> ScoreTally:
        return tally_by_score(self.risk, defaults, obligors)

    def label(self, risk: float) -> Label:
        """The score or rating as the user wrote it."""
        return self.score.label(risk if self.riskier == "high" else -risk)

    def remarks_on(
        self, auroc: float, measure: str = "AUROC", argument: str = "riskier"
    ) -> list[str]:
        """A warning if the AUROC, which is headed `measure`, shows an inverted score."""
        if auroc >= 0.5:
            return []
        other = "low" if self.riskier == "high" else "high"
        return [
            say(f"validation_functions.defaults_score.{other}", measure=measure, argument=argument)
        ]


def read_alone(column: Column, kind: ColumnKind, scale: ScaleChoice = None) -> tuple[Any, int]:
    """The values of a `FreeColumn`, and the number of blanks left out."""
    values, rows = read_rows({column.name: (kind, column)}, scale)
    return values[column.name], rows.left_out


def needed(years: Ints | None) -> Ints:
    """Refuse omitted years. They follow the optional obligors, so a signature cannot require them."""
    if years is None:
        raise InputError(say("validation_functions.years_missing"))
    return years

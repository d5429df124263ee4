"""Argument types that many functions share. Each holds its kind and, as text, its help."""

from typing import Annotated

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.kinds.columns import (
    COUNT,
    DateColumn,
    DefaultsColumn,
    GradeColumn,
    GroupColumn,
    IdColumn,
    NumberColumn,
    ScoreColumn,
    Scores,
    YearColumn,
)
from ratingdesk_udfs.kinds.scalars import Choice, Number
from ratingdesk_udfs.reading.labels import Labels
from ratingdesk_udfs.reading.scales import Grades, ScaleChoice, read_scale

PROBABILITY = Number(at_least=0, at_most=1, decimal=True)
FRACTION = Number(above=0, below=1, decimal=True)

Score = Annotated[Scores, ScoreColumn(), "The score, PD or rating of each obligor or grade."]
Defaults = Annotated[
    Floats,
    DefaultsColumn(),
    "1 for an obligor that defaulted, else 0. With obligors: the number of defaults in the row.",
]
Obligors = Annotated[
    Floats,
    NumberColumn(COUNT, dash_is_zero=True),
    "For a table by grade: the number of obligors in the row, the defaulted included.",
]
Pds = Annotated[Floats, NumberColumn(PROBABILITY), "The PD of each obligor or grade, as a decimal."]
GradesArgument = Annotated[Grades, GradeColumn(), "The grade of each row."]
Years = Annotated[Ints, YearColumn(), "The year, or a date, of each row."]
Dates = Annotated[Ints, DateColumn(), "The date of each row."]
Ids = Annotated[Labels, IdColumn(), "The identifier of the obligor in each row."]
Groups = Annotated[Labels, GroupColumn(), "The segment or group of each row."]

ScaleArgument = Annotated[
    ScaleChoice,
    CustomBlock(read_scale),
    "Your grades from best to worst; or two columns that give each symbol its grade; or "
    '"letters" to fold notches. Grade numbers (1 is best) and agency symbols need no scale.',
]
Riskier = Annotated[
    str,
    Choice("high", "low"),
    '"high" if a higher score means more risk (PDs, grade numbers), "low" if less (points).',
]
Confidence = Annotated[
    float,
    Number(at_least=0.5, below=1, decimal=True, advice="cells.confidence_advice"),
    "The confidence level, as a decimal.",
]
Seed = Annotated[
    int,
    Number(at_least=0, at_most=2**31 - 1, whole=True),
    "The seed of the random numbers. It fixes the result, for a given version of NumPy.",
]

"""The population stability index, from counts by grade or from two samples."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.psi import FLOOR, count_in_bands, population_shift
from ratingdesk_udfs.arguments import Groups, ScaleArgument
from ratingdesk_udfs.functions.validation.distributions import (
    Base,
    Current,
    Floor,
    by_grade,
    on_one_scale,
)
from ratingdesk_udfs.functions.validation.grade_years import TOTAL
from ratingdesk_udfs.functions.validation.inputs import Bins, read_alone
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.kinds.columns import ScoreColumn
from ratingdesk_udfs.kinds.rows import Rows
from ratingdesk_udfs.kinds.scalars import Choice
from ratingdesk_udfs.reading.ranges import Column, Grid, Selection
from ratingdesk_udfs.reading.scales import Label, as_label
from ratingdesk_udfs.reading.values import as_text, is_blank, is_gap_word
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

_HEADER = ("Grade", "Base", "Current", "Base share", "Current share", "PSI", "Remarks")
_WHOLE_LINES = (16_384, 65_536, 1_048_576)


@dataclass(frozen=True, eq=False)
class _Values:
    column: Column
    """The cells, with a blank for each word like n/a."""
    missing: int
    """The selected cells without a value, but not those below the data of a whole column."""


def _read_values(name: str, grid: Grid) -> _Values:
    column = Column.of(name, grid)
    if column.plain_numbers is not None:
        missing = int(np.isnan(column.plain_numbers).sum())
    else:
        cells = [None if is_blank(cell) or is_gap_word(cell) else cell for cell in column.cells]
        column, missing = replace(column, cells=cells), cells.count(None)
    spare = grid.spare[column.unit == "column"] if isinstance(grid, Selection) else 0
    return _Values(column, missing + (0 if len(column) + spare in _WHOLE_LINES else spare))


ObligorRows = Annotated[_Values, CustomBlock(_read_values)]


@worksheet_function(Category.STABILITY)
def psi(base: Base, current: Current, floor: Floor | None = None, *, rows: Rows) -> float:
    """The population stability index of counts or shares by grade. By custom, below 0.1 is stable
    and 0.25 or more is a large shift.

    A grade that is empty in one sample makes the index infinite, so it is `#N/A` unless you give
    a `floor`, commonly 0.0001. `PSI_TABLE` shows each grade's part; `PSI_SAMPLES` takes obligor rows.

    Example:
        | Base    | 50 | 40 | 10 |
        | Current | 55 | 45 | 0  |

        =PSI(A1:D1, A2:D2, 0.0001)

        | 0.7007 |
    """
    before, after = by_grade(rows, base=base, current=current)
    return population_shift(before, after, floor).index


@worksheet_function(Category.STABILITY)
def psi_table(
    base: Base, current: Current, grades: Groups | None = None, floor: Floor = FLOOR, *, rows: Rows
) -> Table:
    """The population stability index with each grade's contribution, from counts or shares by grade.

    Args:
        grades: The name of each row. If omitted, the rows are numbered.

    Example:
        | Grade | Base | Current |
        | A     | 50   | 55      |
        | BBB   | 40   | 45      |
        | BB    | 10   | 0       |

        =PSI_TABLE(B1:B4, C1:C4, A1:A4)

        | Grade | Base | Current | Base share | Current share | PSI    | Remarks                                          |
        | A     | 50   | 55      | 0.50       | 0.55          | 0.0048 |                                                  |
        | BBB   | 40   | 45      | 0.40       | 0.45          | 0.0059 |                                                  |
        | BB    | 10   | 0       | 0.10       | 0.00          | 0.6901 | Empty in one sample: a share of 0.0001 stands in |
        | Total | 100  | 100     | 1.00       | 1.00          | 0.7007 | Large shift                                      |
    """
    labels = [] if grades is None else [as_label(grades.names[at]) for at in grades.codes]
    before, after = by_grade(rows, first_grade=next(iter(labels), None), base=base, current=current)
    return _contributions(labels or range(1, len(before) + 1), before, after, floor)


@worksheet_function(Category.STABILITY)
def psi_samples(
    base: ObligorRows,
    current: ObligorRows,
    bins: Bins | None = None,
    floor: Floor = FLOOR,
    scale: ScaleArgument = None,
    blanks: Annotated[str, Choice("omit", "bin")] = "omit",
) -> Table:
    """The table of PSI_TABLE from obligor rows: two samples of ratings, scores or ratios, which may
    differ in length.

    A continuous score is cut at the quantiles of the base sample. Each band is named by the lowest
    and highest value found in it.

    Args:
        base: The rating or score of each obligor in the base sample.
        current: The same for the current sample.
        blanks: "omit" leaves out blank cells. "bin" counts every selected cell that is blank or
            says n/a in a band of missing values, so that more gaps show as a shift.

    Example:
        | Base    | A  | A | BB | BB |    |
        | Current | BB | A | BB | BB | BB |

        =PSI_SAMPLES(A1:F1, A2:F2)

        | Grade | Base | Current | Base share | Current share | PSI    | Remarks     |
        | A     | 2    | 1       | 0.5        | 0.2           | 0.2749 |             |
        | BB    | 2    | 4       | 0.5        | 0.8           | 0.1410 |             |
        | Total | 4    | 5       | 1.0        | 1.0           | 0.4159 | Large shift |
    """
    before, base_blanks = read_alone(base.column, ScoreColumn(), scale)
    after, current_blanks = read_alone(current.column, ScoreColumn(), scale)
    before, after = on_one_scale(before, after, scale)
    counts = count_in_bands(before.values, after.values, bins)
    bands = zip(map(before.label, counts.lowest), map(before.label, counts.highest), strict=True)
    labels = [low if low == high else f"{_short(low)} to {_short(high)}" for low, high in bands]
    in_base = np.append(counts.base, base.missing)
    in_current = np.append(counts.current, current.missing)
    if blanks == "bin":
        return _contributions([*labels, "Missing"], in_base, in_current, floor)
    note = say("validation_functions.blanks_left_out", base=base_blanks, current=current_blanks)
    notes = [note] if base_blanks or current_blanks else []
    binned = population_shift(in_base, in_current, floor)
    if binned.verdict != population_shift(counts.base, counts.current, floor).verdict:
        notes.append(say("validation_functions.blanks_change_psi", psi=binned.index))
    return _contributions(labels, counts.base, counts.current, floor, notes)


def _short(label: Label) -> str:
    return as_text(float(f"{label:.8g}") if isinstance(label, float) else label)


def _contributions(
    labels: Sequence[Label], base: Floats, current: Floats, floor: float, notes: Sequence[str] = ()
) -> Table:
    shift = population_shift(base, current, floor)
    rule = say("validation_functions.remark.floored", floor=floor)
    remarks = [rule if floored else "" for floored in shift.floored]
    columns = labels, base, current, shift.base, shift.current, shift.contributions, remarks
    total = TOTAL, base.sum(), current.sum(), 1.0, 1.0, shift.index, shift.verdict
    return Table(_HEADER, [*zip(*columns, strict=True), total], notes)

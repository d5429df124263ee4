"""The credit cycle: its index Z from default rates or matrices, and a matrix in a given year."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.defaults.cycle import Criterion, Cycle, default_cycle, fit_cycle
from ratingdesk_engine.defaults.events import cohort_counts
from ratingdesk_engine.defaults.scenarios import conditioned_matrix
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.matrix import WITHDRAWN, remove_withdrawals
from ratingdesk_engine.validation.default_count import MAX_RHO
from ratingdesk_udfs.arguments import PROBABILITY, Dates, Ids, Obligors, ScaleArgument, Years
from ratingdesk_udfs.functions.defaults.long_run import StartingGrades
from ratingdesk_udfs.functions.defaults.pool_tables import or_reason
from ratingdesk_udfs.functions.defaults.pools import FirstPool, YearlyHistory
from ratingdesk_udfs.functions.defaults.yearly import YearlyCounts
from ratingdesk_udfs.functions.migration.histories import End, Ratings
from ratingdesk_udfs.functions.migration.layout import matrix_table
from ratingdesk_udfs.functions.migration.reading import Matrix, OrderedMatrix, read_matrix
from ratingdesk_udfs.functions.validation.inputs import Rho
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.kinds.columns import NumberColumn
from ratingdesk_udfs.kinds.scalars import Choice, Number
from ratingdesk_udfs.reading.dates import read_years
from ratingdesk_udfs.reading.ranges import Column, Grid, is_note
from ratingdesk_udfs.reading.scales import Grades, Scale
from ratingdesk_udfs.reading.values import is_blank
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

Z = Number(at_least=-10, at_most=10, advice="defaults_functions.z_unit")
CYCLE_RHO = Number(above=0, at_most=MAX_RHO, decimal=True)
NO_INDEX = "defaults_functions.no_index"

CycleRho = Annotated[
    float, CYCLE_RHO, "The weight of the cycle. If omitted, it is chosen to give Z a variance of 1."
]
Fit = Annotated[
    str,
    Choice(*(criterion.value for criterion in Criterion)),
    'How each Z is fitted: "likelihood", or the "least-squares" of Belkin, Suchower and Forest, '
    "which is noisier where moves are rare.",
]


@worksheet_function(Category.DEFAULTS)
def matrix_condition(
    matrix: OrderedMatrix,
    z: Annotated[float, Z],
    rho: Annotated[Rho, "The weight of the cycle, as CYCLE_INDEX or MATRIX_CYCLE gives it."],
) -> Table:
    """An average one-year matrix as it would be in a good or a bad year. The result is always a
    valid matrix, without withdrawals.

    The chance c of ending in a grade or a worse one becomes Φ((Φ⁻¹(c) − √ρ·Z)/√(1 − ρ)). Z = 0 is a
    median year, which has fewer defaults than the average; the mean over all Z gives the average.

    Args:
        z: The cycle index, in standard deviations. A positive value is a good year.

    Example:
        | From | A    | B    | D    |
        | A    | 0.90 | 0.09 | 0.01 |
        | B    | 0.10 | 0.80 | 0.10 |

        =MATRIX_CONDITION(A1:D3, -2, 0.04)

        | From | A      | B      | D      |
        | A    | 0.8159 | 0.1595 | 0.0246 |
        | B    | 0.0431 | 0.7728 | 0.1841 |
        | D    | 0.0000 | 0.0000 | 1.0000 |
    """
    return matrix_table(matrix.states, conditioned_matrix(matrix.rates, z, rho), matrix.notes)


@worksheet_function(Category.DEFAULTS, cache=True)
def cycle_index(
    default_rates: Annotated[Floats, NumberColumn(PROBABILITY, dash_is_zero=True)],
    years: Years,
    obligors: Obligors | None = None,
    grades: StartingGrades | None = None,
    scale: ScaleArgument = None,
    rho: CycleRho | None = None,
) -> Table:
    """The cycle index Z of each year and its weight ρ, from yearly default rates. A positive Z is a
    good year.

    Give rates by grade where you have them: a change in the mix of grades then does not pass for
    the cycle. A year without defaults has no finite Z, and is `#N/A`.

    Args:
        default_rates: The default rate of each year, or of each year and grade, as a decimal.
        obligors: The obligors behind each rate. Needed if a year has several rows.

    Example:
        | Year | Default rate |
        | 2021 | 0.010        |
        | 2022 | 0.030        |
        | 2023 | 0.015        |
        | 2024 | 0.008        |

        =CYCLE_INDEX(B1:B5, A1:A5)

        | Year | Z     | ρ      |
        | 2021 | 0.51  | 0.0513 |
        | 2022 | -1.41 | 0.0513 |
        | 2023 | -0.16 | 0.0513 |
        | 2024 | 0.86  | 0.0513 |
    """
    if obligors is None and len(np.unique(years)) < len(years):
        raise InputError(say("defaults_functions.rates_need_obligors"))
    sizes = np.ones(len(years)) if obligors is None else obligors
    graded = grades or Grades(np.zeros_like(years), Scale(("All",), {}))
    counts = YearlyCounts.of(graded, default_rates * sizes, sizes, years)
    cycle = default_cycle(counts.defaults, counts.obligors, rho)
    return cycle_table(counts.years.tolist(), cycle, counts.notes, has_sizes=obligors is not None)


@worksheet_function(Category.DEFAULTS, cache=True)
def transition_cycle(
    ids: Ids,
    dates: Dates,
    ratings: Ratings,
    scale: ScaleArgument = None,
    start: FirstPool | None = None,
    end: End | None = None,
    rho: CycleRho | None = None,
    method: Fit = "likelihood",
) -> Table:
    """The cycle index Z of each year and its weight ρ, from the yearly transition matrices of a
    rating history. A positive Z is a good year.

    The average is `TRANSITION_MATRIX` of the same history, with withdrawals removed.

    Example:
        Data: history.csv

        =TRANSITION_CYCLE(A1:A18, B1:B18, C1:C18, , , "2022-12-31", 0.1)

        | Year | Z     | ρ   | Standard error |
        | 2021 | 0.29  | 0.1 | 1.36           |
        | 2022 | -0.29 | 0.1 | 1.46           |
    """
    study = YearlyHistory.of(ids, dates, ratings, start, end)
    spans = zip(study.edges[:-1, None], study.edges[1:, None], strict=True)
    # Each year's cohort counts, without the two columns of the withdrawn.
    moves = np.array([cohort_counts(study.history, *span, None)[:, :-2] for span in spans])
    return cycle_table(study.years, fit_cycle(moves, Criterion(method), rho), study.notes)


def read_yearly_matrices(name: str, grid: Grid) -> dict[int, Matrix]:
    """Matrices below each other under one header, with the year in a first column."""
    header, rows = grid[0], grid[1:]
    if len(header) < 4:
        raise InputError(say("defaults_functions.matrices_columns", name=name))
    is_data = [
        not (all(map(is_blank, row)) or is_note(row) or row[2:] == header[2:]) for row in rows
    ]
    cells = [row[0] if kept else None for row, kept in zip(rows, is_data, strict=True)]
    by_year: dict[int, Grid] = {}
    current = None
    for row, kept, year in zip(rows, is_data, read_years(Column(name, cells, 2)), strict=True):
        current = current if np.isnan(year) else int(year)
        if kept and current is not None:
            by_year.setdefault(current, [header[1:]]).append(row[1:])
    if sum(len(block) - 1 for block in by_year.values()) < max(sum(is_data), 1):
        raise InputError(say("defaults_functions.matrices_need_year", name=name))
    return {year: read_matrix(f"{name}, {year}", by_year[year]) for year in sorted(by_year)}


@worksheet_function(Category.DEFAULTS, cache=True)
def matrix_cycle(
    matrices: Annotated[dict[int, Matrix], CustomBlock(read_yearly_matrices)],
    average: Annotated[OrderedMatrix, "The average matrix. If omitted, that of the years given."]
    | None = None,
    rho: CycleRho | None = None,
    method: Fit = "likelihood",
) -> Table:
    """The cycle index Z of each year and its weight ρ, from one-year transition matrices. A positive
    Z is a good year.

    Args:
        matrices: The matrices below each other, under the headings Year, From and the grades.
            Give counts, or rates with a column Obligors; otherwise all rows weigh the same.

    Example:
        | Year | From | A   | B   | D  |
        | 2022 | A    | 460 | 38  | 2  |
        | 2022 | B    | 36  | 246 | 18 |
        | 2023 | A    | 430 | 64  | 6  |
        | 2023 | B    | 19  | 243 | 38 |
        | 2024 | A    | 452 | 45  | 3  |
        | 2024 | B    | 30  | 245 | 25 |

        =MATRIX_CYCLE(A1:E7)

        | Year | Z     | ρ      | Standard error |
        | 2022 | 0.86  | 0.0318 | 0.31           |
        | 2023 | -1.11 | 0.0318 | 0.28           |
        | 2024 | 0.19  | 0.0318 | 0.30           |
        | ...  |
    """
    yearly = list(matrices.values())
    if any(each.grades != yearly[0].grades for each in [*yearly, average or yearly[0]]):
        raise InputError(say("defaults_functions.matrices_differ"))
    sizes = [each.obligors for each in yearly if each.obligors is not None]
    has_sizes = len(sizes) == len(yearly)
    counts = np.nan_to_num([each.rates[:, :WITHDRAWN] for each in yearly])
    notes = list(dict.fromkeys(note for each in yearly for note in each.notes))
    if has_sizes:
        counts *= np.array(sizes)[:, :, None]
    else:
        notes.append(say("defaults_functions.rows_weigh_alike"))
    mean = None if average is None else remove_withdrawals(average.rates)[:, :WITHDRAWN]
    if mean is not None and counts[:, ~(mean > 0.0)].any():
        notes.append(say("defaults_functions.impossible_moves"))
    return cycle_table(
        list(matrices), fit_cycle(counts, Criterion(method), rho, mean), notes, has_sizes
    )


def cycle_table(
    years: Sequence[int], cycle: Cycle, notes: Sequence[str], has_sizes: bool = True
) -> Table:
    """Z and ρ by year. A standard error is shown only with the numbers of obligors."""
    width = 4 if has_sizes else 3
    z, errors = (or_reason(values, NO_INDEX) for values in (cycle.z, cycle.standard_errors))
    rows = [[year, z[at], cycle.rho, errors[at]][:width] for at, year in enumerate(years)]
    return Table(("Year", "Z", "ρ", "Standard error")[:width], rows, notes)

"""From macro scenarios to paths of the cycle, and from those to lifetime PD curves."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.defaults.scenarios import with_default_column
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import listed, say
from ratingdesk_udfs.arguments import PROBABILITY
from ratingdesk_udfs.functions.defaults.outlook import (
    CYCLE_FIELDS,
    MACRO_FIELDS,
    NO_PD,
    SCENARIO_FIELDS,
    WEIGHTED,
    curves_by_scenario,
    curves_listing,
    fit_macro,
    read_cycle,
    read_scenarios,
    scenarios_table,
)
from ratingdesk_udfs.functions.defaults.pool_tables import or_reason, year_header
from ratingdesk_udfs.functions.defaults.pools import HORIZON
from ratingdesk_udfs.functions.migration.reading import Matrix, OrderedMatrix
from ratingdesk_udfs.functions.validation.inputs import Rho
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.kinds.columns import Neighbours, NumberColumn
from ratingdesk_udfs.kinds.scalars import Choice
from ratingdesk_udfs.portfolio.roles import FIELDS
from ratingdesk_udfs.portfolio.side_tables import read_master_scale
from ratingdesk_udfs.reading.finding import table_from_grid
from ratingdesk_udfs.reading.ranges import Column, Grid
from ratingdesk_udfs.reading.scales import listed_scale
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.values import is_wording
from ratingdesk_udfs.reading.vocabulary import Field
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table


def _table_of(fields: Sequence[Field]) -> CustomBlock:
    def read(name: str, grid: Grid) -> InputTable:
        table = table_from_grid(name, grid, fields)
        if table is None:
            raise InputError(say("defaults_functions.no_rows", name=name))
        return table

    return CustomBlock(read)


CycleTable = Annotated[
    InputTable,
    _table_of(CYCLE_FIELDS),
    "A table with the columns Year and Z, as CYCLE_INDEX gives.",
]
MacroTable = Annotated[
    InputTable,
    _table_of(MACRO_FIELDS),
    "A table with a column Year and one for each macro series. For a lag, shift the column.",
]
ScenarioTable = Annotated[InputTable, _table_of(SCENARIO_FIELDS)]
GradePds = Annotated[
    Grid,
    CustomBlock(lambda name, grid: grid, takes_labels=True),
    "One-year PDs to replace the matrix's default column: a table of Grade and PD, or the PDs alone "
    "from the best grade to the worst.",
]


@worksheet_function(Category.DEFAULTS)
def cycle_regress(cycle: CycleTable, macro: MacroTable) -> Table:
    """The cycle index Z regressed on your macro series by least squares, with how well it forecasts
    a year that is held out.

    The two tables are matched by year. A year that lacks Z or any series is left out.

    Example:
        | Year | Z    | Year | Growth |
        | 2019 | 0.4  | 2019 | 2.2    |
        | 2020 | -1.7 | 2020 | -0.7   |
        | 2021 | 1.0  | 2021 | 4.3    |
        | 2022 | 0.6  | 2022 | 2.6    |
        | 2023 | -0.3 | 2023 | 1.4    |

        =CYCLE_REGRESS(A1:B6, C1:D6)

        | Term      | Estimate | Standard error | t     | p-value |
        | Intercept | -1.104   | 0.209          | -5.27 | 0.013   |
        | Growth    | 0.563    | 0.082          | 6.86  | 0.006   |
        | ...       |
    """
    return fit_macro(read_cycle(cycle), macro).table()


@worksheet_function(Category.DEFAULTS)
def cycle_forecast(cycle: CycleTable, macro: MacroTable, scenarios: ScenarioTable) -> Table:
    """The path of the cycle index Z under each macro scenario, from the regression of CYCLE_REGRESS.
    SCENARIO_PD takes the result.

    Args:
        scenarios: A row for each scenario and year ahead, with the columns Scenario, Weight, Year
            and those of the macro series.

    Example:
        | Year | Z    | Year | Growth | Scenario | Weight | Year | Growth |
        | 2019 | 0.4  | 2019 | 2.2    | Base     | 0.7    | 2024 | 2.0    |
        | 2020 | -1.7 | 2020 | -0.7   | Base     | 0.7    | 2025 | 2.2    |
        | 2021 | 1.0  | 2021 | 4.3    | Adverse  | 0.3    | 2024 | -0.5   |
        | 2022 | 0.6  | 2022 | 2.6    | Adverse  | 0.3    | 2025 | 1.0    |
        | 2023 | -0.3 | 2023 | 1.4    |          |        |      |        |

        =CYCLE_FORECAST(A1:B6, C1:D6, E1:H5)

        | Scenario | Weight | Year | Z     |
        | Base     | 0.7    | 2024 | 0.02  |
        | Base     | 0.7    | 2025 | 0.14  |
        | Adverse  | 0.3    | 2024 | -1.39 |
        | Adverse  | 0.3    | 2025 | -0.54 |
    """
    return scenarios_table(*read_scenarios(scenarios, fit_macro(read_cycle(cycle), macro)))


@worksheet_function(Category.DEFAULTS)
def scenario_pd(
    matrix: OrderedMatrix,
    scenarios: ScenarioTable,
    rho: Annotated[Rho, "The weight of the cycle, from the same fit as the scenarios' Z."],
    horizon: Annotated[int, HORIZON, "The number of years to show."] = 10,
    show: Annotated[str, Choice("cumulative", "marginal", "conditional", "list")] = "cumulative",
    pds: GradePds | None = None,
) -> Table:
    """Lifetime PD curves under weighted scenarios, from an average one-year matrix: a row for each
    grade and a column for each year.

    Each year of a scenario has the matrix of `MATRIX_CONDITION`, and the years after it the average
    matrix. The scenarios' PDs are weighted, not their Z. Cumulative PDs never fall.

    Args:
        scenarios: A row for each scenario and year ahead, with the columns Scenario, Weight, Year
            and Z. One scenario needs only Year and Z.
        show: The weighted PDs, as in MATRIX_PD; or "list" for a row for each scenario, grade and
            year with every kind of PD, as a calculation of expected loss needs.

    Example:
        | From | A    | B    | D    | Scenario | Weight | Year | Z   |
        | A    | 0.90 | 0.09 | 0.01 | Base     | 0.7    | 1    | 0.2 |
        | B    | 0.10 | 0.80 | 0.10 | Adverse  | 0.3    | 1    | -2  |

        =SCENARIO_PD(A1:D3, E1:H3, 0.04, 3)

        | Grade | 1      | 2      | 3      |
        | A     | 0.0129 | 0.0322 | 0.0565 |
        | B     | 0.1173 | 0.1980 | 0.2641 |
    """
    if pds is None and not matrix.has_default:
        raise UndefinedError(say("defaults_functions.no_default_column"))
    paths, notes = read_scenarios(scenarios, None)
    rates = matrix.rates if pds is None else with_default_column(matrix.rates, _pds_of(matrix, pds))
    curves, notes = curves_by_scenario(rates, paths, rho, horizon), matrix.notes + notes
    if show == "list":
        return curves_listing(matrix.grades, paths, curves, notes)
    weighted = zip(matrix.grades, getattr(curves[WEIGHTED], show), strict=True)
    rows = [[grade, *or_reason(curve, NO_PD)] for grade, curve in weighted]
    return Table(year_header(horizon), rows, notes, notes_in_corner=True)


def _pds_of(matrix: Matrix, grid: Grid) -> Floats:
    """A PD for each of the matrix's grades: by name from a table, or by place from a list."""
    if len(grid) > 1 and len(grid[0]) > 1:
        is_bare_pair = len(grid[0]) == 2 and not all(map(is_wording, grid[0]))
        rows = [["Grade", "PD"], *grid] if is_bare_pair else grid
        scale = listed_scale(Column("matrix", [*matrix.grades, "Default"]))
        master = read_master_scale(_table_of(FIELDS).read("pds", rows))
        pds = master.pds_of(scale, np.arange(len(matrix.grades)), {})
        if lacking := [str(matrix.grades[at]) for at in np.flatnonzero(np.isnan(pds))]:
            raise InputError(say("defaults_functions.pds_missing", grades=listed(lacking)))
        return pds
    column = Column.of("pds", grid).below_heading()
    pds, is_blank = NumberColumn(PROBABILITY).read(column, Neighbours({}))
    if len(pds) != len(matrix.grades) or is_blank.any():
        given = np.count_nonzero(~is_blank)
        raise InputError(
            say("defaults_functions.pds_count", values=given, grades=len(matrix.grades))
        )
    return pds

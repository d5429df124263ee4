"""The arguments that hold dated values or a curve: panels, an index, rates, and rates by maturity."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_engine.structural.parameters import in_range
from ratingdesk_engine.structural.riskless import RisklessCurve
from ratingdesk_engine.structural.series import DAYS_A_YEAR, Series, check_decimal_rates
from ratingdesk_udfs.functions.structural.columns import (
    as_typed,
    fraction_unit,
    in_decimals,
    read_maturities,
)
from ratingdesk_udfs.functions.structural.inputs import out_of_range
from ratingdesk_udfs.functions.structural.layouts import FIELDS, read_panels
from ratingdesk_udfs.functions.structural.panels import Panel
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.kinds.columns import NumberColumn
from ratingdesk_udfs.kinds.rows import read_rows
from ratingdesk_udfs.reading.dates import day_if_date
from ratingdesk_udfs.reading.finding import read_table, sheet_of_columns
from ratingdesk_udfs.reading.headings.market import CURVE_MATURITIES, CURVE_RATES
from ratingdesk_udfs.reading.numbers import read_numbers
from ratingdesk_udfs.reading.ranges import Column, Grid, UnreadableCell, transposed
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.units import DECIMAL, PERCENT, Unit
from ratingdesk_udfs.reading.values import is_number, is_wording
from ratingdesk_udfs.reading.vocabulary import Field

CURVE_FIELDS = (Field("maturity", CURVE_MATURITIES), Field("rate", CURVE_RATES, fraction=True))
_RATES = NumberColumn(gap_words=True)
_DATE, *_OTHERS = FIELDS


def _is_date(cell: Any) -> bool:
    """Whether the cell is a date, or so like one that it is a slip and not a heading."""
    is_like = isinstance(cell, str) and cell[:1].isdigit() and sum(map(cell.count, "/-.")) >= 2
    return is_like or day_if_date(cell) is not None


def _dated_table(name: str, grid: Grid) -> InputTable:
    """The table of dated values in a range.

    A range may also have its dates along a row, under any heading, or no headings at all.
    """
    below = (grid[1:2] + grid[-1:])[: len(grid) - 1]
    if _is_date(grid[0][-1]) and not any(_is_date(row[0]) for row in below):
        grid = transposed(grid)
    if len(grid[0]) < 2:
        raise InputError(say("spread_functions.needs_dates_and_values", table=name))
    if _is_date(grid[0][0]) and len(grid[0]) > 2:
        raise InputError(say("spread_functions.no_firm_headings", table=name))
    is_known = any(
        f.is_headed(c) for f in (*FIELDS, Field("ticker")) for c in grid[0] if is_wording(c)
    )
    if not (is_known or _is_date(grid[0][0])) and len(grid) > 1 and _is_date(grid[1][0]):
        grid = [["Date", *grid[0][1:]], *grid[1:]]
    fields = (replace(_DATE, required=False), *_OTHERS)
    table = read_table(name, sheet_of_columns(name, transposed(grid)), fields)
    if not len(table):
        raise InputError(say("spread_functions.nothing_below_headings", table=name))
    return table


def _read_panels(name: str, grid: Grid) -> dict[str, Panel]:
    table = _dated_table(name, grid)
    return read_panels(table, name, "" if table.cells.header.rows else "Firm").panels


def _read_index(name: str, grid: Grid) -> Series:
    return read_panels(_dated_table(name, grid), "index").panels["index"].only.amounts


PANELS, INDEX = CustomBlock(_read_panels), CustomBlock(_read_index)


@dataclass(frozen=True, eq=False)
class Rates:
    """Rates as they were typed, with their dates if there are any."""

    values: Floats
    dates: Ints | None
    left_out: int
    is_converted: bool = False
    """Whether a heading or title gave their unit, so that they are decimals by now."""

    def decimals(self, percent: bool) -> Floats:
        return self.values / 100 if percent and not self.is_converted else self.values

    def dated(self, percent: bool) -> Series | float:
        """A series, or one rate for all dates."""
        values = self.decimals(percent)
        if self.dates is None and len(values) > 1:
            raise InputError(say("spread_functions.rates_undated"))
        step = 1.0 if self.dates is None or len(values) < 2 else np.diff(self.dates).mean()
        check_decimal_rates(values, DAYS_A_YEAR / step)
        return float(values[0]) if self.dates is None else Series(self.dates, values)


def read_rates(name: str, grid: Grid) -> Rates:
    """Dates and rates, or rates alone."""
    if min(len(grid), len(grid[0])) == 1 and not _is_date(grid[0][0]):
        read, rows = read_rows({name: (_RATES, Column.of(name, grid))})
        return Rates(read[name], None, rows.left_out)
    table = _dated_table(name, grid)
    # Numbers below 1 under a heading in percent could be either, so the argument `percent` decides.
    open_units = {
        heading: DECIMAL
        for heading in table.cells
        if table.unit(heading, fraction=True) is PERCENT
        and not any(is_number(cell) and abs(cell) > 1 for cell in table.cells[heading])
    }
    history = read_panels(replace(table, chosen_units=open_units), "rates").panels["rates"].only
    series = history.signed
    if not len(series):
        raise InputError(say("spread_functions.no_rates", table=name))
    left_out = len(history.column) - len(series)
    return Rates(series.values, series.dates, left_out, history.unit is not DECIMAL)


def riskless_curve(table: InputTable, unit: Unit = DECIMAL) -> RisklessCurve:
    """The curve in a table of maturities and rates. `unit` holds unless the table names one."""
    first, *_, last = table.cells
    by_maturity = table.column(table.heading("maturity") or first)
    heading = table.heading("rate") or last
    column = in_decimals(as_typed(table, heading), fraction_unit(table, heading, unit))
    maturities, rates = read_maturities(by_maturity), read_numbers(column, gap_words=True)
    rows = np.flatnonzero(~np.isnan(maturities + rates))
    if not len(rows):
        raise table.refusal("spread_functions.empty_curve")
    rows = rows[np.argsort(maturities[rows], kind="stable")]
    for row in rows[1:][np.diff(maturities[rows]) == 0].tolist():
        raise by_maturity.refuse(row, UnreadableCell("spread_functions.maturity_twice"))
    for row in rows.tolist():
        if not in_range("rate", rates[row]):
            raise column.refuse(row, out_of_range("rate", rates[row]))
    return RisklessCurve(maturities[rows], rates[rows])


def _read_curve(name: str, grid: Grid) -> RisklessCurve:
    if len(grid) == 2 < len(grid[0]):
        grid = transposed(grid)
    if len(grid[0]) != 2:
        raise InputError(say("spread_functions.curve_needs_two_columns", table=name))
    table = read_table(name, sheet_of_columns(name, transposed(grid)), CURVE_FIELDS)
    if len(table.cells) < 2 or not len(table):
        raise InputError(say("spread_functions.curve_half_selected", table=name))
    return riskless_curve(table)


Riskless = Annotated[
    RisklessCurve,
    CustomBlock(_read_curve),
    "Two columns: maturities (3, 3Y or 6M) and continuously compounded zero rates. Each maturity "
    "is then priced at its own rate, in place of rate.",
]

"""Columns of market data as the user wrote them: decimal marks, units and tenors."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.structural.parameters import MAX_MATURITY
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.reading.numbers import column_decimal_mark, number_in_text
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.units import DECIMAL, PERCENT, Unit, has_own_unit
from ratingdesk_udfs.reading.values import is_number

USUAL_TENOR = 5.0
"""Of several CDS maturities, the one that is taken unless the user names another."""
_SWAPPED_MARKS = str.maketrans(",.", ".,")
_YEARS = Number(above=0, at_most=MAX_MATURITY, advice="spread_functions.advice.tenor")
_TENOR = re.compile(
    r"(\d+(?:\.\d+)?)[ -]?(?:years?|yrs?|y|년|(months?|mo|m|개월))(?![a-z])", re.IGNORECASE
)
_IN_MONTHS = re.compile(r"(?:months?|개월|\(m)[)\]]?$", re.IGNORECASE)


def as_typed(table: InputTable, heading: str) -> Column:
    """The cells under a heading, with no unit applied."""
    return replace(table, chosen_units={heading: DECIMAL}).column(heading)


def with_decimal_points(columns: Mapping[str, Column]) -> dict[str, Column]:
    """One table's columns of numbers, in which any text has a decimal point.

    A column of texts like `4.800` proves no mark of its own, so it follows the other columns.
    """
    marks = {name: column_decimal_mark(c) for name, c in columns.items() if c.plain_numbers is None}
    common = "," if set(marks.values()) - {None} == {","} else "."

    def swapped(cell: Any) -> Any:
        is_number = isinstance(cell, str) and number_in_text(cell, ",") is not None
        return cell.translate(_SWAPPED_MARKS) if is_number else cell

    return dict(columns) | {
        name: replace(columns[name], cells=list(map(swapped, columns[name].cells)))
        for name, mark in marks.items()
        if (mark or common) == ","
    }


def fraction_unit(table: InputTable, heading: str, otherwise: Unit = DECIMAL) -> Unit:
    """The unit of a column of rates or spreads: the table's word, or else the user's setting."""
    stated = table.unit(heading, fraction=True)
    if stated is PERCENT and otherwise is not PERCENT:
        # A cell that shows 1.2% holds a decimal, so the table asks unless its numbers settle it.
        as_read = table.fractions(heading).cells
        return DECIMAL if as_read is table.cells[heading] else PERCENT
    return stated or otherwise


def in_decimals(column: Column, unit: Unit) -> Column:
    """The column's numbers as decimals. A cell that is no number stays, and fails its own row alone."""

    def converted(cell: Any) -> Any:
        is_bare_text = isinstance(cell, str) and not has_own_unit(cell)
        number: Any = number_in_text(cell) if is_bare_text else cell
        return number / round(1 / unit.factor) if is_number(number) else cell

    return column if unit is DECIMAL else replace(column, cells=list(map(converted, column.cells)))


def split_tenor(heading: str) -> tuple[str, float | None]:
    """A heading such as `CDS 5Y` without its tenor, and the tenor in years if it has one."""
    tenor = _TENOR.search(heading)
    if tenor is None:
        return heading, None
    return _TENOR.sub("", heading).strip(" _"), float(tenor[1]) / (12 if tenor[2] else 1)


def read_maturities(column: Column) -> Floats:
    """Maturities in years, from numbers or tenors like `5Y` and `6M`. NaN for a blank."""
    per_year = 12 if _IN_MONTHS.search(column.heading) else 1

    def years(cell: Any) -> float:
        rest, tenor = split_tenor(str(cell).strip())
        return float(_YEARS.parse(Number().parse(cell) / per_year if rest else tenor))

    return column.parse_floats(years)

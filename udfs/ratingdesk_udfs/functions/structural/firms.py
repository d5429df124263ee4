"""The parameters in a table with a row for each firm, as formulas and the review both read them."""

import math
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import Message, listed, say
from ratingdesk_engine.structural.leverage import default_point
from ratingdesk_engine.structural.pricing import Model
from ratingdesk_udfs.arguments import PROBABILITY
from ratingdesk_udfs.errors import CellError, attempt, unless_refused
from ratingdesk_udfs.functions.structural.columns import (
    USUAL_TENOR,
    as_typed,
    fraction_unit,
    in_decimals,
    split_tenor,
    with_decimal_points,
)
from ratingdesk_udfs.functions.structural.currencies import (
    Currency,
    check_one_currency,
    currency_columns,
    stated_currencies,
)
from ratingdesk_udfs.functions.structural.inputs import DIVIDEND_YIELD, INTEREST, Parameter
from ratingdesk_udfs.functions.structural.market_data import debt_rule
from ratingdesk_udfs.functions.structural.mix_ups import check_near, gearing_doubts, unit_doubt
from ratingdesk_udfs.functions.structural.parameters import KINDS, NUMERIC_TERMS, derive
from ratingdesk_udfs.kinds.scalars import Number, ScalarKind
from ratingdesk_udfs.reading.finding import read_table, sheet_of_columns
from ratingdesk_udfs.reading.numbers import parse_number
from ratingdesk_udfs.reading.ranges import Column, Grid, UnreadableCell, read_cell, transposed
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.units import DECIMAL, Unit, unit_of_heading
from ratingdesk_udfs.reading.values import as_text, is_blank, is_gap_word, name_key, tidy
from ratingdesk_udfs.reading.vocabulary import Field

MAX_FIRMS = 20_000
REMARKS = "Remarks"
_AMOUNTS: dict[str, ScalarKind] = {
    **dict.fromkeys(("equity", "debt"), Number(above=0)),
    **dict.fromkeys(("short_debt", "long_debt", "interest"), INTEREST),
}
ALL_KINDS = KINDS | _AMOUNTS | {"equity_vol": Parameter("equity_vol")}
ALL_KINDS |= {"dividend_yield": DIVIDEND_YIELD, "long_term_share": PROBABILITY}
"""The same, and the figures from which leverage, asset volatility and payout follow."""
_PLAIN = {*_AMOUNTS, "maturity", "frequency", "rho", "kappa_l", "kappa_r", "phi"}
FIELDS = (
    *(Field(role, required=False) for role in ("firm", "rating")),
    *(
        Field(role, required=False, fraction=role not in _PLAIN)
        for role in ("market_spread", *ALL_KINDS)
    ),
)


def copied(column: Column, row: int) -> Any:
    """A cell that passes into a result. An error without a reason gets one that names its place."""
    cell = column.cells[row]
    explained = isinstance(cell, CellError) and cell.message
    if explained or (isinstance(cell, float) and math.isfinite(cell)):
        return cell
    if is_blank(cell):
        return None
    return attempt(read_cell, column.place(row), cell, _finite)


def _short_name(unit: Unit | None) -> str:
    """The unit as a heading would name it. Three of them have a Korean spelling only."""
    korean = {1.0: "원", 1e4: "만원", 1e8: "억원"}
    return korean.get(unit.factor, unit.name) if unit else ""


def _finite(cell: Any) -> Any:
    return parse_number(cell) if isinstance(cell, float) else cell


@dataclass(frozen=True, eq=False)
class Firms:
    """A table of firms, by role. A cell is read when it is needed, and fails its own firm alone."""

    table: InputTable
    spread_unit: Unit = DECIMAL
    long_term_share: float = 1.0
    """These two hold unless the table has its own."""
    tenor: float | None = None
    """Which to take of several columns like `CDS 5Y`; by default five years."""

    @cached_property
    def headings(self) -> dict[str, str]:
        """The heading of each role that has a filled column."""
        found = {each.name: self._heading(each) for each in FIELDS}
        if "firm" not in self.table.chosen:
            found["firm"] = found["firm"] or self._heading(Field("ticker"))
        if "market_spread" not in self.table.chosen:
            found["market_spread"] = found["market_spread"] or self._quote_with_tenor()
        return {role: heading for role, heading in found.items() if heading}

    def _heading(self, wanted: Field) -> str | None:
        """The heading of the column that has this role, if any has.

        Of several columns, the one with the role's own name: `ASSET_FIT` gives both.
        """
        found = self.table.candidates(wanted)
        own = [heading for heading in found if name_key(heading) == name_key(wanted.name)]
        if len(found) > 1 and (own or wanted.name in ("firm", "ticker")):
            return (own or found)[0]
        return self.table.heading(wanted.name)

    def _quote_with_tenor(self) -> str | None:
        quotes = {
            tenor: heading
            for heading in self.table.cells
            for rest, tenor in [split_tenor(heading)]
            if tenor
            and Field("market_spread").is_headed(rest)
            and self.table.cells.is_filled(heading)
        }
        wanted = self.tenor or USUAL_TENOR
        return quotes[min(quotes, key=lambda tenor: abs(tenor - wanted))] if quotes else None

    @cached_property
    def columns(self) -> dict[str, Column]:
        """The column of each role, with rates and ratios as decimals."""
        table, headings = self.table, dict(self.headings)
        labels = {role: headings.pop(role) for role in ("firm", "rating") if role in headings}
        columns = with_decimal_points({role: as_typed(table, h) for role, h in headings.items()})
        for role in columns.keys() - _PLAIN:
            columns[role] = in_decimals(columns[role], self.unit(role))
            self._refuse_percent(role, columns[role])
        readers = {"firm": table.identifiers, "rating": table.column}
        return {role: readers[role](heading) for role, heading in labels.items()} | columns

    def unit(self, role: str) -> Unit:
        """The unit in which a column of rates or ratios is written."""
        otherwise = self.spread_unit if role == "market_spread" else DECIMAL
        return fraction_unit(self.table, self.headings[role], otherwise)

    def _refuse_percent(self, role: str, column: Column) -> None:
        """Refuse a column of which many numbers fit their parameter only as percentages.

        In a column of percentages, the smallest would pass for decimals.
        """
        if role not in ALL_KINDS:
            return

        def reads(cell: Any, kind: ScalarKind = ALL_KINDS[role]) -> Any:
            return unless_refused(read_cell, role, cell, kind.parse)

        numbers = [reads(cell, Number()) for cell in column.cells]
        in_percent = [
            row
            for row, number in enumerate(numbers)
            if number is not None and reads(number) is None and reads(number / 100) is not None
        ]
        if len(in_percent) > max(1, (len(numbers) - numbers.count(None)) / 3):
            raise column.refuse(
                in_percent[0],
                UnreadableCell("spread_functions.column_in_percent", others=len(in_percent) - 1),
            )

    @cached_property
    def parameters(self) -> dict[str, Column]:
        """The columns that hold something to price with."""
        return {name: self.columns[name] for name in KINDS if name in self.columns}

    @cached_property
    def derivable(self) -> list[str]:
        """The parameters that the table's amounts give."""
        has = self.columns.keys()
        if "equity" not in has or not ("debt" in has or {"short_debt", "long_debt"} <= has):
            return []
        needs = {
            "leverage": (),
            "asset_vol": ("equity_vol",),
            "payout": ("interest", "dividend_yield"),
        }
        return [name for name, others in needs.items() if has >= set(others)]

    @property
    def rows(self) -> list[int]:
        return list(range(len(self.table)))

    @property
    def available(self) -> list[str]:
        """The parameters that the table holds or gives."""
        return list(dict.fromkeys([*self.parameters, *self.derivable]))

    @property
    def notes(self) -> list[str]:
        """How the amounts were put together."""
        notes: list[str] = []
        if len(set(self._scales.values())) > 1:
            stated = (
                say("spread_functions.heading_in_unit", heading=self.headings[role], unit=unit.name)
                for role, unit in self._stated_units.items()
                if unit
            )
            notes.append(say("spread_functions.amounts_converted", units=listed(stated, 5)))
        if self._is_half_stated:
            notes.append(say("spread_functions.amounts_share_unit"))
        has_parts = {"short_debt", "long_debt"} <= self.columns.keys()
        if has_parts and "long_term_share" in self.columns:
            notes.append(say("spread_functions.debt_from_own_shares"))
        elif has_parts and ("debt" not in self.columns or self.long_term_share < 1):
            notes.append(debt_rule(self.long_term_share))
        return notes

    def to_copy(self) -> dict[str, Column]:
        """Every column, for a result that has one row of headings and is read again.

        A unit that stood in a title or a row of its own moves into the heading.
        """
        roles = {heading: role for role, heading in self.headings.items()}
        columns = {}
        for heading in self.table.cells:
            role, unit = roles.get(heading, "firm"), None
            if role not in ("firm", "rating") and not unit_of_heading(heading):
                unit = self._stated_units.get(role) if role in _PLAIN else self.unit(role)
            stated = heading if unit in (None, DECIMAL) else f"{heading} ({_short_name(unit)})"
            columns[stated] = as_typed(self.table, heading)
        return columns

    def name(self, row: int) -> str:
        cell = self.columns["firm"].cells[row] if "firm" in self.columns else None
        return f"Row {self.table.row_numbers[row]}" if is_blank(cell) else tidy(as_text(cell))

    def headed(self, heading: str) -> Column | None:
        """The filled column under one of our own headings, such as `CDG` or `Status`."""
        found = self.table.candidates(Field(heading))
        return as_typed(self.table, found[0]) if found else None

    def filled(self, role: str, row: int | None) -> Column | None:
        """The role's column, if the firm has something in it."""
        if row is None or role not in self.columns:
            return None
        cell = self.columns[role].cells[row]
        return None if is_blank(cell) or is_gap_word(cell) else self.columns[role]

    def number(self, role: str, row: int, kind: ScalarKind | None = None) -> float:
        column = self.columns[role]
        if is_blank(column.cells[row]):
            raise UndefinedError(say("cells.blank", place=column.place(row)))
        return read_cell(column.place(row), column.cells[row], (kind or ALL_KINDS[role]).parse)

    def figures(self, row: int, roles: Iterable[str] = ALL_KINDS) -> dict[str, float]:
        """The firm's filled cells, with amounts in the unit of equity and debt from its two parts."""
        own = {role: self.number(role, row) for role in roles if self.filled(role, row)}
        if not all(self.filled(name, row) for name in self.derivable):
            # Interest goes into the payout alone.
            is_idle = self.filled("payout", row) or "payout" not in self.derivable
            check_one_currency(
                self.currencies(row, own.keys() - ({"interest"} if is_idle else set()))
            )
        own |= {role: own[role] * scale for role, scale in self._scales.items() if role in own}
        share = own.get("long_term_share", self.long_term_share)
        if {"short_debt", "long_debt"} <= own.keys() and ("debt" not in own or share < 1):
            parts = np.array([own["short_debt"]]), np.array([own["long_debt"]])
            own["debt"] = float(default_point(*parts, share)[0])
        return own

    def currencies(self, row: int, roles: Container[str]) -> list[Currency]:
        """What is stated for the firm's amounts in these roles."""
        cells = [self.table.cells[heading][row] for heading in self._currency_columns]
        headings = (self.headings[role] for role in _AMOUNTS if role in roles)
        return [each for h in headings for each in stated_currencies(self.table, h, cells)]

    @cached_property
    def _currency_columns(self) -> list[str]:
        return currency_columns(self.table)

    @cached_property
    def _stated_units(self) -> dict[str, Unit | None]:
        return {
            role: self.table.unit(self.headings[role]) for role in _AMOUNTS if role in self.headings
        }

    @cached_property
    def _scales(self) -> dict[str, float]:
        stated = {role: unit.factor for role, unit in self._stated_units.items() if unit}
        return {role: factor / next(iter(stated.values())) for role, factor in stated.items()}

    @cached_property
    def _are_units_stated(self) -> list[bool]:
        return [bool(unit) for role, unit in self._stated_units.items() if role != "interest"]

    @property
    def _is_half_stated(self) -> bool:
        return any(self._are_units_stated) and not all(self._are_units_stated)

    def unit_doubts(self, figures: Mapping[str, float]) -> list[Message]:
        """A doubt if some of the firm's amounts have a stated unit and others none, or seem to differ."""
        debt, equity = figures.get("debt"), figures.get("equity")
        if all(self._are_units_stated) or not (debt and equity):
            return []
        if self._is_half_stated:
            return [unit_doubt(debt, equity)]
        return gearing_doubts(np.array([debt]), np.array([equity]))

    def parameter(self, name: str, row: int, rate: float | None = None) -> Any:
        """The firm's own value, or what its amounts give. A blank term gives None, for the common one."""
        if name in self.derivable and not self.filled(name, row):
            figures = self.figures(row)
            if self._is_half_stated and figures.get("debt") and figures.get("equity"):
                check_near(figures["debt"], figures["equity"])
            if name == "asset_vol" and rate is None:
                rate = self.number("rate", row)
            elif name != "asset_vol":
                figures.pop("equity_vol", None)
            derived, _ = derive(figures, rate or 0.0)
            if name in derived:
                return derived[name]
            if name not in self.columns:
                raise UndefinedError(
                    say("spread_functions.lacks_figure", firm=self.name(row), parameter=name)
                )
        if name in NUMERIC_TERMS and not self.filled(name, row):
            return None
        return self.number(name, row)


def read_firms(name: str, grid: Grid) -> Firms:
    """The firms in a range, with the headings along its first row or down its first column."""
    keys = {name_key(model.value) for model in Model}.union(*(Field(role).keys for role in KINDS))

    def known(cells: Iterable[Any]) -> int:
        return sum(isinstance(cell, str) and name_key(cell) in keys for cell in cells)

    is_sideways = known(row[0] for row in grid[:50]) > max(known(grid[0]), 1)
    table = read_table(
        name, sheet_of_columns(name, grid if is_sideways else transposed(grid)), FIELDS
    )
    if not table.cells.header.rows:
        raise InputError(say("spread_functions.no_headings", table=name))
    if not len(table):
        raise InputError(say("spread_functions.no_firms", table=name))
    if len(table) > MAX_FIRMS:
        raise InputError(
            say("spread_functions.too_many_firms", table=name, rows=len(table), most=MAX_FIRMS)
        )
    return Firms(table)

"""A run's dated tables: prices, balance sheets, rates, an index and CDS quotes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed
from ratingdesk_engine.structural.history import FirmRecord
from ratingdesk_engine.structural.series import (
    DAYS_A_YEAR,
    PRICE_LIFE,
    Series,
    check_decimal_rates,
    iso_date,
)
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.structural.columns import USUAL_TENOR, read_maturities, split_tenor
from ratingdesk_udfs.functions.structural.layouts import Reading, read_panels
from ratingdesk_udfs.functions.structural.market_data import (
    DEBT_SOURCES,
    EQUITY_SOURCES,
    MarketData,
    pooled,
    source_in,
)
from ratingdesk_udfs.functions.structural.panels import BALANCES, SINGLE_SERIES, TRADING, Panel
from ratingdesk_udfs.reading.headings.market import CURVE_MATURITIES, FURTHER_DEBT
from ratingdesk_udfs.reading.table import InputTable, LeftOut
from ratingdesk_udfs.reading.units import DECIMAL
from ratingdesk_udfs.reading.values import name_key
from ratingdesk_workbooks.kit.summary import SummaryDoubt
from ratingdesk_workbooks.reviews.section import SIMULATED_PREFIX
from ratingdesk_workbooks.reviews.spreads.policy import Policy

TABLES = (*TRADING, *BALANCES, *SINGLE_SERIES, "cds")
"""The dated tables, by the names that `--table` takes."""


class Given(NamedTuple):
    """A dated table, and what the user gave it as."""

    quantity: str
    table: InputTable
    owner: str = "Firm"
    """What to call the firm, if the table is of one firm and names none."""


@dataclass(eq=False)
class Histories:
    """The dated tables of a run. There may be none."""

    policy: Policy
    data: MarketData | None = None
    """The firms' market values and debt."""
    end: int | None = None
    """The valuation date."""
    rates: Series | None = None
    rates_place: str = ""
    cds: Panel | None = None
    cds_tenor: float | None = None
    """The maturity that the table of CDS quotes names for all its columns."""
    left_out: list[LeftOut] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    """The filled columns that none of the tables takes."""
    notes: list[str] = field(default_factory=list)
    doubts: list[SummaryDoubt] = field(default_factory=list)

    @classmethod
    def read(cls, given: Sequence[Given], policy: Policy, has_own_firms: bool) -> "Histories":
        """The example's simulated histories are passed over once there are firms of the user's own."""
        self = cls(policy)
        read = [(each, self._reading(each)) for each in given]
        real = [pair for pair in read if not _is_simulated(pair[1])]
        if has_own_firms or any(each.quantity in TRADING + BALANCES for each, _ in real):
            read = real
        panels = pooled(_joined(read))
        _check_complete(panels)
        index = panels["index"].only.amounts if "index" in panels else None
        if source_in(panels, EQUITY_SOURCES):
            rules = policy["splits"], policy["long_term_share"]
            self.data = MarketData(panels, index, policy.fit_options, *rules)
        self.end = policy["valuation_date"]
        if self.end is None and self.data:
            self.end = self.data.dates[1]
        if self.end is None and read:
            raise InputError(
                f"{read[0][0].table.name} holds a history, but nothing says on which day the firms are "
                "valued. Fill in the setting valuation_date (on the command line, --set "
                "valuation_date=2024-12-31)."
            )
        if "rates" in panels:
            self.rates, self.rates_place = _checked_rates(panels["rates"]), panels["rates"].name
        self.cds = panels.get("cds")
        self._account_for(read, panels)
        return self

    def _reading(self, given: Given) -> Reading:
        quantity, table, owner = given
        if quantity != "cds":
            return read_panels(table, quantity, owner, self.policy.unit("rate_unit"))
        words = (table.title, table.short_name, table.name)
        self.cds_tenor = next(filter(None, (split_tenor(text)[1] for text in words)), None)
        if heading := table.heading("maturity", CURVE_MATURITIES):
            tenors = read_maturities(table.column(heading))
            distances = np.abs(tenors - (self.policy["cds_maturity"] or USUAL_TENOR))
            self.cds_tenor = float(tenors[np.nanargmin(distances)])
            if (others := tenors != self.cds_tenor).any():
                self.left_out.append(
                    LeftOut(table.name, "of another maturity", table.row_numbers[others])
                )
            table = table.take(~others)
        reading = read_panels(table, quantity, owner, self.policy.unit("spread_unit"))
        reading.used[""] += [heading] if heading else []
        return reading

    def _account_for(
        self, read: Sequence[tuple[Given, Reading]], panels: Mapping[str, Panel]
    ) -> None:
        """Record the rows and columns that are not used, and where the estimates come from."""
        idle = set(BALANCES) | {"shares"}
        if self.data:
            idle -= {*self.data.equity_source, *self.data.debt_source}
        taken = [name for name in TABLES if name in panels and name not in idle]
        used = {
            (given.table.name, heading)
            for given, reading in read
            for name, headings in reading.used.items()
            if not name or (name in taken and given.table.name in panels[name].places)
            for heading in headings
        }
        for (_, table, _), reading in read:
            self.left_out += reading.left_out
            if len(later := reading.row_numbers[reading.dates > (self.end or 0)]):
                self.left_out.append(LeftOut(table.name, "after the valuation date", later))
            others = (
                h for h in table.cells if (table.name, h) not in used and table.cells.is_filled(h)
            )
            self.unused += [
                text for h in others if (text := f"{h} in {table.name}") not in self.unused
            ]
        self._name_assumed_columns(read, used)
        if not self.data:
            return
        self.notes.append(
            " ".join([f"Tables used for estimates: {listed(taken, 9)}.", *self.data.debt_note])
        )
        if "long_debt" in self.data.debt_source:
            self.doubts += [
                SummaryDoubt(
                    f"The column {column} is not used, but may be further debt. Add it to the short- "
                    "or long-term debt if those lack it, and delete it."
                )
                for column in self.unused
                if any(name_key(part) in name_key(column) for part in FURTHER_DEBT)
            ]
        is_alone = len(self.data.listed.histories) == 1
        for lead, names in (("Balance sheets", self.data.debt_source), ("Prices", ("prices",))):
            tables = [panels[name] for name in names if name in panels]
            firms = (
                firm
                for each in tables
                if not is_alone or len(each.firms) > 1
                for firm in each.firms
            )
            if strangers := [firm for firm in dict.fromkeys(firms) if not self.lists(firm)]:
                self.notes.append(f"{lead} without equity values: {listed(strangers, 8)}.")

    def _name_assumed_columns(
        self, read: Sequence[tuple[Given, Reading]], used: set[tuple[str, str]]
    ) -> None:
        assumed: dict[str, list[str]] = {}
        for (quantity, table, _), reading in read:
            heading = reading.assumed
            if heading is None or (table.name, heading) not in used:
                continue
            first = next(iter(reading.panels[quantity].histories.values()))
            # A column under the name of a firm of the run needs no remark.
            if not (heading in first.names and self.lists(heading)):
                assumed.setdefault(quantity, []).append(f'"{heading}" in {table.name}')
        self.notes += [f"Taken as {name}: {listed(each, 8)}." for name, each in assumed.items()]

    @property
    def firms(self) -> list[str]:
        return self.data.listed.firms if self.data else []

    def lists(self, firm: str) -> bool:
        return self.data is not None and self.data.lists(firm)

    def record(self, firm: str, start: int | None = None) -> FirmRecord:
        """The firm's histories, for fits from `start` to the valuation date."""
        assert self.data and self.end is not None
        return self.data.record(firm, self.end if start is None else start, self.end)

    def blank_days(self, firm: str, record: FirmRecord) -> int:
        """How many dates in the window of the fit have no equity value."""
        assert self.data and self.end is not None
        dates = self.data.listed.history(firm).dates
        start = self.end - self.policy["fit_years"] * DAYS_A_YEAR
        inside = (dates >= start) & (dates <= self.end)
        return int(inside.sum()) - len(record.equity.between(start, self.end))

    def rate(self) -> float | None:
        """The table's rate on the valuation date."""
        if self.rates is None or self.end is None:
            return None
        rate = self.rates.at(self.end, PRICE_LIFE)
        if np.isnan(rate):
            raise InputError(
                f"{self.rates_place} has no rate in the month up to {iso_date(self.end)}. "
                "Add one, or set another valuation_date."
            )
        return rate


def _is_simulated(reading: Reading) -> bool:
    firms = (firm for panel in reading.panels.values() for firm in panel.firms)
    return all(firm.startswith(SIMULATED_PREFIX) for firm in firms)


def _joined(read: Sequence[tuple[Given, Reading]]) -> dict[str, dict[str, Panel]]:
    """The panels in what was given as each quantity. The files of a folder become one table."""
    parts: dict[str, dict[str, list[Panel]]] = {}
    for given, reading in read:
        for name, panel in reading.panels.items():
            parts.setdefault(given.quantity, {}).setdefault(name, []).append(panel)
    for quantity, by_name in parts.items():
        # A column that only some of the files have cannot stand for one that all of them have.
        files = sum(given.quantity == quantity for given, _ in read)
        if len(by_name.get("prices", ())) == files > len(by_name.get("equity", ())):
            by_name.pop("equity", None)
    return {
        quantity: {name: Panel.joined(panels) for name, panels in by_name.items()}
        for quantity, by_name in parts.items()
    }


def _checked_rates(panel: Panel) -> Series:
    history = panel.only
    rates, unit = history.signed, history.unit or DECIMAL
    step = np.diff(rates.dates).mean() if len(rates) > 1 else 1.0
    if isinstance(attempt(check_decimal_rates, rates.values, DAYS_A_YEAR / step), CellError):
        highest = int(np.abs(rates.values).argmax())
        raise InputError(
            f"{history.column.name}: read as {unit.name}, the rates reach "
            f"{abs(rates.values[highest]):.0%} on {iso_date(rates.dates[highest])}. If they are in "
            "percent, say so in the setting rate_unit (on the command line, --set rate_unit=percent)."
        )
    if unit is not DECIMAL and len(rates) and np.abs(rates.values).max() < 0.001:
        raise InputError(
            f"{history.column.name}: read as {unit.name}, no rate reaches 0.1%. If they are "
            "decimals, leave out rate_unit; if not, divide them by 100 first."
        )
    return rates


def _check_complete(panels: Mapping[str, Panel]) -> None:
    has_equity, has_debt = source_in(panels, EQUITY_SOURCES), source_in(panels, DEBT_SOURCES)
    if panels.keys() <= {*SINGLE_SERIES, "cds"} or (has_equity and has_debt):
        return
    names = listed(sorted(panels), 9)
    if has_equity:
        raise InputError(
            f"The run has {names}, but no debt by date. Add a sheet Debt or --table debt=FILE; or "
            "both short_debt and long_debt; or both assets and book_equity."
        )
    if "prices" in panels:
        raise InputError(
            f"The run has {names}, but no share counts to turn prices into market values. Add a sheet "
            "Shares outstanding or --table shares=FILE."
        )
    raise InputError(
        f"The run has {names}, but no market values of equity by date. Add a sheet Market caps or "
        "--table equity=FILE; or both prices and shares."
    )

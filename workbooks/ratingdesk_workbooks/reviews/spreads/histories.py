"""A run's dated tables: prices, balance sheets, rates, an index and CDS quotes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_engine.structural.history import FirmRecord
from ratingdesk_engine.structural.series import (
    DAYS_A_YEAR,
    PRICE_LIFE,
    Series,
    check_decimal_rates,
    iso_date,
)
from ratingdesk_udfs import remedies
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
from ratingdesk_udfs.plan.questions import Asked, ask, told_apart
from ratingdesk_udfs.reading.headings.market import CURVE_MATURITIES, FURTHER_DEBT
from ratingdesk_udfs.reading.table import InputTable, LeftOut
from ratingdesk_udfs.reading.units import DECIMAL
from ratingdesk_udfs.reading.values import name_key
from ratingdesk_workbooks.reviews.common import SIMULATED_PREFIX
from ratingdesk_workbooks.reviews.spreads.policy import SpreadPolicy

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

    policy: SpreadPolicy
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
    unused: list[tuple[str, str]] = field(default_factory=list)
    """The table and the heading of each filled column that none of the tables takes."""
    notes: list[str] = field(default_factory=list)
    questions: list[Asked] = field(default_factory=list)

    @classmethod
    def read(cls, given: Sequence[Given], policy: SpreadPolicy, has_own_firms: bool) -> "Histories":
        """The tables, pooled. The example's are passed over once the user has firms of their own."""
        self = cls(policy)
        read = [(each, self._reading(each)) for each in given]
        real = [pair for pair in read if not _is_simulated(pair[1])]
        if has_own_firms or any(each.quantity in TRADING + BALANCES for each, _ in real):
            read = real
        panels = pooled(_joined(read))
        _check_complete(panels)
        index = panels["index"].only.amounts if "index" in panels else None
        if source_in(panels, EQUITY_SOURCES):
            rules = policy.splits, policy.long_term_share
            self.data = MarketData(panels, index, policy.fit_options, *rules)
        self.end = policy.valuation_date
        if self.end is None and self.data:
            self.end = self.data.dates[1]
        if self.end is None and read:
            remedy = remedies.set_to("valuation_date", "2024-12-31")
            raise InputError(say("spreads.undated", table=read[0][0].table.name, remedy=remedy))
        if "rates" in panels:
            self.rates, self.rates_place = _checked_rates(panels["rates"]), panels["rates"].name
        self.cds = panels.get("cds")
        self._account_for(read, panels)
        return self

    def _reading(self, given: Given) -> Reading:
        quantity, table, owner = given
        if quantity != "cds":
            return read_panels(table, quantity, owner, self.policy.unit_of_rates)
        words = (table.title, table.short_name, table.name)
        self.cds_tenor = next(filter(None, (split_tenor(text)[1] for text in words)), None)
        if heading := table.heading("maturity", CURVE_MATURITIES):
            tenors = read_maturities(table.column(heading))
            distances = np.abs(tenors - (self.policy.cds_maturity or USUAL_TENOR))
            self.cds_tenor = float(tenors[np.nanargmin(distances)])
            if (others := tenors != self.cds_tenor).any():
                reason = say("spreads.left_out.other_maturity")
                self.left_out.append(LeftOut(table.name, reason, table.row_numbers[others]))
            table = table.take(~others)
        reading = read_panels(table, quantity, owner, self.policy.unit_of_spreads)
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
                self.left_out.append(LeftOut(table.name, say("spreads.left_out.later"), later))
            filled = ((table.name, h) for h in table.cells if table.cells.is_filled(h))
            self.unused += [each for each in filled if each not in used and each not in self.unused]
        self._name_assumed_columns(read, used)
        if not self.data:
            return
        tables_used = say("spreads.tables_used", tables=listed(taken, 9))
        self.notes.append(sentences(tables_used, *self.data.debt_note))
        if "long_debt" in self.data.debt_source:
            called = told_apart(heading for _, heading in self.unused)
            self.questions += [
                ask(say("spreads.further_debt", heading=heading, table=place), called[heading])
                for place, heading in self.unused
                if any(name_key(part) in name_key(f"{heading} {place}") for part in FURTHER_DEBT)
            ]
        is_alone = len(self.data.listed.histories) == 1
        for kind, names in (("debt", self.data.debt_source), ("prices", ("prices",))):
            lists = [panels[name].firms for name in names if name in panels]
            firms = (firm for each in lists if not is_alone or len(each) > 1 for firm in each)
            if strangers := [firm for firm in dict.fromkeys(firms) if not self.lists(firm)]:
                self.notes.append(say(f"spreads.without_equity.{kind}", names=listed(strangers, 8)))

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
                assumed.setdefault(quantity, []).append(column_in(table.name, f'"{heading}"'))
        for quantity, each in assumed.items():
            self.notes.append(say("spreads.taken_as", quantity=quantity, columns=listed(each, 8)))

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
        start = self.end - self.policy.fit_years * DAYS_A_YEAR
        inside = (dates >= start) & (dates <= self.end)
        return int(inside.sum()) - len(record.equity.between(start, self.end))

    def rate(self) -> float | None:
        """The table's rate on the valuation date."""
        if self.rates is None or self.end is None:
            return None
        rate = self.rates.at(self.end, PRICE_LIFE)
        if np.isnan(rate):
            date = iso_date(self.end)
            raise InputError(say("spreads.no_recent_rate", table=self.rates_place, date=date))
        return rate


def column_in(table: str, heading: str) -> str:
    return say("reviews.column_in", heading=heading, source=table)


def or_table(name: str) -> str:
    """The sentence that offers a file in place of a sheet, where the user can give one."""
    return remedies.outside_workbook("spreads.or_table", remedy=remedies.use_table(name, "FILE"))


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
    sizes, read_as = np.abs(rates.values), {"column": history.column.name, "unit": unit.name}
    if isinstance(attempt(check_decimal_rates, rates.values, DAYS_A_YEAR / step), CellError):
        date = iso_date(rates.dates[sizes.argmax()])
        remedy = remedies.set_to("rate_unit", "percent")
        raise InputError(
            say("spreads.rates_too_high", **read_as, rate=sizes.max(), date=date, remedy=remedy)
        )
    if unit is not DECIMAL and len(rates) and sizes.max() < 0.001:
        raise InputError(say("spreads.rates_too_low", **read_as))
    return rates


def _check_complete(panels: Mapping[str, Panel]) -> None:
    has_equity, has_debt = source_in(panels, EQUITY_SOURCES), source_in(panels, DEBT_SOURCES)
    if panels.keys() <= {*SINGLE_SERIES, "cds"} or (has_equity and has_debt):
        return
    missing = "debt" if has_equity else "shares" if "prices" in panels else "equity"
    refusal = say(f"spreads.run_lacks.{missing}", tables=listed(sorted(panels), 9))
    raise InputError(sentences(refusal, or_table(missing)))

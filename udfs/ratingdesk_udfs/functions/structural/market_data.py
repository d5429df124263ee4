"""The panels of an analysis, put together into each firm's market values and debt in one unit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ratingdesk_engine.arrays import Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import Message, say
from ratingdesk_engine.structural.asset_fit import FitOptions
from ratingdesk_engine.structural.history import FirmRecord
from ratingdesk_engine.structural.leverage import default_point
from ratingdesk_engine.structural.listing import (
    Listing,
    SplitRule,
    market_values,
    matching_counts,
    open_days,
)
from ratingdesk_engine.structural.series import DAYS_A_YEAR, REPORT_LIFE, Series, iso_date
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.structural.currencies import Currency, check_one_currency
from ratingdesk_udfs.functions.structural.mix_ups import gearing_doubts, unit_doubt
from ratingdesk_udfs.functions.structural.panels import (
    BALANCES,
    History,
    Panel,
    check_one_firm,
    firm_key,
)

EQUITY_SOURCES = (("equity",), ("prices", "shares"))
DEBT_SOURCES = (("debt",), ("short_debt", "long_debt"), ("assets", "book_equity"))
"""The quantities that give market values, and debt, in the order of preference."""


def source_in(
    names: Mapping[str, object], sources: tuple[tuple[str, ...], ...]
) -> tuple[str, ...] | None:
    """The first of the sources of which every quantity is among the names."""
    return next((source for source in sources if names.keys() >= set(source)), None)


def pooled(given: Mapping[str, Mapping[str, Panel]]) -> dict[str, Panel]:
    """One panel for each quantity, from those in each table by the quantity that it was given as.

    A table's other columns, such as the share count in an exchange's file, fill only what is lacking.
    """
    own = {name: panels[name] for name, panels in given.items() if name in panels}
    spare = {name: panel for panels in given.values() for name, panel in panels.items()}
    if {"prices", "shares"} <= own.keys():
        spare.pop("equity", None)
    if "debt" not in own and source_in(own, DEBT_SOURCES):
        spare = {name: panel for name, panel in spare.items() if name not in BALANCES}
    return spare | own


def debt_rule(long_term_share: float) -> str:
    """The sentence that states how short- and long-term debt were combined."""
    if long_term_share == 1:
        return say("spread_functions.debt_is_sum")
    return say("spread_functions.debt_is_default_point", share=long_term_share)


@dataclass(frozen=True, eq=False)
class MarketData:
    """Histories by quantity, with one source of equity and one of debt among them."""

    panels: Mapping[str, Panel]
    index: Series | None = None
    options: FitOptions = field(default_factory=FitOptions)
    splits: SplitRule = "ask"
    long_term_share: float = 1.0

    @cached_property
    def equity_source(self) -> tuple[str, ...]:
        if (source := source_in(self.panels, EQUITY_SOURCES)) is None:
            raise InputError(say("spread_functions.prices_need_shares"))
        return source

    @cached_property
    def debt_source(self) -> tuple[str, ...]:
        parts = DEBT_SOURCES[1:2] if self.long_term_share < 1 else ()
        if (source := source_in(self.panels, parts + DEBT_SOURCES)) is None:
            raise InputError(say("spread_functions.part_of_debt"))
        return source

    @property
    def listed(self) -> Panel:
        """The panel that says which firms there are."""
        return self.panels[self.equity_source[0]]

    @cached_property
    def dates(self) -> tuple[int, int]:
        """The first and the last date of that panel."""
        dates = np.concatenate([each.dates for each in self.listed.histories.values()])
        return int(np.nanmin(dates)), int(np.nanmax(dates))

    @property
    def debt_note(self) -> list[str]:
        """How debt was worked out, unless it was given."""
        if "long_debt" in self.debt_source:
            return [debt_rule(self.long_term_share)]
        return [say("spread_functions.debt_from_assets")] if "assets" in self.debt_source else []

    def lists(self, firm: str) -> bool:
        return firm_key(firm) in self.listed.histories

    def histories(self, firm: str) -> list[History]:
        """All that the firm's fit rests on."""
        needed = [self._history(name, firm) for name in (*self.equity_source, *self.debt_source)]
        others = (
            attempt(self._history, n, firm) for n in ("prices", "volumes") if n in self.panels
        )
        return list(dict.fromkeys([*needed, *(h for h in others if isinstance(h, History))]))

    def currencies(self, firm: str, *, equity: bool = True, debt: bool = True) -> list[Currency]:
        """What is stated for the firm's market values and debt."""
        names = (*self.equity_source[:1] * equity, *self.debt_source * debt)
        return [each for name in names for each in self._history(name, firm).currencies]

    def record(self, firm: str, start: int, end: int) -> FirmRecord:
        """The firm's histories, for fits on the days from `start` to `end`."""
        other_firms = check_one_firm(self.histories(firm))
        check_one_currency(self.currencies(firm))
        prices, volumes = self._optional("prices", firm), attempt(self._optional, "volumes", firm)
        shares, remarks, doubts = None, list[Message](), list[Message]()
        given = [self._history(name, firm) for name in self.equity_source]
        swapped = given[0].caption.doubts(self.equity_source[0]) if given[0].caption else []
        equity = given[0].amounts
        if len(given) == 2:
            years = max(self.options.target_years - 1, self.options.window)
            first = start - math.ceil(years * DAYS_A_YEAR)
            shares, remarks, doubts = matching_counts(
                equity, given[1].amounts, self.splits, first, end
            )
            equity = market_values(equity, shares)
        owed = [self._history(name, firm) for name in self.debt_source]
        # A price is in plain currency unless it says otherwise; a count or an amount could be in any.
        stated = [each.unit for each in (given[-1], *owed)]
        factors = [unit.factor for unit in stated if unit]
        fallback = factors[0] if factors else 1.0
        scales = [unit.factor if unit else fallback for unit in stated]
        if len(given) == 2 and given[0].unit and not given[0].unit_excepts_prices:
            scales[0] *= given[0].unit.factor
        debt = self._debt(owed, [scale / scales[0] for scale in scales[1:]], end)
        if len(factors) < len(stated) and set(factors) - {1.0}:
            last = debt.at(end, REPORT_LIFE), equity.at(end, REPORT_LIFE)
            doubts += [unit_doubt(*last)] if last[0] > 0 < last[1] else []
        elif len(factors) < len(stated):
            past = equity.between(end=end)
            doubts += gearing_doubts(debt.on(past.dates, REPORT_LIFE), past.values)
        if isinstance(volumes, CellError):
            # Without them a halt could go unseen.
            doubts += [say("spread_functions.unreadable_volumes", reason=volumes.message)]
            volumes = None
        listing = Listing(prices, shares, volumes, self._open_days)
        return FirmRecord(equity, debt, listing, tuple(remarks), (*other_firms, *swapped, *doubts))

    def _history(self, name: str, firm: str) -> History:
        return self.panels[name].history(firm, len(self.listed.histories) == 1)

    def _optional(self, name: str, firm: str) -> Series | None:
        found = attempt(self._history, name, firm) if name in self.panels else None
        return found.amounts if isinstance(found, History) else None

    def _debt(self, parts: list[History], scales: list[float], end: int) -> Series:
        first = parts[0].amounts
        values = first.values * scales[0]
        if "long_debt" in self.debt_source:
            long_term = parts[1].amounts.on(first.dates, 0) * scales[1]
            values = default_point(values, long_term, self.long_term_share)
        elif "assets" in self.debt_source:
            values = values - parts[1].signed.on(first.dates, 0) * scales[1]
            if (wrong := (values < 0) & (first.dates <= end)).any():
                raise InputError(
                    say(
                        "spread_functions.book_equity_above_assets",
                        date=iso_date(first.dates[wrong.argmax()]),
                    )
                )
        return Series.of(first.dates, values)

    @cached_property
    def _open_days(self) -> Ints | None:
        panel = self.panels.get("prices", self.listed)
        read = (attempt(getattr, each, "amounts") for each in panel.histories.values())
        return open_days([each for each in read if not isinstance(each, CellError)], self.index)

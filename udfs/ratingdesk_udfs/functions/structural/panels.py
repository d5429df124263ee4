"""Dated values by firm."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import Message, say
from ratingdesk_engine.structural.series import Series, iso_date
from ratingdesk_udfs.functions.structural.currencies import Currency
from ratingdesk_udfs.functions.structural.mix_ups import Caption
from ratingdesk_udfs.kinds.columns import Neighbours, NumberColumn
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.units import Unit
from ratingdesk_udfs.reading.values import suggestion

TRADING = ("equity", "prices", "shares", "volumes")
BALANCES = ("debt", "short_debt", "long_debt", "assets", "book_equity")
SINGLE_SERIES = ("rates", "index")
_AMOUNTS = NumberColumn(Number(at_least=0), gap_words=True)
_SIGNED = NumberColumn(gap_words=True)
_MOST_AMOUNT = 1e20
_MOST_SIGNED = 1e50  # a rate may be 0 but for rounding, yet ratios of rates must stay finite


def firm_key(name: str) -> str:
    """What two spellings of a firm share: case is free, and a spreadsheet strips leading zeros."""
    return name.lstrip("0") if name.isdecimal() else name.casefold()


@dataclass(frozen=True, eq=False)
class History:
    """One firm's values, read only when needed, so that a bad cell fails that firm alone."""

    firm: str
    dates: Floats
    column: Column
    unit: Unit | None = None
    """What the table says the amounts are in, or what rates and spreads were converted from."""
    tenor: float | None = None
    """The maturity that the heading names, as `CDS 5Y` does."""
    names: Sequence[str] = ()
    """What the table says the firm is called. Empty if `firm` is only a stand-in."""
    currencies: Sequence[Currency] = ()
    unit_excepts_prices: bool = False
    """Whether `unit` is from a title that says it does not hold for figures per share."""
    is_surely_named: bool = False
    """Its names stand where only names do. A lone heading or a file's name may be something else."""
    caption: Caption | None = None

    @cached_property
    def amounts(self) -> Series:
        """The values, none of which may be negative."""
        return self._series(_AMOUNTS, _MOST_AMOUNT, "spread_functions.absurd_amount")

    @cached_property
    def signed(self) -> Series:
        """The values, of either sign."""
        return self._series(_SIGNED, _MOST_SIGNED, "spread_functions.absurd_value")

    def _series(self, kind: NumberColumn, most: float, absurd_key: str) -> Series:
        """The values by date. Refuses a repeated date, and a size beyond `most` or its inverse."""
        values = kind.read(self.column, Neighbours({}))[0]
        known = ~np.isnan(self.dates)
        series = Series.of(self.dates[known].astype(np.int64), values[known])
        repeated = series.dates[1:][np.diff(series.dates) == 0]
        whose = {"column": self.column.name, "firm": self.firm}
        if len(repeated):
            raise InputError(
                say("spread_functions.two_values", date=iso_date(repeated[0]), **whose)
            )
        sizes = np.abs(series.values)
        if (absurd := (sizes > most) | ((sizes > 0) & (sizes < 1 / most))).any():
            value, date = series.values[absurd][0], iso_date(series.dates[absurd][0])
            raise InputError(say(absurd_key, value=value, date=date, **whose))
        return series


def check_one_firm(histories: Sequence[History]) -> list[Message]:
    """Refuse tables that surely name different firms. Two names that only seem to differ give a doubt."""
    doubts: dict[frozenset[str], Message] = {}
    for first, second in combinations([each for each in histories if each.names], 2):
        if set(map(firm_key, first.names)).isdisjoint(map(firm_key, second.names)):
            message = say(
                "spread_functions.different_names",
                column=first.column.name,
                firm=first.firm,
                other_column=second.column.name,
                other_firm=second.firm,
            )
            if first.is_surely_named and second.is_surely_named:
                raise InputError(message)
            doubts.setdefault(frozenset(map(firm_key, (first.firm, second.firm))), message)
    return list(doubts.values())


@dataclass(frozen=True, eq=False)
class Panel:
    """One quantity, such as prices or debt, for each firm."""

    name: str
    """The table that it comes from, as messages name it."""
    histories: Mapping[str, History]
    """By `firm_key`."""
    files: frozenset[str] = frozenset()
    """The tables that it was joined from, if there were several."""

    @classmethod
    def joined(cls, panels: Sequence["Panel"]) -> "Panel":
        """The firms of several files as one panel."""
        histories: dict[str, History] = {}
        for key, history in (pair for panel in panels for pair in panel.histories.items()):
            if (first := histories.setdefault(key, history)) is not history:
                raise InputError(
                    say(
                        "spread_functions.two_files",
                        column=first.column.name,
                        other_column=history.column.name,
                        firm=history.firm,
                    )
                )
        if len(panels) == 1:
            return panels[0]
        names = frozenset(panel.name for panel in panels)
        return cls(say("spread_functions.place_of_folder"), histories, names)

    @property
    def places(self) -> frozenset[str]:
        return self.files or frozenset([self.name])

    def history(self, firm: str, alone: bool = False) -> History:
        """A firm's values. If it is `alone` in the analysis, a single column needs no matching heading."""
        if alone and len(self.histories) == 1:
            return self.only
        if firm_key(firm) not in self.histories:
            raise UndefinedError(
                say(
                    "spread_functions.firm_not_found",
                    table=self.name,
                    firm=firm,
                    suggestion=suggestion(firm, self.firms),
                )
            )
        return self.histories[firm_key(firm)]

    @property
    def firms(self) -> list[str]:
        return [history.firm for history in self.histories.values()]

    @property
    def only(self) -> History:
        if len(self.histories) > 1:
            raise InputError(
                say("spread_functions.several_series", table=self.name, series=len(self.histories))
            )
        return next(iter(self.histories.values()))

"""The layouts of a dated table: a column for each firm, a list by firm and date, or a price file."""

import re
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_udfs.functions.structural.columns import (
    as_typed,
    fraction_unit,
    in_decimals,
    split_tenor,
    with_decimal_points,
)
from ratingdesk_udfs.functions.structural.currencies import (
    Currency,
    currency_columns,
    stated_currencies,
)
from ratingdesk_udfs.functions.structural.mix_ups import caption_of
from ratingdesk_udfs.functions.structural.panels import (
    BALANCES,
    SINGLE_SERIES,
    TRADING,
    History,
    Panel,
    firm_key,
)
from ratingdesk_udfs.reading.dates import read_dates
from ratingdesk_udfs.reading.header_rows import period_columns
from ratingdesk_udfs.reading.headings.market import (
    HEADINGS,
    HISTORY_DATES,
    NO_FIRM_WORDS,
    OTHER_AMOUNTS,
)
from ratingdesk_udfs.reading.labels import BLANK, read_labels
from ratingdesk_udfs.reading.table import InputTable, LeftOut, NumberedColumn
from ratingdesk_udfs.reading.units import (
    DECIMAL,
    ONES,
    Unit,
    title_excepts,
    unit_of_heading,
    without_remark,
    written_out,
)
from ratingdesk_udfs.reading.values import as_text, is_blank, is_gap_word, tidy
from ratingdesk_udfs.reading.vocabulary import Field
from ratingdesk_udfs.remedies import Host, host, use_column, use_unit

_FRACTIONS = ("rates", "cds")
_MONEY = ("equity", "prices", *BALANCES)
# Capitals or an exchange's number, which is no year, and perhaps a class of shares or an exchange.
_TICKER = re.compile(r"(?:[A-Z]{1,10}|(?!(?:19|20)\d\d$)\d{4,6})(?:[.-][A-Z]{1,2})?")
FIELDS = (
    Field("date", HISTORY_DATES),
    Field("firm", required=False),
    Field("value", required=False, fraction=True),
)
"""The roles in any dated table. `value` lets the user name the column that it is read for."""


@dataclass(frozen=True, eq=False)
class Reading:
    """What was made of one dated table."""

    panels: dict[str, Panel]
    """By quantity. An exchange's file or a list of balance sheets can hold several."""
    dates: Floats
    row_numbers: Ints
    """The date and the number of each row."""
    used: dict[str, list[str]]
    """The headings behind each quantity; under "", those that no analysis needs to name."""
    left_out: list[LeftOut]
    assumed: str | None = None
    """The column that is taken for the table's quantity, though its heading does not name that."""


def read_panels(table: InputTable, quantity: str, owner: str = "", unit: Unit = DECIMAL) -> Reading:
    """The histories in a table that was given as `quantity`.

    `owner` names the firm of a one-firm table that has no ticker. Rates and spreads are in `unit`
    unless the table says otherwise.
    """
    naming = _naming_columns(table)
    currencies = currency_columns(table)
    others = [heading for heading in table.cells if heading not in (*naming, *currencies)]
    date_heading = table.heading("date") or others[0]
    dates = read_dates(table.dates(date_heading))
    headings = [h for h in others if h != date_heading and table.cells.is_filled(h)]
    if np.isnan(dates).all() or not headings:
        raise table.refusal("spread_functions.no_dated_values")
    gone = {"no_date": np.isnan(dates)}
    rows: Mapping[str, Ints] = {}
    if naming:
        import pandas as pd

        labels = read_labels(table.identifiers(naming[0]), ignore_case=True)
        gone["no_firm"] = labels.codes == BLANK
        groups = pd.Series(labels.codes).groupby(labels.codes).indices
        rows = {name: np.asarray(groups[code]) for code, name in enumerate(labels.names)}
    by_ticker = _by_ticker(table, headings)
    single = None if by_ticker else _single_column(table, headings, quantity, bool(rows))
    places = by_ticker or _by_heading(table, headings, single, quantity, owner, bool(rows))
    wanted = {heading for by_firm in places.values() for heading in by_firm.values()}
    columns = with_decimal_points({heading: as_typed(table, heading) for heading in wanted})

    def names(firm: str, heading: str) -> list[str]:
        if by_ticker or (firm != owner and firm in heading and _may_be_firm(firm)):
            return [firm, without_remark(firm)]
        return [firm] if _TICKER.fullmatch(firm) and _may_be_firm(firm) else []

    def money(name: str, heading: str, firm: str, at: Ints | Bools) -> list[Currency]:
        cells: Iterable[Any] = (cell for each in currencies for cell in table.cells[each][at])
        return stated_currencies(table, heading, cells, firm) if name in _MONEY else []

    # One firm may go by its ticker in this table, and by its name in another.
    aliases = [
        tidy(as_text(cell))
        for heading in (naming if len(rows) == 1 else ())
        for cell in table.identifiers(heading).distinct[0]
        if not is_blank(cell)
    ]

    def histories(name: str, firm: str, heading: str) -> list[History]:
        column = columns[heading]
        if name in _FRACTIONS:
            stated: Unit | None = fraction_unit(table, heading, unit)
            column = in_decimals(column, stated or unit)
        elif name in ("volumes", "index"):
            stated = None
            if name == "volumes" and column.plain_numbers is None:
                column = replace(column, cells=list(map(written_out, column.cells)))
        else:
            stated = _amount_unit(table, heading, name, places.keys(), quantity)
        called = [] if rows else names(firm, heading)
        whole = History(
            firm,
            dates,
            column,
            stated,
            split_tenor(heading.removeprefix(firm))[1],
            called,
            [] if rows else money(name, heading, called[-1] if called else "", ~gone["no_date"]),
            "prices" in title_excepts(table.title) and not table.own_unit(heading),
            bool(rows or by_ticker),
            caption_of(table, heading) if name in ("equity", "prices") else None,
        )
        if name == quantity and (rows or name in SINGLE_SERIES):
            gaps = [is_blank(cell) or is_gap_word(cell) for cell in column.cells]
            gone["no_value"] = ~gone["no_date"] & gaps
        cells = np.asarray(column.cells, dtype=object) if rows else np.empty(0)
        return [
            replace(
                whole,
                firm=who,
                dates=dates[at],
                column=NumberedColumn(column.name, cells[at], numbers=table.row_numbers[at]),
                names=[who, *aliases],
                currencies=money(name, heading, "", at),
            )
            for who, at in rows.items()
        ] or [whole]

    panels = {}
    for name, by_firm in places.items():
        found = (each for pair in by_firm.items() for each in histories(name, *pair))
        panels[name] = Panel(table.name, {firm_key(each.firm): each for each in found})
    used = {name: list(by_firm.values()) for name, by_firm in places.items()}
    ranges = [
        h for h in headings if "prices" in places and _quantity_of(table, h) == "other_prices"
    ]
    used[""] = [date_heading, *naming, *ranges, *(currencies if places.keys() & _MONEY else ())]
    left_out = [
        LeftOut(table.name, say(f"spread_functions.left_out.{why}"), table.row_numbers[at])
        for why, at in gone.items()
        if at.any()
    ]
    assumed = single if single and not _is_own(table, single, next(iter(places))) else None
    return Reading(panels, dates, table.row_numbers, used, left_out, assumed)


def _amount_unit(
    table: InputTable, heading: str, name: str, held: Set[str], quantity: str
) -> Unit | None:
    """The unit of a column of `name`. A title need not be meant for all quantities `held`."""
    unit = table.unit(heading)
    if unit in (None, ONES) or table.own_unit(heading):
        return unit
    if name in title_excepts(table.title):
        return ONES if name == "shares" else unit
    is_needed = quantity == "prices" or (quantity == "equity" and "equity" not in held)
    if unit and name == "prices" and is_needed and held - {"prices", "volumes"}:
        column = table.option_prefix + heading
        raise table.refusal(
            "spread_functions.title_unit_on_prices",
            unit=unit.name,
            heading=heading,
            if_not=use_unit(column, "ones"),
            if_so=use_unit(column, unit.name),
        )
    return unit


def has_dates_across(table: InputTable) -> bool:
    """Whether the table's headings are dates, so that it has a row for each firm."""
    return len(period_columns(list(table.cells))) > len(table.cells) / 2


def _naming_columns(table: InputTable) -> list[str]:
    """The columns that say whose a row is, the one to go by first: for one firm, its ticker."""
    if table.chosen.get("firm") == "":
        return []
    name, tickers = table.heading("firm"), table.candidates(Field("ticker"))
    is_one_firm = tickers and len(table.identifiers(tickers[0]).distinct[0]) == 1
    found = [*tickers, name] if is_one_firm and "firm" not in table.chosen else [name, *tickers]
    return [heading for heading in found if heading]


_QUANTITIES = [Field(name) for name in (*TRADING, *BALANCES, "adjusted_prices", "other_prices")]


def quantity_named(text: str) -> str | None:
    """The figure of an exchange or a balance sheet that the text is a heading for."""
    return next((each.name for each in _QUANTITIES if each.is_headed(text)), None)


def _quantity_of(table: InputTable, heading: str) -> str | None:
    """What the column holds. In a header of several rows, its lowest text that says so decides."""
    return next(filter(None, map(quantity_named, (heading, *table.levels(heading)[::-1]))), None)


def _by_ticker(table: InputTable, headings: Sequence[str]) -> dict[str, dict[str, str]]:
    """The heading of each quantity and firm, where one row of the header has each, as Yahoo's does."""
    found: dict[str, dict[str, str]] = {}
    for heading in headings:
        texts = list(filter(None, table.levels(heading)))
        if len(texts) != 2:
            return {}
        # A ticker may be LOW or OPEN, so the row with more quantities holds them.
        rows = [sum(bool(quantity_named(table.levels(h)[at])) for h in headings) for at in (0, 1)]
        name, firm = texts if rows[0] >= rows[1] else texts[::-1]
        if quantity := quantity_named(name):
            if quantity_named(firm) == quantity != "other_prices":
                return {}  # a heading and its translation
            found.setdefault(quantity, {})[firm] = heading
    return _with_prices(found)


def _with_prices(found: dict[str, dict[str, str]]) -> dict[str, dict[str, str]]:
    """The headings by quantity, with at most one kind of prices.

    Adjusted prices serve only in want of others: they are net of dividends too.
    """
    found.pop("other_prices", None)
    if adjusted := found.pop("adjusted_prices", None):
        found.setdefault("prices", adjusted)
    return found


_ALSO_HEADED = {
    "cds": ("spread",),
    "index": ("prices",),
    "prices": ("adjusted_prices",),
    "book_equity": ("equity",),
}
_FIGURES = [
    *(Field(role) for role in HEADINGS if role not in ("firm", "ticker")),
    Field("other_amounts", OTHER_AMOUNTS),
]


def _is_own(table: InputTable, heading: str, quantity: str) -> bool:
    """Whether the heading names this quantity."""
    roles = (quantity, *_ALSO_HEADED.get(quantity, ()))
    is_headed = any(Field(role).is_headed(split_tenor(heading)[0]) for role in roles)
    return is_headed or _quantity_of(table, heading) in roles


def _may_be_firm(text: str) -> bool:
    """Whether a lone heading or a file's name could say whose the values are."""
    words = re.findall(r"[^\W_]+", without_remark(text).casefold())
    is_figure = any(each.is_headed(text) for each in _FIGURES)
    return bool(words) and not is_figure and set(words).isdisjoint(NO_FIRM_WORDS)


def _single_column(
    table: InputTable, headings: Sequence[str], quantity: str, is_list: bool
) -> str | None:
    """The one column that holds the values: the user's choice, the only one, or one headed Value."""
    if table.chosen.get("value"):
        return table.heading("value")
    if len(headings) > 1:
        # Beside a close, an exchange's Value is the day's turnover.
        kinds = {_quantity_of(table, heading) for heading in headings}
        is_given = any(_is_own(table, heading, quantity) for heading in headings) or any(
            kinds >= parts for parts in _PARTS.get(quantity, ())
        )
        return None if is_given else table.heading("value")
    (heading,) = headings
    is_ticker = not is_list and heading in ("LOW", "OPEN", "CASH")
    is_price = quantity == "equity" and _is_own(table, heading, "prices")
    if quantity not in (*TRADING, *BALANCES) or is_ticker or is_price:
        return heading
    is_figure = _quantity_of(table, heading) or any(each.is_headed(heading) for each in _FIGURES)
    if is_figure and not _is_own(table, heading, quantity):
        raise table.refusal(
            "spread_functions.another_figure",
            quantity=quantity,
            heading=heading,
            remedy=use_column(f"{table.option_prefix}value", heading),
        )
    return heading


_PARTS = {
    "equity": ({"prices"}, {"adjusted_prices"}),
    "debt": ({"short_debt", "long_debt"}, {"assets", "book_equity"}),
}


def _by_heading(
    table: InputTable,
    headings: Sequence[str],
    single: str | None,
    quantity: str,
    owner: str,
    is_list: bool,
) -> dict[str, dict[str, str]]:
    """The heading of each quantity and firm. In a list the firm is a stand-in for those of the rows."""
    kinds = {heading: _quantity_of(table, heading) for heading in headings}
    if single and single != table.heading("value"):
        is_named = not kinds[single] and not Field(quantity).is_headed(split_tenor(single)[0])
        owner = _firm_of(table, single, quantity) if is_named or not owner else owner
        if quantity == "equity" and _is_own(table, single, "prices"):
            quantity = "prices"
    owner = owner or "Firm"
    if single:
        return {quantity: {owner: single}}
    if quantity in (*TRADING, *BALANCES):
        # Among many firms, one may be called PRICE or LOW.
        known = list(filter(None, kinds.values()))
        has_bars = "prices" in known and known.count("other_prices") > 1
        is_by_quantity = is_list or has_bars or 3 * len(known) > len(headings)
        found: dict[str, dict[str, str]] = {}
        for heading, kind in kinds.items():
            if kind and kind != "other_prices" and is_by_quantity:
                if kind in found:
                    raise table.refusal(
                        "spread_functions.two_value_columns",
                        _how_to_choose(table, heading),
                        first=found[kind][owner],
                        second=heading,
                        quantity=kind,
                    )
                found[kind] = {owner: heading}
        if _with_prices(found).keys() & (TRADING if quantity in TRADING else BALANCES):
            return found
    if not is_list and quantity not in SINGLE_SERIES:
        return {quantity: {_firm_of(table, heading, quantity): heading for heading in headings}}
    own = [Field(quantity), *map(Field, _ALSO_HEADED.get(quantity, ()))]
    named = [h for h in headings if any(each.is_headed(split_tenor(h)[0]) for each in own)]
    if len(named) != 1:
        unclear = say(
            "spread_functions.value_column_unclear",
            table=table.name,
            quantity=quantity,
            headings=listed(headings, 8),
        )
        raise InputError(sentences(unclear, _how_to_choose(table, (named or headings)[0])))
    return {quantity: {owner: named[0]}}


def _how_to_choose(table: InputTable, heading: str) -> str:
    """How to name this column as the one of values, for a user who has options to do it with."""
    if host.get() is Host.WORKBOOK:
        return ""  # headed Value, it would lose to a rival that keeps the quantity's own heading
    remedy = use_column(f"{table.option_prefix}value", heading)
    return say("spread_functions.choose_value_column", heading=heading, remedy=remedy)


def _firm_of(table: InputTable, heading: str, quantity: str) -> str:
    """The firm that heads a column, without a unit or a CDS's tenor after its name."""
    name = without_remark(heading) if unit_of_heading(heading) and "(" in heading else heading
    return split_tenor(name)[0] if quantity == "cds" and not name[0].isdigit() else name

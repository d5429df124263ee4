"""The currencies that a table states for its amounts. They are compared, and never converted."""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations
from typing import Any, NamedTuple

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.reading.headings.market import CURRENCY_ENDINGS
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.units import PENCE, currencies_in
from ratingdesk_udfs.reading.values import is_wording, name_key, tidy
from ratingdesk_udfs.reading.vocabulary import bare_key

_ENDINGS = tuple(map(name_key, CURRENCY_ENDINGS))


class Currency(NamedTuple):
    """What is stated for a column of amounts."""

    place: str
    codes: frozenset[str] = frozenset()
    """The currencies that it may be in; none if nothing is stated."""

    @property
    def name(self) -> str:
        if {"USD", "CAD"} <= self.codes:
            return say("spread_functions.dollars")
        return reduce(
            lambda a, b: say("spread_functions.either", first=a, second=b), sorted(self.codes)
        )


def currency_columns(table: InputTable) -> list[str]:
    """The columns that give each row's currency. `Debt in local currency` holds numbers, so is none."""
    headed = (heading for heading in table.cells if bare_key(heading).endswith(_ENDINGS))
    return [heading for heading in headed if any(map(is_wording, table.cells[heading]))]


def stated_currencies(
    table: InputTable, heading: str, cells: Iterable[Any], firm: str = ""
) -> list[Currency]:
    """The currencies that the table states for a column of amounts.

    The header counts first, then the rows' `cells` in columns of currencies, then the title.
    """
    place = say("spread_functions.place_of_column", table=table.name, heading=heading)
    header = table.cells.header
    column = table.cells.sheet.columns[table.cells.indexes[heading]]
    above = column.take(slice(header.rows.start, header.rows.stop))
    # A ticker may be NOK or PHP.
    texts = (tidy(cell).removeprefix(firm) for cell in above if isinstance(cell, str))
    if codes := currencies_in(" ".join(texts)):
        return [Currency(place, codes)]
    words = [tidy(cell) for cell in dict.fromkeys(cells) if is_wording(cell)]
    by_row = [currencies_in(w) or currencies_in(w.upper()) or frozenset([w.upper()]) for w in words]
    return [Currency(place, codes) for codes in by_row or [currencies_in(table.title)]]


def check_one_currency(stated: Sequence[Currency]) -> None:
    """Refuse a firm's amounts if they are said to be in different currencies."""
    for first, second in combinations(stated, 2):
        if first.codes and second.codes and first.codes.isdisjoint(second.codes):
            case = "one_column" if second.place == first.place else "two_columns"
            raise InputError(
                say(
                    f"spread_functions.two_currencies.{case}",
                    place=first.place,
                    currency=first.name,
                    other_place=second.place,
                    other_currency=second.name,
                )
            )
    pence = [each for each in stated if each.codes == PENCE]
    if pence and (unstated := [each for each in stated if not each.codes]):
        raise InputError(
            say(
                "spread_functions.pence_beside_unstated",
                place=pence[0].place,
                other=unstated[0].place,
            )
        )

"""Signs that equity and debt are in different units, or that prices and market values are swapped."""

from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import Message, say
from ratingdesk_udfs.reading.headings.market import TITLE_WORDS
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.units import title_excepts
from ratingdesk_udfs.reading.values import name_key
from ratingdesk_udfs.reading.vocabulary import Field

_WIDEST_GEARING = 1000
_HIGHEST_USUAL_GEARING = 100  # only a bank in distress owes more for each unit of market value
_STRAY_SHARE = 0.05  # of the days, so that a mistyped value hides nothing


def check_near(debt: float, equity: float) -> None:
    """Refuse amounts of which only one has a stated unit, if they are too far apart to share it."""
    if not 1 / _WIDEST_GEARING < debt / equity < _WIDEST_GEARING:
        raise UndefinedError(say("spread_functions.amounts_far_apart", ratio=debt / equity))


def unit_doubt(debt: float, equity: float) -> Message:
    """The doubt on amounts of which only one has a stated unit. Refuses them if they are far apart."""
    check_near(debt, equity)
    return say("spread_functions.one_unit_stated")


def gearing_doubts(debt: Floats, equity: Floats) -> list[Message]:
    """A doubt if amounts without units are too far apart on nearly all days.

    A firm whose shares collapsed was once geared as usual, and raises none.
    """
    known = (debt > 0) & (equity > 0)
    if not known.any():
        return []
    low, usual, high = np.quantile(
        debt[known] / equity[known], [_STRAY_SHARE, 0.5, 1 - _STRAY_SHARE]
    )
    if low < _HIGHEST_USUAL_GEARING and high > 1 / _WIDEST_GEARING:
        return []
    return [say("spread_functions.extreme_gearing", ratio=usual)]


@dataclass(frozen=True)
class Caption:
    """Words which say that a column holds share prices, or market values."""

    quantity: str
    place: str
    is_heading: bool = False

    def doubts(self, taken_as: str) -> list[Message]:
        """A doubt if the column is taken as the other of the two; a refusal if its heading says so."""
        if taken_as == self.quantity:
            return []
        message = say(f"spread_functions.conflicting_title.{self.quantity}", place=self.place)
        if self.is_heading:
            raise InputError(message)
        return [message]


def caption_of(table: InputTable, heading: str) -> Caption | None:
    """What a column is said to hold: by its heading, or else the title, or else the table's name."""
    if table.chosen.get("value") or Field("prices").is_headed(heading):
        return None
    if name_key(heading) != "equity" and Field("equity").is_headed(heading):
        return Caption(
            "equity", say("spread_functions.place_of_heading", heading=heading), is_heading=True
        )
    title = "" if title_excepts(table.title) else table.title
    if quantity := _spoken_of(title):
        return Caption(quantity, say("spread_functions.place_of_title", table=table.name))
    stem = table.short_name
    if quantity := _spoken_of(stem) or ("prices" if Field("prices").is_headed(stem) else None):
        return Caption(quantity, say("spread_functions.place_of_name", table=table.name))
    return None


def _spoken_of(text: str) -> str | None:
    key = name_key(text)
    return next(
        (q for q, words in TITLE_WORDS.items() if any(name_key(w) in key for w in words)), None
    )

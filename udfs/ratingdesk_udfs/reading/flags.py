"""Default flags and other yes-or-no cells."""

import operator
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.reading.numbers import number_in_text, read_numbers
from ratingdesk_udfs.reading.ranges import Column, UnreadableCell
from ratingdesk_udfs.reading.values import as_text, is_gap_word, is_number, name_key, tidy

_YES_OR_NO = dict.fromkeys(("true", "t", "y", "yes", "on", "예"), True)
_YES_OR_NO |= dict.fromkeys(("false", "f", "n", "no", "off", "아니오", "아니요"), False)
_OUTCOMES = dict.fromkeys(("default", "defaulted", "d", "bad", "failed", "bankrupt"), True)
_OUTCOMES |= dict.fromkeys(("nondefault", "nondefaulted", "nodefault", "notdefault", "nd"), False)
_OUTCOMES |= dict.fromkeys(("good", "healthy", "performing", "정상", "우량", "건전"), False)
_OUTCOMES |= dict.fromkeys(("부도", "불량", "부실"), True)
_FLAG_WORDS = _YES_OR_NO | _OUTCOMES
_THRESHOLD = re.compile(r"([<>]=?)(.+)")
COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def _truth(cell: Any, words: dict[str, bool]) -> bool | None:
    if isinstance(cell, str):
        number = number_in_text(cell)
        if number is None:
            return words.get(name_key(cell))
        cell = number
    if (is_number(cell) or isinstance(cell, np.bool_)) and cell in (0, 1):
        return bool(cell)
    return None


def is_default_flag(cell: Any) -> bool:
    return _truth(cell, _FLAG_WORDS) is not None


def means_default(cell: Any) -> bool:
    return bool(_truth(cell, _FLAG_WORDS))


def is_default_word(cell: Any) -> bool:
    """Whether the cell says default in a word that means nothing else, unlike `yes` or `D`."""
    return isinstance(cell, str) and len(cell) > 1 and _OUTCOMES.get(name_key(cell), False)


def parse_yes_or_no(cell: Any) -> bool:
    truth = _truth(cell, _YES_OR_NO)
    if truth is None:
        raise UnreadableCell("reading.not_yes_or_no")
    return truth


def value_key(cell: Any) -> str | float:
    """What a typed value shares with the cells that it means: `07` is 7, and case is ignored."""
    number = float(cell) if is_number(cell) else number_in_text(as_text(cell))
    if isinstance(cell, bool | np.bool_) or number is None:
        return tidy(as_text(cell)).casefold()
    return number


def split_values(text: str) -> list[str]:
    """The values that a setting lists with commas or semicolons between."""
    return [part.strip() for part in re.split("[,;]", text) if part.strip()]


def _flags_by_values(column: Column, default_values: str) -> Floats:
    if threshold := _THRESHOLD.fullmatch(default_values.strip()):
        limit = number_in_text(threshold[2].strip())
        if limit is None:
            raise InputError(say("reading.limit_not_a_number", limit=threshold[2].strip()))
        values = read_numbers(column, gap_words=True)
        return np.where(np.isnan(values), np.nan, COMPARISONS[threshold[1]](values, limit))
    wanted = set(map(value_key, split_values(default_values)))
    flags = column.parse_floats(
        lambda cell: np.nan if is_gap_word(cell) else float(value_key(cell) in wanted)
    )
    if not (flags == 1).any():
        raise InputError(say("reading.no_default_values", name=column.name, values=default_values))
    return flags


def read_default_flags(
    column: Column, advice: str = "", default_values: str | None = None
) -> Floats:
    """1 for a default, 0 for none and NaN for a blank.

    `default_values` lists the values that mean default, as in `O, X`, or is a limit like `>= 90`.
    Every other value then means no default. `advice` is a sentence that follows a refusal.
    """
    if default_values:
        return _flags_by_values(column, default_values)
    values = column.plain_numbers
    if values is not None and ((values == 0) | (values == 1)).all():
        return values

    def parse(cell: Any) -> float:
        truth = _truth(cell, _FLAG_WORDS)
        if truth is None:
            raise UnreadableCell("reading.not_a_flag").followed_by(advice)
        return float(truth)

    return column.parse_floats(parse)

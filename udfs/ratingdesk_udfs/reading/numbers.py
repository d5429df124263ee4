"""Numbers, also when they are stored as text."""

import math
import re
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_udfs.reading.ranges import Column, UnreadableCell
from ratingdesk_udfs.reading.values import is_gap_word, is_number, tidy

_DRESSED = re.compile(
    r"(?P<open>\()? ?(?P<sign>[+-])? ?[$€£¥₩]? ?(?P<late_sign>-)?"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?:e(?P<exponent>[+-]?[0-9]{1,3}))?"
    r" ?(?P<unit>%|bps?)? ?[€원]? ?(?(open)\))",
    re.IGNORECASE,
)
_WITH_POINT = re.compile(r"(?:[1-9]\d{0,2}(?:[,' ]\d{3})+|\d+)(?:\.\d*)?|\.\d+")
_WITH_COMMA = re.compile(r"(?:[1-9]\d{0,2}(?:[.' ]\d{3})+|\d+)(?:,\d+)?")
# Most numbers stored as text are this plain, and their point cannot group thousands.
_PLAIN_DECIMAL = re.compile(r"-?(?:0\.[0-9]+|[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,}))")


def decimal_mark(text: str) -> str | None:
    """The decimal mark that the text proves; None for `1,234`, which reads both ways."""
    if _PLAIN_DECIMAL.fullmatch(text):
        return "."
    match = _DRESSED.fullmatch(tidy(text))
    if match is None:
        return None
    point, comma = (bool(form.fullmatch(match["digits"])) for form in (_WITH_POINT, _WITH_COMMA))
    if point == comma:
        # Nobody groups the thousands of a percentage.
        return next((mark for mark in ",." if match["unit"] == "%" and mark in text), None)
    return "." if point else ","


def number_in_text(text: str, mark: str | None = None) -> float | None:
    """The number that the text spells, or None. Where it proves no decimal mark, `mark` decides."""
    if _PLAIN_DECIMAL.fullmatch(text):
        return float(text)
    match = _DRESSED.fullmatch(tidy(text))
    if match is None:
        return None
    digits = match["digits"]
    mark = decimal_mark(text) or mark or "."
    if not (_WITH_POINT if mark == "." else _WITH_COMMA).fullmatch(digits):
        return None
    signs = [match["open"], match["sign"], match["late_sign"]]
    if sum(sign is not None for sign in signs) > 1:
        return None
    digits = re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".")
    # Shifting the exponent makes "1.1%" the very float that 0.011 is; dividing would not.
    shift = {"": 0, "%": 2}.get(match["unit"] or "", 4)
    value = float(f"{digits}e{int(match['exponent'] or 0) - shift}")
    return -value if "(" in signs or "-" in signs else value


def parse_number(cell: Any, mark: str | None = None) -> float:
    value = None
    if isinstance(cell, str):
        value = number_in_text(cell, mark)
    elif is_number(cell) or isinstance(cell, Decimal | np.bool_):
        value = float(cell) if abs(cell) < 1e308 else math.inf
    if value is None:
        raise UnreadableCell("reading.not_a_number")
    if not math.isfinite(value):
        raise UnreadableCell("reading.not_finite")
    return value


def column_decimal_mark(column: Column) -> str | None:
    """The one decimal mark that the column's texts use, so that `1,234` follows its neighbours."""
    return column.convention(decimal_mark, (".", ","), "reading.mixed_decimal_marks")


def read_numbers(column: Column, *, gap_words: bool = False, dash_is_zero: bool = False) -> Floats:
    """The column as floats, with NaN for a blank and, if `gap_words`, for `n/a`, `?` and the like."""
    values = column.plain_numbers
    if values is None and set(map(type, column.cells)) <= {float, type(None)}:
        values = np.array(column.cells, dtype=np.float64)  # numbers with gaps
    if values is not None and not np.isinf(values).any():
        return values
    floats, rest = _set_floats_aside(column)
    mark = column_decimal_mark(rest)

    def parse(cell: Any) -> float:
        if dash_is_zero and isinstance(cell, str) and tidy(cell) == "-":
            return 0.0
        return math.nan if gap_words and is_gap_word(cell) else parse_number(cell, mark)

    return np.where(np.isfinite(floats), floats, rest.parse_floats(parse))


def _set_floats_aside(column: Column) -> tuple[Floats, Column]:
    """The floats, and the column with blanks in their place: one gap must not slow a million."""
    cells = np.fromiter(column.cells, np.object_, len(column))
    is_float = np.fromiter(map(float.__instancecheck__, column.cells), np.bool_, len(column))
    floats = np.full(len(column), np.nan)
    floats[is_float] = cells[is_float]
    cells[np.isfinite(floats)] = None
    return floats, replace(column, cells=cells)

"""What a single raw cell is: blank, an error, a number or text."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np

from ratingdesk_engine.messages import say
from ratingdesk_udfs.errors import EXCEL_ERRORS, CellError

# COM carries an error cell as this number plus Excel's own. True numbers always come as floats.
COM_ERROR_BASE = -2146828288
COM_ERRORS = range(COM_ERROR_BASE + 2000, COM_ERROR_BASE + 2100)
_ERROR_NAMES = {COM_ERROR_BASE + number: code for code, number in EXCEL_ERRORS.items()}
_ERROR_TEXT = re.compile(r"#[A-Z][A-Z/0_]+[!?]|#N/A( .*)?|#NV|#GETTING_DATA|Err:\d{3}")

_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2015\u2212"), "-")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad"))
# Raised and lowered digits are spared, or the footnote mark in `0.5¹` would become a digit.
_LEVEL_TEXT = re.compile("[^\u00b2\u00b3\u00b9\u2070-\u2089]+")
GAP_WORDS = {"?", ".", "..", "-", "--", "na", "n/a", "n.a.", "n.a", "nan", "null", "none"}
GAP_WORDS |= {"nm", "n.m.", "missing", "없음", "결측"}


def _normalized(match: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", match[0])


def tidy(text: str) -> str:
    """Text with full-width letters, odd dashes and stray spaces made plain."""
    if not text.isascii():
        text = _LEVEL_TEXT.sub(_normalized, text).translate(_DASHES | _INVISIBLE)
    return " ".join(text.split())


def name_key(name: object) -> str:
    """A name without its case, spaces and punctuation, so that `Asset vol` matches `asset_vol`."""
    return re.sub(r"[\s_\-.]+", "", tidy(as_text(name)).casefold())


def is_number(cell: Any) -> bool:
    return isinstance(cell, float | int | np.floating | np.integer) and error_code(cell) is None


def is_blank(cell: Any) -> bool:
    """Empty, only spaces, or the NaN by which NumPy and pandas mean an empty cell."""
    if isinstance(cell, str):
        return not (cell.strip() if cell.isascii() else tidy(cell))
    return cell is None or (isinstance(cell, float | np.floating) and bool(cell != cell))


def is_gap_word(cell: Any) -> bool:
    """Whether the cell says in words that it has no value, as `n/a` and `?` do."""
    return isinstance(cell, str) and tidy(cell).casefold() in GAP_WORDS


def error_code(cell: Any) -> str | None:
    """The spreadsheet error that the cell holds, in whichever form a host or a file passes it."""
    if isinstance(cell, CellError):
        return cell.code
    if isinstance(cell, int | np.integer) and int(cell) in COM_ERRORS:
        return _ERROR_NAMES.get(int(cell), "#ERROR!")
    if isinstance(cell, str) and _ERROR_TEXT.fullmatch(cell.strip()):
        return cell.strip()
    return None


def is_wording(cell: Any) -> bool:
    """Whether the cell could be a heading: text with a letter, and neither an error nor a gap."""
    return (
        isinstance(cell, str)
        and any(character.isalpha() for character in cell)
        and error_code(cell) is None
        and not is_gap_word(cell)
    )


def as_text(cell: Any) -> str:
    """The cell as a spreadsheet shows it: 7 and not 7.0."""
    if isinstance(cell, bool | np.bool_):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, float | np.floating):
        return f"{cell:.15g}"
    return "" if cell is None else str(cell)


def shown(cell: Any) -> str:
    """The cell as a message quotes it."""
    text = as_text(cell)
    text = text if len(text) <= 40 else text[:37] + "..."
    return f'"{text}"' if isinstance(cell, str) else text


def first_few(cells: Sequence[Any], most: int) -> str:
    """`a, b, c`, or `a, b, ...` if there are more than `most`."""
    return ", ".join(map(as_text, cells[:most])) + (", ..." if len(cells) > most else "")


def suggestion(typed: object, known: Iterable[str], otherwise: str = "") -> str:
    """A sentence that offers the nearest of the known names; or else `otherwise`, or a list of them."""
    by_key = {name_key(name): name for name in known}
    nearest = get_close_matches(name_key(typed), by_key, n=1, cutoff=0.6)
    if nearest:
        return say("reading.did_you_mean", name=by_key[nearest[0]])
    return otherwise or say("reading.use_one_of", names=first_few(list(by_key.values()), 20))

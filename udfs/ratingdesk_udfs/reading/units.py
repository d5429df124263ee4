"""The units that headings, titles and rows of units name, and numbers in percent as decimals."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ratingdesk_udfs.reading.numbers import number_in_text, read_numbers
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.values import name_key, tidy


@dataclass(frozen=True)
class Unit:
    name: str
    factor: float
    """A number in this unit, times the factor, is a decimal or an amount in single units."""
    is_fraction: bool = False


DECIMAL = Unit("decimal", 1.0, is_fraction=True)
PERCENT = Unit("percent", 1e-2, is_fraction=True)
BASIS_POINTS = Unit("bp", 1e-4, is_fraction=True)
ONES = Unit("ones", 1.0)

_SPELLINGS = {
    DECIMAL: r"decimals?|소수",
    PERCENT: r"pct|per ?cent(?:ages?)?|퍼센트|백분율",
    BASIS_POINTS: r"bps?|basis points?",
    ONES: r"원|주",
    Unit("thousands", 1e3): r"k|thousands?|'?000s?|천 ?(?:원|주|달러)",
    Unit("tens of thousands", 1e4): r"만원",
    Unit("millions", 1e6): r"m|mn|mm|mio|millions?|백만(?: ?(?:원|주|달러))?",
    Unit("hundreds of millions", 1e8): r"억(?: ?(?:원|달러))?",
    Unit("billions", 1e9): r"b|bn|billions?|십억(?: ?(?:원|달러))?",
    Unit("trillions", 1e12): r"tn|trn|trillions?|조원?",
}
_BY_SPELLING = re.compile(
    r"(?<![^\W_])(?<!\d,)(?:" + "|".join(f"({s})" for s in _SPELLINGS.values()) + r")(?![^\W_])",
    re.IGNORECASE,
)
# After a number the word is a quantity's own, as in `95% confidence` and `up 25 bp`.
_QUANTITY = re.compile(r"(?<![\w'$€£₩])(?!000)\d[\d.,]* ?(?:%|[^\W\d_]+)")
_REMARK = re.compile(
    r"[ _]?[(\[]([^()\[\]]*)[)\]]$"
    r"|,? ?(?:in )?(%)$"
    r"|,?[ _](?:in )?(bps?|pct|per ?cent|mn|bn|(?:thousand|[mb]illion)s?)$"
    r"|[*:]+$",
    re.IGNORECASE,
)
_UNIT_IN_TITLE = re.compile(
    r"[(\[][^()\[\]]*[)\]]|(?:\bin|\bas|\bunits?|단위)\b.*|%", re.IGNORECASE
)
# In a title `EUR m` is a unit, but `portfolio B` is not.
_LONE_LETTER = re.compile(r"(?<=[a-z] )[A-Za-z]\b")
_OWN_UNIT = re.compile(r"[%％]|bp", re.IGNORECASE)
_ABBREVIATED = re.compile(r"([\d.,]+) ?([^\W\d_]+)")
_EXCEPTION = re.compile(r"\b(?:except|excluding|other than)\b[^.;)\]]*", re.IGNORECASE)
_PER_SHARE = re.compile(r"per[ -](?:\w+ )?share|(?:share )?prices?", re.IGNORECASE)

PENCE = frozenset({"GBX"})
_DOLLARS = "USD CAD AUD NZD HKD SGD TWD MXN BRL"
_CODES = (
    f"{_DOLLARS} EUR GBP GBX JPY CNY KRW INR CHF SEK NOK DKK PLN CZK HUF RUB TRY ZAR ILS SAR AED "
    "IDR MYR THB PHP VND PKR CLP ARS EGP NGN KZT QAR KWD"
)
# A sign or a word stands for all the currencies that it may mean.
_CURRENCIES = {code: code for code in _CODES.split()} | {
    r"GBp|(?i:pence)": "GBX",
    r"RMB|CNH|(?i:yuan|renminbi)|위안": "CNY",
    r"US ?\$|(?i:u\.?s\.? dollars?)": "USD",
    r"HK\$": "HKD",
    r"[A-Z]{0,2}\$|(?i:dollars?)|(?:천|백만|십?억)?달러": _DOLLARS,
    r"€|(?i:euros?)|유로": "EUR",
    r"£|(?i:pounds|sterling)": "GBP",
    r"¥": "JPY CNY",
    r"(?i:yen)": "JPY",
    r"₩|(?i:won)|(?:천|백?만|십?억|조)?원": "KRW",
    r"₹|Rs|(?i:rupees?)": "INR PKR",
}
_BY_CURRENCY = re.compile(
    r"(?<![^\W_])(?:"
    + "|".join(f"({s})" for s in _CURRENCIES)
    + r")(?i:[kmb]|mn|mm|bn)?(?![^\W\d_])"
)


def _units_in(text: str) -> list[Unit]:
    text = _QUANTITY.sub("", text)
    units = list(_SPELLINGS)
    found = [units[(match.lastindex or 1) - 1] for match in _BY_SPELLING.finditer(text)]
    return list(dict.fromkeys(found + [PERCENT] * ("%" in text)))


def without_remark(heading: str) -> str:
    """The heading without a remark at its end, as in `Default (1 = yes)` and `PD in %`."""
    return _REMARK.sub("", heading)


def unit_of_heading(heading: str) -> Unit | None:
    """The unit in a remark at the heading's end, as in `PD (%)` and `Debt (KRW bn)`."""
    remark = _REMARK.search(heading)
    found = _units_in(remark[0]) if remark else []
    return found[0] if found else None


def unit_of_cell(cell: Any) -> Unit | None:
    """The unit that a cell in a row of units names. A bare `B` or `M` may be a grade, so is none."""
    if not isinstance(cell, str) or len(text := tidy(cell)) > 25 or re.fullmatch("[A-Za-z]", text):
        return None
    found = _units_in(text)
    rest = re.sub(r"\b(?:[A-Z]{3}|(?i:in|units?))\b|단위", "", _BY_SPELLING.sub("", text))
    return found[0] if found and not re.search(r"\w", rest) else None


def units_of_title(title: str) -> list[Unit]:
    """The units that a title or a footnote states, as in `(단위: 개, %)` and `PDs in percent`."""
    stated = _UNIT_IN_TITLE.findall(_LONE_LETTER.sub("", _QUANTITY.sub("", title)))
    return _units_in(" ".join(stated))


def title_excepts(title: str) -> set[str]:
    """Which of `prices` and `shares` a title such as `In millions, except per share` leaves out."""
    clause = " ".join(_EXCEPTION.findall(title))
    counts = re.search(r"\bshares?\b", _PER_SHARE.sub("", clause), re.IGNORECASE)
    found = {"prices": counts or _PER_SHARE.search(clause), "shares": counts}
    return {name for name, match in found.items() if match}


def currencies_in(text: str) -> frozenset[str]:
    """The codes of the currencies that the text may mean: one for `KRW bn`, several for `$`."""
    meanings = list(_CURRENCIES.values())
    found = (meanings[(match.lastindex or 1) - 1] for match in _BY_CURRENCY.finditer(text))
    each = [frozenset(codes.split()) for codes in found]
    # `$ (CAD)` narrows one currency down, while `USD and EUR` names two.
    return frozenset.intersection(*each) or frozenset().union(*each) if each else frozenset()


def written_out(cell: Any) -> Any:
    """The number that a text like `1.2M` abbreviates. Any other cell stays as it is."""
    match = _ABBREVIATED.fullmatch(tidy(cell)) if isinstance(cell, str) else None
    if match is None:
        return cell
    number, units = number_in_text(match[1]), _units_in(match[2])
    return cell if number is None or not units or units[0].is_fraction else number * units[0].factor


def unit_named(name: str) -> Unit | None:
    """The unit that the user typed in an option."""
    by_name = {name_key(unit.name): unit for unit in _SPELLINGS}
    return by_name.get(name_key(name)) or unit_of_cell(name)


def unit_names() -> list[str]:
    return [unit.name for unit in _SPELLINGS]


def has_own_unit(cell: Any) -> bool:
    """Whether the cell names its unit itself.

    Text like `1.2%` or `120 bp` is a decimal once it is read.
    """
    return isinstance(cell, str) and bool(_OWN_UNIT.search(cell))


def as_decimals(column: Column, written: Column, unit: Unit, *, is_certain: bool) -> Column | None:
    """A column that is said to be in percent or basis points, as decimals.

    `written` has the same cells as they were typed. Spreadsheets store a cell that shows 0.45% as
    0.0045, also under a heading in percent. So unless the unit `is_certain`, only a number above 1
    proves it, and without one the answer is None.
    """
    values = read_numbers(column, gap_words=True)
    cells, codes = written.distinct
    bare = ~np.array(list(map(has_own_unit, cells)))[codes] & (np.abs(values) > 0)
    if not bare.any():
        return column
    if not is_certain and not (np.abs(values[bare]) > 1).any():
        return None
    return replace(column, cells=np.where(bare, values / round(1 / unit.factor), values))

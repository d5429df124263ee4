"""What each column of a table of firms is: a ratio, a category, or something that predicts nothing."""

import re
from enum import IntEnum

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.messages import say
from ratingdesk_udfs.functions.grading.ratios import first_text, has_too_many_labels
from ratingdesk_udfs.reading.dates import parse_date
from ratingdesk_udfs.reading.numbers import number_in_text
from ratingdesk_udfs.reading.ranges import Column, UnreadableCell
from ratingdesk_udfs.reading.symbols import agency_symbol
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.values import error_code, is_blank, is_gap_word, is_number, shown
from ratingdesk_udfs.reading.vocabulary import SYNONYMS, Field

DEFAULT = Field("default", ("failure", *SYNONYMS["failure"]), required=False)
IDENTIFIERS = (Field("id", required=False), Field("name", required=False))
# These roles have no synonyms of their own, so that two columns of dates or grades are no refusal.
WEIGHT, TIME, TARGET = (Field(role, required=False) for role in ("weight", "time", "target_rating"))
FIELDS = (DEFAULT, *IDENTIFIERS, WEIGHT, TIME, TARGET)

FIRM_ROLES = ("id", "name", "firm_code")
PERIOD_ROLES = ("year", "date", "period")


class Kind(IntEnum):
    """What a column is that holds no ratio. The screening lists such columns in this order."""

    CATEGORY, MANY_CATEGORIES, NO_HEADING, RATING, RUNNING_NUMBER, WEIGHT, PERIOD = range(1, 8)
    IDENTIFIER, OTHER_FLAG, EMPTY, LEFT_OUT, MANY_TEXTS, AGENCY = range(8, 14)


_ROLES = {
    Kind.IDENTIFIER: (*FIRM_ROLES, "parent", "row_number"),
    Kind.PERIOD: PERIOD_ROLES,
    Kind.WEIGHT: ("sample_weight",),
    Kind.CATEGORY: ("segment", "category"),
    Kind.AGENCY: ("agency",),
    Kind.RATING: ("grade", "pd", "score"),
    Kind.OTHER_FLAG: ("default", "failure"),
}
_BY_LAST_WORD = {
    Kind.IDENTIFIER: re.compile(
        r"(?:(?i:[ _.-](?:id|code|key)|^no\.?)|[a-z](?:ID|Id|Code)|코드|번호)$"
    ),
    Kind.PERIOD: re.compile(r"(?:(?i:[ _.-]date)|[a-z]Date|일자|날짜|년월)$"),
    Kind.RATING: re.compile(r"(?:(?i:[ _.-](?:rating|grade))|등급)$"),
}
_YEARS = 1950, 2100
_FEWEST_TO_RUN = 20
_SHORTEST_CODE = 100_000
_SAMPLED_CELLS = 2_000


def is_headed(heading: str, *roles: str) -> bool:
    return any(Field(role).is_headed(heading) for role in roles)


def why_no_ratio(table: InputTable, heading: str) -> Kind | None:
    """What the column is instead, if its heading or its cells show that it holds no amounts."""
    named = (kind for kind, roles in _ROLES.items() if is_headed(heading, *roles))
    ending = (kind for kind, word in _BY_LAST_WORD.items() if word.search(heading))
    kind = next(named, None) or next(ending, None)
    if kind is Kind.CATEGORY and not table.cells.is_filled(heading):
        return Kind.EMPTY
    if kind is Kind.CATEGORY and has_too_many_labels(table.column(heading)):
        return Kind.MANY_CATEGORIES
    return kind or _by_cells(table, heading)


def described(table: InputTable, heading: str, kind: Kind) -> str:
    """A column's kind in words."""
    example = example_of(table, heading, kind)
    return say(f"development.column.{kind.name.lower()}", example=example)


def example_of(table: InputTable, heading: str, kind: Kind) -> str:
    """The first cell of a column of many texts, as a message shows it. Empty for other kinds."""
    return shown(first_text(table.column(heading))) if kind is Kind.MANY_TEXTS else ""


def _by_cells(table: InputTable, heading: str) -> Kind | None:
    column = table.column(heading)
    if text := first_text(column):
        return _by_texts(column, text)
    values = column.plain_numbers
    if values is None:
        filled = [cell for cell in column.cells if not is_blank(cell)]
        spread = filled[:: 1 + len(filled) // _SAMPLED_CELLS]
        if any(map(error_code, spread)):
            return None  # a ratio, whose reading will point out the error
        if all(map(is_gap_word, spread)):
            return Kind.EMPTY if all(map(is_gap_word, filled)) else None
        numbers = [cell if is_number(cell) else number_in_text(str(cell)) for cell in filled]
        values = np.array(numbers, dtype=np.float64)
    values = values[np.isfinite(values)]
    if not values.size:
        return Kind.EMPTY
    if (values % 1).any():
        return None
    written = table.take(np.arange(min(len(table), _SAMPLED_CELLS))).identifiers(heading).cells
    if any(isinstance(cell, str) and re.fullmatch(r"0\d{3,}", cell) for cell in written):
        return Kind.IDENTIFIER
    return _by_whole_numbers(values)


def _by_texts(column: Column, text: str) -> Kind:
    try:
        parse_date(text)
    except UnreadableCell:
        pass
    else:
        return Kind.PERIOD
    if has_too_many_labels(column):
        return Kind.MANY_TEXTS
    labels = [cell for cell in column.distinct[0] if not is_blank(cell) and not is_gap_word(cell)]
    # A, B and C may be any kind of class, but BB or A- is a rating.
    ratings = [str(cell) for cell in labels if agency_symbol(cell)]
    is_rating = 2 * len(ratings) > len(labels) and any(len(each) > 1 for each in ratings)
    return Kind.RATING if is_rating else Kind.CATEGORY


def _by_whole_numbers(values: Floats) -> Kind | None:
    if _YEARS[0] <= values.min() and values.max() <= _YEARS[1]:
        return Kind.PERIOD
    distinct = np.unique(values)
    if distinct.size < _FEWEST_TO_RUN:
        return None
    # In a file that is sorted by outcome, a running number would predict default perfectly.
    is_dense = np.ptp(values) < 2 * values.size or (np.diff(values) > 0).all()
    if distinct.size == values.size and is_dense:
        return Kind.RUNNING_NUMBER
    # Amounts of six digits or more differ in their number of digits, or are round.
    digits = np.floor(np.log10(np.maximum(distinct[[0, -1]], 1)))
    is_code = distinct[0] >= _SHORTEST_CODE and digits[0] == digits[1]
    return Kind.IDENTIFIER if is_code and (distinct % 10 == 0).mean() < 0.5 else None


def counts_periods(column: Column, firms: Ints) -> bool:
    """Whether the numbers go up by one over each firm's rows, and are alike for all firms.

    A firm's age goes up by one too, but has many more values than a firm has rows.
    """
    values = column.plain_numbers
    if values is None or not np.isfinite(values).all() or (values % 1).any():
        return False
    order = np.lexsort((values, firms))
    steps = np.diff(values[order])[np.diff(firms[order]) == 0]
    is_short = len(np.unique(values)) <= 2 * np.bincount(firms).max()
    return bool(steps.size >= _FEWEST_TO_RUN and is_short and (steps == 1).mean() > 0.9)

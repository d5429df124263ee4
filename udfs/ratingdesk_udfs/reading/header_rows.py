"""Headers of several rows: groups over their columns, translations, tickers and rows of units."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ratingdesk_udfs.reading.dates import day_if_date
from ratingdesk_udfs.reading.flags import is_default_flag
from ratingdesk_udfs.reading.numbers import number_in_text
from ratingdesk_udfs.reading.units import Unit, unit_of_cell, unit_of_heading
from ratingdesk_udfs.reading.values import is_number, is_wording, name_key
from ratingdesk_udfs.reading.vocabulary import heading_keys, heading_text, known_keys

Rows = dict[int, list[Any]]
"""The cells of some rows of a sheet, by row. A blank is None."""

_MOST_ROWS = 4
_STEPS_IN_DAYS = range(28, 1_900)
_IN_BRACKETS = re.compile(r"[(\[].*[)\]]")


def _day(cell: Any) -> int | None:
    return None if is_number(cell) and cell % 1 else day_if_date(cell)


def period_columns(cells: Sequence[Any]) -> set[int]:
    """The columns in which a row has a run of years or period ends, rising or falling evenly."""
    days = {column: day for column, cell in enumerate(cells) if (day := _day(cell)) is not None}
    steps = [later - earlier for earlier, later in pairwise(dict.fromkeys(days.values()))]
    # Two counts such as 2,000 and 2,004 also read as years, so a pair must be adjacent years.
    is_even = all(abs(step) in _STEPS_IN_DAYS and abs(step - steps[0]) <= 4 for step in steps)
    if not steps or not is_even or (len(steps) == 1 and abs(steps[0]) not in (365, 366)):
        return set()
    return set(days)


def _is_known(cell: Any) -> bool:
    return isinstance(cell, str) and not known_keys().isdisjoint(heading_keys(cell))


def _is_label(cell: Any) -> bool:
    return is_wording(cell) and number_in_text(cell) is None and _day(cell) is None


def _filled(cells: Sequence[Any]) -> list[int]:
    return [column for column, cell in enumerate(cells) if cell is not None]


def _is_row_of_units(cells: Sequence[Any]) -> bool:
    # A dash says that a column has no unit.
    texts = [cell for cell in cells if cell is not None and cell != "-"]
    if not texts:
        return True
    units = sum(unit_of_cell(cell) is not None for cell in texts)
    remarks = sum(
        isinstance(cell, str)
        and number_in_text(cell) is None
        and bool(unit_of_cell(cell) or _IN_BRACKETS.fullmatch(cell.strip()))
        for cell in texts
    )
    is_labelled = name_key(texts[0]) in ("unit", "units", "단위")
    has_only_words = all(isinstance(cell, str) and number_in_text(cell) is None for cell in texts)
    return has_only_words and (remarks == len(texts) or is_labelled or 2 * units > len(texts))


def _is_all_headings(cells: Sequence[Any], below: Sequence[list[Any]]) -> bool:
    """Whether the row has only words and periods, and no word of it recurs in its column."""
    others = set(_filled(cells)) - period_columns(cells)
    return all(_is_label(cells[column]) for column in others) and not any(
        row[column] == cells[column] for row in below if row != cells for column in others
    )


def _continues(upper: list[Any], cells: list[Any], below: Sequence[list[Any]]) -> bool:
    """Whether the row under a row of headings belongs to the header too."""
    if _is_row_of_units(cells):
        return True
    if not below or not _is_all_headings(cells, below):
        return False
    filled = _filled(cells)
    words = [column for column in filled if _is_label(cells[column])]
    known = sum(_is_known(cells[column]) and not is_default_flag(cells[column]) for column in words)
    over_values = [
        column
        for column in words
        if (under := [row[column] for row in below if row[column] is not None])
        and not any(map(_is_label, under))
    ]
    is_grouped = any(column and upper[column] in (None, upper[column - 1]) for column in filled)
    is_merged_down = any(cells[c] in (None, upper[c]) for c in _filled(upper))
    if is_grouped and is_merged_down and (over_values or known or len(words) < len(filled)):
        return True
    if len(words) < len(filled):
        return False
    # Below two rows of headings, pandas writes the first column's own on a row of its own.
    if over_values and known and _filled(below[0]) == [0] and _is_known(below[0][0]):
        return True
    return len(over_values) >= 2 or (bool(over_values) and (known >= 2 or known == len(filled)))


def _precedes(cells: list[Any], lower: list[Any], below: Sequence[list[Any]]) -> bool:
    """Whether the row above a row of headings belongs to the header, and is no title."""
    if _is_row_of_units(cells) and len(_filled(cells)) > 1:
        return True
    if not _is_all_headings(cells, below):
        return False
    filled = _filled(cells)
    if sum(_is_known(cells[column]) for column in filled) >= 2:
        return True
    fills_a_gap = any(
        lower[column] is None and any(row[column] is not None for row in below) for column in filled
    )
    repeated = Counter(cell for cell in lower if cell is not None)
    tells_apart = sum(repeated[lower[column]] > 1 for column in filled) >= 2
    return (fills_a_gap and len(filled) > 1) or tells_apart


def header_rows(rows: Rows, main: int) -> range:
    """The rows of the header whose main row is known."""

    def below(row: int) -> list[list[Any]]:
        return [cells for number, cells in rows.items() if number > row]

    first = last = main
    while last + 1 in rows and last + 1 - first < _MOST_ROWS:
        if not _continues(rows[last], rows[last + 1], below(last + 1)):
            break
        last += 1
    while first - 1 in rows and last + 1 - first < _MOST_ROWS:
        if not _precedes(rows[first - 1], rows[first], below(last)):
            break
        first -= 1
    return range(first, last + 1)


def merged_headings(
    rows: Sequence[list[Any]],
) -> tuple[list[str], list[tuple[str, ...]], dict[int, Unit]]:
    """Each column's heading, its texts from the top down, and the units by column."""
    of_units = [cells for cells in rows if len(rows) > 1 and _is_row_of_units(cells)]
    rows = [cells for cells in rows if cells not in of_units] or rows
    texts = [list(map(heading_text, cells)) for cells in rows]
    for upper, lower in reversed(list(pairwise(texts))):
        for column in range(1, len(upper)):
            if not upper[column] and lower[column] and lower[column - 1]:
                upper[column] = upper[column - 1]  # a group is named above its first column
    levels = list(zip(*texts, strict=True))
    counts = [Counter(row) for row in texts]
    units: dict[int, Unit] = {}
    for column, level in enumerate(levels):
        stated = [unit_of_cell(cells[column]) for cells in of_units]
        if unit := next(filter(None, [*stated, *map(unit_of_heading, reversed(level))]), None):
            units[column] = unit
    return [_heading(level, counts) for level in levels], levels, units


def _heading(level: tuple[str, ...], counts: Sequence[Counter[str]]) -> str:
    """The lowest text that is this column's alone, a known one first; or else all of them."""
    parts = list(dict.fromkeys(filter(None, level)))
    if len(parts) < 2:
        return "".join(parts)
    periods = [text for text in parts if _day(text) is not None]
    own = [text for text, count in zip(level, counts, strict=True) if text and count[text] == 1]
    if own and not periods:
        return next(filter(_is_known, reversed(own)), own[-1])
    return " ".join([*(text for text in parts if text not in periods), *periods])

"""Which cells of a block are a transition matrix's labels, and which state each label means."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.matrix import DEFAULT, MAX_GRADES, WITHDRAWN
from ratingdesk_udfs.reading.dropping import is_total
from ratingdesk_udfs.reading.ranges import (
    Grid,
    UnreadableCell,
    is_note,
    read_cell,
    refusal,
    transposed,
)
from ratingdesk_udfs.reading.scales import Label, as_label
from ratingdesk_udfs.reading.symbols import (
    DEFAULT_SYMBOLS,
    WITHDRAWN_SYMBOLS,
    agency_symbol,
    symbol_key,
)
from ratingdesk_udfs.reading.values import is_blank, is_wording, name_key

_MAX_SIDE = MAX_GRADES + 10
_TO_OR_FROM = re.compile(r"^(?:to|from)[ _]", re.IGNORECASE)


@dataclass(frozen=True)
class Labelled:
    """A block's numbers, with the labels along its top and down its side if it has them."""

    top: list[Label] | None
    side: list[Label] | None
    body: Grid


def split_labels(name: str, grid: Grid) -> Labelled:
    """Take the labels off, and with them any totals, notes and empty rows or columns."""
    grid = [row for row in grid if not (all(map(is_blank, row)) or is_note(row))]
    if grid and max(len(grid), len(grid[0])) > _MAX_SIDE:
        size = {"rows": len(grid), "cells": len(grid[0])}
        raise InputError(say("migration_functions.too_large", name=name, most=MAX_GRADES, **size))
    for _ in range(2):
        lines = transposed(grid)
        grid = [line for line in lines if not (all(map(is_blank, line)) or is_total(line[0]))]
    if not grid or len(grid[0]) < 2:
        raise InputError(say("migration_functions.not_a_matrix", name=name))

    top, side = [_bare(cell) for cell in grid[0]], [_bare(row[0]) for row in grid]
    has_top, has_side = _find_labels(top, side)
    if has_top and len(grid) == 1:
        raise InputError(say("migration_functions.no_numbers", name=name))
    return Labelled(
        _read_labels(name, "heading", top[has_side:]) if has_top else None,
        _read_labels(name, "row_label", side[has_top:]) if has_side else None,
        [row[has_side:] for row in grid[has_top:]],
    )


def _bare(cell: Any) -> Any:
    return _TO_OR_FROM.sub("", cell) or cell if isinstance(cell, str) else cell


def _find_labels(top: list[Any], side: list[Any]) -> tuple[bool, bool]:
    corner, top_words, side_words = top[0], _has_words(top[1:]), _has_words(side[1:])
    if is_blank(corner):
        return True, True
    if not is_wording(corner):
        has_top = top_words or _counts_up(top)
        return has_top, side_words or (not has_top and _counts_up(side))
    repeated = {symbol_key(cell) for cell in side[1:]} <= {symbol_key(cell) for cell in top[1:]}
    if len(side) > 1 and repeated:
        return True, True
    has_top = top_words or _counts_up(top[1:])
    return has_top, side_words or not top_words or _counts_up(side[1:])


def _has_words(cells: list[Any]) -> bool:
    """Whether the cells are labels. Most must be, so that a slip among numbers is named as one."""
    words = [cell for cell in cells if is_wording(cell) and isinstance(symbol_key(cell), str)]
    return 2 * len(words) > len(cells) or any(map(_exit_state, words))


def _counts_up(cells: list[Any]) -> bool:
    """Whether these are grade numbers such as 0, 1, 2, which no row of probabilities resembles."""
    keys = [symbol_key(cell) for cell in cells if not is_wording(cell)]
    return len(keys) > 2 and all(isinstance(a, float) and b == a + 1.0 for a, b in pairwise(keys))


def _read_labels(name: str, edge: str, cells: list[Any]) -> list[Label]:
    labels: dict[str | float, Label] = {}
    for number, cell in enumerate(cells, start=1):
        place = say(f"migration_functions.place.{edge}", name=name, number=number)
        if is_blank(cell):
            raise InputError(say("migration_functions.blank_label", place=place))
        key = read_cell(place, cell, symbol_key)
        if key in labels:
            raise refusal(place, cell, UnreadableCell("migration_functions.label_twice"))
        labels[key] = as_label(cell)
    return list(labels.values())


def _exit_state(label: Label) -> int | None:
    key = symbol_key(label)
    return DEFAULT if key in DEFAULT_SYMBOLS else WITHDRAWN if key in WITHDRAWN_SYMBOLS else None


def exit_states(labels: list[Label]) -> dict[str | float, int]:
    """DEFAULT or WITHDRAWN for each label, by its key, that is not a live grade."""
    keys = [symbol_key(label) for label in labels]
    exits = {key: state for key in keys if (state := _exit_state(key)) is not None}
    if "D" in keys:
        # On a scale from A to G, or beside a column called Default, D is a grade like any other.
        later = keys[keys.index("D") + 1 :]
        if any(key not in exits or name_key(key) == "default" for key in later):
            del exits["D"]
    return exits


def by_quality(grades: list[Label]) -> list[Label]:
    """Agency symbols that a pivot table has put in alphabetical order, from best to worst."""
    qualities = {grade: symbol.quality for grade in grades if (symbol := agency_symbol(grade))}
    letters = [str(grade).upper().rstrip("+-0123") for grade in grades]
    # Without a doubled letter this may be a bank's own scale, on which A1 is better than A+.
    if len(qualities) < len(grades) or letters != sorted(letters) or max(map(len, letters)) < 2:
        return grades
    return sorted(grades, key=qualities.__getitem__)

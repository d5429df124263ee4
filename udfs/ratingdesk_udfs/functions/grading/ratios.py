"""Reading columns of a table as ratios: amounts with gaps and infinities, or categories."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.sample import MAX_RATIOS, Ratios
from ratingdesk_engine.messages import key_of, listed, say, sentences
from ratingdesk_udfs.reading.numbers import column_decimal_mark, number_in_text, parse_number
from ratingdesk_udfs.reading.ranges import Column, UnreadableCell, read_cell
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.values import (
    as_text,
    error_code,
    is_blank,
    is_gap_word,
    is_number,
    shown,
    suggestion,
    tidy,
)

LONGEST_NAME = 100
MAX_CATEGORIES = 200

_INFINITY = re.compile(r"([+-]?) ?(?:inf|infinity|∞)", re.I)
_REAL_ANSWERS = ("none", "없음")  # gap words, but as collateral or guarantor they are categories
_SAMPLED_CELLS = 2_000
_ROWS_PER_CATEGORY = 4

Faults = dict[int, InputError]
"""For each firm with an unreadable cell, the first such fault."""


def check_name(argument: str, name: str) -> None:
    if len(name) > LONGEST_NAME:
        raise InputError(
            say("grading_functions.long_name", place=argument, name=shown(name), most=LONGEST_NAME)
        )


def check_headings(table: InputTable, names: Sequence[str]) -> None:
    """Refuse ratios that are too many, or whose headings a model table could not tell apart."""
    if len(names) > MAX_RATIOS:
        raise table.refusal("grading_functions.ratio_limit", ratios=len(names), most=MAX_RATIOS)
    for name in names:
        check_name(table.name, name)
        if (text := table.cells.text(name)) not in ("", name):
            raise table.refusal("grading_functions.heading_twice", heading=text)


def find_columns(table: InputTable, names: Sequence[str]) -> list[Column]:
    """The columns with these headings. Only case may differ: X1.1 and X11 are two ratios."""
    by_name = {heading.casefold(): heading for heading in table.cells}
    absent = [name for name in names if name.casefold() not in by_name]
    if absent:
        spare = [heading for heading in table.cells if heading not in names]
        headings = listed([f'"{name}"' for name in absent], 1)
        lack = say("grading_functions.column_needed", name=table.name, headings=headings)
        # Only a near miss helps, not the list of all headings that any other name would get.
        hint = suggestion(absent[0], spare)
        raise InputError(sentences(lack, hint if key_of(hint) == "reading.did_you_mean" else ""))
    wanted = {name.casefold() for name in names}
    check_headings(table, [h for h in table.cells if table.cells.text(h).casefold() in wanted])
    return [table.column(by_name[name.casefold()]) for name in names]


def first_text(column: Column) -> str | None:
    """A text of the column, if most of its values are text. With fewer they are stray texts."""
    if column.plain_numbers is not None:
        return None
    spread = column.cells[:: 1 + len(column) // _SAMPLED_CELLS]
    if all(map(is_blank, spread)):
        spread = column.cells
    known = [c for c in spread if not (is_blank(c) or is_no_label(c) or error_code(c))]
    texts = [
        cell
        for cell in known
        if isinstance(cell, str) and number_in_text(cell) is None and _infinity(cell) is None
    ]
    real = [text for text in texts if not is_gap_word(text)]
    return real[0] if real and 2 * len(texts) > len(known) else None


def has_too_many_labels(column: Column) -> bool:
    """Whether the column tells firms apart, as names do, instead of sorting them into kinds."""
    labels = len(column.distinct[0])
    return labels > MAX_CATEGORIES or labels > max(len(column) / _ROWS_PER_CATEGORY, 10)


def read_ratios(
    table: InputTable, names: Sequence[str], categorical: Collection[str] = ()
) -> tuple[Ratios, Faults]:
    """These columns as ratios, with NaN in place of each unreadable cell."""
    faults: Faults = {}
    values = np.empty((len(names), len(table)))
    categories, mixed = {}, {}
    for at, (name, column) in enumerate(zip(names, find_columns(table, names), strict=True)):
        if name in categorical:
            values[at], categories[name] = _read_category(column, faults)
        elif column.plain_numbers is not None:
            values[at] = column.plain_numbers
        else:
            mixed[at] = column, _odd_cells(column)
    marks = {at: _decimal_mark(*each) for at, each in mixed.items()}
    # A column of texts such as 3.132 proves no decimal mark, so it follows the other columns.
    proven = set(marks.values()) - {None}
    usual = proven.pop() if len(proven) == 1 else None
    for at, (column, odd) in mixed.items():
        values[at] = _read_amounts(column, odd, marks[at] or usual, faults)
    return Ratios(tuple(names), values, categories), faults


def _odd_cells(column: Column) -> list[int]:
    """Where the cells are that hold no plain number."""
    return [at for at, cell in enumerate(column.cells) if type(cell) is not float]


def _decimal_mark(column: Column, odd: list[int]) -> str | None:
    cells = {column.cells[at] for at in odd}
    has_text = any(isinstance(c, str) and not (is_blank(c) or is_gap_word(c)) for c in cells)
    return column_decimal_mark(column) if has_text else None


def _infinity(text: str) -> float | None:
    match = _INFINITY.fullmatch(tidy(text))
    return None if match is None else float(f"{match[1]}inf")


def _read_amounts(column: Column, odd: list[int], mark: str | None, faults: Faults) -> list[float]:
    def parse(cell: Any) -> float:
        if not isinstance(cell, str):
            return float(cell) if is_number(cell) else parse_number(cell, mark)
        if (value := _infinity(cell)) is not None:
            return value
        if number_in_text(cell, mark) is None:
            raise UnreadableCell("grading_functions.ratio_not_a_number")
        return parse_number(cell, mark)

    values = list(column.cells)
    gaps = {cell for cell in {values[at] for at in odd} if is_blank(cell) or is_gap_word(cell)}
    for at in odd:
        try:
            values[at] = (
                np.nan if values[at] in gaps else read_cell(column.place(at), values[at], parse)
            )
        except InputError as fault:
            values[at] = np.nan
            faults.setdefault(at, fault)
    return values


def is_no_label(cell: Any) -> bool:
    """Whether the cell says in words that a category is missing."""
    return is_gap_word(cell) and tidy(cell).casefold() not in _REAL_ANSWERS


def _parse_label(cell: Any) -> str:
    label = tidy(as_text(cell))
    if len(label) > LONGEST_NAME:
        raise UnreadableCell("grading_functions.category_too_long", most=LONGEST_NAME)
    return re.sub(r"^(-?\d+)\.0$", r"\1", label)  # a stored table could not keep 3.0 and 3 apart


def _read_category(column: Column, faults: Faults) -> tuple[Floats, tuple[str, ...]]:
    """Each firm's position among the labels, which are told apart without regard to case."""
    cells, which = column.distinct
    labels: dict[str, tuple[int, str]] = {}
    positions = np.full(len(cells), np.nan)
    for number, cell in enumerate(cells):
        if is_blank(cell) or is_no_label(cell):
            continue
        try:
            label = read_cell(column.name, cell, _parse_label)
            positions[number] = labels.setdefault(label.casefold(), (len(labels), label))[0]
        except InputError:
            for at in np.flatnonzero(which == number).tolist():
                try:
                    read_cell(column.place(at), cell, _parse_label)
                except InputError as fault:
                    faults.setdefault(at, fault)
    return positions[which], tuple(label for _, label in labels.values())

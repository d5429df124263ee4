"""Identifiers and group names, as whole-number codes."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools, Ints
from ratingdesk_udfs.reading.ranges import Column, UnreadableCell
from ratingdesk_udfs.reading.values import as_text, is_number, tidy

BLANK = -1
_EXACT_DIGITS = 1e15
_PLAIN = re.compile(r"[A-Za-z0-9_./-]*")
_ROUNDED = re.compile(r"\d(?:[.,]\d{1,5})?E\+[12]\d")


@dataclass(frozen=True, eq=False)
class Labels:
    """For each row the index of its name, or BLANK. Names stand in order of first appearance."""

    codes: Ints
    names: tuple[str, ...]

    def __getitem__(self, rows: Bools) -> "Labels":
        return Labels(self.codes[rows], self.names)


def _parse_label(cell: Any) -> str:
    if isinstance(cell, float) and abs(cell) >= _EXACT_DIGITS:
        raise UnreadableCell("reading.identifier_too_long")
    if isinstance(cell, str) and "E+" in cell and _ROUNDED.fullmatch(cell.strip()):
        raise UnreadableCell("reading.identifier_rounded")
    return tidy(cell) if isinstance(cell, str) else as_text(cell)


def _restore_leading_zeros(column: Column, names: list[str | None]) -> None:
    """Make the number 7 the text `007`: a spreadsheet strips the zeros wherever it can."""
    if not any(name and name[0] == "0" and len(name) > 1 for name in names):
        return
    cells = column.distinct[0]
    spellings: dict[str, set[str]] = {}
    for cell, name in zip(cells, names, strict=True):
        if isinstance(cell, str) and name and name.isdecimal():
            spellings.setdefault(name.lstrip("0") or "0", set()).add(name)
    for number, (cell, name) in enumerate(zip(cells, names, strict=True)):
        if name in spellings and is_number(cell):
            texts = sorted(spellings[name])
            if len(texts) > 1:
                raise column.refuse_value(
                    number, "reading.identifier_unclear", first=texts[0], second=texts[1]
                )
            names[number] = texts[0]


def _plain_names(cells: list[Any]) -> list[str] | None:
    """The names of different cells that need no tidying, as most identifiers do not; else None."""
    types = set(map(type, cells))
    if types == {str} and all(cells):
        return cells if _PLAIN.fullmatch("".join(cells)) else None
    if types == {float}:
        numbers = np.array(cells)
        is_whole = (np.abs(numbers) < _EXACT_DIGITS).all() and not (numbers % 1).any()
        return list(map(str, numbers.astype(np.int64).tolist())) if is_whole else None
    return None


def read_labels(column: Column, *, ignore_case: bool = False) -> Labels:
    if not ignore_case and (plain := _plain_names(column.distinct[0])):
        return Labels(column.distinct[1].copy(), tuple(plain))
    names = column.parse_distinct(_parse_label)
    _restore_leading_zeros(column, names)
    code_of: dict[str, int] = {}
    kept: list[str] = []
    codes = []
    for name in names:
        if name is None:
            codes.append(BLANK)
            continue
        key = name.casefold().removesuffix(".") if ignore_case else name
        codes.append(code_of.setdefault(key, len(kept)))
        if len(code_of) > len(kept):
            kept.append(name)
    return Labels(np.array(codes, dtype=np.int64)[column.distinct[1]], tuple(kept))

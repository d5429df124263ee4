"""How much room a text takes in a sheet, where no program measures it for us."""

import re
from typing import Any
from unicodedata import east_asian_width

LETTERS = 1.25
"""Letters of running text at 10 points that fit into one unit of a column's width, with a margin."""
_PIECES = re.compile(r"\S{1,40}\s*")


def length(text: str) -> int:
    """The length in Latin letters, of which a Korean one takes two."""
    if text.isascii():
        return len(text)
    return len(text) + sum(east_asian_width(letter) in "WF" for letter in text)


def wrap(text: str, letters: float) -> list[str]:
    """The text in lines of at most so many letters, broken between words."""
    lines = [""]
    for word in _PIECES.findall(" ".join(text.split())):
        if lines[-1] and length(lines[-1] + word.rstrip()) > letters:
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines if line]


def line_letters(width: float, size: float = 10) -> int:
    """The letters in one line of a wrapped cell of this width, in type of this size."""
    return int(LETTERS * (width - 1) * 10 / size)


def line_count(text: str, width: float, size: float = 10) -> int:
    return max(len(wrap(text, line_letters(width, size))), 1)


def cell_width(cell: Any, number: str) -> float:
    """The width of a column that shows the cell whole, in this number format."""
    if isinstance(cell, str):
        return 0.9 * length(cell) + 2.5
    if number == "General" or "E+" in number or not isinstance(cell, int | float):
        return 6
    decimals = re.search(r"\.(0+)", number.split(";")[-1]) or re.search(r"\.(0+)", number)
    value = 100 * cell if "%" in number else cell
    places = len(decimals[1]) if decimals and not (abs(value) >= 1000 and "[" in number) else 0
    return len(f"{value:,.{places}f}") + ("%" in number) + 1.5

"""The columns of a text file, whose numbers are read with the decimal mark that the file proves."""

import re
from collections.abc import Sequence
from itertools import count, filterfalse
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ratingdesk_engine.arrays import Bools, Floats
from ratingdesk_udfs.errors import VALUE, CellError, DeferredError
from ratingdesk_udfs.reading.building import column_of_codes
from ratingdesk_udfs.reading.numbers import decimal_mark, number_in_text
from ratingdesk_udfs.reading.sheet import WITH_COMMA, Spellings, StoredColumn, spell_number
from ratingdesk_udfs.reading.values import tidy
from ratingdesk_udfs.remedies import use_option
from ratingdesk_workbooks.files.text_scan import ColumnPart

_MONTH = re.compile(r"(?:19|20)\d\d\.(?:0[1-9]|1[0-2])\.?")
_MONTHS = [float(f"{year}.{month:02}") for year in range(1900, 2100) for month in range(1, 13)]
_DIGIT_FIRST = re.compile(r"\W*\d")
_IDENTIFIER = re.compile(r"0\d+|\d{16,}")
# Excel keeps the zeros of ="007", so some systems export identifiers that way.
_QUOTED_FORMULA = re.compile(r'="([^"]*)"')
_MARK_REMEDIES = {mark: use_option("decimal", mark) for mark in ("point", "comma")}
_DATABASE_BLANKS = ("NULL", "\\N")


class TextColumn:
    """A column as its parts arrive. Until the file's end, every mark counts as a decimal mark."""

    def __init__(self, height: int) -> None:
        self.code_of: dict[str, int] = {"": 0}
        self._marks: set[str | None] = set()
        self._numbers: Floats | None = None
        self._codes: NDArray[Any] = np.zeros(height, dtype=np.int8)
        self._forms = np.zeros(height, dtype=np.int8)

    def add(self, top: int, part: ColumnPart) -> None:
        rows = slice(top, top + len(part.numbers))
        if part.texts:
            codes = self._codes_of(["", *part.texts])
            self._codes[rows] = codes[part.places]
        if not np.isnan(part.numbers).all():
            if self._numbers is None:
                self._numbers = np.full(len(self._codes), np.nan)
            self._numbers[rows] = part.numbers
        if part.forms.any():
            self._forms[rows] = part.forms
            proofs = (part.forms > 0) & ~_could_be_thousands(part.numbers, part.forms)
            has_comma = (part.forms & WITH_COMMA) > 0
            if (proofs & has_comma).any():
                self._marks.add(",")
            if "." not in self._marks:
                proofs &= ~has_comma & ~((part.forms == 2) & np.isin(part.numbers, _MONTHS))
                self._marks.update("." if proofs.any() else "")

    def _codes_of(self, texts: list[str]) -> Any:
        """The code of each text. Most columns have few texts, so codes widen only when they must."""
        known = self.code_of
        known.update(zip(list(filterfalse(known.__contains__, texts)), count(len(known))))
        if len(known) > np.iinfo(self._codes.dtype).max:
            self._codes = self._codes.astype(np.int32)
        return np.fromiter(map(known.__getitem__, texts), np.int32, len(texts))

    def proven_marks(self) -> list[str | None]:
        """The decimal marks that the column proves. `1.234` and the month `2020.12` prove none."""
        dressed = (text for text in self.code_of if "." in text or "," in text)
        proofs = filterfalse(_MONTH.fullmatch, filter(_DIGIT_FIRST.match, dressed))
        return list((self._marks | set(map(decimal_mark, proofs))) - {None})

    def finish(self, height: int, marks: list[str | None]) -> StoredColumn:
        # With both marks in one column all stays text, and the converter names the clash.
        is_clash = len(marks) > 1
        forms = self._forms[:height]
        numbers = None if self._numbers is None else self._numbers[:height]
        if numbers is not None and forms.any():
            other_mark = marks[0] is None or ((forms & WITH_COMMA) > 0) != (marks[0] == ",")
            doubtful = (forms > 0) if is_clash else other_mark & _could_be_thousands(numbers, forms)
            for form in np.unique(forms[doubtful]).tolist():
                rows = np.flatnonzero(doubtful & (forms == form))
                values, places = np.unique(numbers[rows], return_inverse=True)
                codes = self._codes_of([spell_number(value, form) for value in values.tolist()])
                self._codes[rows] = codes[places]
                numbers[rows], forms[rows] = np.nan, 0
        codes, texts = self._codes[:height], list(map(_unwrapped, self.code_of))
        self.code_of.clear()
        cells = texts if is_clash else [_cell(text, marks[0]) for text in texts]
        is_dressed = np.array([type(cell) is not str for cell in cells])
        spellings = None
        if is_dressed.any():
            places = np.cumsum(is_dressed, dtype=np.int32)
            dressed = [texts[at] for at in np.flatnonzero(is_dressed)]
            spellings = Spellings(np.where(is_dressed[codes], -places[codes], forms), dressed)
        elif numbers is not None:
            is_uniform = ((forms == forms.max()) | np.isnan(numbers)).all()
            spellings = Spellings(np.broadcast_to(forms.max(), height) if is_uniform else forms, [])
        del self._forms
        return column_of_codes(codes, cells, numbers, spellings)


def typed_columns(
    columns: Sequence[TextColumn], height: int, usual_mark: str | None, chosen_mark: str | None
) -> list[StoredColumn]:
    """The finished columns of one file.

    `1,234` and `1.234` follow the other numbers of their column, else the user's choice, else the
    other columns, else `usual_mark`. With none of these they become errors that ask for the mark.
    """
    proofs = [column.proven_marks() for column in columns]
    in_file = {mark for marks in proofs if len(marks) == 1 for mark in marks}
    if in_file and not (usual_mark and usual_mark in in_file):
        usual_mark = in_file.pop() if len(in_file) == 1 else None
    return [
        column.finish(height, marks or [chosen_mark or usual_mark])
        for column, marks in zip(columns, proofs, strict=True)
    ]


def _could_be_thousands(numbers: Floats, forms: Any) -> Bools:
    found = (forms == 3) | (forms == WITH_COMMA + 3)
    sizes = np.abs(numbers[found])
    found[found] = (sizes >= 1) & (sizes < 1000)
    return found


def _unwrapped(text: str) -> str:
    if text in _DATABASE_BLANKS:
        return ""
    return match[1] if text[:1] == "=" and (match := _QUOTED_FORMULA.fullmatch(text)) else text


def _cell(text: str, mark: str | None) -> str | float | CellError:
    if not _DIGIT_FIRST.match(text) or _IDENTIFIER.fullmatch(tidy(text)):
        return text
    number = number_in_text(text, mark)
    if number is None or not np.isfinite(number):
        return text
    if mark is None and (other := number_in_text(text, ",")) not in (None, number):
        return DeferredError(
            VALUE,
            "files.decimal_mark_unclear",
            text=tidy(text),
            with_point=number,
            with_comma=other,
            **_MARK_REMEDIES,
        )
    return number

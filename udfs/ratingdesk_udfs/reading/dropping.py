"""The rows below a header that are not data: blanks, repeated headers, totals and footnotes."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.messages import say
from ratingdesk_udfs.reading.header import Header
from ratingdesk_udfs.reading.ranges import NOTE
from ratingdesk_udfs.reading.sheet import Sheet
from ratingdesk_udfs.reading.values import is_wording, name_key, tidy

_KEPT, _BLANK, _REPEATED_HEADER, _TOTALS, _FOOTNOTE = range(5)
_REASONS = {
    _BLANK: "reading.left_out.blank_row",
    _REPEATED_HEADER: "reading.left_out.repeated_header",
    _TOTALS: "reading.left_out.totals_row",
    _FOOTNOTE: "reading.left_out.footnote",
}
_TOTAL_WORDS = {"total", "totals", "grandtotal", "sum", "합계", "총계", "총합계", "계"}
_LARGEST_GRADE = 25
_AVERAGES = ("average", "average:", "mean", "mean:", "평균", "평균:")
_MAY_BE_SUMMARY = re.compile(r"total|sum|all|average|mean|계|전 ?체|평 ?균")
_SUMMARY = re.compile(
    r"sub-? ?totals?\b.*|.+ (?:sub)?total:?|totals?[ :(].+|.*[소합총] ?계"
    r"|(?:all|overall|average|mean|전 ?체|평 ?균):?",
    re.I,
)
_STARTS_A_NOTE = re.compile(
    rf"{NOTE}|(?:notes?|sources?|주\d?|자료|출처) ?[:)]|[*※#]+ ?\S|\(\d+ rows?|[-=`_]{{3}}", re.I
)


def rows_of_data(
    sheet: Sheet, header: Header, nameless: Collection[int]
) -> tuple[Ints, dict[str, Ints], list[str]]:
    """The rows of data, the other rows by reason, and the texts of the notes below the table.

    `nameless` are the columns that are known to name no firm.
    """
    rows = np.arange(header.first_data_row, sheet.height)
    reasons = np.zeros(rows.size, dtype=np.int8)
    reasons[_repeated_headers(sheet, header, rows)] = _REPEATED_HEADER
    reasons[sheet.filled_per_row[rows] == 0] = _BLANK
    left = np.flatnonzero(reasons == _KEPT)
    reasons[left[_totals(sheet, rows[left], nameless)]] = _TOTALS
    notes = _footnotes(sheet, rows, reasons)
    reasons[list(notes)] = _FOOTNOTE
    end = int(np.flatnonzero(reasons != _BLANK).max(initial=-1)) + 1
    dropped = {"reading.left_out.above_header": _rows_like_data_above(sheet, header)}
    dropped |= {key: rows[:end][reasons[:end] == reason] for reason, key in _REASONS.items()}
    dropped = {say(key): each for key, each in dropped.items() if each.size}
    return rows[reasons == _KEPT], dropped, list(notes.values())


def _rows_like_data_above(sheet: Sheet, header: Header) -> Ints:
    """The rows above the header that look like data.

    Titles need no record, but a row above the header with numbers across the table does.
    """
    if not header.rows:
        return np.arange(0)
    rows = np.arange(header.rows.start)
    is_wide = sheet.filled_per_row[rows] >= sheet.filled_per_row[header.rows].max()
    return rows[sheet.has_numbers(rows) & is_wide]


def _repeated_headers(sheet: Sheet, header: Header, rows: Ints) -> list[int]:
    """The rows that repeat every word of a row of the header."""
    found = []
    for cells in sheet.rows(np.array(header.rows, dtype=np.int64)):
        headed = [column for column, cell in enumerate(cells) if is_wording(cell)]
        headed.sort(key=lambda column: len(sheet.columns[column].others))
        suspects = np.arange(rows.size if headed else 0)
        for column in headed:
            key = name_key(cells[column])
            same = sheet.columns[column].holds(lambda cell: name_key(cell) == key, rows[suspects])  # noqa: B023
            suspects = suspects[same]
        found += suspects.tolist()
    return found


def is_total(cell: Any) -> bool:
    return isinstance(cell, str) and name_key(cell).rstrip(":") in _TOTAL_WORDS


def _says_total(cell: Any) -> bool:
    if not isinstance(cell, str) or not _MAY_BE_SUMMARY.search(cell.lower()):
        return False
    return is_total(cell) or bool(_SUMMARY.fullmatch(tidy(cell)))


def _totals(sheet: Sheet, rows: Ints, nameless: Collection[int]) -> Bools:
    """Which of the rows hold totals, subtotals or means.

    A firm may be called Total, so among names the word alone does not make a totals row.
    """
    totals = np.zeros(rows.size, dtype=np.bool_)
    for index, column in enumerate(sheet.columns):
        if len(column.others) == 1:
            continue
        said = column.holds(_says_total, rows)
        ordinary = rows[~said & column.filled[rows]]
        if not said.any() or not ordinary.size:
            continue
        sample = ordinary[:: max(1, ordinary.size // 1000)]
        if 2 * column.holds(is_wording, sample).sum() < sample.size:
            totals |= said
            continue
        totals[said] |= _look_like_totals(sheet, index, rows, said)
        if index in nameless:
            totals[said] |= column.holds(is_summary_label, rows[said])
    return totals


def is_summary_label(cell: Any) -> bool:
    """Whether the cell marks a total or subtotal in a column that is known to name no firm."""
    return is_total(cell) or name_key(cell) in ("subtotal", "all", "overall", "소계", "전체")


def _look_like_totals(sheet: Sheet, index: int, rows: Ints, said: Bools) -> Bools:
    """Which marked rows hold sums or means, or lack an identifier, date or label that others have.

    A missing ratio shows nothing, unless the row is the last and just says Total.
    """
    ordinary, suspects = rows[~said], rows[said]
    closes = (suspects > ordinary[-1]) & sheet.columns[index].holds(is_total, suspects)
    # A grade may be called Average, and one of its many rows holds a sum by chance.
    averages = sheet.columns[index].holds(lambda cell: name_key(cell) in _AVERAGES, suspects)
    found = np.zeros(suspects.size, dtype=np.bool_)
    for number, other in enumerate(sheet.columns):
        if other.is_empty:
            continue
        if other.filled[ordinary].mean() >= 0.99:
            labels = number == 0 or np.isnan(other.numbers[ordinary]).mean() > 0.5
            found |= ~other.filled[suspects] & (closes | labels)
        numbers = other.numbers[rows]
        found |= np.where(averages, _are_means(numbers, said), _are_sums(numbers, said))
    return found


def _are_sums(numbers: Floats, said: Bools) -> Bools:
    """Whether each marked number is the sum of all the others above, or of those since the last mark."""
    with np.errstate(all="ignore"):
        terms = np.where(said | np.isnan(numbers), 0, numbers)
        sums, counts = np.cumsum(terms)[said], np.cumsum(terms != 0)[said]
        whole = np.isclose(numbers[said], sums, rtol=1e-6, atol=0) & (counts > 1)
        part = np.isclose(numbers[said], np.diff(sums, prepend=0), rtol=1e-6, atol=0)
        # Small grade numbers add up by chance, and so may two round ratios.
        is_telling = (np.abs(numbers[said]) > _LARGEST_GRADE) | ((sums % 1 != 0) & (counts > 2))
    return (whole | (part & (np.diff(counts, prepend=0) > 1))) & is_telling


def _are_means(numbers: Floats, said: Bools) -> Bools:
    """Whether each marked number is the mean of the others, and unlike each of them."""
    others = numbers[~said & np.isfinite(numbers)]
    with np.errstate(all="ignore"):
        mean = others.sum() / np.float64(others.size)
        return np.isclose(numbers[said], mean, rtol=1e-6, atol=0) & ~np.isin(numbers[said], others)


def _footnotes(sheet: Sheet, rows: Ints, reasons: NDArray[np.int8]) -> dict[int, str]:
    """The last rows with one text each, if a gap or totals set them off or they read like a note."""
    kept = np.flatnonzero(reasons == _KEPT)
    if not kept.size or np.median(sheet.filled_per_row[rows[kept]]) < 2:
        return {}
    wider = kept[sheet.filled_per_row[rows[kept]] > 1]
    lone = kept[kept > wider[-1]][-50:]
    notes: dict[int, str] = {}
    for index, cells in zip(lone.tolist(), sheet.rows(rows[lone]), strict=True):
        text = next(cell for cell in cells if cell is not None)
        set_off = bool(notes) or reasons[index - 1] != _KEPT
        if isinstance(text, str) and (set_off or _STARTS_A_NOTE.match(text.strip())):
            notes[index] = text
    return notes

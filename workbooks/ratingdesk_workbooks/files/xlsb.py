"""Excel's binary workbooks: calamine reads the values, and their records supply what it omits."""

import io
import struct
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook

from ratingdesk_udfs.errors import EXCEL_ERRORS, CellError
from ratingdesk_udfs.reading.building import SheetBuilder
from ratingdesk_udfs.reading.dates import DAYS_1900_TO_1904, LAST_YEAR
from ratingdesk_udfs.reading.limits import check_extent
from ratingdesk_udfs.reading.ranges import located
from ratingdesk_udfs.reading.sheet import Sheet
from ratingdesk_workbooks.files.archive import MAX_WHOLE_PART, Archive
from ratingdesk_workbooks.files.book import Contents, OnDemand

_ROW, _ERROR_CELLS, _CELLS, _MERGED, _PROPERTIES, _SHEET = 0, (3, 11), range(2, 12), 176, 153, 156
_ERRORS = {number - 2000: CellError(code, "") for code, number in EXCEL_ERRORS.items()}
_NONE = 0xFFFFFFFF
_DAY_ZERO = date(1899, 12, 30)
_CHUNK_ROWS = 4096


def read_xlsb(archive: Archive, main: str, data: bytes) -> Contents:
    records = list(_records([archive.read(main)], {_PROPERTIES, _SHEET}))
    relations = archive.relations(main)
    paths, hidden = {}, set()
    for body in (body for kind, body in records if kind == _SHEET):
        relation, end = _text(body, 8)
        title = _text(body, end)[0]
        kind, path = relations.get(relation, ("", ""))
        if kind == "worksheet":
            paths[title] = path
        if body[0]:
            hidden.add(title)
    from_1904 = any(kind == _PROPERTIES and body[0] & 1 for kind, body in records)
    values = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def load(title: str) -> Sheet:
        errors, merged = _omissions(
            located("sheet_of_file", file=archive.name, sheet=title), archive.blocks(paths[title])
        )
        builder = SheetBuilder(archive.name, title)
        _put_values(builder, values.get_sheet_by_name(title), from_1904)
        for column, cells in errors.items():
            builder.put_others(column, np.array(list(cells)), list(cells.values()))
        for span in merged:
            builder.copy_down(*span)
        return builder.finish()

    return Contents(OnDemand(paths, load), frozenset(hidden), from_1904)


def _put_values(builder: SheetBuilder, source: CalamineSheet, from_1904: bool) -> None:
    day_zero = _DAY_ZERO + timedelta(DAYS_1900_TO_1904 if from_1904 else 0)
    if source.start is not None:
        # calamine's rows start at the top of the sheet, but at the first column in use.
        rows, top = source.iter_rows(), 0
        while chunk := list(islice(rows, _CHUNK_ROWS)):
            for column, cells in enumerate(zip(*chunk, strict=True), start=source.start[1]):
                plain = [_plain(cell, day_zero) for cell in cells]
                builder.put_cells(column, np.arange(top, top + len(chunk)), plain)
            top += len(chunk)


def _plain(cell: Any, day_zero: date) -> Any:
    """A date without its time. A year or a PD that is only formatted as a date is a number again."""
    if isinstance(cell, float | str | int):
        return cell
    if isinstance(cell, time):
        cell = datetime.combine(day_zero, cell)
    elif type(cell) is date:
        cell = datetime.combine(cell, time())
    if isinstance(cell, timedelta):
        return cell / timedelta(1)
    serial = (cell - datetime.combine(day_zero, time())) / timedelta(1)
    if serial > LAST_YEAR:
        return cell.date()
    # Excel counts a 29 February 1900.
    return serial - 1 if day_zero == _DAY_ZERO and 1 <= serial < 61 else serial


def _records(blocks: Iterable[bytes], wanted: Container[int]) -> Iterator[tuple[int, bytes]]:
    """Each record is its kind, its size and its body, the first two in digits of seven bits."""
    rest = b""
    for block in blocks:
        data, done = rest + block, 0
        while record := _record_at(data, done):
            kind, start, done = record
            if kind in wanted:
                yield kind, data[start:done]
        rest = data[done:]
        if len(rest) > MAX_WHOLE_PART:
            break
    if rest:
        raise EOFError("the last record is incomplete")


def _record_at(data: bytes, at: int) -> tuple[int, int, int] | None:
    try:
        kind = data[at]
        if kind > 127:
            at += 1
            kind += (data[at] << 7) - 128
        size = 0
        for shift in (0, 7, 14, 21):
            at += 1
            size |= (data[at] & 127) << shift
            if data[at] < 128:
                break
    except IndexError:
        return None
    return (kind, at + 1, at + 1 + size) if at + size < len(data) else None


def _text(body: bytes, at: int) -> tuple[str, int]:
    (length,) = struct.unpack_from("<I", body, at)
    end = at + 4 + (0 if length == _NONE else 2 * length)
    return body[at + 4 : end].decode("utf-16-le"), end


def _omissions(
    place: str, blocks: Iterable[bytes]
) -> tuple[dict[int, dict[int, CellError]], list[tuple[int, int, int]]]:
    """The errors by column and row, and the merged cells as `copy_down` takes them.

    Also checks the extent, because calamine allocates the whole rectangle.
    """
    errors: dict[int, dict[int, CellError]] = defaultdict(dict)
    merged = []
    row = last_row = last_column = 0
    for kind, body in _records(blocks, {_ROW, _MERGED, *_CELLS}):
        if kind == _MERGED:
            top, bottom, left, _ = struct.unpack("<4I", body)
            merged.append((left, top, bottom + 1))
        elif kind == _ROW:
            row = int.from_bytes(body[:4], "little")
        else:
            column = int.from_bytes(body[:4], "little")
            if column > last_column or row > last_row:
                last_row, last_column = max(row, last_row), max(column, last_column)
                check_extent(place, last_row + 1, last_column + 1)
            if kind in _ERROR_CELLS:
                errors[column][row] = _ERRORS.get(body[8], CellError("#ERROR!", ""))
    return errors, merged

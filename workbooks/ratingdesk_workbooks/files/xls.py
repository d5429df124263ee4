"""Excel 95 to 2003 workbooks, through xlrd."""

import io
import struct
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.errors import CellError
from ratingdesk_udfs.reading.building import SheetBuilder
from ratingdesk_udfs.reading.dates import date_of_serial
from ratingdesk_udfs.reading.sheet import Sheet
from ratingdesk_workbooks.files.archive import password_protected, reporting_damage
from ratingdesk_workbooks.files.book import Contents, OnDemand
from ratingdesk_workbooks.files.uncalculated import Formulas

_BEGIN, _END, _SHEET, _FORMULA, _PASSWORD, _CALCULATED_BY = 0x809, 0x0A, 0x85, 0x06, 0x2F, 0x1C1
_PLACEHOLDERS = (bytes(8), b"\3\0\0\0\0\0\xff\xff")  # the number 0 and the empty text


def read_xls(name: str, data: bytes) -> Contents:
    import xlrd

    # xlrd meets a damaged file with bare exceptions and assertions.
    with reporting_damage(name, Exception):
        container = xlrd.compdoc.CompDoc(data, logfile=io.StringIO())
        stream = container.get_named_stream("Workbook") or container.get_named_stream("Book")
        records = list(_records(stream, 0)) if stream else []
        if _PASSWORD in dict(records) or container.get_named_stream("EncryptedPackage"):
            raise password_protected(name)
        if not stream:
            raise InputError(say("files.other_compound_document", name=name))
        book = xlrd.open_workbook(
            file_contents=stream, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
    # Excel and Calc record that they calculated the workbook.
    is_calculated = any(dict(records).get(_CALCULATED_BY, b"")[4:])
    starts = [body[:4] for kind, body in records if kind == _SHEET and body[5] == 0]

    def load(title: str) -> Sheet:
        sheet, builder = book.sheet_by_name(title), SheetBuilder(name, title)
        columns: dict[int, dict[int, Any]] = defaultdict(dict)
        for row in range(sheet.nrows):
            cells = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
            for column, (kind, value) in enumerate(cells):
                if kind == xlrd.XL_CELL_ERROR:
                    value = CellError(xlrd.error_text_from_code.get(value, "#ERROR!"), "")
                elif kind == xlrd.XL_CELL_DATE:
                    value = date_of_serial(value, bool(book.datemode))
                if value != "":
                    columns[column][row] = bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value
        for column, values in columns.items():
            builder.put_cells(column, np.array(list(values)), list(values.values()))
        if not is_calculated:
            start = int.from_bytes(starts[sheet.number], "little")
            _formulas(stream, start).mark_unsaved(builder)
        for top, bottom, left, _ in sheet.merged_cells:
            builder.copy_down(left, top, bottom)
        return builder.finish()

    hidden = frozenset(sheet.name for sheet in book.sheets() if sheet.visibility)
    return Contents(OnDemand(book.sheet_names(), load), hidden, bool(book.datemode))


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records from a start to its end, without those of the charts nested in between."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _formulas(stream: bytes, start: int) -> Formulas:
    """xlrd gives a formula's value, but not that the cell holds a formula."""
    bodies = [body for kind, body in _records(stream, start) if kind == _FORMULA]
    places = np.array([struct.unpack_from("<HH", body) for body in bodies]).reshape(-1, 2)
    is_placeholder = np.array([body[6:14] in _PLACEHOLDERS for body in bodies])
    formulas = Formulas()
    for column in np.unique(places[:, 1]).tolist():
        chosen = places[:, 1] == column
        formulas.add(column, places[chosen, 0], is_placeholder[chosen])
    return formulas

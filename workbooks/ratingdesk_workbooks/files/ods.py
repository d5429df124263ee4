"""OpenDocument spreadsheets, whose error cells calamine does not pass on."""

from collections import defaultdict
from datetime import date
from typing import Any
from xml.parsers import expat

import numpy as np

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.errors import CellError
from ratingdesk_udfs.reading.building import SheetBuilder
from ratingdesk_udfs.reading.sheet import NO_SAVED_VALUE, Sheet
from ratingdesk_udfs.reading.values import error_code
from ratingdesk_workbooks.files.archive import Archive, password_protected
from ratingdesk_workbooks.files.book import Contents

Attributes = dict[str, str]
_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_BUFFERED_CELLS = 50_000


def read_ods(archive: Archive) -> Contents:
    if "content.xml" not in archive or b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise password_protected(archive.name)
    reader = _Reader(archive.name)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.text
    for block in archive.blocks("content.xml"):
        parser.Parse(block)
    parser.Parse(b"", True)
    if not reader.is_spreadsheet:
        raise InputError(say("files.not_a_spreadsheet", name=archive.name))
    return Contents(reader.sheets, frozenset(reader.hidden), reader.counts_from_1904)


def _value(cell: Attributes, text: str) -> Any:
    kind = cell.get("office:value-type")
    has_formula = "table:formula" in cell
    if cell.get("calcext:value-type") == "error" or (has_formula and error_code(text)):
        return CellError(text, "")
    if kind in ("float", "percentage", "currency") and "office:value" in cell:
        return float(cell["office:value"])
    if kind == "date" and cell["office:date-value"][4:5] == "-":
        return date.fromisoformat(cell["office:date-value"][:10])
    if kind == "boolean":
        return cell["office:boolean-value"] == "true"
    return cell.get("office:string-value") or text


class _Table:
    """One sheet, as its rows arrive. A run of equal cells or rows is written once, with a count."""

    def __init__(self, file_name: str, name: str) -> None:
        self.name = name
        self.row = self.column = 0
        self.row_count = 1
        self._builder = SheetBuilder(file_name, name)
        self._buffer: dict[int, tuple[list[int], list[Any]]] = defaultdict(lambda: ([], []))
        self._buffered = 0
        self._repeats: list[tuple[int, int, int]] = []

    def add(self, cell: Attributes, value: Any) -> None:
        count = int(cell.get("table:number-columns-repeated", 1))
        bottom = self.row + max(self.row_count, int(cell.get("table:number-rows-spanned", 1)))
        for column in range(self.column, self.column + count) if value != "" else ():
            rows, cells = self._buffer[column]
            rows.append(self.row)
            cells.append(value)
            if bottom > self.row + 1:
                self._builder.reserve(column, bottom)
                self._repeats.append((column, self.row, bottom))
            self._buffered += 1
            if self._buffered > _BUFFERED_CELLS:
                self._flush()
        self.column += count

    def _flush(self) -> None:
        for column, (rows, cells) in self._buffer.items():
            self._builder.put_cells(column, np.array(rows), cells)
        self._buffer.clear()
        self._buffered = 0

    def finish(self) -> Sheet:
        self._flush()
        for repeat in self._repeats:
            self._builder.copy_down(*repeat)
        return self._builder.finish()


class _Reader:
    def __init__(self, file_name: str) -> None:
        self.sheets: dict[str, Sheet] = {}
        self.hidden: set[str] = set()
        self.is_spreadsheet = self.counts_from_1904 = False
        self._file_name = file_name
        self._table: _Table | None = None
        self._cell: Attributes | None = None
        self._paragraphs: list[str] = []
        self._in_paragraph = False
        self._depth = 0
        """How far inside the cell the parser is. Comments and drawings nest their paragraphs."""
        self._style = ""
        self._hidden_styles: set[str] = set()

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._cell is not None:
            self._depth += 1
            if tag == "text:p" and self._depth == 1:
                self._paragraphs.append("")
                self._in_paragraph = True
            elif tag in _SPACES:
                self.text(_SPACES[tag])
        elif tag in _CELLS:
            self._cell, self._paragraphs = attributes, []
        elif tag == "table:table-row" and self._table:
            self._table.row_count = int(attributes.get("table:number-rows-repeated", 1))
        else:
            self._start_outside_rows(tag, attributes)

    def _start_outside_rows(self, tag: str, attributes: Attributes) -> None:
        # Tables named like 'file:///...'#Sheet1 only cache what links to other files fetched.
        if tag == "table:table" and "'#" not in attributes.get("table:name", "'#"):
            self._table = _Table(self._file_name, attributes["table:name"])
            if attributes.get("table:style-name") in self._hidden_styles:
                self.hidden.add(self._table.name)
        elif tag == "table:null-date":
            self.counts_from_1904 = attributes.get("table:date-value", "").startswith("1904")
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)
        elif tag == "office:spreadsheet":
            self.is_spreadsheet = True

    def text(self, text: str) -> None:
        if self._in_paragraph:
            self._paragraphs[-1] += text

    def end(self, tag: str) -> None:
        if self._depth:
            self._depth -= 1
            self._in_paragraph &= self._depth > 0
        elif self._cell is not None:
            self._end_cell(self._cell, is_covered=tag != _CELLS[0])
            self._cell = None
        elif tag == "table:table-row" and self._table:
            self._table.row += self._table.row_count
            self._table.column = 0
        elif tag == "table:table" and self._table:
            self.sheets[self._table.name] = self._table.finish()
            self._table = None

    def _end_cell(self, cell: Attributes, *, is_covered: bool) -> None:
        value = "" if is_covered else _value(cell, "\n".join(self._paragraphs))
        # A formula that gives "" has an empty paragraph; one never calculated has none.
        unsaved = "table:formula" in cell and not self._paragraphs and not is_covered
        if value == "" and unsaved and "office:string-value" not in cell:
            value = NO_SAVED_VALUE
        if self._table:
            self._table.add(cell, value)

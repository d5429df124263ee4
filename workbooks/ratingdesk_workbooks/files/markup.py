"""Web pages and Excel 2003 XML, which web portals export under the name of an xls file."""

import email
import re
from dataclasses import replace
from datetime import date
from html.parser import HTMLParser
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.errors import CellError
from ratingdesk_udfs.reading.building import SheetBuilder
from ratingdesk_udfs.reading.limits import MAX_COLUMNS, check_extent
from ratingdesk_udfs.reading.sheet import NO_SAVED_VALUE, Sheet
from ratingdesk_workbooks.files.archive import reporting_damage
from ratingdesk_workbooks.files.book import Contents
from ratingdesk_workbooks.files.decoding import Decoder
from ratingdesk_workbooks.files.delimited import read_blocks, tab_separated
from ratingdesk_workbooks.files.stream import Stream, TextOptions

_START = re.compile(
    rb"<(?:[!?]|(?:html|head|body|meta|style|table|div|p|h\d|script|link|title|workbook)[\s>])"
    rb"|mime-version:"
)
_SPREADSHEET = "{urn:schemas-microsoft-com:office:spreadsheet}"
_DECLARED_ENCODING = re.compile(rb"(?:charset|encoding) ?= ?[\"']?([\w-]+)", re.I)
_USUAL_ENCODINGS = re.compile(r"utf.*|unicode|euc-kr|ks_c.*|iso-8859-1|windows-1252|.*949", re.I)
_BREAKS = ("br", "p", "div", "caption", "li", "h1", "h2", "h3", "h4")
_UNSEEN = ("style", "script", "title", "xml")
Rows = list[list[str]]


def is_markup(head: bytes) -> bool:
    return bool(
        _START.match(head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower())
    )


def read_markup(stream: Stream, options: TextOptions) -> Contents:
    name, data = stream.name, stream.read()
    if data.lstrip()[:13].lower() == b"mime-version:":  # Excel's "single file web page"
        parts = email.message_from_bytes(data).walk()
        pages: Any = [part for part in parts if part.get_content_type() == "text/html"]
        data = b"".join(page.get_payload(decode=True) for page in pages)
    declared = _DECLARED_ENCODING.search(data[:4096])
    # The usual encodings are told by their bytes, since pages often declare the wrong one.
    rare = (
        declared and not _USUAL_ENCODINGS.fullmatch(declared[1].decode()) and declared[1].decode()
    )
    decoder = Decoder(name, options.encoding or rare or None)
    text = b"".join(decoder.lines([data])).decode()
    if re.search(r"<(\w+:)?Workbook\s", text[:4096]):
        with reporting_damage(name):
            return _read_spreadsheet_xml(name, text)
    page = _Page(name)
    page.feed(text)
    sheets = {}
    for number, rows in enumerate(page.finish(), start=1):
        sheet = read_blocks(name, [tab_separated(rows)], len(rows), "\t", options)
        sheets[f"Table {number}"] = replace(sheet, name=f"Table {number}", row_lengths=None)
    return Contents(sheets, encoding=decoder.encoding, is_single_table=len(sheets) == 1)


class _Page(HTMLParser):
    """The tables of a web page, with the texts around them as titles and notes."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self._pieces: list[Rows] = []
        """Tables, and between them texts as tables of one cell."""
        self._text: list[str] = []
        self._row: list[str] | None = None
        self._cell: dict[str, str | None] | None = None
        self._spanning: dict[int, tuple[int, str]] = {}
        """For a column, the cell that reaches down into it and how many more rows it covers."""
        self._open_tables = 0
        self._is_new_table = True
        self._is_seen = True

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.handle_endtag("td" if tag in ("td", "th") else tag, closes=False)
        self._is_seen = tag not in _UNSEEN and self._is_seen
        self._open_tables += tag == "table"
        if tag in ("td", "th"):
            self._row, self._cell = self._row or [], dict(attrs)

    def handle_endtag(self, tag: str, closes: bool = True) -> None:
        self._is_seen |= tag in _UNSEEN
        if tag in _BREAKS and self._cell is not None:
            self._text.append(" ")
        elif tag in ("td", "th", "tr", "table", *_BREAKS):
            self._end_text()
        if tag in ("tr", "table"):
            self._end_row()
        if tag == "table":
            self._open_tables -= closes
            self._is_new_table, self._spanning = True, {}

    def handle_data(self, data: str) -> None:
        if self._is_seen:
            self._text.append(data)

    def _end_text(self) -> None:
        text, cell = " ".join("".join(self._text).split()), self._cell
        self._text, self._cell = [], None
        if cell is None or self._row is None:
            if text:
                self._pieces.append([[text]])
                self._is_new_table = True
            return
        self._fill_spanned(self._row)
        text = cell.get("x:num") or text  # Excel's own pages keep the unrounded number there
        for part in [text] + [""] * (_span(cell.get("colspan")) - 1):
            self._spanning[len(self._row)] = _span(cell.get("rowspan")) - 1, part
            self._row.append(part)

    def _fill_spanned(self, row: list[str]) -> None:
        while (above := self._spanning.get(len(row), (0, "")))[0]:
            self._spanning[len(row)] = above[0] - 1, above[1]
            row.append(above[1])

    def _end_row(self) -> None:
        if self._row is not None:
            self._fill_spanned(self._row)
            if self._is_new_table:
                self._pieces.append([])
            self._pieces[-1].append(self._row)
            check_extent(self._name, len(self._pieces[-1]), len(self._row))
            self._row, self._is_new_table = None, False

    def finish(self) -> list[Rows]:
        """A sheet for each table of data. Pages of one table, and its header, stay together."""
        self.close()
        if self._open_tables > 0:
            raise InputError(say("files.ends_in_table", name=self._name))
        self._end_text()
        sheets: list[Rows] = []
        waiting: Rows = []
        width = 0
        for rows in self._pieces:
            columns = max(map(len, rows))
            if columns == width and not waiting:
                sheets[-1] += rows
            elif len(rows) > 2 or (len(rows) > 1 and columns > 1):
                sheets.append(waiting + rows)
                waiting, width = [], columns
            elif any(map(any, rows)):
                waiting += rows
        if not sheets:
            raise InputError(say("files.page_without_table", name=self._name))
        sheets[-1] += [[], *waiting] if waiting else []
        return sheets


def _span(attribute: str | None) -> int:
    digits = (attribute or "").strip()
    return min(max(int(digits[:6]), 1), MAX_COLUMNS) if digits.isdecimal() else 1


def _read_spreadsheet_xml(name: str, text: str) -> Contents:
    sheets: dict[str, Sheet] = {}
    hidden = set()
    for element in ElementTree.fromstring(text.lstrip()).iterfind("{*}Worksheet"):
        title = element.get(f"{_SPREADSHEET}Name") or f"Sheet{len(sheets) + 1}"
        sheets[title] = _read_xml_sheet(SheetBuilder(name, title), element)
        if "Hidden" in element.findtext("{*}WorksheetOptions/{*}Visible", ""):
            hidden.add(title)
    return Contents(sheets, frozenset(hidden), counts_from_1904="<Date1904" in text)


def _read_xml_sheet(builder: SheetBuilder, sheet: ElementTree.Element) -> Sheet:
    def number(element: ElementTree.Element, attribute: str, default: int = 0) -> int:
        value = int(element.get(_SPREADSHEET + attribute, default))
        if value < (attribute == "Index"):
            raise ValueError(attribute)
        return value

    columns: dict[int, dict[int, Any]] = {}
    merged = []
    row = 0
    for line in sheet.iterfind("{*}Table/{*}Row"):
        row, column = number(line, "Index", row + 1), 0
        for cell in line.iterfind("{*}Cell"):
            column = number(cell, "Index", column + 1)
            columns.setdefault(column - 1, {})[row - 1] = _xml_value(cell)
            if below := number(cell, "MergeDown"):
                merged.append((column - 1, row - 1, row + below))
            column += number(cell, "MergeAcross")
        row += number(line, "Span")
    for column, cells in columns.items():
        builder.put_cells(column, np.array(list(cells)), list(cells.values()))
    for span in merged:
        builder.copy_down(*span)
    return builder.finish()


def _xml_value(cell: ElementTree.Element) -> Any:
    data = cell.find("{*}Data")
    has_formula = f"{_SPREADSHEET}Formula" in cell.attrib
    if data is None:
        return NO_SAVED_VALUE if has_formula else ""
    kind, text = data.get(f"{_SPREADSHEET}Type"), "".join(data.itertext())
    if not text.strip():
        return NO_SAVED_VALUE if has_formula and kind != "String" else ""
    if kind == "Number":
        return float(text)
    if kind == "DateTime":
        return date.fromisoformat(text[:10])
    if kind == "Boolean":
        return text.strip() == "1"
    return CellError(text, "") if kind == "Error" else text

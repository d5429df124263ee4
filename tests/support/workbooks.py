"""Comparing the cells of templates and reports."""

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from ratingdesk_engine.messages import say
from ratingdesk_udfs import CellError
from ratingdesk_udfs.reading.dates import EPOCH, SERIAL_OF_EPOCH
from ratingdesk_workbooks.render.live.places import MORE_NOTES
from ratingdesk_workbooks.report.released import Format
from support.data import ROOT

FIXTURES = ROOT / "tests" / "workbooks" / "fixtures"
SEE_MORE_NOTES = f" {say('render.see_more', sheet=MORE_NOTES)}"


def stored_cells(path):
    """Each sheet's saved values, with dates as serial numbers, as a host gives them."""
    book = CalamineWorkbook.from_path(str(path))
    return {
        name: [
            [(c - EPOCH).days + SERIAL_OF_EPOCH if type(c) is type(EPOCH) else c for c in row]
            for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        ]
        for name in book.sheet_names
    }


def formulas(file):
    """Each formula, by its sheet and the cells that it fills."""
    return {
        (sheet.title, getattr(cell.value, "ref", cell.coordinate)): getattr(
            cell.value, "text", cell.value
        )
        for sheet in openpyxl.load_workbook(file)
        for row in sheet.iter_rows()
        for cell in row
        if cell.data_type == "f"
    }


def setting_cell(book, name):
    """The cell that holds a setting's value, in a template of any version opened by openpyxl."""
    ((sheet, address),) = book.defined_names[name].destinations
    return book[sheet][address.replace("$", "")]


def declared_format(template):
    """The rows and columns that a new template has, as `released.toml` would state them."""
    summary, *body, _ = (chapter for chapter in template.chapters if chapter.live)
    tables = (*summary.tables[1:], *(table for chapter in body for table in chapter.tables))
    columns = {table.name: [column.key for column in table.columns] for table in tables}
    checks = [check.key for check in template.checks]
    return Format(template.name, template.version, summary.blocks[0].rows, checks, columns)


def _filled(rows):
    cells = ((down, across, c) for down, row in enumerate(rows) for across, c in enumerate(row))
    return {(down, across): cell for down, across, cell in cells if cell != ""}


def _about(cell):
    return pytest.approx(cell, rel=1e-7, abs=1e-12) if isinstance(cell, float) else cell


def assert_same_cells(found, expected):
    assert list(found) == list(expected)
    for name in expected:
        cells = {place: _about(cell) for place, cell in _filled(expected[name]).items()}
        assert _filled(found[name]) == cells, name


def assert_shows_the_report(template, sheets, report):
    """The sheets of results hold the report's tables and no error. Notes may wrap differently."""
    reported = stored_cells(report)
    assert not [c for rows in sheets.values() for r in rows for c in r if isinstance(c, CellError)]
    for sheet in (chapter for chapter in template.chapters if chapter.live):
        live, values = (
            [
                cell
                for row in cells.get(sheet.name, [])
                if any(c != "" for c in row[1:])
                for cell in row
                if cell != ""
            ]
            for cells in (sheets, reported)
        )
        cut = [cell.removesuffix(SEE_MORE_NOTES) for cell in live if SEE_MORE_NOTES in str(cell)]
        values = [
            next((start + SEE_MORE_NOTES for start in cut if str(cell).startswith(start)), cell)
            for cell in values
        ]
        assert live == list(map(_about, values)), sheet.name

"""Each file is read in a process of its own, under a cap on memory and on processor time."""

import os
import subprocess
import sys
import zipfile
from dataclasses import replace

import pytest

from ratingdesk_engine.errors import InputError
from ratingdesk_udfs.reading.limits import BULK
from ratingdesk_workbooks.files import formats
from support.messages import says

pytestmark = pytest.mark.slow

SHEET_ROWS = 1_048_576
HEADINGS = ["id", "year", "grade", "pd", "default", "score", "debt", "assets"]
READER = """
import sys
try:
    import resource
except ImportError:
    resource = None
if resource:
    resource.setrlimit(resource.RLIMIT_CPU, (int(sys.argv[2]),) * 2)
if sys.platform == "linux":
    resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))
from ratingdesk_engine.errors import InputError
from ratingdesk_workbooks.files import Field, find_table, read_book
try:
    table = find_table(read_book(sys.argv[1]), [Field("id"), Field("pd")])
    print(len(table), [cells[-1:].tolist()[0] for h, cells in table.cells.items() if h not in table.named.values()])
except InputError as refusal:
    print(refusal)
"""


def read_capped(path, seconds=20):
    command = [sys.executable, "-c", READER, path, str(seconds)]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=900)
    assert run.returncode == 0, run.stderr
    return run.stdout.strip()


def text_cell(text, place=""):
    return f'<c {place} t="inlineStr"><is><t>{text}</t></is></c>'


def test_a_full_sheet_as_csv(text_file):
    lines = (f"{row},2020,3,0.015,0,650,{row},9\n" for row in range(1, SHEET_ROWS))
    path = text_file(",".join(HEADINGS) + "\n" + "".join(lines))
    assert read_capped(path, 90) == "1048575 [2020.0, 3.0, 0.0, 650.0, 1048575.0, 9.0]"


def test_a_full_sheet_as_xlsx(xlsx_of):
    row = "".join(f"<c><v>{value}</v></c>" for value in (1, 2020, 3, 0.015, 0, 650, 7, 9))
    rows = [f"<row>{''.join(map(text_cell, HEADINGS))}</row>"] + [f"<row>{row}</row>" * 1025] * 1023
    assert read_capped(xlsx_of(rows), 90) == "1048575 [2020.0, 3.0, 0.0, 650.0, 7.0, 9.0]"


def test_a_stray_cell_in_the_far_corner_costs_nothing(xlsx_of):
    rows = f"<row>{text_cell('id')}{text_cell('pd')}</row>"
    rows += "<row><c><v>1</v></c><c><v>0.5</v></c></row>" * 3
    rows += "<row>" + text_cell("x", f'r="XFD{SHEET_ROWS}"') + "</row>"
    assert read_capped(xlsx_of(rows)) == "3 []"


@pytest.mark.parametrize(
    ("content", "key", "limit"),
    [
        ("1\n" * 20_000_001, "reading.too_many_rows", {"limit": 20_000_000}),
        ("1," * 999 + "\n1" * 300_000, "reading.too_many_cells", {"most_cells": 250_000_000}),
        ("x," * 20_000, "reading.too_many_cells", {"most_columns": 16_384}),
    ],
    ids=["rows", "cells", "columns"],
)
def test_too_many_rows_or_columns(text_file, content, key, limit):
    assert says(read_capped(text_file(content)), key, **limit)


def test_a_file_over_the_limit_is_not_read(text_file, monkeypatch):
    monkeypatch.setattr(formats, "BULK", replace(BULK, file_bytes=2_000_000))
    with pytest.raises(InputError) as refused:
        formats.read_book(text_file(bytes(2_000_001)))
    assert says(refused.value, "reading.file_too_large", megabytes=2)


def test_a_workbook_that_unpacks_beyond_the_limit_is_not_unpacked(xlsx_of):
    path = xlsx_of("")
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/worksheets/sheet2.xml", "")
        archive.getinfo("xl/worksheets/sheet2.xml").file_size = 3_000_000_000
    assert says(read_capped(path), "files.unpacks_too_large", megabytes=3_000, limit=2_000)


def test_a_run_of_equal_cells_is_counted_before_it_is_made(tmp_path):
    content = (
        '<office:spreadsheet><table:table table:name="Data">'
        f'<table:table-row table:number-rows-repeated="{SHEET_ROWS}">'
        '<table:table-cell table:number-columns-repeated="16384" office:value-type="float" '
        'office:value="1"/></table:table-row></table:table></office:spreadsheet>'
    )
    with zipfile.ZipFile(tmp_path / "filled.ods", "w") as archive:
        archive.writestr("META-INF/manifest.xml", "")
        archive.writestr("content.xml", content)
    assert says(
        read_capped(tmp_path / "filled.ods"), "reading.too_many_cells", most_cells=50_000_000
    )

"""One simulated table, saved in every format, must come back the same."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile
from datetime import date
from decimal import Decimal

import pandas as pd
import pyreadstat
import pytest

from ratingdesk_engine.errors import InputError
from ratingdesk_udfs import CellError
from ratingdesk_udfs.reading.dates import as_date, read_dates
from ratingdesk_udfs.reading.sheet import NO_SAVED_VALUE
from ratingdesk_workbooks.files import Field, find_table, read_book
from support.messages import says

FRAME = pd.DataFrame(
    {
        "Name": ["Firm Aa Ltd", "Firm Bb Ltd", "Firm Cc Ltd", "Firm Dd Ltd"],
        "Date": pd.to_datetime(["2020-12-31", "2021-06-30", "2021-12-31", "2022-12-31"]),
        "Grade": ["AA", "BBB+", None, "B"],
        "PD": [0.005, 0.0125, 0.03, None],
        "Defaulted": [0, 0, 1, 0],
    }
)
CSV = FRAME.to_csv(index=False)
ROWS = [line.split(",") for line in CSV.splitlines()]


def zipped(**files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def lined_up(justify, gap="  ", rule=False, rows=ROWS):
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows = [rows[0], *[["-" * width for width in widths]] * rule, *rows[1:]]
    return "\n".join(gap.join(map(justify, row, widths)) for row in rows) + "\n"


def in_pages(header, first, *rest):
    title = "The SAS System   09:30 Monday, January 5, 2026     {}\n\n"
    return f"{title.format(1)}{header}\n{first}\f{title.format(2)}{header}\n{''.join(rest)}"


def html(rows):
    return "<table>" + "".join("<tr><td>" + "<td>".join(row) for row in rows) + "</table>"


def spreadsheet_xml(rows):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="Data"><Table>{rows}</Table></Worksheet></Workbook>'
    )


def xml_cell(kind, text, attributes=""):
    return f'<Cell {attributes}><Data ss:Type="{kind}">{text}</Data></Cell>'


def assert_is_the_table(path):
    table = find_table(read_book(path), [Field("name"), Field("grade"), Field("pd")])
    assert list(table.cells) == list(FRAME)
    assert list(map(as_date, read_dates(table.dates("Date")))) == FRAME["Date"].dt.date.tolist()
    for heading in ("Name", "Grade", "PD", "Defaulted"):
        assert table.cells[heading].tolist() == [None if pd.isna(x) else x for x in FRAME[heading]]


EXPORTS = {
    "gzip": gzip.compress(CSV.encode()),
    "bzip2": bz2.compress(CSV.encode("utf-16")),
    "xz": lzma.compress(CSV.encode()),
    "zip": zipped(**{"out/data.csv": CSV, "README.txt": "Hi", "__MACOSX/._data.csv": "\0"}),
    "gzip in zip": zipped(**{"data.csv.gz": gzip.compress(CSV.encode())}),
    "tabs": CSV.replace(",", "\t").encode("utf-16"),
    "caret": CSV.replace(",", "^"),
    "tilde": CSV.replace(",", "~"),
    "hive": CSV.replace(",,", ",\\N,").replace(",", "\x01"),
    "NULL": CSV.replace(",,", ",NULL,"),
    "spaces": FRAME.to_csv(index=False, sep=" ", quoting=1),
    "left": lined_up(str.ljust),
    "right": lined_up(str.rjust),
    "titled": "Ratings of all the firms, as of today\n" + lined_up(str.ljust) + "\nSource: ours\n",
    "SAS listing": lined_up(str.center).replace("\n", "\n\n", 1),
    "sqlcmd": lined_up(str.ljust, " ", rule=True) + "\n(4 rows affected)\n",
    "sqlcmd with a remark": "Changed database context to 'risk'.\n"
    + lined_up(str.ljust, " ", True),
    "pages": in_pages(*lined_up(str.ljust).splitlines(keepends=True)),
    "groups": lined_up(str.ljust).replace("\nFirm Bb", "\n\nFirm Bb"),
    "long note": lined_up(str.ljust) + "\nSource: the warehouse of the bank, as of last night\n",
    "sqlcmd with bars": lined_up(str.rjust, "|", rule=True) + "\n(4 rows affected)\n",
    "psql": lined_up(str.ljust, " | ", rule=True).replace("- | -", "--+--") + "(4 rows)\n",
    "web page": "<html><style>td {}</style><h1>Ratings</h1>" + html(ROWS) + "<p>Page 1</p>",
    "header apart": "<div>" + html(ROWS[:1]) + html(ROWS[1:3]) + html(ROWS[3:]),
    "nested page": "<table><tr><td>" + html(ROWS) + "</td></tr></table>",
    "single file page": "MIME-Version: 1.0\nContent-Type: text/html\n\n" + html(ROWS),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_exports_whatever_their_name(text_file, export):
    assert_is_the_table(text_file(EXPORTS[export], "export.xls"))


WRITERS = {
    "parquet": lambda frame, path: frame.astype({"PD": "float32"}).to_parquet(path),
    "zoned parquet": lambda frame, path: (
        frame.assign(Date=frame["Date"].dt.tz_localize("Asia/Seoul"))
        .set_axis([5, 2, 9, 1])
        .to_parquet(path)
    ),
    "old dta": lambda frame, path: frame.astype({"PD": "float32", "Grade": "category"}).to_stata(
        path, write_index=False, convert_dates={"Date": "td"}
    ),
    "dta": pyreadstat.write_dta,
    "sav": pyreadstat.write_sav,
    "xpt": pyreadstat.write_xport,
}


@pytest.mark.parametrize("kind", WRITERS)
def test_typed_datasets_whole_packed_and_cut_short(tmp_path, text_file, kind):
    if "parquet" in kind:
        pytest.importorskip("pyarrow")
    WRITERS[kind](FRAME, tmp_path / "data")
    data = (tmp_path / "data").read_bytes()
    assert_is_the_table(tmp_path / "data")
    assert_is_the_table(text_file(gzip.compress(data), "data.gz"))
    with pytest.raises(InputError) as refused:
        read_book(text_file(data[: len(data) // 2 + 1]))
    assert says(refused.value, "files.damaged")


def test_decimals_and_long_identifiers_in_parquet(tmp_path):
    pytest.importorskip("pyarrow")
    ids = pd.array([10**17 + 1, None], dtype="Int64")
    pd.DataFrame({"id": ids, "pd": [Decimal("0.0007"), None]}).to_parquet(tmp_path / "a")
    grid = read_book(tmp_path / "a").sheet("a").grid()
    assert grid == [["id", "pd"], ["100000000000000001", 0.0007], [None, None]]


def test_parquet_without_its_library_names_the_extra(text_file, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError) as refused:
        read_book(text_file(b"PAR1\x15\x04"))
    assert says(refused.value, "files.parquet_needs_extra")
    assert "ratingdesk[parquet]" in refused.value.message


@pytest.mark.parametrize("export", ["gzip", "bzip2", "xz", "zip"])
def test_an_archive_that_is_cut_short_says_so(text_file, export):
    with pytest.raises(InputError) as refused:
        read_book(text_file(EXPORTS[export][:-9]))
    assert says(refused.value, "files.damaged")


def test_the_files_of_a_zip_archive_are_its_sheets(text_file, samples):
    path = text_file(zipped(**{"ratings.csv": CSV, "scale.csv": "Rank,Label\n1,AA\n"}), "a.zip")
    assert list(read_book(path).sheets) == ["ratings.csv", "scale.csv"]
    assert_is_the_table(path)
    workbook = {"a.xlsx": (samples / "sample.xlsx").read_bytes()}
    assert read_book(text_file(zipped(**workbook))).sheet("Bank's 자료").height == 7
    with pytest.raises(InputError) as refused:
        read_book(text_file(zipped(**workbook, **{"b.csv": CSV})))
    assert says(refused.value, "files.zip_of_many", files=2)


def test_korean_columns_line_up_by_width_or_by_characters(text_file):
    rows = [["기업명", "등급", "금액"], ["가나다라마바", "AA", "1,234.5"], ["X사", "B", "7"]]
    for justify in (str.ljust, lambda text, width: text.encode("cp949").ljust(14).decode("cp949")):
        book = read_book(text_file(lined_up(justify, rows=rows), encoding="cp949"))
        expected = [rows[0], ["가나다라마바", "AA", 1234.5], ["X사", "B", 7]]
        assert book.sheet("data.csv").grid() == expected


def test_a_row_that_does_not_line_up_is_refused(text_file, monkeypatch):
    monkeypatch.setattr("ratingdesk_workbooks.files.delimited._SAMPLE_BYTES", 230)
    shifted = "A firm with a long name  2022-12-31  B      0.1     0\n"
    with pytest.raises(InputError) as refused:
        read_book(text_file(lined_up(str.ljust) + shifted))
    assert says(refused.value, "files.not_lined_up", line=6)


@pytest.mark.parametrize(
    "cells", [["Firm Aa Ltd", "Firm Bb Ltd"], ["1~3", "4~6"], ["A  b", "C  d"]]
)
def test_one_column_stays_one(text_file, cells):
    book = read_book(text_file("\n".join(["Name", *cells])))
    assert book.sheet("data.csv").grid() == [[cell] for cell in ["Name", *cells]]


def test_spans_and_unrounded_numbers_in_a_web_page(text_file):
    page = (
        '<meta charset="euc-kr"><table><tr><th>연도<th colspan=2>등급&nbsp;<br>PD'
        '<tr><td rowspan="2">2020<td>A&amp;B<td x:num="0.00512">0.5%<tr><td>007<td>2%</table>'
    )
    assert read_book(text_file(page, encoding="cp949")).sheet("Table 1").grid() == [
        ["연도", "등급 PD", None],
        [2020, "A&B", 0.00512],
        [2020, "007", 0.02],
    ]


def test_cells_of_excel_2003_xml(text_file):
    first = xml_cell("Number", 2020, 'ss:MergeDown="1"') + xml_cell("DateTime", "2020-12-31T00:00")
    second = xml_cell("Error", "#N/A", 'ss:Index="2"') + '<Cell ss:Formula="=1"/>'
    rows = f'<Row ss:Index="2">{first}{xml_cell("String", "007")}</Row><Row>{second}</Row>'
    assert read_book(text_file(spreadsheet_xml(rows))).sheet("Data").grid() == [
        [None, None, None],
        [2020, date(2020, 12, 31), "007"],
        [2020, CellError("#N/A", ""), NO_SAVED_VALUE],
    ]

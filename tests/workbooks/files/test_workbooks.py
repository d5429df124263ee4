import hashlib
import zipfile
from datetime import date

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from ratingdesk_engine.errors import InputError
from ratingdesk_udfs import CellError, call
from ratingdesk_udfs.reading.dates import as_date, read_dates
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.sheet import NO_SAVED_VALUE
from ratingdesk_udfs.remedies import use_sheet
from ratingdesk_workbooks.files import Field, find_table, read_book
from ratingdesk_workbooks.files.table import table_on
from support import tables
from support.data import real_data
from support.messages import says

FIELDS = [Field("id"), Field("date"), Field("pd"), Field("segment", required=False)]


@pytest.fixture(params=["xlsx", "xls", "ods", "xlsb"])
def sample(request, samples, sample_xlsb):
    def path(from_1904=False):
        if request.param == "xlsb":
            return sample_xlsb(from_1904)
        return samples / f"sample{'_1904' * from_1904}.{request.param}"

    return path


@pytest.mark.parametrize("from_1904", [False, True])
def test_every_format_gives_the_same_table(sample, from_1904):
    book = read_book(sample(from_1904))
    table = find_table(book, FIELDS)
    assert book.sha256 == hashlib.sha256(book.path.read_bytes()).hexdigest()
    assert (table.cells.sheet.name, tables.header_row(table)) == ("Bank's 자료", 3)
    assert table.row_numbers.tolist() == [4, 5]
    assert tables.dropped(table) == ((6, "blank row"), (7, "totals row"))
    assert [(cell, type(cell)) for cell in tables.by_role(table)["id"]] == [
        ("007", str),
        (8.0, float),
    ]
    assert tables.by_role(table)["pd"].tolist() == [0.015, 0.03]
    assert tables.by_role(table)["segment"].tolist() == ["기업 & Co"] * 2
    days = read_dates(Column("date", tables.by_role(table)["date"]))
    assert list(map(as_date, days)) == [date(2020, 12, 31), date(2021, 1, 31)]
    assert tables.by_role(table)["date"][0] == date(2020, 12, 31)


def test_an_error_cell_stays_an_error(sample):
    errors = tables.others(find_table(read_book(sample()), FIELDS))["Check"]
    assert errors.tolist() == [CellError("#DIV/0!", ""), CellError("#N/A", "")]
    assert "#DIV/0!" in call("KS_STAT", errors, [0, 1])[0][0].message


def test_a_file_cut_short_anywhere_says_so(sample, text_file):
    data = sample().read_bytes()
    for length in range(8, len(data) - 600, len(data) // 25):
        with pytest.raises(InputError) as refused:
            find_table(read_book(text_file(data[:length], "cut.xlsx")), FIELDS)
        assert says(refused.value, "files.damaged")


def test_damaged_bytes_give_a_table_or_a_message(sample, text_file):
    data = np.frombuffer(sample().read_bytes(), dtype=np.uint8)
    random = np.random.default_rng(0)
    refused = 0
    for _ in range(60):
        damaged = data.copy()
        damaged[random.integers(4, data.size, 5)] = random.integers(0, 256, 5)
        try:
            find_table(read_book(text_file(damaged.tobytes(), "damaged.xls")), FIELDS)
        except InputError:
            refused += 1
    assert refused


def test_a_hidden_sheet_is_read_only_when_named(samples):
    book = read_book(samples / "sample.xlsx")
    assert tables.by_role(find_table(book, FIELDS, sheet="old"))["pd"].tolist() == [0.5]
    with pytest.raises(InputError) as refused:
        find_table(book, FIELDS, sheet="Olde")
    assert says(refused.value, "files.no_sheet", sheet="Olde")
    assert says(refused.value, "reading.did_you_mean", name="Old")


def test_two_suitable_sheets_are_a_question(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "two.xlsx") as workbook:
        workbook.add_worksheet("Notes").write("A1", "Read me")
        for year in ("2019", "2020"):
            workbook.add_worksheet(year).write_column("A1", ["PD", 0.1])
    with pytest.raises(InputError) as refused:
        find_table(read_book(tmp_path / "two.xlsx"), [Field("pd")])
    assert says(
        refused.value, "files.several_sheets", sheets='"2019", "2020"', remedy=use_sheet("2019")
    )


def write_with_openpyxl(path, rows):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    workbook.save(path)


def write_with_xlsxwriter(path, rows):
    with xlsxwriter.Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)


@pytest.mark.parametrize("write", [write_with_openpyxl, write_with_xlsxwriter])
def test_a_formula_without_a_value_stops_only_those_who_need_it(tmp_path, write):
    write(tmp_path / "new.xlsx", [["Score", "PD"], [1, 0.5], [2, "=B2/2"]])
    book = read_book(tmp_path / "new.xlsx")
    assert tables.by_role(find_table(book, [Field("score")]))["score"].tolist() == [1, 2]
    with pytest.raises(InputError) as refused:
        find_table(book, [Field("pd")])
    assert says(refused.value, "reading.at_cell", cell="B3")
    assert says(refused.value, "reading.no_saved_value")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("<c><v>1</v></c><c/><c><v> 2.5E-3 </v></c>", [1.0, None, 0.0025]),
        ("<c t = 'b' r='B1'>\n <v>1</v>\n</c>", [None, True]),
        ('<c t="str"><f>IF(A2&gt;1,"","")</f><v></v></c><c><v>1</v></c>', [None, 1.0]),
        ('<c t="str"><f t="shared" si="0"/><v>a &amp; b</v></c>', ["a & b"]),
        ('<c t="inlineStr"><is><r><t>A</t></r><r><t xml:space="preserve"> b</t></r></is></c>', ["A b"]),
        ('<c t="inlineStr"><is><t><![CDATA[<a> &amp;]]></t></is></c>', ["<a> &amp;"]),
        ("<!-- it's <c> --><c><v>1</v></c ><c><v>2</v></c >", [1.0, 2.0]),
        ('<c t="str"><f>A2</f></c><c t="str"><f>A2</f><v/></c><c><v>1</v></c>', [NO_SAVED_VALUE, None, 1.0]),
        ('<c t="d"><v>2020-12-31T10:00:00Z</v></c>', [date(2020, 12, 31)]),
        ('<c t="s"><v>1</v></c><c t="s"><v>0</v></c><c t="s"><v>2</v></c>', ["株\r", None, "x"]),
    ],
)  # fmt: skip
def test_ways_to_write_a_cell(xlsx_of, cells, expected):
    strings = "<si/><si><t>株_x000D_</t><rPh><t>カブ</t></rPh></si><si><t>x</t></si>"
    assert read_book(xlsx_of(f"<row>{cells}</row>", strings)).sheet("Data").grid() == [expected]


def test_tags_with_a_prefix(xlsx_of):
    rows = '<x:row r="2"><x:c t="s"><x:v>0</x:v></x:c></x:row>'
    book = read_book(xlsx_of(rows, "<x:si><x:t>PD</x:t></x:si>", "x:"))
    assert book.sheet("Data").grid() == [[None], ["PD"]]


@pytest.mark.real_data
def test_a_real_workbook_reads_as_calamine_reads_it():
    path = real_data("us_financials_2002_2019.xlsx")
    peer = CalamineWorkbook.from_path(path)
    for name, sheet in read_book(path).sheets.items():
        rows = peer.get_sheet_by_name(name).to_python(skip_empty_area=False)
        assert sheet.grid() == [[None if cell == "" else cell for cell in row] for row in rows]


@pytest.mark.parametrize(
    ("name", "content", "key", "blanks"),
    [
        ("a.xls", b"\r\n<html><table><tr><td>1", "files.ends_in_table", {}),
        ("a.xls", b"<?xml version='1.0'?><data id='1'/>", "files.page_without_table", {}),
        ("a.xlsx", b"SCDSA004\x02\x03\x10\x04", "files.not_text", {}),
        ("a.csv", b"7z\xbc\xaf\x27\x1c", "files.other_archive", {"packer": "7-Zip"}),
        ("a.csv", b'[{"id": 1}]', "files.format.json", {}),
        ("~$a.xlsx", b"\x05owner", "files.lock_file", {}),
        ("a.csv", b"", "files.no_bytes", {}),
        ("a.csv", b"\n \n", "files.empty", {}),
        ("a.csv", b"%PDF-1.7\n\x01\x02", "files.format.pdf", {}),
    ],
)
def test_files_that_are_not_what_their_name_says(text_file, name, content, key, blanks):
    with pytest.raises(InputError) as refused:
        find_table(read_book(text_file(content, name)), FIELDS)
    assert says(refused.value, key, **blanks)


def test_the_marks_of_encryption_in_xls_and_ods(samples, text_file, tmp_path):
    data = bytearray((samples / "sample.xls").read_bytes())
    second_record = data.index(b"\x09\x08\x10\x00\x00\x06\x05\x00") + 20
    data[second_record : second_record + 2] = b"\x2f\x00"
    with zipfile.ZipFile(tmp_path / "locked.ods", "w") as archive:
        archive.writestr("content.xml", b"\x8f\x01")
        archive.writestr("META-INF/manifest.xml", "<manifest:encryption-data/>")
    for path in (text_file(bytes(data), "locked.xls"), tmp_path / "locked.ods"):
        with pytest.raises(InputError) as refused:
            read_book(path)
        assert says(refused.value, "files.password_protected")


def test_files_that_cannot_be_opened(tmp_path, samples, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("readme.txt", "id")
    keys = {
        tmp_path / "a.zip": "files.zip_without_data",
        tmp_path / "none.csv": "files.not_found",
        tmp_path: "files.is_folder",
        samples / "password.xlsx": "files.password_protected",
    }
    for path, key in keys.items():
        with pytest.raises(InputError) as refused:
            read_book(path)
        assert says(refused.value, key)

    def locked(*_):
        raise PermissionError(13, "used by another process")

    monkeypatch.setattr(type(tmp_path), "open", locked)
    with pytest.raises(InputError) as refused:
        read_book(samples / "sample.xlsx")
    assert says(refused.value, "files.locked")


def test_a_column_of_placeholders_is_noticed_beside_a_formula_with_a_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "new.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_column("A1", ["Default", *["=IF(D2>90,1,0)"] * 9])
        sheet.write_formula("A11", "=SUM(A2:A10)", value=3)
        for row in range(9):
            sheet.write_formula(row + 1, 1, "=IF(D2>90,1,0)", value=int(row == 4))
    flags, calculated = zip(*read_book(tmp_path / "new.xlsx").sheet("Sheet1").grid(), strict=True)
    assert flags[1:] == (*[NO_SAVED_VALUE] * 9, 3.0)
    assert calculated[1:10] == (0, 0, 0, 0, 1, 0, 0, 0, 0)


def test_an_xls_formula_without_a_value_is_noticed(samples):
    with pytest.raises(InputError) as refused:
        find_table(read_book(samples / "uncalculated_pd.xls"), [Field("pd")])
    assert says(refused.value, "reading.at_cell", cell="E2")
    assert says(refused.value, "reading.no_saved_value")


def test_a_stray_cell_is_set_aside_but_a_far_row_is_data(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for row, cells in {0: ["id", "pd"], 1: [1, 0.1], 20_000: [2, 0.2], 900_000: [7]}.items():
            sheet.write_row(row, 0, cells)
    book = read_book(tmp_path / "far.xlsx")
    table = find_table(book, [Field("pd")])
    assert (book.sheet("Sheet1").height, table.row_numbers.tolist()) == (20_001, [2, 20_001])
    assert tables.dropped(table)[-1] == (900_001, "stray cell far below the table")


def test_a_table_has_the_short_name_of_its_sheet_or_file(samples, text_file):
    book = read_book(samples / "sample.xlsx")
    assert table_on(book, "bank's 자료").short_name == "Bank's 자료"
    assert find_table(read_book(text_file("id\n1\n", "cds.5y.csv")), []).short_name == "cds.5y"

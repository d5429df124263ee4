import csv
import io
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ratingdesk_engine.errors import InputError
from ratingdesk_udfs import call
from ratingdesk_udfs.reading.finding import Choices
from ratingdesk_udfs.reading.numbers import number_in_text, read_numbers
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.remedies import use_option
from ratingdesk_workbooks.files import Field, find_table, read_book, stream
from ratingdesk_workbooks.files.delimited import read_blocks
from ratingdesk_workbooks.files.stream import TextOptions
from support import tables
from support.data import real_data
from support.messages import says

KOREAN, WESTERN = (
    ["삼성전자", "(주)똠방, 각하", "현대차"],
    ["Müller AG", "Société; Générale", "Ação €"],
)


@pytest.mark.slow
@pytest.mark.parametrize(("delimiter", "mark"), [",.", ",,", ";.", ";,", "\t.", "\t,", "|."])
@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *[
            (encoding, KOREAN)
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp949")
        ],
        *[(encoding, WESTERN) for encoding in ("utf-8", "utf-16-le", "cp1252")],
    ],
)
def test_encodings_delimiters_and_decimal_marks(text_file, encoding, names, delimiter, mark):
    text = io.StringIO()
    pds = [pd.replace(".", mark) for pd in ("0.015", "1.5%", "1.000")]
    rows = [["Ratings, as of 2020"], [], ["Company", "PD"], *zip(names, pds, strict=True)]
    csv.writer(text, delimiter=delimiter).writerows(rows)
    book = read_book(text_file(text.getvalue(), encoding=encoding))
    table = find_table(book, [Field("name"), Field("pd")])
    assert tables.by_role(table)["name"].tolist() == names
    assert tables.by_role(table)["pd"].tolist() == [0.015, 0.015, 1.0]
    assert table.row_numbers.tolist() == [4, 5, 6]


def test_another_encoding_must_be_named(text_file):
    path = text_file("name\nСбербанк России\n", encoding="cp1251")
    with pytest.raises(InputError) as refused:
        read_book(path)
    assert says(refused.value, "files.encoding_not_found", remedy=use_option("encoding", "cp1250"))
    with pytest.raises(InputError) as refused:
        read_book(path, encoding="russian")
    assert says(refused.value, "files.not_an_encoding")
    assert read_book(path, encoding="cp1251").sheet(path.name).grid()[1] == ["Сбербанк России"]


@pytest.mark.parametrize(
    ("content", "decimal", "expected"),
    [
        ("score;x\n1,234;a\n2,5;b", None, [1.234, 2.5]),
        ("score;x\n1.234;a\n2,5;b", None, [1234, 2.5]),
        ("score;x\n1,234;a\n2.5;b", None, [1234, 2.5]),
        ("score;x\n1.234;0,5\n2;1", None, [1234, 2]),
        ("score;x\n1.234;a\n1.234.567;b", None, [1234, 1234567]),
        ("score;x\n1.234;a\n2;b", "comma", [1234, 2]),
        ("score;x\n1.234;a\n2;b", "point", [1.234, 2]),
        ('score,x\n1.234,a\n"(1,234)",b', None, [1.234, -1234]),
        ('score,x\n1.234,a\n"0,5",b', None, [1234, 0.5]),
        ("score\n0,5\n1\n0,25", None, [0.5, 1, 0.25]),
        ("sep=;\nscore;x,y\n0,5;a,b\n\x1a", None, [0.5]),
    ],
)
def test_the_file_decides_what_a_mark_means(table_of, content, decimal, expected):
    assert tables.by_role(table_of(content, "score", decimal))["score"].tolist() == expected


@pytest.mark.parametrize(
    ("content", "key", "blanks"),
    [
        (
            "score;x\n1,234;a\n2;b",
            "files.decimal_mark_unclear",
            {"with_point": 1234, "with_comma": 1.234},
        ),
        (
            "score\tx\n1.234\ta\n2\tb",
            "files.decimal_mark_unclear",
            {"with_point": 1.234, "with_comma": 1234},
        ),
        (
            "score;month\n1.234;2020.12\n2;2020.11",
            "files.decimal_mark_unclear",
            {"point": use_option("decimal", "point")},
        ),
        (
            "score;x;y\n1,234;0.5;0,5",
            "files.decimal_mark_unclear",
            {"comma": use_option("decimal", "comma")},
        ),
        ("score;x\n0,5;a\n0.5;b", "reading.mixed_decimal_marks", {}),
        (
            "score,x\n1,234,5\n2,6\n3,7",
            "reading.row_too_long",
            {"row": 2, "cells": 3, "columns": 2},
        ),
        ("score,x\n0,5,a\n0,25,b", "reading.row_too_long", {"row": 2, "cells": 3}),
        ("score,x,y\n1,2,3\n4,5", "reading.ends_in_mid_row", {"row": 3}),
        ('score,x\n1,"a\n2,b\n3,c\n', "files.open_quotation", {"line": 2}),
    ],
)
def test_what_cannot_be_told_is_not_guessed(table_of, content, key, blanks):
    with pytest.raises(InputError) as refused:
        read_numbers(Column("score", tables.by_role(table_of(content, "score"))["score"]))
    assert says(refused.value, key, **blanks)


def test_identifiers_and_months_stay_as_written(table_of):
    ids = ["007", "7", "1.10", "1.1", "12E3", "12345678901234567890"]
    lines = [f"{text},2020.10,{text}" for text in ids] + ['8.0,2020,="009"']
    table = table_of("\n".join(["id,date,code", *lines]), "id date")
    assert tables.by_role(table)["id"].tolist() == [*ids, "8"]
    assert tables.by_role(table)["date"][[0, -1]].tolist() == ["2020.10", 2020.0]
    assert tables.others(table)["code"][[0, -2, -1]].tolist() == ["007", ids[-1], "009"]


def read_cells(text, delimiter=";", mark=None):
    options = TextOptions(decimal_mark=mark)
    return read_blocks("text", [text.encode()], len(text), delimiter, options)


@pytest.mark.slow
@given(st.from_regex(r"-?[0-9]{1,15}([.,][0-9]{1,22})?(e[-+]?[0-9]{1,2})?", fullmatch=True))
def test_the_quick_path_agrees_with_the_cell_converter(text):
    for mark in ".,":
        ((cell,),) = read_cells(text + "\n", mark=mark).grid()
        assert cell in (text, number_in_text(text, mark))


def test_numbers_are_rounded_as_python_rounds_them():
    random = np.random.default_rng(1)
    values = random.normal(size=4000) * 10.0 ** random.integers(-12, 12, 4000)
    texts = [format(v, form) for v in values for form in (".2f", ".9f", ".17g", ".6E", ".15e")]
    column = read_cells("\n".join(texts) + "\n").columns[0]
    assert column.numbers.tolist() == list(map(float, texts))


@given(st.lists(st.lists(st.text('ab가,"\n\r', max_size=4), min_size=2, max_size=4), min_size=1))
def test_cells_are_split_as_the_csv_module_wrote_them(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    sheet = read_cells(text.getvalue(), ",")
    assert sheet.row_lengths.tolist() == list(map(len, rows))
    for read, row in zip(sheet.grid(), rows, strict=True):
        assert read[: len(row)] == [cell if cell.strip() else None for cell in row]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp949"])
@pytest.mark.parametrize("size", [31, 32, 57])
def test_where_a_block_ends_makes_no_difference(text_file, monkeypatch, encoding, size):
    lines = [f'{row};1.{row:03};"a\r\nb {row % 3}"' for row in range(40)]
    content = "\r\n".join(["sep=;", "id;x;y", *lines, "007;2,5;삼성전자;late"])
    path = text_file(content, encoding=encoding)
    whole = read_book(path).sheet(path.name).grid()
    assert (whole[3], whole[-1]) == ([1, 1001, "a\r\nb 1", None], ["007", 2.5, "삼성전자", "late"])
    monkeypatch.setattr(stream, "BLOCK_BYTES", size)
    shares = []
    assert read_book(path, progress=shares.append).sheet(path.name).grid() == whole
    assert len(shares) > 5 and shares == sorted(shares) and shares[-1] == 1


@pytest.mark.parametrize(("days_from", "number"), [(1960, 22280), (1970, 18627), (1900, 44196)])
def test_day_numbers_count_from_the_year_that_is_given(text_file, days_from, number):
    book = read_book(text_file(f"id,date\n1,{number}\n"), days_from=days_from)
    assert find_table(book, [Field("date")]).cells["date"].tolist() == [date(2020, 12, 31)]


@given(st.text('01.,;\t"\n\r -%e=aN가\ufeff', max_size=60))
def test_any_text_gives_a_table_or_a_message(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(f"id,pd\n{text}".encode())
    try:
        table = find_table(read_book(path), [Field("id"), Field("pd")])
    except InputError as refusal:
        assert "any.csv" in str(refusal)
    else:
        assert (
            len(tables.by_role(table)["id"]) == len(tables.by_role(table)["pd"]) == len(table) > 0
        )


@pytest.mark.parametrize(
    ("name", "fields", "columns", "rows", "others"),
    [
        ("polish_5year.csv", "default", {}, 5910, 64),
        ("altman_66.txt", "default", {"default": 6}, 66, 5),
        ("taiwan_credit_card.csv", "id score default", {"score": "X6", "default": "Y"}, 30000, 22),
        ("sp_defaults_1981_2000.csv", "year", {}, 20, 10),
        ("rating_data_raw.csv", "id date rating", {}, 4000, 1),
        ("corporate_ratings_7805.csv", "id date rating agency", {"id": "CIK"}, 7805, 21),
        ("DGS3_1962_2021.csv", "date", {}, 15395, 1),
        ("DGS3_2015_2025.csv", "date", {}, 2610, 1),
        ("JLT.csv", "", {}, 9, 8),
        ("sp_1981-2016.csv", "", {}, 57, 11),
    ],
)
@pytest.mark.real_data
def test_real_files(name, fields, columns, rows, others):
    table = find_table(
        read_book(real_data(name)), list(map(Field, fields.split())), choices=Choices(columns)
    )
    assert (len(table), len(tables.others(table)), tables.dropped(table)) == (rows, others, ())


def test_a_table_goes_straight_into_a_function(table_of):
    lines = [f"{pd},{flag}" for pd, flag in zip(["30%"] * 4 + ["0.1"] * 4, "YYNNYNNN", strict=True)]
    table = table_of("\n".join(["PD,Default", *lines]), "pd default")
    assert call("KS_STAT", *tables.by_role(table).values()) == [[pytest.approx(4 / 15)]]


def test_a_column_may_gain_many_texts_late(text_file, monkeypatch):
    monkeypatch.setattr(stream, "BLOCK_BYTES", 500)
    rows = [[f"firm {row}", 1000.0 + row] for row in range(300)]
    path = text_file("name,amount\n" + "".join(f'{name},"{size:,.0f}"\n' for name, size in rows))
    assert read_book(path).sheet(path.name).grid()[1:] == rows

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ratingdesk_engine.errors import InputError
from ratingdesk_udfs import CellError
from ratingdesk_udfs.errors import EXCEL_ERRORS
from ratingdesk_udfs.reading.flags import read_default_flags
from ratingdesk_udfs.reading.numbers import number_in_text, read_numbers
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.values import COM_ERROR_BASE
from support.messages import says


def numbers(*cells, **options):
    return read_numbers(Column("x", list(cells)), **options).tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.05", 0.05),
        (" 12\u00a0", 12),
        ("1.1%", 0.011),
        ("1,5 %", 0.015),
        ("1,125%", 0.01125),
        ("25bp", 0.0025),
        ("1,234", 1234),
        ("1,234,567.5", 1234567.5),
        ("1.234.567,5", 1234567.5),
        ("1\u202f234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("0,123", 0.123),
        ("(1,234)", -1234),
        ("\u22120.5", -0.5),
        ("１２．５％", 0.125),
        ("1.5E-03", 0.0015),
        ("-$1,200", -1200),
        ("₩3,000", 3000),
        (".5", 0.5),
    ],
)
def test_numbers_stored_as_text(text, expected):
    assert number_in_text(text) == expected


@pytest.mark.parametrize(
    "text", ["abc", "nan", "inf", "1_0", "1,23,4", "1.2.3", "(-5)", "(5", "1 2", "2020-12-31", "."]
)
def test_text_that_spells_no_number(text):
    assert number_in_text(text) is None


@pytest.mark.parametrize("text", ["0.5¹", "10²", "１２⁴"])
def test_a_footnote_mark_is_no_digit(text):
    assert number_in_text(text) is None


@given(st.floats(-1e12, 1e12))
def test_any_float_survives_being_typed(number):
    assert number_in_text(repr(number)) == number


def test_the_column_decides_what_a_comma_means():
    assert numbers("1,234", "2.5") == [1234, 2.5]
    assert numbers("1,234", "2,5", "1.000") == [1.234, 2.5, 1000]
    with pytest.raises(InputError) as refused:
        numbers("1.5", "2,5")
    assert says(
        refused.value, "reading.mixed_decimal_marks", place="x, row 2", cell='"2,5"', other='"1.5"'
    )


def test_a_blank_is_never_zero():
    assert np.isnan(numbers(0.02, "", None, " ")[1:]).all()


def test_dashes_and_gap_words_count_only_where_asked():
    assert numbers(3.0, "-", dash_is_zero=True) == [3, 0]
    assert np.isnan(numbers("?", "n/a", "-", gap_words=True)).all()
    with pytest.raises(InputError) as refused:
        numbers(1.0, "n/a")
    assert says(refused.value, "reading.not_a_number", place="x, row 2", cell='"n/a"')


@pytest.mark.parametrize(("code", "number"), EXCEL_ERRORS.items())
def test_every_error_in_every_form_is_refused_with_its_place(code, number):
    for cell in (COM_ERROR_BASE + number, code, CellError(code, "")):
        with pytest.raises(InputError) as refusal:
            numbers(0.02, 0.04, cell, gap_words=True)
        assert says(refusal.value, "reading.error_cell", place="x, row 3", cell=f'"{code}"')


def test_an_amount_that_equals_an_error_number_is_an_amount():
    assert numbers(-2146826246.0) == [-2146826246]


@pytest.mark.parametrize(
    "pair",
    [
        (1.0, 0.0),
        (True, False),
        ("1", "0"),
        ("TRUE", "false"),
        ("Y", "n"),
        ("yes ", "No"),
        ("Default", "non-default"),
        ("bad", "GOOD"),
        ("부도", "정상"),
    ],
)
def test_default_flags(pair):
    assert read_default_flags(Column("defaults", list(pair))).tolist() == [1, 0]


@pytest.mark.parametrize("cell", [2.0, 0.5, -1.0, "maybe"])
def test_anything_else_is_no_flag(cell):
    with pytest.raises(InputError) as refused:
        read_default_flags(Column("defaults", [0.0, cell]))
    assert says(refused.value, "reading.not_a_flag", place="defaults, row 2")

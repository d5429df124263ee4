import pytest
from hypothesis import given
from hypothesis import strategies as st

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import using
from ratingdesk_udfs.reading.finding import Choices, read_table, sheet_of_columns, table_from_grid
from ratingdesk_udfs.reading.numbers import read_numbers
from ratingdesk_udfs.reading.units import unit_of_heading, units_of_title
from ratingdesk_udfs.reading.vocabulary import Field
from ratingdesk_udfs.remedies import Host, host, use_unit
from support.messages import says


def grid_of(text):
    def cell(typed):
        try:
            return float(typed)
        except ValueError:
            return typed or None

    rows = [list(map(cell, line.split("|"))) for line in text.split("\n")]
    return [row + [None] * (max(map(len, rows)) - len(row)) for row in rows]


def table_of(text, **choices):
    sheet = sheet_of_columns("Data", list(zip(*grid_of(text), strict=True)))
    fields = [Field(role, required=False) for role in ("id", "year", "segment", "grade", "pd")]
    return read_table("Data", sheet, fields, Choices(**choices))


@pytest.mark.parametrize(
    ("header", "headings"),
    [
        ("ID|Rating result||Default\n|Grade|PD|", "ID|Grade|PD|Default"),
        ("ID|Rating result|Rating result|Default\nID|Grade|PD|Default", "ID|Grade|PD|Default"),
        ("고객번호|신용등급|부도확률|부도여부\nID|Grade|PD|Default", "ID|Grade|PD|Default"),
        ("ID|Grade|PD|Default\nCUST_X|GRD_CD|PD_VAL|DFLT_YN", "ID|Grade|PD|Default"),
        ("Annual report\nID|Grade|PD|Default\n||(decimal)|", "ID|Grade|PD|Default"),
        ("ID|Grade|PD|Default\n||-|-", "ID|Grade|PD|Default"),
        ("ID|Grade|Ratio|\n||2022|2023", "ID|Grade|Ratio 2022|Ratio 2023"),
        ("Kunde|2021|2022|2023", "Kunde|2021|2022|2023"),
    ],
)
def test_a_header_of_several_rows(header, headings):
    table = table_of(f"{header}\nC1|AA|0.01|0\nC2|BB|0.02|1\nC3|BB|0.02|0")
    assert ("|".join(table.cells), len(table)) == (headings, 3)


def test_groups_tell_repeated_headings_apart():
    table = table_of("|2022||2023|\nGrade|N|Bad|N|Bad\nA|10|1|20|2\nB|30|3|40|4")
    assert list(table.cells) == ["Grade", "N 2022", "Bad 2022", "N 2023", "Bad 2023"]
    assert table.levels("Bad 2023") == ("2023", "Bad")


def test_the_three_header_rows_of_a_price_download():
    rows = "Price|Close|Close|Volume|Volume\nTicker|AA|BB|AA|BB\nDate\n2024-01-02|1|2|3|4\n2024-01-03|1|2|3|4"
    assert list(table_from_grid("Data", grid_of(rows)).cells)[:3] == [
        "Date",
        "Close AA",
        "Close BB",
    ]


@pytest.mark.parametrize("first", ["C0|NR|n/a|", "C0|||", "Total SA|AA|0.5|1", "C0|M||", "|B||"])
def test_an_odd_first_row_is_not_swallowed_by_the_header(first):
    assert len(table_of(f"ID|Grade|PD|Default\n{first}\nC1|1|0.01|0\nC2|2|0.02|1")) == 3


@given(
    st.lists(
        st.tuples(*[st.sampled_from([None, "A", "BB", "NR", 1.0, 2020.0, 2021.0])] * 3),
        min_size=2,
        max_size=8,
    )
)
def test_every_row_below_the_header_is_data_or_has_a_reason(rows):
    grid = [["ID", "Grade", "Year", "Remark"], *([f"C{n}", *row] for n, row in enumerate(rows))]
    table = table_from_grid("Data", grid, [Field("id")])
    assert len(table) + sum(len(each.rows) for each in table.left_out) == len(rows)


@pytest.mark.parametrize(
    ("rows", "heading", "cells"),
    [
        ("Segment|Grade|N\nSME|A|1\n|B|2\nBank|A|3\n|B|4", "Segment", ["SME", "SME", "Bank", "Bank"]),
        ("Desk|Year|Grade\nX|2023|A\n||B\n|2024|A\n||B\nY|2023|A\n||B", "Year", [2023] * 2 + [2024] * 2 + [2023] * 2),
        ("Year|Grade|N\n2024|A|1\n|B|2\n|C|3", "Year", [2024] * 3),
        # Values that are merely missing stay so.
        ("Segment|ID|N\nSME|a|1\n|b|2\nSME|c|3\n|d|4", "Segment", ["SME", None, "SME", None]),
        ("Segment|ID|N\nSME|a|1\n|b|2\nBank|c|3\nState|d|4", "Segment", ["SME", None, "Bank", "State"]),
        ("ID|Year|Grade\nC1|2024|A\n|2024|B\nC3|2024|A\n|2024|B", "ID", ["C1", None, "C3", None]),
        ("Ticker|Name|PD\nAA|Alpha|0.1\n|Beta|0.2\nCC|Gamma|0.3", "Ticker", ["AA", None, "CC"]),
        ("Grade|Segment|N\nA|SME|1\nB||2\nA|Bank|3\nB||4", "Segment", ["SME", None, "Bank", None]),
    ],
)  # fmt: skip
def test_the_labels_of_a_pivot_hold_for_the_rows_below(rows, heading, cells):
    assert table_of(rows).cells[heading].tolist() == cells


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("PD (%)", "percent"), ("PD in %", "percent"), ("pd_pct", "percent"), ("Spread bps", "bp"),
        ("Debt (KRW bn)", "billions"), ("Debt ($m)", "millions"), ("Debt ('000)", "thousands"),
        ("부채(백만원)", "millions"), ("부채 [억원]", "hundreds of millions"), ("Debt (EUR 000s)", "thousands"),
        ("PD (12m)", None), ("PD (95% bound)", None), ("Default (1 = yes)", None), ("Class B", None),
    ],
)  # fmt: skip
def test_the_unit_in_a_heading(heading, unit):
    assert getattr(unit_of_heading(heading), "name", None) == unit


@pytest.mark.parametrize(
    ("title", "units"),
    [
        ("(단위: 개, %)", ["percent"]),
        ("단위 : 백만원, %", ["millions", "percent"]),
        ("Ratings at year end, PDs in percent", ["percent"]),
        ("Amounts in EUR millions", ["millions"]),
        ("Review at 95% confidence", []),
        ("Obligors in portfolio B", []),
        ("Obligors above 5 million (Plan B)", []),
    ],
)
def test_the_units_in_a_title(title, units):
    assert [unit.name for unit in units_of_title(title)] == units


@pytest.mark.parametrize(
    ("rows", "choices"),
    [
        ("Grade|PD (%)\nA|0.5\nB|2", {}),
        ("Grade|PD (bp)\nA|50\nB|200", {}),
        ("Grade|PD\n|%\nA|0.5\nB|2", {}),
        ("In percent\nGrade|PD\nA|0.5\nB|2", {}),
        ("Grade|PD\nA|0.5\nB|2\nNote: PDs are in percent", {}),
        ("Grade|PD (%)\nA|0.5%\nB|2%", {}),
        ("In percent\nGrade|PD (decimal)\nA|0.005\nB|0.02", {}),
        ("Grade|PD\nA|0.5\nB|2", {"units": {"pd": "%"}}),
        ("Grade|PD (%)\nA|0.005\nB|0.02", {"units": {"pd": "decimal"}}),
        ("Grade|PD (%)\nA|0.005\nB|0.02", {"columns": {"pd": "PD (%)"}}),
    ],
)
def test_pds_come_as_decimals(rows, choices):
    table = table_of(rows, **choices).take([0, 1])
    assert read_numbers(table.column(table.heading("pd"))).tolist() == [0.005, 0.02]


@pytest.mark.parametrize("top", ["(단위: 개, %)\nGrade|PD", "Grade|PD (%)", "Grade|PD\n|(%)"])
@pytest.mark.parametrize("where", Host)
def test_a_unit_that_the_numbers_do_not_prove_is_a_question(top, where):
    table = table_of(f"{top}\nA|0.05\nB|0.45")
    with using(host, where), pytest.raises(InputError) as refused:
        table.column(table.heading("pd"))
    assert says(refused.value, "reading.unit_or_decimals", unit="percent")
    options = {"as_unit": use_unit("pd", "percent"), "as_decimals": use_unit("pd", "decimal")}
    assert says(refused.value, "reading.or_state_unit", **options) == (where is not Host.WORKBOOK)


def test_an_aligned_table_has_blanks_where_rows_were_left_out():
    table = table_of("Grade|N\nA|1\n\nSubtotal|1\nB|2").aligned()
    assert table.cells["Grade"].tolist() == ["A", None, None, "B"]
    assert table.row_numbers.tolist() == [2, 3, 4, 5]

import pytest

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import key_of, using
from ratingdesk_udfs.remedies import Host, host, use_column
from support import tables
from support.messages import says


@pytest.mark.parametrize(
    "header",
    [
        "ID,DATE,GRADE",
        " customer_id ,Rating Date,Credit rating",
        "고객 번호,기준일자,신용등급",
        "Obligor ID*,As of (month end),Rating [internal]",
    ],
)
def test_headings_in_any_case_and_language(table_of, header):
    table = table_of(f"{header}\n1,2020,AA\n", "id date grade")
    assert [cells[0] for cells in tables.by_role(table).values()] == ["1", 2020.0, "AA"]


@pytest.mark.parametrize(
    ("above", "header_row"),
    [("Rating\n\n", 3), ("Date:,2020-12-31\nGrade:,all\n", 3), (",,,\nAnnual review,,,\n", 3)],
)
def test_titles_above_the_header(table_of, above, header_row):
    table = table_of(f"{above}id,date,grade,x\n1,2020,A,5\n2,2020,B,6\n", "id? date? grade")
    assert (tables.header_row(table), tables.dropped(table), len(table)) == (header_row, (), 2)


def test_the_lower_of_two_header_rows(table_of):
    table = table_of("id,Ratios,,default\nid,ROA,Debt,default\n1,2,3,0\n", "id default")
    assert (tables.header_row(table), list(tables.others(table))) == (2, ["ROA", "Debt"])


@pytest.mark.parametrize(
    ("content", "names", "columns", "key", "blanks", "remedy"),
    [
        ("Grade,Rating\nA,B", "grade", {}, "reading.several_columns",
         {"headings": '"Grade" (column A) and "Rating" (column B)'}, ("grade", "Grade")),
        ("Kunde,Note\n1,A", "id", {}, "reading.no_column", {"what": "id", "row": 1, "headings": "Kunde, Note"}, ("id", "HEADING")),
        ("1,0.5\n2,0.3", "pd", {}, "reading.no_column_no_header", {"last": "B"}, ("pd", "A")),
        ("id,x\n1,2", "id pd?", {"pd": "Forecast"}, "reading.no_column", {"what": 'pd ("Forecast")'}, ("pd", "HEADING")),
        ("id,x\n1,2", "id pd?", {"pd": "7"}, "reading.no_column", {"what": 'pd ("7")'}, ("pd", "HEADING")),
        ("id,pd\n1,2", "id grade?", {"grde": "pd"}, "reading.did_you_mean", {"name": "grade"}, None),
        ("id,Defaults (%)\n1,0.5", "defaults", {}, "reading.rate_for_count", {}, ("defaults", "Defaults (%)")),
        ("id,pd\n", "pd", {}, "reading.no_rows", {}, None),
    ],
)  # fmt: skip
@pytest.mark.parametrize("where", Host)
def test_a_doubt_is_a_message(table_of, content, names, columns, key, blanks, remedy, where):
    with using(host, where):
        with pytest.raises(InputError) as refused:
            table_of(content, names, **columns)
        assert says(refused.value, key, **blanks)
        if remedy:
            is_offered = str(use_column(*remedy)) in refused.value.message
            assert is_offered == (where is not Host.WORKBOOK)


@pytest.mark.parametrize("wanted", ["PD (%)", "pd(%)", "B", "b", "2", 2])
def test_a_column_named_outright(table_of, wanted):
    table = table_of("PD,PD (%),x,x,\n0.1,5%,1,2,3", "pd", pd=wanted)
    assert tables.by_role(table)["pd"].tolist() == [0.05]
    assert list(tables.others(table)) == ["PD", "x", "x (column D)", "Column E"]


def test_a_field_keeps_the_heading_of_its_own_name(table_of):
    table = table_of("Rating,Grade\nA,1", "grade rating")
    assert table.named == {"grade": "Grade", "rating": "Rating"}


@pytest.mark.parametrize("flags", [("Default", "Good", "Good"), ("Y", "N", "Y"), ("N", "N", "N")])
def test_without_a_header_no_row_is_taken_for_one(table_of, flags):
    rows = zip(("C1", "C2", "C3"), "BAC", (2020, 2020, 2021), flags, strict=True)
    content = "\n".join(",".join(map(str, row)) for row in rows)
    table = table_of(content, "id grade default? obligors?", id="A", grade="B")
    assert (tables.header_row(table), tables.by_role(table)["grade"].tolist()) == (
        None,
        ["B", "A", "C"],
    )


@pytest.mark.parametrize(
    ("content", "names", "dropped"),
    [
        ("grade,n\nA,1\n\nGRADE,N\nB,2\n합 계,3\n\n", "grade", {3: "blank_row", 4: "repeated_header", 6: "totals_row"}),
        ("grade,n\nTotal,3\nA,1\nB,2", "grade", {2: "totals_row"}),
        ("year,n\n2019,1\n2020,2\nAverage,1.5", "year", {4: "totals_row"}),
        ("segment,grade,n\nSME,A,1\nSME Total,,1\nBank,A,2\nAll,A,3", "segment", {3: "totals_row", 5: "totals_row"}),
        ("name,debt\nEni,100\nBP,200\nTotal,300", "name", {4: "totals_row"}),
        ("name,pd,debt\nEni,0.1,1\nBP,0.2,2\nTotal,,3", "name", {4: "totals_row"}),
        ("id,pd\n1,0.1\n2,0.2\nSource: our own", "pd", {4: "footnote"}),
        ("id,pd\n1,0.1\n2,0.2\n\nPrinted on Monday\n", "pd", {4: "blank_row", 5: "footnote"}),
        ("1,0.1\nid,pd\n2,0.2", "pd", {1: "above_header"}),
        ("name,debt\nEni,100\nBP,200\nTotal,250", "name", {}),
        ("name,debt,roa\nEni,100,1\nTotal SA,200,\nBP,250,2", "name", {}),
        ("id,grade\nAIG,1\nBAC,2\nALL,3", "id", {}),
        ("segment,n\nAll,1\nAll,2", "segment", {}),
        ("id,pd\nC1,0.1\nC2,0.2\nC3,", "pd", {}),
    ],
)  # fmt: skip
def test_rows_that_are_not_data(table_of, content, names, dropped):
    table = table_of(content, names)
    reasons = {row: key_of(reason) for row, reason in tables.dropped(table)}
    assert reasons == {row: f"reading.left_out.{reason}" for row, reason in dropped.items()}
    assert not set(table.row_numbers) & set(dropped)


def test_without_a_header_a_first_row_with_gaps_is_data(table_of):
    table = table_of("Ratios\n1,,,\n2,1,1,1\n3,1,1,1\n4,1,1,1", "score", score="A")
    assert tables.by_role(table)["score"].tolist() == [1, 2, 3, 4]


def test_a_grade_called_average_is_no_totals_row_even_where_its_pd_is_a_sum(table_of):
    grades = [("Fair", 0.01)] * 3 + [("Average", 0.03)] * 3 + [("Poor", 0.2)]
    rows = "".join(f"C{number},{grade},{pd}\n" for number, (grade, pd) in enumerate(grades))
    assert tables.dropped(table_of(f"id,grade,pd\n{rows}", "id grade pd")) == ()


@pytest.mark.parametrize(("roa", "kept"), [(0.3, 3), (0.35, 4)])
def test_a_last_row_called_average_is_left_out_if_it_holds_the_means(table_of, roa, kept):
    assert (
        len(table_of(f"name,roa\nAlpha,0.1\nBeta,0.2\nGamma,0.6\nAverage,{roa}\n", "name")) == kept
    )

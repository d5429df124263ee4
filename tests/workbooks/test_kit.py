"""The kit by itself, on made-up results."""

import random
from dataclasses import replace
from types import SimpleNamespace

import openpyxl
import pytest
from ratingdesk_workbooks.batch.report import report_bytes
from ratingdesk_workbooks.kit.parts import (
    AMOUNT,
    P_VALUE,
    TEXT,
    Axis,
    Block,
    Chart,
    Charts,
    Check,
    Series,
    SheetLayout,
    Template,
)
from ratingdesk_workbooks.kit.plan import filled_plan, plan_text, read_plan
from ratingdesk_workbooks.kit.record import read_record
from ratingdesk_workbooks.kit.results import Points, Results, Status, unavailable
from ratingdesk_workbooks.kit.settings import Setting, read_settings
from ratingdesk_workbooks.kit.summary import SummaryDoubt, summarise, summary_sheet

from ratingdesk_engine.errors import InputError
from ratingdesk_udfs.errors import VALUE, CellError
from ratingdesk_udfs.kinds.scalars import Choice, Day, Number, YesOrNo
from ratingdesk_udfs.tables import Table
from ratingdesk_workbooks.batch.source import Options
from ratingdesk_workbooks.files import read_book
from ratingdesk_workbooks.render.manual import manual_pages, settings_help
from ratingdesk_workbooks.render.xlsx.text import length, wrap
from support.printing import printed_pages
from support.workbooks import stored_cells

POWER = Check("Power", "Figures", "AUROC", "Below `limit`")
LEVEL = Check("Level", "Extra", "A p-value", fail="Below 1%", style=P_VALUE)
CURVE = Chart("curve", "A curve", Axis("Across", "0"), Axis("Up", "0%"), (Series(0, 1),), 5)
TEMPLATE = Template(
    "toy",
    "Toy review",
    2,
    "",
    (),
    "",
    (),
    (
        Setting("year", Number(whole=True), None, "The year.", "Year under review", yearly=True),
        Setting("limit", Number(), 0.7, "Less is to watch.", "Lowest AUROC", "Limits"),
        Setting("start", Day(), None, "The first day.", "First day"),
        Setting("strict", YesOrNo(), False, "Whether to be strict.", "Strict"),
        Setting("side", Choice("high", "low"), "high", "The risky end.", "Riskier"),
    ),
    (
        summary_sheet("Toy review", (POWER, LEVEL), (CURVE,)),
        SheetLayout(
            "Figures",
            "Some figures",
            (12, 6),
            (Block("figures", "", (TEXT, AMOUNT), 9), Charts((CURVE,))),
        ),
        SheetLayout("Extra", "More", (12,), (Block("extra", "", (TEXT,), 9),), optional=True),
        SheetLayout(
            "Rows", "Rows", (12,), (Block("figures", "", (TEXT, AMOUNT), 9),), printed=False
        ),
    ),
    checks=(POWER, LEVEL),
)
FINDINGS = [POWER.finding(Status.PASS, "Good.", "AUROC", 0.8), LEVEL.finding(Status.FAIL, "Low.")]


def write_report(path, findings=FINDINGS, rows=3, settings=(), previous=None):
    blocks = {
        "summary": summarise("Tests", findings, ["A note."]),
        "figures": Table(("Name", "Amount"), [[f"Firm {n}", 1e9 + n] for n in range(rows)]),
        "curve": Points(("x", "y"), [[0, 0], [1, 2]]),
        "extra": unavailable("There is nothing extra."),
    }
    source = SimpleNamespace(
        template=TEMPLATE,
        settings=read_settings(TEMPLATE.settings, list(settings)),
        options=Options(columns={"pd": "부도확률"}, units={"pd": "percent"}),
        book=SimpleNamespace(encoding=None),
        books=[],
        places={},
        left_out=[],
    )
    path.write_bytes(report_bytes(source, Results(blocks), previous=previous))
    return path


def test_a_doubt_holds_back_the_passes_that_it_touches_and_heads_the_summary():
    findings = [*FINDINGS, Check("Other", "", "").finding(Status.PASS, "Fine.")]
    doubts = [
        SummaryDoubt("PDs may be percent.", [POWER, LEVEL]),
        SummaryDoubt("A sheet is unused.", []),
    ]
    table = summarise("Tests", findings, ["A note."], doubts)
    assert [row[1] for row in table.rows] == ["Watch", "Fail", "Pass"]
    assert table.notes == [
        "Tests: 1 failed, 1 to watch, 1 passed. In doubt: PDs may be percent.",
        "Also in doubt: A sheet is unused.",
        "A note.",
    ]
    assert (
        "passed"
        not in summarise("Tests", findings, [], [SummaryDoubt("All is in doubt.")]).notes[0]
    )


def test_chart_data_shows_more_digits_than_the_ticks_of_its_axes(tmp_path):
    sheet = openpyxl.load_workbook(write_report(tmp_path / "report.xlsx"))["Chart data"]
    shown = [(cell.value, cell.number_format) for cell in sheet[5]]
    assert shown == [(1, "General"), (2, "0.00%_);@_)")]  # General with the margin shows ###


def test_a_plan_puts_each_block_in_its_place_and_says_what_it_cuts():
    text = "t|table|A1:B3; t|notes|C1:C2|80|3|2; c|labelled|A4:B7|2; e|cover|C3:C4; c|cover|C5:C6"
    blocks = {
        "t": Table(("a", "b"), [[1, 2], [3, CellError(VALUE, "Why.")], [5, 6]]),
        "c": Points(("x", "Grade"), [[1, "AA"], [2, 7]]),
        "e": unavailable("No PDs."),
    }
    plan = read_plan(text)
    assert plan_text(plan) == text
    grid = filled_plan(plan, Results(blocks))
    assert grid[0].pop().startswith("INCOMPLETE: this table shows 2 of its 3 rows.")
    assert grid == [
        ["a", "b"],
        [1, 2, "n/a: Why."],
        [3, "n/a", "No chart here. No PDs."],
        ["x", "Grade", 1],
        [1, "AA", " "],
        [2, 7, 0],
        [2, " ", ""],
    ]


def test_notes_without_room_go_on_elsewhere_and_none_is_lost():
    notes = [f"Note number {number}." for number in range(6)]
    plan = read_plan("summary|more|B1:B9; t|notes|A1:A3|40|2|1")
    here, there = zip(*filled_plan(plan, Results({"t": Table(None, [], notes)})), strict=True)
    assert "More notes" in here[2] and [*here[:2], *there[1:5]] == notes


def test_a_finding_too_long_for_its_row_stands_whole_among_the_further_notes():
    sentence = " ".join(f"word{number}" for number in range(70))
    summary = summarise("Tests", [FINDINGS[0], LEVEL.not_tested(sentence)], [])
    plan = read_plan("summary|findings|A1:E3|60|2; summary|more|F1:F9")
    grid = filled_plan(plan, Results({"summary": summary}))
    assert grid[1][4] == "Good." and grid[2][4].endswith("(see More notes)")
    assert len(wrap(grid[2][4], 60)) == 2
    assert " ".join(row[5] for row in grid).strip() == f"Level: {sentence}"


def test_a_failed_analysis_empties_every_table_and_says_why():
    plan = read_plan("summary|headline|A1:A2|90|3|1; summary|table|B1:B2; t|notes|C1:C2|90|3|1")
    (headline, table, other), (reason, *_) = filled_plan(plan, CellError(VALUE, "No rows."))
    assert (headline.strip(), table, reason) == ("Nothing is calculated.", "", "No rows.")
    assert other.startswith("Nothing is calculated.")


@pytest.mark.parametrize("text", ["t|", "t|rows|A1:B2", "t|table|B2:A1", "t|notes|A1:A2"])
def test_a_damaged_plan_is_refused_in_words(text):
    with pytest.raises(InputError, match="plan on the sheet Working is damaged"):
        read_plan(text)


def test_wrapping_keeps_every_letter_within_the_line():
    draw = random.Random(0)
    for _ in range(50):
        text = "".join(draw.choices("abc 등급 ", k=400))
        lines = wrap(text, letters := draw.randint(80, 200))
        assert " ".join(lines).split() == text.split() and max(map(length, lines)) <= letters


def test_next_year_reads_the_record_back_and_shows_both_statuses(tmp_path):
    settings = [["year", 2023], ["limit", 1 / 3], ["start", "2020-03-31"], ["strict", "yes"]]
    record = read_record(read_book(write_report(tmp_path / "a.xlsx", settings=settings)), TEMPLATE)
    again = read_settings(TEMPLATE.settings, [list(pair) for pair in record.settings.items()])
    assert again == pytest.approx(read_settings(TEMPLATE.settings, settings[1:]))
    assert (record.columns, record.units) == ({"pd": "부도확률"}, {"pd": "percent"})
    assert record.statuses == {"Power": Status.PASS, "Level": Status.FAIL}

    findings = [POWER.finding(Status.WATCH, "Worse."), Check("New", "", "").not_tested("No data.")]
    second = write_report(tmp_path / "b.xlsx", findings, previous=record)
    rows = [row[:3] for row in stored_cells(second)["Summary"] if row[2] and row[0]]
    assert rows == [
        ["Test", "Status", "Last year"],
        ["Power", "Watch", "Pass"],
        ["New", "Not tested", "–"],
    ]
    assert read_record(read_book(second), TEMPLATE).statuses["Power"] == Status.WATCH
    with pytest.raises(InputError, match='a report of "toy", not of "other"'):
        read_record(read_book(second), replace(TEMPLATE, name="other"))


def test_a_report_drops_an_empty_optional_sheet_with_its_link_and_widens_columns(tmp_path):
    book = openpyxl.load_workbook(write_report(tmp_path / "report.xlsx"))
    assert "Extra" not in book
    assert [cell.value for cell in book["Summary"]["A"] if cell.hyperlink] == ["Power"]
    assert book["Figures"].column_dimensions["B"].width > len("1,000,000,000.0")


@pytest.mark.slow
def test_a_long_table_prints_whole_and_keeps_the_chart_below_it_on_one_page(tmp_path, calc):
    pages = printed_pages(calc, write_report(tmp_path / "report.xlsx", rows=68), tmp_path)
    assert [page.sheet for page in pages] == ["Summary", *["Figures"] * 3, "Run record"]
    assert sum(page.words.count("Firm") for page in pages) == 68
    assert {"curve", "Across"} <= set(pages[3].words) and "curve" not in pages[2].words
    assert max(page.scale for page in pages) - min(page.scale for page in pages) < 0.03


def test_the_manual_and_the_help_follow_the_declarations(tmp_path):
    page = tmp_path / "toy.md"
    marked = (
        "<!-- checks of toy -->\nold\n<!-- end -->\nKept.\n<!-- settings of toy -->\n<!-- end -->"
    )
    page.write_text(marked, encoding="utf-8")
    text = manual_pages(tmp_path, [TEMPLATE])[page]
    assert "old" not in text and "Kept." in text
    assert "| Power | AUROC | Below `limit` | Never | Figures |" in text
    assert "| Riskier | `side` | high | The risky end. One of: high, low. |" in text
    assert "strict=no  Strict. Whether to be strict." in settings_help(TEMPLATE)

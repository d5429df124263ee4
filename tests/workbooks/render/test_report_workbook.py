"""A report as a workbook of values, and the manual's tables, on made-up results."""

import random
from dataclasses import replace

import openpyxl
import pytest

from ratingdesk_engine.errors import InputError
from ratingdesk_workbooks.batch.record import read_record
from ratingdesk_workbooks.batch.runs import run_file
from ratingdesk_workbooks.batch.source import Options
from ratingdesk_workbooks.files import read_book
from ratingdesk_workbooks.render.manual import manual_pages, settings_help
from ratingdesk_workbooks.render.xlsx.text import length, wrap
from ratingdesk_workbooks.report.checks import Status
from support.messages import says
from support.printing import printed_pages
from support.toy_review import LEVEL, OTHER, PASSES, POWER, TEMPLATE, ToyPolicy, asked, results
from support.workbooks import stored_cells

FINDINGS = [PASSES[0], LEVEL.finding(Status.FAIL, "Low.")]


def write_report(path, findings=FINDINGS, questions=(), rows=3, **options):
    (data := path.with_suffix(".csv")).write_text("Name,Amount\na,1\n")
    template = replace(TEMPLATE, analyse=lambda source: results(findings, questions, rows=rows))
    return run_file(template, data, path, options=Options(**options)).path


def test_chart_data_shows_more_digits_than_the_ticks_of_its_axes(tmp_path):
    sheet = openpyxl.load_workbook(write_report(tmp_path / "report.xlsx"))["Chart data"]
    shown = [(cell.value, cell.number_format) for cell in sheet[5]]
    assert shown == [(1, "General"), (2, "0.00%_);@_)")]  # General with the margin shows ###


def test_wrapping_keeps_every_letter_within_the_line():
    draw = random.Random(0)
    for _ in range(50):
        text = "".join(draw.choices("abc 등급 ", k=400))
        lines = wrap(text, letters := draw.randint(80, 200))
        assert " ".join(lines).split() == text.split() and max(map(length, lines)) <= letters


def test_next_year_reads_the_record_back_and_shows_both_statuses(tmp_path):
    lasting = {"limit": 1 / 3, "start": "2020-03-31", "strict": "yes"}
    first = write_report(
        tmp_path / "a.xlsx",
        settings={"year": 2023, "accept": "missing_pds"} | lasting,
        columns={"pd": "부도확률"},
        units={"pd": "percent"},
    )
    record = read_record(read_book(first), TEMPLATE)
    again, then = (
        ToyPolicy(ToyPolicy.read([*map(list, each.items())])) for each in (record.settings, lasting)
    )
    assert again.values == pytest.approx(then.values)
    assert (record.columns, record.units) == ({"pd": "부도확률"}, {"pd": "percent"})
    assert record.statuses == {"power": Status.PASS, "level": Status.FAIL}

    findings = [POWER.finding(Status.WATCH, "Worse."), OTHER.not_tested("No data.")]
    second = write_report(tmp_path / "b.xlsx", findings, previous=first)
    rows = [row[:3] for row in stored_cells(second)["Summary"] if row[2] and row[0]]
    assert rows == [
        ["Test", "Status", "Last year"],
        ["Power", "Watch", "Pass"],
        ["Other", "Not tested", "–"],
    ]
    assert read_record(read_book(second), TEMPLATE).statuses["power"] == Status.WATCH
    with pytest.raises(InputError) as refusal:
        read_record(read_book(second), replace(TEMPLATE, name="other"))
    assert says(refusal.value, "batch.other_report", found="toy", wanted="other")


def test_a_report_lists_its_questions_and_records_those_accepted(tmp_path):
    questions = [asked("missing_pds"), asked("repeated_counts"), asked("pd_of_one")]
    options = {"accept": ["missing_pds"], "settings": {"layout": "counts"}}
    sheets = stored_cells(write_report(tmp_path / "report.xlsx", questions=questions, **options))
    listed = [row[0] for row in sheets["Questions"] if row[1] == "Doubt"]
    assert listed == ["pd_of_one", "missing_pds", "repeated_counts"]
    accepted = {row[1]: row[2] for row in sheets["Run record"] if row[0] == "Accepted"}
    assert list(accepted) == listed[1:]
    assert says(accepted["repeated_counts"], "report.accepted_by.layout")


def test_a_report_drops_an_empty_optional_sheet_with_its_link_and_widens_columns(tmp_path):
    book = openpyxl.load_workbook(write_report(tmp_path / "report.xlsx"))
    assert "Extra" not in book and "Questions" not in book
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
    subjects = "checks of toy", "settings of toy", "questions of ratings"
    marked = "Kept.\n".join(f"<!-- {subject} -->\nstale\n<!-- end -->\n" for subject in subjects)
    page.write_text(marked, encoding="utf-8")
    text = manual_pages(tmp_path, [TEMPLATE])[page]
    assert "stale" not in text and "Kept." in text
    assert "| Power | `power` | AUROC | Below `limit` | Never | Discrimination | Figures |" in text
    assert "| Riskier | `side` | high | The risky end. One of: high, low. |" in text
    assert "| `void_rows:COLUMN` | Doubt |" in text
    assert "strict=no  Strict. Whether to be strict." in settings_help(TEMPLATE)

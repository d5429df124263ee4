"""The promises of every batch run: what it records, and what it never does to files."""

import errno
import hashlib
import os
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import ratingdesk as rd
from ratingdesk_engine.errors import InputError
from ratingdesk_workbooks.batch.runs import run_file, write_template
from ratingdesk_workbooks.batch.saving import save
from ratingdesk_workbooks.batch.source import Options
from ratingdesk_workbooks.reviews import TEMPLATES, load_template
from support.messages import refused, says
from support.tutorials import run_command
from support.workbooks import stored_cells

EXPORT = """\
Ratings export

Segment,Year,Grade,Obligors,Defaults
=SUM(A1),2023,1,400,2

=SUM(A1),2023,2,100,18
https://example.org,2023,,50,1
https://example.org,2023,,50,1
https://example.org,2023,2,50,4
"""

REVIEW = load_template("review")


@pytest.fixture
def export(tmp_path):
    (tmp_path / "export.csv").write_text(EXPORT)
    return tmp_path / "export.csv"


@pytest.fixture
def output(tmp_path):
    return tmp_path / "report.xlsx"


def edited_template(folder, edit):
    path = write_template(REVIEW, folder / "filled.xlsx")
    book = openpyxl.load_workbook(path)
    rows = list(book["Settings"].iter_rows())
    edit({row[0].value: row[1] for row in rows} | {row[1].value: row[2] for row in rows})
    book.save(path)
    return path


def test_the_report_records_input_settings_and_every_row_left_out(export, output):
    steps, options = [], Options(settings={"seed": "7", "History end": "2023-12-31"})
    run_file(
        REVIEW, export, output, options=options, display_name="Mine.csv", progress=steps.append
    )
    sheets = stored_cells(output)
    record = sheets["Run record"]
    assert ["Input", "File", "Mine.csv"] in record
    assert ["Input", "SHA-256", hashlib.sha256(export.read_bytes()).hexdigest()] in record
    for setting in (["seed", 7], ["history_end", "2023-12-31"], ["confidence", 0.95]):
        assert setting in [row[:2] for row in record]
    assert sheets["Rows left out"][2:] == [
        ["Mine.csv", "blank row", 1, "5"],
        ["Mine.csv", '"Grade" is blank', 2, "7–8"],
    ]
    assert says(steps[0], "batch.reading", file="Mine.csv") and says(steps[-1], "batch.writing")
    assert export.read_text() == EXPORT


def test_users_text_stays_text(export, output):
    run_file(REVIEW, export, output)
    cells = [cell for sheet in openpyxl.load_workbook(output) for row in sheet for cell in row]
    assert {"=SUM(A1)", "https://example.org"} <= {cell.value for cell in cells}
    assert not [
        cell for cell in cells if cell.data_type == "f" or getattr(cell.hyperlink, "target", None)
    ]


def test_a_bad_cell_is_named_by_its_row_in_the_file(export, output):
    export.write_text(EXPORT.replace("50,4", "50,many"))
    with pytest.raises(InputError, match=r'export\.csv, column "Defaults", row 9: "many"'):
        run_file(REVIEW, export, output)
    assert not output.exists()


def test_a_file_is_replaced_only_when_asked(export, output):
    output.write_text("mine")
    with refused("batch.exists"):
        run_file(REVIEW, export, output)
    assert output.read_text() == "mine"
    run_file(REVIEW, export, output, overwrite=True)
    with refused("batch.input_is_report"):
        run_file(REVIEW, output, output.with_name("again.xlsx"))


@pytest.mark.parametrize("name", TEMPLATES)
def test_no_input_of_any_option_is_ever_replaced(name, export, output):
    template, otherwise_spelt = load_template(name), output.parent / "x" / ".." / output.name
    (output.parent / "x").mkdir()
    output.write_text("mine")
    further = [Options(files={table: output}) for table in template.further_tables]
    runs = [(output, Options()), *((export, o) for o in (Options(previous=output), *further))]
    for file, options in runs:
        with refused("batch.output_is_input"):
            run_file(template, file, otherwise_spelt, options=options, overwrite=True)
    assert output.read_text() == "mine"


def test_no_file_in_a_folder_of_inputs_is_replaced(export, tmp_path):
    (prices := tmp_path / "prices").mkdir()
    (acme := prices / "acme.xlsx").write_text("mine")
    for file, files in ((export, {"prices": prices}), (prices, {"debt": export})):
        with refused("batch.output_is_input"):
            options = Options(files=files)
            run_file(load_template("spreads"), file, acme, options=options, overwrite=True)
    assert acme.read_text() == "mine"


def test_a_report_in_python_does_not_replace_last_years(export, output):
    before = rd.review(export).save(output).read_bytes()
    with refused("batch.output_is_input"):
        rd.review(export, previous=output).save(output, overwrite=True)
    assert output.read_bytes() == before


def test_a_file_that_appears_during_the_run_is_kept(output, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda file: output.write_text("theirs"))
    with refused("batch.exists"):
        save(b"ours", output)
    assert [path.read_text() for path in output.parent.iterdir()] == ["theirs"]


def test_runs_at_once_with_one_default_name_each_take_a_free_one(export, monkeypatch):
    """The second starts and ends while the first is at work."""
    monkeypatch.chdir(export.parent)
    outcomes = []

    def second_run(file):
        monkeypatch.setattr(os, "fsync", lambda file: None)
        outcomes.append(run_command("ratingdesk review export.csv"))

    monkeypatch.setattr(os, "fsync", second_run)
    outcomes.append(run_command("ratingdesk review export.csv"))
    names = ["export-review-report.xlsx", "export-review-report (2).xlsx"]
    assert [worked for worked, _ in outcomes] == [True, True]
    assert all(name in printed for name, (_, printed) in zip(names, outcomes, strict=True))
    assert {path.name for path in export.parent.iterdir()} == {"export.csv", *names}


def test_many_saves_at_once_lose_none(output):
    contents = [bytes([number]) for number in range(16)]
    with ThreadPoolExecutor(8) as pool:
        paths = list(pool.map(lambda data: save(data, output, renumber=True), contents))
    assert [path.read_bytes() for path in paths] == contents


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_full_disk_or_ctrl_c_leaves_the_folder_as_it_was(fault, raised, output, monkeypatch):
    def fail(file):
        raise fault

    output.write_text("last year's")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        save(b"this year's", output, overwrite=True)
    assert [path.read_text() for path in output.parent.iterdir()] == ["last year's"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("label", "value", "key"),
    [
        ("Format version", 99, "batch.newer_file"),
        ("Template", "spreads", "batch.other_template"),
        ("confidence", 95, "cells.percent_meant"),
    ],
)
def test_a_template_that_cannot_be_run_says_why(label, value, key, tmp_path, output):
    rows = []

    def edit(cells):
        cells[label].value = value
        rows.append(cells[label].row)

    path = edited_template(tmp_path, edit)
    with refused(key, naming=f"{rows[0]} (confidence)" if label == "confidence" else str(value)):
        run_file(REVIEW, path, output)


@pytest.mark.slow
def test_the_command_line_overrides_the_cells_of_a_template(tmp_path, output):
    path = edited_template(tmp_path, lambda cells: setattr(cells["review_year"], "value", 2013))
    assert "Tests of 2013" in run_file(REVIEW, path, output).report.notes[0]
    options = Options(settings={"review_year": "2014"})
    assert (
        "Tests of 2014"
        in run_file(REVIEW, path, output, options=options, overwrite=True).report.notes[0]
    )


def test_a_further_table_can_come_from_a_file_of_its_own(export, tmp_path, output):
    history = tmp_path / "history.csv"
    history.write_text("Key,Date,Rating\n1,2022-03-01,A\n1,2023-12-31,B\n")
    options = Options(files={"history": history}, columns={"history.id": "Key"})
    run_file(REVIEW, export, output, options=options)
    sheets = stored_cells(output)
    assert sheets["Matrix"][-1] == ["A", 1, 0, 1, 0]
    assert ["Input", "File", "history.csv"] in sheets["Run record"]


def test_an_empty_heading_switches_a_column_off(export, output):
    report = run_file(REVIEW, export, output, options=Options(columns={"segment": ""})).report
    assert "550 obligors" in report.notes[1] and "segments" not in report.notes[1]
    assert says(report.notes[1], "reviews.unused", headings="Segment")


def test_a_cover_sheet_is_no_rival_to_the_table(tmp_path, output):
    book = openpyxl.Workbook()
    for row in (["Date", "Remark"], ["2024-01-31", "Draft"]):
        book.active.append(row)
    counts = book.create_sheet("Counts")
    for row in (["Grade", "Obligors", "Defaults"], [1, 400, 2], [2, 100, 18]):
        counts.append(row)
    book.save(tmp_path / "export.xlsx")
    assert "500 obligors" in run_file(REVIEW, tmp_path / "export.xlsx", output).report.notes[1]


@pytest.mark.slow
@pytest.mark.parametrize("from_a_file", [False, True])
def test_the_1904_system_of_a_template_holds_for_its_own_dates_only(from_a_file, tmp_path, output):
    path = edited_template(tmp_path, lambda cells: None)
    book = openpyxl.load_workbook(path)
    book.epoch = CALENDAR_MAC_1904
    ((_, address),) = book.defined_names["history_end"].destinations
    book["Settings"][address.replace("$", "")] = date(2014, 12, 31)
    book.save(path)
    history = tmp_path / "history.csv"
    history.write_text("ID,Date,Rating\n1,40543,A\n1,42369,B\n")  # 2010-12-31 and 2015-12-31
    options = Options(files={"history": history} if from_a_file else {})
    run_file(REVIEW, path, output, options=options)
    assert "pooled over 2011–2014" in stored_cells(output)["Matrix"][1][0]


def test_a_guessed_code_page_is_stated(export, output):
    export.write_text(EXPORT.replace("=SUM(A1)", "제조업"), "cp949")
    notes = run_file(REVIEW, export, output).report.notes
    assert says(notes[-1], "batch.input_read_as", file="export.csv", encoding="cp949")


@pytest.mark.slow
def test_a_template_with_a_formula_that_was_never_calculated_says_so(tmp_path, output):
    path = edited_template(tmp_path, lambda cells: None)
    book = openpyxl.load_workbook(path)
    book["Data"]["E5"] = "=1+1"
    book.save(path)
    with refused("reading.no_saved_value", naming="E5"):
        run_file(REVIEW, path, output)

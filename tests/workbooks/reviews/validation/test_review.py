"""The annual review as a template with other data, and as a batch run on real files."""

import subprocess
import sys
from itertools import takewhile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import ratingdesk
from ratingdesk_udfs import call
from ratingdesk_workbooks.batch.runs import run_file, write_template
from ratingdesk_workbooks.batch.source import Options
from ratingdesk_workbooks.report.released import formats
from ratingdesk_workbooks.reviews import load_template
from support.data import real_data
from support.messages import says
from support.reviews import summary
from support.sound_book import PDS, sound_book
from support.workbooks import assert_shows_the_report, setting_cell, stored_cells

TEMPLATE = load_template("review")


def obligor_rows(obligors, years, segments=("Trade", "=SUM(A1)", "제조업")):
    """Simulated, with letter grades and the columns in an order of their own."""
    rng, size = np.random.default_rng(5), obligors * years
    ids = np.repeat(np.arange(obligors), years)
    risk = rng.normal(size=obligors)[ids] + 0.4 * rng.normal(size=size)
    grades = np.digitize(risk, [-1.5, -0.8, 0, 0.7, 1.4])
    pds = np.array([0.002, 0.005, 0.01, 0.03, 0.08, 0.2])[grades]
    columns = {
        "Rating": np.array(["AA", "A", "BBB", "BB", "B", "CCC"])[grades],
        "Obligor": np.char.add("F", ids.astype(str)),
        "Default flag": (rng.random(size) < pds).astype(int),
        "Sector": np.array(segments)[ids % len(segments)],
        "Year": 2024 - years + np.tile(np.arange(years), obligors),
        "Forecast PD": pds,
        "Score": risk.round(6),
        "Parent": np.where(ids % 4 == 3, np.char.add("F", (ids - 1).astype(str)), ""),
    }
    return pd.DataFrame(columns)


def pasted(frame, folder, **settings):
    """The template after a user has cleared Data and pasted this, leaving History as it was."""
    path = write_template(load_template("review"), folder / "filled.xlsx")
    book = openpyxl.load_workbook(path)
    book["Data"].delete_rows(1, 1000)
    for row, cells in enumerate([frame.columns, *frame.values.tolist()], start=1):
        for column, value in enumerate(cells, start=1):
            cell = book["Data"].cell(row, column, value if value != "" else None)
            cell.data_type = "s" if isinstance(cell.value, str) else cell.data_type
    for name, value in settings.items():
        setting_cell(book, name).value = value
    book.save(path)
    return path


def test_calc_and_both_batch_runs_agree_on_data_of_another_shape(calc, tmp_path):
    frame, settings = obligor_rows(900, 4), {"development_auroc": 0.9, "review_year": 2022}
    filled = pasted(frame, tmp_path, **settings)
    sheets = calc.recalculate(filled)
    assert not says(sheets["Summary"], "reviews.simulated")
    statuses = {row[0]: row[1] for row in sheets["Summary"]}
    first = [check.name for check in TEMPLATE.checks if check.key in formats("review")[0].checks]
    assert "Not tested" not in [statuses[name] for name in first]
    assert_shows_the_report(
        TEMPLATE, sheets, run_file(load_template("review"), filled, tmp_path / "a.xlsx").path
    )
    frame.to_csv(tmp_path / "rows.csv", index=False)
    options = Options(settings={name: str(value) for name, value in settings.items()})
    report = run_file(
        load_template("review"), tmp_path / "rows.csv", tmp_path / "b.xlsx", options=options
    )
    assert_shows_the_report(TEMPLATE, sheets, report.path)


def test_calc_reviews_snapshots_with_a_list_of_defaults_and_a_master_scale(calc, tmp_path):
    book = sound_book(0, 300, years=range(2021, 2025))
    filled = pasted(book[book.Grade != "D"].drop(columns="PD"), tmp_path)
    workbook, defaults = openpyxl.load_workbook(filled), book[book.Grade == "D"][["ID", "As of"]]
    for sheet, rows in (("Defaults", defaults.values), ("Master scale", enumerate(PDS, start=1))):
        for row, (key, value) in enumerate(rows, start=2):
            workbook[sheet].cell(row, 1, key), workbook[sheet].cell(row, 2, value)
    workbook.save(filled)
    sheets = calc.recalculate(filled)
    live = {row[0]: row[3] for row in sheets["Summary"] if isinstance(row[3], float)}
    assert live == pytest.approx({k: v for k, v in summary(book).Value.items() if v != ""})
    tables = {name: rows[1:] for name, rows in sheets.items()}  # a title may have a remark
    assert_shows_the_report(TEMPLATE, tables, run_file(TEMPLATE, filled, tmp_path / "r.xlsx").path)


@pytest.mark.real_data
def test_a_real_history_keeps_the_figures_of_the_first_release():
    values = ratingdesk.review(real_data("rating_data_raw.csv")).findings.set_index("Test").Value
    released = {"Discrimination: AUROC": 0.887368, "Discrimination: K-S": 0.616027}
    assert values[[*released]].to_dict() == pytest.approx(released, abs=1e-6)
    assert values["Migration"] == pytest.approx(1 / 1200)


def test_calc_says_when_a_table_is_cut_and_passes_over_the_leftover_example(calc, tmp_path):
    frame = obligor_rows(300, 8, [f"Branch {n}" for n in range(30)]).drop(columns="Obligor")
    sheets = calc.recalculate(pasted(frame, tmp_path))
    assert says(sheets["Discrimination"][1][0], "render.cut_rows", height=200, rows=279)
    assert says(sheets["Summary"], "reviews.leftover_example", table="History")
    assert says(sheets["Matrix"][1][0], "annual_review.moves.lacking")


def test_calc_shows_the_reason_for_a_bad_cell_on_the_summary(calc, tmp_path):
    frame = obligor_rows(10, 2)
    frame.loc[5, "Forecast PD"] = 5
    sheets = calc.recalculate(pasted(frame, tmp_path))
    place = 'Data, column "Forecast PD", row 7'
    assert says(
        sheets["Summary"][2][0], "cells.must_be.number.at_least.at_most", place=place, cell=5
    )


@pytest.mark.parametrize(
    ("name", "columns", "scope"),
    [
        (
            "taiwan_credit_card.csv",
            {"score": "X6", "default": "Y"},
            {"obligor": 30_000, "default": 6_636},
        ),
        ("polish_5year.csv", {"score": "Attr1"}, {"obligor": 5_907, "default": 409}),
        ("altman_66.txt", {"score": "B", "default": "6"}, {"obligor": 66, "default": 33}),
        (
            "sp_defaults_1981_2000.csv",
            {},
            {"obligor_year": 40_731, "default": 675, "grade": 5},
        ),
    ],
)
@pytest.mark.real_data
def test_real_files_with_outcomes_go_through_as_they_are(name, columns, scope, tmp_path):
    report = run_file(
        load_template("review"),
        real_data(name),
        tmp_path / "r.xlsx",
        options=Options(columns=columns),
    )
    said = report.report.notes[1].blanks["parts"][0]
    assert all(says(said, f"nouns.{noun}", count=count) for noun, count in scope.items())
    assert columns or says(said, "annual_review.scope", span="1981–2000")


@pytest.mark.parametrize(
    ("name", "roles", "agency"),
    [
        ("rating_data_raw.csv", ["CustomerId", "Date", "Rating"], None),
        ("corporate_ratings_7805.csv", ["Corporation", "Rating Date", "Rating"], "Egan-Jones"),
    ],
)
@pytest.mark.real_data
def test_real_histories_give_the_matrix_of_the_worksheet_function(name, roles, agency, tmp_path):
    frame = pd.read_csv(real_data(name), dtype=str)
    rows = stored_cells(run_file(TEMPLATE, real_data(name), tmp_path / "r.xlsx").path)["Matrix"]
    top = next(at for at, row in enumerate(rows) if row[0] == "From")
    header, rows = rows[top], rows[top + 1 :]
    if agency:
        frame = frame[frame["Rating Agency"].str.startswith(agency)]
        rows = rows[[str(row[0]).startswith(agency) for row in rows].index(True) + 1 :]
    matrix = call("TRANSITION_MATRIX", *(list(frame[role]) for role in roles))
    expected = {row[0]: dict(zip(matrix[0][1:-1], row[1:-1], strict=True)) for row in matrix[1:]}
    own = list(takewhile(lambda row: isinstance(row[1], float), rows))
    assert len(own) >= 7
    for row in own:
        found = dict(zip(header, row, strict=True))
        assert {to: found[to] for to in expected[row[0]]} == pytest.approx(expected[row[0]])


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory as Linux reports it")
def test_a_million_obligor_rows_take_under_a_gigabyte(tmp_path):
    obligor_rows(200_000, 5).to_csv(tmp_path / "rows.csv", index=False)
    script = (
        "from pathlib import Path; from ratingdesk_workbooks.reviews import load_template;"
        "from ratingdesk_workbooks.batch.runs import run_file;"
        "print(run_file(load_template('review'), Path('rows.csv'), Path('report.xlsx')).report.notes[1].split()[1]);"
        "print(Path('/proc/self/status').read_text().split('VmHWM:')[1].split()[0])"
    )
    rows, kilobytes = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path).split()
    assert rows == b"1,000,000"
    assert int(kilobytes) < 950_000

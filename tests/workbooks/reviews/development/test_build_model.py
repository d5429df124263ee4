"""Model development as a template with other data, and as a batch run on real files."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import Host, host, say, using
from ratingdesk_udfs import call
from ratingdesk_udfs.remedies import use_column
from ratingdesk_workbooks.batch.runs import run_file, write_template
from ratingdesk_workbooks.batch.source import Options
from ratingdesk_workbooks.render.live.template import template_bytes
from ratingdesk_workbooks.reviews import load_template
from support.data import real_data
from support.messages import says
from support.reports import finding
from support.workbooks import assert_shows_the_report, setting_cell, stored_cells

TEMPLATE = load_template("build-model")
SCOPE = "development.scope.firms.defaults"


def wide_firms(size, seed=2, ratios=114):
    """Simulated, with the flag first, gaps, and a firm whose name looks like a formula."""
    rng = np.random.default_rng(seed)
    risk = rng.normal(size=size)
    values = (
        risk[:, None] * np.linspace(-0.4, 0.4, ratios) + rng.normal(size=(size, ratios))
    ).round(3)
    frame = pd.DataFrame(values).add_prefix("비율 ").astype(object)
    frame = frame.mask(rng.random(frame.shape) < 0.02, "?")
    frame.insert(0, "부도여부", np.where(risk + rng.normal(size=size) > 1, "Y", "N"))
    frame["기업명"] = ["=SUM(A1)", *(f"기업 {seed}-{number}" for number in range(1, size))]
    return frame


def grid(frame):
    return [list(frame.columns), *frame.values.tolist()]


def pasted(folder, tables, **settings):
    """The template after a user has cleared these sheets and pasted tables into them."""
    path = write_template(TEMPLATE, folder / "filled.xlsx")
    book = openpyxl.load_workbook(path)
    for name, rows in tables.items():
        book[name].delete_rows(1, 3000)
        for row, cells in enumerate(rows, start=1):
            for column, value in enumerate(cells, start=1):
                cell = book[name].cell(row, column, value)
                cell.data_type = "s" if isinstance(value, str) else cell.data_type
    for name, value in settings.items():
        setting_cell(book, name).value = value
    book.save(path)
    return path


def table_on(sheet, first_heading):
    top = [row[0] for row in sheet].index(first_heading)
    return pd.DataFrame([row for row in sheet[top + 1 :] if row[0] != ""], columns=sheet[top])


def test_calc_and_both_batch_runs_agree_on_114_ratios(calc, tmp_path):
    frames = {"Data": wide_firms(400), "New firms": wide_firms(12, 7).iloc[:, :0:-1]}
    frames["Signs"] = pd.DataFrame({"Ratio": ["비율 0", "비율 113"], "Riskier": "high"})
    settings = {"grades": 7, "seed": 5, "screening": 1, "genetic": "no", "population_rate": 0.03}
    settings["method"] = "scorecard"
    filled = pasted(tmp_path, {name: grid(frame) for name, frame in frames.items()}, **settings)
    sheets = calc.recalculate(filled)
    for rows in sheets.values():  # beside its title, a long table says that it prints only in part
        rows[0][1:] = ["" if says(cell, "render.cut_on_paper") else cell for cell in rows[0][1:]]
    for key in ("reviews.simulated", "render.cut_rows", "render.cut_columns", "render.cut_both"):
        assert not says(str(sheets), key)
    report = run_file(TEMPLATE, filled, tmp_path / "a.xlsx")
    assert says(report.report.notes[1], SCOPE, firms=400, ratios=114)
    assert_shows_the_report(TEMPLATE, sheets, report.path)
    files = {each.argument: tmp_path / f"{each.argument}.csv" for each in TEMPLATE.inputs[:3]}
    for each in TEMPLATE.inputs[:3]:
        frames[each.sheet].to_csv(files[each.argument], index=False)
    data, typed = files.pop("data"), {name: str(value) for name, value in settings.items()}
    options = Options(settings=typed, files=files)
    report = run_file(TEMPLATE, data, tmp_path / "b.xlsx", options=options)
    assert_shows_the_report(TEMPLATE, sheets, report.path)
    rated = table_on(stored_cells(report.path)["Ratings"], "Row")
    assert rated.Firm[0] == "=SUM(A1)"
    for model in (sheets["Model"], stored_cells(report.path)["Model"]):
        scored = call("MODEL_SCORE", model, grid(frames["New firms"]))
        # A saved workbook keeps 16 digits of a PD.
        assert list(np.ravel(scored)) == pytest.approx(list(rated.PD), rel=1e-14, abs=0)


@pytest.mark.slow
def test_the_leftover_example_is_never_taken_for_the_users_data(tmp_path):
    firms = grid(wide_firms(200, ratios=6))
    (tmp_path / "a.xlsx").write_bytes(template_bytes(TEMPLATE, {"data": firms}))
    report = run_file(TEMPLATE, tmp_path / "a.xlsx", tmp_path / "r.xlsx")
    new, screening = (finding(report, key) for key in ("new_firms", "screening"))
    assert says(new.sentence, "reviews.leftover_example", table="New firms")
    assert screening.status == "Watch" and says(
        screening.sentence, "development.screening.unmatched"
    )
    (data,) = (each for each in TEMPLATE.inputs if each.argument == "data")
    rows = [[column.heading for column in data.columns], *data.example()]
    rows[1][0] = "My firm"
    assert says(call("MODEL_REVIEW", "summary", rows), "development.example_remains", row=2001)


@pytest.mark.slow
def test_the_report_records_the_seed_and_every_row_left_out(tmp_path):
    firms, new = wide_firms(200, ratios=6), wide_firms(4, 7, 6)
    firms.loc[[4, 5, 9], "부도여부"] = ""
    new.iloc[2, 1:-1] = "unknown"
    firms.to_csv(tmp_path / "firms.csv", index=False, encoding="cp949")
    new.to_csv(tmp_path / "new.csv", index=False)
    options = Options(settings={"seed": "77"}, files={"new_firms": tmp_path / "new.csv"})
    report = run_file(TEMPLATE, tmp_path / "firms.csv", tmp_path / "r.xlsx", options=options)
    sheets = stored_cells(report.path)
    assert ["seed", 77] in [row[:2] for row in sheets["Run record"]]
    left_out = table_on(sheets["Rows left out"], "Table").values.tolist()
    assert left_out[0] == ["firms.csv", say("development.no_flag"), 3, "6–7, 11"]
    assert left_out[1][2:] == [1, "4"]
    assert says(left_out[1][1], "grading_functions.ratio_not_a_number", cell='"unknown"')


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("name", "flag", "scope", "auroc"),
    [
        ("polish_5year.csv", None, {"firms": 5_910, "ratios": 64, "defaults": 410}, 0.94),
        ("altman_66.txt", "F", {"firms": 66, "ratios": 5, "defaults": 33}, 0.95),
        ("taiwan_credit_card.csv", "Y", {"firms": 30_000, "ratios": 23, "defaults": 6_636}, 0.75),
        (
            "corporate_ratings_7805.csv",
            "Binary Rating",
            {"rows": 7_805, "firms": 678, "ratios": 17},
            0.75,
        ),
    ],
)
def test_real_files_go_through_as_they_are(name, flag, scope, auroc, tmp_path):
    file, output = real_data(name), tmp_path / "report.xlsx"
    if flag in ("F", "Y"):  # a file with ratings gives a shadow rating instead
        with pytest.raises(InputError) as refused, using(host, Host.TERMINAL):
            run_file(TEMPLATE, file, output)
        key, heading = ("by_letter", "A") if flag == "F" else ("column", "HEADING")
        assert says(refused.value, f"reading.or_name_{key}", remedy=use_column("default", heading))
    options = Options(columns={"default": flag} if flag else {})
    notes = run_file(TEMPLATE, file, output, options=options).report.notes
    assert says(notes[1], "development.scope.rows.defaults" if "rows" in scope else SCOPE, **scope)
    summary = table_on(stored_cells(output)["Summary"], "Test").set_index("Test")
    assert summary.Value["Power"] > auroc


@pytest.mark.real_data
def test_the_map_gives_the_figures_of_the_first_release_on_the_polish_firms(tmp_path):
    file, options = real_data("polish_5year.csv"), Options(settings={"method": "map"})
    report = run_file(TEMPLATE, file, tmp_path / "report.xlsx", options=options)
    values = table_on(stored_cells(report.path)["Summary"], "Test").set_index("Test").Value
    powers = values[["Power: logit", "Power: network", "Power: integrated model"]]
    assert list(powers) == pytest.approx([0.906818182, 0.934035477, 0.929007761])


@pytest.mark.real_data
def test_agency_ratings_give_a_shadow_rating_that_is_tested_on_unseen_firms(tmp_path):
    report = run_file(TEMPLATE, real_data("corporate_ratings_7805.csv"), tmp_path / "report.xlsx")
    summary = table_on(stored_cells(report.path)["Summary"], "Test").set_index("Test")
    assert summary.Value["Shadow rating"] > 0.4
    assert summary.Value["Independence of the test"] == 0

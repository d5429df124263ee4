import pandas as pd
import pytest

import ratingdesk as rd
from ratingdesk._reviews import OPTIONS
from ratingdesk_workbooks.batch.runs import run_file
from ratingdesk_workbooks.batch.source import Options
from ratingdesk_workbooks.reviews import TEMPLATES, load_template
from support.messages import refused
from support.tutorials import follow
from support.workbooks import stored_cells

COUNTS = pd.DataFrame(
    {
        "Year": 2024,
        "Grade": ["A", "BBB", "BB"],
        "Obligors": [1000, 800, 400],
        "Defaults": [2, 12, 30],
        "PD": [0.003, 0.015, 0.06],
    }
)
HISTORY = pd.DataFrame(
    {
        "ID": list("aabbcc"),
        "Date": pd.to_datetime(["2023-12-31", "2024-12-31"] * 3),
        "Grade": ["A", "A", "A", "BBB", "BB", "D"],
    }
)


@pytest.fixture(scope="module")
def report():
    return rd.review(COUNTS, development_auroc=0.84, history=HISTORY)


def test_the_findings_and_tables_are_data_frames(report):
    assert list(report.findings.columns) == ["Test", "Status", "Measure", "Value", "Finding", "Key"]
    assert rd.auroc(COUNTS.PD, COUNTS.Defaults, COUNTS.Obligors) in list(report.findings.Value)
    assert report.settings["development_auroc"] == 0.84
    assert 0.5 in report.tables["Matrix"].to_numpy()


def test_a_notebook_and_a_console_show_the_findings(report):
    assert all(
        test in report._repr_html_() for test in report.findings.Test.str.replace("&", "&amp;")
    )
    assert report.notes[0] in repr(report)


@pytest.mark.slow
def test_it_saves_the_report_of_the_command(tmp_path):
    COUNTS.to_csv(file := tmp_path / "counts.csv", index=False)
    ours = stored_cells(rd.review(file, auroc_watch=0.9).save(tmp_path / "python.xlsx"))
    options = Options(settings={"auroc_watch": "0.9"})
    run = run_file(load_template("review"), file, tmp_path / "command.xlsx", options=options)
    theirs = stored_cells(run.path)
    assert ours.keys() == theirs.keys()
    assert all(ours[sheet] == theirs[sheet] for sheet in ours.keys() - {"Run record"})
    with refused("batch.exists"):
        rd.review(file).save(run.path)


def test_an_index_counts_as_columns(report):
    indexed = rd.review(
        COUNTS.set_index(["Year", "Grade"]), development_auroc=0.84, history=HISTORY
    )
    pd.testing.assert_frame_equal(indexed.findings, report.findings)


@pytest.mark.parametrize(
    ("data", "keywords", "key"),
    [
        (COUNTS, {"developement_auroc": 0.8}, "batch.no_such_setting"),
        (COUNTS, {"confidence": 95}, "cells.percent_meant"),
        ([1, 2], {}, "commands.no_frame"),
        (COUNTS.head(0), {}, "reading.no_rows"),
    ],
)
def test_a_failure_raises(data, keywords, key):
    with refused(key):
        rd.review(data, **keywords)


@pytest.mark.parametrize("name", TEMPLATES)
def test_every_setting_is_a_keyword_of_its_own(name):
    template, function = load_template(name), getattr(rd, name.replace("-", "_"))
    settings = {each.name for each in template.policy.settings}
    assert not settings & {*OPTIONS, "data"} and not OPTIONS.keys() & set(template.further_tables)
    assert all(f"    {setting}: " in function.__doc__ for setting in settings)


def test_the_manual_page_runs(tmp_path):
    follow("python.md", tmp_path)
    assert (tmp_path / "review.xlsx").exists()

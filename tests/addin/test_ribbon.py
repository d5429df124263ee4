"""Each button of the ribbon, from its XML through the VBA to the Python that does the work."""

import re
import threading
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import openpyxl
import pytest

from ratingdesk_addin.archives import unzipped
from ratingdesk_addin.excel import actions
from ratingdesk_addin.excel.actions import perform
from ratingdesk_addin.excel.modules import vba_modules
from ratingdesk_addin.excel.python_home import PythonHome
from ratingdesk_addin.excel.ribbon import ribbon_xml
from ratingdesk_udfs.registry import worksheet_functions
from ratingdesk_workbooks.batch.runs import write_template
from ratingdesk_workbooks.reviews import TEMPLATES, load_template
from ratingdesk_workbooks.tour import FILE_NAME
from support.messages import says

BUTTONS = [each.attrib for each in ElementTree.fromstring(ribbon_xml()).findall(".//{*}button")]


def press(excel, tag):
    assert tag in [button["tag"] for button in BUTTONS]
    excel.run(f'PressButton "{tag}"')


def test_every_button_has_a_callback_and_a_test_here():
    ribbon = vba_modules(PythonHome.current())["RdRibbon"]
    assert {button["onAction"] for button in BUTTONS} == {"RdRibbon.RdButtonPressed"}
    assert "Sub RdButtonPressed(control As IRibbonControl)\n    PressButton control.Tag" in ribbon
    assert len({button["id"] for button in BUTTONS}) == len(BUTTONS)
    assert {button["tag"] for button in BUTTONS} == {
        *(f"{verb}:{name}" for verb in ("new", "run") for name in TEMPLATES),
        *("new:tour", "values", "explain", "repair", "help", "diagnose"),
    }


@pytest.mark.slow
@pytest.mark.parametrize("template", TEMPLATES)
def test_new_from_template_and_then_its_run(excel, tmp_path, template):
    excel.chosen_path = excel.file_on_screen = tmp_path / "검증 2026.xlsx"
    press(excel, f"new:{template}")
    press(excel, f"run:{template}")
    assert excel.seen("Tell") == []
    created, report = map(Path, excel.seen("Open"))
    assert created == excel.chosen_path
    assert report.parent == excel.home  # the interpreter's workbook has never been saved
    assert openpyxl.load_workbook(report).sheetnames[0] == "Summary"
    assert excel.seen("Status")[0].startswith("ratingdesk: ")
    assert excel.seen("Status")[-1] is False


@pytest.mark.slow
def test_the_tour_is_saved_and_opened(excel, tmp_path):
    excel.chosen_path = tmp_path / "둘러보기.xlsx"
    press(excel, "new:tour")
    assert (excel.seen("Choose"), excel.seen("Open")) == ([FILE_NAME], [str(excel.chosen_path)])
    assert len(openpyxl.load_workbook(excel.chosen_path).sheetnames) > 1


@pytest.mark.slow
def test_cancelling_the_dialog_does_nothing(excel):
    press(excel, "new:review")
    assert [event for event, _ in excel.events if event != "Connect"] == ["Choose"]


@pytest.mark.slow
@pytest.mark.parametrize("agrees", [False, True])
def test_a_file_is_replaced_only_if_the_user_agrees(excel, tmp_path, agrees):
    excel.chosen_path, excel.agrees = tmp_path / "검증.xlsx", agrees
    excel.chosen_path.write_text("mine")
    press(excel, "new:review")
    assert excel.seen("Ask") == [f"Replace {excel.chosen_path}?"]
    assert (excel.chosen_path.read_bytes() != b"mine") is agrees


def test_a_place_in_the_cloud_is_refused_with_the_remedy(excel):
    excel.chosen_path = "https://example.invalid/Documents/review.xlsx"
    press(excel, "new:review")
    assert says(excel.seen("Tell")[0], "commands.web_address")


def test_a_second_run_is_refused_while_the_first_goes_on(monkeypatch, tmp_path):
    finish = threading.Event()

    def slow_run(template, copy, output, **options):
        finish.wait(60)
        return SimpleNamespace(path=output)

    monkeypatch.setattr(actions, "run_file", slow_run)
    request = ("start_run", "review", str(tmp_path / "copy.xlsx"), str(tmp_path / "book.xlsx"))
    assert perform(*request)[0] == "running"
    assert perform(*request) == ("failed", "Another run is under way. Wait for its report.")
    finish.set()
    while (answer := perform("follow_run"))[0] == "running":
        pass
    assert (answer[0], Path(answer[1]).parent) == ("done", tmp_path)


def test_a_failed_run_gives_one_plain_message(excel, tmp_path):
    excel.file_on_screen = tmp_path / "notes.xlsx"
    book = openpyxl.Workbook()
    for row in (["Topic", "Owner"], ["Lunch", "Front office"]):
        book.active.append(row)
    book.save(excel.file_on_screen)
    press(excel, "run:review")
    (message,) = excel.seen("Tell")
    assert "Topic" in message
    assert "Traceback" not in message
    assert excel.seen("Open") == []


@pytest.mark.slow
def test_a_values_only_copy_keeps_every_value_and_chart_and_no_formula(excel, tmp_path):
    live = excel.file_on_screen = write_template(load_template("review"), tmp_path / "live.xlsx")
    copy = excel.chosen_path = tmp_path / "copy.xlsx"
    press(excel, "values")
    assert excel.seen("Choose")[0].endswith("-values.xlsx")
    assert excel.seen("Tell") == [f"Saved {copy}. It opens without the add-in."]
    stored, found = openpyxl.load_workbook(live, data_only=True), openpyxl.load_workbook(copy)
    for sheet in stored:
        for before, after in zip(sheet.values, found[sheet.title].values, strict=True):
            assert [cell or None for cell in before] == [cell or None for cell in after]
    charts = [{name for name in unzipped(path) if "charts/" in name} for path in (live, copy)]
    assert charts[0] == charts[1] != set()


@pytest.mark.slow
def test_a_values_only_copy_never_replaces_the_open_workbook(tmp_path):
    live = str(write_template(load_template("review"), tmp_path / "live.xlsx"))
    assert perform("save_values_copy", live, live, live)[0] == "failed"
    assert Path(live).exists()


def test_explain_error(excel):
    excel.enter("A1", "=CALIB_Z(0.01, 5)")
    excel.run('Range("A1").Select')
    press(excel, "explain")
    assert says(excel.seen("Tell")[0], "cells.percent_meant")


def test_explain_error_brings_a_stale_cell_up_to_date(excel):
    excel.enter("A1", "=KS_TO_MD(0.4)")
    excel.run('Range("A1").Value2 = CVErr(2015)\nRange("A1").Select')
    press(excel, "explain")
    assert "the error is gone" in excel.seen("Tell")[0]


def test_repair(excel):
    press(excel, "repair")
    assert excel.seen("Tell") == ["ratingdesk formulas entered again: 0."]


@pytest.mark.slow
def test_function_help_is_one_page_whose_links_all_lead_somewhere(excel):
    press(excel, "help")
    (page,) = excel.home.rglob("functions.html")
    assert excel.seen("Page") == [str(page)]
    html = page.read_text(encoding="utf-8")
    anchors = set(re.findall(r'id="(\w+)"', html))
    assert anchors == {name.lower() for name in worksheet_functions()}
    assert set(re.findall(r'href="#?([^"#]+)"', html)) <= anchors


def test_diagnose_needs_no_working_server(excel):
    excel.cannot_start = True
    press(excel, "diagnose")
    assert excel.seen("Start")[0].endswith("-m ratingdesk_addin doctor")

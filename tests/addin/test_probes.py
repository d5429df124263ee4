"""`doctor`'s questions to Excel. There is no Excel here: Calc and small scripts answer them."""

import json
import subprocess
import sys

import pytest

from ratingdesk_addin import doctor
from ratingdesk_addin.excel import probes
from support.messages import says


class CalcInPlaceOfExcel:
    def __init__(self, calc):
        self._calc = calc

    def open(self, workbook):
        self._sheets = self._calc.recalculate(workbook)

    def recalculate(self):
        pass

    def cells(self, *names):
        return self._sheets


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["Large ranges", "Long arrays", "Errors", "Dates from 1904", "Calc's workbooks", "Template"],
)
def test_a_probe_passes_in_a_spreadsheet_that_works(calc, tmp_path, name):
    assert probes.PROBES[name](CalcInPlaceOfExcel(calc), tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("check", ["=KS_TO_MD(0.4)=1", "=KS_TO_MD(-1)>0"])
def test_a_probe_fails_on_a_wrong_value_and_on_an_error(calc, tmp_path, check):
    with pytest.raises(probes.ProbeFailure, match="KS_TO_MD"):
        probes.Formulas("", [check])(CalcInPlaceOfExcel(calc), tmp_path)


def printing(*steps, then=""):
    lines = "\n".join(map(json.dumps, steps))
    return [sys.executable, "-c", f"print({lines!r}, flush=True); {then}"]


def test_every_outcome_is_reported_and_a_broken_add_in_ends_the_probing(monkeypatch):
    class Excel:
        process_id = None

        def quit(self):
            pass

    def fail(excel, folder):
        raise probes.ProbeFailure("wrong")

    listed = {"Spills": fail, "Speed": lambda *_: "quick", "VBA": fail, "Ribbon": fail}
    monkeypatch.setattr(probes, "PROBES", listed)
    found = doctor.probe_excel(printing(*probes.steps(Excel)))
    assert [(link, state, bool(remedy)) for link, state, remedy in found] == [
        ("Spills", "wrong", True),
        ("Speed", "quick", False),
        ("VBA", "wrong", True),
    ]


@pytest.mark.slow
def test_an_excel_that_stops_answering_is_ended_and_the_probe_named(monkeypatch):
    wait = "import time; time.sleep(120)"
    excel = subprocess.Popen([sys.executable, "-c", wait])
    monkeypatch.setattr(doctor, "SECONDS_PER_CHECK", 5)
    command = printing({"process": excel.pid}, {"probe": "Ribbon"}, then=wait)
    ((link, state, remedy),) = doctor.probe_excel(command)
    assert (link, bool(remedy)) == ("Ribbon", True)
    assert says(state, "setup.doctor.dialog_waiting")
    assert excel.wait(30) != 0


def test_an_excel_that_does_not_start_is_a_failure():
    (finding,) = doctor.probe_excel([sys.executable, "-c", "raise OSError('Class not registered')"])
    assert "Class not registered" in finding.state
    assert finding.remedy

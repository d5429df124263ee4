"""The commands on Windows Python, from a folder with Korean letters, under the code page in force."""

import json
import locale
import os
import sys

import pytest

from ratingdesk_addin.excel.python_home import PythonHome
from ratingdesk_workbooks.reviews import TEMPLATES
from support.calc import private_environment
from support.commands import output_of, ratingdesk
from support.excel import Excel
from support.messages import says

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")]


def test_the_code_page_is_the_one_that_this_run_asked_for():
    if "RATINGDESK_CODE_PAGE" not in os.environ:
        pytest.skip("only a run under Wine chooses its code page")
    assert locale.getencoding() == f"cp{os.environ['RATINGDESK_CODE_PAGE']}"


def test_demo_writes_its_reports(korean_python, tmp_path):
    (folder := tmp_path / "검증 보고서").mkdir()
    done = ratingdesk("demo", python=korean_python, cwd=folder)
    assert done.returncode == 0, done.stderr
    assert len(list(folder.glob("*.xlsx"))) >= len(TEMPLATES)


def test_install_then_doctor_then_uninstall(excel_is_listed, korean_python, tmp_path):
    home = tmp_path / "사용자 폴더"
    options = {"python": korean_python, "env": private_environment(home)}
    installed = ratingdesk("install", **options)
    assert installed.returncode == 0, installed.stdout + installed.stderr
    (add_in,) = home.rglob("XLSTART/*")

    checked = ratingdesk("doctor", **options)
    report = (home / "ratingdesk-doctor.txt").read_text(encoding="utf-8")
    for link in ("Engine: ", "Excel add-in", "COM server: ", "Trust Center"):
        assert f"ok    {link}" in report, checked.stdout + checked.stderr
    assert "신용 평가 팀" in report
    assert ("ok    Excel: " if excel_is_listed == "really" else "FAIL  Excel: ") in report

    assert says(ratingdesk("uninstall", **options).stdout, "setup.excel_removed")
    assert not add_in.exists()


def test_the_vba_starts_that_python_through_the_dll(korean_python, tmp_path):
    code = "import json, ratingdesk_addin.excel.python_home as p; print(json.dumps(vars(p.PythonHome.current())))"
    excel = Excel(tmp_path, PythonHome(**json.loads(output_of([korean_python, "-c", code]).stdout)))
    excel.reset()
    try:
        excel.fill([["우량", "우량"], ["우량", "보통"], ["보통", "보통"]])
        matrix = excel.formula('=TRANSITION_PAIRS(A1:A3, B1:B3, , , Array("우량", "보통"))')
    finally:
        excel.close()
    assert matrix[1][:3] == ["우량", 0.5, 0.5]
    assert excel.dll.startswith(str(korean_python.parents[1]))


def test_a_missing_dll_is_named_in_the_explanation(tmp_path):
    excel = Excel(tmp_path, PythonHome(sys.executable, str(tmp_path), "0.0.0"))
    excel.reset()
    excel.enter("A1", "=KS_TO_MD(0.4)")
    assert "xlwings64-0.0.0.dll is missing or blocked" in excel.formula("=EXPLAIN_ERROR(A1)")[0][0]

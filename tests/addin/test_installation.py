"""`install`, `doctor` and `uninstall`, run as a user runs them."""

import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from ratingdesk_addin import doctor, installation, self_test
from ratingdesk_addin.commands import setup
from ratingdesk_addin.excel import trust_center
from ratingdesk_addin.excel.python_home import PythonHome
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import key_of, say
from ratingdesk_workbooks.files import read_book
from support.calc import Calc, private_environment
from support.commands import ratingdesk
from support.data import ROOT
from support.messages import says

PACKAGES = ["engine", "udfs", "workbooks", "addin"]


def converted(folder, environment):
    """What a LibreOffice started in this environment makes of book.xlsx, and what it prints."""
    (folder / "book.csv").unlink(missing_ok=True)
    convert = ["soffice", "--headless", "--convert-to", "csv", "book.xlsx"]
    said = subprocess.run(convert, cwd=folder, env=environment, capture_output=True, timeout=300)
    return (folder / "book.csv").read_text().strip(), said.stderr.decode()


@pytest.mark.slow
@pytest.mark.skipif(
    sys.platform != "linux", reason="only on Linux can the installation be kept private"
)
def test_install_then_calculate_then_uninstall(libreoffice, korean_python, tmp_path):
    folder = tmp_path / "사용자 폴더"
    options = {"python": korean_python, "env": private_environment(folder)}
    options["env"]["PATH"] = f"{korean_python.parent}:{options['env']['PATH']}"  # as if activated
    missing = f"Calc extension: {say('setup.doctor.not_installed')}"
    assert missing in ratingdesk("doctor", **options).stdout

    installed = ratingdesk("install", **options)
    assert installed.returncode == 0, installed.stdout + installed.stderr
    checked = ratingdesk("doctor", **options)
    assert checked.returncode == 0, checked.stdout + checked.stderr
    assert "ok    Calc: " in checked.stdout
    assert says(ratingdesk("doctor", env=options["env"]).stdout, "setup.doctor.outdated")

    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet().write_formula("A1", "=KS_STAT({1,2,3},{0,1,1})")
    office = Calc(folder, install=False)
    try:
        assert office.recalculate(tmp_path / "book.xlsx") == {"Sheet1": [[1]]}
    finally:
        office.close()

    def with_first_on_path(programs):
        return {**options["env"], "PATH": f"{programs}:{options['env']['PATH']}"}

    # Files open whichever Python is first, and only someone else's environment costs the functions.
    venv.create(tmp_path / "other")
    for programs in (korean_python.parent, Path(sys.base_prefix, "bin"), tmp_path / "other/bin"):
        value, said = converted(tmp_path, with_first_on_path(programs))
        may_be_off = "other" in programs.parts or says(installed.stdout, "setup.start_elsewhere")
        assert value == "1" or (may_be_off and says(said, "setup.start_elsewhere")), programs

    assert says(ratingdesk("uninstall", **options).stdout, "setup.calc_removed")
    assert not list(tmp_path.rglob("ratingdesk-calc.pth"))
    assert ratingdesk("uninstall", **options).stdout == say("setup.was_not_installed") + "\n"


@pytest.mark.slow
def test_the_wheel_holds_every_file_and_builds_the_add_ins_by_itself(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    for package in PACKAGES:
        for path in (ROOT / package / f"ratingdesk_{package}").rglob("*.*"):
            shipped = tmp_path / "site" / path.relative_to(ROOT / package)
            assert shipped.exists() or "__pycache__" in path.parts, path

    result = ratingdesk("install", "--to", tmp_path / "out", cwd=tmp_path / "site")
    assert result.returncode == 0, result.stderr
    assert {path.suffix for path in (tmp_path / "out").iterdir()} == {
        ".xlam",
        ".oxt",
        ".bas",
        ".xml",
    }


@pytest.fixture
def only_excel(monkeypatch, tmp_path):
    monkeypatch.setenv("APPDATA", str(tmp_path))
    monkeypatch.setattr(installation, "has_excel", lambda: True)
    monkeypatch.setattr(installation, "has_calc", lambda: False)
    monkeypatch.setattr(installation, "data_folder", lambda: tmp_path)
    home = PythonHome(sys.executable, str(tmp_path), "0.37.8")
    monkeypatch.setattr(PythonHome, "current", lambda: home)


def test_for_excel_the_add_in_goes_into_xlstart_and_out_again(only_excel, tmp_path):
    start = tmp_path / "Microsoft" / "Excel" / "XLSTART"
    list(installation.register())
    assert [path.name for path in start.iterdir()] == ["ratingdesk.xlam"]
    list(installation.unregister())
    assert list(start.iterdir()) == []


@pytest.mark.slow
def test_doctor_stops_at_the_first_broken_link_to_excel(only_excel):
    assert list(doctor.findings())[-1][:2] == ("Excel add-in", say("setup.doctor.not_installed"))
    list(installation.register())
    last = list(doctor.findings())[-1]
    assert last.link == "xlwings DLL"
    assert says(last.remedy, "setup.remedy.allow_dll")


def test_a_store_python_whose_files_excel_cannot_see_is_refused(only_excel, monkeypatch, tmp_path):
    monkeypatch.setenv("APPDATA", str(tmp_path / "Packages" / "Python" / "LocalCache" / "Roaming"))
    with pytest.raises(InputError) as refused:
        list(installation.register())
    assert says(refused.value, "setup.store_python")
    assert not installation.installed_xlam().exists()


@pytest.mark.parametrize(
    ("policy", "own", "keys"),
    [
        (None, None, []),
        (None, 1, ["setup.doctor.on"]),
        (1, 0, ["setup.doctor.on_by_policy"]),
        (0, 1, []),
    ],
)
def test_a_policy_outranks_the_users_trust_setting(monkeypatch, policy, own, keys):
    def setting(key, name):
        return (policy if "Policies" in key else own) if name == "RequireAddinSig" else None

    monkeypatch.setattr(trust_center, "_user_setting", setting)
    assert list(map(key_of, trust_center.blocking_settings())) == keys


@pytest.mark.slow
def test_a_self_test_that_was_never_calculated_does_not_pass(tmp_path):
    def as_stored(path):
        return {name: sheet.grid() for name, sheet in read_book(path).sheets.items()}

    finding = doctor._in_cells("Excel", as_stored, "remedy")
    count = len(self_test.examples())
    assert says(finding.state, "setup.functions_differ", wrong=count, functions=count)


def test_without_a_spreadsheet_install_says_what_to_do(monkeypatch):
    monkeypatch.setattr(installation, "has_excel", lambda: False)
    monkeypatch.setattr(installation, "has_calc", lambda: False)
    with pytest.raises(InputError) as refused:
        list(installation.register())
    assert says(refused.value, "setup.remedy.get_spreadsheet")


@pytest.mark.slow
@pytest.mark.parametrize("library", ["numba", "polib"])
def test_doctor_names_a_library_that_does_not_load(tmp_path, library):
    (tmp_path / f"{library}.py").write_text("raise ImportError('DLL load failed')")
    checked = ratingdesk("doctor", cwd=tmp_path, env=private_environment(tmp_path))
    assert (checked.returncode, checked.stderr) == (1, "")
    assert "FAIL  Installation: ImportError: DLL load failed" in checked.stdout
    assert "DLL load failed" in (tmp_path / "ratingdesk-doctor.txt").read_text(encoding="utf-8")


def test_the_file_to_send_names_no_user(tmp_path, monkeypatch):
    monkeypatch.setattr(setup.platformdirs, "user_documents_path", lambda: tmp_path)
    setup._save_findings("C:\\Users\\신용 평가\\AppData\\a.dll and /home/desk/b")
    sent = (tmp_path / "ratingdesk-doctor.txt").read_text(encoding="utf-8")
    assert sent == "C:\\Users\\(user)\\AppData\\a.dll and /home/(user)/b\n"

"""`ratingdesk bundle` and install.cmd."""

import os
import shutil
import sys
import zipfile
from pathlib import Path

import pytest

import ratingdesk_engine
from ratingdesk_addin.installer import bundle, wheels
from ratingdesk_addin.installer.install import Python, choose
from ratingdesk_engine.errors import InputError
from support.calc import private_environment
from support.commands import output_of, ratingdesk
from support.data import ROOT
from support.messages import says

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")


def python(minor, platform="win-amd64", home=r"C:\Python", is_free_threaded=False):
    return Python([3, minor], platform, home, is_free_threaded)


UNSUITABLE = {
    "too old": python(10),
    "64-bit": python(12, platform="win32"),
    "ordinary": python(13, is_free_threaded=True),
    "Microsoft Store": python(12, home=r"C:\Program Files\WindowsApps\Python"),
    "no libraries": python(14),
}


@pytest.mark.parametrize("words", UNSUITABLE)
def test_an_unsuitable_python_is_refused_with_the_one_to_get(words):
    with pytest.raises(SystemExit, match=rf"will not do: .*{words}.*\nGet Python 3.12 or 3.13: "):
        choose([UNSUITABLE[words]], ["3.12", "3.13"])


def test_a_suitable_python_is_found_among_the_others():
    assert choose([*UNSUITABLE.values(), python(13)], ["3.12", "3.13"]) == python(13)
    assert choose([python(14), python(12), python(9)], []) == python(12)


@pytest.fixture
def index(tmp_path, monkeypatch):
    """Writes wheels into a folder, which is all that pip can see."""
    (folder := tmp_path / "index").mkdir()
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", folder.as_uri())

    def add(name, *needs):
        with zipfile.ZipFile(folder / f"{name}-1-py3-none-win_amd64.whl", "w") as wheel:
            stated = "".join(f"Requires-Dist: {need}\n" for need in needs)
            head = f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n"
            wheel.writestr(f"{name}-1.dist-info/METADATA", head + stated)
            wheel.writestr(f"{name}-1.dist-info/WHEEL", "Wheel-Version: 1.0\n")

    return add


@pytest.mark.slow
def test_wheels_that_only_windows_needs_are_downloaded_on_any_system(index, tmp_path):
    index("first", 'second; sys_platform == "win32"', 'absent; extra == "all"')
    index("second", 'third; os_name == "nt"')
    index("third")
    wheels.download_wheels(["first", 'absent; sys_platform == "linux"'], "3.12", tmp_path / "out")
    names = {path.name.partition("-")[0] for path in (tmp_path / "out").iterdir()}
    assert names == {"first", "second", "third"}


@pytest.mark.slow
def test_a_bundle_is_replaced_only_by_a_complete_one(index, tmp_path, monkeypatch):
    index("first")
    folder = tmp_path / "번들"
    monkeypatch.setattr(bundle, "bundled_requirements", lambda python: ["first"])
    for version in ("3.11", "3.12"):
        list(bundle.write_bundle(folder, [version]))
    monkeypatch.setattr(bundle, "bundled_requirements", lambda python: ["absent"])
    with pytest.raises(InputError) as refused:
        list(bundle.write_bundle(folder, ["3.13"]))
    assert says(refused.value, "setup.download_failed", version="3.13")
    assert [path.parent.name for path in folder.glob("wheels/*/first-*.whl")] == ["3.12"]
    script = (folder / "install.cmd").read_bytes()
    assert script.count(b"\n") == script.count(b"\r\n") > 0
    with zipfile.ZipFile(next(folder.glob("wheels/ratingdesk-*.whl"))) as wheel:
        names = set(wheel.namelist())
    assert {"ratingdesk/__init__.py", "ratingdesk_addin/excel/vba/RdLink.bas"} < names
    assert "ratingdesk_engine/locale/en/setup.po" in names


def test_a_bundle_holds_the_users_extras_but_not_the_tests():
    names = " ".join(bundle.bundled_requirements("3.12"))
    assert "xlwings" in names
    assert "polib" in names, "the installed metadata is out of date: run `pip install -e .`"
    assert "pytest" not in names


@pytest.mark.parametrize(("version", "key"), [("3.9", "python_too_old"), ("3.12", "folder_in_use")])
def test_bundle_refuses_an_old_python_and_a_folder_of_other_files(tmp_path, version, key):
    (tmp_path / "mine.txt").touch()
    with pytest.raises(InputError) as refused:
        list(bundle.write_bundle(tmp_path, [version]))
    assert says(refused.value, f"setup.{key}")


def double_click(script, environment):
    done = output_of(f'cmd /d /c call "{script}"', env=environment)
    return done.returncode, done.stdout + done.stderr


@on_windows
def test_without_python_install_cmd_says_which_to_get(tmp_path):
    (bundle.write_scripts_and_wheel(tmp_path / "bundle") / "3.12").mkdir()
    nowhere = dict.fromkeys(
        ("LOCALAPPDATA", "PROGRAMFILES", "PROGRAMDATA", "USERPROFILE"), tmp_path
    )
    environment = {**os.environ, **{name: str(path) for name, path in nowhere.items()}}
    environment["PATH"] = str(Path(os.environ["COMSPEC"]).parent)
    status, said = double_click(tmp_path / "bundle" / "install.cmd", environment)
    assert status == 1
    assert "none was found" in said
    assert "for Python 3.12" in said


@on_windows
@pytest.mark.slow
def test_a_double_click_installs_from_a_bundle_and_upgrades_from_the_project(
    excel_is_listed, tmp_path
):
    if "RATINGDESK_BUNDLE" not in os.environ:
        pytest.skip("RATINGDESK_BUNDLE does not name a folder that `ratingdesk bundle` wrote")
    carried = shutil.copytree(os.environ["RATINGDESK_BUNDLE"], tmp_path / "설치 파일")
    home = tmp_path / "사용자 폴더"
    environment = {**private_environment(home), "LOCALAPPDATA": str(home / "data")}
    environment["PATH"] = os.pathsep.join([sys.base_prefix, os.environ["PATH"]])
    installed = home / "data" / "ratingdesk" / "python"
    # The kernels are compiled already, and the new copy of the engine can use them.
    engine = Path(ratingdesk_engine.__file__).parent
    copy = installed / "Lib" / "site-packages" / engine.name
    shutil.copytree(engine, copy, ignore=shutil.ignore_patterns("*.py", "*.pyc"))

    def assert_installs(script):
        status, said = double_click(script, environment)
        assert says(said, "setup.compiled"), said
        assert says(said, "setup.doctor.server_answers"), said
        assert status == (0 if excel_is_listed == "really" else 1), said

    assert_installs(carried / "install.cmd")
    assert ratingdesk("--version", python=installed / "Scripts" / "python.exe").returncode == 0
    (copy / "errors.py").write_text("raise SystemExit('This is the earlier build.')")
    assert_installs(ROOT / "install.cmd")

"""Putting the add-in where each spreadsheet looks for it, and taking it away again."""

import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import platformdirs

from ratingdesk_addin.calc import registration, terminal
from ratingdesk_addin.calc.package import build_oxt
from ratingdesk_addin.excel.package import XLAM, build_xlam, exported_modules
from ratingdesk_addin.excel.python_home import PythonHome
from ratingdesk_addin.excel.ribbon import intellisense_xml
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say

OXT = "ratingdesk.oxt"


def data_folder() -> Path:
    return platformdirs.user_data_path("ratingdesk", appauthor=False)


def installed_xlam() -> Path:
    """The add-in's place in XLSTART, whose files Excel loads and trusts by default."""
    return Path(os.environ.get("APPDATA", Path.home()), "Microsoft", "Excel", "XLSTART", XLAM)


def has_excel() -> bool:
    if sys.platform == "win32":
        import winreg

        try:
            winreg.OpenKey(winreg.HKEY_CLASSES_ROOT, "Excel.Application").Close()
        except OSError:
            return False
        return True
    return False


def has_calc() -> bool:
    return registration.find_program("unopkg") is not None


def _write(path: Path, content: bytes) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f"~{path.name}.part")
    try:
        unfinished.write_bytes(content)
        unfinished.replace(path)
    except PermissionError:
        raise InputError(say("setup.file_in_use", path=path)) from None
    finally:
        unfinished.unlink(missing_ok=True)
    return path


def write_files(folder: Path) -> list[Path]:
    if folder.is_file():
        raise InputError(say("setup.not_a_folder", folder=folder))
    home = PythonHome.current()
    files = {
        XLAM: build_xlam(home),
        OXT: build_oxt(sys.executable),
        "ratingdesk.intellisense.xml": intellisense_xml(),
        **exported_modules(home),
    }
    return [_write(folder / name, content) for name, content in files.items()]


def _install_xlam() -> Path:
    path = _write(installed_xlam(), build_xlam(PythonHome.current()))
    # Windows gives a Store app a private copy of whatever it writes under AppData.
    if "LocalCache" in path.resolve().parts:
        path.unlink()
        raise InputError(say("setup.store_python"))
    return path


def register() -> Iterator[str]:
    if not (has_excel() or has_calc()):
        raise InputError(say("setup.no_spreadsheet", remedy=say("setup.remedy.get_spreadsheet")))
    if has_excel():
        yield say("setup.excel_installed", path=_install_xlam())
    if has_calc():
        registration.register(_write(data_folder() / OXT, build_oxt(sys.executable)))
        terminal.point_to_uno()
        yield say("setup.calc_registered")
        if terminal.misleads_office():
            yield say("setup.start_elsewhere")


def unregister() -> Iterator[str]:
    if installed_xlam().exists():
        try:
            installed_xlam().unlink()
        except PermissionError:
            raise InputError(say("setup.excel_is_running")) from None
        yield say("setup.excel_removed", path=installed_xlam())
    if has_calc() and registration.is_registered():
        registration.unregister()
        yield say("setup.calc_removed")
    # Only what we wrote: on Windows, people also put the Python environment in this folder.
    terminal.remove_pointers()
    (data_folder() / OXT).unlink(missing_ok=True)
    shutil.rmtree(data_folder() / "help", ignore_errors=True)

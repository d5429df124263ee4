"""Finding LibreOffice, and adding the extension to it or taking it out."""

import os
import shutil
import subprocess
from pathlib import Path

from ratingdesk_addin.calc.package import EXTENSION_ID
from ratingdesk_addin.calc.terminal import search_path
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say

_USUAL_FOLDERS = (
    Path("/Applications/LibreOffice.app/Contents/MacOS"),
    Path(os.environ.get("PROGRAMFILES", "C:/Program Files"), "LibreOffice", "program"),
)


def find_program(name: str) -> str | None:
    """The path of `soffice` or `unopkg`, if LibreOffice is installed."""
    office = shutil.which("soffice") or shutil.which("libreoffice")
    folders = ([Path(office).resolve().parent] if office else []) + list(_USUAL_FOLDERS)
    return shutil.which(name, path=os.pathsep.join(map(str, folders))) or shutil.which(name)


def _unopkg(action: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    # unopkg refuses to install for root alone.
    scope = ["--shared"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    return subprocess.run(
        [find_program("unopkg") or "unopkg", action, *scope, *arguments],
        env={**os.environ, "PATH": search_path()},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=300,
    )


def _check(result: subprocess.CompletedProcess[str]) -> None:
    if result.returncode != 0:
        said = " ".join((result.stderr or result.stdout).split())[:400]
        raise InputError(say("setup.office_refused", reason=said))


def register(oxt: Path) -> None:
    _check(_unopkg("add", "--force", str(oxt)))


def is_registered() -> bool:
    result = _unopkg("list", EXTENSION_ID)
    return result.returncode == 0 and EXTENSION_ID in result.stdout


def unregister() -> None:
    _check(_unopkg("remove", EXTENSION_ID))

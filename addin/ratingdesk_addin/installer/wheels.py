"""Downloading the wheels that a Windows Python needs, on any system."""

import subprocess
import sys
import zipfile
from collections.abc import Collection, Iterable, Iterator
from email import message_from_bytes
from pathlib import Path

from packaging.requirements import Requirement

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say, sentences

_DOWNLOAD_SECONDS = 1200


def pip_target(python: str) -> list[str]:
    """The options that make pip choose wheels for this version of a 64-bit Windows Python."""
    return ["--platform", "win_amd64", "--python-version", python, "--only-binary", ":all:"]


def for_windows(requirements: Iterable[str], python: str, extra: str = "") -> Iterator[Requirement]:
    """Those of the requirements whose conditions hold on Windows, without the conditions."""
    windows = {
        "os_name": "nt",
        "sys_platform": "win32",
        "platform_system": "Windows",
        "platform_machine": "AMD64",
        "python_version": python,
        "python_full_version": f"{python}.99",
        "extra": extra,
    }
    for requirement in map(Requirement, requirements):
        if requirement.marker is None or requirement.marker.evaluate(windows):
            requirement.marker = None
            yield requirement


def download_wheels(
    requirements: Iterable[str], python: str, folder: Path, leave_out: Collection[str] = ()
) -> None:
    """Put the wheels of the requirements, and of all that they need on Windows, into an empty folder.

    pip judges conditions such as `sys_platform == "win32"` by the system that it runs on, and so
    misses pywin32 on Linux. We read them from each wheel, and ask again until nothing is lacking.
    """
    wanted = set(map(str, for_windows(requirements, python)))
    while True:
        _pip_download(sorted(wanted), python, folder)
        stated = [text for wheel in folder.glob("*.whl") for text in _requirements_of(wheel)]
        conditional = for_windows((text for text in stated if ";" in text), python)
        lacking = {str(each) for each in conditional if each.name not in leave_out} - wanted
        if not lacking:
            return
        wanted |= lacking


def _requirements_of(wheel: Path) -> list[str]:
    name, version, *_ = wheel.name.split("-")
    wanted = f"{name}-{version}.dist-info/metadata".lower()
    with zipfile.ZipFile(wheel) as archive:
        metadata = next(part for part in archive.namelist() if part.lower() == wanted)
        return message_from_bytes(archive.read(metadata)).get_all("Requires-Dist", [])


def _pip_download(requirements: list[str], python: str, folder: Path) -> None:
    command = [sys.executable, "-m", "pip", "download", *pip_target(python), "--dest", str(folder)]
    try:
        subprocess.run(
            [*command, *requirements],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=True,
            timeout=_DOWNLOAD_SECONDS,
        )
    except subprocess.SubprocessError as failure:
        said = (getattr(failure, "stderr", None) or b"").decode(errors="replace").strip()
        last = said.splitlines()[-1] if said else ""
        reason = say("setup.pip_said", reason=last) if last else say("setup.pip_silent")
        raise InputError(sentences(say("setup.download_failed", version=python), reason)) from None

"""The folder that `ratingdesk bundle` writes: the installer with every wheel that it needs."""

import base64
import hashlib
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from importlib import resources
from importlib.metadata import distribution
from importlib.util import find_spec
from pathlib import Path

from ratingdesk_addin.archives import zipped
from ratingdesk_addin.installer.install import WHEELS
from ratingdesk_addin.installer.wheels import download_wheels, for_windows
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say

_PACKAGES = ("", "_addin", "_workbooks", "_udfs", "_engine")
_SCRIPTS = ("install.cmd", "install.py")
_TAGS = "Wheel-Version: 1.0\nGenerator: ratingdesk\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
THIS_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"


def write_bundle(folder: Path, pythons: Sequence[str]) -> Iterator[str]:
    """Write the bundle for these versions of Python, and name each step before it starts."""
    for python in pythons:
        if not re.fullmatch(r"3\.(1[1-9]|[2-9]\d)", python):
            raise InputError(say("setup.python_too_old", version=python))
    is_bundle = all((folder / name).exists() for name in (*_SCRIPTS, WHEELS))
    if folder.is_file() or (folder.exists() and any(folder.iterdir()) and not is_bundle):
        raise InputError(say("setup.folder_in_use", folder=folder))
    # A download that fails must leave an earlier bundle as it was.
    with tempfile.TemporaryDirectory() as scratch:
        wheels = write_scripts_and_wheel(Path(scratch))
        for python in dict.fromkeys(pythons):
            yield say("setup.downloading", version=python)
            download_wheels(bundled_requirements(python), python, wheels / python)
        shutil.rmtree(folder / WHEELS, ignore_errors=True)
        folder.mkdir(parents=True, exist_ok=True)
        for part in Path(scratch).iterdir():
            shutil.move(part, folder / part.name)


def bundled_requirements(python: str) -> list[str]:
    """The dependencies and the users' extras, which a PC without a network could not add later."""
    installed = distribution("ratingdesk")
    found = (for_windows(installed.requires or [], python, extra) for extra in ["", *_extras()])
    return sorted({str(requirement) for requirements in found for requirement in requirements})


def _extras() -> list[str]:
    extras = distribution("ratingdesk").metadata.get_all("Provides-Extra") or []
    return [extra for extra in extras if extra != "test"]


def write_scripts_and_wheel(folder: Path) -> Path:
    """Write all of a bundle but the libraries, and return the folder in which those belong."""
    (folder / WHEELS).mkdir(parents=True)
    for name in _SCRIPTS:
        script = resources.files(__package__).joinpath(name).read_text(encoding="ascii")
        (folder / name).write_text(script, encoding="ascii", newline="\r\n")
    version = distribution("ratingdesk").version
    (folder / WHEELS / f"ratingdesk-{version}-py3-none-any.whl").write_bytes(_own_wheel())
    return folder / WHEELS


def _own_wheel() -> bytes:
    """ratingdesk as it is installed here, packed again: its source need not be at hand."""
    parts = {}
    for spec in filter(None, (find_spec(f"ratingdesk{ending}") for ending in _PACKAGES)):
        package = Path(spec.origin or spec.name).parent
        for path in sorted(package.rglob("*") if spec.origin else []):
            if path.is_file() and "__pycache__" not in path.parts:
                parts[path.relative_to(package.parent).as_posix()] = path.read_bytes()
    installed = distribution("ratingdesk")
    info = f"ratingdesk-{installed.version}.dist-info"
    for name in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        if text := installed.read_text(name):
            parts[f"{info}/{name}"] = text.encode()
    parts[f"{info}/WHEEL"] = _TAGS.encode()
    lines = [f"{name},sha256={_digest(part)},{len(part)}\n" for name, part in parts.items()]
    return zipped({**parts, f"{info}/RECORD": "".join([*lines, f"{info}/RECORD,,\n"])})


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")

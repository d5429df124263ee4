"""Where the Python that serves Excel lives, in the terms that xlwings' DLL needs."""

import ctypes
import site
import sys
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say


@dataclass(frozen=True)
class PythonHome:
    ansi_python: str
    """The interpreter, spelled so that the DLL's ANSI call to start a process finds it."""
    dll_folder: str
    xlwings_version: str

    @classmethod
    def current(cls) -> "PythonHome":
        xlwings = version("xlwings")
        folders = [Path(sys.prefix), Path(sys.executable).parent, Path(site.getuserbase())]
        found = (each for each in folders if (each / f"xlwings64-{xlwings}.dll").exists())
        return cls(_ansi_spelling(sys.executable), str(next(found, folders[0])), xlwings)

    def command(self, module: str) -> str:
        # -E and -P keep PYTHONPATH and the current folder, which may be a workbook's, off the path.
        return f'"{self.ansi_python}" -E -P -m {module}'

    @property
    def server_command(self) -> str:
        return self.command("ratingdesk_addin.excel.server $(CLSID)")

    def dll(self, bits: int) -> Path:
        return Path(self.dll_folder, f"xlwings{bits}-{self.xlwings_version}.dll")


def _ansi_spelling(path: str) -> str:
    """The path, or its short form if it has letters that this Windows' code page lacks."""
    if sys.platform == "win32" and not _is_ansi(path):
        short = ctypes.create_unicode_buffer(32_768)
        ctypes.windll.kernel32.GetShortPathNameW(path, short, len(short))
        if not short.value or not _is_ansi(short.value):
            raise InputError(say("setup.path_outside_code_page", path=path))
        return short.value
    return path


def _is_ansi(path: str) -> bool:
    return path.encode("mbcs", "replace").decode("mbcs") == path

"""Keeping Calc working when it is started from a terminal in which another Python is active.

On Linux, LibreOffice takes the first python3 on the PATH for its own, and that one may lack `uno`.
Pointers lead it to `uno` from our own environment and from any Python that is not a virtual
environment. From other environments nothing can, and Guard.bas turns the extension off.
"""

import ast
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

from ratingdesk_engine.messages import ENGLISH, language, say, using

_SYSTEM_PYTHON = Path("/usr/bin/python3")
_POINTER = "ratingdesk-calc.pth"
_DESCRIBE = "import site, sys, uno; print(ascii((site.getusersitepackages(), sys.path)))"
_IN_OFFICE = '(os.path.realpath("/proc/self/exe").endswith("soffice.bin") or "RATINGDESK_PROBE" in os.environ)'
# Started under the bare name python3, the system's Python seeks its library as LibreOffice's does.
_IS_MISLED = (
    f'cd /; ! (RATINGDESK_PROBE=1 exec -a python3 {_SYSTEM_PYTHON} -c "import uno") 2>/dev/null'
    f' && {_SYSTEM_PYTHON} -Ic "import uno" 2>/dev/null'
)


def probe_script() -> str:
    """A bash script that writes into the file it is given if LibreOffice would not find `uno`."""
    with using(language, ENGLISH):  # Basic runs it between quotes, which a translation might hold
        advice = say("setup.start_elsewhere")
    return f'{_IS_MISLED} && echo misled >"$0" && echo "{advice}" >&2'


def search_path() -> str:
    """The PATH to start LibreOffice with."""
    path = os.environ.get("PATH", "")
    return f"{_SYSTEM_PYTHON.parent}:{path}" if sys.platform == "linux" else path


def _pointers() -> tuple[list[Path], list[str]]:
    """Where the pointers belong, and the module path of the Python that LibreOffice was built for."""
    if sys.platform != "linux" or not _SYSTEM_PYTHON.exists():
        return [], []
    found = subprocess.run([_SYSTEM_PYTHON, "-Ic", _DESCRIBE], capture_output=True, text=True)
    if found.returncode:
        return [], []
    user_packages, module_path = ast.literal_eval(found.stdout)
    ours = [sysconfig.get_path("purelib")] if sys.prefix != sys.base_prefix else []
    return [Path(folder, _POINTER) for folder in (user_packages, *ours)], module_path


def point_to_uno() -> None:
    """Give LibreOffice, and no other program, the module path of the system's Python."""
    pointers, module_path = _pointers()
    line = f"import os, sys; {_IN_OFFICE} and sys.path.__setitem__(slice(0), {module_path!a})\n"
    for pointer in pointers:
        try:
            pointer.parent.mkdir(parents=True, exist_ok=True)
            pointer.write_text(line, encoding="ascii")
        except OSError:
            continue  # `misleads_office` tells the user what follows from that


def remove_pointers() -> None:
    for pointer in filter(Path.exists, _pointers()[0]):
        pointer.unlink()


def misleads_office() -> bool:
    return sys.platform == "linux" and subprocess.run(["bash", "-c", _IS_MISLED]).returncode == 0

"""The checks behind `ratingdesk doctor`, from the engine outwards to each spreadsheet."""

import json
import os
import platform
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from ratingdesk_addin import installation, self_test
from ratingdesk_addin.calc import registration, terminal
from ratingdesk_addin.calc.extension.link import Worker
from ratingdesk_addin.calc.package import build_oxt
from ratingdesk_addin.deadline import lines_of
from ratingdesk_addin.excel.link import SAMPLE_RESULT
from ratingdesk_addin.excel.package import build_xlam
from ratingdesk_addin.excel.python_home import PythonHome
from ratingdesk_addin.excel.trust_center import blocking_settings
from ratingdesk_addin.self_test import Sheets
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say

SECONDS_PER_CHECK = 180.0


class Finding(NamedTuple):
    link: str
    state: str
    remedy: str = ""
    """Empty if the link is sound."""


def findings() -> Iterator[Finding]:
    versions = ", ".join(f"{name} {version(name)}" for name in ("ratingdesk", "numba", "xlwings"))
    python = {"version": platform.python_version(), "path": sys.executable}
    yield Finding("Python", say("setup.doctor.python", **python, libraries=versions))
    yield Finding("System", platform.platform())
    results = ((name, example.run()) for name, example in self_test.examples().items())
    yield _known_values("Engine", self_test.mismatches(results), say("setup.remedy.reinstall"))
    if not (installation.has_excel() or installation.has_calc()):
        state = say("setup.doctor.no_spreadsheet")
        yield Finding("Spreadsheet", state, say("setup.remedy.get_spreadsheet"))
    if installation.has_excel():
        if (yield from _up_to_first_failure(_excel_links())):
            yield from probe_excel(_module("probes"))
            yield _trust_center()
    elif sys.platform == "win32":
        yield from _up_to_first_failure(_com_links())
    if installation.has_calc():
        yield from _up_to_first_failure(_calc_links())


def _up_to_first_failure(chain: Iterator[Finding]) -> Generator[Finding, None, bool]:
    """The findings as far as the first broken link. Returns whether the whole chain is sound."""
    for finding in chain:
        yield finding
        if finding.remedy:
            return False
    return True


def _known_values(link: str, wrong: list[str], remedy: str) -> Finding:
    return Finding(link, self_test.verdict(wrong), remedy if wrong else "")


def _is_current(link: str, installed: Path, fresh: bytes) -> Finding:
    if not installed.exists():
        return Finding(link, say("setup.doctor.not_installed"), say("setup.remedy.install"))
    if installed.read_bytes() != fresh:
        return Finding(link, say("setup.doctor.outdated"), say("setup.remedy.install"))
    return Finding(link, str(installed))


def _in_cells(link: str, recalculate: Callable[[Path], Sheets], remedy: str) -> Finding:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            wrong = self_test.mismatches_in_cells(recalculate, Path(folder))
        except Exception as failure:  # a foreign program can fail in any way
            return Finding(link, say("setup.doctor.self_test_did_not_run", reason=failure), remedy)
    return _known_values(link, wrong, remedy)


def _module(name: str) -> list[str]:
    return [sys.executable, "-E", "-P", "-m", f"ratingdesk_addin.excel.{name}"]


def _com_links() -> Iterator[Finding]:
    """The way from the DLL to the engine, which needs no Excel."""
    for dll in map(PythonHome.current().dll, (32, 64)):
        if not dll.exists():
            state = say("setup.doctor.dll_missing", dll=dll)
            yield Finding("xlwings DLL", state, say("setup.remedy.allow_dll"))
        yield Finding("xlwings DLL", str(dll))
    try:
        said = list(lines_of(_module("link"), SECONDS_PER_CHECK))
    except TimeoutError as silence:
        said = [str(silence)]
    if SAMPLE_RESULT in said:
        yield Finding("COM server", say("setup.doctor.server_answers"))
    else:
        state = say("setup.doctor.server_silent", reason="".join(said[-1:]))
        yield Finding("COM server", state, say("setup.remedy.allow_com"))


def _excel_links() -> Iterator[Finding]:
    fresh = build_xlam(PythonHome.current())
    yield _is_current("Excel add-in", installation.installed_xlam(), fresh)
    yield from _com_links()


def _trust_center() -> Finding:
    # An Excel that another program starts runs any macro, so the probes say nothing of these.
    blocking = blocking_settings()
    state = "; ".join(blocking) or say("setup.doctor.nothing_blocks")
    return Finding("Trust Center", state, say("setup.remedy.trust_center") if blocking else "")


def probe_excel(command: list[str]) -> Iterator[Finding]:
    """The outcomes that `excel/probes.py` prints. Its Excel is ended if it stops answering."""
    link, excel, is_finished = "Excel", None, False
    last_words: str = say("setup.doctor.did_not_start")
    try:
        for line in lines_of(command, SECONDS_PER_CHECK):
            if not line.startswith("{"):
                last_words = line
                continue
            step = json.loads(line)
            link, excel = step.get("probe", link), step.get("process", excel)
            is_finished = excel is None
            if "state" in step:
                is_basic = link in ("VBA", "Excel")
                remedy = say("setup.remedy.allow_excel" if is_basic else "setup.remedy.send_report")
                yield Finding(link, step["state"][:600], "" if step["passed"] else remedy)
    except TimeoutError as silence:
        last_words = say("setup.doctor.dialog_waiting", silence=silence)
    finally:
        if excel:
            with suppress(OSError):
                os.kill(excel, signal.SIGTERM)
    if not is_finished:
        state = say("setup.doctor.unfinished", reason=last_words)
        yield Finding(link, state, say("setup.remedy.allow_excel"))


def _calc_links() -> Iterator[Finding]:
    oxt = installation.data_folder() / installation.OXT
    if not registration.is_registered():
        state = say("setup.doctor.not_installed")
        yield Finding("Calc extension", state, say("setup.remedy.install"))
    yield _is_current("Calc extension", oxt, build_oxt(sys.executable))
    worker = Worker(sys.executable)
    ((answer,),) = worker.call("KS_STAT", [((1.0, 2.0),), ((0.0, 1.0),)], False)
    worker.stop()
    if answer == 1:
        yield Finding("Calc worker", say("setup.doctor.worker_answers"))
    else:
        yield Finding("Calc worker", str(answer), say("setup.remedy.reinstall"))
    yield _in_cells("Calc", recalculate_in_calc, say("setup.remedy.calc"))
    if terminal.misleads_office():
        yield Finding("Terminal", say("setup.start_elsewhere"))


def recalculate_in_calc(workbook: Path) -> Sheets:
    from ratingdesk_workbooks.files import read_book

    folder = workbook.with_name("recalculated")
    office = registration.find_program("soffice") or "soffice"
    command = [office, "--headless", "--convert-to", "xlsx", "--outdir", str(folder), str(workbook)]
    environment = {**os.environ, "PATH": terminal.search_path()}
    subprocess.run(command, env=environment, capture_output=True, check=True, timeout=600)
    if not (folder / workbook.name).exists():
        raise InputError(say("setup.doctor.workbook_not_opened"))
    return {name: sheet.grid() for name, sheet in read_book(folder / workbook.name).sheets.items()}

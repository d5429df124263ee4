"""What only a real Excel can tell: each probe gives it made-up data, and says what it found.

Run as a module, this prints each step as a line of JSON, so that `ratingdesk doctor` can keep a
deadline from outside. No probe opens a file of the user's.
"""

import json
import os
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xlsxwriter

from ratingdesk_addin import installation, self_test
from ratingdesk_addin.calc.extension.formula_text import SERVICE
from ratingdesk_addin.excel.hidden import HiddenExcel
from ratingdesk_engine.errors import RatingDeskError
from ratingdesk_engine.messages import say

_TIMED_ROWS = 300_000
# Of 2,000 obligors the riskiest tenth defaults, so K-S and AUROC are 1. One score is blank.
_SAMPLE: list[list[Any]] = [
    ["Score", "Default"],
    [None, False],
    *([n + 0.5, n >= 1800] for n in range(2000)),
]


class ProbeFailure(RatingDeskError):
    """Excel did not behave as the add-in expects."""


@dataclass(frozen=True)
class Formulas:
    """A probe of formulas that each give TRUE, beside some rows of data from A1 on."""

    passed: str
    """The key of the message for a pass."""
    checks: Sequence[str]
    rows: Sequence[Sequence[Any]] = ()
    date_1904: bool = False

    def write(self, path: Path) -> Path:
        with xlsxwriter.Workbook(path, {"date_1904": self.date_1904}) as book:
            checks, data = book.add_worksheet("Checks"), book.add_worksheet("Data")
            for number, row in enumerate(self.rows):
                data.write_row(number, 0, row)
            for number, check in enumerate(self.checks):
                checks.write_array_formula(number, 0, number, 0, check, None, "not calculated")
        return path

    def check(self, excel: HiddenExcel, folder: Path) -> None:
        excel.open(self.write(folder / "checks.xlsx"))
        results = [row[0] for row in excel.cells("Checks")["Checks"]]
        for check, result in zip(self.checks, results, strict=True):
            if result != 1:
                raise ProbeFailure(say("setup.probe.formula_fails", formula=check, result=result))

    def __call__(self, excel: HiddenExcel, folder: Path) -> str:
        self.check(excel, folder)
        return say(self.passed)


_ONE_FORMULA = Formulas("", ["=ROUND(KS_TO_MD(0.4),4)=1.0488"])


def _start_folder(excel: HiddenExcel, folder: Path) -> str:
    if excel.start_folder() != installation.installed_xlam().parent:
        raise ProbeFailure(say("setup.probe.other_start_folder", folder=excel.start_folder()))
    return say("setup.probe.start_folder")


def _vba(excel: HiddenExcel, folder: Path) -> str:
    excel.load(installation.installed_xlam())
    return say("setup.probe.vba", functions=len(excel.run("FunctionNames").split()))


def _known_values(excel: HiddenExcel, folder: Path) -> str:
    def as_opened(workbook: Path) -> self_test.Sheets:
        excel.open(workbook)
        return excel.cells()

    wrong = self_test.mismatches_in_cells(as_opened, folder)
    if wrong:
        raise ProbeFailure(self_test.verdict(wrong))
    return self_test.verdict(wrong)


def _spills(excel: HiddenExcel, folder: Path) -> str:
    excel.open(_ONE_FORMULA.write(folder / "spills.xlsx"))
    if not excel.type_formula("C1", "=KS_TO_MD({0.4;-1})"):
        return say("setup.probe.no_spills")
    excel.type_formula("D1", "=EXPLAIN_ERROR(C2)")
    first, *below = excel.cells("Checks")["Checks"]
    if [row[2] for row in below] != ["#VALUE!"] or "-1" not in str(first[3]):
        raise ProbeFailure(say("setup.probe.spills_fail", cells=[first, *below]))
    return say("setup.probe.spills")


def _timing(excel: HiddenExcel, folder: Path) -> str:
    rows = [(number / 7, number >= 0.9 * _TIMED_ROWS) for number in range(_TIMED_ROWS)]
    Formulas("", ["=KS_STAT(Data!A:A,Data!B:B)=1"], rows).check(excel, folder)
    start = time.perf_counter()
    excel.recalculate()
    return say("setup.probe.speed", rows=_TIMED_ROWS, seconds=time.perf_counter() - start)


def _server_id(excel: HiddenExcel) -> int:
    return int(excel.run("AskPython", "act", ["process_id"])[1])


def _restart(excel: HiddenExcel, folder: Path) -> str:
    os.kill(_server_id(excel), signal.SIGTERM)
    _ONE_FORMULA.check(excel, folder)
    return say("setup.probe.restart")


def _template(excel: HiddenExcel, folder: Path) -> str:
    from ratingdesk_workbooks.batch.runs import write_template
    from ratingdesk_workbooks.files import read_book
    from ratingdesk_workbooks.reviews import load_template

    path = write_template(load_template("review"), folder / "template.xlsx")
    name, stored = next(iter(read_book(path).sheets.items()))
    excel.open(path)
    excel.recalculate()
    expected, found = (
        {cell for row in rows for cell in row if cell and isinstance(cell, str)}
        for rows in (stored.grid(), excel.cells(name)[name])
    )
    if found != expected:
        raise ProbeFailure(say("setup.probe.template_differs", texts=sorted(found ^ expected)[:3]))
    return say("setup.probe.template")


def _ribbon(excel: HiddenExcel, folder: Path) -> str:
    excel.open(folder / "template.xlsx")
    excel.run("PressButton", "run:review")
    if excel.workbook_count() != 2:
        raise ProbeFailure(say("setup.probe.no_report"))
    return say("setup.probe.ribbon")


def _ending(excel: HiddenExcel, folder: Path) -> str:
    if sys.platform == "win32":
        import win32api
        import win32event

        server = win32api.OpenProcess(win32event.SYNCHRONIZE, False, _server_id(excel))
        excel.quit()
        if win32event.WaitForSingleObject(server, 20_000) == win32event.WAIT_TIMEOUT:
            raise ProbeFailure(say("setup.probe.still_running"))
    return say("setup.probe.ending")


# The days are in June 2020 and July 2021, counted from 1904.
_HISTORY: list[list[Any]] = [[1, 42538, "A"], [1, 42938, "B"], [2, 42538, "B"]]
_MATRIX = 'TRANSITION_MATRIX(Data!A1:A3,Data!B1:B3,Data!C1:C3,,"2020-12-31","2021-12-31")'
PROBES: dict[str, Callable[[HiddenExcel, Path], str]] = {
    "Excel's version": lambda excel, folder: excel.describe(),
    "Start folder": _start_folder,
    "VBA": _vba,
    "Excel": _known_values,
    "Large ranges": Formulas(
        "setup.probe.large_ranges",
        ["=KS_STAT(Data!A:A,Data!B:B)=1", "=AUROC(Data!A2:A20000,--(Data!B2:B20000=TRUE))=1"],
        _SAMPLE,
    ),
    "Long arrays": Formulas(
        "setup.probe.long_arrays",
        [
            "=KS_STAT(ROW(Data!A1:A70000),--(ROW(Data!A1:A70000)>66000))=1",
            "=ROWS(KS_TO_MD(ROW(Data!A1:A70000)/100000))=70000",
        ],
    ),
    "Errors": Formulas(
        "setup.probe.errors",
        ["=ISERROR(Data!C1)", '=ISNUMBER(SEARCH("2003",EXPLAIN_ERROR(Data!C1)))'],
        [[*_SAMPLE[0], "=KS_STAT(A:A,B:B)"], *_SAMPLE[1:], ["=NA()", True]],
    ),
    "Dates from 1904": Formulas(
        "setup.probe.dates", [f"=INDEX({_MATRIX},2,3)=1"], _HISTORY, date_1904=True
    ),
    "Calc's workbooks": Formulas("setup.probe.repair", [f"={SERVICE.upper()}.KS_TO_MD(0.4)>1"]),
    "Spills": _spills,
    "Speed": _timing,
    "Restart": _restart,
    "Template": _template,
    "Ribbon": _ribbon,
    "Ending": _ending,
}
_NEEDED_BY_THE_REST = ("VBA", "Excel")


def steps(start_excel: Callable[[], HiddenExcel]) -> Iterator[dict[str, Any]]:
    """Excel's process, and for each probe its name before it runs and its outcome afterwards."""
    excel = start_excel()
    yield {"process": excel.process_id}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for name, probe in PROBES.items():
            yield {"probe": name}
            try:
                yield {"state": probe(excel, Path(folder)), "passed": True}
            except Exception as failure:  # COM can fail in any way
                yield {"state": str(failure) or repr(failure), "passed": False}
                if name in _NEEDED_BY_THE_REST:
                    break
        with suppress(Exception):  # the last probe may have closed it
            excel.quit()
    yield {"process": None}


if __name__ == "__main__":
    for step in steps(HiddenExcel):
        print(json.dumps(step), flush=True)

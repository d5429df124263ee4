"""What it costs to get a spreadsheet's cells to Python and the answer back: through COM, and in Calc.

On Linux the COM part runs under Wine, which `python3 tests/run.py --windows` installs. It is timed
from the DLL's caller on. VBA's own loop that packs a range is not included: only Excel can time it.

python benchmarks/trip.py [calc] [com]
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from harness import Measurement, compare, duration, table_row
from pyopenvba.interpreter._values import VBAArray

from ratingdesk_addin.archives import unzipped
from ratingdesk_addin.excel.link import BRIDGE
from ratingdesk_addin.excel.python_home import PythonHome
from ratingdesk_udfs.registry import worksheet_functions
from ratingdesk_workbooks.files import read_book
from ratingdesk_workbooks.render.live.template import template_bytes
from ratingdesk_workbooks.reviews import load_template

TESTS = Path(__file__).resolve().parents[1] / "tests"
sys.path.append(str(TESTS))
from support import variants  # noqa: E402
from support.calc import Calc, uno_python  # noqa: E402
from support.packing import packed  # noqa: E402
from support.servers import ComServer, from_vba, to_vba  # noqa: E402

Rows = list[list[Any]]
UNPACKED = "Variants by reference"


def obligor_rows(count: int, width: int) -> Rows:
    """Simulated obligors under a heading, with ratios that fill the table up to its width."""
    random = np.random.default_rng(0)
    grades = random.integers(1, 11, count).astype(float)
    pds = 0.0005 * 1.8**grades
    defaults = (random.random(count) < pds).astype(float)
    columns = [2020.0 + np.arange(count) % 5, grades, pds, defaults]
    numbers = np.column_stack([*columns, random.normal(size=(count, width - 5))]).tolist()
    heading = ["ID", "Year", "Grade", "PD", "Default", *(f"Ratio {n}" for n in range(width - 5))]
    return [heading, *([f"C{at // 5:06d}", *row] for at, row in enumerate(numbers))]


def caller(server: ComServer, name: str, args: list[Any], *, is_packed: bool) -> Callable[[], Any]:
    """A call whose VARIANTs are ready: packed and by value, or as the first release sent them."""
    send = packed if is_packed else to_vba
    items = [name, False, *(send(arg) if isinstance(arg, list) else to_vba(arg) for arg in args)]
    request = variants.to_variant(VBAArray([(0, len(items) - 1)], items=items))
    module, procedure = map(variants.to_variant, (BRIDGE, "evaluate"))

    def call() -> Any:
        passed = request if is_packed else variants.by_reference(request)
        return variants.invoke(server.dispatch, "CallUDF", module, procedure, passed)

    return call


def same_number(ours: float, theirs: float) -> str:
    assert isinstance(ours, float) and ours == theirs, (ours, theirs)
    return "the same result"


def large_ranges(server: ComServer) -> Iterator[Measurement]:
    random = np.random.default_rng(0)
    scores = random.random((300_000, 1))
    plain = [scores.tolist(), (random.random(scores.shape) < 0.05 * scores).astype(float).tolist()]
    mixed = [[["Score"], [None], *plain[0]], [["Default"], [True], *plain[1]]]
    for kind, args in (("numbers", plain), ("with headings and a blank", mixed)):
        ours, theirs = (caller(server, "KS_STAT", args, is_packed=way) for way in (True, False))
        work = f"K-S on 300,000 rows through COM, {kind}"
        yield compare(work, ours, UNPACKED, theirs, agree=same_number, target=5, rounds=5)


def formulas_that_send_data(workbook: Path, function: str) -> int:
    sheets = (part for name, part in unzipped(workbook).items() if "worksheets/" in name)
    return sum(sheet.count(f"{function}(".encode()) for sheet in sheets)


def template_edit(server: ComServer, folder: Path) -> Measurement:
    """The one formula of today's review, against all of version 1's. The analysis is remembered."""
    template = load_template("review")
    (path := folder / "review.xlsx").write_bytes(template_bytes(template))
    frozen = TESTS / "workbooks" / "fixtures" / "review-1.xlsx"
    now, before = (formulas_that_send_data(each, template.function) for each in (path, frozen))
    plan = max((str(row[0]) for row in read_book(path).sheets["Working"].grid()), key=len)
    names = [argument.name for argument in worksheet_functions()[template.function].arguments]
    data = {template.inputs[0].argument: obligor_rows(20_000, 5)}

    def asking_for(block: str, is_packed: bool) -> Callable[[], Any]:
        args = [(data | {"block": block}).get(name) for name in names]
        return caller(server, template.function, args, is_packed=is_packed)

    def agree(whole: VBAArray, summary: VBAArray) -> str:
        tests = {row[0] for row in from_vba(summary)[1:6]}
        assert now == 1 and tests & set(whole.items)
        return f"the data crosses once, and in version 1 {before} times"

    ours, theirs = asking_for(plan, True), asking_for("summary", False)
    work = "An edit in a review template of 20,000 rows through COM, without the analysis"
    return compare(work, ours, UNPACKED, theirs, agree=agree, target=5, peer_share=1 / before)


def through_com(folder: Path) -> Iterator[Measurement]:
    home = PythonHome.current()
    server = ComServer(str(home.dll(64)), home.server_command, {})
    try:
        server.execute(f"import {BRIDGE} as bridge; bridge.SECONDS_PER_ANSWER = 600")
        yield from large_ranges(server)
        yield template_edit(server, folder)
    finally:
        server.stop()


def in_calc(folder: Path) -> Iterator[Measurement]:
    """The second time, the analysis is remembered: what is left is the trip."""
    rows = obligor_rows(20_000, 50)
    firms = [
        [f"F{at}" if at else "ID", *row[4:]] for at, row in enumerate(obligor_rows(20_000, 53))
    ]
    calc = Calc(folder / "calc")
    try:
        for name, table in (("review", rows), ("build-model", firms)):
            template = load_template(name)
            tables = {
                each.argument: [[c.heading for c in each.columns]] for each in template.inputs
            }
            tables[template.inputs[0].argument] = table
            (path := folder / f"{name}.xlsx").write_bytes(template_bytes(template, tables))
            calc.recalculate(path, only=["Summary"])
            remark = f"with the analysis: {duration(calc.seconds)}"
            sheets = calc.recalculate(path, only=["Summary"])
            assert {"Pass", "Watch", "Fail"} & {str(c) for row in sheets["Summary"] for c in row}
            work = f"{template.title}, 20,000 rows of 50 columns: Calc's time beyond the analysis"
            yield Measurement(work, calc.seconds, "5 s", calc.seconds <= 5, remark=remark)
    finally:
        calc.close()


def main() -> None:
    parts = sys.argv[1:] or ["calc", "com"]
    with tempfile.TemporaryDirectory() as scratch:
        calc = in_calc(Path(scratch)) if "calc" in parts and uno_python() else ()
        com = through_com(Path(scratch)) if "com" in parts and sys.platform == "win32" else ()
        for measurement in chain(calc, com):
            print(table_row(measurement), flush=True)
    if "com" in parts and sys.platform != "win32":
        if not shutil.which("wine"):
            print("The trip through COM is not timed: Wine is not installed.", file=sys.stderr)
            return
        command = [sys.executable, "-m", "support.wine", "-X", "utf8", "benchmarks/trip.py", "com"]
        subprocess.run(command, env={**os.environ, "PYTHONPATH": str(TESTS)}, check=True)


if __name__ == "__main__":
    main()

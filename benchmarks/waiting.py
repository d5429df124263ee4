"""What a user waits for: the first formula, each formula, a template, and a large review."""

import compileall
import math
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from harness import Measurement, duration, table_row, timed, within
from scipy.special import expit

from ratingdesk_addin import self_test
from ratingdesk_addin.archives import unzipped
from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.messages import say
from ratingdesk_udfs import CellError, call
from ratingdesk_workbooks.batch.runs import write_template
from ratingdesk_workbooks.batch.source import BatchTemplate
from ratingdesk_workbooks.report.template import Template
from ratingdesk_workbooks.reviews import TEMPLATES, load_template

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.calc import Calc, uno_python

FIRST_FORMULA = """
import ratingdesk_addin
from ratingdesk_udfs import call
[[spread]] = call("CDG_SPREAD", 0.6, 0.2, 0.6, 0.05, 3, 0, 0.05, None, [["sigma_r", 0.01]])
assert 0 < spread < 1
"""
# The peak that `getrusage` gives for a child would include that of this process.
COMMAND = """
import atexit, pathlib
status = pathlib.Path("/proc/self/status")
atexit.register(lambda: status.exists() and print(status.read_text()))
from ratingdesk_addin.cli import main
main()
"""
CALLS = 10_000
YEARS = 5
HEADINGS = ("ID", "Year", "Segment", "Grade", "PD", "Default")
FIXTURES = Path(__file__).parents[1] / "tests" / "workbooks" / "fixtures"


def first_formula() -> Measurement:
    for folder in ("engine", "udfs", "workbooks", "addin"):
        compileall.compile_dir(Path(__file__).parents[1] / folder, quiet=1)  # as pip does
    for example in self_test.examples().values():
        example.run()  # compiles the kernels, as `ratingdesk install` does
    return within(
        "First formula in a new process, Python's start included",
        lambda: subprocess.run([sys.executable, "-c", FIRST_FORMULA], check=True),
        seconds=2,
    )


def call_overhead() -> Measurement:
    """A closed form of five scalars, whose own arithmetic is counted as overhead too."""
    leverages = np.linspace(0.1, 0.9, CALLS).tolist()

    def many() -> None:
        for leverage in leverages:
            call("MERTON_PD", leverage, 0.2, 0.05, 3.0, 0.01)

    whole = within("`call` on scalars (`MERTON_PD`)", many, seconds=1e-4 * CALLS)
    return replace(whole, seconds=whole.seconds / CALLS, target=duration(1e-4))


def sending_seconds(calc: Calc, path: Path) -> float:
    """A full recalculation whose analysis is remembered: what an edit costs beyond the analysis."""
    calc.recalculate(path)
    sheets = calc.recalculate(path)
    assert not any(isinstance(c, CellError) for rows in sheets.values() for r in rows for c in r)
    assert not sheets["Summary"][1][0].startswith(say("render.failed")), sheets["Summary"][2][0]
    return calc.seconds


def sendings(template: Template, path: Path) -> int:
    """How many formulas send the data."""
    return sum(
        part.count(f"{template.function}(".encode())
        for name, part in unzipped(path).items()
        if name.startswith("xl/worksheets/")
    )


def example_in_calc(calc: Calc, template: BatchTemplate, folder: Path) -> Measurement:
    path = write_template(template, folder / template.file_name)
    work = f"{template.title}: recalculating the example in Calc, beyond its analysis"
    count = sendings(template, path)
    remark = f"formulas that send the data: {count}"
    if (first := FIXTURES / f"{template.name}-1.xlsx").exists() and template.version > 1:
        before = duration(sending_seconds(calc, first))
        remark += f"; in a template of version 1: {sendings(template, first)}, taking {before}"
    return Measurement(work, sending_seconds(calc, path), "sent once", count == 1, remark=remark)


def templates_in_calc(folder: Path) -> Iterator[Measurement]:
    if uno_python() is None:
        print("Templates are not timed: LibreOffice Calc is not installed.", file=sys.stderr)
        return
    calc = Calc(folder / "calc")
    try:
        calc.recalculate(typed={"A1": "=CDG_SPREAD(0.6,0.2,0.6,0.05,3)"})  # starts the worker
        for template in map(load_template, TEMPLATES):
            yield example_in_calc(calc, template, folder)
    finally:
        calc.close()


def obligor_rows(rows: int) -> Floats:
    """Simulated obligors, each followed for five years through ten grades."""
    random = np.random.default_rng(0)
    shape = rows // YEARS, YEARS
    quality = random.normal(size=(shape[0], 1)) + np.cumsum(0.3 * random.normal(size=shape), axis=1)
    grades = np.clip(np.round(5.5 + 1.8 * quality), 1, 10).ravel()
    pds = expit(0.65 * grades - 8)
    ids, years = (index.ravel() for index in np.indices(shape))
    return np.column_stack([ids, 2020 + years, ids % 4, grades, pds, random.random(rows) < pds])


def review(folder: Path, rows: int) -> tuple[float, float]:
    """Seconds and peak megabytes of the whole command. Only Linux tells the latter."""
    data = folder / f"{rows}.csv"
    line = "C%07d,%d,Segment %d,%d,%.5f,%d"
    np.savetxt(data, obligor_rows(rows), line, header=",".join(HEADINGS), comments="")
    command = [sys.executable, "-c", COMMAND, "review", data, "--output", folder]
    seconds, run = timed(lambda: subprocess.run(command, check=True, capture_output=True))
    peak = re.search(rb"VmHWM:\s*(\d+) kB", run.stdout)
    return seconds, int(peak[1]) * 1024 / 1e6 if peak else math.nan


def reviews(folder: Path) -> Iterator[Measurement]:
    review(folder, 1_000)
    (seconds, small), (long, large) = review(folder, 100_000), review(folder, 1_000_000)
    work, allowed = "`ratingdesk review`, {:,} rows of CSV", 10 * math.log(1e6) / math.log(1e5)
    yield Measurement(work.format(100_000), seconds, "", True, remark=f"peak {small:.0f} MB")
    met = long <= allowed * seconds and not large >= min(1000, allowed * small)
    remark = f"peak {large:.0f} MB; {long / seconds:.1f} times as long"
    yield Measurement(work.format(1_000_000), long, "n log n, 1 GB", met, remark=remark)


def measurements() -> Iterator[Measurement]:
    yield first_formula()
    yield call_overhead()
    with tempfile.TemporaryDirectory() as scratch:
        yield from templates_in_calc(Path(scratch))
        yield from reviews(Path(scratch))


if __name__ == "__main__":
    for measurement in measurements():
        print(table_row(measurement), flush=True)

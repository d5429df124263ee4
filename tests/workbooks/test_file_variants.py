"""Every batch command on its example, saved in the ways that analysts really have it."""

import csv
import shutil
import subprocess

import openpyxl
import pytest

from ratingdesk_engine.errors import InputError
from ratingdesk_workbooks.batch.runs import run_file
from ratingdesk_workbooks.batch.source import Options
from ratingdesk_workbooks.reviews import TEMPLATES, load_template
from support.packages import write_xlsb
from support.workbooks import stored_cells

KOREAN = {
    "ID": "고객번호",
    "Firm": "기업명",
    "Year": "연도",
    "Grade": "등급",
    "Rating": "신용등급",
    "Segment": "부문",
    "Obligors": "차주수",
    "Defaults": "부도수",
    "Default": "부도여부",
    "PD": "부도확률",
}
ROWS = {"build-model": 600, "spreads": 3}


def text(path, grid, encoding="utf-8", delimiter=","):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(grid)
    return path


def workbook(path, grid):
    book = openpyxl.Workbook()
    for row in grid:
        book.active.append(row)
    book.save(path)
    return path


def saved_by_calc(path, grid):
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    profile = f"-env:UserInstallation={(path.parents[1] / 'converter').as_uri()}"
    original = workbook(path.with_suffix(".xlsx"), grid)
    command = ["soffice", profile, "--headless", "--convert-to", path.suffix[1:], original.name]
    subprocess.run(command, cwd=path.parent, check=True, capture_output=True)
    return path


def printed(grid):
    """With titles, a blank row and totals."""
    header, *rows = grid
    columns = zip(*rows, strict=True)
    sums = [sum(cell for cell in cells if not isinstance(cell, str | None)) for cells in columns]
    totals = ["Total", *(total or None for total in sums[1:])]
    return [["Société export"], [], header, *rows[:2], [], *rows[2:], totals]


def continental(grid):
    return [[str(c).replace(".", ",") if isinstance(c, float) else c for c in row] for row in grid]


def korean(grid):
    return [[KOREAN.get(heading, heading) for heading in grid[0]], *grid[1:]]


VARIANTS = {
    "marked.csv": lambda path, grid: text(path, grid, "utf-8-sig"),
    "unicode.tsv": lambda path, grid: text(path, grid, "utf-16", "\t"),
    "korean.csv": lambda path, grid: text(path, korean(grid), "cp949"),
    "french.csv": lambda path, grid: text(path, continental(printed(grid)), "cp1252", ";"),
    "printed.xlsx": lambda path, grid: workbook(path, printed(grid)),
    "binary.xlsb": write_xlsb,
    "macros.xlsm": saved_by_calc,
    "old.xls": saved_by_calc,
    "open.ods": saved_by_calc,
}


@pytest.fixture(scope="module", params=TEMPLATES)
def template(request):
    return load_template(request.param)


@pytest.fixture(scope="module")
def grid(template):
    table = template.inputs[0]
    rows = table.example()[: ROWS.get(template.name)]
    return [[column.heading for column in table.columns], *rows]


def figures(template, file):
    """Every number on the sheets of results. The reconciliation also counts a file's blank rows."""
    options = Options(settings={k: str(v) for k, v in template.example_settings.items()})
    report = run_file(template, file, file.with_name("report.xlsx"), options=options)
    sheets = stored_cells(report.path) | {"Reconciliation": []}
    rows = (row for each in template.chapters if each.live for row in sheets.get(each.name, []))
    return [cell for row in rows for cell in row if isinstance(cell, float)]


@pytest.fixture(scope="module")
def clean(template, grid, tmp_path_factory):
    return figures(template, text(tmp_path_factory.mktemp("clean") / "clean.csv", grid))


@pytest.mark.slow
@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_gives_the_figures_of_the_clean_file(name, template, grid, clean, tmp_path):
    assert len(clean) > 50
    assert figures(template, VARIANTS[name](tmp_path / name, grid)) == pytest.approx(clean)


def test_a_file_that_is_cut_short_or_protected_says_so(template, grid, tmp_path, request):
    cut = workbook(tmp_path / "cut.xlsx", grid)
    cut.write_bytes(cut.read_bytes()[:-500])
    protected = request.path.parent / "files" / "files" / "password.xlsx"
    for file, reason in ((cut, "cut short"), (protected, "password")):
        with pytest.raises(InputError, match=reason):
            run_file(template, file, tmp_path / "report.xlsx")
    assert list(tmp_path.iterdir()) == [cut]

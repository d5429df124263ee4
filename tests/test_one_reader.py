"""A table means the same in a formula, a filled-in template, a plain file and Python."""

import csv
from itertools import count

import pandas as pd
import pytest
import xlsxwriter

import ratingdesk as rd
from ratingdesk._reviews import _input
from ratingdesk_udfs import call
from ratingdesk_udfs.reading.finding import table_from_grid
from ratingdesk_udfs.reading.vocabulary import SYNONYMS, Field
from ratingdesk_workbooks.batch.runs import analyse
from ratingdesk_workbooks.batch.source import Options
from ratingdesk_workbooks.files import read_book
from ratingdesk_workbooks.files.table import table_on
from ratingdesk_workbooks.render.cells import block_cells
from ratingdesk_workbooks.render.live.settings_sheet import HEADER, NAME_LABEL, VERSION_LABEL
from ratingdesk_workbooks.reviews import load_template

COUNTS = {
    "segment": ["SME"] * 3 + ["Bank"] * 3,
    "year": [2024.0] * 6,
    "grade": ["A", "BBB", "BB"] * 2,
    "obligors": [1000.0, 800.0, 400.0, 300.0, 200.0, 100.0],
    "defaults": [2.0, 12.0, 30.0, 1.0, 3.0, 9.0],
    "pd": [0.003, 0.015, 0.06] * 2,
}
FIRMS = {
    "Firm": ["Alpha", "Beta", "Gamma"],
    "Leverage": [0.4, 0.5, 0.6],
    "Asset vol": [0.25, 0.3, 0.35],
    "Target leverage": [0.5] * 3,
    "Rate": [0.03] * 3,
    "maturity": [3.0, 5.0, 7.0],
    "recovery": [0.3, 0.6, 0.2],
}
_numbers = count()


def grid_of(columns):
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def as_text_file(grid, folder):
    path = folder / f"{next(_numbers)}.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(grid)
    return path


def as_template(grid, folder, command):
    """What a run reads of a filled-in template: its input sheet, and the mark on Settings."""
    path, template = folder / f"{next(_numbers)}.xlsx", load_template(command)
    mark = [HEADER, [NAME_LABEL, command], [VERSION_LABEL, template.version]]
    with xlsxwriter.Workbook(path) as book:
        for name, rows in ((template.inputs[0].sheet, grid), ("Settings", mark)):
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def as_frame(grid):
    return pd.DataFrame(grid[1:], columns=grid[0])


def one_answer(command, block, grid, folder):
    """The block's numbers and words, which all four ways in must agree on."""
    template = load_template(command)
    runs = [
        analyse(template, as_template(grid, folder, command), Options()),
        analyse(template, as_text_file(grid, folder), Options()),
        getattr(rd, command)(as_frame(grid))._run,
    ]
    answers = [call(template.function, block, grid)]
    answers += [block_cells(run.report.tables[block]) for run in runs]
    # A sentence may name its file.
    answers = [[[c for c in row if len(str(c)) < 40] for row in cells] for cells in answers]
    assert all(answer == answers[0] for answer in answers)
    return answers[0]


@pytest.mark.slow
@pytest.mark.parametrize("turn", range(max(map(len, SYNONYMS.values()))))
def test_every_synonym_finds_its_column_in_every_way(turn, tmp_path):
    wanted = {role: words[turn] for role, words in SYNONYMS.items() if turn < len(words)}
    headings = ["Key", *dict.fromkeys(wanted.values())]
    grid = [headings, *([f"k{row}"] + [row + 0.5] * (len(headings) - 1) for row in range(3))]
    books = [
        read_book(as_template(grid, tmp_path, "review")),
        read_book(as_text_file(grid, tmp_path)),
    ]
    books.append(_input("data", as_frame(grid)))
    tables = [table_from_grid("Data", grid), *(table_on(b, next(iter(b.sheets))) for b in books)]
    for role, heading in wanted.items():
        found = [table.candidates(Field(role)) for table in tables]
        assert heading in found[0] and found == found[:1] * 4


@pytest.mark.slow
@pytest.mark.parametrize("turn", [0, 1, -2, -1])
def test_synonyms_give_one_review(turn, tmp_path):
    renamed = {SYNONYMS[role][turn]: cells for role, cells in COUNTS.items()}
    expected = one_answer("review", "summary", grid_of(COUNTS), tmp_path)
    assert one_answer("review", "summary", grid_of(renamed), tmp_path) == expected


@pytest.mark.slow
@pytest.mark.parametrize(
    ("place", "row"),
    [
        (4, [None] * 6),
        (4, list(COUNTS)),
        (4, ["Subtotal", None, None, 2200.0, 44.0, None]),
        (4, ["SME Total", None, None, 2200.0, 44.0, None]),
        (4, ["SME", 2024.0, "소계", 2200.0, 44.0, None]),
        (7, ["Total", None, None, 2800.0, 57.0, None]),
        (7, ["Source: our own", *[None] * 5]),
        (1, [None, None, None, None, None, "(decimal)"]),
        (0, ["Annual review", *[None] * 5]),
    ],
    ids=str,
)
def test_every_kind_of_row_that_is_no_data_is_left_out_in_every_way(place, row, tmp_path):
    grid = grid_of(COUNTS)
    expected = call("VALIDATION_REVIEW", "summary", grid)
    grid.insert(place, row)
    found = one_answer("review", "summary", grid, tmp_path)
    assert [each[:4] for each in found] == [
        [c for c in each if len(str(c)) < 40][:4] for each in expected
    ]


@pytest.mark.slow
@pytest.mark.parametrize("names", [("maturity", "recovery"), ("Years to maturity", "회수율")])
def test_a_firm_costs_the_same_in_a_table_and_in_the_review(names, tmp_path):
    grid = grid_of(FIRMS)
    expected = rd.spread_table(as_frame(grid)).CDG
    grid[0][-2:] = names
    assert list(rd.spread_table(as_frame(grid)).CDG) == list(expected)
    numbers = [c for row in one_answer("spreads", "spreads", grid, tmp_path) for c in row]
    assert all(pytest.approx(spread) in numbers for spread in expected)

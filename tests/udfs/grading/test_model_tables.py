"""Model tables outlive the version that wrote them, and whatever a spreadsheet does to them."""

import csv
from pathlib import Path

import numpy as np
import openpyxl
import polib
import pytest

from ratingdesk_engine.messages import ENGLISH, language, using
from ratingdesk_udfs import call
from ratingdesk_udfs.errors import CellError
from support.messages import says

STORED = Path(__file__).with_name("version_1")
KINDS = ["logit", "typed_logit", "network", "integrated", "grade_pairs"]
NA = CellError("#N/A", "")


def read(name, typed=True, version=1):
    with (STORED.with_name(f"version_{version}") / f"{name}.csv").open(
        encoding="utf-8", newline=""
    ) as stream:
        return [[value(cell) if typed else cell for cell in row] for row in csv.reader(stream)]


def value(text):
    try:
        return float(text)
    except ValueError:
        return text or None


def each_cell(grid, change):
    return [[change(cell) for cell in row] for row in grid]


def to_digits(count):
    return lambda cell: float(f"{cell:.{count}g}") if isinstance(cell, float) else cell


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("typed", [True, False])
def test_version_1_tables_give_the_ratings_they_gave_when_stored(kind, typed):
    # Never regenerate these files: users hold tables like them.
    rated = call("MODEL_RATE", read(kind, typed), read("firms"))
    expected = [row[1:3] for row in read("ratings") if row[0] == kind]
    assert np.array([row[:2] for row in rated[1:]]) == pytest.approx(np.array(expected), rel=1e-10)


@pytest.mark.parametrize("kind", ["scorecard", "boosted", "shadow", "logit", "integrated", "stack"])
@pytest.mark.parametrize("typed", [True, False])
def test_version_2_tables_give_the_ratings_they_gave_when_stored(kind, typed):
    # Never regenerate these files either.
    rated = call("MODEL_RATE", read(kind, typed, 2), read("firms", version=2))
    expected = [row[1:] for row in read("ratings", version=2) if row[0] == kind]
    for row, stored in zip(rated[1:], expected, strict=True):
        assert row[:3] == [c if isinstance(c, str) else pytest.approx(c, rel=1e-10) for c in stored]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["LOGIT_FIT", "NET_FIT", "MAP_FIT", "SCORECARD_FIT", "BOOST_FIT"])
def test_a_model_survives_pasting_saving_and_padding(name, ratios, defaults, tmp_path):
    ratios[0][:3] = ["부채비율", 2020.0, "End of model"]
    model = call(name, ratios, defaults, [["genetic", False]] if name == "MAP_FIT" else None)
    book = openpyxl.Workbook()
    for row in model:
        book.active.append(row)
    book.save(tmp_path / "model.xlsx")
    expected = call("MODEL_RATE", model, ratios)
    assert len(expected) == len(ratios)
    for copy in [
        list(openpyxl.load_workbook(tmp_path / "model.xlsx").active.values),
        each_cell(model, to_digits(15)),
        each_cell(model, lambda cell: None if cell == "" else cell),
        each_cell(model, str),
        [[None], *([None, *row, "", None] for row in model), [""], [None]],
        [*([*row, NA, NA] for row in model), [NA] * (len(model[0]) + 2)],
    ]:
        assert call("MODEL_RATE", copy, ratios) == expected


def test_cells_are_plain_and_short_even_with_long_names(ratios, defaults, refusal):
    wider = [[*row, row[0], flag] for row, (flag,) in zip(ratios, defaults, strict=True)]
    wider[0] = [letter * 100 for letter in "abcdefg"]
    for cell in np.array(call("LOGIT_FIT", wider, defaults), dtype=object).flat:
        assert type(cell) in (int, float) or (len(cell) < 255 and not cell.startswith("="))
    wider[0][0] += "a"
    assert says(refusal("LOGIT_FIT", wider, defaults), "grading_functions.long_name", most=100)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_no_change_to_a_cell_or_loss_of_a_row_goes_unnoticed(kind, refusal):
    model, firms = read(kind), read("firms")
    filled = [(r, c) for r, row in enumerate(model) for c, x in enumerate(row) if x is not None]
    filled = [place for place in filled if place not in [(0, 5), (0, 7)]]  # the size is only advice
    for row, column in np.random.default_rng(0).permutation(filled)[:40]:
        cell = model[row][column]
        for other in (None, cell * (1 + 1e-9) + 1e-9 if isinstance(cell, float) else cell + "x"):
            changed = [list(line) for line in model]
            changed[row][column] = other
            assert refusal("MODEL_SCORE", changed, firms).startswith("model")
        assert refusal("MODEL_SCORE", model[:row] + model[row + 1 :], firms).startswith("model")


def test_each_kind_of_damage_has_its_reason(refusal):
    model, firms = read("logit"), read("firms")
    titles = [row[0] for row in model]
    first, second = titles.index("Coefficients", 1 + titles.index(None, 2)), titles.index("Fit")

    def with_cell(row, column, cell):
        return [
            *model[:row],
            [*model[row][:column], cell, *model[row][column + 1 :]],
            *model[row + 1 :],
        ]

    for damaged, key, blanks in [
        (model[:-1], "rows_cut_off", {}),
        (model[:20], "rows_cut_off", {"given": 20, "rows": str(len(model))}),
        ([row[:10] for row in model], "columns_cut_off", {"given": 10, "columns": 28}),
        ([row[:2] for row in model], "first_row_cut_off", {}),
        (model[1:], "not_a_model", {"cell": '"Notes"'}),
        (with_cell(0, 3, 3), "unknown_version", {"version": "3"}),
        (with_cell(0, 3, 2), "damaged.ends", {}),
        (with_cell(0, 1, "Network"), "damaged.ends", {}),
        (with_cell(first + 2, 1, 0.5), "damaged.section", {"section": "Coefficients"}),
        (each_cell(model, to_digits(6)), "damaged.section", {}),
        (model[:first] + model[second:], "damaged.ends", {}),
    ]:
        assert says(refusal("MODEL_SCORE", damaged, firms), f"grading_functions.{key}", **blanks)
    for damaged, key, blanks in [
        (
            with_cell(first + 2, 1, "#REF!"),
            "error_cell",
            {"place": f"model, row {first + 3}, column 2"},
        ),
        (
            CellError("#NUM!", "No ratio passes."),
            "error_with_reason",
            {"reason": "No ratio passes."},
        ),
        (NA, "error_cell", {}),
    ]:
        assert says(refusal("MODEL_SCORE", damaged, firms), f"reading.{key}", **blanks)


@pytest.mark.parametrize("kind", KINDS)
def test_a_table_turned_on_its_side_is_the_same_model(kind):
    model = read(kind)
    section = "map" if kind == "grade_pairs" else "preparation"
    upright = call("MODEL_SECTION", model, section)
    assert len(upright) > 1
    assert call("MODEL_SECTION", list(zip(*model, strict=True)), section) == upright


@pytest.fixture
def marked(tmp_path):
    """A language in which the messages on models are those of English, marked at both ends."""
    for domain in ("common", "nouns", "grading", "grading_functions"):
        entries = polib.pofile(str(ENGLISH / f"{domain}.po"))
        for entry in entries:
            entry.msgstr = entry.msgstr and f"«{entry.msgstr}»"
            entry.msgstr_plural = {form: f"«{text}»" for form, text in entry.msgstr_plural.items()}
        entries.save(str(tmp_path / f"{domain}.po"))
    return tmp_path


@pytest.mark.parametrize(
    ("name", "options"),
    [("LOGIT_FIT", None), ("SCORECARD_FIT", None), ("MAP_FIT", [["genetic", False]])],
)
def test_a_model_table_is_the_same_in_every_language(name, options, ratios, defaults, marked):
    defaults[3] = [None]
    english = call(name, ratios, defaults, options)
    with using(language, marked):
        assert call(name, ratios, defaults, options) == english
        assert call("RATIO_SCREEN", ratios, defaults)[1][-1].startswith("«")
    assert english[-1][0] == "End of model"

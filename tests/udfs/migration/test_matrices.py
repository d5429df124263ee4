import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ratingdesk_udfs import call
from ratingdesk_udfs.registry import worksheet_functions
from support.data import real_data, reference
from support.messages import says

CLEAN = [[0.9, 0.1, 0], [0.1, 0.8, 0.1], [0, 0, 1]]


def cells(text):
    def value(word):
        return float(word) if word.replace(".", "").isdigit() else None if word == "_" else word

    return [[value(word) for word in row.split()] for row in text.split(";")]


def numbers(table):
    return np.array([row[1:] for row in table[1:]], dtype=float)


@pytest.mark.parametrize(
    ("text", "grades"),
    [
        ("From A B D; A .9 .1 0; B .1 .8 .1; D 0 0 1", "A B"),
        ("_ A B D NR; A 81 9 0 10; B 8 64 8 20", "A B"),
        ("_ Aa Baa WR Default; Aa 81% 9% 10% -; Baa 8% 64% 20% 8%", "Aa Baa"),
        ("_ A B SD D Total; A 45 5 0 0 50; B 2 16 1 1 20; Total 47 21 1 1 70", "A B"),
        ("_ A AA D; A 80 10 10; AA 10 90 0", "AA A"),
        ("_ _ _ _ _; _ _ A B D; _ B .1 .8 .1; _ A .9 .1 0", "A B"),
        ("_ C D Default; C .9 .1 0; D .1 .8 .1", "C D"),
        ("A B D; .9 .1 0; .1 .8 .1", "A B"),
        ("A .9 .1 0; B .1 .8 .1", "A B"),
        ("A 81 9 0 10; B 8 64 8 20; D 0 0 100 0", "A B"),
        (".9 .1 0; .1 .8 .1; 0 0 1", "1 2"),
        ("90 10 0; 10 80 10", "1 2"),
        ("81 9 0 10; 8 64 8 20", "1 2"),
        ("81 9 0 10; 8 64 8 20; 0 0 100 0; 0 0 0 100", "1 2"),
        ("0 1 2; .9 .1 0; .1 .8 .1; 0 0 1", "0 1"),
        ("Grade 4 7 8; 4 .9 .1 0; 7 .1 .8 .1; 8 0 0 1", "4 7"),
        ("1 2 D; .9 .1 0; .1 .8 .1", "1 2"),
        ("from to_1 to_2 to_D; 1 .9 .1 0; 2 .1 .8 .1", "1 2"),
    ],
)
def test_every_layout_reads_as_the_same_matrix(text, grades):
    table = call("MATRIX_CLEAN", cells(text))
    assert [str(label) for label in table[0][1:-1]] == grades.split()
    assert numbers(table) == pytest.approx(np.array(CLEAN))
    assert numbers(call("MATRIX_CLEAN", table)) == pytest.approx(np.array(CLEAN))


@pytest.mark.parametrize("text", ["5 70 10 15", "A B D NR; 5 70 10 15", "_ A B D NR; B 5 70 10 15"])
def test_withdrawals_are_removed_from_a_single_published_row(text):
    table = call("MATRIX_CLEAN", cells(text))
    assert 100 * numbers(table) == pytest.approx(np.array([[5.882, 82.353, 11.765]]), abs=5e-4)


def test_rounded_rows_are_scaled_and_guesses_are_stated():
    table = call("MATRIX_CLEAN", cells("87.05 9.79 0 3.17; 33.33 33.33 33.33 0"))
    assert numbers(table).sum(axis=1) == pytest.approx(1.0, abs=1e-15)
    assert says(table[0][0], "migration_functions.guess.last_two_are_exits")
    assert says(
        call("MATRIX_CLEAN", cells("_ A D; A 45 5"))[0][0], "migration_functions.read_as_counts"
    )


@pytest.mark.parametrize(
    ("text", "key", "data"),
    [
        (
            "_ A B D; A 87.05 9.03 0.75; B 5.01 70.02 9.58",
            "row_sum",
            {"row": "A", "total": pytest.approx(96.83), "whole": 100},
        ),
        (
            "_ A B C; A 90 10 0; B 10 70 10; C 0 20 80",
            "row_sum",
            {"row": "B", "total": 90, "whole": 100},
        ),
        ("_ A B D; A .9 .1 _; B .1 .8 .1", "blank_cell", {"place": "matrix, row A, column 4"}),
        ("_ A B D; A -0.1 .1 0; B .1 .8 .1", "not_probability_or_count", {}),
        ("_ A B D; A .9 .1 0; BB .1 .8 .1", "row_without_column", {"cell": '"BB"'}),
        ("_ A B D; A .9 .1 0; A .1 .8 .1", "label_twice", {}),
        ("_ A B D; A .9 .1 0; B .1 .8 .1; D 0 .2 .8", "leaves_default", {}),
        (".9 .1; .1 .9; .8 .2; .2 .8", "misshapen", {"rows": 4, "columns": 2}),
        ("_ A D Years_at_risk; A 0 1 2.5", "years_at_risk", {}),
        (".9 .1; .2 .8", "no_default_column", {}),
        (";".join([".5 .5"] * 500), "too_large", {"most": 60}),
    ],
)
def test_refusals(text, key, data):
    [[error]] = call("MATRIX_PD", cells(text))
    assert says(error, f"migration_functions.{key}", **data)


@pytest.mark.parametrize(
    ("text", "place", "cell"),
    [
        ("_ A B D; A .9 .1 #N/A; B .1 .8 .1", "matrix, row A, column 4", '"#N/A"'),
        ("_ A B D; A .9 .1 0; B #REF! #REF! #REF!", "matrix, row B, column 2", '"#REF!"'),
    ],
)
def test_an_error_cell_is_refused_with_its_place(text, place, cell):
    [[error]] = call("MATRIX_PD", cells(text))
    assert says(error, "reading.error_cell", place=place, cell=cell)


def test_an_empty_grade_that_others_enter_needs_a_stated_assumption():
    matrix = cells("_ A B D; A .8 .1 .1; B 0 0 0")
    first_year, second_year = call("MATRIX_PD", matrix, 2)[1][1:]
    assert first_year == 0.1
    assert says(second_year, "migration_functions.moves_into_unknown", grades="B")
    filled = call("MATRIX_CLEAN", matrix, None, "stay")
    assert says(filled[0][0], "migration_functions.assumed_to_stay", grades="B")
    assert call("MATRIX_PD", filled, 2)[1][2] == pytest.approx(0.18)


def test_no_monthly_probability_is_negative_without_a_valid_generator():
    table = call("MATRIX_HORIZON", CLEAN, 1 / 12)
    assert (numbers(table) >= 0).all()
    assert says(table[0][0], "migration_functions.generator_repaired")


@pytest.mark.parametrize(
    ("name", "printed"), [("parent_transitions", 0.5237), ("subsidiary_transitions", 0.5081)]
)
def test_lee_and_kims_coefficients(name, printed):
    """Lee & Kim (2017), Table 3.8: in percent, by grade number, with no default state."""
    rows = reference("lee_kim_matrices_pct.csv").query("table == @name").iloc[:, 1:]
    labelled = [list(rows.columns), *rows.to_numpy().tolist()]
    for matrix in (labelled, rows.to_numpy()[:, 1:].tolist()):
        assert call("MATRIX_MOBILITY", matrix) == [[pytest.approx(printed, abs=5e-5)]]


def test_rates_with_obligors_serve_as_well_as_counts():
    counts = cells("_ A B D Obligors; A 45 5 0 50; B 2 16 2 20")
    for name in ("MATRIX_STABILITY", "MATRIX_NOTCHES", "MATRIX_Z_TESTS", "MATRIX_BOUNDS"):
        assert call(name, cells("_ A B D; A .9 .1 0; B .1 .8 .1"), [50, 20]) == call(name, counts)
    assert says(call("MATRIX_NOTCHES", CLEAN)[0][0], "migration_functions.needs_counts")
    assert says(
        call("MATRIX_NOTCHES", CLEAN, [1, 2, 3])[0][0],
        "migration_functions.obligors_do_not_fit",
        numbers=3,
        grades=2,
    )
    assert call("MATRIX_STABILITY", CLEAN)[3][1].code == "#N/A"


def published(name):
    with real_data(name).open() as stream:
        return cells(";".join(" ".join(row) for row in csv.reader(stream)))


@pytest.mark.real_data
def test_the_jarrow_lando_turnbull_matrix():
    fit = dict(map(tuple, call("MATRIX_GENERATOR_FIT", published("JLT.csv"))))
    assert fit["Repair"] == "diagonal"
    assert 0.0027 <= round(fit["Sum of absolute errors"], 4) <= 0.0029


@pytest.mark.parametrize("block", range(8))
@pytest.mark.parametrize("repair", ["diagonal", "weighted", "closest"])
@pytest.mark.real_data
def test_standard_and_poors_matrices_give_valid_roots(block, repair):
    rows = published("sp_1981-2016.csv")
    years, matrix = rows[1][3 + block], rows[2 + 7 * block : 9 + 7 * block]
    pd_of_worst = numbers(call("MATRIX_CLEAN", matrix))[6, 7]
    assert pd_of_worst == pytest.approx(matrix[6][7] / (100 - matrix[6][8]), abs=1e-3)
    root = numbers(call("MATRIX_HORIZON", matrix, 1 / years, repair))
    assert (root >= 0).all()
    assert root.sum(axis=1) == pytest.approx(1.0, abs=1e-12)


any_cell = st.sampled_from(
    [0.0, 0.0, 1.0, 1.0, 2.0, 3.0, 0.5, 0.5, None, "A", "B", "D", "NR", "#N/A"]
)
any_number = st.sampled_from([0.0, 0.0, 1.0, 2.0, 7.0])


@pytest.mark.slow
@settings(max_examples=150)
@given(st.integers(1, 5), st.integers(1, 5), st.data())
def test_no_block_of_cells_causes_a_fault(height, width, data):
    edge = data.draw(st.booleans())
    block = [
        [
            data.draw(any_cell if edge and not row * column else any_number)
            for column in range(width)
        ]
        for row in range(height)
    ]
    for name in worksheet_functions():
        if name.startswith("MATRIX_"):
            result = call(name, block, *[1.5] * (name == "MATRIX_HORIZON"))
            for message in (getattr(cell, "message", "") for row in result for cell in row):
                assert not says(message, "cells.internal_fault")
                assert not says(message, "cells.result_not_finite")


def test_pd_curves_say_when_the_matrix_has_no_defaults():
    grades = [[1, 1, 2, 2, 3]], [[1, 2, 2, 3, 3]]  # grade 3 is meant as default
    assert says(
        call("MATRIX_PD", call("TRANSITION_PAIRS", *grades))[0][0],
        "migration_functions.no_defaults",
    )
    assert not says(call("MATRIX_PD", CLEAN)[0][0], "migration_functions.no_defaults")

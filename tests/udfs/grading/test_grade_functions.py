import numpy as np
import pytest

from ratingdesk_udfs import call
from support.data import reference
from support.messages import says


def column(values):
    return [[value] for value in values]


@pytest.mark.parametrize(("ratio", "riskier"), [(0, "high"), (1, "low")])
def test_cutoffs_assign_the_grades_that_they_count(ratios, defaults, ratio, riskier):
    score = column(row[ratio] for row in ratios)
    cutoffs = call("GRADE_CUTOFFS", score, defaults, [[0.2, 0.3, 0.3, 0.2]], riskier)
    grades = call("GRADE_ASSIGN", score, cutoffs)
    table = call("GRADE_TABLE", grades, defaults)
    assert [row[3:] for row in cutoffs[:5]] == [row[1:] for row in table[:5]]
    assert np.diff([row[-1] for row in table[1:5]]).min() > 0
    listed = column(row[2] for row in cutoffs[1:5] if row[2] != "")
    assert call("GRADE_ASSIGN", score, listed, riskier) == grades


def test_an_inverted_score_is_not_turned_round(refusal):
    message = refusal("GRADE_CUTOFFS", column(range(9)), column([1] * 4 + [0] * 5), 3, code="#NUM!")
    assert says(message, "grading_functions.too_few_grades", count=1, riskier="high")


def test_the_papers_cutoffs_include_their_upper_end():
    # Shin & Hong, eq. 2 with Table 9; and Table 7, whose scores are chances of survival.
    table_9 = column(reference("shin_hong_integrated_grades.csv").z_upper_inclusive[:-1])
    pairs = [(1, 4), (1, 5), (3, 1), (3, 2), (10, 9), (10, 10)]
    z = column(-0.32598 + 0.14206 * network + 0.00819 * logit for network, logit in pairs)
    assert call("GRADE_ASSIGN", z, table_9) == column([1, 2, 2, 3, 9, 10])
    table_7 = column(reference("shin_hong_single_grades.csv").score_above[:9])
    assert call("GRADE_ASSIGN", [[0.999, 0.99615, 0.09696]], table_7, "low") == [[1, 2, 10]]


@pytest.mark.parametrize(
    ("cutoffs", "key", "blanks"),
    [
        ([[1, 3, 2]], "cutoffs_out_of_order", {}),
        ([[1, None, 2]], "number_blank", {"place": "cutoffs, column 2"}),
        ([["Grade", "Upper"], [1, 0.1], [2, 0.2]], "cutoffs_need_open_end", {}),
        ([["Upper"]], "no_number", {}),
    ],
)
def test_bad_cutoffs(refusal, cutoffs, key, blanks):
    assert says(refusal("GRADE_ASSIGN", 1, cutoffs), f"grading_functions.{key}", **blanks)


def test_headings_alone_are_no_cutoffs(refusal):
    assert says(refusal("GRADE_ASSIGN", 1, [["Grade", "Upper"]]), "reading.not_a_number")


@pytest.mark.parametrize(
    "scale",
    [
        [["A", 0], ["B", 0.01], ["C", "10%"]],
        [["Rating", "From"], ["A", 0], ["B", 0.01], ["C", 0.1]],
        [["A", "B", "C"], [0, 0.01, 0.1]],
        [["Grade", "Upper", "Lower"], ["A", 0.01, 0], ["B", 0.1, 0.01], ["C", 1, 0.1]],
    ],
)
def test_own_master_scale(scale):
    assert call("GRADE_FROM_PD", [[0, 0.00999, 0.01, 1]], scale) == [["A", "A", "B", "C"]]


def test_the_built_in_master_scale(refusal):
    pds = column([0, 0.0005, 0.0499, 0.999999, 1])
    assert call("GRADE_FROM_PD", pds) == column([1, 2, 6, 9, 10])
    assert call("GRADE_FROM_PD", pds, call("GRADE_MASTER_SCALE")) == call("GRADE_FROM_PD", pds)
    assert [getattr(c, "code", c) for c in call("GRADE_FROM_PD", [[2, None, 0]])[0]] == [
        "#VALUE!",
        "#N/A",
        1,
    ]
    assert says(
        refusal("GRADE_FROM_PD", 0.1, [["A", 0.01], ["B", 1]]), "grading.invalid_master_scale"
    )


def test_grade_table_of_the_papers_table_9():
    table = reference("shin_hong_integrated_grades.csv")
    found = call(
        "GRADE_TABLE", *map(column, (table.grade, table.failed, table.failed + table.healthy))
    )
    assert found[4] == [4, 272, 38, 0.136, pytest.approx(0.140, abs=5e-4)]
    assert found[-1] == ["Total", 2000, 1000, 1, 0.5]


def test_grade_table_tells_of_empty_grades_falls_and_blanks():
    grades, flags = column(["A", "A", "C", None]), column([1, 0, 0, 1])
    found = call("GRADE_TABLE", grades, flags, None, column("ABC"))
    assert found[2][4].code == "#N/A"
    assert says(found[-2], "grading_functions.rate_falls", grades="C")
    assert says(found[-1][0], "cells.rows_left_out", rows=1)


def test_shifted_pds_stay_level_with_their_input(refusal):
    heading, low, blank, high = np.ravel(
        call("GRADE_SHIFT_PD", column(["p", 0.2, None, 0.6]), 0.05)
    )
    assert (heading, blank.code) == ("PD", "#N/A")
    assert (low + high) / 2 == pytest.approx(0.05)
    assert high / (1 - high) / (low / (1 - low)) == pytest.approx(6)
    assert call("GRADE_SHIFT_PD", [[0.5, 0, 1]], 0.02, 0.5) == [[pytest.approx(0.02), 0, 1]]
    assert says(refusal("GRADE_SHIFT_PD", 0.3, 0.02), "grading_functions.shift_needs_population")
    assert "row 2" in refusal("GRADE_SHIFT_PD", column([0.1, 30]), 0.02)


def test_shares_too_large_to_add_up_are_refused(refusal):
    refused = refusal("GRADE_CUTOFFS", column([1, 2]), column([0, 1]), column([9e307] * 3))
    assert says(refused, "grading.shares_do_not_add_up")

"""Matrices with their totals, without their NR column, and by exposure."""

import numpy as np
import pytest

from ratingdesk_udfs import call
from support.messages import says

COUNTS = np.array([[180, 15, 4, 1], [10, 260, 24, 6], [0, 10, 70, 20]], dtype=float)
TOTALS = COUNTS.sum(axis=1, keepdims=True)
PDS = [0.005, 0.02, 0.2]


def labelled(headings, values, side="ABC"):
    rows = zip(side, values.tolist(), strict=True)
    return [["From", *headings], *([label, *row] for label, row in rows)]


def pds(matrix):
    return [row[1] for row in call("MATRIX_PD", matrix, 1)[1:]]


@pytest.mark.parametrize("heading", ["Issuers", "N", "업체수", "Anzahl"])
@pytest.mark.parametrize("values", [COUNTS, 100 * COUNTS / TOTALS, COUNTS / TOTALS])
def test_a_column_of_obligors_whatever_its_heading_and_place(heading, values):
    assert pds(labelled([*"ABCD", heading], np.hstack([values, TOTALS]))) == pytest.approx(PDS)
    assert pds(labelled([heading, *"ABCD"], np.hstack([TOTALS, values]))) == pytest.approx(PDS)


def test_totals_of_shares_without_labels_and_on_both_margins():
    table = np.hstack([COUNTS, TOTALS])
    assert pds(table.tolist()) == pytest.approx(PDS)
    assert pds(labelled([*"ABCD", "Check"], table / TOTALS)) == pytest.approx(PDS)
    both = np.vstack([table, table.sum(axis=0)])
    assert pds(labelled([*"ABCD", "All"], both, [*"ABC", "All"])) == pytest.approx(PDS)


def test_a_total_that_does_not_add_up_is_no_grade():
    table = np.hstack([COUNTS, TOTALS + 9])
    refusal = call("MATRIX_PD", labelled([*"ABCD", "Issuers"], table))[0][0]
    assert says(refusal, "migration_functions.column_like_total", heading="Issuers")
    stated = labelled([*"ABCD", "Obligors"], table)
    assert pds(call("MATRIX_CLEAN", stated, None, None, "withdrawn")) == pytest.approx(PDS)


@pytest.mark.parametrize("whole", [1, 100])
def test_a_matrix_without_its_nr_column_is_read_on_request(whole):
    rows = np.array([[88, 6, 1, 0.1], [4, 80, 6, 1], [0, 8, 55, 22]]) * whole / 100
    matrix = labelled("ABCD", rows)
    assert says(call("MATRIX_PD", matrix)[0][0], "migration_functions.row_sum")
    cleaned = call("MATRIX_CLEAN", matrix, None, None, "withdrawn")
    assert pds(cleaned) == pytest.approx([0.1 / 95.1, 1 / 91, 22 / 85])
    kept = call("MATRIX_CLEAN", matrix, "column", None, "withdrawn")
    assert [row[-1] for row in kept[:4]] == pytest.approx(["NR", 0.049, 0.09, 0.15])


def test_pairs_by_exposure():
    before, after, exposures = list("AAB"), list("ABB"), [100.5, 20.25, 3]
    stays = pytest.approx(100.5 / 120.75)
    assert call("TRANSITION_PAIRS", before, after, None, exposures)[1][1] == stays
    counts = call("TRANSITION_PAIRS", before, after, *[None] * 4, "counts", exposures)
    assert call("MATRIX_CLEAN", counts)[1][1] == stays
    flagged = call("TRANSITION_PAIRS", before, after, [0, 1, 0], *[None] * 4, exposures)
    assert flagged[1][1:] == [stays, 0, pytest.approx(20.25 / 120.75)]
    refused = call("TRANSITION_PAIRS", before, after, [0, 1, 0], exposures)
    assert says(refused, "migration_functions.fractional_obligors")


def test_a_grade_of_the_banks_own_is_no_total_by_chance():
    row = [["From", "Strong", "Fair", "Weak", "D"], ["Strong", 10, 12, 1, 1]]
    assert call("MATRIX_CLEAN", row)[1][1:] == pytest.approx([10 / 24, 0.5, 1 / 24, 1 / 24])

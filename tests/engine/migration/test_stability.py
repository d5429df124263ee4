import numpy as np
import pytest
from scipy.stats import norm

from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.migration.stability import (
    migration_z_tests,
    notch_counts,
    svd_mobility,
    transition_coefficient,
    weighted_bandwidth,
)
from support.data import reference
from support.messages import says

COUNTS = np.array([[80.0, 5, 15, 0, 0], [10, 70, 14, 4, 2], [2, 8, 30, 10, 0]])


def live(square):
    return np.pad(np.asarray(square, float), ((0, 0), (0, 2)))


@pytest.mark.parametrize(
    ("table", "printed"), [("parent_transitions", 0.5237), ("subsidiary_transitions", 0.5081)]
)
def test_transition_coefficient(table, printed):
    """Lee & Kim (2017), Table 3.8 and section 3.2.3."""
    rows = reference("lee_kim_matrices_pct.csv").query("table == @table")
    assert transition_coefficient(live(rows.filter(like="to_"))) == pytest.approx(printed, abs=5e-5)


@pytest.mark.parametrize("grades", [2, 5, 8])
def test_mobility_is_the_chance_of_moving_when_that_is_spread_evenly(grades):
    rates = np.full((grades, grades), 0.3 / (grades - 1))
    np.fill_diagonal(rates, 0.7)
    assert svd_mobility(live(rates), has_default=False) == pytest.approx(0.3)


def test_mobility_counts_default_as_a_state():
    square = np.array([[0.9, 0.08, 0.02], [0.1, 0.7, 0.2], [0, 0, 1]])
    expected = np.linalg.svd(square - np.eye(3), compute_uv=False).mean()
    assert svd_mobility(np.pad(square[:2], ((0, 0), (0, 1))), True) == pytest.approx(expected)


def test_notch_bands():
    counts = np.zeros((7, 7))
    counts[0], counts[6] = [1, 2, 4, 8, 16, 32, 64], [7, 6, 5, 4, 3, 2, 1]
    bands = notch_counts(live(counts))
    assert (bands.same, bands.total) == (2, 155)
    assert bands.worse.tolist() == [2, 4, 24, 96]
    assert bands.better.tolist() == [2, 3, 9, 13]


def test_notches_count_the_grades_that_nobody_holds():
    assert notch_counts(live([[0, 3], [0, 0]]), np.array([2, 6])).worse.tolist() == [0, 0, 3, 0]


def test_bandwidth_by_hand():
    assert weighted_bandwidth(COUNTS, True) == pytest.approx((5 + 30 + 14) / (2 * 20 + 14))
    assert weighted_bandwidth(COUNTS, False) == pytest.approx((10 + 4 + 8) / (10 + 2 * 10))
    with pytest.raises(UndefinedError) as refused:
        weighted_bandwidth(np.triu(COUNTS), False)
    assert says(refused.value, "migration.no_upgrade")


def test_z_tests_by_hand():
    tests = {(cell.origin, cell.target): cell.test for cell in migration_z_tests(COUNTS)}
    assert len(tests) == 6
    z = -0.1 / np.sqrt((0.15 * 0.85 + 0.05 * 0.95 + 2 * 0.15 * 0.05) / 100)
    assert (tests[0, 2].statistic, tests[0, 2].p_value) == pytest.approx((z, norm.cdf(z)))
    assert [cell for cell, test in tests.items() if test.rejects(0.95)] == [(0, 2)]


def test_z_tests_skip_empty_pairs_and_leave_a_full_cell_undefined():
    (cell,) = migration_z_tests(live([[9, 0, 0], [0, 0, 0], [0, 0, 0]]))
    assert (cell.origin, cell.target, cell.test) == (0, 1, None)

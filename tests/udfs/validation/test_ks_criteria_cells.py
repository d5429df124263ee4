import numpy as np
import pytest

from ratingdesk_udfs import call
from ratingdesk_udfs.cache import clear_cache
from support.cells import column, failure, records, value
from support.data import reference
from support.messages import says


# Park & Hong (2008), Table 3.1.
@pytest.mark.slow
def test_the_table_without_arguments_is_the_papers():
    printed = reference("park_hong_ks_criteria.csv").sort_values(["n", "bad_rate", "type2"])
    found = np.array(call("KS_CRITICAL_TABLE")[1:])
    assert (found[:, :3] == printed.to_numpy()[:, :3]).all()
    assert np.abs(found - printed.to_numpy()).max() < 0.016


def test_a_cell_agrees_with_the_table_on_any_number_of_threads(monkeypatch):
    tables = []
    for threads in ("1", "3"):
        monkeypatch.setenv("RATINGDESK_THREADS", threads)
        clear_cache()
        tables.append(call("KS_CRITICAL_TABLE", column("Size", 777, 4268), 0.039, 500))
    assert tables[0] == tables[1]
    row = records(tables[0])[8]
    assert row["90th percentile"] == value("KS_CRITICAL", 4268, 0.039, 0.3, 0.9, 500)


def test_a_bad_case_fails_in_its_own_cell():
    grid = call("KS_CRITICAL", column(1000, 10, 1000), column(0.03, 0.01, 3), 0.3, None, 500)
    assert grid[0][0] == pytest.approx(0.76, abs=0.02)
    assert [grid[1][0].code, grid[2][0].code] == ["#N/A", "#VALUE!"]


def test_too_large_a_table_is_refused():
    assert says(
        failure("KS_CRITICAL_TABLE", column(*range(500, 600))),
        "validation_functions.table_too_large",
        most=600,
    )


# Park & Hong (2008), section 3.2: 4,101 goods, 167 bads and a K-S of 0.667.
@pytest.mark.parametrize(("type2", "verdict"), [(0.3, "Fail"), (0.4, "Pass")])
def test_the_worked_example(type2, verdict):
    sample = column(1, 2), column(27, 140), column(3399 + 27, 702 + 140)
    classical, joseph, strict, smallest = records(call("KS_TEST", *sample, type2))
    assert classical["Statistic"] == pytest.approx(0.667, abs=5e-4)
    assert [row["Verdict"] for row in (classical, joseph, strict)] == ["Pass", "Strong", verdict]
    assert strict["Critical value"] == value("KS_CRITICAL", 4268, 167 / 4268, type2)
    assert 0.3 < smallest["Statistic"] <= 0.4
    assert says(smallest["Basis"], "validation_functions.basis.smallest_type2", percent=40)


def test_a_sample_too_small_to_simulate_still_gets_the_other_judgements():
    classical, _, strict, _ = records(call("KS_TEST", column(1, 2, 3), column(0, 0, 1)))
    assert (classical["Verdict"], strict["Verdict"]) == ("Fail", "Not testable")


def test_the_conversions_broadcast_and_refuse_percentages():
    assert call("KS_VERDICT", column(0.05, 0.3829, 1)) == [
        ["Random"],
        ["Satisfactory"],
        ["Superior"],
    ]
    assert says(failure("KS_VERDICT", 54.87), "cells.percent_meant", percent=54.87)
    assert failure("KS_TO_MD", 1).code == "#N/A"

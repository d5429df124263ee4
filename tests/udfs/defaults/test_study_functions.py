"""The functions of the default study, from cells."""

import numpy as np
import pandas as pd
import pytest

from ratingdesk_udfs import CellError, call
from support.cells import column, failure, records
from support.data import real_data, reference
from support.messages import says

MATRIX = [["From", "A", "B", "D", "NR"], ["A", 81, 8.1, 0.9, 10], ["B", 9, 72, 9, 10]]
CYCLE = [["Year", "Z"], *zip(range(2015, 2021), [0.4, -1.7, 1.0, 0.6, -0.3, 0.1], strict=True)]
MACRO = [
    ["연도", "GDP"],
    *zip(range(2020, 2013, -1), [2, 1.4, 2.6, 4.3, -0.7, 2.2, 3], strict=True),
]


def grid(rows):
    return [list(row) for row in rows]


def columns(frame, *names):
    return [column(name, *frame[name].tolist()) for name in names]


def two_pools():
    """A pool of 100 with (defaults, withdrawals) of (2, 10) and (3, 5); a later one of 50, (1, 4).

    The first pool's survivors move to B, so that they do not join the second pool's A.
    """
    rows = [(who, "2020-06-30", "A") for who in range(100)]
    rows += [(who, "2021-06-30", ("D" * 2 + "N" * 10 + "B" * 88)[who]) for who in range(100)]
    rows += [(12 + who, "2022-06-30", fate) for who, fate in enumerate("DDDNNNNN")]
    rows += [(who, "2021-06-30", "A") for who in range(100, 150)]
    rows += [(100 + who, "2022-06-30", fate) for who, fate in enumerate("DNNNN")]
    frame = pd.DataFrame(rows, columns=["id", "date", "rating"]).replace("N", "NR")
    return (*columns(frame, *frame), None, None, "2022-12-31")


@pytest.fixture(scope="module")
def agency_counts():
    wide = pd.read_csv(real_data("sp_defaults_1981_2000.csv"))
    rows = [
        (grade, row[f"{grade}defaults"], row[f"{grade}obligors"], row["year"])
        for row in wide.to_dict("records")
        for grade in ("A", "BBB", "BB", "B", "CCC")
    ]
    return pd.DataFrame(rows, columns=["grade", "defaults", "obligors", "year"])


@pytest.mark.parametrize(
    ("withdrawn", "rate"), [(None, 0.05), ("mid-year", 0.055331), ("remove", 0.057406)]
)
def test_the_worked_case_under_each_treatment_of_withdrawals(withdrawn, rate):
    header, first, _ = call("DEFAULT_STUDY", *two_pools(), 3, withdrawn)
    assert header == ["Grade", 1, 2, 3] and first[2] == pytest.approx(rate, abs=5e-7)
    assert first[3].code == "#N/A" and says(first[3], "defaults_functions.not_completed")
    table = records(call("DEFAULT_POOLS", *two_pools(), None, withdrawn, "all"))
    bounds = records(call("DEFAULT_BOUNDS", *two_pools(), None, withdrawn))
    assert table[1]["Cumulative rate"] == bounds[1]["Cumulative rate"] == first[2]
    assert bounds[1]["Lower"] < rate < bounds[1]["Upper"]


def test_each_pool_is_listed_by_its_start():
    rows = records(call("DEFAULT_POOLS", *two_pools(), None, "remove"))
    counts = [[row[key] for key in ("Pool", "Obligors", "Defaults", "Withdrawn")] for row in rows]
    assert counts[:3] == [
        ["2020-12-31", 100, 2, 10],
        ["2020-12-31", 88, 3, 5],
        ["2021-12-31", 50, 1, 4],
    ]


def test_a_history_without_defaults_says_so_and_has_no_gini():
    history = column(1, 2), column("2020-01-01", "2020-01-01"), column(1, 2)
    window = (None, None, "2022-12-31")
    assert says(
        call("DEFAULT_STUDY", *history, *window)[0][0], "migration_functions.no_default_seen"
    )
    assert call("DEFAULT_GINI", *history, *window)[1][-1].code == "#N/A"
    assert call("DEFAULT_TIMES", *history)[1][2].code == "#N/A"


@pytest.mark.real_data
def test_a_real_history_agrees_with_its_transition_matrix():
    history = columns(pd.read_csv(real_data("rating_data_raw.csv")), "CustomerId", "Date", "Rating")
    study = call("DEFAULT_STUDY", *history, None, None, None, None, "remove")
    matrix = call("TRANSITION_MATRIX", *history)
    assert [row[1] for row in study[1:]] == pytest.approx([row[-1] for row in matrix[1:-1]])


@pytest.mark.real_data
def test_long_run_figures_of_real_counts(agency_counts):
    counts = columns(agency_counts, *agency_counts)
    pds, rhos = (records(call(name, *counts)) for name in ("LONG_RUN_PD", "ASSET_CORRELATION"))
    assert pds[3]["Long-run PD"] == pytest.approx(0.04896, abs=5e-6)
    assert (rhos[3]["ρ"], rhos[1]["ρ"]) == pytest.approx((0.0492, 0), abs=5e-5)
    frame = agency_counts.assign(rate=agency_counts.defaults / agency_counts.obligors)
    z = {
        row["Year"]: row["Z"]
        for row in records(
            call("CYCLE_INDEX", *columns(frame, "rate", "year", "obligors", "grade"))
        )
    }
    assert z.pop(1981).code == "#N/A" and min(z, key=z.get) == 1991


def test_few_years_give_the_pd_and_withhold_a_margin_that_cannot_be_estimated():
    counts = column("A", "A", "D"), column(1, 9, 7), column(100, 300, 7), column(2020, 2021, 2021)
    result = call("LONG_RUN_PD", *counts)
    row = records(result)[-1]
    assert (row["Long-run PD"], row["Pooled rate"]) == pytest.approx((0.02, 0.025))
    assert says(row["Margin"].message, "defaults_functions.margin_needs_autocorrelation")
    assert says(result[-2], "defaults_functions.exits_left_out", obligors=7)
    assert says(result[-1], "defaults_functions.short_run", years=5)
    assert records(call("LONG_RUN_PD", *counts, None, 0.1, 0.3))[-1]["Margin"] > 0


def test_the_master_scale_meets_its_target_and_fills_an_empty_grade():
    table = reference("scale_calibration.csv")[::-1].assign(grade=[1, 2, 3, 5, 6])
    counts = columns(table, "grade", "defaults", "obligors")
    rows = records(call("MASTER_SCALE_FIT", *counts, None, column(*range(1, 7)), 0.07, "curve"))
    assert sum(row["Share"] * row["PD"] for row in rows) == pytest.approx(0.07)
    assert (np.diff([row["PD"] for row in rows]) > 0).all() and rows[3][
        "Default rate"
    ].code == "#N/A"


def test_the_cycle_is_read_back_from_conditioned_matrices_in_any_stacking():
    z, stacked = {2021: -1.0, 2022: 0.0, 2023: 1.0}, []
    for year, index in z.items():
        header, first, second, default = call("MATRIX_CONDITION", MATRIX, index, 0.05)
        stacked += [
            ["Year", *header],
            [year, *first],
            [None, *second],
            [None, *default],
            [None] * 5,
        ]
    rows = records(call("MATRIX_CYCLE", stacked, MATRIX))
    assert {row["Year"]: row["Z"] for row in rows} == pytest.approx(z, abs=1e-5)
    assert rows[0]["ρ"] == pytest.approx(0.05, abs=1e-6)
    assert says(failure("MATRIX_CYCLE", stacked[:5], MATRIX), "defaults.cycle_needs_years")


def test_the_regression_matches_years_and_is_least_squares():
    slope, intercept = np.polyfit([2.2, -0.7, 4.3, 2.6, 1.4, 2], [z for _, z in CYCLE[1:]], 1)
    cycle = [*grid(CYCLE), [2014, CellError("#N/A", "")], ["Note: a remark", ""]]
    rows = records(call("CYCLE_REGRESS", cycle, grid(MACRO)))
    assert [row["Estimate"] for row in rows] == pytest.approx([intercept, slope])


def test_scenarios_go_from_macro_values_to_a_list_of_curves():
    scenarios = [
        ["시나리오", "가중치(%)", "Year", "gdp"],
        ["Base", 70, 2021, 2],
        [None, None, 2022, 2],
    ]
    scenarios += [["Bad", 30, 2022, 0], ["Bad", 30, 2021, -2]]
    paths = call("CYCLE_FORECAST", grid(CYCLE), grid(MACRO), scenarios)
    assert [row["Year"] for row in records(paths)] == [2021, 2022] * 2
    assert says(paths[-1][0], "defaults_functions.extrapolated")
    listing = pd.DataFrame(records(call("SCENARIO_PD", MATRIX, paths, 0.05, 4, "list")))
    curves = listing.pivot(index=["Grade", "Year"], columns="Scenario", values="Cumulative PD")
    assert curves.Weighted.tolist() == pytest.approx(
        (0.7 * curves.Base + 0.3 * curves.Bad).tolist()
    )
    first_year = call("MATRIX_CONDITION", MATRIX, paths[3][3], 0.05)
    assert curves.Bad["B", 1] == pytest.approx(first_year[2][3])


def test_given_pds_replace_the_default_column():
    result = call("SCENARIO_PD", MATRIX, [["Year", "Z"], [1, -2]], 0, 1, None, column(0.002, 0.3))
    assert [row[1] for row in result[1:]] == pytest.approx([0.002, 0.3])


@pytest.mark.parametrize(
    ("rows", "key", "blanks"),
    [
        ([["a", 0.5, 2021, 2], ["b", 0.3, 2021, 1]], "weights_total", {"total": 0.8}),
        ([["a", 0.5, 2021, 2], ["b", 0.5, 2022, 1]], "year_gap", {"first": 2021}),
        ([["a", 1, 2021, 2], ["a", 1, 2021, 1]], "year_gap", {"first": 2021}),
        ([["a", 1, 2021, 2], ["a", 0.5, 2022, 1]], "weights_differ", {"weights": 2}),
        ([["a", 1, 2021, 2], ["a", 1, 2022, None]], "value_blank", {}),
        ([["a", 1, 2021, 0.02], ["a", 1, 2022, -0.01]], "out_of_scale", {}),
        ([["a", 1, 2021, 200]], "out_of_scale", {}),
    ],
)
def test_scenarios_that_could_be_misread_are_refused(rows, key, blanks):
    scenarios = [["Scenario", "Weight", "Year", "GDP"], *rows]
    refused = failure("CYCLE_FORECAST", grid(CYCLE), grid(MACRO), scenarios)
    assert says(refused, f"defaults_functions.{key}", **blanks)


def test_several_scenarios_need_weights():
    scenarios = [["Scenario", "Weight", "Year", "GDP"], ["a", None, 2021, 2], ["b", None, 2021, 1]]
    refused = failure("CYCLE_FORECAST", grid(CYCLE), grid(MACRO), scenarios)
    assert says(refused, "defaults_functions.scenario_weights")


def test_snapshots_whose_leavers_would_stay_rated_are_pointed_out():
    rows = [
        (who, f"{2020 + t}-12-31", 1 + who % 3)
        for t in range(4)
        for who in range(5 * t, 5 * t + 60)
    ]
    frame = pd.DataFrame(rows, columns=["id", "date", "rating"])
    assert says(
        call("DEFAULT_STUDY", *columns(frame, *frame))[0][0], "defaults_functions.snapshots"
    )


def test_pluto_and_tasches_bounds_over_five_years():
    counts = column("A", "B", "C"), column(0, 2, 1), column(100, 400, 300)
    rows = records(call("CALIB_PLUTO_TASCHE", *counts, 0.12, None, 0.9, 5))
    table = reference("pluto_tasche_five_years.csv").query("table == 5.14 and confidence == 0.9")
    assert [100 * row["Upper"] for row in rows] == pytest.approx(
        table.recomputed_pct.tolist(), 0.01
    )


def test_a_cycle_that_is_unknown_in_every_year_is_too_short_to_regress():
    years = range(2019, 2024)
    cycle = [["Year", "Z"], *([year, CellError("#N/A", "")] for year in years)]
    macro = [["Year", "Growth"], *([year, year % 3] for year in years)]
    assert says(call("CYCLE_REGRESS", cycle, macro), "defaults_functions.too_few_years", years=0)


def test_pds_in_three_columns_without_headings_are_not_guessed():
    matrix = [["From", "A", "B", "D"], ["A", 0.9, 0.09, 0.01], ["B", 0.1, 0.8, 0.1]]
    pds = [["A", 0.0, 0.02], ["B", 0.05, 0.2]]
    result = call("SCENARIO_PD", matrix, [["Year", "Z"], [1, 0]], 0.04, 3, None, pds)
    assert says(result, "reading.no_column_no_header", what="pd")

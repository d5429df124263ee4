"""The spread functions against the reference values and the thesis's tables."""

import math

import pytest

from ratingdesk_udfs import call
from ratingdesk_udfs.errors import CellError
from support.data import reference
from support.messages import says

CASES = reference("first_passage.csv").to_dict("records")
SENSITIVITY = reference("chung_sensitivity.csv")
TERMS = ("coupon", "frequency", "recovery", "kappa_l", "phi", "kappa_r", "theta", "sigma_r")


def one(name, *arguments):
    ((cell,),) = call(name, *arguments)
    return cell


@pytest.mark.parametrize("case", CASES)
def test_reference_values_within_a_hundredth_of_a_basis_point(case):
    family = "LS" if case["model"] == "ls" else "CDG"
    target = [] if family == "LS" else [case["target_leverage"]]
    arguments = [case["leverage"], case["asset_vol"], *target, case["rate"], case["maturity"]]
    arguments += [case["payout"], case["rho"], *[None] * len(target)]
    arguments.append([[name, case[name]] for name in TERMS])
    assert one(f"{family}_SPREAD", *arguments) == pytest.approx(case["spread"], abs=1e-6)
    assert one(f"{family}_PD", *arguments) == pytest.approx(case["default_probability"], abs=1e-6)


@pytest.mark.parametrize(
    ("varied", "parameter"),
    [
        ("asset_vol", "asset_vol"),
        ("log_leverage", "leverage"),
        ("long_run_log_leverage", "target_leverage"),
    ],
)
def test_the_thesis_sensitivity_tables(varied, parameter):
    """Chung (2010), Tables 20, 23 and 24. Their base case is not printed, hence 8 and 36 bp."""
    printed = SENSITIVITY[SENSITIVITY.varied == varied]
    firm = [
        ["Leverage", "Asset vol", "Target leverage", "Rho", "Asset drift"],
        [math.exp(-0.5), 0.2, math.exp(-0.5), 0.05, 0.0568],
    ]
    terms = [
        ["kappa_r", 0.0496],
        ["theta", 0.050788],
        ["sigma_r", 0.0031],
        ["compounding", "periodic"],
    ]
    values = [[value if varied == "asset_vol" else math.exp(value)] for value in printed.value]
    header, *rows = call("SPREAD_SENSITIVITY", firm, parameter, values, 3, 0.0579, terms)[:11]
    found = dict(zip(header, zip(*rows, strict=True), strict=True))
    assert found["CDG constant rate"] == pytest.approx(list(printed.MR_CR), abs=8e-4)
    if printed.LS_Original.notna().all():
        assert found["LS original"] == pytest.approx(list(printed.LS_Original), abs=36e-4)


def test_a_bad_row_fails_alone():
    leverages = [[0.5], [1.2], [None], [60.0], ["#N/A"], [0.7]]
    cells = [cell for (cell,) in call("CDG_SPREAD", leverages, 0.2, 0.6, 0.05, 3)]
    assert [getattr(cell, "code", "") for cell in cells] == [
        "",
        "#N/A",
        "#N/A",
        "#VALUE!",
        "#VALUE!",
        "",
    ]
    assert says(cells[1], "structural.already_in_default")
    assert "leverage, row 4: 60" in cells[3].message
    assert cells[5] == one("CDG_SPREAD", 0.7, 0.2, 0.6, 0.05, 3)


def test_at_the_barrier_default_is_certain_except_for_merton():
    assert one("CDG_PD", 1.0, 0.2, 0.6, 0.05, 3) == one("LS_PD", 1.3, 0.2, 0.05, 3) == 1
    assert 0.3 < one("MERTON_PD", 1.0, 0.2, 0.05, 3) < 0.5


@pytest.mark.parametrize(
    ("arguments", "key", "blanks"),
    [
        (
            (0.6, 0.2, 0.05, 3, 0, 1.5),
            "spread_functions.out_of_range.between",
            {"place": "rho", "cell": "1.5"},
        ),
        (
            (0.6, 0.2, 0.05, 3, 0, 0, [["recovry", 0.4]]),
            "reading.did_you_mean",
            {"name": "recovery"},
        ),
        (
            (0.6, 0.2, 0.05, 3, 0, 0, [["recovery", 40.0]]),
            "spread_functions.out_of_range.between",
            {"cell": "40", "high": 1},
        ),
        (
            (0.6, 0.2, 0.05, 3, 0, 0, [["frequency", 2.5]]),
            "cells.must_be.whole.at_least.at_most",
            {"cell": "2.5"},
        ),
    ],
)
def test_refusals_name_the_cause(arguments, key, blanks):
    error = one("LS_SPREAD", *arguments)
    assert error.code == "#VALUE!"
    assert says(error, key, **blanks)


@pytest.mark.parametrize(
    ("arguments", "key", "blanks"),
    [
        (
            (0.6, 20.0, 0.05, 3),
            "spread_functions.out_of_range.between",
            {"place": "asset_vol", "cell": "20", "low": 0.001, "high": 5},
        ),
        ((0.6, 20.0, 0.05, 3), "cells.percent_meant", {"decimal": 0.2}),
        ((0.6, 0.2, 5.0, 3), "cells.percent_meant", {"decimal": 0.05, "percent": 5}),
        ((60.0, 0.2, 0.05, 3), "cells.percent_meant", {"decimal": 0.6, "percent": 60}),
        ((-0.5, 0.2, 0.05, 3), "structural.advice.leverage", {}),
        ((0.6, 0.2, 0.05, 45000.0), "structural.advice.maturity", {}),
        ((0.6, 0.2, 0.05, 3, 0, 0, 0.08), "spread_functions.terms_in_one_cell", {}),
    ],
)
def test_refusals_give_advice(arguments, key, blanks):
    error = one("LS_SPREAD", *arguments)
    assert error.code == "#VALUE!"
    assert says(error, key, **blanks)


def test_each_model_passes_over_the_method_of_another():
    firm = (0.6, 0.25, 0.05, 3, 0.0)
    assert one("MERTON_SPREAD", *firm, [["method", "original"]]) == one("MERTON_SPREAD", *firm)
    assert one("LS_SPREAD", *firm, 0, [["method", "zero"]]) == one("LS_SPREAD", *firm)
    zero = one("MERTON_SPREAD", *firm, [["method", "zero"]])
    assert one("BOND_YIELD", "merton zero", *firm) == pytest.approx(0.05 + zero)


@pytest.mark.parametrize("family", ["MERTON", "LS"])
def test_with_a_constant_rate_the_real_world_pd_replaces_the_rate_by_the_drift(family):
    real = one("BOND_REAL_PD", family, 0.6, 0.25, 0.03, 5, 0.01, 0, None, 0.09)
    assert real == pytest.approx(one(f"{family}_PD", 0.6, 0.25, 0.09, 5, 0.01), abs=1e-9)
    assert says(one("BOND_REAL_PD", family, 0.6, 0.25, 0.03, 5), "structural.needs_asset_drift")


def test_the_curve_holds_what_the_single_functions_give():
    terms = [["sigma_r", 0.01], ["theta", 0.06]]
    rest = (0.01, -0.2, 0.55, 0.08, terms)
    header, _, row = call("SPREAD_CURVE", "CDG", 0.6, 0.25, 0.04, [["Years", 0.5, 7.3]], *rest)
    found = dict(zip(header, row, strict=True))
    twins = (0.6, 0.25, 0.55, 0.04, 7.3, 0.01, -0.2, 0.08, terms)
    assert found["Spread"] == one("CDG_SPREAD", *twins)
    assert found["Pricing PD"] == pytest.approx(one("CDG_PD", *twins), abs=1e-6)
    for heading, name in [
        ("Price", "BOND_PRICE"),
        ("Yield", "BOND_YIELD"),
        ("Real-world PD", "BOND_REAL_PD"),
    ]:
        assert found[heading] == one(name, "CDG", 0.6, 0.25, 0.04, 7.3, *rest)
    assert found["Real-world PD"] < found["Pricing PD"]


def test_cdg_by_name_needs_a_target():
    error = one("BOND_PRICE", "CDG", 0.6, 0.25, 0.04, 3)
    assert isinstance(error, CellError)
    assert says(error, "structural.needs_target_leverage")

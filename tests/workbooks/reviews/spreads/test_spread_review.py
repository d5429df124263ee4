"""SPREAD_REVIEW, against the reference values, the single functions, pandas and statsmodels."""

import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from ratingdesk_udfs import CellError, call
from ratingdesk_udfs.reading.values import suggestion
from support.cells import column, failure, records, value
from support.data import reference
from support.messages import says

MODELS = ["Merton", "LS original", "LS", "CDG constant rate", "CDG"]
NOTCHES = ["AA", "AA-", "A+", "A", "A-", "BBB+", "BBB"]
MARKET = [["Rating", "Spread"], *([name, 0.004 * 1.4**n] for n, name in enumerate(NOTCHES))]
TERMS = {"sigma_r": 0.008, "kappa_r": 0.1, "theta": 0.05, "recovery": 0.4}
ONE = [["Firm", "Leverage", "Asset vol", "Target leverage"], ["Alder", 0.6, 0.25, 0.55]]


def simulated(count=24, seed=3):
    rng = np.random.default_rng(seed)
    notch = rng.integers(len(NOTCHES), size=count)
    leverage = 0.45 + 0.03 * notch + rng.normal(0, 0.03, count)
    leverage[-1] = 0.9
    columns = {
        "Firm": [f"F{n}" for n in range(count)],
        "Rating": np.array(NOTCHES)[notch],
        "Leverage": leverage,
        "Asset vol": rng.uniform(0.18, 0.27, count),
        "Target leverage": leverage + rng.normal(0, 0.03, count),
        "Payout": rng.uniform(0, 0.04, count),
        "Rho": rng.uniform(-0.3, 0.3, count),
    }
    return pd.DataFrame(columns)


def cells(frame):
    return [list(frame.columns), *frame.values.tolist()]


def pairs(settings):
    return [list(pair) for pair in settings.items()]


FIRMS = cells(simulated())


def arguments(firms, market, settings):
    return firms, market, pairs({"rate": 0.04, **TERMS, **settings})


def block(name, firms=FIRMS, market=MARKET, **settings):
    grid = call("SPREAD_REVIEW", name, *arguments(firms, market, settings))
    return pd.DataFrame(records(grid))


def finding(test, firms=FIRMS, market=MARKET, **settings):
    return block("summary", firms, market, **settings).set_index("Test").loc[test]


def refusal(firms=FIRMS, market=MARKET, **settings):
    return failure("SPREAD_REVIEW", "summary", *arguments(firms, market, settings)).message


def spread_table(firms=FIRMS):
    return call("SPREAD_TABLE", firms, 3, 0.04, pairs(TERMS))


@pytest.mark.slow
def test_the_first_reference_case_is_met():
    case = reference("first_passage.csv").iloc[0]
    names = ["leverage", "asset_vol", "target_leverage", "rho", "rate", *TERMS]
    found = block("spreads", [names, case[names].tolist()], None)
    assert found.CDG[0] == pytest.approx(case.spread, abs=1e-5)


@pytest.mark.slow
def test_the_spreads_are_those_of_spread_table():
    expected = pd.DataFrame(records(spread_table()))
    pd.testing.assert_frame_equal(block("spreads")[MODELS], expected[MODELS])


@pytest.mark.slow
def test_the_output_of_spread_table_can_be_pasted_back_with_its_notes():
    pd.testing.assert_frame_equal(block("spreads", spread_table()), block("spreads"))


@pytest.mark.slow
def test_equity_figures_give_the_parameters_of_merton_solve():
    firms = [
        ["Company", "Market cap", "Equity volatility", "Total debt", "Interest", "Dividend yield"],
        ["Hull", 3, 0.8, 10, 0.5, 0.1],
    ]
    found = block("parameters", firms, None, rate=0.05).iloc[0]
    assert found["Asset vol"] == pytest.approx(0.2123, abs=5e-5)  # Hull's example
    assert found["Distance to default"] == pytest.approx(1.1408, abs=5e-5)
    assert [found.Leverage, found.Payout] == pytest.approx([10 / 13, 0.8 / 13])
    assert says(finding("Inputs", firms, None).Finding, "spreads.no_target", firms=1)


@pytest.mark.slow
def test_a_firms_own_column_goes_before_the_setting_and_a_blank_is_remarked_on():
    firms = [
        [*ONE[0], "Recovery", "Rate"],
        [*ONE[1], 0.2, 0.03],
        ["Birch", *ONE[1][1:], None, None],
    ]
    expected = [
        value("CDG_SPREAD", 0.6, 0.25, 0.55, rate, 3, 0, 0, None, pairs(TERMS | own))
        for rate, own in ((0.03, {"recovery": 0.2}), (0.04, {}))
    ]
    assert block("spreads", firms).CDG.tolist() == pytest.approx(expected)
    assert says(block("remarks", firms).Remarks[0], "spreads.from_settings", names="rate")


@pytest.mark.parametrize(("name", "letters"), [("by notch", False), ("by rating", True)])
def test_explanation_ratios_agree_with_pandas(name, letters):
    firms = pd.DataFrame(records(spread_table()))
    firms["Market"] = firms.Rating.map(dict(MARKET[1:]))
    if letters:
        firms["Rating"] = firms.Rating.str.rstrip("+-")
    calm = firms[firms[MODELS[1:]].mean(axis=1) <= 0.1]
    assert len(calm) == len(firms) - 1
    found = block(name).set_index(["Sample", "Rating"])
    for sample, part in (("All firms", firms), ("Without outliers", calm)):
        for rating, group in [*part.groupby("Rating"), ("All ratings", part)]:
            row = found.loc[sample, rating]
            ratios = group[MODELS].mean() / group.Market.mean()
            assert row.Firms == len(group)
            assert [row[f"{model} ratio"] for model in MODELS] == pytest.approx(ratios.tolist())
    spearman = firms.CDG.corr(firms.Market, method="spearman")
    assert finding("Ranking of firms").Value == pytest.approx(spearman)


def test_dispersion_is_that_of_spread_compare():
    keys, values = (
        ["Sample", "Model", "Rating"],
        ["Mean", "Standard deviation", "Lowest", "Highest"],
    )
    compared = pd.DataFrame(records(call("SPREAD_COMPARE", spread_table(), MARKET, 0.1, "letters")))
    expected = compared.replace({"Rating": {"All": "All ratings"}}).set_index(keys)[values]
    pd.testing.assert_frame_equal(block("dispersion").set_index(keys)[values], expected)


@pytest.mark.slow
def test_implied_ratings_are_those_of_spread_gaps():
    expected = pd.DataFrame(records(call("SPREAD_GAPS", spread_table(), MARKET, "LS")))
    found, names = block("implied ratings", model="LS"), ["Implied rating", "Notch gap"]
    pd.testing.assert_frame_equal(found[names], expected[names])
    assert ((found.Status == "Watch") == (found["Notch gap"] >= 3)).all()


@pytest.mark.slow
def test_a_firm_rated_beyond_the_end_of_the_curve_gets_no_gap():
    firms = [["Rating", "Leverage", "Asset vol"], ["B", 0.9, 0.3], ["AAA", 0.1, 0.1]]
    assert block("implied ratings", firms)["Notch gap"].tolist() == ["", ""]


def test_the_regression_agrees_with_statsmodels():
    firms = pd.DataFrame(records(spread_table()))
    design = firms[["Payout", "Asset vol"]].assign(**{"Log leverage": np.log(firms.Leverage)})
    fit = sm.OLS(firms.Merton, sm.add_constant(design)).fit()
    found = block("regression").query("Sample == 'All firms' and Model == 'Merton'")
    found = found.set_index("Term").loc[["Constant", *design]]
    assert found.Estimate.tolist() == pytest.approx(fit.params.tolist())
    assert found["p-value"].tolist() == pytest.approx(fit.pvalues.tolist())


@pytest.mark.slow
def test_term_structure_and_sensitivities_are_those_of_the_single_functions():
    curve, terms = block("term structure", ONE), pairs(TERMS)
    years = column(*curve.Years)
    alone = call("SPREAD_CURVE", "CDG", 0.6, 0.25, 0.04, years, 0, 0, 0.55, None, terms)
    expected = pd.DataFrame(records(alone)).rename(columns={"Spread": "CDG"})
    names = ["CDG", "Pricing PD", "Real-world PD"]
    assert curve[names].values == pytest.approx(expected[names].values)
    assert block("firm curves", ONE)["5 years"][0] == curve.set_index("Years").CDG[5]
    for label, rows in block("sensitivity", ONE).groupby("Parameter"):
        varied = call("SPREAD_SENSITIVITY", ONE, label, column(*rows.Value), 3, 0.04, terms)
        assert rows[MODELS].values == pytest.approx(pd.DataFrame(records(varied))[MODELS].values)
        assert rows.query("Case == 'Base'")["Change in CDG"].tolist() == [0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("factor", "status"),
    [(1, "Pass"), (1.6, "Watch"), (0.6, "Watch"), (3.1, "Fail"), (0.3, "Fail")],
)
def test_the_status_follows_the_ratio(factor, status):
    market = block("spreads", ONE).CDG[0] / factor
    found = finding("Level: all firms", [[*ONE[0], "Market spread"], [*ONE[1], market]], None)
    assert (found.Status, found.Value) == (status, pytest.approx(factor))
    assert says(found.Finding, "spreads.level", ratio=found.Value)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("row", "key", "blanks"),
    [
        (
            ["A", 0.5, 30, 0.5, 0, 0],
            "spread_functions.out_of_range.between",
            {"place": 'Firms, column "Asset vol", row 26', "cell": "30"},
        ),
        (["A", None, 0.2, 0.5, 0, 0], "spreads.lacks.leverage", {}),
        (["A", "high", 0.2, 0.5, 0, 0], "reading.not_a_number", {"cell": '"high"'}),
        (["A", 0.5, 0.2, "#DIV/0!", 0, 0], "reading.error_cell", {}),
        (["A", 1.2, 0.2, 0.5, 0, 0], "structural.already_in_default", {"leverage": 1.2}),
    ],
)
def test_a_bad_firm_gets_its_reason_and_changes_nothing_else(row, key, blanks):
    firms = [*FIRMS, ["Bad", *row]]
    assert block("spreads", firms).Status.iloc[-1] == "Not priced"
    assert says(block("remarks", firms).Remarks[0], key, **blanks)
    assert finding("Firms priced", firms).Status == "Watch"
    for name in ("by notch", "regression", "implied ratings"):
        pd.testing.assert_frame_equal(block(name, firms), block(name))


@pytest.mark.parametrize("rating", ["good", "#N/A", 7])
def test_a_firm_with_an_unreadable_rating_is_priced_as_unrated(rating):
    firms = [*FIRMS, ["Odd", rating, 0.5, 0.2, 0.5, 0, 0]]
    assert block("spreads", firms).iloc[-1][["Status", "Market"]].tolist() == ["Priced", ""]
    assert finding("Inputs", firms).Status == "Watch"


@pytest.mark.slow
def test_text_that_proves_no_decimal_mark_follows_the_other_columns():
    header = ["Equity", "Equity vol", "Debt"]
    expected = block("parameters", [header, [5200.5, 0.45, 4800]])
    for row in (["5.200,5", "0,45", "4.800"], ["5,200.5", "45%", "4,800"]):
        pd.testing.assert_frame_equal(block("parameters", [header, row]), expected)


@pytest.mark.slow
def test_market_spreads_in_other_units_give_the_same_result():
    expected = block("spreads").Market.tolist()
    for heading, unit, written in [
        ("Spread", "bp", lambda spread: 1e4 * spread),
        ("Spread (bp)", "decimal", lambda spread: 1e4 * spread),
        ("Spread", "percent", lambda spread: 100 * spread),
        ("Spread", "bp", lambda spread: f"{100 * spread:.8f}%"),
    ]:
        market = [["Rating", heading], *([name, written(spread)] for name, spread in MARKET[1:])]
        assert block("spreads", FIRMS, market, spread_unit=unit).Market.tolist() == (
            pytest.approx(expected)
        )


def test_the_valuation_date_chooses_among_dated_spreads():
    market = [["Year", *MARKET[0]], [2022, "A", 0.01], [2023, "A", 0.02], [2024, "A", 0.03]]
    firms = [[*ONE[0], "Rating"], [*ONE[1], "A"]]
    assert block("spreads", firms, market).Market[0] == 0.03
    assert block("spreads", firms, market, valuation_date="2024-06-30").Market[0] == 0.02
    inputs = finding("Inputs", firms, market, valuation_date="2024-06-30")
    assert says(inputs.Finding, "spreads.old_market", days=182)
    refused = refusal(firms, market, valuation_date=2021)
    assert says(refused, "spreads.later_market", date="2021-12-31")


def test_an_own_scale_and_letter_grades_find_their_market_spread():
    market = [["Rating", "Spread"], ["Strong", 0.01], ["Weak", 0.03]]
    firms = [[*ONE[0], "Rating"], [*ONE[1], "weak"]]
    assert block("spreads", firms, market, scale="Strong, Weak").Market[0] == 0.03
    market, firms[1][-1] = [market[0], ["A", 0.01], ["BBB", 0.03]], "Baa1"
    assert says(block("remarks", firms, market).Remarks[0], "spreads.rating_unquoted")
    assert block("spreads", firms, market, scale="letters").Market[0] == 0.03


def test_a_curve_that_does_not_rise_stops_the_implied_ratings_alone():
    market = [*MARKET[:-1], ["BBB", 0.001]]
    assert finding("Implied ratings", FIRMS, market).Status == "Not tested"
    assert finding("Level: all firms", FIRMS, market).Status != "Not tested"


@pytest.mark.parametrize(
    ("given", "key", "blanks"),
    [
        ({"market": [MARKET[0], ["A", 0.45], ["BBB", 0.9]]}, "spreads.odd_spreads", {"bp": 6750}),
        ({"spread_unit": "bp"}, "spreads.odd_spreads", {}),
        (
            {"market": [*MARKET, ["A2", 0.02]]},
            "spreads.rating_twice",
            {"place": 'Market, column "Rating", row 9', "cell": '"A2"'},
        ),
        ({"market": [["Rating", "Yield"], ["A", 0.05]]}, "spreads.what.spread", {}),
        (
            {"firms": [["Leverage", "Asset vol"], [0.5, 3], [0.5, 20], [0.6, 25]]},
            "spread_functions.column_in_percent",
            {},
        ),
        (
            {"firms": [["Firm", "Leverage"], ["A", 0.5]]},
            "spreads.what.figures",
            {"names": "asset_vol"},
        ),
        ({"firms": [ONE[0], ["A", 1.5, 0.2, 0.5]]}, "spreads.none_priced", {"firm": "A"}),
        (
            {"firms": [ONE[0], ["A", 1.5, 0.2, 0.5]]},
            "structural.already_in_default",
            {"leverage": 1.5},
        ),
        ({"rate": None}, "spreads.no_rate", {}),
        ({"rate": 4}, "cells.percent_meant", {"percent": 4}),
        (
            {"firm": "F77"},
            "spreads.no_such_firm",
            {"firm": "F77", "advice": suggestion("F77", ["F7"])},
        ),
        (
            {"ratio_watch": 4},
            "report.limits_crossed",
            {"lower": "ratio_watch", "upper": "ratio_fail"},
        ),
    ],
)
def test_input_that_would_mislead_is_refused(given, key, blanks):
    assert says(refusal(**given), key, **blanks)


@pytest.mark.slow
def test_any_firms_give_finite_cells_and_sentences_that_fit():
    rng = np.random.default_rng(8)
    pool = [
        None,
        "",
        "n/a",
        "x",
        "#REF!",
        -1,
        0,
        0.001,
        0.05,
        0.3,
        0.3,
        0.6,
        0.6,
        0.99,
        1,
        40,
        True,
    ]
    for _ in range(12):
        firms = [[*FIRMS[0], "Market spread"], [*FIRMS[1], 0.01], [*FIRMS[2], 0.02]]
        for row in FIRMS[3 : rng.integers(3, 9)]:
            firms.append([*row, 0.01])
            firms[-1][rng.integers(8)] = pool[rng.integers(len(pool))]
        for name in ("summary", "spreads", "by rating", "implied ratings", "firm curves"):
            grid = call("SPREAD_REVIEW", name, *arguments(firms, MARKET, {}))
            for cell in (cell for row in grid for cell in row):
                assert not isinstance(cell, CellError), cell.message
                assert not cell.endswith("…") if isinstance(cell, str) else math.isfinite(cell)

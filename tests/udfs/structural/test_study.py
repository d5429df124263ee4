"""The study functions, on tables small enough to follow by hand."""

import numpy as np
import pytest

from ratingdesk_engine.messages import say
from ratingdesk_udfs import call
from support.cells import failure
from support.data import reference
from support.messages import says

FIRMS = [
    ["Firm", "Leverage", "Asset vol", "Target leverage", "Rho", "Recovery"],
    ["Alder", 0.6, 0.25, 0.55, 0.1, None],
    ["Birch", 0.7, 0.2, 0.6, -0.2, 0.3],
    [None] * 6,
    ["Cedar", 0.5, 0.3, None, 0.0, None],
    ["Elm", 1.1, 0.3, 0.6, 0.0, None],
]
TERMS = [["sigma_r", 0.01]]
SPREADS = [
    ["Firm", "Rating", "Merton", "LS", "CDG"],
    ["Alder", "AA+", 0.9, 0.01, 0.004],
    ["Birch", "AA-", 0.0, 0.02, 0.012],
    ["Cedar", "Aa3", 0.0, 0.03, 0.2],
    ["Elm", "BBB", 0.0, 0.05, 0.03],
    ["Fir", "NR", 0.0, 0.01, 0.0],
]
PUBLISHED = reference("chung_market_spreads.csv").query("year == 2007")
MARKET = [[row.rating, row.market_spread_pct / 100] for row in PUBLISHED.itertuples()]


def test_the_table_gives_what_the_single_functions_give():
    header, alder, birch, *_ = call("SPREAD_TABLE", FIRMS, 5, 0.04, TERMS)
    assert header[6:] == ["Merton", "LS original", "LS", "CDG constant rate", "CDG", "Status"]
    own = [*TERMS, ["recovery", 0.3]]
    expected = [
        call("MERTON_SPREAD", 0.7, 0.2, 0.04, 5, 0, own),
        call("LS_SPREAD", 0.7, 0.2, 0.04, 5, 0, -0.2, [*own, ["method", "original"]]),
        call("LS_SPREAD", 0.7, 0.2, 0.04, 5, 0, -0.2, own),
        call("CDG_SPREAD", 0.7, 0.2, 0.6, 0.04, 5, 0, 0, None, own[1:]),
        call("CDG_SPREAD", 0.7, 0.2, 0.6, 0.04, 5, 0, -0.2, None, own),
    ]
    assert birch[6:11] == [cell for ((cell,),) in expected]
    assert [[alder[8]]] == call("LS_SPREAD", 0.6, 0.25, 0.04, 5, 0, 0.1, TERMS)


def test_a_failure_stays_with_its_firm_and_model_and_is_named_downstream():
    table = call("SPREAD_TABLE", FIRMS, 5, 0.04, TERMS)
    cedar, elm = table[3:5]
    assert cedar[8] > 0 and cedar[10].code == "#N/A"
    assert says(cedar[11], "cells.blank") and '"Target leverage", row 5' in cedar[11]
    assert elm[6] > 0 and says(elm[11], "structural.already_in_default")
    assert says(
        call("SPREAD_GAPS", table, MARKET),
        "spread_functions.left_out_unpriced",
        firms=2,
        names="Cedar, Elm",
    )


def test_the_table_is_the_same_on_any_number_of_threads_and_either_way_round(monkeypatch):
    firms = [FIRMS[0][:4], *([f"F{n}", 0.4 + n / 100, 0.25, 0.5] for n in range(30))]
    monkeypatch.setenv("RATINGDESK_THREADS", "1")
    expected = call("SPREAD_TABLE", firms, 1, 0.04, TERMS)
    monkeypatch.setenv("RATINGDESK_THREADS", "4")
    assert call("SPREAD_TABLE", list(zip(*firms, strict=True)), 1, 0.04, TERMS) == expected


def test_without_a_target_the_cdg_models_are_absent():
    table = call("SPREAD_TABLE", [row[:3] for row in FIRMS[:2]], None, 0.04)
    assert table[0][-2:] == ["LS", "Status"]
    assert says(table, "spread_functions.cdg_needs_target")
    assert says(table, "spread_functions.common_parameters", parameters="maturity 3, rate 0.04")


def test_comparison_by_notch_before_and_after_the_outlier_rule():
    table = call("SPREAD_COMPARE", SPREADS, MARKET)
    rows = {tuple(row[:3]): row[3:] for row in table}
    expected = [2, 0.025, 0.01 / 2**0.5, 0.02, 0.03, 0.0116, 0.025 / 0.0116]
    assert rows["All firms", "LS", "AA-"] == pytest.approx(expected)
    firms, mean, deviation, *_ = rows["Without outliers", "LS", "AA-"]
    assert (firms, mean, deviation.code) == (1, 0.02, "#N/A")
    assert rows["All firms", "LS", "All"][0] == 4
    assert says(table, "spread_functions.outliers", limit=0.1, firms=1, names="Cedar")
    assert says(table, "spread_functions.left_out_unrated", firms=1, names="Fir")


def test_a_letter_grade_has_the_mean_market_spread_of_its_notches():
    """Chung (2010), Table 3: 1.119% and 2.367%."""
    rows = {
        tuple(row[:3]): row[8] for row in call("SPREAD_COMPARE", SPREADS, MARKET, 0.1, "letters")
    }
    found = [rows["All firms", "CDG", grade] for grade in ("AA", "BBB")]
    assert found == pytest.approx([0.01119, 0.02367], abs=5e-6)


def test_notch_gaps_count_the_notches_that_the_data_lacks():
    market = [["Rating", "Spread"], ["BBB", 0.03], ["AAA", 0.003], ["A", 0.012]]
    rows = call("SPREAD_GAPS", SPREADS, market)[1:6]
    assert [row[3] for row in rows] == ["AAA", "A", "BBB", "BBB", "AAA"]
    assert [getattr(row[4], "code", row[4]) for row in rows] == [-1, 2, 5, 0, "#N/A"]
    above, below = say("spread_functions.above_curve"), say("spread_functions.below_curve")
    assert [row[5] for row in rows] == ["", "", above, "", below]
    assert call("SPREAD_RATING", [[0.0059], [0.0061]], market) == [["AAA"], ["A"]]


def test_spreads_that_are_only_rounding_are_tied():
    spreads = [["Firm", "Market spread", "LS"], ["Alder", 0.03, 0.02], ["Birch", 0.02, 0.0]]
    table = call("SPREAD_RANKS", [*spreads, ["Cedar", 0.01, 1e-17]])
    assert [row[2] for row in table[2:5]] == [1, 2.5, 2.5]
    assert says(table, "spread_functions.negligible_spreads", models="LS 2")


def test_an_error_in_a_copied_column_stays_an_error():
    excel_na = -2146826246
    table = call("SPREAD_TABLE", [[*FIRMS[0][:3], "Size"], [*FIRMS[1][:3], excel_na]], 3, 0.04)
    assert '"Size", row 2' in table[1][3].message and table[1][-1] == "Priced"


def test_the_regression_takes_each_models_own_parameters():
    leverage, vol, target = np.random.default_rng(1).uniform(0.2, 0.8, (3, 12))
    spread = 0.05 + 0.02 * np.log(leverage) + 0.1 * vol
    table = [["Leverage", "Asset vol", "Target leverage", "Payout", "LS", "CDG"]]
    table += np.column_stack(
        [leverage, vol, target, 0 * vol, spread, spread - 0.01 * np.log(target)]
    ).tolist()
    found = {(row[0], row[1]): row[2] for row in call("SPREAD_REGRESS", table)[1:]}
    shared = {"Constant": 0.05, "Log leverage": 0.02, "Asset vol": 0.1}
    expected = {(model, term): value for model in ("LS", "CDG") for term, value in shared.items()}
    assert found == pytest.approx(expected | {("CDG", "Log target leverage"): -0.01})


def test_sensitivity_is_around_the_mean_of_the_priced_firms():
    table = call("SPREAD_TABLE", FIRMS, 5, 0.04)
    _, good, bad, *_ = call("SPREAD_SENSITIVITY", table, "recovery", [[0.2], [2.0]], 5, 0.04)
    expected = call("LS_SPREAD", 0.42**0.5, 0.225, 0.04, 5, 0, 0, [["recovery", 0.2]])
    assert good[3] == pytest.approx(expected[0][0])
    assert bad[3].code == "#VALUE!"


@pytest.mark.parametrize(
    ("name", "arguments", "key", "blanks"),
    [
        ("SPREAD_TABLE", [FIRMS], "spread_functions.rate_missing", {}),
        (
            "SPREAD_TABLE",
            [[row[:2] for row in FIRMS], 3, 0.04],
            "spread_functions.no_parameter_column",
            {"heading": "Asset vol"},
        ),
        ("SPREAD_TABLE", [FIRMS[:1], 3, 0.04], "spread_functions.no_firms", {}),
        ("SPREAD_COMPARE", [FIRMS, MARKET], "spread_functions.no_model_spreads", {}),
        ("SPREAD_COMPARE", [SPREADS], "spread_functions.no_market", {}),
        ("SPREAD_COMPARE", [SPREADS, MARKET + MARKET], "spread_functions.rating_twice", {}),
        (
            "SPREAD_RATING",
            [0.01, [["AAA", 0.02], ["AA", 0.01]]],
            "spread_functions.market_not_rising",
            {},
        ),
        (
            "SPREAD_GAPS",
            [SPREADS, MARKET, "LS original"],
            "spread_functions.model_not_in_table",
            {"models": "Merton, LS, CDG"},
        ),
    ],
)
def test_refusals_name_the_cause(name, arguments, key, blanks):
    ((error,),) = call(name, *arguments)
    assert error.code == "#VALUE!"
    assert says(error, key, **blanks)


def test_a_spread_that_cannot_be_read_is_refused():
    in_percent = failure("SPREAD_COMPARE", SPREADS, [["AAA", 1.019], ["AA", 1.119]])
    assert in_percent.code == "#VALUE!" and says(in_percent, "spread_functions.advice.quote")
    error = failure("SPREAD_COMPARE", [*SPREADS, ["Oak", "A", 0.0, "#DIV/0!", 0.0]], MARKET)
    assert error.code == "#VALUE!" and '"LS", row 7' in error.message

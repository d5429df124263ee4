"""Parameters from raw cells."""

import csv
from datetime import date, timedelta

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from ratingdesk_udfs import call
from support.cells import column, failure
from support.data import real_data
from support.messages import says

DAYS = [date(2023, 1, 2) + timedelta(n) for n in range(364) if n % 7 < 5]
PRICES = 50 * np.exp(np.cumsum(np.random.default_rng(1).normal(0, 0.02, (len(DAYS), 2)), axis=0))
EQUITY = [
    ["Date", "Alder", "Birch"],
    *([day, *row] for day, row in zip(DAYS, PRICES.tolist(), strict=True)),
]
DEBT = [
    ["Date", "birch", "Alder"],
    ["Q4 2022", 30.0, 60.0],
    ["Q2 2023", 35.0, 66.0],
    ["Q4 2023", 900.0, 900.0],
]


def records(table):
    return {
        row[0]: dict(zip(table[0], row, strict=True))
        for row in table[1:]
        if not row[0].startswith("Note")
    }


@pytest.mark.parametrize("unit", [1.0, 1e6, 1e11])
def test_the_currency_unit_does_not_change_a_merton_fit(unit):
    _, (_, vol, _, pd) = call("MERTON_SOLVE", 40 * unit, 0.6, 100 * unit, 0.03, 1)
    assert (vol, pd) == pytest.approx((0.179449, 0.034027), abs=5e-7)


def test_merton_solve_by_rows():
    header, geared, failed = call("MERTON_SOLVE", [[0.01], [1e-20]], 1.5, 100, 0.03)
    assert header == ["Asset value", "Asset vol", "Distance to default", "PD"]
    assert 96 < geared[0] < 97.1 and geared[1] < 0.001
    assert failed[0].code == "#NUM!"


@pytest.mark.parametrize(
    ("rates", "code", "key", "blanks"),
    [
        ([0.01, 0.011, 0.0122, 0.0136, 0.0153], "#NUM!", "structural.rates_do_not_revert", {}),
        ([5.0, 5.1, 5.05, 4.9, 4.95, 5.0], "#VALUE!", "structural.rates_in_percent", {}),
        ([0.2, 0.21, 0.23, 0.22] * 10, "#VALUE!", "structural.rates_in_percent", {}),
        ([0.03] * 9, "#NUM!", "structural.constant_rates", {}),
        ([0.02, 0.04, ""], "#VALUE!", "structural.too_few_rates", {"rates": 2}),
    ],
)
def test_vasicek_refusals(rates, code, key, blanks):
    ((error,),) = call("VASICEK_FIT", [[rate] for rate in rates])
    assert error.code == code
    assert says(error, key, **blanks)


def test_an_error_among_the_rates_is_refused_with_its_row():
    error = failure("VASICEK_FIT", column(0.02, 0.04, "#N/A", 0.03, 0.02, 0.03))
    assert error.code == "#VALUE!" and "row 3" in error.message


@pytest.mark.parametrize("absurd", [5e-324, 1e308, -1e308])
def test_an_absurd_rate_is_refused_with_its_date(absurd):
    """The ratio of such a rate to its neighbour overflows in the search for typos."""
    rates = [[day, absurd if day == DAYS[1] else 0.5] for day in DAYS[:3]]
    for error in (failure("VASICEK_FIT", rates), failure("ASSET_FIT", EQUITY, DEBT, rates)):
        assert says(error, "spread_functions.absurd_value", value=absurd, date="2023-01-03")


def test_a_vasicek_fit_is_a_terms_block_whatever_the_layout():
    levels = (4 + np.sin(np.arange(80) / 3)).tolist()
    rows = [[f"Q{n % 4 + 1} {2000 + n // 4}", level] for n, level in enumerate(levels)]
    fit = call("VASICEK_FIT", rows, None, None, None, True, [["recovery", 0.4]])
    assert says(fit, "spread_functions.short_rate_sample")
    by_hand = [row[:2] for row in fit[1:5]]
    assert [name for name, _ in by_hand] == ["kappa_r", "theta", "sigma_r", "recovery"]
    assert call("LS_SPREAD", 0.6, 0.2, 0.04, 3, 0, 0, fit) == call(
        "LS_SPREAD", 0.6, 0.2, 0.04, 3, 0, 0, by_hand
    )
    for layout in ([["Date", "Rate"], *rows[::-1]], list(zip(*rows, strict=True))):
        assert call("VASICEK_FIT", layout, None, None, None, True)[:4] == fit[:4]
    undated = call("VASICEK_FIT", [levels], None, None, 4, True)
    assert undated[1][1] == pytest.approx(fit[1][1], rel=1e-3)


def test_debt_is_matched_by_name_and_never_used_before_its_date():
    fit = records(call("ASSET_FIT", EQUITY, DEBT, 0.03))
    assert (fit["Alder"]["Debt"], fit["Birch"]["Debt"]) == (66, 35)
    assert fit["Alder"]["Leverage"] == pytest.approx(66 / (66 + PRICES[-1, 0]))
    lagged = call(
        "ASSET_FIT", EQUITY, DEBT, 0.03, "2023-08-01", None, None, None, [["debt_lag", 45]]
    )
    assert records(lagged)["Alder"]["Debt"] == 60
    assert says(records(lagged)["Alder"]["Remarks"], "structural.left_out.unmatched", days=31)


def test_the_layout_of_the_histories_does_not_matter():
    expected = call("ASSET_FIT", EQUITY, DEBT, 0.03)
    listed = [["Firm", "Date", "Value"]]
    listed += [
        [firm, row[0], row[n]] for row in EQUITY[1:] for n, firm in ((1, "Alder"), (2, "Birch"))
    ]
    assert call("ASSET_FIT", listed, list(zip(*DEBT, strict=True)), 0.03) == expected
    assert call("ASSET_FIT", [EQUITY[0], *EQUITY[:0:-1], [None] * 3], DEBT, 0.03) == expected
    prices = [EQUITY[0], *([day, a / 2, b / 4] for day, a, b in EQUITY[1:])]
    shares = [["Date", "Alder", "Birch"], ["2022-12-31", 2.0, 4.0]]
    assert call("ASSET_FIT", prices, DEBT, 0.03, None, None, None, shares) == expected
    alone = call("ASSET_FIT", [row[:2] for row in EQUITY[1:]], [row[::2] for row in DEBT], 0.03)
    assert alone[1][1:] == expected[1][1:]


@pytest.mark.parametrize(
    ("cell", "words"), [("#REF!", "row 11"), (-3.0, "at least 0"), ("abc", "not a number")]
)
def test_a_bad_cell_fails_its_firm_alone(cell, words):
    equity = [*EQUITY[:10], [EQUITY[10][0], cell, EQUITY[10][2]], *EQUITY[11:]]
    fit = records(call("ASSET_FIT", equity, DEBT, 0.03))
    assert fit["Alder"]["Asset vol"].code == "#VALUE!"
    assert words in fit["Alder"]["Remarks"]
    assert fit["Birch"] == records(call("ASSET_FIT", EQUITY, DEBT, 0.03))["Birch"]


def test_repeated_dates_and_unknown_firms_are_named():
    remarks = call("ASSET_FIT", [*EQUITY, EQUITY[1]], DEBT, 0.03)[1][-1]
    assert says(remarks, "spread_functions.two_values", firm="Alder", date="2023-01-02")
    misspelt = [["Date", "Birch", "Aldr"], *DEBT[1:]]
    assert 'Did you mean "Aldr"' in call("ASSET_FIT", EQUITY, misspelt, 0.03)[1][-1]


def test_what_is_known_of_the_firms_joins_the_result():
    firms = [
        ["Firm", "Rating", "Interest", "Dividend yield", "Target leverage"],
        ["BIRCH", "A", 2.0, 0.02, None],
        ["Alder", "BBB", 3.0, 0.01, 0.5],
    ]
    fit = records(call("ASSET_FIT", EQUITY, DEBT, 0.03, None, None, firms))
    birch = fit["Birch"]
    assert [[birch["Payout"]]] == call("ASSET_PAYOUT", birch["Equity"], 35, 2, 0.02)
    assert (birch["Rating"], birch["Target leverage"]) == ("A", pytest.approx(birch["Leverage"]))
    assert fit["Alder"]["Target leverage"] == 0.5


def test_a_parameter_under_its_other_heading_replaces_the_estimate():
    firms = [["Firm", "Asset volatility"], ["Alder", 0.4], ["Birch", None]]
    table = call("ASSET_FIT", EQUITY, DEBT, 0.03, None, None, firms)
    fit, plain = records(table), records(call("ASSET_FIT", EQUITY, DEBT, 0.03))
    assert [fit[firm]["Asset vol"] for firm in fit] == [0.4, plain["Birch"]["Asset vol"]]
    assert fit["Alder"]["PD"] == plain["Alder"]["PD"]
    assert says(table[-1], "spread_functions.distance_from_estimates")


@pytest.mark.parametrize("amount", [1e300, 5e-324])
def test_an_absurd_amount_fails_its_firm_with_its_date(amount):
    equity = [*EQUITY[:9], [EQUITY[9][0], amount, 50.0], *EQUITY[10:]]
    fit = records(call("ASSET_FIT", equity, DEBT, 0.03))
    assert says(
        fit["Alder"]["Remarks"], "spread_functions.absurd_amount", firm="Alder", date=str(DAYS[8])
    )
    assert fit["Birch"]["PD"] > 0


def test_dates_without_values_are_refused():
    assert says(
        failure("ASSET_FIT", [DAYS[:3]], DEBT, 0.03), "spread_functions.needs_dates_and_values"
    )


def test_a_short_history_gives_leverage_but_no_regression():
    alder = records(call("ASSET_LEVERAGE", EQUITY, DEBT, 0.03))["Alder"]
    assert alder["Leverage"] == pytest.approx(66 / (66 + PRICES[-1, 0]))
    assert alder["kappa_l"].code == "#N/A"
    assert says(alder["Remarks"], "structural.too_few_balance_sheets", fewest=12)


@pytest.fixture(scope="module")
def us_financials():
    book = CalamineWorkbook.from_path(real_data("us_financials_2002_2019.xlsx"))
    names = ("Capitalizations", "Assets", "Equity", "CDS", "Shares")
    equity, assets, own_funds, cds, shares = (
        book.get_sheet_by_name(name).to_python() for name in names
    )
    debt = [assets[0]]
    debt += [
        [a[0], *np.subtract(a[1:], e[1:]).tolist()]
        for a, e in zip(assets[1:], own_funds[1:], strict=True)
    ]
    with real_data("DGS3_1962_2021.csv").open(newline="") as stream:
        rates = [row for row in csv.reader(stream) if row[0] >= "2000-10-30"]

    def spreads(end):
        quotes = [row for row in cds[1:] if row[0] <= end][-1]
        firms = [["Firm", "Market spread"]]
        firms += [[firm, bp / 1e4 or None] for firm, bp in zip(cds[0][2:], quotes[2:], strict=True)]
        index = [row[:2] for row in shares]
        fit = call("ASSET_FIT", equity, debt, rates, end, index, firms, None, [["percent", True]])
        return call("SPREAD_TABLE", fit, 3, None, call("VASICEK_FIT", rates, None, end, None, True))

    return spreads


MODELS = ("Merton", "LS original", "LS", "CDG constant rate", "CDG")


@pytest.mark.parametrize(
    ("year", "correlations", "ratios", "lehman"),
    [
        (2006, (0.19, 0.25, 0.16, 0.60, 0.57), (0.01, 0.08, 0.08, 0.18, 0.44), (3, 2, 2, 1, 1)),
        (2007, (0.35, 0.52, 0.51, 0.63, 0.72), (0.10, 0.32, 0.32, 0.38, 0.68), (11, 11, 11, 4, 4)),
        (2009, (0.43, 0.13, 0.13, 0.19, 0.22), (1.83, 6.77, 6.89, 6.22, 7.14), None),
    ],
)
@pytest.mark.real_data
def test_the_whole_chain_on_us_financials(us_financials, year, correlations, ratios, lehman):
    """Holds the figures that docs/spreads.md reports."""
    spreads = us_financials(date(year, 12, 31))
    unpriced = [firm for firm, row in records(spreads).items() if row["Status"] != "Priced"]
    ranks = records(call("SPREAD_RANKS", spreads))
    found = [ranks["Rank correlation"][model] for model in MODELS]
    assert found == pytest.approx(correlations, abs=0.005)
    found = [row[-1] for row in call("SPREAD_COMPARE", spreads) if row[0] == "All firms"]
    assert found == pytest.approx(ratios, abs=0.005)
    if lehman:
        assert (unpriced, ranks["LEH"]["Market"]) == ([], 5)
        assert tuple(ranks["LEH"][model] for model in MODELS) == lehman
    else:
        assert unpriced == ["LEH"]
        assert says(
            records(spreads)["LEH"]["Remarks"], "structural.equity_falls_to_zero", date="2008-09-15"
        )

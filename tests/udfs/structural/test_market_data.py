"""Faults in market histories, units, curves and the month-end history, from cells. All is simulated."""

import numpy as np
import pandas as pd
import pytest

from ratingdesk_udfs import call
from ratingdesk_udfs.reading.vocabulary import SYNONYMS
from support.cells import failure, records, value
from support.market_histories import DAYS, QUARTERS, fit, grid, steady, walk
from support.messages import says

MODELS = ["Merton", "LS original", "LS", "CDG constant rate", "CDG"]


def test_a_share_issue_does_not_hide_a_halt():
    prices, shares = walk(1), steady(1)
    prices["2023-07-14":] = prices["2023-07-14"]
    shares["2023-09-30":] *= 10
    assert says(
        fit(grid(A=prices), shares=grid(A=shares))["Remarks"],
        "structural.share_frozen",
        date="2023-07-14",
    )


def test_a_price_that_moves_without_volume_is_halted():
    volume = pd.Series(500.0, DAYS).mask(DAYS > "2023-10-31", 0)
    found = fit(grid(Close=walk(1), Volume=volume), shares=grid(A=steady(1)))
    assert says(found["Remarks"], "structural.share_frozen", date="2023-10-31")


def test_a_holiday_is_told_from_a_halt():
    week = slice("2023-01-23", "2023-01-27")
    mine, others = walk(1), walk(2)
    absent, filled = (
        mine.drop(mine[week].index),
        mine.mask(mine.index.isin(mine[week].index)).ffill(),
    )
    closed = others.mask(others.index.isin(mine[week].index)).ffill()
    debt = grid(A=steady(80), B=steady(80))
    holidays = fit(grid(A=absent)), fit(grid(A=filled)), fit(grid(A=filled, B=closed), debt)
    assert not any(says(each["Remarks"], "structural.trading_halt") for each in holidays)
    assert [each["Asset vol"] for each in holidays] == [holidays[0]["Asset vol"]] * 3
    idle = grid(Close=filled, Volume=pd.Series(9.0, DAYS).mask(filled != mine, 0))
    halts = (
        fit(grid(A=filled, B=others), debt),
        fit(grid(A=absent), index=grid(I=others)),
        fit(idle, shares=grid(A=steady(1))),
    )
    assert all(
        says(each["Remarks"], "structural.trading_halt", halts=1, weekdays=6, date="2023-01-20")
        for each in halts
    )


@pytest.mark.parametrize("ratio", [2, 1.5, 7, 50, 0.1])
@pytest.mark.parametrize("day", ["2021-06-30", "2023-06-30"])
def test_adjusted_prices_beside_reported_counts_are_found_anywhere_in_the_window(day, ratio):
    prices, restated = grid(A=walk(1)), pd.Series(1.0, QUARTERS)
    reported = grid(A=restated.mask(day > QUARTERS, 1 / ratio))
    assert says(
        fit(prices, shares=reported)["Remarks"], "structural.hidden_split", factor=ratio, date=day
    )
    assert fit(prices, shares=reported)["Leverage"].code == "#N/A"
    clean, mended = (
        fit(prices, shares=grid(A=restated)),
        fit(prices, shares=reported, splits="restate"),
    )
    for name in ("Asset vol", "Target leverage"):
        assert mended[name] == pytest.approx(clean[name])
    assert (
        fit(prices, shares=reported, splits="keep")["Target leverage"] != clean["Target leverage"]
    )


def test_a_split_after_the_valuation_date_is_named_and_changes_no_figure():
    counts = pd.Series(1.0, QUARTERS)
    clean, later = (
        fit(shares=grid(A=each), end="2022-12-30")
        for each in (counts, counts.mask(QUARTERS > "2023", 4))
    )
    assert later["Asset vol"] == clean["Asset vol"]
    assert says(later["Remarks"], "structural.hidden_split", factor=4)


def test_an_old_share_issue_is_kept_and_named():
    counts = pd.Series(1.0, QUARTERS).mask(QUARTERS > "2021-06", 2.45)
    remarks = fit(shares=grid(A=counts))["Remarks"]
    assert says(remarks, "structural.equity_jump") and "+14" in remarks


@pytest.mark.parametrize("factor", [10, 0.1, 1000])
@pytest.mark.parametrize("day", ["2021-09-30", "2023-03-31"])
def test_a_typo_in_debt_is_taken_out(day, factor):
    debt = steady(80)
    debt[day] *= factor
    found, clean = fit(debt=grid(A=debt)), fit()
    assert says(found["Remarks"], "structural.debt_spike") and day in found["Remarks"]
    for name in ("Asset vol", "Target leverage"):
        assert found[name] == pytest.approx(clean[name])


def test_a_change_of_unit_is_refused_in_any_history():
    def changed(series, day="2021-06-01"):
        return series.mask(series.index > day, series / 1000)

    remarks = fit(debt=grid(A=changed(steady(8e4))))["Remarks"]
    assert says(remarks, "structural.new_unit.debt") and " 0.001" in remarks
    assert says(fit(grid(A=changed(walk(1, start=1e5))))["Remarks"], "structural.new_unit.equity")
    rates = walk(3, 0.005, 4.0)
    mixed = grid(Rate=rates.mask(DAYS > "2023-05", rates / 100))
    assert says(fit(rates=mixed, percent=True)["Remarks"], "structural.new_unit.rate")
    refusal = failure("VASICEK_FIT", mixed, None, None, None, True)
    assert says(refusal, "structural.new_unit.rate", factor=pytest.approx(0.01, rel=0.02))


def test_typos_in_the_rate_and_the_index_are_taken_out():
    rates, index = (
        0.03 + 0.01 * np.sin(pd.Series(np.arange(len(DAYS)) / 30, DAYS)),
        walk(1) * walk(4, 0.01),
    )
    clean = fit(rates=grid(Rate=rates), index=grid(I=index))
    sigma = call("VASICEK_FIT", grid(Rate=rates))[3][1]
    rates["2023-05-10"] /= 10
    index["2023-06-14"] *= 10
    index["2023-09-01":] /= 25
    found = fit(rates=grid(Rate=rates), index=grid(I=index))
    assert (found["Asset vol"], found["Rho"]) == pytest.approx((clean["Asset vol"], clean["Rho"]))
    assert found["Beta"] == pytest.approx(clean["Beta"], rel=0.02)
    assert says(found["Remarks"], "structural.rate_spike") and says(
        found["Remarks"], "structural.index_jump"
    )
    assert "2023-06-14" in found["Remarks"] and "2023-09-01" in found["Remarks"]
    assert call("VASICEK_FIT", grid(Rate=rates))[3][1] == pytest.approx(sigma)


def test_a_volatility_that_no_listed_firm_has_is_refused():
    stale = walk(1, 0.0015).where(np.arange(len(DAYS)) % 8 == 0).ffill()
    found = fit(grid(A=stale))
    assert found["Asset vol"].code == "#N/A" and says(
        found["Remarks"], "structural.equity_too_calm"
    )
    thin = walk(1).where(np.arange(len(DAYS)) % 8 == 0).ffill()
    assert says(fit(grid(A=thin))["Remarks"], "structural.thin_trading", moves=33, days=263)


def test_units_of_histories_are_converted():
    equity, debt, shares = grid(A=walk(1)), grid(A=steady(80)), grid(A=0 * steady(1) + 1000)
    expected = fit(equity, debt)["Leverage"]
    in_billions = [["Date", "A (bn)"], *([day, owed / 1000] for day, owed in debt[1:])]
    assert fit([["Date", "A (mn)"], *equity[1:]], in_billions)["Leverage"] == pytest.approx(
        expected
    )
    titled = [["Debt, in millions", None], *debt]
    thousands = [shares[0], [None, "(천주)"], *shares[1:]]
    assert fit(equity, titled, shares=thousands)["Leverage"] == pytest.approx(expected)
    assert says(fit(equity, titled)["Remarks"], "spread_functions.one_unit_stated")
    counts = grid(A=0 * steady(1) + 1e6)
    assert fit(equity, titled, shares=counts)["Leverage"].code == "#N/A"


def test_short_and_long_term_debt_give_debt_or_a_default_point():
    parts = grid(**{"Short-term debt": steady(20), "Long-term debt": steady(60)})
    assert fit(debt=parts)["Debt"] == pytest.approx(fit()["Debt"])
    assert fit(debt=parts, long_term_share=0.5)["Debt"] == pytest.approx(fit()["Debt"] * 50 / 80)


BASE = {"Firm": "A", "Leverage": 0.6, "Asset vol": 0.25, "Target leverage": 0.55}
OWN = {"recovery": 0.2, "maturity": 7, "rate": 0.06, "payout": 0.03, "rho": 0.4, "coupon": 0.02}


def both_ways(firm):
    table = [list(firm), list(firm.values())]
    has_rate = 0.06 in firm.values()
    formula = records(
        call("SPREAD_TABLE", table, None, None if has_rate else 0.04, [["sigma_r", 0.01]])
    )[0]
    review = records(
        call("SPREAD_REVIEW", "spreads", table, None, [["rate", 0.04], ["sigma_r", 0.01]])
    )[0]
    assert [formula[model] for model in MODELS] == [review[model] for model in MODELS]
    return [formula[model] for model in MODELS]


@pytest.mark.slow
@pytest.mark.parametrize("role", OWN)
def test_every_heading_of_a_role_costs_the_same_in_the_table_and_the_review(role):
    expected = both_ways(BASE | {role: OWN[role]})
    assert expected != both_ways(BASE)
    for heading in SYNONYMS[role]:
        assert both_ways(BASE | {heading: OWN[role]}) == expected


@pytest.mark.slow
def test_amounts_and_percentages_cost_the_same_in_the_table_and_the_review():
    plain = {"Equity": 400, "Equity vol": 0.45, "Debt": 800, "Target leverage": 0.6}
    dressed = {
        "시가총액 (억원)": 4,
        "Equity vol (%)": 45,
        "유동부채 (백만원)": 200,
        "비유동부채 (백만원)": 600,
    }
    assert both_ways(dressed | {"Target leverage": 0.6}) == pytest.approx(both_ways(plain))
    halved = plain | {"Short-term debt": 200, "Long-term debt": 600, "Long-term share": 0.5}
    assert both_ways(halved) == both_ways(plain | {"Debt": 500})


def test_a_unit_in_a_row_of_its_own_survives_the_next_function():
    firms = [
        ["Firm", "Leverage", "Asset vol", "Market spread"],
        [None, "(%)", "(%)", "(bp)"],
        ["A", 60, 25, 120],
    ]
    table = call("SPREAD_TABLE", firms, 3, 0.04)
    assert records(call("SPREAD_COMPARE", table))[0]["Market spread"] == 0.012
    assert records(call("SPREAD_TABLE", table, 3, 0.04))[0]["LS"] == value(
        "LS_SPREAD", 0.6, 0.25, 0.04, 3
    )


CURVE = [["Tenor", "Yield (%)"], ["6M", 1.5], ["5Y", 4.0], [10, 4.5]]


def test_each_maturity_is_priced_at_its_own_rate():
    assert call("RISKLESS_RATE", CURVE, [[0.25], [5], [30]]) == [[0.015], [0.04], [0.045]]
    curve = records(
        call("SPREAD_CURVE", "LS", 0.6, 0.25, 0.02, [[0.5], [5]], 0, 0, None, None, None, CURVE)
    )
    assert [row["Riskless yield"] for row in curve] == pytest.approx([0.015, 0.04])
    assert curve[1]["CDS spread"] == value("CDS_SPREAD", "LS", 0.6, 0.25, 0.04, 5)
    firms = [["Leverage", "Asset vol", "Maturity"], [0.6, 0.25, 0.5], [0.6, 0.25, 5]]
    for instrument, column in (("bond", "Spread"), ("cds", "CDS spread")):
        table = records(call("SPREAD_TABLE", firms, None, None, None, CURVE, instrument))
        assert [row["LS"] for row in table] == [row[column] for row in curve]


@pytest.mark.parametrize(
    ("curve", "key"),
    [
        ([[1, 3.5], [5, 4.0]], "cells.percent_meant"),
        ([[1, 0.03], ["12M", 0.04]], "spread_functions.maturity_twice"),
    ],
)
def test_a_curve_that_would_mislead_is_refused(curve, key):
    assert says(failure("RISKLESS_RATE", curve, 3), key)


def test_a_firm_calibrated_at_one_maturity_meets_its_quote_there():
    arguments = 0, 0, 0.55, None, None
    vol = value("IMPLIED_ASSET_VOL", "CDG", 0.015, 0.6, 0.04, 5, *arguments, "cds")
    curve = records(call("SPREAD_CURVE", "CDG", 0.6, vol, 0.04, [[3], [5]], *arguments))
    assert curve[1]["CDS spread"] == pytest.approx(0.015) and curve[0][
        "CDS spread"
    ] != pytest.approx(0.015)
    assert failure("IMPLIED_LEVERAGE", "LS", 0.9, 0.25, 0.04, 3).code == "#NUM!"


def test_each_month_of_a_history_is_a_fit_on_what_was_known_then():
    rates = (
        0.03 + pd.Series(np.random.default_rng(5).normal(0, 0.004, len(DAYS)), DAYS).ewm(30).mean()
    )
    equity, debt = walk(1, 0.03), steady(150)
    whole = records(
        call("SPREAD_HISTORY", grid(A=equity), grid(A=debt), grid(Rate=rates), "2022-05-01")
    )
    end = "2022-08-31"
    known = grid(A=equity[:end]), grid(A=debt[:"2022-03-31"]), grid(Rate=rates[:end])
    assert records(call("SPREAD_HISTORY", *known, "2022-05-01")) == whole[:4]
    alone = call("ASSET_FIT", *known, end, None, None, None, [["debt_lag", 90]])
    priced = records(call("SPREAD_TABLE", alone, 3, None, call("VASICEK_FIT", known[2])))[0]
    assert (whole[3]["Date"], whole[3]["PD"]) == (end, priced["PD"])
    assert whole[3]["Spread"] == pytest.approx(priced["CDG"], rel=1e-3, abs=1e-5)
    assert whole[15]["Earlier spread"] == whole[3]["Spread"]


def test_market_values_are_not_multiplied_by_share_counts():
    values, shares = walk(1), grid(A=steady(1))
    found = fit(grid(**{"Market cap": values}), shares=shares)
    assert found["Leverage"].code == "#VALUE!"
    assert says(found["Remarks"], "spread_functions.conflicting_title.equity")
    assert not says(
        fit(grid(Equity=values), shares=shares)["Remarks"],
        "spread_functions.conflicting_title.equity",
    )


@pytest.mark.parametrize("mistyped", ["Equity", "Debt", "Rate"])
def test_a_typo_does_not_reach_the_leverage_regression(mistyped):
    clean = {"Equity": walk(1), "Debt": steady(80), "Rate": walk(3, 0.005, 0.03)}

    def leverage(series):
        return records(call("ASSET_LEVERAGE", *(grid(A=each) for each in series.values())))[0]

    wrong = clean[mistyped].copy()
    wrong["2022-09-30"] *= 10
    expected, found = leverage(clean), leverage(clean | {mistyped: wrong})
    assert says(found["Remarks"], f"structural.{mistyped.lower()}_spike")
    # Equity is scaled back by the size of its jump, which includes that day's true return.
    error = 0.05 if mistyped == "Equity" else 1e-9
    assert found["kappa_l"] == pytest.approx(expected["kappa_l"], rel=error)


def test_two_columns_of_debt_are_refused_and_no_new_heading_is_advised():
    debt = grid(**{"Debt": steady(80), "Total debt": steady(70)})
    refusal = failure("ASSET_FIT", grid(A=walk(1)), debt, 0.04)
    assert says(refusal, "spread_functions.two_value_columns", first="Debt", second="Total debt")
    assert not says(refusal, "spread_functions.choose_value_column")

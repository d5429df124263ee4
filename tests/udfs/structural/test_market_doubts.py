"""The doubts that a firm's histories raise. All is simulated."""

import numpy as np
import pytest

from ratingdesk_engine.structural.series import Series
from ratingdesk_udfs.functions.structural.dated_blocks import PANELS
from ratingdesk_udfs.functions.structural.market_data import MarketData, pooled
from ratingdesk_udfs.plan.questions import ask
from support.market_histories import DAYS, fit, grid, steady, walk
from support.messages import says


@pytest.mark.parametrize(
    ("title", "has_shares", "is_doubted"),
    [
        ("Closing share prices", False, True),
        ("Closing share prices", True, False),
        ("Market capitalisation at closing prices", False, False),
        ("Market capitalisation at closing prices", True, True),
    ],
)
def test_a_title_that_names_the_other_figure_is_a_doubt(title, has_shares, is_doubted):
    both = {"A": steady(1), "B": steady(1)}
    equity = [[title, None, None], *grid(A=walk(1), B=walk(2))]
    found = fit(
        equity, grid(A=steady(80), B=steady(80)), shares=grid(**both) if has_shares else None
    )
    key = f"spread_functions.conflicting_title.{'equity' if has_shares else 'prices'}"
    assert says(found["Remarks"], key) == is_doubted
    assert says(found["Remarks"], "spread_functions.place_of_title", table="equity") == is_doubted


@pytest.mark.parametrize(
    ("debt", "is_doubted"), [(1e-3, True), (2, False), (3e3, False), (8e4, True)]
)
def test_amounts_far_apart_are_a_doubt_until_their_units_are_stated(debt, is_doubted):
    assert (
        says(fit(debt=grid(A=steady(debt)))["Remarks"], "spread_functions.extreme_gearing")
        == is_doubted
    )
    stated = fit(grid(**{"A (mn)": walk(1)}), grid(**{"A (mn)": steady(debt)}))
    assert stated["Leverage"] > 0 and not says(
        stated["Remarks"], "spread_functions.extreme_gearing"
    )


def test_a_bank_whose_shares_collapsed_is_no_mix_up_of_units():
    found = fit(grid(A=walk(1) * np.geomspace(1, 0.002, len(DAYS))), grid(A=steady(2000)))
    assert found["Leverage"] > 0.999 and not says(
        found["Remarks"], "spread_functions.extreme_gearing"
    )


def slipped(series, typo, step):
    """The series ten times too large on the day of the typo, and six times after the step."""
    return series * np.where(series.index == typo, 10, 1) * np.where(series.index > step, 6, 1)


def dated(series):
    return Series(series.index.to_numpy("datetime64[D]").astype(np.int64), series.to_numpy())


@pytest.mark.parametrize(
    ("tables", "keys"),
    [
        ({}, []),
        (
            {"debt": grid(A=slipped(steady(80), "2021-09-30", "2023-05"))},
            ["debt_spike", "debt_jump"],
        ),
        (
            {"rates": slipped(walk(3, 0.005, 0.01), "2023-03-15", "2023-10")},
            ["rate_spike", "rate_jump"],
        ),
        ({"index": slipped(walk(4, 0.01), "2023-03-15", "2024")}, ["index_jump"]),
        ({"equity": grid(A=slipped(walk(1), "2023-03-15", "2024"))}, ["equity_spike"]),
        ({"equity": grid(A=walk(1, 0.004))}, ["low_equity_vol"]),
        ({"equity": grid(A=walk(1, 0.12)), "debt": grid(A=steady(0.1))}, ["high_asset_vol"]),
        (
            {"equity": grid(A=walk(1).where(np.arange(len(DAYS)) % 8 == 0).ffill())},
            ["thin_trading"],
        ),
        ({"equity": grid(A=walk(1).drop(DAYS[-90:-60]))}, ["trading_halt"]),
        ({"debt": grid(A=steady(8e4))}, ["extreme_gearing"]),
        ({"debt": grid(**{"A (mn)": steady(80)})}, ["one_unit_stated"]),
        ({"equity": [["Closing share prices", None], *grid(A=walk(1))]}, ["conflicting_title"]),
        ({"volumes": grid(A=-walk(2))}, ["unreadable_volumes"]),
        ({"equity": grid(ACME=walk(1)), "debt": grid(BOLT=steady(80))}, ["different_names"]),
    ],
)
def test_each_doubt_on_a_firm_words_a_question(tables, keys):
    given = {"equity": grid(A=walk(1)), "debt": grid(A=steady(80))} | tables
    rates, index = (
        dated(given.pop(name)) if name in given else None for name in ("rates", "index")
    )
    data = MarketData(pooled({name: PANELS.read(name, cells) for name, cells in given.items()}))
    end = data.dates[1]
    record = data.record(data.listed.firms[0], end, end).mended(end)
    doubts = record.fit(rates or 0.04, index, end, data.options, 0).doubts
    assert {ask(doubt, "A").key for doubt in doubts} == {f"{key}:a" for key in keys}


def test_a_doubt_on_two_names_does_not_hide_a_third():
    prices, debt = grid(ACME=walk(1)), grid(BOLT=steady(80))
    for name, doubts in (("ACME", 1), ("CORE", 3)):
        remarks = fit(prices, debt, shares=grid(**{name: steady(1)}))["Remarks"]
        pairs = ("ACME", "BOLT"), ("ACME", "CORE"), ("CORE", "BOLT")
        found = [
            says(remarks, "spread_functions.different_names", firm=a, other_firm=b)
            for a, b in pairs
        ]
        assert sum(found) == doubts

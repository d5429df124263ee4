"""Splits and mistyped prices stay out of the asset volatility; crashes stay in. All are named."""

import re
from datetime import date

import numpy as np
import pandas as pd
import pytest

from ratingdesk_engine.structural.jumps import find_jumps
from ratingdesk_engine.structural.series import Series, iso_date
from ratingdesk_udfs import call
from support.data import real_data
from support.messages import says

DAYS = pd.bdate_range("2021-01-01", "2023-12-29")
QUARTERS = pd.date_range("2020-12-31", "2023-12-31", freq="QE")
DEBT = pd.Series(1000.0, QUARTERS)


def history(seed=2):
    steps = np.random.default_rng(seed).normal(0, 0.02, len(DAYS))
    return pd.Series(100 * np.exp(steps.cumsum()), DAYS), pd.Series(10.0, QUARTERS)


def grid(series):
    return [["Date", "A"], *([f"{day:%Y-%m-%d}", value] for day, value in series.items())]


def fit(equity, shares=None, end=None):
    counts = None if shares is None else grid(shares)
    header, row, *_ = call("ASSET_FIT", grid(equity), grid(DEBT), 0.04, end, None, None, counts)
    return dict(zip(header, row, strict=True))


def names_a_jump(found):
    return any(says(found["Remarks"], f"structural.equity_{kind}") for kind in ("jump", "spike"))


def split(day, ratio, seed=2):
    prices, shares = history(seed)
    prices[day:] /= ratio
    shares[day:] *= ratio
    return prices, shares


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("ratio", [2, 5, 0.1])
@pytest.mark.parametrize("day", ["2023-05-04", "2022-11-15"])
def test_a_split_whose_share_count_follows_changes_next_to_nothing(day, ratio, seed):
    clean, (prices, shares) = fit(*history(seed)), split(day, ratio, seed)
    market_values = prices * shares.reindex(DAYS, method="ffill")
    for found in (fit(prices, shares), fit(market_values)):
        assert found["Asset vol"] == pytest.approx(clean["Asset vol"], rel=0.02)
        assert found["Target leverage"] == pytest.approx(clean["Target leverage"], rel=0.01)
        assert says(found["Remarks"], "structural.jump_undone", date=day)


@pytest.mark.parametrize("factor", [10, 0.1])
def test_a_mistyped_price_is_named_and_taken_out(factor):
    prices, shares = history()
    clean = fit(prices, shares)
    prices["2023-06-15"] *= factor
    found = fit(prices, shares)
    assert found["Asset vol"] == pytest.approx(clean["Asset vol"], rel=0.01)
    assert found["Returns"] == clean["Returns"] - 2
    assert says(found["Remarks"], "structural.jump_undone", date="2023-06-15", undone="2023-06-16")
    size = re.search(r"([+-]\d+)%", found["Remarks"])
    assert 1 + int(size[1]) / 100 == pytest.approx(factor, rel=0.05)
    assert not names_a_jump(clean)


def test_a_crash_stays_in_even_if_later_news_makes_it_good():
    prices, shares = history()
    clean = fit(prices, shares)
    prices["2023-03-14":"2023-08-15"] /= 3
    for found in (fit(prices, shares), fit(prices * 10)):
        assert found["Asset vol"] > 2 * clean["Asset vol"]
        assert says(found["Remarks"], "structural.equity_jump") and re.search(
            r"-6\d%", found["Remarks"]
        )
        assert says(found["Remarks"], "structural.jump", date="2023-03-14")


def test_a_share_count_after_the_end_does_not_undo_a_split():
    remarks = fit(*split("2023-05-04", 5), end=date(2023, 6, 1))["Remarks"]
    assert says(remarks, "structural.equity_jump") and re.search(r"-8\d%", remarks)
    assert not says(remarks, "structural.jump_undone")


def test_a_jump_that_touches_no_estimate_is_not_named():
    assert not names_a_jump(fit(*split("2021-05-04", 5)))


@pytest.mark.real_data
def test_no_move_of_the_us_financials_is_taken_out():
    path = real_data("us_financials_2002_2019.xlsx")
    values = pd.read_excel(path, "Capitalizations", index_col=0, engine="calamine")
    days = pd.to_datetime(values.index).to_numpy().astype("datetime64[D]").astype(np.int64)
    jumps = {
        (firm, iso_date(jump.date)): jump
        for firm in values
        for jump in find_jumps(Series.of(days, values[firm].to_numpy(float)), None)
    }
    assert {("LEH", "2008-09-15"), ("FNMA", "2008-09-08"), ("STT", "2009-01-20")} <= jumps.keys()
    assert all(jump.undone is None for jump in jumps.values())

"""The spread review's example: Chung's base case and market spreads, and simulated firms."""

import math
import random
from statistics import NormalDist

from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_workbooks.published import published
from ratingdesk_workbooks.reviews.common import SIMULATED_PREFIX

_END_OF_2007 = 39447  # as a spreadsheet's serial number
_RATE = 0.0579
THESIS_SETTINGS = {
    "valuation_date": _END_OF_2007,
    "rate": _RATE,
    "kappa_r": 0.0496,
    "theta": 0.050788,
    "sigma_r": 0.0031,
}
_BASE_CASE = ("Thesis base case", None, 0.6065, 0.2, 0.6065, 0, 0.05, 0.0568, *[None] * 4)
_SEED = 2010
_FIRMS_PER_NOTCH = 4
# Four firms are given by their histories: leverage now, asset volatility, and assets a year ago over now.
_TRACKED = {
    8: (0.54, 0.24, 1.0),
    16: (0.5, 0.24, 0.95),
    28: (0.68, 0.22, 1.7),
    36: (0.56, 0.23, 1.1),
}
TRACKED = tuple(f"{SIMULATED_PREFIX}{number:02}" for number in _TRACKED)
_WEEKS, _ASSETS = 208, 10_000
_DISTRESSED = ("BBB-", 0.82, 0.3, 0.74, 0.035, 0.02, 0.094, *[None] * 4)


def published_spreads() -> Grid:
    source = "Chung (2010), Korean 3-year corporate bonds"
    return [
        [int(row["year"]), row["rating"], round(float(row["market_spread_pct"]) / 100, 5), source]
        for row in published("chung_market_spreads.csv")
    ]


def example_firms() -> Grid:
    """Leverage rises as the rating falls. Every fourth firm is given by its equity instead."""
    draw = random.Random(_SEED)

    def noise(size: float) -> float:
        return NormalDist(0, size).inv_cdf(draw.random())

    rows: Grid = []
    for notch, rating in enumerate(dict.fromkeys(row[1] for row in published_spreads())):
        for number in range(_FIRMS_PER_NOTCH):
            leverage = round(0.5 + 0.011 * notch + noise(0.03), 2)
            vol = round((0.235 + 0.002 * notch) * math.exp(noise(0.06)), 3)
            target = round(leverage + 0.03 + noise(0.02), 2)
            others = round(0.022 + noise(0.005), 3), round(noise(0.08), 2)
            drift = round(_RATE + 0.02 + noise(0.006), 3)
            if number < _FIRMS_PER_NOTCH - 1:
                rows.append([rating, leverage, vol, target, *others, drift, *[None] * 4])
                continue
            size = 100 * round(20 + 180 * draw.random())
            equity = round(size * (1 - leverage)), round(vol / (1 - leverage), 2)
            debt = round(size * leverage)
            rows.append([rating, None, None, target, *others, drift, *equity, debt, None])
    for number in _TRACKED:
        rows[number - 1][1:] = [None] * 10
    rows.append(list(_DISTRESSED))
    named = ([f"{SIMULATED_PREFIX}{number:02}", *row] for number, row in enumerate(rows, start=1))
    return [list(_BASE_CASE), *named]


def example_equity() -> Grid:
    """Weekly market values: assets on a random walk that is tied down at each year-end, less debt."""
    draw, columns = random.Random(_SEED), []
    for leverage, vol, before in _TRACKED.values():
        logs = [0.0]  # from today backwards
        for year in range(_WEEKS // 52):
            steps = [NormalDist(0, vol / 52**0.5).inv_cdf(draw.random()) for _ in range(52)]
            trend = ((math.log(before) if year == 0 else 0.0) - sum(steps)) / 52
            for step in steps:
                logs.append(logs[-1] + step + trend)
        columns.append([round(_ASSETS * (math.exp(log) - leverage)) for log in logs])
    return [[_END_OF_2007 - 7 * week, *row] for week, row in enumerate(zip(*columns, strict=True))][
        ::-1
    ]


def example_debt() -> Grid:
    year_ends = (_END_OF_2007 - math.floor(365.25 * back) for back in range(5, -1, -1))
    debts = [round(_ASSETS * leverage) for leverage, _, _ in _TRACKED.values()]
    return [[day, *debts] for day in year_ends]

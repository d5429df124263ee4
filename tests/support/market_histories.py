"""Simulated histories of equity and debt as cells, and their fit."""

import numpy as np
import pandas as pd

from ratingdesk_udfs import call
from support.cells import records

DAYS = pd.bdate_range("2020-01-01", "2023-12-29")
QUARTERS = pd.date_range("2019-12-31", "2023-09-30", freq="QE")


def walk(seed, vol=0.02, start=100.0):
    return pd.Series(
        start * np.exp(np.random.default_rng(seed).normal(0, vol, len(DAYS)).cumsum()), DAYS
    )


def grid(**columns):
    frame = pd.DataFrame(columns)
    return [
        ["Date", *frame],
        *(
            [f"{day:%Y-%m-%d}", *row]
            for day, row in zip(frame.index, frame.values.tolist(), strict=True)
        ),
    ]


def steady(level):
    return pd.Series(level * 1.01 ** np.arange(len(QUARTERS)), QUARTERS)


def fit(equity=None, debt=None, rates=0.04, index=None, shares=None, end=None, **options):
    equity = equity or grid(A=walk(1))
    pairs = [list(pair) for pair in options.items()] or None
    return records(
        call(
            "ASSET_FIT", equity, debt or grid(A=steady(80)), rates, end, index, None, shares, pairs
        )
    )[0]

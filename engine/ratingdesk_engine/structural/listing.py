"""A listed firm's prices, share counts and volumes, and the market value that they give."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ratingdesk_engine.arrays import Ints
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import Message, say
from ratingdesk_engine.structural.jumps import Jump, find_slips, without_faults
from ratingdesk_engine.structural.series import PRICE_LIFE, REPORT_LIFE, Series, iso_date

SplitRule = Literal["ask", "restate", "keep"]
"""What to do about a share count that changes as in a split while the price does not."""

# Between two reports a count also drifts with buy-backs and issues, so a split's ratio is not exact.
_DRIFT, _SMALL_SPLIT_DRIFT = 0.08, 0.02


@dataclass(frozen=True, eq=False)
class Listing:
    """What is known of the trading behind a firm's market values. Any part may be missing."""

    prices: Series | None = None
    shares: Series | None = None
    volumes: Series | None = None
    open_days: Ints | None = None
    """The ascending days on which the market is known to have traded, from other firms or an index."""


UNLISTED = Listing()


def market_values(prices: Series, shares: Series) -> Series:
    """Each price times the share count known on its day. Days before the first count drop out."""
    return Series.of(prices.dates, prices.values * shares.on(prices.dates, REPORT_LIFE))


def open_days(firms: list[Series], index: Series | None) -> Ints | None:
    """The days on which the index moved, or half of the firms then listed; None for a lone firm."""
    firms = [each for each in firms if len(each) > 1]
    if len(firms) < 2:
        return None if index is None else _moving_days(index)
    days, moved = np.unique(np.concatenate(list(map(_moving_days, firms))), return_counts=True)
    firsts, lasts = (np.sort([each.dates[at] for each in firms]) for at in (0, -1))
    days = days[2 * moved >= firsts.searchsorted(days) - lasts.searchsorted(days)]
    return days if index is None else np.union1d(days, _moving_days(index))


def _moving_days(series: Series) -> Ints:
    return series.dates[1:][np.diff(series.values) != 0]


def hidden_splits(prices: Series, shares: Series) -> list[Jump]:
    """The changes of the share count by a split's ratio that no opposite move of the price matches.

    They show prices that were adjusted for the split beside counts that were not. A raw price falls
    on the day of the split, which is at most a report's life before the new count.
    """
    prices = Series.of(prices.dates, np.where(prices.values > 0, prices.values, np.nan))
    shares = without_faults(shares, find_slips(shares))
    dates, counts = shares.dates[shares.values > 0], shares.values[shares.values > 0]
    factors = counts[1:] / counts[:-1]
    splits: list[Jump] = []
    for at in np.flatnonzero(np.abs(np.log(factors)) > math.log(1.4)):
        date, factor = int(dates[at + 1]), float(factors[at])
        ratio = _split_ratio(factor)
        if ratio is None or not len(prices) or prices.dates[0] >= date:
            continue
        around = prices.between(date - PRICE_LIFE, date + PRICE_LIFE).values
        if len(around) > 1 and not np.ptp(around):
            continue  # shares issued during a halt, in which no price could answer
        moves = np.diff(np.log(prices.between(date - REPORT_LIFE, date + REPORT_LIFE).values))
        if (np.abs(moves + math.log(factor)) < abs(math.log(factor)) / 3).any():
            continue
        splits.append(Jump(date, ratio))
    return splits


def _split_ratio(factor: float) -> float | None:
    """The n for 1, 1 for n or 3 for 2 that a change of count is near, if any."""
    size = max(factor, 1 / factor)
    for ratio in (round(size), 1.5):
        if ratio > 1 and abs(size / ratio - 1) < (_DRIFT if ratio >= 2 else _SMALL_SPLIT_DRIFT):
            return ratio if factor > 1 else 1 / ratio
    return None


def matching_counts(
    prices: Series, shares: Series, rule: SplitRule, start: int, end: int
) -> tuple[Series, list[Message], list[Message]]:
    """Share counts on the footing of the prices from `start` to `end`; remarks; and doubts.

    An issue of as many shares as a split would make looks the same, so by default it is refused.
    """
    splits = [] if rule == "keep" else [s for s in hidden_splits(prices, shares) if s.date > start]
    if rule == "restate":
        counts = shares.values.copy()
        for split in splits:
            counts[shares.dates < split.date] *= split.factor
        remarks = [
            say("structural.counts_restated", date=iso_date(each.date), factor=each.factor)
            for each in splits
        ]
        return Series(shares.dates, counts), remarks, []
    doubts = [
        say("structural.hidden_split", factor=each.factor, date=iso_date(each.date))
        for each in splits[:1]
    ]
    if splits and splits[0].date <= end:
        raise UndefinedError(doubts[0])
    return shares, [], doubts

"""From a raw history of equity values to the days and returns that an asset fit may use."""

from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import Message, say
from ratingdesk_engine.structural.listing import Listing
from ratingdesk_engine.structural.series import (
    DAYS_A_YEAR,
    PRICE_LIFE,
    REPORT_LIFE,
    Series,
    iso_date,
    rates_on,
)

MIN_RETURNS = 20
_HALT_WEEKDAYS = 5
_LONGEST_HOLIDAY = 9  # weekdays from one trading day to the next, as at Lunar New Year
_THIN = 0.25


class TooFewReturnsError(UndefinedError):
    """The window is too short for a fit. A caller may add how to lengthen it."""


@dataclass(frozen=True, eq=False)
class TradingDays:
    """The n days on which a firm's equity moved, each with its debt and rate."""

    dates: Ints
    equity: Floats
    debt: Floats
    rates: Floats
    steps: Floats
    """(n − 1,): the trading time, in years, from each day to the next."""
    counted: Bools
    """Which of those steps count as a return."""
    remarks: tuple[Message, ...]
    """What was left out and why, and the doubts."""
    doubts: tuple[Message, ...]
    """Halts and thin trading."""


def trading_days(
    equity: Series,
    debt: Series,
    rates: Series | float,
    listing: Listing,
    skip_debt_changes: bool,
    faults: list[int],
) -> TradingDays:
    """The days on which equity traded, each with the latest debt and rate known by then.

    A day on which the price stays as it was, or no share changes hands, joins the next return,
    whatever the share count does. When a new balance sheet arrives, assets jump by a whole quarter's
    borrowing, which is no return on them. Nor is the move to one of the dates in `faults`.
    """
    owed, levels = debt.on(equity.dates, REPORT_LIFE), rates_on(rates, equity.dates)
    zero = equity.values == 0
    unmatched = ~zero & ~((owed > 0) & ~np.isnan(levels))
    matched = np.flatnonzero(~zero & ~unmatched)
    prices = (
        equity.values if listing.prices is None else listing.prices.on(equity.dates, PRICE_LIFE)
    )
    volumes = (
        np.zeros(len(equity)) if listing.volumes is None else listing.volumes.on(equity.dates, 0)
    )
    if not (volumes > 0).any():  # a file may have 0 for every volume that it does not know
        volumes[:] = np.nan
    traded = matched[volumes[matched] != 0]
    days = traded[np.diff(prices[traded], prepend=np.nan) != 0]
    dates = equity.dates[days]
    is_active = ~zero & ~unmatched & (volumes > 0)
    is_active[days] = True
    active = equity.dates[is_active]
    if len(active) and equity.dates[matched[-1]] - active[-1] > PRICE_LIFE:
        raise UndefinedError(say("structural.share_frozen", date=iso_date(active[-1])))
    new_debt = np.diff(owed[days]) != 0
    # Debt that changes on most days is a daily series, whose changes cannot be set apart.
    skipped = new_debt & (skip_debt_changes and 4 * new_debt.sum() <= len(new_debt))
    counted = ~(skipped | np.isin(dates[1:], faults)) if faults else ~skipped
    _check_enough(int(counted.sum()), int(unmatched.sum()))
    if equity.dates[-1] - dates[-1] > PRICE_LIFE:
        raise UndefinedError(say("structural.price_stale", date=iso_date(dates[-1])))
    counts = {
        "unchanged": len(traded) - len(days),
        "no_volume": len(matched) - len(traded),
        "no_value": zero.sum(),
        "unmatched": unmatched.sum(),
        "new_debt": skipped.sum(),
    }
    left_out = ", ".join(
        say(f"structural.left_out.{why}", days=count) for why, count in counts.items() if count
    )
    doubts, breaks = _halts(active, equity.dates, equity.dates[volumes == 0], listing.open_days)
    if len(days) < _THIN * len(matched):
        doubts.append(say("structural.thin_trading", moves=len(days) - 1, days=len(matched)))
    remarks = [say("structural.days_left_out", reasons=left_out)] if left_out else []
    return TradingDays(
        *(dates, equity.values[days], owed[days], levels[days], _trading_time(dates), counted),
        remarks=(*remarks, *doubts, *breaks),
        doubts=tuple(doubts),
    )


def _check_enough(returns: int, unmatched: int) -> None:
    if returns < MIN_RETURNS:
        key = "structural.too_few_matched_days" if unmatched else "structural.too_few_returns"
        raise TooFewReturnsError(say(key, returns=returns, fewest=MIN_RETURNS, count=unmatched))


def _gaps(dates: Ints) -> tuple[Floats, float, Bools]:
    """The weekdays from each date to the next, their usual number, and which are a week more."""
    weeks, day = np.divmod(dates + 3, 7)  # 1970 began on a Thursday
    weekdays = np.diff(5.0 * weeks + np.minimum(day, 5))
    usual = max(float(np.median(weekdays)), 1.0)
    return weekdays, usual, weekdays >= usual + _HALT_WEEKDAYS - 1 + usual // 2


def _trading_time(dates: Ints) -> Floats:
    """The trading time, in years, from each date to the next.

    Steps that add up to the calendar span. Only a gap of a week or more has variance of its own.
    """
    weekdays, usual, is_long = _gaps(dates)
    steps = np.where(is_long, weekdays, usual)
    return steps * ((dates[-1] - dates[0]) / DAYS_A_YEAR / steps.sum())


def _halts(
    active: Ints, listed: Ints, idle: Ints, open_days: Ints | None
) -> tuple[list[Message], list[Message]]:
    """A remark if there is a halt, and one if there is a break that may be a holiday.

    A gap that a holiday could fill is a halt only if the market was open in it. Other firms show
    that; without them, so do `idle` days, which have a row and no volume. An exchange lists no row
    for a holiday, but a vendor may repeat the last price.
    """
    ends = np.append(active, listed[-1])
    weekdays, _, is_long = _gaps(ends)
    if not is_long.any():
        return [], []

    def inside(days: Ints) -> Ints:
        return days.searchsorted(ends[1:]) - days.searchsorted(ends[:-1], "right")

    was_open = inside(idle if open_days is None else open_days) >= _HALT_WEEKDAYS - 1
    halted = is_long & (was_open | (weekdays > _LONGEST_HOLIDAY))
    unclear = is_long & ~halted & (inside(listed) >= _HALT_WEEKDAYS - 1) & (open_days is None)
    halts, breaks = [], []
    if halted.any():
        longest = int((weekdays * halted).argmax())
        halts.append(
            say(
                "structural.trading_halt",
                halts=halted.sum(),
                weekdays=weekdays[longest],
                date=iso_date(ends[longest]),
            )
        )
    if unclear.any():
        breaks.append(say("structural.week_without_moves", date=iso_date(ends[unclear.argmax()])))
    return halts, breaks

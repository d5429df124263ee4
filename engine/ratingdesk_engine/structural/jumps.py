"""Jumps in a history, and which of them are faults in the data rather than news."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import Message, say
from ratingdesk_engine.structural.series import REPORT_LIFE, Series, iso_date

Quantity = Literal["equity", "debt", "rate"]

_SMALLEST = math.log(1.4)  # below a split of three for two
_ALWAYS_NAMED = math.log(1.9)
# In standard deviations of the returns nearby, so that a crisis is not a string of jumps.
_NAMED, _SUSPECT, _LEFT_OVER = 6, 10, 5
_NEARBY = 10
_NORMAL_MEDIAN = 0.6745
_TYPO_STEPS = 5
_PARTNERS = 20
# In powers of ten: how near a slip of the decimal point must be to one, and the least change of unit.
_ROUND, _NEW_UNIT = 0.15, 1.85
_LARGE_STEP = math.log(5)
_LEAST_MOVE = {"debt": 0.0, "rate": 0.005}


@dataclass(frozen=True)
class Jump:
    date: int
    factor: float
    undone: int | None = None
    """The date of the opposite jump, if the two are a fault in the data."""
    is_recount: bool = False
    """Whether it comes with a new share count, or may have."""

    @property
    def is_new_unit(self) -> bool:
        """Whether the values go on a hundred, a thousand or a million times as large or small."""
        is_vast = abs(math.log10(self.factor)) > _NEW_UNIT
        return self.undone is None and is_vast and _is_power_of_ten(self.factor)

    def __str__(self) -> str:
        change, date = self.factor - 1, iso_date(self.date)
        if self.undone is None:
            return say("structural.jump", change=change, date=date)
        return say("structural.jump_undone", change=change, date=date, undone=iso_date(self.undone))


def find_jumps(equity: Series, shares: Series | None) -> list[Jump]:
    """The jumps in market values or an index, by date. A pair that cancels is one jump.

    A crash can be made good by later news. So a pair counts as a fault only if it cancels within a
    few values, as a mistyped one does, or if one of the two comes with a new share count.
    """
    traded = np.flatnonzero(equity.values > 0)
    traded = traded[np.diff(equity.values[traded], prepend=np.nan) != 0]
    dates, returns = equity.dates[traded], np.diff(np.log(equity.values[traded]))
    sizes = np.abs(returns)
    noise = {
        at: float(np.median(sizes[max(at - _NEARBY, 0) : at + _NEARBY + 1])) / _NORMAL_MEDIAN
        for at in np.flatnonzero(sizes > _SMALLEST).tolist()
    }
    suspects = [at for at in noise if sizes[at] > _SUSPECT * noise[at]]

    def is_recount(at: int) -> bool:
        step = dates[at : at + 2]
        if shares is None:
            # The counts behind market values are mostly those of a month's last or first day.
            months = (step + np.array([0, 1])).astype("datetime64[D]").astype("datetime64[M]")
            return bool(months[0] != months[1])
        before, after = shares.on(step, REPORT_LIFE)
        return bool(abs(math.log(after / before) - returns[at]) < sizes[at] / 2)

    def cancel(first: int, second: int) -> bool:
        allowed = min(_LEFT_OVER * max(noise[first], noise[second]), sizes[first] / 4)
        return (
            abs(returns[first] + returns[second]) < allowed
            and dates[second] - dates[first] <= REPORT_LIFE
            and (second - first <= _TYPO_STEPS or is_recount(first) or is_recount(second))
        )

    pairs = [
        (first, second)
        for number, first in enumerate(suspects, start=1)
        for second in suspects[number : number + _PARTNERS]
        if cancel(first, second)
    ]
    jumps, paired = [], set[int]()
    for first, second in sorted(pairs, key=lambda pair: pair[1] - pair[0]):
        if paired.isdisjoint((first, second)):
            paired |= {first, second}
            factor = math.exp((returns[first] - returns[second]) / 2)
            jumps.append(Jump(int(dates[first + 1]), factor, int(dates[second + 1])))
    jumps += [
        Jump(int(dates[at + 1]), math.exp(returns[at]), is_recount=is_recount(at))
        for at in noise
        if at not in paired and sizes[at] > min(_NAMED * noise[at], _ALWAYS_NAMED)
    ]
    return sorted(jumps, key=lambda jump: jump.date)


def find_slips(series: Series, least_move: float = 0.0) -> list[Jump]:
    """The steps by a factor of five or more in debt or rates, by date.

    Such values are too few, or too near 0, to be judged as returns. A step counts if it is above
    `least_move` and ten times the usual step. It is a fault if it is by a power of ten, as when a
    decimal point slips, and the next such step undoes it within a few values.
    """
    dates, values = series.dates[series.values > 0], series.values[series.values > 0]
    factors, moves = values[1:] / values[:-1], np.abs(np.diff(values))
    is_large = np.abs(np.log(factors)) > _LARGE_STEP
    steps = np.flatnonzero(is_large & (moves > least_move)).tolist()

    def stands_out(at: int) -> bool:
        nearby = slice(max(at - _NEARBY, 0), at + _NEARBY + 1)
        usual = moves[nearby][~is_large[nearby]]
        return not len(usual) or bool(moves[at] > _SUSPECT * np.median(usual))

    steps, jumps = list(filter(stands_out, steps)), []
    while steps:
        at = steps.pop(0)
        is_near = bool(steps) and steps[0] - at <= _TYPO_STEPS and _is_power_of_ten(factors[at])
        if is_near and abs(math.log10(factors[at] * factors[steps[0]])) < _ROUND:
            slip = 10.0 ** round(math.log10(factors[at]))
            jumps.append(Jump(int(dates[at + 1]), slip, int(dates[steps.pop(0) + 1])))
        else:
            jumps.append(Jump(int(dates[at + 1]), float(factors[at])))
    return jumps


def _is_power_of_ten(factor: float) -> bool:
    return abs(math.log10(factor) - round(math.log10(factor))) < _ROUND


def without_faults(series: Series, jumps: list[Jump]) -> Series:
    """The series with the values from each jump to its undoing scaled back."""
    if not jumps:
        return series
    values = series.values.copy()
    for jump in jumps:
        if jump.undone is not None:
            values[(series.dates >= jump.date) & (series.dates < jump.undone)] /= jump.factor
    return Series(series.dates, values)


def check_one_unit(quantity: Quantity, jumps: list[Jump]) -> None:
    """Refuse a history whose unit changes."""
    for jump in jumps:
        if jump.is_new_unit:
            raise InputError(
                say(f"structural.new_unit.{quantity}", factor=jump.factor, date=iso_date(jump.date))
            )


def mended_equity(equity: Series, shares: Series | None) -> tuple[Series, list[Message]]:
    """Market values without their faults, and a remark on those. Refuses a new unit.

    The jumps that are kept go unnamed: between balance sheets, a large move is no rarity.
    """
    jumps = find_jumps(equity, shares)
    check_one_unit("equity", jumps)
    faults = [jump for jump in jumps if jump.undone is not None]
    return without_faults(equity, faults), jump_remarks("equity", faults)


def without_slips(
    quantity: Literal["debt", "rate"], series: Series, start: float = -math.inf
) -> tuple[Series, list[Message]]:
    """Debt or rates without their typos, and remarks on the jumps after `start`. Refuses a new unit."""
    slips = find_slips(series, _LEAST_MOVE[quantity])
    jumps = [each for each in slips if (each.undone or each.date) > start]
    check_one_unit(quantity, jumps)
    return without_faults(series, jumps), jump_remarks(quantity, jumps)


def jump_remarks(quantity: Quantity, jumps: Sequence[Jump]) -> list[Message]:
    """A sentence on the faults among the jumps, and one on the others."""
    remarks = []
    if faults := [jump for jump in jumps if jump.undone is not None]:
        remarks.append(say(f"structural.{quantity}_spike", jumps=_largest(faults)))
    if kept := [jump for jump in jumps if jump.undone is None]:
        remarks.append(say(f"structural.{quantity}_jump", jumps=_largest(kept)))
    return remarks


def _largest(jumps: list[Jump]) -> str:
    shown = sorted(jumps, key=lambda jump: -abs(math.log(jump.factor)))[:3]
    texts = [str(jump) for jump in jumps if jump in shown]
    if len(jumps) > len(shown):
        texts.append(say("structural.more_jumps", jumps=len(jumps) - len(shown)))
    return "; ".join(texts)

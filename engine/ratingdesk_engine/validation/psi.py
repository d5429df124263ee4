"""The population stability index: how far a distribution over grades has moved from its base."""

from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats
from ratingdesk_engine.checks import check_finite, same_length, shares_of
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.bands import band_ends

FLOOR = 0.0001
_MAX_FLOOR = 0.1


@dataclass(frozen=True)
class Shift:
    """Two distributions over the same grades, and each grade's part in the index."""

    base: Floats
    current: Floats
    contributions: Floats
    floored: Bools
    """The grades that are empty in one sample only, where the floor stood in for the share."""

    @property
    def index(self) -> float:
        return float(self.contributions.sum())

    @property
    def verdict(self) -> str:
        """The customary reading, which is a rule of thumb and no test."""
        if self.index < 0.1:
            return "Stable"
        return "Moderate shift" if self.index < 0.25 else "Large shift"


@dataclass(frozen=True)
class BandCounts:
    """Two samples counted in the same bands, with the lowest and highest value seen in each."""

    lowest: Floats
    highest: Floats
    base: Floats
    current: Floats


def population_shift(base: Floats, current: Floats, floor: float | None = FLOOR) -> Shift:
    """The PSI, Σ (c − b)·ln(c/b), from each sample's count or share of each grade.

    A grade that is empty in one sample makes the sum infinite. `floor` then stands in for its
    share; without one the index is undefined. A grade that is empty in both adds nothing.
    """
    same_length(base=base, current=current)
    before, after = shares_of("base", base), shares_of("current", current)
    floored = (before == 0) != (after == 0)
    if floor is None and floored.any():
        raise UndefinedError(
            say("validation.psi_infinite", grade=np.argmax(floored) + 1, floor=FLOOR)
        )
    if floor is not None and not 0 < floor <= _MAX_FLOOR:
        raise InputError(say("validation.floor_out_of_range", floor=floor, most=_MAX_FLOOR))
    b, c = (np.where(shares == 0, floor or FLOOR, shares) for shares in (before, after))
    return Shift(before, after, (c - b) * (np.log(c) - np.log(b)), floored)


def count_in_bands(base: Floats, current: Floats, bins: int | None = None) -> BandCounts:
    """Count two samples of grades or scores: by grade, or in quantile bands of the base sample."""
    for name, sample in (("base", base), ("current", current)):
        check_finite(name, sample)
        if len(sample) == 0:
            raise UndefinedError(say("validation.empty_sample", name=name))
    samples = np.sort(base), np.sort(current)
    levels = np.unique(np.concatenate(samples))
    ends = band_ends(np.ones(len(levels)), bins)
    if len(ends) < len(levels):
        base_levels, sizes = np.unique(base, return_counts=True)
        tops = base_levels[band_ends(sizes.astype(np.float64), bins or len(ends))]
        ends = np.append(np.searchsorted(levels, tops[:-1]), len(levels) - 1)
        if len(ends) == 1:
            raise UndefinedError(say("validation.base_single_value"))
    in_base, in_current = (
        np.diff(np.searchsorted(sample, levels[ends], "right"), prepend=0.0) for sample in samples
    )
    return BandCounts(levels[np.append(0, ends[:-1] + 1)], levels[ends], in_base, in_current)

"""How far the obligors crowd into a few grades, and whether that has grown."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.checks import same_length, shares_of
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.significance import HypothesisTest

_EVEN = 1e-12


@dataclass(frozen=True)
class Concentration:
    """Three measures of concentration over K grades, empty ones included."""

    herfindahl: float
    """Σ share², from 1/K when even to 1."""
    variation: float
    """CV = √(K·Σ(share − 1/K)²)."""
    adjusted: float
    """HI = 1 + ln((CV² + 1)/K)/ln K, from 0 when even to 1."""


@dataclass(frozen=True)
class ConcentrationChange:
    """The concentration of two samples, the test of its rise, and the limits of that test."""

    base: Concentration
    current: Concentration
    test: HypothesisTest
    smallest_p_value: float
    """The lowest p-value that any distribution over these grades could get against this base."""
    past_peak: bool
    """Whether concentration is so high that more of it would raise the p-value."""


def herfindahl(sizes: Floats, name: str = "obligors") -> float:
    """The Herfindahl index Σ share², from one count or amount for each grade."""
    return float((shares_of(name, sizes) ** 2).sum())


def concentration(sizes: Floats, name: str = "obligors") -> Concentration:
    """The concentration of one count or amount for each grade. Messages call them `name`."""
    shares, grades = shares_of(name, sizes), len(sizes)
    if grades < 2:
        raise UndefinedError(say("validation.one_grade", name=name))
    squared = float(grades * ((shares - 1 / grades) ** 2).sum())
    adjusted = math.log1p(squared) / math.log(grades)
    return Concentration(herfindahl(sizes, name), math.sqrt(squared), adjusted)


def concentration_test(base: Floats, current: Floats) -> ConcentrationChange:
    """The ECB's test that concentration has not risen, from each sample's sizes of the K grades.

    S = √(K − 1)·(CV − CV₀)/√(CV²(0.5 + CV²)) and p = 1 − Φ(S), which is undefined where CV is 0. S
    ignores the number of obligors, and it peaks at the root of CV³ − 2·CV₀·CV² − CV₀/2. On many
    scales that peak is below any usual critical value, so the test cannot reject.
    """
    same_length(base=base, current=current)
    before, after = concentration(base, "base"), concentration(current, "current")
    if after.variation < _EVEN:
        raise UndefinedError(say("validation.even_spread"))
    initial, widest = before.variation, math.sqrt(len(base) - 1)

    def statistic(variation: float) -> float:
        return widest * (1 - initial / variation) / math.sqrt(0.5 + variation**2)

    peak = max(float(np.roots([1, -2 * initial, 0, -initial / 2]).real.max()), _EVEN)
    test = HypothesisTest(
        "Concentration",
        say("validation.null.concentration"),
        statistic(after.variation),
        float(ndtr(-statistic(after.variation))),
        say("validation.basis.concentration", grades=len(base)),
    )
    smallest = float(ndtr(-statistic(min(peak, widest))))
    return ConcentrationChange(before, after, test, smallest, after.variation > peak)

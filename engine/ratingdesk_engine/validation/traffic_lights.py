"""The traffic-lights test of a grade's PD over several years (Basel working paper 14)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr, ndtri

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.checks import check_outcomes, check_probabilities, same_length
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.significance import HypothesisTest

COLOURS = ("Green", "Yellow", "Orange", "Red")
_CHANCES = np.array([0.5, 0.3, 0.15, 0.05])
_ROUNDING = 1e-9


@dataclass(frozen=True)
class TrafficLights:
    """The colour of each year, and the test on their numbers."""

    colours: Ints
    """Each year's place in COLOURS."""
    test: HypothesisTest
    smallest_p_value: float
    """What red in every year would get."""


def traffic_lights(pds: Floats, defaults: Floats, obligors: Floats) -> TrafficLights:
    """Colour each year's (D − Np)/√(Np(1 − p)); a value on a boundary gets the better colour.

    The arrays have one entry for each year.

    The p-value is the multinomial chance of an outcome no better than this one, ranked by greens,
    then yellows, then oranges. Up to nine years that is the order of the statistic,
    1000·green + 100·yellow + 10·orange + red; beyond, its digits would carry and break the order.
    """
    same_length(pds=pds, defaults=defaults)
    check_probabilities("pds", pds)
    check_outcomes(defaults, obligors)
    variances = obligors * pds * (1 - pds)
    if len(pds) == 0 or (variances == 0).any():
        raise UndefinedError(say("validation.lights_need_every_year"))
    standardised = (defaults - obligors * pds) / np.sqrt(variances)
    colours = np.searchsorted(ndtri(np.cumsum(_CHANCES[:-1])), standardised - _ROUNDING)
    counts = np.bincount(colours, minlength=len(COLOURS))
    test = HypothesisTest(
        "Traffic lights",
        say("validation.null.pd_not_too_low_in_any_year"),
        float(counts @ [1000, 100, 10, 1]),
        _no_better_than(counts),
        say("validation.basis.traffic_lights", years=len(pds)),
    )
    return TrafficLights(colours, test, _no_better_than(np.array([0, 0, 0, len(pds)])))


def _no_better_than(counts: Ints) -> float:
    # From the worst colour up: among the years of this colour or worse, its count is binomial.
    p_value = 1.0
    for colour in reversed(range(len(COLOURS) - 1)):
        count, years = counts[colour], counts[colour:].sum()
        chance = _CHANCES[colour] / _CHANCES[colour:].sum()
        fewer = bdtr(count - 1, years, chance) if count else 0.0
        p_value = fewer + (bdtr(count, years, chance) - fewer) * p_value
    return float(p_value)

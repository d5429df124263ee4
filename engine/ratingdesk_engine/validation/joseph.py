"""Joseph's (2005) scale for K-S, as printed in Lee & Kim (2017), Table 3.4."""

import math

from scipy.special import erfinv

from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import say

_STEP = 0.25
_WORDS = (
    "Random",
    "Doubtful",
    "Poor",
    "Marginal",
    "Satisfactory",
    "Good",
    "Very good",
    "Strong",
    "Very strong",
    "Excellent",
    "Excellent",
    "Excellent",
    "Superior",
)


def ks_from_mean_difference(mean_difference: float) -> float:
    """2Φ(|MD|/2) − 1: the K-S of two normal distributions with one standard deviation."""
    return math.erf(abs(mean_difference) / math.sqrt(8))


def mean_difference_from_ks(ks: float) -> float:
    """The mean difference 2Φ⁻¹((1 + K-S)/2) that gives this K-S. It is undefined at a K-S of 1."""
    _check_ks(ks)
    if ks == 1:
        raise UndefinedError(say("validation.perfect_ks"))
    return float(math.sqrt(8) * erfinv(ks))


def joseph_step(ks: float) -> tuple[str, float]:
    """The word for the highest step that `ks` reaches, and the K-S at which that step starts."""
    _check_ks(ks)
    starts = [ks_from_mean_difference(_STEP * step) for step in range(len(_WORDS))]
    # The table prints four decimals, and a K-S typed in from it should get its own row's word.
    reached = sum(ks >= min(start, round(start, 4)) - 1e-12 for start in starts) - 1
    return _WORDS[reached], starts[reached]


def _check_ks(ks: float) -> None:
    if not 0 <= ks <= 1:
        raise InputError(say("validation.ks_out_of_range", ks=ks))

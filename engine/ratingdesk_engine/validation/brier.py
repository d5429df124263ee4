"""The Brier score, and Spiegelhalter's test of it. Neither needs grades."""

import math

import numpy as np
from scipy.special import ndtr

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.checks import checked_forecasts
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.significance import HypothesisTest


def brier_score(pds: Floats, defaults: Floats, obligors: Floats | None = None) -> float:
    """The Brier score: the mean over obligors of (default flag − PD)².

    The arrays have one entry for each row, which is an obligor with a 0/1 flag or, with `obligors`,
    a group with its counts.
    """
    sizes = checked_forecasts(pds, defaults, obligors)
    return float((defaults * (1 - pds) ** 2 + (sizes - defaults) * pds**2).sum() / sizes.sum())


def spiegelhalter_test(
    pds: Floats, defaults: Floats, obligors: Floats | None = None
) -> HypothesisTest:
    """Spiegelhalter's two-sided test that every PD is right, with the arguments of `brier_score`.

    Z = Σ(y − p)(1 − 2p)/√Σ(1 − 2p)²·p(1 − p) is the Brier score less its mean, standardised.
    """
    sizes = checked_forecasts(pds, defaults, obligors)
    slopes = 1 - 2 * pds
    variance = np.sum(sizes * slopes**2 * pds * (1 - pds))
    if variance == 0:
        raise UndefinedError(say("validation.brier_without_variance"))
    z = float(np.sum((defaults - sizes * pds) * slopes) / math.sqrt(variance))
    null, basis = say("validation.null.every_pd_right"), say("validation.basis.spiegelhalter")
    return HypothesisTest("Spiegelhalter", null, z, float(2 * ndtr(-abs(z))), basis)

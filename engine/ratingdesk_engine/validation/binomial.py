"""Tests of one grade's PD against its number of defaults in one period."""

import bisect

import numpy as np
from scipy.special import betainc

from ratingdesk_engine.checks import check_fraction, check_outcomes, check_probabilities
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.significance import HypothesisTest
from ratingdesk_engine.validation.default_count import at_least, check_correlation


def binomial_test(pd: float, defaults: float, obligors: float, rho: float = 0.0) -> HypothesisTest:
    """The binomial test of a PD: p = P(D ≥ defaults), exactly, with asset correlation `rho`.

    The correlated form is the one-factor model of Basel working paper 14.
    """
    _check_grade(pd, defaults, obligors)
    check_correlation(rho)
    null = say("validation.null.pd_not_too_low")
    basis = say("validation.basis.correlated" if rho else "validation.basis.independent", rho=rho)
    return HypothesisTest("Binomial", null, defaults, at_least(defaults, obligors, pd, rho), basis)


def critical_defaults(pd: float, obligors: float, confidence: float, rho: float = 0.0) -> int:
    """The fewest defaults that fail the binomial test. Undefined if no number does."""
    _check_grade(pd, 0, obligors)
    check_fraction("confidence", confidence)
    check_correlation(rho)
    counts = range(int(obligors) + 1)
    critical = bisect.bisect_left(
        counts, True, key=lambda count: at_least(count, obligors, pd, rho) < 1.0 - confidence
    )
    if critical > obligors:
        raise UndefinedError(say("validation.no_critical_count", pd=pd, obligors=obligors))
    return critical


def jeffreys_test(pd: float, defaults: float, obligors: float) -> HypothesisTest:
    """The Jeffreys test of a PD, as in the ECB's validation reporting.

    p = BetaCDF(PD; D + ½, N − D + ½), the posterior chance that the true rate is below the PD. The
    statistic is the default rate.
    """
    _check_grade(pd, defaults, obligors)
    a, b = defaults + 0.5, obligors - defaults + 0.5
    null, basis = say("validation.null.pd_not_too_low"), say("validation.basis.jeffreys", a=a, b=b)
    return HypothesisTest("Jeffreys", null, defaults / obligors, float(betainc(a, b, pd)), basis)


def _check_grade(pd: float, defaults: float, obligors: float) -> None:
    check_probabilities("pds", np.array([pd]))
    check_outcomes(np.array([defaults]), np.array([obligors]))
    if obligors == 0:
        raise UndefinedError(say("validation.empty_grade"))

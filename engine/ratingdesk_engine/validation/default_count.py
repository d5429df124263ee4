"""The distribution of a grade's number of defaults, independent or with one common factor."""

import math

import numpy as np
from scipy.special import betainc, betaincinv, ndtr, ndtri

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say

MAX_RHO = 0.99
_FACTOR_EDGES = np.arange(-12.0, 12.5)
_STEP_QUANTILES = ndtr(np.arange(-8.0, 8.5))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


def check_correlation(rho: float) -> None:
    """Refuse an asset correlation that the one-factor model cannot take."""
    if not 0 <= rho <= MAX_RHO:
        raise InputError(say("validation.rho_out_of_range", rho=rho, most=MAX_RHO))


def at_least(defaults: float, obligors: float, pd: float, rho: float = 0.0) -> float:
    """P(D ≥ defaults): binomial, given a PD of Φ((Φ⁻¹(pd) − √ρ·Y)/√(1 − ρ)) with Y normal.

    In a large grade the binomial tail is almost a step in Y, which a fixed rule would miss. So the
    Gauss-Legendre panels follow both the normal density and that step.
    """
    if defaults <= 0 or defaults > obligors:
        return float(defaults <= 0)
    a, b = defaults, obligors - defaults + 1
    if rho == 0 or pd in (0, 1):
        return float(betainc(a, b, pd))
    threshold, common, own = ndtri(pd), math.sqrt(rho), math.sqrt(1 - rho)
    step = (threshold - own * ndtri(betaincinv(a, b, _STEP_QUANTILES))) / common
    edges = np.union1d(_FACTOR_EDGES, step[np.abs(step) < _FACTOR_EDGES[-1]])
    half_widths = np.diff(edges)[:, None] / 2
    factor = edges[:-1, None] + half_widths * (1 + _NODES)
    weights = half_widths * _WEIGHTS * np.exp(-(factor**2) / 2)
    tails = betainc(a, b, ndtr((threshold - common * factor) / own))
    return float((weights * tails).sum() / weights.sum())

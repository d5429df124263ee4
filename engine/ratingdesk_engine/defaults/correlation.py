"""The asset correlation behind yearly default counts, by maximum likelihood.

In year t the obligors of grade g default independently with probability Φ(μ_g + σ·z_t), where z_t
is standard normal, and ρ = σ² / (1 + σ²). The likelihood integrates each z_t out. With many obligors
its integrand is a narrow peak, so the Gauss-Hermite nodes are centred on that peak and scaled to it.
The arrays have a few hundred cells, so NumPy is as quick as a kernel.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import chdtrc, log_ndtr, ndtri

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say

FEWEST_YEARS = 3
_MAX_SIGMA = 3.0  # ρ = 0.9
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(32)
_LOG_WEIGHTS = np.log(_WEIGHTS) + _NODES**2 / 2


@dataclass(frozen=True)
class CorrelationFit:
    rho: float
    p_value: float
    """Of the likelihood-ratio test that ρ is 0, which lies on the boundary: half a χ²(1) tail."""
    lower: float = np.nan
    upper: float = np.nan


def fit_correlation(
    defaults: Floats, obligors: Floats, confidence: float | None = None
) -> CorrelationFit:
    """One ρ for counts by year and grade, and with `confidence` its profile-likelihood bounds.

    Each grade has its own PD. A grade without defaults, or without survivors, says nothing of ρ.
    """
    from scipy.optimize import brentq, minimize

    telling = (defaults.sum(axis=0) > 0) & (defaults.sum(axis=0) < obligors.sum(axis=0))
    if not telling.any():
        raise UndefinedError(say("defaults.correlation_needs_both_outcomes"))
    years = obligors[:, telling].sum(axis=1) > 0
    if years.sum() < FEWEST_YEARS:
        raise UndefinedError(
            say("defaults.correlation_needs_years", fewest=FEWEST_YEARS, years=years.sum())
        )
    bad, good = (counts[years][:, telling] for counts in (defaults, obligors - defaults))
    probits = ndtri(bad.sum(axis=0) / (bad + good).sum(axis=0))

    def best(start: float, low: float, high: float) -> tuple[float, float]:
        found = minimize(
            _deviance,
            np.append(probits * np.hypot(1.0, start), start),
            (bad, good),
            "L-BFGS-B",
            jac=True,
            bounds=[(None, None)] * len(probits) + [(low, high)],
            options={"ftol": 1e-14, "gtol": 1e-6},
        )
        return float(found.x[-1]), float(found.fun)

    independent = _deviance(np.append(probits, 0.0), bad, good)[0]
    # The likelihood is even in σ, so a search that was let touch 0 would stay there.
    sigma, least = best(0.25, 1e-4, _MAX_SIGMA)
    if independent <= least + 1e-7:
        sigma, least = 0.0, independent
    p_value = 0.5 * float(chdtrc(1, independent - least)) if sigma else 1.0
    if confidence is None:
        return CorrelationFit(_rho(sigma), p_value)

    @cache
    def excess(at: float) -> float:
        # The root of the deviance is nearly straight in σ, so the search needs few steps.
        return np.sqrt(max(best(at, at, at)[1] - least, 0.0)) - ndtri((1.0 + confidence) / 2.0)

    lower = brentq(excess, 0.0, sigma, xtol=1e-5) if excess(0.0) > 0.0 else 0.0
    beyond = next((at for at in (2.0 * sigma + 0.2, _MAX_SIGMA) if excess(at) > 0.0), None)
    upper = 1.0 if beyond is None else _rho(brentq(excess, sigma, beyond, xtol=1e-5))
    return CorrelationFit(_rho(sigma), p_value, _rho(lower), upper)


def _rho(sigma: float) -> float:
    return sigma**2 / (1.0 + sigma**2)


def _binomial_terms(probits: Floats, bad: Floats, good: Floats) -> tuple[Floats, Floats, Floats]:
    """The log-likelihood at each probit, its slope, and its curvature with the sign turned."""
    log_bad, log_good = log_ndtr(probits), log_ndtr(-probits)
    log_density = -(probits**2 + np.log(2.0 * np.pi)) / 2.0
    up, down = np.exp(log_density - log_bad), np.exp(log_density - log_good)
    curvature = bad * up * (up + probits) + good * down * (down - probits)
    return bad * log_bad + good * log_good, bad * up - good * down, curvature


def _deviance(parameters: Floats, bad: Floats, good: Floats) -> tuple[float, Floats]:
    """−2 log L, up to a constant, and its gradient in each μ and in σ."""
    means, sigma = parameters[:-1], parameters[-1]
    peak = np.zeros(len(bad))
    for _ in range(100):
        _, slope, curvature = _binomial_terms(means + sigma * peak[:, None], bad, good)
        sharpness = 1.0 + sigma**2 * curvature.sum(axis=1)
        step = (sigma * slope.sum(axis=1) - peak) / sharpness
        peak += step
        if np.abs(step).max() < 1e-9:
            break
    factor = peak + _NODES[:, None] / np.sqrt(sharpness)
    values, slope, _ = _binomial_terms(means + sigma * factor[:, :, None], bad, good)
    logs = values.sum(axis=2) - factor**2 / 2.0 + _LOG_WEIGHTS[:, None] - np.log(sharpness) / 2.0
    highest = logs.max(axis=0)
    masses = np.exp(logs - highest)
    slope *= (masses / masses.sum(axis=0))[:, :, None]
    gradient = np.append(slope.sum(axis=(0, 1)), (slope.sum(axis=2) * factor).sum())
    return -2.0 * float((highest + np.log(masses.sum(axis=0))).sum()), -2.0 * gradient

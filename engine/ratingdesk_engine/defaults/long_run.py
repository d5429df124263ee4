"""The long-run PD of a grade, and how far it may be too low when the years are correlated.

The model has one standard normal factor a year. Any two obligors have asset correlation ρ, and the
factors of years s and t have correlation φ^|s − t|.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, ndtr, ndtri

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.checks import check_fraction, check_outcomes
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.default_count import at_least, check_correlation
from ratingdesk_engine.validation.pluto_tasche import PrudentBounds, most_prudent_pds

MAX_AUTOCORRELATION = 0.9
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_PATHS = 4096
_WIDENING = 1.6


@dataclass(frozen=True)
class Dependence:
    rho: float
    autocorrelation: float


@dataclass(frozen=True)
class LongRunPd:
    years: int
    mean: float
    """The plain mean of the yearly default rates."""
    standard_error: float
    upper: float


def long_run_pd(
    years: Ints, defaults: Floats, obligors: Floats, dependence: Dependence, confidence: float
) -> LongRunPd:
    """The mean over the years with obligors (EBA/GL/2017/16, paragraph 81), and its upper bound.

    The one-sided bound is the PD under which so low a mean has probability 1 − confidence. For that
    the years are taken as one pool with one factor, whose size and correlation give the mean its
    true variance. With ρ = 0 and years of one size this is the Clopper-Pearson bound.
    """
    from scipy.optimize import brentq

    check_fraction("confidence", confidence)
    check_correlation(dependence.rho)
    held = obligors > 0
    if not held.any():
        raise UndefinedError(say("defaults.grade_never_held"))
    years, sizes = years[held], obligors[held]
    mean = float((defaults[held] / sizes).mean())
    trials = len(years) ** 2 / (1.0 / sizes).sum()

    def excess(probit: float) -> float:
        pd = float(ndtr(probit))
        shared = _covariances(pd, _correlations(years, dependence)).mean()
        rho = brentq(lambda r: _covariances(pd, np.array(r)) - shared, 0.0, 1.0) if shared else 0.0
        return at_least(trials * mean + 1.0, trials, pd, rho) - confidence

    upper = float(ndtr(brentq(excess, -9.0, 6.0, xtol=1e-9))) if excess(6.0) > 0.0 else 1.0
    error = np.sqrt(mean_variance(mean, years, sizes, dependence))
    return LongRunPd(len(years), mean, float(error), max(upper, mean))


def mean_variance(pd: float, years: Ints, obligors: Floats, dependence: Dependence) -> float:
    """The variance of the mean of yearly default rates.

    With c(r) = Φ₂(Φ⁻¹p, Φ⁻¹p; r) − p², it is [Σ_s Σ_t c(ρ·φ^|s−t|) + Σ_t (p(1 − p) − c(ρ))/n_t] / T².
    """
    covariances = _covariances(pd, _correlations(years, dependence))
    sampling = (pd * (1.0 - pd) - covariances[0, 0]) * (1.0 / obligors).sum()
    return float(covariances.sum() + sampling) / len(years) ** 2


def _correlations(years: Ints, dependence: Dependence) -> Floats:
    return dependence.rho * dependence.autocorrelation ** np.abs(years[:, None] - years)


def _covariances(pd: float, correlations: Floats) -> Floats:
    """c(r) by Sheppard's integral, as subtracting p² would lose the digits of a small PD."""
    angles = np.arcsin(correlations)
    heights = np.exp(-(ndtri(pd) ** 2) / (1.0 + np.sin(angles[..., None] * (1.0 + _NODES) / 2.0)))
    return heights @ _WEIGHTS * angles / (4.0 * np.pi)


def autocorrelation_of(years: Ints, z: Floats) -> float:
    """The correlation of Z with the next year's, from 0 to MAX_AUTOCORRELATION. NaN is skipped.

    Over T years the sample value r is too low by about (1 + 4r)/T, which is added back.
    """
    years, z = years[~np.isnan(z)], z[~np.isnan(z)]
    adjacent = np.diff(years) == 1
    if adjacent.sum() < 3 or np.ptp(z) < 1e-9:
        raise UndefinedError(say("defaults.autocorrelation_needs_years"))
    z = z - z.mean()
    sample = (z[1:] * z[:-1])[adjacent].sum() / (z @ z)
    return float(np.clip(sample + (1.0 + 4.0 * sample) / len(z), 0.0, MAX_AUTOCORRELATION))


def mean_correlation(years: Ints, autocorrelation: float) -> float:
    """The variance of the factor's mean over these years: the mean of φ^|s − t|."""
    return float(_correlations(years, Dependence(1.0, autocorrelation)).mean())


def unshrunk_correlation(rho: float, years: Ints, autocorrelation: float) -> float:
    """A maximum-likelihood ρ, raised for the part of the factor's variance that a sample hides.

    The fitted PD absorbs the factor's mean over the years, and with it `mean_correlation`.
    """
    odds = rho / (1.0 - rho) / (1.0 - mean_correlation(years, autocorrelation))
    return odds / (1.0 + odds)


def most_prudent_pds_over_years(
    defaults: Floats, obligors: Floats, confidence: float, dependence: Dependence, years: int
) -> PrudentBounds:
    """Pluto & Tasche's bounds on the one-year PD, from a cohort followed for several years.

    By grade, best first: `obligors` at the start and `defaults` in all the years. Given the factors
    S_t, an obligor defaults with probability π = 1 − Π_t [1 − Φ((Φ⁻¹p − √ρ·S_t)/√(1 − ρ))]. The bound
    solves E[BinomialCDF(k; N, π)] = 1 − confidence for the grade pooled with all worse ones.
    """
    from scipy.optimize import brentq

    rho = dependence.rho
    if years == 1 or rho == 0:
        once = most_prudent_pds(defaults, obligors, confidence, rho)
        yearly = once.upper if years == 1 else 1.0 - (1.0 - once.upper) ** (1.0 / years)
        return PrudentBounds(once.pooled_obligors, once.pooled_defaults, yearly)
    check_outcomes(defaults, obligors)
    check_fraction("confidence", confidence)
    check_correlation(rho)
    paths, weights = _factor_paths(years, dependence.autocorrelation)

    def excess(probit: float, count: float, size: float) -> float:
        survival = ndtr((np.sqrt(rho) * paths - probit) / np.sqrt(1.0 - rho)).prod(axis=1)
        return float(weights @ betainc(count + 1.0, size - count, 1.0 - survival)) - confidence

    sizes, counts = np.cumsum(obligors[::-1])[::-1], np.cumsum(defaults[::-1])[::-1]
    upper = [
        ndtr(brentq(excess, -12.0, 9.0, (count, size), xtol=1e-7)) if count < size else 1.0
        for count, size in zip(counts, sizes, strict=True)
    ]
    return PrudentBounds(sizes, counts, np.array(upper))


def _factor_paths(years: int, autocorrelation: float) -> tuple[Floats, Floats]:
    """Fixed paths of the factor, with weights, for an expectation that needs no seed.

    The paths' mean decides nearly everything. It gets an even grid of quantiles, widened to reach
    the tails; the departures from it follow an evenly spread sequence of multiples of √prime.
    """
    covariance = autocorrelation ** np.abs(np.arange(years)[:, None] - np.arange(years))
    loading = covariance.sum(axis=1) / np.sqrt(covariance.sum())
    variances, directions = np.linalg.eigh(covariance - np.outer(loading, loading))
    primes = [n for n in range(2, 12 * years) if all(n % d for d in range(2, int(n**0.5) + 1))]
    ranks = np.arange(_PATHS) + 0.5
    level = _WIDENING * ndtri(ranks / _PATHS)
    departures = ndtri(np.outer(ranks, np.sqrt(primes[:years][::-1])) % 1.0)
    weights = np.exp(-(level**2) * (1.0 - _WIDENING**-2) / 2.0)
    paths = np.outer(level, loading) + departures * np.sqrt(variances.clip(0.0)) @ directions.T
    return paths, weights / weights.sum()

"""The credit cycle as one number a year, after Belkin, Suchower & Forest (1998).

If c is the average probability of ending in a state or a worse one, then in a year with index Z it is

    c(Z) = Φ((Φ⁻¹(c) − √ρ·Z) / √(1 − ρ))

A positive Z is a good year. The average matrix is the mean over a standard normal Z, not the matrix
at Z = 0. Rows here run over states from best to worst, with default last and no withdrawals.
"""

from dataclasses import dataclass
from enum import Enum

import numpy as np
from scipy.special import ndtr, ndtri

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError, NoSolutionError, UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.matrix import row_shares
from ratingdesk_engine.validation.default_count import check_correlation

FEWEST_YEARS = 3
_SHIFTS = np.linspace(-6.0, 6.0, 25)
_TINY = 1e-290
_MAX_RHO = 0.9


class Criterion(Enum):
    """How a year's Z is fitted to its counts."""

    LIKELIHOOD = "likelihood"
    LEAST_SQUARES = "least-squares"


@dataclass(frozen=True)
class Cycle:
    rho: float
    z: Floats
    """By year. NaN for a year without obligors, or one that no finite Z fits."""
    standard_errors: Floats

    @property
    def noise_share(self) -> float:
        """The part of Z's variance that sampling alone would cause. It inflates an estimated ρ."""
        return float(np.nanmean(self.standard_errors**2) / np.nanvar(self.z, ddof=1))


def conditioned(rows: Floats, z: float, rho: float) -> Floats:
    """The rows in a year with index `z`. They still sum to 1; a 0 stays 0, and NaN stays NaN."""
    check_correlation(rho)
    return _cells((_thresholds(rows) - np.sqrt(rho) * z) / np.sqrt(1.0 - rho))


def fit_cycle(
    counts: Floats,
    criterion: Criterion = Criterion.LIKELIHOOD,
    rho: float | None = None,
    average: Floats | None = None,
) -> Cycle:
    """Z for each year of `counts`, which are by year, grade and state; and ρ, unless it is given.

    Each Z maximises the multinomial likelihood or, as the authors have it, minimises
    Σ n·(observed − P(Z))² / (P(Z)·(1 − P(Z))). ρ gives Z a sample variance of 1. Unless given, the
    `average` pools all years. For default rates alone, pass two states: survival and default.
    """
    from scipy.optimize import brentq

    average = row_shares(counts.sum(axis=0)) if average is None else average
    telling = (average > 0.0).sum(axis=1) > 1
    counts = (counts * (average > 0.0))[:, telling]
    possible, thresholds = average[telling] > 0.0, _thresholds(average[telling])
    # A year in which all end in their best state, or all in their worst, is fitted by no finite Z.
    ranks = possible.cumsum(axis=1)
    finite = (counts * (ranks > 1)).any(axis=(1, 2))
    finite &= (counts * (ranks < ranks[:, -1:])).any(axis=(1, 2))
    if finite.sum() < (FEWEST_YEARS if rho is None else 1):
        raise UndefinedError(
            say("defaults.cycle_needs_years", years=finite.sum(), fewest=FEWEST_YEARS)
        )
    counts = counts[finite]

    def shifts_at(trial: float) -> Floats:
        return _best_shifts(counts, thresholds / np.sqrt(1.0 - trial), criterion)

    def excess(trial: float) -> float:
        return float(shifts_at(trial).var(ddof=1)) - trial / (1.0 - trial)

    if rho is None:
        if excess(0.0) < 1e-10:
            raise UndefinedError(say("defaults.years_alike"))
        ceiling = next((trial for trial in (0.1, 0.4, _MAX_RHO) if excess(trial) < 0.0), None)
        if ceiling is None:
            raise NoSolutionError(say("defaults.years_differ_too_much"))
        rho = float(brentq(excess, 0.0, ceiling, xtol=1e-9))
    elif not 0.0 < rho < 1.0:
        raise InputError(say("defaults.rho_out_of_range", rho=rho))
    shifts, loading = shifts_at(rho), np.sqrt(rho / (1.0 - rho))
    moved = thresholds / np.sqrt(1.0 - rho) - shifts[:, None, None]
    slopes = np.diff(np.exp(-(moved**2) / 2.0), axis=2) / np.sqrt(2.0 * np.pi)
    information = counts.sum(axis=2, keepdims=True) * slopes**2 / np.maximum(_cells(moved), _TINY)
    z, errors = np.full((2, len(finite)), np.nan)
    z[finite] = shifts / loading
    errors[finite] = np.maximum(information.sum(axis=(1, 2)), _TINY) ** -0.5 / loading
    return Cycle(rho, z, errors)


def default_cycle(defaults: Floats, obligors: Floats, rho: float | None = None) -> Cycle:
    """`fit_cycle` for defaults by year and grade, around each grade's mean yearly default rate."""
    counts = np.stack([obligors - defaults, defaults], axis=2)
    shares = counts / np.where(obligors > 0.0, obligors, np.inf)[:, :, None]
    return fit_cycle(counts, rho=rho, average=row_shares(shares.sum(axis=0)))


def _thresholds(rows: Floats) -> Floats:
    """Φ⁻¹(c) from +∞ down to −∞, one more than the states. Each is taken from its smaller tail."""
    edge = np.zeros((len(rows), 1))
    better = np.hstack([edge, rows.cumsum(axis=1)])
    worse = np.hstack([rows[:, ::-1].cumsum(axis=1)[:, ::-1], edge])
    return np.where(worse < better, ndtri(worse), -ndtri(better))


def _cells(thresholds: Floats) -> Floats:
    """The probability between neighbouring thresholds, without cancellation in either tail."""
    tails = ndtr(-np.abs(thresholds))
    upper, lower = tails[..., :-1], tails[..., 1:]
    straddles = (thresholds[..., :-1] > 0.0) & (thresholds[..., 1:] <= 0.0)
    return np.where(straddles, 1.0 - upper - lower, np.abs(upper - lower))


def _best_shifts(counts: Floats, thresholds: Floats, criterion: Criterion) -> Floats:
    """For all years at once, the amount to take off the thresholds: a grid, then bisection."""
    sizes = counts.sum(axis=2, keepdims=True)
    observed = counts / np.where(sizes > 0.0, sizes, 1.0)

    def loss(shifts: Floats) -> Floats:
        fitted = _cells(thresholds - shifts[:, None, None])
        if criterion is Criterion.LIKELIHOOD:
            return -(counts * np.log(np.maximum(fitted, _TINY))).sum(axis=(1, 2))
        spread = np.maximum(fitted * (1.0 - fitted), _TINY)
        return (sizes * (observed - fitted) ** 2 / spread).sum(axis=(1, 2))

    shifts = _SHIFTS[np.argmin([loss(np.array([shift])) for shift in _SHIFTS], axis=0)]
    step = _SHIFTS[1] - _SHIFTS[0]
    while (step := step / 2.0) > 1e-9:
        shifts = shifts + step * np.sign(loss(shifts - 1e-5) - loss(shifts + 1e-5))
    return shifts

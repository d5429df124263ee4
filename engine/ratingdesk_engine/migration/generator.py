"""The generator Q of a transition matrix P, with exp(Q) = P or as near as a valid Q allows."""

import warnings
from dataclasses import dataclass
from enum import Enum

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.migration.exponential import exponential, exponential_slope
from ratingdesk_engine.migration.matrix import (
    DEFAULT,
    as_chain,
    remove_withdrawals,
    with_balancing_diagonal,
)

_ROUNDING = 1e-12
_MAX_CONDITION = 300.0  # keeps the error of an eigenvector basis below _ROUNDING
_MAX_INTENSITY = 50.0  # exp(-50) is 0 to any precision that matters
_MAX_SEARCH_STEPS = 500


class Repair(Enum):
    """How to get a valid generator when the logarithm has negative intensities."""

    DIAGONAL = "diagonal"
    WEIGHTED = "weighted"
    CLOSEST = "closest"


@dataclass(frozen=True)
class GeneratorFit:
    """A valid generator over all K + 2 states, and what making it valid cost."""

    intensities: Floats
    logarithm: Floats | None
    """The principal logarithm, or None if the matrix has no real one."""
    repair: Repair | None
    """The repair that was made, or None if the logarithm is a generator as it stands."""
    errors: Floats
    """exp(Q) - P, a row per live grade."""

    @property
    def negative_intensities(self) -> Floats:
        return np.empty(0) if self.logarithm is None else _negative_entries(self.logarithm)


def fit_generator(rates: Floats, repair: Repair = Repair.DIAGONAL) -> GeneratorFit:
    """The generator of a matrix, after removing withdrawals. Unknown grades are taken to absorb.

    Both adjustments set the logarithm's negative intensities to 0. DIAGONAL takes the difference
    from the diagonal, WEIGHTED from the whole row in proportion to absolute size. CLOSEST searches
    for the least Σ (exp(Q) - P)², and is used whatever was asked if there is no real logarithm.

    `rates` is K by K + 2, and the generator K + 2 by K + 2.
    """
    chain = as_chain(remove_withdrawals(rates))
    logarithm = _real_logarithm(chain)
    made: Repair | None = repair
    if logarithm is None:
        made, intensities = Repair.CLOSEST, _closest(chain, chain - np.eye(len(chain)))
    elif _negative_entries(logarithm).size == 0:
        made, intensities = None, _adjust_diagonal(logarithm)
    elif repair is Repair.DIAGONAL:
        intensities = _adjust_diagonal(logarithm)
    elif repair is Repair.WEIGHTED:
        intensities = _adjust_weighted(logarithm)
    else:
        intensities = _closest(chain, _adjust_diagonal(logarithm))
    return GeneratorFit(intensities, logarithm, made, (exponential(intensities) - chain)[:DEFAULT])


def _real_logarithm(chain: Floats) -> Floats | None:
    values, vectors = np.linalg.eig(chain)
    if ((np.abs(values.imag) < 1e-7) & (values.real < 1e-10)).any():
        return None
    spread = np.linalg.svd(vectors, compute_uv=False)
    if spread[0] < _MAX_CONDITION * spread[-1]:  # the usual case, and far quicker than logm
        logarithm = (vectors * np.log(values)) @ np.linalg.inv(vectors)
    else:
        from scipy.linalg import logm

        with warnings.catch_warnings():  # logm warns of its own error, which the fit reports anyway
            warnings.simplefilter("ignore")
            logarithm = logm(chain)
    if not np.isfinite(logarithm).all() or np.abs(logarithm.imag).max() > 1e-8:
        return None
    return np.where(np.abs(logarithm) < _ROUNDING, 0.0, logarithm.real)


def _negative_entries(logarithm: Floats) -> Floats:
    return logarithm[(logarithm < 0.0) & ~np.eye(len(logarithm), dtype=bool)]


def _adjust_diagonal(logarithm: Floats) -> Floats:
    return with_balancing_diagonal(np.maximum(logarithm, 0.0))


def _adjust_weighted(logarithm: Floats) -> Floats:
    kept = np.where(np.eye(len(logarithm), dtype=bool), logarithm, np.maximum(logarithm, 0.0))
    size = np.abs(kept).sum(axis=1, keepdims=True)
    excess = kept.sum(axis=1, keepdims=True) / np.where(size > 0.0, size, 1.0)
    return _adjust_diagonal(kept - np.abs(kept) * excess)


def _closest(chain: Floats, guess: Floats) -> Floats:
    """The valid generator whose exponential is nearest the matrix, by least squares.

    A descent from `guess` that keeps Q valid at every step, so stopping early is safe.
    """
    from scipy.optimize import minimize

    # Only states that the matrix can reach from a grade, in any number of steps, get an intensity.
    stays = np.eye(len(chain), dtype=bool)
    free = np.linalg.matrix_power(stays | (chain > 0.0), len(chain)) & ~stays

    def generator(values: Floats) -> Floats:
        intensities = np.zeros_like(chain)
        intensities[free] = values
        return with_balancing_diagonal(intensities)

    def loss_and_gradient(values: Floats) -> tuple[float, Floats]:
        intensities = generator(values)
        miss = exponential(intensities) - chain
        slope = 2.0 * exponential_slope(intensities, miss.T).T
        return float((miss**2).sum()), (slope - np.diag(slope)[:, None])[free]

    found = minimize(
        loss_and_gradient,
        np.minimum(guess[free], _MAX_INTENSITY),
        jac=True,
        method="L-BFGS-B",
        bounds=[(0.0, _MAX_INTENSITY)] * int(free.sum()),
        options={"maxfun": _MAX_SEARCH_STEPS, "ftol": 1e-16, "gtol": 1e-10},
    )
    return generator(found.x)

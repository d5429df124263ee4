"""Ordinary least squares with an intercept."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say


@dataclass(frozen=True, eq=False)
class Regression:
    """A fitted linear regression. The intercept is the first of the estimates."""

    estimates: Floats
    covariance: Floats
    residuals: Floats
    influence: Floats
    """(XᵀX)⁻¹Xᵀ: how each estimate depends on each observation."""
    adjusted_r_squared: float

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @property
    def t_statistics(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.estimates / self.standard_errors

    @property
    def p_values(self) -> Floats:
        """The two-sided p-value of each estimate."""
        return 2 * stdtr(len(self.residuals) - len(self.estimates), -np.abs(self.t_statistics))


def varies(values: Floats) -> bool:
    """Whether the values differ by more than rounding, and by enough to be squared."""
    return len(values) > 1 and bool(np.ptp(values) > 1e-12 * np.abs(values).max() + 1e-100)


def regress(outcome: Floats, regressors: list[Floats]) -> Regression:
    """Least squares of `outcome` (n,) on `regressors`, each (n,), by singular value decomposition."""
    design = np.column_stack([np.ones(len(outcome)), *regressors])
    count, terms = design.shape
    if count <= terms:
        raise UndefinedError(
            say("structural.too_few_observations", terms=terms, observations=count)
        )
    if not varies(outcome):
        raise UndefinedError(say("structural.constant_outcome"))
    lengths = np.linalg.norm(design, axis=0).clip(1e-300)
    left, singular, right = np.linalg.svd(design / lengths, full_matrices=False)
    if singular[-1] < 1e-10 * singular[0] or not all(map(varies, regressors)):
        raise UndefinedError(say("structural.collinear_regressors"))
    influence = (right.T / singular) @ left.T / lengths[:, None]
    estimates = influence @ outcome
    residuals = outcome - design @ estimates
    variance = residuals @ residuals / (count - terms)
    explained = float(1 - variance / outcome.var(ddof=1))
    return Regression(
        estimates, variance * influence @ influence.T, residuals, influence, explained
    )

"""Logistic regression that names collinear terms and separation instead of hiding them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, xlogy

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import NoSolutionError
from ratingdesk_engine.grading.newton import Maximum, evaluate, invert, maximise
from ratingdesk_engine.grading.preparation import standardise
from ratingdesk_engine.grading.sample import Ratios, fitting_weights
from ratingdesk_engine.messages import say

SEPARATION_PENALTY = 0.16
"""A normal prior with a deviation of 2.5 on the effect of one standard deviation of a term."""

COLLINEAR = 1e-9
"""A term is collinear if earlier terms explain all but this share of its variance."""


@dataclass(frozen=True)
class Logit:
    """Log-odds of default = intercept + Σ coefficient · term."""

    terms: tuple[str, ...]
    estimates: Floats
    """The intercept, then one coefficient per term."""

    def log_odds(self, terms: Ratios) -> Floats:
        values = terms.named(self.terms).values
        return self.estimates[0] + np.einsum("i,ij->j", self.estimates[1:], values)

    def contributions(self, terms: Ratios, base: Ratios) -> Floats:
        """What each term (down) adds to each firm's log-odds (across), against the firm `base`."""
        gaps = terms.named(self.terms).values - base.named(self.terms).values
        return self.estimates[1:, None] * gaps


@dataclass(frozen=True)
class LogitFit:
    logit: Logit
    standard_errors: Floats
    log_likelihood: float
    null_log_likelihood: float
    firms: int
    penalty: float
    """The ridge penalty on the standardised terms; 0 for maximum likelihood."""
    collinear: dict[str, tuple[str, ...]]
    """Each term left out, with the terms that determine it: none if it is constant."""
    separating: tuple[str, ...]
    """The terms that separate defaults from healthy firms, so that no maximum exists."""
    diverged: bool
    """Whether maximum likelihood failed, and the fit is penalised for that reason."""
    against_sign: tuple[str, ...] = ()
    """The terms left out because their estimates contradicted the signs that were enforced."""

    @property
    def wald(self) -> Floats:
        return (self.logit.estimates / self.standard_errors) ** 2

    @property
    def p_values(self) -> Floats:
        return chdtrc(1, self.wald)

    @property
    def likelihood_ratio(self) -> float:
        return max(0.0, 2 * (self.log_likelihood - self.null_log_likelihood))

    @property
    def likelihood_ratio_p_value(self) -> float:
        terms = len(self.logit.terms)
        return float(chdtrc(terms, self.likelihood_ratio)) if terms else 1.0

    @property
    def mcfadden_r2(self) -> float:
        return self.likelihood_ratio / (-2 * self.null_log_likelihood)

    @property
    def aic(self) -> float:
        return 2 * len(self.logit.estimates) - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return float(np.log(self.firms)) * len(self.logit.estimates) - 2 * self.log_likelihood


def fit_logit(terms: Ratios, defaults: Floats, penalty: float = 0.0) -> LogitFit:
    """Maximum likelihood, or with `penalty` ridge regression on the standardised terms.

    Of collinear terms the first is kept. If the likelihood has no maximum, the fit is repeated
    with SEPARATION_PENALTY and says why. Standard errors are those of the (penalised) information.
    Sample weights count as `fitting_weights` scales them.
    """
    design, centre, spread = standard_design(terms.values)
    kept, collinear = _independent_terms(design, defaults, terms.names)
    if collinear:
        design, centre, spread = design[[0, *(k + 1 for k in kept)]], centre[kept], spread[kept]
    names = tuple(terms.names[k] for k in kept)
    sizes = fitting_weights(terms.weights, defaults)
    maximum, separating = None, _separating_alone(design, defaults, names)
    if penalty > 0 or not separating:
        maximum = maximise(design, defaults, penalty, sizes)
    diverged = maximum is None or not maximum.converged
    if maximum is None or diverged:
        if maximum is not None:
            separating = separating or _separating_together(design, defaults, names, maximum)
        penalty = max(penalty, SEPARATION_PENALTY)
        maximum = maximise(design, defaults, penalty, sizes)
    if not maximum.converged:
        raise NoSolutionError(say("grading.logit_did_not_converge"))
    to_units = np.diag(np.append(1.0, 1 / spread))
    to_units[0, 1:] = -centre / spread
    variances = np.diag(maximum.covariance) * np.diag(to_units) ** 2
    variances[0] = np.einsum("i,ij,j->", to_units[0], maximum.covariance, to_units[0])
    counts = np.bincount(defaults.astype(np.int64), sizes)
    return LogitFit(
        Logit(names, (to_units * maximum.point.coefficients).sum(axis=1)),
        np.sqrt(variances),
        maximum.point.log_likelihood,
        float(xlogy(counts, counts / counts.sum()).sum()),
        len(defaults),
        penalty,
        collinear,
        separating,
        diverged,
    )


def fit_signed_logit(
    terms: Ratios, defaults: Floats, signs: Mapping[str, int], penalty: float = 0.0
) -> LogitFit:
    """`fit_logit`, repeated without the term most clearly against its sign, until there is none."""
    dropped: list[str] = []
    while True:
        fit = fit_logit(
            terms.named([t for t in terms.names if t not in dropped]), defaults, penalty
        )
        if (term := most_against_sign(fit, signs)) is None:
            return replace(fit, against_sign=tuple(dropped))
        dropped.append(term)


def most_against_sign(fit: LogitFit, signs: Mapping[str, int]) -> str | None:
    """The term whose estimate is the most standard errors on the wrong side of 0, if any is."""
    wanted = np.array([signs.get(term, 0) for term in fit.logit.terms])
    agreement = wanted * (fit.logit.estimates / fit.standard_errors)[1:]
    return fit.logit.terms[int(agreement.argmin())] if (agreement < 0).any() else None


def variance_inflation(terms: Ratios) -> Floats:
    """1 / (1 − R²) of each term regressed on the others. None may be constant or collinear."""
    if len(terms.names) < 2:
        return np.ones(len(terms.names))
    return np.diag(np.linalg.inv(np.corrcoef(terms.values)))


def standard_design(values: Floats) -> tuple[Floats, Floats, Floats]:
    """A row of ones above the standardised terms, and the terms' means and deviations."""
    design = np.empty((len(values) + 1, values.shape[1]))
    design[0] = 1
    _, centre, spread = standardise(values, out=design[1:])
    return design, centre, spread


def _independent_terms(
    design: Floats, defaults: Floats, names: tuple[str, ...]
) -> tuple[list[int], dict[str, tuple[str, ...]]]:
    # Where all firms weigh alike, the information is a multiple of the terms' correlations.
    information = evaluate(design, defaults, np.zeros(len(design)), 0.0).information
    swept, regular = invert(information[1:, 1:], COLLINEAR)
    collinear = {
        names[k]: tuple(names[j] for j in np.flatnonzero(regular & (np.abs(swept[:, k]) > 1e-4)))
        for k in np.flatnonzero(~regular)
    }
    return np.flatnonzero(regular).tolist(), collinear


def _separating_alone(design: Floats, defaults: Floats, names: tuple[str, ...]) -> tuple[str, ...]:
    """The terms on which defaults and healthy firms do not overlap, or touch only at one value."""
    failed, healthy = np.flatnonzero(defaults), np.flatnonzero(defaults == 0)

    def separates(values: Floats, firms: int | None = None) -> bool:
        bad, good = values[failed[:firms]], values[healthy[:firms]]
        return bool(bad.min() >= good.max() or bad.max() <= good.min())

    # The first few firms are enough to clear most terms.
    terms = zip(names, design[1:], strict=True)
    return tuple(name for name, row in terms if separates(row, 100) and separates(row))


def _separating_together(
    design: Floats, defaults: Floats, names: tuple[str, ...], runaway: Maximum
) -> tuple[str, ...]:
    """The terms of the direction in which the fit ran away, if that direction does separate."""
    direction = runaway.last_step
    margin = (2 * defaults - 1) * np.einsum("i,ij->j", direction, design)
    if not margin.min() >= -1e-3 * margin.max():
        return ()
    size = np.abs(direction[1:])
    return tuple(names[k] for k in np.argsort(-size) if size[k] > 1e-3 * size.max())

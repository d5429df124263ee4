"""The logit's likelihood, and Newton's method on it. A design has one row per term."""

from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats
from ratingdesk_engine.jit import vector_kernel

_BLOCK = 256  # firms at a time, so that their terms stay in the cache
_MOST_STEPS = 100
_SINGULAR = 1e-12
_SMALL = 1e-5


@dataclass(frozen=True)
class Point:
    """The penalised log-likelihood at some coefficients, with its first two derivatives."""

    coefficients: Floats
    log_odds: Floats
    log_likelihood: float
    """Without the penalty."""
    objective: float
    gradient: Floats
    information: Floats


@dataclass(frozen=True)
class Maximum:
    point: Point
    covariance: Floats
    converged: bool
    last_step: Floats


def evaluate(
    design: Floats,
    defaults: Floats,
    coefficients: Floats,
    penalty: float,
    sizes: Floats | None = None,
) -> Point:
    """The objective and its derivatives at these coefficients.

    The objective is the log-likelihood less `penalty`/2 · Σβ², the intercept (row 0) aside.
    Each firm counts `sizes` times, or once.
    """
    log_odds, gradient = np.zeros(len(defaults)), np.zeros(len(design))
    lower = np.zeros((len(design), len(design)))
    flags = np.ascontiguousarray(defaults, dtype=np.float64)
    sizes = np.empty(0) if sizes is None else sizes
    log_likelihood = _accumulate(design, flags, sizes, coefficients, log_odds, gradient, lower)
    ridge = np.full(len(design), penalty)
    ridge[0] = 0
    return Point(
        coefficients,
        log_odds,
        log_likelihood,
        objective=log_likelihood - float((ridge * coefficients**2).sum()) / 2,
        gradient=gradient - ridge * coefficients,
        information=lower + np.tril(lower, -1).T + np.diag(ridge),
    )


def maximise(
    design: Floats, defaults: Floats, penalty: float, sizes: Floats | None = None
) -> Maximum:
    """Newton's method with step halving, from the fit with an intercept alone.

    It has converged when no firm's log-odds move any more. Under separation the likelihood
    settles but the log-odds of the separated firms do not, so that is never called converged.
    """
    start = np.zeros(len(design))
    each = 1.0 if sizes is None else sizes
    start[0] = np.log((each * defaults).sum() / (each * (1 - defaults)).sum())
    point, step, settled = evaluate(design, defaults, start, penalty, sizes), start, False
    for _ in range(_MOST_STEPS):
        covariance, regular = invert(point.information, _SINGULAR)
        if not regular.all():
            break
        if settled:
            return Maximum(point, covariance, True, step)
        if penalty == 0 and ((point.log_odds > 0) == defaults).all() and point.log_odds.all():
            return Maximum(point, covariance, False, point.coefficients)
        step = (covariance * point.gradient).sum(axis=1)
        moved = _climb(design, defaults, point, step, penalty, sizes)
        # Convergence is quadratic: after a full step this small, the error is near its square.
        settled = np.abs(step).max() < _SMALL * (1 + np.abs(point.coefficients).max())
        settled = settled and np.allclose(moved.log_odds, point.log_odds, _SMALL, _SMALL)
        point = moved
    return Maximum(point, covariance, False, step)


def _climb(
    design: Floats,
    defaults: Floats,
    point: Point,
    step: Floats,
    penalty: float,
    sizes: Floats | None,
) -> Point:
    for halvings in range(40):
        moved = evaluate(design, defaults, point.coefficients + step / 2**halvings, penalty, sizes)
        if moved.objective >= point.objective - 1e-12 * (1 + abs(point.objective)):
            return moved
    return point


@vector_kernel
def _accumulate(
    design: Floats,
    defaults: Floats,
    sizes: Floats,
    coefficients: Floats,
    log_odds: Floats,
    gradient: Floats,
    information: Floats,
) -> float:
    """One pass over the firms. Not left to BLAS, whose sums can depend on its number of threads."""
    residuals, weights = np.empty(_BLOCK), np.empty(_BLOCK)
    log_likelihood = 0.0
    for start in range(0, len(defaults), _BLOCK):
        stop = start + _BLOCK
        block = log_odds[start:stop]
        for term in range(len(design)):
            values, coefficient = design[term, start:stop], coefficients[term]
            for firm in range(len(block)):
                block[firm] += coefficient * values[firm]
        of_block = _weigh(block, defaults[start:stop], residuals, weights)
        if len(sizes):
            of_block = _resize(block, defaults[start:stop], sizes[start:stop], residuals, weights)
        log_likelihood += of_block
        for term in range(len(design)):
            values, total = design[term, start:stop], 0.0
            for firm in range(len(block)):
                total += residuals[firm] * values[firm]
            gradient[term] += total
        _add_cross_products(design, start, weights[: len(block)], information)
    return log_likelihood


@vector_kernel
def _weigh(log_odds: Floats, defaults: Floats, residuals: Floats, weights: Floats) -> float:
    """Fill in flag − PD and PD·(1 − PD), exact in both tails, and give the log-likelihood."""
    product, total = 1.0, 0.0
    for firm in range(len(log_odds)):
        weights[firm] = np.exp(-abs(log_odds[firm]))
    for firm in range(len(log_odds)):
        tail, sign = weights[firm], 2 * defaults[firm] - 1
        margin, likelier = sign * log_odds[firm], 1 / (1 + tail)
        residuals[firm] = sign * likelier * (tail if margin > 0 else 1.0)
        weights[firm] = tail * likelier * likelier
        total += margin if margin < 0 else 0.0
        product *= likelier  # at least ½ each, so one logarithm serves a whole block
    return total + np.log(product)


@vector_kernel
def _resize(
    log_odds: Floats, defaults: Floats, sizes: Floats, residuals: Floats, weights: Floats
) -> float:
    """Count each firm `sizes` times in what `_weigh` filled in, and in the log-likelihood."""
    total = 0.0
    for firm in range(len(log_odds)):
        residuals[firm] *= sizes[firm]
        weights[firm] *= sizes[firm]
        margin = (2 * defaults[firm] - 1) * log_odds[firm]
        total += sizes[firm] * (min(margin, 0.0) - np.log1p(np.exp(-abs(margin))))
    return total


@vector_kernel
def _add_cross_products(design: Floats, start: int, weights: Floats, products: Floats) -> None:
    stop, weighted = start + len(weights), np.empty(len(weights))
    for i in range(len(design)):
        left = design[i, start:stop]
        for firm in range(len(weights)):
            weighted[firm] = weights[firm] * left[firm]
        # Four sums a pass: each weighted value is loaded a quarter as often.
        for j in range(0, i - 2, 4):
            p, q = design[j, start:stop], design[j + 1, start:stop]
            r, s = design[j + 2, start:stop], design[j + 3, start:stop]
            a = b = c = d = 0.0
            for firm in range(len(weights)):
                a += weighted[firm] * p[firm]
                b += weighted[firm] * q[firm]
                c += weighted[firm] * r[firm]
                d += weighted[firm] * s[firm]
            products[i, j] += a
            products[i, j + 1] += b
            products[i, j + 2] += c
            products[i, j + 3] += d
        for j in range(i + 1 - (i + 1) % 4, i + 1):
            right, total = design[j, start:stop], 0.0
            for firm in range(len(weights)):
                total += weighted[firm] * right[firm]
            products[i, j] += total


def invert(matrix: Floats, tolerance: float, leading: int | None = None) -> tuple[Floats, Bools]:
    """Sweep a symmetric matrix on its `leading` rows in order, and say which could be swept.

    A row is passed over if those before it explain all but `tolerance` of its diagonal. Among the
    swept rows the result is the inverse. In the column of any other row it holds that row's
    regression coefficients on the swept ones, and on the diagonal what they leave unexplained.
    """
    swept = matrix.copy()
    regular = np.zeros(len(matrix), dtype=np.bool_)
    _sweep(swept, np.diag(matrix)[:leading] * tolerance, regular)
    return swept, regular


@vector_kernel
def _sweep(matrix: Floats, smallest: Floats, regular: Bools) -> None:
    for k in range(len(smallest)):
        pivot_row = matrix[k]
        pivot = pivot_row[k]
        if not pivot > max(smallest[k], 1e-200):
            continue
        regular[k] = True
        for j in range(len(matrix)):
            pivot_row[j] /= pivot
        for i in range(len(matrix)):
            if i != k:
                row = matrix[i]
                factor = row[k]
                for j in range(len(matrix)):
                    row[j] -= factor * pivot_row[j]
                row[k] = -factor / pivot
        pivot_row[k] = 1 / pivot

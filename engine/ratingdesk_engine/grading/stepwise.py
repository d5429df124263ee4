"""Stepwise selection of a logit's terms: in by the score test, out by the Wald test."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.logit import LogitFit, fit_logit, most_against_sign, standard_design
from ratingdesk_engine.grading.newton import evaluate, invert
from ratingdesk_engine.grading.sample import Ratios, fitting_weights
from ratingdesk_engine.messages import say

_MAX_WORK = 4e9  # firms × terms², the cost of one step
_LEAST_NEW_VARIANCE = 1e-7


@dataclass(frozen=True)
class StepwiseOptions:
    enter: float = 0.05
    remove: float = 0.10


@dataclass(frozen=True)
class Step:
    term: str
    entered: bool
    chi_square: float
    p_value: float


def fit_stepwise(
    terms: Ratios,
    defaults: Floats,
    options: StepwiseOptions,
    penalty: float = 0.0,
    signs: Mapping[str, int] | None = None,
) -> tuple[LogitFit, tuple[Step, ...]]:
    """Add the term with the best score test, drop any whose Wald test fails, and repeat.

    It stops when no term enters, or a set of terms comes round again. A term is not dropped in the
    step that adds it, nor while it separates: Wald's test has no power there. If nothing enters,
    the fit has only an intercept. A term with one of the `signs` enters only on that side of 0, and
    is dropped as soon as it changes sides.
    """
    _check(terms, options)
    signs = signs or {}
    design, centre, spread = standard_design(terms.values)
    fit = fit_logit(terms.named([]), defaults, penalty)
    steps: list[Step] = []
    seen: set[frozenset[str]] = set()
    while frozenset(fit.logit.terms) not in seen and len(seen) < 2 * len(terms.names):
        seen.add(frozenset(fit.logit.terms))
        entry = _best_entry(design, centre, spread, terms, defaults, fit, signs)
        if entry is None or entry.p_value >= options.enter:
            break
        steps.append(entry)
        fit = fit_logit(terms.named([*fit.logit.terms, entry.term]), defaults, penalty)
        while removal := _removal(fit, entry.term, options.remove, signs):
            steps.append(removal)
            remaining = [term for term in fit.logit.terms if term != removal.term]
            fit = fit_logit(terms.named(remaining), defaults, penalty)
    return fit, tuple(steps)


def _check(terms: Ratios, options: StepwiseOptions) -> None:
    if not 0 < options.enter <= options.remove < 1:
        raise InputError(say("grading.stepwise_levels", enter=options.enter, remove=options.remove))
    count, firms = terms.values.shape
    if firms * count**2 > _MAX_WORK:
        raise InputError(say("grading.stepwise_too_long", terms=count, firms=firms))


def _best_entry(
    design: Floats,
    centre: Floats,
    spread: Floats,
    terms: Ratios,
    defaults: Floats,
    fit: LogitFit,
    signs: Mapping[str, int],
) -> Step | None:
    names, sizes = terms.names, fitting_weights(terms.weights, defaults)
    inside = [names.index(term) for term in fit.logit.terms]
    outside = [k for k in range(len(names)) if k not in inside]
    if not outside:
        return None
    intercept, slopes = fit.logit.estimates[0], fit.logit.estimates[1:]
    coefficients = np.concatenate(
        [[intercept + slopes @ centre[inside]], slopes * spread[inside], np.zeros(len(outside))]
    )
    ordered = design[[0, *(k + 1 for k in inside + outside)]]
    point = evaluate(ordered, defaults, coefficients, fit.penalty, sizes)
    leading = len(inside) + 1
    variance = np.diag(invert(point.information, 0.0, leading)[0])[leading:]
    is_new = variance > _LEAST_NEW_VARIANCE * np.diag(point.information)[leading:]
    is_new &= np.array([signs.get(names[k], 0) for k in outside]) * point.gradient[leading:] >= 0
    chi_squares = point.gradient[leading:] ** 2 / np.where(is_new, variance, np.inf)
    # Of terms that are copies of each other the first enters, whatever the last bits say.
    best = int(np.argmax(chi_squares >= chi_squares.max() * (1 - 1e-9)))
    statistic = float(chi_squares[best])
    return Step(names[outside[best]], True, statistic, float(chdtrc(1, statistic)))


def _removal(fit: LogitFit, newest: str, remove: float, signs: Mapping[str, int]) -> Step | None:
    tested = zip(fit.logit.terms, fit.wald[1:], fit.p_values[1:], strict=True)
    steps = {term: Step(term, False, float(wald), float(p_value)) for term, wald, p_value in tested}
    if wrong := most_against_sign(fit, signs):
        return steps[wrong]
    removable = [
        step
        for term, step in steps.items()
        if term != newest and term not in fit.separating and step.p_value > remove
    ]
    return min(removable, key=lambda step: step.chi_square, default=None)

"""A smooth master scale: PDs that rise from grade to grade, through the observed default rates."""

from enum import Enum

import numpy as np
from scipy.special import expit, log_expit, logit

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import NoSolutionError, UndefinedError
from ratingdesk_engine.grading.grade_pds import mean_shift, shift_pds
from ratingdesk_engine.messages import say

_STEEPEST = 40.0


class Shape(Enum):
    """How the log-odds rise with the place of a grade on the scale."""

    LINE = "line"
    CURVE = "curve"


def fit_rising_pds(rates: Floats, obligors: Floats, shape: Shape = Shape.LINE) -> Floats:
    """The PD of each grade, best first, by binomial maximum likelihood.

    With u from 0 for the best grade to 1 for the worst, the log-odds are a + b·u, or for a curve
    a + b·(2u − u²) + c·u². No coefficient but a may be negative, so the PDs always rise. A grade
    without obligors has no weight, and gets the PD of its place.
    """
    from scipy.optimize import minimize

    rates, weights = np.where(obligors > 0, rates, 0.0), obligors / obligors.sum()
    place = np.linspace(0.0, 1.0, len(rates))
    terms = [place] if shape is Shape.LINE else [2.0 * place - place**2, place**2]
    design = np.column_stack([np.ones_like(place), *terms])
    telling = int(((rates > 0.0) & (rates < 1.0)).sum())
    if telling <= len(terms):
        raise UndefinedError(
            say(f"defaults.too_few_grades.{shape.value}", fewest=len(terms) + 1, grades=telling)
        )
    mean = weights @ rates
    weights = weights / mean  # keeps the gradient of order 1 however rare the defaults

    def loss(coefficients: Floats) -> tuple[float, Floats]:
        odds = design @ coefficients
        fit = rates * log_expit(odds) + (1.0 - rates) * log_expit(-odds)
        return -float(weights @ fit), design.T @ (weights * (expit(odds) - rates))

    found = minimize(
        loss,
        np.append(logit(mean), np.zeros(len(terms))),
        method="L-BFGS-B",
        jac=True,
        bounds=[(None, None)] + [(0.0, _STEEPEST)] * len(terms),
        options={"ftol": 1e-15, "gtol": 1e-10},
    )
    if found.x[1:].sum() < 1e-6:
        raise NoSolutionError(say("defaults.rates_do_not_rise"))
    return expit(design @ found.x)


def shifted_to(pds: Floats, mix: Floats, target: float) -> Floats:
    """The PDs with one amount added to all log-odds, so that their mean over `mix` is `target`."""
    if not 0.0 < target < 1.0:
        raise NoSolutionError(say("defaults.target_out_of_reach", target=target))
    return shift_pds(pds, mean_shift(pds, target, mix))

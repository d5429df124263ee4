"""The duration method: constant intensities, estimated from the exact day of every move."""

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.jit import kernel
from ratingdesk_engine.migration.estimate import Estimate, effective_sizes
from ratingdesk_engine.migration.exponential import exponential, exponential_slope
from ratingdesk_engine.migration.history import History
from ratingdesk_engine.migration.matrix import DEFAULT, drop_withdrawn, with_balancing_diagonal
from ratingdesk_engine.migration.periods import DAYS_PER_YEAR, Periods


def duration(history: History, periods: Periods, horizon: float, keep_withdrawn: bool) -> Estimate:
    """The duration estimate exp(horizon Q), K by K + 2, over the first of the periods' starts to
    the last of their ends.

    q_ij, the moves from i to j over the years spent in i, is the maximum likelihood estimate of
    a Markov chain with constant intensities. A withdrawal censors the obligor until it is rated
    again; with `keep_withdrawn` it is an absorbing state instead. A grade in which no time was
    spent has a row of NaN.
    """
    grades = history.grades
    moves, days_held = np.zeros((grades, grades + 2)), np.zeros(grades)
    start, end = periods.starts[0], periods.ends[-1]
    _tally(history.days, history.until, history.states, start, end, moves, days_held)
    if not keep_withdrawn:
        moves = drop_withdrawn(moves)
    years = days_held / DAYS_PER_YEAR
    held = years > 0.0

    generator = np.zeros((grades + 2, grades + 2))
    generator[:DEFAULT][held] = horizon * moves[held] / years[held, None]
    generator = with_balancing_diagonal(generator)
    rates = np.where(held[:, None], exponential(generator)[:DEFAULT], np.nan)

    def sample_sizes() -> Floats:
        return effective_sizes(rates, _variances(generator, moves), moves, years / horizon)

    return Estimate(rates, moves, years, sample_sizes)


def _variances(generator: Floats, moves: Floats) -> Floats:
    """The variance of each rate of the matrix.

    The delta method: the intensities are independent, and q_ij has variance q_ij² / N_ij.
    """
    variances = np.zeros_like(generator)
    for origin, target in np.argwhere(moves > 0.0):
        error = generator[origin, target] / np.sqrt(moves[origin, target])
        shift = np.zeros_like(generator)
        shift[origin, target], shift[origin, origin] = error, -error
        variances += exponential_slope(generator, shift) ** 2
    return variances[:DEFAULT]


@kernel
def _tally(
    days: Ints, until: Ints, states: Ints, start: int, end: int, moves: Floats, days_held: Floats
) -> None:
    for rating in range(days.size):
        grade = states[rating]
        held = min(until[rating], end) - max(days[rating], start)
        if grade < days_held.size and held > 0:
            days_held[grade] += held
            if until[rating] <= end and states[rating + 1] != grade:
                moves[grade, states[rating + 1]] += 1.0

"""The Aalen-Johansen method: a product over the days on which someone moved."""

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.jit import kernel
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.estimate import Estimate, effective_sizes
from ratingdesk_engine.migration.history import FOREVER, History
from ratingdesk_engine.migration.matrix import DEFAULT, WITHDRAWN, row_shares
from ratingdesk_engine.migration.periods import DAYS_PER_YEAR, Periods

_MAX_DAILY_CELLS = 15_000_000


def aalen_johansen(history: History, periods: Periods, keep_withdrawn: bool) -> Estimate:
    """The Aalen-Johansen estimate Π (I + dA(t)), K by K + 2.

    dA_ij(t) is the share of those in grade i who moved to j on day t. Over one period this is
    the textbook estimator. Several are laid on top of each other: day t pools the moves and the
    obligors at risk on the t-th day of each. A withdrawal censors the obligor at the close of
    its day; with `keep_withdrawn` it is an absorbing state instead.
    """
    grades = history.grades
    length = int((periods.ends - periods.starts).max())
    if length * grades * (grades + 2) > _MAX_DAILY_CELLS:
        raise InputError(say("migration.too_large_for_aalen_johansen", grades=grades, days=length))
    moves, arrivals = np.zeros((length, grades, grades + 2)), np.zeros((length + 1, grades))
    starts, ends = periods.starts, periods.ends
    _tally(history.days, history.until, history.states, starts, ends, moves, arrivals)
    if not keep_withdrawn:
        moves[:, :, WITHDRAWN] = 0.0
    at_risk = arrivals.cumsum(axis=0)[:-1]
    counts, days_held = moves.sum(axis=0), at_risk.sum(axis=0)

    product = np.eye(grades + 2)
    _multiply_backwards(moves, at_risk, product)
    rates = row_shares(product[:DEFAULT] * (days_held > 0.0)[:, None])

    def sample_sizes() -> Floats:
        return effective_sizes(rates, _variances(moves, at_risk), counts, days_held / length)

    return Estimate(rates, counts, days_held / DAYS_PER_YEAR, sample_sizes)


def _variances(moves: Floats, at_risk: Floats) -> Floats:
    """Greenwood's formula for several states: each day's moves out of a grade are multinomial.

    Var P_ab = Σ_t Σ_i P_ai(0, t-)² Var_j[P_jb(t, end)] / Y_i(t), with j drawn from row i of day t.
    NumPy suits this: the work is in the matrix products.
    """
    grades = at_risk.shape[1]
    days = np.flatnonzero(moves.any(axis=(1, 2)))
    obligors = np.maximum(at_risk[days], 1.0)[:, :, None]
    steps = moves[days] / obligors
    steps[:, range(grades), range(grades)] = 1.0 - steps.sum(axis=2)

    before = np.empty((days.size, grades, grades))
    reached = np.eye(grades)
    for day, step in enumerate(steps):
        before[day] = reached
        reached = reached @ step[:, :DEFAULT]

    variances, after = np.zeros((grades, grades + 2)), np.eye(grades + 2)
    for day in reversed(range(days.size)):
        mean = steps[day] @ after
        spread = np.maximum(steps[day] @ after**2 - mean**2, 0.0)
        variances += before[day] ** 2 @ (spread / obligors[day])
        after[:DEFAULT] = mean
    return variances


@kernel
def _tally(
    days: Ints, until: Ints, states: Ints, starts: Ints, ends: Ints, moves: Floats, arrivals: Floats
) -> None:
    first = 0  # the first period that has not ended when the rating begins
    for rating in range(days.size):
        grade = states[rating]
        while first < ends.size and ends[first] <= days[rating]:
            first += 1
        period = first
        while grade < moves.shape[1] and period < starts.size and starts[period] < until[rating]:
            start = starts[period]
            leaves = min(until[rating], ends[period]) - start
            arrivals[max(days[rating] - start, 0), grade] += 1.0
            arrivals[leaves, grade] -= 1.0
            if until[rating] <= ends[period] and states[rating + 1] != grade:
                moves[leaves - 1, grade, states[rating + 1]] += 1.0
            period += 1
        if until[rating] == FOREVER:
            first = 0


@kernel
def _multiply_backwards(moves: Floats, at_risk: Floats, product: Floats) -> None:
    """Multiply from the left, last day first: a move then mixes two rows, and few cells move."""
    grades, states = moves.shape[1:]
    updated = np.empty((grades, states))
    for day in range(moves.shape[0] - 1, -1, -1):
        for grade in range(grades):
            obligors = max(at_risk[day, grade], 1.0)
            staying = (obligors - moves[day, grade].sum()) / obligors
            for column in range(states):
                updated[grade, column] = staying * product[grade, column]
            for target in range(states):
                if moves[day, grade, target] > 0.0:
                    share = moves[day, grade, target] / obligors
                    for column in range(states):
                        updated[grade, column] += share * product[target, column]
        for grade in range(grades):
            for column in range(states):
                product[grade, column] = updated[grade, column]

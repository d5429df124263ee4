"""The layout that every transition matrix shares, and its simplest operations.

States are integers: 0 to K - 1 are the live grades from best to worst, K is default and K + 1 is
withdrawn. A matrix of counts, rates or intensities has a row per live grade and a column per state,
so it is K by K + 2. A row of NaN is a grade about which nothing is known.
"""

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import say

DEFAULT = -2
WITHDRAWN = -1
MAX_GRADES = 60
MAX_HORIZON = 100.0


def check_grade_count(grades: int) -> None:
    """Refuse a scale without a live grade, or with more than a matrix can take."""
    if grades < 1:
        raise UndefinedError(say("migration.no_live_grade"))
    if grades > MAX_GRADES:
        raise InputError(say("migration.too_many_grades", grades=grades, most=MAX_GRADES))


def check_states(states: Ints, grades: int) -> None:
    """Refuse a state that is neither one of this many grades, nor default, nor withdrawn."""
    check_grade_count(grades)
    if states.size and not 0 <= states.min() <= states.max() <= grades + 1:
        raise InputError(say("migration.state_out_of_range", grades=grades, last=grades + 1))


def check_horizon(horizon: float) -> None:
    """Refuse a horizon in years that is not above 0 and at most MAX_HORIZON."""
    if not 0.0 < horizon <= MAX_HORIZON:
        raise InputError(say("migration.horizon_out_of_range", horizon=horizon, most=MAX_HORIZON))


def cross_table(rows: Ints, columns: Ints, grades: int, weights: Floats | None = None) -> Floats:
    """How often each pair of states occurs: K + 2 by K + 2, of which the first K rows are a matrix."""
    if rows.shape != columns.shape:
        raise InputError(
            say("migration.lists_differ_in_length", first=rows.size, second=columns.size)
        )
    check_states(rows, grades)
    check_states(columns, grades)
    size = grades + 2
    counts = np.bincount(rows * size + columns, weights, size * size)
    return counts.reshape(size, size).astype(np.float64)


def tally(shape: tuple[int, ...], places: tuple[Ints, ...], weights: Floats) -> Floats:
    """An array of this shape that sums the weights, each at its place on every axis."""
    cells = np.ravel_multi_index(places, shape)
    return np.bincount(cells, weights, int(np.prod(shape))).reshape(shape).astype(np.float64)


def row_shares(table: Floats) -> Floats:
    """Each row divided by its sum. An empty row becomes NaN, so that it cannot pass for data."""
    totals = table.sum(axis=1, keepdims=True)
    return table / np.where(totals > 0.0, totals, np.nan)


def drop_withdrawn(table: Floats) -> Floats:
    """A copy of a K by K + 2 table with zeros in the withdrawn column."""
    kept = table.copy()
    kept[:, WITHDRAWN] *= 0.0  # an unknown row stays NaN throughout
    return kept


def remove_withdrawals(rates: Floats) -> Floats:
    """Spread each row's withdrawals over its other cells in proportion: p / (1 - withdrawn)."""
    return row_shares(drop_withdrawn(rates))


def known_rows(rates: Floats) -> Bools:
    """For each row of a matrix, whether it holds numbers and not NaN."""
    return ~np.isnan(rates.sum(axis=1))


def stay_where_unknown(rates: Floats) -> Floats:
    """The matrix in which an obligor in an unknown grade keeps that grade."""
    return np.where(known_rows(rates)[:, None], rates, np.eye(*rates.shape))


def as_chain(rates: Floats) -> Floats:
    """The square stochastic matrix, in which default, withdrawal and unknown grades absorb."""
    chain = np.eye(rates.shape[1])
    chain[:DEFAULT] = stay_where_unknown(rates)
    return chain


def with_balancing_diagonal(intensities: Floats) -> Floats:
    """A copy of a square matrix of intensities, whose diagonal makes every row sum to 0."""
    balanced = intensities.copy()
    np.fill_diagonal(balanced, 0.0)
    np.fill_diagonal(balanced, 0.0 - balanced.sum(axis=1))
    return balanced

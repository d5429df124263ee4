"""How much, how far and how regularly ratings move."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.matrix import DEFAULT, known_rows, remove_withdrawals
from ratingdesk_engine.significance import HypothesisTest

NOTCH_BANDS = ("1", "2", "3-4", "5+")
_BAND_STARTS = (1, 2, 3, 5)


@dataclass(frozen=True)
class NotchCounts:
    """Obligors by how far their second grade is from their first, in the bands NOTCH_BANDS."""

    same: float
    better: Floats
    worse: Floats

    @property
    def total(self) -> float:
        return float(self.same + self.better.sum() + self.worse.sum())


@dataclass(frozen=True)
class CellTest:
    """One cell of a matrix against its neighbour nearer the diagonal."""

    origin: int
    target: int
    rate: float
    nearer_rate: float
    test: HypothesisTest | None
    """None if one of the two cells holds the whole row, which leaves no variance."""


def transition_coefficient(rates: Floats) -> float:
    """The transition coefficient of Lee & Kim (2017), 1 - trace / K, of a K by K + 2 matrix.

    It is the share that leaves its grade, without withdrawals, averaged over the known grades.
    """
    return float(1.0 - np.nanmean(np.diag(_observed(rates))))


def svd_mobility(rates: Floats, has_default: bool) -> float:
    """The mobility index of a K by K + 2 matrix: the mean singular value of P - I.

    The mean is over the known grades, and over default too if the matrix has that state.
    """
    rates = _observed(rates)
    movement = (rates - np.eye(*rates.shape))[known_rows(rates)]
    return float(np.linalg.svd(movement, compute_uv=False).sum() / (len(movement) + has_default))


def notch_counts(counts: Floats, notches: Ints | None = None) -> NotchCounts:
    """The obligors of K by K + 2 counts that end in a live grade, by how far they moved.

    `notches` places each grade on a ladder; without it, neighbouring grades are one notch apart.
    """
    live = counts[:, :DEFAULT]
    steps = _steps(len(live)) if notches is None else notches - notches[:, None]
    bands = np.digitize(np.abs(steps), _BAND_STARTS) - 1
    better, worse = (
        np.bincount(bands[side], live[side], len(NOTCH_BANDS)).astype(np.float64)
        for side in (steps < 0, steps > 0)
    )
    return NotchCounts(float(live[steps == 0].sum()), better, worse)


def weighted_bandwidth(counts: Floats, downgrades: bool) -> float:
    """The matrix weighted bandwidth of K by K + 2 counts, for downgrades or for upgrades.

    It is the notches moved over the most that the same movers could move: Σ |i - j| N_ij / Σ
    max(i - 1, K - i) N_ij over the live grades, for j > i or for j < i.
    """
    grades = len(counts)
    steps = _steps(grades)
    moved = np.where(steps > 0 if downgrades else steps < 0, counts[:, :DEFAULT], 0.0)
    if not moved.any():
        raise UndefinedError(
            say("migration.no_downgrade" if downgrades else "migration.no_upgrade")
        )
    farthest = np.abs(steps).max(axis=1)
    return float((np.abs(steps) * moved).sum() / (farthest @ moved.sum(axis=1)))


def migration_z_tests(counts: Floats) -> list[CellTest]:
    """Test that rates fall away from the diagonal, for each pair of cells that are not both empty.

    With p a cell's rate, q its neighbour's and N the obligors of the row,
    z = (q - p) / √((p(1 - p) + q(1 - q) + 2pq) / N), and the p-value is Φ(z).
    """
    tests = []
    for origin, target in np.argwhere(_steps(len(counts)) != 0).tolist():
        row = counts[origin]
        nearer = target + (1 if target < origin else -1)
        if row[target] + row[nearer] > 0.0:
            p, q = float(row[target] / row.sum()), float(row[nearer] / row.sum())
            tests.append(CellTest(origin, target, p, q, _z_test(p, q, float(row.sum()))))
    return tests


def _z_test(p: float, q: float, obligors: float) -> HypothesisTest | None:
    variance = (p * (1.0 - p) + q * (1.0 - q) + 2.0 * p * q) / obligors
    if variance <= 0.0:
        return None
    z = (q - p) / variance**0.5
    null, basis = say("migration.null.move_no_more_likely"), say("migration.basis.z_test")
    return HypothesisTest("Migration z-test", null, z, float(ndtr(z)), basis)


def _steps(grades: int) -> Ints:
    """Column less row: positive for a downgrade."""
    return np.arange(grades) - np.arange(grades)[:, None]


def _observed(rates: Floats) -> Floats:
    rates = remove_withdrawals(rates)
    if not known_rows(rates).any():
        raise UndefinedError(say("migration.all_withdrawn"))
    return rates

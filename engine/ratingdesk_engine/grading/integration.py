"""The failure probability map: one final grade from a logit grade and a network grade."""

from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.grading.cutoffs import assign_grades, find_cutoffs
from ratingdesk_engine.grading.grade_pds import GradeCounts, count_by_grade, shift_pds, smoothed_pds
from ratingdesk_engine.grading.preparation import as_stored


@dataclass(frozen=True)
class Integration:
    """Z = constant + logit weight · logit grade + network weight · network grade, cut into grades."""

    weights: Floats
    """The constant, the logit's weight and the network's."""
    cutoffs: Floats
    pds: Floats
    """The PD of each final grade."""
    shape: tuple[int, int]
    """The numbers of logit grades and of network grades."""

    def z(self, logit_grades: Ints, network_grades: Ints) -> Floats:
        return _z(self.weights, logit_grades, network_grades)

    def grades(self, logit_grades: Ints, network_grades: Ints) -> Ints:
        return assign_grades(self.z(logit_grades, network_grades), self.cutoffs)

    def all_pairs(self) -> tuple[Ints, Ints]:
        """Every pair as two grids, with logit grades down and network grades across."""
        logit_grades, network_grades = np.indices(self.shape, dtype=np.int64) + 1
        return logit_grades, network_grades

    def count_pairs(
        self, logit_grades: Ints, network_grades: Ints, defaults: Floats
    ) -> GradeCounts:
        rows, columns = self.shape
        flat = count_by_grade(
            (logit_grades - 1) * columns + network_grades, defaults, rows * columns
        )
        return GradeCounts(flat.obligors.reshape(self.shape), flat.defaults.reshape(self.shape))


def integrate(
    logit_grades: Ints,
    network_grades: Ints,
    defaults: Floats,
    shares: Floats,
    shift: float = 0.0,
    sizes: Floats | None = None,
    *,
    monotone: bool = False,
) -> Integration:
    """Regress the default rate of each firm's grade pair on its two grades, and cut the fit Z.

    The rate of a pair is the mean of its firms' flags, so regressing the flags themselves gives
    the same weights. If the two grades always agree they share the weight equally. `shift` is
    added to the log-odds of the final PDs. Each firm counts `sizes` times, or once. If `monotone`,
    a grade whose weight would be negative is left out, so that a worse grade never helps.
    """
    grades = np.column_stack([logit_grades, network_grades])
    centre = np.average(grades, axis=0, weights=sizes)
    centred = grades - centre
    weighted = centred if sizes is None else centred * sizes[:, None]
    products = np.einsum("ij,ik->jk", weighted, centred)
    moments = np.einsum("ij,i->j", weighted, defaults)
    slopes = np.linalg.lstsq(products, moments, rcond=1e-10)[0]
    if monotone and (slopes < 0).any():
        slopes = (slopes > 0) * moments.clip(0) / np.diag(products).clip(1e-300)
    # Twelve decimals: a weight that is 0 but for rounding must not order the firms.
    exact = np.append(np.average(defaults, weights=sizes) - slopes @ centre, slopes)
    weights = np.array([as_stored(weight) for weight in exact.round(12)])
    z = _z(weights, logit_grades, network_grades)
    cutoffs = find_cutoffs(z, defaults, shares, sizes)
    bads = defaults if sizes is None else defaults * sizes
    counts = count_by_grade(assign_grades(z, cutoffs), bads, len(cutoffs) + 1, sizes)
    shape = int(logit_grades.max()), int(network_grades.max())
    return Integration(weights, cutoffs, shift_pds(smoothed_pds(counts), shift), shape)


def _z(weights: Floats, logit_grades: Ints, network_grades: Ints) -> Floats:
    # Rounded, so that pairs with the same Z tie whatever floating point does.
    return np.round(weights[0] + weights[1] * logit_grades + weights[2] * network_grades, 9)

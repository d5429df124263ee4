"""Default counts by year and grade, and the tables of long-run PDs that follow from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.defaults.correlation import fit_correlation
from ratingdesk_engine.defaults.cycle import default_cycle
from ratingdesk_engine.defaults.long_run import (
    Dependence,
    autocorrelation_of,
    long_run_pd,
    unshrunk_correlation,
)
from ratingdesk_engine.defaults.master_scale import Shape, fit_rising_pds, shifted_to
from ratingdesk_engine.defaults.pools import rate
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say, sentences
from ratingdesk_engine.migration.matrix import tally
from ratingdesk_udfs.errors import CellError, attempt, undefined
from ratingdesk_udfs.functions.defaults.pool_tables import NO_DEFAULT
from ratingdesk_udfs.functions.validation.grade_years import TOTAL
from ratingdesk_udfs.reading.scales import Grades, Label
from ratingdesk_udfs.tables import Table

YEARS_REQUIRED = 5
MARGIN_CONFIDENCE = 0.75
LONG_RUN_HEADER = (
    *("Grade", "Years", "Obligor-years", "Defaults", "Pooled rate", "Long-run PD"),
    *("Standard error", "Margin", "With margin"),
)


@dataclass(frozen=True, eq=False)
class YearlyCounts:
    """Obligors and defaults with a row for each year and a column for each grade."""

    years: Ints
    grades: Sequence[Label]
    obligors: Floats
    defaults: Floats
    notes: Sequence[str] = ()

    @classmethod
    def of(
        cls, grades: Grades, defaults: Floats, obligors: Floats | None, years: Ints | None
    ) -> "YearlyCounts":
        """From rows of obligors or of counts. Without `years` all rows are of one year."""
        count = len(grades.scale.grades)
        sizes = np.ones_like(defaults) if obligors is None else obligors
        live = (grades.codes < count) & (sizes > 0.0)
        if not live.any():
            raise UndefinedError(say("defaults_functions.no_live_grade"))
        named = (np.zeros_like(grades.codes) if years is None else years)[live]
        names, rows = np.unique(named, return_inverse=True)
        shape, places = (len(names), count), (rows, grades.codes[live])
        totals = tally(shape, places, sizes[live]), tally(shape, places, defaults[live])
        exits = sizes[grades.codes >= count].sum()
        notes = [say("defaults_functions.exits_left_out", obligors=exits)]
        return cls(names, grades.scale.grades, *totals, notes if exits else [])

    @property
    def mean_rates(self) -> Floats:
        """Each grade's plain mean over the years in which it had obligors."""
        held = (self.obligors > 0.0).sum(axis=0).astype(np.float64)
        return rate(np.nansum(rate(self.defaults, self.obligors), axis=0), held)

    @property
    def overall_rates(self) -> Floats:
        return rate(self.defaults.sum(axis=1), self.obligors.sum(axis=1))

    @property
    def mix(self) -> Floats:
        """Each grade's mean share of the obligors."""
        return np.nanmean(rate(self.obligors, self.obligors.sum(axis=1, keepdims=True)), axis=0)

    def columns(self) -> list[tuple[Label, Floats, Floats]]:
        """The label, defaults and obligors of each grade, and then of the total."""
        total = TOTAL, self.defaults.sum(axis=1), self.obligors.sum(axis=1)
        return [*zip(self.grades, self.defaults.T, self.obligors.T, strict=True), total]

    def smooth_pds(self, shape: Shape, target: float | None) -> tuple[Floats, Floats]:
        """The rising curve through the mean rates, and that curve shifted to the target."""
        fitted = fit_rising_pds(self.mean_rates, self.obligors.sum(axis=0), shape)
        return fitted, shifted_to(fitted, self.mix, target or float(np.nanmean(self.overall_rates)))


def settle_dependence(
    counts: YearlyCounts, rho: float | None, autocorrelation: float | None
) -> tuple[Dependence, list[str]]:
    """The values given, or else estimates from all grades together; and sentences on which."""
    notes: list[str] = []
    if autocorrelation is None:
        try:
            # The scale of Z, which ρ sets, does not bear on its autocorrelation.
            z = default_cycle(counts.defaults, counts.obligors, rho or 0.1).z
            autocorrelation = autocorrelation_of(counts.years, z)
        except UndefinedError as reason:
            raise UndefinedError(say("defaults_functions.margin_needs_autocorrelation")) from reason
        notes.append(say("defaults_functions.autocorrelation_estimated", value=autocorrelation))
    else:
        notes.append(say("defaults_functions.autocorrelation_given", value=autocorrelation))
    if rho is None:
        likeliest = fit_correlation(counts.defaults, counts.obligors).rho
        rho = min(unshrunk_correlation(likeliest, counts.years, autocorrelation), 0.9)
        notes.append(say("defaults_functions.correlation_estimated", estimate=likeliest, rho=rho))
    else:
        notes.append(say("defaults_functions.correlation_given", rho=rho))
    return Dependence(rho, autocorrelation), notes


def long_run_table(
    counts: YearlyCounts, dependence: Dependence | CellError, notes: list[str], confidence: float
) -> Table:
    """Long-run PDs and margins by grade. Without a dependence the margins say why they are #N/A."""
    assumed = Dependence(0.0, 0.0) if isinstance(dependence, CellError) else dependence
    rows: list[list[Any]] = []
    for label, defaults, obligors in counts.columns():
        fit = attempt(long_run_pd, counts.years, defaults, obligors, assumed, confidence)
        figures: list[Any] = [fit] * 5
        if not isinstance(fit, CellError):
            error = fit.standard_error if fit.mean else undefined(say(NO_DEFAULT))
            margins = [error, fit.upper - fit.mean, fit.upper]
            shown = [dependence] * 3 if isinstance(dependence, CellError) else margins
            figures = [defaults.sum() / obligors.sum(), fit.mean, *shown]
        rows.append([label, int((obligors > 0).sum()), obligors.sum(), defaults.sum(), *figures])
    basis = say("defaults_functions.margin_basis", percent=100 * confidence)
    remarks = [sentences(basis, *notes), *counts.notes]
    if len(counts.years) < YEARS_REQUIRED:
        remarks.append(say("defaults_functions.short_run", years=YEARS_REQUIRED))
    return Table(LONG_RUN_HEADER, rows, remarks)


def correlation_table(counts: YearlyCounts, confidence: float, by_grade: bool = True) -> Table:
    """The asset correlation of each grade by itself, and one for all grades together."""
    parts = [(label, d[:, None], n[:, None]) for label, d, n in counts.columns()[:-1] if by_grade]
    rows: list[list[Any]] = []
    for label, defaults, obligors in [*parts, ("All grades", counts.defaults, counts.obligors)]:
        fit = attempt(fit_correlation, defaults, obligors, confidence)
        figures = (
            [fit] * 4
            if isinstance(fit, CellError)
            else [fit.rho, fit.lower, fit.upper, fit.p_value]
        )
        rows.append([label, int(obligors.any(axis=1).sum()), defaults.sum(), *figures])
    note = say("defaults_functions.correlation_bounds", percent=100 * confidence)
    header = ("Grade", "Years", "Defaults", "ρ", "Lower", "Upper", "p-value")
    return Table(header, rows, [note, *counts.notes])

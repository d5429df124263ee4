"""Long-run PDs, and the master scale that is proposed from them."""

from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.defaults.long_run import Dependence, long_run_pd, most_prudent_pds_over_years
from ratingdesk_engine.defaults.master_scale import Shape, shifted_to
from ratingdesk_engine.defaults.pools import rate
from ratingdesk_engine.defaults.rank_order import misfit_p_values
from ratingdesk_engine.messages import say
from ratingdesk_udfs.errors import NA, CellError, attempt, undefined
from ratingdesk_udfs.functions.defaults.long_run import NOBODY_HELD, dependence_or_reason
from ratingdesk_udfs.functions.defaults.pool_tables import or_reason
from ratingdesk_udfs.functions.defaults.yearly import correlation_table, long_run_table
from ratingdesk_udfs.functions.validation.grade_years import TOTAL
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.charts import Axis, Chart, Series
from ratingdesk_workbooks.report.checks import Finding, Status
from ratingdesk_workbooks.report.columns import (
    COUNT,
    FOUR_DECIMALS,
    P_VALUE,
    SHARE,
    Column,
    Figures,
    columns,
)
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.default_study import checks
from ratingdesk_workbooks.reviews.default_study.subject import ALL_GRADES, Subject
from ratingdesk_workbooks.reviews.default_study.tables import GRADE, MOST_GRADES, PD, by_columns

_LOWEST_DRAWN = 1e-5

# fmt: off
CORRELATION = Block("correlation", "Asset correlation", (
    GRADE, *columns(COUNT, "Years", "Defaults"), Column("ρ", FOUR_DECIMALS, "rho"),
    *columns(FOUR_DECIMALS, "Lower", "Upper"), Column("p-value", P_VALUE),
), 1)
LONG_RUN = Block("long-run pd", "Long-run PD by grade", (
    GRADE, *columns(COUNT, "Years", "Obligor-years", "Defaults"),
    *columns(PD, "Pooled rate", "Long-run PD", "Standard error", "Margin", "With margin", "Pluto-Tasche"),
), MOST_GRADES + 1, bold=TOTAL)
PROPOSED = Block("master scale", "", (
    GRADE, Column("Share", SHARE),
    *columns(PD, "Long-run PD", "Fitted PD", "Margin", "Proposed PD", "Current PD"),
), MOST_GRADES + 1, bold=ALL_GRADES)
CURVE = Chart("scale curve", "The master scale (a rate of 0 lies on the lower edge)",
    (Column("Place"), GRADE, *columns(PD, "Long-run PD", "Fitted", "Proposed")), MOST_GRADES,
    Axis("Grade", step=1), Axis("PD", "0.0##%", _LOWEST_DRAWN, log=True),
    [Series("place", "fitted"), Series("place", "long_run_pd", "dots"),
     Series("place", "proposed", "dashed line")], report_kind="line", labels="grade", optional=True)
# fmt: on


def master_scale(subject: Subject) -> tuple[Section, Floats | None]:
    """The long-run PDs and the proposed scale; and the fitted PDs without margin, if any fit."""
    counts, policy = subject.counts, subject.policy
    autocorrelation = 0.0 if len(counts.years) == 1 else policy.autocorrelation
    dependence, notes = dependence_or_reason(counts, policy.asset_correlation, autocorrelation)
    if isinstance(dependence, CellError):
        dependence = undefined(say("default_study.scale_margin.unknown"))
    correlation = CORRELATION.holding(correlation_table(counts, policy.confidence, by_grade=False))
    filled = [correlation, _long_run(subject, dependence, notes)]
    smooth = attempt(counts.smooth_pds, Shape(policy.scale_shape), policy.target_pd)
    if isinstance(smooth, CellError):
        status = Status.NOT_TESTED if smooth.code == NA else Status.FAIL
        margin = checks.MARGIN.not_tested(say("default_study.scale_margin.untested"))
        filled += [PROPOSED.lacking(smooth.message), CURVE.lacking(smooth.message)]
        return Section([checks.SCALE_FIT.finding(status, smooth.message), margin], filled), None
    fitted, pds = smooth
    proposed, margin = _with_margin(subject, pds, dependence)
    filled += [_scale_table(subject, pds, proposed, margin), _scale_points(subject, pds, proposed)]
    return Section([_fit(subject, fitted), margin], filled), pds


def _long_run(subject: Subject, dependence: Dependence | CellError, notes: list[str]) -> Figures:
    """The long-run PDs, with Pluto & Tasche's bounds for the best grades that have few defaults."""
    counts, confidence = subject.counts, subject.policy.margin_confidence
    table = long_run_table(counts, dependence, notes, confidence)
    defaults, years = counts.defaults.sum(axis=0), len(counts.years)
    low = int((defaults.cumsum() <= checks.FEWEST_DEFAULTS_IN_ALL).sum())
    cells: list[Any] = [dependence] * low
    if low and not isinstance(dependence, CellError):
        sizes = np.maximum(np.floor(counts.obligors.mean(axis=0)), defaults)[:low]
        bounds = most_prudent_pds_over_years(defaults[:low], sizes, confidence, dependence, years)
        cells = bounds.upper.tolist()
    rows = [[*row, cells[at] if at < low else None] for at, row in enumerate(table.rows)]
    meaning = say("default_study.on_pluto_tasche", most=checks.FEWEST_DEFAULTS_IN_ALL)
    return LONG_RUN.table(rows, [*table.notes, meaning])


def _with_margin(
    subject: Subject, pds: Floats, dependence: Dependence | CellError
) -> tuple[Floats | CellError, Finding]:
    """The proposed PDs: the whole scale shifted by the portfolio's margin, so that it stays smooth."""
    counts, policy = subject.counts, subject.policy
    if isinstance(dependence, CellError):
        return dependence, checks.MARGIN.finding(Status.WATCH, dependence.message)
    _, defaults, obligors = counts.columns()[-1]
    fit = long_run_pd(counts.years, defaults, obligors, dependence, policy.margin_confidence)
    estimation, mean = fit.upper / fit.mean - 1.0, counts.mix @ pds
    parts = {"error": estimation, "data": policy.margin_data, "changes": policy.margin_changes}
    margin = estimation + policy.margin_data + policy.margin_changes
    raised, percent = mean * (1.0 + margin), 100 * policy.margin_confidence
    shifted = attempt(shifted_to, pds, counts.mix, raised)
    if isinstance(shifted, CellError):
        return shifted, checks.MARGIN.finding(Status.WATCH, shifted.message)
    text = say("default_study.scale_margin.added", pd=mean, raised=raised, percent=percent, **parts)
    finding = checks.MARGIN.finding(Status.NOTE, text, say("default_study.measure.margin"), margin)
    return np.maximum(shifted, policy.pd_floor), finding


def _scale_table(
    subject: Subject, pds: Floats, proposed: Floats | CellError, margin: Finding
) -> Figures:
    counts = subject.counts
    notes: list[str] = [say("default_study.on_fitted")]

    def with_mean(values: Floats | CellError) -> list[Any]:
        if isinstance(values, CellError):
            return [values] * (len(pds) + 1)
        return or_reason(np.append(values, np.nansum(counts.mix * values)), NOBODY_HELD)

    if not isinstance(proposed, CellError):
        notes.append(margin.sentence)
        if floor := subject.policy.pd_floor:
            notes.append(say("default_study.on_floor", floor=floor))
    return by_columns(
        PROPOSED,
        notes,
        grade=[*subject.grades, ALL_GRADES],
        share=[*counts.mix, 1.0],
        long_run_pd=[*or_reason(counts.mean_rates, NOBODY_HELD), counts.overall_rates.mean()],
        fitted_pd=with_mean(pds),
        margin=with_mean(proposed if isinstance(proposed, CellError) else proposed - pds),
        proposed_pd=with_mean(proposed),
        current_pd=_current_pds(subject),
    )


def _current_pds(subject: Subject) -> list[float | None] | None:
    """Each grade's mean PD in the last year, and a blank for all grades. None without PDs."""
    portfolio, rows = subject.portfolio, subject.portfolio.cohorts
    if rows.pd is None:
        return None
    weights = rows.obligors * ~np.isnan(rows.pd)
    weighted = np.nan_to_num(rows.pd) * weights
    pds = rate(*(portfolio.totals(rows, each).sum(axis=0)[-1] for each in (weighted, weights)))
    return [*(None if np.isnan(pd) else pd for pd in pds), None]


def _scale_points(subject: Subject, pds: Floats, proposed: Floats | CellError) -> Figures:
    return by_columns(
        CURVE,
        place=range(1, len(pds) + 1),
        grade=subject.grades,
        long_run_pd=np.nan_to_num(subject.counts.mean_rates).clip(_LOWEST_DRAWN),
        fitted=pds.clip(_LOWEST_DRAWN),
        proposed=None if isinstance(proposed, CellError) else proposed.clip(_LOWEST_DRAWN),
    )


def _fit(subject: Subject, fitted: Floats) -> Finding:
    counts, target = subject.counts, subject.policy.target_pd
    sizes, rates = counts.obligors.sum(axis=0), np.nan_to_num(counts.mean_rates)
    off = misfit_p_values(rates * sizes, sizes, fitted) < 1 - subject.policy.confidence
    long_run, defaults, status = counts.overall_rates.mean(), counts.defaults.sum(), Status.WATCH
    if (target or 1.0) < long_run:
        text = say("default_study.scale_fit.low_target", target=target, long_run=long_run)
    elif off.any():
        text = say("default_study.scale_fit.off", grades=subject.named(off))
    elif defaults < checks.FEWEST_DEFAULTS_IN_ALL:
        text = say("default_study.scale_fit.thin", defaults=defaults)
    else:
        status, text = Status.PASS, say("default_study.scale_fit.within")
    return checks.SCALE_FIT.finding(status, text, say("default_study.measure.off"), int(off.sum()))

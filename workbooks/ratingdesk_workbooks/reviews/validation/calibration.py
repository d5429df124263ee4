"""Whether the PDs of the portfolio as a whole match the defaults that followed."""

from dataclasses import replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.messages import say, sentences
from ratingdesk_engine.monitoring.common_factor import fit_with_factor, total_at_least
from ratingdesk_engine.validation.binomial import jeffreys_test
from ratingdesk_engine.validation.brier import brier_score
from ratingdesk_engine.validation.hosmer_lemeshow import (
    FEW_EXPECTED,
    GoodnessOfFit,
    hosmer_lemeshow,
)
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_udfs.portfolio.record import Portfolio
from ratingdesk_workbooks.report import columns as style
from ratingdesk_workbooks.report.charts import Axis, Chart, Series
from ratingdesk_workbooks.report.checks import Finding
from ratingdesk_workbooks.report.columns import P_VALUE, Column, Figures, columns
from ratingdesk_workbooks.report.results import Section, joined, lacking
from ratingdesk_workbooks.reviews.common import p_text
from ratingdesk_workbooks.reviews.validation import blocks, checks
from ratingdesk_workbooks.reviews.validation.grades import each_grade, mean_pds, rates_without_pds
from ratingdesk_workbooks.reviews.validation.policy import ReviewPolicy
from ratingdesk_workbooks.reviews.validation.views import Outcomes, outcomes_of

# fmt: off
CALIBRATION = blocks.by_segment("calibration by year", blocks.YEAR, *blocks.OUTCOMES,
    Column("PD", style.RATE), Column("Jeffreys p", P_VALUE), blocks.status_on(Aspect.CALIBRATION),
    Column("Hosmer-Lemeshow", style.AMOUNT), Column("Degrees of freedom", style.COUNT),
    Column("Hosmer-Lemeshow p", P_VALUE), Column("Brier score", style.FOUR_DECIMALS),
    Column("Correlated p", P_VALUE))
OBSERVED = Chart("observed", "Observed against forecast PD",
    columns(style.PLAIN, "PD", "Grades", "Equal"), blocks.POINTS,
    Axis("Forecast PD", "0.0#%", log=True), Axis("Default rate", "0.0#%", log=True),
    [Series("pd", "grades", "dots"), Series("pd", "equal", "guide")], optional=True)
DEFAULT_RATES = Chart("default rates", "Default rate by grade",
    columns(style.PLAIN, "Place", "Grade", "Default rate"), blocks.POINTS,
    blocks.GRADE_AXIS, Axis("Default rate", "0.0%", low=0),
    [Series("place", "default_rate", "marked line")], report_kind="column", labels="grade")
# fmt: on


def calibration(
    portfolio: Portfolio, whole: Outcomes, policy: ReviewPolicy, in_doubt: bool
) -> Section:
    """Tests the obligors that have a PD. PDs are not called conservative on data `in_doubt`."""
    if whole.rows.pd is None or np.isnan(whole.rows.pd).all():
        reason = say("annual_review.no_pds")
        untested = checks.checks_of(Aspect.CALIBRATION, "Calibration", "Grades")
        rates = Section(tables=[_rates_by_grade(whole), rates_without_pds(whole, reason)])
        return joined([lacking(reason, untested, [CALIBRATION, OBSERVED]), rates])
    known = ~np.isnan(whole.rows.pd)
    outcomes = whole if known.all() else outcomes_of(portfolio, whole.rows[known])
    latest = outcomes.totals(years=slice(-1, None))[:, 0]
    findings = [
        _portfolio_finding(latest, outcomes.axes.latest, policy, in_doubt),
        _fit_finding(latest, outcomes, policy),
    ]
    years = _years_table(outcomes, whole.held.sum() - outcomes.held.sum(), policy)
    tables = [years, _observed(outcomes), _rates_by_grade(whole)]
    return joined([Section(findings, tables), each_grade(outcomes, policy)])


def _held_grades(by_grade: Floats) -> tuple[Floats, Floats, Floats]:
    """The PDs, defaults and obligors of the grades that have obligors."""
    obligors, defaults, expected = by_grade[:, by_grade[0] > 0]
    return mean_pds(expected, obligors), defaults, obligors


def _jeffreys_p(by_grade: Floats) -> float:
    obligors, defaults, expected = by_grade.sum(axis=1)
    return jeffreys_test(mean_pds(expected, obligors), defaults, obligors).p_value


def _level_p(by_grade: Floats, rho: float) -> float:
    """The p-value that judges the mean PD."""
    pds, defaults, obligors = _held_grades(by_grade)
    return total_at_least(defaults.sum(), pds, obligors, rho) if rho else _jeffreys_p(by_grade)


def _fit(by_grade: Floats, rho: float) -> GoodnessOfFit | CellError:
    grades = _held_grades(by_grade)
    fit = attempt(hosmer_lemeshow, *grades)
    if isinstance(fit, CellError) or not rho:
        return fit
    statistic, p_value = fit_with_factor(*grades, rho)
    return replace(fit, test=replace(fit.test, statistic=statistic, p_value=p_value))


def _years_table(outcomes: Outcomes, without_pd: float, policy: ReviewPolicy) -> Figures:
    rows, rho, own = [], policy.asset_correlation, outcomes.rows
    assert own.pd is not None
    segments, periods = dict(outcomes.axes.groups()), dict(outcomes.axes.periods())
    for segment, period, chosen in outcomes.subsets():
        by_grade = outcomes.totals(segments[segment], periods[period]).sum(axis=1)
        obligors, defaults, expected = by_grade.sum(axis=1)
        fit, p_value = _fit(by_grade, rho), _level_p(by_grade, rho)
        fit_cells: list[Any] = [fit] * 3
        if not isinstance(fit, CellError):
            fit_cells = [fit.test.statistic, fit.freedom, fit.test.p_value]
        row = [
            *(segment, period, obligors, defaults, defaults / obligors),
            *(mean_pds(expected, obligors), _jeffreys_p(by_grade), policy.judge_p(p_value).value),
            *fit_cells,
            brier_score(own.pd[chosen], own.defaults[chosen], own.obligors[chosen]),
        ]
        rows.append([*row, p_value] if rho else row)
    test = say(f"annual_review.mean_pd.note.{'correlated' if rho else 'jeffreys'}", rho=rho)
    notes = [sentences(test, policy.levels), say("annual_review.pd_fit.note")]
    if without_pd:
        notes.append(say("annual_review.without_pd", obligors=without_pd))
    return CALIBRATION.table(rows, notes, **({} if rho else {"correlated_p": None}))


def _observed(outcomes: Outcomes) -> Figures:
    """Each grade's default rate against its PD. Logarithmic axes cannot show one without defaults."""
    obligors, defaults, expected = outcomes.totals().sum(axis=1)
    shown = (defaults > 0) & (expected > 0)
    pds, rates = expected[shown] / obligors[shown], defaults[shown] / obligors[shown]
    rows = sorted(np.column_stack([pds, rates, pds]).tolist())
    return OBSERVED.table(rows, grades=f"Grades, {outcomes.axes.span}")


def _rates_by_grade(outcomes: Outcomes) -> Figures:
    obligors, defaults, _ = outcomes.totals().sum(axis=1)
    grades, held = outcomes.axes.placed_grades(), np.flatnonzero(obligors).tolist()
    return DEFAULT_RATES.table([[*grades[at], defaults[at] / obligors[at]] for at in held])


def _portfolio_finding(latest: Floats, when: str, policy: ReviewPolicy, in_doubt: bool) -> Finding:
    obligors, defaults, expected = latest.sum(axis=1)
    rho = policy.asset_correlation
    p_value = _level_p(latest, rho)
    verdict = "too_low" if policy.rejects(p_value) else "not_too_low"
    if p_value > policy.fail_confidence and defaults < expected and not (in_doubt or rho):
        verdict = "conservative"
    rates = {"rate": defaults / obligors, "pd": expected / obligors}
    sentence = sentences(
        say("annual_review.mean_pd", when=when, defaults=defaults, obligors=obligors, **rates),
        say(f"annual_review.mean_pd.verdict.{verdict}", p=p_text(p_value)),
        say("annual_review.mean_pd.correlation", rho=rho) if rho else None,
    )
    measure = say(f"annual_review.measure.{'correlated' if rho else 'jeffreys'}_p")
    return checks.MEAN_PD.finding(policy.judge_p(p_value), sentence, measure, p_value)


def _fit_finding(latest: Floats, outcomes: Outcomes, policy: ReviewPolicy) -> Finding:
    fit, when = _fit(latest, policy.asset_correlation), outcomes.axes.latest
    if isinstance(fit, CellError):
        return checks.PD_FIT.not_tested(fit.message)
    p_value = fit.test.p_value
    said = [say("annual_review.pd_fit.kept", when=when, p=p_text(p_value))]
    if policy.rejects(p_value):
        pds, defaults, obligors = _held_grades(latest)
        rates = defaults / obligors
        at = int(np.argmax(obligors * (rates - pds) ** 2 / np.maximum(pds * (1 - pds), 1e-280)))
        grade = outcomes.axes.grades[np.flatnonzero(latest[0])[at]]
        said = [
            say("annual_review.pd_fit.rejected", when=when, p=p_text(p_value)),
            say("annual_review.pd_fit.furthest", grade=grade, pd=pds[at], rate=rates[at]),
        ]
    if fit.thin_groups:
        said.append(say("annual_review.pd_fit.rough", few=FEW_EXPECTED, grades=fit.thin_groups))
    return policy.finding_on_p(checks.PD_FIT, sentences(*said), p_value)

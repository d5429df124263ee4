"""Whether the PD of each grade matches its defaults, in the latest year and over several."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_engine.validation.binomial import binomial_test, jeffreys_test
from ratingdesk_engine.validation.normal_test import normal_test
from ratingdesk_udfs.errors import NA, CellError, DeferredError, attempt
from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_udfs.portfolio.record import ALL_SEGMENTS
from ratingdesk_udfs.reading.scales import Label
from ratingdesk_workbooks.report.checks import Check, Finding, Status, worst
from ratingdesk_workbooks.report.columns import P_VALUE, RATE, TWO_DECIMALS, Column, Figures
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.validation import checks
from ratingdesk_workbooks.reviews.validation.blocks import GRADE, OUTCOMES, by_segment, status_on
from ratingdesk_workbooks.reviews.validation.policy import ReviewPolicy
from ratingdesk_workbooks.reviews.validation.views import Bands, Outcomes, span_of

_OF_PDS = (
    *(Column("PD", RATE), Column("Binomial p", P_VALUE), Column("Jeffreys p", P_VALUE)),
    *(status_on(Aspect.CALIBRATION), Column("Z", TWO_DECIMALS)),
    *(Column("Normal test p", P_VALUE), Column("Pooled p", P_VALUE)),
    status_on(Aspect.CALIBRATION, "Status over the years"),
)
GRADES = by_segment("grades", GRADE, *OUTCOMES, *_OF_PDS)
_NO_SPREAD = DeferredError(NA, "annual_review.grades.no_spread")


@dataclass(frozen=True, eq=False)
class _Grade:
    """One grade of one segment in the year under review, with its record over the test years."""

    segment: str
    grade: Label
    obligors: float
    defaults: float
    pd: float
    rho: float
    z: Any
    z_p_value: Any
    pooled_p_value: float

    @property
    def years_p_value(self) -> Any:
        """The p-value that judges the years: the higher of the normal and the pooled test's.

        The normal test takes its spread from a few years. Where those are alike by chance, it
        rejects a right PD, so the years' defaults taken together must bear it out.
        """
        return self.z if self.z is _NO_SPREAD else max(self.z_p_value, self.pooled_p_value)

    @property
    def binomial_p_value(self) -> float:
        return binomial_test(self.pd, self.defaults, self.obligors, self.rho).p_value

    @property
    def jeffreys_p_value(self) -> float:
        return jeffreys_test(self.pd, self.defaults, self.obligors).p_value

    @property
    def p_value(self) -> float:
        """The p-value that judges the year: Jeffreys' test cannot allow for a correlation."""
        return self.binomial_p_value if self.rho else self.jeffreys_p_value

    @property
    def name(self) -> str:
        case = "overall" if self.segment == ALL_SEGMENTS else "of_segment"
        return say(f"annual_review.grades.name.{case}", grade=self.grade, segment=self.segment)


def mean_pds(expected: Any, obligors: Any) -> Any:
    return np.minimum(expected / obligors, 1.0)


def each_grade(outcomes: Outcomes, policy: ReviewPolicy) -> Section:
    axes, rho = outcomes.axes, policy.asset_correlation
    years = tuple(year for year in axes.years if year > axes.years[-1] - policy.test_years)
    grades, span = list(_grades(outcomes, max(len(years), 1), rho)), span_of(years)
    test = "binomial" if rho else "jeffreys"
    latest = [(each.p_value, each.name) for each in grades]
    several = [
        (each.years_p_value, f"{each.name} (Z = {each.z:.2f})")
        for each in grades
        if each.z is not _NO_SPREAD
    ]
    findings = [
        _finding(checks.PD_BY_GRADE, test, axes.latest, latest, policy),
        _finding(checks.PD_OVER_YEARS, "years", span, several, policy)
        if several
        else checks.PD_OVER_YEARS.not_tested(say("annual_review.grades.no_years")),
    ]
    rows = [
        [
            *(each.segment, each.grade, each.obligors, each.defaults),
            *(each.defaults / each.obligors, each.pd, each.binomial_p_value),
            *(each.jeffreys_p_value, policy.judge_p(each.p_value).value),
            *(each.z, each.z_p_value, each.pooled_p_value),
            policy.judge_p(each.years_p_value).value,
        ]
        for each in grades
    ]
    notes = [
        say(f"annual_review.grades.note.{test}", when=axes.latest, span=span),
        sentences(say("annual_review.grades.note_on_tests", rho=rho), policy.levels),
        *_about_bands(outcomes),
    ]
    return Section(findings, [GRADES.table(rows, notes)])


def _grades(outcomes: Outcomes, years: int, rho: float) -> Iterator[_Grade]:
    for segment, segments in outcomes.axes.groups():
        counts = outcomes.totals(segments, slice(-years, None))
        for at in np.flatnonzero(counts[0, -1]):
            obligors, defaults, expected = counts[:, counts[0, :, at] > 0, at]
            # Rounding keeps a PD that is the same for all from varying by its last digits.
            pds = np.round(mean_pds(expected, obligors), 12)
            test = attempt(normal_test, defaults / obligors, pds)
            z = [_NO_SPREAD] * 2 if isinstance(test, CellError) else [test.statistic, test.p_value]
            held = obligors.sum()
            pooled = jeffreys_test(mean_pds(expected.sum(), held), defaults.sum(), held).p_value
            latest = obligors[-1], defaults[-1], pds[-1]
            yield _Grade(segment, outcomes.axes.grades[at], *latest, rho, z[0], z[1], pooled)


def _finding(
    check: Check, test: str, when: str, tested: list[tuple[float, str]], policy: ReviewPolicy
) -> Finding:
    """The finding on these p-values, each with its grade's name.

    Among many tests some reject by chance, so a failure must survive Bonferroni's correction.
    """
    low = [name for p_value, name in sorted(tested) if policy.rejects(p_value)]
    lowest, tests = min(tested)[0], len(tested)
    status = worst([Status.WATCH, policy.judge_p(lowest * tests)]) if low else Status.PASS
    key = f"annual_review.grades.{'too_low' if low else 'not_too_low'}.{test}"
    chance = tests * (1 - policy.confidence)
    sentence = say(key, when=when, grades=listed(low, 2), low=len(low), tests=tests, chance=chance)
    return check.finding(status, sentence, say("annual_review.measure.lowest_p"), lowest)


def rates_without_pds(outcomes: Outcomes, reason: str) -> Figures:
    rows = []
    for segment, segments in outcomes.axes.groups():
        held, failed, _ = outcomes.totals(segments).sum(axis=1)
        rows += [
            [segment, outcomes.axes.grades[at], held[at], failed[at], failed[at] / held[at]]
            for at in np.flatnonzero(held)
        ]
    note = sentences(reason, say("annual_review.grades.only_rates", span=outcomes.axes.span))
    absent = {column.key: None for column in _OF_PDS}
    return GRADES.table(rows, [note, *_about_bands(outcomes)], **absent)


def _about_bands(outcomes: Outcomes) -> list[str]:
    return [say("annual_review.grades.bands")] if isinstance(outcomes.axes.grades, Bands) else []

"""Whether the PD of each grade matches its defaults, in the latest year and over several."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.messages import listed
from ratingdesk_engine.validation.binomial import binomial_test, jeffreys_test
from ratingdesk_engine.validation.normal_test import normal_test
from ratingdesk_udfs.errors import CellError, attempt, undefined
from ratingdesk_udfs.portfolio.record import ALL_SEGMENTS
from ratingdesk_udfs.reading.scales import Label
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit.parts import Check
from ratingdesk_workbooks.kit.results import Finding, Status
from ratingdesk_workbooks.reviews.section import Section
from ratingdesk_workbooks.reviews.validation import checks
from ratingdesk_workbooks.reviews.validation.policy import Policy, worst
from ratingdesk_workbooks.reviews.validation.views import Bands, Sample, span_of

COUNTS = ("Obligors", "Defaults", "Default rate", "PD")
_TESTS = ("Binomial p", "Jeffreys p", "Status", "Z", "Normal test p", "Pooled p")
_ALL = slice(None)
_NO_SPREAD = undefined(
    "Z needs two years with obligors in which the default rate differs from the PD by different "
    "amounts; a grade without defaults has none."
)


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
        """The normal test takes its spread from a few years. Where those are alike by chance, it
        rejects a right PD, so the years' defaults taken together must bear it out."""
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
        if self.segment == ALL_SEGMENTS:
            return f"grade {self.grade} overall"
        return f"grade {self.grade} of {self.segment}"


def totals(sample: Sample, segments: slice = _ALL, years: slice = _ALL) -> Floats:
    """Obligors, defaults and expected defaults, each by year and grade."""
    cubes = sample.held, sample.failed, sample.expected
    return np.array([cube[segments, years].sum(axis=0) for cube in cubes])


def mean_pds(expected: Any, obligors: Any) -> Any:
    return np.minimum(expected / obligors, 1.0)


def each_grade(sample: Sample, policy: Policy) -> Section:
    axes = sample.axes
    years = tuple(year for year in axes.years if year > axes.years[-1] - policy.test_years)
    grades = list(_grades(sample, max(len(years), 1), policy.asset_correlation))
    test = "correlated binomial" if policy.asset_correlation else "Jeffreys"
    latest = [(each.p_value, each.name) for each in grades]
    findings = [
        _finding(checks.EACH_GRADE, f"the {test} test of {axes.latest}", latest, policy),
        checks.OVER_THE_YEARS.not_tested(
            "The normal test needs two years, and defaults in a grade."
        ),
    ]
    spread = [each for each in grades if each.z is not _NO_SPREAD]
    if several := [(each.years_p_value, f"{each.name} (Z = {each.z:.2f})") for each in spread]:
        tests = f"the normal and the pooled test of {span_of(years)}"
        findings[1] = _finding(checks.OVER_THE_YEARS, tests, several, policy)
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
        f"Counts and the binomial and Jeffreys tests are of {axes.latest}; the {test} test gives "
        f"the status. Lee & Kim's normal test and the pooled Jeffreys test cover {span_of(years)}; "
        "the higher of their p-values gives the status over the years.",
        "Each test asks whether the PD is too low. The binomial test takes an asset correlation "
        f"of {policy.asset_correlation:g}. {policy.levels}",
        *_about_bands(sample),
    ]
    header = "Segment", "Grade", *COUNTS, *_TESTS, "Status over the years"
    return Section(findings, {"grades": Table(header, rows, notes)})


def _grades(sample: Sample, years: int, rho: float) -> Iterator[_Grade]:
    for segment, segments in sample.axes.groups():
        counts = totals(sample, segments, slice(-years, None))
        for at in np.flatnonzero(counts[0, -1]):
            obligors, defaults, expected = counts[:, counts[0, :, at] > 0, at]
            # Rounding keeps a PD that is the same for all from varying by its last digits.
            pds = np.round(mean_pds(expected, obligors), 12)
            test = attempt(normal_test, defaults / obligors, pds)
            z = [_NO_SPREAD] * 2 if isinstance(test, CellError) else [test.statistic, test.p_value]
            held = obligors.sum()
            pooled = jeffreys_test(mean_pds(expected.sum(), held), defaults.sum(), held).p_value
            latest = obligors[-1], defaults[-1], pds[-1]
            yield _Grade(segment, sample.axes.grades[at], *latest, rho, z[0], z[1], pooled)


def _finding(check: Check, test: str, tested: list[tuple[float, str]], policy: Policy) -> Finding:
    """Among many tests some reject by chance, so a failure must survive Bonferroni's correction."""
    low = [name for p_value, name in sorted(tested) if policy.rejects(p_value)]
    lowest, tests = min(tested)[0], counted(len(tested), "test")
    if not low:
        sentence = f"By {test}, there is no sign of a PD that is too low, in {tests}."
        return check.finding(Status.PASS, sentence, "Lowest p", lowest)
    sentence = (
        f"By {test}, the PD is too low for {listed(low, 2)}: {len(low)} of {tests}, where chance "
        f"would give {len(tested) * (1 - policy.confidence):.1f}."
    )
    status = worst([Status.WATCH, policy.judge_p(lowest * len(tested))])
    return check.finding(status, sentence, "Lowest p", lowest)


def rates_without_pds(sample: Sample, reason: str) -> Table:
    rows = []
    for segment, segments in sample.axes.groups():
        held, failed, _ = totals(sample, segments).sum(axis=1)
        rows += [
            [segment, sample.axes.grades[at], held[at], failed[at], failed[at] / held[at]]
            for at in np.flatnonzero(held)
        ]
    notes = [f"{reason} These are the default rates of {sample.axes.span}.", *_about_bands(sample)]
    return Table(("Segment", "Grade", *COUNTS[:-1]), rows, notes)


def _about_bands(sample: Sample) -> list[str]:
    note = "The grades are bands of about equal size, from the safest up."
    return [note] if isinstance(sample.axes.grades, Bands) else []

"""One-year default rates by year and grade, and whether the data is enough for them."""

from typing import Any

import numpy as np

from ratingdesk_engine.defaults.pools import rate
from ratingdesk_engine.defaults.rank_order import inversions
from ratingdesk_engine.messages import listed
from ratingdesk_udfs.errors import undefined
from ratingdesk_udfs.functions.defaults.pool_tables import TREATMENTS, gini, or_reason
from ratingdesk_udfs.functions.defaults.yearly import YEARS_REQUIRED
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit.results import Finding, Points, Status, unavailable
from ratingdesk_workbooks.reviews.default_study.policy import (
    FEWEST_DEFAULTS_IN_ALL,
    LATEST,
    LOSSES,
    RANK_ORDER,
    SMALL_YEAR,
    THIN_GRADES,
    YEARS,
)
from ratingdesk_workbooks.reviews.default_study.subject import ALL_GRADES, Subject
from ratingdesk_workbooks.reviews.section import Section, p_text

MEAN = "Mean"
_NO_YEARS = "The data has no column for the year or date."
_BY_CHANCE = "Grade {} defaults more often than {}, which chance can explain."
_BEYOND_CHANCE = "Grade {} defaults more often than {}, by more than chance explains ({p})."
_EMPTY = undefined("Nobody held this grade when the year began.")


def default_rates(subject: Subject) -> Section:
    counts = subject.counts
    groups = {ALL_GRADES: slice(None)} | subject.groups
    defaults, obligors = (
        np.column_stack([*(each[:, part].sum(axis=1) for part in groups.values()), each])
        for each in (counts.defaults, counts.obligors)
    )
    rates = rate(defaults, obligors)
    ginis = list(map(gini, counts.obligors - counts.defaults, counts.defaults))
    rows: list[list[Any]] = [
        [year or "All", obligors[at, 0], defaults[at, 0], ginis[at], *or_reason(rates[at], _EMPTY)]
        for at, year in enumerate(counts.years.tolist())
    ]
    means = rate(np.nansum(rates, axis=0), (obligors > 0).sum(axis=0).astype(np.float64))
    if len(rows) > 1:
        known = [each for each in ginis if isinstance(each, float)]
        figures = (
            obligors[:, 0].mean(),
            defaults[:, 0].mean(),
            np.mean(known) if known else ginis[0],
        )
        rows.append([MEAN, *figures, *or_reason(means, _EMPTY)])
    notes = [f"Defaults within the year, by the grade held when it began. {subject.split_note}"]
    if subject.portfolio.cohorts.leaving is not None:
        notes.append(TREATMENTS[subject.treatment])
    points = [[year, rates[at, 0], means[0]] for at, year in enumerate(counts.years.tolist())]
    chart = Points(("Year", "Default rate", "Long-run rate"), points)
    blocks = {
        "default rates": Table(
            ("Year", "Obligors", "Defaults", "Gini", *groups, *subject.grades), rows, notes
        ),
        "rates by year": chart if len(points) > 1 else unavailable("This needs two years or more."),
    }
    checks = (_completeness, _years, _thin_grades, _latest, _rank_order)
    return Section([check(subject) for check in checks], blocks)


def _completeness(subject: Subject) -> Finding:
    return LOSSES.judge(subject.portfolio.reconciliation)[0]


def _years(subject: Subject) -> Finding:
    years, sizes = subject.counts.years, subject.counts.obligors.sum(axis=1)
    missing = [str(year) for year in np.setdiff1d(np.arange(years[0], years[-1]), years)]
    small = [str(year) for year in years[sizes < SMALL_YEAR * np.median(sizes)]]
    status = Status.WATCH
    if not subject.portfolio.years:
        sentence = f"{_NO_YEARS} It counts as one year, and a long-run PD needs {YEARS_REQUIRED}."
    elif len(years) < YEARS_REQUIRED:
        sentence = (
            f"A long-run PD needs {YEARS_REQUIRED} years, good and bad. The data has {len(years)}."
        )
    elif missing:
        sentence = (
            f"The data has no obligors for {listed(missing)}. A missing bad year lowers every PD."
        )
    elif small:
        sentence = (
            f"Few obligors were rated in {listed(small)}, yet every year weighs the same in a "
            "long-run PD. To leave early years out, set first_year."
        )
    else:
        status = Status.PASS
        sentence = (
            f"{len(years)} years, {years[0]} to {years[-1]}. Judge whether they hold a downturn."
        )
    return YEARS.finding(status, sentence, "Years", len(years))


def _thin_grades(subject: Subject) -> Finding:
    fewest = subject.settings["fewest_defaults"]
    thin = subject.counts.defaults.sum(axis=0) < fewest
    status, sentence = Status.PASS, f"Every grade has at least {counted(fewest, 'default')}."
    if thin.any():
        status = Status.WATCH
        sentence = (
            f"Fewer than {counted(fewest, 'default')} in {subject.named(thin)}. Their own rates "
            "say little: use the master scale or the upper bounds."
        )
    return THIN_GRADES.finding(status, sentence, "Thin grades", int(thin.sum()))


def _latest(subject: Subject) -> Finding:
    counts = subject.counts
    rates, years = counts.overall_rates, counts.years
    defaults, obligors = counts.defaults[-1].sum(), counts.obligors[-1].sum()
    sentence = f"{defaults:,.0f} of {obligors:,.0f} obligors defaulted."
    if len(years) > 1:
        sentence = (
            f"{defaults:,.0f} of {obligors:,.0f} obligors defaulted in {years[-1]}. The long-run "
            f"rate is {rates.mean():.2%}; the worst year was {years[rates.argmax()]}, at "
            f"{rates.max():.2%}."
        )
    return LATEST.finding(Status.NOTE, sentence, "Last year", rates[-1])


def _rank_order(subject: Subject) -> Finding:
    defaults, obligors = subject.counts.defaults.sum(axis=0), subject.counts.obligors.sum(axis=0)
    if not defaults.any() or (obligors > 0).sum() < 2:
        return RANK_ORDER.not_tested("This needs defaults, and two grades or more.")
    found, rates = inversions(defaults, obligors), rate(defaults, obligors)
    status, sentence = Status.PASS, "No grade defaults more often than a worse one."
    if found:
        better, worse, p_value = found[0]
        pair = (f"{subject.grades[grade]} ({rates[grade]:.2%})" for grade in (better, worse))
        status, sentence = Status.WATCH, _BY_CHANCE
        if p_value < 1 - subject.settings["confidence"]:
            status, sentence = Status.FAIL, _BEYOND_CHANCE
        sentence = sentence.format(*pair, p=p_text(p_value))
    elif defaults.sum() < FEWEST_DEFAULTS_IN_ALL:
        status = Status.WATCH
        sentence = (
            f"No grade is out of order, but {counted(defaults.sum(), 'default')} cannot show it."
        )
    return RANK_ORDER.finding(status, sentence, "Pairs out of order", len(found))

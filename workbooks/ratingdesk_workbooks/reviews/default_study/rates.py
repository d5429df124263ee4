"""One-year default rates by year and grade, and whether the data is enough for them."""

from typing import Any

import numpy as np

from ratingdesk_engine.defaults.pools import rate
from ratingdesk_engine.defaults.rank_order import inversions
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_udfs import remedies
from ratingdesk_udfs.functions.defaults.pool_tables import gini, or_reason, treatment_note
from ratingdesk_udfs.functions.defaults.yearly import YEARS_REQUIRED
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.charts import Axis
from ratingdesk_workbooks.report.checks import Finding, Status, watch_if
from ratingdesk_workbooks.report.columns import COUNT, DECIMAL, Column, columns
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.common import p_text
from ratingdesk_workbooks.reviews.default_study import checks, tables
from ratingdesk_workbooks.reviews.default_study.subject import ALL_GRADES, Subject

_MEAN, _EMPTY = "Mean", "default_study.nobody_held"

# fmt: off
RATES = Block("default rates", "", (
    tables.YEAR, *columns(COUNT, "Obligors", "Defaults"), Column("Gini", DECIMAL),
    Column("Groups", tables.RATE_OR_DASH, run=tables.MOST_GROUPS),
    Column("Grades", tables.RATE_OR_DASH, run=tables.MOST_GRADES),
), tables.MOST_YEARS + 1, bold=_MEAN)
BY_YEAR = tables.chart_by_year("rates by year", "Default rate by year",
    Axis("Default rate", "0.0%", low=0), ("Default rate", "marked line"), ("Long-run rate", "guide"))
# fmt: on


def default_rates(subject: Subject) -> Section:
    """The one-year rate of each year, group and grade, and their plain means over the years."""
    counts, years = subject.counts, subject.counts.years.tolist()
    groups = {ALL_GRADES: slice(None)} | subject.groups
    defaults, obligors = (
        np.column_stack([*(each[:, part].sum(axis=1) for part in groups.values()), each])
        for each in (counts.defaults, counts.obligors)
    )
    rates = rate(defaults, obligors)
    ginis = list(map(gini, counts.obligors - counts.defaults, counts.defaults))
    rows: list[list[Any]] = [
        [year or "All", obligors[at, 0], defaults[at, 0], ginis[at], *or_reason(rates[at], _EMPTY)]
        for at, year in enumerate(years)
    ]
    chart = BY_YEAR.lacking(say("default_study.needs_two_years"))
    if len(years) > 1:
        means = rate(np.nansum(rates, axis=0), (obligors > 0).sum(axis=0).astype(np.float64))
        known = [each for each in ginis if isinstance(each, float)]
        mean_gini, sizes = np.mean(known) if known else ginis[0], (obligors[:, 0], defaults[:, 0])
        rows.append([_MEAN, *map(np.mean, sizes), mean_gini, *or_reason(means, _EMPTY)])
        chart = BY_YEAR.table([[year, rates[at, 0], means[0]] for at, year in enumerate(years)])
    notes: list[str] = [sentences(say("default_study.on_rates"), subject.split_note)]
    if subject.portfolio.cohorts.leaving is not None:
        notes.append(treatment_note(subject.treatment))
    table = RATES.table(rows, notes, groups=groups, grades=subject.grades)
    judges = _years, _thin_grades, _latest, _rank_order
    return Section([judge(subject) for judge in judges], [table, chart])


def _years(subject: Subject) -> Finding:
    years, sizes = subject.counts.years, subject.counts.obligors.sum(axis=1)
    missing = listed(map(str, np.setdiff1d(np.arange(years[0], years[-1]), years)))
    small = listed(map(str, years[sizes < checks.SMALL_YEAR * np.median(sizes)]))
    status, count = Status.WATCH, len(years)
    if not subject.portfolio.years:
        text = say("default_study.years.undated", needed=YEARS_REQUIRED)
    elif count < YEARS_REQUIRED:
        text = say("default_study.years.few", needed=YEARS_REQUIRED, years=count)
    elif missing:
        text = say("default_study.years.missing", years=missing)
    elif small:
        text = say("default_study.years.small", years=small, setting=remedies.setting("first_year"))
    else:
        status = Status.PASS
        text = say("default_study.years.enough", years=count, first=years[0], last=years[-1])
    return checks.YEARS.finding(status, text, say("default_study.measure.years"), count)


def _thin_grades(subject: Subject) -> Finding:
    fewest = subject.policy.fewest_defaults
    thin = subject.counts.defaults.sum(axis=0) < fewest
    count, measure = int(thin.sum()), say("default_study.measure.thin_grades")
    case = "some" if count else "none"
    text = say(f"default_study.thin_grades.{case}", fewest=fewest, grades=subject.named(thin))
    return checks.THIN_GRADES.finding(watch_if(count > 0), text, measure, count)


def _latest(subject: Subject) -> Finding:
    counts = subject.counts
    rates, years = counts.overall_rates, counts.years
    last = {"defaults": counts.defaults[-1].sum(), "obligors": counts.obligors[-1].sum()}
    text = say("default_study.default_rate.alone", **last)
    if len(years) > 1:
        past = {"mean": rates.mean(), "worst_year": years[rates.argmax()], "worst": rates.max()}
        text = say("default_study.default_rate.compared", year=years[-1], **last, **past)
    return checks.LATEST.finding(Status.NOTE, text, say("default_study.measure.latest"), rates[-1])


def _rank_order(subject: Subject) -> Finding:
    defaults, obligors = subject.counts.defaults.sum(axis=0), subject.counts.obligors.sum(axis=0)
    if not defaults.any() or (obligors > 0).sum() < 2:
        return checks.RANK_ORDER.not_tested(say("default_study.rank_order.untested"))
    found, rates = inversions(defaults, obligors), rate(defaults, obligors)
    status, text = Status.PASS, say("default_study.rank_order.kept")
    if found:
        *pair, p_value = found[0]
        better, worse = (f"{subject.grades[grade]} ({rates[grade]:.2%})" for grade in pair)
        is_real, p = p_value < 1 - subject.policy.confidence, p_text(p_value)
        status, case = (Status.FAIL, "broken") if is_real else (Status.WATCH, "chance")
        text = say(f"default_study.rank_order.{case}", better=better, worse=worse, p=p)
    elif defaults.sum() < checks.FEWEST_DEFAULTS_IN_ALL:
        status, text = Status.WATCH, say("default_study.rank_order.thin", defaults=defaults.sum())
    return checks.RANK_ORDER.finding(status, text, say("default_study.measure.pairs"), len(found))

"""How the ratings performed: Gini and Lorenz curves, time to default, and rating actions."""

from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.defaults.events import Actions, Since, count_actions, years_to_default
from ratingdesk_engine.defaults.pools import follow_pools
from ratingdesk_engine.messages import say, sentences
from ratingdesk_udfs.errors import CellError
from ratingdesk_udfs.functions.defaults import pool_tables
from ratingdesk_udfs.functions.defaults.pool_tables import NO_DEFAULT, gini, times_table
from ratingdesk_udfs.functions.validation.grade_years import TOTAL
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.charts import Axis, Chart, Series
from ratingdesk_workbooks.report.checks import Finding, Status, status_below, watch_if, worst
from ratingdesk_workbooks.report.columns import (
    COUNT,
    DECIMAL,
    LABEL,
    PERCENT,
    TWO_DECIMALS,
    Column,
    Figures,
    Style,
    columns,
)
from ratingdesk_workbooks.report.results import Section, lacking
from ratingdesk_workbooks.reviews.default_study import checks, tables
from ratingdesk_workbooks.reviews.default_study.subject import NO_HISTORY, Followed, Subject
from ratingdesk_workbooks.reviews.default_study.tables import column_of

_CURVES = [(f"obligors_{number}", f"defaults_{number}") for number in (1, 2, 3)]
"""The keys of the two columns of each Lorenz curve. Its horizon heads the second."""
_MEASURES = {"defaults": COUNT, "mean": Style("0.0"), "median": Style("0.0")}

# fmt: off
GINIS = Block("gini", "Gini by horizon", (
    Column("Years", LABEL), *columns(COUNT, "Pools", "Obligors", "Defaults"), Column("Gini", DECIMAL),
), tables.MOST_AHEAD)
GINI_CURVE = Chart("gini by horizon", "Gini by horizon", (Column("Years"), Column("Gini")),
    tables.MOST_AHEAD, tables.YEARS_AHEAD, Axis("Gini", "0.0", 0, 1, 0.2),
    [Series("years", "gini", "marked line")], optional=True)
LORENZ = Chart("lorenz", "Lorenz curves",
    (Column("Chance"), *(Column("Obligors", key=key) for pair in _CURVES for key in pair)),
    tables.MOST_GRADES + 1,
    Axis("Obligors, worst grade first", "0%", 0, 1, 0.2), Axis("Defaults", "0%", 0, 1, 0.2),
    [*(Series(x, y) for x, y in _CURVES), Series("chance", "chance", "guide")], optional=True)
TIMES = Block("times", "", (tables.GRADE, *(
    Column(f"{since.value.capitalize()}: {name}", style)
    for since in Since for name, style in _MEASURES.items()
)), tables.MOST_GRADES + 1, bold=TOTAL)
MEAN_TIMES = Chart("times by grade", "Mean time to default from the first day in a grade",
    (Column("Place"), tables.GRADE, Column("Years")), tables.MOST_GRADES,
    Axis("Grade", step=1), Axis("Years", "0", low=0), [Series("place", "years", "marked line")],
    report_kind="column", labels="grade", optional=True)
ACTIONS = Block("actions", "", (
    tables.YEAR, *columns(COUNT, "Rated at start", "New ratings", "Upgrades", "Downgrades"),
    *columns(COUNT, "Large moves", "Reversals", "Defaults", "Withdrawals"),
    *columns(PERCENT, "Upgrade rate", "Downgrade rate"), Column("Downgrades per upgrade", TWO_DECIMALS),
), tables.MOST_YEARS + 1, bold=TOTAL)
ACTION_RATES = tables.chart_by_year("actions by year", "Upgrades and downgrades",
    Axis("Per obligor rated", "0%", low=0), ("Upgrades", "marked line"), ("Downgrades", "marked line"))
# fmt: on


def ranking_power(subject: Subject) -> Section:
    """The Gini coefficient of each horizon, and Lorenz curves. Counts give only those of one year."""
    counts, followed, note = subject.counts, subject.followed, say("default_study.on_gini")
    if followed is None:
        defaults = counts.defaults.sum(axis=0)
        outcomes = {1: (counts.obligors.sum(axis=0) - defaults, defaults)}
        row = [1, len(counts.years), counts.obligors.sum(), defaults.sum(), gini(*outcomes[1])]
        table = GINIS.table([row], [note])
    else:
        longest = min(subject.policy.years, followed.spells.periods)
        pools = follow_pools(followed.spells, longest, subject.treatment)
        table = GINIS.holding(pool_tables.gini_table(pools, [note, *followed.notes]))
        outcomes = {years: pools.outcomes(years) for years in (1, min(3, longest), longest)}
    ginis = enumerate(column_of(table, "gini"), 1)
    known = [(years, value) for years, value in ginis if not isinstance(value, CellError)]
    curve = GINI_CURVE.table(known) if known[1:] else GINI_CURVE.lacking(say(NO_HISTORY))
    return Section([_gini_finding(subject, table)], [table, _lorenz(outcomes), curve])


def _lorenz(outcomes: dict[int, tuple[Floats, Floats]]) -> Figures:
    """A column for the diagonal, and a pair for each horizon that has defaults and survivors."""
    drawn = {years: pair for years, pair in outcomes.items() if all(map(np.any, pair))}
    if not drawn:
        return LORENZ.lacking(say("default_study.no_lorenz"))
    counts = [n for survivors, failed in drawn.values() for n in (survivors + failed, failed)]
    shares = [np.append(0, n[::-1].cumsum()) / n.sum() for n in counts]
    names = {y: say("nouns.year", count=n) for (_, y), n in zip(_CURVES, drawn, strict=False)}
    unused = {key: None for pair in _CURVES[len(drawn) :] for key in pair}
    return LORENZ.table(np.column_stack([shares[0], *shares]).tolist(), **names, **unused)


def _gini_finding(subject: Subject, table: Figures) -> Finding:
    ginis, defaults = column_of(table, "gini"), column_of(table, "defaults")[0]
    if isinstance(value := ginis[0], CellError):
        return checks.GINI.not_tested(value.message)
    status = status_below(value, subject.policy.gini_watch, subject.policy.gini_fail)
    text = say("default_study.gini.one_year", gini=value)
    if ginis[1:] and not isinstance(ginis[-1], CellError):
        text = say("default_study.gini.longer", gini=value, last=ginis[-1], years=len(ginis))
    if value < 0:
        text = say("default_study.gini.reversed", gini=value)
    elif defaults < checks.FEWEST_DEFAULTS_IN_ALL:
        status = worst([status, Status.WATCH])
        text = say("default_study.gini.thin", gini=value, defaults=defaults)
    elif status is Status.PASS and (lapse := _recent_lapse(subject)):
        status, text = Status.WATCH, sentences(text, lapse)
    return checks.GINI.finding(status, text, say("default_study.measure.gini"), value)


def _recent_lapse(subject: Subject) -> str | None:
    """A sentence if the last year's Gini is low, which the pooled years could hide."""
    counts, policy = subject.counts, subject.policy
    defaults = counts.defaults[-1]
    value = gini(counts.obligors[-1] - defaults, defaults)
    is_thin = defaults.sum() < policy.fewest_defaults
    if isinstance(value, CellError) or is_thin or value >= policy.gini_watch:
        return None
    return say("default_study.gini.lapse", year=counts.years[-1], gini=value)


def rating_events(subject: Subject) -> Section:
    """The rating actions of each year, and the time from a rating to default."""
    followed, timeline = subject.followed, subject.portfolio.timeline
    if followed is None or timeline is None or len(followed.rated_edges) < 2:
        declared = ACTIONS, ACTION_RATES, TIMES, MEAN_TIMES
        return lacking(say(NO_HISTORY), (checks.OUTSIDE, checks.ACTIONS), declared)
    notes = [*([] if timeline.exact_days else [say("default_study.snapshots")]), *followed.notes]
    actions = count_actions(followed.history, followed.rated_edges)
    years = followed.years[: len(actions.rated)]
    table = ACTIONS.holding(pool_tables.actions_table(years, actions, notes))
    rates = column_of(table, "upgrade_rate"), column_of(table, "downgrade_rate")
    chart = ACTION_RATES.table(list(zip(years, *rates, strict=False)))  # without the total
    findings = [_outside(subject, followed, actions), _actions(years[-1], actions)]
    return Section(findings, [table, chart, *_times(subject, followed, notes)])


def _times(subject: Subject, followed: Followed, notes: list[str]) -> tuple[Figures, Figures]:
    """The years to default by each way of counting them, side by side; and the chart of one."""
    window = int(followed.edges[0]), int(followed.edges[-1])
    rows: list[list[Any]] = [[grade] for grade in (*subject.grades, TOTAL)]
    for since in Since:
        times = times_table(subject.grades, years_to_default(followed.history, since, *window))
        for row, (_, defaults, mean, median, *_) in zip(rows, times.rows, strict=True):
            row.extend([defaults, mean, median] if defaults else [0, None, None])
    table = TIMES.table(rows, [say("default_study.on_times"), *notes])
    means = zip(subject.grades, column_of(table, "each_mean"), strict=False)  # without the total
    known = [(grade, mean) for grade, mean in means if mean is not None]
    points = [[place, *row] for place, row in enumerate(known, 1)]
    return table, MEAN_TIMES.table(points) if points else MEAN_TIMES.lacking(say(NO_DEFAULT))


def _outside(subject: Subject, followed: Followed, actions: Actions) -> Finding:
    pooled = follow_pools(followed.spells, 1, subject.treatment).defaults
    total = int(actions.defaults.sum())
    outside = int(total - pooled[: len(actions.defaults)].sum())
    case, status = "some" if outside else "none", watch_if(outside > checks.MOST_OUTSIDE * total)
    text = say(f"default_study.defaults_in_no_pool.{case}", outside=outside, defaults=total)
    return checks.OUTSIDE.finding(status, text, say("default_study.measure.defaults"), outside)


def _actions(year: int, actions: Actions) -> Finding:
    up, down = actions.upgrades[-1], actions.downgrades[-1]
    unusual = {"reversals": actions.reversals[-1], "large": actions.large[-1]}
    text = say("default_study.rating_actions", year=year, up=up, down=down, **unusual)
    measure = say("default_study.measure.actions")
    return checks.ACTIONS.finding(Status.NOTE, text, measure, down / up if up else None)

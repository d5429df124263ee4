"""The default study of a rating history: static pools, and what is read from them."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from ratingdesk_engine.arrays import Ints
from ratingdesk_engine.defaults.bounds import cumulative_bounds
from ratingdesk_engine.defaults.events import Since, count_actions, years_to_default
from ratingdesk_engine.defaults.pools import Pools, Treatment, find_spells, follow_pools
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.cohort import cohort
from ratingdesk_engine.migration.history import FOREVER, History, build_history
from ratingdesk_engine.migration.periods import (
    Method,
    calendar_years,
    iso_date,
    observation_periods,
)
from ratingdesk_udfs.arguments import Confidence, Dates, Ids, ScaleArgument
from ratingdesk_udfs.functions.defaults.pool_tables import (
    BOUNDS_HEADER,
    actions_table,
    bounds_note,
    bounds_rows,
    curve_rows,
    gini_table,
    pools_table,
    times_table,
    treatment_note,
    year_header,
)
from ratingdesk_udfs.functions.migration.histories import (
    End,
    Ratings,
    Start,
    read_history,
    window_notes,
)
from ratingdesk_udfs.functions.migration.layout import no_default_note
from ratingdesk_udfs.kinds.scalars import Choice, Number, YesOrNo
from ratingdesk_udfs.reading.labels import Labels
from ratingdesk_udfs.reading.scales import Grades
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

USUAL_YEARS = 20
HORIZON = Number(at_least=1, at_most=50, whole=True)
TREATMENT = Choice(*(treatment.value for treatment in Treatment))

FirstPool = Annotated[
    Start,
    "The day on which the first pool starts; the others start on its anniversaries. Default: the "
    "history's first year-end.",
]
Horizon = Annotated[
    int,
    HORIZON,
    f"The years to follow a pool. Default: as many as the oldest has completed, up to {USUAL_YEARS}.",
]
Withdrawals = Annotated[
    str,
    TREATMENT,
    '"stay" keeps withdrawn obligors in their pools; "mid-year" takes them out in the middle of '
    'the year of withdrawal; "remove" takes them out at its start.',
]


@dataclass(frozen=True)
class YearlyHistory:
    """A history, the days that bound its whole years, and remarks on that window."""

    history: History
    edges: Ints
    notes: list[str]

    @classmethod
    def of(
        cls, ids: Labels, dates: Ints, ratings: Grades, start: int | None, end: int | None
    ) -> "YearlyHistory":
        records = read_history(ids, dates, ratings, start, end, None)
        history = records.history
        periods = observation_periods(history, Method.COHORT, start, end, 1.0)
        notes = window_notes(history, periods) + no_default_note(cohort(history, periods, True))
        if records.silent_leavers:
            notes.append(say("defaults_functions.snapshots"))
        return cls(history, np.append(periods.starts, periods.ends[-1]), notes)

    @property
    def years(self) -> list[int]:
        """The calendar year in which each period ends."""
        return calendar_years(self.edges[1:]).tolist()

    def pools(self, years: int | None, withdrawn: str) -> Pools:
        spells = find_spells(self.history, self.edges)
        return follow_pools(spells, years or min(spells.periods, USUAL_YEARS), Treatment(withdrawn))


@worksheet_function(Category.DEFAULTS)
def default_study(
    ids: Ids,
    dates: Dates,
    ratings: Ratings,
    scale: ScaleArgument = None,
    start: FirstPool | None = None,
    end: End | None = None,
    years: Horizon | None = None,
    withdrawn: Withdrawals = "stay",
) -> Table:
    """Average cumulative default rates from a rating history, by static pools: a row for each grade
    and a column for each year.

    A pool holds the obligors rated on its start date, by the grade then held. The marginal rate of
    a year of life is the defaults over those at risk, in all pools that have completed that year.
    A year that no pool has completed is `#N/A`. [The methods](default-study-methods.md) give the
    rules.

    Example:
        The pools of 2020 and 2021, followed to the end of 2022. None has completed a third year.

        Data: history.csv

        =DEFAULT_STUDY(A1:A18, B1:B18, C1:C18, , , "2022-12-31", 3)

        | Grade | 1      | 2      | 3    |
        | A     | 0.0000 | 0.3333 | #N/A |
        | B     | 0.2222 | 0.4167 | #N/A |
    """
    study = YearlyHistory.of(ids, dates, ratings, start, end)
    pools = study.pools(years, withdrawn)
    rates = pools.cumulative
    rows = curve_rows(ratings.scale.grades, rates, pools.spells.periods)
    return Table(year_header(rates.shape[1]), rows, study.notes, notes_in_corner=True)


@worksheet_function(Category.DEFAULTS)
def default_pools(
    ids: Ids,
    dates: Dates,
    ratings: Ratings,
    scale: ScaleArgument = None,
    start: FirstPool | None = None,
    end: End | None = None,
    years: Horizon | None = None,
    withdrawn: Withdrawals = "stay",
    pools: Annotated[str, Choice("each", "all")] = "each",
) -> Table:
    """The counts and marginal rates behind DEFAULT_STUDY: a row for each pool, grade and year of
    life.

    Obligors are those with which the year begins, and the marginal rate is Defaults / At risk.

    Args:
        pools: "each" lists every pool by its start date; "all" adds them up, as DEFAULT_STUDY does.

    Example:
        Data: history.csv

        =DEFAULT_POOLS(A1:A18, B1:B18, C1:C18, , , "2022-12-31", , "mid-year", "all")

        | Pool | Grade | Year | Obligors | Withdrawn | At risk | Defaults | Marginal rate | Cumulative rate |
        | All  | A     | 1    | 5        | 0         | 5       | 0        | 0.0000        | 0.0000          |
        | All  | A     | 2    | 3        | 0         | 3       | 1        | 0.3333        | 0.3333          |
        | All  | B     | 1    | 9        | 1         | 8.5     | 2        | 0.2353        | 0.2353          |
        | All  | B     | 2    | 3        | 0         | 3       | 0        | 0.0000        | 0.2353          |
        | ...  |
    """
    study = YearlyHistory.of(ids, dates, ratings, start, end)
    names = [iso_date(day) for day in study.edges] if pools == "each" else None
    notes = [treatment_note(Treatment(withdrawn)), *study.notes]
    return pools_table(ratings.scale.grades, study.pools(years, withdrawn), names, notes)


@worksheet_function(Category.DEFAULTS)
def default_bounds(
    ids: Ids,
    dates: Dates,
    ratings: Ratings,
    scale: ScaleArgument = None,
    start: FirstPool | None = None,
    end: End | None = None,
    years: Horizon | None = None,
    withdrawn: Withdrawals = "stay",
    confidence: Confidence = 0.95,
    cycle: Annotated[bool, YesOrNo()] = False,
) -> Table:
    """Confidence bounds for every rate of DEFAULT_STUDY, which allow for one obligor sitting in many
    pools.

    They are Clopper-Pearson bounds on the number of independent obligors that would give a rate as
    precise. A grade without defaults still has an upper bound above 0.

    Args:
        cycle: TRUE widens the bounds for the swings between good and bad years. Use it to judge
            the long-run rate rather than that of the years observed.

    Example:
        Data: history.csv

        =DEFAULT_BOUNDS(A1:A18, B1:B18, C1:C18, , , "2022-12-31")

        | Grade | Year | Cumulative rate | Lower | Upper | Effective obligors |
        | A     | 1    | 0.000           | 0.000 | 0.522 | 5.0                |
        | A     | 2    | 0.333           | 0.008 | 0.906 | 3.0                |
        | ...   |
    """
    study = YearlyHistory.of(ids, dates, ratings, start, end)
    pools = study.pools(years, withdrawn)
    horizons = range(1, pools.defaults.shape[2] + 1)
    bounds = cumulative_bounds(pools, confidence, cycle)
    rows = bounds_rows(ratings.scale.grades, pools, bounds, horizons)
    return Table(BOUNDS_HEADER, rows, [bounds_note(confidence, cycle), *study.notes])


@worksheet_function(Category.DEFAULTS)
def default_gini(
    ids: Ids,
    dates: Dates,
    ratings: Ratings,
    scale: ScaleArgument = None,
    start: FirstPool | None = None,
    end: End | None = None,
    years: Horizon | None = None,
    withdrawn: Withdrawals = "stay",
) -> Table:
    """The Gini coefficient at each horizon: how well the grade at a pool's start ranks the defaults
    of the next 1, 2, ... years.

    It is 2·AUROC − 1 over all pools that have completed the horizon. An obligor withdrawn before
    the horizon counts as a survivor, as half of one, or not at all, as `withdrawn` says.

    Example:
        Data: history.csv

        =DEFAULT_GINI(A1:A18, B1:B18, C1:C18, , , "2022-12-31")

        | Years | Pools | Obligors | Defaults | Gini  |
        | 1     | 2     | 14       | 2        | 0.417 |
        | 2     | 1     | 8        | 3        | 0.067 |
    """
    study = YearlyHistory.of(ids, dates, ratings, start, end)
    return gini_table(study.pools(years, withdrawn), study.notes)


@worksheet_function(Category.DEFAULTS)
def default_times(
    ids: Ids,
    dates: Dates,
    ratings: Ratings,
    scale: ScaleArgument = None,
    start: Annotated[Start, "Count only the defaults after this day."] | None = None,
    end: Annotated[End, "Count only the defaults up to this day."] | None = None,
    since: Annotated[str, Choice(*(since.value for since in Since))] = "first",
) -> Table:
    """The time to default by grade, among the obligors that defaulted: its mean, median and range in
    years.

    An obligor that is rated again after a default starts afresh. A short history cannot show long
    times, so the figures grow with the years observed.

    Args:
        since: "first" measures from the obligor's first rating; "each" from the first day in each
            grade that it held; "last" from the day on which it got its last grade.

    Example:
        Data: history.csv

        =DEFAULT_TIMES(A1:A18, B1:B18, C1:C18)

        | Grade | Defaults | Mean years | Median years | Shortest | Longest |
        | A     | 1        | 2.39       | 2.39         | 2.39     | 2.39    |
        | B     | 2        | 1.71       | 1.71         | 1.08     | 2.33    |
        | Total | 3        | 1.93       | 2.33         | 1.08     | 2.39    |
    """
    first, last = -FOREVER if start is None else start, FOREVER if end is None else end
    if last <= first:
        raise InputError(
            say("migration.end_before_start", end=iso_date(last), start=iso_date(first))
        )
    history = build_history(ids.codes, dates, ratings.codes, len(ratings.scale.grades))
    return times_table(ratings.scale.grades, years_to_default(history, Since(since), first, last))


@worksheet_function(Category.DEFAULTS)
def rating_actions(
    ids: Ids,
    dates: Dates,
    ratings: Ratings,
    scale: ScaleArgument = None,
    start: Annotated[Start, "The day before the first year. Default: the first year-end."]
    | None = None,
    end: End | None = None,
) -> Table:
    """Upgrades, downgrades, large moves, reversals, defaults and withdrawals in each year of a rating
    history.

    A year is named after the calendar year in which it ends. The rates are actions over the
    obligors rated at its start. A default is not a downgrade, and counts here even if the obligor
    was in no pool.

    Example:
        Data: history.csv

        =RATING_ACTIONS(A1:A18, B1:B18, C1:C18, , , "2022-12-31")

        | Year  | Rated at start | New ratings | Upgrades | Downgrades | Large moves | Reversals | Defaults | ... |
        | 2021  | 8              | 0           | 1        | 2          | 0           | 0         | 1        | ... |
        | 2022  | 6              | 0           | 0        | 1          | 0           | 1         | 2        | ... |
        | ...   |
    """
    study = YearlyHistory.of(ids, dates, ratings, start, end)
    return actions_table(study.years, count_actions(study.history, study.edges), study.notes)

"""Static pools and rating events as tables, for the worksheet functions and the default study."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.defaults.bounds import CumulativeBounds
from ratingdesk_engine.defaults.events import LARGE_MOVE, Actions
from ratingdesk_engine.defaults.pools import Pools, Treatment, accumulate, rate
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.auroc import auroc
from ratingdesk_udfs.errors import CellError, undefined
from ratingdesk_udfs.functions.validation.grade_years import TOTAL
from ratingdesk_udfs.reading.scales import Label
from ratingdesk_udfs.tables import Table

NOT_COMPLETED = "defaults_functions.not_completed"
NOBODY_AT_RISK = "defaults_functions.nobody_at_risk"
NO_DEFAULT = "defaults_functions.no_default"
ALL_POOLS = "All"


def or_reason(values: Floats, key: str) -> list[Any]:
    """The values as cells, with the #N/A of this message in place of each NaN."""
    reason = undefined(say(key)) if np.isnan(values).any() else None
    return [reason if np.isnan(value) else value for value in values.tolist()]


def treatment_note(treatment: Treatment) -> str:
    return say(f"defaults_functions.withdrawn.{treatment.name.lower()}")


def curve_rows(labels: Sequence[Label], rates: Floats, completed: int) -> list[list[Any]]:
    """A row for each label and a column for each year, of which `completed` have been observed."""
    unseen = [undefined(say(NOT_COMPLETED))] * (rates.shape[1] - completed)
    return [
        [label, *or_reason(row[:completed], NOBODY_AT_RISK), *unseen]
        for label, row in zip(labels, rates, strict=True)
    ]


def year_header(years: int) -> tuple[Any, ...]:
    return ("Grade", *range(1, years + 1))


def pools_table(
    grades: Sequence[Label], pools: Pools, names: Sequence[Any] | None, notes: Sequence[str]
) -> Table:
    """The life table of each named pool, or without `names` that of all pools together."""
    counts = np.stack([pools.entering, pools.withdrawn, pools.at_risk, pools.defaults], axis=-1)
    if names is None:
        counts, names = counts.sum(axis=0, keepdims=True), [ALL_POOLS]
    marginal = rate(counts[..., 3], counts[..., 2])
    rates = np.stack([marginal, accumulate(marginal)], axis=-1)
    rows = [
        [
            names[pool],
            grades[grade],
            age + 1,
            *counts[pool, grade, age].tolist(),
            *or_reason(rates[pool, grade, age], NOBODY_AT_RISK),
        ]
        for pool, grade, age in np.argwhere(counts[..., 0] > 0.0).tolist()
    ]
    header = ("Pool", "Grade", "Year", "Obligors", "Withdrawn", "At risk", "Defaults")
    return Table((*header, "Marginal rate", "Cumulative rate"), rows, notes)


def bounds_rows(
    labels: Sequence[Label], pools: Pools, bounds: CumulativeBounds, horizons: Sequence[int]
) -> list[list[Any]]:
    """The rows under BOUNDS_HEADER."""
    figures = np.stack([pools.cumulative, *vars(bounds).values()], axis=-1)
    rows = []
    for label, by_year in zip(labels, figures, strict=True):
        for year in horizons:
            reason = NOT_COMPLETED if year > pools.spells.periods else NOBODY_AT_RISK
            rows.append([label, year, *or_reason(by_year[year - 1], reason)])
    return rows


BOUNDS_HEADER = ("Grade", "Year", "Cumulative rate", "Lower", "Upper", "Effective obligors")


def bounds_note(confidence: float, cycle: bool) -> str:
    allowing = "with_cycle" if cycle else "without_cycle"
    return say(f"defaults_functions.bounds_{allowing}", percent=100 * confidence)


def gini(survivors: Floats, defaults: Floats) -> float | CellError:
    """2·AUROC − 1 of the grades, from counts by grade."""
    try:
        # Doubled, because a withdrawal may count as half a survivor.
        return (
            2 * auroc(np.arange(float(len(defaults))), 2 * defaults, 2 * (survivors + defaults)) - 1
        )
    except UndefinedError:
        return undefined(say("defaults_functions.no_gini"))


def gini_table(pools: Pools, notes: Sequence[str]) -> Table:
    rows: list[list[Any]] = []
    for year in range(1, pools.defaults.shape[2] + 1):
        survivors, defaults = pools.outcomes(year)
        complete = max(pools.spells.periods - year + 1, 0)
        figure = gini(survivors, defaults) if complete else undefined(say(NOT_COMPLETED))
        rows.append([year, complete, (survivors + defaults).sum(), defaults.sum(), figure])
    return Table(("Years", "Pools", "Obligors", "Defaults", "Gini"), rows, notes)


def times_table(grades: Sequence[Label], times: Sequence[Floats]) -> Table:
    rows = []
    for label, years in zip([*grades, TOTAL], [*times, np.concatenate(times)], strict=True):
        measures = (np.mean, np.median, np.min, np.max)
        figures = [of(years) if len(years) else undefined(say(NO_DEFAULT)) for of in measures]
        rows.append([label, len(years), *figures])
    header = ("Grade", "Defaults", "Mean years", "Median years", "Shortest", "Longest")
    return Table(header, rows)


def actions_table(years: Sequence[int], actions: Actions, notes: Sequence[str]) -> Table:
    counts = np.column_stack(list(vars(actions).values())).astype(np.float64)
    counts = np.vstack([counts, counts.sum(axis=0)])
    rated, _, upgrades, downgrades = counts.T[:4]
    nobody = "defaults_functions.nobody_rated"
    ratios = (
        or_reason(rate(upgrades, rated), nobody),
        or_reason(rate(downgrades, rated), nobody),
        or_reason(rate(downgrades, upgrades), "defaults_functions.no_upgrade"),
    )
    lines = zip([*years, TOTAL], counts.tolist(), *ratios, strict=True)
    header = (
        *("Year", "Rated at start", "New ratings", "Upgrades", "Downgrades", "Large moves"),
        *("Reversals", "Defaults", "Withdrawals", "Upgrade rate", "Downgrade rate"),
        "Downgrades per upgrade",
    )
    meaning = say("defaults_functions.actions_counted", grades=LARGE_MOVE)
    return Table(header, [[year, *row, *rest] for year, row, *rest in lines], [meaning, *notes])

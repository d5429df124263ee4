"""Ratings that are followed through time: events, snapshots, and years across the top."""

from dataclasses import dataclass, replace

import numpy as np

from ratingdesk_engine.arrays import Bools, Ints
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration import snapshots
from ratingdesk_engine.migration.cohort import cohort_members
from ratingdesk_engine.migration.history import FOREVER, History, build_history
from ratingdesk_engine.migration.periods import Periods, iso_date, months_later
from ratingdesk_udfs.portfolio.assembly import assemble, cohorts_at
from ratingdesk_udfs.portfolio.double_counts import check_shared_names
from ratingdesk_udfs.portfolio.grading import CERTAIN_PD
from ratingdesk_udfs.portfolio.hidden_defaults import check_filtered_defaults, check_unused_defaults
from ratingdesk_udfs.portfolio.listed_defaults import entered
from ratingdesk_udfs.portfolio.rating_rows import RatingRows
from ratingdesk_udfs.portfolio.record import UNKNOWN, Cohorts, Leaving, Portfolio, Timeline
from ratingdesk_udfs.portfolio.repeated_rows import settle_daily_repeats
from ratingdesk_udfs.portfolio.row_states import check_row_states
from ratingdesk_udfs.portfolio.rules import Layout
from ratingdesk_udfs.portfolio.schedule import Schedule, schedule_of
from ratingdesk_udfs.portfolio.suspicions import (
    check_dated_rows,
    check_emptied_years,
    check_timeline,
)
from ratingdesk_udfs.reading.labels import BLANK


@dataclass(frozen=True, eq=False)
class _Ratings:
    history: History
    rows: Ints
    """For each rating, a row of its obligor: its own row, where it has one."""
    is_row: Bools
    """The rating is that row's, and neither a listed default nor a departure."""
    leaving: Ints


def from_dated_rows(records: RatingRows) -> Portfolio:
    """The portfolio of records that have `date`, and `state` or `grade`."""
    default = records.graded.scale.default if records.graded else 1
    states = records["state"] if "state" in records else records["grade"]
    if "pd" in records and (certain := (records["pd"] >= CERTAIN_PD) & (states < default)).any():
        states[certain] = default
        records.notes.append(say("portfolio.pd_means_default"))
    records.open_account((states == default).astype(np.float64))
    if records.reshaped:
        records.leave_out(
            states == BLANK, say("portfolio.step.no_grade_that_year"), is_listed=False
        )
    records.need("id", "date", "grade", *(() if records.graded else ("pd", "score")))
    records.check_not_empty()
    is_rolled_up = settle_daily_repeats(records)
    check_dated_rows(records)
    check_unused_defaults(records)
    check_filtered_defaults(records)
    check_row_states(records, is_dated=True)
    check_shared_names(records)
    ratings = _ordered(records, states, default)
    schedule = schedule_of(records, ratings.history, ratings.is_row)
    is_affirmed = snapshots.affirmed_share(ratings.history) > 0.05
    ratings = _with_departures(records, ratings, schedule)
    history = ratings.history
    period, first, last = cohort_members(history, schedule.periods)
    has_defaulted = _after_default(history)
    is_out = has_defaulted & (records.rules.after_default == "out")
    fresh = ~is_out[first]
    stays = fresh & (history.states[last] != default + 1)
    if not stays.any():
        raise UndefinedError(say("portfolio.nobody_stays", source=records.source))
    held = np.bincount(period[stays], minlength=len(schedule.years)) > 0
    if schedule.snapshots is not None:
        started = np.bincount(period[fresh], minlength=len(held))
        check_emptied_years(records, schedule.periods.ends, np.where(held, 0, started))
    _account(records, ratings, schedule.periods, first, last, fresh, held[period])
    chosen = fresh & held[period]
    period, first, last = (np.cumsum(held) - 1)[period[chosen]], first[chosen], last[chosen]
    years = schedule.years[held]
    periods = Periods(schedule.periods.starts[held], schedule.periods.ends[held])
    segment = _segments(records, ratings)

    def standing(ratings_held: Ints, period: Ints, days: Ints) -> Cohorts:
        found = cohorts_at(records, ratings.rows[ratings_held], period, years, days)
        found = replace(found, segment=segment[ratings_held])
        if found.age is None and schedule.snapshots is None and is_affirmed:
            return replace(found, age=(days - history.days[ratings_held]).astype(np.float64))
        return found

    cohorts = _with_outcomes(
        records, standing(first, period, periods.starts[period]), ratings, last
    )
    is_seen = (periods.ends <= schedule.last_rated_day)[period]
    assert cohorts.end is not None
    cohorts = replace(
        cohorts,
        end=np.where(is_seen, cohorts.end, UNKNOWN) if records.graded and is_seen.any() else None,
    )
    closing, day = None, periods.ends[-1]
    if day <= schedule.last_rated_day:
        live = (history.days <= day) & (history.until > day) & (history.states < default)
        live = np.flatnonzero(live & ~is_out)
        closing = standing(live, np.full(len(live), len(years) - 1), np.full(len(live), day))
    days, is_exact = (schedule.last_day, schedule.last_rated_day), schedule.snapshots is None
    timeline = Timeline(history, ratings.leaving, periods, *days, exact_days=is_exact)
    rejoined = first[has_defaulted[first]]
    check_timeline(records, timeline, cohorts, rejoined, is_rolled_up=is_rolled_up)
    layout, keeps_leavers = _layout(records, schedule, ratings, is_rolled_up)
    method = "events" if is_exact else "snapshots"
    records.notes.append(say(f"portfolio.cohort_method.{method}"))
    records.notes.append(
        say("portfolio.years_run", start=iso_date(periods.starts[0]), end=iso_date(day))
    )
    kept = timeline if records.graded else None
    return assemble(
        records, layout, years, periods, cohorts, closing, kept, keeps_leavers=keeps_leavers
    )


def _layout(
    records: RatingRows, schedule: Schedule, ratings: _Ratings, is_rolled_up: bool
) -> tuple[Layout, bool]:
    """The layout, and whether it keeps leavers. A history that records its withdrawals does not."""
    if schedule.snapshots is None:
        return Layout.EVENTS, False
    if records.reshaped or is_rolled_up:
        return Layout.WIDE if records.reshaped else Layout.FACILITIES, True
    is_told = records.rules.layout is Layout.SNAPSHOTS
    return Layout.SNAPSHOTS, is_told or bool((ratings.leaving == Leaving.MISSING).any())


def _ordered(records: RatingRows, states: Ints, default: int) -> _Ratings:
    """The rows and the listed defaults as one history, with one record for an obligor and day."""
    rows = np.flatnonzero(records.kept)
    count, days, states = len(rows), records["date"][rows].astype(np.int64), states[rows]
    if records.listed:
        owners, dates = _listed_records(records, rows)
        rows, days = np.append(rows, owners), np.append(days, dates)
        states = np.append(states, np.full(len(owners), default))
    history = build_history(records.obligors[rows], days, states, default)
    for lost, reason in (
        (history.duplicates, say("portfolio.step.repeated_rating")),
        (history.overruled, say("portfolio.step.overruled")),
    ):
        is_lost = np.zeros(len(records), np.bool_)
        is_lost[rows[lost[lost < count]]] = True
        records.leave_out(is_lost, reason)
        records.enter(say("portfolio.step.listed_twice"), 0, -np.count_nonzero(lost >= count))
    rows = rows[history.records]
    leaving: Ints = np.zeros(len(rows), np.int64)
    if records.graded:
        leaving = records.graded.leaving["grade"][rows] * (history.states > default)
    return _Ratings(history, rows, history.records < count, leaving)


def _listed_records(records: RatingRows, rows: Ints) -> tuple[Ints, Ints]:
    """For each listed default and each series that rates its obligor, a row of that and the day."""
    import pandas as pd

    dates = np.unique(records["date"][rows[:: max(len(rows) // 1000, 1)]])
    ids, days = entered(records, needs_dates=len(dates) > 1)
    days = np.where(np.isnan(days), dates[0] + 1, days)
    rows = rows[np.isin(records["id"][rows], ids)]
    rows = rows[np.unique(records.obligors[rows], return_index=True)[1]]
    owners = pd.DataFrame({"id": records["id"][rows], "row": rows})
    pairs = owners.merge(pd.DataFrame({"id": ids, "day": days}))
    unrated = np.count_nonzero(~np.isin(ids, records["id"][rows]))
    records.enter(say("portfolio.step.listed_unrated"), 0, -unrated, is_loss=True)
    records.enter(say("portfolio.step.listed_in_each_series"), 0, len(pairs) + unrated - len(ids))
    return pairs["row"].to_numpy(), pairs["day"].to_numpy().astype(np.int64)


def _with_departures(records: RatingRows, ratings: _Ratings, schedule: Schedule) -> _Ratings:
    """End each rating that the next snapshot lacks, that has an exit date, or that has lapsed."""
    history, rows, ends = ratings.history, ratings.rows, {}
    if schedule.snapshots is not None:
        ends[Leaving.MISSING] = snapshots.next_snapshots(history, schedule.snapshots)
    if "exit_date" in records:  # the rating holds through that day
        ends[Leaving.ENDED] = np.nan_to_num(records["exit_date"][rows] + 1, nan=FOREVER).astype(
            np.int64
        )
    if months := records.rules.lapse_months:
        rated = (
            np.fmin(records["rating_date"][rows], history.days)
            if "rating_date" in records
            else history.days
        )
        ends[Leaving.LAPSED] = months_later(rated.astype(np.int64), months) + 1
    if not ends:
        return replace(ratings, leaving=ratings.leaving.astype(np.int64, copy=False))
    expiry = np.minimum.reduce(list(ends.values()))
    expiry[expiry > schedule.last_rated_day] = FOREVER
    history, source, added = snapshots.with_withdrawals(history, expiry)
    leaving, ended = ratings.leaving[source].astype(np.int64), source[added]
    leaving[added] = np.select([days[ended] == expiry[ended] for days in ends.values()], list(ends))
    return _Ratings(history, rows[source], ratings.is_row[source] & ~added, leaving)


def _after_default(history: History) -> Bools:
    """Which ratings follow a default of their obligor."""
    places = np.arange(len(history.days))
    latest = np.maximum.accumulate(np.where(history.states == history.grades, places, -1))
    return (latest >= 0) & (latest < places) & (history.obligors[latest] == history.obligors)


def _segments(records: RatingRows, ratings: _Ratings) -> Ints:
    """Each rating's segment. A record that gives none takes that of its obligor's nearest."""
    if "segment" not in records:
        return records.series[0][ratings.rows]
    import pandas as pd

    codes = records["segment"][ratings.rows]
    is_given = ratings.is_row & (codes != BLANK)
    if (is_given | ~ratings.is_row).all():
        return codes
    owners = ratings.history.obligors
    filled = pd.Series(codes).where(is_given).groupby(owners).ffill().groupby(owners).bfill()
    return filled.fillna(BLANK).to_numpy(np.int64)


def _with_outcomes(records: RatingRows, cohorts: Cohorts, ratings: _Ratings, last: Ints) -> Cohorts:
    ends = ratings.history.states[last]
    failed = (ends == ratings.history.grades).astype(np.float64)
    cohorts = replace(cohorts, defaults=failed, end=ends, leaving=ratings.leaving[last])
    if "technical_default" in records:
        flags = np.nan_to_num(records["technical_default"][ratings.rows[last]])
        return replace(cohorts, technical=flags)
    return cohorts


def _account(
    records: RatingRows,
    ratings: _Ratings,
    periods: Periods,
    first: Ints,
    last: Ints,
    fresh: Bools,
    held: Bools,
) -> None:
    """Enter why each record starts no year, and why each default ends none."""
    history, end = ratings.history, periods.ends[-1]
    is_default = history.states == history.grades
    late = history.days > end
    reason = say("portfolio.step.after_last_year", date=iso_date(end))
    records.leave_out(records["date"] > end, reason)
    records.enter(
        say("portfolio.step.listed_after_last_year"),
        0,
        -np.count_nonzero(late & is_default & ~ratings.is_row),
    )
    own = ratings.is_row & ~late
    starts = np.zeros(len(own), np.bool_)
    starts[first] = True
    exits = np.count_nonzero(own & (history.states >= history.grades))
    records.enter(say("portfolio.step.exit_record"), -exits, 0)
    records.enter(say("portfolio.step.ended_by_own_date"), own.sum() - records.kept.sum(), 0)
    unused = np.count_nonzero(own & ~starts) - exits
    records.enter(say("portfolio.step.not_in_force"), -unused, 0)
    records.enter(say("portfolio.step.further_years"), len(first) - starts.sum(), 0)

    counted = np.zeros(len(own), np.bool_)
    counted[last] = True
    others = np.flatnonzero(is_default & ~counted & ~late)
    has_past = history.until[others - 1] != FOREVER
    goes_on = has_past & is_default[others - 1]
    early = ~goes_on & (history.days[others] <= periods.starts[0])
    again = ~goes_on & ~early & has_past & _after_default(history)[others - 1]
    records.enter(say("portfolio.step.repeated_default"), 0, -goes_on.sum())
    records.enter(say("portfolio.step.early_default"), 0, -early.sum())
    records.enter(say("portfolio.step.further_default"), 0, -again.sum())
    entrants = np.count_nonzero(~(goes_on | early | again))
    records.enter(say("portfolio.step.entrant_default"), 0, -entrants)
    for dropped, why in (
        (~fresh, say("portfolio.step.defaulted_before")),
        (fresh & ~held, say("portfolio.step.emptied_year")),
    ):
        records.enter(why, -dropped.sum(), -is_default[last[dropped]].sum())

"""Rows that carry their own outcome: counts, obligor rows, facilities, and pairs of grades."""

from dataclasses import replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools, Ints
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.history import build_history
from ratingdesk_engine.migration.matrix import MAX_GRADES
from ratingdesk_engine.migration.periods import (
    Periods,
    calendar_years,
    days_in_years,
    iso_date,
    months_later,
)
from ratingdesk_udfs.portfolio.assembly import assemble, cohorts_at
from ratingdesk_udfs.portfolio.combinations import repeats
from ratingdesk_udfs.portfolio.double_counts import (
    check_repeated_counts,
    check_shared_names,
    check_stacked_models,
    check_total_segment,
)
from ratingdesk_udfs.portfolio.grading import CERTAIN_PD
from ratingdesk_udfs.portfolio.heading_remarks import check_grade_remark
from ratingdesk_udfs.portfolio.hidden_defaults import check_certain_defaults, check_unused_defaults
from ratingdesk_udfs.portfolio.listed_defaults import flag_listed_defaults
from ratingdesk_udfs.portfolio.rating_rows import RatingRows
from ratingdesk_udfs.portfolio.record import (
    ALL_SEGMENTS,
    UNKNOWN,
    Cohorts,
    Leaving,
    Portfolio,
    Timeline,
)
from ratingdesk_udfs.portfolio.repeated_rows import settle_yearly_repeats
from ratingdesk_udfs.portfolio.row_states import check_row_states
from ratingdesk_udfs.portfolio.rules import Layout
from ratingdesk_udfs.portfolio.suspicions import check_counts, check_flagged_rows
from ratingdesk_udfs.portfolio.year_ends import CALENDAR, yearly_snapshots
from ratingdesk_udfs.reading.values import name_key
from ratingdesk_udfs.remedies import set_to, setting

IN_DEFAULT = "portfolio.step.in_default"
"""The key of the reason for leaving out a row whose grade is default."""
_YEAR_SLOTS = 4096
_MOST_SNAPSHOTS_A_YEAR = 53


def from_flagged_rows(records: RatingRows) -> Portfolio:
    rules, is_counts = records.rules, "obligors" in records or "non_defaults" in records
    _open_account(records)
    if is_counts and len(segments := records.names.get("segment", ())) > 1:
        totals = [name_key(name) == name_key(ALL_SEGMENTS) for name in segments]
        records.leave_out(np.append(totals, False)[records["segment"]], say("portfolio.step.total"))
    periods = _one_snapshot_a_year(records) if "id" in records and "date" in records else None
    if records.listed:
        flag_listed_defaults(records, *_windows(records))
    is_rolled_up = "id" in records and settle_yearly_repeats(records)
    _check(records, is_counts=is_counts)
    usable = records.kept.copy()
    if rules.review_year is not None and "year" in records:
        records.leave_out(
            records["year"] > rules.review_year, say("portfolio.step.after_review_year")
        )
    _leave_out_untestable(records)
    rows = np.flatnonzero(records.kept)
    if is_counts:
        rows = rows[records["obligors"][rows] > 0]
        extra = records["obligors"][rows].sum() - records.kept.sum()
        records.enter(say("portfolio.step.further_obligors"), extra, 0)
    if not rows.size:
        raise records.table.refusal("portfolio.no_obligors")
    years, period = np.empty(0, np.int64), np.zeros(len(rows), np.int64)
    if "year" in records:
        years, period = np.unique(records["year"][rows].astype(np.int64), return_inverse=True)
    if periods:
        held = np.isin(_middle_years(periods), years)
        periods = Periods(periods.starts[held], periods.ends[held])
    cohorts = cohorts_at(records, rows, period, years, _windows(records)[0][rows])
    cohorts = replace(cohorts, defaults=records.defaults[rows])
    if "technical_default" in records:
        cohorts = replace(cohorts, technical=np.nan_to_num(records["technical_default"][rows]))
    closing = timeline = None
    if "to_grade" in records:
        cohorts = _with_ends(records, cohorts, "to_grade", rows, np.ones(len(rows), np.bool_))
        closing = _at_the_end(records, cohorts)
    elif "id" in records and "year" in records and "grade" in records:
        cohorts = _followed(records, cohorts, rows, usable)
    if cohorts.end is not None and cohorts.obligor is not None and years.size and years[0] > 1900:
        timeline = _timeline(records, cohorts, periods or _nominal_periods(records, years))
    layout = Layout.COUNTS if is_counts else Layout.FACILITIES if is_rolled_up else Layout.OBLIGORS
    layout = Layout.PAIRS if "to_grade" in records else layout
    return assemble(records, layout, years, periods, cohorts, closing, timeline)


def _check(records: RatingRows, *, is_counts: bool) -> None:
    check_grade_remark(records)
    if is_counts:
        check_counts(records)
        check_repeated_counts(records)
        check_total_segment(records)
        return
    check_flagged_rows(records)
    check_unused_defaults(records)
    check_row_states(records, is_dated=False)
    if "id" in records:
        check_shared_names(records)
    else:
        check_stacked_models(records)


def _open_account(records: RatingRows) -> None:
    """Settle each row's obligors and defaults."""
    flags = records.values.get("defaults", np.zeros(len(records)))
    if "non_defaults" in records:
        total = records["non_defaults"] + flags
        clash = records.values.get("obligors", total) != total
        if (clash := clash & ~np.isnan(total + records.values.get("obligors", 0))).any():
            raise records.table.refusal(
                "portfolio.counts_clash", row=records.numbers(clash.argmax())
            )
        records.values.setdefault("obligors", total)
    elif "obligors" in records and "defaults" in records and _are_frequencies(records):
        flags = records.values["defaults"] = flags * records["obligors"]
        records.notes.append(say("portfolio.frequencies"))
    elif "obligors" not in records and np.isnan(flags).any() and np.fmin.reduce(flags) == 1:
        if not (records.listed or records.rules.default_values):
            raise records.table.refusal(
                "portfolio.blank_flags",
                heading=records.headings.get("defaults", "default"),
                setting=setting("default_values"),
            )
        flags = records.values["defaults"] = np.nan_to_num(flags)
    if records.graded and "to_grade" in records:
        failed = records["to_grade"] == records.graded.scale.default
        flags = np.where(failed, records.values.get("obligors", 1.0), flags)
    records.open_account(np.nan_to_num(flags))


def _are_frequencies(records: RatingRows) -> bool:
    """Whether a flag and a count make a table of frequencies, with two rows for most groups."""
    flags = records["defaults"]
    if records.are_frequencies or not np.isin(flags, (0, 1)).all() or np.ptp(flags) == 0:
        return records.are_frequencies
    roles = ("year", "date", "grade", "segment", "score", "pd", "agency", "rating_type")
    keys = [records[role] for role in roles if role in records]
    keys += [
        e.codes
        for _, e in records.unused_profiles(np.arange(len(flags)))
        if e.numbers is None or e.like_years
    ]
    return not repeats(*keys, flags) and repeats(*keys) >= 0.8 * flags.sum()


def _middle_years(periods: Periods) -> Ints:
    return calendar_years((periods.starts + periods.ends) // 2 + 7)


def _one_snapshot_a_year(records: RatingRows) -> Periods | None:
    """Of monthly or quarterly rows, whose years ahead overlap, keep those a year apart."""
    rows = records.judged_rows()
    rows = rows[~(records.blank("id") | records.blank("date"))[rows]]
    obligors, years, dates = (
        each[rows] for each in (records.obligors, records["year"], records["date"])
    )
    if repeats(obligors, years) - repeats(obligors, years, dates) < max(0.2 * len(rows), 1):
        return None
    records.need("date")
    days = np.unique(records["date"][records.kept]).astype(np.int64)
    if np.bincount(calendar_years(days)).max() > _MOST_SNAPSHOTS_A_YEAR:
        raise records.table.refusal(
            "portfolio.flags_on_own_days", remedy=set_to("default_flag", "status")
        )
    starts = yearly_snapshots(days, records.rules.year_end, from_first=True)[1]
    if not starts.size:
        raise records.table.refusal("portfolio.no_year_end_snapshot", setting=setting("year_end"))
    periods = Periods(starts, months_later(starts, 12))
    unused = ~np.isin(records["date"], starts)
    records.leave_out(unused, say("portfolio.step.between_snapshots"), is_listed=False)
    at = np.searchsorted(starts, np.nan_to_num(records["date"])).clip(max=len(starts) - 1)
    records.values["year"] = np.where(unused, np.nan, _middle_years(periods)[at])
    records.notes.append(say("portfolio.yearly_snapshots", start=iso_date(starts[0])))
    return periods


def _nominal_periods(records: RatingRows, years: Ints) -> Periods:
    year_end = records.rules.year_end or CALENDAR
    return Periods(days_in_years(years - 1, *year_end), days_in_years(years, *year_end))


def _windows(records: RatingRows) -> tuple[Any, Any]:
    """For each row the days between which its defaults fall; without a time, all days."""
    if "date" in records:
        days = np.nan_to_num(records["date"]).astype(np.int64)
        return days, months_later(days, 12) if records.listed else days
    if "year" not in records:
        return np.full(len(records), np.nan), np.full(len(records), np.nan)
    periods = _nominal_periods(records, np.nan_to_num(records["year"]).astype(np.int64))
    return periods.starts, periods.ends


def _leave_out_untestable(records: RatingRows) -> None:
    if graded := records.graded:
        in_default = records["grade"] == graded.scale.default
        records.leave_out(in_default & _seen_to_default(records), say(IN_DEFAULT))
    if records.reshaped and "id" in records and graded:
        absent = records.blank("grade") & (records.defaults == 0)
        records.leave_out(absent, say("portfolio.step.no_grade_that_year"), is_listed=False)
    records.need("year", "grade", "defaults", "obligors", "non_defaults", "score")
    if records.master is None:
        records.need("pd")
    if graded:
        records.leave_out(in_default, say(IN_DEFAULT), is_loss=True)
        unrated = records["grade"] == graded.scale.withdrawn
        records.leave_out(unrated, say("portfolio.step.not_rated"), is_loss=True)
    if "pd" in records:
        certain = records.kept & (records["pd"] >= CERTAIN_PD)
        records.leave_out(certain, say("portfolio.step.pd_of_one"))
        check_certain_defaults(records, certain)
    if records.rules.lapse_months and "rating_date" in records:
        rated = np.nan_to_num(records["rating_date"], nan=1e6).astype(np.int64)
        lapsed = months_later(rated, records.rules.lapse_months) < _windows(records)[0]
        records.leave_out(lapsed, say("portfolio.step.lapsed"))
    records.check_not_empty()


def _seen_to_default(records: RatingRows) -> Any:
    """The rows whose `D` is surely default, and not the fourth of the grades A, B, C and D."""
    assert records.graded is not None
    if records.graded.is_certain or "id" not in records:
        return records.graded.is_certain
    failed = (records.defaults > 0) & (records["grade"] < records.graded.scale.default)
    return np.isin(records["id"], records["id"][failed])


def _followed(records: RatingRows, cohorts: Cohorts, rows: Ints, usable: Bools) -> Cohorts:
    """The cohorts with their ends: in default, or else in the obligor's row of the next year."""
    import pandas as pd

    placed = ~(records.blank("id") | records.blank("year"))
    rated = np.flatnonzero(usable & placed & ~records.blank("grade"))
    keys = records.obligors * _YEAR_SLOTS + np.nan_to_num(records["year"]).astype(np.int64)
    following = np.append(rated, UNKNOWN)[
        pd.Index(keys[rated]).get_indexer(pd.Index(keys[rows] + 1))
    ]
    known = placed[rows] & np.isin(records["year"][rows] + 1, np.unique(records["year"][rated]))
    if (following[known] == UNKNOWN).all():
        return cohorts
    return _with_ends(records, cohorts, "grade", following, known)


def _with_ends(
    records: RatingRows, cohorts: Cohorts, role: str, rows: Ints, known: Bools
) -> Cohorts:
    """The cohorts with the states in these rows of a column as their ends. No row means gone."""
    graded = records.graded
    assert graded is not None
    ends = np.where(rows == UNKNOWN, UNKNOWN, graded.codes[role][rows])
    leaving = np.where(ends == UNKNOWN, Leaving.MISSING, graded.leaving[role][rows])
    ends[ends == UNKNOWN] = graded.scale.withdrawn
    unflagged = np.count_nonzero(known & (ends == graded.scale.default) & (cohorts.defaults == 0))
    if unflagged > 0.1 * cohorts.defaults.sum():
        remedy = set_to("default_flag", "status")
        records.ask("portfolio.unflagged_defaults", rows=unflagged, remedy=remedy)
    ends[cohorts.defaults == cohorts.obligors] = graded.scale.default
    leaving = np.where(known & (ends == graded.scale.withdrawn), leaving, Leaving.STAYED)
    return replace(cohorts, end=np.where(known, ends, UNKNOWN), leaving=leaving.astype(np.int64))


def _at_the_end(records: RatingRows, cohorts: Cohorts) -> Cohorts:
    assert records.graded is not None and cohorts.end is not None
    last = cohorts[
        (cohorts.period == cohorts.period.max()) & (cohorts.end < records.graded.scale.default)
    ]
    nobody = np.zeros(len(last))
    return Cohorts(
        last.period,
        last.segment,
        last.series,
        last.obligors,
        nobody,
        last.end,
        obligor=last.obligor,
        parent=last.parent,
    )


def _timeline(records: RatingRows, cohorts: Cohorts, periods: Periods) -> Timeline | None:
    """The rows as a history, with each default in the middle of its year."""
    assert records.graded is not None and cohorts.obligor is not None
    scale, rows = records.graded.scale, cohorts[cohorts.obligor != UNKNOWN]
    if not len(rows) or scale.default > MAX_GRADES:
        return None
    assert rows.obligor is not None and rows.grade is not None
    assert rows.end is not None and rows.leaving is not None
    starts, ends = periods.starts[rows.period], periods.ends[rows.period]
    failed = np.flatnonzero(rows.defaults > 0)
    ended = np.flatnonzero((rows.end != UNKNOWN) & (rows.defaults == 0))
    # The starts come last, since of two records on one day the later wins.
    source = np.concatenate([failed, ended, np.arange(len(rows))])
    days = np.concatenate([(starts + ends)[failed] // 2, ends[ended], starts])
    states = np.concatenate([np.full(len(failed), scale.default), rows.end[ended], rows.grade])
    history = build_history(rows.obligor[source], days, states, scale.default)
    source = source[history.records]
    leaving = np.where(history.states == scale.withdrawn, rows.leaving[source], Leaving.STAYED)
    last_rated = int(max(starts.max(), ends[ended].max(initial=starts.max())))
    return Timeline(history, leaving, periods, int(periods.ends[-1]), last_rated, exact_days=False)

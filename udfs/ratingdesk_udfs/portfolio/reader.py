"""The way in: a table of rating data in any layout, with what stands beside it, to a `Portfolio`."""

from dataclasses import replace

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.periods import calendar_years, days_in_years
from ratingdesk_udfs.portfolio.columns import read_rating_rows
from ratingdesk_udfs.portfolio.combinations import repeats
from ratingdesk_udfs.portfolio.dated import from_dated_rows
from ratingdesk_udfs.portfolio.flag_meaning import flags_are_status
from ratingdesk_udfs.portfolio.flagged import from_flagged_rows
from ratingdesk_udfs.portfolio.heading_remarks import check_remarks
from ratingdesk_udfs.portfolio.listed_defaults import listed_defaults
from ratingdesk_udfs.portfolio.rating_rows import RatingRows
from ratingdesk_udfs.portfolio.record import Portfolio
from ratingdesk_udfs.portfolio.rules import Layout, Rules
from ratingdesk_udfs.portfolio.side_tables import read_master_scale
from ratingdesk_udfs.portfolio.year_ends import CALENDAR
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.remedies import set_to


def read_portfolio(
    data: InputTable,
    rules: Rules,
    *,
    defaults: InputTable | None = None,
    master_scale: InputTable | None = None,
    as_history: bool = False,
) -> Portfolio:
    """The portfolio in `data`. With `as_history`, only its identifiers, dates and grades count."""
    master = read_master_scale(master_scale) if master_scale else None
    records = read_rating_rows(data, rules, master, has_list=bool(defaults), as_history=as_history)
    records.listed = listed_defaults(records, defaults)
    check_remarks(records)
    if not ("id" in records and "year" in records):
        return from_flagged_rows(records)
    if "rating_date" in records and "date" not in records and "defaults" not in records:
        _date_by_ratings(records)
    if "to_grade" in records and not _take_new_grades(records):
        return from_flagged_rows(records)
    if "defaults" in records and records.listed and _flags_any_default(records):
        del records.values["defaults"]
        records.remarks[records.headings.pop("defaults")] = say("portfolio.column.dates_say_more")
    if "defaults" in records:
        if not flags_are_status(records):
            return from_flagged_rows(records)
        _take_flags_as_status(records)
    elif "date" not in records and _years_start_with_their_grades(records):
        records.notes.append(say("portfolio.grade_at_start"))
        return from_flagged_rows(records)
    if "date" not in records:
        _date_the_years(records, records["year"])
    if records.graded is None and "state" not in records:
        records.values["state"] = np.zeros(len(records), np.int64)
    del records.values["year"]
    return from_dated_rows(records)


def _date_by_ratings(records: RatingRows) -> None:
    """Give the rows dates, where the days of their ratings show what their years mean.

    Beside the days of the ratings, a year may only repeat theirs, or be the year that they open.
    """
    rated, years = records["rating_date"], records["year"]
    known = ~np.isnan(rated + years)
    lags = years[known] - calendar_years(rated[known].astype(np.int64))
    if not lags.any() and repeats(records.obligors, years):
        records.values["date"] = records.values.pop("rating_date")
        records.headings["date"] = records.headings.pop("rating_date")
    elif lags.size and lags.min() > 0 and not records.listed:
        _date_the_years(records, years - 1)


def _take_new_grades(records: RatingRows) -> bool:
    """Make the new grades the rows' grades if the table is a log. Returns whether it is.

    A log of rating actions gives the old grade too. It is a history of the new ones.
    """
    if "date" not in records or records.rules.layout is Layout.PAIRS or records.graded is None:
        return False
    has_one_date_a_year = repeats(records["date"]) >= repeats(records["year"])
    if has_one_date_a_year and records.rules.layout is not Layout.EVENTS:
        return False
    graded = records.graded
    codes, leaving = {"grade": graded.codes["to_grade"]}, {"grade": graded.leaving["to_grade"]}
    records.graded = replace(graded, codes=codes, leaving=leaving)
    records.remarks[records.headings["grade"]] = say("portfolio.column.earlier_record")
    records.headings["grade"] = records.headings.pop("to_grade")
    return True


def _flags_any_default(records: RatingRows) -> bool:
    """Whether the flag marks the obligors that default at some time, in most of their rows."""
    assert records.listed is not None
    rows = np.isin(records["id"], records.listed.ids)
    flagged = rows & (records["defaults"] == 1)
    years = flagged.sum() - repeats(records.obligors[flagged], records["year"][flagged])
    obligors = flagged.sum() - repeats(records.obligors[flagged])
    is_covered = flagged.sum() == (records["defaults"] == 1).sum()
    return bool(is_covered and not records.rules.default_flag and years > 1.5 * obligors)


def _take_flags_as_status(records: RatingRows) -> None:
    flagged = records.values.pop("defaults") == 1
    records.notes.append(say("portfolio.flag_is_status"))
    if (graded := records.graded) is None:
        records.values["state"] = flagged.astype(np.int64)
        return
    grades = graded.codes["grade"]
    only_flagged = np.setdiff1d(grades[flagged], grades[~flagged])
    graded = graded.recoded(np.setdiff1d(np.arange(graded.scale.default), only_flagged).tolist())
    graded.codes["grade"][flagged] = graded.scale.default
    records.graded = graded


def _years_start_with_their_grades(records: RatingRows) -> bool:
    """Whether each row's grade is that of its year's start.

    With only years, the defaults tell which day a row is of: a defaulter's last row is in the year
    of its default if rows open their years, and in the year before if they close them.
    """
    if (
        not records.listed
        or records.reshaped
        or records.rules.layout in (Layout.EVENTS, Layout.SNAPSHOTS)
    ):
        return False
    if records.rules.layout is Layout.OBLIGORS:
        return True
    live = ~records.blank("id") & ~records.blank("year")
    if records.graded:
        live &= records["grade"] < records.graded.scale.default
    last_years = np.full(len(records.names["id"]) + 1, np.nan)
    np.fmax.at(last_years, records["id"][live], records["year"][live])
    days = records.listed.days
    gaps = calendar_years(np.nan_to_num(days).astype(np.int64)) - last_years[records.listed.ids]
    gaps = gaps[~np.isnan(gaps + days)]
    opening, closing = np.count_nonzero(gaps == 0), np.count_nonzero(gaps == 1)
    is_start = bool(opening > closing or np.isnan(days).all())
    if gaps.size and max(opening, closing) < 0.6 * gaps.size:
        case, other = ("start", "snapshots") if is_start else ("end", "obligors")
        records.ask(f"portfolio.unclear_grade_timing.{case}", remedy=set_to("layout", other))
    return is_start


def _date_the_years(records: RatingRows, years: Floats) -> None:
    ends = days_in_years(
        np.nan_to_num(years).astype(np.int64), *(records.rules.year_end or CALENDAR)
    )
    records.values["date"] = np.where(np.isnan(years), np.nan, ends)

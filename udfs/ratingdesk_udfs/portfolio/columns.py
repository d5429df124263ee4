"""Reading a table's cells into `RatingRows`: every column by its role, and every fault at once."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say, sentences
from ratingdesk_engine.migration.periods import days_in_years
from ratingdesk_udfs.arguments import PROBABILITY
from ratingdesk_udfs.errors import unless_refused
from ratingdesk_udfs.kinds.columns import (
    COUNT,
    ColumnKind,
    DefaultsColumn,
    GroupColumn,
    IdColumn,
    Neighbours,
    NumberColumn,
    ScoreColumn,
)
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.portfolio.column_profile import ColumnProfile
from ratingdesk_udfs.portfolio.filtering import account_for_outside, rows_passing
from ratingdesk_udfs.portfolio.grading import CERTAIN_PD, Graded, read_grades, trend
from ratingdesk_udfs.portfolio.rating_rows import RatingRows
from ratingdesk_udfs.portfolio.reshaping import reshape
from ratingdesk_udfs.portfolio.roles import (
    PARTS_OF_YEAR,
    RANKINGS,
    column_for,
    find_headings,
    in_percent,
    lacking,
    part_number,
    recognised,
)
from ratingdesk_udfs.portfolio.rules import Layout, Rules
from ratingdesk_udfs.portfolio.side_tables import MasterScale, is_about_default, read_optional_dates
from ratingdesk_udfs.reading.dates import read_dates, read_years
from ratingdesk_udfs.reading.flags import read_default_flags, split_values, value_key
from ratingdesk_udfs.reading.labels import Labels
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.scales import refuse_twin_numbers
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.remedies import setting

_COUNTS = NumberColumn(COUNT, dash_is_zero=True)
_KINDS: dict[str, ColumnKind] = {
    **dict.fromkeys(("id", "parent", "facility"), IdColumn()),
    **dict.fromkeys(("segment", "agency", "rating_type"), GroupColumn()),
    **dict.fromkeys(("obligors", "non_defaults"), _COUNTS),
    **dict.fromkeys(("override", "technical_default"), DefaultsColumn()),
    "score": NumberColumn(gap_words=True),
    "exposure": NumberColumn(Number(), gap_words=True),
    "challenger": ScoreColumn(),
}
_GRADED = ("grade", "to_grade", "model_grade")
_EXTRAS = {"exposure", "challenger", "override", "technical_default", "rating_date", "model_grade"}
"""No test needs these, so cells that cannot be read cost only the column."""
_NOT_IN_COUNTS = ("id", "parent", "facility", "rating_date", "default_date", "exit_date")
_NOT_IN_HISTORY = ("defaults", "obligors", "non_defaults", "to_grade")


def read_rating_rows(
    table: InputTable, rules: Rules, master: MasterScale | None, *, has_list: bool, as_history: bool
) -> RatingRows:
    whole = table
    if rules.row_filter:
        passing, in_scope = rows_passing(table, rules.row_filter)
        table = table.take(passing)
    headings = find_headings(whole)
    reshaped = reshape(table, headings, rules.scale)
    guessed = {} if reshaped else recognised(table, headings)
    headings |= guessed
    is_counted = bool(headings.keys() & {"obligors", "non_defaults"})
    for role in _NOT_IN_HISTORY if as_history else _NOT_IN_COUNTS if is_counted else ():
        headings.pop(role, None)
    records = RatingRows(table, rules, headings, reshaped, master=master)
    records.remarks |= dict.fromkeys(guessed.values(), say("portfolio.column.recognised"))
    records.rows_in_file = len(whole) + sum(len(each.rows) for each in whole.left_out)
    for each in whole.left_out:
        records.enter(each.reason, -len(each.rows), 0)
    outside_key = (
        "portfolio.step.filtered_counts" if is_counted or reshaped else "portfolio.step.filtered"
    )
    records.enter(say(outside_key), len(table) - len(whole), 0)
    records.enter(say("portfolio.step.across_the_top"), len(records) - len(table), 0)
    roles = set(reshaped.columns if reshaped else headings)
    faults = []
    if missing := _missing(roles, rules.layout, has_list=has_list, as_history=as_history):
        faults.append(lacking(table, headings, missing))
        if is_counted and "defaults" not in roles and any(map(is_about_default, table.cells)):
            faults.append(InputError(say("portfolio.rate_is_no_count")))
    _read_columns(records, roles, faults)
    if faults:
        raise InputError(sentences(*dict.fromkeys(fault.message for fault in faults)))
    if records.graded:
        _settle_default_grades(records, records.graded)
        _settle_direction(records, records.graded)
        if any(isinstance(grade, float) for grade in records.graded.scale.grades) and not reshaped:
            refuse_twin_numbers(table.identifiers(headings["grade"]))
    if rules.row_filter:
        heading = headings.get("defaults")
        flags = None if heading is None else ColumnProfile(table.column(heading))
        outside = whole.take(~passing)
        account_for_outside(records, outside, in_scope[~passing], _flag_values(rules, flags))
    return records


def _missing(
    roles: set[str], layout: Layout | None, *, has_list: bool, as_history: bool
) -> list[str]:
    follows = {"id": "id" in roles, "date": bool(roles & {"date", "year"})}
    unfollowed = [role for role, is_there in follows.items() if not is_there]
    if as_history:
        return unfollowed + ([] if "grade" in roles else ["grade"])
    missing: list[str] = [] if roles & RANKINGS else [say("portfolio.needs.ranking")]
    has_dates = has_list or "default_date" in roles
    if layout in (Layout.EVENTS, Layout.SNAPSHOTS):
        return missing + unfollowed
    if layout is Layout.PAIRS and "to_grade" not in roles:
        missing.append("to_grade")
    if layout is Layout.COUNTS and not roles & {"obligors", "non_defaults"}:
        missing.append("obligors")
    if (layout is Layout.FACILITIES or has_list) and "id" not in roles:
        return [*missing, "id"]
    if not (roles & {"defaults", "to_grade"} or has_dates or (not unfollowed and "grade" in roles)):
        missing.append(say("portfolio.needs.outcome"))
    return missing


def _read_columns(records: RatingRows, roles: set[str], faults: list[InputError]) -> None:
    table, headings, reshaped = records.table, records.headings, records.reshaped

    def column(role: str) -> Column:
        if reshaped:
            return reshaped.columns[role]
        # A table keeps the cells that it has given out, and a copy lets go of them.
        return column_for(table if role == "pd" else table.take(slice(None)), role, headings[role])

    def attempt(role: str, read: Callable[[], Any]) -> Any:
        try:
            return read()
        except InputError as fault:
            if role not in _EXTRAS or records.is_settled(role) or role not in headings:
                faults.append(fault)
            else:
                records.remarks[headings.pop(role)] = say(
                    "portfolio.column.unreadable", role=role, fault=fault.message
                )
            return None

    counts = {role: (_COUNTS, column(role)) for role in roles & {"obligors"}}
    flags = ColumnProfile(column("defaults")) if "defaults" in roles else None
    has_words = flags is not None and flags.numbers is None and flags.like_flags
    kinds = _KINDS | ({"defaults": DefaultsColumn()} if counts and not has_words else {})
    kinds |= {"defaults": _COUNTS} if "non_defaults" in roles else {}
    advice = say("portfolio.if_all_percent", remedy=in_percent(table))
    kinds["pd"] = NumberColumn(replace(PROBABILITY, advice=advice), gap_words=True)
    flag_values = _flag_values(records.rules, flags)
    if (
        flags
        and "defaults" not in kinds
        and not flag_values
        and flags.like_counts
        and flags.values[3:]
    ):
        faults.append(lacking(table, headings, ["obligors"]))
    records.are_frequencies = bool(counts) and (has_words or bool(flag_values))

    def read(role: str) -> Any:
        cells = column(role)
        if role == "defaults" and (flag_values or role not in kinds):
            other_values = say("portfolio.or_default_values", setting=setting("default_values"))
            return read_default_flags(cells, other_values, flag_values)
        if role in kinds:
            return kinds[role].read(cells, Neighbours(dict(counts)))[0]
        return read_optional_dates(cells)

    for role in sorted(roles - {*_GRADED, *PARTS_OF_YEAR, "year", "date"}):
        found = attempt(role, lambda role=role: read(role))  # type: ignore[misc]
        if isinstance(found, Labels):
            records.values[role], records.names[role] = found.codes, found.names
        elif found is not None:
            records.values[role] = getattr(found, "values", found)
    if times := {role: column(role) for role in roles & {"year", "date"}}:
        attempt("date", lambda: _read_times(records, times, "defaults" in roles))
    for role in roles & PARTS_OF_YEAR.keys() if "year" in records else ():
        months = column(role).parse_floats(part_number) * 12 / PARTS_OF_YEAR[role]
        year, month = np.nan_to_num([records["year"], months]).astype(np.int64)
        is_known = ~np.isnan(records["year"] + months)
        records.values["date"] = np.where(is_known, days_in_years(year, month, 31), np.nan)
    if "grade" in roles:
        graded = {role: column(role) for role in _GRADED if role in roles}
        symbols = [] if flag_values else split_values(records.rules.default_values or "")
        if "model_grade" in graded:
            records.graded = attempt("model_grade", lambda: _read_grades(records, graded, symbols))
            del graded["model_grade"]
        records.graded = records.graded or attempt(
            "grade", lambda: _read_grades(records, graded, symbols)
        )


def _flag_values(rules: Rules, flags: ColumnProfile | None) -> str | None:
    """The setting `default_values`, if it speaks of the default column and not of grades."""
    if not rules.default_values or flags is None:
        return None
    wanted = set(map(value_key, split_values(rules.default_values)))
    is_plain = flags.like_counts or unless_refused(read_default_flags, flags.column) is not None
    speaks_of_flags = rules.default_values[0] in "<>" or wanted & set(map(value_key, flags.values))
    return rules.default_values if speaks_of_flags or not is_plain else None


def _read_times(records: RatingRows, times: dict[str, Column], has_flags: bool) -> None:
    """Fill in the rows' times: `year` always, and `date` only where the cells name more than a year."""
    finest = times.get("date") or times["year"]
    years = read_years(finest)
    records.values["year"] = read_years(times["year"]) if len(times) > 1 else years
    if not (ColumnProfile(finest).like_years or np.fmax.reduce(years) < 1900):
        days = unless_refused(read_dates, finest) if has_flags else read_dates(finest)
        records.values |= {} if days is None else {"date": days}


def _read_grades(records: RatingRows, columns: dict[str, Column], defaults: list[str]) -> Graded:
    try:
        return read_grades(columns, records.rules.scale, defaults)
    except InputError:
        if records.master is None or records.rules.scale is not None:
            raise
    records.notes.append(say("portfolio.ordered_by_master"))
    return read_grades(columns, records.master.scale(), defaults)


def _grade_pds(records: RatingRows, graded: Graded) -> Floats:
    """The mean PD of each grade, from the rows or else from the master scale."""
    pds = graded.means(records["pd"]) if "pd" in records else np.full(graded.scale.default, np.nan)
    if records.master is None:
        return pds
    return np.where(np.isnan(pds), records.master.mean_pds(graded.scale), pds)


def _settle_default_grades(records: RatingRows, graded: Graded) -> None:
    """Make each grade whose PD is 100% the state of default."""
    is_default = _grade_pds(records, graded) >= CERTAIN_PD
    if is_default.any():
        for code in np.flatnonzero(is_default):
            grade = graded.scale.grades[code]
            records.notes.append(say("portfolio.grade_means_default", grade=grade))
        records.graded = replace(
            graded.recoded(np.flatnonzero(~is_default).tolist()), is_certain=True
        )


def _settle_direction(records: RatingRows, graded: Graded) -> None:
    """Order numbered grades by `riskier` or, beside a score, which that setting describes, by it."""
    rules = records.rules
    if rules.scale is not None or not graded.is_numbered:
        return
    if rules.riskier == "low" and (
        "score" not in records or trend(graded.means(records["score"])) > 0
    ):
        records.graded = graded = graded.recoded(list(range(graded.scale.default))[::-1])
        records.notes.append(say("portfolio.highest_is_best"))
    if trend(_grade_pds(records, graded)) < -0.5:
        best, worst = graded.scale.grades[0], graded.scale.grades[-1]
        settings = {"riskier": setting("riskier"), "scale": setting("scale")}
        records.ask("portfolio.reversed_grades", best=best, worst=worst, **settings)

"""The parts of a `Portfolio` that every layout fills in alike."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.messages import listed, say
from ratingdesk_engine.migration.periods import Periods
from ratingdesk_udfs.errors import unless_refused
from ratingdesk_udfs.portfolio.hidden_defaults import check_any_default
from ratingdesk_udfs.portfolio.odd_values import check_values
from ratingdesk_udfs.portfolio.rating_rows import RatingRows
from ratingdesk_udfs.portfolio.record import (
    ALL_SEGMENTS,
    NO_SEGMENT,
    UNKNOWN,
    Cohorts,
    ColumnUse,
    Leaving,
    Portfolio,
    Reconciliation,
    Timeline,
)
from ratingdesk_udfs.portfolio.roles import deny_role, sampled_profiles
from ratingdesk_udfs.portfolio.rules import Layout
from ratingdesk_udfs.reading.labels import BLANK
from ratingdesk_udfs.remedies import setting

MAX_SEGMENTS = 100
MAX_YEARS = 100
_MOST_JUDGED_COLUMNS = 60


def cohorts_at(records: RatingRows, rows: Ints, period: Ints, years: Ints, days: Any) -> Cohorts:
    """The obligors of these rows, with no outcome yet and with the table's own codes for segments.

    `years` names the periods, and `days` has the day from which each row's age is counted.
    """

    def taken(role: str) -> Any:
        return records[role][rows] if role in records else None

    series, grade, model = records.series[0][rows], taken("grade"), taken("model_grade")
    overridden = None if "override" not in records else np.nan_to_num(taken("override"))
    if records.graded and model is not None:
        model = np.where(model < records.graded.scale.default, model, UNKNOWN)
        if overridden is None:
            overridden = _weights(records, rows) * ((model != UNKNOWN) & (model != grade))
    cohorts = Cohorts(
        period=period,
        segment=taken("segment") if "segment" in records else series,
        series=series,
        obligors=_weights(records, rows),
        defaults=np.zeros(len(rows)),
        grade=grade,
        pd=taken("pd"),
        score=taken("score"),
        exposure=taken("exposure"),
        obligor=records.obligors[rows] if "id" in records else None,
        parent=_parents(records, rows) if "id" in records and "parent" in records else None,
        model_grade=model,
        overridden=overridden,
        age=np.maximum(days - taken("rating_date"), 0) if "rating_date" in records else None,
    )
    cohorts = replace(cohorts, pd=_with_master_pds(records, cohorts, years))
    if "challenger" in records:
        cohorts = replace(cohorts, challenger=_from_safest(taken("challenger"), cohorts, records))
    return cohorts


def _weights(records: RatingRows, rows: Ints) -> Floats:
    return records["obligors"][rows] if "obligors" in records else np.ones(len(rows))


def _parents(records: RatingRows, rows: Ints) -> Ints:
    import pandas as pd

    ids, parents = records.names["id"], records.names["parent"]
    codes = pd.Index(ids, dtype=object).get_indexer(pd.Index(parents, dtype=object))
    codes = np.where(codes < 0, len(ids) + np.arange(len(parents)), codes)
    found = np.append(codes, BLANK)[records["parent"][rows]]
    return records.keyed(np.where(found == records["id"][rows], BLANK, found), rows)


def _with_master_pds(records: RatingRows, cohorts: Cohorts, years: Ints) -> Floats | None:
    if records.master is None or records.graded is None or cohorts.grade is None:
        return cohorts.pd
    groups: dict[str, tuple[Ints, list[object]]] = {"year": (cohorts.period, years.tolist())}
    if "segment" in records:
        groups["segment"] = cohorts.segment, list(records.names["segment"])
    pds = records.master.pds_of(records.graded.scale, cohorts.grade, groups)
    return pds if cohorts.pd is None else np.where(np.isnan(cohorts.pd), pds, cohorts.pd)


def _from_safest(challenger: Floats, cohorts: Cohorts, records: RatingRows) -> Floats:
    """The challenger's scores, turned so that a higher one means more risk.

    A challenger may count either way, and two models of one risk agree more than they differ.
    """
    risk = next(each for each in (cohorts.grade, cohorts.pd, cohorts.score) if each is not None)
    known = ~np.isnan(challenger + risk)
    agreement = challenger[known] @ (risk[known] - risk[known].mean()) if known.any() else 0.0
    is_reversed = risk is cohorts.score and records.rules.riskier == "low"
    return challenger if (agreement >= 0) != is_reversed else -challenger


def assemble(
    records: RatingRows,
    layout: Layout,
    years: Ints,
    periods: Periods | None,
    cohorts: Cohorts,
    closing: Cohorts | None,
    timeline: Timeline | None,
    *,
    keeps_leavers: bool = True,
) -> Portfolio:
    """The portfolio of these cohorts, after the checks that every layout needs.

    `keeps_leavers` is the layout's own rule, which the setting overrules.
    """
    rules = records.rules
    _check_years(records, years)
    if rules.leavers:
        keeps_leavers = rules.leavers == "keep"
    if cohorts.leaving is not None and (gone := cohorts.leaving != Leaving.STAYED).any():
        records.notes.append(
            say("portfolio.leavers_kept" if keeps_leavers else "portfolio.leavers_removed")
        )
        if not keeps_leavers:
            records.enter(say("portfolio.step.left_in_year"), -cohorts.obligors[gone].sum(), 0)
    cohorts = _with_usable_columns(records, cohorts)
    check_any_default(records, cohorts)
    check_values(records, cohorts)
    used = [each.segment for each in (cohorts, closing) if each is not None]
    places, segments = _segments(records, np.unique(np.concatenate(used)).tolist())
    if len(series := records.series[1]) > 1:
        records.notes.append(say("portfolio.series_apart", series=listed(series, 6)))
    table = records.table
    return Portfolio(
        source=table.name,
        layout=layout,
        grades=records.graded.scale.grades if records.graded else (),
        segments=segments,
        series=series,
        years=tuple(years.tolist()),
        periods=periods,
        cohorts=replace(cohorts, segment=places[cohorts.segment]),
        closing=None if closing is None else replace(closing, segment=places[closing.segment]),
        timeline=timeline,
        keeps_leavers=keeps_leavers,
        riskier=rules.riskier,
        ids=records.names.get("id", ()),
        columns=_column_uses(records),
        notes=records.notes,
        questions=records.questions,
        reconciliation=Reconciliation(
            records.rows_in_file, records.defaults_in_file, records.steps, records.left_out
        ),
    )


def _check_years(records: RatingRows, years: Ints) -> None:
    if len(years) > MAX_YEARS:
        raise records.table.refusal("portfolio.too_many_years", years=len(years), limit=MAX_YEARS)
    wanted = records.rules.review_year
    if wanted is not None and wanted not in years:
        raise records.table.refusal(
            "portfolio.review_year_empty", year=wanted, setting=setting("review_year")
        )


def _with_usable_columns(records: RatingRows, cohorts: Cohorts) -> Cohorts:
    """The cohorts without a score that some lack, or a PD that all lack, as in a history."""
    if cohorts.score is not None and np.isnan(cohorts.score).any():
        records.notes.append(say("portfolio.some_without_score"))
        cohorts = replace(cohorts, score=None)
    if cohorts.pd is None or not (lacks := np.isnan(cohorts.pd)).any():
        return cohorts
    if records.graded and cohorts.grade is not None:
        grades = [str(records.graded.scale.grades[at]) for at in np.unique(cohorts.grade[lacks])]
        records.ask(
            "portfolio.missing_pds",
            lacking=cohorts.obligors[lacks].sum(),
            total=cohorts.obligors.sum(),
            grades=listed(grades, 5),
        )
    return replace(cohorts, pd=None) if lacks.all() else cohorts


def _segments(records: RatingRows, held: list[int]) -> tuple[Ints, tuple[str, ...]]:
    """The segments that the cohorts hold, in alphabetical order, and the place of each code."""
    series = records.series[1]
    names = (*records.names.get("segment", series if len(series) > 1 else ()), NO_SEGMENT)
    held.sort(key=lambda code: _in_order(names[code]))
    if len(held) > MAX_SEGMENTS:
        role = next(role for role in ("segment", "agency", "rating_type") if role in records)
        raise records.table.refusal(
            "portfolio.too_many_segments",
            heading=records.headings[role],
            segments=len(held),
            limit=MAX_SEGMENTS,
            remedy=deny_role(records.table, role, records.headings[role]),
        )
    if len(held) > 1 and ALL_SEGMENTS in (names[code] for code in held):
        raise records.table.refusal("portfolio.reserved_segment", segment=ALL_SEGMENTS)
    places = np.full(len(names), UNKNOWN)
    places[held] = np.arange(len(held))
    return places, tuple(names[code] for code in held)


def _in_order(name: str) -> tuple[bool, str]:
    return name == NO_SEGMENT, re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold())


def _column_uses(records: RatingRows) -> list[ColumnUse]:
    table, remarks = records.table, records.remarks
    roles = {heading: role for role, heading in records.headings.items()}
    for own, across in records.reshaped.across.items() if records.reshaped else ():
        roles |= dict.fromkeys(across.values(), own)
    unused = [h for h in table.unused(records.headings) if h not in roles]
    for heading, profile in sampled_profiles(table, unused[:_MOST_JUDGED_COLUMNS]).items():
        if profile.like_pds and "pd" not in records and not records.master and len(unused) < 5:
            likely = "pd"
        elif profile.like_grades and "grade" not in records:
            likely = "grade"
        else:
            continue
        remedy = table.naming(likely, heading)
        remarks.setdefault(heading, say(f"portfolio.column.maybe.{likely}", remedy=remedy))
    uses = []
    for heading in table.cells:
        role = roles.get(heading)
        unit = unless_refused(table.unit, heading) if role == "exposure" else None
        unit = table.unit(heading, fraction=True) if role == "pd" else unit
        name = unit.name if unit else "decimal" if role == "pd" else ""
        empty = "" if table.cells.is_filled(heading) else say("portfolio.column.empty")
        uses.append(ColumnUse(table.name, heading, role, name, remarks.get(heading, empty)))
    return uses + [use for each in (records.listed, records.master) if each for use in each.columns]

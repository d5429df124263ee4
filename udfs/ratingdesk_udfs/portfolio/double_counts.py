"""Rows that count the same obligors twice."""

from dataclasses import replace

import numpy as np

from ratingdesk_udfs.portfolio.combinations import joint_codes, repeats
from ratingdesk_udfs.portfolio.rating_rows import RatingRows
from ratingdesk_udfs.portfolio.roles import role_of
from ratingdesk_udfs.remedies import set_to

_FEW_COPIES = 4
_ENOUGH_ROWS = 3
_ENOUGH_NAMES = 20
_ENOUGH_DEFAULTS = 10
_TELLING_COUNT = 10  # smaller counts are often equal by chance


def check_repeated_counts(records: RatingRows) -> None:
    """Ask about rows that agree in every column, as in a table that was pasted twice."""
    rows = records.judged_rows()
    rows = rows[records["obligors"][rows] >= _TELLING_COUNT]
    if len(rows) < 2 * _ENOUGH_ROWS:
        return
    roles = [*records.values, *(records.graded.codes if records.graded else ())]
    keys = [records[role][rows] for role in roles]
    keys += [profile.codes for _, profile in records.unused_profiles(rows)]
    if (copies := repeats(*keys)) >= max(_ENOUGH_ROWS, 0.05 * len(rows)):
        records.ask("portfolio.repeated_counts", rows=copies)


def check_total_segment(records: RatingRows) -> None:
    """Ask about a segment of any name that in every year and grade is the sum of the others."""
    names = records.names.get("segment", ())
    rows = np.flatnonzero(records.kept)
    if len(names) < 3 or not rows.size:
        return
    roles = [role for role in ("year", "date", "grade") if role in records]
    groups = joint_codes(np.zeros(len(rows)), *(records[role][rows] for role in roles))
    segments, counts = records["segment"][rows], np.nan_to_num(records["obligors"][rows])
    largest = int(np.bincount(segments + 1, counts).argmax()) - 1
    is_own = segments == largest
    surplus = np.bincount(groups, np.where(is_own, counts, -counts))
    has_parts = len(np.unique(segments[~is_own])) > 1
    if largest >= 0 and has_parts and len(surplus) >= _ENOUGH_ROWS and not surplus.any():
        records.ask("portfolio.total_segment", names[largest], segment=names[largest])


def check_shared_names(records: RatingRows) -> None:
    """Ask about identifiers that share a name and a grade at one time, as one firm's accounts do."""
    if "grade" not in records or "id" not in records.headings or records.is_settled("id"):
        return
    rows = records.judged_rows()
    time = records.values.get("date", records.values.get("year", np.zeros(len(records))))
    for heading, profile in records.unused_profiles(rows, lambda each: role_of(each) == "name"):
        if len(profile.values) < _ENOUGH_NAMES:
            continue
        named = rows[profile.codes >= 0]
        keys = profile.codes[profile.codes >= 0], time[named], records.series[0][named]
        copies = repeats(*keys, records["id"][named])
        shared, alike = repeats(*keys) - copies, repeats(*keys, records["grade"][named]) - copies
        if shared >= 0.1 * len(rows) and alike >= 0.9 * shared:
            own = records.headings["id"]
            records.ask(
                "portfolio.shared_names",
                heading,
                rows=shared,
                heading=heading,
                identifier=own,
                as_id=records.table.naming("id", heading),
                as_facility=replace(records.table.naming("facility", own), kind="further_column"),
            )


def check_stacked_models(records: RatingRows) -> None:
    """Ask about a column whose values all have the same obligors and defaults, as models would."""
    rows = records.judged_rows()
    if records.is_settled("rating_type") or records.defaults[rows].sum() < _ENOUGH_DEFAULTS:
        return
    years = joint_codes(records["year"][rows] if "year" in records else np.zeros(len(rows)))
    groups = 2 * years + (records.defaults[rows] > 0)
    for heading, profile in records.unused_profiles(rows):
        copies = len(profile.values)
        if not 1 < copies <= _FEW_COPIES or profile.filled_share < 1:
            continue
        sizes = np.bincount(groups * copies + profile.codes, minlength=(groups.max() + 1) * copies)
        if not np.ptp(sizes.reshape(-1, copies), axis=1).any():
            remedy = set_to("row_filter", f"{heading} = ...")
            records.ask("portfolio.stacked_models", heading, heading=heading, remedy=remedy)

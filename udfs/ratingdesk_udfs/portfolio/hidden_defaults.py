"""Defaults that the data shows, but that would reach no test."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools
from ratingdesk_udfs.portfolio.column_profile import ColumnProfile
from ratingdesk_udfs.portfolio.rating_rows import FEW_STATES, RatingRows
from ratingdesk_udfs.portfolio.record import Cohorts
from ratingdesk_udfs.portfolio.side_tables import is_about_default
from ratingdesk_udfs.reading.flags import is_default_word, means_default, value_key
from ratingdesk_udfs.reading.values import as_text, name_key
from ratingdesk_udfs.remedies import setting

_DAYS_PAST_DUE = re.compile(
    r"dpd|days.*(?:due|arrear|delinq)|(?:due|arrear|delinq).*days|연체일수", re.IGNORECASE
)
_STAGE = re.compile(r"stage|stg|ifrs|스테이지|손상단계", re.IGNORECASE)
_STAGE_NUMBER = re.compile(r"(?:stage|s)?([123])(?:단계)?|poci")
_OVER_TIME = re.compile(r"next|ahead|max|worst|ever|end|\d\W?[my]\b|최대|최장|향후", re.IGNORECASE)
_TRIGGER = re.compile(
    r"utp|unlikely|writ\w+off|charged?off|nonperforming|^np[le]$|impaired|nonaccrual"
    r"|bankrupt|insolven|liquidat|receivership|chapter(?:7|11)|distressedexchange|missed\w*payment"
    r"|paymentdefault|failuretopay|상각|회수의문|추정손실|파산|회생|워크아웃|법정관리|지급불능|대위변제"
)
_OPINIONS = ("bad", "failed", "불량")  # also said of management, or of a covenant test
_LATE_DAYS = 90
_ENOUGH = 3
_ENOUGH_EXPECTED = 10
_TOLERATED = 0.05


def tells_status(heading: str) -> bool:
    """Whether the heading is that of days past due or of an IFRS 9 stage, as on the row's day."""
    is_state = _DAYS_PAST_DUE.search(heading) or _STAGE.search(heading)
    return bool(is_state) and not _OVER_TIME.search(heading)


def _sign_of_default(
    heading: str, profile: ColumnProfile
) -> tuple[str, Callable[[Any], bool]] | None:
    """What speaks of default in this column, as the case of a message and as a test of a cell."""
    if _DAYS_PAST_DUE.search(heading) and profile.like_counts:
        return "past_due", _is_late
    if len(profile.values) > FEW_STATES:
        return None
    if _STAGE.search(heading) and all(map(_stage, profile.values)):
        return "stage", lambda cell: _stage(cell) == "3"
    if profile.like_flags and (is_about_default(heading) or _TRIGGER.search(name_key(heading))):
        return "flag", means_default
    return "word", _names_default


def _is_late(cell: Any) -> bool:
    days = value_key(cell)
    return isinstance(days, float) and days >= _LATE_DAYS


def _stage(cell: Any) -> str | None:
    match = _STAGE_NUMBER.fullmatch(name_key(as_text(cell)))
    return match and (match[1] or match[0])


def _names_default(cell: Any) -> bool:
    key = name_key(as_text(cell))
    return key not in _OPINIONS and (is_default_word(cell) or bool(_TRIGGER.match(key)))


def check_unused_defaults(records: RatingRows) -> None:
    """Ask about each column that shows obligors in default for which no default is counted."""
    if records.is_settled("default", "defaults"):
        return
    rows = records.judged_rows()
    is_known = records.defaults > 0
    if records.graded:
        is_known |= records["grade"] == records.graded.scale.default
    known = records.with_listed(is_known)

    def may_show_defaults(heading: str) -> bool:
        return bool(_DAYS_PAST_DUE.search(heading)) or records.may_hold_states(heading)

    for heading, profile in records.unused_profiles(rows, may_show_defaults):
        if not (sign := _sign_of_default(heading, profile)):
            continue
        is_marked = np.array([*map(sign[1], profile.values), False])[profile.codes]
        marked = np.unique(records.owners[rows[is_marked]])
        missed = np.count_nonzero(~np.isin(marked, known))
        if missed >= max(_ENOUGH, _TOLERATED * len(marked)):
            records.ask(
                f"portfolio.uncounted_defaults.{sign[0]}",
                heading,
                heading=heading,
                days=_LATE_DAYS,
                obligors=missed,
                remedy=records.table.naming("default", heading),
                setting=setting("default_values"),
            )


def check_filtered_defaults(records: RatingRows) -> None:
    """Ask about defaults that the filter loses, as one on an exposure that is 0 after default."""
    if records.filtered_defaults is None:
        return
    known = records.with_listed(records.defaults > 0)
    lost = len(np.setdiff1d(records.filtered_defaults, known))
    if lost >= max(_ENOUGH, _TOLERATED * len(np.unique(known))):
        records.ask("portfolio.filtered_defaults", obligors=lost)


def _vanished(records: RatingRows, left_out: Bools) -> int:
    """How many of the obligors in these rows are tested in other rows, and never as defaults."""
    ids, failed = records["id"], records.kept & (records.defaults > 0)
    gone = np.setdiff1d(ids[left_out], ids[failed])
    return int(np.isin(gone, ids[records.kept]).sum())


def check_any_default(records: RatingRows, cohorts: Cohorts) -> None:
    """Ask about years on end without a default, against PDs that forecast many."""
    if cohorts.pd is None or cohorts.defaults.any():
        return
    expected = np.nansum(cohorts.pd * cohorts.obligors)
    if expected >= _ENOUGH_EXPECTED and cohorts.period.any():
        records.ask("portfolio.only_survivors", expected=expected)


def check_certain_defaults(records: RatingRows, left_out: Bools) -> None:
    """Ask about the rows `left_out` for a PD of 100%, which they may have got on default."""
    lost = records.defaults[left_out].sum()
    if lost <= 10 * records.defaults[records.kept].sum():
        lost = _vanished(records, left_out) if "id" in records else 0
    if lost >= _ENOUGH:
        records.ask("portfolio.pd_of_one", defaults=lost)

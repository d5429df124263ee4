"""Unused columns that say that a rating has ended, or that its row does not count at all."""

import re
from collections.abc import Iterator

import numpy as np

from ratingdesk_engine.arrays import Ints
from ratingdesk_udfs.portfolio.column_profile import ColumnProfile
from ratingdesk_udfs.portfolio.filtering import kept_by_name
from ratingdesk_udfs.portfolio.rating_rows import FEW_STATES, RatingRows
from ratingdesk_udfs.reading.flags import means_default, value_key
from ratingdesk_udfs.reading.values import as_text, name_key
from ratingdesk_udfs.remedies import set_to

_ENDED = re.compile(
    r"(?:rating)?withdraw\w*|inactive|closed|terminated|repaid|paidoff|matured|exited"
    r"|(?:등급)?(?:취소|철회|소멸)|해지|완제|상환완료|거래종료"
)
_VOID = re.compile(
    r"deleted?|del|rejected|declined|void(?:ed)?|invalid|cancell?ed|draft|pending|notapproved"
    r"|삭제|반려|무효|미승인|임시저장"
)
# The SEC's classes of rating action. They are too short to mean anything under another heading.
_WITHDRAWAL_CODES = frozenset({"wd", "we", "wo", "wr"})
_OF_ACTIONS = re.compile(r"action|event|status")
_FLAG_AFFIXES = re.compile(r"^(?:is|has)|(?:flag|flg|ind|indicator|yn|여부)$")
_ENOUGH = 3


def _marked(heading: str, profile: ColumnProfile, words: re.Pattern[str]) -> Iterator[int]:
    """The places among the column's values of these words, or of yes under such a heading."""
    key = name_key(heading)
    is_flag = profile.like_flags and words.fullmatch(_FLAG_AFFIXES.sub("", key))
    has_codes = words is _ENDED and _OF_ACTIONS.search(key)
    for place, cell in enumerate(profile.values):
        own = name_key(cell)
        is_word = words.fullmatch(own) or (has_codes and own in _WITHDRAWAL_CODES)
        if is_word or (is_flag and means_default(cell)):
            yield place


def check_row_states(records: RatingRows, *, is_dated: bool) -> None:
    """Ask about void rows and, if ratings stand until a later record (`is_dated`), ended ones."""
    rows = records.judged_rows()
    may_end = is_dated and "exit_date" not in records and not records.is_settled("exit_date")
    for heading, profile in records.unused_profiles(rows, records.may_hold_states):
        if len(profile.values) > FEW_STATES or (profile.like_grades and not profile.like_flags):
            continue
        if may_end and (places := list(_marked(heading, profile, _ENDED))):
            _check_ends(
                records, heading, rows[np.isin(profile.codes, places)], profile.values[places[0]]
            )
        _check_void(records, heading, profile)


def _check_ends(records: RatingRows, heading: str, rows: Ints, word: object) -> None:
    has_ended = records.defaults > 0
    if records.graded:
        has_ended |= records["grade"] >= records.graded.scale.default
    known = records.with_listed(has_ended)
    if (standing := len(np.setdiff1d(records["id"][rows], known))) >= _ENOUGH:
        records.ask(
            "portfolio.ended_ratings",
            heading,
            heading=heading,
            word=as_text(word),
            obligors=standing,
        )


def _check_void(records: RatingRows, heading: str, profile: ColumnProfile) -> None:
    """Ask about void rows that pass the filter, unless it keeps their value by name."""
    conditions = records.rules.row_filter or ""
    kept = kept_by_name(records.table, conditions, heading)
    marked = _marked(heading, profile, _VOID)
    places = [place for place in marked if value_key(profile.values[place]) not in kept]
    if (count := int(np.isin(profile.codes, places).sum())) >= _ENOUGH:
        words = ", ".join(as_text(profile.values[place]) for place in places)
        remedy = set_to("row_filter", f"{conditions}; {heading} <> {words}".lstrip("; "))
        records.ask(
            "portfolio.void_rows", heading, heading=heading, words=words, rows=count, remedy=remedy
        )

"""Whether a default flag tells the outcome of the year ahead, or the status on its row's day."""

import numpy as np

from ratingdesk_udfs.portfolio.hidden_defaults import tells_status
from ratingdesk_udfs.portfolio.rating_rows import RatingRows
from ratingdesk_udfs.portfolio.rules import Layout
from ratingdesk_udfs.remedies import set_to

_ENOUGH = 5


def flags_are_status(records: RatingRows) -> bool:
    """Whether the flags of rows with an identifier and a time are a status. Weak signs of that
    only raise a question."""
    rules = records.rules
    if rules.default_flag:
        return rules.default_flag == "status"
    if rules.layout in (Layout.EVENTS, Layout.SNAPSHOTS, Layout.OBLIGORS):
        return rules.layout is not Layout.OBLIGORS
    time = records["date"] if "date" in records else 365.25 * records["year"]
    rows = records.judged_rows()
    rows = rows[~(np.isnan(time[rows] + records["defaults"][rows]) | records.blank("id")[rows])]
    rows = rows[np.lexsort((records["defaults"][rows], time[rows], records.obligors[rows]))]
    obligors, days = records.obligors[rows], time[rows]
    once = (np.diff(obligors, append=-1) != 0) | (np.diff(days, append=np.inf) != 0)
    rows, obligors, days = rows[once], obligors[once], days[once]
    flagged, goes_on = records["defaults"][rows] == 1, np.diff(obligors, append=-1) == 0
    if not flagged.any() or not goes_on.any():
        return False
    heading = records.headings.get("defaults", "")
    is_state = tells_status(heading)
    if is_state and "date" in records:
        return True
    if graded := records.graded:
        grades = records["grade"][rows]
        is_default_grade = ~np.isin(grades, grades[~flagged]) | (grades == graded.scale.default)
        has_past = np.roll(goes_on, 1)[flagged].any()
        is_telling = flagged.sum() >= _ENOUGH or (grades[flagged] == graded.scale.default).all()
        is_live_d = (grades[~flagged] == graded.scale.default).any()
        if is_default_grade[flagged].all() and has_past and is_telling and not is_live_d:
            return True
        flagged &= grades != graded.scale.default
    begins = np.flatnonzero(flagged & ~np.roll(flagged & goes_on, 1))
    ends = np.flatnonzero(flagged & ~(goes_on & np.roll(flagged, -1)))
    lengths, step = days[ends] - days[begins], np.median(np.diff(days)[goes_on[:-1]])
    if step < 200 and begins.size:
        # A flag that looks ahead is up for one year, no more and no less.
        is_whole = np.roll(goes_on, 1)[begins] & (days[ends] < days.max())
        is_off = (lengths > 380) | (is_whole & (lengths + step < 300))
        return bool(is_off.sum() > 0.3 * max((is_whole | is_off).sum(), 1))
    seen_again = goes_on[begins]
    first = days == days.min()
    expected = flagged[~first].mean() * first.sum() if not first.all() else 0
    if seen_again.sum() >= _ENOUGH and (lengths[seen_again] > 0).mean() > 0.7:
        sign = "repeated"
    elif expected >= 7 and not flagged[first].any() and "date" in records:
        sign = "first_date"
    elif is_state:
        sign = "heading"
    else:
        return False
    remedy = set_to("default_flag", "status")
    records.ask(f"portfolio.flag_like_status.{sign}", heading=heading, remedy=remedy)
    return False

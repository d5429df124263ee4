"""From rating records as a system exports them to one ordered path per obligor."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ratingdesk_engine.arrays import Ints
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.jit import kernel
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.matrix import check_states

FOREVER = 2**40
"""The day on which an obligor's last rating ends."""
_MAX_SPAN = 4_000_000  # days; a spreadsheet's calendar has under three million


@dataclass(frozen=True)
class History:
    """Ratings ordered by obligor and day, at most one a day. Days count from 1970-01-01.

    A rating is in force from its day up to, but not on, the day `until`, which is the day of the
    obligor's next rating or else FOREVER.
    """

    grades: int
    days: Ints
    until: Ints
    states: Ints
    records: Ints
    """The position of each rating among the records given."""
    duplicates: Ints
    """The positions of records that repeat an obligor, day and rating."""
    overruled: Ints
    """The positions of records that lost to a different rating on the same day."""

    @cached_property
    def obligors(self) -> Ints:
        """For each rating the number of its obligor, counted from 0 in the history's order."""
        return np.cumsum(np.roll(self.until == FOREVER, 1)) - 1


def build_history(ids: Ints, days: Ints, states: Ints, grades: int) -> History:
    """Order rating records by obligor and day, and keep one for each obligor and day.

    `ids`, `days` and `states` have an entry for each record; the states are those of `matrix`,
    for this many live `grades`. Of two records on one day the later wins, unless the other is a
    default. The time taken is linear in the records and in the days that they span.
    """
    ids, days, states = (np.ascontiguousarray(a, dtype=np.int64) for a in (ids, days, states))
    if not ids.size == days.size == states.size:
        raise InputError(say("migration.records_differ_in_length"))
    if ids.size == 0:
        raise UndefinedError(say("migration.no_record"))
    check_states(states, grades)
    if ids.min() < 0 or ids.max() > 4 * ids.size:
        ids = np.unique(ids, return_inverse=True)[1]
    first_day, last_day = int(days.min()), int(days.max())
    if last_day - first_day > _MAX_SPAN:
        raise InputError(say("migration.dates_span_too_long"))

    # Two stable counting sorts take a tenth of the time of np.lexsort.
    by_day = _sort_stably(np.arange(ids.size), days, first_day, last_day)
    order = _sort_stably(by_day, ids, 0, int(ids.max()))
    return History(grades, *_settle_days(order, ids, days, states, grades))


@kernel
def _sort_stably(order: Ints, keys: Ints, lowest: int, highest: int) -> Ints:
    slots = np.zeros(highest - lowest + 2, np.int64)
    for key in keys:
        slots[key - lowest + 1] += 1
    for slot in range(1, slots.size):
        slots[slot] += slots[slot - 1]
    ordered = np.empty_like(order)
    for record in order:
        slot = keys[record] - lowest
        ordered[slots[slot]] = record
        slots[slot] += 1
    return ordered


@kernel
def _settle_days(
    order: Ints, ids: Ints, days: Ints, states: Ints, default: int
) -> tuple[Ints, Ints, Ints, Ints, Ints, Ints]:
    kept_days, until, kept_states = np.empty_like(order), np.empty_like(order), np.empty_like(order)
    records, repeats, losers = np.empty_like(order), np.empty_like(order), np.empty_like(order)
    seen_in = np.full(default + 2, -1)  # the last obligor-day on which each state came up
    kept = repeated = lost = 0
    for position in range(order.size - 1, -1, -1):  # backwards, so that the later row comes first
        record = order[position]
        state, slot = states[record], order.size - kept
        same_obligor = kept > 0 and ids[records[slot]] == ids[record]
        if not same_obligor or kept_days[slot] != days[record]:
            until[slot - 1] = kept_days[slot] if same_obligor else FOREVER
            kept_days[slot - 1], kept_states[slot - 1] = days[record], state
            records[slot - 1] = record
            kept += 1
        elif seen_in[state] == kept:
            repeats[repeated] = record
            repeated += 1
        else:
            losers[lost] = records[slot] if state == default else record
            lost += 1
            if state == default:
                records[slot], kept_states[slot] = record, state
        seen_in[state] = kept
    top = order.size - kept
    return (
        kept_days[top:],
        until[top:],
        kept_states[top:],
        records[top:],
        repeats[:repeated],
        losers[:lost],
    )

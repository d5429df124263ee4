"""Transition matrices of one, three and ten years: pooled, and of the latest single cohorts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.defaults.events import cohort_counts, with_entrants_backdated
from ratingdesk_engine.messages import listed
from ratingdesk_engine.migration.periods import iso_date
from ratingdesk_udfs.tables import Table
from ratingdesk_workbooks.reviews.default_study.subject import NO_HISTORY, Followed, Subject
from ratingdesk_workbooks.reviews.section import Section, lacking

SPANS = (1, 3, 10)
_RULE = "A default at any time in the period counts, even after a withdrawal."


def transition_matrices(subject: Subject) -> Section:
    followed = subject.followed
    if followed is not None and len(followed.rated_edges) > 1:
        blocks = {
            "pooled matrices": _pooled(subject, followed),
            "cohorts": _single(subject, followed),
        }
        return Section([], blocks)
    if subject.moves is None:
        return lacking(NO_HISTORY, (), ("pooled matrices", "cohorts"))
    latest = subject.moves[subject.moves.any(axis=(1, 2))][-1]
    longer = "The data gives one year at a time, so there is no longer matrix."
    blocks = {
        "pooled matrices": _table(subject, {1: subject.moves.sum(axis=0)}, ("D", "WR"), [longer]),
        "cohorts": _table(subject, {1: latest}, ("Default", "Withdrawn"), [longer]),
    }
    return Section([], blocks)


def _pooled(subject: Subject, followed: Followed) -> Table:
    history, edges = followed.history, followed.rated_edges
    notes = [
        f"All complete cohorts from {iso_date(edges[0])} on, added up. WR is withdrawn. {_RULE}"
    ]
    if subject.settings["count_entrants"]:
        history = with_entrants_backdated(history, edges)
        notes.append(
            "An obligor that was first rated and defaulted within one year is counted too."
        )
    counts = {
        span: np.delete(cohort_counts(history, edges[:-span], edges[span:], None), -2, axis=1)
        for span in SPANS
        if span < len(edges)
    }
    return _table(subject, counts, ("D", "WR"), [*notes, *_too_long(followed)])


def _single(subject: Subject, followed: Followed) -> Table:
    edges = followed.rated_edges
    starts = {span: edges[-span - 1 : -span] for span in SPANS if span < len(edges)}
    counts = {
        span: cohort_counts(followed.history, start, edges[-1:], followed.paid_off)
        for span, start in starts.items()
    }
    days = listed([iso_date(start[0]) for start in starts.values()])
    notes = [
        f"Those rated on {days}, followed to {iso_date(edges[-1])}. {_RULE}",
        *_too_long(followed),
    ]
    if followed.paid_off is not None:
        return _table(subject, counts, ("Default", "Paid off", "Withdrawn (other)"), notes)
    notes.append("The data does not tell repayments from other withdrawals, as Form NRSRO does.")
    merged = {span: np.delete(each, -2, axis=1) for span, each in counts.items()}
    return _table(subject, merged, ("Default", "Withdrawn"), notes)


def _too_long(followed: Followed) -> list[str]:
    spans = [str(span) for span in SPANS if span >= len(followed.rated_edges)]
    return [f"No cohort has completed {' or '.join(spans)} years."] if spans else []


def _table(
    subject: Subject, counts: dict[int, Floats], exits: Sequence[str], notes: Sequence[str]
) -> Table:
    """The matrices below each other. A grade that nobody held has 0 obligors and no rates."""
    rows: list[list[Any]] = [
        [span, grade, row.sum(), *(row / row.sum() if row.any() else [None] * len(row))]
        for span, matrix in counts.items()
        for grade, row in zip(subject.grades, matrix, strict=True)
    ]
    return Table(("Years", "From", "Obligors", *subject.grades, *exits), rows, notes)

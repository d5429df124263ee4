"""Transition matrices of one, three and ten years: pooled, and of the latest single cohorts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.defaults.events import cohort_counts, with_entrants_backdated
from ratingdesk_engine.messages import listed, say
from ratingdesk_engine.migration.periods import iso_date
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.columns import COUNT, LABEL, Column, Figures, columns
from ratingdesk_workbooks.report.results import Section, lacking
from ratingdesk_workbooks.reviews.default_study.subject import NO_HISTORY, Followed, Subject
from ratingdesk_workbooks.reviews.default_study.tables import MOST_GRADES, RATE_OR_DASH

_SPANS = (1, 3, 10)
_SHORT_EXITS, _EXITS = ("D", "WR"), ("Default", "Withdrawn")
_NRSRO_EXITS = ("Default", "Paid off", "Withdrawn (other)")
_STATES = Column("To", RATE_OR_DASH, run=MOST_GRADES + len(_NRSRO_EXITS), heat=True)
_COLUMNS = *columns(LABEL, "Years", "From"), Column("Obligors", COUNT), _STATES

POOLED = Block("pooled matrices", "", _COLUMNS, len(_SPANS) * MOST_GRADES)
SINGLE = Block("cohorts", "", _COLUMNS, len(_SPANS) * MOST_GRADES)


def transition_matrices(subject: Subject) -> Section:
    """The pooled and the latest matrices. Without a history there are only those of one year."""
    followed, moves = subject.followed, subject.moves
    if followed is not None and len(followed.rated_edges) > 1:
        return Section(tables=[_pooled(subject, followed), _single(subject, followed)])
    if moves is None:
        return lacking(say(NO_HISTORY), (), (POOLED, SINGLE))
    latest, notes = moves[moves.any(axis=(1, 2))][-1], [say("default_study.matrices.one_year")]
    pooled = _stacked(POOLED, subject, {1: moves.sum(axis=0)}, _SHORT_EXITS, notes)
    return Section(tables=[pooled, _stacked(SINGLE, subject, {1: latest}, _EXITS, notes)])


def _pooled(subject: Subject, followed: Followed) -> Figures:
    history, edges = followed.history, followed.rated_edges
    notes = [say("default_study.matrices.pooled", start=iso_date(edges[0]))]
    if subject.policy.count_entrants:
        history = with_entrants_backdated(history, edges)
        notes.append(say("default_study.matrices.entrants"))
    counts = {
        span: np.delete(cohort_counts(history, edges[:-span], edges[span:], None), -2, axis=1)
        for span in _SPANS
        if span < len(edges)
    }
    return _stacked(POOLED, subject, counts, _SHORT_EXITS, [*notes, *_too_long(followed)])


def _single(subject: Subject, followed: Followed) -> Figures:
    edges = followed.rated_edges
    starts = {span: edges[-span - 1 : -span] for span in _SPANS if span < len(edges)}
    counts = {
        span: cohort_counts(followed.history, start, edges[-1:], followed.paid_off)
        for span, start in starts.items()
    }
    days, end = listed([iso_date(start[0]) for start in starts.values()]), iso_date(edges[-1])
    notes = [say("default_study.matrices.single", starts=days, end=end), *_too_long(followed)]
    if followed.paid_off is not None:
        return _stacked(SINGLE, subject, counts, _NRSRO_EXITS, notes)
    notes.append(say("default_study.matrices.no_repayments"))
    merged = {span: np.delete(each, -2, axis=1) for span, each in counts.items()}
    return _stacked(SINGLE, subject, merged, _EXITS, notes)


def _too_long(followed: Followed) -> list[str]:
    """A note on the spans that no cohort has completed."""
    spans = [span for span in _SPANS if span >= len(followed.rated_edges)]
    key = "default_study.matrices.no_spans" if spans[1:] else "default_study.matrices.no_span"
    return [say(key, shortest=spans[0], longest=spans[-1])] if spans else []


def _stacked(
    block: Block,
    subject: Subject,
    counts: dict[int, Floats],
    exits: Sequence[str],
    notes: Sequence[str],
) -> Figures:
    """The matrices below each other. A grade that nobody held has 0 obligors and no rates."""
    rows: list[list[Any]] = [
        [span, grade, row.sum(), *(row / row.sum() if row.any() else [None] * len(row))]
        for span, matrix in counts.items()
        for grade, row in zip(subject.grades, matrix, strict=True)
    ]
    return block.table(rows, notes, to=[*subject.grades, *exits])

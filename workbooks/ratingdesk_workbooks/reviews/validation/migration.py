"""How much, how far and which way the grades move in a year."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_engine.migration.matrix import WITHDRAWN, row_shares
from ratingdesk_engine.migration.stability import (
    migration_z_tests,
    transition_coefficient,
    weighted_bandwidth,
)
from ratingdesk_engine.monitoring.moves import Movement, movement
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_udfs.portfolio.record import Leaving, Portfolio
from ratingdesk_udfs.reading.scales import Label
from ratingdesk_workbooks.report.checks import Finding, Status, watch_if
from ratingdesk_workbooks.report.columns import COUNT, DECIMAL, PERCENT, RATE, Column, columns
from ratingdesk_workbooks.report.results import Section, lacking
from ratingdesk_workbooks.reviews.common import marked, p_text
from ratingdesk_workbooks.reviews.validation import blocks, checks
from ratingdesk_workbooks.reviews.validation.policy import ReviewPolicy, percent
from ratingdesk_workbooks.reviews.validation.views import axes_of, is_simulated

# fmt: off
MIGRATION = blocks.by_segment("migration", blocks.YEAR, blocks.OBLIGORS, Column("Withdrawn", COUNT),
    *columns(PERCENT, "Same grade", "Upgraded", "Downgraded"), Column("Defaulted", RATE),
    Column("Moved 3 grades or more", PERCENT), blocks.status_on(Aspect.MIGRATION),
    Column("Transition coefficient", PERCENT),
    *columns(DECIMAL, "Bandwidth of downgrades", "Bandwidth of upgrades"))
# fmt: on
MATRIX = blocks.matrix_block("matrix", "From", "Default")
LATEST_MATRIX = blocks.matrix_block("latest matrix", "From", "Default", "Other model", "Left")


def migration(portfolio: Portfolio, policy: ReviewPolicy) -> Section:
    moves = attempt(portfolio.moves)
    if isinstance(moves, CellError):
        return without_moves(moves.message)
    if moves is None or not moves[..., :WITHDRAWN].any():
        return without_moves(say("annual_review.moves.lacking"))
    periods = np.flatnonzero(moves[..., :WITHDRAWN].any(axis=(0, 2, 3)))
    axes, moves, simulated = axes_of(portfolio, periods), moves[:, periods], is_simulated(portfolio)
    rows = [
        [segment, period, *_measures(counts, policy)]
        for segment, segments in axes.groups()
        for period, years in axes.periods()
        if (counts := moves[segments, years].sum(axis=(0, 1)))[:, :WITHDRAWN].any()
    ]
    grades, when, rule = axes.grades, axes.latest, say("annual_review.moves.rule")
    latest, pooled = moves[:, -1].sum(axis=0), moves.sum(axis=(0, 1))[:, :WITHDRAWN]
    shape, shape_notes = _shape(latest, grades, when, policy)
    findings = [
        _large_moves_finding(movement(latest), when, policy),
        _direction_finding(movement(latest), when, policy),
        shape,
    ]
    if simulated:
        findings = [
            replace(f, status=Status.NOTE, sentence=marked(f.sentence, True)) for f in findings
        ]
    notes = [
        marked(sentences(rule, say("annual_review.moves.withdrawn")), simulated),
        say("annual_review.moves.coefficient", limit=percent(policy.large_moves_watch)),
        say("annual_review.moves.bandwidth"),
    ]
    pooled_note = marked(say("annual_review.moves.pooled", span=axes.span), simulated)
    latest_note = marked(say("annual_review.moves.latest", when=when), simulated)
    latest_rows = blocks.matrix_rows(grades, _exits_apart(portfolio, periods[-1], latest))
    tables = [
        MIGRATION.table(rows, notes),
        MATRIX.table(blocks.matrix_rows(grades, pooled), [pooled_note, rule], grades=grades),
        LATEST_MATRIX.table(latest_rows, [latest_note, *shape_notes], grades=grades),
    ]
    return Section(findings, tables)


def without_moves(reason: str) -> Section:
    untested = checks.checks_of(Aspect.MIGRATION, "Migration", "Latest matrix")
    return lacking(reason, untested, [MIGRATION, MATRIX, LATEST_MATRIX])


def _exits_apart(portfolio: Portfolio, period: int, counts: Floats) -> Floats:
    """A period's counts, with the withdrawn split into those who changed model and the rest."""
    rows, moved = portfolio.cohorts, np.zeros(len(counts))
    if rows.leaving is not None and rows.grade is not None:
        chosen = (rows.period == period) & (rows.leaving == Leaving.OTHER_MODEL)
        moved += np.bincount(rows.grade[chosen], rows.obligors[chosen], len(counts))
    return np.column_stack([counts[:, :WITHDRAWN], moved, counts[:, WITHDRAWN] - moved])


def _measures(counts: Floats, policy: ReviewPolicy) -> list[Any]:
    moved = movement(counts)
    fates = moved.same, moved.upgraded, moved.downgraded, moved.defaulted, moved.far
    return [
        *(moved.obligors, moved.withdrawn, *(fate / moved.obligors for fate in fates)),
        watch_if(moved.far / moved.obligors > policy.large_moves_watch).value,
        transition_coefficient(row_shares(counts)),
        *(attempt(weighted_bandwidth, counts, downwards) for downwards in (True, False)),
    ]


def _large_moves_finding(moved: Movement, when: str, policy: ReviewPolicy) -> Finding:
    size, limit = moved.obligors, policy.large_moves_watch
    far = moved.far / size
    sentence = say(
        "annual_review.moves.large",
        obligors=size,
        when=when,
        same=moved.same / size,
        up=moved.upgraded / size,
        down=moved.downgraded / size,
        far=far,
        limit=percent(limit),
    )
    measure = say("annual_review.measure.large_moves")
    return checks.LARGE_MOVES.finding(watch_if(far > limit), sentence, measure, far)


def _direction_finding(moved: Movement, when: str, policy: ReviewPolicy) -> Finding:
    net, p_value, limit = moved.net_downgrades, moved.balance_p_value, policy.net_moves_watch
    counts = {"down": moved.downgraded, "up": moved.upgraded}
    said = [say("annual_review.moves.net", when=when, net=abs(net), limit=percent(limit), **counts)]
    if abs(net) > limit:
        case = "lopsided" if policy.rejects(p_value) else "chance"
        said.append(say(f"annual_review.moves.verdict.{case}", p=p_text(p_value)))
    status = watch_if(abs(net) > limit and policy.rejects(p_value))
    return checks.NET_MOVES.finding(status, sentences(*said), say("annual_review.measure.net"), net)


def _shape(
    counts: Floats, grades: Sequence[Label], when: str, policy: ReviewPolicy
) -> tuple[Finding, list[str]]:
    """The finding of the ECB's z-tests, and notes that list the moves which reject."""
    cells = migration_z_tests(counts)
    tested = sorted(
        # Where one of the two cells holds the whole row, the sign test stands in for z.
        (cell.test.p_value if cell.test else 0.5 ** (counts[cell.origin].sum() * cell.rate), at)
        for at, cell in enumerate(cells)
    )
    if not tested:
        return checks.MATRIX_SHAPE.not_tested(say("annual_review.shape.one_grade")), []
    names = [
        say("annual_review.shape.move", origin=grades[cell.origin], target=grades[cell.target])
        for cell in cells
    ]
    odd = [names[at] for p_value, at in tested if policy.rejects(p_value * len(tested))]
    key = "annual_review.shape.odd" if odd else "annual_review.shape.regular"
    sentence = say(key, when=when, moves=listed(odd), tests=len(tested))
    low = [f"{names[at]} ({p_text(p_value)})" for p_value, at in tested if policy.rejects(p_value)]
    note = say("annual_review.shape.note", tests=len(tested), moves=listed(low, 6))
    measure = say("annual_review.measure.lowest_p")
    finding = checks.MATRIX_SHAPE.finding(watch_if(bool(odd)), sentence, measure, tested[0][0])
    return finding, [note] if low else []

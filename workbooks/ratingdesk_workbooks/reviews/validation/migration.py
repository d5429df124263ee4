"""How much, how far and which way the grades move in a year."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import listed
from ratingdesk_engine.migration.matrix import WITHDRAWN, row_shares
from ratingdesk_engine.migration.stability import (
    migration_z_tests,
    transition_coefficient,
    weighted_bandwidth,
)
from ratingdesk_engine.monitoring.moves import Movement, movement
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.portfolio.record import Leaving, Portfolio
from ratingdesk_udfs.reading.scales import Label
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit.results import Finding, Status
from ratingdesk_workbooks.reviews.section import Section, lacking, p_text
from ratingdesk_workbooks.reviews.validation import checks
from ratingdesk_workbooks.reviews.validation.policy import Policy, percent, watch_if
from ratingdesk_workbooks.reviews.validation.views import axes_of, simulation_mark

_HEADER = (
    *("Segment", "Year", "Obligors", "Withdrawn", "Same grade", "Upgraded", "Downgraded"),
    *("Defaulted", "Moved 3 grades or more", "Status", "Transition coefficient"),
    *("Bandwidth of downgrades", "Bandwidth of upgrades"),
)
_RULE = "A move runs from the start of a year to its end, and a default at any time in it counts."


def yearly_moves(portfolio: Portfolio) -> Floats:
    """The obligors by segment, period, grade and state at the end, if the data shows any move."""
    moves = portfolio.moves()
    if moves is None or not moves[..., :WITHDRAWN].any():
        raise UndefinedError(
            "Migration needs each obligor's id and its grades in two years in a row, or a history."
        )
    return moves


def migration(portfolio: Portfolio, policy: Policy) -> Section:
    moves = attempt(yearly_moves, portfolio)
    if isinstance(moves, CellError):
        return without_moves(moves.message)
    periods = np.flatnonzero(moves[..., :WITHDRAWN].any(axis=(0, 2, 3)))
    axes, moves, mark = axes_of(portfolio, periods), moves[:, periods], simulation_mark(portfolio)
    rows = [
        [segment, period, *_measures(counts, policy)]
        for segment, segments in axes.groups()
        for period, years in axes.periods()
        if (counts := moves[segments, years].sum(axis=(0, 1)))[:, :WITHDRAWN].any()
    ]
    notes = [
        f"{mark}{_RULE} Withdrawn obligors are not among the obligors.",
        "The transition coefficient is Lee & Kim's: the share that leaves its grade, averaged "
        f"over the grades. Large moves above {percent(policy.large_moves_watch)} are to watch.",
        "A bandwidth is the ECB's: the grades moved, over the most that those obligors could move.",
    ]
    pooled_notes = [
        f"{mark}Shares of each row's obligors, pooled over {axes.span} and all segments, without "
        "those withdrawn.",
        _RULE,
    ]
    latest, pooled = moves[:, -1].sum(axis=0), moves.sum(axis=(0, 1))[:, :WITHDRAWN]
    shape, shape_notes = _shape(latest, axes.grades, axes.latest, policy)
    findings = [
        _large_moves_finding(movement(latest), axes.latest, policy),
        _direction_finding(movement(latest), axes.latest, policy),
        shape,
    ]
    if mark:
        findings = [replace(f, status=Status.NOTE, sentence=mark + f.sentence) for f in findings]
    latest_notes = [
        f"{mark}Shares of all who started {axes.latest} in each grade. Those who moved to another "
        "model stand apart from all others who left.",
        *shape_notes,
    ]
    columns = [*axes.grades, "Default"]
    with_exits = [*columns, "Other model", "Left"], _exits_apart(portfolio, periods[-1], latest)
    blocks = {
        "migration": Table(_HEADER, rows, notes),
        "matrix": share_matrix("From", axes.grades, columns, pooled, pooled_notes),
        "latest matrix": share_matrix("From", axes.grades, *with_exits, latest_notes),
    }
    return Section(findings, blocks)


def without_moves(reason: str) -> Section:
    return lacking(reason, checks.MIGRATION, ("migration", "matrix", "latest matrix"))


def share_matrix(
    corner: str, rows: Sequence[Label], columns: Sequence[Label], counts: Floats, notes: list[str]
) -> Table:
    """Each row's size and shares. A grade that nobody holds has no row."""
    shares, sizes = row_shares(counts), counts.sum(axis=1)
    body = [[rows[at], sizes[at], *shares[at]] for at in np.flatnonzero(sizes).tolist()]
    return Table((corner, "Obligors", *columns), body, notes)


def _exits_apart(portfolio: Portfolio, period: int, counts: Floats) -> Floats:
    """A period's counts, with the withdrawn split into those who changed model and the rest."""
    rows, moved = portfolio.cohorts, np.zeros(len(counts))
    if rows.leaving is not None and rows.grade is not None:
        chosen = (rows.period == period) & (rows.leaving == Leaving.OTHER_MODEL)
        moved += np.bincount(rows.grade[chosen], rows.obligors[chosen], len(counts))
    return np.column_stack([counts[:, :WITHDRAWN], moved, counts[:, WITHDRAWN] - moved])


def _measures(counts: Floats, policy: Policy) -> list[Any]:
    moved = movement(counts)
    fates = moved.same, moved.upgraded, moved.downgraded, moved.defaulted, moved.far
    return [
        *(moved.obligors, moved.withdrawn, *(fate / moved.obligors for fate in fates)),
        watch_if(moved.far / moved.obligors > policy.large_moves_watch).value,
        transition_coefficient(row_shares(counts)),
        *(attempt(weighted_bandwidth, counts, downwards) for downwards in (True, False)),
    ]


def _large_moves_finding(moved: Movement, when: str, policy: Policy) -> Finding:
    size, limit = moved.obligors, policy.large_moves_watch
    far = moved.far / size
    sentence = (
        f"Of {size:,.0f} obligors in {when}, {moved.same / size:.1%} kept their grade, "
        f"{moved.upgraded / size:.1%} rose and {moved.downgraded / size:.1%} fell; {far:.1%} "
        f"moved three grades or more, against a limit of {percent(limit)}."
    )
    return checks.LARGE_MOVES.finding(watch_if(far > limit), sentence, "Large moves", far)


def _direction_finding(moved: Movement, when: str, policy: Policy) -> Finding:
    net, p_value = moved.net_downgrades, moved.balance_p_value
    sentence = (
        f"In {when}, {counted(moved.downgraded, 'downgrade')} and "
        f"{counted(moved.upgraded, 'upgrade')} differ by {abs(net):.1%} of the obligors, against "
        f"a limit of {percent(policy.net_moves_watch)}."
    )
    is_wide = abs(net) > policy.net_moves_watch
    if is_wide and policy.rejects(p_value):
        sentence += f" The moves are lopsided ({p_text(p_value)})."
    elif is_wide:
        sentence += f" Chance explains that ({p_text(p_value)})."
    status = watch_if(is_wide and policy.rejects(p_value))
    return checks.DIRECTION.finding(status, sentence, "Net down", net)


def _shape(
    counts: Floats, grades: Sequence[Label], when: str, policy: Policy
) -> tuple[Finding, list[str]]:
    """The finding of the ECB's z-tests, and notes that list the moves which reject."""
    cells = migration_z_tests(counts)
    tested = sorted(
        # Where one of the two cells holds the whole row, the sign test stands in for z.
        (cell.test.p_value if cell.test else 0.5 ** (counts[cell.origin].sum() * cell.rate), at)
        for at, cell in enumerate(cells)
    )
    if not tested:
        return checks.SHAPE.not_tested("The z-tests need obligors in two grades."), []
    names = [f"{grades[cell.origin]} to {grades[cell.target]}" for cell in cells]
    odd = [names[at] for p_value, at in tested if policy.rejects(p_value * len(tested))]
    tests = counted(len(tested), "z-test")
    sentence = f"In {when} no move is clearly more common than one a grade shorter, in {tests}."
    if odd:
        sentence = (
            f"In {when} these moves are more common than those a grade shorter: {listed(odd)}."
        )
    low = [f"{names[at]} ({p_text(p_value)})" for p_value, at in tested if policy.rejects(p_value)]
    notes = (
        [f"Of the ECB's {tests}, these reject when taken alone: {listed(low, 6)}."] if low else []
    )
    return checks.SHAPE.finding(watch_if(bool(odd)), sentence, "Lowest p", tested[0][0]), notes

"""Which rows are held out: some rows, some firms, or the latest periods."""

from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats
from ratingdesk_engine.development.shadow import shadow_split
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.network import FEWEST_OF_EACH
from ratingdesk_engine.grading.sample import check_sample, held_out, latest_periods
from ratingdesk_engine.messages import say
from ratingdesk_udfs.reading.dates import as_date, read_dates
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.values import as_text, is_blank, is_number
from ratingdesk_workbooks.reviews.development.columns import PERIOD_ROLES, TIME, Kind, is_headed
from ratingdesk_workbooks.reviews.development.firms import DevelopmentFirms
from ratingdesk_workbooks.reviews.development.policy import DevelopmentPolicy

TRAINING, HELD_OUT = "Training", "Held out"
_FEWEST_HELD_OUT = 2
_LAST_YEAR = 3000


@dataclass(frozen=True, eq=False)
class Split:
    held_out: Bools
    sentence: str
    """How the rows were chosen."""


def split_firms(firms: DevelopmentFirms, policy: DevelopmentPolicy) -> Split:
    if firms.notches is None:
        check_sample(firms.ratios, firms.outcomes)
    split = _by_time(firms, policy.holdout) if policy.split == "time" else _by_lot(firms, policy)
    if firms.notches is None:
        _check_outcomes(firms.outcomes, split.held_out, policy.holdout)
    elif not split.held_out.any():
        raise InputError(say("development.split.none"))
    return split


def _by_lot(firms: DevelopmentFirms, policy: DevelopmentPolicy) -> Split:
    outcomes, numbers, seed = firms.outcomes, firms.ratios.firms, policy.seed
    if firms.notches is None:
        rows = held_out(outcomes, policy.holdout, seed, numbers)
    else:
        rows = shadow_split(outcomes.astype(np.int64), policy.holdout, seed, numbers)
    if numbers is None:
        return Split(rows, say("development.split.rows", rows=rows.sum(), seed=seed))
    sizes = {"firms": len(np.unique(numbers[rows])), "rows": rows.sum()}
    return Split(rows, say("development.split.firms", heading=firms.id_heading, seed=seed, **sizes))


def _by_time(firms: DevelopmentFirms, share: float) -> Split:
    table = firms.table
    periods = [heading for heading, kind in firms.unused.items() if kind is Kind.PERIOD]
    headed = [h for role in PERIOD_ROLES for h in periods if is_headed(h, role)]
    heading = table.heading(TIME.name) or next(iter(headed), None)
    if heading is None:
        raise table.lacks(say("development.lacks.period"), TIME.name)
    values, are_days = _read_periods(table.column(heading), table.dates(heading))
    rows = latest_periods(values, share)
    first = values[rows].min()
    start = as_date(int(first)).isoformat() if are_days else as_text(first)
    return Split(rows, say("development.split.time", rows=rows.sum(), heading=heading, start=start))


def _read_periods(column: Column, dates: Column) -> tuple[Floats, bool]:
    """Small numbers are years or periods as they stand. Anything else is read as dates."""
    cells = column.distinct[0]
    if blanks := [at for at, cell in enumerate(cells) if is_blank(cell)]:
        place = column.place(column.first_holding(blanks[0]))
        raise InputError(say("development.split.blank_period", place=place))
    if all(is_number(cell) and abs(cell) < _LAST_YEAR for cell in cells):
        return column.parse_floats(float), False
    return read_dates(dates), True


def _check_outcomes(defaults: Floats, apart: Bools, share: float) -> None:
    for flag, outcome in ((1, "defaults"), (0, "non_defaults")):
        learnt, tested = ((defaults[rows] == flag).sum() for rows in (~apart, apart))
        if learnt < FEWEST_OF_EACH or tested < _FEWEST_HELD_OUT:
            counts = {"count": learnt + tested, "tested": tested, "share": share}
            needs = {"to_learn": FEWEST_OF_EACH, "to_test": _FEWEST_HELD_OUT}
            raise InputError(say(f"development.split.too_few.{outcome}", **counts, **needs))

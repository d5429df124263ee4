"""Numbers that may not mean what they say: codes among grades and scores, and PDs in percent."""

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.monitoring.order import compare_neighbours
from ratingdesk_udfs.portfolio.rating_rows import RatingRows
from ratingdesk_udfs.portfolio.record import Cohorts
from ratingdesk_udfs.portfolio.roles import in_percent

_CODES = (-99_999, -9_999, -999, -99, -9, -1, 99, 999, 9_999, 99_999)
_LOWEST_PERCENT = 0.01  # a PD of one basis point
_ENOUGH_EXPECTED = 30
_FAR_TOO_HIGH = 20
_BY_CHANCE = 0.01


def check_values(records: RatingRows, cohorts: Cohorts) -> None:
    if cohorts.defaults.any():
        _check_grade_codes(records, cohorts)
    _check_score_codes(records, cohorts)
    _check_percent(records, cohorts)


def _codes_among(values: np.ndarray) -> list[float]:
    """The numbers like 99 or -999 that lie further from the other values than these span."""
    for end in (values.min(), values.max()):
        if end in _CODES and (others := values[values != end]).size:
            gap, span = np.abs(others - end).min(), np.ptp(others)
            if gap > span > 0:
                return [float(end), *_codes_among(others)]
    return []


def _is_zero_out_of_line(grades: Floats, defaults: Floats, obligors: Floats) -> bool:
    """Whether a grade 0 at one end of the scale defaults as if it belonged further in."""
    pairs = compare_neighbours(defaults, obligors)
    ends = (pairs[0], grades[0], pairs[1:]), (pairs[-1], grades[-1], pairs[:-1])
    return any(
        grade == 0
        and pair.p_value < _BY_CHANCE
        and 2 * sum(o.inverted for o in others) < len(others)
        for pair, grade, others in ends
    )


def _check_grade_codes(records: RatingRows, cohorts: Cohorts) -> None:
    graded = records.graded
    if not graded or not graded.is_numbered or records.rules.scale or cohorts.grade is None:
        return
    obligors = np.bincount(cohorts.grade, cohorts.obligors).astype(np.float64)
    held = np.flatnonzero(obligors)
    grades = np.array(graded.scale.grades, np.float64)[held]
    codes = _codes_among(grades)
    is_plain = ~np.isin(grades, codes)
    grades, held = grades[is_plain], held[is_plain]
    if len(grades) > 2 and 0 in grades:
        defaults = np.bincount(cohorts.grade, cohorts.defaults).astype(np.float64)
        codes += [0] if _is_zero_out_of_line(grades, defaults[held], obligors[held]) else []
    for grade in map(int, codes):
        records.ask_if_default("portfolio.grade_like_code", grade)


def _check_score_codes(records: RatingRows, cohorts: Cohorts) -> None:
    if cohorts.score is None or "score" not in records.headings or records.is_settled("score"):
        return
    for score in map(int, _codes_among(cohorts.score)):
        records.ask("portfolio.score_like_code", str(score), score=score)


def _check_percent(records: RatingRows, cohorts: Cohorts) -> None:
    """Ask about PDs that are far too high. In a safe book none is above 1 even in percent."""
    heading, pds = records.headings.get("pd"), cohorts.pd
    if heading is None or pds is None or records.table.unit(heading, fraction=True):
        return
    expected, observed = np.nansum(pds * cohorts.obligors), cohorts.defaults.sum()
    is_far_off = expected >= max(_ENOUGH_EXPECTED, _FAR_TOO_HIGH * observed)
    is_high = expected > 0.1 * cohorts.obligors.sum()
    if is_far_off and is_high and np.nanmin(pds) >= _LOWEST_PERCENT:
        records.ask(
            "portfolio.pds_like_percent",
            expected=expected,
            observed=observed,
            heading=heading,
            remedy=in_percent(records.table),
        )

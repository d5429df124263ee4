"""Several rows for one obligor at one time: facilities, copies, other ratings, or contradictions."""

from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say, sentences
from ratingdesk_udfs.portfolio.combinations import joint_codes, repeats
from ratingdesk_udfs.portfolio.rating_rows import RatingRows
from ratingdesk_udfs.portfolio.roles import lacking
from ratingdesk_udfs.portfolio.rules import Layout
from ratingdesk_udfs.remedies import set_to

_FEW_VALUES = 12
_MANY_REPEATS = 0.05


def repeated(records: RatingRows, time: Any) -> tuple[Ints, Ints]:
    """The rows in use that share their obligor and time with another, and a code for each group."""
    import pandas as pd

    rows = np.flatnonzero(records.kept & ~records.blank("id") & ~np.isnan(time))
    keys = records.obligors[rows] * 2**18 + time[rows].astype(np.int64)
    if np.diff(np.sort(keys)).all():  # sorting numbers takes a tenth of the time of hashing them
        return rows[:0], rows[:0]
    shared = pd.Series(keys).duplicated(keep=False).to_numpy()
    return rows[shared], joint_codes(keys[shared])


def separators(records: RatingRows, rows: Ints, groups: Ints) -> dict[str, int]:
    """The unused columns that tell nearly all rows of each group apart, with their numbers of values."""
    judged = groups < 50_000
    rows, groups = rows[judged], groups[judged]
    found = {
        heading: len(each.values)
        for heading, each in records.unused_profiles(rows)
        if each.like_labels and repeats(groups, each.codes) <= 0.1 * repeats(groups)
    }
    return dict(sorted(found.items(), key=lambda pair: pair[1]))


def are_facilities(records: RatingRows, rows: Ints, groups: Ints) -> bool:
    """Whether repeated rows are an obligor's facilities: so headed, so set, or each with an amount."""
    if "facility" in records or records.rules.layout is Layout.FACILITIES:
        return bool(rows.size)
    if "exposure" not in records or len(rows) < _MANY_REPEATS * records.kept.sum():
        return False
    if not rows.size or repeats(groups, records["exposure"][rows]) > 0.5 * repeats(groups):
        return False
    many = [h for h, count in separators(records, rows, groups).items() if count > _FEW_VALUES]
    if many and not records.is_settled("facility"):
        records.headings["facility"] = many[0]
        records.remarks[many[0]] = say("portfolio.column.recognised")
        return True
    return not repeats(groups) > repeats(groups, *_verdicts(records, rows))


def _verdicts(records: RatingRows, rows: Ints) -> list[Any]:
    roles = ("grade", "to_grade", "defaults", "pd", "score", "segment", "parent")
    return [records[role][rows] for role in roles if role in records]


def roll_up(records: RatingRows, rows: Ints, groups: Ints) -> None:
    """Keep each group's worst facility, with the sum of the exposures and any default."""
    ranks = []
    score_sign = 1.0 if records.rules.riskier == "high" else -1.0
    for role, sign in (("exposure", 1.0), ("score", score_sign), ("pd", 1.0)):
        if role in records:
            ranks.append(np.nan_to_num(sign * records[role][rows], nan=-np.inf))
    if records.graded:
        grades = records["grade"][rows]
        ranks.append(np.where(grades == records.graded.scale.withdrawn, -0.5, grades))
    order = np.lexsort((*ranks, groups))
    worst = rows[order][np.diff(groups[order], append=-1) != 0]
    before = records.defaults[rows].sum()
    failed = np.bincount(groups, records.defaults[rows]) > 0
    for role, combine in (("exposure", "sum"), ("defaults", "max"), ("technical_default", "max")):
        if role in records:
            records.values[role] = _combined(records[role], rows, groups, worst, combine)
    records.defaults[worst] = failed
    records.kept[rows] = False
    records.kept[worst] = True
    reason = say("portfolio.step.further_facilities")
    records.enter(reason, len(worst) - len(rows), failed.sum() - before)
    records.notes.append(say("portfolio.rolled_up"))


def _combined(values: Any, rows: Ints, groups: Ints, worst: Ints, how: str) -> Any:
    import pandas as pd

    grouped, values = pd.Series(values[rows]).groupby(groups), values.copy()
    values[worst] = (grouped.sum(min_count=1) if how == "sum" else grouped.max()).to_numpy()
    return values


def contradictions(records: RatingRows, rows: Ints, groups: Ints) -> Bools:
    """Which of the rows say something else than the first of their group."""
    verdicts = joint_codes(groups, *_verdicts(records, rows))
    return verdicts != verdicts[np.unique(groups, return_index=True)[1]][groups]


def what_tells_apart(records: RatingRows, rows: Ints, groups: Ints) -> str | None:
    """The advice on an unused column that tells the rows of each group apart, if there is one."""
    for heading, count in separators(records, rows, groups).items():
        return say(
            "portfolio.told_apart.many" if count > _FEW_VALUES else "portfolio.told_apart.few",
            heading=heading,
            as_facility=records.table.naming("facility", heading),
            as_series=records.table.naming("rating_type", heading),
            keep_one=set_to("row_filter", f"{heading} = ..."),
        )
    return None


def settle_yearly_repeats(records: RatingRows) -> bool:
    """Leave one row for each obligor and year. Returns whether the rows were facilities."""
    rows, groups = repeated(records, records.values.get("year", np.zeros(len(records))))
    if are_facilities(records, rows, groups):
        roll_up(records, rows, groups)
        return True
    if not rows.size:
        return False
    firsts = rows[np.unique(groups, return_index=True)[1]]
    if (differs := contradictions(records, rows, groups)).any():
        second, first = rows[differs.argmax()], firsts[groups[differs.argmax()]]
        advice = what_tells_apart(records, rows, groups) or say(
            "portfolio.keep_one_row",
            as_facilities=set_to("layout", "facilities"),
            as_events=set_to("layout", "events"),
        )
        clash = say(
            "portfolio.two_rows_a_year",
            source=records.source,
            first=records.numbers(first),
            second=records.numbers(second),
            obligor=records.names["id"][records["id"][first]],
        )
        if "year" not in records:
            advice = sentences(advice, lacking(records.table, records.headings, ["year"]).message)
        raise InputError(sentences(clash, advice))
    copies = np.zeros(len(records), np.bool_)
    copies[rows] = True
    copies[firsts] = False
    records.leave_out(copies, say("portfolio.step.repeated_row"))
    return False


def settle_daily_repeats(records: RatingRows) -> bool:
    """Roll up facilities, and ask about frequent conflicts. Rare ones are corrections, and stay."""
    rows, groups = repeated(records, records["date"])
    if are_facilities(records, rows, groups):
        roll_up(records, rows, groups)
        return True
    conflicts = int(contradictions(records, rows, groups).sum()) if rows.size else 0
    if conflicts >= 3 and _runs_newest_first(records):
        records.ask("portfolio.newest_first", rows=conflicts)
    is_told = records.is_settled("rating_type", "facility")
    if conflicts < max(3, _MANY_REPEATS * records.kept.sum()) or is_told:
        return False
    advice = what_tells_apart(records, rows, groups)
    if advice and records.rules.layout is None:
        raise records.table.refusal("portfolio.two_ratings_a_day", rows=conflicts, advice=advice)
    advice = advice or say("portfolio.if_facilities", remedy=set_to("layout", "facilities"))
    records.ask("portfolio.same_day_ratings", rows=conflicts, advice=advice)
    return False


def _runs_newest_first(records: RatingRows) -> bool:
    rows = records.judged_rows()
    rows = rows[np.argsort(records.obligors[rows], kind="stable")]
    steps = np.diff(records["date"][rows])[np.diff(records.obligors[rows]) == 0]
    return bool(np.count_nonzero(steps < 0) > 9 * np.count_nonzero(steps > 0))

"""Cutting a score into grades with chosen shares and default rates that rise by grade."""

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.sample import check_flags
from ratingdesk_engine.jit import kernel
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.auroc import auroc

MAX_GRADES = 30

_CANDIDATES = 200
_AUROC_TO_SPARE = 0.01
_SAME_SCORE = 1e-9  # relative; scores closer than this are never parted
_ON_CUTOFF = 1e-11  # relative; room for the rounding of a score that should sit on a cut-off


def bell_shares(grades: int = 10) -> Floats:
    """Shares that rise evenly to the middle and fall again: 1, 2, 3, 4, 5, 5, 4, 3, 2, 1 in 30.

    These are the shares of Shin & Hong's Table 8, but for its last two grades.
    """
    _check_grade_count(grades)
    weights = np.minimum(np.arange(1, grades + 1), np.arange(grades, 0, -1))
    return weights / weights.sum()


def find_cutoffs(
    score: Floats, defaults: Floats, shares: Floats, weights: Floats | None = None
) -> Floats:
    """The ascending cut-offs whose shares s are nearest the targets t, given rising default rates.

    Higher scores are riskier. Nearest means the least Σ (s − t)·ln(s/t), found exactly by dynamic
    programming over the target positions and every half percentile. Two neighbouring grades have
    the same default rate only if it is 0 or 1. Equal scores share a grade, and each cut-off is a
    short number between two scores. If that many grades cannot rise, there are as many as can.
    With `weights`, shares and default rates are weighted.
    """
    check_flags(defaults)
    check_shares(shares)
    order = np.argsort(score)
    ordered, sizes = score[order], np.ones(len(score)) if weights is None else weights[order]
    firms, failed = (np.append(0, np.cumsum(each)) for each in (sizes, sizes * defaults[order]))
    for count in range(len(shares), 1, -1):
        targets = _merged(shares / shares.sum(), count)
        ends = _candidate_ends(ordered, firms, targets)
        if len(ends) <= count:
            continue
        chosen = _best_ends(firms[ends], failed[ends], targets)
        if chosen is not None:
            return np.array([short_number(*ordered[end - 1 : end + 1]) for end in ends[chosen]])
    return np.empty(0)


def find_faithful_cutoffs(
    score: Floats, defaults: Floats, shares: Floats, weights: Floats | None = None
) -> Floats:
    """As `find_cutoffs`, but never joining unlike firms merely to reach the number of grades.

    Where many firms have one score, the grades may be fewer: they are the most whose AUROC is
    within 0.01 of the best that any smaller number of grades reaches.
    """
    bads = defaults if weights is None else defaults * weights
    finest = auroc(score, bads, weights)
    found: list[tuple[float, Floats]] = []
    count = len(shares)
    while count > 1:
        cutoffs = find_cutoffs(score, defaults, _merged(shares / shares.sum(), count), weights)
        found.append((auroc(assign_grades(score, cutoffs).astype(float), bads, weights), cutoffs))
        count = 0 if found[-1][0] >= finest - _AUROC_TO_SPARE else len(cutoffs)
    best = max(area for area, _ in found)
    return next(cutoffs for area, cutoffs in found if area >= best - _AUROC_TO_SPARE)


def assign_grades(score: Floats, cutoffs: Floats) -> Ints:
    """Grade 1 up to and including the first cut-off, grade 2 up to the second, and so on."""
    return np.searchsorted(highest_scores(cutoffs), score).astype(np.int64) + 1


def highest_scores(cutoffs: Floats) -> Floats:
    """The highest score that still counts as on each cut-off."""
    return cutoffs + rounding_room(cutoffs)


def rounding_room(bounds: Floats) -> Floats:
    """How far floating point may carry a score that is meant to equal each bound."""
    size = np.abs(bounds)
    return _ON_CUTOFF * np.where(size > 0, size, size[size > 0].min(initial=1e-3))


def check_shares(shares: Floats) -> None:
    _check_grade_count(len(shares))
    if not (shares > 0).all():
        raise InputError(
            say("grading.share_not_positive", grade=shares.argmin() + 1, share=shares.min())
        )
    if abs((total := sum(shares.tolist())) - 1) > 0.01:
        raise InputError(say("grading.shares_do_not_add_up", total=total))


def _check_grade_count(grades: int) -> None:
    if not 2 <= grades <= MAX_GRADES:
        raise InputError(say("grading.grades_out_of_range", grades=grades, most=MAX_GRADES))


def _merged(shares: Floats, count: int) -> Floats:
    """The same shape of distribution over `count` grades."""
    cumulative = np.append(0, np.cumsum(shares))
    positions = np.linspace(0, len(shares), count + 1)
    return np.diff(np.interp(positions, np.arange(len(cumulative)), cumulative))


def _candidate_ends(ordered: Floats, so_far: Floats, targets: Floats) -> Ints:
    """The numbers of rows after which a grade may end, with 0 and all of them."""
    firms = so_far[-1]
    size = np.maximum(np.abs(ordered[1:]), np.abs(ordered[:-1]))
    gaps = np.flatnonzero(np.diff(ordered) > _SAME_SCORE * size) + 1
    if len(gaps) > _CANDIDATES:
        aims = np.cumsum(targets) * firms
        above = np.searchsorted(
            so_far[gaps], np.append(np.linspace(0, firms, _CANDIDATES + 1), aims)
        )
        nearest = np.append(above, above[-len(aims) :] - 1)
        gaps = gaps[np.unique(nearest.clip(0, len(gaps) - 1))]
    return np.concatenate([[0], gaps, [len(ordered)]]).astype(np.int64)


def _best_ends(ends: Floats, failed: Floats, targets: Floats) -> list[int] | None:
    cost = np.full((len(targets), len(ends), len(ends)), np.inf)
    earlier = np.zeros(cost.shape, dtype=np.int64)
    _fill_costs(ends, failed, targets, cost, earlier)
    end, start = len(ends) - 1, int(np.argmin(cost[-1, -1]))
    if np.isinf(cost[-1, end, start]):
        return None
    chosen = []
    for grade in range(len(targets) - 1, 0, -1):
        chosen.append(int(start))
        end, start = start, earlier[grade, end, start]
    return chosen[::-1]


@kernel
def _fill_costs(ends: Floats, failed: Floats, targets: Floats, cost: Floats, earlier: Ints) -> None:
    """cost[grade, end, start] is the least cost so far when `grade` runs from `start` to `end`."""
    for grade in range(len(targets)):
        for end in range(1, len(ends)):
            for start in range(1 if grade == 0 else end):
                firms, bad = ends[end] - ends[start], failed[end] - failed[start]
                best = 0.0 if grade == 0 else np.inf
                for before in range(start):
                    if cost[grade - 1, start, before] < best:
                        rise = (
                            bad * (ends[start] - ends[before])
                            - (failed[start] - failed[before]) * firms
                        )
                        if rise > 0 or (rise == 0 and (bad == 0 or bad == firms)):
                            best = cost[grade - 1, start, before]
                            earlier[grade, end, start] = before
                if best < np.inf:
                    share, target = firms / ends[-1], targets[grade]
                    cost[grade, end, start] = best + (share - target) * np.log(share / target)


def short_number(low: float, high: float, fewest_digits: int = 1) -> float:
    """The middle of two scores, to as few digits as keep it well clear of both."""
    middle = low / 2 + high / 2
    roundings = (float(f"{middle:.{digits}g}") for digits in range(fewest_digits, 18))
    return next(number for number in roundings if abs(number - middle) <= (high - low) / 4)

"""Shadow ratings: a boosted table that is fitted to agency grades, where defaults are too few."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.development.candidates import Recipe
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.sample import Ratios, check_sample, held_out
from ratingdesk_engine.messages import say
from ratingdesk_engine.scoring.bins import BinTable
from ratingdesk_engine.scoring.boosting import BoostFit, fit_boosted

_FEWEST_FIRMS = 30


@dataclass(frozen=True)
class ShadowModel:
    """A boosted table that gives agency grades.

    The table's score estimates a firm's notch, from 1, the best. Its grade is the nearest one.
    """

    scorer: BinTable
    notches: int

    def grades(self, scores: Floats) -> Ints:
        return np.clip(np.ceil(scores - 0.5), 1, self.notches).astype(np.int64)


@dataclass(frozen=True)
class Agreement:
    """How shadow grades agree with the given ones. With sample weights, all is weighted."""

    pairs: Floats
    """The number of rows by given notch (down) and shadow notch (across)."""

    @property
    def _distances(self) -> Ints:
        notches = np.arange(len(self.pairs), dtype=np.int64)
        return notches - notches[:, None]

    def within(self, notches: int) -> float:
        return float(self.pairs[np.abs(self._distances) <= notches].sum() / self.pairs.sum())

    def shares_by_distance(self, farthest: int) -> Floats:
        """From `farthest` notches too good or more, up to that many too bad or more."""
        places = self._distances.clip(-farthest, farthest).ravel() + farthest
        return np.bincount(places, self.pairs.ravel(), 2 * farthest + 1) / self.pairs.sum()

    @property
    def mean_distance(self) -> float:
        return float(np.average(np.abs(self._distances), weights=self.pairs))

    @property
    def bias(self) -> float:
        """The mean number of notches by which the shadow grade is worse."""
        return float(np.average(self._distances, weights=self.pairs))


@dataclass(frozen=True)
class ShadowBuild:
    model: ShadowModel
    boost: BoostFit
    apart: Bools
    training: Agreement
    held_out: Agreement | None
    guessing: Agreement | None
    """Of giving every held-out firm the median grade of the training firms."""
    by_bin: Mapping[str, tuple[Floats, Floats]]
    """For each ratio, the training rows in each bin and their mean notch."""


def shadow_split(notches: Ints, share: float, seed: int, firms: Ints | None) -> Bools:
    """The rows to hold out: `share` of the firms, alike in the better and in the worse grades."""
    if not notches.size:
        return np.zeros(0, np.bool_)
    return held_out(_is_worse(notches), share, seed, firms)


def build_shadow(
    ratios: Ratios, notches: Ints, count: int, recipe: Recipe, apart: Bools | None = None
) -> ShadowBuild:
    """Boost a table by least squares on each firm's notch, from 1 to `count`, the worst.

    A sign of 1 means that more of a ratio never gives a better grade.
    """
    plan = recipe.plan
    if apart is None:
        apart = shadow_split(notches, plan.holdout, plan.seed, ratios.firms)
    learning, given = ratios.of_firms(~apart), notches[~apart]
    if len(given) < _FEWEST_FIRMS or np.ptp(given) == 0:
        raise InputError(say("grading.too_few_for_shadow", fewest=_FEWEST_FIRMS))
    check_sample(ratios, _is_worse(notches))
    centre, spread = float(given.mean()), float(given.std())
    standard = (given - centre) / spread
    fit = fit_boosted(learning, standard, recipe.boost, plan.seed, plan.binding_signs, squared=True)
    table = replace(
        fit.table,
        intercept=centre + spread * fit.table.intercept,
        effects=tuple(spread * each for each in fit.table.effects),
        pairs=tuple(replace(pair, grid=spread * pair.grid) for pair in fit.table.pairs),
    )
    importance = {term: spread * size for term, size in fit.importance.items()}
    model = ShadowModel(table, count)
    shadow, median = model.grades(table.score(ratios)), np.full(len(notches), int(np.median(given)))

    def on(rows: Bools, grades: Ints) -> Agreement:
        return agreement(notches[rows], grades[rows], count, ratios.of_firms(rows).weights)

    by_bin = {}
    for bins in table.bins:
        rows, sums = (np.bincount(bins.assign(learning), each, bins.size) for each in (None, given))
        by_bin[bins.name] = rows.astype(np.float64), sums / np.where(rows > 0, rows, np.nan)
    tested, guessing = (on(apart, each) if apart.any() else None for each in (shadow, median))
    boost = replace(fit, table=table, importance=importance)
    return ShadowBuild(model, boost, apart, on(~apart, shadow), tested, guessing, by_bin)


def agreement(given: Ints, shadow: Ints, count: int, weights: Floats | None = None) -> Agreement:
    """Both hold one notch from 1 to `count` for each row."""
    pairs = np.bincount((given - 1) * count + shadow - 1, weights, count**2)
    return Agreement(pairs.astype(np.float64).reshape(count, count))


def _is_worse(notches: Ints) -> Floats:
    return 1.0 * (notches > notches.mean())

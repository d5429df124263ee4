"""The boosted table: score = intercept + Σ f(bin) + Σ f(band, band), by cyclic boosting.

The method is that of InterpretML's explainable boosting machine. The ratios are visited in turn,
and each gets a small step that is fitted to the residuals with two leaves. Pairs are then ranked by
the gain of their best 2 × 2 cut, and the best are boosted likewise. Five tables are boosted, each
without one fifth of the firms; all stop when the loss on those fifths does, and are averaged.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.errors import InputError, NoSolutionError
from ratingdesk_engine.grading.grade_pds import mean_shift
from ratingdesk_engine.grading.network import FEWEST_OF_EACH
from ratingdesk_engine.grading.preparation import FEWEST_GAPS, FEWEST_IN_CATEGORY, amounts
from ratingdesk_engine.grading.sample import Ratios, fitting_weights, folds
from ratingdesk_engine.messages import say
from ratingdesk_engine.scoring.bins import Bins, BinTable, Pair, common_labels, cuts_at, even_ends
from ratingdesk_engine.scoring.boosting_steps import Cells, boost, differentiate, pair_gains
from ratingdesk_engine.threads import map_in_threads

_BAGS = 5
_ROUNDS_BETWEEN_CHECKS, _PATIENCE, _LEAST_PROGRESS = 5, 2, 1e-4
_MOST_ROUNDS = 2_000
# A step must lower the deviance by this much, which keeps much noise out of the tables.
_LEAST_GAIN, _LEAST_PAIR_GAIN = 1.0, 6.0
_BANDS, _PAIRED_RATIOS = 8, 64
_NEGLIGIBLE = 0.01  # the standard deviation of a table's effect


@dataclass(frozen=True)
class BoostOptions:
    bins: int = 16
    pairs: int = 10
    rate: float = 0.1


@dataclass(frozen=True)
class BoostFit:
    table: BinTable
    importance: Mapping[tuple[str, ...], float]
    """The standard deviation over the training firms of the effect of each ratio and pair."""


def fit_boosted(
    ratios: Ratios,
    targets: Floats,
    options: BoostOptions,
    seed: int,
    signs: Mapping[str, int],
    *,
    squared: bool = False,
) -> BoostFit:
    """Boost the log-odds of one 0/1 flag per firm; with `squared`, any number with a variance near 1.

    The effect of a ratio with a sign of 1 never falls as it grows, and at −1 never rises. Such a
    ratio is in no pair. Ratios and pairs whose effect is negligible are left out of the table.
    """
    if not squared and min(targets.sum(), (1 - targets).sum()) < FEWEST_OF_EACH:
        raise InputError(say("grading.too_few_for_boosting", fewest=FEWEST_OF_EACH))
    # The ratio that is visited first gains a little, and the order of the columns must not matter.
    bins = [_even_bins(ratios, name, options.bins) for name in sorted(ratios.names)]
    cells = np.array([each.assign(ratios) for each in bins], dtype=np.uint16)
    bags = _Bags(ratios, targets, seed, options.rate, squared)
    shapes = [
        (each.ordinary if each.groups is None else 0, each.size, signs.get(each.name, 0), 0)
        for each in bins
    ]
    effects = bags.boost(cells, np.array(shapes), _LEAST_GAIN)
    for each, row, values in zip(bins, cells, effects, strict=True):
        is_learnt = np.bincount(row, minlength=each.size) >= FEWEST_GAPS
        is_learnt[each.missing + 1 :] = False
        bags.centre(values, row, is_learnt)
    spread: dict[tuple[str, ...], float] = {
        (each.name,): bags.spread(e[row]) for each, e, row in zip(bins, effects, cells, strict=True)
    }
    unsigned = [at for at, each in enumerate(bins) if not signs.get(each.name)]
    unsigned.sort(key=lambda at: -spread[(bins[at].name,)])
    paired = sorted(unsigned[:_PAIRED_RATIOS]) if options.pairs else []
    bands = {bins[at].name: _bands(bins[at], cells[at], effects[at]) for at in paired}
    pairs = _boost_pairs(bags, bands, cells[paired], options.pairs)
    spread |= {(pair.first, pair.second): size for pair, size in pairs}
    importance = {term: size for term, size in spread.items() if size >= _NEGLIGIBLE}
    if not importance:
        raise NoSolutionError(say("grading.boosting_finds_nothing"))
    used = [at for at, each in enumerate(bins) if any(each.name in term for term in importance)]
    used.sort(key=lambda at: -spread[(bins[at].name,)])
    kept = tuple(pair for pair, size in pairs if size >= _NEGLIGIBLE)
    table = BinTable(
        0.0,
        tuple(bins[at] for at in used),
        tuple(effects[at] for at in used),
        kept,
        {name: bands[name] for pair in kept for name in (pair.first, pair.second)},
    )
    importance |= {(bins[at].name,): spread[(bins[at].name,)] for at in used}
    table = replace(table, intercept=bags.intercept(table.score(ratios)))
    return BoostFit(table, importance)


def _even_bins(ratios: Ratios, name: str, most: int) -> Bins:
    if name in ratios.categories:
        return Bins(name, groups=tuple((label,) for label in common_labels(ratios, name)))
    codes = ratios.codes.get(name, ())
    values = amounts(ratios.column(name), codes)
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    ends = even_ends(counts.astype(np.float64), most, float(FEWEST_IN_CATEGORY))
    return Bins(name, cuts_at(distinct, ends), codes)


def _bands(bins: Bins, cells: Cells, effects: Floats) -> Ints:
    """The band of each bin: first the gaps and each code, then about eight of the ordinary bins."""
    counts = np.bincount(cells, minlength=bins.size).astype(np.float64)
    bands = np.full(bins.size, -1)
    apart = [at for at in range(bins.ordinary, bins.missing + 1) if counts[at] >= FEWEST_GAPS]
    bands[apart] = np.arange(len(apart))
    order = np.arange(bins.ordinary)
    if bins.groups is not None:
        order = np.argsort(effects[order], kind="stable")
    if counts[order].any():
        ends = (
            even_ends(counts[order], _BANDS, 1.0)
            if len(order) > _BANDS
            else np.arange(1, len(order))
        )
        bands[order] = len(apart) + np.searchsorted(ends, np.arange(len(order)), "right")
    return bands


def _boost_pairs(
    bags: "_Bags", bands: Mapping[str, Ints], cells: Cells, most: int
) -> list[tuple[Pair, float]]:
    """The best pairs, each with the spread of its effect."""
    if len(bands) < 2:
        return []
    names, counts = list(bands), np.array([max(each.max(), 0) + 1 for each in bands.values()])
    of_firms = np.array([each[row] for each, row in zip(bands.values(), cells, strict=True)])
    # The few firms without a band are boosted with the first, and get nothing from it in the end.
    banded, slopes = of_firms.clip(0).astype(np.uint16), bags.unseen_slopes()
    gains = map_in_threads(lambda at: pair_gains(banded, counts, slopes, at), range(len(names)))
    ranked = sorted((-gain, a, b) for b, row in enumerate(gains) for a, gain in enumerate(row))
    chosen = [(a, b) for loss, a, b in ranked[:most] if -loss > _LEAST_PAIR_GAIN]
    if not chosen:
        return []
    joint = np.array([banded[a] * counts[b] + banded[b] for a, b in chosen], dtype=np.uint16)
    shapes = np.array([(counts[a], counts[a] * counts[b], 0, counts[b]) for a, b in chosen])
    grids = bags.boost(joint, shapes, _LEAST_PAIR_GAIN)
    pairs = []
    for (a, b), grid, row in zip(chosen, grids, joint, strict=True):
        bags.centre(grid, row, np.ones(len(grid), dtype=np.bool_))
        pairs.append(
            (Pair(names[a], names[b], grid.reshape(counts[a], -1)), bags.spread(grid[row]))
        )
    return pairs


class _Bags:
    """Five fits side by side. In each, the firms that it learns from come first."""

    def __init__(
        self, ratios: Ratios, targets: Floats, seed: int, rate: float, squared: bool
    ) -> None:
        sides = 1.0 * (targets > targets.mean())
        sizes = fitting_weights(ratios.weights, sides)
        self.sizes = np.ones(len(targets)) if sizes is None else sizes
        self.targets, self.rate, self.squared = targets, rate, squared
        fold = folds(sides, _BAGS, np.random.default_rng([seed, 5]), ratios.firms)
        self.orders = [np.argsort(fold == bag, kind="stable") for bag in range(_BAGS)]
        self.learnt = [int((fold != bag).sum()) for bag in range(_BAGS)]
        self.mean = float(np.average(targets, weights=self.sizes))
        start = self.mean if squared else self.mean / (1 - self.mean)
        self.states = np.full((_BAGS, len(targets)), start)

    def boost(self, cells: Cells, shapes: Ints, least_gain: float) -> list[Floats]:
        """The mean tables at the round with the least loss on unseen firms."""
        tables = np.zeros((_BAGS, len(cells), shapes[:, 1].max()))
        rounds = _ROUNDS_BETWEEN_CHECKS
        data = [
            (
                np.ascontiguousarray(cells[:, order]),
                shapes,
                self.targets[order],
                self.sizes[order[:learnt]],
            )
            for order, learnt in zip(self.orders, self.learnt, strict=True)
        ]

        def advance(bag: int) -> None:
            settings = rounds, self.rate, least_gain, self.squared
            boost(*data[bag], self.states[bag], tables[bag], *settings)

        least, best = self._unseen_loss(), (tables.copy(), self.states.copy(), 0)
        for done in range(rounds, _MOST_ROUNDS, rounds):
            map_in_threads(advance, range(_BAGS))
            if (loss := self._unseen_loss()) < least * (1 - _LEAST_PROGRESS):
                least, best = loss, (tables.copy(), self.states.copy(), done)
            elif done - best[2] >= _PATIENCE * rounds:
                break
        tables, self.states, _ = best
        return [row[:size] for row, size in zip(tables.mean(axis=0), shapes[:, 1], strict=True)]

    def _unseen_states(self) -> Floats:
        """Each firm's state in the one fit that did not learn from it."""
        states = np.empty(len(self.targets))
        for order, learnt, own in zip(self.orders, self.learnt, self.states, strict=True):
            states[order[learnt:]] = own[learnt:]
        return states

    def _unseen_loss(self) -> float:
        states = self._unseen_states()
        if self.squared:
            return float((self.sizes * (self.targets - states) ** 2).sum())
        return float((self.sizes * (np.log1p(states) - self.targets * np.log(states))).sum())

    def unseen_slopes(self) -> Floats:
        slopes = np.empty((len(self.targets), 2))
        differentiate(self.targets, self.sizes, self._unseen_states(), self.squared, slopes)
        return slopes

    def centre(self, effects: Floats, cells: Cells, is_learnt: Bools) -> None:
        """Make the mean effect 0, and so the effect of each cell that too few firms were in."""
        weights = np.bincount(cells, self.sizes, len(effects)) * is_learnt
        effects -= (weights * effects).sum() / max(weights.sum(), 1e-300)
        effects[~is_learnt] = 0.0

    def spread(self, effects: Floats) -> float:
        return float(np.sqrt(np.average(effects**2, weights=self.sizes)))

    def intercept(self, scores: Floats) -> float:
        """What makes the mean prediction the mean target."""
        if self.squared:
            return self.mean - float(np.average(scores, weights=self.sizes))
        return mean_shift(expit(scores.clip(-30, 30)), self.mean, self.sizes)

"""Optimal bins of one ratio, with their weights of evidence and information value.

The method is that of the optbinning library: a tree cuts the ratio into at most 20 first bins of at
least 5% each, and these are merged to the greatest information value under a rising, falling, peak
or valley default rate. Gaps and special codes have bins of their own.

    WoE = ln(share of goods / share of bads)      IV = Σ (share of goods − share of bads)·WoE
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import chdtrc, xlogy

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.preparation import FEWEST_GAPS, amounts, as_stored
from ratingdesk_engine.grading.sample import Ratios, fitting_weights
from ratingdesk_engine.grading.screening import homogeneity
from ratingdesk_engine.messages import say
from ratingdesk_engine.scoring.bins import Bins, common_labels, cuts_at, even_ends
from ratingdesk_engine.scoring.merging import best_merge, tree_ends
from ratingdesk_engine.validation.auroc import auroc

Trend = Literal["auto", "rising", "falling", "peak", "valley", "free"]
"""How the default rate may run over the bins. "free" keeps the first bins unmerged."""

_SHAPES: dict[Trend, tuple[int, bool]] = {
    "rising": (1, False),
    "falling": (-1, False),
    "peak": (1, True),
    "valley": (-1, True),
}
# A turn must add this much to the log-likelihood. Chance rarely does, on simulated monotone ratios.
_GAIN_FOR_TURN = 6.0
_SMALLEST_BESIDE_PILE = 20
_TEST_BINS = 10


@dataclass(frozen=True)
class BinOptions:
    bins: int = 20
    """The most first bins."""
    smallest_bin: float = 0.05
    """The least share of the firms in a first bin."""
    trend: Trend = "auto"
    cuts: Sequence[float] | None = None
    """Cuts that the analyst has fixed. They are taken as they are."""
    groups: Sequence[Sequence[str]] | None = None
    """Groups of labels that the analyst has fixed. Other common labels each stand alone."""


@dataclass(frozen=True)
class BinnedRatio:
    """The bins of a ratio, and what the firms in each did. With weights, counts are weighted."""

    bins: Bins
    goods: Floats
    bads: Floats
    woe: Floats
    """Positive where firms are safer than average."""
    p_value: float
    """Of the test that the ratio says nothing about default, on bins that were not optimised."""

    @property
    def information(self) -> Floats:
        """Each bin's part of the information value."""
        return (self.goods / self.goods.sum() - self.bads / self.bads.sum()) * self.woe

    @property
    def auroc(self) -> float:
        """Of the bins, ranked by their weights of evidence."""
        return auroc(-self.woe, self.bads, self.goods + self.bads)

    @property
    def shape(self) -> str:
        """How the default rate does run over the ordinary bins."""
        if self.bins.groups is not None:
            return "categories"
        steps = -np.sign(np.diff(self.woe[: self.bins.ordinary]))
        steps = steps[steps != 0]
        runs = tuple(steps[np.diff(steps, prepend=0) != 0])
        names = {(): "flat", (1,): "rising", (-1,): "falling", (1, -1): "peak", (-1, 1): "valley"}
        return names.get(runs, "irregular")


def bin_ratio(ratios: Ratios, name: str, defaults: Floats, options: BinOptions) -> BinnedRatio:
    """The optimal bins of the ratio `name`, for one 0/1 flag per firm.

    Under "auto" a peak or valley is taken only where it fits clearly better than a monotone trend.
    Where many firms share one value, `smallest_bin` is a share of the other firms. Labels are put
    in the order of their default rates and then grouped like amounts.
    """
    sizes = fitting_weights(ratios.weights, defaults)
    if name in ratios.categories:
        if options.cuts is not None or options.trend not in ("auto", "free"):
            raise InputError(say("grading.category_has_no_cuts", ratio=name))
        bins, p_value = _group_labels(ratios, name, defaults, sizes, options)
    elif options.groups is not None:
        raise InputError(say("grading.amounts_have_no_groups", ratio=name))
    else:
        bins, p_value = _cut_amounts(ratios, name, defaults, sizes, options)
    return count_bins(bins, ratios, defaults, p_value)


def count_bins(
    bins: Bins, ratios: Ratios, defaults: Floats, p_value: float = np.nan
) -> BinnedRatio:
    """The counts and weights of evidence of given bins.

    The WoE is 0 for a bin of fewer than five firms, and for the labels that are in no group.
    """
    positions, sizes = bins.assign(ratios), fitting_weights(ratios.weights, defaults)
    goods, bads = _tally(positions, defaults, sizes, bins.size)
    is_neutral = np.bincount(positions, minlength=bins.size) < FEWEST_GAPS
    is_neutral[bins.missing + 1 :] = True
    woe = np.where(is_neutral, 0.0, _evidence(goods, bads, goods.sum(), bads.sum()))
    if sizes is not None:
        goods, bads = _tally(positions, defaults, ratios.weights, bins.size)
    return BinnedRatio(bins, goods, bads, woe, p_value)


def _tally(positions: Ints, defaults: Floats, sizes: Floats | None, count: int) -> Floats:
    """Goods (row 0) and bads (row 1) by position."""
    cells = np.bincount(2 * positions + (defaults == 1), sizes, 2 * count)
    return cells.astype(np.float64).reshape(count, 2).T


def _evidence(goods: Floats, bads: Floats, all_goods: float, all_bads: float) -> Floats:
    """The weight of evidence of each bin: ln(share of goods / share of bads).

    A bin without goods or bads gains average firms, as many as hold ½ of the rarer outcome.
    """
    added = ((goods <= 0) | (bads <= 0)) * 0.5 / min(all_goods, all_bads)
    return np.log((goods / all_goods + added) / (bads / all_bads + added))


def _cut_amounts(
    ratios: Ratios, name: str, defaults: Floats, sizes: Floats | None, options: BinOptions
) -> tuple[Bins, float]:
    plain = Bins(name, codes=ratios.codes.get(name, ()))
    values = amounts(ratios.column(name), plain.codes)
    known = ~np.isnan(values)
    distinct, positions = np.unique(values[known], return_inverse=True)
    counts = _tally(
        positions, defaults[known], None if sizes is None else sizes[known], len(distinct)
    )
    apart = _tally(plain.assign(ratios), defaults, sizes, plain.size)
    if not distinct.size:
        return plain, homogeneity(apart.sum(axis=0), apart[1])
    if options.cuts is None:
        cuts = cuts_at(distinct, _optimal_ends(counts, apart.sum(axis=1), options))
    else:
        cuts = np.unique(np.array([as_stored(cut) for cut in options.cuts], dtype=np.float64))
    return replace(plain, cuts=cuts), _p_value(counts, apart[:, 1:])


def _group_labels(
    ratios: Ratios, name: str, defaults: Floats, sizes: Floats | None, options: BinOptions
) -> tuple[Bins, float]:
    labels = common_labels(ratios, name)
    single = Bins(name, groups=tuple((label,) for label in labels))
    counts = _tally(single.assign(ratios), defaults, sizes, single.size)
    p_value = homogeneity(counts.sum(axis=0), counts[1])
    if options.groups is not None:
        return replace(single, groups=_given_groups(ratios, name, options.groups, labels)), p_value
    if not labels:
        return single, p_value
    order = np.argsort((counts[1] / counts.sum(axis=0).clip(1e-300))[: len(labels)], kind="stable")
    ends: Ints = np.arange(1, len(labels))
    if options.trend != "free":
        ends = _optimal_ends(counts[:, order], counts.sum(axis=1), replace(options, trend="rising"))
    groups = (tuple(labels[at] for at in sorted(part)) for part in np.split(order, ends))
    return replace(single, groups=tuple(groups)), p_value


def _given_groups(
    ratios: Ratios, name: str, given: Sequence[Sequence[str]], common: Sequence[str]
) -> tuple[tuple[str, ...], ...]:
    unused = {label.casefold(): label for label in ratios.categories[name]}
    try:
        groups = [tuple(unused.pop(label.casefold()) for label in group) for group in given]
    except KeyError as unknown:
        raise InputError(
            say("grading.unknown_label_in_groups", ratio=name, label=unknown.args[0])
        ) from None
    return (*groups, *((label,) for label in common if label.casefold() in unused))


def _optimal_ends(counts: Floats, totals: Floats, options: BinOptions) -> Ints:
    """Where to part ordered counts of goods and bads. `totals` include the firms in other bins."""
    firms = counts.sum(axis=0)
    beside_pile = max(options.smallest_bin * (firms.sum() - firms.max()), _SMALLEST_BESIDE_PILE)
    smallest = min(options.smallest_bin * totals.sum(), beside_pile)
    running = np.zeros((2, counts.shape[1] + 1))
    np.cumsum(counts, axis=1, out=running[:, 1:])
    first = np.append(0, np.sort(tree_ends(running[0], running[1], options.bins, smallest)))
    if options.trend == "free":
        return first[1:-1]
    mixed = _without_pure_bins(running, first)
    gain, ends = _merge(running, mixed, totals, options.trend)
    # A bin needs both outcomes for its WoE, unless that rule would hide a near-perfect predictor.
    if len(mixed) < len(first):
        pure_gain, with_pure = _merge(running, first, totals, options.trend)
        if pure_gain > 1.5 * gain + _GAIN_FOR_TURN:
            return with_pure
    return ends


def _without_pure_bins(running: Floats, ends: Ints) -> Ints:
    """The ends of the first bins, so that each holds both outcomes.

    A first bin without goods or without bads joins the next one, or the last the one before.
    """
    while len(ends) > 2 and (is_pure := np.diff(running[:, ends]).min(axis=0) < 1e-9).any():
        is_pure[-2] |= is_pure[-1]
        ends = np.delete(ends, 1 + np.flatnonzero(is_pure[:-1]))
    return ends


def _merge(running: Floats, first: Ints, totals: Floats, trend: Trend) -> tuple[float, Ints]:
    """What the best merge of the first bins adds to the log-likelihood, and its inner ends."""
    goods, bads = ((row[first] - row[first, None]).clip(0) for row in running)  # by start and end
    rates = bads / (goods + bads).clip(1e-300)
    fits = xlogy(bads, rates) + xlogy(goods, (1 - rates).clip(1e-300))
    values = (goods / totals[0] - bads / totals[1]) * _evidence(goods, bads, *totals)
    found = []
    for shape in _SHAPES if trend == "auto" else [trend]:
        inner = best_merge(rates, values, *_SHAPES[shape])[::-1]
        runs = np.append(0, inner), np.append(inner, len(first) - 1)
        found.append((values[runs].sum(), fits[runs].sum() - fits[0, -1], first[inner]))
    monotone, best = (max(some, key=lambda each: each[0])[1:] for some in (found[:2], found))
    return best if best[0] > monotone[0] + _GAIN_FOR_TURN else monotone


def _p_value(counts: Floats, apart: Floats) -> float:
    """Tests on about ten even bins: for a trend (Cochran-Armitage), and for any difference at all.

    The smaller p-value is doubled, after Bonferroni.
    """
    starts = np.append(0, even_ends(counts.sum(axis=0), _TEST_BINS, 10.0))
    even = np.add.reduceat(counts, starts, axis=1)
    firms, bads = even.sum(axis=0), even[1]
    differ = homogeneity(np.append(firms, apart.sum(axis=0)), np.append(bads, apart[1]))
    ranks, rate = np.cumsum(firms) - firms / 2 - firms.sum() / 2, bads.sum() / firms.sum()
    variance = rate * (1 - rate) * (firms * ranks**2).sum()
    trend = chdtrc(1, (bads * ranks).sum() ** 2 / variance) if variance > 1e-9 else np.nan
    return float(np.minimum(2 * np.fmin(differ, trend), 1.0))

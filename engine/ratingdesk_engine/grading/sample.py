"""The firms that a model is built on, and seeded stratified ways to divide them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.checks import check_both_outcomes, check_outcomes
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say

DEFAULT_SEED = 1
MAX_RATIOS = 300
MAX_VALUES = 20_000_000
LARGEST_RATIO = 1e100  # its square must still be a number


@dataclass(frozen=True)
class Ratios:
    """Financial ratios by name, with what else is known about their columns and rows."""

    names: tuple[str, ...]
    values: Floats
    """One row per ratio and one column per firm. NaN is a missing value."""
    categories: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The labels of each ratio that is a category. Its values are positions among them."""
    codes: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """The values of each ratio that stand for a state, such as −999, and are no amounts."""
    weights: Floats | None = None
    """How many firms of the population each row stands for."""
    firms: Ints | None = None
    """A number for each row, shared by the rows of one firm. Splits keep those together."""

    def named(self, names: Sequence[str]) -> "Ratios":
        if tuple(names) == self.names:
            return self
        for name in names:
            if name not in self.names:
                raise InputError(say("grading.ratio_needed", ratio=name))
        rows = [self.names.index(name) for name in names]
        return replace(self, names=tuple(names), values=self.values[rows])

    def varying(self) -> "Ratios":
        """The ratios that are not the same for every firm."""
        return self.named([self.names[k] for k in np.flatnonzero(np.ptp(self.values, axis=1))])

    def of_firms(self, chosen: Bools) -> "Ratios":
        if chosen.all():
            return self
        return replace(
            self,
            values=self.values.compress(chosen, axis=1),
            weights=None if self.weights is None else self.weights[chosen],
            firms=None if self.firms is None else self.firms[chosen],
        )

    def column(self, name: str) -> Floats:
        return self.named([name]).values[0]

    def look_up(self, name: str, by_label: Mapping[str, int], missing: int, unseen: int) -> Ints:
        """For each firm, the number that `by_label` gives its category, whatever the case."""
        known = {label.casefold(): number for label, number in by_label.items()}
        numbers = [known.get(label.casefold(), unseen) for label in self.categories[name]]
        positions = np.nan_to_num(self.column(name), nan=len(numbers)).astype(np.int64)
        return np.array([*numbers, missing])[positions]


def fitting_weights(weights: Floats | None, defaults: Floats) -> Floats | None:
    """Sample weights, scaled so that the data claim no more precision than they have.

    The variance of the log-odds of default is 1/bads + 1/goods. The scale makes that the same for
    the weighted counts as for Kish's effective ones, (Σw)²/Σw². Equal weights all become 1.
    """
    if weights is None:
        return None
    groups = [weights[defaults == flag] / weights.max() for flag in (0, 1)]
    claimed = sum(1 / group.sum() for group in groups)
    effective = sum((group**2).sum() / group.sum() ** 2 for group in groups)
    return weights / weights.max() * (claimed / effective)


def check_sample(ratios: Ratios, defaults: Floats) -> None:
    """Refuse a sample on which no model can be built, or one past the size limits."""
    count, firms = ratios.values.shape
    if firms != len(defaults):
        raise InputError(say("grading.one_flag_per_firm", firms=firms, flags=len(defaults)))
    if not 1 <= count <= MAX_RATIOS:
        raise InputError(say("grading.ratios_out_of_range", ratios=count, most=MAX_RATIOS))
    if count * firms > MAX_VALUES:
        raise InputError(say("grading.too_many_values", values=count * firms, most=MAX_VALUES))
    check_flags(defaults)
    if (
        ratios.weights is not None
        and not (np.isfinite(ratios.weights) & (ratios.weights > 0)).all()
    ):
        raise InputError(say("grading.weight_not_positive"))
    for name, values in zip(ratios.names, ratios.values, strict=True):
        if too_large(values).any():
            raise InputError(say("grading.value_too_large", ratio=name, largest=LARGEST_RATIO))


def too_large(values: Floats) -> Bools:
    """The numbers that can only be mistakes. Infinity is none: it is a ratio over zero."""
    return (np.abs(values) > LARGEST_RATIO) & np.isfinite(values)


def check_flags(defaults: Floats) -> None:
    """Refuse flags that are not 0 or 1, or that are all alike."""
    check_outcomes(defaults)
    check_both_outcomes(defaults.sum(), len(defaults))


def held_out(defaults: Floats, share: float, seed: int, firms: Ints | None = None) -> Bools:
    """Pick `share` of the defaults and of the healthy firms, leaving at least one of each.

    With `firms`, the rows of one firm stay together, and it is a default if any of them is.
    """
    if not 0 <= share <= 0.9:
        raise InputError(say("grading.holdout_out_of_range", share=share))
    if firms is not None:
        outcomes, of_rows = _by_firm(defaults, firms)
        return held_out(outcomes, share, seed)[of_rows]
    chosen = np.zeros(len(defaults), dtype=np.bool_)
    if share > 0:
        for group in _shuffled_groups(defaults, np.random.default_rng([seed, 0])):
            chosen[group[: min(round(share * len(group)), len(group) - 1)]] = True
    return chosen


def latest_periods(periods: Floats, share: float) -> Bools:
    """The rows of the latest periods: as few as hold `share` of the rows, and never the first."""
    distinct, counts = np.unique(periods, return_counts=True)
    if len(distinct) < 2:
        raise InputError(say("grading.one_period"))
    from_there_on = np.cumsum(counts[::-1])[::-1]
    first = max(1, int(np.flatnonzero(from_there_on >= share * len(periods) - 1e-9)[-1]))
    return periods >= distinct[first]


def folds(
    defaults: Floats, count: int, generator: np.random.Generator, firms: Ints | None = None
) -> Ints:
    """Deal the firms into `count` folds with like numbers of defaults, each firm whole."""
    if firms is not None and len(np.unique(firms)) >= count:
        outcomes, of_rows = _by_firm(defaults, firms)
        return folds(outcomes, count, generator)[of_rows]
    fold = np.empty(len(defaults), dtype=np.int64)
    fold[np.concatenate(_shuffled_groups(defaults, generator))] = np.arange(len(defaults)) % count
    return fold


def _by_firm(defaults: Floats, firms: Ints) -> tuple[Floats, Ints]:
    """Whether each firm ever defaulted, and each row's position among the firms."""
    of_rows = np.unique(firms, return_inverse=True)[1]
    return (np.bincount(of_rows, defaults) > 0).astype(np.float64), of_rows


def _shuffled_groups(defaults: Floats, generator: np.random.Generator) -> list[Ints]:
    return [generator.permutation(np.flatnonzero(defaults == flag)) for flag in (1, 0)]

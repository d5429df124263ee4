"""Turning ratios with gaps and outliers into the terms of a model, by rules learnt in training."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.sample import Ratios
from ratingdesk_engine.messages import say

Method = Literal["ranks", "winsorise", "none"]

STORED_DIGITS = 12
"""The significant digits of a stored model: few enough to pass through any spreadsheet."""

KNOT_LEVELS: dict[Method, Floats] = {
    "ranks": np.array([0, 1, 2.5, *range(5, 100, 5), 97.5, 99, 100]) / 100,
    "winsorise": np.array([0.025, 0.975]),
    "none": np.empty(0),
}

# With fewer gaps than this, an indicator would only memorise the firms that have them.
FEWEST_GAPS = 5
FEWEST_IN_CATEGORY = 10
"""A category with fewer training firms is treated like one that was never seen."""
_MOST_CATEGORIES = 30


@dataclass(frozen=True)
class RatioRule:
    """How one ratio is prepared."""

    name: str
    median: float
    """Stands in for a missing value. If NaN, a firm that lacks the ratio gets no score."""
    has_indicator: bool
    knots: Floats
    """The training quantiles at the levels of the preparation."""
    codes: Mapping[float, bool] = field(default_factory=dict)
    """Special codes, and whether each has an indicator. One without counts as a gap."""
    shares: Mapping[str, float] | None = None
    """Of a category: the training share of each label. The first is the base, without a term."""

    @property
    def level_terms(self) -> tuple[str, ...]:
        """The names of the 0/1 terms of its codes or categories."""
        codes = (f"{code:.12g}" for code, marked in self.codes.items() if marked)
        return tuple(f"{self.name} is {level}" for level in (*codes, *list(self.shares or ())[1:]))

    @property
    def terms(self) -> tuple[str, ...]:
        """The names of all terms that the ratio can give."""
        return (self.name, indicator_name(self.name), *self.level_terms)


@dataclass(frozen=True)
class Preparation:
    """The rules for all ratios. Each gives a term, and one with many gaps a second, 0/1 term.

    "ranks" replaces a value by its training percentile (0 to 1), linear between the knots; knots
    that tie share their mean level. "winsorise" clips it to the two knots. "none" leaves it.

    A special code takes the median and has a 0/1 term. A category has a 0/1 term for each label but
    the commonest; a firm whose label is missing, rare or new takes the training shares in those.
    """

    method: Method
    levels: Floats
    rules: tuple[RatioRule, ...]

    @property
    def ratio_names(self) -> tuple[str, ...]:
        return tuple(rule.name for rule in self.rules)

    @property
    def term_names(self) -> tuple[str, ...]:
        return (
            *(rule.name for rule in self.rules if rule.shares is None),
            *(indicator_name(rule.name) for rule in self.rules if rule.has_indicator),
            *(term for rule in self.rules for term in rule.level_terms),
        )

    def terms(self, ratios: Ratios) -> Ratios:
        """The prepared terms of these firms."""
        ratios, names = ratios.named(self.ratio_names), self.term_names
        terms = np.empty((len(names), ratios.values.shape[1]))
        row = dict(zip(names, terms, strict=True))
        for rule, values in zip(self.rules, ratios.values, strict=True):
            missing = np.isnan(values)
            if rule.shares is None:
                coded = np.isin(values, list(rule.codes))
                filled = np.where(missing | coded, rule.median, values)
                row[rule.name][:] = self.transform(rule, filled)
                levels = [values == code for code, marked in rule.codes.items() if marked]
                missing |= coded & ~np.any(levels, axis=0)
            else:
                numbers = {label: number for number, label in enumerate(rule.shares)}
                at = ratios.look_up(rule.name, numbers, missing=-1, unseen=-1)
                shares = enumerate(rule.shares.values())
                levels = [np.where(at < 0, share, at == k) for k, share in shares if k]
            if rule.has_indicator:
                row[indicator_name(rule.name)][:] = missing
            for term, level in zip(rule.level_terms, levels, strict=True):
                row[term][:] = level
        return Ratios(names, terms, weights=ratios.weights, firms=ratios.firms)

    def typical_terms(self) -> Ratios:
        """The terms of one firm with every ratio at its median, and categories at their shares.

        A ratio without a median is at 0.
        """
        values = np.nan_to_num([rule.median for rule in self.rules])[:, None]
        unseen = {rule.name: ("",) for rule in self.rules if rule.shares is not None}
        return self.terms(Ratios(self.ratio_names, values, unseen))

    def transform(self, rule: RatioRule, values: Floats) -> Floats:
        """One ratio on its prepared scale. NaN stays NaN, and so becomes a raw infinity."""
        if self.method == "none":
            return np.where(np.isinf(values), np.nan, values)
        if self.method == "winsorise":
            return np.clip(values, rule.knots[0], rule.knots[-1])
        knots, tie = np.unique(rule.knots, return_inverse=True)
        ranks = np.interp(values, knots, np.bincount(tie, self.levels) / np.bincount(tie))
        return np.where(np.isnan(values), np.nan, ranks)

    def only_for(self, terms: Collection[str]) -> "Preparation":
        """The rules that these terms need, so that scoring asks for no other ratio."""
        needed = (r for r in self.rules if any(term in terms for term in r.terms))
        return replace(self, rules=tuple(needed))


def indicator_name(ratio: str) -> str:
    return f"{ratio} is missing"


def learn_preparation(ratios: Ratios, method: Method) -> Preparation:
    """Learn the rules from the training firms. A ratio with no value at all becomes a constant."""
    levels = KNOT_LEVELS[method]
    rules = []
    for name, values in zip(ratios.names, ratios.values, strict=True):
        if name in ratios.categories:
            rule = _learn_category(name, values, ratios.categories[name])
        elif method == "none" and np.isinf(values).any():
            raise InputError(say("grading.infinite_value", ratio=name))
        else:
            rule = _learn_rule(name, values, levels, ratios.codes.get(name, ()))
        if taken := [term for term in rule.terms[1:] if term in ratios.names]:
            raise InputError(say("grading.heading_reserved", heading=taken[0]))
        rules.append(rule)
    return Preparation(method, levels, tuple(rules))


def _learn_rule(name: str, values: Floats, levels: Floats, codes: tuple[float, ...]) -> RatioRule:
    counts = {code: int((values == code).sum()) for code in codes}
    marked = {code: count >= FEWEST_GAPS for code, count in counts.items()}
    known = np.sort(amounts(values, codes))  # NaN sorts last
    known = known[: np.searchsorted(known, np.nan)]
    gaps = len(values) - len(known) - sum(counts[code] for code in codes if marked[code])
    if not known.size:
        return RatioRule(name, 0.0, False, np.zeros(len(levels)), marked)
    position = np.append(levels, 0.5) * (len(known) - 1)
    below, above = known[np.floor(position).astype(int)], known[np.ceil(position).astype(int)]
    # Rounded now, so that the knots which tie here are the ones that tie in the stored model.
    *knots, median = (as_stored(q) for q in below + (above - below) * (position % 1))
    return RatioRule(name, median, gaps >= FEWEST_GAPS, np.array(knots), marked)


def _learn_category(name: str, values: Floats, labels: tuple[str, ...]) -> RatioRule:
    missing = np.isnan(values)
    counts = np.bincount(values[~missing].astype(np.int64), minlength=len(labels))
    common = np.flatnonzero(counts >= FEWEST_IN_CATEGORY)
    common = np.array(sorted(common, key=lambda k: (-counts[k], labels[k])), dtype=np.int64)
    common = common[:_MOST_CATEGORIES]
    shares = {labels[k]: as_stored(counts[k] / counts[common].sum()) for k in common}
    if any(label.casefold() == "missing" for label in shares) and missing.any():
        raise InputError(say("grading.blanks_and_missing", ratio=name))
    return RatioRule(name, np.nan, int(missing.sum()) >= FEWEST_GAPS, np.empty(0), shares=shares)


def amounts(values: Floats, codes: Collection[float]) -> Floats:
    """The values with NaN for each special code, and infinity just beyond all the others."""
    if codes:
        values = np.where(np.isin(values, list(codes)), np.nan, values)
    if not np.isinf(values).any():
        return values
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 0.0)
    room = 0.01 * (high - low) or 1.0
    return np.clip(values, low - room, high + room)


def as_stored(number: float) -> float:
    return float(f"{number:.{STORED_DIGITS}g}")


def standardise(values: Floats, out: Floats | None = None) -> tuple[Floats, Floats, Floats]:
    """Each row with mean 0 and variance 1, its mean and its deviation. A constant row gives 0."""
    constant = values.min(axis=1) == values.max(axis=1)
    centre = np.where(constant, values[:, 0], values.mean(axis=1))
    standard = np.subtract(values, centre[:, None], out=out)
    spread = np.sqrt(np.einsum("ij,ij->i", standard, standard) / values.shape[1])
    spread[spread == 0] = 1.0
    standard /= spread[:, None]
    return standard, centre, spread

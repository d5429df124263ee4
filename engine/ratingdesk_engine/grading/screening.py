"""Screening ratios one at a time, by Welch's t-test and the sign that is expected of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, stdtr

from ratingdesk_engine.arrays import Bools, Floats
from ratingdesk_engine.grading.preparation import (
    FEWEST_IN_CATEGORY,
    Method,
    amounts,
    learn_preparation,
)
from ratingdesk_engine.grading.sample import Ratios, check_sample
from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.auroc import auroc


@dataclass(frozen=True)
class ScreenedRatio:
    """One ratio's test, and whether it is kept.

    What is undefined for a ratio is NaN. A positive t means that defaults have more of it.
    """

    name: str
    healthy_mean: float
    default_mean: float
    t: float
    p_value: float
    auroc: float
    """With high values taken as risky, so below ½ for a ratio that protects."""
    missing_share: float
    kept: bool
    finding: str
    """Why the test keeps or drops the ratio."""
    auroc_disagrees: bool = False
    """Whether the AUROC shows a clear difference that the means miss or reverse."""

    @property
    def reason(self) -> str:
        """The finding, with a warning if the AUROC disagrees."""
        if self.auroc_disagrees:
            return say("grading.screening.auroc_disagrees", finding=self.finding)
        return self.finding


def screen_ratios(
    ratios: Ratios, defaults: Floats, signs: Mapping[str, int], level: float, method: Method
) -> tuple[ScreenedRatio, ...]:
    """Keep the ratios whose means differ at the two-sided `level`, in the expected direction.

    A sign is +1 if more of the ratio should mean more risk, and −1 if less. Means and t-test are
    those of the values prepared by `method`, without the missing ones. A ratio whose values say
    nothing is still kept if its gaps do, by the same test on the missing-value indicator. Special
    codes count as gaps. A category is kept if its default rates differ, by `homogeneity`.
    Sample weights play no part.
    """
    check_sample(ratios, defaults)
    preparation = learn_preparation(ratios, method)
    screened = []
    for rule, raw in zip(preparation.rules, ratios.values, strict=True):
        if rule.shares is not None:
            screened.append(_screen_category(rule.name, raw, defaults, level))
            continue
        raw = amounts(raw, rule.codes)
        values, area = preparation.transform(rule, raw), _known_auroc(raw, defaults)
        gappy, sign = rule.has_indicator or any(rule.codes.values()), signs.get(rule.name, 0)
        screened.append(_screen(rule.name, values, area, defaults == 1, gappy, sign, level))
    return tuple(screened)


def aurocs_alone(
    ratios: Ratios, defaults: Floats, screened: Sequence[ScreenedRatio]
) -> tuple[Floats, Floats]:
    """For each ratio, the AUROC of its values and that of its gaps, both turned to be ½ or more.

    A pair of firms of which one lacks the ratio counts as a tie, so a rare ratio cannot shine.
    """
    missing = np.isnan(ratios.values)
    healthy, failed = (missing[:, defaults == flag].mean(axis=1) for flag in (0, 1))
    gains = np.nan_to_num([abs(each.auroc - 0.5) for each in screened])
    return 0.5 + gains * (1 - healthy) * (1 - failed), 0.5 + abs(failed - healthy) / 2


def homogeneity(firms: Floats, bads: Floats) -> float:
    """The p-value of Pearson's chi-square test that all groups have the same default rate.

    Groups of fewer than ten firms are pooled. NaN if that leaves a single group.
    """
    counts = np.array([firms, bads])
    is_small = counts[0] < FEWEST_IN_CATEGORY
    counts = np.column_stack([counts[:, ~is_small], counts[:, is_small].sum(axis=1)])
    firms, bads = counts[:, counts[0] >= FEWEST_IN_CATEGORY]
    if len(firms) < 2 or not 0 < bads.sum() < firms.sum():
        return np.nan
    rate = bads.sum() / firms.sum()
    statistic = ((bads - rate * firms) ** 2 / (firms * rate * (1 - rate))).sum()
    return float(chdtrc(len(firms) - 1, statistic))


def _screen_category(name: str, values: Floats, defaults: Floats, level: float) -> ScreenedRatio:
    groups = np.nan_to_num(values + 1).astype(np.int64)
    p_value = homogeneity(*(np.bincount(groups, w).astype(np.float64) for w in (None, defaults)))
    case = "categories_differ" if p_value <= level else "categories_alike"
    case = "too_few_categories" if np.isnan(p_value) else case
    finding = say(f"grading.screening.{case}", percent=100 * level)
    missing = float(np.isnan(values).mean())
    nan = np.nan
    return ScreenedRatio(name, nan, nan, nan, p_value, nan, missing, p_value <= level, finding)


def _screen(
    name: str, values: Floats, area: float, failed: Bools, gappy: bool, sign: int, level: float
) -> ScreenedRatio:
    missing = np.isnan(values)
    bad, good = values[failed & ~missing], values[~failed & ~missing]
    t, p_value = _welch(bad, good)
    gaps_tell = gappy and _welch(1.0 * missing[failed], 1.0 * missing[~failed])[1] < level
    side = "higher" if t > 0 else "lower"
    if sign * t < 0:
        kept, case = False, f"wrongly_{side}"
    elif p_value <= level:
        kept, case = True, side
    elif gaps_tell:
        kept, case = True, "gaps_predict"
    elif min(len(bad), len(good)) < 2:
        kept, case = False, "too_few_values"
    else:
        kept, case = False, "constant" if np.isnan(t) else "not_significant"
    finding = say(f"grading.screening.{case}", percent=100 * level)
    disagrees = _is_clear(area, len(bad), len(good)) and (p_value > level or t * (area - 0.5) < 0)
    healthy, default = (float(group.mean()) if group.size else np.nan for group in (good, bad))
    return ScreenedRatio(
        name, healthy, default, t, p_value, area, float(missing.mean()), kept, finding, disagrees
    )


def _is_clear(area: float, bads: int, goods: int) -> bool:
    """Whether the AUROC is over three of its standard errors under chance away from ½."""
    return (area - 0.5) ** 2 * 12 * bads * goods > 3**2 * (bads + goods + 1)


def _known_auroc(values: Floats, defaults: Floats) -> float:
    known = ~np.isnan(values)
    has_both = 0 < defaults[known].sum() < known.sum()
    return auroc(values[known], defaults[known]) if has_both else np.nan


def _welch(first: Floats, second: Floats) -> tuple[float, float]:
    """t and its two-sided p-value. Between two constant groups t is infinite, or NaN if equal."""
    if min(len(first), len(second)) < 2:
        return np.nan, np.nan
    if np.ptp(first) == 0 and np.ptp(second) == 0:
        gap = first[0] - second[0]
        return (float(np.copysign(np.inf, gap)), 0.0) if gap else (np.nan, np.nan)
    unit = max(np.abs(first).max(), np.abs(second).max())
    first, second = first / unit, second / unit
    sizes = np.array([len(first), len(second)])
    variances = np.array([first.var(ddof=1), second.var(ddof=1)]) / sizes
    t = float((first.mean() - second.mean()) / np.sqrt(variances.sum()))
    freedom = 1 / ((variances / variances.sum()) ** 2 / (sizes - 1)).sum()
    return t, float(2 * stdtr(freedom, -abs(t)))

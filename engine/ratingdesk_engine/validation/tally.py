"""Goods and bads counted by score: the one form on which discrimination is measured."""

from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.checks import check_both_outcomes, check_finite, check_outcomes, same_length


@dataclass(frozen=True)
class Tally:
    """Non-defaulters (goods) and defaulters (bads) in bands of score, safest first."""

    goods: Floats
    bads: Floats


@dataclass(frozen=True)
class ScoreTally(Tally):
    """A tally with one band for each distinct score."""

    score: Floats


def shares_below(counts: Floats) -> Floats:
    """For each band, the share of the counts in safer bands, with half of its own."""
    return (np.cumsum(counts) - counts / 2) / counts.sum()


def tally_by_score(score: Floats, defaults: Floats, obligors: Floats | None = None) -> ScoreTally:
    """Count goods and bads at each distinct score, of which a higher one is riskier.

    The arrays have one entry for each row, which is an obligor with a 0/1 flag or, with `obligors`,
    a group with its counts. Scores without obligors are left out. The tally is undefined without
    both goods and bads.
    """
    check_sample(score, defaults, obligors)
    if obligors is None:
        levels, counts = np.unique(score, return_counts=True)
        sizes = counts.astype(np.float64)
        places = np.searchsorted(levels, np.sort(score[defaults == 1]))
        bads = np.bincount(places, minlength=len(levels)).astype(np.float64)
    else:
        held = obligors > 0
        levels, places = np.unique(score[held], return_inverse=True)
        sizes = np.bincount(places, obligors[held]).astype(np.float64)
        bads = np.bincount(places, defaults[held]).astype(np.float64)
    check_both_outcomes(bads.sum(), sizes.sum())
    return ScoreTally(sizes - bads, bads, levels)


def check_sample(score: Floats, defaults: Floats, obligors: Floats | None) -> None:
    """Refuse scores that are not finite, and outcomes that are not flags or counts."""
    same_length(score=score, defaults=defaults, obligors=obligors)
    check_finite("score", score)
    check_outcomes(defaults, obligors)

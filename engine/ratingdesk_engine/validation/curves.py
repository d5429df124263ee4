"""The cumulative shares behind K-S, ROC and CAP, and their thinning to a few points."""

from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.checks import check_between
from ratingdesk_engine.validation.tally import ScoreTally

POINTS = 200
_MIN_POINTS, _MAX_POINTS = 5, 100_000


@dataclass(frozen=True)
class Cumulative:
    """The goods and bads counted from one end of the scale up to and including each score."""

    score: Floats
    goods: Floats
    bads: Floats

    @property
    def good_shares(self) -> Floats:
        return self.goods / self.goods[-1]

    @property
    def bad_shares(self) -> Floats:
        return self.bads / self.bads[-1]

    @property
    def obligor_shares(self) -> Floats:
        return (self.goods + self.bads) / (self.goods[-1] + self.bads[-1])

    @property
    def gaps(self) -> Floats:
        """The absolute difference of the two shares, whose maximum is K-S."""
        goods, bads = self.goods[-1], self.bads[-1]
        return np.abs(self.goods * bads - self.bads * goods) / (goods * bads)


def from_safest(tally: ScoreTally) -> Cumulative:
    """The cumulative counts from the safest score on, as a K-S table shows them."""
    return Cumulative(tally.score, np.cumsum(tally.goods), np.cumsum(tally.bads))


def from_riskiest(tally: ScoreTally) -> Cumulative:
    """The cumulative counts from the riskiest score on, as the ROC and CAP curves show them."""
    return Cumulative(tally.score[::-1], np.cumsum(tally.goods[::-1]), np.cumsum(tally.bads[::-1]))


def thinned(curve: Cumulative, points: int = POINTS, keep: Ints | None = None) -> Cumulative:
    """At most `points` of the curve's own points, evenly spaced along the ROC curve.

    The last point, the one where K-S is reached, and the few in `keep` always stay.
    """
    check_between("points", points, _MIN_POINTS, _MAX_POINTS)
    if len(curve.score) <= points:
        return curve
    fixed = [int(np.argmax(curve.gaps)), *([] if keep is None else keep)]
    marks = np.linspace(0, 2, points - len(fixed) + 1)[1:]
    rows = np.union1d(np.searchsorted(curve.good_shares + curve.bad_shares, marks), fixed)
    return Cumulative(curve.score[rows], curve.goods[rows], curve.bads[rows])

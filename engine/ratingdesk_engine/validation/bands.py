"""Grouping a continuous score into bands, for the measures that need them."""

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.checks import check_between

MAX_GRADES = 30
"""A score with no more distinct values than this is taken to be graded already."""
_DECILES = 10
MAX_BINS = 1000


def band_ends(sizes: Floats, bins: int | None = None) -> Ints:
    """The last level of each band, given the number of obligors at each ascending level.

    Bands hold about equally many obligors and never split a level, so heavy ties give fewer bands.
    Without `bins`, grades are kept as they are and anything finer is cut into deciles.
    """
    if bins is None:
        bins = MAX_GRADES if len(sizes) <= MAX_GRADES else _DECILES
    check_between("bins", bins, 2, MAX_BINS)
    if len(sizes) <= bins:
        return np.arange(len(sizes))
    # A level joins the band that holds its middle obligor, so a large tie at either end of the
    # scale cannot swallow all the rest.
    bands = (np.cumsum(sizes) - sizes / 2) * bins // sizes.sum()
    return np.append(np.flatnonzero(np.diff(bands)), len(sizes) - 1)


def sum_in_bands(values: Floats, ends: Ints) -> Floats:
    """The sum of each band, from one value for each level and the result of `band_ends`."""
    return np.add.reduceat(values, np.append(0, ends[:-1] + 1))

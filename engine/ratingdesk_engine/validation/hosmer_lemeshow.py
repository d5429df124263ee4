"""The Hosmer-Lemeshow test of all grades' PDs at once."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.checks import checked_forecasts
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.significance import HypothesisTest
from ratingdesk_engine.validation.bands import band_ends

FEW_EXPECTED = 5
_LEAST_VARIANCE = 1e-280  # keeps the statistic finite for a PD that is all but 0


@dataclass(frozen=True)
class GoodnessOfFit:
    """The Hosmer-Lemeshow test, with its groups and degrees of freedom."""

    test: HypothesisTest
    groups: int
    freedom: int
    thin_groups: int
    """Groups that expect fewer than FEW_EXPECTED defaults, where chi-square is a rough guide."""


def hosmer_lemeshow(
    pds: Floats, defaults: Floats, obligors: Floats, in_sample: bool = False
) -> GoodnessOfFit:
    """The chi-square test of Σ (D − Np)²/(Np(1 − p)), from one entry for each group.

    Groups without obligors are left out. PDs fixed in advance have a degree of freedom for each
    group, and PDs fitted on these same defaults have two fewer.
    """
    held = checked_forecasts(pds, defaults, obligors) > 0
    pds, defaults, expected = pds[held], defaults[held], (obligors * pds)[held]
    if ((pds == 0) | (pds == 1)).any():
        raise UndefinedError(say("validation.group_pd_certain"))
    freedom = len(pds) - 2 * in_sample
    if freedom < 1:
        raise UndefinedError(say("validation.too_few_groups", groups=len(pds)))
    variances = np.maximum(expected * (1 - pds), _LEAST_VARIANCE)
    statistic = float(np.sum((defaults - expected) ** 2 / variances))
    null = say("validation.null.every_pd_right")
    basis = say(f"validation.basis.pds_{'fitted' if in_sample else 'fixed'}", count=freedom)
    test = HypothesisTest(
        "Hosmer-Lemeshow", null, statistic, float(chdtrc(freedom, statistic)), basis
    )
    return GoodnessOfFit(test, len(pds), freedom, int(np.sum(expected < FEW_EXPECTED)))


def pd_bands(pds: Floats, obligors: Floats | None = None, bins: int | None = None) -> Ints:
    """The band of each row's PD, from 0, for a sample without grades. `band_ends` has the rule."""
    levels, places = np.unique(pds, return_inverse=True)
    sizes = np.bincount(places, obligors, len(levels)).astype(np.float64)
    return np.searchsorted(band_ends(sizes, bins), places)

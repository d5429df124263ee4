"""Model spreads against the market's (Chung 2010, chapters IV.3 and IV.4)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.structural.least_squares import Regression, regress, varies
from ratingdesk_engine.structural.pricing import MERTON_MODELS, Model, unused_parameters

_RANKED_FROM = 1e-10  # below this, rounding would decide the order


@dataclass(frozen=True)
class GroupSummary:
    firms: int
    mean: float
    standard_deviation: float | None
    """None for a single firm."""
    lowest: float
    highest: float
    market: float

    @property
    def explanation_ratio(self) -> float:
        return self.mean / self.market


def summarise(spreads: Floats, market: Floats) -> GroupSummary:
    """One model's spreads for a group of at least one firm, beside each firm's market spread."""
    deviation = float(spreads.std(ddof=1)) if len(spreads) > 1 else None
    return GroupSummary(
        len(spreads), spreads.mean(), deviation, spreads.min(), spreads.max(), market.mean()
    )


def outliers(spreads: Mapping[Model, Floats], limit: float) -> Bools:
    """The firms whose mean spread over the first-passage models (or else Merton's) is above the limit."""
    judged = [values for model, values in spreads.items() if model not in MERTON_MODELS]
    return np.mean(judged or list(spreads.values()), axis=0) > limit


def curve_shape(spreads: Floats, tolerance: float = 1e-4) -> str:
    """Rising, Humped, Falling or Flat, for spreads by ascending maturity."""
    rises, falls = (spreads.max() - end > tolerance for end in (spreads[0], spreads[-1]))
    return ("Humped" if falls else "Rising") if rises else ("Falling" if falls else "Flat")


def regress_on_parameters(
    model: Model, spreads: Floats, parameters: Mapping[str, Floats]
) -> tuple[list[str], Regression]:
    """The regression on those parameters that belong to the model and vary; leverages as logarithms."""
    used = {
        name: np.log(values) if name.endswith("leverage") else values
        for name, values in parameters.items()
        if name not in unused_parameters(model) and varies(values)
    }
    if len(spreads) < (fewest := max(len(used), 1) + 2):
        raise UndefinedError(
            say("structural.too_few_to_regress", fewest=fewest, firms=len(spreads))
        )
    return list(used), regress(spreads, list(used.values()))


def ranks(spreads: Floats) -> Floats:
    """1 for the widest spread. Ties share their mean rank."""
    widths = np.maximum(spreads, _RANKED_FROM)
    _, group, sizes = np.unique(-widths, return_inverse=True, return_counts=True)
    return (np.cumsum(sizes) - (sizes - 1) / 2)[group]


def rank_correlation(spreads: Floats, market: Floats) -> float:
    """Spearman's correlation of model spreads (n,) with the market's (n,), ties at their mean rank."""
    first, second = ranks(spreads), ranks(market)
    if len(first) < 3 or not (varies(first) and varies(second)):
        raise UndefinedError(say("structural.too_few_to_rank"))
    return float(np.corrcoef(first, second)[0, 1])


def implied_grades(spreads: Floats, curve: Floats) -> Ints:
    """The index in the ascending `curve` that is nearest in ratio. Halfway goes to the better grade."""
    return np.searchsorted(np.sqrt(curve[:-1] * curve[1:]), spreads, side="left")

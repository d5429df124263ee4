"""The ROC, CAP and K-S charts."""

from functools import partial

import numpy as np

from ratingdesk_engine.validation.curves import from_riskiest, thinned
from ratingdesk_engine.validation.tally import ScoreTally
from ratingdesk_workbooks.report.charts import Axis, Chart, Series
from ratingdesk_workbooks.report.columns import PLAIN, Column, Figures, columns
from ratingdesk_workbooks.reviews.common import CURVE_POINTS

_shares = partial(Axis, number="0%", low=0, high=1, step=0.2)
_CAUGHT, _RISKIEST_FIRST = _shares("Defaults caught"), _shares("Obligors, riskiest first")

# fmt: off
_ROC = Chart("roc", "ROC curve", columns(PLAIN, "Non-defaults", "Model", "Chance"),
    CURVE_POINTS + 1, _shares("Non-defaults caught"), _CAUGHT,
    [Series("non_defaults", "model"), Series("non_defaults", "chance", "guide")])
_CAP = Chart("cap", "CAP curve",
    [*columns(PLAIN, "Obligors", "Model", "Chance"), Column("Obligors", key="corner"), Column("Perfect")],
    CURVE_POINTS + 1, _RISKIEST_FIRST, _CAUGHT,
    [Series("obligors", "model"), Series("corner", "perfect"), Series("obligors", "chance", "guide")])
_KS = Chart("ks", "K-S: the widest gap", columns(PLAIN, "Obligors", "Defaults", "Non-defaults", "Gap"),
    CURVE_POINTS + 1, _RISKIEST_FIRST, _shares("Cumulative share"),
    [Series("obligors", key) for key in ("defaults", "non_defaults", "gap")])
# fmt: on
CURVES = _ROC, _CAP, _KS


def curves(tally: ScoreTally, label: str) -> list[Figures]:
    """The points of the three charts. `label` names the rating system's line in the legend."""
    curve = thinned(from_riskiest(tally), CURVE_POINTS)
    goods, bads, everyone = (
        np.append(0.0, shares)
        for shares in (curve.good_shares, curve.bad_shares, curve.obligor_shares)
    )
    rate = curve.bads[-1] / (curve.bads[-1] + curve.goods[-1])
    corner = np.append([0.0, rate], np.ones(len(bads) - 2))
    perfect = np.append(0.0, np.ones(len(bads) - 1))
    cap = np.column_stack([everyone, bads, everyone, corner, perfect])
    return [
        _ROC.table(np.column_stack([goods, bads, goods]).tolist(), model=label),
        _CAP.table(cap.tolist(), model=label),
        _KS.table(np.column_stack([everyone, bads, goods, abs(bads - goods)]).tolist()),
    ]

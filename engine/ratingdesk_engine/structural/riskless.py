"""The riskless rate for any maturity, from zero rates at a few."""

from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Floats


@dataclass(frozen=True, eq=False)
class RisklessCurve:
    """Continuously compounded zero rates (n,) at ascending maturities (n,), in years."""

    maturities: Floats
    rates: Floats

    def rate(self, maturity: float) -> float:
        """The zero rate for this maturity.

        The forward rate is flat between two maturities, and the zero rate flat beyond the ends.
        """
        within = min(max(maturity, self.maturities[0]), self.maturities[-1])
        return float(np.interp(within, self.maturities, self.rates * self.maturities) / within)

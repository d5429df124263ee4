"""Equity as a call on the firm's assets, solved backwards for the assets.

The kernels work in units of the discounted debt, so no currency unit can change a result, and with
volatilities over the whole horizon, σ√T.
"""

import math
from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError, NoSolutionError
from ratingdesk_engine.jit import kernel
from ratingdesk_engine.messages import say
from ratingdesk_engine.structural.parameters import check_ranges

RESIDUAL_TOLERANCE = 1e-7
_LOWEST_SCORE = -36.0  # Φ underflows a little below


@dataclass(frozen=True)
class Assets:
    """The market value and yearly volatility of a firm's assets, set against its debt."""

    value: float
    vol: float
    distance_to_default: float

    @classmethod
    def against(
        cls, value: float, vol: float, debt: float, drift: float, horizon: float
    ) -> "Assets":
        """The assets with their distance to default: d₂ at `drift`, over `horizon` years."""
        margin = math.log(value / debt) + (drift - vol**2 / 2) * horizon
        return cls(value, vol, margin / (vol * math.sqrt(horizon)))

    @property
    def pd(self) -> float:
        return 0.5 * math.erfc(self.distance_to_default / math.sqrt(2))


def solve_merton(
    equity: float,
    equity_vol: float,
    debt: float,
    rate: float,
    maturity: float = 1.0,
    asset_drift: float | None = None,
) -> Assets:
    """The A and σ with E = A·Φ(d₁) − debt·exp(−rT)·Φ(d₂) and σE·E = σ·A·Φ(d₁), each to 1e-7 of its size."""
    check_ranges(equity_vol=equity_vol, rate=rate, maturity=maturity, asset_drift=asset_drift)
    if not (equity > 0 and debt > 0):
        raise InputError(say("structural.amounts_not_positive", equity=equity, debt=debt))
    strike, root = debt * math.exp(-rate * maturity), math.sqrt(maturity)
    assets, vol, residual = _solve_both(equity / strike, equity_vol * root)
    if not residual <= RESIDUAL_TOLERANCE:
        raise NoSolutionError(
            say("structural.no_merton_solution", ratio=equity / debt, equity_vol=equity_vol)
        )
    drift = rate if asset_drift is None else asset_drift
    return Assets.against(assets * strike, vol / root, debt, drift, maturity)


@kernel
def _normal(x: float) -> float:
    return 0.5 * math.erfc(-x / math.sqrt(2.0))


@kernel
def _density(x: float) -> float:
    return math.exp(-x * x / 2) / math.sqrt(2 * math.pi)


@kernel
def _call(log_assets: float, vol: float) -> tuple[float, float]:
    """The value of equity, and its derivative A·Φ(d₁) by the logarithm of assets."""
    d1 = log_assets / vol + vol / 2
    exposure = math.exp(log_assets) * _normal(d1)
    return exposure - _normal(d1 - vol), exposure


@kernel
def _given_d2(d2: float, equity: float, equity_vol: float) -> tuple[float, float, float, float]:
    """Log-assets and volatility that follow from a trial d₂; its misfit, and the misfit's slope.

    The misfit is the logarithm of A·Φ(d₁) over what it should be, and positive if d₂ is too high.
    """
    exposure = equity + _normal(d2)
    vol = equity_vol * equity / exposure
    log_assets, d1 = vol * (d2 + vol / 2), d2 + vol
    delta, growth = _normal(d1), _density(d2) / exposure
    slope = vol - growth * (1 + vol * d1) + _density(d1) / delta * (1 - growth * vol)
    return log_assets, vol, log_assets + math.log(delta / exposure), slope


@kernel
def _solve_both(equity: float, equity_vol: float) -> tuple[float, float, float]:
    """The assets and their volatility, in units of discounted debt, and the misfit left.

    The two equations reduce to one in d₂. Newton's method solves it inside a shrinking bracket.

    Riskless debt gives the most assets and the least volatility, and so the highest d₂.
    """
    least_vol = equity_vol * equity / (1 + equity)
    low = max(_LOWEST_SCORE, -2 * equity_vol - 10)
    d2 = high = math.log1p(equity) / least_vol - least_vol / 2
    for _ in range(100):
        log_assets, vol, misfit, slope = _given_d2(d2, equity, equity_vol)
        low, high = (low, d2) if misfit > 0 else (d2, high)
        step = misfit / slope
        if min(abs(step), high - low) <= 1e-13 * (1 + abs(d2)):
            break
        d2 = d2 - step if low < d2 - step < high else (low + high) / 2
    value, exposure = _call(log_assets, vol)
    residual = abs(value / equity - 1) + abs(vol * exposure / (equity_vol * equity) - 1)
    return math.exp(log_assets), vol, residual


@kernel
def implied_log_assets(equity: Floats, vol: float) -> Floats:
    """ln A for each equity value (Chung 2010, eq. 4.1).

    Newton's method on ln E, which is concave in ln A: after the first step it climbs to the root.
    """
    log_assets = np.empty(len(equity))
    for day in range(len(equity)):
        guess = math.log1p(equity[day])
        for _ in range(100):
            value, exposure = _call(guess, vol)
            step = math.log(equity[day] / value) * value / exposure
            guess = max(guess + step, vol * (_LOWEST_SCORE + vol / 2))
            if abs(step) < 1e-13:
                break
        log_assets[day] = guess
    return log_assets

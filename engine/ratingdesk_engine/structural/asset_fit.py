"""Asset value, volatility, beta and correlation from a history of equity values and debt."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import log_ndtr

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import NoSolutionError, UndefinedError
from ratingdesk_engine.messages import Message, say
from ratingdesk_engine.structural.equity import Assets, implied_log_assets
from ratingdesk_engine.structural.jumps import (
    Jump,
    check_one_unit,
    find_jumps,
    jump_remarks,
    without_faults,
    without_slips,
)
from ratingdesk_engine.structural.least_squares import varies
from ratingdesk_engine.structural.leverage import Leverage, anniversaries, measure_leverage
from ratingdesk_engine.structural.listing import UNLISTED, Listing
from ratingdesk_engine.structural.series import DAYS_A_YEAR, REPORT_LIFE, Series, iso_date, rates_on
from ratingdesk_engine.structural.trading_days import MIN_RETURNS, TradingDays, trading_days

LEAST_EQUITY_VOL = 0.05
"""No share of a going concern is calmer. A bank's assets can be, so assets are not judged."""
_DOUBTFUL_EQUITY_VOL, _DOUBTFUL_ASSET_VOL = 0.08, 1.5
_VOL_BOUNDS = (1e-5, 10.0)
_MAX_ITERATIONS = 1000
_INDEX_LIFE = 4  # days: an index older than a long weekend would not match the firm's return


@dataclass(frozen=True)
class FitOptions:
    """The choices that shape a fit of a firm's assets.

    The defaults are those of Chung (2010), chapter IV.2, but for `debt_changes`.
    """

    method: Literal["vassalou-xing", "mle"] = "vassalou-xing"
    window: float = 1.0
    horizon: float = 1.0
    premium: float = 0.0396
    target_years: int = 7
    debt_changes: Literal["skip", "keep"] = "skip"
    discount_rate: float | None = None
    """The rate at which equity is valued as an option; by default each day's rate."""


@dataclass(frozen=True)
class AssetFit:
    """What a window of equity values says about a firm on its last day."""

    leverage: Leverage
    assets: Assets
    rate: float
    rho: float | None
    """None if the rate does not vary."""
    beta: float | None
    asset_drift: float | None
    """None, like beta, without a market index."""
    returns: int
    remarks: tuple[Message, ...]
    jumps: tuple[Jump, ...]
    """In equity."""
    doubts: tuple[Message, ...]
    """Those of the remarks, other than on jumps in equity, that put the estimates in doubt. Each
    words a question, whose key is the second part of its own."""


def fit_assets(
    equity: Series,
    debt: Series,
    rates: Series | float,
    market: Series | None,
    end: int,
    options: FitOptions,
    listing: Listing = UNLISTED,
) -> AssetFit:
    """Fit the window that closes on `end` (Chung 2010, chapter IV.2). Later values have no effect.

    Each equity value is taken as a call on the assets with the debt as its strike, and the
    volatility is found by Vassalou and Xing's iteration or by maximum likelihood. `market` is a
    share index, and `listing` what else is known of the trading behind the equity values.
    """
    start = end - math.ceil(options.window * DAYS_A_YEAR)
    target_days = anniversaries(end, options.target_years)
    equity, jumps = _equity_for_fit(equity.between(end=end), listing, start, target_days)
    debt, doubts = without_slips("debt", debt.between(end=end), min(start, target_days[-1]))
    if isinstance(rates, Series):
        rates, remarks = without_slips("rate", rates.between(start - REPORT_LIFE, end), start)
        doubts += remarks
    leverage = measure_leverage(equity, debt, end, options.target_years)
    rate = float(rates_on(rates, np.array([end]))[0])
    if math.isnan(rate):
        raise UndefinedError(say("structural.no_recent_rate", date=iso_date(end)))
    faults = [date for jump in jumps if jump.undone for date in (jump.date, jump.undone)]
    skip_debt_changes = options.debt_changes == "skip"
    days = trading_days(equity.between(start, end), debt, rates, listing, skip_debt_changes, faults)
    doubts += _judge_equity_vol(days)
    path = _AssetPath(days, options)
    vol = path.most_likely_vol() if options.method == "mle" else path.self_consistent_vol()
    returns = path.returns(path.log_assets(vol))
    if vol > _DOUBTFUL_ASSET_VOL:
        doubts.append(say("structural.high_asset_vol", vol=vol))
    beta = None
    if market is not None:
        beta, remarks = _beta(returns, market.between(start - _INDEX_LIFE, end), days)
        doubts += remarks
    drift = None if beta is None else rate + beta * options.premium
    rate_changes = np.diff(days.rates)[days.counted]

    discount_rate = rate if options.discount_rate is None else options.discount_rate
    strike = leverage.debt * math.exp(-discount_rate * options.horizon)
    log_cover = implied_log_assets(np.array([leverage.equity / strike]), vol * path.root_horizon)
    value = strike * math.exp(log_cover[0])
    return AssetFit(
        leverage=leverage,
        assets=Assets.against(
            value, vol, leverage.debt, rate if drift is None else drift, options.horizon
        ),
        rate=rate,
        rho=float(np.corrcoef(returns, rate_changes)[0, 1]) if varies(rate_changes) else None,
        beta=beta,
        asset_drift=drift,
        returns=len(returns),
        remarks=(*jump_remarks("equity", jumps), *doubts, *days.remarks),
        jumps=tuple(jumps),
        doubts=(*doubts, *days.doubts),
    )


def _equity_for_fit(
    equity: Series, listing: Listing, start: int, target_days: Ints
) -> tuple[Series, list[Jump]]:
    """Equity without its faults, and the jumps that touch the fit or the target leverage."""

    least_issue = 1.0 if listing.shares else 1.9  # without counts, a smaller jump may be a rally

    def matters(jump: Jump) -> bool:
        if jump.undone is None:
            # An old crash is history, but an old change of count or unit would bend the target.
            is_suspect = jump.is_new_unit or (jump.is_recount and jump.factor > least_issue)
            return jump.date > start or (is_suspect and jump.date > target_days[-1])
        spanned = (target_days >= jump.date) & (target_days < jump.undone)
        return jump.undone > start or bool(spanned.any())

    # A jump's partner is at most a report's life away, and its neighbours set the usual move.
    recent = equity.between(min(start, target_days[-1]) - 2 * REPORT_LIFE)
    jumps = list(filter(matters, find_jumps(recent, listing.shares)))
    check_one_unit("equity", jumps)
    return without_faults(equity, jumps), jumps


def _judge_equity_vol(days: TradingDays) -> list[Message]:
    returns = np.diff(np.log(days.equity))[days.counted]
    vol = math.sqrt(np.sum((returns - returns.mean()) ** 2) / days.steps[days.counted].sum())
    if vol < LEAST_EQUITY_VOL:
        raise UndefinedError(say("structural.equity_too_calm", vol=vol, moves=len(returns)))
    if vol < _DOUBTFUL_EQUITY_VOL:
        return [say("structural.low_equity_vol", vol=vol)]
    return []


class _AssetPath:
    """The asset values that the equity values imply, for any trial volatility."""

    def __init__(self, days: TradingDays, options: FitOptions) -> None:
        rates = days.rates if options.discount_rate is None else options.discount_rate
        self.log_strikes = np.log(days.debt) - rates * options.horizon
        self.equity = days.equity / np.exp(self.log_strikes)
        self.root_horizon = math.sqrt(options.horizon)
        self.counted = days.counted
        self.steps = days.steps[days.counted]

    def log_assets(self, vol: float) -> Floats:
        """The logarithm of each day's asset value at this volatility.

        In units of each day's discounted debt.
        """
        return implied_log_assets(self.equity, vol * self.root_horizon)

    def returns(self, log_assets: Floats) -> Floats:
        return np.diff(log_assets + self.log_strikes)[self.counted]

    def _squared_surprises(self, log_assets: Floats) -> float:
        returns = self.returns(log_assets)
        surprises = returns - self.steps * returns.sum() / self.steps.sum()
        return float(np.sum(surprises**2 / self.steps))

    def self_consistent_vol(self) -> float:
        """Vassalou and Xing: the volatility that the asset values it implies have themselves."""
        degrees = len(self.steps) - 1
        vol = math.sqrt(self._squared_surprises(np.log1p(self.equity)) / degrees)
        for _ in range(_MAX_ITERATIONS):
            if not _VOL_BOUNDS[0] < vol < _VOL_BOUNDS[1]:
                break
            previous, vol = vol, math.sqrt(self._squared_surprises(self.log_assets(vol)) / degrees)
            if abs(vol - previous) < 1e-9 * vol:
                return vol
        raise NoSolutionError(say("structural.no_asset_vol"))

    def most_likely_vol(self) -> float:
        """The asset volatility by maximum likelihood.

        The likelihood of the equity values is that of the assets over ∂E/∂ln A = A·Φ(d₁).
        """
        from scipy.optimize import minimize_scalar

        def deviance(log_vol: float) -> float:
            vol = math.exp(log_vol)
            log_assets, total_vol = self.log_assets(vol), vol * self.root_horizon
            log_exposure = log_assets + log_ndtr(log_assets / total_vol + total_vol / 2)
            misfit = self._squared_surprises(log_assets) / (2 * vol**2)
            return misfit + len(self.steps) * log_vol + log_exposure[1:][self.counted].sum()

        low, high = np.log(_VOL_BOUNDS)
        best = minimize_scalar(deviance, bounds=(low, high), options={"xatol": 1e-8})
        if not (best.success and low + 0.01 < best.x < high - 0.01):
            raise NoSolutionError(say("structural.no_asset_vol"))
        return math.exp(best.x)


def _beta(returns: Floats, market: Series, days: TradingDays) -> tuple[float, list[Message]]:
    """The slope on the index's returns, and remarks. No market jumps, so a jump is left out."""
    jumps = find_jumps(market, None)
    levels = without_faults(market, jumps).on(days.dates, _INDEX_LIFE)
    index_returns = np.diff(np.log(np.where(levels > 0, levels, np.nan)))
    for date in (date for jump in jumps for date in (jump.date, jump.undone) if date):
        index_returns[(days.dates[:-1] < date) & (date <= days.dates[1:])] = np.nan
    index_returns = index_returns[days.counted]
    known = ~np.isnan(index_returns)
    if known.sum() < MIN_RETURNS or not varies(index_returns[known]):
        raise UndefinedError(
            say(
                "structural.short_index",
                fewest=MIN_RETURNS,
                first=iso_date(days.dates[0]),
                last=iso_date(days.dates[-1]),
            )
        )
    covariance = np.cov(returns[known], index_returns[known])
    remarks = [say("structural.index_jump", jump=jump) for jump in jumps[:3]]
    return float(covariance[0, 1] / covariance[1, 1]), remarks

"""The questions that market data, and the estimates from it, can raise."""

from ratingdesk_udfs.plan.question import Aspect, Question

# One firm's doubt holds back no check by itself: the review counts the firms that are in doubt.
_ON_ONE_FIRM = {
    "different_names": "The tables of one firm seem to name two different firms.",
    "conflicting_title": "A table's title or name speaks of prices where market values are read, or the reverse.",
    "one_unit_stated": "Only one of equity and debt has a stated unit.",
    "extreme_gearing": "Debt and equity are so far apart that their units may differ.",
    "hidden_split": "The share count changes as in a split, and the price does not.",
    "unreadable_volumes": "The volumes cannot be read, so a trading halt could go unseen.",
    "trading_halt": "The share did not trade for a week or more.",
    "thin_trading": "The price moved on fewer than a quarter of the days.",
    "low_equity_vol": "The volatility of equity is very low for a listed firm.",
    "high_asset_vol": "The fitted volatility of assets is too high to believe.",
    "equity_spike": "Equity jumps and comes back, which is taken out as a split or typo.",
    "debt_spike": "Debt jumps and comes back, which is taken out as a typo.",
    "debt_jump": "Debt jumps, and the jump is kept as real.",
    "rate_spike": "The riskless rate jumps and comes back, which is taken out as a typo.",
    "rate_jump": "The riskless rate jumps, and the jump is kept as real.",
    "index_jump": "The share index jumps, which is left out as a typo or a new base.",
}

ON_MARKETS: tuple[Question, ...] = (
    *(Question(key, title, Aspect.NOTHING, about="FIRM") for key, title in _ON_ONE_FIRM.items()),
)

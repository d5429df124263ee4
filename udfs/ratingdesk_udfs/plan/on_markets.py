"""The questions that market data, and the estimates from it, can raise."""

from ratingdesk_udfs.plan.question import Aspect, Question

# Each is asked of the firm, so that one firm's can be accepted alone.
_ON_ONE_FIRM = {
    "different_names": "The tables of one firm seem to name two different firms",
    "conflicting_title": "A table's title or name speaks of prices where market values are read, or the reverse",
    "one_unit_stated": "Only one of equity and debt has a stated unit",
    "extreme_gearing": "Debt and equity are so far apart that their units may differ",
    "hidden_split": "The share count changes as in a split, and the price does not",
    "unreadable_volumes": "The volumes cannot be read, so a trading halt could go unseen",
    "trading_halt": "The share did not trade for a week or more",
    "thin_trading": "The price moved on fewer than a quarter of the days",
    "low_equity_vol": "The volatility of equity in a history of prices is below 8%",
    "low_asset_vol": "The volatility of assets means calmer shares than any listed firm has",
    "high_asset_vol": "The fitted volatility of assets is above 150%",
    "equity_spike": "Equity jumps and comes back, which is taken out as a split or typo",
    "debt_spike": "Debt jumps and comes back, which is taken out as a typo",
    "debt_jump": "Debt jumps, and the jump is kept as real",
}

# fmt: off
ON_MARKETS: tuple[Question, ...] = (
    Question("many_firms_in_doubt", "Over a quarter of the priced firms have an open question", Aspect.ESTIMATES),
    Question("further_debt", "An unused column beside long-term debt may hold further debt", Aspect.ESTIMATES, "COLUMN"),
    Question("cds_without_maturity", "CDS quotes name no maturity, and are compared with bond spreads", Aspect.MARKET_LEVEL),
    Question("other_market_maturity", "The spreads by rating are of another maturity", Aspect.MARKET_LEVEL | Aspect.MARKET_RATINGS),
    Question("rate_spike", "The riskless rate jumps and comes back, which is taken out as a typo", Aspect.ONE_FIRM),
    Question("rate_jump", "The riskless rate jumps, and the jump is kept as real", Aspect.ONE_FIRM),
    Question("index_jump", "The share index jumps, which is left out as a typo or a new base", Aspect.ONE_FIRM),
    *(Question(key, title, Aspect.ONE_FIRM, "FIRM", in_summary=False) for key, title in _ON_ONE_FIRM.items()),
)
# fmt: on

"""The spread review's checks, in the order of its summary."""

from functools import partial

from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_workbooks.report.checks import Check, checks_in
from ratingdesk_workbooks.report.columns import AMOUNT, COUNT, PERCENT, TWO_DECIMALS, Style

# Unless it says otherwise, a check waits neither for a single firm nor for the market.
_check = partial(Check, depends_on=Aspect.ESTIMATES)
_level = partial(
    Check,
    watch="Model and market differ by a factor above `ratio_watch`",
    fail="By a factor above `ratio_fail`",
    style=TWO_DECIMALS,
    depends_on=Aspect.ESTIMATES | Aspect.MARKET_LEVEL,
)

# fmt: off
ONE_FIRM = _check("one_firm", "Spreads of one firm", "Term structure",
    "The five spreads of the firm in the setting `firm`", style=AMOUNT)
ALL_SPREADS = _check("all_spreads", "Spreads of all firms", "Spreads",
    "The median and the widest spread", style=AMOUNT)
PRICED = _check("firms_priced", "Firms priced", "Remarks",
    "The share of firms that all five models price",
    "One is not priced, or its estimates are in doubt", "More than half are not priced", PERCENT,
    depends_on=Aspect.ESTIMATES | Aspect.ONE_FIRM)
JUMPS = _check("equity_jumps", "Jumps in equity", "Remarks",
    "Histories of equity values. The row is absent if none has a jump",
    "There is a jump, whether it was kept or taken out", style=PERCENT)
INPUTS = _check("inputs", "Inputs", "Assumptions",
    "The assumptions, and whether the market's spreads suit them",
    "A stand-in, a repeated name or a doubtful unit; market spreads that are old, of another "
    "maturity, or lacking for a firm's rating or for over a quarter of the firms")
OUTLIERS = _check("outliers", "Outliers", "Spreads",
    "Each firm's mean spread over the LS and CDG models", "One is above `outlier_limit`",
    style=PERCENT)
LEVEL = _level("level", "Level: all firms", "Comparison", "The explanation ratio")
TRIMMED_LEVEL = _level("level_without_outliers", "Level: without outliers", "Comparison",
    "The same without outliers")
LEVEL_BY_RATING = _level("level_by_rating", "Level: by rating", "By rating",
    "The same for the letter grade that is furthest from the market")
RANKING = _check("ranking", "Ranking of firms", "Comparison",
    "Spearman's correlation of model and market spreads",
    "Below `rank_watch`", "Below `rank_fail`", TWO_DECIMALS)
IMPLIED_RATINGS = _check("implied_ratings", "Implied ratings", "Implied ratings",
    "The rating whose market spread is nearest to the model's",
    "A firm's is `gap_watch` or more notches below its own", style=Style("+0.0;-0.0;0.0"),
    depends_on=Aspect.ESTIMATES | Aspect.MARKET_RATINGS)
WATCH_LIST = _check("watch_list", "Watch list", "Watch list",
    "Each firm's spread against that of `watch_months` before, and its implied rating. The row is "
    "absent without a history", "A firm is on the list", style=COUNT)
TERM_STRUCTURE = _check("term_structure", "Term structure", "Term structure",
    "The shapes of the firms' spread curves")
DRIVERS = _check("drivers", "Drivers across firms", "Regression",
    "The regression of spreads on the firms' parameters", style=TWO_DECIMALS)
SENSITIVITY = _check("sensitivity", "Sensitivity", "Sensitivity",
    "One firm's spread as one parameter moves")
# fmt: on

CHECKS = checks_in(globals())

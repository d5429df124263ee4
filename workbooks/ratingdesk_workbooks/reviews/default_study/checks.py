"""The study's checks, in the order of the summary, and their fixed limits."""

from functools import partial

from ratingdesk_udfs.functions.defaults.yearly import YEARS_REQUIRED
from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_workbooks.report.checks import Check, checks_in
from ratingdesk_workbooks.report.columns import COUNT, FOUR_DECIMALS, PERCENT, RATE, TWO_DECIMALS
from ratingdesk_workbooks.reviews.portfolio_losses import FAILING_LOSS

MOST_LOST = 0.01  # every lost default lowers a published rate
FEWEST_POOLS = 3
FEWEST_DEFAULTS_IN_ALL = 20
SMALL_YEAR = 0.2
MOST_OUTSIDE = 0.1
MOST_WITHDRAWAL_EFFECT = 0.25
MOST_NOISE = 1 / 3
LEAST_R_SQUARED = 0.25

_FEW = f"fewer than {FEWEST_DEFAULTS_IN_ALL} defaults"
# Every figure comes from the same grades, defaults and moves, so a doubt on one touches all checks.
_check = partial(Check, depends_on=Aspect.DISCRIMINATION | Aspect.CALIBRATION | Aspect.MIGRATION)

# fmt: off
COMPLETENESS = _check("completeness", "Data: completeness", "Reconciliation",
    "The share of the rows, or of the defaults if that is larger, that could not be used",
    f"Above {MOST_LOST:.0%}", f"Above {FAILING_LOSS:.0%}", PERCENT)
YEARS = _check("years", "Data: years", "Default rates", "The years observed",
    f"Fewer than {YEARS_REQUIRED}, a year missing, or a year with under {SMALL_YEAR:.0%} of the "
    "usual obligors", style=COUNT)
THIN_GRADES = _check("thin_grades", "Data: thin grades", "Long-run PD", "Defaults in each grade",
    "A grade has fewer than `fewest_defaults`", style=COUNT)
HORIZONS = _check("long_horizons", "Data: long horizons", "Bounds",
    "Pools that have completed the longest horizon", f"Fewer than {FEWEST_POOLS}", style=COUNT)
WITHDRAWALS = _check("withdrawals", "Data: withdrawals", "Cumulative rates",
    "How much higher the longest cumulative rate is with withdrawals removed",
    f"More than {MOST_WITHDRAWAL_EFFECT:.0%}", style=PERCENT)
OUTSIDE = _check("defaults_in_no_pool", "Data: defaults in no pool", "Rating actions",
    "Defaults of obligors that were not rated when the year began",
    f"More than {MOST_OUTSIDE:.0%} of all defaults", style=COUNT)
LATEST = _check("default_rate", "Default rate", "Default rates",
    "The last year against the long-run rate", style=RATE)
RANK_ORDER = _check("rank_order", "Rank order", "Default rates",
    "Whether worse grades default more often within a year",
    f"A better grade has a higher rate, or there are {_FEW}",
    "That excess is significant, allowing for the number of pairs", COUNT)
GINI = _check("gini", "Gini", "Gini", "The one-year Gini coefficient of all pools",
    f"Below `gini_watch`, in all years or in the last; or {_FEW}", "Below `gini_fail`")
MARKOV = _check("matrix_fit", "Matrix against observed", "Bounds",
    "Powers of the one-year matrix against the cumulative rates, both without withdrawals",
    "They lie outside a grade's bounds", style=COUNT)
ACTIONS = _check("rating_actions", "Rating actions", "Rating actions",
    "Downgrades per upgrade in the last year", style=TWO_DECIMALS)
SCALE_FIT = _check("scale_fit", "Master scale: fit", "Proposed scale",
    "The smooth curve against each grade's long-run PD",
    f"A grade is significantly off the curve, there are {_FEW}, or the target is below the "
    "long-run rate", "The default rates do not rise along the scale", COUNT)
MARGIN = _check("scale_margin", "Master scale: margin", "Proposed scale",
    "The margin as a share of the PD", "It cannot be estimated", style=PERCENT)
CYCLE = _check("cycle", "Cycle", "Cycle", "The weight ρ of the cycle",
    f"Sampling noise is over {MOST_NOISE:.0%} of the variance of Z, a year has no Z, or there are "
    f"fewer than {YEARS_REQUIRED} years", style=FOUR_DECIMALS)
MACRO = _check("macro_series", "Cycle: macro series", "Cycle",
    "R² of Z on the macro series, with each year held out",
    f"Below {LEAST_R_SQUARED}, or under five years for each term")
SCENARIOS = _check("scenarios", "Scenarios", "Outlook", "The weighted one-year PD of the portfolio",
    "They do not start in the year after the study, leave the macro series' range, or rest on "
    "a cycle or regression that is to watch", style=RATE)
# fmt: on

CHECKS = checks_in(globals())

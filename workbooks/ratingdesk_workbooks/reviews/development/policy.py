"""The settings of a model's development: the options of the fit, and the limits of the checks."""

from dataclasses import replace
from typing import Any

from ratingdesk_engine.development import candidates
from ratingdesk_engine.grading.sample import DEFAULT_SEED
from ratingdesk_udfs.arguments import PROBABILITY
from ratingdesk_udfs.functions.grading.choices import (
    BOOST_OPTIONS,
    FIND_CODES,
    MAP_OPTIONS,
    NO_CODES,
    SCORECARD_OPTIONS,
    Codes,
)
from ratingdesk_udfs.kinds.scalars import Choice, Number, Text, YesOrNo
from ratingdesk_workbooks.report.settings import ACCEPT, Policy, Setting
from ratingdesk_workbooks.reviews.portfolio_settings import DEFAULT_VALUES, SCALE

AUTO, MAP, SHADOW = "auto", "map", "shadow"
METHODS = {
    "scorecard": candidates.SCORECARD,
    "logit": candidates.LOGIT,
    "boosted": candidates.BOOSTED,
    "network": candidates.NETWORK,
    "stack": candidates.STACK,
    MAP: candidates.INTEGRATED,
}

_COLUMNS, _MODEL, _GRADES, _TEST = "Columns", "The model", "Grades and points", "The test"
_LIMITS = "Limits of the checks"
_OPTIONS = {**BOOST_OPTIONS.kinds, **SCORECARD_OPTIONS.kinds, **MAP_OPTIONS.kinds}


class DevelopmentPolicy(Policy):
    ordered = ("auroc_fail", "auroc_watch"), ("overfit_watch", "overfit_fail")

    # fmt: off
    leave_out = Setting[str | None](None, Text(), _COLUMNS, "Columns to leave out",
        "Headings not to use as ratios, with commas between.")
    also_use = Setting[str | None](None, Text(), _COLUMNS, "Columns to use as well",
        "Headings to use as ratios though they look like an ID, a year, a grade or a score.")
    preparation = Setting("ranks", _OPTIONS["preparation"], _MODEL, "Preparation of the ratios",
        'How a ratio enters the logit and the network: as its percentile ("ranks"), clipped at the '
        'percentiles 2.5 and 97.5 ("winsorise"), or as it is ("none").')
    screening = Setting(0.05, _OPTIONS["screening"], _MODEL, "Level of the screening",
        "The p-value that a ratio must reach to be kept.")
    stepwise = Setting(True, _OPTIONS["stepwise"], _MODEL, "Stepwise selection",
        "Select the terms of the logit and the scorecard stepwise.")
    genetic = Setting(True, _OPTIONS["genetic"], _MODEL, "Genetic search",
        "Let a genetic search pick the inputs of the map's network.")
    grades = Setting(10, _OPTIONS["grades"], _GRADES, "Number of grades",
        "The number of grades, with bell-shaped shares. A master scale replaces them.")
    population_rate = Setting[float | None](None, _OPTIONS["population_rate"], _GRADES,
        "Default rate of the population",
        "The default rate to which the PDs are set, if defaults are over- or under-sampled. "
        "Blank: that of the training firms.")
    holdout = Setting(0.2, Number(at_least=0.05, at_most=0.9, decimal=True), _TEST, "Share held out",
        "The share of the firms that is held out to test the model, and never learnt from.")
    seed = Setting(DEFAULT_SEED, _OPTIONS["seed"], _TEST, "Random seed",
        "Decides the split, the folds and every other random draw.")
    confidence = Setting(0.95, Number(at_least=0.5, below=1, decimal=True), _TEST, "Confidence",
        "The level of the bounds and of the tests.")
    auroc_watch = Setting(0.7, PROBABILITY, _LIMITS, "AUROC to watch",
        "A held-out AUROC below this is to watch.")
    auroc_fail = Setting(0.6, PROBABILITY, _LIMITS, "AUROC that fails",
        "A held-out AUROC below this fails.")
    overfit_watch = Setting(0.05, PROBABILITY, _LIMITS, "Overfitting to watch",
        "A larger fall of AUROC from training is to watch.")
    overfit_fail = Setting(0.1, PROBABILITY, _LIMITS, "Overfitting that fails",
        "A larger fall fails, unless chance can explain it.")
    grade_share_watch = Setting(0.3, PROBABILITY, _LIMITS, "Share of a grade to watch",
        "A grade with a larger share of firms is to watch.")
    defaults_per_term = Setting[float](10, Number(at_least=0), _LIMITS, "Defaults for each term",
        "Fewer training defaults for each term of the logit or the scorecard are to watch.")
    vif_watch = Setting[float](10, Number(at_least=1), _LIMITS, "Variance inflation to watch",
        "A larger variance inflation factor is to watch.")
    leakage_watch = Setting(0.95, PROBABILITY, _LIMITS, "AUROC of one ratio to watch",
        "One ratio that reaches this AUROC alone is to watch.")
    psi_watch = Setting(0.25, Number(at_least=0), _LIMITS, "PSI to watch",
        "A larger PSI of the new firms' grades against the training firms' is to watch.")
    method = Setting(AUTO, Choice(AUTO, *METHODS, SHADOW), _MODEL, "Kind of model",
        'The model to deliver. "auto" takes the most readable one that is not clearly worse than '
        'the best. "shadow" fits ratings instead of defaults.')
    split = Setting("firms", Choice("firms", "rows", "time"), _TEST, "Split by",
        'What is held out: whole "firms" where there is an ID, single "rows", or with "time" the '
        "latest periods.")
    auroc_margin = Setting(0.005, PROBABILITY, _MODEL, "AUROC to give up for readability",
        "A candidate is clearly worse only if its cross-validated AUROC is further than this below "
        "the best.")
    enforce_signs = Setting(True, YesOrNo(), _MODEL, "Enforce the signs",
        "Hold every model to the expected signs. With no, they only screen the ratios.")
    use_categories = Setting(True, YesOrNo(), _COLUMNS, "Use categories",
        "Use columns of text, such as a sector, as categories.")
    categories = Setting[str | None](None, _OPTIONS["categories"], _COLUMNS,
        "Numbers that are categories", "Headings of numbers that are categories, with commas between.")
    special_codes = Setting[Codes](FIND_CODES, _OPTIONS["special_codes"], _COLUMNS, "Special codes",
        "Values that stand for a state and are no amounts: a list such as -999; -998, or "
        '"find", or "none".')
    default_values = replace(DEFAULT_VALUES, group=_COLUMNS,
        help="The values of the default column that mean default, with commas between, or a "
        "limit such as <= -0.5. Blank: 1, yes, D and the like.")
    pairs = Setting(10, _OPTIONS["pairs"], _MODEL, "Pairs of ratios",
        "The most grids of two ratios in the boosted table.")
    base_points = Setting[float](600, _OPTIONS["base_points"], _GRADES, "Base points",
        "The scorecard's points at the base odds.")
    base_odds = Setting[float](50, _OPTIONS["base_odds"], _GRADES, "Base odds",
        "The number of non-defaults to one default at the base points.")
    pdo = Setting[float](20, _OPTIONS["pdo"], _GRADES, "Points to double the odds",
        "The points that double the odds.")
    scale = replace(SCALE, label="Scale of a shadow rating", group=_GRADES)
    notch_watch = Setting(0.6, PROBABILITY, _LIMITS, "Share within one notch to watch",
        "A shadow rating that is within one notch for a smaller share of firms is to watch.")
    accept = ACCEPT
    # fmt: on

    @property
    def options(self) -> dict[str, Any]:
        """The settings that are options of the fits."""
        options = {name: value for name, value in self.values.items() if name in _OPTIONS}
        return options | ({"special_codes": None} if self.special_codes == NO_CODES else {})

    @property
    def level(self) -> float:
        """The p-value below which a test rejects."""
        return 1 - self.confidence

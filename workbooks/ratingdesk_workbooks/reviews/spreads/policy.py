"""The spread review's settings, and the rules and statuses that follow from them."""

from typing import Any

from ratingdesk_engine.messages import say
from ratingdesk_engine.structural.asset_fit import FitOptions
from ratingdesk_engine.structural.history import PUBLICATION_LAG
from ratingdesk_engine.structural.parameters import MAX_MATURITY, MAX_SPEED, Terms
from ratingdesk_engine.structural.pricing import THESIS_MODELS, Model
from ratingdesk_engine.structural.watch import WatchRule
from ratingdesk_udfs.arguments import PROBABILITY
from ratingdesk_udfs.functions.structural.assets import SPLITS
from ratingdesk_udfs.functions.structural.inputs import DEFAULT_MATURITY, TERM_KINDS
from ratingdesk_udfs.kinds.scalars import Choice, Day, Number, Text
from ratingdesk_udfs.reading.scales import ScaleChoice, parse_scale
from ratingdesk_udfs.reading.units import DECIMAL, Unit, unit_named
from ratingdesk_workbooks.report.checks import Status, status_below, watch_if
from ratingdesk_workbooks.report.settings import ACCEPT, Policy, Setting

RATE = Number(at_least=-0.2, at_most=0.75, decimal=True)
CORRELATION = Number(at_least=-1, at_most=1)
_YIELD = Number(at_least=0, at_most=0.75, decimal=True)
_SPEED = Number(at_least=0, at_most=MAX_SPEED)
_FACTOR = Number(at_least=1, at_most=1000)
_IN_YEARS = "spread_functions.advice.years"
_YEARS = Number(at_least=0.1, at_most=100, advice=_IN_YEARS)
_DAYS = Number(at_least=0, at_most=366, whole=True)
_FEW = Number(at_least=1, at_most=100, whole=True)
_TERMS, _FIT, _RULE = Terms(), FitOptions(), WatchRule()
_SCOPE, _BOND, _MODELS, _MARKET, _LIMITS = "Scope", "The bond", "The models", "The market", "Limits"
_ESTIMATES, _HISTORY = "Estimates from prices and balance sheets", "History and watch list"


class SpreadPolicy(Policy):
    # fmt: off
    valuation_date = Setting[int | None](None, Day(), _SCOPE, "Valuation date",
        "Market spreads, prices and balance sheets after this day are ignored. Blank: the latest.",
        yearly=True)
    firm = Setting[str | None](None, Text(), _SCOPE, "Firm to show",
        "The firm whose term structure, sensitivities and history are shown. Blank: the first "
        "that is no outlier and has a spread of 1 bp or more; for the history, the riskiest.",
        yearly=True)
    model = Setting(Model.CDG.value, Choice(*(each.value for each in THESIS_MODELS)), _SCOPE,
        "Model to check",
        "The model that the checks and the implied ratings use. The tables show all five.")
    rate = Setting[float | None](None, RATE, _BOND, "Riskless rate",
        "The riskless short rate, continuously compounded, as a decimal.", yearly=True)
    maturity = Setting[float](DEFAULT_MATURITY,
        Number(at_least=0.01, at_most=MAX_MATURITY, advice=_IN_YEARS), _BOND, "Years to maturity",
        "Years to maturity. Use the maturity of the market spreads.")
    coupon = Setting(_TERMS.coupon, _YIELD, _BOND, "Coupon",
        "The bond's yearly coupon, as a decimal.")
    frequency = Setting(_TERMS.frequency, TERM_KINDS["frequency"], _BOND, "Coupons a year",
        "Coupons a year.")
    recovery = Setting(_TERMS.recovery, PROBABILITY, _BOND, "Recovery of face value",
        "The share of face value recovered in default.")
    coupon_recovery = Setting(_TERMS.coupon_recovery, PROBABILITY, _BOND, "Recovery of coupons",
        "The share of a coupon that is recovered.")
    compounding = Setting(_TERMS.compounding, TERM_KINDS["compounding"], _BOND,
        "Compounding of yields",
        "How yields are compounded: continuously, or as often as the coupon is paid.")
    payout = Setting[float](0, _YIELD, _MODELS, "Payout",
        "Yearly interest and dividends over assets, if a firm has none.")
    rho = Setting[float](0, CORRELATION, _MODELS, "Correlation with the rate",
        "The correlation of assets with the rate, if a firm has none.")
    kappa_l = Setting(_TERMS.kappa_l, _SPEED, _MODELS, "Speed of leverage",
        "CDG: how fast leverage reverts to its target.")
    phi = Setting(_TERMS.phi, Number(at_least=-100, at_most=100), _MODELS,
        "Effect of the rate on the target",
        "CDG: the fall in target log-leverage for a unit rise in the rate.")
    kappa_r = Setting[float | None](None, _SPEED, _MODELS, "Speed of the rate",
        f"How fast the rate reverts. Blank: fitted to a table of rates, or else {_TERMS.kappa_r}.")
    theta = Setting[float | None](None, RATE, _MODELS, "Long-run rate",
        "The rate's long-run mean. Blank: fitted, or else the rate.")
    sigma_r = Setting[float | None](None, Number(at_least=0, at_most=0.2, decimal=True), _MODELS,
        "Volatility of the rate",
        "The rate's yearly volatility. Blank: fitted, or else 0, which is a constant rate.")
    spread_unit = Setting("decimal", Choice("decimal", "percent", "bp"), _MARKET,
        "Unit of market spreads",
        "How market spreads are written. A cell that shows 1.2% in a spreadsheet is a decimal.")
    scale = Setting[str | None](None, Text(), _MARKET, "Rating scale",
        'Your grades from best to worst, with commas between; "letters" folds notches. Blank: '
        "agency symbols, or grade numbers (1 is best).")
    outlier_limit = Setting(0.1, Number(above=0, at_most=1, decimal=True), _LIMITS,
        "Spread of an outlier",
        "A firm is an outlier if its mean spread over the LS and CDG models is above this.")
    ratio_watch = Setting(1.5, _FACTOR, _LIMITS, "Level to watch",
        "Model spreads above or below the market's by more than this factor are to watch.")
    ratio_fail = Setting[float](3, _FACTOR, _LIMITS, "Level that fails",
        "By more than this factor, they fail.")
    rank_watch = Setting(0.6, CORRELATION, _LIMITS, "Ranking to watch",
        "A rank correlation below this is to watch.")
    rank_fail = Setting(0.3, CORRELATION, _LIMITS, "Ranking that fails",
        "A rank correlation below this fails.")
    gap_watch = Setting(3, _FEW, _LIMITS, "Notch gap to watch",
        "A firm whose implied rating is this many notches or more below its own is to watch.")
    rate_unit = Setting("decimal", Choice("decimal", "percent"), _ESTIMATES, "Unit of rates",
        "How the tables of rates and the riskless curve are written, unless they say.")
    rate_years = Setting[float](10, _YEARS, _ESTIMATES, "Years of rates",
        "The years of rates in the Vasicek fit.")
    fit_method = Setting(_FIT.method, Choice("vassalou-xing", "mle"), _ESTIMATES,
        "Method of the fit", "How asset volatility is fitted.")
    fit_years = Setting(_FIT.window, _YEARS, _ESTIMATES, "Years of prices",
        "The years of equity values in the fit of asset volatility.")
    target_years = Setting(_FIT.target_years, _FEW, _ESTIMATES, "Years behind the target",
        "The target is the mean of this many yearly leverages.")
    debt_lag = Setting(0, _DAYS, _ESTIMATES, "Days until debt is known",
        "The days from a balance sheet's date to its publication.")
    premium = Setting(_FIT.premium, Number(at_least=0, at_most=0.5, decimal=True), _ESTIMATES,
        "Market risk premium", "The market risk premium, for the CAPM drift.")
    splits = Setting[Any]("ask", SPLITS, _ESTIMATES, "Splits",
        "If a share count changes as in a split and the price does not: ask refuses the firm, "
        "restate scales the earlier counts, and keep takes them as they are.")
    long_term_share = Setting[float](1, PROBABILITY, _ESTIMATES, "Share of long-term debt",
        "Given short- and long-term debt, debt is the first plus this share of the second. 1 is "
        "all debt; 0.5 is KMV's default point.")
    cds_maturity = Setting[float | None](None, _YEARS, _MARKET, "Maturity of CDS quotes",
        "The maturity of CDS quotes whose heading names none, usually 5. Blank: such quotes meet "
        "bond spreads, and the level cannot pass.")
    history_years = Setting[float](3, Number(at_least=0, at_most=100, advice=_IN_YEARS), _HISTORY,
        "Years of history",
        "The years before the valuation date for which each month-end is priced. 0 for none; 100 "
        "for all.")
    history_lag = Setting(PUBLICATION_LAG, _DAYS, _HISTORY,
        "Days until debt is known in the history",
        "The history takes a balance sheet as known this many days after its date, or after "
        "debt_lag if that is longer. 0 if your dates are those of publication.")
    watch_months = Setting(_RULE.months, Number(at_least=1, at_most=120, whole=True), _HISTORY,
        "Months to look back",
        "A firm's spread is compared with its spread of this many months before.")
    watch_factor = Setting(_RULE.factor, _FACTOR, _HISTORY, "Factor to watch",
        "A firm is listed if its spread has grown by at least this factor, and by watch_rise.")
    watch_rise = Setting(_RULE.rise, PROBABILITY, _HISTORY, "Rise to watch",
        "The least rise in the spread that lists a firm, as a decimal: 0.01 is 100 bp.")
    accept = ACCEPT
    # fmt: on

    ordered = (("ratio_watch", "ratio_fail"), ("rank_fail", "rank_watch"))

    @property
    def checked_model(self) -> Model:
        return Model(self.model)

    def filled(self, *names: str) -> dict[str, Any]:
        """Those of these settings that are not blank."""
        return {name: self.values[name] for name in names if self.values.get(name) is not None}

    @property
    def fit_options(self) -> FitOptions:
        return FitOptions(
            method=self.fit_method,
            window=self.fit_years,
            premium=self.premium,
            target_years=self.target_years,
        )

    @property
    def scale_choice(self) -> ScaleChoice:
        return parse_scale(self.scale)

    @property
    def watch_rule(self) -> WatchRule:
        return WatchRule(self.watch_months, self.watch_factor, self.watch_rise)

    @property
    def unit_of_spreads(self) -> Unit:
        return unit_named(self.spread_unit) or DECIMAL

    @property
    def unit_of_rates(self) -> Unit:
        return unit_named(self.rate_unit) or DECIMAL

    @property
    def ratio_rule(self) -> str:
        watch, fail = self.ratio_watch, self.ratio_fail
        return say("spreads.ratio_rule", low=1 / watch, high=watch, lowest=1 / fail, highest=fail)

    def judge_ratio(self, ratio: float) -> Status:
        if not 1 / self.ratio_fail <= ratio <= self.ratio_fail:
            return Status.FAIL
        return watch_if(not 1 / self.ratio_watch <= ratio <= self.ratio_watch)

    def judge_rank(self, correlation: object) -> Status:
        return status_below(correlation, self.rank_watch, self.rank_fail)

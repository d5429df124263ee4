# Generated from the declarations of the functions and reviews. Do not edit.
from collections.abc import Iterable, Mapping
from datetime import date
from os import PathLike
from typing import Any, Literal, TypeAlias, overload

from pandas import DataFrame, Series

from ratingdesk._results import RatingDeskWarning as RatingDeskWarning
from ratingdesk._reviews import Report as Report
from ratingdesk_engine.errors import InputError as InputError
from ratingdesk_engine.errors import NoSolutionError as NoSolutionError
from ratingdesk_engine.errors import RatingDeskError as RatingDeskError
from ratingdesk_engine.errors import UndefinedError as UndefinedError

__version__: str

_Column: TypeAlias = Iterable[Any] | float
_Block: TypeAlias = DataFrame | Mapping[Any, Any] | Iterable[Any] | float
_Data: TypeAlias = DataFrame | Series[Any] | Mapping[str, DataFrame] | str | PathLike[str]

@overload
def accuracy_ratio(score: _Column, defaults: _Column, obligors: _Column | None = None, riskier: Literal['high', 'low'] | None = 'high', scale: _Block | None = None) -> float:
    'The accuracy ratio, or Gini coefficient, of the CAP curve: 2·AUROC − 1.'

@overload
def accuracy_ratio(score: _Column, defaults: _Column, obligors: _Column | None = None, riskier: Literal['high', 'low'] | Iterable[Any] | None = 'high', scale: _Block | None = None) -> Any:
    'The accuracy ratio, or Gini coefficient, of the CAP curve: 2·AUROC − 1.'

def asset_correlation(grades: _Column, defaults: _Column, obligors: _Column | None = None, years: _Column | None = None, scale: _Block | None = None, confidence: float | None = 0.95) -> DataFrame:
    'The asset correlation behind yearly default counts, by maximum likelihood: for each grade by itself, and one for all grades together.'

def asset_fit(equity: _Block, debt: _Block, rates: _Block, end: date | str | int | None = None, market: _Block | None = None, firms: _Block | None = None, shares: _Block | None = None, options: _Block | None = None, volumes: _Block | None = None) -> DataFrame:
    "Each firm's leverage, asset volatility, drift and distance to default, from daily equity values and debt. Feeds SPREAD_TABLE."

def asset_leverage(equity: _Block, debt: _Block, rates: _Block, end: date | str | int | None = None, shares: _Block | None = None, options: _Block | None = None) -> DataFrame:
    "Each firm's current and target leverage, and its own kappa_l and phi by regression where it has the history."

@overload
def asset_payout(equity: float, debt: float, interest: float, dividend_yield: float) -> float:
    "The payout rate: a year's interest and dividends over the market value of equity plus debt."

@overload
def asset_payout(equity: float | Iterable[Any], debt: float | Iterable[Any], interest: float | Iterable[Any], dividend_yield: float | Iterable[Any]) -> Any:
    "The payout rate: a year's interest and dividends over the market value of equity plus debt."

@overload
def auroc(score: _Column, defaults: _Column, obligors: _Column | None = None, riskier: Literal['high', 'low'] | None = 'high', scale: _Block | None = None) -> float:
    'The area under the ROC curve: the chance that a bad is ranked riskier than a good, with ties counted as half.'

@overload
def auroc(score: _Column, defaults: _Column, obligors: _Column | None = None, riskier: Literal['high', 'low'] | Iterable[Any] | None = 'high', scale: _Block | None = None) -> Any:
    'The area under the ROC curve: the chance that a bad is ranked riskier than a good, with ties counted as half.'

def auroc_compare(score: _Column, second_score: _Column, defaults: _Column, obligors: _Column | None = None, riskier: Literal['high', 'low'] | None = 'high', second_riskier: Literal['high', 'low'] | None = None, scale: _Block | None = None, confidence: float | None = 0.95) -> DataFrame:
    "DeLong's paired test of whether two models differ in AUROC on the same obligors."

def auroc_test(initial: float, score: _Column, defaults: _Column, obligors: _Column | None = None, riskier: Literal['high', 'low'] | None = 'high', scale: _Block | None = None, confidence: float | None = 0.95) -> DataFrame:
    'Tests whether AUROC has fallen below its value at development.'

@overload
def bond_price(model: Literal['Merton', 'Merton zero', 'LS original', 'LS', 'CDG constant rate', 'CDG'], leverage: str | float, asset_vol: str | float, rate: str | float, maturity: str | float, payout: str | float | None = 0.0, rho: str | float | None = 0.0, target_leverage: str | float | None = None, asset_drift: str | float | None = None, terms: _Block | None = None) -> float:
    "The price of the firm's bond under a structural model, for a face value of 1, with accrued interest."

@overload
def bond_price(model: Literal['Merton', 'Merton zero', 'LS original', 'LS', 'CDG constant rate', 'CDG'] | Iterable[Any], leverage: str | float | Iterable[Any], asset_vol: str | float | Iterable[Any], rate: str | float | Iterable[Any], maturity: str | float | Iterable[Any], payout: str | float | Iterable[Any] | None = 0.0, rho: str | float | Iterable[Any] | None = 0.0, target_leverage: str | float | Iterable[Any] | None = None, asset_drift: str | float | Iterable[Any] | None = None, terms: _Block | None = None) -> Any:
    "The price of the firm's bond under a structural model, for a face value of 1, with accrued interest."

@overload
def bond_real_pd(model: Literal['Merton', 'Merton zero', 'LS original', 'LS', 'CDG constant rate', 'CDG'], leverage: str | float, asset_vol: str | float, rate: str | float, maturity: str | float, payout: str | float | None = 0.0, rho: str | float | None = 0.0, target_leverage: str | float | None = None, asset_drift: str | float | None = None, terms: _Block | None = None) -> float:
    'The real-world probability of default by maturity: the one to compare with default rates.'

@overload
def bond_real_pd(model: Literal['Merton', 'Merton zero', 'LS original', 'LS', 'CDG constant rate', 'CDG'] | Iterable[Any], leverage: str | float | Iterable[Any], asset_vol: str | float | Iterable[Any], rate: str | float | Iterable[Any], maturity: str | float | Iterable[Any], payout: str | float | Iterable[Any] | None = 0.0, rho: str | float | Iterable[Any] | None = 0.0, target_leverage: str | float | Iterable[Any] | None = None, asset_drift: str | float | Iterable[Any] | None = None, terms: _Block | None = None) -> Any:
    'The real-world probability of default by maturity: the one to compare with default rates.'

@overload
def bond_yield(model: Literal['Merton', 'Merton zero', 'LS original', 'LS', 'CDG constant rate', 'CDG'], leverage: str | float, asset_vol: str | float, rate: str | float, maturity: str | float, payout: str | float | None = 0.0, rho: str | float | None = 0.0, target_leverage: str | float | None = None, asset_drift: str | float | None = None, terms: _Block | None = None) -> float:
    "The yield to maturity of the firm's bond under a structural model."

@overload
def bond_yield(model: Literal['Merton', 'Merton zero', 'LS original', 'LS', 'CDG constant rate', 'CDG'] | Iterable[Any], leverage: str | float | Iterable[Any], asset_vol: str | float | Iterable[Any], rate: str | float | Iterable[Any], maturity: str | float | Iterable[Any], payout: str | float | Iterable[Any] | None = 0.0, rho: str | float | Iterable[Any] | None = 0.0, target_leverage: str | float | Iterable[Any] | None = None, asset_drift: str | float | Iterable[Any] | None = None, terms: _Block | None = None) -> Any:
    "The yield to maturity of the firm's bond under a structural model."

def boost_fit(ratios: _Block, defaults: _Block, options: _Block | None = None) -> DataFrame:
    'Builds a boosted table: an effect for each bin of each ratio, and grids for a few pairs of ratios, which add up to the log-odds of default. Gives a model table for MODEL_RATE.'

def build_model(data: _Data, *, signs: _Data | None = None, new_firms: _Data | None = None, master_scale: _Data | None = None, sheet: str | None = None, columns: Mapping[str, str | int] | None = None, units: Mapping[str, str] | None = None, previous: str | PathLike[str] | None = None, encoding: str | None = None, decimal: str | None = None, days_from: int | None = None, leave_out: str | float | Iterable[Any] | None = None, also_use: str | float | Iterable[Any] | None = None, preparation: Literal['ranks', 'winsorise', 'none'] | None = 'ranks', screening: float | None = 0.05, stepwise: bool | None = True, genetic: bool | None = True, grades: float | None = 10, population_rate: float | None = None, holdout: float | None = 0.2, seed: float | None = 1, confidence: float | None = 0.95, auroc_watch: float | None = 0.7, auroc_fail: float | None = 0.6, overfit_watch: float | None = 0.05, overfit_fail: float | None = 0.1, grade_share_watch: float | None = 0.3, defaults_per_term: float | None = 10, vif_watch: float | None = 10, leakage_watch: float | None = 0.95, psi_watch: float | None = 0.25, method: Literal['auto', 'scorecard', 'logit', 'boosted', 'network', 'stack', 'map', 'shadow'] | None = 'auto', split: Literal['firms', 'rows', 'time'] | None = 'firms', auroc_margin: float | None = 0.005, enforce_signs: bool | None = True, use_categories: bool | None = True, categories: str | float | Iterable[Any] | None = None, special_codes: str | float | Iterable[Any] | None = 'find', default_values: str | float | Iterable[Any] | None = None, pairs: float | None = 10, base_points: float | None = 600, base_odds: float | None = 50, pdo: float | None = 20, scale: str | float | Iterable[Any] | None = None, notch_watch: float | None = 0.6, accept: str | float | Iterable[Any] | None = None) -> Report:
    'Rating model development: six kinds of model compared, and a rating scale.'

def calib_binomial(pds: _Column, grades: _Column, defaults: _Column, obligors: _Column | None = None, years: _Column | None = None, rho: float | None = 0.0, scale: _Block | None = None, confidence: float | None = 0.95) -> DataFrame:
    "The exact binomial test of whether each grade's PD is too low, optionally with asset correlation, and the number of defaults at which it would fail."

def calib_brier(pds: _Column, defaults: _Column, obligors: _Column | None = None) -> float:
    'The Brier score: the mean of (default flag − PD)² over the obligors. Lower is better.'

@overload
def calib_critical(pds: float, obligors: float, rho: float | None = 0.0, confidence: float | None = 0.95) -> int:
    'The fewest defaults at which a grade fails the binomial test.'

@overload
def calib_critical(pds: float | Iterable[Any], obligors: float | Iterable[Any], rho: float | Iterable[Any] | None = 0.0, confidence: float | Iterable[Any] | None = 0.95) -> Any:
    'The fewest defaults at which a grade fails the binomial test.'

def calib_hosmer_lemeshow(pds: _Column, defaults: _Column, obligors: _Column | None = None, grades: _Column | None = None, in_sample: bool | None = False, bins: float | None = None, scale: _Block | None = None, confidence: float | None = 0.95) -> DataFrame:
    'The Hosmer-Lemeshow chi-square test of all PDs at once. It fails PDs that are too high as well as those that are too low.'

def calib_jeffreys(pds: _Column, grades: _Column, defaults: _Column, obligors: _Column | None = None, years: _Column | None = None, scale: _Block | None = None, confidence: float | None = 0.95) -> DataFrame:
    'The Jeffreys test of whether the PD is too low, for each grade and for all together.'

def calib_normal(pds: _Column, grades: _Column, defaults: _Column, obligors: _Column | None = None, years: _Column | None = None, first_year: float | None = None, last_year: float | None = None, scale: _Block | None = None, confidence: float | None = 0.95) -> DataFrame:
    'The normal test for every grade at once: whether its PD has been too low over the years, with τ, Z, p-value and verdict.'

def calib_pluto_tasche(grades: _Column, defaults: _Column, obligors: _Column | None = None, rho: float | None = 0.0, scale: _Block | None = None, confidence: float | None = 0.95, periods: float | None = 1, autocorrelation: float | None = 0.3) -> DataFrame:
    "Pluto & Tasche's most prudent PDs: an upper confidence bound for each grade, also where there are few defaults or none."

def calib_spiegelhalter(pds: _Column, defaults: _Column, obligors: _Column | None = None, confidence: float | None = 0.95) -> DataFrame:
    "Spiegelhalter's test of whether the Brier score is what right PDs would give. It needs no grades."

def calib_traffic_lights(pds: _Column, grades: _Column, defaults: _Column, obligors: _Column | None = None, years: _Column | None = None, first_year: float | None = None, last_year: float | None = None, scale: _Block | None = None, confidence: float | None = 0.95) -> DataFrame:
    "The traffic-lights test for every grade: a colour for each year's defaults, and whether the colours together show that the PD is too low."

def calib_z(default_rates: _Column, forecast_pds: _Column) -> float:
    'The Z of the normal test for one grade over several years. Above 1.645 (95%) or 2.326 (99%), the PD is too low.'

def cap_curve(score: _Column, defaults: _Column, obligors: _Column | None = None, points: float | None = 200, riskier: Literal['high', 'low'] | None = 'high', scale: _Block | None = None) -> DataFrame:
    'The points of the cumulative accuracy profile, ready for a scatter chart, beside those of a perfect and of a random model.'

@overload
def cdg_pd(leverage: str | float, asset_vol: str | float, target_leverage: str | float, rate: str | float, maturity: str | float, payout: str | float | None = 0.0, rho: str | float | None = 0.0, asset_drift: str | float | None = None, terms: _Block | None = None) -> float:
    'The pricing probability of default by maturity in the model of Collin-Dufresne and Goldstein.'

@overload
def cdg_pd(leverage: str | float | Iterable[Any], asset_vol: str | float | Iterable[Any], target_leverage: str | float | Iterable[Any], rate: str | float | Iterable[Any], maturity: str | float | Iterable[Any], payout: str | float | Iterable[Any] | None = 0.0, rho: str | float | Iterable[Any] | None = 0.0, asset_drift: str | float | Iterable[Any] | None = None, terms: _Block | None = None) -> Any:
    'The pricing probability of default by maturity in the model of Collin-Dufresne and Goldstein.'

@overload
def cdg_spread(leverage: str | float, asset_vol: str | float, target_leverage: str | float, rate: str | float, maturity: str | float, payout: str | float | None = 0.0, rho: str | float | None = 0.0, asset_drift: str | float | None = None, terms: _Block | None = None) -> float:
    'The credit spread of a bond in the model of Collin-Dufresne and Goldstein, where leverage reverts to a target.'

@overload
def cdg_spread(leverage: str | float | Iterable[Any], asset_vol: str | float | Iterable[Any], target_leverage: str | float | Iterable[Any], rate: str | float | Iterable[Any], maturity: str | float | Iterable[Any], payout: str | float | Iterable[Any] | None = 0.0, rho: str | float | Iterable[Any] | None = 0.0, asset_drift: str | float | Iterable[Any] | None = None, terms: _Block | None = None) -> Any:
    'The credit spread of a bond in the model of Collin-Dufresne and Goldstein, where leverage reverts to a target.'

@overload
def cds_spread(model: Literal['Merton', 'Merton zero', 'LS original', 'LS', 'CDG constant rate', 'CDG'], leverage: str | float, asset_vol: str | float, rate: str | float, maturity: str | float, payout: str | float | None = 0.0, rho: str | float | None = 0.0, target_leverage: str | float | None = None, asset_drift: str | float | None = None, terms: _Block | None = None) -> float:
    'The par spread of a credit default swap on the firm under a structural model: the figure to set against a CDS quote.'

@overload
def cds_spread(model: Literal['Merton', 'Merton zero', 'LS original', 'LS', 'CDG constant rate', 'CDG'] | Iterable[Any], leverage: str | float | Iterable[Any], asset_vol: str | float | Iterable[Any], rate: str | float | Iterable[Any], maturity: str | float | Iterable[Any], payout: str | float | Iterable[Any] | None = 0.0, rho: str | float | Iterable[Any] | None = 0.0, target_leverage: str | float | Iterable[Any] | None = None, asset_drift: str | float | Iterable[Any] | None = None, terms: _Block | None = None) -> Any:
    'The par spread of a credit default swap on the firm under a structural model: the figure to set against a CDS quote.'

@overload
def cutoff_cheapest(score: _Column, defaults: _Column, obligors: _Column | None = None, type1_cost: float | None = 1.0, type2_cost: float | None = 1.0, bad_rate: float | None = None, riskier: Literal['high', 'low'] | None = 'high', scale: _Block | None = None) -> str | float:
    'The cut-off with the lowest expected cost. Obligors at the cut-off are rejected.'

@overload
def cutoff_cheapest(score: _Column, defaults: _Column, obligors: _Column | None = None, type1_cost: float | Iterable[Any] | None = 1.0, type2_cost: float | Iterable[Any] | None = 1.0, bad_rate: float | Iterable[Any] | None = None, riskier: Literal['high', 'low'] | Iterable[Any] | None = 'high', scale: _Block | None = None) -> Any:
    'The cut-off with the lowest expected cost. Obligors at the cut-off are rejected.'

@overload
def cutoff_for_type1(score: _Column, defaults: _Column, obligors: _Column | None = None, type1: float | None = 0.05, riskier: Literal['high', 'low'] | None = 'high', scale: _Block | None = None) -> str | float:
    'The cut-off that rejects the fewest obligors while accepting no more than a given share of the bads. Obligors at the cut-off are rejected.'

@overload
def cutoff_for_type1(score: _Column, defaults: _Column, obligors: _Column | None = None, type1: float | Iterable[Any] | None = 0.05, riskier: Literal['high', 'low'] | Iterable[Any] | None = 'high', scale: _Block | None = None) -> Any:
    'The cut-off that rejects the fewest obligors while accepting no more than a given share of the bads. Obligors at the cut-off are rejected.'

def cutoff_table(score: _Column, defaults: _Column, obligors: _Column | None = None, type1_cost: float | None = 1.0, type2_cost: float | None = 1.0, bad_rate: float | None = None, cutoffs: _Block | None = None, points: float | None = 200, riskier: Literal['high', 'low'] | None = 'high', scale: _Block | None = None) -> DataFrame:
    'The confusion counts, error rates and expected cost for each obligor, of rejecting all who are at a cut-off or riskier.'

def cycle_forecast(cycle: _Block, macro: _Block, scenarios: _Block) -> DataFrame:
    'The path of the cycle index Z under each macro scenario, from the regression of CYCLE_REGRESS. SCENARIO_PD takes the result.'

def cycle_index(default_rates: _Column, years: _Column, obligors: _Column | None = None, grades: _Column | None = None, scale: _Block | None = None, rho: float | None = None) -> DataFrame:
    'The cycle index Z of each year and its weight ρ, from yearly default rates. A positive Z is a good year.'

def cycle_regress(cycle: _Block, macro: _Block) -> DataFrame:
    'The cycle index Z regressed on your macro series by least squares, with how well it forecasts a year that is held out.'

def default_bounds(ids: _Column, dates: _Column, ratings: _Column, scale: _Block | None = None, start: date | str | int | None = None, end: date | str | int | None = None, years: float | None = None, withdrawn: Literal['stay', 'mid-year', 'remove'] | None = 'stay', confidence: float | None = 0.95, cycle: bool | None = False) -> DataFrame:
    'Confidence bounds for every rate of DEFAULT_STUDY, which allow for one obligor sitting in many pools.'

def default_gini(ids: _Column, dates: _Column, ratings: _Column, scale: _Block | None = None, start: date | str | int | None = None, end: date | str | int | None = None, years: float | None = None, withdrawn: Literal['stay', 'mid-year', 'remove'] | None = 'stay') -> DataFrame:
    "The Gini coefficient at each horizon: how well the grade at a pool's start ranks the defaults of the next 1, 2, ... years."

def default_pools(ids: _Column, dates: _Column, ratings: _Column, scale: _Block | None = None, start: date | str | int | None = None, end: date | str | int | None = None, years: float | None = None, withdrawn: Literal['stay', 'mid-year', 'remove'] | None = 'stay', pools: Literal['each', 'all'] | None = 'each') -> DataFrame:
    'The counts and marginal rates behind DEFAULT_STUDY: a row for each pool, grade and year of life.'

def default_rates(grades: _Column, defaults: _Column, obligors: _Column | None = None, years: _Column | None = None, pds: _Column | None = None, scale: _Block | None = None) -> DataFrame:
    'Obligors, defaults and default rate by grade, and by year if years are given.'

def default_review(block: str | float, data: _Block, settings: _Block | None = None, macro: _Block | None = None, scenarios: _Block | None = None, defaults: _Block | None = None, master_scale: _Block | None = None, height: float | None = None, width: float | None = None) -> DataFrame:
    'One table of the default study: default rates, cumulative curves, matrices, a proposed master scale and PD curves under scenarios. The template of the study is made of this function.'

@overload
def default_study(ids: _Column, dates: _Column, ratings: _Column, scale: _Block | None = None, start: date | str | int | None = None, end: date | str | int | None = None, years: float | None = None, withdrawn: Literal['stay', 'mid-year', 'remove'] | None = 'stay') -> DataFrame:
    'Average cumulative default rates from a rating history, by static pools: a row for each grade and a column for each year.'

@overload
def default_study(data: _Data, *, macro: _Data | None = None, scenarios: _Data | None = None, defaults: _Data | None = None, master_scale: _Data | None = None, sheet: str | None = None, columns: Mapping[str, str | int] | None = None, units: Mapping[str, str] | None = None, previous: str | PathLike[str] | None = None, encoding: str | None = None, decimal: str | None = None, days_from: int | None = None, scale: str | float | Iterable[Any] | None = None, riskier: Literal['high', 'low'] | None = 'high', history_end: date | str | int | None = None, year_end: str | float | Iterable[Any] | None = None, lapse_months: float | None = None, default_values: str | float | Iterable[Any] | None = None, default_flag: Literal['outcome', 'status'] | None = None, after_default: Literal['rejoin', 'out'] | None = None, row_filter: str | float | Iterable[Any] | None = None, layout: Literal['counts', 'obligors', 'facilities', 'events', 'snapshots', 'pairs'] | None = None, first_year: float | None = None, review_year: float | None = None, years: float | None = 10, withdrawn: Literal['stay', 'mid-year', 'remove'] | None = 'stay', last_investment_grade: str | float | Iterable[Any] | None = None, count_entrants: bool | None = False, target_pd: float | None = None, scale_shape: Literal['line', 'curve'] | None = 'line', margin_confidence: float | None = 0.75, margin_data: float | None = 0.0, margin_changes: float | None = 0.0, pd_floor: float | None = 0.0, asset_correlation: float | None = None, autocorrelation: float | None = None, cycle_from: Literal['matrices', 'defaults'] | None = 'matrices', cycle_rho: float | None = None, confidence: float | None = 0.95, fewest_defaults: float | None = 5, gini_watch: float | None = 0.4, gini_fail: float | None = 0.2, accept: str | float | Iterable[Any] | None = None) -> Report:
    'Default study: cumulative default rates, matrices, a master scale and lifetime PD curves.'

def default_times(ids: _Column, dates: _Column, ratings: _Column, scale: _Block | None = None, start: date | str | int | None = None, end: date | str | int | None = None, since: Literal['first', 'each', 'last'] | None = 'first') -> DataFrame:
    'The time to default by grade, among the obligors that defaulted: its mean, median and range in years.'

def discrimination(score: _Column, defaults: _Column, obligors: _Column | None = None, bins: float | None = None, riskier: Literal['high', 'low'] | None = 'high', scale: _Block | None = None, confidence: float | None = 0.95) -> DataFrame:
    'Every measure of discrimination in one table: mean difference, K-S, AUROC with its interval, accuracy ratio, information value, Kullback-Leibler and 1 − PH.'

def discrimination_by_year(score: _Column, defaults: _Column, obligors: _Column | None = None, years: _Column | None = None, riskier: Literal['high', 'low'] | None = 'high', scale: _Block | None = None, confidence: float | None = 0.95) -> DataFrame:
    "K-S with Joseph's verdict, AUROC with its DeLong interval, and the accuracy ratio for each year, then their mean and their values on all years pooled."

def explain_error(cell: _Block) -> str:
    'Why a ratingdesk formula shows an error: the argument, the position, the value and the remedy.'

@overload
def grade_assign(score: float, cutoffs: _Block, riskier: Literal['high', 'low'] | None = 'high') -> float | str:
    'The grade of a score, from cut-offs. A score on a cut-off belongs to the range below it, whatever floating point does.'

@overload
def grade_assign(score: float | Iterable[Any], cutoffs: _Block, riskier: Literal['high', 'low'] | Iterable[Any] | None = 'high') -> Any:
    'The grade of a score, from cut-offs. A score on a cut-off belongs to the range below it, whatever floating point does.'

def grade_cutoffs(score: _Column, defaults: _Column, shares: _Block | None = None, riskier: Literal['high', 'low'] | None = 'high') -> DataFrame:
    'Cuts a score into grades whose shares are as near the targets as rising default rates allow. Gives the cut-offs, share and default rate of each grade.'

@overload
def grade_from_pd(pds: float, master_scale: _Block | None = None) -> float | str:
    'The grade of a PD on a master scale: yours, or the ten grades that GRADE_MASTER_SCALE shows.'

@overload
def grade_from_pd(pds: float | Iterable[Any], master_scale: _Block | None = None) -> Any:
    'The grade of a PD on a master scale: yours, or the ten grades that GRADE_MASTER_SCALE shows.'

def grade_master_scale() -> DataFrame:
    "The built-in master scale: the PD range of each of ten grades, from Shin & Hong's Table 2."

def grade_shift_pd(pds: _Block, population_rate: float, sample_rate: float | None = None) -> Any:
    "Shifts PDs to a population's default rate, by adding one amount to all their log-odds. Their order stays."

def grade_table(grades: _Column, defaults: _Column, obligors: _Column | None = None, scale: _Block | None = None) -> DataFrame:
    'The obligors, defaults, share and default rate of each grade, best first. It remarks where the default rate falls.'

@overload
def herfindahl(obligors: _Column, adjusted: bool | None = False) -> float:
    'The Herfindahl index of concentration in K grades: the sum of their squared shares, from 1/K for an even spread to 1 for a single grade.'

@overload
def herfindahl(obligors: _Column, adjusted: bool | Iterable[Any] | None = False) -> Any:
    'The Herfindahl index of concentration in K grades: the sum of their squared shares, from 1/K for an even spread to 1 for a single grade.'

def herfindahl_test(base: _Column, current: _Column, confidence: float | None = 0.95) -> DataFrame:
    'The concentration test: whether the obligors crowd into fewer grades than in the base sample.'

@overload
def implied_asset_vol(model: Literal['Merton', 'Merton zero', 'LS original', 'LS', 'CDG constant rate', 'CDG'], spread: float, leverage: str | float, rate: str | float, maturity: str | float, payout: str | float | None = 0.0, rho: str | float | None = 0.0, target_leverage: str | float | None = None, asset_drift: str | float | None = None, terms: _Block | None = None, instrument: Literal['bond', 'cds'] | None = 'bond') -> float:
    "The asset volatility at which a structural model gives the market's spread, or #NUM! if there is none."

@overload
def implied_asset_vol(model: Literal['Merton', 'Merton zero', 'LS original', 'LS', 'CDG constant rate', 'CDG'] | Iterable[Any], spread: float | Iterable[Any], leverage: str | float | Iterable[Any], rate: str | float | Iterable[Any], maturity: str | float | Iterable[Any], payout: str | float | Iterable[Any] | None = 0.0, rho: str | float | Iterable[Any] | None = 0.0, target_leverage: str | float | Iterable[Any] | None = None, asset_drift: str | float | Iterable[Any] | None = None, terms: _Block | None = None, instrument: Literal['bond', 'cds'] | Iterable[Any] | None = 'bond') -> Any:
    "The asset volatility at which a structural model gives the market's spread, or #NUM! if there is none."

@overload
def implied_leverage(model: Literal['Merton', 'Merton zero', 'LS original', 'LS', 'CDG constant rate', 'CDG'], spread: float, asset_vol: str | float, rate: str | float, maturity: str | float, payout: str | float | None = 0.0, rho: str | float | None = 0.0, target_leverage: str | float | None = None, asset_drift: str | float | None = None, terms: _Block | None = None, instrument: Literal['bond', 'cds'] | None = 'bond') -> float:
    "The leverage at which a structural model gives the market's spread, or #NUM! if there is none."

@overload
def implied_leverage(model: Literal['Merton', 'Merton zero', 'LS original', 'LS', 'CDG constant rate', 'CDG'] | Iterable[Any], spread: float | Iterable[Any], asset_vol: str | float | Iterable[Any], rate: str | float | Iterable[Any], maturity: str | float | Iterable[Any], payout: str | float | Iterable[Any] | None = 0.0, rho: str | float | Iterable[Any] | None = 0.0, target_leverage: str | float | Iterable[Any] | None = None, asset_drift: str | float | Iterable[Any] | None = None, terms: _Block | None = None, instrument: Literal['bond', 'cds'] | Iterable[Any] | None = 'bond') -> Any:
    "The leverage at which a structural model gives the market's spread, or #NUM! if there is none."

@overload
def ks_critical(n: float, bad_rate: float, type2: float, confidence: float | None = 0.95, runs: float | None = 10000, seed: float | None = 2008) -> float:
    "Park & Hong's criterion: the K-S that a model must exceed to be better than one with the given type II error, simulated for your sample size and bad rate."

@overload
def ks_critical(n: float | Iterable[Any], bad_rate: float | Iterable[Any], type2: float | Iterable[Any], confidence: float | Iterable[Any] | None = 0.95, runs: float | Iterable[Any] | None = 10000, seed: float | Iterable[Any] | None = 2008) -> Any:
    "Park & Hong's criterion: the K-S that a model must exceed to be better than one with the given type II error, simulated for your sample size and bad rate."

def ks_critical_table(n: _Block | None = None, bad_rate: _Block | None = None, runs: float | None = 10000, seed: float | None = 2008) -> DataFrame:
    "Park & Hong's table of K-S criteria at type II errors of 10% to 60%, simulated for your sample sizes and bad rates. Without arguments it is the paper's Table 3.1."

@overload
def ks_from_md(mean_difference: float) -> float:
    'The K-S that a mean difference implies, 2Φ(MD/2) − 1, if the scores of goods and bads are normal with one standard deviation.'

@overload
def ks_from_md(mean_difference: float | Iterable[Any]) -> Any:
    'The K-S that a mean difference implies, 2Φ(MD/2) − 1, if the scores of goods and bads are normal with one standard deviation.'

def ks_stat(score: _Column, defaults: _Column, obligors: _Column | None = None, scale: _Block | None = None) -> float:
    'The Kolmogorov-Smirnov statistic: the widest gap between the cumulative shares of goods and of bads, from obligor rows or a table by grade.'

def ks_table(score: _Column, defaults: _Column, obligors: _Column | None = None, points: float | None = 200, riskier: Literal['high', 'low'] | None = 'high', scale: _Block | None = None) -> DataFrame:
    'The cumulative table behind K-S, from the safest score to the riskiest, with the widest gap marked.'

def ks_test(score: _Column, defaults: _Column, obligors: _Column | None = None, type2: float | None = 0.4, scale: _Block | None = None, confidence: float | None = 0.95, runs: float | None = 10000, seed: float | None = 2008) -> DataFrame:
    "Judges a model's K-S three ways: by the classical critical value, Joseph's scale and Park & Hong's criterion. Also gives the smallest type II error at which the model passes."

@overload
def ks_to_md(ks: float) -> float:
    'The mean difference, in standard deviations, that a K-S implies: the inverse of KS_FROM_MD.'

@overload
def ks_to_md(ks: float | Iterable[Any]) -> Any:
    'The mean difference, in standard deviations, that a K-S implies: the inverse of KS_FROM_MD.'

@overload
def ks_verdict(ks: float) -> str:
    "Joseph's word for a K-S statistic, from Random to Superior."

@overload
def ks_verdict(ks: float | Iterable[Any]) -> Any:
    "Joseph's word for a K-S statistic, from Random to Superior."

def logit_fit(ratios: _Block, defaults: _Block, options: _Block | None = None) -> DataFrame:
    'Fits a logit and gives its model table: estimates, standard errors, Wald tests, odds ratios, fit statistics and grades. MODEL_SCORE rates firms with it.'

def logit_model(coefficients: _Block, predicts: Literal['default', 'survival'] | None = 'default') -> DataFrame:
    'Turns logit coefficients from elsewhere into a model table, so that MODEL_SCORE and MODEL_RATE can use them.'

def long_run_pd(grades: _Column, defaults: _Column, obligors: _Column | None = None, years: _Column | None = None, scale: _Block | None = None, rho: float | None = None, autocorrelation: float | None = None, confidence: float | None = 0.75) -> DataFrame:
    'The long-run PD of each grade, as the plain mean of its yearly default rates, with a margin of conservatism for estimation error that allows for correlated obligors and years.'

@overload
def ls_pd(leverage: str | float, asset_vol: str | float, rate: str | float, maturity: str | float, payout: str | float | None = 0.0, rho: str | float | None = 0.0, terms: _Block | None = None) -> float:
    'The pricing probability of default by maturity in the Longstaff-Schwartz model.'

@overload
def ls_pd(leverage: str | float | Iterable[Any], asset_vol: str | float | Iterable[Any], rate: str | float | Iterable[Any], maturity: str | float | Iterable[Any], payout: str | float | Iterable[Any] | None = 0.0, rho: str | float | Iterable[Any] | None = 0.0, terms: _Block | None = None) -> Any:
    'The pricing probability of default by maturity in the Longstaff-Schwartz model.'

@overload
def ls_spread(leverage: str | float, asset_vol: str | float, rate: str | float, maturity: str | float, payout: str | float | None = 0.0, rho: str | float | None = 0.0, terms: _Block | None = None) -> float:
    'The credit spread of a bond in the Longstaff-Schwartz model: default when assets first fall to a fixed debt.'

@overload
def ls_spread(leverage: str | float | Iterable[Any], asset_vol: str | float | Iterable[Any], rate: str | float | Iterable[Any], maturity: str | float | Iterable[Any], payout: str | float | Iterable[Any] | None = 0.0, rho: str | float | Iterable[Any] | None = 0.0, terms: _Block | None = None) -> Any:
    'The credit spread of a bond in the Longstaff-Schwartz model: default when assets first fall to a fixed debt.'

def map_combine(logit_grades: _Column, network_grades: _Column, defaults: _Column, options: _Block | None = None, shares: _Block | None = None) -> DataFrame:
    'Integrates the grades of any two models: regresses default on both, and cuts the result into final grades. Gives a model table.'

def map_fit(ratios: _Block, defaults: _Block, options: _Block | None = None, signs: _Block | None = None, shares: _Block | None = None) -> DataFrame:
    "Builds Shin & Hong's integrated rating model in one call: screening, stepwise logit, network, their grades, the regression on both and the final grades. Gives a model table."

def map_grid(model: _Block, show: Literal['grade', 'pd', 'z', 'obligors', 'defaults', 'share', 'default rate'] | None = 'grade') -> DataFrame:
    'The failure probability map of an integrated model: a grid with logit grades down and network grades across.'

def master_scale_fit(grades: _Column, defaults: _Column, obligors: _Column | None = None, years: _Column | None = None, scale: _Block | None = None, target: float | None = None, shape: Literal['line', 'curve'] | None = 'line') -> DataFrame:
    "A smooth master scale: PDs that rise from grade to grade, fitted through the grades' default rates and shifted to a target."

def matrix_bounds(matrix: _Block, obligors: _Column | None = None, withdrawn: Literal['remove', 'column'] | None = 'remove', confidence: float | None = 0.95) -> DataFrame:
    'Exact (Clopper-Pearson) confidence bounds for every cell of a matrix whose counts are known, one row for each cell.'

def matrix_clean(matrix: _Block, withdrawn: Literal['remove', 'column'] | None = 'remove', empty_grades: Literal['unknown', 'stay'] | None = 'unknown', short_rows: Literal['refuse', 'withdrawn'] | None = 'refuse') -> DataFrame:
    'A published matrix as labelled fractions with withdrawals removed, rows that sum to exactly 1 and a default row.'

def matrix_condition(matrix: _Block, z: float, rho: float) -> DataFrame:
    'An average one-year matrix as it would be in a good or a bad year. The result is always a valid matrix, without withdrawals.'

def matrix_cycle(matrices: _Block, average: _Block | None = None, rho: float | None = None, method: Literal['likelihood', 'least-squares'] | None = 'likelihood') -> DataFrame:
    'The cycle index Z of each year and its weight ρ, from one-year transition matrices. A positive Z is a good year.'

def matrix_generator(matrix: _Block, repair: Literal['diagonal', 'weighted', 'closest'] | None = 'diagonal') -> DataFrame:
    'The generator of a matrix: the intensities Q per period for which exp(Q) is the matrix, or comes near it if no valid generator exists.'

def matrix_generator_fit(matrix: _Block, repair: Literal['diagonal', 'weighted', 'closest'] | None = 'diagonal') -> DataFrame:
    "Whether a matrix has a valid generator, and how far the matrix of MATRIX_GENERATOR's result lies from the one given."

def matrix_horizon(matrix: _Block, horizon: float, repair: Literal['diagonal', 'weighted', 'closest'] | None = 'diagonal') -> DataFrame:
    'A matrix carried to another horizon, whole or fractional. The result is always a valid matrix, without withdrawals.'

@overload
def matrix_mobility(matrix: _Block, method: Literal['coefficient', 'svd'] | None = 'coefficient') -> float:
    "How much ratings move, as one number: Lee & Kim's transition coefficient, or the SVD mobility index. 0 means that nobody moves."

@overload
def matrix_mobility(matrix: _Block, method: Literal['coefficient', 'svd'] | Iterable[Any] | None = 'coefficient') -> Any:
    "How much ratings move, as one number: Lee & Kim's transition coefficient, or the SVD mobility index. 0 means that nobody moves."

def matrix_notches(matrix: _Block, obligors: _Column | None = None) -> DataFrame:
    "The obligors who kept their grade, and those upgraded or downgraded by 1, 2, 3-4 and 5 or more notches, as in Lee & Kim's Table 3.9."

def matrix_pd(matrix: _Block, horizon: float | None = 10, show: Literal['cumulative', 'marginal', 'conditional'] | None = 'cumulative') -> DataFrame:
    'PD curves from a one-year matrix: a row for each grade and a column for each year.'

def matrix_stability(matrix: _Block, obligors: _Column | None = None) -> DataFrame:
    'The stability of a matrix at a glance: transition coefficient, SVD mobility index, shares kept, upgraded and downgraded, and matrix weighted bandwidth.'

def matrix_z_tests(matrix: _Block, obligors: _Column | None = None, confidence: float | None = 0.95) -> DataFrame:
    'Migration z-tests: is any move significantly more likely than the move one notch shorter?'

@overload
def merton_pd(leverage: str | float, asset_vol: str | float, rate: str | float, maturity: str | float, payout: str | float | None = 0.0, terms: _Block | None = None) -> float:
    "The pricing (risk-neutral) probability that assets are below debt at maturity, in Merton's model."

@overload
def merton_pd(leverage: str | float | Iterable[Any], asset_vol: str | float | Iterable[Any], rate: str | float | Iterable[Any], maturity: str | float | Iterable[Any], payout: str | float | Iterable[Any] | None = 0.0, terms: _Block | None = None) -> Any:
    "The pricing (risk-neutral) probability that assets are below debt at maturity, in Merton's model."

def merton_solve(equity: float | Iterable[Any], equity_vol: str | float | Iterable[Any], debt: float | Iterable[Any], rate: str | float | Iterable[Any], maturity: str | float | Iterable[Any] | None = 1.0, asset_drift: str | float | Iterable[Any] | None = None) -> DataFrame:
    "The value and volatility of assets that explain the value and volatility of equity, in Merton's model."

@overload
def merton_spread(leverage: str | float, asset_vol: str | float, rate: str | float, maturity: str | float, payout: str | float | None = 0.0, terms: _Block | None = None) -> float:
    "The credit spread of a bond in Merton's model, where default is tested on payment dates only."

@overload
def merton_spread(leverage: str | float | Iterable[Any], asset_vol: str | float | Iterable[Any], rate: str | float | Iterable[Any], maturity: str | float | Iterable[Any], payout: str | float | Iterable[Any] | None = 0.0, terms: _Block | None = None) -> Any:
    "The credit spread of a bond in Merton's model, where default is tested on payment dates only."

def model_rate(model: _Block, ratios: _Block, master_scale: _Block | None = None) -> Any:
    "The PD and grade of each firm, from any model table, and how many of its ratios are missing. Also a scorecard's points, or an integrated model's two PDs and grades and its Z."

def model_reasons(model: _Block, ratios: _Block, firm: float | None = 1) -> DataFrame:
    "Why one firm has its rating: what each ratio adds to its log-odds of default against a typical firm, the most harmful first. The rows add up to the firm's log-odds."

def model_review(block: str | float, data: _Block, new_firms: _Block | None = None, signs: _Block | None = None, settings: _Block | None = None, height: float | None = None, width: float | None = None, master_scale: _Block | None = None) -> DataFrame:
    "One table of a rating model's development: the candidates, the screening, the model, its scale and the checks on them. The template of the development is made of this formula."

def model_score(model: _Block, ratios: _Block) -> Any:
    'The PD of each firm, from any model table: one per row of ratios, without a header.'

def model_section(model: _Block, section: Literal['notes', 'scorecard', 'stack', 'coefficients', 'fit', 'performance', 'scale', 'importance', 'boosted table', 'pairs', 'groups', 'integration', 'map', 'map obligors', 'map defaults', 'logit scale', 'network scale', 'screening', 'selection', 'steps', 'training', 'settings', 'preparation', 'levels', 'weights']) -> DataFrame:
    'One section of a model table as a table of its own, such as the performance, the coefficients or the scale, with the notes that concern it.'

def model_split(defaults: _Block, holdout: float | None = 0.2, seed: float | None = 1, ids: _Block | None = None) -> Any:
    'Says "Training" or "Held out" for each firm, without a header: the very split that the _FIT functions make with the same defaults, holdout and seed.'

def net_fit(ratios: _Block, defaults: _Block, options: _Block | None = None) -> DataFrame:
    'Trains a three-layer neural network and gives its model table: performance, grades and weights. MODEL_SCORE rates firms with it.'

def parent_default_test(parent_defaults: _Column, subsidiary_defaults: _Column, parent_obligors: _Column | None = None, subsidiary_obligors: _Column | None = None, ids: _Column | None = None, confidence: float | None = 0.95) -> DataFrame:
    "Tests Lee & Kim's second hypothesis, that subsidiaries default more often than parents."

def parent_gaps(parent_grades: _Column, subsidiary_grades: _Column, obligors: _Column | None = None, scale: _Block | None = None) -> DataFrame:
    'How many subsidiaries are rated the same as, better or worse than their parent, by 1, 2, 3-4 and 5 or more notches.'

def parent_grade_test(parent_grades: _Column, subsidiary_grades: _Column, ids: _Column | None = None, scale: _Block | None = None, confidence: float | None = 0.95) -> DataFrame:
    "Tests Lee & Kim's first hypothesis, that parents are rated better than their subsidiaries."

def parent_table(parent_grades: _Column, subsidiary_grades: _Column, obligors: _Column | None = None, scale: _Block | None = None, show: Literal['rates', 'counts'] | None = 'rates') -> DataFrame:
    "The cross-table of grades, with parents down the side and their subsidiaries along the top, as in Lee & Kim's Table 3.10."

@overload
def psi(base: _Column, current: _Column, floor: float | None = None) -> float:
    'The population stability index of counts or shares by grade. By custom, below 0.1 is stable and 0.25 or more is a large shift.'

@overload
def psi(base: _Column, current: _Column, floor: float | Iterable[Any] | None = None) -> Any:
    'The population stability index of counts or shares by grade. By custom, below 0.1 is stable and 0.25 or more is a large shift.'

def psi_samples(base: _Block, current: _Block, bins: float | None = None, floor: float | None = 0.0001, scale: _Block | None = None, blanks: Literal['omit', 'bin'] | None = 'omit') -> DataFrame:
    'The table of PSI_TABLE from obligor rows: two samples of ratings, scores or ratios, which may differ in length.'

def psi_table(base: _Column, current: _Column, grades: _Column | None = None, floor: float | None = 0.0001) -> DataFrame:
    "The population stability index with each grade's contribution, from counts or shares by grade."

def rating_actions(ids: _Column, dates: _Column, ratings: _Column, scale: _Block | None = None, start: date | str | int | None = None, end: date | str | int | None = None) -> DataFrame:
    'Upgrades, downgrades, large moves, reversals, defaults and withdrawals in each year of a rating history.'

def ratio_bins(ratios: _Block, defaults: _Block, ratio: str | float | None = None, options: _Block | None = None) -> DataFrame:
    'The optimal bins of one ratio, with the obligors, defaults, default rate, weight of evidence and information value of each. They are the bins that SCORECARD_FIT makes on all firms.'

def ratio_screen(ratios: _Block, defaults: _Block, signs: _Block | None = None, preparation: Literal['ranks', 'winsorise', 'none'] | None = 'none', confidence: float | None = 0.95) -> DataFrame:
    'For each ratio: the means of non-defaults and defaults, a t-test, the AUROC, the share missing, and whether to keep it, with the reason.'

def review(data: _Data, *, history: _Data | None = None, defaults: _Data | None = None, master_scale: _Data | None = None, sheet: str | None = None, columns: Mapping[str, str | int] | None = None, units: Mapping[str, str] | None = None, previous: str | PathLike[str] | None = None, encoding: str | None = None, decimal: str | None = None, days_from: int | None = None, review_year: float | None = None, scale: str | float | Iterable[Any] | None = None, riskier: Literal['high', 'low'] | None = 'high', history_end: date | str | int | None = None, confidence: float | None = 0.95, fail_confidence: float | None = 0.99, auroc_watch: float | None = 0.7, auroc_fail: float | None = 0.6, development_auroc: float | None = None, ks_watch: float | None = 0.38, ks_fail: float | None = 0.29, type2_error: float | None = 0.5, test_years: float | None = 3, psi_watch: float | None = 0.1, psi_fail: float | None = 0.25, grade_share_watch: float | None = 0.3, large_moves_watch: float | None = 0.1, seed: float | None = 2008, auroc_fall_watch: float | None = 0.05, asset_correlation: float | None = 0.0, complete_until: float | None = None, base_year: float | None = None, net_moves_watch: float | None = 0.15, overrides_watch: float | None = 0.1, outdated_watch: float | None = 0.1, year_end: str | float | Iterable[Any] | None = None, leavers: Literal['keep', 'remove'] | None = None, lapse_months: float | None = None, default_values: str | float | Iterable[Any] | None = None, default_flag: Literal['outcome', 'status'] | None = None, after_default: Literal['rejoin', 'out'] | None = None, row_filter: str | float | Iterable[Any] | None = None, layout: Literal['counts', 'obligors', 'facilities', 'events', 'snapshots', 'pairs'] | None = None, accept: str | float | Iterable[Any] | None = None) -> Report:
    'Annual validation review: discrimination, calibration, stability and migration.'

@overload
def riskless_rate(curve: _Block, maturity: str | float) -> float:
    'The riskless rate for a maturity, from a curve of zero rates: the rate to give a spread function for that maturity.'

@overload
def riskless_rate(curve: _Block, maturity: str | float | Iterable[Any]) -> Any:
    'The riskless rate for a maturity, from a curve of zero rates: the rate to give a spread function for that maturity.'

def roc_curve(score: _Column, defaults: _Column, obligors: _Column | None = None, points: float | None = 200, riskier: Literal['high', 'low'] | None = 'high', scale: _Block | None = None) -> DataFrame:
    'The points of the ROC curve, ready for a scatter chart: the shares of goods and of bads that are at each score or riskier.'

def scenario_pd(matrix: _Block, scenarios: _Block, rho: float, horizon: float | None = 10, show: Literal['cumulative', 'marginal', 'conditional', 'list'] | None = 'cumulative', pds: _Block | None = None) -> DataFrame:
    'Lifetime PD curves under weighted scenarios, from an average one-year matrix: a row for each grade and a column for each year.'

def scorecard_fit(ratios: _Block, defaults: _Block, options: _Block | None = None) -> DataFrame:
    'Builds a scorecard: optimal bins, a stepwise logit on their weights of evidence, and points for each bin. Gives a model table, with which MODEL_RATE rates firms.'

def shadow_fit(ratios: _Block, ratings: _Block, options: _Block | None = None, scale: _Block | None = None) -> DataFrame:
    'Builds a shadow rating: a boosted table that is fitted to agency grades instead of defaults. Gives a model table, with which MODEL_RATE grades firms that have no rating.'

def spread_compare(spreads: _Block, market: _Block | None = None, limit: float | None = 0.1, scale: _Block | None = None) -> DataFrame:
    "Model spreads against the market's by rating, with explanation ratios, before and after dropping outliers."

def spread_curve(model: Literal['Merton', 'Merton zero', 'LS original', 'LS', 'CDG constant rate', 'CDG'], leverage: str | float, asset_vol: str | float, rate: str | float, maturities: _Column, payout: str | float | None = 0.0, rho: str | float | None = 0.0, target_leverage: str | float | None = None, asset_drift: str | float | None = None, terms: _Block | None = None, riskless: _Block | None = None) -> DataFrame:
    'The term structure of one firm: spread, yields, price and default probabilities by maturity.'

def spread_gaps(spreads: _Block, market: _Block, model: Literal['Merton', 'Merton zero', 'LS original', 'LS', 'CDG constant rate', 'CDG'] | None = None, scale: _Block | None = None) -> DataFrame:
    "The rating that each firm's model spread implies, and its gap in notches to the actual rating."

def spread_history(equity: _Block, debt: _Block, rates: _Block, start: date | str | int | None = None, end: date | str | int | None = None, model: Literal['Merton', 'Merton zero', 'LS original', 'LS', 'CDG constant rate', 'CDG'] | None = None, maturity: str | float | None = 3.0, market: _Block | None = None, shares: _Block | None = None, options: _Block | None = None, terms: _Block | None = None, volumes: _Block | None = None) -> DataFrame:
    "Each firm's distance to default, PD and spread at each month-end, from only what was known then, with a watch list."

def spread_ranks(spreads: _Block) -> DataFrame:
    "How each model ranks the firms, beside their rank by market spread, with Spearman's correlation in the first row."

@overload
def spread_rating(spread: float, market: _Block, scale: _Block | None = None) -> str | float:
    'The rating that a spread implies: the one whose market spread is nearest to it in ratio.'

@overload
def spread_rating(spread: float | Iterable[Any], market: _Block, scale: _Block | None = None) -> Any:
    'The rating that a spread implies: the one whose market spread is nearest to it in ratio.'

def spread_regress(spreads: _Block, limit: float | None = None) -> DataFrame:
    "For each model, the regression of the firms' spreads on their parameters: which of them drive the spread."

def spread_review(block: str | float, firms: _Block, market: _Block | None = None, settings: _Block | None = None, height: float | None = None, width: float | None = None, equity: _Block | None = None, prices: _Block | None = None, shares: _Block | None = None, debt: _Block | None = None, rates: _Block | None = None, index: _Block | None = None, cds: _Block | None = None, riskless: _Block | None = None) -> DataFrame:
    'One table of the spread review: five structural models for each firm, term structures, the comparison with the market, a watch list and sensitivities. The template of the review is made of these formulas.'

def spread_sensitivity(firms: _Block, parameter: Literal['leverage', 'asset_vol', 'rate', 'payout', 'rho', 'target_leverage', 'asset_drift', 'maturity', 'coupon', 'frequency', 'recovery', 'coupon_recovery', 'kappa_l', 'phi', 'kappa_r', 'theta', 'sigma_r'], values: _Column, maturity: str | float | None = None, rate: str | float | None = None, terms: _Block | None = None) -> DataFrame:
    'The spread under all five models as one parameter takes a list of values and the others stay put.'

def spread_table(firms: _Block, maturity: str | float | None = None, rate: str | float | None = None, terms: _Block | None = None, riskless: _Block | None = None, instrument: Literal['bond', 'cds'] | None = 'bond') -> DataFrame:
    "The spreads of a table of firms under all five models, beside the table's own columns. Feeds the other SPREAD_ functions."

def spreads(data: _Data, *, market: _Data | None = None, equity: _Data | None = None, prices: _Data | None = None, shares: _Data | None = None, debt: _Data | None = None, rates: _Data | None = None, index: _Data | None = None, cds: _Data | None = None, riskless: _Data | None = None, volumes: _Data | None = None, short_debt: _Data | None = None, long_debt: _Data | None = None, assets: _Data | None = None, book_equity: _Data | None = None, sheet: str | None = None, columns: Mapping[str, str | int] | None = None, units: Mapping[str, str] | None = None, previous: str | PathLike[str] | None = None, encoding: str | None = None, decimal: str | None = None, days_from: int | None = None, valuation_date: date | str | int | None = None, firm: str | float | Iterable[Any] | None = None, model: Literal['Merton', 'LS original', 'LS', 'CDG constant rate', 'CDG'] | None = 'CDG', rate: float | None = None, maturity: float | None = 3.0, coupon: float | None = 0.06, frequency: float | None = 4, recovery: float | None = 0.5, coupon_recovery: float | None = 0.0, compounding: Literal['continuous', 'periodic'] | None = 'continuous', payout: float | None = 0, rho: float | None = 0, kappa_l: float | None = 0.47, phi: float | None = 2.8, kappa_r: float | None = None, theta: float | None = None, sigma_r: float | None = None, spread_unit: Literal['decimal', 'percent', 'bp'] | None = 'decimal', scale: str | float | Iterable[Any] | None = None, outlier_limit: float | None = 0.1, ratio_watch: float | None = 1.5, ratio_fail: float | None = 3, rank_watch: float | None = 0.6, rank_fail: float | None = 0.3, gap_watch: float | None = 3, rate_unit: Literal['decimal', 'percent'] | None = 'decimal', rate_years: float | None = 10, fit_method: Literal['vassalou-xing', 'mle'] | None = 'vassalou-xing', fit_years: float | None = 1.0, target_years: float | None = 7, debt_lag: float | None = 0, premium: float | None = 0.0396, splits: Literal['ask', 'restate', 'keep'] | None = 'ask', long_term_share: float | None = 1, cds_maturity: float | None = None, history_years: float | None = 3, history_lag: float | None = 90, watch_months: float | None = 12, watch_factor: float | None = 2.0, watch_rise: float | None = 0.01, accept: str | float | Iterable[Any] | None = None) -> Report:
    'Spread review: five structural models, their term structures and the market.'

def stability_by_year(grades: _Column, obligors: _Column | None = None, years: _Column | None = None, base_year: float | None = None, floor: float | None = 0.0001, scale: _Block | None = None, confidence: float | None = 0.95) -> DataFrame:
    'For each year: the population stability index against the base year and the year before, the Herfindahl index, and the concentration test against the base year.'

def transition_audit(ids: _Column, dates: _Column, ratings: _Column, scale: _Block | None = None, start: date | str | int | None = None, end: date | str | int | None = None, method: Literal['cohort', 'duration', 'aalen-johansen'] | None = 'cohort', horizon: float | None = 1.0, withdrawn: Literal['remove', 'column'] | None = 'remove', show: Literal['summary', 'records'] | None = 'summary', layout: Literal['events', 'snapshots'] | None = None) -> DataFrame:
    'How TRANSITION_MATRIX treats a history: how many records are duplicates, same-day conflicts, blank, withdrawn, after default or outside the window, and what is done with each kind.'

def transition_bounds(ids: _Column, dates: _Column, ratings: _Column, scale: _Block | None = None, start: date | str | int | None = None, end: date | str | int | None = None, method: Literal['cohort', 'duration', 'aalen-johansen'] | None = 'cohort', horizon: float | None = 1.0, withdrawn: Literal['remove', 'column'] | None = 'remove', confidence: float | None = 0.95, layout: Literal['events', 'snapshots'] | None = None) -> DataFrame:
    'Lower and upper confidence bounds for every cell of TRANSITION_MATRIX, one row for each cell.'

def transition_counts(ids: _Column, dates: _Column, ratings: _Column, scale: _Block | None = None, start: date | str | int | None = None, end: date | str | int | None = None, method: Literal['cohort', 'duration', 'aalen-johansen'] | None = 'cohort', horizon: float | None = 1.0, withdrawn: Literal['remove', 'column'] | None = 'remove', layout: Literal['events', 'snapshots'] | None = None) -> DataFrame:
    'The counts behind TRANSITION_MATRIX, from the same arguments.'

def transition_cycle(ids: _Column, dates: _Column, ratings: _Column, scale: _Block | None = None, start: date | str | int | None = None, end: date | str | int | None = None, rho: float | None = None, method: Literal['likelihood', 'least-squares'] | None = 'likelihood') -> DataFrame:
    'The cycle index Z of each year and its weight ρ, from the yearly transition matrices of a rating history. A positive Z is a good year.'

def transition_matrix(ids: _Column, dates: _Column, ratings: _Column, scale: _Block | None = None, start: date | str | int | None = None, end: date | str | int | None = None, method: Literal['cohort', 'duration', 'aalen-johansen'] | None = 'cohort', horizon: float | None = 1.0, withdrawn: Literal['remove', 'column'] | None = 'remove', layout: Literal['events', 'snapshots'] | None = None) -> DataFrame:
    'The transition matrix of a rating history, with from-grades down the side and to-grades along the top. The records may be in any order.'

def transition_pairs(from_grades: _Column, to_grades: _Column, defaults: _Column | None = None, obligors: _Column | None = None, scale: _Block | None = None, withdrawn: Literal['remove', 'column'] | None = 'remove', show: Literal['rates', 'counts'] | None = 'rates', weights: _Column | None = None) -> DataFrame:
    "The transition matrix from two columns of grades, such as last year's and this year's."

def validation_review(block: str | float, data: _Block, history: _Block | None = None, settings: _Block | None = None, height: float | None = None, width: float | None = None, defaults: _Block | None = None, master_scale: _Block | None = None) -> DataFrame:
    'One table of the annual validation review: discrimination, calibration, stability and migration, by year and segment. The template of the review is made of these formulas.'

@overload
def vasicek_bond(rate: str | float, maturity: str | float, terms: _Block | None = None) -> float:
    "The price of a riskless zero-coupon bond of face value 1 in Vasicek's model."

@overload
def vasicek_bond(rate: str | float | Iterable[Any], maturity: str | float | Iterable[Any], terms: _Block | None = None) -> Any:
    "The price of a riskless zero-coupon bond of face value 1 in Vasicek's model."

def vasicek_fit(rates: _Block, start: date | str | int | None = None, end: date | str | int | None = None, frequency: float | None = None, percent: bool | None = False, terms: _Block | None = None) -> DataFrame:
    "Vasicek's kappa_r, theta and sigma_r by GMM, with standard errors. The result serves as a terms block."

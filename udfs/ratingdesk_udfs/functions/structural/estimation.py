"""Parameters from a few figures, and from a history of rates."""

from typing import Annotated

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import Message, say
from ratingdesk_engine.structural.equity import solve_merton
from ratingdesk_engine.structural.jumps import without_slips
from ratingdesk_engine.structural.leverage import payout_rate
from ratingdesk_engine.structural.series import Series
from ratingdesk_engine.structural.vasicek import fit_vasicek
from ratingdesk_udfs.functions.structural.dated_blocks import Rates, Riskless, read_rates
from ratingdesk_udfs.functions.structural.inputs import (
    DEFAULT_TERMS,
    DIVIDEND_YIELD,
    INTEREST,
    AssetDrift,
    Maturity,
    Parameter,
    Rate,
    TermsArgument,
)
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.kinds.scalars import Day, Number, YesOrNo
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

TRADING_DAYS = 252

Equity = Annotated[float, Number(above=0), "The market value of equity."]
Debt = Annotated[float, Number(above=0), "The book value of debt, in the unit of equity."]


@worksheet_function(
    Category.ESTIMATION, columns=("Asset value", "Asset vol", "Distance to default", "PD")
)
def merton_solve(
    equity: Equity,
    equity_vol: Annotated[float, Parameter("equity_vol")],
    debt: Debt,
    rate: Rate,
    maturity: Maturity = 1.0,
    asset_drift: AssetDrift | None = None,
) -> tuple[float, float, float, float]:
    """The value and volatility of assets that explain the value and volatility of equity, in Merton's model.

    Both equations hold to seven digits, or the result is `#NUM!`. The distance to default and the PD
    are real-world ones if `asset_drift` is given, and risk-neutral if not.

    Args:
        equity_vol: The yearly volatility of equity, as a decimal.
        maturity: Years until the debt is due.

    Example:
        =MERTON_SOLVE(3, 0.8, 10, 0.05)

        | Asset value | Asset vol | Distance to default | PD     |
        | 12.40       | 0.2123    | 1.1408              | 0.1270 |
    """
    assets = solve_merton(equity, equity_vol, debt, rate, maturity, asset_drift)
    return assets.value, assets.vol, assets.distance_to_default, assets.pd


@worksheet_function(Category.ESTIMATION)
def asset_payout(
    equity: Equity,
    debt: Debt,
    interest: Annotated[float, INTEREST],
    dividend_yield: Annotated[float, DIVIDEND_YIELD],
) -> float:
    """The payout rate: a year's interest and dividends over the market value of equity plus debt.

    Args:
        interest: The interest paid in a year, in the unit of equity.
        dividend_yield: A year's dividends over the value of equity, as a decimal.

    Example:
        =ASSET_PAYOUT(400, 600, 30, 0.02)

        | 0.038000 |
    """
    return payout_rate(equity, debt, interest, dividend_yield)


@worksheet_function(Category.ESTIMATION)
def riskless_rate(curve: Riskless, maturity: Maturity) -> float:
    """The riskless rate for a maturity, from a curve of zero rates: the rate to give a spread function for that maturity.

    The forward rate is flat between two points of the curve, and the zero rate is flat beyond its ends.

    Args:
        curve: Two columns: maturities (3, 3Y or 6M) and continuously compounded zero rates.

    Example:
        | 1Y | 0.02 |
        | 5Y | 0.04 |

        =RISKLESS_RATE(A1:B2, 3)

        | 0.036667 |
    """
    return curve.rate(maturity)


@worksheet_function(Category.ESTIMATION)
def vasicek_fit(
    rates: Annotated[Rates, CustomBlock(read_rates)],
    start: Annotated[int, Day()] | None = None,
    end: Annotated[int, Day()] | None = None,
    frequency: Annotated[float, Number(at_least=0.5, at_most=366)] | None = None,
    percent: Annotated[bool, YesOrNo()] = False,
    terms: TermsArgument = DEFAULT_TERMS,
) -> Table:
    """Vasicek's kappa_r, theta and sigma_r by GMM, with standard errors. The result serves as a terms block.

    Holidays may be blank, `.` or absent. Rates that do not revert give `#NUM!`. Among dated rates, a
    slip of the decimal point is taken out and named, and a change of unit is refused.

    Args:
        rates: Two columns, dates and rates; or rates alone, oldest first.
        start: The first date to use.
        end: The last date to use.
        frequency: For rates without dates: how many there are in a year. Default: 252.
        percent: TRUE if the rates are in percent, so that 5 means 0.05.
        terms: Other terms, such as coupon and recovery, to copy into the result.

    Example:
        Simulated quarterly rates.

        Data: simulated_rates.csv

        =VASICEK_FIT(A1:B81)

        | Term    | Value  | Standard error |
        | kappa_r | 0.3182 | 0.1608         |
        | theta   | 0.0299 | 0.0078         |
        | sigma_r | 0.0109 | 0.0008         |
        | ... |
    """
    values, dates = rates.decimals(percent), rates.dates
    if dates is None and not (start is None and end is None):
        raise InputError(say("spread_functions.period_needs_dates"))
    slips: list[Message] = []
    if dates is not None:
        if frequency is not None:
            raise InputError(say("spread_functions.frequency_beside_dates"))
        chosen = Series(dates, values).between(
            dates[0] if start is None else start, dates[-1] if end is None else end
        )
        chosen, slips = without_slips("rate", chosen)
        values, dates = chosen.values, chosen.dates
    fit = fit_vasicek(values, dates, frequency or TRADING_DAYS)
    fitted = {"kappa_r": fit.kappa_r, "theta": fit.theta, "sigma_r": fit.sigma_r}
    rows = [[*pair, error] for pair, error in zip(fitted.items(), fit.standard_errors, strict=True)]
    rows += [[name, value] for name, value in terms.given.items() if name not in fitted]
    notes = [say("spread_functions.vasicek_basis", steps=fit.steps, years=fit.years), *slips]
    if dates is None and frequency is None:
        notes.append(say("spread_functions.rates_taken_as_daily", days=TRADING_DAYS))
    if fit.is_short:
        notes.append(say("spread_functions.short_rate_sample", bias=fit.speed_bias))
    if rates.left_out:
        notes.append(say("spread_functions.rows_without_rate", rows=rates.left_out))
    if gaps := len(values) - 1 - fit.steps:
        notes.append(say("spread_functions.gaps_passed_over", gaps=gaps))
    return Table(("Term", "Value", "Standard error"), rows, notes)

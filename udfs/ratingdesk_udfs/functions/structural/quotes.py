"""The CDS par spread, and the parameters that a quoted spread implies."""

from typing import Annotated

from ratingdesk_engine.structural import cds, implied
from ratingdesk_engine.structural.parameters import Firm
from ratingdesk_udfs.functions.structural.inputs import (
    DEFAULT_TERMS,
    AssetDrift,
    AssetVol,
    InstrumentArgument,
    Leverage,
    Maturity,
    ModelArgument,
    Payout,
    Rate,
    Rho,
    TargetLeverage,
    TermsArgument,
)
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.registry import Category, worksheet_function

Quote = Annotated[
    float,
    Number(at_least=0, at_most=1, advice="spread_functions.advice.quote"),
    "The market's spread at this maturity, as a decimal.",
]
_UNKNOWN = 0.5  # stands in for the parameter that is solved for


@worksheet_function(Category.SPREADS, heavy=True)
def cds_spread(
    model: ModelArgument,
    leverage: Leverage,
    asset_vol: AssetVol,
    rate: Rate,
    maturity: Maturity,
    payout: Payout = 0.0,
    rho: Rho = 0.0,
    target_leverage: TargetLeverage | None = None,
    asset_drift: AssetDrift | None = None,
    terms: TermsArgument = DEFAULT_TERMS,
) -> float:
    """The par spread of a credit default swap on the firm under a structural model: the figure to set against a CDS quote.

    The premium is paid quarterly and accrues by actual days over 360, up to the day of default. The
    seller then pays 1 less `recovery` from `terms`, which is 0.5 unless you set it. The bond's
    coupon plays no part. See [Credit spreads](spreads.md).

    Example:
        =CDS_SPREAD("LS", 0.6, 0.25, 0.05, 5)

        | 0.035821 |
    """
    firm = Firm(leverage, asset_vol, rate, payout, rho, target_leverage, asset_drift)
    return cds.cds_spread(terms.variant(model), firm, maturity, terms.values)


@worksheet_function(Category.ESTIMATION, heavy=True)
def implied_asset_vol(
    model: ModelArgument,
    spread: Quote,
    leverage: Leverage,
    rate: Rate,
    maturity: Maturity,
    payout: Payout = 0.0,
    rho: Rho = 0.0,
    target_leverage: TargetLeverage | None = None,
    asset_drift: AssetDrift | None = None,
    terms: TermsArgument = DEFAULT_TERMS,
    instrument: InstrumentArgument = "bond",
) -> float:
    """The asset volatility at which a structural model gives the market's spread, or #NUM! if there is none.

    Give the result to `SPREAD_CURVE` to price the firm at other maturities. Volatilities from 0.001
    to 5 are tried. If two of them fit, the result is the one at which the spread rises with volatility.

    Example:
        =IMPLIED_ASSET_VOL("Merton", 0.017347, 0.6, 0.05, 3)

        | 0.2500 |
    """
    firm = Firm(leverage, _UNKNOWN, rate, payout, rho, target_leverage, asset_drift)
    return implied.implied_asset_vol(
        terms.variant(model), spread, firm, maturity, terms.values, instrument
    )


@worksheet_function(Category.ESTIMATION, heavy=True)
def implied_leverage(
    model: ModelArgument,
    spread: Quote,
    asset_vol: AssetVol,
    rate: Rate,
    maturity: Maturity,
    payout: Payout = 0.0,
    rho: Rho = 0.0,
    target_leverage: TargetLeverage | None = None,
    asset_drift: AssetDrift | None = None,
    terms: TermsArgument = DEFAULT_TERMS,
    instrument: InstrumentArgument = "bond",
) -> float:
    """The leverage at which a structural model gives the market's spread, or #NUM! if there is none.

    It is below 1, except in Merton's model, where it may reach 5.

    Args:
        target_leverage: The leverage that the firm reverts to in the long run (CDG). Default: the
            implied leverage itself.

    Example:
        =IMPLIED_LEVERAGE("Merton", 0.017347, 0.25, 0.05, 3)

        | 0.6000 |
    """
    firm = Firm(_UNKNOWN, asset_vol, rate, payout, rho, target_leverage, asset_drift)
    return implied.implied_leverage(
        terms.variant(model), spread, firm, maturity, terms.values, instrument
    )

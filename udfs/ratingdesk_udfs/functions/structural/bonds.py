"""What any of the models says about a bond, beyond its spread; and the riskless bond."""

from dataclasses import replace
from functools import partial
from typing import Annotated

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_engine.structural.bonds import Valuation
from ratingdesk_engine.structural.cds import cds_spread
from ratingdesk_engine.structural.parameters import MAX_MATURITY, Firm
from ratingdesk_engine.structural.pricing import (
    default_probability,
    has_real_world,
    value,
    zero_price,
)
from ratingdesk_engine.threads import map_in_threads
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.structural.dated_blocks import Riskless
from ratingdesk_udfs.functions.structural.inputs import (
    DEFAULT_TERMS,
    AssetDrift,
    AssetVol,
    Leverage,
    Maturity,
    ModelArgument,
    Payout,
    Rate,
    Rho,
    TargetLeverage,
    TermsArgument,
)
from ratingdesk_udfs.kinds.columns import NumberColumn
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

MAX_CURVE_POINTS = 400

Maturities = Annotated[
    Floats,
    NumberColumn(
        Number(above=0, at_most=MAX_MATURITY, advice="spread_functions.advice.maturities")
    ),
    "The maturities of the curve, in years.",
]


@worksheet_function(Category.SPREADS, heavy=True)
def bond_price(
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
    """The price of the firm's bond under a structural model, for a face value of 1, with accrued interest.

    Coupon dates count back from maturity, and the next coupon is paid in full.

    Example:
        =BOND_PRICE("LS", 0.6, 0.25, 0.05, 3)

        | 0.924182 |
    """
    firm = Firm(leverage, asset_vol, rate, payout, rho, target_leverage, asset_drift)
    return value(terms.variant(model), firm, maturity, terms.values).price


@worksheet_function(Category.SPREADS, heavy=True)
def bond_yield(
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
    """The yield to maturity of the firm's bond under a structural model.

    It is continuously compounded, unless `terms` sets `compounding` to `periodic`.

    Example:
        =BOND_YIELD("LS", 0.6, 0.25, 0.05, 3)

        | 0.088101 |
    """
    firm = Firm(leverage, asset_vol, rate, payout, rho, target_leverage, asset_drift)
    return value(terms.variant(model), firm, maturity, terms.values).bond_yield


@worksheet_function(Category.SPREADS, heavy=True)
def bond_real_pd(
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
    """The real-world probability of default by maturity: the one to compare with default rates.

    Assets earn `asset_drift` instead of the riskless rate. If the rate moves, the premium over it
    stays the same. In CDG, leverage reverts to `target_leverage` whatever the drift.

    Args:
        asset_drift: The expected yearly return on assets, before payout. Merton and LS need it.

    Example:
        Below the pricing probability, `LS_PD(0.6, 0.25, 0.05, 3)`.

        =BOND_REAL_PD("LS", 0.6, 0.25, 0.05, 3, 0, 0, , 0.09)

        | 0.140439 |
    """
    firm = Firm(leverage, asset_vol, rate, payout, rho, target_leverage, asset_drift)
    return default_probability(terms.variant(model), firm, maturity, terms.values, real_world=True)


@worksheet_function(Category.SPREADS)
def spread_curve(
    model: ModelArgument,
    leverage: Leverage,
    asset_vol: AssetVol,
    rate: Rate,
    maturities: Maturities,
    payout: Payout = 0.0,
    rho: Rho = 0.0,
    target_leverage: TargetLeverage | None = None,
    asset_drift: AssetDrift | None = None,
    terms: TermsArgument = DEFAULT_TERMS,
    riskless: Riskless | None = None,
) -> Table:
    """The term structure of one firm: spread, yields, price and default probabilities by maturity.

    The column `Real-world PD` is there if the model is CDG or `asset_drift` is given. The last one is
    the par spread of `CDS_SPREAD`.

    Example:
        | 1 |
        | 3 |
        | 5 |

        =SPREAD_CURVE("CDG", 0.6, 0.25, 0.05, A1:A3, 0, 0, 0.5, 0.08)

        | Maturity | Spread | Yield  | Riskless yield | Price  | Pricing PD | Real-world PD | CDS spread |
        | 1        | 0.0049 | 0.0549 | 0.0500         | 1.0045 | 0.0098     | 0.0072        | 0.0048     |
        | 3        | 0.0111 | 0.0611 | 0.0500         | 0.9958 | 0.0618     | 0.0429        | 0.0103     |
        | 5        | 0.0121 | 0.0621 | 0.0500         | 0.9892 | 0.1042     | 0.0701        | 0.0107     |
    """
    if len(maturities) > MAX_CURVE_POINTS:
        raise InputError(
            say(
                "spread_functions.too_many_maturities",
                values=len(maturities),
                most=MAX_CURVE_POINTS,
            )
        )
    model = terms.variant(model)
    firm = Firm(leverage, asset_vol, rate, payout, rho, target_leverage, asset_drift)
    header = ["Maturity", "Spread", "Yield", "Riskless yield", "Price", "Pricing PD"]
    is_real = has_real_world(model, firm, terms.values)
    header += ["Real-world PD"] if is_real else []

    def row(maturity: float) -> list[float | CellError]:
        priced = firm if riskless is None else replace(firm, rate=riskless.rate(maturity))
        given = model, priced, maturity, terms.values
        bond = attempt(value, *given)
        cells: list[float | CellError]
        if isinstance(bond, Valuation):
            cells = [bond.spread, bond.bond_yield, bond.riskless_yield, bond.price, bond.pd]
        else:
            cells = [bond, bond, bond, bond, attempt(default_probability, *given)]
        if is_real:
            cells.append(attempt(partial(default_probability, real_world=True), *given))
        return [maturity, *cells, attempt(cds_spread, *given)]

    return Table([*header, "CDS spread"], map_in_threads(row, maturities.tolist()))


@worksheet_function(Category.SPREADS)
def vasicek_bond(rate: Rate, maturity: Maturity, terms: TermsArgument = DEFAULT_TERMS) -> float:
    """The price of a riskless zero-coupon bond of face value 1 in Vasicek's model.

    It uses `kappa_r`, `theta` and `sigma_r` from `terms`. Its yield is −LN(price)/maturity.

    Example:
        | kappa_r | 0.2  |
        | theta   | 0.05 |
        | sigma_r | 0.01 |

        =VASICEK_BOND(0.03, 10, A1:B3)

        | 0.664464 |
    """
    return zero_price(rate, maturity, terms.values)

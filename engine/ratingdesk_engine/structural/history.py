"""A firm's raw histories, and its risk at each month-end from what was known by then."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ratingdesk_engine.arrays import Ints
from ratingdesk_engine.errors import RatingDeskError
from ratingdesk_engine.messages import Message
from ratingdesk_engine.structural.asset_fit import AssetFit, FitOptions, fit_assets
from ratingdesk_engine.structural.jumps import mended_equity, without_slips
from ratingdesk_engine.structural.listing import Listing
from ratingdesk_engine.structural.parameters import Firm, Terms
from ratingdesk_engine.structural.pricing import SURVEY_SLACK, Model, value
from ratingdesk_engine.structural.series import DAYS_A_YEAR, Series
from ratingdesk_engine.structural.vasicek import VasicekFit, fit_vasicek

PUBLICATION_LAG = 90
"""Days from a balance sheet's date until a history takes it as known, as for an annual report."""
RATE_YEARS = 10
VASICEK_TERMS = ("kappa_r", "theta", "sigma_r")


@dataclass(frozen=True, eq=False)
class FirmRecord:
    """One firm's market values of equity, and its debt by balance-sheet date, in one unit."""

    equity: Series
    debt: Series
    listing: Listing
    remarks: tuple[Message, ...] = ()
    doubts: tuple[Message, ...] = ()
    """The questions on how the values were put together."""

    def known_debt(self, lag: int) -> Series:
        """The debt by the day on which it became known, `lag` days after its date."""
        return Series(self.debt.dates + lag, self.debt.values)

    def mended(self, end: int) -> "FirmRecord":
        """The record up to `end`, without typos in any of its years. Refuses a change of unit."""
        equity, on_equity = mended_equity(self.equity.between(end=end), self.listing.shares)
        debt, on_debt = without_slips("debt", self.debt.between(end=end))
        return replace(self, equity=equity, debt=debt, doubts=(*self.doubts, *on_equity, *on_debt))

    def fit(
        self, rates: Series | float, index: Series | None, end: int, options: FitOptions, lag: int
    ) -> AssetFit:
        """`fit_assets` on `end`, with the record's own remarks and doubts."""
        fit = fit_assets(
            self.equity, self.known_debt(lag), rates, index, end, options, self.listing
        )
        remarks = (*self.doubts, *self.remarks, *fit.remarks)
        return replace(fit, remarks=remarks, doubts=(*self.doubts, *fit.doubts))


@dataclass(frozen=True)
class Month:
    """A firm's fit on one day, and the spread that follows from it."""

    fit: AssetFit
    spread: float


def fit_recent_rates(rates: Series, end: int, years: float) -> tuple[VasicekFit, list[Message]]:
    """Vasicek's model on the `years` up to `end`, without typos; and remarks on jumps in them."""
    recent, remarks = without_slips("rate", rates.between(end - years * DAYS_A_YEAR, end))
    return fit_vasicek(recent.values, recent.dates, math.nan), remarks


def terms_by_month(
    rates: Series | float, months: Ints, given: Mapping[str, Any], years: float = RATE_YEARS
) -> list[Terms]:
    """The `given` terms for each month-end, with the rate's others fitted to the years before it.

    Where the rates allow no fit, those keep their defaults, which make the rate constant.
    The solver gets the slack of a survey.
    """

    def fitted(end: int) -> dict[str, Any]:
        if not isinstance(rates, Series) or all(name in given for name in VASICEK_TERMS):
            return {}
        try:
            fit = fit_recent_rates(rates, end, years)[0]
        except RatingDeskError:
            return {}
        return {name: getattr(fit, name) for name in VASICEK_TERMS}

    return [Terms(slack=SURVEY_SLACK, **(fitted(end) | dict(given))) for end in months.tolist()]


def monthly_risk(
    fit_on: Callable[[int], AssetFit],
    months: Ints,
    terms: list[Terms],
    model: Model,
    maturity: float,
    payout: float = 0.0,
    rho: float = 0.0,
) -> list[Month | RatingDeskError]:
    """The firm at each month-end, or why it cannot be priced then.

    `fit_on` fits it on a day, and `terms` has an entry for each month. `rho` serves where the rate
    does not vary, so that there is no estimate.
    """
    found: list[Month | RatingDeskError] = []
    for end, month_terms in zip(months.tolist(), terms, strict=True):
        try:
            fit = fit_on(end)
            firm = Firm(
                *(fit.leverage.current, fit.assets.vol, fit.rate, payout),
                rho=rho if fit.rho is None else fit.rho,
                target_leverage=fit.leverage.target,
                asset_drift=fit.asset_drift,
            )
            found.append(Month(fit, value(model, firm, maturity, month_terms).spread))
        except RatingDeskError as failure:
            found.append(failure)
    return found

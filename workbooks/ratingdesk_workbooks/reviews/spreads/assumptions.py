"""The market assumptions that all firms share: from the settings, or fitted to a table of rates."""

from dataclasses import dataclass
from typing import Any

from ratingdesk_engine.messages import say
from ratingdesk_engine.structural.history import VASICEK_TERMS, fit_recent_rates
from ratingdesk_engine.structural.parameters import Terms
from ratingdesk_engine.structural.riskless import RisklessCurve
from ratingdesk_engine.structural.series import iso_date
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.structural.inputs import TERM_KINDS
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.columns import (
    FOUR_DECIMALS,
    TEXT,
    Column,
    Figures,
    Style,
    columns,
)
from ratingdesk_workbooks.reviews.spreads.histories import Histories
from ratingdesk_workbooks.reviews.spreads.policy import SpreadPolicy

_MEANINGS = {
    "rate": "Riskless rate",
    "maturity": "Years to maturity",
    "coupon": "Coupon",
    "frequency": "Coupons a year",
    "recovery": "Recovery of face value",
    "coupon_recovery": "Recovery of coupons",
    "compounding": "Compounding of yields",
    "payout": "Payout, where a firm has none",
    "rho": "Correlation with the rate, where a firm has none",
    "kappa_l": "Speed at which leverage reverts",
    "phi": "Fall in target log-leverage per unit of the rate",
    "kappa_r": "Speed at which the rate reverts",
    "theta": "Long-run mean of the rate",
    "sigma_r": "Volatility of the rate",
}
_COLUMNS = (
    *columns(TEXT, "Assumption", "Setting"),
    *(Column("Value", Style("0.0#####")), Column("Standard error", FOUR_DECIMALS)),
    Column("Source", TEXT),
)
ASSUMPTIONS = Block("assumptions", "", _COLUMNS, len(_MEANINGS))


@dataclass(frozen=True, eq=False)
class Assumptions:
    common: dict[str, float]
    """What stands in where a firm has no value of its own."""
    terms: Terms
    table: Figures
    warnings: list[str]
    curve: RisklessCurve | None


def assume(policy: SpreadPolicy, histories: Histories, curve: RisklessCurve | None) -> Assumptions:
    """Each assumption with its source. A curve goes before the setting, and that before a fit."""
    common, given = policy.filled("rate", "maturity", "payout", "rho"), policy.filled(*TERM_KINDS)
    sources = dict.fromkeys([*common, *given], say("spreads.source.settings"))
    notes, warnings = [say("spreads.own_column_first")], list[str]()
    if curve:
        common["rate"], sources["rate"] = curve.rate(policy.maturity), say("spreads.source.curve")
        notes.append(say("spreads.rate_from_curve"))
    elif "rate" not in common and (rate := histories.rate()) is not None:
        common["rate"], sources["rate"] = rate, say("spreads.source.rates")
    errors: dict[str, float] = {}
    found = None
    if histories.rates is not None and not set(VASICEK_TERMS) <= given.keys():
        found = attempt(fit_recent_rates, histories.rates, histories.end, policy.rate_years)
    if isinstance(found, CellError):
        key = "spreads.no_vasicek_fit" if policy.sigma_r else "spreads.no_rate_volatility"
        warnings.append(say(key, reason=found.message))
    elif found:
        fit, slips = found
        warnings += slips
        for name, error in zip(VASICEK_TERMS, fit.standard_errors, strict=True):
            if name not in given:
                given[name], errors[name] = getattr(fit, name), error
                sources[name] = say("spreads.source.fit", steps=fit.steps, years=fit.years)
        if fit.is_short and "kappa_r" in errors:
            notes.append(say("spread_functions.short_rate_sample", bias=fit.speed_bias))
    terms = Terms(**given)
    values: dict[str, Any] = {"rate": say("spreads.value.each_firms"), **vars(terms), **common}
    if terms.theta is None:
        values["theta"] = say("spreads.value.the_rate")
    sources.setdefault("rate", say("spreads.source.firms"))
    default = say("spreads.source.default")
    rows = [
        [meaning, name, values[name], errors.get(name), sources.get(name, default)]
        for name, meaning in _MEANINGS.items()
    ]
    if histories.end is not None:
        notes.insert(0, say("spreads.valued_on", date=iso_date(histories.end)))
    return Assumptions(common, terms, ASSUMPTIONS.table(rows, [*warnings, *notes]), warnings, curve)

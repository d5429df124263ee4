"""Each firm's parameters: its own cells first, then what its equity implies, then the settings."""

from collections import Counter

import numpy as np

from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import listed
from ratingdesk_engine.structural.asset_fit import LEAST_EQUITY_VOL
from ratingdesk_engine.structural.trading_days import TooFewReturnsError
from ratingdesk_udfs.errors import attempt
from ratingdesk_udfs.functions.structural.currencies import check_one_currency
from ratingdesk_udfs.functions.structural.firms import MAX_FIRMS, Firms
from ratingdesk_udfs.functions.structural.panels import firm_key
from ratingdesk_udfs.functions.structural.parameters import KINDS, check_derived, derive
from ratingdesk_udfs.reading.values import as_text, tidy
from ratingdesk_udfs.reading.vocabulary import Field
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.reviews.spreads.assumptions import Assumptions
from ratingdesk_workbooks.reviews.spreads.histories import Histories
from ratingdesk_workbooks.reviews.spreads.issuers import Issuer, Progress, for_each

_USUAL_AT_MOST = {"asset_vol": 1.0, "rate": 0.25, "payout": 0.2}


def read_issuers(
    firms: Firms | None, histories: Histories, assumptions: Assumptions, progress: Progress
) -> list[Issuer]:
    """The firms of the table, then those that only have a history."""
    if firms and not histories.data:
        _check_columns(firms)
    if not ("rate" in assumptions.common or (firms and "rate" in firms.columns)):
        raise InputError(
            "There is no riskless rate. Fill in the setting rate (on the command line, --set "
            "rate=0.04), add a column Rate, or give a history with --table rates=FILE."
        )
    issuers = [_issuer(firms, row, histories) for row in firms.rows] if firms else []
    names = Counter(firm_key(issuer.key) for issuer in issuers)
    issuers += [Issuer(firm, firm) for firm in histories.firms if firm_key(firm) not in names]
    if len(issuers) > MAX_FIRMS:
        raise InputError(
            f"There are {len(issuers):,} firms; the limit is {MAX_FIRMS:,}. Split them."
        )

    def estimate(issuer: Issuer) -> None:
        issuer.failure = attempt(_estimate, issuer, firms, histories, assumptions)
        if names[firm_key(issuer.key)] > 1:
            issuer.remarks.append("The name is listed more than once, and each row counts.")

    for_each("Estimating", estimate, issuers, progress)
    return issuers


def _issuer(firms: Firms, row: int, histories: Histories) -> Issuer:
    """The histories may know the firm by its ticker."""
    name, table = firms.name(row), firms.table
    tickers = table.candidates(Field("ticker")) if histories.data else []
    keys = (name, *(tidy(as_text(table.cells[heading][row])) for heading in tickers))
    return Issuer(name, next(filter(histories.lists, keys), name), row)


def _check_columns(firms: Firms) -> None:
    known = {*firms.parameters, *firms.derivable}
    if lacking := [name for name in ("leverage", "asset_vol") if name not in known]:
        what = f"{listed(lacking)}, nor equity, equity_vol and debt to work that out from"
        refusal = firms.table.lacks(what, lacking[0])
        if firms.table.candidates(Field("date")):
            raise InputError(
                f"{refusal} For a history of market values, add --table debt=FILE; for one of prices, "
                "--table shares=FILE too."
            )
        raise refusal


def _estimate(
    issuer: Issuer, firms: Firms | None, histories: Histories, assumptions: Assumptions
) -> None:
    own: dict[str, float] = {}
    if firms and issuer.index is not None:
        own = firms.figures(issuer.index)
        issuer.doubt(firms.unit_doubts(own))
    common = dict(assumptions.common)
    if assumptions.curve and "rate" not in own:
        issuer.curve = assumptions.curve
        common["rate"] = issuer.curve.rate(own.get("maturity", common["maturity"]))
    if (rate := own.get("rate", common.get("rate"))) is None:
        raise UndefinedError("Its rate is blank, and so is the setting rate. Fill in one of them.")
    estimated = _from_history(issuer, histories, rate) if histories.lists(issuer.key) else {}
    if estimated and firms and histories.data and issuer.index is not None:
        # An amount in the table replaces the history's, and meets the history's other one.
        lacks = {name: name not in own for name in ("equity", "debt")}
        stated = firms.currencies(issuer.index, {r for r in own if firms.filled(r, issuer.index)})
        if sum(lacks.values()) == 1:
            check_one_currency([*stated, *histories.data.currencies(issuer.key, **lacks)])
    if "asset_drift" in own:
        issuer.premium = None
    figures = estimated | own
    issuer.equity, issuer.debt = figures.get("equity"), figures.get("debt")
    derived = derive(figures, rate)
    if derived.assets:
        issuer.basis, issuer.distance_to_default = "Equity vol", derived.assets.distance_to_default
    if "asset_vol" in own:
        issuer.basis, issuer.distance_to_default = "Given", None
    known = {name: value for name, value in figures.items() if name in KINDS} | derived.parameters
    if issuer.equity and issuer.debt:
        check_derived({n: known[n] for n in known if n not in own}, issuer.equity, issuer.debt)
    if lacking := [name for name in ("leverage", "asset_vol") if name not in known]:
        absent = f" {histories.data.listed.name} has no such firm." if histories.data else ""
        raise UndefinedError(
            f"It has no {' and no '.join(lacking)}, and a blank is not 0.{absent} Fill that in, or "
            "give equity, equity_vol and debt."
        )
    if known["asset_vol"] < LEAST_EQUITY_VOL * (1 - known["leverage"]):
        issuer.doubt(
            [
                f"An asset volatility of {known['asset_vol']:.1%} at a leverage of "
                f"{known['leverage']:.2f} means calmer shares than any listed firm has."
            ]
        )
    if firms and (gaps := [name for name in common if name in firms.columns and name not in known]):
        issuer.remarks.append(f"Blank, and taken from the settings: {listed(gaps, 4)}.")
    if "payout" not in known and own.keys() & {"interest", "dividend_yield"}:
        issuer.remarks.append("A payout needs all of interest, dividend_yield, equity and debt.")
    issuer.has_target = "target_leverage" in known
    issuer.parameters = {**common, "target_leverage": known["leverage"], **known}


def _from_history(issuer: Issuer, histories: Histories, rate: float) -> dict[str, float]:
    """`rate` serves for all days if there is no table of rates."""
    data, policy = histories.data, histories.policy
    assert data and histories.end is not None
    record, rates = (
        histories.record(issuer.key),
        rate if histories.rates is None else histories.rates,
    )
    try:
        fit = record.fit(rates, data.index, histories.end, data.options, policy["debt_lag"])
    except TooFewReturnsError as failure:
        raise UndefinedError(f"{failure} To do so, set fit_years to more years.") from None
    issuer.basis, issuer.distance_to_default = "History", fit.assets.distance_to_default
    issuer.remarks += fit.remarks
    issuer.doubts += fit.doubts
    issuer.jumps = fit.jumps
    if blank := histories.blank_days(issuer.key, record):
        issuer.remarks.append(f"Left out without an equity value: {counted(blank, 'day')}.")
    if fit.leverage.years < policy["target_years"]:
        issuer.remarks.append(f"The target rests on {counted(fit.leverage.years, 'year')}.")
    estimates = {"equity": fit.leverage.equity, "debt": fit.leverage.debt, "rho": fit.rho}
    estimates |= {"asset_vol": fit.assets.vol, "target_leverage": fit.leverage.target}
    if fit.beta is not None:
        # From the rate that prices the bond, which may be a setting and not the table's.
        issuer.premium = fit.beta * policy["premium"]
        estimates["asset_drift"] = rate + issuer.premium
    return {name: value for name, value in estimates.items() if value is not None}


def _typical(issuers: list[Issuer], name: str) -> float:
    return float(np.median([issuer.parameters[name] for issuer in issuers]))


def input_warnings(issuers: list[Issuer]) -> list[str]:
    """What in the priced firms' inputs could mislead."""
    warnings = []
    names = Counter(firm_key(issuer.name) for issuer in issuers)
    repeated = {
        firm_key(each.name): each.name for each in issuers if names[firm_key(each.name)] > 1
    }
    if repeated:
        warnings.append(f"Listed more than once: {listed(list(repeated.values()))}.")
    for name, most in _USUAL_AT_MOST.items():
        if (typical := _typical(issuers, name)) > most:
            warnings.append(f"The typical {name} is {typical:.0%}: was it typed in percent?")
    typical = _typical(issuers, "leverage")
    if not 0.01 < typical < 0.99 and any(issuer.debt for issuer in issuers):
        warnings.append(f"Typical leverage is {typical:.3g}: are equity and debt in the same unit?")
    elif odd := [
        each.name for each in issuers if each.debt and each.parameters["leverage"] > 0.995
    ]:
        warnings.append(f"Debt is over 200 times equity for {listed(odd)}: distress, or units?")
    if aimless := sum(not issuer.has_target for issuer in issuers):
        warnings.append(
            f"Today's leverage stands in for a missing target leverage ({counted(aimless, 'firm')}),"
            " which matters in CDG."
        )
    return warnings

"""Each firm's parameters: its own cells first, then what its equity implies, then the settings."""

from collections import Counter

import numpy as np

from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import Message, listed, say, sentences
from ratingdesk_engine.structural.asset_fit import LEAST_EQUITY_VOL
from ratingdesk_engine.structural.trading_days import TooFewReturnsError
from ratingdesk_udfs import remedies
from ratingdesk_udfs.errors import attempt
from ratingdesk_udfs.functions.structural.currencies import check_one_currency
from ratingdesk_udfs.functions.structural.firms import MAX_FIRMS, Firms
from ratingdesk_udfs.functions.structural.panels import firm_key
from ratingdesk_udfs.functions.structural.parameters import KINDS, check_derived, derive
from ratingdesk_udfs.plan.questions import told_apart
from ratingdesk_udfs.reading.values import as_text, tidy
from ratingdesk_udfs.reading.vocabulary import Field
from ratingdesk_workbooks.batch.source import Progress
from ratingdesk_workbooks.reviews.spreads.assumptions import Assumptions
from ratingdesk_workbooks.reviews.spreads.histories import Histories, or_table
from ratingdesk_workbooks.reviews.spreads.issuers import Issuer, for_each

_USUAL_AT_MOST = {"asset_vol": 1.0, "rate": 0.25, "payout": 0.2}


def read_issuers(
    firms: Firms | None, histories: Histories, assumptions: Assumptions, progress: Progress
) -> list[Issuer]:
    """The firms of the table, then those that only have a history."""
    if firms and not histories.data:
        _check_columns(firms)
    if not ("rate" in assumptions.common or (firms and "rate" in firms.columns)):
        no_rate = say("spreads.no_rate", remedy=remedies.set_to("rate", 0.04))
        raise InputError(sentences(no_rate, or_table("rates")))
    issuers = [_issuer(firms, row, histories) for row in firms.rows] if firms else []
    names = Counter(firm_key(issuer.key) for issuer in issuers)
    issuers += [Issuer(firm, firm) for firm in histories.firms if firm_key(firm) not in names]
    if len(issuers) > MAX_FIRMS:
        raise InputError(say("spreads.too_many_firms", firms=len(issuers), most=MAX_FIRMS))
    called = told_apart(issuer.name for issuer in issuers)

    def estimate(issuer: Issuer) -> None:
        issuer.called = called[issuer.name]
        issuer.failure = attempt(_estimate, issuer, firms, histories, assumptions)
        if names[firm_key(issuer.key)] > 1:
            issuer.remarks.append(say("spreads.name_repeated"))

    for_each("estimating", estimate, issuers, progress)
    return issuers


def _issuer(firms: Firms, row: int, histories: Histories) -> Issuer:
    """The histories may know the firm by its ticker."""
    name, table = firms.name(row), firms.table
    tickers = table.candidates(Field("ticker")) if histories.data else []
    keys = (name, *(tidy(as_text(table.cells[heading][row])) for heading in tickers))
    return Issuer(name, next(filter(histories.lists, keys), name), row)


def _check_columns(firms: Firms) -> None:
    if lacking := [name for name in ("leverage", "asset_vol") if name not in firms.available]:
        refusal = firms.table.lacks(say("spreads.what.figures", names=listed(lacking)), lacking[0])
        if firms.table.candidates(Field("date")):
            debt, shares = (remedies.use_table(name, "FILE") for name in ("debt", "shares"))
            advice = remedies.outside_workbook("spreads.if_history", debt=debt, shares=shares)
            raise InputError(sentences(refusal.message, advice or say("spreads.history_sheets")))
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
        raise UndefinedError(say("spreads.blank_rate"))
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
    derived, assets = derive(figures, rate)
    if assets:
        issuer.basis, issuer.distance_to_default = "Equity vol", assets.distance_to_default
    if "asset_vol" in own:
        issuer.basis, issuer.distance_to_default = "Given", None
    known = {name: value for name, value in figures.items() if name in KINDS} | derived
    if issuer.equity and issuer.debt:
        check_derived({n: known[n] for n in known if n not in own}, issuer.equity, issuer.debt)
    if lacking := [name for name in ("leverage", "asset_vol") if name not in known]:
        data, lacks_it = histories.data, say(f"spreads.lacks.{'_and_'.join(lacking)}")
        absent = say("spreads.not_in_history", table=data.listed.name) if data else ""
        raise UndefinedError(sentences(lacks_it, absent, say("spreads.fill_in_figures")))
    vol, leverage = known["asset_vol"], known["leverage"]
    if vol < LEAST_EQUITY_VOL * (1 - leverage):
        issuer.doubt([say("spreads.low_asset_vol", vol=vol, leverage=leverage)])
    if firms and (gaps := [name for name in common if name in firms.columns and name not in known]):
        issuer.remarks.append(say("spreads.from_settings", names=listed(gaps, 4)))
    if "payout" not in known and own.keys() & {"interest", "dividend_yield"}:
        issuer.remarks.append(say("spreads.payout_needs"))
    issuer.has_target = "target_leverage" in known
    issuer.parameters = {**common, "target_leverage": known["leverage"], **known}


def _from_history(issuer: Issuer, histories: Histories, rate: float) -> dict[str, float]:
    """The figures that the firm's histories give. Without a table of rates, all days have `rate`."""
    data, policy = histories.data, histories.policy
    assert data and histories.end is not None
    record = histories.record(issuer.key)
    rates = rate if histories.rates is None else histories.rates
    try:
        fit = record.fit(rates, data.index, histories.end, data.options, policy.debt_lag)
    except TooFewReturnsError as failure:
        raise UndefinedError(say("spreads.more_fit_years", reason=failure.message)) from None
    issuer.basis, issuer.distance_to_default = "History", fit.assets.distance_to_default
    issuer.remarks += fit.remarks
    issuer.doubts += fit.doubts
    issuer.jumps = fit.jumps
    if blank := histories.blank_days(issuer.key, record):
        issuer.remarks.append(say("spreads.blank_days", days=blank))
    if fit.leverage.years < policy.target_years:
        issuer.remarks.append(say("spreads.short_target", years=fit.leverage.years))
    estimates = {"equity": fit.leverage.equity, "debt": fit.leverage.debt, "rho": fit.rho}
    estimates |= {"asset_vol": fit.assets.vol, "target_leverage": fit.leverage.target}
    if fit.beta is not None:
        # From the rate that prices the bond, which may be a setting and not the table's.
        issuer.premium = fit.beta * policy.premium
        estimates["asset_drift"] = rate + issuer.premium
    return {name: value for name, value in estimates.items() if value is not None}


def _typical(issuers: list[Issuer], name: str) -> float:
    return float(np.median([issuer.parameters[name] for issuer in issuers]))


def input_warnings(issuers: list[Issuer]) -> list[Message]:
    """What in the priced firms' inputs could mislead."""
    warnings = []
    names = Counter(firm_key(issuer.name) for issuer in issuers)
    spellings = {firm_key(issuer.name): issuer.name for issuer in issuers}
    if repeated := [name for key, name in spellings.items() if names[key] > 1]:
        warnings.append(say("spreads.repeated_names", names=listed(repeated)))
    for name, most in _USUAL_AT_MOST.items():
        if (typical := _typical(issuers, name)) > most:
            warnings.append(say("spreads.typed_in_percent", parameter=name, typical=typical))
    typical, indebted = _typical(issuers, "leverage"), [each for each in issuers if each.debt]
    if indebted and not 0.01 < typical < 0.99:
        warnings.append(say("spreads.odd_leverage", typical=typical))
    elif odd := [each.name for each in indebted if each.parameters["leverage"] > 0.995]:
        warnings.append(say("spreads.vast_debt", names=listed(odd)))
    if aimless := sum(not issuer.has_target for issuer in issuers):
        warnings.append(say("spreads.no_target", firms=aimless))
    return warnings

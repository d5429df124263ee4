"""The five spreads of every firm, and the tables that list the firms."""

from typing import Any

import numpy as np

from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_engine.structural import study
from ratingdesk_engine.structural.parameters import Terms
from ratingdesk_engine.structural.pricing import THESIS_MODELS, Model
from ratingdesk_udfs.errors import CellError
from ratingdesk_udfs.plan.questions import Asked, ask
from ratingdesk_workbooks.batch.source import Progress
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.checks import Finding, Status, watch_if
from ratingdesk_workbooks.report.columns import (
    COUNT,
    DECIMAL,
    LABEL,
    PERCENT,
    RATE,
    SENTENCE,
    TWO_DECIMALS,
    Column,
    Figures,
    columns,
)
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.spreads.checks import ALL_SPREADS, JUMPS, OUTLIERS, PRICED
from ratingdesk_workbooks.reviews.spreads.columns import (
    BY_MODEL,
    FIRM,
    FIRM_ROWS,
    MARKET,
    RATING,
)
from ratingdesk_workbooks.reviews.spreads.issuers import (
    Issuer,
    five_spreads,
    for_each,
    in_bp,
    priced,
)
from ratingdesk_workbooks.reviews.spreads.policy import SpreadPolicy

_LONGEST_REASON = 170  # so that a finding fits a template's cell
_STATE = Column("Status", LABEL)
# fmt: off
_PARAMETERS = (
    Column("Leverage", DECIMAL), Column("Asset vol", PERCENT), Column("Target leverage", DECIMAL),
    Column("Rate", RATE), Column("Maturity"), Column("Payout", RATE), Column("Rho", TWO_DECIMALS),
    Column("Asset drift", RATE),
)
"""Their keys are the parameters' names."""
SPREADS = Block("spreads", "", (
    FIRM, RATING, _STATE, *BY_MODEL, MARKET, Column("Over market", TWO_DECIMALS),
    Column("Rank"), Column("Rank by market"), Column("As CDS", RATE), Column("CDS years"),
), FIRM_ROWS)
PARAMETERS = Block("parameters", "", (
    FIRM, *_PARAMETERS, Column("Source of vol", LABEL), *columns(COUNT, "Equity", "Debt"),
    Column("Distance to default", TWO_DECIMALS),
), FIRM_ROWS)
REMARKS = Block("remarks", "", (FIRM, _STATE, Column("Remarks", SENTENCE)), 100)
# fmt: on


def price(
    issuers: list[Issuer], terms: Terms, policy: SpreadPolicy, progress: Progress
) -> list[Issuer]:
    """Give each firm its spreads. Returns those that all five models price."""

    def price_one(issuer: Issuer) -> None:
        spreads = five_spreads(issuer.parameters, terms)
        issuer.spreads = dict(zip(THESIS_MODELS, spreads, strict=True))
        issuer.failure = next((each for each in spreads if isinstance(each, CellError)), None)
        if issuer.failure is None:
            alone = {model: np.array([issuer.spread(model)]) for model in THESIS_MODELS}
            issuer.is_outlier = bool(study.outliers(alone, policy.outlier_limit)[0])

    for_each("pricing", price_one, [each for each in issuers if not each.failure], progress)
    return [issuer for issuer in issuers if not issuer.failure]


def listing(
    issuers: list[Issuer], terms: Terms, policy: SpreadPolicy, progress: Progress
) -> Section:
    """Every firm's spreads, parameters and remarks, and the questions on its estimates."""
    sound = [issuer for issuer in issuers if not issuer.failure]
    findings = [_all_spreads(sound, policy.checked_model), _outliers(sound, policy.outlier_limit)]
    findings += [_coverage(issuers, policy), *_jumps(issuers)]
    tables = (
        _spreads(issuers, terms, policy, progress),
        _parameters(issuers),
        _remarks(issuers, policy),
    )
    return Section(findings, tables, [asked for issuer in sound for asked in issuer.questions])


def widespread_doubt(sound: list[Issuer], policy: SpreadPolicy) -> list[Asked]:
    """The question that holds back every check, once over a quarter of the firms have an open one."""
    firsts = [asked[0].message for issuer in sound if (asked := policy.open(issuer.questions))]
    if 4 * len(firsts) <= len(sound):
        return []
    counts = {"doubted": len(firsts), "firms": len(sound)}
    return [ask(say("spreads.many_firms_in_doubt", first=firsts[0], **counts))]


def _jumps(issuers: list[Issuer]) -> list[Finding]:
    said = []
    for is_kept, key in ((True, "spreads.jumps_kept"), (False, "spreads.jumps_taken_out")):
        found = [
            (abs(np.log(jump.factor)), f"{issuer.name} ({jump})")
            for issuer in issuers
            for jump in issuer.jumps
            if (jump.undone is None) == is_kept
        ]
        if found:
            said.append(say(key, jumps=listed([text for _, text in sorted(found)[::-1]], 2)))
    if not said:
        return []
    sentence = sentences(say("spreads.check_jumps"), *said)
    share = sum(bool(issuer.jumps) for issuer in issuers) / len(issuers)
    return [JUMPS.finding(Status.WATCH, sentence, say("spreads.measure.share"), share)]


def _all_spreads(sound: list[Issuer], model: Model) -> Finding:
    medians = {
        each: float(np.median([issuer.spread(each) for issuer in sound])) for each in THESIS_MODELS
    }
    ends = (pick(medians, key=medians.__getitem__) for pick in (min, max))
    low, high = (f"{in_bp(medians[end])} ({end.value})" for end in ends)
    median = medians[model]
    said = [say("spreads.median", median=in_bp(median), model=model.value, low=low, high=high)]
    if len(sound) > 1:
        widest = max(sound, key=lambda issuer: issuer.spread(model))
        spread = in_bp(widest.spread(model))
        said.append(say("spreads.widest", model=model.value, firm=widest.name, spread=spread))
    measure = say("spreads.measure.median")
    return ALL_SPREADS.finding(Status.NOTE, sentences(*said), measure, 1e4 * median)


def _outliers(sound: list[Issuer], limit: float) -> Finding:
    names = [issuer.name for issuer in sound if issuer.is_outlier]
    key = "spreads.outliers" if names else "spreads.no_outlier"
    sentence, share = say(key, percent=100 * limit, names=listed(names)), len(names) / len(sound)
    return OUTLIERS.finding(watch_if(bool(names)), sentence, say("spreads.measure.share"), share)


def _state(issuer: Issuer, policy: SpreadPolicy) -> str:
    if issuer.failure:
        return "Not priced"
    if policy.open(issuer.questions):
        return "In doubt"
    return "Outlier" if issuer.is_outlier else "Priced"


def _coverage(issuers: list[Issuer], policy: SpreadPolicy) -> Finding:
    failed = {issuer: issuer.failure.message for issuer in issuers if issuer.failure}
    share = 1 - len(failed) / len(issuers)
    sentence = lead = say("spreads.priced", priced=len(issuers) - len(failed), firms=len(issuers))
    if failed:
        reason, *others = failed.values()
        if others or not 0 < len(reason) < _LONGEST_REASON:
            reason = say("spreads.see_remarks")
        names = listed(issuer.name for issuer in failed)
        sentence = sentences(lead, say("spreads.not_priced", names=names), reason)
    if doubted := [issuer.name for issuer in issuers if policy.open(issuer.questions)]:
        in_doubt = say("spreads.in_doubt", names=listed(doubted))
        sentence = sentences(sentence if len(sentence) < _LONGEST_REASON else lead, in_doubt)
    status = Status.FAIL if share < 0.5 else watch_if(bool(failed))
    return PRICED.finding(status, sentence, say("spreads.measure.share"), share)


def _spreads(
    issuers: list[Issuer], terms: Terms, policy: SpreadPolicy, progress: Progress
) -> Figures:
    model = policy.checked_model

    def as_cds(issuer: Issuer) -> list[Any]:
        if issuer.failure:
            return [None, None]
        instrument, years = issuer.compared_as
        if instrument != "cds":
            years = policy.cds_maturity or issuer.parameters["maturity"]
        return [priced(model, issuer.at(years), issuer.swap_terms(terms), "cds"), years]

    quoted = {each: each.market for each in issuers if each.market and not each.failure}
    spreads = np.array([issuer.compared[model] for issuer in quoted])
    market = np.array(list(quoted.values()))
    compared = zip(spreads / market, study.ranks(spreads), study.ranks(market), strict=True)
    against = dict(zip(quoted, compared, strict=True))
    swaps = for_each("swaps", as_cds, issuers, progress)
    rows: list[list[Any]] = [
        [
            *(issuer.name, issuer.rating, _state(issuer, policy)),
            *map(issuer.spreads.get, THESIS_MODELS),
            *(issuer.market, *against.get(issuer, (None, None, None)), *cds),
        ]
        for issuer, cds in zip(issuers, swaps, strict=True)
    ]
    notes = [say("spreads.on_spreads"), say("spreads.on_models")]
    if any(issuer.quote and issuer.quote.tenor for issuer in quoted):
        notes.append(say("spreads.on_tenors"))
    if any(issuer.failure for issuer in issuers):
        notes.append(say("spreads.on_unpriced"))
    name = model.value
    return SPREADS.table(
        rows,
        notes,
        over_market=f"{name} over market",
        rank=f"Rank by {name}",
        as_cds=f"{name} as CDS",
    )


def _parameters(issuers: list[Issuer]) -> Figures:
    rows = [
        [
            *(issuer.name, *(issuer.parameters.get(column.key) for column in _PARAMETERS)),
            *(issuer.basis, issuer.equity, issuer.debt, issuer.distance_to_default),
        ]
        for issuer in issuers
        if issuer.parameters
    ]
    return PARAMETERS.table(rows, [say("spreads.on_parameters"), say("spreads.on_distance")])


def _remarks(issuers: list[Issuer], policy: SpreadPolicy) -> Figures:
    rows = [
        [issuer.name, _state(issuer, policy), remarks]
        for issuer in sorted(issuers, key=lambda each: each.failure is None)
        if (remarks := sentences(issuer.failure.message if issuer.failure else "", *issuer.remarks))
    ]
    if not rows:
        return REMARKS.lacking(say("spreads.no_remarks"))
    return REMARKS.table(rows, [say("spreads.on_remarks")])

"""The five spreads of every firm, and the tables that list the firms."""

from typing import Any

import numpy as np

from ratingdesk_engine.messages import listed
from ratingdesk_engine.structural import study
from ratingdesk_engine.structural.parameters import Terms
from ratingdesk_engine.structural.pricing import THESIS_MODELS, Model
from ratingdesk_udfs.errors import CellError
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit.results import Finding, Status, unavailable
from ratingdesk_workbooks.reviews.section import Section
from ratingdesk_workbooks.reviews.spreads.checks import ALL_SPREADS, JUMPS, PRICED
from ratingdesk_workbooks.reviews.spreads.issuers import (
    MODEL_NAMES,
    Issuer,
    Progress,
    five_spreads,
    for_each,
    in_bp,
    priced,
)
from ratingdesk_workbooks.reviews.spreads.policy import Policy

_PARAMETERS = {
    "Leverage": "leverage",
    "Asset vol": "asset_vol",
    "Target leverage": "target_leverage",
    "Rate": "rate",
    "Maturity": "maturity",
    "Payout": "payout",
    "Rho": "rho",
    "Asset drift": "asset_drift",
}


def price(issuers: list[Issuer], terms: Terms, policy: Policy, progress: Progress) -> list[Issuer]:
    """Give each firm its spreads. Returns those that all five models price."""

    def price_one(issuer: Issuer) -> None:
        spreads = five_spreads(issuer.parameters, terms)
        issuer.spreads = dict(zip(THESIS_MODELS, spreads, strict=True))
        issuer.failure = next((each for each in spreads if isinstance(each, CellError)), None)
        if issuer.failure is None:
            alone = {model: np.array([issuer.spread(model)]) for model in THESIS_MODELS}
            issuer.is_outlier = bool(study.outliers(alone, policy["outlier_limit"])[0])

    for_each("Pricing", price_one, [each for each in issuers if not each.failure], progress)
    return [issuer for issuer in issuers if not issuer.failure]


def listing(issuers: list[Issuer], terms: Terms, policy: Policy, progress: Progress) -> Section:
    blocks = {
        "spreads": _spreads(issuers, terms, policy, progress),
        "parameters": _parameters(issuers),
        "remarks": _remarks(issuers),
    }
    findings = [_all_spreads(issuers, policy.model), _coverage(issuers), *_jumps(issuers)]
    return Section(findings, blocks)


def _jumps(issuers: list[Issuer]) -> list[Finding]:
    sentences = []
    for is_kept, lead in ((True, "Kept as real"), (False, "Taken out as a split or typo")):
        found = [
            (abs(np.log(jump.factor)), f"{issuer.name} ({jump})")
            for issuer in issuers
            for jump in issuer.jumps
            if (jump.undone is None) == is_kept
        ]
        if found:
            sentences.append(f"{lead}: {listed([text for _, text in sorted(found)[::-1]], 2)}.")
    if not sentences:
        return []
    sentence = f"Check these jumps in equity. {' '.join(sentences)}"
    share = sum(bool(issuer.jumps) for issuer in issuers) / len(issuers)
    return [JUMPS.finding(Status.WATCH, sentence, "Share of firms", share)]


def _all_spreads(issuers: list[Issuer], model: Model) -> Finding:
    sound = [issuer for issuer in issuers if not issuer.failure]
    medians = {
        each: float(np.median([issuer.spread(each) for issuer in sound])) for each in THESIS_MODELS
    }
    low, high = (pick(medians, key=medians.__getitem__) for pick in (min, max))
    widest = max(sound, key=lambda issuer: issuer.spread(model))
    sentence = (
        f"The median spread is {in_bp(medians[model])} under {model.value}, and across the models "
        f"runs from {in_bp(medians[low])} ({low.value}) to {in_bp(medians[high])} ({high.value})."
    )
    if len(sound) > 1:
        sentence += (
            f" The widest under {model.value}: {widest.name}, {in_bp(widest.spread(model))}."
        )
    median = 1e4 * medians[model]
    return ALL_SPREADS.finding(Status.NOTE, sentence, "Median in bp", median)


def _state(issuer: Issuer) -> str:
    if issuer.failure:
        return "Not priced"
    return "In doubt" if issuer.doubts else "Outlier" if issuer.is_outlier else "Priced"


def _coverage(issuers: list[Issuer]) -> Finding:
    failed = [issuer for issuer in issuers if issuer.failure]
    share = 1 - len(failed) / len(issuers)
    sentence = lead = (
        f"All five models price {len(issuers) - len(failed):,} of {counted(len(issuers), 'firm')}."
    )
    if failed:
        reason = failed[0].failure.message if len(failed) == 1 and failed[0].failure else ""
        sentence += f" Not priced: {listed([issuer.name for issuer in failed])}. "
        sentence += reason if 0 < len(reason) < 170 else "The sheet Remarks says why."
    if doubted := [issuer.name for issuer in issuers if issuer.doubts and not issuer.failure]:
        sentence = f"{sentence if len(sentence) < 170 else lead} In doubt: {listed(doubted)}."
    status = (
        Status.PASS if not (failed or doubted) else Status.WATCH if share >= 0.5 else Status.FAIL
    )
    return PRICED.finding(status, sentence, "Share of firms", share)


def _spreads(issuers: list[Issuer], terms: Terms, policy: Policy, progress: Progress) -> Table:
    model = policy.model

    def as_cds(issuer: Issuer) -> list[Any]:
        if issuer.failure:
            return [None, None]
        instrument, years = issuer.compared_as
        years = (
            years
            if instrument == "cds"
            else policy["cds_maturity"] or issuer.parameters["maturity"]
        )
        return [priced(model, issuer.at(years), issuer.swap_terms(terms), "cds"), years]

    quoted = {each: each.market for each in issuers if each.market and not each.failure}
    spreads = np.array([issuer.compared[model] for issuer in quoted])
    market = np.array(list(quoted.values()))
    compared = zip(spreads / market, study.ranks(spreads), study.ranks(market), strict=True)
    against = dict(zip(quoted, compared, strict=True))
    rows: list[list[Any]] = [
        [
            *(issuer.name, issuer.rating, _state(issuer)),
            *(issuer.spreads.get(each) for each in THESIS_MODELS),
            issuer.market,
            *against.get(issuer, (None, None, None)),
            *cds,
        ]
        for issuer, cds in zip(
            issuers, for_each("Pricing swaps", as_cds, issuers, progress), strict=True
        )
    ]
    header = (
        *("Firm", "Rating", "Status", *MODEL_NAMES, "Market"),
        *(f"{model.value} over market", f"Rank by {model.value}", "Rank by market"),
        *(f"{model.value} as CDS", "CDS years"),
    )
    notes = [
        "The yield of the firm's bond less that of the same bond without default risk. Rank 1 is the "
        "widest spread.",
        "Merton tests for default on payment dates only. In LS (Longstaff-Schwartz) debt is fixed; "
        "in CDG (Collin-Dufresne-Goldstein) leverage reverts to a target.",
    ]
    if any(issuer.quote and issuer.quote.tenor for issuer in quoted):
        notes.append(
            "Where a quote has a maturity of its own, the ratio and the ranks use the model's spread "
            "for the same instrument and maturity."
        )
    if any(issuer.failure for issuer in issuers):
        notes.append(
            "A firm that is not priced counts in no other table. Remarks gives its reason."
        )
    return Table(header, rows, notes)


def _parameters(issuers: list[Issuer]) -> Table:
    rows = [
        [
            issuer.name,
            *(issuer.parameters.get(name) for name in _PARAMETERS.values()),
            *(issuer.basis, issuer.equity, issuer.debt, issuer.distance_to_default),
        ]
        for issuer in issuers
        if issuer.parameters
    ]
    header = ("Firm", *_PARAMETERS, "Source of vol", "Equity", "Debt", "Distance to default")
    notes = [
        "What each firm is priced with. Unless it is given, leverage is debt over debt plus the "
        "market value of equity. Without an asset drift, assets earn the rate.",
        "The distance to default is for one year, where the asset volatility is estimated here.",
    ]
    return Table(header, rows, notes)


def _remarks(issuers: list[Issuer]) -> Table:
    rows = [
        [issuer.name, _state(issuer), " ".join(remarks)]
        for issuer in sorted(issuers, key=lambda each: each.failure is None)
        if (remarks := [*([issuer.failure.message] if issuer.failure else []), *issuer.remarks])
    ]
    if not rows:
        return unavailable("Every firm is priced, and there is nothing to remark on.")
    return Table(("Firm", "Status", "Remarks"), rows, ["Firms that are not priced come first."])

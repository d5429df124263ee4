"""The rating that each model spread implies, and its gap to the firm's own."""

from typing import Any

import numpy as np

from ratingdesk_engine.messages import listed
from ratingdesk_engine.structural import study
from ratingdesk_engine.structural.pricing import THESIS_MODELS
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.structural.priced import notch_positions
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit.results import Finding, Status
from ratingdesk_workbooks.reviews.section import Section, lacking
from ratingdesk_workbooks.reviews.spreads.checks import IMPLIED_RATINGS
from ratingdesk_workbooks.reviews.spreads.issuers import MODEL_NAMES, Issuer, in_years
from ratingdesk_workbooks.reviews.spreads.market import Market, nearest_maturity
from ratingdesk_workbooks.reviews.spreads.policy import Policy

_BLOCK = "implied ratings"


def implied_ratings(priced: list[Issuer], market: Market, policy: Policy) -> Section:
    if not market.curves:
        reason = "Implied ratings need the market's spread for each rating, in the table Market."
        return lacking(reason, [IMPLIED_RATINGS], [_BLOCK])
    rising = attempt(
        lambda: {years: curve.ascending(market.scale) for years, curve in market.curves.items()}
    )
    if isinstance(rising, CellError):
        return lacking(rising.message, [IMPLIED_RATINGS], [_BLOCK])
    grades, model = market.scale.grades, policy.model
    positions = notch_positions(market.scale, policy.scale_choice)
    gaps: dict[Issuer, float] = {}
    rows: list[list[Any]] = []
    off_curve = 0
    for firm in priced:
        codes, curve = rising[nearest_maturity(firm, rising)]
        spreads = np.array([firm.spread(each) for each in THESIS_MODELS])
        implied = dict(zip(THESIS_MODELS, codes[study.implied_grades(spreads, curve)], strict=True))
        spread, code, status = firm.spread(model), implied[model], Status.NOT_TESTED
        beyond = "Below" if spread < curve[0] else "Above" if spread > curve[-1] else ""
        # At an end of the curve, the gap of a firm that is rated beyond that end has no meaning.
        if firm.grade is not None and not (
            (beyond == "Below" and firm.grade < code) or (beyond == "Above" and firm.grade > code)
        ):
            gaps[firm] = positions[code] - positions[firm.grade]
            status = _judge(gaps[firm], policy)
            off_curve += bool(beyond)
            if beyond == "Above" and status is Status.PASS:
                status = Status.NOTE  # the gap is only the least that it can be
        firm.implied_rating, firm.notch_gap = grades[code], gaps.get(firm)
        rows.append(
            [
                *(firm.name, firm.rating, spread, grades[code], gaps.get(firm), status.value),
                *(beyond, *(grades[implied[each]] for each in THESIS_MODELS)),
            ]
        )
    header = (
        *("Firm", "Rating", f"{model.value} spread", "Implied rating", "Notch gap", "Status"),
        *("Off the curve", *MODEL_NAMES),
    )
    years, (codes, curve) = next(iter(rising.items()))
    name = f"The curve for {in_years(years)}" if len(rising) > 1 else "The curve"
    notes = [
        "The implied rating is the one whose market spread is nearest in ratio. A positive gap means "
        f"that {model.value} rates the firm worse; {policy['gap_watch']} or more is to watch, and as "
        "many better is noted.",
        f"{name} runs from {grades[codes[0]]} at {curve[0]:.2%} to {grades[codes[-1]]} at "
        f"{curve[-1]:.2%}{market.label}. Off it, the true gap may be wider. The last five columns "
        "give each model's rating.",
    ]
    return Section([_finding(gaps, off_curve, policy)], {_BLOCK: Table(header, rows, notes)})


def _judge(gap: float, policy: Policy) -> Status:
    if abs(gap) < policy["gap_watch"]:
        return Status.PASS
    return Status.WATCH if gap > 0 else Status.NOTE


def _finding(gaps: dict[Issuer, float], off_curve: int, policy: Policy) -> Finding:
    if not gaps:
        return IMPLIED_RATINGS.not_tested(
            "No priced firm has a rating that the market's curve covers."
        )
    limit, model = policy["gap_watch"], policy.model.value
    worse = sorted((firm for firm in gaps if gaps[firm] >= limit), key=lambda firm: -gaps[firm])
    better = sum(gap <= -limit for gap in gaps.values())
    notches = "1 notch" if limit == 1 else f"{limit} notches"
    sentence = (
        f"{model} rates {len(worse):,} of {counted(len(gaps), 'firm')} at least {notches} below "
        f"their rating, and {better:,} as far above it."
    )
    if worse:
        sentence += f" Furthest below: {listed([firm.name for firm in worse])}."
    if off_curve:
        sentence += f" Off the ends of the market's curve: {counted(off_curve, 'spread')}."
    status = Status.WATCH if worse else Status.NOTE if better else Status.PASS
    return IMPLIED_RATINGS.finding(
        status, sentence, "Mean notch gap", float(np.mean(list(gaps.values())))
    )

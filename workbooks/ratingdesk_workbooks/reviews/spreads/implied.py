"""The rating that each model spread implies, and its gap to the firm's own."""

from typing import Any

import numpy as np

from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_engine.structural import study
from ratingdesk_engine.structural.pricing import THESIS_MODELS
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.structural.priced import notch_positions
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.checks import Finding, Status
from ratingdesk_workbooks.report.columns import (
    LABEL,
    RATE,
    STATUS,
    Column,
    columns,
)
from ratingdesk_workbooks.report.results import Section, lacking
from ratingdesk_workbooks.reviews.spreads.checks import IMPLIED_RATINGS
from ratingdesk_workbooks.reviews.spreads.columns import (
    FIRM,
    FIRM_ROWS,
    MODEL_NAMES,
    RATING,
    RATING_GAP,
)
from ratingdesk_workbooks.reviews.spreads.issuers import Issuer, in_years
from ratingdesk_workbooks.reviews.spreads.market import Market, nearest_maturity
from ratingdesk_workbooks.reviews.spreads.policy import SpreadPolicy

_COLUMNS = (
    *(FIRM, RATING, Column("Spread", RATE), *RATING_GAP),
    Column("Status", STATUS, depends_on=IMPLIED_RATINGS.depends_on),
    *columns(LABEL, "Off the curve", *MODEL_NAMES),
)
IMPLIED = Block("implied ratings", "", _COLUMNS, FIRM_ROWS)


def implied_ratings(priced: list[Issuer], market: Market, policy: SpreadPolicy) -> Section:
    """Each firm's implied rating under every model. Gives the firm that of the checked model."""
    if not market.curves:
        return lacking(say("spreads.no_market_curve"), [IMPLIED_RATINGS], [IMPLIED])
    rising = attempt(
        lambda: {years: curve.ascending(market.scale) for years, curve in market.curves.items()}
    )
    if isinstance(rising, CellError):
        return lacking(rising.message, [IMPLIED_RATINGS], [IMPLIED])
    grades, model = market.scale.grades, policy.checked_model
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
        checked = spread, firm.implied_rating, firm.notch_gap, status.value, beyond
        rows.append([firm.name, firm.rating, *checked, *(grades[at] for at in implied.values())])
    years, (codes, curve) = next(iter(rising.items()))
    best, worst = grades[codes[0]], grades[codes[-1]]
    ends = {"best": best, "low": curve[0], "worst": worst, "high": curve[-1]}
    key = "spreads.one_of_market_curves" if len(rising) > 1 else "spreads.market_curve"
    notes = [
        say("spreads.on_implied", model=policy.model, limit=policy.gap_watch),
        sentences(
            say(key, years=in_years(years), label=market.label, **ends), say("spreads.on_ends")
        ),
    ]
    table = IMPLIED.table(rows, notes, spread=f"{policy.model} spread")
    return Section([_finding(gaps, off_curve, policy)], [table])


def _judge(gap: float, policy: SpreadPolicy) -> Status:
    if abs(gap) < policy.gap_watch:
        return Status.PASS
    return Status.WATCH if gap > 0 else Status.NOTE


def _finding(gaps: dict[Issuer, float], off_curve: int, policy: SpreadPolicy) -> Finding:
    if not gaps:
        return IMPLIED_RATINGS.not_tested(say("spreads.no_rating_on_curve"))
    limit = policy.gap_watch
    worse = sorted((firm for firm in gaps if gaps[firm] >= limit), key=lambda firm: -gaps[firm])
    better = sum(gap <= -limit for gap in gaps.values())
    counts = {"worse": len(worse), "better": better, "firms": len(gaps)}
    sentence = sentences(
        say("spreads.notch_gaps", model=policy.model, count=limit, **counts),
        say("spreads.furthest_below", names=listed(firm.name for firm in worse)) if worse else "",
        say("spreads.off_curve", spreads=off_curve) if off_curve else "",
    )
    status = Status.WATCH if worse else Status.NOTE if better else Status.PASS
    mean = float(np.mean(list(gaps.values())))
    return IMPLIED_RATINGS.finding(status, sentence, say("spreads.measure.gap"), mean)

"""How the ratings are kept: overrides, outdated ratings and technical defaults."""

from typing import NamedTuple

import numpy as np

from ratingdesk_engine.messages import say, sentences
from ratingdesk_udfs.portfolio.record import UNKNOWN, Portfolio
from ratingdesk_udfs.portfolio.rules import Layout
from ratingdesk_workbooks.report.checks import Finding, watch_if
from ratingdesk_workbooks.report.columns import LABEL, PERCENT, RATE, Column, columns
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.validation import blocks, checks
from ratingdesk_workbooks.reviews.validation.policy import ReviewPolicy, percent
from ratingdesk_workbooks.reviews.validation.views import Stock

PROCESS = blocks.short_block(
    "process",
    *(blocks.YEAR, Column("Grades as of", LABEL), blocks.OBLIGORS),
    *columns(PERCENT, "Overridden", "Raised", "Lowered", "Over 12 months old", "Without a date"),
    Column("Technical defaults", RATE),
)
_YEAR_IN_DAYS = 366


class _Shares(NamedTuple):
    """Shares of the obligors of one day. None where the data does not tell."""

    stock: Stock
    overridden: float | None
    better: float | None
    worse: float | None
    outdated: float | None
    undated: float | None
    technical: float | None


def process(portfolio: Portfolio, stocks: list[Stock], policy: ReviewPolicy) -> Section:
    years = [_shares(stock, stock.rows is not portfolio.closing) for stock in stocks]
    findings = [_overrides_finding(years, policy), _outdated_finding(years, portfolio, policy)]
    rows = [
        [stock.year, stock.date, stock.by_grade.sum(), *shares]
        for stock, *shares in years
        if any(share is not None for share in shares)
    ]
    if not rows:
        return Section(findings, [PROCESS.lacking(say("annual_review.process.lacking"))])
    notes = [say("annual_review.process.note"), say("annual_review.process.terms")]
    return Section(findings, [PROCESS.table(rows, notes)])


def _shares(stock: Stock, has_outcome: bool) -> _Shares:
    rows, size = stock.rows, stock.rows.obligors.sum()
    overridden = better = worse = outdated = undated = technical = None
    if rows.model_grade is not None and (known := rows.model_grade != UNKNOWN).any():
        assert rows.grade is not None
        better = float(rows.obligors[known & (rows.grade < rows.model_grade)].sum() / size)
        worse = float(rows.obligors[known & (rows.grade > rows.model_grade)].sum() / size)
        overridden = float(rows.obligors[known & (rows.grade != rows.model_grade)].sum() / size)
    if rows.overridden is not None:
        overridden = max(float(np.nansum(rows.overridden) / size), overridden or 0.0)
    if rows.age is not None and not np.isnan(rows.age).all():
        outdated = float(rows.obligors[rows.age > _YEAR_IN_DAYS].sum() / size)
        undated = float(rows.obligors[np.isnan(rows.age)].sum() / size)
    if rows.technical is not None and has_outcome:
        technical = float(np.nansum(rows.technical) / size)
    return _Shares(stock, overridden, better, worse, outdated, undated, technical)


def _overrides_finding(years: list[_Shares], policy: ReviewPolicy) -> Finding:
    known = [(each, each.overridden) for each in years if each.overridden is not None]
    if not known:
        return checks.OVERRIDES.not_tested(say("annual_review.overrides.lacking"))
    (latest, share), limit = known[-1], policy.overrides_watch
    said = [
        say("annual_review.overrides", share=share, when=latest.stock.when, limit=percent(limit))
    ]
    if latest.better or latest.worse:
        said.append(say("annual_review.overrides.sides", better=latest.better, worse=latest.worse))
    measure = say("annual_review.measure.overridden")
    return checks.OVERRIDES.finding(watch_if(share > limit), sentences(*said), measure, share)


def _outdated_finding(years: list[_Shares], portfolio: Portfolio, policy: ReviewPolicy) -> Finding:
    known = [(each, each.outdated) for each in years if each.outdated is not None]
    if not known:
        return checks.OUTDATED.not_tested(say("annual_review.outdated.lacking"))
    (latest, share), limit = known[-1], policy.outdated_watch
    said = [
        say("annual_review.outdated", share=share, when=latest.stock.when, limit=percent(limit))
    ]
    if latest.undated:
        said.append(say("annual_review.outdated.undated", share=latest.undated))
    if share > limit and portfolio.layout is Layout.EVENTS:
        said.append(say("annual_review.outdated.only_changes"))
    status = watch_if(share + (latest.undated or 0.0) > limit)
    measure = say("annual_review.measure.outdated")
    return checks.OUTDATED.finding(status, sentences(*said), measure, share)

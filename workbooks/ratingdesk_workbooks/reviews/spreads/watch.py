"""The firms at each month-end, and the watch list."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_engine.structural.history import Month, monthly_risk, terms_by_month
from ratingdesk_engine.structural.series import DAYS_A_YEAR, iso_date, month_ends
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.structural.firms import Firms
from ratingdesk_udfs.functions.structural.inputs import TERM_KINDS
from ratingdesk_udfs.functions.structural.over_time import COLUMNS, Track, check_size, history_notes
from ratingdesk_udfs.functions.structural.panels import firm_key
from ratingdesk_udfs.functions.structural.parameters import NUMERIC_TERMS
from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_udfs.tables import Table
from ratingdesk_workbooks.batch.source import Progress
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.charts import Axis, Chart, Series
from ratingdesk_workbooks.report.checks import Finding, watch_if
from ratingdesk_workbooks.report.columns import (
    COUNT,
    DECIMAL,
    LABEL,
    PERCENT,
    PLAIN,
    RATE,
    STATUS,
    TEXT,
    TWO_DECIMALS,
    Column,
    Figures,
    columns,
)
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.spreads.assumptions import Assumptions
from ratingdesk_workbooks.reviews.spreads.checks import WATCH_LIST
from ratingdesk_workbooks.reviews.spreads.columns import (
    FIRM,
    RATING,
    RATING_GAP,
)
from ratingdesk_workbooks.reviews.spreads.histories import Histories
from ratingdesk_workbooks.reviews.spreads.issuers import Issuer, for_each, in_bp
from ratingdesk_workbooks.reviews.spreads.policy import SpreadPolicy

_SPREAD_FLOOR, _PD_FLOOR = 1e-4, 1e-6
Tracks = dict[Issuer, Track]

_SPREADS = columns(RATE, "Spread", "Earlier spread")
_RISK = Column("Distance to default", TWO_DECIMALS), Column("PD", RATE)
_AGAINST_MEDIAN = columns(PLAIN, "Year", "Firm", "Median firm")
_LINES = Series("year", "firm"), Series("year", "median_firm", "dashed line")
_by_month = partial(Chart, rows=121, x=Axis("Year", "0", step=1), optional=True)
# fmt: off
WATCHED = Block("watch list", "", (
    FIRM, Column("Reason", TEXT), Column("Since", LABEL), *_SPREADS, *_RISK, RATING, *RATING_GAP,
), 100)
RECORD = Block("watch record", "", (
    FIRM, *columns(LABEL, "First month", "Last month"), Column("Months", COUNT),
    *columns(RATE, "Spread on entry", "Widest spread"), *columns(TEXT, "Then", "Rise in equity"),
), 100)
HISTORY = Block("history", "", (
    FIRM, Column("Date", LABEL), Column("Leverage", DECIMAL), Column("Asset vol", PERCENT), *_RISK,
    *_SPREADS, Column("Watch list", STATUS, depends_on=Aspect.NOTHING), Column("Remarks", TEXT),
), 750)
SPREAD_HISTORY = _by_month("spread history", "Spread at each month-end", _AGAINST_MEDIAN,
    y=Axis("Spread (at least 0.01%)", "0.0#%", log=True), series=_LINES)
DISTANCE_HISTORY = _by_month("distance history", "Distance to default", _AGAINST_MEDIAN,
    y=Axis("Standard deviations", "0"), series=_LINES)
PD_HISTORY = _by_month("pd history", "PD for one year", _AGAINST_MEDIAN,
    y=Axis("PD (at least 0.0001%)", "0.0###%", log=True), series=_LINES)
LIST_HISTORY = _by_month("list history", "Firms listed for a rising spread",
    columns(PLAIN, "Year", "Firms"), y=Axis("Firms", low=0), series=[Series("year", "firms")])
# fmt: on
CHARTS = SPREAD_HISTORY, DISTANCE_HISTORY, PD_HISTORY, LIST_HISTORY


def over_time(
    issuers: list[Issuer],
    firms: Firms | None,
    histories: Histories,
    assumptions: Assumptions,
    progress: Progress,
) -> Section:
    """The watch list, which needs the implied ratings to be known, and the history behind it."""
    policy = histories.policy
    lag = max(policy.history_lag, policy.debt_lag)
    tracks = _tracks(issuers, firms, histories, assumptions, lag, progress)
    watched = _watched(issuers, tracks, policy)
    if not tracks:
        no_history = say("spreads.no_history")
        reason = say("spreads.history_off") if histories.data else no_history
        missing = [each.lacking(reason) for each in (HISTORY, RECORD, *CHARTS)]
        return Section(tables=[_watch_list(watched, tracks, policy, [no_history]), *missing])
    rules = history_notes(policy.checked_model, policy.maturity, lag, policy.watch_rule)
    one_rate = [say("spreads.one_rate")] if histories.rates is None else []
    notes = [*rules, *one_rate, say("spreads.on_history")]
    named = [each for each in tracks if firm_key(each.name) == firm_key(policy.firm or "")]
    focus = next((each for each in (*named, *watched) if each in tracks), None) or max(
        tracks, key=lambda each: np.nan_to_num(tracks[each].spreads[-1])
    )
    months = [row for track in tracks.values() for row in track.rows()]
    points = partial(_points, tracks, focus)
    counts = np.sum([track.listed for track in tracks.values()], axis=0)
    tables = [
        _watch_list(watched, tracks, policy, rules),
        HISTORY.holding(Table(COLUMNS, months, notes)),
        _record(tracks, rules),
        points(SPREAD_HISTORY, lambda month: max(month.spread, _SPREAD_FLOOR)),
        points(DISTANCE_HISTORY, lambda month: month.fit.assets.distance_to_default),
        points(PD_HISTORY, lambda month: max(month.fit.assets.pd, _PD_FLOOR)),
        LIST_HISTORY.table(np.column_stack([_as_years(tracks[focus].dates), counts]).tolist()),
    ]
    return Section([_finding(watched, tracks, policy)], tables)


def _tracks(
    issuers: list[Issuer],
    firms: Firms | None,
    histories: Histories,
    assumptions: Assumptions,
    lag: int,
    progress: Progress,
) -> Tracks:
    """Each firm's months. Of today's figures it keeps only its bond's: the rest were not known then."""
    data, end, policy = histories.data, histories.end, histories.policy
    if data is None or end is None or not policy.history_years or end < data.dates[0]:
        return {}
    dates = month_ends(max(end - round(policy.history_years * DAYS_A_YEAR) - 1, data.dates[0]), end)
    with_history = [issuer for issuer in issuers if histories.lists(issuer.key)]
    check_size(len(with_history), len(dates))
    by_month = terms_by_month(
        histories.rates or 0.0, dates, policy.filled(*TERM_KINDS), policy.rate_years
    )

    def track(issuer: Issuer) -> Track | None:
        own = assumptions.common | issuer.parameters
        if firms and issuer.index is not None:
            own |= firms.figures(issuer.index, (*NUMERIC_TERMS, "maturity", "payout", "rate"))
        rates = histories.rates or own.get("rate")
        if rates is None:
            return None
        record = histories.record(issuer.key, int(dates[0]))
        terms: dict[str, Any] = {name: own[name] for name in NUMERIC_TERMS if name in own}
        months = monthly_risk(
            lambda day: record.fit(rates, data.index, day, data.options, lag),
            dates,
            [replace(each, **terms) for each in by_month] if terms else by_month,
            *(policy.checked_model, own["maturity"], own["payout"], policy.rho),
        )
        return Track(issuer.name, dates, months, policy.watch_rule)

    found = for_each("history", lambda issuer: attempt(track, issuer), with_history, progress)
    tracks = {}
    for issuer, each in zip(with_history, found, strict=True):
        if isinstance(each, Track):
            tracks[issuer] = each
        elif isinstance(each, CellError) and each != issuer.failure:
            issuer.remarks.append(say("spreads.firm_without_history", reason=each.message))
    return tracks


def _rise(track: Track | None) -> float:
    """By how much the spread has risen over the rule's months; NaN if either end is missing."""
    return float(track.spreads[-1] - track.rule.earlier(track.spreads)[-1]) if track else np.nan


def _watched(
    issuers: list[Issuer], tracks: Tracks, policy: SpreadPolicy
) -> dict[Issuer, list[str]]:
    """The firms on the list with their reasons, those whose spread rose most first."""
    watched = {}
    for issuer in sorted(issuers, key=lambda each: -np.nan_to_num(_rise(tracks.get(each)))):
        track, reasons = tracks.get(issuer), []
        if track and track.listed[-1]:
            reasons.append("Spread rose")
            reasons += ["Equity jumped up"] if _suspect_rise(track, -1) else []
        if track and issuer.failure and not np.isnan(track.spreads[-track.rule.months - 1 :]).all():
            reasons.append("No longer priced")
        if issuer.notch_gap is not None and issuer.notch_gap >= policy.gap_watch:
            reasons.append("Implied rating")
        if reasons:
            watched[issuer] = reasons
    return watched


def _watch_list(
    watched: Mapping[Issuer, list[str]], tracks: Tracks, policy: SpreadPolicy, notes: list[str]
) -> Figures:
    notes = [*notes, say("spreads.gap_rule", limit=policy.gap_watch)]
    if not watched:
        return WATCHED.lacking(say("spreads.none_watched"), *notes)
    rows = []
    for issuer, reasons in watched.items():
        track = tracks.get(issuer)
        since = spread = earlier = distance = pd = None
        if track and isinstance(month := track.months[-1], Month):
            since = iso_date(track.dates[_spells(track)[-1][0]]) if track.listed[-1] else None
            spread, rise = month.spread, _rise(track)
            earlier = None if np.isnan(rise) else spread - rise
            distance, pd = month.fit.assets.distance_to_default, month.fit.assets.pd
        elif not issuer.failure:
            spread, distance = issuer.spread(policy.checked_model), issuer.distance_to_default
        ratings = issuer.rating, issuer.implied_rating, issuer.notch_gap
        rows.append(
            [issuer.name, "; ".join(reasons), since, spread, earlier, distance, pd, *ratings]
        )
    return WATCHED.table(rows, notes)


def _spells(track: Track) -> list[tuple[int, int]]:
    """The first and the last month of each unbroken stay on the list."""
    edges = np.flatnonzero(np.diff(track.listed, prepend=False, append=False)).tolist()
    return [(first, after - 1) for first, after in zip(edges[::2], edges[1::2], strict=True)]


def _suspect_rise(track: Track, at: int) -> str:
    """A merger or share issue in the month's window counts as volatility, and can list a sound firm."""
    month = track.months[at]
    jumps = month.fit.jumps if isinstance(month, Month) else ()
    recent = (each for each in jumps if track.dates[at] - each.date < DAYS_A_YEAR)
    return next((str(each) for each in recent if each.factor > 1 and each.undone is None), "")


def _record(tracks: Tracks, notes: list[str]) -> Figures:
    """Every stay on the list, by its first month."""

    def row(track: Track, first: int, last: int) -> list[Any]:
        ending = "Still listed"
        if last < len(track.dates) - 1:
            ending = "No longer priced" if np.isnan(track.spreads[last + 1]) else "Left the list"
        spreads = track.spreads[first : last + 1]
        months = iso_date(track.dates[first]), iso_date(track.dates[last]), len(spreads)
        return [track.firm, *months, spreads[0], spreads.max(), ending, _suspect_rise(track, first)]

    stays = [(track, first, last) for track in tracks.values() for first, last in _spells(track)]
    if not stays:
        return RECORD.lacking(say("spreads.no_stay"))
    rows = [row(*stay) for stay in sorted(stays, key=lambda stay: stay[1])]
    return RECORD.table(rows, [*notes, say("spreads.on_rise_in_equity")])


def _as_years(dates: Ints) -> Floats:
    return 1970 + (dates + 1) / DAYS_A_YEAR


def _points(
    tracks: Tracks, focus: Issuer, chart: Chart, measure: Callable[[Month], float]
) -> Figures:
    """One firm against the median of all, in the months in which that firm is priced."""
    values = {
        issuer: [measure(month) if isinstance(month, Month) else np.nan for month in track.months]
        for issuer, track in tracks.items()
    }
    known = ~np.isnan(values[focus])
    if not known.any():
        return chart.lacking(say("spreads.no_month_priced"))
    medians = np.nanmedian(np.array(list(values.values()))[:, known], axis=0)
    points = _as_years(tracks[focus].dates)[known], np.array(values[focus])[known], medians
    return chart.table(np.column_stack(points).tolist(), firm=focus.name)


def _finding(watched: Mapping[Issuer, list[str]], tracks: Tracks, policy: SpreadPolicy) -> Finding:
    def change(track: Track) -> str:
        now, before = in_bp(track.spreads[-1]), in_bp(track.spreads[-1] - _rise(track))
        return say("spreads.rise", firm=track.firm, before=before, now=now)

    months = policy.watch_months
    judged = sum(not np.isnan(_rise(track)) for track in tracks.values())
    if not (judged or watched):
        return WATCH_LIST.not_tested(say("spreads.history_too_short", months=months))
    rising = [change(track) for each in watched if (track := tracks.get(each)) and track.listed[-1]]
    others = len(watched) - len(rising)
    sentence = sentences(
        say("spreads.rose", months=months, rising=len(rising), firms=judged),
        say("spreads.rose_most", rises=listed(rising, 2)) if rising else "",
        say("spreads.otherwise_listed", firms=others) if others else "",
    )
    measure = say("spreads.measure.listed")
    return WATCH_LIST.finding(watch_if(bool(watched)), sentence, measure, len(watched))

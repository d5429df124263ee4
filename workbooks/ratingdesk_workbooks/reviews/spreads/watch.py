"""The firms at each month-end, and the watch list."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.messages import listed
from ratingdesk_engine.structural.history import Month, monthly_risk, terms_by_month
from ratingdesk_engine.structural.series import DAYS_A_YEAR, iso_date, month_ends
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.structural.firms import Firms
from ratingdesk_udfs.functions.structural.over_time import COLUMNS, Track, check_size, history_notes
from ratingdesk_udfs.functions.structural.panels import firm_key
from ratingdesk_udfs.functions.structural.parameters import NUMERIC_TERMS
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit.results import Finding, Points, Status, unavailable
from ratingdesk_workbooks.reviews.section import Section
from ratingdesk_workbooks.reviews.spreads.assumptions import Assumptions
from ratingdesk_workbooks.reviews.spreads.checks import WATCH_LIST
from ratingdesk_workbooks.reviews.spreads.histories import Histories
from ratingdesk_workbooks.reviews.spreads.issuers import Issuer, Progress, for_each, in_bp
from ratingdesk_workbooks.reviews.spreads.policy import Policy

HISTORY_BLOCKS = (
    "history",
    "watch record",
    "spread history",
    "distance history",
    "pd history",
    "list history",
)
_NO_HISTORY = "A history needs market values, or prices and share counts, and debt by date."
_RISE_IN_EQUITY = (
    "The last column names a jump up in market value in the year before. If it is a merger or a share "
    "issue, it has raised the volatility without making the firm riskier."
)
_SPREAD_FLOOR, _PD_FLOOR = 1e-4, 1e-6
Tracks = dict[Issuer, Track]


def over_time(
    issuers: list[Issuer],
    firms: Firms | None,
    histories: Histories,
    assumptions: Assumptions,
    progress: Progress,
) -> Section:
    """The watch list, which needs the implied ratings to be known, and the history behind it."""
    policy, tracks = histories.policy, _tracks(issuers, firms, histories, assumptions, progress)
    watched = _watched(issuers, tracks, policy)
    notes = history_notes(policy.model, policy["maturity"], policy.history_lag, policy.watch_rule)
    blocks = {"watch list": _watch_list(watched, tracks, policy, notes)}
    if not tracks:
        reason = "The setting history_years is 0." if histories.data else _NO_HISTORY
        return Section([], blocks | dict.fromkeys(HISTORY_BLOCKS, unavailable(reason)))
    if histories.rates is None:
        notes.append(
            "There is no table of rates, so every month has the rate of the valuation date."
        )
    notes.append("The distance to default and its PD are for one year. A firm's own terms apply.")
    named = [each for each in tracks if firm_key(each.name) == firm_key(policy["firm"] or "")]
    focus = next((each for each in (*named, *watched) if each in tracks), None) or max(
        tracks, key=lambda each: np.nan_to_num(tracks[each].spreads[-1])
    )
    blocks |= {
        "history": Table(
            COLUMNS, [row for track in tracks.values() for row in track.rows()], notes
        ),
        "watch record": _record(tracks, notes[:2]),
        "spread history": _points(tracks, focus, lambda month: max(month.spread, _SPREAD_FLOOR)),
        "distance history": _points(
            tracks, focus, lambda month: month.fit.assets.distance_to_default
        ),
        "pd history": _points(tracks, focus, lambda month: max(month.fit.assets.pd, _PD_FLOOR)),
        "list history": _counts(tracks),
    }
    return Section([_finding(watched, tracks, policy)], blocks)


def _tracks(
    issuers: list[Issuer],
    firms: Firms | None,
    histories: Histories,
    assumptions: Assumptions,
    progress: Progress,
) -> Tracks:
    """Of today's figures a firm keeps only its bond's: the others were not known then."""
    data, end, policy = histories.data, histories.end, histories.policy
    if data is None or end is None or not policy["history_years"] or end < data.dates[0]:
        return {}
    dates = month_ends(
        max(end - round(policy["history_years"] * DAYS_A_YEAR) - 1, data.dates[0]), end
    )
    with_history = [issuer for issuer in issuers if histories.lists(issuer.key)]
    check_size(len(with_history), len(dates))
    by_month = terms_by_month(
        histories.rates or 0.0, dates, policy.given_terms, policy["rate_years"]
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
            lambda day: record.fit(rates, data.index, day, data.options, policy.history_lag),
            dates,
            [replace(each, **terms) for each in by_month] if terms else by_month,
            *(policy.model, own["maturity"], own["payout"], policy["rho"]),
        )
        return Track(issuer.name, dates, months, policy.watch_rule)

    found = for_each("History", lambda issuer: attempt(track, issuer), with_history, progress)
    for issuer, each in zip(with_history, found, strict=True):
        if isinstance(each, CellError) and each != issuer.failure:
            issuer.remarks.append(f"It has no history. {each.message}")
    return {
        issuer: each
        for issuer, each in zip(with_history, found, strict=True)
        if isinstance(each, Track)
    }


def _rise(track: Track | None) -> float:
    """By how much the spread has risen over the rule's months; NaN if either end is missing."""
    return float(track.spreads[-1] - track.rule.earlier(track.spreads)[-1]) if track else np.nan


def _watched(issuers: list[Issuer], tracks: Tracks, policy: Policy) -> dict[Issuer, list[str]]:
    """The firms on the list with their reasons, those whose spread rose most first."""
    watched = {}
    for issuer in sorted(issuers, key=lambda each: -np.nan_to_num(_rise(tracks.get(each)))):
        track, reasons = tracks.get(issuer), []
        if track and track.listed[-1]:
            reasons.append("Spread rose")
            reasons += ["Equity jumped up"] if _suspect_rise(track, -1) else []
        if track and issuer.failure and not np.isnan(track.spreads[-track.rule.months - 1 :]).all():
            reasons.append("No longer priced")
        if issuer.notch_gap is not None and issuer.notch_gap >= policy["gap_watch"]:
            reasons.append("Implied rating")
        if reasons:
            watched[issuer] = reasons
    return watched


def _watch_list(
    watched: Mapping[Issuer, list[str]], tracks: Tracks, policy: Policy, notes: list[str]
) -> Table:
    gap = f"A firm is also listed if its implied rating is {policy['gap_watch']} or more notches below its own."
    if not watched:
        return Table(
            None, [], ["No firm is on the watch list.", *(notes if tracks else [_NO_HISTORY]), gap]
        )
    rows = []
    for issuer, reasons in watched.items():
        track, cells = tracks.get(issuer), list[Any]([None] * 5)
        if track and isinstance(month := track.months[-1], Month):
            since = iso_date(track.dates[_spells(track)[-1][0]]) if track.listed[-1] else None
            earlier = None if np.isnan(_rise(track)) else month.spread - _rise(track)
            cells = [
                since,
                month.spread,
                earlier,
                month.fit.assets.distance_to_default,
                month.fit.assets.pd,
            ]
        elif not issuer.failure:
            cells[1], cells[3] = issuer.spread(policy.model), issuer.distance_to_default
        rows.append(
            [
                issuer.name,
                "; ".join(reasons),
                *cells,
                issuer.rating,
                issuer.implied_rating,
                issuer.notch_gap,
            ]
        )
    header = (
        *("Firm", "Reason", "Since", "Spread", "Earlier spread", "Distance to default", "PD"),
        *("Rating", "Implied rating", "Notch gap"),
    )
    return Table(header, rows, [*(notes if tracks else [_NO_HISTORY]), gap])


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


def _record(tracks: Tracks, notes: list[str]) -> Table:
    def ending(track: Track, last: int) -> str:
        if last == len(track.dates) - 1:
            return "Still listed"
        return "No longer priced" if np.isnan(track.spreads[last + 1]) else "Left the list"

    rows: list[list[Any]] = [
        [
            *(
                track.firm,
                iso_date(track.dates[first]),
                iso_date(track.dates[last]),
                last - first + 1,
            ),
            *(
                track.spreads[first],
                track.spreads[first : last + 1].max(),
                ending(track, last),
                _suspect_rise(track, first),
            ),
        ]
        for track in tracks.values()
        for first, last in _spells(track)
    ]
    if not rows:
        return unavailable("No firm's spread has risen enough to put it on the watch list.")
    header = (
        "Firm",
        "First month",
        "Last month",
        "Months",
        "Spread on entry",
        "Widest spread",
        "Then",
        "Rise in equity",
    )
    return Table(header, sorted(rows, key=lambda row: row[1]), [*notes, _RISE_IN_EQUITY])


def _as_years(dates: Ints) -> Floats:
    return 1970 + (dates + 1) / DAYS_A_YEAR


def _points(tracks: Tracks, focus: Issuer, measure: Callable[[Month], float]) -> Table:
    """One firm against the median of all, in the months in which that firm is priced."""
    values = {
        issuer: [measure(month) if isinstance(month, Month) else np.nan for month in track.months]
        for issuer, track in tracks.items()
    }
    known = ~np.isnan(values[focus])
    if not known.any():
        return unavailable("No firm is priced in any month of the history.")
    medians = np.nanmedian(np.array(list(values.values()))[:, known], axis=0)
    columns = _as_years(tracks[focus].dates)[known], np.array(values[focus])[known], medians
    return Points(("Year", focus.name, "Median firm"), np.column_stack(columns).tolist())


def _counts(tracks: Tracks) -> Table:
    dates = next(iter(tracks.values())).dates
    counts = np.sum([track.listed for track in tracks.values()], axis=0)
    return Points(("Year", "Firms"), np.column_stack([_as_years(dates), counts]).tolist())


def _finding(watched: Mapping[Issuer, list[str]], tracks: Tracks, policy: Policy) -> Finding:
    months = policy.watch_rule.months
    judged = sum(not np.isnan(_rise(track)) for track in tracks.values())
    if not (judged or watched):
        return WATCH_LIST.not_tested(
            f"No firm has a spread both now and {months} months before. Give a longer history, or "
            "raise history_years."
        )
    rising = [
        f"{each.name} ({in_bp(tracks[each].spreads[-1] - _rise(tracks[each]))} to {in_bp(tracks[each].spreads[-1])})"
        for each, reasons in watched.items()
        if "Spread rose" in reasons
    ]
    sentences = [
        f"The spread rose sharply in {months} months for {len(rising):,} of {counted(judged, 'firm')}."
    ]
    sentences += [f"Most: {listed(rising, 2)}."] if rising else []
    if others := len(watched) - len(rising):
        sentences.append(f"Listed for a low implied rating, or as no longer priced: {others:,}.")
    status = Status.WATCH if watched else Status.PASS
    return WATCH_LIST.finding(status, " ".join(sentences), "Firms listed", len(watched))

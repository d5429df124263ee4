"""The firms' ratings, and the market spread that each is compared with."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import Message, listed, say
from ratingdesk_engine.structural.series import PRICE_LIFE, iso_date
from ratingdesk_udfs import remedies
from ratingdesk_udfs.errors import NA, CellError, attempt
from ratingdesk_udfs.functions.structural.columns import (
    as_typed,
    fraction_unit,
    in_decimals,
    read_maturities,
    with_decimal_points,
)
from ratingdesk_udfs.functions.structural.firms import Firms
from ratingdesk_udfs.functions.structural.priced import MARKET_SPREAD, MarketCurve
from ratingdesk_udfs.plan.questions import Asked, ask
from ratingdesk_udfs.reading.dates import read_dates
from ratingdesk_udfs.reading.headings.market import CURVE_DATES, CURVE_MATURITIES, CURVE_SOURCES
from ratingdesk_udfs.reading.numbers import read_numbers
from ratingdesk_udfs.reading.ranges import Column, UnreadableCell
from ratingdesk_udfs.reading.scales import Scale, ScaleChoice, scale_for
from ratingdesk_udfs.reading.table import InputTable, LeftOut, NumberedColumn
from ratingdesk_udfs.reading.units import Unit
from ratingdesk_udfs.reading.values import as_text, is_blank, tidy
from ratingdesk_udfs.reading.vocabulary import Field
from ratingdesk_workbooks.reviews.spreads.histories import Histories
from ratingdesk_workbooks.reviews.spreads.issuers import Issuer, Quote, in_years
from ratingdesk_workbooks.reviews.spreads.quotes import check_spread_unit, own_quotes

FIELDS = (
    Field("rating", required=False),
    Field("spread", required=False, fraction=True),
    Field("date", CURVE_DATES, required=False),
    Field("maturity", CURVE_MATURITIES, required=False),
    Field("source", CURVE_SOURCES, required=False),
)
"""The columns of the table of market spreads by rating."""
_CLOSE_ENOUGH = 0.1


@dataclass(eq=False)
class Market:
    scale: Scale = field(default_factory=lambda: Scale((), {}))
    curves: dict[float, MarketCurve] = field(default_factory=dict)
    """By maturity, that of the most firms first. A table without maturities has one, under 0."""
    label: str = ""
    """The date, the maturities and the source of the curves."""
    unused: list[tuple[str, str]] = field(default_factory=list)
    """The table and the heading of each filled column without a role."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    questions: list[Asked] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)


def nearest_maturity(issuer: Issuer, quoted: Collection[float]) -> float:
    return min(quoted, key=lambda years: abs(years - issuer.parameters["maturity"]))


def read_market(
    table: InputTable | None, issuers: list[Issuer], firms: Firms | None, histories: Histories
) -> Market:
    """The market's curves. Also gives each firm its rating, and its own quote or else its rating's."""
    market, policy = Market(), histories.policy
    priced = [issuer for issuer in issuers if not issuer.failure]
    if table:
        _read_curves(market, table, priced, histories.end, policy.unit_of_spreads)
    _read_ratings(market, issuers, firms, policy.scale_choice)
    quotes = own_quotes(issuers, firms, histories)
    spreads = {years: curve.by_grade(market.scale) for years, curve in market.curves.items()}
    own = by_rating = unreadable = 0
    unquoted: list[str] = []
    for issuer in priced:
        by_grade = spreads[nearest_maturity(issuer, spreads)] if spreads else None
        quote = quotes.get(issuer)
        has_stand_in = by_grade is not None and issuer.grade is not None
        if isinstance(quote, CellError) and quote.code == NA and has_stand_in:
            issuer.remarks.append(say("spreads.rating_stands_in", reason=quote.message))
            quote = None
        if isinstance(quote, CellError):
            issuer.remarks.append(say("spreads.not_compared", reason=quote.message))
            unreadable += 1
        elif quote is not None:
            issuer.quote, own = quote, own + 1
        elif by_grade is None or issuer.grade is None:
            continue
        elif np.isnan(by_grade[issuer.grade]):
            issuer.remarks.append(say("spreads.rating_unquoted", rating=issuer.rating))
            unquoted.append(str(issuer.rating))
        else:
            issuer.quote, by_rating = Quote(float(by_grade[issuer.grade])), by_rating + 1
    quoted, others = own + by_rating, len(priced) - own - by_rating
    counts = {"own": own, "by_rating": by_rating, "none": others}
    parts = [
        say(f"spreads.quoted.{k}", firms=n, label=market.label) for k, n in counts.items() if n
    ]
    if quoted:
        market.notes.append(say("spreads.market_spreads", sources="; ".join(parts)))
    _account_for_tenors(market, priced)
    if unquoted:
        ratings = listed(dict.fromkeys(unquoted))
        market.warnings.append(say("spreads.unquoted", firms=len(unquoted), ratings=ratings))
    if quoted and others > max(len(priced) / 4, len(unquoted) + unreadable):
        market.warnings.append(say("spreads.few_quoted", quoted=quoted, firms=len(priced)))
    if unreadable:
        market.warnings.append(say("spreads.unusable_quotes", firms=unreadable))
    return market


def _account_for_tenors(market: Market, priced: list[Issuer]) -> None:
    quotes = [issuer.quote for issuer in priced if issuer.quote]
    for is_cds, key in ((True, "spreads.cds_tenors"), (False, "spreads.bond_tenors")):
        if tenors := {each.tenor for each in quotes if each.tenor and each.is_cds == is_cds}:
            market.notes.append(say(key, years=listed(map(in_years, sorted(tenors)))))
    if any(each.is_cds and not each.tenor for each in quotes):
        remedy = remedies.set_to("cds_maturity", 5)
        market.questions.append(ask(say("spreads.cds_without_maturity", remedy=remedy)))


def _other_maturities(compared: dict[Issuer, float]) -> list[Message]:
    """A doubt if firms' maturities are not those of the spreads by rating, which `compared` holds."""
    pairs = [(issuer.parameters["maturity"], years) for issuer, years in compared.items()]
    apart = [(own, years) for own, years in pairs if abs(years - own) > _CLOSE_ENOUGH * own]
    if not apart:
        return []
    own, quoted = (
        listed([f"{years:.3g}" for years in sorted(set(side))]) for side in zip(*apart, strict=True)
    )
    counts = {"apart": len(apart), "firms": len(pairs)}
    return [say("spreads.other_market_maturity", own=own, quoted=quoted, **counts)]


def _read_curves(
    market: Market, table: InputTable, priced: list[Issuer], end: int | None, setting: Unit
) -> None:
    headings = table.named
    for role in [role for role in ("rating", "spread") if role not in headings]:
        raise table.lacks(say(f"spreads.what.{role}"), role)
    market.unused = [(table.name, heading) for heading in table.unused(headings)]
    columns = {role: as_typed(table, heading) for role, heading in headings.items()}
    unit = fraction_unit(table, headings["spread"], setting)
    pointed = with_decimal_points({"spread": columns["spread"]})["spread"]
    spreads = read_numbers(in_decimals(pointed, unit), gap_words=True)
    rated = np.array([not is_blank(cell) for cell in columns["rating"].cells])
    kept = rated & ~np.isnan(spreads)
    reasons = {say("spreads.left_out.half_filled"): rated ^ ~np.isnan(spreads)}
    labels = []
    maturities = np.zeros(len(kept))
    if "maturity" in columns:
        maturities = read_maturities(columns["maturity"])
        reasons[say("spreads.left_out.no_maturity")] = kept & np.isnan(maturities)
        kept &= ~np.isnan(maturities)
    if "date" in columns:
        dates = read_dates(columns["date"])
        day = _curve_date(table.name, dates[kept], end)
        reasons[say("spreads.left_out.other_date", date=iso_date(day))] = kept & (dates != day)
        kept &= dates == day
        labels.append(say("spreads.label.date", date=iso_date(day)))
        if end is not None and end - day > PRICE_LIFE:
            market.warnings.append(say("spreads.old_market", days=end - day))
    if not kept.any():
        raise InputError(say("spreads.empty_market", table=table.name))
    quoted = np.unique(maturities[kept]).tolist()
    compared = {issuer: nearest_maturity(issuer, quoted) for issuer in priced}
    wanted = [years for years, _ in Counter(compared.values()).most_common()]
    if "maturity" in columns:
        reasons[say("spreads.left_out.other_maturity")] = kept & ~np.isin(maturities, wanted)
        kept &= np.isin(maturities, wanted)
        labels.append(say("spreads.label.years", years=listed(map(in_years, sorted(wanted)))))
        market.warnings += (apart := _other_maturities(compared))
        market.questions += map(ask, apart)
    rows = np.flatnonzero(kept)
    check_spread_unit(columns["spread"].name, spreads[rows], unit)
    if (broken := MARKET_SPREAD.broken_by(spreads) & kept).any():
        raise columns["spread"].refuse(int(broken.argmax()), UnreadableCell("spreads.bad_spread"))
    if "source" in columns and (source := tidy(as_text(columns["source"].cells[rows[0]]))):
        labels.append(say("spreads.label.source", source=source))
    market.label = "".join(f", {label}" for label in labels)
    market.left_out += [
        LeftOut(table.name, why, table.row_numbers[gone])
        for why, gone in reasons.items()
        if gone.any()
    ]
    for years in wanted:
        at = rows[maturities[rows] == years]
        ratings = _rows_of(columns["rating"], at, table.row_numbers)
        market.curves[years] = MarketCurve(ratings, Column(columns["spread"].name, spreads[at]))


def _curve_date(name: str, dates: Floats, end: int | None) -> int:
    past = dates[dates <= (np.inf if end is None else end)]
    if not len(past):
        if end is None:
            raise InputError(say("spreads.undated_market", table=name))
        raise InputError(say("spreads.later_market", table=name, date=iso_date(end)))
    return int(past.max())


def _rows_of(column: Column, rows: Ints | list[int], numbers: Ints) -> Column:
    return NumberedColumn(column.name, [column.cells[row] for row in rows], numbers=numbers[rows])


def _read_ratings(
    market: Market, issuers: list[Issuer], firms: Firms | None, choice: ScaleChoice
) -> None:
    columns = [curve.ratings for curve in market.curves.values()]
    for ratings in columns:
        _refuse_repeats(ratings, choice)
    rated: dict[int, Issuer] = {}
    unreadable = 0
    for issuer in issuers:
        if firms and issuer.index is not None and (column := firms.filled("rating", issuer.index)):
            cell = column.part(issuer.index, issuer.index + 1)
            problem = attempt(lambda: scale_for([*columns, cell], choice).codes(cell))  # noqa: B023
            if isinstance(problem, CellError):
                issuer.remarks.append(say("spreads.taken_as_unrated", reason=problem.message))
                unreadable += 1
            else:
                rated[issuer.index] = issuer
    if firms and rated:
        columns.append(_rows_of(firms.columns["rating"], list(rated), firms.table.row_numbers))
    market.scale = scale = scale_for(columns, choice)
    if rated:
        for issuer, code in zip(rated.values(), scale.codes(columns[-1]).tolist(), strict=True):
            issuer.rating = scale.labels[code] if code >= 0 else None
            issuer.grade = code if 0 <= code < scale.default else None
    if unreadable:
        market.warnings.append(say("spreads.unreadable_ratings", ratings=unreadable))


def _refuse_repeats(ratings: Column, choice: ScaleChoice) -> None:
    # Notches that "letters" folds into one grade are no repeats.
    codes = scale_for([ratings], choice if isinstance(choice, Scale) else None).codes(ratings)
    for index, code in enumerate(codes):
        if code in codes[:index]:
            raise ratings.refuse(index, UnreadableCell("spreads.rating_twice"))

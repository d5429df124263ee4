"""Each firm's own market spread: from its row in the table of firms, or from a table of CDS quotes."""

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.structural.parameters import Terms
from ratingdesk_engine.structural.pricing import THESIS_MODELS
from ratingdesk_engine.structural.series import PRICE_LIFE, iso_date
from ratingdesk_udfs import remedies
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.structural.columns import split_tenor
from ratingdesk_udfs.functions.structural.firms import Firms
from ratingdesk_udfs.functions.structural.panels import check_one_firm
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.reading.units import DECIMAL, Unit
from ratingdesk_workbooks.batch.source import Progress
from ratingdesk_workbooks.reviews.spreads.histories import Histories
from ratingdesk_workbooks.reviews.spreads.issuers import Issuer, Quote, for_each, priced

_TYPICAL_SPREADS = (0.0001, 0.2)
Quotes = dict[Issuer, Quote | CellError]


def own_quotes(issuers: list[Issuer], firms: Firms | None, histories: Histories) -> Quotes:
    """The quote of each firm that has one, or why it cannot be used."""
    quotes = _from_column(issuers, firms, histories) if firms else {}
    others = [issuer for issuer in issuers if issuer not in quotes and issuer.failure is None]
    quotes |= _from_history(others, histories)
    return {issuer: attempt(_plausible, quote) for issuer, quote in quotes.items()}


def meet_quotes(issuers: list[Issuer], terms: Terms, progress: Progress) -> None:
    """Price for each firm the instrument and the maturity that it is quoted in."""

    def meet(issuer: Issuer) -> None:
        instrument, years = issuer.compared_as
        for model in THESIS_MODELS:
            spread = priced(model, issuer.at(years), issuer.swap_terms(terms), instrument)
            if isinstance(spread, CellError):
                issuer.remarks.append(say("spreads.not_compared", reason=spread.message))
                issuer.quote = None
                return
            issuer.compared[model] = spread

    for issuer in issuers:
        issuer.compared = {model: issuer.spread(model) for model in THESIS_MODELS}
    for_each(
        "quotes", meet, [each for each in issuers if each.quote and each.quote.tenor], progress
    )


def check_spread_unit(place: str, spreads: Floats, unit: Unit) -> None:
    """Refuse spreads that seem to be in another unit. One firm may trade at 30%, but not most."""
    known = spreads[spreads > 0]
    typical = float(np.median(known)) if len(known) else _TYPICAL_SPREADS[0]
    highest = _TYPICAL_SPREADS[1] if unit is DECIMAL else 1.0
    if not _TYPICAL_SPREADS[0] <= typical <= highest:
        remedy = remedies.set_to_one_of("spread_unit", ["decimal", "percent", "bp"])
        raise InputError(
            say("spreads.odd_spreads", place=place, unit=unit.name, bp=1e4 * typical, remedy=remedy)
        )


def _spreads(quotes: Quotes) -> Floats:
    return np.array([each.spread for each in quotes.values() if isinstance(each, Quote)])


def _from_column(issuers: list[Issuer], firms: Firms, histories: Histories) -> Quotes:
    if "market_spread" not in firms.columns:
        return {}
    heading = firms.headings["market_spread"]
    is_cds, tenor = "cds" in heading.casefold(), split_tenor(heading)[1]
    tenor = tenor or (histories.policy.cds_maturity if is_cds else None)

    def quote(row: int) -> Quote:
        return Quote(firms.number("market_spread", row, Number(above=0)), is_cds, tenor)

    rows = {each: each.index for each in issuers if firms.filled("market_spread", each.index)}
    quotes: Quotes = {issuer: attempt(quote, row) for issuer, row in rows.items()}
    check_spread_unit(
        firms.columns["market_spread"].name, _spreads(quotes), firms.unit("market_spread")
    )
    return quotes


def _from_history(issuers: list[Issuer], histories: Histories) -> Quotes:
    """The quotes on the valuation date. A spread of 0 is none."""
    panel, end = histories.cds, histories.end
    if panel is None or end is None:
        return {}

    def quote(issuer: Issuer) -> Quote:
        history = panel.history(issuer.key, alone=len(histories.firms) == len(issuers) == 1)
        if histories.data and histories.lists(issuer.key) and len(histories.firms) == 1:
            for other in check_one_firm([histories.data.histories(issuer.key)[0], history]):
                raise UndefinedError(other)
        if not (spread := history.signed.at(end, PRICE_LIFE)) > 0:
            raise UndefinedError(say("spreads.no_cds_quote", table=panel.name, date=iso_date(end)))
        return Quote(
            spread, True, history.tenor or histories.cds_tenor or histories.policy.cds_maturity
        )

    quotes: Quotes = {issuer: attempt(quote, issuer) for issuer in issuers}
    unit = next(iter(panel.histories.values())).unit
    check_spread_unit(panel.name, _spreads(quotes), unit or DECIMAL)
    return quotes


def _plausible(quote: Quote | CellError) -> Quote | CellError:
    if isinstance(quote, Quote) and quote.spread > 1:
        raise InputError(say("spreads.quote_too_high", spread=quote.spread))
    return quote

"""The sheets of the spread review into which the user pastes."""

from collections.abc import Callable

from ratingdesk_udfs.functions.structural import firms, layouts
from ratingdesk_udfs.functions.structural.dated_blocks import CURVE_FIELDS
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_workbooks.report.columns import DATE, LABEL, PLAIN, TEXT
from ratingdesk_workbooks.report.template import Input, InputColumn
from ratingdesk_workbooks.reviews.spreads import market
from ratingdesk_workbooks.reviews.spreads.example import (
    TRACKED,
    example_debt,
    example_equity,
    example_firms,
    published_spreads,
)
from ratingdesk_workbooks.reviews.spreads.policy import CORRELATION, RATE

_RATIO = Number(above=0, at_most=5, decimal=True)
_POSITIVE = Number(above=0)


def _number(heading: str, meaning: str, kind: Number) -> InputColumn:
    # Data of another shape gets pasted over these columns, so they impose no number format.
    return InputColumn(heading, meaning, PLAIN, kind)


_FIRMS = Input(
    "firms",
    "Firms",
    firms.FIELDS,
    (
        InputColumn("Firm", "The firm's name.", width=22),
        InputColumn("Rating", "Optional. Looks up the market's spread in Market.", LABEL, width=9),
        _number(
            "Leverage", "Debt over the market value of assets. Or give Equity and Debt.", _RATIO
        ),
        _number("Asset vol", "Yearly, as a decimal. Or give Equity, Equity vol and Debt.", _RATIO),
        _number("Target leverage", "For CDG: leverage in the long run. Blank: today's.", _RATIO),
        _number("Payout", "Optional. A year's interest and dividends over assets.", RATE),
        _number("Rho", "Optional. The correlation of assets with the rate.", CORRELATION),
        _number("Asset drift", "Optional. The expected return on assets. Blank: the rate.", RATE),
        _number("Equity", "Optional. The market value of equity.", _POSITIVE),
        _number("Equity vol", "Optional. Yearly, as a decimal.", _RATIO),
        _number("Debt", "Optional. Book debt, in the unit of Equity.", _POSITIVE),
        _number("Market spread", "Optional. The firm's own, in place of its rating's.", _POSITIVE),
    ),
    example_firms,
)
_MARKET = Input(
    "market",
    "Market",
    market.FIELDS,
    (
        InputColumn("Date", "Optional. The latest up to valuation_date is used.", LABEL),
        InputColumn("Rating", "One row for each rating and date.", LABEL),
        _number(
            "Spread", "Over the riskless yield, in the unit that spread_unit names.", _POSITIVE
        ),
        InputColumn("Source", "Optional. The summary quotes it.", TEXT, width=44),
    ),
    published_spreads,
    span=10,
)


def _by_firm(argument: str, sheet: str, meaning: str, example: Callable[[], Grid] = list) -> Input:
    names = TRACKED if example is not list else ("First firm", "Second firm")
    layout = "Then a column for each firm, under its name. A list headed Firm, Date and a value works too."
    columns = InputColumn("Date", layout, DATE), *(InputColumn(n, meaning, PLAIN) for n in names)
    return Input(argument, sheet, layouts.FIELDS, columns, example)


def _series(argument: str, sheet: str, heading: str, meaning: str) -> Input:
    day = InputColumn("Date", "One row for each day, week or month.", DATE)
    return Input(
        argument, sheet, layouts.FIELDS, (day, InputColumn(heading, meaning, PLAIN)), span=10
    )


# fmt: off
INPUTS = (
    _FIRMS,
    _MARKET,
    _by_firm("equity", "Market caps", "Optional. The market value of equity, daily or weekly.",
        example_equity),
    _by_firm("prices", "Prices", "Optional, in place of Market caps. One firm's file from an "
        "exchange or Yahoo can be pasted as it is."),
    _by_firm("shares", "Shares outstanding", "The share count from each date on, to go with Prices."),
    _by_firm("debt", "Debt", "Book debt on each balance-sheet date. A list may have Short-term debt "
        "and Long-term debt.", example_debt),
    _series("rates", "Rates", "Rate", "Optional. The riskless rate, in the unit that rate_unit names."),
    _series("index", "Index", "Index", "Optional. A share index, for each firm's beta and drift."),
    _by_firm("cds", "CDS", "Optional. CDS quotes, in the unit of spread_unit and at cds_maturity."),
    Input("riskless", "Riskless curve", CURVE_FIELDS, (
        InputColumn("Maturity", "Years, or a tenor such as 6M or 5Y.", LABEL),
        InputColumn("Rate", "Optional. The zero rate for that maturity. The curve replaces the "
            "setting rate.", PLAIN),
    ), span=10),
)
# fmt: on

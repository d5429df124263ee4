"""The worksheet function behind the spread review's template."""

from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table
from ratingdesk_workbooks.render.live.serving import BlockName, Cells, Height, Width, serve
from ratingdesk_workbooks.reviews.spreads.analysis import analyse
from ratingdesk_workbooks.reviews.spreads.template import TEMPLATE


@worksheet_function(Category.REVIEW)
def spread_review(
    block: BlockName,
    firms: Cells,
    market: Cells | None = None,
    settings: Cells | None = None,
    height: Height | None = None,
    width: Width | None = None,
    equity: Cells | None = None,
    prices: Cells | None = None,
    shares: Cells | None = None,
    debt: Cells | None = None,
    rates: Cells | None = None,
    index: Cells | None = None,
    cds: Cells | None = None,
    riskless: Cells | None = None,
) -> Table:
    """One table of the spread review: five structural models for each firm, term structures, the
    comparison with the market, a watch list and sensitivities. The template of the review is made of these formulas.

    The blocks are `summary`, `spreads`, `term structure`, `firm curves`, `models`, `by rating`,
    `by notch`, `dispersion`, `implied ratings`, `regression`, `sensitivity`, `parameters`,
    `assumptions`, `remarks`, `calibration`, `watch list`, `watch record`, `history` and `questions`;
    others hold the points of the template's charts. [The spread review](spread-review.md) gives the columns and settings.

    Args:
        firms: A table with its headings: Firm, and Leverage and Asset vol, or Equity, Equity vol
            and Debt. It may have Rating, Market spread, Target leverage, Rate and more.
        market: A table with the headings Rating and Spread, and Date if it holds several days.
        settings: Two columns, with the names of settings and their values.
        equity: Market values of equity: a column Date and one for each firm, or a list by Firm and Date.
        prices: Share prices in place of equity, laid out likewise or as an exchange gives one firm's.
        shares: The share counts that go with prices, laid out likewise.
        debt: Debt by balance-sheet date, laid out likewise. A list may have short- and long-term
            debt, or assets and book equity.
        rates: A table of dates and riskless rates.
        index: A table of dates and a share index.
        cds: CDS quotes by date, laid out like equity.
        riskless: A table with the headings Maturity and Rate: the riskless rate for each maturity.

    Example:
        | Firm  | Leverage | Asset vol | Target leverage | Rate |
        | Alder | 0.6      | 0.2       | 0.6             | 0.05 |

        =SPREAD_REVIEW("spreads", A1:E2)

        | Firm  | Rating | Status | Merton | LS original | LS     | CDG constant rate | CDG    | ... |
        | Alder |        | Priced | 0.0073 | 0.0164      | 0.0166 | 0.0061            | 0.0061 | ... |
    """
    return serve(TEMPLATE, analyse, locals())

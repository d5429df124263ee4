"""The spread review."""

from ratingdesk_workbooks.batch.source import BatchTemplate, Source
from ratingdesk_workbooks.report.results import Results
from ratingdesk_workbooks.reviews.spreads.analysis import analyse
from ratingdesk_workbooks.reviews.spreads.batch_tables import find_tables, pools_folder
from ratingdesk_workbooks.reviews.spreads.chapters import BODY, SUMMARY_CHARTS
from ratingdesk_workbooks.reviews.spreads.checks import CHECKS
from ratingdesk_workbooks.reviews.spreads.example import THESIS_SETTINGS
from ratingdesk_workbooks.reviews.spreads.histories import TABLES
from ratingdesk_workbooks.reviews.spreads.inputs import INPUTS
from ratingdesk_workbooks.reviews.spreads.policy import SpreadPolicy


def _analyse(source: Source) -> Results:
    firms, dated = find_tables(source)
    curves = {name: source.table(name) for name in ("market", "riskless")}
    return analyse({"firms": firms, **curves}, source.policy, dated, source.progress)


TEMPLATE = BatchTemplate(
    name="spreads",
    title="Spread review",
    version=3,
    function="SPREAD_REVIEW",
    guide=(
        "Clear the sheet Firms, and paste your table with its headings into cell A1. Each firm needs "
        "Leverage and Asset vol, or Equity, Equity vol and Debt. The columns may be in any order.",
        "Or start from market data: fill Market caps (or Prices and Shares outstanding) and Debt, and "
        "if you have them Rates, Index and CDS. That also gives a history and a watch list. Firms then "
        "needs only names and ratings, or may stay empty.",
        "Put the market's spread for each rating into the sheet Market, or each firm's own into a "
        "column Market spread. Clear Market if you have none: it holds the example's.",
        "Replace the example's valuation_date, rate, kappa_r, theta and sigma_r below with your own. "
        "A column of Firms that is named like an assumption, such as Recovery, replaces it for that "
        "firm. The limits are rules of thumb: set them to your policy.",
        "Read the Summary. For a report that opens without the add-in, run the spread review from the "
        "ratingdesk tab, or ratingdesk spreads FILE.",
    ),
    example_note=(
        "Example: the rate and the market spreads are published in Chung (2010), An empirical study "
        "on credit risk models for corporate bonds in Korea, and the base case is inferred from its "
        "sensitivity tables. The firms named SIM- are simulated."
    ),
    inputs=INPUTS,
    policy=SpreadPolicy,
    body=BODY,
    summary_charts=SUMMARY_CHARTS,
    analyse=_analyse,
    example_settings=THESIS_SETTINGS,
    batch_tables=TABLES,
    checks=CHECKS,
    pools_folder=pools_folder,
)

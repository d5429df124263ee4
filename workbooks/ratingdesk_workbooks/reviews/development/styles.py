"""The styles that several of the development's tables share."""

from ratingdesk_workbooks.report.columns import Style

WIDE_DECIMALS = Style("#,##0.00")
GRID_COUNT = Style('#,##0;-0;"–"', "center")

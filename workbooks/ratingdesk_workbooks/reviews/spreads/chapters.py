"""The spread review's chapters, between its summary and its questions."""

from functools import partial

from ratingdesk_workbooks.report.chapters import Chapter
from ratingdesk_workbooks.report.charts import Charts
from ratingdesk_workbooks.reviews.spreads import comparison, curves, drivers, listing, watch
from ratingdesk_workbooks.reviews.spreads.assumptions import ASSUMPTIONS
from ratingdesk_workbooks.reviews.spreads.calibration import CALIBRATION
from ratingdesk_workbooks.reviews.spreads.implied import IMPLIED

_upright = partial(Chapter, landscape=False)
_unprinted = partial(Chapter, printed=False)
_BY_FIRM, _BY_GRADE = (24, 11), (17, 11, 7, 10, 10, 10, 10, 12, 10, 9, 10, 9, 12, 9, 10)

SUMMARY_CHARTS = curves.CURVE, comparison.FIRM_POINTS, watch.SPREAD_HISTORY, curves.QUARTILES
# fmt: off
BODY = (
    _upright("Spreads", "Spreads of each firm under five models",
        (15, 7, 9, 7, 8, 7, 8, 7, 7, 7, 6, 7, 7, 6), [listing.SPREADS]),
    _upright("Watch list", "Watch list on the valuation date", (16, 24, 11, 9),
        [Charts(watch.CHARTS, pixels=320), watch.WATCHED], optional=True),
    _upright("Watch record", "Every stay on the watch list for a rising spread",
        (16, 11, 11, 8, 9, 9, 16, 22), [watch.RECORD], optional=True),
    _upright("Term structure", "Term structure of one firm", (8, 13),
        [curves.ONE_CURVE, Charts((curves.CURVE, curves.QUARTILES), pixels=340)], one_page=True),
    _unprinted("Firm curves", "Term structure of each firm", _BY_FIRM, [curves.FIRM_CURVES]),
    Chapter("Comparison", "The five models against the market", (19, 16, 16, 11, 16, 16, 11, 16, 11),
        [comparison.MODELS, Charts(comparison.CHARTS, pixels=380, most=2)], one_page=True),
    Chapter("By rating", "Mean spreads and explanation ratios by rating", _BY_GRADE,
        [comparison.BY_RATING]),
    Chapter("By notch", "Mean spreads and explanation ratios by notch", _BY_GRADE,
        [comparison.BY_NOTCH]),
    _upright("Dispersion", "Dispersion of model spreads by rating", (17, 11, 19, 8, 12),
        [comparison.DISPERSION]),
    _unprinted("Implied ratings", "Implied ratings and notch gaps", _BY_FIRM, [IMPLIED]),
    _unprinted("Calibration", "What the market's spreads imply", _BY_FIRM, [CALIBRATION],
        optional=True),
    _upright("Regression", "Regression of spreads on the firms' parameters", (17, 19, 20, 10),
        [drivers.REGRESSION]),
    _upright("Sensitivity", "Sensitivities of one firm", (17, 8, 12),
        [Charts([*drivers.CHARTS.values()], pixels=320), drivers.SENSITIVITIES], one_page=True),
    _unprinted("Parameters", "Parameters of each firm", _BY_FIRM, [listing.PARAMETERS]),
    _unprinted("History", "Each firm at each month-end", (24, 12, *[11] * 7, 60), [watch.HISTORY],
        optional=True),
    _upright("Assumptions", "Market assumptions", (40, 15, 11, 10, 36), [ASSUMPTIONS]),
    _unprinted("Remarks", "Remarks on single firms", (24, 12, 112), [listing.REMARKS]),
)
# fmt: on

"""The review's chapters, between its summary and its questions."""

from functools import partial

from ratingdesk_workbooks.report.chapters import Chapter
from ratingdesk_workbooks.report.charts import Charts
from ratingdesk_workbooks.reviews.reconciliation import COLUMNS, RECONCILIATION
from ratingdesk_workbooks.reviews.validation.calibration import CALIBRATION, DEFAULT_RATES, OBSERVED
from ratingdesk_workbooks.reviews.validation.curves import CURVES
from ratingdesk_workbooks.reviews.validation.discrimination import DISCRIMINATION, POWER_BY_YEAR
from ratingdesk_workbooks.reviews.validation.grades import GRADES
from ratingdesk_workbooks.reviews.validation.migration import LATEST_MATRIX, MATRIX, MIGRATION
from ratingdesk_workbooks.reviews.validation.notes import ON_CHARTS
from ratingdesk_workbooks.reviews.validation.parents import NOTCHES, PARENT_DEFAULTS, PARENT_GRADES
from ratingdesk_workbooks.reviews.validation.process import PROCESS
from ratingdesk_workbooks.reviews.validation.ranking import GRADE_ORDER, MODELS
from ratingdesk_workbooks.reviews.validation.series import SERIES
from ratingdesk_workbooks.reviews.validation.stability import DISTRIBUTION, EXPOSURE, STABILITY

_CHARTS = Charts(
    (*CURVES, POWER_BY_YEAR, OBSERVED, DEFAULT_RATES, DISTRIBUTION, NOTCHES), pixels=320
)
_BY_SEGMENT, _MATRIX = (24, 9, 13), (9, 9, 7)
_if_data_allows = partial(Chapter, landscape=False, optional=True)

# fmt: off
CHAPTERS = (
    Chapter("Charts", "Charts of the whole portfolio", (13,) * 10, [_CHARTS, ON_CHARTS],
        landscape=False, one_page=True),
    Chapter("Discrimination", "Discrimination by segment and year", _BY_SEGMENT, [DISCRIMINATION]),
    _if_data_allows("Grade order", "Each grade's default rate against the next worse grade's",
        (12,), [GRADE_ORDER]),
    _if_data_allows("Models", "The final ratings against the model's grade and a challenger",
        (22, 16), [MODELS]),
    Chapter("Calibration", "Calibration by segment and year", _BY_SEGMENT, [CALIBRATION]),
    Chapter("Grades", "Calibration by segment and grade", _BY_SEGMENT, [GRADES]),
    Chapter("Stability", "Stability by segment and year", _BY_SEGMENT, [STABILITY]),
    _if_data_allows("Exposure", "Obligors and exposure by grade", (18, 22), [EXPOSURE]),
    Chapter("Migration", "Migration by segment and year", _BY_SEGMENT, [MIGRATION]),
    Chapter("Matrix", "One-year transition matrix", _MATRIX, [MATRIX]),
    Chapter("Latest matrix", "The latest year's moves, with leavers", _MATRIX, [LATEST_MATRIX],
        optional=True),
    Chapter("Parent grades", "Subsidiaries' grades by their parent's grade", _MATRIX,
        [PARENT_GRADES]),
    Chapter("Parent defaults", "Defaults of parents and of subsidiaries", (12, 16),
        [PARENT_DEFAULTS]),
    _if_data_allows("Process", "Overrides, outdated ratings and technical defaults", (12,),
        [PROCESS]),
    _if_data_allows("Series", "The findings on each agency or rating type",
        (20, 28, 10, 14, 8, 80), [SERIES]),
    RECONCILIATION,
    COLUMNS,
)
# fmt: on

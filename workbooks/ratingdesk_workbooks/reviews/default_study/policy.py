"""The study's settings."""

from dataclasses import replace

from ratingdesk_udfs.arguments import FRACTION, PROBABILITY
from ratingdesk_udfs.functions.defaults.cycle import CYCLE_RHO
from ratingdesk_udfs.functions.defaults.long_run import SHAPE
from ratingdesk_udfs.functions.defaults.pools import HORIZON, TREATMENT
from ratingdesk_udfs.functions.defaults.yearly import MARGIN_CONFIDENCE
from ratingdesk_udfs.functions.validation.calibration_by_grade import AUTOCORRELATION
from ratingdesk_udfs.functions.validation.inputs import YEAR
from ratingdesk_udfs.kinds.scalars import Choice, Number, Text, YesOrNo
from ratingdesk_workbooks.report.settings import ACCEPT, Policy, Setting
from ratingdesk_workbooks.reviews import portfolio_settings as shared

_CONFIDENCE = Number(at_least=0.5, below=1, decimal=True)
_ADD_ON = Number(at_least=0, at_most=1, decimal=True)
_CORRELATION = Number(at_least=0, at_most=0.9, decimal=True)
_POOLS, _SCALE, _CYCLE, _LIMITS = "Static pools", "Master scale", "Scenarios", "Limits"


class StudyPolicy(Policy):
    """The settings of one study. `withdrawn` does the work of the annual review's `leavers`."""

    ordered = (("gini_fail", "gini_watch"),)

    # fmt: off
    scale = shared.SCALE
    riskier = shared.RISKIER
    history_end = shared.HISTORY_END
    year_end = shared.YEAR_END
    lapse_months = shared.LAPSE_MONTHS
    default_values = shared.DEFAULT_VALUES
    default_flag = shared.DEFAULT_FLAG
    after_default = shared.AFTER_DEFAULT
    row_filter = shared.ROW_FILTER
    layout = shared.LAYOUT

    first_year = Setting[int | None](None, YEAR, _POOLS, "First year",
        "Earlier years are left out. Blank: the study starts with the data.")
    review_year = replace(shared.REVIEW_YEAR, label="Last year", group=_POOLS)
    years = Setting(10, HORIZON, _POOLS, "Longest horizon",
        "How many years the cumulative rates and the PD curves run.")
    withdrawn = Setting("stay", TREATMENT, _POOLS, "Withdrawn obligors",
        "stay: they remain in their pools. mid-year: they count for half of the year in which "
        "they leave. remove: they do not count in that year.")
    last_investment_grade = Setting[str | None](None, Text(), _POOLS, "Last investment grade",
        "The worst grade that is investment grade. Blank: BBB- or Baa3 for agency symbols.")
    count_entrants = Setting(False, YesOrNo(), _POOLS, "Count entrants that default",
        "Whether the pooled matrices also count an obligor that is first rated and defaults "
        "within one year, as NICE does.")

    target_pd = Setting[float | None](None, FRACTION, _SCALE, "Target PD",
        "The mean PD of the proposed scale. Blank: the long-run default rate.")
    scale_shape = Setting("line", SHAPE, _SCALE, "Shape of the scale",
        "line: the odds rise by one factor from grade to grade. curve: that factor may change.")
    margin_confidence = Setting(MARGIN_CONFIDENCE, _CONFIDENCE, _SCALE, "Confidence of the margin",
        "The one-sided confidence of the margin for estimation error (category C).")
    margin_data = Setting(0.0, _ADD_ON, _SCALE, "Margin for data",
        "Your margin for flaws in data and methods (category A), as a share of the PD.")
    margin_changes = Setting(0.0, _ADD_ON, _SCALE, "Margin for changes",
        "Your margin for changes in practice or markets (category B), as a share of the PD.")
    pd_floor = Setting(0.0, PROBABILITY, _SCALE, "PD floor", "No proposed PD is lower than this.")
    asset_correlation = Setting[float | None](None, _CORRELATION, _SCALE, "Asset correlation",
        "Between any two obligors, for the margin. Blank: estimated from the default rates.")
    autocorrelation = Setting[float | None](None, AUTOCORRELATION, _SCALE, "Autocorrelation",
        "Between one year and the next, for the margin. Blank: estimated likewise.")

    cycle_from = Setting("matrices", Choice("matrices", "defaults"), _CYCLE, "Cycle measured from",
        "matrices: every move tells of the cycle. defaults: only defaults do. Counts always "
        "use defaults.")
    cycle_rho = Setting[float | None](None, CYCLE_RHO, _CYCLE, "Weight of the cycle",
        "The weight of the cycle. Blank: the value that gives Z a variance of 1.")

    confidence = Setting(0.95, _CONFIDENCE, _LIMITS, "Confidence",
        "The confidence of the bounds and tests.")
    fewest_defaults = Setting(5, Number(at_least=1, whole=True), _LIMITS,
        "Fewest defaults in a grade", "A grade with fewer defaults in all years together is thin.")
    gini_watch = Setting(0.4, PROBABILITY, _LIMITS, "Gini to watch",
        "A one-year Gini below this is to watch.")
    gini_fail = Setting(0.2, PROBABILITY, _LIMITS, "Gini that fails",
        "A one-year Gini below this fails.")

    accept = ACCEPT
    # fmt: on

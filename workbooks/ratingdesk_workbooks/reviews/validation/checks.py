"""The review's tests, in the order of its summary."""

from functools import partial

from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_workbooks.report.checks import Check, checks_in
from ratingdesk_workbooks.report.columns import P_VALUE, PERCENT
from ratingdesk_workbooks.reviews.portfolio_losses import FAILING_LOSS

MOST_LOST = 0.05
"""The limits on the share of rows or defaults that could not be used."""

_BY_P = "By p-value"
_CORRECTED = "By the lowest p-value times the number of tests"
_discrimination = partial(Check, depends_on=Aspect.DISCRIMINATION)
_calibration = partial(Check, depends_on=Aspect.CALIBRATION, style=P_VALUE)
_stability = partial(Check, depends_on=Aspect.STABILITY)
_migration = partial(Check, depends_on=Aspect.MIGRATION)

# fmt: off
AUROC = _discrimination("auroc", "Discrimination: AUROC", "Discrimination",
    "AUROC, with DeLong's bounds",
    "Below `auroc_watch`", "Below `auroc_fail`")
KS = _discrimination("ks", "Discrimination: K-S", "Discrimination",
    "K-S, with its word on Joseph's scale",
    "Below `ks_watch`", "Below `ks_fail`, or AUROC below 0.5", PERCENT)
PARK_HONG = _discrimination("park_hong", "Discrimination: Park & Hong", "Discrimination",
    "K-S against Park & Hong's simulated criterion",
    "K-S does not exceed it", style=PERCENT)
AUROC_SINCE_DEVELOPMENT = _discrimination(
    "auroc_since_development", "Discrimination: since development", "Discrimination",
    "Whether AUROC has fallen from `development_auroc`",
    _BY_P, _BY_P, P_VALUE)
AUROC_BY_SEGMENT = _discrimination("auroc_by_segment", "Discrimination: segments", "Discrimination",
    "The lowest AUROC of a segment with 10 defaults or more",
    "Below `auroc_watch`", "Below `auroc_fail`")
AUROC_FALL = _discrimination("auroc_fall", "Discrimination: latest year", "Discrimination",
    "Whether AUROC has fallen from the earlier years, however few the defaults",
    "By p-value, if the fall exceeds `auroc_fall_watch`; or AUROC is below `auroc_fail`",
    "By p-value, if AUROC is also below `auroc_watch`")
GRADE_ORDER = _discrimination("grade_order", "Discrimination: order of grades", "Grade order",
    "Whether a grade defaults more often than the next worse one, in the year under review or in "
    "all years together",
    _CORRECTED, _CORRECTED, P_VALUE)
MODEL_GRADE = _discrimination("model_grade", "Discrimination: before overrides", "Models",
    "DeLong's paired test of the model's grade against the final grade",
    "By p-value, if the model's grade ranks better", "The same")
CHALLENGER = _discrimination("challenger", "Discrimination: challenger", "Models",
    "The same test of a challenger model against the ratings",
    "By p-value, if the challenger ranks better")

MEAN_PD = _calibration("mean_pd", "Calibration: portfolio", "Calibration",
    "Whether the mean PD is too low: Jeffreys' test, or with `asset_correlation` the binomial",
    _BY_P, _BY_P)
PD_BY_GRADE = _calibration("pd_by_grade", "Calibration: each grade", "Grades",
    "The same for each grade, overall and in each segment",
    "Any test rejects", _CORRECTED)
PD_OVER_YEARS = _calibration("pd_over_years", "Calibration: over the years", "Grades",
    "For each grade over `test_years`, the higher p-value of Lee & Kim's normal test and of "
    "Jeffreys' test on those years pooled",
    "Any test rejects", _CORRECTED)
PD_FIT = _calibration("pd_fit", "Calibration: all grades at once", "Calibration",
    "Hosmer-Lemeshow, which also rejects PDs that are too high",
    _BY_P, _BY_P)

PSI = _stability("psi", "Stability: population", "Stability",
    "PSI of the latest grades against those of a year before",
    "Above `psi_watch`", "Above `psi_fail`")
DRIFT = _stability("drift", "Stability: since the base year", "Stability",
    "PSI of the latest grades against those of `base_year`",
    "Above `psi_watch`", "Above `psi_fail`")
CONCENTRATION = _stability("concentration", "Stability: concentration", "Stability",
    "The largest grade's share of the obligors",
    "Above `grade_share_watch`", style=PERCENT)
EXPOSURE = _stability("exposure", "Stability: exposure", "Exposure",
    "The largest grade's share of the exposure, with the Herfindahl index by exposure",
    "Above `grade_share_watch`", style=PERCENT)

LARGE_MOVES = _migration("large_moves", "Migration", "Migration",
    "The share that moved three grades or more, in the latest year whose end is known",
    "Above `large_moves_watch`", style=PERCENT)
NET_MOVES = _migration("net_moves", "Migration: direction", "Migration",
    "Downgrades less upgrades in that year, as a share of the obligors",
    "Beyond `net_moves_watch` either way, if the sign test rejects too", style=PERCENT)
MATRIX_SHAPE = _migration("matrix_shape", "Migration: shape", "Latest matrix",
    "The ECB's z-tests that a longer move is rarer than one a grade shorter",
    _CORRECTED, style=P_VALUE)

SUBSIDIARY_GRADES = Check("subsidiary_grades", "Subsidiaries: grades", "Parent grades",
    "The sign test that parents are rated better. It is always a note",
    style=P_VALUE, depends_on=Aspect.NOTHING)
SUBSIDIARY_DEFAULTS = _calibration("subsidiary_defaults", "Subsidiaries: defaults", "Parent defaults",
    "The Mantel-Haenszel test that subsidiaries default more often within a grade, over all years",
    _BY_P, _BY_P)

OVERRIDES = _stability("overrides", "Process: overrides", "Process",
    "The share of obligors whose final grade is not the model's",
    "Above `overrides_watch`", style=PERCENT)
OUTDATED = _stability("outdated", "Process: outdated ratings", "Process",
    "The share of ratings that are over 12 months old",
    "Above `outdated_watch`", style=PERCENT)

COMPLETE_YEARS = _calibration("complete_years", "Data: complete years", "Discrimination",
    "Whether a year has far fewer defaults than the others, or the latest far fewer obligors",
    "Under a third of the usual defaults, beyond chance; or under half of last year's obligors")
COMPLETENESS = Check("completeness", "Data: completeness", "Reconciliation",
    "The share of the rows, or of the defaults if that is larger, that could not be used",
    f"Above {MOST_LOST:.0%}", f"Above {FAILING_LOSS:.0%}", PERCENT, Aspect.NOTHING)
# fmt: on

CHECKS = checks_in(globals())


def checks_of(aspect: Aspect, *chapters: str) -> list[Check]:
    """The checks of one aspect in these chapters, which all go untested if its data is lacking."""
    return [each for each in CHECKS if each.depends_on & aspect and each.chapter in chapters]

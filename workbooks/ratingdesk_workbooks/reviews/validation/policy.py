"""The review's settings, and the statuses that follow from them."""

from typing import Any

from ratingdesk_engine.messages import say
from ratingdesk_engine.validation.default_count import MAX_RHO
from ratingdesk_engine.validation.park_hong import RUNS, SEED
from ratingdesk_udfs.arguments import PROBABILITY
from ratingdesk_udfs.functions.validation.inputs import YEAR
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_workbooks.report.checks import Check, Finding, Status, status_below
from ratingdesk_workbooks.report.settings import ACCEPT, Policy, Setting
from ratingdesk_workbooks.reviews import portfolio_settings as reading

FEW_DEFAULTS = 10
"""With fewer defaults than this, no test of a ranking passes."""

_CONFIDENCE = Number(at_least=0.5, below=1, decimal=True)
_LEVELS, _POWER, _CALIBRATION = "Significance", "Discrimination", "Calibration"
_STABILITY, _PROCESS = "Stability and migration", "Rating process"


class ReviewPolicy(Policy):
    """How the data is read, and the limits by which the tests are judged."""

    ordered = (
        ("confidence", "fail_confidence"),
        ("auroc_fail", "auroc_watch"),
        ("ks_fail", "ks_watch"),
        ("psi_watch", "psi_fail"),
    )

    review_year = reading.REVIEW_YEAR
    scale = reading.SCALE
    riskier = reading.RISKIER
    history_end = reading.HISTORY_END
    # fmt: off
    confidence = Setting(0.95, _CONFIDENCE, _LEVELS, "Confidence level to watch",
        "A test that rejects at this level is to watch.")
    fail_confidence = Setting(0.99, _CONFIDENCE, _LEVELS, "Confidence level to fail",
        "A test that rejects at this level fails.")
    auroc_watch = Setting(0.7, PROBABILITY, _POWER, "AUROC to watch",
        "An AUROC below this is to watch.")
    auroc_fail = Setting(0.6, PROBABILITY, _POWER, "AUROC that fails", "An AUROC below this fails.")
    development_auroc = Setting[float | None](None, PROBABILITY, _POWER, "AUROC at development",
        "The AUROC that the model had when it was built, to test for a fall.")
    ks_watch = Setting(0.38, PROBABILITY, _POWER, "K-S to watch",
        'A K-S below this is to watch. On Joseph\'s scale, "satisfactory" starts at 0.38.')
    ks_fail = Setting(0.29, PROBABILITY, _POWER, "K-S that fails",
        'A K-S below this fails. On Joseph\'s scale, "marginal" starts at 0.29.')
    type2_error = Setting(0.5, Number(above=0, at_most=0.99, decimal=True), _POWER,
        "Tolerated type II error",
        "For Park & Hong's criterion: the share of good obligors that you accept to turn down "
        "in order to catch 95% of the defaults.")
    test_years = Setting(3, Number(at_least=2, at_most=100, whole=True), _CALIBRATION,
        "Years tested together",
        "The test of each grade's PD over the years covers this many, up to the year under review.")
    psi_watch = Setting(0.1, Number(at_least=0), _STABILITY, "PSI to watch",
        "A population stability index above this is to watch.")
    psi_fail = Setting(0.25, Number(at_least=0), _STABILITY, "PSI that fails",
        "A population stability index above this fails.")
    grade_share_watch = Setting(0.3, PROBABILITY, _STABILITY, "Share of one grade to watch",
        "A grade with a larger share of the obligors, or of the exposure, is to watch.")
    large_moves_watch = Setting(0.1, PROBABILITY, _STABILITY, "Large moves to watch",
        "A larger share of obligors moving three grades or more in a year is to watch.")
    seed = Setting(SEED, Number(at_least=0, at_most=2**31 - 1, whole=True), _POWER, "Random seed",
        f"The seed of Park & Hong's simulation, which has {RUNS:,} runs.")
    auroc_fall_watch = Setting(0.05, PROBABILITY, _POWER, "Fall of AUROC to watch",
        "A larger fall from the earlier years' AUROC is to watch, unless chance explains it.")
    asset_correlation = Setting(0.0, Number(at_least=0, at_most=MAX_RHO, decimal=True),
        _CALIBRATION, "Asset correlation",
        "How far obligors share good and bad years, such as 0.05. At 0 defaults are independent, "
        "and one bad year fails PDs that are right on average.")
    complete_until = Setting[int | None](None, YEAR, _CALIBRATION,
        "Data confirmed complete until",
        "The last year that you have checked to be complete. Up to it, few defaults or obligors "
        "raise no doubt.")
    base_year = Setting[int | None](None, YEAR, _STABILITY, "Base year",
        "Drift is measured from the start of this year, such as the model's first. Blank: the "
        "first in the data.")
    net_moves_watch = Setting(0.15, PROBABILITY, _STABILITY, "Net moves to watch",
        "Downgrades and upgrades that differ by a larger share of the obligors are to watch.")
    overrides_watch = Setting(0.1, PROBABILITY, _PROCESS, "Overrides to watch",
        "A larger share of obligors whose grade overrides the model's is to watch.")
    outdated_watch = Setting(0.1, PROBABILITY, _PROCESS, "Outdated ratings to watch",
        "A larger share of ratings that are over 12 months old is to watch.")
    # fmt: on
    year_end = reading.YEAR_END
    leavers = reading.LEAVERS
    lapse_months = reading.LAPSE_MONTHS
    default_values = reading.DEFAULT_VALUES
    default_flag = reading.DEFAULT_FLAG
    after_default = reading.AFTER_DEFAULT
    row_filter = reading.ROW_FILTER
    layout = reading.LAYOUT
    accept = ACCEPT

    @property
    def levels(self) -> str:
        """The rule of `judge_p`, for a note."""
        return say("annual_review.levels", watch=1 - self.confidence, fail=1 - self.fail_confidence)

    def judge_p(self, p_value: Any) -> Status:
        return status_below(p_value, 1 - self.confidence, 1 - self.fail_confidence)

    def finding_on_p(self, check: Check, sentence: str, p_value: float) -> Finding:
        """The finding of a check that one p-value judges."""
        measure = say("reviews.measure.p_value")
        return check.finding(self.judge_p(p_value), sentence, measure, p_value)

    def rejects(self, p_value: float) -> bool:
        return self.judge_p(p_value) is not Status.PASS

    def judge_auroc(self, auroc: Any) -> Status:
        return status_below(auroc, self.auroc_watch, self.auroc_fail)

    def judge_ks(self, ks: Any) -> Status:
        return status_below(ks, self.ks_watch, self.ks_fail)


def unless_few(status: Status, defaults: float) -> Status:
    """The status, or a note in place of a Pass: finding nothing on a few defaults shows nothing."""
    return Status.NOTE if status is Status.PASS and defaults < FEW_DEFAULTS else status


def percent(limit: float) -> str:
    """A limit as the user typed it, without padding zeros."""
    return f"{limit * 100:g}%"

"""The chapters of a model's development."""

from collections.abc import Sequence

from ratingdesk_workbooks.report.chapters import Chapter
from ratingdesk_workbooks.report.charts import Chart, Charts
from ratingdesk_workbooks.reviews.development.bins import (
    ALL_BINS,
    BOOSTED_TERMS,
    NOTCH_CHARTS,
    POINTS,
    RATE_CHARTS,
)
from ratingdesk_workbooks.reviews.development.choice import CANDIDATE_TABLE
from ratingdesk_workbooks.reviews.development.listings import MODEL, RATINGS, SAMPLE
from ratingdesk_workbooks.reviews.development.maps import MAPS, PART_GRADES
from ratingdesk_workbooks.reviews.development.power import AUROCS, COMPARISON, PERFORMANCE, ROC
from ratingdesk_workbooks.reviews.development.predictors import COEFFICIENTS, NETWORK_INPUTS
from ratingdesk_workbooks.reviews.development.scale import FINAL_SCALE, RATES, SHARES
from ratingdesk_workbooks.reviews.development.screening import SCREENED
from ratingdesk_workbooks.reviews.development.shadow import AGREEMENTS, DISTANCES, SHADOW_GRID


def _of_bins(name: str, title: str, charts: Sequence[Chart]) -> Chapter:
    parts = [Charts(charts, 3, 215)]
    return Chapter(name, title, (14,) * 8, parts, landscape=False, optional=True, live=False)


SUMMARY_CHARTS = ROC, RATES, DISTANCES
# fmt: off
BODY = (
    Chapter("Candidates", "The candidates, and the choice among them",
        (16, 15, 12, 9, 16, 12, 12, 11, 11, 12),
        [CANDIDATE_TABLE, Charts((AUROCS, ROC), pixels=320)], one_page=True, optional=True),
    Chapter("Performance", "The models on held-out and training firms",
        (14, 14, 10.5, 10.5, 11, 10.5, 11, 14, 11, 15, 11, 11), [PERFORMANCE, COMPARISON],
        one_page=True),
    Chapter("Scale", "The final scale", (8, 11, 11, 10, *(11, 11, 10, 11.5) * 2, 10),
        [Charts((RATES, SHARES)), FINAL_SCALE], one_page=True),
    Chapter("Screening", "Screening the ratios", (28, 10, 12, 11, 9, 9, 9, 9, 12, 10, 46, 8),
        [SCREENED]),
    Chapter("Scorecard", "The scorecard", (24, 30, 8, 9, 9, 8, 9, 8), [POINTS],
        landscape=False, optional=True),
    Chapter("Boosted", "The terms of the boosted table", (70, 24), [BOOSTED_TERMS],
        landscape=False, optional=True),
    Chapter("Logit", "The logit", (34, 11, 11, 10, 10, 11, 8, 17), [COEFFICIENTS], landscape=False),
    Chapter("Network", "The neural network", (44, 20), [NETWORK_INPUTS], landscape=False),
    Chapter("Grades", "The map: the grades of its two models", (8, *[18] * 4, 20), [PART_GRADES]),
    Chapter("Map", "The map of grade pairs", (17, 7), MAPS, landscape=False, one_page=True),
    Chapter("Shadow", "The shadow rating against the given ratings", (20, *[9] * 6, 5.5),
        [AGREEMENTS, SHADOW_GRID], one_page=True, optional=True),
    Chapter("Ratings", "Ratings of the new firms", (8, 30, 10, 10, 18), [RATINGS],
        landscape=False, printed=False),
    Chapter("Model", "The model table", (30, 16), [MODEL], printed=False),
    _of_bins("Bin charts", "Default rate by bin, for each ratio of the model", RATE_CHARTS),
    _of_bins("Notch charts", "Mean notch by bin (1 is the best), for each ratio of the model",
        NOTCH_CHARTS),
    Chapter("Bins", "The bins of every ratio", (28, 34, 10), [ALL_BINS],
        landscape=False, printed=False, optional=True, live=False),
    Chapter("Sample", "The firms on which the model was developed", (8, 24, 11, 9, 9, 10, 14),
        [SAMPLE], landscape=False, printed=False, live=False),
)
# fmt: on

"""The study's chapters between the summary and the questions."""

from functools import partial

from ratingdesk_workbooks.report.chapters import Chapter
from ratingdesk_workbooks.report.charts import Charts
from ratingdesk_workbooks.reviews.default_study import (
    curves,
    matrices,
    outlook,
    performance,
    rates,
    scale,
)
from ratingdesk_workbooks.reviews.reconciliation import COLUMNS, RECONCILIATION

_optional, _wide = partial(Chapter, optional=True), partial(Charts, across=1)
_CURVES = curves.OBSERVED, curves.IMPLIED, *curves.OF_GROUP.values()

SUMMARY_CHARTS = rates.BY_YEAR, curves.OBSERVED, performance.LORENZ
# fmt: off
BODY = (
    Chapter("Default rates", "One-year default rates by year and grade",
        (7, 9, 9, 7, 10, 11, 11, 8), [rates.RATES]),
    _optional("Cumulative rates", "Average default rates by year of life", (11, 12, 8),
        [curves.CUMULATIVE]),
    _optional("Curves", "Cumulative default rates, observed and implied by the one-year matrix",
        (15,) * 10, [Charts(_CURVES, pixels=340, most=4)], one_page=True),
    _optional("Bounds", "Cumulative default rates with their bounds", (14, 7, 13),
        [curves.BOUNDS], landscape=False),
    _optional("Pooled matrices", "Transition matrices, pooled over all cohorts", (6, 8, 9, 8),
        [matrices.POOLED]),
    _optional("Single cohorts", "Transition matrices of the latest cohorts, as in Form NRSRO",
        (6, 8, 9, 10), [matrices.SINGLE]),
    Chapter("Gini", "How well the grades rank defaults", (20,),
        [Charts([performance.LORENZ, performance.GINI_CURVE], pixels=360), performance.GINIS],
        landscape=False),
    _optional("Time to default", "Time to default by grade", (10, 11),
        [_wide([performance.MEAN_TIMES]), performance.TIMES], landscape=False),
    _optional("Rating actions", "Upgrades, downgrades and reversals", (7, 12),
        [_wide([performance.ACTION_RATES], pixels=260), performance.ACTIONS]),
    Chapter("Long-run PD", "Long-run PDs", (11, 7, 11),
        [_wide([rates.BY_YEAR]), scale.CORRELATION, scale.LONG_RUN], landscape=False),
    _optional("Proposed scale", "The proposed master scale", (14,),
        [_wide([scale.CURVE], pixels=380), scale.PROPOSED], landscape=False),
    _optional("Cycle", "The credit cycle", (22, 19),
        [_wide([outlook.CYCLE_BY_YEAR]), outlook.REGRESSION, outlook.CYCLE], landscape=False),
    _optional("Outlook", "The scenarios", (24,),
        [_wide([outlook.BY_SCENARIO], pixels=380), outlook.PATHS], landscape=False),
    _optional("Lifetime PD", "Cumulative PDs under the scenarios", (10,),
        [_wide([outlook.BY_GRADE]), outlook.LIFETIME]),
    RECONCILIATION,
    COLUMNS,
    _optional("Life table", "The counts behind the cumulative rates", (12,),
        [curves.LIFE_TABLE], printed=False),
    _optional("Static pools", "Every pool by grade and year of life", (12,),
        [curves.POOLS], printed=False, live=False),
    _optional("PD curves", "PDs by scenario, grade and year", (14,),
        [outlook.LISTING], printed=False, live=False),
)
# fmt: on

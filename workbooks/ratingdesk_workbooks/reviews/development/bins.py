"""The scorecard's points, the boosted table's terms, and each ratio's bins as a table and a chart."""

from collections.abc import Sequence
from typing import Any

from ratingdesk_engine.development.candidates import BOOSTED, SCORECARD, CandidateBuild
from ratingdesk_engine.grading.logit import variance_inflation
from ratingdesk_engine.grading.models import SingleModel
from ratingdesk_engine.grading.preparation import FEWEST_GAPS
from ratingdesk_engine.messages import say
from ratingdesk_engine.scoring.binning import BinnedRatio
from ratingdesk_engine.scoring.bins import Bins
from ratingdesk_engine.scoring.boosting import BoostFit
from ratingdesk_engine.scoring.scorecard import evidence_terms
from ratingdesk_udfs.functions.grading.bin_tables import EVIDENCE_COLUMNS, bin_labels, evidence_rows
from ratingdesk_udfs.functions.grading.binned_writing import importance_rows
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.charts import Axis, Chart, Series
from ratingdesk_workbooks.report.columns import (
    COUNT,
    DECIMAL,
    PERCENT,
    RATE,
    TEXT,
    Column,
    Figures,
    Style,
    columns,
)
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.development.checks import SCORECARD_OVERLAP
from ratingdesk_workbooks.reviews.development.fitting import Fit, subject
from ratingdesk_workbooks.reviews.development.policy import DevelopmentPolicy
from ratingdesk_workbooks.reviews.development.predictors import collinearity_finding

_CHARTED = 90  # the most ratios whose bins a report draws
_LONGEST_LABEL = 18
_BIN = columns(TEXT, "Ratio", "Bin")
_EVIDENCE = list(map(Column, EVIDENCE_COLUMNS, (COUNT, COUNT, PERCENT, RATE, DECIMAL, DECIMAL)))


def _charts(prefix: str, measure: str, axis: Axis) -> list[Chart]:
    shown = Column("Bin"), Column(measure, key="height")
    series, across = [Series("bin", "height")], Axis("", slanted=True)
    names = (f"{prefix} {number}" for number in range(1, _CHARTED + 1))
    return [Chart(name, "", shown, 30, across, axis, series, "column") for name in names]


POINTS = Block("scorecard", "", (*_BIN, Column("Points", Style("0.0")), *_EVIDENCE), 300)
ALL_BINS = Block("bins", "", (*_BIN, *_EVIDENCE), 0)
BOOSTED_TERMS = Block(
    "boosted", "", (Column("Term", TEXT), Column("Spread of its effect", DECIMAL)), 160
)
RATE_CHARTS = _charts("bin rates", "Default rate", Axis("", "0%", low=0))
NOTCH_CHARTS = _charts("bin notches", "Mean notch", Axis("", "0"))


def bins(fit: Fit, policy: DevelopmentPolicy) -> Section:
    card, boosted = (fit.builds.get(name) for name in (SCORECARD, BOOSTED))
    blocks, findings = {SCORECARD: POINTS, BOOSTED: BOOSTED_TERMS}, []
    tables = [block.lacking(fit.why_no(n)) for n, block in blocks.items() if n not in fit.builds]
    if isinstance(card, CandidateBuild) and card.scorecard:
        tables.append(_points(fit, card))
        if fit.name == SCORECARD:
            logit = card.scorecard.logit
            terms = evidence_terms(card.scorecard.binned, logit.logit.terms, fit.training[0])
            inflation = variance_inflation(terms)
            findings = [collinearity_finding(SCORECARD_OVERLAP, logit, inflation, policy)]
    drawn = [fit.binned[name] for name in fit.model.inputs]
    if isinstance(boosted, CandidateBuild) and boosted.boost:
        tables.append(importance(boosted.boost, "log_odds", _standing(fit, BOOSTED)))
        drawn = list(boosted.boost_bins) if fit.name == BOOSTED else drawn
    if fit.name != BOOSTED:
        drawn.sort(key=lambda each: -each.information.sum())
    rates = [[(row[0], row[3]) for row in evidence_rows(each)] for each in drawn]
    tables += bin_charts(RATE_CHARTS, [each.bins for each in drawn], rates)
    return Section(findings, [*tables, _all_bins(fit)])


def _standing(fit: Fit, name: str) -> str:
    case = "delivered" if fit.name == name else "candidate"
    return say(f"development.bins.{case}", model=subject(name))


def _rows(ratio: BinnedRatio, *first: Sequence[Any]) -> Grid:
    """A row for each bin, with the cells of the columns `first` before its counts."""
    columns = zip(bin_labels(ratio.bins), *first, evidence_rows(ratio), strict=True)
    return [[ratio.bins.name, *cells, *figures] for *cells, figures in columns]


def _points(fit: Fit, build: CandidateBuild) -> Figures:
    card, model = build.scorecard, build.model
    assert card is not None and isinstance(model, SingleModel)
    points = fit.recipe.scorecard.scaling.bin_points(card.table, model.shift)
    rows = [
        row
        for name, own in zip(card.table.inputs, points, strict=True)
        for row in _rows(card.binned[name], own.tolist())
    ]
    on_points, _, *on_categories = fit.table_of(SCORECARD).notes(SCORECARD)
    return POINTS.table(rows, [_standing(fit, SCORECARD), on_points, *on_categories])


def _all_bins(fit: Fit) -> Figures:
    ranked = sorted(fit.binned.values(), key=lambda each: -each.information.sum())
    rows = [row for each in ranked for row in _rows(each) if row[2]]
    return ALL_BINS.table(rows, [say("development.bins.all")])


def importance(boost: BoostFit, unit: str, standing: str) -> Figures:
    """The terms of a boosted table, from the one whose effect varies most."""
    size = {"ratios": len(boost.table.bins), "pairs": len(boost.table.pairs)}
    note = say(f"development.bins.spread_in_{unit}", **size)
    return BOOSTED_TERMS.table(importance_rows(boost)[1:], [standing, note])


def bin_charts(
    charts: Sequence[Chart], all_bins: Sequence[Bins], values: Sequence[Sequence[Any]]
) -> list[Figures]:
    """The table of a chart for each ratio. `values` has the firms and the height of each bin.

    A bin of a few firms is not drawn: its column could dwarf all others by chance.
    """
    tables = [
        chart.lacking(say("development.bins.no_further")) for chart in charts[len(all_bins) :]
    ]
    for chart, own, heights in zip(charts, all_bins, values, strict=False):
        bars = zip(_short_labels(own), heights, strict=True)
        rows = [[label, height] for label, (firms, height) in bars if firms >= FEWEST_GAPS]
        tables.append(chart.table(rows, [own.name]))
    return tables


def _short_labels(own: Bins) -> list[str]:
    """A range goes by its upper end alone, which is all that fits under a column."""
    labels = bin_labels(own)
    if own.cuts.size:
        ends = [f"{cut:,.0f}" if abs(cut) >= 100 else f"{cut:.3g}" for cut in own.cuts]
        # A chart wraps a label at a space or a hyphen, which would part a number from its sign.
        ends = [end.replace("-", "\N{MINUS SIGN}") for end in ends]
        labels[: own.ordinary] = [*(f"<{end}" for end in ends), f"≥{ends[-1]}"]
    return [
        each if len(each) <= _LONGEST_LABEL else f"{each[: _LONGEST_LABEL - 1]}…" for each in labels
    ]

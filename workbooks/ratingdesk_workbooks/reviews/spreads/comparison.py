"""Model spreads against the market's: in all, by rating and by notch, with and without outliers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_engine.structural import study
from ratingdesk_engine.structural.pricing import THESIS_MODELS, Model
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.reading.scales import Scale
from ratingdesk_udfs.reading.symbols import agency_symbol
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.charts import Axis, Chart, Series
from ratingdesk_workbooks.report.checks import Check, Finding, Status
from ratingdesk_workbooks.report.columns import (
    COUNT,
    PLAIN,
    RATE,
    STATUS,
    TEXT,
    TWO_DECIMALS,
    Column,
    Figures,
    columns,
)
from ratingdesk_workbooks.report.results import Section, lacking
from ratingdesk_workbooks.reviews.spreads.checks import (
    LEVEL,
    LEVEL_BY_RATING,
    RANKING,
    TRIMMED_LEVEL,
)
from ratingdesk_workbooks.reviews.spreads.columns import (
    BY_MODEL,
    FIRM_ROWS,
    MARKET,
    MODEL_NAMES,
    RATING,
    SAMPLE,
    SPREAD_AXIS,
    model_lines,
)
from ratingdesk_workbooks.reviews.spreads.issuers import Issuer, in_bp, span
from ratingdesk_workbooks.reviews.spreads.policy import SpreadPolicy

ALL_RATINGS = "All ratings"
ALL_FIRMS, WITHOUT_OUTLIERS = "All firms", "Without outliers"
_GRADES = 22
_FLOOR = 1e-4
_ACCURACY = 1e-5

_MODEL, _FIRMS = Column("Model", TEXT), Column("Firms", COUNT)
_RATIO = Column("Explanation ratio", TWO_DECIMALS)
_STATUS = Column("Status", STATUS, depends_on=LEVEL.depends_on)
# fmt: off
MODELS = Block("models", "", (
    _MODEL, Column("Mean of all firms", RATE), _RATIO, _STATUS,
    Column("Mean without outliers", RATE), replace(_RATIO, key="ratio_without_outliers"),
    replace(_STATUS, key="status_without_outliers"),
    Column("Rank correlation", TWO_DECIMALS), replace(_STATUS, key="rank_status"),
), len(THESIS_MODELS), row_height=20)
BY_RATING = Block("by rating", "", (
    SAMPLE, RATING, _FIRMS, MARKET, *BY_MODEL,
    *columns(TWO_DECIMALS, *(f"{name} ratio" for name in MODEL_NAMES)), _STATUS,
), 2 * (_GRADES + 1), bold=ALL_RATINGS)
BY_NOTCH = replace(BY_RATING, name="by notch")
DISPERSION = Block("dispersion", "", (
    SAMPLE, RATING, _MODEL, _FIRMS,
    *columns(RATE, "Mean", "Standard deviation", "Lowest", "Median", "Highest"), MARKET,
), 230, bold=ALL_RATINGS)
RATIOS = Chart("ratios", "Explanation ratios",
    columns(PLAIN, "Model", ALL_FIRMS, WITHOUT_OUTLIERS), len(THESIS_MODELS),
    Axis("Model"), Axis("Model over market", "0.0#", low=0),
    [Series("model", "all_firms"), Series("model", "without_outliers")], "column", optional=True)
NOTCHES = Chart("notch means", "Mean spread by notch, without outliers",
    [Column("Position"), RATING, *BY_MODEL, MARKET], _GRADES,
    Axis("Rating", low=1, step=1), SPREAD_AXIS,
    [*model_lines("position"), Series("position", "market", "marked line")],
    report_kind="line", labels="rating", optional=True)
FIRM_POINTS = Chart("firm points", "Each firm against the market",
    [MARKET, Column("Model"), Column("Model = market", key="match")], FIRM_ROWS,
    Axis("Market spread", "0.0#%", log=True), Axis("Model spread (at least 0.01%)", "0.0#%", log=True),
    [Series("market", "model", "dots"), Series("market", "match", "guide")], optional=True)
# fmt: on
BLOCKS, CHARTS = (MODELS, BY_RATING, BY_NOTCH, DISPERSION), (RATIOS, NOTCHES, FIRM_POINTS)


@dataclass(frozen=True, eq=False)
class _Group:
    """The firms of one grade, or of all, within all firms or those without outliers."""

    sample: str
    grade: Any
    firms: Sequence[Issuer]

    @property
    def market(self) -> Floats:
        return np.array([firm.market for firm in self.firms])

    def spreads(self, model: Model) -> Floats:
        return np.array([firm.compared[model] for firm in self.firms])

    def summary(self, model: Model) -> study.GroupSummary:
        return study.summarise(self.spreads(model), self.market)

    @property
    def means(self) -> list[float]:
        return [self.summary(model).mean for model in THESIS_MODELS]

    def ratio(self, model: Model) -> float:
        return self.summary(model).explanation_ratio

    def rank_correlation(self, model: Model) -> float | CellError:
        return attempt(study.rank_correlation, self.spreads(model), self.market)


def comparison(priced: list[Issuer], scale: Scale, policy: SpreadPolicy) -> Section:
    """The level and the ranking of the model's spreads, over the firms that have a market spread."""
    quoted = [issuer for issuer in priced if issuer.market is not None]
    if not quoted:
        checks = LEVEL, TRIMMED_LEVEL, LEVEL_BY_RATING, RANKING
        return lacking(say("spreads.no_market"), checks, [*BLOCKS, *CHARTS])
    calm = [each for each in quoted if not each.is_outlier]
    everyone = _Group(ALL_FIRMS, ALL_RATINGS, quoted)
    trimmed = _Group(WITHOUT_OUTLIERS, ALL_RATINGS, calm)
    samples = [everyone, trimmed] if 0 < len(calm) < len(quoted) else [everyone]
    letters = _letters(scale, policy)
    by_notch = [group for sample in samples for group in _split(sample, scale.grades)]
    by_rating = [group for sample in samples for group in _split(sample, letters)]
    notes = [say("spreads.on_ratios", model=policy.model, rule=policy.ratio_rule)]
    if len(calm) == len(quoted):
        notes.append(say("spreads.none_is_outlier"))
    if unquoted := len(priced) - len(quoted):
        notes.append(say("spreads.left_out_unquoted", firms=unquoted))
    if unrated := sum(issuer.grade is None for issuer in quoted):
        notes.append(say("spreads.only_in_all", row=ALL_RATINGS, firms=unrated))
    findings = [
        _level(LEVEL, everyone, policy),
        _level(TRIMMED_LEVEL, trimmed, policy)
        if len(calm) < len(quoted)
        else TRIMMED_LEVEL.finding(Status.NOTE, say("spreads.nothing_trimmed")),
        _level_by_rating(_split(samples[-1], letters)[:-1], policy),
        _ranking(everyone, policy),
    ]
    ratios = [
        [model.value, everyone.ratio(model), trimmed.ratio(model) if calm else None]
        for model in THESIS_MODELS
    ]
    tables = [
        _models(everyone, trimmed, policy),
        BY_RATING.table([_grade_row(group, policy) for group in by_rating], notes),
        BY_NOTCH.table([_grade_row(group, policy) for group in by_notch], notes),
        _dispersion(by_rating),
        _notch_means(_split(trimmed, scale.grades)[:-1]),
        RATIOS.table(ratios),
        _firm_points(everyone, policy.checked_model),
    ]
    return Section(findings, tables)


def _letters(scale: Scale, policy: SpreadPolicy) -> Sequence[Any]:
    """The letter grade of each notch. A scale that is not the agencies' has no letters."""
    symbols = [symbol for grade in scale.grades if (symbol := agency_symbol(grade))]
    if isinstance(policy.scale_choice, Scale) or len(symbols) < len(scale.grades):
        return scale.grades
    spellings = {symbol.letter: symbol.letter_spelling for symbol in reversed(symbols)}
    return [spellings[symbol.letter] for symbol in symbols]


def _split(sample: _Group, labels: Sequence[Any]) -> list[_Group]:
    """A group for each label that has firms, from the best, and then the whole sample."""
    members: dict[Any, list[Issuer]] = {label: [] for label in labels}
    for firm in sample.firms:
        if firm.grade is not None:
            members[labels[firm.grade]].append(firm)
    return [*(_Group(sample.sample, *pair) for pair in members.items() if pair[1]), sample]


def _distance(ratio: float) -> float:
    return abs(math.log(ratio)) if ratio > 0 else math.inf


def _level(check: Check, group: _Group, policy: SpreadPolicy) -> Finding:
    if not group.firms:
        return check.not_tested(say("spreads.all_outliers"))
    summary = group.summary(policy.checked_model)
    ratio, mean, market = summary.explanation_ratio, in_bp(summary.mean), in_bp(summary.market)
    key = "spreads.level" if group.sample == ALL_FIRMS else "spreads.trimmed_level"
    said = [
        say(key, firms=summary.firms, model=policy.model, mean=mean, ratio=ratio, market=market)
    ]
    nearest = min(THESIS_MODELS, key=lambda each: _distance(group.ratio(each)))
    if _distance(group.ratio(nearest)) < _distance(ratio) - 0.01:
        said.append(say("spreads.nearest_model", model=nearest.value, ratio=group.ratio(nearest)))
    measure = say("spreads.measure.ratio")
    return check.finding(policy.judge_ratio(ratio), sentences(*said), measure, ratio)


def _level_by_rating(groups: list[_Group], policy: SpreadPolicy) -> Finding:
    if not groups:
        return LEVEL_BY_RATING.not_tested(say("spreads.none_rated"))
    ratios = {group.grade: group.ratio(policy.checked_model) for group in groups}
    furthest = max(ratios, key=lambda grade: _distance(ratios[grade]))
    shown = (say("spreads.ratio_in", ratio=ratio, grade=grade) for grade, ratio in ratios.items())
    key = "spreads.by_rating" if groups[0].sample == ALL_FIRMS else "spreads.trimmed_by_rating"
    sentence = sentences(
        say(key, model=policy.model, ratios=listed(shown, 7)),
        say("spreads.furthest_grade", grade=furthest) if len(ratios) > 1 else "",
    )
    ratio, measure = ratios[furthest], say("spreads.measure.furthest_ratio")
    return LEVEL_BY_RATING.finding(policy.judge_ratio(ratio), sentence, measure, ratio)


def _ranking(group: _Group, policy: SpreadPolicy) -> Finding:
    correlation = group.rank_correlation(policy.checked_model)
    if isinstance(correlation, CellError):
        return RANKING.not_tested(correlation.message)
    all_five = map(group.rank_correlation, THESIS_MODELS)
    spanned = span([each for each in all_five if not isinstance(each, CellError)], ".2f")
    spreads, ranks = group.spreads(policy.checked_model), study.ranks(group.market)
    first = int(spreads.argmax())
    widest, rank = group.firms[first].name, ranks[first]
    tied, tiny = int((ranks == rank).sum()), int((spreads < _ACCURACY).sum())
    key = "spreads.widest_tied" if tied > 1 else "spreads.widest_ranked"
    sentence = sentences(
        say("spreads.ranking", model=policy.model, correlation=correlation, span=spanned),
        say(key, firm=widest, rank=rank, firms=len(ranks), tied=tied),
        say("spreads.tiny_spreads", spreads=tiny) if tiny > 1 else "",
    )
    measure = say("spreads.measure.spearman")
    return RANKING.finding(policy.judge_rank(correlation), sentence, measure, correlation)


def _models(everyone: _Group, trimmed: _Group, policy: SpreadPolicy) -> Figures:
    def level(group: _Group, model: Model) -> list[Any]:
        if not group.firms:
            return [None, None, Status.NOT_TESTED.value]
        ratio = group.ratio(model)
        return [group.summary(model).mean, ratio, policy.judge_ratio(ratio).value]

    rows = []
    for model in THESIS_MODELS:
        correlation = everyone.rank_correlation(model)
        ranking = correlation, policy.judge_rank(correlation).value
        rows.append([model.value, *level(everyone, model), *level(trimmed, model), *ranking])
    whole = {"mean": everyone.market.mean(), "firms": len(everyone.firms)}
    means = say("spreads.market_mean", **whole)
    if calm := len(trimmed.firms):
        means = say("spreads.market_means", **whole, calm_mean=trimmed.market.mean(), calm=calm)
    rank_rule = say("spreads.rank_rule", watch=policy.rank_watch, fail=policy.rank_fail)
    return MODELS.table(rows, [means, sentences(policy.ratio_rule, rank_rule)])


def _grade_row(group: _Group, policy: SpreadPolicy) -> list[Any]:
    status = policy.judge_ratio(group.ratio(policy.checked_model))
    lead = group.sample, group.grade, len(group.firms), group.market.mean()
    return [*lead, *group.means, *map(group.ratio, THESIS_MODELS), status.value]


def _dispersion(groups: list[_Group]) -> Figures:
    rows = [
        [
            *(sample, group.grade, model.value, each.firms, each.mean, each.standard_deviation),
            *(each.lowest, float(np.median(group.spreads(model))), each.highest, each.market),
        ]
        for sample in (ALL_FIRMS, WITHOUT_OUTLIERS)
        for model in THESIS_MODELS
        for group in groups
        if group.sample == sample and (each := group.summary(model))
    ]
    return DISPERSION.table(rows, [say("spreads.on_dispersion")])


def _notch_means(groups: list[_Group]) -> Figures:
    rows = [[n, each.grade, *each.means, each.market.mean()] for n, each in enumerate(groups, 1)]
    return NOTCHES.table(rows) if rows else NOTCHES.lacking(say("spreads.none_rated"))


def _firm_points(group: _Group, model: Model) -> Figures:
    """For logarithmic axes. Of many firms, an even selection in the order of the market spread."""
    market, spreads = group.market, group.spreads(model).clip(_FLOOR)
    chosen = np.argsort(market, kind="stable")[:: math.ceil(len(market) / FIRM_POINTS.rows)]
    rows = [[market[index], spreads[index], market[index]] for index in chosen]
    return FIRM_POINTS.table(rows, model=model.value)

"""Model spreads against the market's: in all, by rating and by notch, with and without outliers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.messages import listed
from ratingdesk_engine.structural import study
from ratingdesk_engine.structural.pricing import THESIS_MODELS, Model
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.reading.scales import Scale
from ratingdesk_udfs.reading.symbols import agency_symbol
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit.parts import Check
from ratingdesk_workbooks.kit.results import Finding, Points, Status, unavailable
from ratingdesk_workbooks.reviews.section import Section, lacking
from ratingdesk_workbooks.reviews.spreads.checks import (
    LEVEL,
    LEVEL_BY_RATING,
    LEVELS,
    OUTLIERS,
    RANKING,
    TRIMMED_LEVEL,
)
from ratingdesk_workbooks.reviews.spreads.issuers import MODEL_NAMES, Issuer, in_bp
from ratingdesk_workbooks.reviews.spreads.policy import Policy

ALL_RATINGS = "All ratings"
ALL_FIRMS, WITHOUT_OUTLIERS = "All firms", "Without outliers"
CHARTED_FIRMS = 500
_BLOCKS = ("models", "by rating", "by notch", "dispersion", "notch means", "ratios", "firm points")
_NO_MARKET = (
    "No priced firm has a market spread. Give the firms ratings and Market a spread for each, or "
    "add a column Market spread."
)
_FLOOR = 1e-4
_ACCURACY = 1e-5


@dataclass(frozen=True, eq=False)
class _Group:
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

    def ratio(self, model: Model) -> float:
        return self.summary(model).explanation_ratio

    def rank_correlation(self, model: Model) -> float | CellError:
        return attempt(study.rank_correlation, self.spreads(model), self.market)


def comparison(priced: list[Issuer], scale: Scale, policy: Policy) -> Section:
    quoted = [issuer for issuer in priced if issuer.market is not None]
    outliers = _outliers(priced, policy)
    if not quoted:
        section = lacking(_NO_MARKET, (*LEVELS, RANKING), _BLOCKS)
        return Section([outliers, *section.findings], section.blocks)
    everyone = _Group(ALL_FIRMS, ALL_RATINGS, quoted)
    trimmed = _Group(
        WITHOUT_OUTLIERS, ALL_RATINGS, [each for each in quoted if not each.is_outlier]
    )
    samples = [everyone, trimmed] if 0 < len(trimmed.firms) < len(quoted) else [everyone]
    letters = _letters(scale, policy)
    by_notch = [group for sample in samples for group in _split(sample, scale.grades)]
    by_rating = [group for sample in samples for group in _split(sample, letters)]
    notes = [
        "The explanation ratio is the firms' mean model spread over their mean market spread; 1 is "
        f"a match. The status is that of {policy.model.value}. {policy.ratio_rule}"
    ]
    if len(trimmed.firms) == len(quoted):
        notes.append("None of these firms is an outlier, so the outlier rule changes nothing.")
    if unquoted := len(priced) - len(quoted):
        notes.append(f"Left out without a market spread: {counted(unquoted, 'firm')}.")
    if unrated := sum(issuer.grade is None for issuer in quoted):
        notes.append(f'Only in "{ALL_RATINGS}", without a live rating: {counted(unrated, "firm")}.')
    findings = [
        outliers,
        _level(LEVEL, everyone, policy),
        _level(TRIMMED_LEVEL, trimmed, policy)
        if len(trimmed.firms) < len(quoted)
        else TRIMMED_LEVEL.finding(Status.NOTE, "The outlier rule leaves the comparison as it is."),
        _level_by_rating(_split(samples[-1], letters)[:-1], policy),
        _ranking(everyone, policy),
    ]
    blocks = {
        "models": _models(everyone, trimmed, policy),
        "by rating": _by_grade(by_rating, policy, notes),
        "by notch": _by_grade(by_notch, policy, notes),
        "dispersion": _dispersion(by_rating),
        "notch means": _notch_means(_split(trimmed, scale.grades)[:-1]),
        "ratios": _ratios(everyone, trimmed),
        "firm points": _firm_points(everyone, policy.model),
    }
    return Section(findings, blocks)


def _letters(scale: Scale, policy: Policy) -> Sequence[Any]:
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


def _outliers(priced: list[Issuer], policy: Policy) -> Finding:
    names = [issuer.name for issuer in priced if issuer.is_outlier]
    rule = f"a mean spread above {100 * policy['outlier_limit']:g}% over the LS and CDG models"
    sentence = f"No firm has {rule}."
    if names:
        sentence = f"With {rule}: {listed(names)}. Check the inputs, or look for distress."
    status = Status.WATCH if names else Status.PASS
    return OUTLIERS.finding(status, sentence, "Share of firms", len(names) / len(priced))


def _distance(ratio: float) -> float:
    return abs(math.log(ratio)) if ratio > 0 else math.inf


def _level(check: Check, group: _Group, policy: Policy) -> Finding:
    if not group.firms:
        return check.not_tested("Every firm with a market spread is an outlier.")
    model, summary = policy.model, group.summary(policy.model)
    ratio = summary.explanation_ratio
    lead = "Over" if group.sample == ALL_FIRMS else "Without outliers, over"
    sentence = (
        f"{lead} {counted(summary.firms, 'firm')}, {model.value} gives {in_bp(summary.mean)} on "
        f"average: {ratio:.0%} of the market's {in_bp(summary.market)}."
    )
    nearest = min(THESIS_MODELS, key=lambda each: _distance(group.ratio(each)))
    if _distance(group.ratio(nearest)) < _distance(ratio) - 0.01:
        sentence += f" {nearest.value} comes nearest, with {group.ratio(nearest):.0%}."
    return check.finding(policy.judge_ratio(ratio), sentence, "Explanation ratio", ratio)


def _level_by_rating(groups: list[_Group], policy: Policy) -> Finding:
    if not groups:
        return LEVEL_BY_RATING.not_tested("No firm in the comparison has a rating.")
    model = policy.model
    ratios = {group.grade: group.ratio(model) for group in groups}
    furthest = max(ratios, key=lambda grade: _distance(ratios[grade]))
    shown = [f"{ratio:.0%} in {grade}" for grade, ratio in ratios.items()]
    sentence = f"{model.value} explains {listed(shown, 7)}."
    if groups[0].sample == WITHOUT_OUTLIERS:
        sentence = f"Without outliers, {model.value} explains {listed(shown, 7)}."
    if len(ratios) > 1:
        sentence += f" It is furthest from the market in {furthest}."
    ratio = ratios[furthest]
    return LEVEL_BY_RATING.finding(policy.judge_ratio(ratio), sentence, "Furthest ratio", ratio)


def _ranking(group: _Group, policy: Policy) -> Finding:
    model, correlation = policy.model, group.rank_correlation(policy.model)
    if isinstance(correlation, CellError):
        return RANKING.not_tested(correlation.message)
    all_five = [group.rank_correlation(each) for each in THESIS_MODELS]
    known = [each for each in all_five if not isinstance(each, CellError)]
    spanned = " to ".join(dict.fromkeys(f"{end:.2f}" for end in (min(known), max(known))))
    first = int(group.spreads(model).argmax())
    widest, places = group.firms[first], study.ranks(group.market)
    place = f"{places[first]:,g} of {len(group.firms):,}"
    if (tied := int((places == places[first]).sum())) > 1:
        place = f"{place} (the middle of {tied:,} that tie)"
    sentence = (
        f"The rank correlation of {model.value} with the market is {correlation:.2f} (all five "
        f"models: {spanned}). Its widest spread is that of {widest.name}, which the market ranks "
        f"{place}."
    )
    if (tiny := int((group.spreads(model) < _ACCURACY).sum())) > 1:
        sentence += f" The order of {tiny:,} spreads below 0.1 bp means little."
    return RANKING.finding(policy.judge_rank(correlation), sentence, "Spearman", correlation)


def _models(everyone: _Group, trimmed: _Group, policy: Policy) -> Table:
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
    header = (
        *("Model", "Mean of all firms", "Explanation ratio", "Status"),
        *("Mean without outliers", "Explanation ratio", "Status", "Rank correlation", "Status"),
    )
    means = [
        f"{group.market.mean():.2%} over {counted(len(group.firms), 'firm')}"
        for group in (everyone, trimmed)
        if group.firms
    ]
    notes = [
        f"The market's mean spread is {', and without outliers '.join(means)}.",
        f"{policy.ratio_rule} A rank correlation below {policy['rank_watch']:g} is to watch, and "
        f"one below {policy['rank_fail']:g} fails.",
    ]
    return Table(header, rows, notes)


def _by_grade(groups: list[_Group], policy: Policy, notes: list[str]) -> Table:
    rows = [
        [
            *(group.sample, group.grade, len(group.firms), group.market.mean()),
            *(group.summary(model).mean for model in THESIS_MODELS),
            *(group.ratio(model) for model in THESIS_MODELS),
            policy.judge_ratio(group.ratio(policy.model)).value,
        ]
        for group in groups
    ]
    ratios = (f"{name} ratio" for name in MODEL_NAMES)
    return Table(
        ("Sample", "Rating", "Firms", "Market", *MODEL_NAMES, *ratios, "Status"), rows, notes
    )


def _dispersion(groups: list[_Group]) -> Table:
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
    header = (
        *("Sample", "Rating", "Model", "Firms", "Mean", "Standard deviation"),
        *("Lowest", "Median", "Highest", "Market"),
    )
    return Table(header, rows, ["A mean far above the median rests on a few firms."])


def _notch_means(groups: list[_Group]) -> Table:
    if not groups:
        return unavailable("No firm in the comparison has a rating.")
    rows = [
        [
            number,
            group.grade,
            *(group.summary(each).mean for each in THESIS_MODELS),
            group.market.mean(),
        ]
        for number, group in enumerate(groups, start=1)
    ]
    return Points(("Position", "Rating", *MODEL_NAMES, "Market"), rows)


def _ratios(everyone: _Group, trimmed: _Group) -> Table:
    rows = [
        [model.value, everyone.ratio(model), trimmed.ratio(model) if trimmed.firms else None]
        for model in THESIS_MODELS
    ]
    return Table(("Model", ALL_FIRMS, WITHOUT_OUTLIERS), rows)


def _firm_points(group: _Group, model: Model) -> Table:
    """For logarithmic axes. Of many firms, an even selection in the order of the market spread."""
    market, spreads = group.market, group.spreads(model).clip(_FLOOR)
    chosen = np.argsort(market, kind="stable")[:: math.ceil(len(market) / CHARTED_FIRMS)]
    rows = [[market[index], spreads[index], market[index]] for index in chosen]
    return Points(("Market", model.value, "Model = market"), rows)

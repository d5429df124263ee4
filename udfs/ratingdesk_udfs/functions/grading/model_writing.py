"""From a model and the record of its building to the sections of a model table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.development.candidates import (
    BOOSTED,
    INTEGRATED,
    LOGIT,
    NETWORK,
    SCORECARD,
    STACK,
    CandidateBuild,
    Recipe,
    Stack,
)
from ratingdesk_engine.grading.building import Assessment, Build
from ratingdesk_engine.grading.grade_pds import GradeCounts
from ratingdesk_engine.grading.integration import Integration
from ratingdesk_engine.grading.logit import Logit, LogitFit
from ratingdesk_engine.grading.models import MapModel, PairModel, Prepared, Scorer, SingleModel
from ratingdesk_engine.grading.network import Network, NetworkFit
from ratingdesk_engine.grading.performance import Performance
from ratingdesk_engine.grading.screening import ScreenedRatio
from ratingdesk_engine.grading.stepwise import Step
from ratingdesk_udfs.functions.grading import choices
from ratingdesk_udfs.functions.grading.binned_writing import binned_sections
from ratingdesk_udfs.functions.grading.model_format import StoredModel, section_of
from ratingdesk_udfs.functions.grading.model_notes import notes_on
from ratingdesk_udfs.functions.grading.model_reading import (
    BY_SHARES,
    CATEGORY,
    CODE,
    GRADE_PAIRS,
    RARE_CODE,
    SHIFT,
    Sections,
)
from ratingdesk_udfs.functions.grading.recipes import settings_rows
from ratingdesk_udfs.kinds.blocks import Settings
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.reading.scales import Label
from ratingdesk_udfs.tables import Table

COUNT_COLUMNS = ("Obligors", "Defaults", "Share", "Default rate")
_STACKED = choices.LOGIT_OPTIONS, choices.NETWORK_OPTIONS, choices.BOOST_OPTIONS
_OFFERED = {
    SCORECARD: choices.SCORECARD_OPTIONS,
    LOGIT: choices.LOGIT_OPTIONS,
    BOOSTED: choices.BOOST_OPTIONS,
    NETWORK: choices.NETWORK_OPTIONS,
    STACK: Settings({name: kind for part in _STACKED for name, kind in part.kinds.items()}),
    INTEGRATED: choices.MAP_OPTIONS,
    GRADE_PAIRS: choices.PAIR_OPTIONS,
}
"""The options that the table of each kind of model records."""


def model_table(
    build: Build,
    recipe: Recipe,
    given: Mapping[str, Any],
    left_out: int,
    labels: Sequence[Label] | None = None,
) -> Table:
    """The table of a fitted model. `given` are the user's options, and `labels` name the grades."""
    model, kind = build.model, list(build.assessments)[-1]
    title = GRADE_PAIRS if isinstance(model, PairModel) else kind
    sections: Sections = {
        "Notes": [["Section", "Note"], *notes_on(build, recipe, given, left_out)],
        "Performance": _performance(build),
        "Settings": [["Option", "Value"], *settings_rows(recipe, _OFFERED[title], given)],
    }
    if build.logit:
        sections |= _logit_sections(build.logit, build.steps)
    if build.network:
        sections |= _network_sections(build, build.network)
    if build.screening:
        sections["Screening"] = screening_rows(build.screening)
    if isinstance(build, CandidateBuild):
        sections |= binned_sections(build, recipe, with_points=kind == SCORECARD)
        if build.scorecard and kind == SCORECARD:
            sections |= _logit_sections(build.scorecard.logit, build.scorecard.steps)
    if isinstance(model, SingleModel):
        sections["Scale"] = _single_scale(model, build.assessments[kind])
        for row, label in zip(sections["Scale"][1:], labels or (), strict=False):
            row[0] = label
        _add_scorer(sections, model)
    else:
        sections |= _map_sections(build, model.integration)
    if isinstance(model, MapModel):
        sections["Logit scale"] = _single_scale(model.logit, build.assessments[LOGIT])
        sections["Network scale"] = _single_scale(model.network, build.assessments[NETWORK])
        _add_scorer(sections, model.logit)
    is_new = kind in (SCORECARD, BOOSTED, STACK) or "Levels" in sections or labels is not None
    return StoredModel(title, sections, version=2 if is_new else 1).to_table()


def typed_model_table(model: SingleModel, logit: Logit, note: str) -> Table:
    terms = "Intercept", *logit.terms
    sections: Sections = {
        "Notes": [["Section", "Note"], ["Coefficients", note]],
        "Coefficients": section_of(("Term", "Estimate"), terms, logit.estimates),
        "Settings": [["Option", "Value"], ["preparation", "none"]],
    }
    _add_scorer(sections, model)
    return StoredModel(LOGIT, sections).to_table()


def _logit_sections(fit: LogitFit, taken: Sequence[Step]) -> Sections:
    estimates = fit.logit.estimates
    coefficients = section_of(
        ("Term", "Estimate", "Standard error", "Wald", "p-value", "Odds ratio"),
        ("Intercept", *fit.logit.terms),
        estimates,
        fit.standard_errors,
        fit.wald,
        fit.p_values,
        np.exp(np.minimum(estimates, 700)),
    )
    statistics: Grid = [
        ["Measure", "Value"],
        ["Method", "Penalised (ridge)" if fit.penalty else "Maximum likelihood"],
        ["Penalty", fit.penalty],
        ["Obligors", fit.firms],
        ["Log-likelihood", fit.log_likelihood],
        ["Null log-likelihood", fit.null_log_likelihood],
        ["Likelihood ratio", fit.likelihood_ratio],
        ["Degrees of freedom", len(fit.logit.terms)],
        ["p-value", fit.likelihood_ratio_p_value],
        ["McFadden R2", fit.mcfadden_r2],
        ["AIC", fit.aic],
        ["BIC", fit.bic],
    ]
    steps: Grid = [["Step", "Action", "Term", "Statistic", "p-value"]]
    for number, step in enumerate(taken, start=1):
        action = "Entered" if step.entered else "Removed"
        steps.append([number, action, step.term, step.chi_square, step.p_value])
    return {"Coefficients": coefficients, "Fit": statistics} | ({"Steps": steps} if taken else {})


def _network_sections(build: Build, fit: NetworkFit) -> Sections:
    training: Grid = [
        ["Measure", "Value"],
        ["Inputs", len(fit.network.terms)],
        ["Hidden units", len(fit.network.biases)],
        *([f"Best epoch of network {k}", epoch] for k, epoch in enumerate(fit.best_epochs, 1)),
    ]
    if build.search:
        training += [
            ["Sets of inputs judged", build.search.candidates],
            ["Lowest cost, first generation", build.search.costs[0]],
            ["Lowest cost, last generation", build.search.costs[-1]],
        ]
    return {"Training": training, "Weights": _weights(fit.network)}


def _weights(network: Network) -> Grid:
    return [
        ["Term", *(f"Unit {unit + 1}" for unit in range(len(network.biases)))],
        ["Output bias", network.intercept],
        ["Output weight", *network.output_weights],
        ["Unit bias", *network.biases],
        *([term, *row] for term, row in zip(network.terms, network.weights.T, strict=True)),
    ]


def _add_scorer(sections: Sections, model: SingleModel) -> None:
    """The shift, a stack's weights, and the preparation of a logit's or a network's ratios."""
    sections["Settings"].append([SHIFT, model.shift])
    parts: Sequence[Scorer] = [model.scorer]
    if isinstance(stack := model.scorer, Stack):
        weights = map(list, stack.weights.items())
        sections[STACK] = [["Term", "Estimate"], ["Intercept", stack.intercept], *weights]
        parts = list(stack.parts.values())
    preparations = [part.preparation for part in parts if isinstance(part, Prepared)]
    if not preparations:
        return
    rules = {rule.name: rule for each in preparations for rule in each.rules}
    percentiles = (f"Percentile {100 * level:g}" for level in preparations[0].levels)
    sections["Preparation"] = [["Ratio", "If missing", "Indicator", *percentiles]]
    levels: Grid = []
    for name, rule in rules.items():
        stand_in = rule.median if rule.shares is None else BY_SHARES
        indicator = "yes" if rule.has_indicator else "no"
        sections["Preparation"].append([name, stand_in, indicator, *rule.knots])
        levels += [[name, CODE if own else RARE_CODE, code] for code, own in rule.codes.items()]
        levels += [[name, CATEGORY, *each] for each in (rule.shares or {}).items()]
    if levels or any(rule.shares is not None for rule in rules.values()):
        sections["Levels"] = [["Ratio", "Kind", "Level", "Share"], *levels]


def _performance(build: Build) -> Grid:
    samples: dict[str, Performance] = {}
    for name, assessment in build.assessments.items():
        samples[f"{name} training"] = assessment.training
        if assessment.held_out:
            samples[f"{name} held out"] = assessment.held_out
    measures = ("Hit rate, non-defaults", "Hit rate, defaults", "Hit rate", "K-S", "AUROC")
    columns = (
        (
            each.by_grade.obligors.sum(),
            each.by_grade.defaults.sum(),
            each.healthy_hit_rate,
            each.default_hit_rate,
            each.hit_rate,
            each.ks,
            each.auroc,
        )
        for each in samples.values()
    )
    return section_of(("Measure", *samples), ("Obligors", "Defaults", *measures), *columns)


def count_columns(counts: GradeCounts) -> tuple[Floats, ...]:
    """The figures under COUNT_COLUMNS."""
    return counts.obligors, counts.defaults, counts.shares, counts.default_rates


def _single_scale(model: SingleModel, assessment: Assessment) -> Grid:
    assert model.cutoffs is not None
    return _scale(model.cutoffs, assessment.training.mean_pds, assessment)


def _scale(cutoffs: Floats, pds: Floats, assessment: Assessment) -> Grid:
    header = ["Grade", "Lower", "Upper", "PD", *COUNT_COLUMNS]
    columns = [range(1, len(pds) + 1), [None, *cutoffs], [*cutoffs, None], pds]
    columns += count_columns(assessment.training.by_grade)
    if assessment.held_out:
        header += [f"Held-out {heading.lower()}" for heading in COUNT_COLUMNS]
        columns += count_columns(assessment.held_out.by_grade)
    return section_of(header, *columns)


def _map_sections(build: Build, integration: Integration) -> Sections:
    assert build.pairs is not None
    terms = ("Intercept", "Logit grade", "Network grade")
    return {
        "Scale": _scale(integration.cutoffs, integration.pds, build.assessments[INTEGRATED]),
        "Integration": section_of(("Term", "Estimate"), terms, integration.weights),
        "Map": pair_grid(integration.grades(*integration.all_pairs()).tolist()),
        "Map obligors": pair_grid(build.pairs.obligors.tolist()),
        "Map defaults": pair_grid(build.pairs.defaults.tolist()),
    }


def pair_grid(cells: Grid) -> Grid:
    """Logit grades down the first column, and network grades along the first row."""
    header = ["Logit \\ Network", *range(1, len(cells[0]) + 1)]
    return [header, *([grade, *row] for grade, row in enumerate(cells, start=1))]


def screening_rows(screening: Sequence[ScreenedRatio]) -> Grid:
    header = ["Ratio", "Non-default mean", "Default mean", "t", "p-value", "AUROC", "Share missing"]
    return [
        [*header, "Verdict", "Reason"],
        *(
            [
                *(each.name, each.healthy_mean, each.default_mean, each.t, each.p_value),
                *(each.auroc, each.missing_share, "Kept" if each.kept else "Dropped", each.reason),
            ]
            for each in screening
        ),
    ]

"""From ratios and default flags to a finished model: a logit, a network, or Shin & Hong's six steps.

Everything is learnt from the training firms. The held-out firms are only ever measured.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.errors import InputError, NoSolutionError
from ratingdesk_engine.grading.cutoffs import (
    MAX_GRADES,
    bell_shares,
    check_shares,
    find_cutoffs,
    find_faithful_cutoffs,
)
from ratingdesk_engine.grading.genetic import GeneticOptions, GeneticSearch, search_inputs
from ratingdesk_engine.grading.grade_pds import GradeCounts, prior_shift
from ratingdesk_engine.grading.integration import integrate
from ratingdesk_engine.grading.logit import Logit, LogitFit, fit_signed_logit
from ratingdesk_engine.grading.models import (
    GRADE_NAMES,
    MapModel,
    Model,
    PairModel,
    Prepared,
    Scorer,
    SingleModel,
)
from ratingdesk_engine.grading.network import NetworkFit, NetworkOptions, check_network, fit_network
from ratingdesk_engine.grading.performance import Performance, measure
from ratingdesk_engine.grading.preparation import Method, indicator_name, learn_preparation
from ratingdesk_engine.grading.sample import (
    DEFAULT_SEED,
    Ratios,
    check_sample,
    fitting_weights,
    held_out,
)
from ratingdesk_engine.grading.screening import ScreenedRatio, screen_ratios
from ratingdesk_engine.grading.stepwise import Step, StepwiseOptions, fit_stepwise
from ratingdesk_engine.messages import say


@dataclass(frozen=True)
class Plan:
    """The choices that shape a model."""

    preparation: Method = "ranks"
    holdout: float = 0.0
    seed: int = DEFAULT_SEED
    shares: Floats = field(default_factory=bell_shares)
    population_rate: float | None = None
    screening: float = 0.05
    signs: Mapping[str, int] = field(default_factory=dict)
    penalty: float = 0.0
    stepwise: StepwiseOptions | None = None
    network: NetworkOptions = field(default_factory=NetworkOptions)
    genetic: GeneticOptions | None = None
    enforce_signs: bool = True
    """Whether the signs bind the estimates. In Shin & Hong's method they only screen."""
    master_scale: Floats | None = None
    """The highest PD of each grade but the last, to grade by instead of by shares."""

    @property
    def binding_signs(self) -> Mapping[str, int]:
        return self.signs if self.enforce_signs else {}


@dataclass(frozen=True)
class Assessment:
    training: Performance
    held_out: Performance | None


@dataclass(frozen=True)
class Build:
    """A model, with the record of how it came about."""

    model: Model
    assessments: dict[str, Assessment]
    """By the name of the model, and of each part of an integrated one. Its own comes last."""
    threshold: float
    """The PD above which a default counts as predicted: the rate that the PDs are set to."""
    screening: tuple[ScreenedRatio, ...] = ()
    logit: LogitFit | None = None
    steps: tuple[Step, ...] = ()
    search: GeneticSearch | None = None
    network: NetworkFit | None = None
    pairs: GradeCounts | None = None


def build_logit(ratios: Ratios, defaults: Floats, plan: Plan) -> Build:
    """A logit on the prepared ratios, graded and measured."""
    training = TrainingFirms(ratios, defaults, plan)
    scorer, fit, steps = learn_logit(training.ratios, training.defaults, plan)
    model = training.graded(scorer)
    return Build(
        model, {"Logit": training.assess(model)}, training.threshold, logit=fit, steps=steps
    )


def build_network(ratios: Ratios, defaults: Floats, plan: Plan) -> Build:
    """A network on the prepared ratios, graded and measured."""
    training = TrainingFirms(ratios, defaults, plan)
    scorer, fit, search = learn_network(training.ratios, training.defaults, plan)
    model = training.graded(scorer)
    assessments = {"Network": training.assess(model)}
    return Build(model, assessments, training.threshold, search=search, network=fit)


def learn_logit(
    ratios: Ratios, defaults: Floats, plan: Plan
) -> tuple[Prepared, LogitFit, tuple[Step, ...]]:
    """Prepare the ratios of these training firms, and fit a logit on them."""
    preparation = learn_preparation(ratios, plan.preparation)
    fit, steps = select_logit(preparation.terms(ratios), defaults, plan)
    return Prepared(preparation.only_for(fit.logit.terms), fit.logit), fit, steps


def learn_network(
    ratios: Ratios, defaults: Floats, plan: Plan
) -> tuple[Prepared, NetworkFit, GeneticSearch | None]:
    """Prepare the ratios of these training firms, and train a network on them."""
    preparation = learn_preparation(ratios, plan.preparation)
    fit, search = _network(preparation.terms(ratios), defaults, plan)
    return Prepared(preparation.only_for(fit.network.terms), fit.network), fit, search


def build_map(ratios: Ratios, defaults: Floats, plan: Plan, apart: Bools | None = None) -> Build:
    """Screen the ratios, fit a logit and a network, grade both, regress, and grade the result.

    The method is Shin & Hong's. `apart` marks the firms to hold out, in place of the plan's share.
    """
    training = TrainingFirms(ratios, defaults, replace(plan, master_scale=None), apart)
    screening = screen(training.ratios, training.defaults, plan)
    kept = training.ratios.named([ratio.name for ratio in screening if ratio.kept])
    if not kept.names:
        raise NoSolutionError(say("grading.none_passes_screening"))
    preparation = learn_preparation(kept, plan.preparation)
    terms = preparation.terms(kept)
    check_network(terms, training.defaults, plan.network)
    logit_fit, steps = select_logit(terms, training.defaults, plan)
    network_fit, search = _network(terms, training.defaults, plan)
    preparation = preparation.only_for({*logit_fit.logit.terms, *network_fit.network.terms})
    logit = training.graded(Prepared(preparation, logit_fit.logit))
    network = training.graded(Prepared(preparation, network_fit.network))
    grades = logit.rate(kept).grades, network.rate(kept).grades
    sizes = fitting_weights(kept.weights, training.defaults)
    integration = integrate(
        *grades,
        training.defaults,
        plan.shares,
        training.shift,
        sizes,
        monotone=bool(plan.binding_signs),
    )
    model = MapModel(logit, network, integration)
    models: dict[str, Model] = {"Logit": logit, "Network": network, "Integrated": model}
    return Build(
        model,
        {name: training.assess(each) for name, each in models.items()},
        training.threshold,
        screening,
        logit_fit,
        steps,
        search,
        network_fit,
        integration.count_pairs(*grades, training.defaults),
    )


def build_pairs(logit_grades: Ints, network_grades: Ints, defaults: Floats, plan: Plan) -> Build:
    """The last two steps alone, on grades that were made elsewhere."""
    grades = np.array([logit_grades, network_grades])
    if not ((grades >= 1) & (grades <= MAX_GRADES)).all():
        raise InputError(say("grading.pair_grades_out_of_range", most=MAX_GRADES))
    training = TrainingFirms(Ratios(GRADE_NAMES, grades.astype(np.float64)), defaults, plan)
    first, second = training.ratios.values.astype(np.int64)
    integration = integrate(first, second, training.defaults, plan.shares, training.shift)
    model = PairModel(replace(integration, shape=(int(grades[0].max()), int(grades[1].max()))))
    pairs = model.integration.count_pairs(first, second, training.defaults)
    return Build(model, {"Integrated": training.assess(model)}, training.threshold, pairs=pairs)


def typed_logit(logit: Logit) -> SingleModel:
    """A logit from elsewhere. It takes the ratios as they are, and has no stand-in for a gap."""
    unknown = Ratios(logit.terms, np.zeros((len(logit.terms), 1)))
    preparation = learn_preparation(unknown, "none")
    rules = tuple(replace(rule, median=np.nan) for rule in preparation.rules)
    return SingleModel(Prepared(replace(preparation, rules=rules), logit), 0.0, None)


class TrainingFirms:
    """The training firms, with the held-out ones set aside for `assess`."""

    def __init__(
        self, ratios: Ratios, defaults: Floats, plan: Plan, apart: Bools | None = None
    ) -> None:
        check_sample(ratios, defaults)
        check_shares(plan.shares)
        if apart is None:
            apart = held_out(defaults, plan.holdout, plan.seed, ratios.firms)
        self.ratios, self.defaults = ratios.of_firms(~apart), defaults[~apart]
        self._held_out = ratios.of_firms(apart), defaults[apart]
        self._plan = plan
        rate = float(np.average(self.defaults, weights=self.ratios.weights))
        self.threshold = rate if plan.population_rate is None else plan.population_rate
        self.shift = prior_shift(rate, self.threshold)

    def graded(self, scorer: Scorer, *, faithful: bool = False) -> SingleModel:
        """The scorer with cut-offs on its PDs. `faithful` allows fewer grades that rank better."""
        model = SingleModel(scorer, self.shift, self._plan.master_scale)
        if model.cutoffs is not None:
            return model
        find = find_faithful_cutoffs if faithful else find_cutoffs
        cutoffs = find(
            model.pds(self.ratios), self.defaults, self._plan.shares, self.ratios.weights
        )
        return replace(model, cutoffs=cutoffs)

    def assess(self, model: Model) -> Assessment:
        cutoffs = model.cutoffs if isinstance(model, SingleModel) else model.integration.cutoffs
        assert cutoffs is not None

        def on(ratios: Ratios, defaults: Floats) -> Performance:
            grades = len(cutoffs) + 1
            return measure(model.rate(ratios), defaults, self.threshold, grades, ratios.weights)

        tested = on(*self._held_out) if self._held_out[1].size else None
        return Assessment(on(self.ratios, self.defaults), tested)


def screen(ratios: Ratios, defaults: Floats, plan: Plan) -> tuple[ScreenedRatio, ...]:
    """The test of each ratio, at the plan's level and with its signs and preparation."""
    return screen_ratios(ratios, defaults, plan.signs, plan.screening, plan.preparation)


def select_logit(terms: Ratios, defaults: Floats, plan: Plan) -> tuple[LogitFit, tuple[Step, ...]]:
    """A logit on all terms or on a stepwise selection, under the plan's signs and penalty."""
    if plan.stepwise is None:
        return fit_signed_logit(terms, defaults, plan.binding_signs, plan.penalty), ()
    return fit_stepwise(terms, defaults, plan.stepwise, plan.penalty, plan.binding_signs)


def _network(
    terms: Ratios, defaults: Floats, plan: Plan
) -> tuple[NetworkFit, GeneticSearch | None]:
    # Random draws go to the inputs by position, and the order of the columns must not matter.
    terms = terms.named(sorted(terms.names, key=_natural_order))
    if plan.genetic is None:
        return fit_network(terms, defaults, plan.network, plan.seed, plan.binding_signs), None
    check_network(terms, defaults, plan.network)
    search = search_inputs(terms.varying(), defaults, plan.genetic, plan.seed)
    return fit_network(
        terms.named(search.chosen), defaults, plan.network, plan.seed, plan.binding_signs
    ), search


def _natural_order(term: str) -> tuple[bool, str, str]:
    """The key by which terms are sorted.

    Ratios before indicators, and X2 before X10.
    """
    padded = re.sub(r"\d+", lambda digits: digits[0].zfill(20), term.casefold())
    return term.endswith(indicator_name("")), padded, term

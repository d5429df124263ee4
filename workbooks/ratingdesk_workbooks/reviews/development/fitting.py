"""The fitted models, with the firms that they learnt from and those that test them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats
from ratingdesk_engine.development.candidates import (
    INTEGRATED,
    Recipe,
)
from ratingdesk_engine.development.comparison import Candidates, compare_candidates
from ratingdesk_engine.errors import InputError, NoSolutionError
from ratingdesk_engine.grading.building import Build, build_map
from ratingdesk_engine.grading.cutoffs import MAX_GRADES
from ratingdesk_engine.grading.grade_pds import GradeCounts
from ratingdesk_engine.grading.models import MapModel, Ratings, SingleModel
from ratingdesk_engine.grading.sample import Ratios
from ratingdesk_engine.grading.screening import ScreenedRatio
from ratingdesk_engine.messages import say
from ratingdesk_engine.scoring.binning import BinnedRatio
from ratingdesk_engine.scoring.scorecard import bin_ratios
from ratingdesk_udfs.cache import cached
from ratingdesk_udfs.functions.grading.bands import Bands
from ratingdesk_udfs.functions.grading.choices import BY_RATIO
from ratingdesk_udfs.functions.grading.model_reading import ModelTable, read_model
from ratingdesk_udfs.functions.grading.model_writing import model_table
from ratingdesk_udfs.functions.grading.recipes import recipe_from
from ratingdesk_udfs.plan.questions import key_part
from ratingdesk_udfs.reading.scales import Label
from ratingdesk_udfs.tables import Table
from ratingdesk_workbooks.reviews.development.firms import DevelopmentFirms
from ratingdesk_workbooks.reviews.development.policy import METHODS, DevelopmentPolicy
from ratingdesk_workbooks.reviews.development.signs import Signs

Result = TypeVar("Result")

FEWEST_TO_PASS = 10


@dataclass(frozen=True, eq=False)
class Fitted:
    """A model table, and the firms that it was made from."""

    firms: DevelopmentFirms
    held_out: Bools
    table: Table

    @cached_property
    def stored(self) -> ModelTable:
        """The table read back, which rates firms just as it will wherever it is pasted."""
        return read_model("model", self.table.grid())

    @cached_property
    def training(self) -> tuple[Ratios, Floats]:
        return self.firms.ratios.of_firms(~self.held_out), self.firms.outcomes[~self.held_out]

    @cached_property
    def test(self) -> tuple[Ratios, Floats]:
        return self.firms.ratios.of_firms(self.held_out), self.firms.outcomes[self.held_out]


@dataclass(frozen=True, eq=False)
class Fit(Fitted):
    """A model of default: the one that is delivered, and the candidates beside it."""

    recipe: Recipe
    name: str
    builds: Mapping[str, Build]
    candidates: Candidates | None
    """None where the map alone is fitted."""

    @property
    def build(self) -> Build:
        return self.builds[self.name]

    @property
    def is_map(self) -> bool:
        return self.name == INTEGRATED

    @property
    def model(self) -> MapModel | SingleModel:
        assert isinstance(self.stored.model, MapModel | SingleModel)
        return self.stored.model

    @property
    def screened(self) -> Sequence[ScreenedRatio]:
        return (self.candidates or self.build).screening

    @property
    def labels(self) -> list[Label]:
        """Of the final grades."""
        return list(self.stored.labels or ())

    @cached_property
    def ratings(self) -> Ratings:
        """Of all firms."""
        return self.model.rate(self.firms.ratios)

    @cached_property
    def binned(self) -> dict[str, BinnedRatio]:
        """The optimal bins of every ratio, on the training firms."""
        return bin_ratios(*self.training, self.recipe.plan.binding_signs, self.recipe.scorecard)

    @property
    def final_counts(self) -> tuple[GradeCounts, GradeCounts]:
        """By final grade, and weighted: the training firms, and the held-out ones."""
        final = self.build.assessments[self.name]
        assert final.held_out is not None
        return final.training.by_grade, final.held_out.by_grade

    def table_of(self, name: str) -> ModelTable:
        """The model table of any candidate, without the record of the user's columns."""
        if name == self.name:
            return self.stored
        return read_model("model", _table(self.builds[name], self.recipe, {}, 0, None).grid())

    def why_no(self, name: str) -> str:
        """Why a candidate is not among the builds."""
        if self.candidates is None:
            return say("development.only_the_map")
        reason = self.candidates.failures[name]
        return say("development.not_fitted", model=subject(name), reason=reason)


def subject(name: str) -> str:
    """A kind of model as a sentence names it."""
    return say(f"development.model.{key_part(name)}")


def are_too_few(defaults: Floats) -> bool:
    """Whether these firms have too few of either outcome for a check on them to pass."""
    return bool(min(defaults.sum(), (1 - defaults).sum()) < FEWEST_TO_PASS)


def recipe_of(
    firms: DevelopmentFirms, signs: Signs, policy: DevelopmentPolicy
) -> tuple[Recipe, dict[str, Any]]:
    """The recipe of the settings and signs, and the options to record in the model table."""
    options = policy.options | {BY_RATIO: signs.options, "weights": firms.weight_heading}
    options["id"] = firms.id_heading if firms.ratios.firms is not None else None
    return recipe_from(options, firms.ratios, has_own_bins=True)[0], options


def fitted_once(inputs: Any, fit: Callable[[], Result]) -> Result:
    """Cached by itself, so that typing in a new firm, a limit or a method does not fit again."""
    # A fit holds messages, such as the screening's findings.
    return cached((__name__, inputs), lambda: [[fit()]])[0][0]


def fit_model(
    firms: DevelopmentFirms,
    held_out: Bools,
    signs: Signs,
    master_scale: Bands | None,
    policy: DevelopmentPolicy,
    progress: Callable[[str], None],
) -> Fit:
    recipe, options = recipe_of(firms, signs, policy)
    name = METHODS.get(policy.method)
    if master_scale:
        _check_master_scale(master_scale, name)
        recipe = replace(
            recipe, plan=replace(recipe.plan, master_scale=np.array(master_scale.highest))
        )
    inputs = firms.ratios, firms.outcomes, recipe, held_out
    candidates, builds = None, {}
    if "candidates" in policy.lacks:
        name = INTEGRATED
        builds[name] = fitted_once(
            (name, inputs), lambda: build_map(*inputs[:2], recipe.plan, held_out)
        )
    else:
        candidates = fitted_once(inputs, lambda: compare_candidates(*inputs, progress))
        builds = dict(candidates.builds)
        name = name or candidates.recommended(policy.level, policy.auroc_margin)
        if name not in builds:
            failure = {"model": subject(name), "reason": candidates.failures[name]}
            raise NoSolutionError(say("development.cannot_be_fitted", **failure))
        if master_scale:
            _check_master_scale(master_scale, name)
    labels = master_scale.labels if master_scale else None
    table = _table(builds[name], recipe, options, firms.lost, labels)
    return Fit(firms, held_out, table, recipe, name, builds, candidates)


def _table(
    build: Build, recipe: Recipe, options: dict[str, Any], left_out: int, labels: list[Label] | None
) -> Table:
    name = list(build.assessments)[-1]
    unused = {"master_scale": None} if name == INTEGRATED else {"genetic": None}
    recipe = replace(recipe, plan=replace(recipe.plan, **unused))  # type: ignore[arg-type]
    return model_table(build, recipe, options, left_out, labels)


def _check_master_scale(scale: Bands, name: str | None) -> None:
    if name == INTEGRATED:
        raise InputError(say("development.master_scale.with_map"))
    if not 2 <= (grades := len(scale.labels)) <= MAX_GRADES:
        raise InputError(say("development.master_scale.size", grades=grades, most=MAX_GRADES))

"""From the sections of a model table back to a model."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Annotated, Any, cast

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.development.candidates import (
    BOOSTED,
    INTEGRATED,
    LOGIT,
    NETWORK,
    SCORECARD,
    STACK,
    Stack,
)
from ratingdesk_engine.development.shadow import ShadowModel
from ratingdesk_engine.grading.integration import Integration
from ratingdesk_engine.grading.logit import Logit
from ratingdesk_engine.grading.models import (
    MapModel,
    Model,
    PairModel,
    Prepared,
    Scorer,
    SingleModel,
)
from ratingdesk_engine.grading.network import Network
from ratingdesk_engine.grading.preparation import Method, Preparation, RatioRule
from ratingdesk_engine.scoring.scorecard import Scaling
from ratingdesk_udfs.functions.grading.bin_tables import read_bin_table
from ratingdesk_udfs.functions.grading.model_format import (
    StoredModel,
    column_under,
    read_stored,
    stored_number,
)
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.reading.scales import Label, as_label
from ratingdesk_udfs.reading.vocabulary import heading_text

GRADE_PAIRS, SHADOW = "Grade pairs", "Shadow rating"
SHIFT = "Log-odds shift"
BY_SHARES = "shares"
"""What stands in for a missing category."""
CATEGORY, CODE, RARE_CODE = "category", "code", "code, taken for a gap"

Sections = dict[str, Grid]


@dataclass(frozen=True, kw_only=True)
class ModelTable(StoredModel):
    """A model table that has been read back, with the model that it describes."""

    model: Model | ShadowModel

    @property
    def scorers(self) -> dict[str, Scorer]:
        """What scores a firm: one scorer, the two of an integrated model, or none for grade pairs."""
        if isinstance(self.model, MapModel):
            return {LOGIT: self.model.logit.scorer, NETWORK: self.model.network.scorer}
        return {} if isinstance(self.model, PairModel) else {self.kind: self.model.scorer}

    @property
    def prepared(self) -> dict[str, Prepared]:
        """The logit and the network among the scorers."""
        return {name: each for name, each in self.scorers.items() if isinstance(each, Prepared)}

    @property
    def labels(self) -> Sequence[Label] | None:
        """The label of each grade, or None if the table has no scale of its own."""
        scale = self.sections.get("Scale")
        return [as_label(row[0]) for row in scale[1:]] if scale else None

    @property
    def scaling(self) -> Scaling | None:
        """How a scorecard's log-odds become points."""
        if self.kind != SCORECARD:
            return None
        return Scaling(*(_setting(self.sections, each.name) for each in fields(Scaling)))


def read_model(name: str, grid: Grid) -> ModelTable:
    stored = read_stored(name, grid)
    sections, kind = stored.sections, stored.kind
    model: Model | ShadowModel
    if kind == GRADE_PAIRS:
        model = PairModel(_integration(sections))
    elif kind == INTEGRATED:
        preparation = _preparation(sections)
        logit = _single(sections, Prepared(preparation, _logit(sections)), "Logit scale")
        network = _single(sections, Prepared(preparation, _network(sections)), "Network scale")
        model = MapModel(logit, network, _integration(sections))
    elif kind == SHADOW:
        table = read_bin_table(sections, BOOSTED, has_pairs=True)
        model = ShadowModel(table, len(sections["Scale"]) - 1)
    else:
        model = _single(sections, _scorer(sections, kind), "Scale")
    return ModelTable(**vars(stored), model=model)


ModelArgument = Annotated[
    ModelTable,
    CustomBlock(read_model),
    "The whole model table, from its first row to End of model, as a formula's result or as values.",
]


def _scorer(sections: Sections, kind: str) -> Scorer:
    if kind == STACK:
        (_, intercept), *rows = sections[STACK][1:]
        parts = {name: _scorer(sections, name) for name, _ in rows}
        return Stack(intercept, {row[0]: row[1] for row in rows}, parts)
    if kind in (SCORECARD, BOOSTED):
        return read_bin_table(sections, kind, has_pairs=kind == BOOSTED)
    predictor = _logit(sections) if kind == LOGIT else _network(sections)
    return Prepared(_preparation(sections).only_for(predictor.terms), predictor)


def _setting(sections: Sections, name: str) -> Any:
    return next(row[1] for row in sections["Settings"] if row[0] == name)


def _single(sections: Sections, scorer: Scorer, scale: str) -> SingleModel:
    cutoffs = _cutoffs(sections[scale]) if scale in sections else None
    return SingleModel(scorer, float(_setting(sections, SHIFT)), cutoffs)


def _preparation(sections: Sections) -> Preparation:
    header, *rows = sections["Preparation"]
    levels = np.array([float(heading.split()[-1]) for heading in header[3:]]) / 100
    rules = []
    for name, median, flagged, *knots in rows:
        own = [row[1:] for row in sections.get("Levels", [])[1:] if row[0] == name]
        codes = {row[1]: row[0] == CODE for row in own if row[0] != CATEGORY}
        shares = {heading_text(row[1]): row[2] for row in own if row[0] == CATEGORY}
        rule = heading_text(name), stored_number(median), flagged == "yes", np.array(knots, float)
        rules.append(RatioRule(*rule, codes, shares if median == BY_SHARES else None))
    return Preparation(cast(Method, _setting(sections, "preparation")), levels, tuple(rules))


def _logit(sections: Sections) -> Logit:
    section = sections["Coefficients"]
    terms = tuple(heading_text(row[0]) for row in section[2:])
    return Logit(terms, column_under(section, "Estimate"))


def _network(sections: Sections) -> Network:
    _, intercept, *rows = sections["Weights"]
    output_weights, biases, *weights = numbers_beside_labels(rows)
    terms = tuple(heading_text(row[0]) for row in rows[2:])
    return Network(terms, np.array(weights).T, biases, output_weights, float(intercept[1]))


def _integration(sections: Sections) -> Integration:
    scale, grid = sections["Scale"], sections["Map"]
    weights = column_under(sections["Integration"], "Estimate")
    shape = len(grid) - 1, len(grid[0]) - 1
    return Integration(weights, _cutoffs(scale), column_under(scale, "PD"), shape)


def numbers_beside_labels(rows: Grid) -> Floats:
    return np.array([row[1:] for row in rows], dtype=float)


def _cutoffs(scale: Grid) -> Floats:
    return column_under(scale[:-1], "Upper")

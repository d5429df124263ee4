"""The sections of a model table that a scorecard, a boosted table or a shadow rating has."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ratingdesk_engine.development.candidates import BOOSTED, SCORECARD, CandidateBuild, Recipe
from ratingdesk_engine.development.shadow import Agreement, ShadowBuild
from ratingdesk_engine.grading.models import SingleModel
from ratingdesk_engine.messages import say
from ratingdesk_engine.scoring.bins import BinTable
from ratingdesk_engine.scoring.boosting import BoostFit
from ratingdesk_engine.scoring.scorecard import ScorecardFit
from ratingdesk_udfs.functions.grading.bin_tables import (
    EVIDENCE_COLUMNS,
    GROUPS_HEADER,
    evidence_rows,
    group_rows,
    pair_rows,
    table_section,
)
from ratingdesk_udfs.functions.grading.choices import SHADOW_OPTIONS
from ratingdesk_udfs.functions.grading.model_format import StoredModel, section_of
from ratingdesk_udfs.functions.grading.model_notes import on_boosted
from ratingdesk_udfs.functions.grading.model_reading import SHADOW, Sections
from ratingdesk_udfs.functions.grading.recipes import settings_rows
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.reading.scales import Label
from ratingdesk_udfs.tables import Table

AGREEMENT_MEASURES = (
    *("Obligors", "Exact hits", "Within one notch", "Within two notches"),
    *("Mean distance", "Mean bias"),
)


def binned_sections(build: CandidateBuild, recipe: Recipe, *, with_points: bool) -> Sections:
    """The sections of a scorecard and a boosted table. Points mean nothing in a stack."""
    sections: Sections = {}
    tables = {}
    if card := build.scorecard:
        assert isinstance(build.model, SingleModel)
        tables[SCORECARD], header = card.table, EVIDENCE_COLUMNS
        figures = [evidence_rows(card.binned[name]) for name in card.table.inputs]
        if with_points:
            points = recipe.scorecard.scaling.bin_points(card.table, build.model.shift)
            for rows, own in zip(figures, points, strict=True):
                for row, value in zip(rows, own, strict=True):
                    row.insert(0, value)
        titles = ("Points", *header) if with_points else header
        sections[SCORECARD] = table_section(card.table, titles, figures)
        sections["Selection"] = selection_rows(card)
    if boost := build.boost:
        tables[BOOSTED] = boost.table
        figures = [[row[:4] for row in evidence_rows(each)] for each in build.boost_bins]
        sections |= _boosted_sections(boost, EVIDENCE_COLUMNS[:4], figures)
    return sections | _groups(tables)


def selection_rows(card: ScorecardFit) -> Grid:
    """Every ratio that the scorecard was offered, the most informative first."""
    rows: Grid = [
        [
            name,
            each.information.sum(),
            each.bins.ordinary,
            each.shape,
            each.p_value,
            card.verdicts[name],
        ]
        for name, each in card.binned.items()
    ]
    rows.sort(key=lambda row: -row[1])
    return [["Ratio", "IV", "Bins", "Default rate", "p-value", "Verdict"], *rows]


def importance_rows(boost: BoostFit) -> Grid:
    ranked = sorted(boost.importance.items(), key=lambda each: -each[1])
    return [["Term", "Spread of its effect"], *([" × ".join(term), size] for term, size in ranked)]


def _boosted_sections(boost: BoostFit, header: Sequence[str], figures: Sequence[Grid]) -> Sections:
    sections = {
        BOOSTED: table_section(boost.table, header, figures),
        "Importance": importance_rows(boost),
    }
    return sections | ({"Pairs": pair_rows(boost.table)} if boost.table.pairs else {})


def _groups(tables: Mapping[str, BinTable]) -> Sections:
    rows = [row for name, table in tables.items() for row in group_rows(name, table)]
    return {"Groups": [list(GROUPS_HEADER), *rows]} if rows else {}


def agreement_figures(agreement: Agreement) -> list[float]:
    """The figures of `AGREEMENT_MEASURES`."""
    hits = (agreement.within(notches) for notches in range(3))
    return [float(agreement.pairs.sum()), *hits, agreement.mean_distance, agreement.bias]


def shadow_table(
    build: ShadowBuild,
    recipe: Recipe,
    given: Mapping[str, Any],
    left_out: int,
    labels: Sequence[Label],
) -> Table:
    """The model table of a shadow rating. `labels` name its notches."""
    table = build.model.scorer
    samples = {
        "Training": build.training,
        "Held out": build.held_out,
        "Median grade for all": build.guessing,
    }
    measured = {name: agreement_figures(each) for name, each in samples.items() if each}
    figures: list[Grid] = [
        [
            [rows, None if np.isnan(mean) else mean]
            for rows, mean in zip(*build.by_bin[name], strict=True)
        ]
        for name in table.inputs
    ]
    notes = [[BOOSTED, note] for note in on_boosted(table, "notch")]
    notes.append(["Scale", say("grading_functions.note.nearest_notch")])
    notes.append(["Performance", say("grading_functions.note.distance_and_bias")])
    if build.held_out is None:
        notes.append(["Performance", say("grading_functions.note.shadow_none_held_out")])
    if left_out:
        notes.append(["Performance", say("grading_functions.note.ungraded", rows=left_out)])
    counts, notches = build.training.pairs, range(1, len(labels) + 1)
    scale = labels, notches, counts.sum(axis=1), counts.sum(axis=0)
    sections: Sections = {
        "Notes": [["Section", "Note"], *notes],
        "Performance": section_of(("Measure", *measured), AGREEMENT_MEASURES, *measured.values()),
        "Scale": section_of(("Grade", "Notch", "Given", "Shadow"), *scale),
        "Settings": [["Option", "Value"], *settings_rows(recipe, SHADOW_OPTIONS, given)],
        **_boosted_sections(build.boost, ("Obligors", "Mean notch"), figures),
        **_groups({BOOSTED: table}),
    }
    return StoredModel(SHADOW, sections, version=2).to_table()

"""Shin & Hong's map: the grades of its two parts, and the grid that joins them."""

from dataclasses import replace
from itertools import zip_longest

import numpy as np

from ratingdesk_engine.development.candidates import INTEGRATED, LOGIT, NETWORK
from ratingdesk_engine.grading.cutoffs import MAX_GRADES
from ratingdesk_engine.grading.integration import Integration
from ratingdesk_engine.grading.models import MapModel
from ratingdesk_engine.messages import say
from ratingdesk_udfs.functions.grading.model_format import UNDEFINED
from ratingdesk_udfs.functions.grading.model_reading import ModelTable
from ratingdesk_udfs.functions.grading.model_use import map_grid
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.checks import Finding, Status
from ratingdesk_workbooks.report.columns import (
    LABEL,
    PERCENT,
    RATE,
    Column,
    Figures,
    Style,
)
from ratingdesk_workbooks.report.results import Section, lacking
from ratingdesk_workbooks.reviews.development.checks import MAP_DIRECTION
from ratingdesk_workbooks.reviews.development.fitting import Fit
from ratingdesk_workbooks.reviews.development.styles import GRID_COUNT

_MAP_GRADES = 15
_STORED = {
    "highest PD": ("Upper", Style("0.000%")),
    "training share": ("Share", PERCENT),
    "training rate": ("Default rate", RATE),
    "held-out rate": ("Held-out default rate", RATE),
}
"""The columns that are shown of each part: their headings in the model table, and their styles."""


def _map(name: str, title: str, style: Style) -> Block:
    across = Column("Network grade", style, run=_MAP_GRADES, heat=True)
    return Block(
        name, title, (Column("Logit \\ Network", LABEL), across), _MAP_GRADES, row_height=18
    )


# fmt: off
PART_GRADES = Block("grades", "", (
    Column("Grade", LABEL),
    *(Column(f"{part}: {measure}", style)
        for part in (LOGIT, NETWORK) for measure, (_, style) in _STORED.items()),
), MAX_GRADES)
# fmt: on
_FINAL_GRADES = _map("map", "Final grade", Style("0", "center"))
_OBLIGORS = _map("map obligors", "Training firms", GRID_COUNT)
_RATES = _map("map default rates", "Their default rate", Style("0.0%", "center"))
MAPS = _FINAL_GRADES, _OBLIGORS, _RATES


def maps(fit: Fit) -> Section:
    if INTEGRATED not in fit.builds:
        return lacking(fit.why_no(INTEGRATED), [], [PART_GRADES, *MAPS])
    table = fit.table_of(INTEGRATED)
    assert isinstance(table.model, MapModel)
    integration = table.model.integration

    def grid(block: Block, show: str, *notes: str) -> Figures:
        return block.holding(replace(map_grid(table, show), notes=notes))

    standing = [] if fit.is_map else [say("development.map.candidate")]
    notes = _equation(integration), say("development.map.axes"), *table.notes("Integration")[1:]
    tables = [
        PART_GRADES.table(_part_grades(table), [*standing, say("development.map.part_grades")]),
        grid(_FINAL_GRADES, "grade", *standing, *notes),
        grid(_OBLIGORS, "obligors"),
        grid(_RATES, "default rate", say("development.map.empty_pairs")),
    ]
    return Section(_direction_findings(integration) if fit.is_map else [], tables)


def _equation(integration: Integration) -> str:
    constant, logit, network = (
        f"{'−' if weight < 0 else '+'} {abs(weight):.5f}" for weight in integration.weights
    )
    first = constant[2:] if constant[0] == "+" else f"−{constant[2:]}"
    return say("development.map.equation", constant=first, logit=logit, network=network)


def _part_grades(table: ModelTable) -> Grid:
    shown: Grid = []
    for name in (LOGIT, NETWORK):
        header, *rows = table.sections[f"{name} scale"]
        for at in (header.index(stored) for stored, _ in _STORED.values()):
            shown.append([None if row[at] == UNDEFINED else row[at] for row in rows])
    return [[grade, *row] for grade, row in enumerate(zip_longest(*shown), start=1)]


def _direction_findings(integration: Integration) -> list[Finding]:
    """A negative weight can make the map reward a worse grade in one of the models."""
    grid = integration.grades(*integration.all_pairs())
    return [
        MAP_DIRECTION.finding(Status.WATCH, say(f"development.map.negative_{part}"))
        for axis, part in enumerate(("logit", "network"))
        if (np.diff(grid, axis=axis) < 0).any()
    ][:1]

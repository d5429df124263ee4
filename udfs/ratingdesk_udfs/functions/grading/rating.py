"""Rating the firms of a table with a stored model, and the reasons for each rating."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.development.candidates import Stack
from ratingdesk_engine.development.shadow import ShadowModel
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.models import MapModel, PairModel, Prepared, Scorer, SingleModel
from ratingdesk_engine.grading.sample import Ratios, too_large
from ratingdesk_engine.messages import say
from ratingdesk_engine.scoring.bins import BinTable
from ratingdesk_udfs.errors import VALUE, CellError, as_cell_error, undefined
from ratingdesk_udfs.functions.grading.bin_tables import bin_labels
from ratingdesk_udfs.functions.grading.model_reading import ModelTable
from ratingdesk_udfs.functions.grading.ratios import find_columns, read_ratios
from ratingdesk_udfs.reading.ranges import Column, UnreadableCell
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.values import is_blank
from ratingdesk_udfs.tables import Table

NEW_CATEGORIES = "New categories"
_WORTH_NAMING, _MOST_REASONS = 0.05, 3


@dataclass(frozen=True)
class Rated:
    ratios: Ratios
    columns: dict[str, list[Any]]
    """The results by heading, with a cell for each firm."""
    errors: dict[int, CellError]
    """Why each firm is not rated. Its cells in `columns` mean nothing."""

    def rows(self) -> list[tuple[Any, ...]]:
        rows = list(zip(*self.columns.values(), strict=True))
        for firm, error in self.errors.items():
            rows[firm] = (error,) * len(self.columns)
        return rows


def rate_firms(stored: ModelTable, table: InputTable) -> Rated:
    model = stored.model
    needs = model.scorer if isinstance(model, ShadowModel) else model
    ratios, faults = read_ratios(table, needs.inputs, needs.categorical)
    columns = find_columns(table, needs.inputs)
    for ratio, firm in np.argwhere(too_large(ratios.values)).tolist():
        faults[firm] = columns[ratio].refuse(firm, UnreadableCell("grading_functions.too_large"))
        ratios.values[ratio, firm] = np.nan
    results = rating_columns(stored, ratios)
    errors = {
        firm: _unrated(stored, table, columns, ratios, firm)
        for firm in np.flatnonzero(np.isnan(results.get("PD", []))).tolist()
    }
    if len(columns) > 1:
        for firm in np.flatnonzero(np.isnan(ratios.values).all(axis=0)).tolist():
            if all(is_blank(column.cells[firm]) for column in columns):
                row = table.row_numbers[firm]
                errors[firm] = undefined(
                    say("grading_functions.no_ratios", name=table.name, row=row)
                )
    errors |= {firm: as_cell_error(fault) for firm, fault in faults.items()}
    return Rated(ratios, results, errors)


def rating_columns(stored: ModelTable, ratios: Ratios) -> dict[str, list[Any]]:
    """The rating of each firm, what led there, and what the firm lacks."""
    model, labels = stored.model, stored.labels
    results: dict[str, Any]
    if isinstance(model, ShadowModel):
        notches, ratios = model.scorer.score(ratios), ratios.named(model.scorer.inputs)
        results = {"Grade": model.grades(notches), "Notch": notches}
    else:
        ratings, ratios = model.rate(ratios), ratios.named(model.inputs)
        results = {"PD": ratings.pds, "Grade": ratings.grades, **ratings.workings}
    if isinstance(model, SingleModel) and (scaling := stored.scaling):
        results["Points"] = scaling.points(model.scorer.score(ratios) + model.shift)
    if labels:
        results["Grade"] = np.array(labels, dtype=object)[results["Grade"] - 1]
    results["Missing ratios"] = np.isnan(ratios.values).sum(axis=0)
    if known := known_categories(*stored.scorers.values()):
        is_new = (ratios.look_up(name, dict.fromkeys(own, 0), 0, 1) for name, own in known.items())
        results[NEW_CATEGORIES] = sum(is_new)
    return {heading: column.tolist() for heading, column in results.items()}


def known_categories(*scorers: Scorer) -> dict[str, set[str]]:
    """The labels that the scorers learnt, for each of their categories."""
    known: dict[str, set[str]] = {}
    for scorer in scorers:
        own: dict[str, set[str]] = {}
        if isinstance(scorer, Stack):
            own = known_categories(*scorer.parts.values())
        elif isinstance(scorer, BinTable):
            own = {bins.name: set().union(*bins.groups or ()) for bins in scorer.bins}
        elif isinstance(scorer, Prepared):
            own = {rule.name: set(rule.shares or ()) for rule in scorer.preparation.rules}
        for name in scorer.categorical:
            known.setdefault(name, set()).update(own[name])
    return known


def _unrated(
    stored: ModelTable, table: InputTable, columns: list[Column], ratios: Ratios, firm: int
) -> CellError:
    values, model = ratios.values[:, firm], stored.model
    if isinstance(model, PairModel) and not np.isnan(values).any():
        rows, across = model.integration.shape
        pair = {"logit": values[0], "network": values[1], "down": rows, "across": across}
        row = table.row_numbers[firm]
        return CellError(
            VALUE, say("grading_functions.off_the_map", name=table.name, row=row, **pair)
        )
    if np.isinf(values).any():
        place = columns[int(np.isinf(values).argmax())].place(firm)
        return CellError(VALUE, say("grading_functions.ratio_infinite", place=place))
    place = columns[int(np.isnan(values).argmax())].place(firm)
    return undefined(say("grading_functions.ratio_missing", place=place))


def main_reasons(stored: ModelTable, ratios: Ratios) -> list[str]:
    """For each firm, the ratios that harm its rating the most. The map's two parts count alike."""
    scorers = list(stored.scorers.values())
    added = np.mean([each.contributions(ratios) for each in scorers], axis=0)
    names = scorers[0].inputs
    worst = np.argsort(-added, axis=0, kind="stable")[:_MOST_REASONS]
    harms = np.take_along_axis(added, worst, axis=0) > _WORTH_NAMING
    return [
        "; ".join(names[at] for at in order[harmful])
        for order, harmful in zip(worst.T, harms.T, strict=True)
    ]


def reasons_table(stored: ModelTable, firm: InputTable) -> Table:
    """The contribution of each ratio to the rating of the one firm in this table."""
    scorers, rated, model = stored.scorers, rate_firms(stored, firm), stored.model
    if not scorers:
        raise InputError(say("grading_functions.no_reasons"))
    if rated.errors:
        raise InputError(rated.errors[0].message)
    ratios, first = rated.ratios, next(iter(scorers.values()))
    columns: dict[str, list[Any]] = {
        "Ratio": list(first.inputs),
        "Value": [_shown_value(ratios, name) for name in first.inputs],
    }
    ends: dict[str, tuple[Any, Any]] = {"Ratio": ("Typical firm", "This firm")}
    positions = []
    if isinstance(first, BinTable):
        positions = [int(bins.assign(ratios)[0]) for bins in first.bins]
        columns["Bin"] = [bin_labels(b)[at] for b, at in zip(first.bins, positions, strict=True)]
    shift = model.logit.shift if isinstance(model, MapModel) else getattr(model, "shift", 0.0)
    harm: Floats = np.zeros(len(first.inputs))
    for name, scorer in scorers.items():
        heading = "Contribution" if len(scorers) == 1 else f"{name} contribution"
        added, total = scorer.contributions(ratios)[:, 0], float(scorer.score(ratios)[0]) + shift
        columns[heading], ends[heading] = added.tolist(), (total - added.sum(), total)
        harm += added
    if isinstance(first, BinTable) and (scaling := stored.scaling):
        points = zip(scaling.bin_points(first, shift), positions, strict=True)
        columns["Points"] = [own[at] for own, at in points]
        ends["Points"] = None, rated.columns["Points"][0]
    rows = [[cells[at] for cells in columns.values()] for at in np.argsort(-harm, kind="stable")]
    rows += [[ends.get(heading, (None, None))[end] for heading in columns] for end in (0, 1)]
    grade = rated.columns["Grade"][0]
    if isinstance(model, ShadowModel):
        note = say("grading_functions.shadow_reasons", grade=grade)
    else:
        note = say("grading_functions.reasons", pd=rated.columns["PD"][0], grade=grade)
    return Table(list(columns), rows, [note])


def _shown_value(ratios: Ratios, name: str) -> Any:
    value = float(ratios.column(name)[0])
    if np.isnan(value):
        return "missing"
    if name in ratios.categories:
        return ratios.categories[name][int(value)]
    return value if np.isfinite(value) else str(value)

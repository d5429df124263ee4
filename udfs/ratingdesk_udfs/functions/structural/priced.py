"""The readers behind the comparison with the market: priced firms, and spreads by rating."""

from dataclasses import dataclass, replace
from itertools import compress, pairwise
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import listed, say
from ratingdesk_engine.structural.pricing import Model
from ratingdesk_udfs.functions.structural.firms import Firms
from ratingdesk_udfs.kinds.columns import ColumnKind, Neighbours, NumberColumn
from ratingdesk_udfs.kinds.rows import read_rows
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.portfolio.grading import means_by_grade
from ratingdesk_udfs.reading.ranges import Column, Grid, transposed
from ratingdesk_udfs.reading.scales import Grades, Scale, ScaleChoice, is_rating, scale_for
from ratingdesk_udfs.reading.symbols import agency_symbol
from ratingdesk_udfs.reading.values import is_number, is_wording

STATUS = "Status"
NOT_PRICED = "Not priced"
_NAMED = 10
MODEL_SPREAD = Number(at_least=0, at_most=1e6, advice="spread_functions.advice.spread")
MARKET_SPREAD = Number(at_least=1e-8, at_most=1, advice="spread_functions.advice.quote")


def naming(key: str, firms: Firms, rows: list[int], **blanks: Any) -> list[str]:
    """The note of this key, which counts and names the firms in these rows; none without rows."""
    names = [firms.name(row) for row in rows]
    shown = ", ".join(names) if len(names) <= _NAMED else listed(names, _NAMED)
    return [say(key, firms=len(rows), names=shown, **blanks)] if rows else []


def priced_rows(firms: Firms) -> tuple[list[int], list[str]]:
    """The rows that SPREAD_TABLE has not marked as unpriced, and a note that names the others."""
    status = firms.headed(STATUS)
    failed = [row for row in firms.rows if status and str(status.cells[row]).startswith(NOT_PRICED)]
    rows = sorted(set(firms.rows) - set(failed))
    if status and not rows:
        raise UndefinedError(
            say(
                "spread_functions.none_priced",
                table=firms.table.name,
                status=status.cells[failed[0]],
            )
        )
    return rows, naming("spread_functions.left_out_unpriced", firms, failed)


@dataclass(frozen=True, eq=False)
class PricedFirms:
    """The priced firms that have a value in every column asked for."""

    rows: list[int]
    spreads: dict[Model, Floats]
    columns: dict[str, Floats]
    notes: list[str]

    def rows_of(self, which: Bools) -> list[int]:
        """The table's rows of the firms that `which` marks."""
        return list(compress(self.rows, which))


def read_priced(firms: Firms, needed: dict[str, tuple[Number, Column]]) -> PricedFirms:
    """The model spreads of the priced firms, with the `needed` columns read by their rules."""
    models = {model: column for model in Model if (column := firms.headed(model.value)) is not None}
    if not models:
        raise firms.table.refusal("spread_functions.no_model_spreads")
    rows, notes = priced_rows(firms)
    wanted = {model.value: (MODEL_SPREAD, column) for model, column in models.items()} | needed
    columns: dict[str, tuple[ColumnKind, Column]] = {
        name: (NumberColumn(rule), _only(column, rows)) for name, (rule, column) in wanted.items()
    }
    values, read = read_rows(columns, headed=False)
    kept = np.flatnonzero(read.kept).tolist()
    notes += naming("spread_functions.left_out_blank", firms, sorted(set(rows) - set(kept)))
    spreads = {model: values[model.value] for model in models}
    return PricedFirms(kept, spreads, {name: values[name] for name in needed}, notes)


def _only(column: Column, rows: list[int]) -> Column:
    """The column with its other rows blank, so that messages still give the right place."""
    cells: list[Any] = [None] * len(column)
    for row in rows:
        cells[row] = column.cells[row]
    return replace(column, cells=cells)


@dataclass(frozen=True, eq=False)
class MarketCurve:
    """The market's spread for each rating."""

    ratings: Column
    spreads: Column

    def by_grade(self, scale: Scale) -> Floats:
        """The spread of each live grade, or NaN. Notches folded into one grade give their mean."""
        codes = scale.codes(self.ratings)
        spreads, _ = NumberColumn(MARKET_SPREAD).read(self.spreads, Neighbours({}))
        means = means_by_grade(codes, spreads, scale.default)
        if np.isnan(means).all():
            raise InputError(say("spread_functions.empty_market", table=self.ratings.name))
        return means

    def ascending(self, scale: Scale) -> tuple[Ints, Floats]:
        """The codes of the grades that have a spread, and those spreads, which must rise."""
        spreads = self.by_grade(scale)
        codes = np.flatnonzero(~np.isnan(spreads))
        for better, worse in pairwise(codes):
            if spreads[worse] <= spreads[better]:
                raise InputError(
                    say(
                        "spread_functions.market_not_rising",
                        worse=scale.grades[worse],
                        worse_spread=spreads[worse],
                        better_spread=spreads[better],
                        better=scale.grades[better],
                    )
                )
        return codes, spreads[codes]


def read_curve(name: str, grid: Grid) -> MarketCurve:
    if len(grid) == 2 and (len(grid[0]) > 2 or (is_wording(grid[0][-1]) and is_number(grid[1][0]))):
        grid = transposed(grid)
    if len(grid[0]) != 2:
        raise InputError(say("spread_functions.market_needs_two_columns", table=name))
    top = int(
        is_wording(grid[0][1]) and not is_rating(grid[0][0], None) and not grid[0][1][0].isdigit()
    )
    ratings, spreads = (Column(name, cells[top:], 1 + top) for cells in transposed(grid))
    cells, index = ratings.distinct
    for number in np.flatnonzero(np.bincount(index) > 1).tolist():
        if cells[number] not in (None, ""):
            raise ratings.refuse_value(number, "spread_functions.rating_twice")
    return MarketCurve(ratings, spreads)


def read_ratings(
    firms: Firms, rows: list[int], curve: MarketCurve | None, choice: ScaleChoice
) -> Grades | None:
    """The ratings in these rows, on a scale that holds the curve's too; None without the column."""
    column = firms.columns.get("rating")
    if column is None:
        return None
    column = _only(column, rows)
    scale = scale_for([column] if curve is None else [column, curve.ratings], choice)
    return Grades(scale.codes(column)[rows], scale)


def notch_positions(scale: Scale, choice: ScaleChoice) -> list[float]:
    """Where each grade stands, so that a gap also counts the notches that the data does not hold."""
    if isinstance(choice, Scale):
        return list(range(scale.default))
    positions: list[float] = []
    for grade in scale.grades:
        symbol = agency_symbol(grade)
        if symbol is None:
            positions.append(float(grade))
        else:
            positions.append(symbol.notches_below_top if choice is None else symbol.letter)
    return positions

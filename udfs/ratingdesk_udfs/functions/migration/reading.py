"""A transition matrix from cells: ours or published, in percent, fractions or counts."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.matrix import (
    DEFAULT,
    WITHDRAWN,
    check_grade_count,
    known_rows,
    row_shares,
)
from ratingdesk_udfs.errors import NA
from ratingdesk_udfs.functions.migration.labelling import (
    Labelled,
    by_quality,
    exit_states,
    split_labels,
)
from ratingdesk_udfs.functions.migration.layout import states_shown
from ratingdesk_udfs.functions.migration.margins import Body, without_margins
from ratingdesk_udfs.kinds.blocks import CustomBlock
from ratingdesk_udfs.reading.numbers import read_numbers
from ratingdesk_udfs.reading.ranges import Column, Grid, UnreadableCell, refusal
from ratingdesk_udfs.reading.scales import Label
from ratingdesk_udfs.reading.symbols import symbol_key
from ratingdesk_udfs.reading.values import error_code, is_blank

_MAX_COUNT = 1e12


@dataclass(frozen=True, eq=False)
class Matrix:
    """Rates in the engine's layout, each row scaled to sum to 1, and NaN where it is unknown."""

    grades: list[Label]
    rates: Floats
    obligors: Floats | None
    """By row, if the cells tell."""
    has_default: bool
    has_withdrawn: bool
    notes: list[str]
    """What was assumed in reading the cells."""
    excerpt: list[Label] | None = None
    """If the cells are only some rows of a matrix: the label of each row of `rates`."""

    @property
    def states(self) -> dict[int, Label]:
        """The columns of a result without withdrawals."""
        return states_shown(self.grades, self.has_default)


def read_matrix(name: str, grid: Grid) -> Matrix:
    """A matrix with a row for every grade; one that the cells leave out is unknown."""
    matrix = read_rows_of_matrix(name, grid)
    if matrix.excerpt is None:
        return matrix
    if not set(matrix.excerpt) <= set(matrix.grades):
        raise InputError(say("migration_functions.one_unlabelled_row", name=name))
    rows = [matrix.grades.index(label) for label in matrix.excerpt]
    rates = np.full((len(matrix.grades), matrix.rates.shape[1]), np.nan)
    rates[rows] = matrix.rates
    obligors = None
    if matrix.obligors is not None:
        obligors = np.bincount(rows, matrix.obligors, len(rates)).astype(np.float64)
    return replace(matrix, rates=rates, obligors=obligors, excerpt=None)


def read_rows_of_matrix(name: str, grid: Grid, *, lacks_withdrawn: bool = False) -> Matrix:
    """A matrix, or an excerpt of one. With `lacks_withdrawn`, what a row lacks was withdrawn."""
    block = split_labels(name, grid)
    body = without_margins(name, Body(_read_values(name, block), block.top, block.side))
    values, obligors = body.values, body.obligors
    top, side, exits, notes = _name_states(name, body.top, body.side, values)
    notes += body.notes
    live = [label for label in top if symbol_key(label) not in exits]
    check_grade_count(len(live))
    grades = by_quality(live)
    state_of = {symbol_key(grade): state for state, grade in enumerate(grades)} | exits

    table = np.zeros((len(values), len(grades) + 2))
    np.add.at(table.T, [state_of[symbol_key(label)] for label in top], values.T)
    table[~known_rows(table)] = np.nan
    kept = _live_rows(name, side, state_of, table)
    labels: list[Label] = ["Row"]
    if side is not None:
        labels = [grades[state_of[symbol_key(side[row])]] for row in kept]
        if missing := [str(grade) for grade in grades if grade not in labels]:
            notes.append(say("migration_functions.no_row", grades=", ".join(missing)))
    stated = None if obligors is None else obligors[kept]
    if lacks_withdrawn:
        table[kept, WITHDRAWN] += _shortfalls(table[kept], stated)
        notes.append(say("migration_functions.shortfall_withdrawn"))
    obligors = _check_sums(name, labels, table[kept], stated)
    if stated is None and obligors is not None:
        notes.append(say("migration_functions.read_as_counts"))
    return Matrix(
        grades,
        row_shares(table[kept]),
        obligors,
        DEFAULT in exits.values(),
        WITHDRAWN in exits.values() or lacks_withdrawn,
        notes,
        None if labels == grades else labels,
    )


MATRIX_HELP = (
    "A transition matrix with from-grades down the side: fractions, percent or counts, with or "
    "without labels, a default row or an NR column."
)
MatrixArgument = Annotated[Matrix, CustomBlock(read_matrix), MATRIX_HELP]


def _read_ordered_matrix(name: str, grid: Grid) -> Matrix:
    """A matrix for methods that need its grades in order, which a pivot table sorts by name."""
    matrix = read_matrix(name, grid)
    words = [str(grade).casefold() for grade in matrix.grades]
    are_words = all(len(word) > 3 and not any(map(str.isdigit, word)) for word in words)
    if are_words and words == sorted(words) and (np.diff(matrix.rates[:, DEFAULT]) < 0).any():
        raise InputError(say("migration_functions.alphabetical", name=name, grade=matrix.grades[0]))
    return matrix


OrderedMatrix = Annotated[Matrix, CustomBlock(_read_ordered_matrix), MATRIX_HELP]


def _read_values(name: str, block: Labelled) -> Floats:
    """The numbers. A row that is blank or #N/A throughout is a grade that nobody held."""
    values = np.full((len(block.body), len(block.body[0])), np.nan)
    for row, cells in enumerate(block.body):
        if all(is_blank(cell) or error_code(cell) == NA for cell in cells):
            continue
        label = block.side[row] if block.side else row + 1 + bool(block.top)
        place = say("migration_functions.place.row", name=name, row=label)
        column = Column(place, cells, 1 + bool(block.side), "column")
        values[row] = read_numbers(column, dash_is_zero=True)
        for index, value in enumerate(values[row]):
            if np.isnan(value):
                raise InputError(say("migration_functions.blank_cell", place=column.place(index)))
            if not -1e-12 <= value <= _MAX_COUNT:
                problem = UnreadableCell("migration_functions.not_probability_or_count")
                raise column.refuse(index, problem)
    return np.maximum(values, 0.0)


def _name_states(
    name: str, top: list[Label] | None, side: list[Label] | None, values: Floats
) -> tuple[list[Label], list[Label] | None, dict[str | float, int], list[str]]:
    """Labels for all columns and rows, which of them are exits, and what had to be assumed."""
    height, width = values.shape
    named = top or side or []
    exits = exit_states(named)
    if top is None or not exits:
        top, exits, notes = _guess_exits(name, named, exits, values, labels_columns=top is not None)
    else:
        notes = []
    if side is None and (height > 1 or width - len(exits) == 1):
        if not width - len(exits) <= height <= width:
            raise _misshapen(name, values)
        side = top[:height]
    return top, side, exits, notes


def _guess_exits(
    name: str, named: list[Label], exits: dict[Any, int], values: Floats, labels_columns: bool
) -> tuple[list[Label], dict[str | float, int], list[str]]:
    """The labels, exits and note of a matrix whose headings name no exit.

    Columns beyond the live rows are default and then withdrawn. An absorbing row is not live.
    """
    height, width = values.shape
    if labels_columns and height < width:
        return named, {}, []
    live = height - (len(exits) or _absorbing_rows(values))
    if height == 1 and width > 3 and not named:
        live = width - 2
    if not 0 <= width - live <= 2 or width < height:
        raise _misshapen(name, values)
    labels = named or list(range(1, live + 1))
    labels = labels + ["D", "NR"][len(labels) - live : width - live]
    exits = dict(zip(map(symbol_key, labels[live:]), (DEFAULT, WITHDRAWN), strict=False)) | exits
    case = "last_is_default" if width - live == 1 else "last_two_are_exits"
    return labels, exits, [say(f"migration_functions.guess.{case}")] if width > live else []


def _absorbing_rows(values: Floats) -> int:
    """How many of the last two rows keep all who enter them."""
    height, width = values.shape
    if not 1 < height <= width:
        return 0
    elsewhere = np.nan_to_num(values) * (1.0 - np.eye(height, width))
    absorbs = (np.diag(values) > 0.0) & ~elsewhere.any(axis=1)
    if height == width > 2 and absorbs[-2:].all() and elsewhere[:, -2:].any(axis=0).all():
        return 2
    return int(absorbs[-1] and width - height < 2)


def _misshapen(name: str, values: Floats) -> InputError:
    rows, columns = values.shape
    return InputError(say("migration_functions.misshapen", name=name, rows=rows, columns=columns))


def _live_rows(
    name: str, side: list[Label] | None, state_of: dict[str | float, int], table: Floats
) -> list[int]:
    """The rows of live grades, from best to worst."""
    if side is None:
        return [0]
    state_of = exit_states(side) | state_of
    for label, row in zip(side, table, strict=True):
        state = state_of.get(symbol_key(label))
        if state is None:
            place = say("migration_functions.place.row_labels", name=name)
            raise refusal(place, label, UnreadableCell("migration_functions.row_without_column"))
        if state == DEFAULT and row[:DEFAULT].sum() > 0.0:
            raise InputError(say("migration_functions.leaves_default", name=name, row=label))
    states = [state_of[symbol_key(label)] for label in side]
    live = sorted((row for row, state in enumerate(states) if state >= 0), key=states.__getitem__)
    if not live:
        raise InputError(say("migration_functions.no_live_row", name=name))
    return live


def _shortfalls(table: Floats, obligors: Floats | None) -> Floats:
    """What each row lacks of its obligors if it holds counts, else of 1 or 100."""
    sums = table.sum(axis=1)
    if obligors is not None and not np.any(table % 1.0 > 0.0) and not np.any(sums > obligors):
        return obligors - sums
    return np.maximum(np.where(np.any(sums > 2.0), 100.0, 1.0) - sums, 0.0)


def _check_sums(
    name: str, labels: list[Label], table: Floats, obligors: Floats | None
) -> Floats | None:
    """Refuse rows that do not add up. Returns the obligors of each row, if they are known."""
    table = np.nan_to_num(table)
    sums = table.sum(axis=1)
    held = sums > 0.0
    if not held.any():
        raise UndefinedError(say("migration_functions.all_rows_empty", name=name))
    if obligors is not None and np.allclose(sums, obligors, rtol=1e-12):
        return obligors
    whole = 100.0 if np.median(sums[held]) > 10.0 else 1.0
    off = held & (np.abs(sums / whole - 1.0) > _rounding_allowance(table / whole))
    if not off.any():
        return obligors
    if obligors is None and (table % 1.0 == 0.0).all() and 2 * off.sum() >= held.sum():
        return sums
    row = int(off.argmax())
    raise InputError(
        say("migration_functions.row_sum", name=name, row=labels[row], total=sums[row], whole=whole)
    )


def _rounding_allowance(rates: Floats) -> float:
    """Half a unit of the last printed digit in each cell, but between 0.1% and 3% in all."""
    for digits in (2, 3, 4):
        if np.allclose(rates, rates.round(digits), rtol=0.0, atol=1e-12):
            return float(np.clip(rates.shape[1] * 0.5 * 10.0**-digits, 0.001, 0.03)) + 1e-12
    return 0.001

"""Every function, fed arbitrary cells and shapes, gives finite numbers, text or explained errors.

Wholly random arguments are refused at the door, so most cases damage the worked example instead.
Chance seldom hits the one column and the one value that matter, so the example's columns are also
spoilt in turn. RATINGDESK_FUZZ gives the seeds for a longer search, like 5000 or 5000:9000.
"""

import math
import os
import random
from datetime import datetime
from itertools import chain, product

import pytest

from ratingdesk_udfs import CellError, call, formulas
from ratingdesk_udfs.examples import example_of
from ratingdesk_udfs.kinds.scalars import Choice
from ratingdesk_udfs.registry import worksheet_functions
from ratingdesk_udfs.tables import NOT_FINITE
from support.messages import says

SEEDS = range(*map(int, os.environ.get("RATINGDESK_FUZZ", "60").split(":")))
NUMBERS = [
    0.0,
    1.0,
    -1.0,
    2.0,
    3.0,
    0.5,
    0.05,
    0.999999,
    1e-9,
    5e-324,
    100.0,
    2020.0,
    44196.0,
    1e12,
]
EXTREMES = [1e300, -1e300, 9e307, 1e-160, math.inf, math.nan, 2**63, -2146826246, True, False]
TEXTS = [
    "",
    " ",
    "x",
    "A",
    "BBB-",
    "D",
    "NR",
    "5%",
    "1,2",
    "n/a",
    "-",
    "Total",
    "2020-12-31",
    "부도",
]
UNKNOWN = CellError("#N/A", "")
OTHERS = [None, None, "=A1", "\x00", "y" * 300, datetime(2020, 6, 30), CellError("#REF!", "")]
CELLS = NUMBERS * 2 + EXTREMES + TEXTS + OTHERS + [UNKNOWN]
SPOILERS = [UNKNOWN, None, 0.0, 5e-324, 9e307]


def example_arguments(name, monkeypatch):
    if name == "EXPLAIN_ERROR":
        return [[[CellError("#N/A", "A reason.")]]]
    calls = {}

    def recording(called, *args, **options):
        calls[called] = list(args)
        return call(called, *args, **options)

    monkeypatch.setattr(formulas, "call", recording)
    example_of(worksheet_functions()[name]).run()
    return calls[name]


def arbitrary(draw):
    if draw.random() < 0.6:
        return draw.choice(CELLS)
    height, width = draw.choice([0, 1, 2, 3, 8]), draw.choice([0, 1, 1, 2, 3])
    palette = draw.sample(CELLS, draw.choice([1, 2, 6]))
    return [[draw.choice(palette) for _ in range(width)] for _ in range(height)]


def damaged(arg, draw):
    if not (isinstance(arg, list) and arg and arg[0]) or draw.random() < 0.15:
        return arbitrary(draw)
    grid = [list(row) for row in arg]
    column, kind = draw.randrange(len(grid[0])), draw.randrange(7)
    if kind == 0:
        return [list(row) for row in zip(*grid, strict=True)]
    if kind == 1:
        return grid[: draw.randint(1, len(grid))]
    if kind == 2:
        cell = draw.choice([grid[-1][column], *draw.choice([NUMBERS, CELLS])])
        for row in grid[1:]:
            row[column] = cell
    elif kind == 3:
        factor = draw.choice([-1, 0, 100, 1e-200, 1e-155, 1e-30, 1e30, 1e155, 1e200])
        for row in grid:
            row[column] = row[column] * factor if isinstance(row[column], float) else row[column]
    else:
        for _ in range(draw.choice([1, 1, 3])):
            draw.choice(grid)[draw.randrange(len(grid[0]))] = draw.choice(CELLS)
    return grid


def case(args, arguments, draw):
    count = len(arguments)
    args = args + [None] * (count - len(args))
    for position, argument in enumerate(arguments):
        if isinstance(argument.kind, Choice) and draw.random() < 0.4:
            args[position] = draw.choice(argument.kind.words)
    if draw.random() < 0.1:
        return [arbitrary(draw) for _ in args]
    if draw.random() < 0.15:
        height = draw.randint(1, 4)
        args = [arg[:height] if isinstance(arg, list) else arg for arg in args]
    for position in draw.sample(range(count), min(count, draw.choice([1, 1, 2]))):
        args[position] = damaged(args[position], draw)
    return args


def spoilt_in_turn(args):
    """The arguments with one spoiler in a range's first or last column: in one row, or in all."""
    for position, arg in enumerate(args):
        if not isinstance(arg, list) or len(arg) < 2:
            continue
        ways = {0, len(arg[0]) - 1}, ([len(arg) // 2], range(1, len(arg))), SPOILERS
        for column, rows, cell in product(*ways):
            grid = [list(row) for row in arg]
            for row in rows:
                grid[row][column] = cell
            yield (position, column, rows, cell), [*args[:position], grid, *args[position + 1 :]]


def fault_in(grid):
    if not grid or len({len(row) for row in grid}) != 1 or not grid[0]:
        return "not a rectangle"
    for cell in (cell for row in grid for cell in row):
        if isinstance(cell, CellError):
            is_ours = says(str(cell.message), "cells.internal_fault")
            explained = cell.message and not is_ours and cell != NOT_FINITE
            if not explained or cell.code not in ("#VALUE!", "#NUM!", "#N/A"):
                return repr(cell)
        elif type(cell) is not str and not (
            type(cell) in (int, float, bool) and math.isfinite(cell)
        ):
            return f"a cell holds {cell!r}"
    return None


@pytest.mark.slow
@pytest.mark.parametrize("name", worksheet_functions())
def test_the_result_is_always_a_grid_of_values_or_explained_errors(name, monkeypatch):
    sound = example_arguments(name, monkeypatch)
    arguments = worksheet_functions()[name].arguments
    drawn = ((seed, case(sound, arguments, random.Random(f"{name} {seed}"))) for seed in SEEDS)
    faults = {}
    for label, args in chain(() if SEEDS.start else spoilt_in_turn(sound), drawn):
        if fault := fault_in(call(name, *args)):
            faults.setdefault(fault, f"case {label}: {args!r:.400}")
    assert not faults, "\n".join(f"{fault} in {where}" for fault, where in faults.items())

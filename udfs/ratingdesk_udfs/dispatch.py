"""From raw cells to typed arguments, through the function, and back to a grid."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ratingdesk_engine.errors import InputError, RatingDeskError
from ratingdesk_engine.messages import Host, host, say, using
from ratingdesk_udfs.broadcast import ScalarRange, broadcast, stacked
from ratingdesk_udfs.cache import cached
from ratingdesk_udfs.errors import NAME, NUM, VALUE, CellError, as_cell_error
from ratingdesk_udfs.kinds.blocks import BlockKind
from ratingdesk_udfs.kinds.columns import ColumnKind
from ratingdesk_udfs.kinds.rows import Columns, read_rows
from ratingdesk_udfs.reading.dates import counts_from_1904
from ratingdesk_udfs.reading.finding import SheetRows
from ratingdesk_udfs.reading.ranges import (
    Column,
    Grid,
    as_grid,
    listed_sizes,
    read_cell,
    single_cell,
)
from ratingdesk_udfs.reading.values import is_blank, suggestion
from ratingdesk_udfs.registry import (
    Argument,
    WorksheetFunction,
    function_named,
    worksheet_functions,
)
from ratingdesk_udfs.tables import Table, plain


def internal_fault(detail: str) -> str:
    """The message for a failure that no input should cause."""
    return say("cells.internal_fault", detail=detail)


def call(name: str, *args: Any, date1904: bool = False) -> Grid:
    """Evaluate a worksheet function on raw cell values, and return rows of cell values.

    An argument is a scalar, None for blank or omitted, or a sequence of rows. Nothing is raised:
    a failure is a `CellError` in the result. `date1904` says that date serials count from 1904.
    """
    function = function_named(name.upper())
    if function is None:
        advice = suggestion(name, worksheet_functions())
        return [[CellError(NAME, say("cells.no_function", name=name, suggestion=advice))]]
    try:
        with using(counts_from_1904, date1904), using(host, Host.WORKBOOK):
            if function.cache:
                return cached((function.name, args, date1904), partial(_grid, function, args))
            return _grid(function, args)
    except RatingDeskError as failure:
        return [[as_cell_error(failure)]]
    except MemoryError:
        return [[CellError(NUM, say("cells.out_of_memory", function=function.name))]]
    except Exception as fault:
        detail = f"{type(fault).__name__} in {function.name}: {fault}"
        return [[CellError(VALUE, internal_fault(detail))]]


def _grid(function: WorksheetFunction, args: Sequence[Any]) -> Grid:
    result = evaluate(function, args)
    return result.grid() if isinstance(result, Table) else result


def evaluate(function: WorksheetFunction, args: Sequence[Any]) -> Grid | Table:
    """The function's table, or the cells of any other result. A failure is raised.

    Beside raw cells, an argument may be a `Column`, which is data from its first cell on, and a
    table may be `SheetRows`.
    """
    values, columns, ranges = _sort_arguments(function, args)
    data_rows = left_out = 0
    if columns:
        read, rows = read_rows(columns, values.get("scale"), headed=_headed(columns, args))
        values |= read
        data_rows, left_out = rows.kept.size, rows.left_out
        if function.wants_rows:
            values["rows"] = rows
    if ranges:
        return broadcast(function, ranges, partial(function.implementation, **values), data_rows)
    result = function.implementation(**values)
    if function.returns_table:
        return result.noting(left_out)
    return stacked(function.columns, [result]) if function.columns else [[plain(result)]]


def _headed(columns: Columns, args: Sequence[Any]) -> bool | None:
    """False for columns that came without headings, which must then be equally long."""
    if not any(isinstance(raw, Column) for raw in args):
        return None
    lengths = {n: len(c) for n, (kind, c) in columns.items() if not (kind.repeats and len(c) == 1)}
    if len(set(lengths.values())) > 1:
        raise InputError(say("cells.lengths_differ", sizes=listed_sizes(lengths)))
    return False


def _sort_arguments(
    function: WorksheetFunction, args: Sequence[Any]
) -> tuple[dict[str, Any], Columns, list[ScalarRange]]:
    """Finished values, columns still to be lined up, and ranges to be broadcast."""
    if len(args) > len(function.arguments):
        raise InputError(say("cells.too_many_arguments", signature=function.signature))
    values: dict[str, Any] = {}
    columns: Columns = {}
    ranges: list[ScalarRange] = []
    for position, argument in enumerate(function.arguments):
        name, kind = argument.name, argument.kind
        raw = args[position] if position < len(args) else None
        is_single, cell = single_cell(raw)
        if is_single and is_blank(cell):
            _check_optional(function, argument)
        elif isinstance(kind, ColumnKind):
            columns[name] = kind, raw if isinstance(raw, Column) else Column.of(name, raw)
        elif isinstance(kind, BlockKind):
            grid: Any = raw if isinstance(raw, SheetRows) else as_grid(name, raw)
            if grid or kind.may_be_blank:
                values[name] = kind.read(name, grid)
            else:
                _check_optional(function, argument)
        elif is_single:
            values[name] = read_cell(name, cell, kind.parse)
        elif function.returns_table:
            raise InputError(say("cells.one_cell_only", name=name, function=function.name))
        else:
            ranges.append(ScalarRange.of(name, kind, raw))
    return values, columns, ranges


def _check_optional(function: WorksheetFunction, argument: Argument) -> None:
    if argument.required:
        raise InputError(
            say("cells.missing_argument", name=argument.name, signature=function.signature)
        )

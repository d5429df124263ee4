"""From a range, a sheet or a data frame's columns to an `InputTable`, by one set of rules."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed, say
from ratingdesk_udfs.reading.building import column_of_codes
from ratingdesk_udfs.reading.dropping import rows_of_data
from ratingdesk_udfs.reading.header import Header, find_header
from ratingdesk_udfs.reading.pivots import label_rows
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.reading.sheet import Sheet, StoredColumn, objects
from ratingdesk_udfs.reading.table import InputTable, LeftOut, position
from ratingdesk_udfs.reading.table_cells import DateCells, TableCells
from ratingdesk_udfs.reading.units import Unit, unit_named, unit_names
from ratingdesk_udfs.reading.values import is_number, name_key, suggestion
from ratingdesk_udfs.reading.vocabulary import (
    DATE_FIELDS,
    FIRM_FIELDS,
    IDENTIFIER_FIELDS,
    Field,
    heading_text,
)
from ratingdesk_udfs.remedies import option, outside_workbook

_EXACT_INTEGERS = 2**53
_GROUP_FIELDS = DATE_FIELDS | {"segment", "agency"}


@dataclass(frozen=True)
class Choices:
    """What the user has said about a table."""

    columns: Mapping[str, str | int] = field(default_factory=dict)
    """By role, a heading, a column letter or a column number. An empty one switches a role off."""
    units: Mapping[str, str] = field(default_factory=dict)
    """The names of units, by role or by heading."""
    prefix: str = ""
    """What precedes a role in an option, as `history.` does."""


@dataclass(frozen=True, eq=False)
class SheetRows(Sequence[Any]):
    """A sheet that passes for a range. Only the rows that a reader looks at become cells."""

    sheet: Sheet

    def __len__(self) -> int:
        return self.sheet.height

    def __getitem__(self, rows: Any) -> Any:
        if not isinstance(rows, slice):
            row = range(len(self))[rows]
            return self.sheet.rows(slice(row, row + 1))[0]
        return self if range(len(self))[rows] == range(len(self)) else self.sheet.rows(rows)


def table_from_grid(
    name: str, grid: Grid | SheetRows | None, fields: Sequence[Field] = ()
) -> InputTable | None:
    """The table in a range of cells, or None if it has no rows of data."""
    if not grid:
        return None
    sheet = (
        grid.sheet
        if isinstance(grid, SheetRows)
        else sheet_of_columns(name, list(zip(*grid, strict=True)))
    )
    table = read_table(name, sheet, fields)
    return checked(table) if len(table) else None


def sheet_of_columns(name: str, columns: Sequence[Sequence[Any]]) -> Sheet:
    """A sheet of these equally long columns of raw cells."""
    return Sheet(name, tuple(_stored(name, cells) for cells in columns))


def _stored(name: str, column: Sequence[Any]) -> StoredColumn:
    cells = objects(column)
    is_float = np.fromiter(map(float.__instancecheck__, column), np.bool_, len(cells))
    numbers = np.full(len(cells), np.nan)
    numbers[is_float] = cells[is_float]
    rest = cells[~is_float].tolist()
    # TRUE equals 1 as a key, so the type is part of it where both occur.
    keys = list(zip(map(type, rest), rest, strict=True)) if bool in map(type, rest) else rest
    try:
        distinct = dict(zip(keys, rest, strict=True))
    except TypeError:
        raise InputError(say("reading.not_cell_values", name=name)) from None
    found = [float(cell) if _is_exact_number(cell) else cell for cell in distinct.values()]
    code_of = {key: code for code, key in enumerate(distinct, start=1)}
    codes = np.zeros(len(cells), dtype=np.int32)
    codes[~is_float] = np.fromiter(map(code_of.__getitem__, keys), np.int32, len(keys))
    return column_of_codes(codes, [None, *found], numbers)


def _is_exact_number(cell: Any) -> bool:
    return type(cell) is not bool and is_number(cell) and abs(cell) < _EXACT_INTEGERS


def read_table(
    place: str,
    sheet: Sheet,
    fields: Sequence[Field] = (),
    choices: Choices | None = None,
    *,
    dates: DateCells = StoredColumn.take,
) -> InputTable:
    """The table on a sheet. It may have no rows, or lack columns: `checked` refuses those."""
    choices = choices or Choices()
    chosen = _by_field_name(fields, choices)
    # The A of `--column id=A` must not make a header of the first row that is rated A.
    keys = {name_key(typed) for typed in chosen.values() if typed and position(typed) is None}
    keys = keys.union(*(each.keys for each in fields if each.name not in chosen))
    header = find_header(sheet, keys)
    below = np.arange(header.first_data_row, sheet.height)
    cells = TableCells(place, sheet, header, below, dates)
    table = InputTable(place, cells, fields, chosen, option_prefix=choices.prefix, short_name=place)
    roles = table.likely_roles

    def headed(wanted: frozenset[str]) -> frozenset[str]:
        return frozenset(heading for heading, role in roles.items() if role in wanted)

    nameless = [cells.indexes[heading] for heading in roles.keys() - headed(FIRM_FIELDS)]
    rows, dropped, notes = rows_of_data(sheet, header, nameless)
    groups = [cells.indexes[heading] for heading in headed(_GROUP_FIELDS)]
    dated = {heading for heading, role in roles.items() if role.endswith("_date")}
    cells = replace(
        cells,
        rows=rows,
        label_rows=label_rows(sheet, rows, groups) if header.rows and rows.size else {},
        identifier_headings=headed(IDENTIFIER_FIELDS),
        date_headings=headed(DATE_FIELDS) | dated,
    )
    return replace(
        table,
        cells=cells,
        left_out=[LeftOut(place, reason, each + 1) for reason, each in dropped.items()],
        title=" ".join([header.title, *notes]).strip(),
        chosen_units=_units_by_heading(table, choices),
    )


def _by_field_name(fields: Sequence[Field], choices: Choices) -> dict[str, str]:
    names = {name_key(each.name): each.name for each in fields}
    for role in choices.columns:
        if name_key(role) not in names:
            raise InputError(
                say(
                    "reading.unknown_role",
                    option=option("column"),
                    role=choices.prefix + role,
                    suggestion=suggestion(role, names.values()),
                )
            )
    return {names[name_key(role)]: heading_text(at) for role, at in choices.columns.items()}


def _units_by_heading(table: InputTable, choices: Choices) -> dict[str, Unit]:
    units: dict[str, Unit] = {}
    for column, name in choices.units.items():
        unit = unit_named(name)
        if unit is None:
            raise InputError(
                say(
                    "reading.unknown_unit",
                    option=option("unit"),
                    column=choices.prefix + column,
                    unit=name,
                    suggestion=suggestion(name, unit_names()),
                )
            )
        role = next(
            (each for each in table.fields if name_key(each.name) == name_key(column)), None
        )
        headings = table.candidates(role) if role else table.headings_called(column)
        units |= dict.fromkeys(headings or [column], unit)
    return units


def missing_fields(table: InputTable) -> list[Field]:
    """The fields that the table must have, or that the user named, and that it lacks."""

    def is_missing(wanted: Field) -> bool:
        if typed := table.chosen.get(wanted.name):
            return not table.headings_called(typed)
        if not len(table):
            return wanted.required and not any(map(wanted.is_headed, table.cells))
        return wanted.required and not table.candidates(wanted)

    return list(filter(is_missing, table.fields))


def checked(table: InputTable) -> InputTable:
    """The table, if it has whole rows and one column for each field that it must have."""
    if missing := missing_fields(table):
        chosen = table.chosen
        names = [f'{f.name} ("{chosen[f.name]}")' if f.name in chosen else f.name for f in missing]
        raise table.lacks(listed(names, len(names)), missing[0].name)
    if not len(table):
        raise table.refusal("reading.no_rows")
    for column in table.chosen_units.keys() - table.cells.keys():
        raise table.refusal(
            "reading.unit_without_column",
            option=option("unit"),
            column=column,
            suggestion=suggestion(column, table.cells),
        )
    _check_row_lengths(table.name, table.cells.sheet, table.cells.header, table.cells.rows)
    role_of: dict[str, str] = {}
    for role, heading in table.named.items():
        table.cells.refuse_unsaved(heading)
        other = role_of.setdefault(heading, role)
        if other != role and role not in table.chosen:
            raise table.refusal(
                "reading.two_roles",
                outside_workbook("reading.or_say_which", remedy=table.naming(other, heading)),
                heading=heading,
                first=other,
                second=role,
            )
    return table


def _check_row_lengths(place: str, sheet: Sheet, header: Header, rows: Ints) -> None:
    """Refuse a row of a text file that is too long, or a last row that is too short.

    An unquoted `1,234` shifts the rest of its row, and a file cut short ends in half a row.
    """
    if sheet.row_lengths is None:
        return
    lengths = sheet.row_lengths[rows]
    usual = int(np.bincount(lengths).argmax())
    expected = int(sheet.row_lengths[header.rows].max()) if header.rows else usual
    too_long = lengths > max(usual, expected)
    for column in sheet.columns[expected:]:
        too_long |= column.filled[rows]
    if too_long.any():
        index = too_long.argmax()
        raise InputError(
            say(
                "reading.row_too_long",
                place=place,
                row=rows[index] + 1,
                cells=lengths[index],
                columns=expected,
            )
        )
    is_last = rows[-1] == sheet.height - 1 and sheet.ends_in_mid_line
    if is_last and lengths[-1] < lengths[:-1].min(initial=expected):
        raise InputError(say("reading.ends_in_mid_row", place=place, row=rows[-1] + 1))

"""Choosing the sheet of a file that holds the table which a command needs."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.reading.finding import Choices, checked, missing_fields, read_table
from ratingdesk_udfs.reading.table import InputTable, LeftOut
from ratingdesk_udfs.reading.vocabulary import Field
from ratingdesk_udfs.remedies import use_sheet
from ratingdesk_workbooks.files.book import Book


def table_on(
    book: Book,
    sheet: str,
    fields: Sequence[Field] = (),
    choices: Choices | None = None,
    place: str = "",
) -> InputTable:
    """The table on one sheet, which may lack rows or columns."""
    cells = book.sheet(sheet)
    table = read_table(place or book.place(cells.name), cells, fields, choices, dates=book.dates)
    short_name = place or (book.path.stem if book.is_single_table else cells.name)
    table = replace(table, short_name=short_name)
    if not cells.strays:
        return table
    rows = np.array([row + 1 for row, _, _ in cells.strays])
    strays = LeftOut(table.name, say("files.stray_cell"), rows)
    return replace(table, left_out=[*table.left_out, strays])


def find_table(
    book: Book,
    fields: Sequence[Field],
    *,
    sheet: str | None = None,
    choices: Choices | None = None,
    is_side_table: Callable[[InputTable], bool] = lambda table: False,
) -> InputTable:
    """The table that has all required fields, on the given sheet or the only visible one that suits.

    `is_side_table` tells those that belong beside the main table, such as a master scale.
    """
    if sheet is not None:
        return checked(table_on(book, sheet, fields, choices))
    visible = [name for name in book.sheets if name not in book.hidden]
    tables = [table_on(book, s, fields, choices) for s in visible if book.sheets[s].used_columns]
    if not tables:
        raise InputError(say("files.empty", name=book.path.name))

    def matched(table: InputTable) -> int:
        return len({found[0] for each in fields if (found := table.candidates(each))})

    suitable = [table for table in tables if not missing_fields(table)]
    preferences: list[Callable[[InputTable], bool]] = [
        lambda table: matched(table) >= 1,
        lambda table: matched(table) >= 2,  # a cover sheet may well say "Date"
        lambda table: len(table) > 0,
        lambda table: not is_side_table(table),
    ]
    for prefers in preferences:
        if len(suitable) > 1:
            suitable = list(filter(prefers, suitable)) or suitable
    if len(suitable) > 1:
        names = ", ".join(f'"{table.cells.sheet.name}"' for table in suitable[:20])
        raise InputError(
            say(
                "files.several_sheets",
                name=book.path.name,
                sheets=names,
                remedy=use_sheet(suitable[0].cells.sheet.name),
            )
        )
    return checked(max(suitable or tables, key=lambda table: (matched(table), len(table))))

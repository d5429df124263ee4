"""A batch run's tables: the firms, and any histories of prices, balance sheets and rates."""

from collections.abc import Sequence

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say, sentences
from ratingdesk_udfs import remedies
from ratingdesk_udfs.functions.structural import layouts
from ratingdesk_udfs.functions.structural.columns import split_tenor
from ratingdesk_udfs.functions.structural.market_data import DEBT_SOURCES, EQUITY_SOURCES
from ratingdesk_udfs.functions.structural.panels import BALANCES, SINGLE_SERIES
from ratingdesk_udfs.reading.headings.market import SHEET_NAMES
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.values import name_key
from ratingdesk_udfs.reading.vocabulary import Field
from ratingdesk_workbooks.batch.runs import files_in
from ratingdesk_workbooks.batch.source import Options, Source, open_book
from ratingdesk_workbooks.files import Book
from ratingdesk_workbooks.files.table import table_on
from ratingdesk_workbooks.reviews.spreads.histories import TABLES, Given

Place = tuple[Book, str | None]


def pools_folder(options: Options) -> bool:
    """With balance sheets beside them, the files of a folder are the prices of one portfolio."""
    return bool(options.files.keys() & set(BALANCES))


def find_tables(source: Source) -> tuple[InputTable | None, list[Given]]:
    """The table of firms, if there is one, and the dated tables."""
    places = _places(source)
    book, sheet = source.book, source.options.sheet
    in_main_file = any(each is book for found in places.values() for each, _ in found)
    has_equity = places.keys() & {"equity", "prices"}
    if places.keys() & set(BALANCES) and not has_equity and not source.is_template:
        # Balance sheets came with the main file, which then holds what they lack.
        name = _main_quantity(source, "shares" in places)
        places[name] = [(each, sheet) for each in source.pooled or [book]]
        has_firms = sheet is None and _sheet_named(book, "firms", ["Firms"]) is not None
    elif in_main_file and has_equity:
        has_firms = sheet is not None or _sheet_named(book, "firms", ["Firms"]) is not None
    else:
        has_firms = True
    for name in {key.partition(".")[0] for key in source.options.columns} & set(TABLES):
        if name not in places and name not in source.options.columns:
            option, remedy = remedies.option("column"), remedies.use_table(name, "FILE")
            raise InputError(say("spreads.no_such_table", option=option, name=name, remedy=remedy))
    table = source.table("firms") if has_firms else None
    return table, [each for name in TABLES for each in _read(source, name, places.get(name, []))]


def _main_quantity(source: Source, has_shares: bool) -> str:
    """Whether the main file holds prices or market values."""
    book = source.book
    if has_shares or any(key.startswith("equity.") for key in source.options.columns):
        return "prices" if has_shares else "equity"
    table = table_on(book, source.options.sheet or next(iter(book.sheets)), layouts.FIELDS)
    is_priced = table.candidates(Field("prices")) and not table.candidates(Field("equity"))
    return "prices" if is_priced else "equity"


def _places(source: Source) -> dict[str, list[Place]]:
    """What the options name, and then the sheets of the main file that are named like a table."""
    book = source.book
    named = {name: _given(source, name) for name in source.options.files if name in TABLES}
    sheets = {name: _usual_sheet(book, name) for name in TABLES}
    # Beside assets, a sheet Equity is the book value. Beside debt alone, it is the market's.
    meaning = "book_equity" if sheets["assets"] or "assets" in named else "equity"
    sheets[meaning] = sheets[meaning] or _sheet_named(book, meaning, ["Equity"])
    # One column of a sheet may serve as the rate or the index, and the others as their own table.
    whole_sheets = (at for name, each in named.items() if name not in SINGLE_SERIES for at in each)
    taken = {sheet for owner, sheet in whole_sheets if owner is book} | {source.options.sheet}
    found: dict[str, list[Place]] = {
        name: [(book, sheet)] for name, sheet in sheets.items() if sheet and sheet not in taken
    }
    for (whole,), *others in (EQUITY_SOURCES, DEBT_SOURCES):
        parts = {name for pair in others for name in pair}
        if whole in named and (both := sorted(named.keys() & parts)):
            raise InputError(say("spreads.whole_and_part", whole=whole, part=both[0]))
        if named.keys() & parts:
            found.pop(whole, None)
        elif whole in named or (whole in found and not source.is_template):
            found = {name: place for name, place in found.items() if name not in parts}
    return found | named


def _given(source: Source, name: str) -> list[Place]:
    """`--table NAME=X` names a file, a folder of files, or a sheet of the main file."""
    path = source.options.files[name]
    if name not in source.options.books and path.is_dir():
        books = [
            open_book(each, source.options, progress=source.progress) for each in files_in(path)
        ]
        source.books += books
        return [(book, None) for book in books]
    book, sheet = source.given(name)
    return [(book, sheet or _usual_sheet(book, name))]


def _usual_sheet(book: Book, name: str) -> str | None:
    # A sheet Shares may as well hold prices, and one called Equity book values.
    keys = Field(name, SHEET_NAMES.get(name, ())).keys - {"shares", "equity"}
    return _sheet_named(book, name, list(keys))


def _sheet_named(book: Book, table: str, names: Sequence[str]) -> str | None:
    """The table's sheet, by one of these names. One with only headings, as in a template, is none."""
    keys = set(map(name_key, names))
    alike = [sheet for sheet in book.sheets if name_key(split_tenor(sheet)[0]) in keys]
    found = [
        s for s in alike if not book.is_single_table and book.sheets[s].filled_per_row[1:].any()
    ]
    if len(found) > 1:
        rivals = say("spreads.rival_sheets", file=book.path.name, first=found[0], second=found[1])
        choice = (
            remedies.use_sheet(found[0])
            if table == "firms"
            else remedies.use_table(table, found[0])
        )
        raise InputError(
            sentences(rivals, remedies.outside_workbook("spreads.or_choose", remedy=choice))
        )
    return found[0] if found else None


def _read(source: Source, name: str, places: Sequence[Place]) -> list[Given]:
    own_sheets = {each.argument: each.sheet for each in source.template.inputs}
    given = []
    for book, sheet in places:
        source.progress(say("batch.reading", file=name))
        if source.is_template and book is source.book and sheet and sheet == own_sheets.get(name):
            if table := source.table(name):
                given.append(Given(name, table))
            continue
        if sheet and layouts.has_dates_across(table_on(book, sheet)):
            raise InputError(say("spreads.dates_across", place=book.place(sheet)))
        table = source.read(name, book, sheet, layouts.FIELDS)
        if len(places) > 1:
            source.use(f"{name}: {book.path.stem}", source.tables.pop(name))
        given.append(Given(name, table, book.path.stem))
    return given

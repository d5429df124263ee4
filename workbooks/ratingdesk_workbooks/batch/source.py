"""The input of a batch run: a filled-in template, or a plain file with the user's options."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say, using
from ratingdesk_udfs import remedies
from ratingdesk_udfs.plan.questions import Asked
from ratingdesk_udfs.reading.dates import counts_from_1904
from ratingdesk_udfs.reading.finding import Choices, checked
from ratingdesk_udfs.reading.ranges import read_cell
from ratingdesk_udfs.reading.table import InputTable, LeftOut
from ratingdesk_udfs.reading.values import is_blank, name_key, suggestion
from ratingdesk_udfs.reading.vocabulary import Field
from ratingdesk_workbooks.files import Book, find_table, read_book
from ratingdesk_workbooks.files.table import table_on
from ratingdesk_workbooks.render.live.settings_sheet import StoredSettings, read_settings_sheet
from ratingdesk_workbooks.render.live.template import COMMON_SHEETS
from ratingdesk_workbooks.report.released import format_from, policy_of
from ratingdesk_workbooks.report.results import Results
from ratingdesk_workbooks.report.settings import ACCEPT
from ratingdesk_workbooks.report.template import Template

Progress = Callable[[str], None]


@dataclass(frozen=True)
class Options:
    """What the command line, or a call from Python, can add to a file."""

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """Headings by role. A role of a further table is written `history.id`."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    files: Mapping[str, Path] = field(default_factory=dict)
    """The files of further tables, by the name of the input."""
    encoding: str | None = None
    decimal: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    """The names of units by role or heading, written like `columns`."""
    previous: Path | None = None
    """Last year's report."""
    days_from: int | None = None
    """The year from which a file's day numbers count."""
    books: Mapping[str, Book] = field(default_factory=dict)
    """Those of `files` that are in memory already, such as data frames."""
    accept: Sequence[str] = ()
    """The keys of questions to accept, besides those in the setting `accept`."""
    inherited: Collection[str] = ()
    """Those of `settings` that the user did not give now, but last year."""


@dataclass(frozen=True)
class Inspection:
    """How a review understands its tables, for `ratingdesk inspect`."""

    layout: str = ""
    roles: Mapping[str, str] = field(default_factory=dict)
    """What each column of the main table is used as, or why it is not used, by heading."""
    notes: Sequence[str] = ()
    questions: Sequence[Asked] = ()


@dataclass(frozen=True, kw_only=True)
class BatchTemplate(Template):
    """A template, and how its batch run gets from a user's file to the results."""

    analyse: Callable[["Source"], Results]
    """Reads a user's file and calls the analysis that `function` serves."""
    inspect: Callable[["Source"], Inspection] | None = None
    """Reads the file as `analyse` does, and stops before the analysis."""
    batch_tables: Sequence[str] = ()
    """Further tables that only a batch run takes, and that `analyse` finds by itself."""
    pools_folder: Callable[[Options], bool] = field(default=lambda options: False)
    """Whether the files of a folder are one portfolio, and do not each get a report."""

    @property
    def further_tables(self) -> list[str]:
        names = [*(each.argument for each in self.inputs[1:]), *self.batch_tables]
        return list(dict.fromkeys(names))


class Source:
    """Hands a template's analysis its tables and settings, and records what it read."""

    def __init__(
        self,
        template: BatchTemplate,
        book: Book,
        options: Options,
        progress: Progress,
        pooled: Sequence[Book] = (),
    ) -> None:
        self.progress = progress
        """Takes the name of each long step as it starts."""
        self.template, self.book, self.options = template, book, options
        self.pooled = list(pooled)
        """All files of a folder that is one portfolio. `book` is the first of them."""
        self.books = self.pooled[:] or [book]
        self.tables: dict[str, InputTable] = {}
        """The tables that are used, by the name of the input."""
        self.sought: dict[str, Sequence[Field]] = {}
        """The roles that were looked for in each input, whether or not it was found."""
        further = template.further_tables
        prefixes = [name.partition(".")[0] for name in options.columns if "." in name]
        for name in {*options.files, *prefixes} - set(further):
            advice = suggestion(name, further) if further else ""
            raise InputError(
                say("batch.no_such_table", review=template.name, name=name, advice=advice)
            )

    @cached_property
    def _stored(self) -> StoredSettings | None:
        stored, file = read_settings_sheet(self.book), self.book.path.name
        if stored and stored.template != self.template.name:
            raise InputError(
                say(
                    "batch.other_template",
                    file=file,
                    found=stored.template,
                    wanted=self.template.name,
                )
            )
        known = self.template.version
        if stored and stored.version not in map(str, range(1, known + 1)):
            raise InputError(
                say("batch.newer_file", file=file, version=stored.version, known=known)
            )
        return stored

    @property
    def is_template(self) -> bool:
        return self._stored is not None

    @cached_property
    def policy(self) -> Any:
        """The review's `Policy`: the defaults, then the template's cells, then the options."""
        kind, stored = self.template.policy, self._stored
        overridden = set(map(name_key, self.options.settings))
        # Blank rows stand in for the others, so that a message counts rows as the sheet does.
        rows = stored.rows if stored else []
        cells = [[None, None] if name_key(row[0]) in overridden else row for row in rows]
        with using(counts_from_1904, self.book.counts_from_1904):
            given = kind.read(cells)
        for name, typed in self.options.settings.items():
            given |= self._typed_setting(name, typed)
        if self.options.accept:
            keys = ", ".join([given.get("accept") or "", *self.options.accept])
            given["accept"] = read_cell(str(remedies.option("accept")), keys, ACCEPT.kind.parse)
        released = format_from(self.template.name, int(stored.version), given) if stored else None
        return policy_of(self.template, given, released, inherited=self.options.inherited)

    def _typed_setting(self, name: str, typed: Any) -> dict[str, Any]:
        known = {name_key(setting.name): setting for setting in self.template.policy.settings}
        if name_key(name) not in known:
            advice = suggestion(name, [setting.name for setting in known.values()])
            raise InputError(say("batch.no_such_setting", name=name, advice=advice))
        setting = known[name_key(name)]
        if is_blank(typed):
            return {setting.name: setting.default}
        place = say("batch.setting_place", name=name)
        return {setting.name: read_cell(place, typed, setting.kind.parse)}

    @property
    def places(self) -> dict[str, str]:
        """Where each table that is used was found, by the name of the input."""
        # A template's own sheets go by their bare names, as they do in its formulas' messages.
        bare = {sheet: self.book.place(sheet) for sheet in self.book.sheets if self.is_template}
        return {argument: bare.get(t.name, t.name) for argument, t in self.tables.items()}

    @property
    def left_out(self) -> list[LeftOut]:
        """The rows of those tables that are no data."""
        by_place = {table.name: table for table in self.tables.values()}
        return [each for table in by_place.values() for each in table.left_out]

    def table(
        self,
        argument: str,
        fields: Sequence[Field] | None = None,
        is_side_table: Callable[[InputTable], bool] = lambda table: False,
    ) -> InputTable | None:
        """An input's table: None if its sheet is empty, or if a further table is not given.

        In a plain workbook the main table is on the only sheet that suits, those that
        `is_side_table` tells aside. `fields` replace those that the input declares.
        """
        wanted = next(each for each in self.template.inputs if each.argument == argument)
        fields = wanted.fields if fields is None else fields
        is_main = wanted is self.template.inputs[0]
        book, choices = self.book, self.choices(argument)
        self.sought[argument] = fields
        if argument in self.options.files:
            book, sheet = self.given(argument)
        elif is_main and self.options.sheet is not None:
            sheet = self.options.sheet
        elif self.is_template:
            if not is_main and wanted.sheet not in book.sheets:
                return None  # a template of an earlier version
            table = table_on(book, wanted.sheet, fields, choices, place=wanted.sheet)
            return self.use(argument, checked(table)) if len(table) else None
        else:
            sheet = next(
                (s for s in self._free_sheets() if name_key(s) == name_key(wanted.sheet)), None
            )
            if sheet is None and not is_main:
                return None
        found = find_table(book, fields, sheet=sheet, choices=choices, is_side_table=is_side_table)
        return self.use(argument, found)

    def read(
        self, argument: str, book: Book, sheet: str | None, fields: Sequence[Field]
    ) -> InputTable:
        """The table in a place that the analysis has chosen itself."""
        self.sought[argument] = fields
        choices = self.choices(argument)
        return self.use(argument, find_table(book, fields, sheet=sheet, choices=choices))

    def use(self, argument: str, table: InputTable) -> InputTable:
        """Record that the table is used, for the report."""
        self.tables[argument] = table
        return table

    def choices(self, argument: str) -> Choices:
        """What the options say about the columns of an input."""
        prefix = "" if argument == self.template.inputs[0].argument else f"{argument}."
        prefixes = tuple(f"{name}." for name in self.template.further_tables)

        def own(options: Mapping[str, str]) -> dict[str, str]:
            return {
                name.removeprefix(prefix): value
                for name, value in options.items()
                if (name.startswith(prefix) if prefix else not name.startswith(prefixes))
            }

        return Choices(own(self.options.columns), own(self.options.units), prefix)

    def given(self, argument: str) -> tuple[Book, str | None]:
        """What `--table NAME=X` names: a file, or the main file and one of its sheets."""
        path = self.options.files[argument]
        book = self.options.books.get(argument)
        if book is None and not path.exists():
            for sheet in self.book.sheets:
                if name_key(sheet) == name_key(str(path)):
                    return self.book, sheet
        book = book or open_book(path, self.options, progress=self.progress)
        known = next((each for each in self.books if each.sha256 == book.sha256), None)
        if known is None:
            self.books.append(book)
        return known or book, None

    def other_tables(self, fields: Sequence[Field]) -> list[InputTable]:
        """The tables on the visible sheets that are not used so far. Pass one to `use` if it is."""
        sheets = [sheet for sheet in self.unused_sheets() if sheet not in self.book.hidden]
        return [table for sheet in sheets if len(table := table_on(self.book, sheet, fields))]

    def unused_sheets(self) -> list[str]:
        """The main file's filled sheets that no table came from, other than a template's own."""
        book, used = self.book, set(self.places.values())
        own = {each.name for each in self.template.chapters if each.live} | COMMON_SHEETS
        own |= {each.sheet for each in self.template.inputs}
        own = own | book.hidden if self.is_template else set()
        unused = [s for s in book.sheets if book.place(s) not in used and s not in own]
        return [] if self.pooled else [s for s in unused if book.sheets[s].used_columns]

    def _free_sheets(self) -> list[str]:
        book, used = self.book, set(self.places.values())
        visible = [sheet for sheet in book.sheets if sheet not in book.hidden]
        return [] if book.is_single_table else [s for s in visible if book.place(s) not in used]


def open_book(
    path: Path,
    options: Options,
    display_name: str | None = None,
    progress: Progress = lambda step: None,
) -> Book:
    """The cells of a file. `display_name` is what messages call it, if it is a copy of the user's."""
    name = display_name or path.name
    progress(say("batch.reading", file=name))
    return read_book(
        path,
        name=display_name,
        encoding=options.encoding,
        decimal=options.decimal,
        days_from=options.days_from,
        progress=lambda share: progress(say("batch.reading_share", file=name, share=share)),
    )

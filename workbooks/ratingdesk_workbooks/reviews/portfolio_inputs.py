"""The tables from which a portfolio is read: their sheets in a template, and their place in a file."""

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed, say
from ratingdesk_udfs import remedies
from ratingdesk_udfs.arguments import PROBABILITY
from ratingdesk_udfs.portfolio import side_tables
from ratingdesk_udfs.portfolio.reader import read_portfolio
from ratingdesk_udfs.portfolio.roles import FIELDS, identifiers_in
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_workbooks.batch.source import Inspection, Source
from ratingdesk_workbooks.render.live.serving import Tables
from ratingdesk_workbooks.report.columns import DATE, LABEL, PLAIN
from ratingdesk_workbooks.report.template import Input, InputColumn
from ratingdesk_workbooks.reviews.portfolio_settings import rules_from
from ratingdesk_workbooks.reviews.reconciliation import column_use, reconciliation_sentence

DEFAULTS = Input(
    side_tables.DEFAULTS,
    "Defaults",
    FIELDS,
    (
        InputColumn("ID", "The obligor, as in the sheet Data."),
        InputColumn("Default date", "The day on which it defaulted.", DATE),
    ),
    span=20,
)
MASTER_SCALE = Input(
    side_tables.MASTER_SCALE,
    "Master scale",
    FIELDS,
    (
        InputColumn("Grade", "Each grade of the data.", LABEL),
        InputColumn("PD", "Its one-year PD, as a decimal.", PLAIN, PROBABILITY),
    ),
    span=20,
)


def portfolio_tables(source: Source, *further: str) -> Tables:
    """The ratings, the review's `further` tables, the list of defaults and the master scale."""
    tables = {"data": _main_table(source)} | {name: source.table(name) for name in further}
    tables["defaults"], tables["master_scale"] = _beside(source, tables["data"])
    return tables


def _main_table(source: Source) -> InputTable | None:
    """The ratings. In a plain workbook, a list of defaults or a master scale is passed over."""
    return source.table("data", FIELDS, lambda table: side_tables.kind_of_table(table) is not None)


def _beside(source: Source, data: InputTable | None) -> tuple[InputTable | None, InputTable | None]:
    """The list of defaults and the master scale: named by an option, on a template's sheets, or
    found among a plain workbook's other sheets by their cells."""
    found = {
        kind: source.table(kind)
        for kind in (side_tables.DEFAULTS, side_tables.MASTER_SCALE)
        if source.is_template or kind in source.options.files
    }
    others = [] if source.is_template or data is None else source.other_tables(FIELDS)
    ids = identifiers_in(data) if data and others else ()
    kinds = [side_tables.kind_of_table(table, ids) for table in others]
    of_obligors = (side_tables.DEFAULTS, side_tables.DATES) if ids else ()
    for kind in (side_tables.MASTER_SCALE, *of_obligors):
        tables = [table for table, own in zip(others, kinds, strict=True) if own == kind]
        sheets = [table.cells.sheet.name for table in tables]
        if not tables or kind in found:
            continue
        if kind == side_tables.DATES:
            if data and side_tables.DEFAULTS not in found and source.options.sheet is None:
                use = remedies.use_table(side_tables.DEFAULTS, sheets[0])
                alone = remedies.use_sheet(data.cells.sheet.name)
                raise InputError(
                    say("reviews.dates_beside", place=tables[0].name, use=use, alone=alone)
                )
        elif len(tables) > 1:
            remedy = remedies.use_table(kind, sheets[0])
            raise InputError(
                say("reviews.rival_sheets", sheets=listed(sheets, 10), name=kind, remedy=remedy)
            )
        else:
            found[kind] = source.read(kind, source.book, sheets[0], FIELDS)
    return found.get(side_tables.DEFAULTS), found.get(side_tables.MASTER_SCALE)


def inspect_portfolio(source: Source) -> Inspection:
    """How the file would be read, for `ratingdesk inspect`."""
    data = _main_table(source)
    if data is None:
        return Inspection(notes=[say("reviews.empty_sheet")])
    defaults, scale = _beside(source, data)
    rules = rules_from(source.policy)
    portfolio = read_portfolio(data, rules, defaults=defaults, master_scale=scale)
    roles = {use.heading: column_use(use) for use in portfolio.columns if use.source == data.name}
    notes = [*portfolio.notes, reconciliation_sentence(portfolio)]
    return Inspection(portfolio.layout.described, roles, notes, portfolio.questions)

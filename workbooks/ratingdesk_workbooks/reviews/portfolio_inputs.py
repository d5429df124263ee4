"""The tables from which a portfolio is read: their sheets in a template, and their place in a file."""

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed
from ratingdesk_udfs.arguments import PROBABILITY
from ratingdesk_udfs.portfolio import beside
from ratingdesk_udfs.portfolio.reader import read_portfolio
from ratingdesk_udfs.portfolio.roles import FIELDS, identifiers_in
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_workbooks.batch.source import Inspection, Source
from ratingdesk_workbooks.kit.parts import DATE, LABEL, Input, InputColumn, Style
from ratingdesk_workbooks.reviews.portfolio_settings import rules_from
from ratingdesk_workbooks.reviews.reconciliation import column_use, reconciliation_sentence

__all__ = ["DEFAULTS", "FIELDS", "MASTER_SCALE", "inspect_portfolio", "main_table", "side_tables"]

DEFAULTS = Input(
    beside.DEFAULTS,
    "Defaults",
    (
        InputColumn("ID", "The obligor, as in the sheet Data."),
        InputColumn("Default date", "The day on which it defaulted.", DATE),
    ),
    span=20,
)
MASTER_SCALE = Input(
    beside.MASTER_SCALE,
    "Master scale",
    (
        InputColumn("Grade", "Each grade of the data.", LABEL),
        InputColumn("PD", "Its one-year PD, as a decimal.", Style(), PROBABILITY),
    ),
    span=20,
)


def main_table(source: Source) -> InputTable | None:
    """The ratings. In a plain workbook, a list of defaults or a master scale is passed over."""
    argument = source.template.inputs[0].argument
    if argument in source.tables:
        return source.tables[argument]
    return source.table(argument, FIELDS, lambda table: beside.kind_of_table(table) is not None)


def side_tables(source: Source) -> tuple[InputTable | None, InputTable | None]:
    """The list of defaults and the master scale: named by an option, on a template's sheets, or
    found among a plain workbook's other sheets by their cells."""
    data = main_table(source)
    found = {
        kind: source.table(kind, FIELDS)
        for kind in (beside.DEFAULTS, beside.MASTER_SCALE)
        if source.is_template or kind in source.options.files
    }
    others = [] if source.is_template or data is None else source.other_tables(FIELDS)
    ids = identifiers_in(data) if data and others else ()
    kinds = [beside.kind_of_table(table, ids) for table in others]
    for kind in (
        (beside.MASTER_SCALE, beside.DEFAULTS, beside.DATES) if ids else (beside.MASTER_SCALE,)
    ):
        tables = [table for table, own in zip(others, kinds, strict=True) if own == kind]
        sheets = [table.cells.sheet.name for table in tables]
        if not tables or kind in found:
            continue
        if kind == beside.DATES:
            if data and beside.DEFAULTS not in found and source.options.sheet is None:
                raise InputError(
                    f"{tables[0].name} holds dates for some of the obligors. If these are their "
                    f'defaults, name the sheet Defaults or give --table defaults="{sheets[0]}". If '
                    f'not, give --sheet "{data.cells.sheet.name}" to use the ratings alone.'
                )
        elif len(tables) > 1:
            raise InputError(
                f"The sheets {listed(sheets, 10)} could each be the table {kind}. Choose one with "
                f'--table {kind}="{sheets[0]}", or join them in one sheet.'
            )
        else:
            found[kind] = source.read(kind, source.book, sheets[0], FIELDS)
    return found.get(beside.DEFAULTS), found.get(beside.MASTER_SCALE)


def inspect_portfolio(source: Source) -> Inspection:
    """How the file would be read, for `ratingdesk inspect`."""
    data = main_table(source)
    if data is None:
        return Inspection(notes=["The sheet of data is empty."])
    defaults, scale = side_tables(source)
    rules = rules_from(source.settings)
    portfolio = read_portfolio(data, rules, defaults=defaults, master_scale=scale)
    roles = {use.heading: column_use(use) for use in portfolio.columns if use.source == data.name}
    notes = [*portfolio.notes, reconciliation_sentence(portfolio)]
    return Inspection(portfolio.layout.value, roles, notes, list(map(str, portfolio.doubts)))

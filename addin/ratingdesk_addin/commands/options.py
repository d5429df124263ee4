"""The options that every batch run and `inspect` share, declared once."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say

if TYPE_CHECKING:
    from ratingdesk_workbooks.batch.source import Options

Pairs = list[str] | None
Force = Annotated[bool, typer.Option("--force", help="Replace a file of that name.")]
Columns = Annotated[
    Pairs, typer.Option(metavar="NAME=HEADING", help="Say which column is which; NAME= for none.")
]
Settings = Annotated[Pairs, typer.Option("--set", metavar="NAME=VALUE", help="Change a setting.")]
Tables = Annotated[
    Pairs, typer.Option(metavar="NAME=FILE", help="Take a further table from a file.")
]
SheetName = Annotated[str | None, typer.Option(help="The sheet that holds the data.")]
Encoding = Annotated[str | None, typer.Option(help="The encoding of a text file, such as cp949.")]
DecimalMark = Annotated[
    str | None, typer.Option(help="The decimal mark of a text file: point or comma.")
]
Units = Annotated[
    Pairs, typer.Option(metavar="NAME=UNIT", help="Say what unit a column is in, as in pd=percent.")
]
Previous = Annotated[
    Path | None,
    typer.Option(
        metavar="REPORT",
        help="Last year's report: take over its settings and columns, and show its statuses.",
    ),
]
DaysFrom = Annotated[
    int | None,
    typer.Option(metavar="YEAR", help="Dates are day numbers from 1900, 1904, 1960 (SAS) or 1970."),
]
Accept = Annotated[
    list[str] | None,
    typer.Option(
        metavar="KEY", help="Accept a question: the data is right as it is read. Repeatable."
    ),
]


def run_options(context: typer.Context) -> "Options":
    """The options of the command that is running."""
    from ratingdesk_workbooks.batch.source import Options

    given = context.params
    return Options(
        sheet=given["sheet"],
        columns=_pairs("--column", given["column"]),
        settings=_pairs("--set", given["setting"]),
        files={name: Path(path) for name, path in _pairs("--table", given["table"]).items()},
        encoding=given["encoding"],
        decimal=given["decimal"],
        units=_pairs("--unit", given["unit"]),
        previous=given["previous"] and Path(given["previous"]),
        days_from=given["days_from"],
        accept=given["accept"] or (),
    )


def _pairs(option: str, texts: Pairs) -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        name, sign, value = text.partition("=")
        if not sign or not name.strip():
            raise InputError(say("commands.no_pair", option=option, text=text))
        if name.strip() in pairs:
            raise InputError(say("commands.twice", option=option, name=name))
        pairs[name.strip()] = value
    return pairs

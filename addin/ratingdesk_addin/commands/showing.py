"""What the batch commands print: progress, findings, settings and the inspection of a file."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from ratingdesk_engine.messages import say

if TYPE_CHECKING:
    from ratingdesk_workbooks.batch.inspection import FileView
    from ratingdesk_workbooks.batch.runs import SavedReport
    from ratingdesk_workbooks.batch.source import BatchTemplate

_COLOURS = {"Fail": "bold red", "Watch": "bold yellow", "Pass": "green"}


def _console() -> Console:
    return Console(markup=False, highlight=False, emoji=False)


def _grid(rows: Sequence[Sequence[Any]]) -> Table:
    """Labels, and texts that wrap beside them."""
    grid = Table.grid(padding=(0, 2))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for row in rows:
        grid.add_row(*row)
    return grid


@contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    with Console(stderr=True).status(Text(say("commands.starting"))) as status:
        yield lambda step: status.update(Text(step))


def show_report(saved: "SavedReport") -> None:
    console, report = _console(), saved.report
    console.print(report.title, style="bold")
    console.print(*report.notes, sep="\n", end="\n\n")
    lines = dict.fromkeys((each.status.value, each.sentence) for each in report.findings)
    console.print(_grid([(Text(s, _COLOURS.get(s, "dim")), Text(text)) for s, text in lines]))
    console.print(f"\n{say('commands.wrote', path=saved.path)}\n", soft_wrap=True)


def show_settings(template: "BatchTemplate") -> None:
    from ratingdesk_workbooks.render.manual import settings_help

    console = _console()
    console.print(
        say("commands.further_tables", names=", ".join(template.further_tables)), end="\n\n"
    )
    console.print(say("commands.settings"), style="bold")
    console.print(_grid([line.split("  ", 1) for line in settings_help(template)]))


def show_inspection(command: str, view: "FileView") -> None:
    from ratingdesk_workbooks.batch.inspection import COLUMN_HEADER

    console = _console()
    for table in view.tables:
        console.print(table.title, style="bold")
        console.print(*table.facts, sep="\n", end="\n\n")
        columns = Table(box=None, pad_edge=False)
        for heading in COLUMN_HEADER:
            columns.add_column(heading, overflow="fold")
        for row in table.columns:
            columns.add_row(*map(Text, row))
        console.print(columns, "")
    inspection = view.inspection
    lines = [
        *([(say("commands.layout"), "bold", inspection.layout)] if inspection.layout else []),
        *((say("commands.note"), "dim", note) for note in (*inspection.notes, *view.remarks)),
        *((state, _COLOURS["Watch"], text) for state, text in view.questions),
        *([(say("commands.stops"), _COLOURS["Fail"], view.refusal)] if view.refusal else []),
    ]
    console.print(_grid([(Text(label, look), Text(text)) for label, look, text in lines]), "")
    console.print(say("commands.read_otherwise"), style="bold")
    roles = say(
        "commands.roles" if view.roles else "commands.roles_above", roles=", ".join(view.roles)
    )
    options = {
        "--column NAME=HEADING": roles,
        "--unit NAME=UNIT": say("commands.unit"),
        "--sheet NAME": say("commands.sheet"),
        "--set NAME=VALUE": say("commands.set", command=command),
    }
    console.print(_grid(list(options.items())))

"""The batch runs, one for each template, and `demo`, `new`, `inspect` and `scoring-workbook`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from ratingdesk_addin.commands import options
from ratingdesk_addin.commands.showing import (
    progress_line,
    show_inspection,
    show_report,
    show_settings,
)
from ratingdesk_engine.errors import InputError, RatingDeskError
from ratingdesk_engine.messages import say
from ratingdesk_workbooks.reviews import TEMPLATES, load_template

TOUR = "tour"
Data = Annotated[
    Path, typer.Argument(help="A filled-in template, a workbook, a data file or a folder.")
]


class _ReviewCommand(TyperCommand):
    """Its help ends with the review's settings, which are loaded only then."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        super().format_help(ctx, formatter)
        show_settings(load_template(str(self.name)))


def register(app: typer.Typer) -> None:
    app.command()(demo)
    app.command()(new)
    app.command()(inspect)
    for name, (_, purpose) in TEMPLATES.items():
        app.command(name, help=purpose, cls=_ReviewCommand)(_batch_command(name))
    app.command()(scoring_workbook)


def demo() -> None:
    """Write a report on each template's example into this folder, and print the findings."""
    with progress_line() as progress:
        from ratingdesk_workbooks.batch.runs import run_example

        reports = [run_example(load_template(name), Path(), progress) for name in TEMPLATES]
    for report in reports:
        show_report(report)


def new(
    template: Annotated[str, typer.Argument(help=f"One of: {', '.join([*TEMPLATES, TOUR])}.")],
    file: Annotated[Path | None, typer.Argument(help="Where to write it.")] = None,
    force: options.Force = False,
) -> None:
    """Write a template, or the tour of the functions, with live formulas and example data."""
    from ratingdesk_workbooks import tour
    from ratingdesk_workbooks.batch.saving import check_destination, save
    from ratingdesk_workbooks.render.live.template import template_bytes

    declared = None if template == TOUR else load_template(template)
    path, renumber = _destination(file, declared.file_name if declared else tour.FILE_NAME, force)
    check_destination(path, force or renumber)
    data = template_bytes(declared) if declared else tour.tour_bytes()
    print(say("commands.wrote", path=save(data, path, overwrite=force, renumber=renumber)))


def inspect(
    context: typer.Context,
    file: Data,
    command: Annotated[
        str, typer.Option("--for", help=f"The run that is to read it: {', '.join(TEMPLATES)}.")
    ] = "review",
    column: options.Columns = None,
    setting: options.Settings = None,
    table: options.Tables = None,
    sheet: options.SheetName = None,
    encoding: options.Encoding = None,
    decimal: options.DecimalMark = None,
    unit: options.Units = None,
    previous: options.Previous = None,
    days_from: options.DaysFrom = None,
    accept: options.Accept = None,
) -> None:
    """Show how a file would be read: its sheet, header, layout, columns, units and questions."""
    with progress_line() as progress:
        from ratingdesk_workbooks.batch.inspection import inspect_file

        view = inspect_file(load_template(command), file, options.run_options(context), progress)
    show_inspection(command, view)


def _batch_command(name: str) -> Callable[..., None]:
    def run(
        context: typer.Context,
        file: Data,
        output: Annotated[
            Path | None,
            typer.Option("--output", "-o", help="The report, or its folder. Default: this folder."),
        ] = None,
        column: options.Columns = None,
        setting: options.Settings = None,
        table: options.Tables = None,
        sheet: options.SheetName = None,
        encoding: options.Encoding = None,
        decimal: options.DecimalMark = None,
        force: options.Force = False,
        unit: options.Units = None,
        previous: options.Previous = None,
        days_from: options.DaysFrom = None,
        accept: options.Accept = None,
    ) -> None:
        from ratingdesk_workbooks.batch.runs import report_name, run_file

        template, given = load_template(name), options.run_options(context)

        def run_one(path: Path, called: str) -> None:
            report, renumber = _destination(output, report_name(name, called), force)
            with progress_line() as progress:
                done = run_file(
                    template,
                    path,
                    report,
                    options=given,
                    overwrite=force,
                    renumber=renumber,
                    progress=progress,
                )
            show_report(done)

        if file.is_dir() and not template.pools_folder(given):
            _run_folder(file, output, run_one)
        else:
            run_one(file, file.resolve().name if file.is_dir() else file.name)

    return run


def scoring_workbook(
    file: Annotated[
        Path, typer.Argument(help="A report of build-model, or a file with a model table.")
    ],
    firms: Annotated[
        Path | None, typer.Option(help="A file of firms to put into the workbook.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The workbook, or its folder. Default: this folder."),
    ] = None,
    force: options.Force = False,
) -> None:
    """Write a scorecard, logit or boosted table as plain formulas, which need no add-in."""
    from ratingdesk_workbooks.reviews.development.scoring import write_scoring_workbook

    path, renumber = _destination(output, f"{file.stem}-scoring.xlsx", force)
    written = write_scoring_workbook(file, path, firms=firms, overwrite=force, renumber=renumber)
    print(say("commands.wrote", path=written))


def _run_folder(folder: Path, output: Path | None, run_one: Callable[[Path, str], None]) -> None:
    from ratingdesk_udfs.dispatch import internal_fault
    from ratingdesk_workbooks.batch.runs import files_in

    files = files_in(folder)
    if output and (output.suffix.lower() == ".xlsx" or output.is_file()):
        raise InputError(say("commands.output_folder", folder=folder))
    if output:
        output.mkdir(parents=True, exist_ok=True)
    stems = [path.stem.casefold() for path in files]
    failed = []
    for path in files:
        is_twin = stems.count(path.stem.casefold()) > 1
        try:
            run_one(path, f"{path.stem}-{path.suffix[1:]}{path.suffix}" if is_twin else path.name)
        except Exception as failure:
            failed.append(path.name)
            reason = (
                failure.message
                if isinstance(failure, RatingDeskError)
                else internal_fault(repr(failure))
            )
            typer.echo(f"{say('commands.no_report', file=path.name, reason=reason)}\n", err=True)
    if failed:
        raise InputError(
            say(
                "commands.some_failed",
                failed=len(failed),
                files=len(files),
                names=", ".join(failed),
            )
        )


def _destination(given: Path | None, usual_name: str, force: bool) -> tuple[Path, bool]:
    """Where to write, and whether a number may be added to that name: to ours, but not to the user's."""
    if given and not given.is_dir():
        return given, False
    return (given or Path()) / usual_name, not force

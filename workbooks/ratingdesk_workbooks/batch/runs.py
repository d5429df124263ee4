"""What the command line and the ribbon do: write a template, or run one on a file."""

import re
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed, say
from ratingdesk_udfs.reading.values import name_key
from ratingdesk_workbooks.batch.record import RECORD_SHEET, RunRecord, read_record, with_record
from ratingdesk_workbooks.batch.saving import check_destination, free_path, save
from ratingdesk_workbooks.batch.source import BatchTemplate, Options, Progress, Source, open_book
from ratingdesk_workbooks.files import SUFFIXES, Book, read_book
from ratingdesk_workbooks.render.live.settings_sheet import read_settings_sheet
from ratingdesk_workbooks.render.live.template import template_bytes
from ratingdesk_workbooks.render.xlsx.report import report_bytes
from ratingdesk_workbooks.report.report import Report

RENDERERS: Mapping[str, Callable[[Report, datetime], bytes]] = {".xlsx": report_bytes}
"""What draws a report, by the ending of its file."""
_REPORT_STEM = re.compile(r".*-report(?: \(\d+\))?")


@dataclass(frozen=True, eq=False)
class Run:
    """A finished analysis, whose report can be saved."""

    source: Source
    report: Report
    previous: RunRecord | None
    inputs: Sequence[Path]
    """Every file that was read."""

    def save(self, path: Path, *, overwrite: bool = False, renumber: bool = False) -> Path:
        check_destination(free_path(path) if renumber else path, overwrite, self.inputs, RENDERERS)
        now = datetime.now(UTC)
        report = with_record(self.report, self.source, now, self.previous)
        data = RENDERERS[path.suffix.lower()](report, now)
        return save(data, path, overwrite=overwrite, renumber=renumber)


@dataclass(frozen=True)
class SavedReport:
    path: Path
    report: Report


def write_template(
    template: BatchTemplate, path: Path, *, overwrite: bool = False, renumber: bool = False
) -> Path:
    check_destination(path, overwrite or renumber)
    return save(template_bytes(template), path, overwrite=overwrite, renumber=renumber)


def report_name(name: str, file: str) -> str:
    """What the report of this template on this file is called, unless the user says otherwise."""
    stem = Path(file).stem
    return f"{stem}-report.xlsx" if stem.endswith(name) else f"{stem}-{name}-report.xlsx"


def run_file(
    template: BatchTemplate,
    file: Path,
    output: Path,
    *,
    options: Options | None = None,
    display_name: str | None = None,
    overwrite: bool = False,
    renumber: bool = False,
    progress: Progress = lambda step: None,
    remarks: Sequence[str] = (),
) -> SavedReport:
    """Write the report on a file. `display_name` is what to call the file.

    With `renumber`, an `output` that is taken by the time of writing gets the next free number.
    """
    options = options or Options()
    inputs = _inputs(file, options)
    check_destination(free_path(output) if renumber else output, overwrite, inputs, RENDERERS)
    run = analyse(
        template, file, options, display_name=display_name, progress=progress, remarks=remarks
    )
    progress(say("batch.writing"))
    return SavedReport(run.save(output, overwrite=overwrite, renumber=renumber), run.report)


def _inputs(data: Path | Book, options: Options) -> list[Path]:
    """Every file that a run reads, whichever option names it."""
    further = [path for name, path in options.files.items() if name not in options.books]
    paths = [each for each in (data, options.previous, *further) if isinstance(each, Path)]
    return [
        each.resolve() for path in paths for each in (files_in(path) if path.is_dir() else [path])
    ]


def open_source(
    template: BatchTemplate,
    data: Path | Book,
    options: Options,
    display_name: str | None = None,
    progress: Progress = lambda step: None,
) -> tuple[Source, RunRecord | None]:
    """A file, a folder that is one portfolio, or cells in memory; and last year's record."""
    previous = read_record(read_book(options.previous), template) if options.previous else None
    pooled = []
    if isinstance(data, Book):
        book = data
    elif data.is_dir() and template.pools_folder(options):
        others = [each.resolve() for each in options.files.values()]
        files = [each for each in files_in(data) if each.resolve() not in others]
        if not files:
            raise InputError(say("batch.only_further_tables", folder=data))
        pooled = [open_book(each, options, progress=progress) for each in files]
        book = pooled[0]
    else:
        book = open_book(data, options, display_name, progress)
    if RECORD_SHEET in book.sheets:
        raise InputError(say("batch.input_is_report", file=book.path.name, review=template.name))
    if previous and read_settings_sheet(book) is None:  # a template has its own settings
        settings = _overruled(previous.settings, options.settings)
        options = replace(
            options,
            inherited=settings.keys() - options.settings.keys(),
            settings=settings,
            columns=_overruled(previous.columns, options.columns),
            units=_overruled(previous.units, options.units),
        )
    return Source(template, book, options, progress, pooled), previous


def _overruled(inherited: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    keys = set(map(name_key, given))
    return {name: value for name, value in inherited.items() if name_key(name) not in keys} | dict(
        given
    )


def analyse(
    template: BatchTemplate,
    data: Path | Book,
    options: Options,
    *,
    display_name: str | None = None,
    progress: Progress = lambda step: None,
    remarks: Sequence[str] = (),
) -> Run:
    try:
        source, previous = open_source(template, data, options, display_name, progress)
        report = Report.of(template, template.analyse(source), source.policy)
    except MemoryError:
        raise InputError(say("batch.out_of_memory")) from None
    report = replace(report, notes=[*report.notes, *remarks, *input_remarks(source)])
    return Run(source, report, previous, _inputs(data, options))


def input_remarks(source: Source) -> list[str]:
    """What was read, and what was passed over, so that nothing is in silence."""
    remarks, book = list[str](), source.book
    if skipped := sum(len(each.rows) for each in source.left_out):
        remarks.append(say("batch.passed_over", rows=skipped))
    tables = source.tables.values()
    if labels := [
        h for t in tables for h, at in t.cells.indexes.items() if at in t.cells.label_rows
    ]:
        remarks.append(say("batch.pivot_table", headings=listed(labels)))
    if unused := source.unused_sheets():
        names = [say("batch.hidden", sheet=s) if s in book.hidden else s for s in unused]
        remarks.append(say("batch.unused_sheets", sheets=listed(names, 8)))
    if source.pooled:
        folder = book.path.resolve().parent.name
        return [*remarks, say("batch.input_folder", files=len(source.pooled), folder=folder)]
    # A file does not name its code page, and another one could decode too.
    if book.encoding in ("cp949", "cp1252") and not source.options.encoding:
        return [*remarks, say("batch.input_read_as", file=book.path.name, encoding=book.encoding)]
    return [*remarks, say("batch.input", file=book.path.name)]


def run_example(
    template: BatchTemplate, folder: Path, progress: Progress = lambda step: None
) -> SavedReport:
    """The report on a template's example data, under a name that is free."""
    output, remarks = folder / f"demo-{template.file_name}", [template.example_note]
    progress(say("batch.preparing_example"))
    with tempfile.TemporaryDirectory() as scratch:
        file = write_template(template, Path(scratch, template.file_name))
        return run_file(template, file, output, renumber=True, progress=progress, remarks=remarks)


def files_in(folder: Path) -> list[Path]:
    """The data files in a folder, without reports and the marks that open workbooks leave."""
    files = [
        path
        for path in sorted(folder.iterdir())
        if path.is_file() and path.suffix.lower() in SUFFIXES
        if not path.name.startswith(("~$", ".")) and not _REPORT_STEM.fullmatch(path.stem)
    ]
    if not files:
        raise InputError(say("batch.empty_folder", folder=folder, endings=", ".join(SUFFIXES)))
    return files

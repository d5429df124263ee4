"""What the command line and the ribbon do: write a template, or run one on a file."""

import re
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed
from ratingdesk_udfs.reading.values import name_key
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.batch.report import report_bytes
from ratingdesk_workbooks.batch.saving import check_destination, free_path, save
from ratingdesk_workbooks.batch.source import BatchTemplate, Options, Progress, Source, open_book
from ratingdesk_workbooks.files import SUFFIXES, Book, read_book
from ratingdesk_workbooks.kit.live import template_bytes
from ratingdesk_workbooks.kit.record import RECORD_SHEET, RunRecord, read_record
from ratingdesk_workbooks.kit.results import Results
from ratingdesk_workbooks.kit.settings_sheet import read_settings_sheet

_REPORT_STEM = re.compile(r".*-report(?: \(\d+\))?")


@dataclass(frozen=True, eq=False)
class Run:
    """A finished analysis, from which the report can be written."""

    source: Source
    results: Results
    remarks: Sequence[str]
    previous: RunRecord | None

    def report_bytes(self) -> bytes:
        return report_bytes(self.source, self.results, self.remarks, self.previous)


@dataclass(frozen=True)
class SavedReport:
    """A report that has been saved, and what a host shows of it."""

    path: Path
    notes: Sequence[str]
    findings: Sequence[tuple[str, str]]
    """The status and the sentence of each row of the summary, without repeats."""

    @property
    def lines(self) -> list[str]:
        return [*self.notes, *(f"{status}: {sentence}" for status, sentence in self.findings)]


def write_template(template: BatchTemplate, path: Path, *, overwrite: bool = False) -> Path:
    check_destination(path, overwrite)
    return save(template_bytes(template), path, overwrite=overwrite)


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
    progress: Progress = lambda step: None,
    remarks: Sequence[str] = (),
) -> SavedReport:
    """Write the report on a file, which is never changed. `display_name` is what to call the file."""
    options = options or Options()
    refuse_an_input(output, [file, *options.files.values()])
    check_destination(output, overwrite)
    run = analyse(
        template, file, options, display_name=display_name, progress=progress, remarks=remarks
    )
    progress("Writing the report")
    save(run.report_bytes(), output, overwrite=overwrite)
    summary = run.results.blocks["summary"]
    findings = list(dict.fromkeys((row[1], row[-1]) for row in summary.rows))
    return SavedReport(output, [*summary.notes, *run.remarks], findings)


def refuse_an_input(output: Path, inputs: Iterable[Path]) -> None:
    if output.exists() and any(each.exists() and output.samefile(each) for each in inputs):
        raise InputError(f"{output} is the input, which is never changed. Name another file.")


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
            raise InputError(f"{data} holds no file other than those that --table names.")
        pooled = [open_book(each, options, progress=progress) for each in files]
        book = pooled[0]
    else:
        book = open_book(data, options, display_name, progress)
    if RECORD_SHEET in book.sheets:
        raise InputError(f"{book.path.name} is a report. Run {template.name} on the data instead.")
    if previous and read_settings_sheet(book) is None:  # a template has its own settings
        options = replace(
            options,
            settings=_overruled(previous.settings, options.settings),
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
        results = template.analyse(source)
    except MemoryError:
        raise InputError("There is not enough memory for this data. Split it.") from None
    return Run(source, results, [*remarks, *input_remarks(source)], previous)


def input_remarks(source: Source) -> list[str]:
    """What was read, and what was passed over, so that nothing is in silence."""
    remarks = []
    if skipped := sum(len(each.rows) for each in source.left_out):
        remarks.append(f"Passed over as blank, headings or totals: {counted(skipped, 'row')}.")
    tables = source.tables.values()
    if labels := [
        h for t in tables for h, at in t.cells.indexes.items() if at in t.cells.label_rows
    ]:
        remarks.append(
            f"Read as a pivot table, whose labels hold for the rows below: {listed(labels)}."
        )
    if unused := source.unused_sheets():
        names = [f"{sheet} (hidden)" if sheet in source.book.hidden else sheet for sheet in unused]
        remarks.append(f"Sheets that are not used: {listed(names, 8)}.")
    book = source.book
    if source.pooled:
        return [
            *remarks,
            f"Input: {counted(len(source.pooled), 'file')} in {book.path.resolve().parent.name}",
        ]
    # A file does not name its code page, and another one could decode too.
    if book.encoding in ("cp949", "cp1252") and not source.options.encoding:
        return [*remarks, f"Input: {book.path.name}, read as {book.encoding}"]
    return [*remarks, f"Input: {book.path.name}"]


def run_example(
    template: BatchTemplate, folder: Path, progress: Progress = lambda step: None
) -> SavedReport:
    """The report on a template's example data, under a name that is free."""
    output = free_path(folder / f"demo-{template.file_name}")
    progress("Preparing the example")
    with tempfile.TemporaryDirectory() as scratch:
        file = write_template(template, Path(scratch, template.file_name))
        return run_file(template, file, output, progress=progress, remarks=[template.example_note])


def files_in(folder: Path) -> list[Path]:
    """The data files in a folder, without reports and the marks that open workbooks leave."""
    files = [
        path
        for path in sorted(folder.iterdir())
        if path.is_file() and path.suffix.lower() in SUFFIXES
        if not path.name.startswith(("~$", ".")) and not _REPORT_STEM.fullmatch(path.stem)
    ]
    if not files:
        raise InputError(f"{folder} holds no file that ends in {', '.join(SUFFIXES)}.")
    return files

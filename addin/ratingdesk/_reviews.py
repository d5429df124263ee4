"""A Python function for each review, and the report that it returns."""

import hashlib
import html
import inspect
import os
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ratingdesk._arguments import with_index_as_columns, with_rows_of_headings
from ratingdesk._functions import argument_help, published
from ratingdesk._results import frame_of
from ratingdesk._threads import one_blas_thread
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import Host, host, say, using
from ratingdesk_udfs.reading.building import sheet_of_frame
from ratingdesk_udfs.reading.values import as_text
from ratingdesk_workbooks.batch.runs import Run, analyse
from ratingdesk_workbooks.batch.source import BatchTemplate, Options
from ratingdesk_workbooks.files import Book
from ratingdesk_workbooks.report.chapters import ASKED, FINDINGS
from ratingdesk_workbooks.reviews import TEMPLATES

OPTIONS = {
    "sheet": "The sheet that holds the data, if several could.",
    "columns": 'Which column is which, as --column does: {"grade": "Final rating"}.',
    "units": 'The unit of a column, as --unit does: {"pd": "percent"}.',
    "previous": "Last year's report. Its settings are taken over, and its statuses shown.",
    "encoding": "The encoding of a text file, such as cp949.",
    "decimal": 'The decimal mark of a text file: "point" or "comma".',
    "days_from": "Dates are day numbers from 1900, 1904, 1960 (SAS) or 1970.",
}
_DATA = "A data frame, a dictionary of them by sheet name, or the path of a file."
_COLOURS = {"Fail": "#C00000", "Watch": "#B26A00", "Pass": "#2E7D32"}


class Report:
    """The results of a review. A notebook shows its findings, and `save` writes the workbook."""

    def __init__(self, run: Run) -> None:
        self._run, self._report = run, run.report

    @cached_property
    def findings(self) -> pd.DataFrame:
        """A row for each test, with the columns Test, Status, Measure, Value, Finding and Key."""
        frame = frame_of(self._report.tables[FINDINGS.name], warn=False)
        return frame.assign(Key=[finding.check.key for finding in self._report.findings])

    @property
    def notes(self) -> list[str]:
        """The headline, and what the summary says about how the data was read."""
        return list(map(str, self._report.notes))

    @property
    def settings(self) -> dict[str, Any]:
        """The value of every setting in this run."""
        policy = self._run.source.policy
        return {each.name: each.shown(policy.values[each.name]) for each in policy.settings}

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each sheet's first table under the sheet's name, and its others as "Sheet: title".

        A table for which the data does not suffice is empty, and its `attrs["notes"]` says why.
        """
        return {
            name: frame_of(self._report.tables[block.name], warn=False)
            for chapter in self._report.chapters
            for name, block in chapter.named_blocks.items()
        }

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the report that the command would, to a file whose name ends in .xlsx."""
        with using(host, Host.PYTHON):
            return self._run.save(Path(path), overwrite=overwrite)

    @property
    def questions(self) -> pd.DataFrame:
        """The open questions about the data, with the columns Key, Kind, Question and Effect.

        If the data is right as it is read, run the review again with the key in `accept`.
        """
        return self._questions(accepted=False)

    @property
    def accepted(self) -> pd.DataFrame:
        """The questions that were asked and accepted, in the same columns."""
        return self._questions(accepted=True)

    def _questions(self, accepted: bool) -> pd.DataFrame:
        listed = (each for each in self._report.questions if bool(each.accepted_by) == accepted)
        return frame_of(ASKED.table([each.row for each in listed]))

    def __repr__(self) -> str:
        rows = self.findings.itertuples()
        lines = (f"{row.Status:<10}  {row.Test}: {row.Finding}" for row in rows)
        return "\n".join([self._report.title, *self.notes, "", *lines])

    def _repr_html_(self) -> str:
        def cell(text: Any, style: str = "") -> str:
            return f'<td style="text-align:left;{style}">{html.escape(str(text))}</td>'

        rows = "".join(
            f"<tr>{cell(row.Test)}"
            f"{cell(row.Status, 'font-weight:bold;color:' + _COLOURS.get(str(row.Status), 'grey'))}"
            f"{cell(row.Finding)}</tr>"
            for row in self.findings.itertuples()
        )
        notes = "<br>".join(map(html.escape, self.notes))
        return f"<h3>{self._report.title}</h3><p>{notes}</p><table>{rows}</table>"


def review_keywords(template: BatchTemplate) -> dict[str, tuple[Any, str]]:
    """The default and the help of each keyword: further tables, options and settings."""
    tables = dict.fromkeys(template.further_tables, "A further table: a data frame or a path.")
    keywords: dict[str, tuple[Any, str]] = {
        n: (None, text) for n, text in (tables | OPTIONS).items()
    }
    return keywords | {each.name: (each.default, each.help) for each in template.policy.settings}


def review_function(name: str, template: BatchTemplate) -> Callable[..., Report]:
    def review(data: Any, **keywords: Any) -> Report:
        given = {option: keywords.pop(option, None) for option in OPTIONS}
        settings = {each.name for each in template.policy.settings}
        tables = {
            table: keywords.pop(table)
            for table in template.further_tables
            if table in keywords
            and (table not in settings or isinstance(keywords[table], pd.DataFrame | Path))
        }
        inputs = {table: _input(table, each) for table, each in tables.items() if each is not None}
        main = _input("data", data)
        options = Options(
            sheet=given["sheet"],
            columns={role: as_text(heading) for role, heading in (given["columns"] or {}).items()},
            settings={setting: _typed(value) for setting, value in keywords.items()},
            files={
                table: each if isinstance(each, Path) else each.path
                for table, each in inputs.items()
            },
            encoding=given["encoding"],
            decimal=given["decimal"],
            days_from=given["days_from"],
            units=given["units"] or {},
            previous=given["previous"] and Path(given["previous"]),
            books={table: each for table, each in inputs.items() if isinstance(each, Book)},
        )
        with one_blas_thread(), using(host, Host.PYTHON):
            return Report(analyse(template, main, options))

    keywords = review_keywords(template)
    parameters = [
        inspect.Parameter("data", inspect.Parameter.POSITIONAL_OR_KEYWORD),
        *(
            inspect.Parameter(n, inspect.Parameter.KEYWORD_ONLY, default=default)
            for n, (default, _) in keywords.items()
        ),
    ]
    arguments = argument_help({"data": _DATA} | {n: text for n, (_, text) in keywords.items()})
    help_text = f"{TEMPLATES[template.name].purpose}\n\n{arguments}"
    return published(review, name, inspect.Signature(parameters), help_text)


def _typed(value: Any) -> Any:
    """A setting as it would be typed: a list of grades or headings becomes one text."""
    if not isinstance(value, list | tuple | set | pd.Index | pd.Series | np.ndarray):
        return value
    texts = list(map(as_text, value))
    return ("; " if any("," in text for text in texts) else ", ").join(texts)


def _input(name: str, data: Any) -> Path | Book:
    if isinstance(data, str | os.PathLike):
        return Path(data)
    given = data if isinstance(data, Mapping) else {name: data}
    frames = {str(sheet): _frame(name, each) for sheet, each in given.items()}
    digest = hashlib.sha256()
    for frame in frames.values():
        digest.update(repr(list(frame.columns)).encode())
        digest.update(pd.util.hash_pandas_object(frame, index=False).to_numpy().tobytes())
    sheets = {sheet: sheet_of_frame(sheet, frame) for sheet, frame in frames.items()}
    return Book(
        sheets, path=Path(name), sha256=digest.hexdigest(), is_single_table=given is not data
    )


def _frame(name: str, data: Any) -> pd.DataFrame:
    data = data.to_pandas() if hasattr(data, "to_pandas") else data
    if not isinstance(data, pd.DataFrame | pd.Series):
        raise InputError(say("commands.no_frame", name=name, kind=type(data).__name__))
    if isinstance(data, pd.DataFrame) and (by_ticker := with_rows_of_headings(data)) is not None:
        return by_ticker
    frame = with_index_as_columns(pd.DataFrame(data))
    if isinstance(frame.columns, pd.MultiIndex):
        headings = [" ".join(filter(None, map(as_text, levels))) for levels in frame.columns]
        frame = frame.set_axis(headings, axis="columns")
    return frame

"""The setting `row_filter`: which rows of a table belong to the portfolio."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.errors import unless_refused
from ratingdesk_udfs.portfolio.column_profile import ColumnProfile, is_year
from ratingdesk_udfs.portfolio.rating_rows import RatingRows
from ratingdesk_udfs.portfolio.roles import FIELDS, find_headings
from ratingdesk_udfs.reading.dates import parse_date, read_dates, read_years
from ratingdesk_udfs.reading.flags import COMPARISONS, read_default_flags, split_values, value_key
from ratingdesk_udfs.reading.labels import read_labels
from ratingdesk_udfs.reading.numbers import number_in_text, read_numbers
from ratingdesk_udfs.reading.ranges import read_cell
from ratingdesk_udfs.reading.symbols import symbol_key
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.values import as_text, is_blank, name_key, suggestion

_CONDITION = re.compile(r"(?P<heading>[^<>=!]+)(?P<sign><>|!=|[<>]=?|=)(?P<values>.*)")
_SCOPE = ("agency", "rating_type", "year", "date")
_PADDED = re.compile(r"0\d+")


def rows_passing(table: InputTable, conditions: str) -> tuple[Bools, Bools]:
    """The rows that meet all conditions, like `Agency = S&P, Fitch; Exposure > 0`; and the rows
    that at least meet those on the time and on the series of ratings."""
    passing, in_scope = np.ones((2, len(table)), np.bool_)
    roles = {heading: role for role, heading in find_headings(table).items()}
    for heading, sign, values in _parsed(table, conditions):
        if sign in COMPARISONS:
            meets = COMPARISONS[sign](*_compared(table, heading, values))
        else:
            meets = _holding(table, heading, values) == (sign == "=")
        passing &= meets
        in_scope &= meets | (roles.get(heading) not in _SCOPE)
    if not passing.any():
        raise table.refusal("portfolio.filter.nothing_passes", conditions=conditions)
    return passing, in_scope


def kept_by_name(table: InputTable, conditions: str, heading: str) -> set[object]:
    """The keys of the values that a condition like `Status = Draft, Final` keeps in this column."""
    named = (values for *test, values in _parsed(table, conditions) if test == [heading, "="])
    return {value_key(value) for values in named for value in split_values(values)}


def _parsed(table: InputTable, conditions: str) -> Iterator[tuple[str, str, str]]:
    """Each condition's column, sign and values."""
    for condition in filter(str.strip, conditions.split(";")):
        match = _CONDITION.fullmatch(condition.strip())
        if match is None:
            raise InputError(say("portfolio.filter.no_condition", condition=condition.strip()))
        yield _heading(table, match["heading"].strip()), match["sign"], match["values"].strip()


def account_for_outside(
    records: RatingRows, outside: InputTable, in_scope: Bools, flag_values: str | None
) -> None:
    """Enter the defaults in the rows outside the filter, and keep whose they are."""
    headings, graded = records.headings, records.graded
    if records.reshaped or "obligors" in records or "non_defaults" in records or not len(outside):
        return
    failed = np.zeros(len(outside), np.bool_)
    if "defaults" in headings:
        column = outside.column(headings["defaults"])
        flags = unless_refused(read_default_flags, column, "", flag_values)
        failed = failed if flags is None else flags == 1
    elif graded and (heading := headings.get("to_grade") or headings.get("grade")):
        cells, codes = outside.column(heading).distinct
        named = set(map(symbol_key, split_values(records.rules.default_values or "")))
        failed = np.array(
            [graded.scale.find(c) == graded.scale.default or symbol_key(c) in named for c in cells]
        )[codes]
    records.defaults_in_file += failed.sum()
    records.enter(say("portfolio.step.filtered_defaults"), 0, -failed.sum())
    if "id" in headings and (failed & in_scope).any():
        column = outside.take(failed & in_scope).identifiers(headings["id"])
        labels = unless_refused(read_labels, column)
        theirs = set(labels.names if labels else ())
        records.filtered_defaults = np.flatnonzero([name in theirs for name in records.names["id"]])


def _heading(table: InputTable, typed: str) -> str:
    found = [heading for heading in table.cells if name_key(heading) == name_key(typed)]
    found.sort(key=lambda heading: heading != typed)
    found += [h for f in FIELDS if name_key(f.name) == name_key(typed) for h in table.candidates(f)]
    if not found:
        advice = suggestion(typed, table.cells)
        raise table.refusal("portfolio.filter.no_column", heading=typed, advice=advice)
    return found[0]


def _holding(table: InputTable, heading: str, typed: str) -> Bools:
    cells, codes = table.identifiers(heading).distinct
    keys = ["" if is_blank(cell) else value_key(cell) for cell in cells]
    # A value may have a comma of its own, and no value at all means a blank.
    wanted = [typed] if value_key(typed) in keys or not typed else split_values(typed)
    for value in wanted:
        if value and value_key(value) not in keys:
            advice = suggestion(
                value, (as_text(cell) for cell in cells[:1000] if not is_blank(cell))
            )
            raise InputError(
                say("portfolio.filter.no_value", heading=heading, value=value, advice=advice)
            )
    chosen = np.zeros(len(cells), np.bool_)
    for value in wanted:
        # `01` finds the number 1, unless the column has both spellings.
        wanted_key = value_key(value)
        equal = [at for at, key in enumerate(keys) if key == wanted_key]
        chosen[[at for at in equal if _padding(cells[at]) == _padding(value)] or equal] = True
    return chosen[codes]


def _padding(cell: Any) -> int:
    text = as_text(cell).strip()
    return len(text) if _PADDED.fullmatch(text) else 0


def _compared(table: InputTable, heading: str, typed: str) -> tuple[Any, float]:
    limit = number_in_text(typed)
    if limit is None:
        return read_dates(table.dates(heading)), read_cell("row_filter", typed, parse_date)
    if is_year(limit) and ColumnProfile(table.dates(heading).part(0, 10_000)).like_dates:
        return read_years(table.dates(heading)), limit
    return read_numbers(table.column(heading), gap_words=True), limit

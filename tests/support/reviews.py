"""The annual review of a data frame or of rows: its blocks, as a formula gives them, and its report."""

import pandas as pd

from ratingdesk_udfs import call
from ratingdesk_workbooks.reviews.validation.analysis import analyse
from ratingdesk_workbooks.reviews.validation.template import TEMPLATE
from support.cells import records
from support.reports import finding, report_of

USUAL = (2, 5, 10, 30)
"""Defaults that suit the PDs of `counts`."""


def counts(*years, obligors=500, pds=(0.005, 0.01, 0.02, 0.06)):
    """Four grades a year up to 2024, from each year's defaults."""
    rows = [
        [year, grade, obligors, defaults, pd]
        for year, by_grade in enumerate(years, start=2025 - len(years))
        for grade, (defaults, pd) in enumerate(zip(by_grade, pds, strict=True), start=1)
    ]
    return pd.DataFrame(rows, columns=["Year", "Grade", "Obligors", "Defaults", "PD"])


def cells(data):
    if not isinstance(data, pd.DataFrame):
        return data
    return [list(data.columns), *data.astype(object).where(data.notna(), None).values.tolist()]


def block(name, data, history=None, **settings):
    return call("VALIDATION_REVIEW", name, cells(data), cells(history), [*settings.items()] or None)


def table(name, data, *keys, **settings):
    found = block(name, data, **settings)
    assert len(found) > 1, getattr(found[0][0], "message", found)
    return pd.DataFrame(records(found)).set_index(list(keys))


def summary(data, **settings):
    return table("summary", data, "Test", **settings)


def notes(name, data, history=None, **settings):
    return " ".join(line for (line,) in block(f"{name} notes", data, history, **settings))


def reviewed(data, history=None, **settings):
    """The `Report`, whose messages still have their keys."""
    grids = {"data": cells(data), "history": cells(history)}
    return report_of(TEMPLATE, analyse, grids, settings)


def judged(key, data, **settings):
    """The finding of the check with this key."""
    return finding(reviewed(data, **settings), key)

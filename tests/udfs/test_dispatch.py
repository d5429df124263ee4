"""The rules that every function inherits, shown on small functions declared here."""

from typing import Annotated

import numpy as np
import pytest

from ratingdesk_engine.errors import NoSolutionError
from ratingdesk_engine.messages import say
from ratingdesk_udfs import cache, call, registry
from ratingdesk_udfs.arguments import PROBABILITY, Dates, Defaults, Ids, Obligors, Pds
from ratingdesk_udfs.kinds.blocks import Settings
from ratingdesk_udfs.kinds.scalars import Choice, Number
from ratingdesk_udfs.reading.dates import as_date
from ratingdesk_udfs.reading.ranges import NOTE, listed_sizes, refusal
from ratingdesk_udfs.registry import Category, WorksheetFunction, worksheet_functions
from ratingdesk_udfs.tables import Table
from support.cells import column, failure, value
from support.messages import says

Pd = Annotated[float, PROBABILITY]
Amount = Annotated[float, Number()]
Terms = Annotated[dict, Settings({"recovery": PROBABILITY, "method": Choice("exact", "original")})]
fits = []


def loss(pd: Pd, exposure: Amount = 1.0, terms: Terms | None = None) -> float:
    if exposure < 0:
        raise NoSolutionError("no solution")
    return pd * exposure * (1 - (terms or {}).get("recovery", 0))


def both(pd: Pd) -> tuple:
    return pd, 1 / pd


def listing(pds: Pds, defaults: Defaults, obligors: Obligors | None = None) -> Table:
    fits.append(1)
    return Table(("PD", "Defaults"), list(zip(pds, defaults, strict=True)))


def history(ids: Ids, dates: Dates) -> Table:
    rows = [(ids.names[code], as_date(day)) for code, day in zip(ids.codes, dates, strict=True)]
    return Table(None, rows)


@pytest.fixture(autouse=True)
def declared(monkeypatch):
    for function in (
        WorksheetFunction(loss, Category.HELP, None, heavy=True, cache=False),
        WorksheetFunction(both, Category.HELP, ("PD", "Odds"), heavy=False, cache=False),
        WorksheetFunction(listing, Category.HELP, None, heavy=False, cache=True),
        WorksheetFunction(history, Category.HELP, None, heavy=False, cache=False),
    ):
        for known in (worksheet_functions(), registry._declared):
            monkeypatch.setitem(known, function.name, function)


def codes(grid):
    return [[getattr(cell, "code", cell) for cell in row] for row in grid]


@pytest.mark.parametrize(
    ("args", "expected"),
    [
        ((0.5,), [[0.5]]),
        (([[0.5]], None), [[0.5]]),
        ((column(0.5, 0.25), 4), [[2], [1]]),
        (([[0.5, 0.25]], 4), [[2, 1]]),
        ((np.array([0.5, 0.25]), 4), [[2], [1]]),
        ((column(0.5, 0.25), [[4, 8]]), [[2, 4], [1, 2]]),
        ((column("PD", 0.5, None, None), column("EAD", 4, None, None)), [["LOSS"], [2]]),
        (([["PD", 0.5, 0.25]], 4), [["LOSS", 2, 1]]),
        ((column("PD", 0.5, 0.25), column(4, 8)), [[2], [2]]),
        ((column("slip", 0.5), column(4, 8)), [["#VALUE!"], [4]]),
        ((column("n/a", 0.5), 4), [["#VALUE!"], [2]]),
        ((column(0.5, None, 7, 0.5), column(4, 4, 4, -1)), [[2], ["#N/A"], ["#VALUE!"], ["#NUM!"]]),
        ((column(0.5, 0.5), column(4, None)), [[2], ["#N/A"]]),
        ((column(0.5, 0.5), column(1, 2, 3)), [["#VALUE!"]]),
    ],
)
def test_broadcasting(args, expected):
    assert codes(call("LOSS", *args)) == expected


def test_a_range_of_cases_stacks_under_one_header():
    assert call("BOTH", 0.5) == [["PD", "Odds"], [0.5, 2]]
    assert codes(call("BOTH", [[0.5, 3]])) == [["PD", "Odds"], [0.5, 2], ["#VALUE!"] * 2]


@pytest.mark.parametrize(
    ("name", "args", "key", "blanks"),
    [
        ("LOSS", (5,), "cells.must_be.number.at_least.at_most", {"place": "pd", "cell": "5", "at_least": 0, "at_most": 1}),
        ("LOSS", (5,), "cells.percent_meant", {"decimal": 0.05}),
        ("LOSS", (None,), "cells.missing_argument", {"name": "pd", "signature": "LOSS(pd, [exposure], [terms])"}),
        ("LOSS", (0.5, 1, None, 2), "cells.too_many_arguments", {}),
        ("LOSS", (0.5, 1, [["recovry", 0.4]]), "cells.unknown_name", {"place": "terms, row 1", "cell": '"recovry"'}),
        ("LOSS", (0.5, 1, [["recovry", 0.4]]), "reading.did_you_mean", {"name": "recovery"}),
        ("LOSS", (0.5, 1, [["method", "exakt"]]), "reading.did_you_mean", {"name": "exact"}),
        ("LOSS", (0.5, 1, [["recovery", 0.4], ["Recovery", 0.5]]), "cells.given_twice", {}),
        ("LOSS", (column(*[0.5] * 400), [[1] * 400]), "cells.too_many_results", {"results": 160_000}),
        ("LISTING", (column(0.02, 0.04, -2146826246), column(0, 1, 0)), "reading.error_cell", {"place": "pds, row 3", "cell": '"#N/A"'}),
        ("LISTING", (column("PD", 0.1, "x"), column("D", 0, 1)), "reading.not_a_number", {"place": "pds, row 3", "cell": '"x"'}),
        ("LISTING", (column("PD", 0.1), column(0, 1)), "reading.not_a_number", {"place": "pds, row 1", "cell": '"PD"'}),
        ("LISTING", (column(0.1, 0.2, 0.3), column(0, 1)), "cells.cell_counts_differ", {"sizes": listed_sizes({"pds": 3, "defaults": 2})}),
        ("LISTING", ([[0.1, 0.2]] * 2, column(0, 1)), "reading.block_for_column", {}),
        ("LISTING", (column(0.1, None), column(None, 1)), "cells.no_complete_row", {}),
        ("LISTING", (column(0.1, 0.2), column(0, 3)), "cells.counts_need_obligors", {}),
        ("LISTING", (column(0.1, 0.2), column(0, 3), column(5, 2)), "cells.more_than_obligors", {"obligors": 2}),
        ("LOS", (), "reading.did_you_mean", {"name": "LOSS"}),
        ("BOTH", (0,), "cells.internal_fault", {}),
    ],
)  # fmt: skip
def test_a_failure_names_the_place_the_value_and_the_remedy(name, args, key, blanks):
    assert says(failure(name, *args), key, **blanks)


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("low", [{}, {"above": 2}, {"at_least": 2}])
@pytest.mark.parametrize("high", [{}, {"below": 7}, {"at_most": 7}])
def test_every_rule_for_a_number_is_worded_with_its_bounds_and_advice(whole, low, high):
    kind = Number(**low, **high, whole=whole, advice="cells.confidence_advice")
    messages = [kind.rule()]
    if whole or low or high:
        messages.append(refusal("x", "y", kind.complaint(0.5)).message)
    for message in messages:
        assert says(message, "cells.confidence_advice")
        assert ("2" in message, "7" in message) == (bool(low), bool(high))


@pytest.mark.parametrize(
    "terms",
    [
        [["recovery", 0.75]],
        [["Name", "Value"], ["Recovery", "75%"], [None, None], ["method", None]],
        [["method", "recovery"], ["exact", 0.75]],
    ],
)
def test_layouts_of_a_block_of_settings(terms):
    assert value("LOSS", 1, 4, terms) == 1


@pytest.mark.parametrize(
    ("pds", "defaults"),
    [
        (column(0.1, 0.2), column(0, 1)),
        ([[0.1, 0.2]], column(0, 1)),
        (column("PD", 0.1, 0.2), column("Default", 0, 1)),
        (column("PD", 0.1, 0.2), column("Default", "no", "yes")),
        (column("PD", 0.1, 0.2), column(0, 1)),
        (column(None, "PD", 0.1, 0.2, None), column(None, None, 0, 1, "")),
        (column(0.1, 0.2, None, None), column(0, 1)),
        (column(0.1, 0.2, "Total"), column(0, 1, 1)),
        (np.array([0.1, 0.2]), np.array([[False], [True]])),
    ],
)
def test_layouts_of_columns(pds, defaults):
    assert call("LISTING", pds, defaults) == [["PD", "Defaults"], [0.1, 0], [0.2, 1]]


def test_a_table_says_how_many_rows_were_left_out():
    _, row, note = call("LISTING", column(0.1, "", 0.3), column(0, 1, None))
    assert (row, note) == ([0.1, 0], [NOTE + say("cells.rows_left_out", rows=2), ""])


def test_the_dates_decide_whether_the_first_identifier_is_a_heading():
    assert call("HISTORY", column("Firm", "Total"), column("Date", 2020)) == [
        ["Total", "2020-12-31"]
    ]
    assert len(call("HISTORY", column("Firm", "Other"), column(2019, 2020))) == 2


def test_serials_can_count_from_1904():
    assert call("HISTORY", "a", 42734.0, date1904=True) == [["a", "2020-12-31"]]
    assert call("HISTORY", "a", 44196.0) == [["a", "2020-12-31"]]


def test_a_slow_result_is_remembered_within_bounds(monkeypatch):
    monkeypatch.setattr(cache, "MAX_ENTRIES", 2)
    cache.clear_cache()
    fits.clear()
    call("LISTING", 0.1, 1)[1][0] = "scribbled over"
    assert call("LISTING", 0.1, 1)[1][0] == 0.1
    assert len(fits) == 1
    for pd in (0.2, 0.3, 0.1):
        call("LISTING", pd, 1)
    assert len(fits) == 4


def test_a_year_that_heads_a_column_of_scores_is_no_obligor():
    flags = [["Default"], [0], [1], [0], [1]]
    assert call("AUROC", [[2020], [620], [599], [572], [551]], flags) == [[0.25]]
    base, current = [[1], [2], [2]], [[1], [1], [2]]
    headed = call("PSI_SAMPLES", [[2020], *base], [[2021], *current])
    assert headed == call("PSI_SAMPLES", base, current)


def test_a_first_score_that_looks_like_a_year_is_kept():
    assert call("AUROC", [[2020], [1500], [2500]], [[1], [0], [0]]) == [[0.5]]


def test_one_term_may_stand_above_its_value():
    bond = (0.6, 0.2, 0.05, 3, None)
    upright = call("MERTON_SPREAD", *bond, [["recovery"], [0.3]])
    assert upright == call("MERTON_SPREAD", *bond, [["recovery", 0.3]])
    assert upright != call("MERTON_SPREAD", *bond)

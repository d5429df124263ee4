import numpy as np
import pandas as pd
import pytest

from ratingdesk_udfs import call
from support.data import real_data
from support.messages import says

DIRTY = """
1 2021-06-01 B; 1 2020-01-10 A; 2 2020-03-01 A; 2 2021-05-05 B; 2 2021-05-05 A; 3 2020-02-01 B;
3 2021-03-01 D; 3 2021-09-01 B; 4 2020-04-01 B; 4 2021-07-01 NR; 5 2020-05-01 B; 6 2021-02-01 A
"""
YEAR = ("2020-12-31", "2021-12-31")
METHODS = ["cohort", "duration", "aalen-johansen"]


def history(text):
    records = [record.split() for record in text.split(";")]
    return [[[None if cell == "_" else cell] for cell in c] for c in zip(*records, strict=True)]


def by_row(table):
    return {row[0]: row[1:] for row in table[1:]}


def test_withdrawals_in_a_column_of_their_own():
    table = call("TRANSITION_MATRIX", *history(DIRTY), None, *YEAR, None, None, "column")
    assert table == [
        ["From", "A", "B", "D", "NR"],
        ["A", 0.5, 0.5, 0, 0],
        ["B", 0, 1 / 3, 1 / 3, 1 / 3],
        ["D", 0, 0, 1, 0],
    ]


@pytest.mark.parametrize("default", ["D", "SD", "RD", "DD", "DDD"])
@pytest.mark.parametrize(
    "events",
    ["1 2021-02-01 WR; 1 2021-08-01 {}", "1 2021-02-01 {}; 1 2021-02-01 B", "1 2021-12-31 {}"],
)
def test_a_default_counts_whatever_surrounds_it(events, default):
    records = history("1 2020-12-31 B; " + events.format(default))
    assert by_row(call("TRANSITION_MATRIX", *records, None, *YEAR))["B"] == [0, 1]


def test_notches_fold_into_letters_or_onto_a_scale():
    records = history("1 2020-01-01 A+; 1 2021-03-01 A-; 2 2020-01-01 A; 2 2021-03-01 BBB+")
    assert by_row(call("TRANSITION_COUNTS", *records, "letters", *YEAR))["A"] == [1, 1, 0, 2]
    scale = [["A+", "Top"], ["A", "Top"], ["A-", "Rest"], ["BBB+", "Rest"]]
    assert by_row(call("TRANSITION_COUNTS", *records, scale, *YEAR))["Top"] == [0, 2, 0, 2]


@pytest.mark.parametrize("method", METHODS)
def test_a_grade_that_nobody_held_is_an_error_and_still_feeds_the_matrix_functions(method):
    matrix = call("TRANSITION_MATRIX", *history(DIRTY), [["AA"], ["A"], ["B"]], *YEAR, method)
    assert {cell.code for cell in matrix[1][1:]} == {"#N/A"}
    assert says(matrix[1][1], "migration_functions.nobody_held", grade="AA")
    without = call("TRANSITION_MATRIX", *history(DIRTY), None, *YEAR, method)
    assert by_row(call("MATRIX_PD", matrix))["A"] == pytest.approx(
        call("MATRIX_PD", without)[1][1:]
    )
    assert by_row(call("MATRIX_HORIZON", matrix, 0.5))["AA"][0].code == "#N/A"
    for measure in ("coefficient", "svd"):
        one, other = (call("MATRIX_MOBILITY", each, measure)[0][0] for each in (matrix, without))
        assert one == pytest.approx(other)


@pytest.mark.parametrize(
    ("records", "rest", "code", "key", "blanks"),
    [
        (
            DIRTY.replace("NR", "BX"),
            (),
            "#VALUE!",
            "reading.not_a_rating",
            {"place": "ratings, row 10", "cell": '"BX"'},
        ),
        (
            DIRTY.replace("NR", "#REF!"),
            (),
            "#VALUE!",
            "reading.error_cell",
            {"place": "ratings, row 10"},
        ),
        (
            DIRTY,
            (),
            "#N/A",
            "migration.no_whole_period",
            {"start": "2020-12-31", "end": "2021-09-01"},
        ),
        (DIRTY, (), "#N/A", "migration.give_window", {}),
        (
            DIRTY,
            (None, "2010-12-31", "2012-12-31"),
            "#N/A",
            "migration.nobody_followed",
            {"first_record": "2020-01-10"},
        ),
        (DIRTY, (None, *YEAR, "cohorts"), "#VALUE!", "reading.did_you_mean", {"name": "cohort"}),
        ("1 2020-01-01 D; 2 2022-01-01 NR", (), "#N/A", "migration.no_live_grade", {}),
    ],
)
def test_refusals(records, rest, code, key, blanks):
    [[error]] = call("TRANSITION_MATRIX", *history(records), *rest)
    assert error.code == code
    assert says(error, key, **blanks)


def test_the_audit_names_the_kind_of_every_record():
    kinds = {
        "1 2020-01-01 A": "Before the window",
        "1 2020-06-01 B": "In force at the start",
        "1 2021-02-01 _": "Blank",
        "1 2021-03-01 A": "Duplicate",
        "1 2021-03-01 B": "Same-day conflict",
        "1 20210301 A": "Rating in the window",
        "1 2021-04-01 NR": "Withdrawn",
        "1 2021-05-01 D": "Default after withdrawal",
        "1 2021-06-01 NR": "Default or withdrawal after default",
        "1 2021-07-01 B": "Rated again after default",
        "1 2021-08-01 D": "Default",
        "2 2021-08-01 D": "Default without an earlier grade",
        "2 2022-03-01 B": "After the window",
    }
    records = history("Id Date Rating;" + ";".join(kinds))
    listed = call("TRANSITION_AUDIT", *records, *[None] * 6, "records")
    assert [kind for (kind,) in listed] == ["Kind", *kinds.values()]
    summary = call("TRANSITION_AUDIT", *records)
    assert {row[0]: row[1] for row in summary[1:15]} == dict.fromkeys(kinds.values(), 1) | {
        "Total": 13
    }
    assert says(
        summary[15][0],
        "migration_functions.periods_observed",
        periods=1,
        first=YEAR[0],
        last=YEAR[1],
    )


def test_two_columns_of_grades_with_flags_blanks_and_earlier_defaults():
    before, after, flags = (
        [1, 1, 2, 2, 2, 2, "D"],
        [1, 2, 2, 2, None, None, 2],
        [0, 0, 0, 1, 1, 0, 0],
    )
    table = call("TRANSITION_PAIRS", before, after, flags, None, None, None, "counts")
    assert table[1:] == [[1, 1, 1, 0, 2], [2, 0, 1, 2, 3]]
    assert says(table[0][0], "migration_functions.left_out.blank_second_grade", obligors=1)
    assert says(table[0][0], "migration_functions.left_out.not_live_at_start", obligors=1)


def test_rows_that_stand_for_several_obligors():
    table = call("TRANSITION_PAIRS", ["A", "A", "A"], ["A", "B", "NR"], [1, 2, 0], [71, 30, 9])
    assert by_row(table)["A"] == pytest.approx(np.array([70, 28, 3]) / 101)


def test_a_default_coded_as_a_number_is_pointed_out():
    assert says(
        call("TRANSITION_PAIRS", [1, 1, 2], [1, 2, 8])[0][0], "migration_functions.no_default_seen"
    )


def real_history(name):
    data = pd.read_csv(real_data(name))
    if "CustomerId" in data:
        return data.CustomerId, data.Date, data.Rating, "%d-%m-%Y"
    return data.Corporation + data["Rating Agency"], data["Rating Date"], data.Rating, "%m/%d/%Y"


@pytest.mark.real_data
@pytest.mark.parametrize("name", ["rating_data_raw.csv", "corporate_ratings_7805.csv"])
def test_real_cohorts_agree_with_pandas(name):
    ids, dates, ratings, date_format = real_history(name)
    data = pd.DataFrame({"id": ids, "date": pd.to_datetime(dates, format=date_format)})
    data = data.assign(grade=ratings.str.rstrip("+-"), default=ratings == "D")
    data = data.sort_values(["date", "default"], kind="stable")
    outcomes = []
    for year in range(data.date.min().year, (data.date.max() + pd.Timedelta(days=1)).year - 1):
        start, end = (
            data[data.date.dt.year <= y].groupby("id").grade.last() for y in (year, year + 1)
        )
        end[data.id[data.default & (data.date.dt.year == year + 1)]] = "D"
        outcomes.append(pd.DataFrame({"start": start, "end": end}).dropna())
    expected = pd.concat(outcomes).value_counts()

    columns = [list(column) for column in (ids, dates, ratings)]
    table = call("TRANSITION_COUNTS", *columns, "letters", *[None] * 4, "column")
    assert sum(row[-1] for row in table[1:]) > 3000
    for grade, counts in by_row(table).items():
        assert counts[:-1] == [expected.get((grade, to), 0) for to in table[0][1:-1]]


@pytest.mark.real_data
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["rating_data_raw.csv", "corporate_ratings_7805.csv"])
def test_real_histories_run_from_records_to_pd_curves(name, method):
    columns = [list(column) for column in real_history(name)[:3]]
    arguments = (*columns, "letters", None, None, method)
    assert by_row(call("TRANSITION_AUDIT", *arguments))["Total"][0] == len(columns[0])
    matrix = call("TRANSITION_MATRIX", *arguments)
    assert np.sum([row[1:] for row in matrix[1:]], axis=1) == pytest.approx(1.0, abs=1e-12)
    cells = (len(matrix) - 2) * (len(matrix) - 1)
    for *_, rate, lower, upper in call("TRANSITION_BOUNDS", *arguments)[1 : 1 + cells]:
        assert 0 <= lower <= rate <= upper <= 1
    assert (np.diff([row[1:] for row in call("MATRIX_PD", matrix)[1:]]) >= 0).all()


@pytest.mark.parametrize("show", ["rates", "counts"])
def test_a_remark_in_the_corner_does_not_stop_a_matrix_from_being_read(show):
    table = call("TRANSITION_PAIRS", [1, 1, 2, None, 2], [1, 2, 2, 1, 3], *[None] * 4, show)
    assert says(table[0][0], "cells.rows_left_out", rows=1)
    assert call("MATRIX_MOBILITY", table) == [[0.5]]


@pytest.mark.parametrize("name", ["TRANSITION_MATRIX", "TRANSITION_COUNTS"])
def test_a_cohort_that_the_window_just_misses_is_named(name):
    def corner(*window):
        return call(name, *history(DIRTY), None, *window)[0][0]

    assert not says(
        corner("2021-01-01", "2022-01-01"), "migration_functions.period_not_whole", end="2022-01-01"
    )
    assert says(
        corner("2021-01-01", "2022-12-31"), "migration_functions.period_not_whole", end="2023-01-01"
    )
    assert corner("2020-12-31", "2022-06-30") == "From"
    assert says(corner("2021-01-01", "2021-12-31"), "migration.widen_window")


@pytest.mark.parametrize("method", METHODS)
def test_years_without_any_record_are_named(method):
    def corner(text, end):
        return call("TRANSITION_MATRIX", *history(text), None, YEAR[0], end, method)[0][0]

    assert corner(DIRTY, YEAR[1]) == "From"
    assert says(corner(DIRTY, "2022-12-31"), "migration_functions.quiet_year", year=2022)
    assert says(
        corner(DIRTY + "; 5 2051-03-01 B", None),
        "migration_functions.quiet_years",
        years=29,
        first=2022,
        last=2050,
    )


def snapshots(first, second, third):
    """Of ten obligors in grade B one defaults in the first year, and four go missing."""
    records = [f"{n} {first} B" for n in range(10)] + [f"9 {second} D"]
    return history("; ".join(records + [f"{n} {d} B" for n in range(5) for d in (second, third)]))


@pytest.mark.parametrize(
    "days",
    [
        ("2021-12-31", "2022-12-31", "2023-12-31"),
        ("2021-12-31", "2022-12-30", "2023-12-29"),
        ("2022-04-01", "2023-04-03", "2024-04-01"),
    ],
)
def test_an_obligor_missing_from_a_snapshot_is_withdrawn(days):
    table = call("TRANSITION_COUNTS", *snapshots(*days), *[None] * 5, "column", "snapshots")
    assert table == [["From", "B", "D", "NR", "Obligors"], ["B", 10, 1, 4, 15]]


def test_snapshots_that_are_read_as_events_get_a_warning_until_the_layout_is_given():
    records = snapshots("2021-12-31", "2022-12-31", "2023-12-31")
    assert says(call("TRANSITION_MATRIX", *records)[0][0], "migration_functions.like_snapshots")
    assert says(
        call("TRANSITION_AUDIT", *records)[-1][0],
        "migration_functions.snapshots_read_as_events",
        obligors=4,
    )
    as_events = call("TRANSITION_AUDIT", *records, *[None] * 7, "events")
    assert not says(as_events, "migration_functions.snapshots_read_as_events")
    assert says(
        call("TRANSITION_AUDIT", *records, *[None] * 7, "snapshots")[-1][0],
        "migration_functions.missing_from_snapshot",
        ratings=4,
    )

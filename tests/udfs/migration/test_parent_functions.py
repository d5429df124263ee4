import pytest

from ratingdesk_udfs import call
from support.data import reference
from support.messages import says

GROUPS = ("parent", "subsidiary")


def gaps(*arguments):
    rows = call("PARENT_GAPS", *arguments)[1:]
    return {(row[0], row[1]): row[2] for row in rows if row[2] and row[1] != "All"}


@pytest.mark.parametrize(
    ("parent", "subsidiary", "scale", "gap"),
    [
        ("AA", "A+", None, ("Subsidiary rated worse", "2 notches")),
        ("AA", "A+", "letters", ("Subsidiary rated worse", "1 notch")),
        ("Baa1", "AA-", None, ("Subsidiary rated better", "3-4 notches")),
        (2, 9, None, ("Subsidiary rated worse", "5+ notches")),
        (2, 9, [[9], [5], [2]], ("Subsidiary rated better", "2 notches")),
    ],
)
def test_a_gap_is_measured_on_the_whole_scale(parent, subsidiary, scale, gap):
    assert gaps([parent] * 2, [subsidiary] * 2, None, scale) == {gap: 2}


def test_pairs_with_a_default_or_withdrawal_are_shown_or_counted():
    parents, subsidiaries = ["A", "A", "B", "NR"], ["B", "D", "B", "B"]
    assert call("PARENT_TABLE", parents, subsidiaries, None, None, "counts") == [
        ["Parent", "A", "B", "D", "Obligors"],
        ["A", 0, 1, 1, 2],
        ["B", 0, 1, 0, 1],
        ["NR", 0, 1, 0, 1],
    ]
    for name in ("PARENT_GAPS", "PARENT_GRADE_TEST"):
        assert says(
            call(name, parents, subsidiaries)[-1][0], "migration_functions.exits_left_out", pairs=2
        )


def test_many_subsidiaries_of_one_parent_are_weak_evidence():
    parents, subsidiaries, ids = [1] * 12 + [3], [2] * 13, ["P"] * 12 + ["Q"]
    assert call("PARENT_GRADE_TEST", parents, subsidiaries)[1][3] == "Parents are rated better"
    clustered = call("PARENT_GRADE_TEST", parents, subsidiaries, ids)[1]
    assert clustered[1] == pytest.approx(11 / (12**2 + 1) ** 0.5)
    assert clustered[3].startswith("No evidence")


def test_pairs_of_flags_get_mcnemars_test():
    table = call("PARENT_DEFAULT_TEST", [0] * 6 + [1], [1] * 5 + [0, 1])
    assert table[1][:4] == [
        "McNemar test",
        5,
        pytest.approx(1 / 32),
        "Subsidiaries default more often",
    ]


@pytest.mark.parametrize(
    ("arguments", "key", "blanks"),
    [
        (([2, 1], [3, 1]), "reading.not_a_flag", {"place": "parent_defaults, row 1"}),
        (
            ([2, 1], [3, 11], [10, 10], [10, 10]),
            "cells.more_than_obligors",
            {"place": "subsidiary_defaults, row 2", "cell": "11"},
        ),
        (([0, 0], [0, 0], [10, 10], [10, 10]), "migration.one_outcome", {}),
    ],
)
def test_refusals(arguments, key, blanks):
    assert says(call("PARENT_DEFAULT_TEST", *arguments), key, **blanks)


def test_counts_need_the_obligors_of_both_sides():
    assert says(
        call("PARENT_DEFAULT_TEST", [2, 1], [0, 1], [10, 10]), "migration_functions.counts_or_flags"
    )


def test_lee_and_kims_subsidiaries_do_not_default_more_often():
    """Lee & Kim (2017), section 4: the second hypothesis is not borne out."""
    counts = reference("lee_kim_grade_counts.csv")
    counts["obligors"] = counts.non_defaults + counts.defaults
    by_group = counts.pivot(index=["year", "grade"], columns="group")
    columns = [list(by_group[what][group]) for what in ("defaults", "obligors") for group in GROUPS]
    _, pooled, row_by_row, _ = call("PARENT_DEFAULT_TEST", *columns)
    for test in (pooled, row_by_row):
        assert test[1] < 0
        assert test[3] == "No evidence that subsidiaries default more often"

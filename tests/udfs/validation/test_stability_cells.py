import math

import numpy as np
import pytest
from scipy.stats import entropy

from ratingdesk_udfs import call
from support.cells import column, failure, records, value
from support.messages import says


def symmetric_entropy(base, current):
    return entropy(base, current) + entropy(current, base)


def test_an_empty_grade_needs_a_floor_that_can_be_seen():
    base, current = column(50, 40, 10), column(55, 45, 0)
    undefined = failure("PSI", base, current)
    assert undefined.code == "#N/A" and says(undefined, "validation.psi_infinite")
    assert value("PSI", base, current, 0.0001) == pytest.approx(0.7007, abs=5e-5)
    *_, empty, total = records(call("PSI_TABLE", base, current))
    assert "0.0001" in empty["Remarks"]
    assert total["PSI"] == pytest.approx(0.7007, abs=5e-5)


@pytest.mark.parametrize("name", ["PSI", "PSI_TABLE", "HERFINDAHL_TEST"])
def test_a_blank_or_a_total_never_passes_for_a_grade(name):
    blank = failure(name, column(50, 40, 10), column(55, 45, None))
    assert says(blank, "validation_functions.blank_is_not_zero", name="current", position=3)
    total = failure(name, column(50, 40, 10, 100), column(9, 8, 7, 24))
    assert says(total, "validation_functions.could_be_total")


def test_a_labelled_total_is_dropped_and_shares_are_not_taken_for_one():
    table = column(50, 40, 10, 100), column(9, 8, 7, 24), column("A", "B", "C", "Total")
    expected = symmetric_entropy([50, 40, 10], [9, 8, 7])
    assert records(call("PSI_TABLE", *table))[-1]["PSI"] == pytest.approx(expected)
    assert value("HERFINDAHL", column(0.1, 0.2, None, 0.2, 0.5)) == pytest.approx(0.34)
    assert value("HERFINDAHL", column(5, 5, 0, 0), True) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("base", "current", "scale", "expected"),
    [
        (
            ("Old", "BB", "A", "A"),
            ("Baa2", "BB", "D"),
            None,
            [("A", 2, 0), ("Baa2", 0, 1), ("BB", 1, 1), ("D", 0, 1)],
        ),
        (("A+", "A-", "BB"), ("A", "BB+", "BB-"), "letters", [("A", 2, 1), ("BB", 1, 2)]),
        (
            ("Up", "Down"),
            ("Down", "D"),
            column("Up", "Down"),
            [("Up", 1, 0), ("Down", 1, 1), ("D", 0, 1)],
        ),
        ((2, 1, None, 2), (1, 3), None, [(1, 1, 1), (2, 2, 0), (3, 0, 1)]),
    ],
)
def test_two_samples_share_one_scale(base, current, scale, expected):
    rows = records(call("PSI_SAMPLES", column(*base), column(*current), None, None, scale))
    assert [(row["Grade"], row["Base"], row["Current"]) for row in rows[:-1]] == expected


def test_ratings_are_not_compared_with_numbers():
    assert says(
        failure("PSI_SAMPLES", column("A", "B"), column(1, 2)),
        "validation_functions.ratings_and_numbers",
    )


@pytest.mark.real_data
def test_credit_limits_of_payers_and_defaulters(cards):
    table, _ = cards
    base, current = table.X1[table.Y == 0], table.X1[table.Y == 1]
    *bands, total = records(call("PSI_SAMPLES", column(*base), column(*current)))
    assert len(bands) == 10
    ends = [[float(end) for end in band["Grade"].split(" to ")] for band in bands]
    counts = [[sample.between(*band).sum() for band in ends] for sample in (base, current)]
    assert counts == [[band[name] for band in bands] for name in ("Base", "Current")]
    assert total["PSI"] == pytest.approx(symmetric_entropy(*counts))


@pytest.mark.real_data
def test_sp_year_by_year(sp, sp_table):
    sizes = sp_table.pivot(index="year", columns="grade", values="obligors")
    rows = records(call("STABILITY_BY_YEAR", sp["grade"], sp["obligors"], sp["year"], 1990))
    assert [row["Year"] for row in rows] == list(range(1981, 2001))
    for row in rows[1:]:
        now, before = sizes.loc[row["Year"]], sizes.loc[row["Year"] - 1]
        assert row["PSI"] == pytest.approx(symmetric_entropy(sizes.loc[1990], now))
        assert row["PSI on year before"] == pytest.approx(symmetric_entropy(before, now))
        assert row["Herfindahl"] == pytest.approx(np.sum((now / now.sum()) ** 2))


def test_a_missing_year_or_grade_is_shown():
    rows = column(1, 2, 1), None, column(2020, 2020, 2022)
    grid = call("STABILITY_BY_YEAR", *rows)
    assert records(grid)[1]["PSI on year before"] == ""
    assert says(grid[-1][0], "validation_functions.floor_in_years", floor=0.0001, years="2022")
    assert says(
        failure("STABILITY_BY_YEAR", *rows, 2021),
        "validation_functions.empty_base_year",
        base_year=2021,
    )


@pytest.mark.parametrize(
    ("base", "current", "verdict"),
    [
        ([9, 11] * 10, [9, 11] * 10, "Pass"),
        ([9, 11] * 10, [5, 15] * 10, "Fail"),
        ([9, 11] * 10, [200] + [0] * 19, "Inconclusive"),
        ([2, 8, 20, 40, 20, 8, 2], [0, 0, 0, 100, 0, 0, 0], "Cannot fail"),
    ],
)
def test_the_concentration_test_never_passes_what_it_cannot_judge(base, current, verdict):
    (row,) = records(call("HERFINDAHL_TEST", column(*base), column(*current)))
    assert row["Verdict"] == verdict


@pytest.mark.parametrize("tops", [(2020, 2021), ("2020", "2021"), (44196.0, 44561.0)])
def test_years_or_dates_above_the_counts_never_pass_for_a_grade(tops):
    base, current = column(tops[0], 50, 40, 10), column(tops[1], 25, 40, 35)
    for name in ("PSI", "PSI_TABLE", "HERFINDAHL_TEST"):
        assert says(failure(name, base, current), "validation_functions.could_be_heading")
    assert says(failure("HERFINDAHL", base), "validation_functions.could_be_heading")
    segments = column("Segment", "Retail", "SME", "Large")
    assert says(
        failure("PSI_TABLE", base, current, segments), "validation_functions.could_be_heading"
    )

    expected = symmetric_entropy([50, 40, 10], [25, 40, 35])
    for grades in (column("Grade", "A", "BBB", "BB"), column("Grade", 1, 2, 3)):
        total = records(call("PSI_TABLE", base, current, grades))[-1]
        assert total["PSI"] == pytest.approx(expected)
    assert value("PSI", column("Development", 50, 40, 10), current) == pytest.approx(expected)


def test_counts_that_only_resemble_years_are_counts():
    base, current = [2020, 900, 100], [2021, 800, 300]
    table = call("PSI_TABLE", column(*base), column(*current), column("A", "BBB", "BB"))
    assert records(table)[-1]["PSI"] == pytest.approx(symmetric_entropy(base, current))
    assert value("PSI", column(*base), column(*base)) == 0
    assert value("HERFINDAHL", column(2000, 1000, 1000)) == pytest.approx(0.375)
    assert value("HERFINDAHL", column(2020, 4040, 2020)) == pytest.approx(0.375)
    assert (
        "row 1"
        in failure("PSI_TABLE", column(*base), column(*current), column("#REF!", 1, 2)).message
    )
    assert "row 1" in failure("PSI", column("#REF!", 1, 2), column(*current)).message


@pytest.mark.parametrize(
    "current", [["A", None, "B", "n/a"] * 5, ["A", "B"] * 5 + [None] * 10], ids=["among", "last"]
)
def test_missing_values_may_have_a_band_of_their_own(current):
    base = ["A", "B"] * 9 + ["A", "B"]
    assert says(call("PSI_SAMPLES", base, current)[-1][0], "validation_functions.blanks_change_psi")
    *_, missing, total = call("PSI_SAMPLES", base, current, None, None, None, "bin")
    assert missing[:3] == ["Missing", 0, 10]
    assert total[5] == pytest.approx(0.5 * math.log(2) + 0.4999 * math.log(5000))

"""The review neither fails a sound rating system by chance nor passes one on damaged data."""

import numpy as np
import pytest

from ratingdesk_udfs import call, remedies
from support.cells import records
from support.messages import says
from support.reviews import reviewed

PDS = np.array([0.002, 0.005, 0.01, 0.03, 0.08, 0.2])
HEADINGS = ["ID", "Year", "Grade", "PD", "Default"]


def findings(data, **settings):
    grid = call("VALIDATION_REVIEW", "summary", data, None, list(settings.items()) or None)
    return {row["Test"]: row for row in records(grid)}


def notes(data, name="VALIDATION_REVIEW"):
    return " ".join(line for (line,) in call(name, "summary notes", data))


def obligor_rows(grades="1234"):
    """A hundred obligors in each of four grades, of which 0, 2, 6 and 12 default."""
    return [
        [100 * place + number, 2023, grade, 0.01 + 0.03 * place, int(number < place * (place + 1))]
        for place, grade in enumerate(grades)
        for number in range(100)
    ]


def status_over_the_years(seed, true_pds):
    defaults = np.random.default_rng(seed).binomial(300, true_pds, (3, len(PDS))).tolist()
    rows = [
        [2021 + year, grade + 1, 300, defaults[year][grade], pd]
        for year in range(3)
        for grade, pd in enumerate(PDS.tolist())
    ]
    data = [["Year", "Grade", "Obligors", "Defaults", "PD"], *rows]
    return findings(data)["Calibration: over the years"]["Status"]


@pytest.mark.slow
def test_right_pds_seldom_fail_over_the_years_and_halved_ones_nearly_always_do():
    assert [status_over_the_years(seed, PDS) for seed in range(50)].count("Fail") <= 2
    assert [status_over_the_years(seed, 2 * PDS) for seed in range(10)].count("Fail") >= 9


@pytest.mark.parametrize(("blanks", "status"), [(0, "Pass"), (2, "Watch"), (11, "Fail")])
def test_defaults_that_are_lost_to_a_blank_are_counted_and_judged(blanks, status):
    rows = obligor_rows()
    for row in rows[300 : 300 + blanks]:
        row[3] = None
    found = findings([HEADINGS, *rows])["Data: completeness"]
    assert (found["Status"], found["Value"]) == (status, blanks / 20 or "")
    assert says(found["Finding"], "reviews.loss.both", lost=blanks, defaults=20) == (blanks > 0)


def test_a_live_grade_d_is_lost_with_a_remedy_that_works():
    data = [HEADINGS, *obligor_rows("ABCD")]
    lost = findings(data, scale="A,B,C,D")["Data: completeness"]
    assert lost["Status"] == "Fail" and says(lost["Finding"], "reviews.loss.live_d")
    kept, numbered = findings(data, scale="A,B,C,D,Default"), findings([HEADINGS, *obligor_rows()])
    assert [row["Value"] for row in kept.values()] == [row["Value"] for row in numbered.values()]


def test_korean_grade_numbers_are_numbers():
    korean = obligor_rows([f"{number}등급" for number in range(1, 5)])
    assert findings([HEADINGS, *korean]) == findings([HEADINGS, *obligor_rows()])


def test_columns_that_are_not_used_are_named():
    data = [["ID", "Year", "Grade", "Through-the-cycle", "Default"], *obligor_rows()]
    assert says(reviewed(data).notes, "reviews.unused", headings="Through-the-cycle")


def test_a_default_column_under_an_unknown_heading_does_not_give_a_history_without_defaults():
    data = [["ID", "Year", "Grade", "PD", "Went into default"], *obligor_rows()]
    assert str(remedies.use_column("default", "Went into default")) in notes(data)


@pytest.mark.parametrize("name", ["VALIDATION_REVIEW", "MODEL_REVIEW", "SPREAD_REVIEW"])
def test_a_cleared_input_sheet_gives_the_next_step(name):
    cleared = [["", ""], ["", ""]]
    assert says(notes(cleared, name), "render.failed")
    assert says(notes(cleared, name), "reviews.no_rows")

"""A formula with a height gets the rows and columns of version 1 in place, and newer ones after."""

from pathlib import Path

import pytest

from ratingdesk_udfs import call
from support.messages import says
from support.reviews import USUAL, block, cells, counts
from support.workbooks import stored_cells

VERSION_1 = Path(__file__).parents[2] / "fixtures" / "review-1.xlsx"
INVERTED = counts(USUAL, (2, 60, 8, 90))


def sized(name, height, width=None):
    settings = [["asset_correlation", 0.01]]
    return call("VALIDATION_REVIEW", name, cells(INVERTED), None, settings, height, width)


def test_a_height_of_16_gets_the_15_rows_of_version_1_and_a_note_on_newer_findings():
    released = [row[0] for row in stored_cells(VERSION_1)["Summary"][7:23]]
    assert [row[0] for row in sized("summary", 16, 5)] == released
    notes = " ".join(line for (line,) in sized("summary notes", 16, 5))
    assert says(notes, "report.newer_tests_raised", count=11)
    assert "Discrimination: order of grades (Fail)" in notes and not says(notes, "render.cut_rows")


def test_a_height_of_200_gets_those_rows_in_place_and_then_the_newer_tests():
    old, tall = sized("summary", 16, 5), sized("summary", 200, 5)
    whole = block("summary", INVERTED, asset_correlation=0.01)
    assert tall[:16] == old and tall[16:27] == [row for row in whole if row not in old]
    assert tall[27:] == [[""] * 5] * 173
    assert not says(sized("summary notes", 200, 5), "report.newer_tests_raised")


@pytest.mark.parametrize(("name", "width"), [("calibration by year", 12), ("stability", 10)])
def test_a_table_keeps_the_columns_of_version_1_and_adds_newer_ones_in_more_room(name, width):
    whole = block(name, INVERTED, asset_correlation=0.01)
    assert sized(name, len(whole), width) == [row[:width] for row in whole]
    assert not says(sized(f"{name} notes", 201, width), "render.cut_columns")
    assert sized(name, len(whole), width + 1) == whole

"""Filling a template's working sheet, on made-up results."""

from dataclasses import replace

import pytest

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.errors import VALUE, CellError
from ratingdesk_workbooks.render.live.places import filled_places, places_text, read_places
from ratingdesk_workbooks.render.xlsx.text import wrap
from support.messages import says
from support.toy_review import CURVE, EXTRA, FIGURES, LEVEL, PASSES, TEMPLATE, asked, report_on
from support.workbooks import SEE_MORE_NOTES


def filled(text, report):
    return filled_places(read_places(text, TEMPLATE)[1], report)


def test_each_block_is_put_in_its_place_and_says_what_is_cut():
    text = (
        "version|3; figures|table|A1:B3; figures|notes|C1:C2|80|3|2; curve|labelled|A4:B7|2; "
        "extra|cover|C3:C4; curve|cover|C5:C6"
    )
    tables = [
        FIGURES.table([[1, 2], [3, CellError(VALUE, "Why.")], [5, 6]]),
        CURVE.table([[1, "AA"], [2, 7]]),
        EXTRA.lacking("No PDs."),
    ]
    version, places = read_places(text, TEMPLATE)
    assert places_text(places, version) == text
    grid = filled_places(places, report_on(tables=tables))
    assert says(grid[0].pop(), "render.cut_rows", height=2, rows=3)
    assert grid == [
        ["Name", "Amount"],
        [1, 2, "n/a: Why."],
        [3, "n/a", f"{say('render.no_chart')} No PDs."],
        ["x", "y", 1],
        [1, "AA", " "],
        [2, 7, 0],
        [2, " ", ""],
    ]


def test_notes_without_room_go_on_elsewhere_and_none_is_lost():
    notes = [f"Note number {number}." for number in range(6)]
    report = report_on(tables=[EXTRA.lacking(*notes)])
    here, there = zip(*filled("summary|more|B1:B9; extra|notes|A1:A3|40|2|1", report), strict=True)
    assert says(here[2], "render.continued") and [*here[:2], *there[1:5]] == notes


def test_a_finding_too_long_for_its_row_stands_whole_among_the_further_notes():
    sentence = " ".join(f"word{number}" for number in range(70))
    report = report_on([PASSES[0], LEVEL.not_tested(sentence)])
    grid = filled("summary|findings|A1:E3|60|2; summary|more|F1:F9", report)
    assert grid[1][4] == "Good." and grid[2][4].endswith(SEE_MORE_NOTES)
    assert len(wrap(grid[2][4], 60)) == 2
    assert " ".join(row[5] for row in grid).strip() == f"Level: {sentence}"


def test_a_question_too_long_for_a_cell_goes_on_in_the_next_row():
    question = replace(asked("missing_pds"), message=" ".join(f"word{n}" for n in range(70)))
    report = report_on(questions=[question])
    _, *rows = filled("questions|table|A1:D6", report)
    assert [row[0] for row in rows] == ["missing_pds", "", "", "", ""]
    assert " ".join(row[2] for row in rows).strip() == report.questions[0].text


def test_a_failed_analysis_empties_every_table_and_says_why():
    text = "summary|headline|A1:A2|90|3|1; summary|table|B1:B2; extra|notes|C1:C2|90|3|1"
    (headline, table, other), (reason, *_) = filled(text, CellError(VALUE, "No rows."))
    assert says(headline, "render.failed") and (table, reason) == ("", "No rows.")
    assert says(other, "render.failed_elsewhere")


@pytest.mark.parametrize("text", ["t|", "t|rows|A1:B2", "t|table|B2:A1", "t|notes|A1:A2"])
def test_damaged_places_are_refused_in_words(text):
    with pytest.raises(InputError) as refusal:
        read_places(text, TEMPLATE)
    assert refusal.value.key == "render.places_damaged"


def test_places_tell_the_version_of_their_template():
    assert read_places("t|table|A1:B2", TEMPLATE)[0] == 2
    assert read_places("t|table|A1:B2", replace(TEMPLATE, name="default-study"))[0] == 1
    with pytest.raises(InputError) as refusal:
        read_places("version|4; t|table|A1:B2", TEMPLATE)
    assert says(refusal.value, "render.newer_template", version=4, known=3)

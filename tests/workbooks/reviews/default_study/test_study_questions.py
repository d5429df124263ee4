"""The default study's questions: each holds back every check, and is accepted alone."""

import pytest

from ratingdesk_udfs import remedies
from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_workbooks.reviews.default_study.template import TEMPLATE
from support.messages import says
from support.reports import finding, open_keys
from support.studies import HEADER, counts, open_year, statuses, study


def two_agencies(events):
    return [[*HEADER, "Agency"], *([*row, "XY"[row[0] % 2]] for row in events[1:])]


def undated_defaults(events):
    return [[who, None if s == "D" and who % 2 else day, s] for who, day, s in events]


def pasted_twice(events):
    return counts(
        *[(y, g, 900 + y, 9 * g**2 + y % 7) for y in range(2015, 2025) for g in (1, 2)] * 2
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spoiled", "key"),
    [
        (open_year, "few_defaults:2024"),
        (two_agencies, "pooled_series"),
        (undated_defaults, "rows_lost"),
        (pasted_twice, "repeated_counts"),
    ],
)
def test_nothing_passes_in_doubt_until_the_question_is_accepted(events, spoiled, key):
    doubted, accepted = study(spoiled(events)), study(spoiled(events), accept=key)
    assert open_keys(doubted) == [key] and says(doubted.notes[0], "report.in_doubt")
    assert not open_keys(accepted) and says(accepted.notes, "report.accepted.accept", key=key)
    assert "Pass" in statuses(accepted).values()
    held_back = {
        k: "Watch" if status == "Pass" else status for k, status in statuses(accepted).items()
    }
    assert statuses(doubted) == held_back


@pytest.mark.parametrize(
    ("settings", "still_open"),
    [
        ({}, ["repeated_counts", "few_defaults:2024"]),
        ({"accept": "repeated_counts"}, ["few_defaults:2024"]),
        ({"accept": "few_defaults:2024"}, ["repeated_counts"]),
        ({"accept": "few_defaults:2023"}, ["repeated_counts", "few_defaults:2024"]),
        ({"layout": "counts"}, ["few_defaults:2024"]),
        ({"layout": "counts", "accept": "few_defaults:2024"}, []),
    ],
)
def test_accepting_one_question_settles_no_other(settings, still_open):
    header, *rows = open_year(None)
    report = study([header, *rows, *rows], **settings)
    assert len(report.questions) == 2 and open_keys(report) == still_open
    assert ("Pass" in statuses(report).values()) == (not still_open)


def test_the_remedy_for_an_open_year_leaves_it_out():
    (question,) = study(open_year(None)).questions
    remedy = remedies.set_to("review_year", 2023)
    assert says(question.text, "default_study.few_defaults", year=2024, remedy=remedy)
    assert not study(open_year(None), review_year=2023).questions


@pytest.mark.parametrize("aspect", Aspect)
def test_a_doubt_on_ranks_levels_or_moves_touches_every_check_and_another_none(aspect):
    bears = aspect in Aspect.DISCRIMINATION | Aspect.CALIBRATION | Aspect.MIGRATION
    assert {aspect in check.depends_on for check in TEMPLATE.checks} == {bears}


@pytest.mark.parametrize(
    ("lost", "status"), [(0, "Pass"), (2, "Pass"), (3, "Watch"), (101, "Fail")]
)
def test_lost_rows_are_judged_by_their_share_and_accepting_them_does_not_hide_it(lost, status):
    rows = [[who, None if who < lost else 1 + who % 3, int(who > 180)] for who in range(200)]
    report = study([["ID", "Grade", "Default"], *rows], accept="rows_lost")
    assert finding(report, "completeness").status == status
    assert [each.asked.key for each in report.questions] == ["rows_lost"] * (status != "Pass")

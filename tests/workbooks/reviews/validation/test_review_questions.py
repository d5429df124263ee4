"""Each question is listed, holds back its own checks and no others, and is accepted by itself."""

import pandas as pd
import pytest

import ratingdesk as rd
from support.messages import says
from support.reports import finding, open_keys
from support.reviews import USUAL, counts, reviewed
from support.sound_book import sound_book

NONE = (0, 0, 0, 0)
CALIBRATION = {"mean_pd", "pd_by_grade", "pd_over_years", "pd_fit"}
RANKING = {"auroc", "ks", "park_hong", "auroc_fall", "grade_order"}
STABILITY = {"psi", "drift", "concentration"}
JUDGED_TABLES = {"discrimination", "grade order", "calibration by year", "grades", "stability"}
SHRUNK = pd.concat([counts(USUAL, USUAL, USUAL)[:8], counts((0, 1, 2, 10), obligors=100)])
PERFECT = counts((0, 0, 0, 493), (0, 0, 0, 496), (0, 0, 0, 495), pds=(0.001, 0.002, 0.003, 0.99))


def passed(report):
    return {each.check.key for each in report.findings if each.status == "Pass"}


def tables_with_a_pass(report):
    return {
        name for name in JUDGED_TABLES if any("Pass" in row for row in report.tables[name].rows)
    }


def with_lost_rows():
    data = counts((0, 2, 9, 47), (0, 3, 10, 52), (0, 2, 8, 50), pds=(0.001, 0.005, 0.02, 0.1))
    return pd.concat([data, data[-1:].assign(Grade=None)])


@pytest.mark.parametrize(
    ("data", "key", "checks", "tables"),
    [
        (counts(USUAL, USUAL, (0, 0, 1, 2)), "few_defaults:2024", CALIBRATION - {"pd_fit"}, {"calibration by year", "grades"}),
        (counts(USUAL, NONE, USUAL), "few_defaults:2023", CALIBRATION, {"calibration by year", "grades"}),
        (counts(NONE), "few_defaults:2024", {"mean_pd", "pd_by_grade"}, {"calibration by year", "grades"}),
        (SHRUNK, "few_obligors:2024", RANKING - {"park_hong"} | CALIBRATION | STABILITY, JUDGED_TABLES),
        (PERFECT, "too_good", RANKING | CALIBRATION | {"complete_years"}, JUDGED_TABLES - {"stability"}),
        (with_lost_rows(), "rows_lost", RANKING | CALIBRATION | {"complete_years"}, JUDGED_TABLES - {"stability"}),
    ],
)  # fmt: skip
def test_a_question_holds_back_its_checks_until_it_is_accepted(data, key, checks, tables):
    asked, accepted = reviewed(data), reviewed(data, accept=key)
    assert (open_keys(asked), open_keys(accepted)) == ([key], [])
    assert says(asked.notes[0], "report.in_doubt")
    assert says(accepted.notes, "report.accepted.accept", key=key)
    assert passed(accepted) - passed(asked) == checks
    assert tables_with_a_pass(accepted) - tables_with_a_pass(asked) == tables
    assert not tables_with_a_pass(asked) & tables


@pytest.mark.parametrize(
    ("data", "key", "blanks"),
    [
        (counts(USUAL, USUAL, (0, 0, 1, 2)), "short", {"year": "2024", "defaults": 3}),
        (counts(USUAL, NONE, USUAL), "short", {"year": "2023"}),
        (counts(NONE), "no_default", {"expected": 47.5}),
        (SHRUNK, "shrunk", {"now": 400, "before": 2000}),
    ],
)
def test_a_year_that_looks_incomplete_is_settled_by_confirming_it(data, key, blanks):
    asked, confirmed = reviewed(data), reviewed(data, complete_until=2024)
    assert says(asked.notes[0], f"annual_review.years.{key}", **blanks)
    assert "complete_until" in asked.notes[0] and not passed(asked) & CALIBRATION
    assert not says(
        finding(asked, "mean_pd").sentence, "annual_review.mean_pd.verdict.conservative"
    )
    assert not open_keys(confirmed) and passed(confirmed) & CALIBRATION


def test_perfect_separation_is_named_with_its_auroc():
    (listed,) = reviewed(PERFECT).questions
    blanks = listed.asked.message.blanks
    assert (blanks["auroc"], blanks["when"]) == (pytest.approx(0.998, abs=5e-4), "2024")


@pytest.mark.parametrize(
    ("data", "keys"),
    [
        (counts(*[USUAL] * 4, NONE, NONE), ["few_defaults:2024", "few_defaults:2023"]),
        (pd.concat([SHRUNK[:8], counts(NONE, obligors=240)]), ["few_defaults:2024", "few_obligors:2024"]),
    ],
)  # fmt: skip
def test_accepting_one_question_about_the_years_settles_no_other(data, keys):
    assert open_keys(reviewed(data)) == keys
    for accepted, other in (keys, keys[::-1]):
        report = reviewed(data, accept=accepted)
        assert open_keys(report) == [other] and not passed(report) & CALIBRATION
    assert "mean_pd" in passed(reviewed(data, accept=", ".join(keys)))


def test_a_short_year_before_the_tested_ones_is_a_finding_but_no_question():
    report = reviewed(counts(NONE, *[USUAL] * 3, (3, 4, 9, 31)))
    assert finding(report, "complete_years").status == "Watch"
    assert not open_keys(report) and passed(report) >= CALIBRATION


def test_defaults_without_a_pd_hold_back_calibration():
    book = sound_book(0, 1500, years=range(2021, 2025))
    report = reviewed(book.assign(PD=book.PD.where(book.Grade != 9)))
    assert passed(reviewed(book)) & CALIBRATION and not passed(report) & CALIBRATION
    assert open_keys(report) == ["missing_pds"] and passed(report) & RANKING


def test_a_question_about_one_series_names_it_and_spares_the_others_own_rows():
    sound, short = counts(USUAL, USUAL, USUAL), counts(USUAL, USUAL, NONE)
    data = pd.concat([short.assign(Agency="North Star"), sound.assign(Agency="South")])

    def mean_pds(report):
        name = finding(report, "mean_pd").check.name
        return {row[0]: row for row in report.tables["series"].rows if row[1] == name}

    asked, accepted = reviewed(data), reviewed(data, accept="few_defaults:2024:north_star")
    assert open_keys(asked) == ["few_defaults:2024:north_star"] and not open_keys(accepted)
    assert says(asked.notes[0], "annual_review.of", name="North Star")
    assert [row[2] for row in mean_pds(asked).values()] == ["Watch", "Pass"]
    assert [row[2] for row in mean_pds(accepted).values()] == ["Pass", "Pass"]
    conservative = "annual_review.mean_pd.verdict.conservative"
    assert not says(mean_pds(asked)["North Star"], conservative)
    assert says(mean_pds(accepted)["North Star"], conservative)


def test_a_series_without_pds_does_not_hide_the_statuses_of_another_from_a_doubt():
    book = sound_book(0, 600, years=range(2021, 2025))[["ID", "As of", "Grade", "PD"]]
    data = pd.concat(
        [book.assign(Agency="Large", PD=None), book[book.ID % 3 > 0].assign(Agency="Small")]
    )
    grades = reviewed(data).tables["grades"]
    assert len(grades.header) == max(map(len, grades.rows)) == 13
    assert not any("Pass" in row for row in grades.rows)


def test_lost_rows_hold_back_the_findings_of_each_series_too():
    data = pd.concat([with_lost_rows().assign(Agency=name) for name in ("North", "South")])

    def aurocs(report):
        name = finding(report, "auroc").check.name
        return [row[2] for row in report.tables["series"].rows if row[1] == name]

    assert aurocs(reviewed(data)) == ["Watch"] * 2
    assert aurocs(reviewed(data, accept="rows_lost")) == ["Pass"] * 2


def test_a_question_about_the_history_holds_back_migration_alone():
    history = sound_book(0, 300, years=range(2021, 2025))[["ID", "As of", "Grade"]]
    history["Record status"] = history.ID.map(lambda number: "Valid" if number % 20 else "Deleted")
    data, key = counts(USUAL, USUAL, USUAL), "void_rows:record_status:history"
    asked, accepted = reviewed(data, history), reviewed(data, history, accept=key)
    assert open_keys(asked) == [key] and says(asked.notes[0], "annual_review.of", name="History")
    assert passed(accepted) - passed(asked) == {"large_moves", "net_moves", "matrix_shape"}


def test_a_filter_on_some_void_rows_leaves_the_question_on_the_others_open():
    book = sound_book(0, 300, years=range(2021, 2025))
    book["Record status"] = book.ID.map(lambda n: {0: "Deleted", 1: "Rejected"}.get(n % 20, "OK"))
    (listed,) = reviewed(book, row_filter="Record status <> Deleted").questions
    assert listed.asked.key == "void_rows:record_status"
    for answer in (listed.asked.message.blanks["remedy"].value, "Record status = OK, Rejected"):
        assert not reviewed(book, row_filter=answer).questions


def test_the_remedy_for_pds_in_percent_works_in_a_workbook():
    data = counts((0, 0, 1, 4), (0, 1, 1, 3), pds=(0.05, 0.1, 0.3, 0.9))
    (listed,) = reviewed(data).questions
    assert says(str(listed.asked.message.blanks["remedy"]), "remedies.use_percent.workbook")
    assert not reviewed(data.assign(PD=data.PD / 100)).questions


def pasted_twice(year):
    once = counts(USUAL, USUAL).assign(Year=lambda rows: rows.Year + year - 2024)
    return pd.concat([once, once], ignore_index=True)


def test_a_layout_given_now_confirms_what_it_did_and_the_report_lists_it():
    asked, told = rd.review(pasted_twice(2024)), rd.review(pasted_twice(2024), layout="counts")
    assert asked.questions.Key.tolist() == told.accepted.Key.tolist() == ["repeated_counts"]
    assert told.questions.empty and says(told.accepted.Effect[0], "report.accepted_by.layout")
    assert says(told.notes, "report.accepted.layout", key="repeated_counts")
    statuses = [each.findings.set_index("Key").Status["mean_pd"] for each in (asked, told)]
    assert statuses == ["Watch", "Pass"]


@pytest.mark.parametrize("last_year", [{}, {"accept": ["repeated_counts"]}])
def test_last_years_layout_does_not_pass_a_file_that_is_pasted_twice(tmp_path, last_year):
    previous = rd.review(pasted_twice(2023), layout="counts", **last_year).save(tmp_path / "a.xlsx")
    report = rd.review(pasted_twice(2024), previous=previous)
    assert report.settings["layout"] == "counts" and report.accepted.empty
    assert report.questions.Key.tolist() == ["repeated_counts"]
    assert report.findings.query("Status == 'Pass'").Key.tolist() == ["completeness"]
    assert rd.review(pasted_twice(2024), previous=previous, layout="counts").questions.empty

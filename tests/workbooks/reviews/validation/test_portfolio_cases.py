"""Simulated exports on which a review can go wrong, each from the file to its report."""

from pathlib import Path

import pandas as pd
import pytest

from ratingdesk_engine.errors import InputError
from ratingdesk_workbooks.batch.runs import run_file
from ratingdesk_workbooks.batch.source import Options
from ratingdesk_workbooks.reviews import load_template
from support.messages import says
from support.reports import open_keys
from support.workbooks import stored_cells

CASES = Path(__file__).with_name("portfolios")
AUROC, MEAN_PD = "Discrimination: AUROC", "Calibration: portfolio"


class Reviewed:
    def __init__(self, saved):
        self.sheets, self.report = stored_cells(saved.path), saved.report
        self.findings = self.table("Summary", "Test")

    def table(self, sheet, *keys):
        rows = self.sheets[sheet]
        top = next(at for at, row in enumerate(rows) if row[0] == keys[0])
        return pd.DataFrame(rows[top + 1 :], columns=rows[top]).set_index(list(keys))

    def finding(self, test):
        found = self.findings.loc[test]
        return found.Status, round(found.Value, 3)

    def counts(self, year):
        row = self.table("Discrimination", "Segment", "Year").loc["All segments", year]
        return row.Obligors, row.Defaults

    def says(self, test, key, **blanks):
        return says(self.findings.Finding[test], f"annual_review.{key}", **blanks)


@pytest.fixture
def review(tmp_path):
    def run(case, **settings):
        (file,) = CASES.glob(f"{case}.*")
        output, options = tmp_path / "report.xlsx", Options(settings=settings)
        template = load_template("review")
        return Reviewed(run_file(template, file, output, options=options, overwrite=True))

    return run


@pytest.mark.parametrize(
    ("case", "year", "counts"),
    [
        ("monthly_with_id", 2023, (200, 8)),
        ("facilities", 2024, (3, 1)),
        ("wide_years", 2024, (12, 1)),
        ("from_to", "All years", (8, 1)),
    ],
)
def test_obligors_and_defaults_in_each_layout(review, case, year, counts):
    assert review(case).counts(year) == counts


@pytest.mark.slow
def test_leavers_leave_and_a_setting_takes_them_out_of_the_year_they_leave_in(review):
    for settings, expected in (({}, (25, 4)), ({"leavers": "remove"}, (17, 4))):
        found = review("snapshots_leavers", **settings)
        grades = review("history_with_pd", **settings).table("Grades", "Segment", "Grade")
        assert tuple(grades.loc[("All segments", "B"), ["Obligors", "Defaults"]]) == expected
        assert settings or found.counts(2024)[0] == 100


def test_a_grade_with_a_pd_of_one_is_in_default_already(review):
    assert review("default_grade_pd100").finding(AUROC) == ("Fail", 0.530)


def test_a_flag_of_the_state_on_the_day_is_scored_against_last_years_grade(review):
    assert review("status_flag").finding(AUROC) == ("Fail", 0.5)
    misread = review("status_flag", default_flag="outcome")
    assert misread.finding(AUROC) == ("Watch", 1) and "too_good" in open_keys(misread)


def test_psi_runs_to_the_end_of_the_year_under_review(review):
    found = review("psi_a_year_late")
    assert found.finding("Stability: population") == ("Fail", 0.439)
    assert found.says("Stability: population", "psi", first="2023-12-31", last="2024-12-31")
    assert found.finding("Migration: direction") == ("Watch", 0.6)


def test_pooling_does_not_hide_a_collapse(review):
    found = review("pooling_hides_collapse")
    assert found.finding(AUROC) == found.finding("Discrimination: latest year") == ("Fail", 0.179)
    assert found.says(AUROC, "auroc.bounded", low=0.107, high=0.252)
    assert found.says(AUROC, "power.few", defaults=9)


@pytest.mark.parametrize(
    ("case", "key", "blanks"),
    [
        ("rating_agency_name", "apart", {"series": 2}),
        ("long_and_short_term", "only", {"largest": "Agency X, Long Term"}),
    ],
)
def test_nobody_moves_when_two_series_are_kept_apart(review, case, key, blanks):
    found = review(case)
    assert set(found.table("Migration", "Segment")["Same grade"]) == {1}
    assert says(found.report.notes, f"annual_review.series.{key}", **blanks)


def test_defaults_outside_the_cohort_are_reported(review):
    found = review("entrants_default")
    assert found.counts("All years")[1] == 12
    figures = [cell for row in found.sheets["Reconciliation"] for cell in row]
    assert {27, -15, 12} <= set(figures)


def test_a_fiscal_year_is_found_and_named(review):
    found = review("fiscal_march")
    assert found.counts(2025) == (80, 12)
    assert says(found.report.notes[0], "annual_review.time.year_to", date="2025-03-31")


def test_high_grades_can_be_the_good_ones(review):
    assert review("high_is_good", riskier="low").says("Migration", "moves.large", down=0.4)
    assert review("high_is_good_counts", riskier="low").finding(AUROC) == ("Pass", 0.833)


@pytest.mark.parametrize("case", ["monthly_id_unrecognised", "monthly_with_id"])
def test_monthly_rows_count_each_obligor_once(review, case):
    found = review(case)
    assert found.counts(2023)[0] == 200 and found.finding(MEAN_PD)[1] == 0.197


def test_slow_drift_shows_against_the_first_year(review):
    assert review("slow_drift").finding("Stability: since the base year") == ("Fail", 1.485)


def test_grades_out_of_order_fail(review):
    found, test = review("inverted_grades"), "Discrimination: order of grades"
    assert found.finding(test) == ("Fail", 0)
    assert found.says(test, "order.inverted", better=3, better_rate=0.08, worse=4, worse_rate=0.01)


def test_a_year_without_defaults_is_questioned(review):
    found = review("open_year")
    assert open_keys(found) == ["few_defaults:2024"]
    assert found.says("Data: complete years", "years.short", year=2024, defaults=0, expected=46)
    assert found.finding(MEAN_PD)[0] == "Watch"
    assert not found.says(MEAN_PD, "mean_pd.verdict.conservative")


def test_the_pds_of_a_history_are_tested(review):
    found = review("history_with_pd")
    assert found.says(MEAN_PD, "mean_pd", defaults=7, obligors=100, rate=0.07, pd=0.0135)
    assert found.findings.Value[MEAN_PD] == pytest.approx(0.0002, abs=5e-5)


@pytest.mark.parametrize("case", ["three_sheets", "default_date"])
def test_defaults_and_pds_that_are_kept_apart_are_found(review, case):
    found = review(case)
    assert found.says(MEAN_PD, "mean_pd", when=2024, defaults=12, obligors=90, pd=0.0057)


def test_the_models_grade_is_tested_beside_the_final_one(review):
    found = review("overrides")
    assert found.finding(AUROC) == ("Fail", 0.553)
    assert found.finding("Discrimination: before overrides") == ("Fail", 0.926)
    assert found.finding("Process: overrides")[1] == 0.1


def test_a_rating_of_n_a_is_missing_and_the_odd_symbol_is_named(review):
    with pytest.raises(InputError) as refusal:
        review("na_rating")
    assert "(Stable)" in str(refusal.value) and "N/A" not in str(refusal.value)

"""Exports in which a heading's remark, a column of states, a code or a filter changes the meaning."""

import numpy as np
import pandas as pd
import pytest

from ratingdesk_udfs.plan.questions import key_part
from ratingdesk_udfs.reading.dates import parse_date
from ratingdesk_udfs.remedies import set_to
from support.messages import says
from support.portfolios import asked, asks, by_year, read, refusal, steps

NUMBER = np.arange(200)
FAILS, OTHERS = NUMBER % 10 == 3, NUMBER % 10 == 5
BOOK = pd.DataFrame(
    {"ID": [f"F{n}" for n in NUMBER], "Year": 2024, "Grade": NUMBER % 4 + 1, "Default": FAILS * 1}
).assign(PD=0.1)
COUNTS = pd.DataFrame({"Grade": [1, 2, 3], "Obligors": [90, 70, 40], "Defaults": [1, 2, 4]})


def history(heading, usual, marked, rows=OTHERS):
    """Events on days of their own. The second of each of these rows has the marked value."""
    days = pd.Timestamp("2022-01-10") + pd.to_timedelta(NUMBER, "D")
    first = BOOK[["ID", "Grade"]].assign(Date=days.strftime("%Y-%m-%d"), **{heading: usual})
    second = first.assign(
        Date=(days + pd.Timedelta(days=400)).strftime("%Y-%m-%d"),
        Grade=(first.Grade + 1).astype(object).mask(FAILS, "D"),
        **{heading: [marked if is_marked else usual for is_marked in rows]},
    )
    return pd.concat([first, second], ignore_index=True)


def read_history(data, **settings):
    return read(data, history_end=parse_date("2023-12-31"), **settings)


@pytest.mark.parametrize(
    ("data", "usual", "heading", "key"),
    [
        (BOOK, "PD", "PD (3-year cumulative)", "odd_pd_heading"),
        (BOOK, "PD", "PD (lifetime)", "odd_pd_heading"),
        (BOOK, "PD", "PD (6m)", "odd_pd_heading"),
        (BOOK, "PD", "부도확률(3년)", "odd_pd_heading"),
        (BOOK, "PD", "PD (realised)", "odd_pd_heading"),
        (BOOK, "Default", "Default (24 months)", "other_default_horizon"),
        (BOOK, "Default", "Default (predicted)", "forecast_default_heading"),
        (BOOK, "Grade", "Grade (end of year)", "closing_grade_heading"),
        (COUNTS, "Defaults", "Defaults (expected)", "odd_count_heading"),
        (COUNTS, "Defaults", "Defaults (EUR m)", "odd_count_heading"),
        (COUNTS, "Defaults", "Defaults (3 years)", "odd_count_heading"),
        (COUNTS, "Obligors", "Obligors (non-defaulted)", "odd_count_heading"),
        (COUNTS, "Obligors", "Obligors (excl. defaults)", "odd_count_heading"),
        (COUNTS, "Obligors", "Obligors (thousands)", "odd_count_heading"),
        (COUNTS, "Obligors", "Obligors ('000)", "odd_count_heading"),
        (COUNTS, "Obligors", "차주수(정상)", "odd_count_heading"),
    ],
)
def test_a_remark_that_changes_the_meaning_is_a_question(data, usual, heading, key):
    assert asks(
        read(data.rename(columns={usual: heading})), f"{key}:{key_part(heading)}", heading=heading
    )


@pytest.mark.parametrize(
    ("data", "usual", "heading"),
    [
        (BOOK, "PD", "PD (1-year)"),
        (BOOK, "PD", "PD (12m, cumulative)"),
        (BOOK, "PD", "PD (TTC)"),
        (BOOK, "Default", "Default (1 = yes)"),
        (BOOK, "Default", "Default (3 months past due)"),
        (BOOK, "Grade", "Grade (S&P)"),
        (BOOK, "Grade", "Grade (end of previous year)"),
        (COUNTS, "Defaults", "Defaults (within 12 months)"),
        (COUNTS, "Defaults", "부도수(건)"),
        (COUNTS, "Obligors", "Obligors (#)"),
        (COUNTS, "Obligors", "Obligors (at start of year)"),
    ],
)
def test_a_harmless_remark_is_none(data, usual, heading):
    assert not asked(read(data.rename(columns={usual: heading})))


def test_the_bound_of_a_master_scale_is_not_its_pd():
    scale = "Grade,PD (upper bound); 1,0.02; 2,0.04; 3,0.2"
    assert asks(
        read(COUNTS, master_scale=scale),
        "odd_pd_heading:pd_upper_bound:master_scale",
        heading="PD (upper bound)",
    )


@pytest.mark.parametrize(
    ("heading", "usual", "marked"),
    [
        ("Rating action", "Rated", "Withdrawn"),
        ("RatingActionClassification", "NW", "WO"),
        ("Withdrawn flag", "N", "Y"),
        ("Status", "Active", "Inactive"),
        ("평가구분", "정기", "취소"),
    ],
)
def test_a_withdrawal_beside_a_standing_grade_is_a_question(heading, usual, marked):
    data = history(heading, usual, marked)
    assert asks(read_history(data), f"ended_ratings:{key_part(heading)}", obligors=20)
    data.loc[data[heading] == marked, "Grade"] = "NR"
    assert not asked(read_history(data))


def test_a_short_code_under_another_heading_is_no_withdrawal():
    assert not asked(read_history(history("Region", "NO", "WE")))


@pytest.mark.parametrize(
    ("heading", "usual", "marked"), [("IS_DELETED", 0, 1), ("Approval", "Approved", "Rejected")]
)
def test_void_rows_are_a_question_which_the_offered_filter_settles(heading, usual, marked):
    data, offered = history(heading, usual, marked), f"{heading} <> {marked}"
    assert asks(
        read_history(data), f"void_rows:{key_part(heading)}", remedy=set_to("row_filter", offered)
    )
    assert not asked(read_history(data, row_filter=offered))


@pytest.mark.parametrize("reason", ["Bankruptcy", "Distressed exchange", "Non-accrual", "회생절차"])
def test_a_reason_that_means_default_is_a_question(reason):
    data = history("Reason", "Review", reason)
    assert asks(read_history(data), "uncounted_defaults:reason", obligors=20)


def test_defaults_outside_the_filter_are_counted_and_asked_about():
    data = history("Exposure", 100, 0, FAILS)
    portfolio = read_history(data, row_filter="Exposure > 0")
    assert portfolio.reconciliation.defaults == 20
    assert steps(portfolio)["filtered_defaults"] == (0, -20)
    assert asks(portfolio, "filtered_defaults", obligors=20)


def test_a_filter_on_whole_obligors_raises_no_question():
    data = history("Segment", "Retail", "Retail")
    data.loc[data.ID.isin(BOOK.ID[:100]), "Segment"] = "SME"
    portfolio = read_history(data, row_filter="Segment = SME")
    assert (by_year(portfolio), asked(portfolio)) == ({2023: (100, 10)}, {})


def test_a_filter_tells_01_from_1_where_the_column_has_both():
    both = BOOK.assign(Code=np.where(NUMBER < 50, "01", "1"))
    assert by_year(read(both, row_filter="Code = 01"))[2024][0] == 50
    assert by_year(read(both, row_filter="Code = 1"))[2024][0] == 150
    assert by_year(read(BOOK.assign(Code=NUMBER % 2), row_filter="Code = 01"))[2024][0] == 100


def test_corrections_in_a_log_that_runs_backwards_are_a_question():
    data = history("Segment", "Retail", "Retail")
    data = pd.concat([data, data[:5].assign(Grade=5)]).sort_values("Date", kind="stable")
    assert not asked(read_history(data))
    assert asks(read_history(data[::-1]), "newest_first")


@pytest.mark.parametrize("code", [0, 9999])
def test_a_code_among_years_is_refused(code):
    data = pd.concat([COUNTS.assign(Year=2024), COUNTS.assign(Year=code)])
    assert says(
        refusal(data), "reading.not_a_year", place='Data, column "Year", row 5', cell=str(code)
    )


def test_grades_that_are_equal_only_as_numbers_are_refused():
    data = BOOK.assign(Grade=np.array(["1.1", "1.2", "1.10", "2.1"])[NUMBER % 4])
    for settings in ({}, {"scale": "1.1, 1.2, 1.10, 2.1"}):
        assert says(refusal(data, **settings), "reading.twin_numbers", other="1.1")


def test_an_abbreviated_weight_is_a_question():
    assert asks(
        read(BOOK.assign(SAMPLE_WGT=4.87 - 3.87 * FAILS)),
        "unused_weights:sample_wgt",
        heading="SAMPLE_WGT",
    )


@pytest.mark.parametrize(
    ("defaults", "is_asked"),
    [
        ([30, 1, 5, 20, 80], True),
        ([0, 1, 5, 20, 80], False),
        ([3, 1, 5, 20, 80], False),
        ([200, 80, 20, 5, 1], False),
    ],
)
def test_a_grade_0_that_defaults_like_a_mix_of_grades_may_mean_unrated(defaults, is_asked):
    counts = pd.DataFrame({"Grade": range(5), "Obligors": 1000, "Defaults": defaults})
    assert (asks(read(counts), "grade_like_code:0")) == is_asked
    assert "grade_like_code:0" not in asked(read(counts, scale="0, 1, 2, 3, 4"))

"""Rows that carry their outcome: counts, obligor rows, facilities and pairs."""

import numpy as np
import pandas as pd
import pytest

from ratingdesk_engine.errors import RatingDeskError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.portfolio.rules import Layout
from ratingdesk_udfs.remedies import set_to, setting, use_column, use_unit
from support.messages import says
from support.portfolios import asked, asks, by_year, read, refusal, steps


def obligors(**columns):
    """A hundred obligors in four grades, of which every tenth defaults."""
    number = np.arange(100)
    rows = {"ID": [f"F{n}" for n in number], "Year": 2024, "Grade": number % 4 + 1}
    return pd.DataFrame(rows | {"Default": (number % 10 == 3).astype(int)} | columns)


def test_a_grade_with_a_pd_of_one_is_default_and_no_loss():
    portfolio = read("Grade,PD,Obligors,Defaults; 1,0.01,100,3; 2,0.05,100,4; 10,1,30,30")
    assert (portfolio.grades, by_year(portfolio)) == ((1, 2), {None: (200, 7)})
    assert not any(step.is_loss for step in portfolio.reconciliation.steps)


def test_a_grade_in_which_all_are_flagged_is_a_question():
    data = obligors().drop(columns="ID")
    data.loc[data.Default == 1, "Grade"] = 8
    assert asks(read(data), "whole_grade_flagged:8", remedy=set_to("default_values", "8"))


def test_each_grade_in_which_all_are_flagged_has_a_key_of_its_own():
    grades = np.repeat(["A", "BB", "B+", "B", "B-"], 20)
    data = obligors(Grade=grades, Default=[0] * 40 + [1] * 60)
    assert list(asked(read(data))) == [f"whole_grade_flagged:{g}" for g in ("b+", "b", "b-")]


def test_a_flag_on_a_default_grade_is_a_status():
    before = obligors(Default=0, Year=2023)
    after = obligors().assign(Grade=lambda rows: rows.Grade.where(rows.Default == 0, 8))
    portfolio = read(pd.concat([before, after]))
    assert (portfolio.grades, by_year(portfolio)) == ((1, 2, 3, 4), {2024: (100, 10)})


def test_a_monthly_flag_that_is_up_for_one_month_does_not_look_a_year_ahead():
    months = pd.period_range("2023-12", "2024-12", freq="M").astype(str)
    rows = [
        [f"F{n}", month, n % 4 + 1, int(n < 10 and at == n + 1)]
        for n in range(50)
        for at, month in enumerate(months)
        if n >= 10 or at <= n + 1
    ]
    assert by_year(read([["ID", "Date", "Grade", "Default"], *rows])) == {2024: (50, 10)}


def test_monthly_rows_are_tested_once_whatever_heads_their_identifier():
    months = [obligors(Date=f"2023-{month:02}").drop(columns="Year") for month in range(1, 13)]
    data = pd.concat(months).rename(columns={"ID": "Partner"})
    assert by_year(read(data)) == {2023: (100, 10)}
    assert asks(read(data.drop(columns="Partner")), "several_dates", dates=12)


def test_facilities_are_rolled_up():
    portfolio = read(
        "ID,Facility,Year,Grade,PD,EAD,Default; a,1,2024,2,0.01,100,1; a,2,2024,3,0.02,50,0; "
        "a,3,2024,NR,,5,1; b,4,2024,1,0.005,70,0"
    )
    rows = portfolio.tested
    assert portfolio.layout is Layout.FACILITIES
    assert [
        rows.grade.tolist(),
        rows.pd.tolist(),
        rows.exposure.tolist(),
        rows.defaults.tolist(),
    ] == [*([2, 0], [0.02, 0.005], [155, 70], [1, 0])]
    assert steps(portfolio)["further_facilities"] == (-2, -1)


def test_rows_that_contradict_each_other_are_refused_with_the_column_that_tells_them_apart():
    data = pd.concat([obligors(Basis="Local"), obligors(Basis="Foreign", Grade=2)])
    assert says(refusal(data), "portfolio.two_rows_a_year", first=2, second=102)
    assert says(refusal(data), "portfolio.told_apart.few", heading="Basis")
    assert by_year(read(data, row_filter="Basis <> Foreign")) == {2024: (100, 10)}


def test_overrides_and_a_challenger_stand_beside_the_final_grade():
    final = obligors().Grade
    data = obligors(
        **{"Model grade": final.where(final.index >= 20, 5), "Challenger score": 700 - 9 * final}
    )
    rows = read(data).tested
    assert rows.overridden.sum() == 20 and rows.model_grade.max() == 4
    assert np.corrcoef(rows.challenger, rows.grade)[0, 1] == pytest.approx(1)


def test_an_extra_column_that_cannot_be_read_costs_only_itself():
    portfolio = read(obligors(EAD="large", **{"Model grade": "v2"}))
    remarks = {use.heading: use.remark for use in portfolio.columns if not use.role}
    assert by_year(portfolio) == {2024: (100, 10)} and '"large" is not a number' in remarks["EAD"]
    assert '"v2"' in remarks["Model grade"]


def test_points_that_are_good_when_high_leave_grade_one_the_best():
    data = obligors().assign(Score=lambda rows: 800 - 50 * rows.Grade)
    assert read(data, riskier="low").grades == (1, 2, 3, 4)
    assert read(data.assign(Grade=5 - data.Grade), riskier="low").grades == (4, 3, 2, 1)


@pytest.mark.parametrize(
    ("yes", "no", "values"), [("O", "X", "o"), (120, 30, ">= 90"), (2, 1, "2"), ("x", None, "x")]
)
def test_a_setting_says_which_values_mean_default(yes, no, values):
    data = obligors().assign(Default=lambda rows: rows.Default.map({1: yes, 0: no}))
    assert str(setting("default_values")) in refusal(data).message
    assert by_year(read(data, default_values=values)) == {2024: (100, 10)}
    # Beside a column of counts, a word is looked for among the grades.
    key = "reading.no_default_values" if isinstance(yes, str) else "portfolio.default_values_absent"
    assert says(refusal(data, default_values="dead"), key, values="dead")


@pytest.mark.parametrize(
    ("condition", "count"),
    [
        ("Grade = 1, 2", 50),
        ("grade >= 2; EAD < 50", 37),
        ("Region =", 50),
        ("Start > 2020-06-30", 40),
    ],
)
def test_the_filter_chooses_rows(condition, count):
    starts = ["2020-01-01"] * 60 + ["2021-01-01"] * 40
    data = obligors(EAD=range(100), Region=["North", None] * 50, Start=starts)
    portfolio = read(data, row_filter=condition)
    assert (portfolio.reconciliation.rows, len(portfolio.tested)) == (100, count)


@pytest.mark.parametrize(
    ("condition", "key", "blanks"),
    [
        (
            "Grad = 1",
            "no_column",
            {"heading": "Grad", "advice": say("reading.did_you_mean", name="Grade")},
        ),
        ("Grade = 9", "no_value", {"value": "9"}),
        ("Grade", "no_condition", {"condition": "Grade"}),
    ],
)
def test_a_slip_in_the_filter_is_refused(condition, key, blanks):
    refused = refusal(obligors(), row_filter=condition)
    assert says(refused, f"portfolio.filter.{key}", **blanks)


def test_one_refusal_names_every_fault():
    refused = refusal("Grade,PD,Obligors,Mark; AA,0.01,10,0; oops,x,10,1; huh,0.1,-1,0")
    assert says(refused, "portfolio.needs.outcome")
    assert says(refused, "portfolio.likely_columns", remedies=str(use_column("default", "Mark")))
    assert says(refused, "reading.all_unknown", values='"oops", "huh"')
    assert says(refused, "reading.not_a_number", cell='"x"')
    assert says(refused, "cells.must_be.whole.at_least.at_most", cell='"-1"')


def test_a_pd_above_one_is_refused_with_the_way_to_percent():
    refused = refusal("Grade,PD,Obligors,Defaults; 1,0.5,100,1; 2,4,100,4")
    assert says(refused, "portfolio.if_all_percent", remedy=use_unit("pd", "percent"))


def test_counts_that_an_unused_column_tells_apart_are_a_question():
    data = "Model,Grade,Obligors,Defaults; old,1,90,1; old,2,10,2; new,1,80,0; new,2,20,3"
    assert asks(read(data), "unused_segments:model", heading="Model")
    (still,) = read(data, layout="counts").questions
    assert still.question.layout_accepts


def test_the_previous_grade_makes_pairs_of_a_single_year():
    portfolio = read("ID,Year,Previous grade,Grade; a,2024,A,B; b,2024,B,D; c,2024,B,")
    assert (portfolio.layout, by_year(portfolio)) == (Layout.PAIRS, {2024: (3, 1)})


def test_counts_of_all_segments_are_not_added_to_those_of_each():
    data = "Segment,Grade,Obligors,Defaults; All segments,1,30,3; a,1,10,1; b,1,20,2"
    assert by_year(read(data)) == {None: (30, 3)}


def test_a_matrix_of_counts_is_read_as_pairs():
    portfolio = read("From,A,B,D,NR,Total; A,80,15,1,4,100; B,5,30,10,5,50")
    assert portfolio.moves()[0, 0].tolist() == [[80, 15, 1, 4], [5, 30, 10, 5]]
    assert by_year(portfolio) == {None: (150, 11)}


def test_grades_and_pds_by_year_across_the_top():
    portfolio = read("Name,Rating FY2023,PD FY2023,Rating FY2024; a,A,0.01,A; b,B,0.1,D; c,,,A")
    assert by_year(portfolio) == {2024: (2, 1)} and portfolio.tested.pd.tolist() == [0.01, 0.1]


def test_a_flag_that_marks_a_defaulter_in_every_year_gives_way_to_the_dates():
    data = pd.concat([obligors(Year=year) for year in (2022, 2023, 2024)])
    data["Default date"] = np.where(data.Default == 1, "2024-06-01", None)
    assert by_year(read(data)) == {2022: (100, 0), 2023: (100, 0), 2024: (100, 10)}


def test_a_list_adds_the_defaults_that_the_flags_lack():
    portfolio = read(obligors(), "ID,Default date; F3,2024-05-01; F4,2024-06-01; F5,2021-01-01")
    assert by_year(portfolio) == {2024: (100, 11)}


@pytest.mark.slow
def test_awkward_small_tables_reconcile_or_are_refused():
    days = ["2020-12-31", "2021-12-31", "2021-06-30", "2022-12-31", None]
    choices = {
        "ID": (0.85, ["a", "b", "c", "d", None]),
        "Year": (0.3, [2020, 2021, 2022, None]),
        "Date": (0.6, days),
        "Grade": (0.9, [1, 2, 3, 3, "D", "NR", "Repaid", None]),
        "Default": (0.4, [0, 0, 1, None]),
        "Obligors": (0.1, [0, 1, 50, None]),
        "PD": (0.4, [0.1, 0.2, 1, None]),
        "Score": (0.2, [1, 2.5, None]),
        "Segment": (0.3, ["x", "y", None]),
        "Agency": (0.2, ["p", "q", None]),
        "Parent": (0.2, ["a", "z", None]),
        "Facility": (0.2, [1, 2]),
        "EAD": (0.2, [10, 20, None]),
        "Grade end": (0.15, [1, 2, "D", "NR", None]),
        "Model grade": (0.15, [1, 4, "D", None]),
        "Challenger": (0.1, [0.1, 0.3, None]),
        "Default date": (0.25, [*days, None, None]),
        "Rating date": (0.15, days),
        "Valid to": (0.15, days),
        "Other": (0.3, ["u", "v", 2020, None]),
    }
    options = {
        "layout": ["events", "snapshots", "obligors", "facilities", "pairs", "counts"],
        "leavers": ["keep", "remove"],
        "lapse_months": [6],
        "after_default": ["out"],
        "default_flag": ["status"],
        "review_year": [2021],
        "history_end": [19500],
        "riskier": ["low"],
        "year_end": ["30 June"],
    }
    rng, portfolios = np.random.default_rng(5), 0

    def pick(values):
        return values[rng.integers(len(values))]

    for _ in range(200):
        names = [name for name, (chance, _) in choices.items() if rng.random() < chance]
        rows = [[pick(choices[name][1]) for name in names] for _ in range(rng.integers(2, 14))]
        settings = {name: pick(values) for name, values in options.items() if rng.random() < 0.12}
        listed = "ID,Default date; a,2021-05-01; b,; z,2022-02-01" if rng.random() < 0.2 else None
        scale = "Grade,PD; 1,0.01; 2,0.02" if rng.random() < 0.2 else None
        try:
            if len(names) > 2:
                read([names, *rows], listed, scale, **settings).distributions()
                portfolios += 1
        except RatingDeskError:
            continue
    assert portfolios > 40

"""Events and snapshots: who leaves, when a year ends, and what stands beside the ratings."""

import numpy as np
import pandas as pd
import pytest

from ratingdesk_engine.errors import UndefinedError
from ratingdesk_udfs.portfolio.record import Leaving
from ratingdesk_udfs.portfolio.rules import Layout
from ratingdesk_udfs.remedies import set_to, use_column
from support import books
from support.data import real_data
from support.messages import says
from support.portfolios import asked, asks, by_year, read, refusal, steps

YEAR_ENDS = ("2022-12-31", "2023-12-31", "2024-12-31")


def snapshots(dates=YEAR_ENDS, gone=(), failed=(), **columns):
    """Forty obligors in four grades. On the last date some are missing, and some in default."""
    rows = [
        (f"F{number}", day, "D" if day == dates[-1] and number in failed else grade)
        for number, grade in enumerate(["A", "BBB", "BB", "B"] * 10)
        for day in dates
        if not (day == dates[-1] and number in gone)
    ]
    return pd.DataFrame(rows, columns=["ID", "As of", "Grade"]).assign(**columns)


@pytest.mark.parametrize(
    ("settings", "obligors"), [({}, 40), ({"leavers": "remove"}, 35), ({"layout": "events"}, 40)]
)
def test_an_obligor_missing_from_a_snapshot_has_left(settings, obligors):
    portfolio = read(snapshots(gone=range(5), failed=(7, 11)), **settings)
    assert by_year(portfolio)[2024] == (obligors, 2)
    assert len(portfolio.closing) == (38 if "layout" in settings else 33)


@pytest.mark.parametrize(
    ("dates", "settings", "year"),
    [
        (("2024-03-31", "2025-03-31"), {}, 2025),
        (("2023-12-29", "2024-12-31"), {}, 2024),
        (("2023-01-01", "2024-01-02"), {}, 2023),
        (("2023-06-30", "2023-12-31", "2024-06-30"), {}, 2024),
        (("2022-12-31", "2023-03-31", "2023-12-31", "2024-03-31"), {"year_end": "March"}, 2024),
    ],
)
def test_a_year_ends_where_the_snapshots_are(dates, settings, year):
    assert by_year(read(snapshots(dates, failed=(3, 7)), **settings)) == {year: (40, 2)}


@pytest.mark.parametrize(
    "typed", ["31 March", "March 31", "03-31", "3월 31일", "2025-03-31", 3, 331]
)
def test_the_years_end_can_be_typed_in_any_usual_way(typed):
    events = "ID,Date,Grade; a,2023-02-01,A; b,2023-03-01,B; b,2024-02-01,D; a,2024-05-01,A"
    assert by_year(read(events, year_end=typed)) == {2024: (2, 1)}


def test_a_missing_snapshot_costs_both_its_years_and_is_named():
    portfolio = read(snapshots(("2019-12-31", "2020-12-31", *YEAR_ENDS)))
    assert portfolio.years == (2020, 2023, 2024)
    assert says(portfolio.notes, "portfolio.missing_snapshots", years="2021")


def test_a_snapshot_cut_short_is_a_question_and_a_stray_date_is_no_snapshot():
    assert asks(
        read(snapshots(gone=range(24), failed=(39,))), "incomplete_snapshot:2024-12-31", share=0.6
    )
    stray = pd.concat(
        [
            snapshots(failed=(3,)),
            pd.DataFrame([("F0", "2024-07-09", "BB")], columns=["ID", "As of", "Grade"]),
        ]
    )
    assert by_year(read(stray, leavers="remove")) == {2023: (40, 0), 2024: (40, 1)}


def test_each_snapshot_that_is_cut_short_is_a_question_of_its_own():
    data = snapshots([f"{year}-12-31" for year in range(2019, 2025)], failed=(39,))
    is_cut = data["As of"].isin(["2021-12-31", "2023-12-31"]) & (data.index < 6 * 24)
    keys = [f"incomplete_snapshot:{year}-12-31" for year in (2021, 2023)]
    assert list(asked(read(data[~is_cut], layout="snapshots"))) == keys


def test_layout_turns_the_refusal_of_two_ratings_a_day_into_a_question():
    data = two_agencies("Entry", "12-31").assign(Entry=range(240))
    assert says(refusal(data), "portfolio.two_ratings_a_day", rows=90)
    assert asks(read(data, layout="snapshots"), "same_day_ratings", rows=90)


def test_changes_dated_at_year_ends_are_events():
    rows = snapshots(YEAR_ENDS[:1])
    changes = [rows[:8].assign(Grade="CCC", **{"As of": YEAR_ENDS[1]})]
    changes += [rows[6:12].assign(Grade="CC", **{"As of": YEAR_ENDS[2]})]
    portfolio = read(pd.concat([rows, *changes]))
    assert (portfolio.layout, by_year(portfolio)[2024]) == (Layout.EVENTS, (40, 0))


def test_yearly_reviews_that_stop_without_a_withdrawal_are_a_question():
    rows = snapshots(gone=range(10), failed=(39,))
    rows["As of"] = (
        pd.to_datetime(rows["As of"]) - pd.to_timedelta(5 * rows.ID.str[1:].astype(int) + 70, "D")
    ).astype(str)
    assert asks(read(rows, history_end=20088), "overdue_ratings", months=pytest.approx(14, abs=0.5))
    lapsed = read(rows, history_end=20088, lapse_months=12)
    assert not lapsed.questions and by_year(lapsed)[2024] == (30, 1)


def test_kinds_of_leaving_are_told_apart():
    ends = {"a": "NR", "b": "Repaid", "c": "Other model", "d": "B"}
    rows = [[name, "2022-06-01", "A"] for name in "abcde"]
    rows += [[name, "2023-06-01", end] for name, end in ends.items()]
    portfolio = read([["ID", "Date", "Grade"], *rows], history_end=19722, lapse_months=15)
    assert [Leaving(kind).name for kind in portfolio.cohorts.leaving] == [
        *("WITHDRAWN", "ENDED", "OTHER_MODEL", "STAYED", "LAPSED")
    ]


def test_a_rating_renewed_on_its_anniversary_has_not_lapsed():
    portfolio = read(snapshots(), layout="events", lapse_months=12)
    assert by_year(portfolio) == {2023: (40, 0), 2024: (40, 0)}


def test_a_snapshot_can_give_the_age_of_its_ratings():
    rated = ["2022-12-01"] * 60 + ["2020-12-31"] * 60
    assert set(read(snapshots(**{"Rating date": rated}), review_year=2023).tested.age) == {30, 730}
    assert by_year(read(snapshots(**{"Rating date": rated}), lapse_months=18, leavers="keep"))[
        2023
    ] == (20, 0)


def test_defaults_of_entrants_are_reported_and_not_tested():
    events = "ID,Date,Grade; a,2022-12-31,A; b,2022-12-31,B; c,2023-02-01,B; c,2023-08-01,D; b,2023-12-31,D"
    portfolio = read(events)
    assert (portfolio.reconciliation.defaults, by_year(portfolio)) == (2, {2023: (2, 1)})
    assert steps(portfolio)["entrant_default"] == (0, -1)


def two_agencies(heading, second_day):
    first = snapshots(YEAR_ENDS, failed=(3,), **{heading: "X"})
    days = dict(
        zip(YEAR_ENDS, (f"{year}-{second_day}" for year in (2022, 2023, 2024)), strict=True)
    )
    second = first.assign(
        Grade=first.Grade.replace({"A": "BBB", "BBB": "BB", "BB": "B"}), **{heading: "Y"}
    )
    return pd.concat([first, second.assign(**{"As of": second["As of"].map(days)})])


@pytest.mark.parametrize("second_day", ["12-31", "06-30"])
def test_two_series_never_mix(second_day):
    portfolio = read(two_agencies("Rating agency name", second_day))
    moves = portfolio.moves().sum(axis=(0, 1))[:, :4]
    assert portfolio.segments == ("X", "Y") and moves.sum() == np.trace(moves) == 158
    refused, remedy = (
        refusal(two_agencies("Quelle", second_day)),
        use_column("rating_type", "Quelle"),
    )
    if second_day == "12-31":
        assert says(refused, "portfolio.told_apart.few", as_series=remedy)
    else:
        assert says(refused, "portfolio.unused_column.rating_type", if_so=remedy)
    assert by_year(read(two_agencies("Quelle", second_day), row_filter="Quelle = x"))[2024] == (
        40,
        1,
    )


def test_columns_that_merely_describe_a_rating_raise_no_question():
    rows, rng = books.LAYOUTS["events"](books.simulate(3))["Data"], np.random.default_rng(3)
    step = np.sign(rows.groupby("id").grade.diff()).fillna(0)
    rows = rows.assign(
        Action=step.map({0: "New", 1: "Down", -1: "Up"}),
        Outlook=rng.choice(["Stable", "Negative", "Positive"], len(rows)),
        Class=np.where(rows.grade < 3, "Investment", "Speculative"),
        Sales=rng.integers(1000, 90_000, len(rows)),
        grade=rows.grade.map(dict(enumerate(books.SCALES["letters"]))),
        date=rows.date.astype(str),
    )
    assert not read(rows).questions


def test_a_list_tells_the_outcome_of_a_single_snapshot():
    listed = "ID,Default date; f3,2023-05-01; F7,2024-02-01; Z9,2023-06-01; F3,2023-05-01"
    portfolio = read(snapshots(YEAR_ENDS[:1]), listed, "Grade,PD; A,0.1%; BBB,0.3%; BB,1%; B,4%")
    assert by_year(portfolio) == {2023: (40, 1)}
    assert portfolio.tested.pd.mean() == pytest.approx(0.0135) and portfolio.moves() is None
    assert steps(portfolio)["listed_stranger"] == (0, -1)


def test_a_list_reaches_past_the_last_snapshot_only_when_told():
    listed = "ID,Default date; F3,2025-11-15"
    remedy = set_to("history_end", "2025-12-31")
    assert says(read(snapshots(), listed).notes, "portfolio.one_more_year", remedy=remedy)
    assert by_year(read(snapshots(), listed, history_end=20453))[2025] == (40, 1)


def test_a_list_of_other_obligors_is_refused():
    assert says(
        refusal(snapshots(), "ID,Default date; Acme,2023-05-01"),
        "portfolio.list_of_strangers",
        defaulters="Acme",
    )


def test_defaulters_that_keep_their_grade_are_a_question_until_a_setting_says_what_they_are():
    dates = np.repeat(["2023-05-01"] * 6 + ["9999-12-31"] * 34, 3)
    data = snapshots(**{"Default date": dates})
    assert asks(read(data), "rated_after_default", remedy=set_to("after_default", "out"))
    assert by_year(read(data, after_default="out")) == {2023: (40, 6), 2024: (34, 0)}
    assert not read(data, after_default="rejoin").questions


def test_a_master_scale_orders_own_symbols_and_names_the_default_grade():
    data = snapshots(failed=(3,)).replace(
        {"A": "Gold", "BBB": "Silver", "BB": "Tin", "B": "Lead", "D": "Dust"}
    )
    scale = "Klasse,Wert; Lead,0.2; Tin,0.05; Dust,1; Gold,0.001; Silver,0.01"
    portfolio = read(data, None, scale)
    assert portfolio.grades == ("Gold", "Silver", "Tin", "Lead") and by_year(portfolio)[2024] == (
        40,
        1,
    )


def test_a_master_scale_can_change_by_year_but_not_contradict_itself():
    rows = [
        [year, g, pd] for year, pd in ((2023, 0.01), (2024, 0.02)) for g in ("A", "BBB", "BB", "B")
    ]
    tested = read(snapshots(failed=(3,)), None, [["Year", "Grade", "PD"], *rows]).tested
    assert tested.pd.tolist() == np.array([0.01, 0.02])[tested.period].tolist()
    assert says(
        refusal(snapshots(), None, [["Grade", "PD"], *(row[1:] for row in rows)]),
        "portfolio.several_pds",
        grade="A",
    )
    assert asks(
        read(snapshots(), None, [["Year", "Grade", "PD"], *(r for r in rows if r[1] != "B")]),
        "missing_pds",
        lacking=20,
        total=80,
    )


def test_grade_numbers_follow_riskier_and_default_values():
    data = snapshots(failed=(3,)).replace({"A": 20, "BBB": 18, "BB": 16, "B": 14, "D": 0})
    portfolio = read(data, riskier="low", default_values="0")
    assert (portfolio.grades, by_year(portfolio)[2024]) == ((20, 18, 16, 14), (40, 1))
    assert asks(read(data.assign(PD=0.5 - data.Grade / 50)), "reversed_grades")


def test_a_segment_is_that_of_the_years_start():
    events = "ID,Date,Grade,Segment; a,2022-06-01,A,Retail; a,2022-09-01,B,; a,2023-12-31,D,Workout"
    assert read(events).segments == ("Retail",)


def test_a_log_of_actions_and_spells_headed_from_and_to_are_histories():
    log = "ID,Date,Old rating,New rating; a,2022-03-01,,A; b,2022-05-01,,B; b,2023-04-01,B,D; a,2023-12-31,A,BBB"
    spells = "ID,Grade,From,To; a,A,2022-03-01,9999-12-31; b,B,2022-05-01,2023-03-31; b,D,2023-04-01,; c,B,2022-01-01,2023-06-30"
    assert by_year(read(log)) == by_year(read(spells, history_end=19722)) == {2023: (2, 1)}


def test_a_year_beside_the_days_of_ratings_dates_a_row_only_if_it_says_more():
    events = (
        "ID,Year,Rating date,Grade; a,2022,2022-09-01,B; a,2022,2022-03-01,A; a,2023,2023-12-31,D"
    )
    assert read(events).tested.grade.tolist() == [1]
    rows = snapshots(failed=(3,)).rename(columns={"As of": "Rating date"})
    rows["Year"] = rows["Rating date"].str[:4].astype(int)
    assert (
        by_year(read(rows))
        == by_year(read(rows.assign(Year=rows.Year + 1)))
        == {2023: (40, 0), 2024: (40, 1)}
    )


def test_an_unused_status_that_says_default_is_asked_about():
    data = snapshots(Lage=["Performing"] * 117 + ["Repaid", "Repaid", "Default"])
    assert says(
        refusal(data), "portfolio.unused_column.default", if_so=use_column("default", "Lage")
    )


def test_pds_without_grades_can_be_followed_to_a_list():
    data = snapshots().assign(PD=0.02).drop(columns="Grade")
    portfolio = read(data, "ID,Default date; F3,2024-05-01")
    assert by_year(portfolio)[2024] == (40, 1) and portfolio.grades == ()


def test_too_short_a_history_names_the_settings():
    assert says(
        refusal(snapshots(("2024-03-31", "2024-06-30", "2024-09-30")), error=UndefinedError),
        "portfolio.no_whole_year.snapshots",
    )


@pytest.mark.real_data
def test_real_ratings_of_several_agencies_without_withdrawals():
    frame = pd.read_csv(real_data("corporate_ratings_7805.csv"))
    portfolio = read(frame)
    dated = frame.assign(day=pd.to_datetime(frame["Rating Date"])).sort_values("day", kind="stable")
    standing = dated[dated.day <= "2014-12-31"].groupby(["Corporation", "Rating Agency"]).last()
    assert by_year(portfolio)[2015][0] == (standing.Rating != "D").sum()
    assert len(portfolio.series) == frame["Rating Agency"].nunique()

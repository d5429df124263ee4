"""Exports whose plain reading would lose defaults, count obligors twice, or mistake a code."""

import numpy as np
import pandas as pd
import pytest

from ratingdesk_udfs.plan.questions import key_part
from support.messages import says
from support.portfolios import asked, asks, by_year, read, refusal

NUMBER = np.arange(200)
FAILS = NUMBER % 10 == 3
BOOK = pd.DataFrame(
    {"ID": [f"F{n}" for n in NUMBER], "Year": 2024, "Grade": NUMBER % 4 + 1, "Default": FAILS * 1}
)
COUNTS = pd.DataFrame({"Grade": [1, 2, 3], "Obligors": [90, 70, 40], "Defaults": [1, 2, 4]})


def snapshot(year, **columns):
    return BOOK[["ID", "Grade"]].assign(Date=f"{year}-12-31", **columns)


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("Days past due", 30, 120),
        ("연체일수", 0, 90),
        ("IFRS9_STG", 2, 3),
        ("Stage", "Stage 1", "Stage 3"),
        ("UTP", "N", "Y"),
        ("Status", "Performing", "Written off"),
    ],
)
def test_an_unused_column_with_further_defaults_is_a_question(heading, good, bad):
    def history(graded_as_default):
        after = snapshot(2024, **{heading: np.where(FAILS, bad, good)})
        after["Grade"] = after.Grade.astype(object).mask(graded_as_default, "D")
        return pd.concat([snapshot(2023, **{heading: good}), after])

    assert asks(
        read(history(FAILS & (NUMBER < 100))),
        f"uncounted_defaults:{key_part(heading)}",
        obligors=10,
    )
    assert not asked(read(history(FAILS)))


def test_a_second_flag_with_further_defaults_is_a_question():
    data = BOOK.assign(Default=(FAILS & (NUMBER < 100)) * 1, **{"Write-off": FAILS * 1})
    assert asks(read(data), "uncounted_defaults:write-off", heading="Write-off")
    assert not asked(read(BOOK.assign(Management=np.where(NUMBER < 40, "bad", "good"))))


def test_every_column_with_further_defaults_has_a_key_of_its_own():
    data = BOOK.assign(**dict.fromkeys(("UTP", "Write_off", "Write off"), (NUMBER < 30) * 1))
    first, *others = asked(read(data))
    assert first == "uncounted_defaults:utp" and len(others) == 2
    assert all(key.startswith("uncounted_defaults:write_off_") for key in others)


def test_days_past_due_are_a_status_unless_they_look_ahead():
    late = np.where(FAILS, 120, 0)
    data = pd.concat([snapshot(2023, DPD=0), snapshot(2024, DPD=late)])
    portfolio = read(data.rename(columns={"DPD": "Default (DPD)"}), default_values=">= 90")
    assert (by_year(portfolio), asked(portfolio)) == ({2024: (200, 20)}, {})
    ahead = data.rename(columns={"DPD": "Default (max DPD)"})
    portfolio = read(ahead, default_values=">= 90")
    assert by_year(portfolio) == {2023: (200, 0), 2024: (200, 20)}


def test_pds_that_were_set_to_one_on_default_are_a_question():
    assert asks(read(BOOK.assign(PD=np.where(FAILS, 1, 0.1))), "pd_of_one", defaults=20)


def test_a_year_lost_to_new_identifiers_is_a_question():
    renamed = [snapshot(year).assign(ID="N" + BOOK.ID) for year in (2023, 2024)]
    data = pd.concat([snapshot(2021), snapshot(2022), *renamed])
    assert asks(read(data), "incomplete_snapshot:2023-12-31", share=1)


def test_counts_that_are_pasted_twice_are_a_question():
    twice = pd.concat([COUNTS, COUNTS])
    assert asks(read(twice), "repeated_counts", rows=3)
    (still,) = read(twice, layout="counts").questions
    assert still.question.layout_accepts


def test_a_total_under_any_name_is_a_question():
    parts = [COUNTS.assign(Segment=name) for name in ("SME", "Large")]
    total = COUNTS.assign(Segment="Bank", Obligors=2 * COUNTS.Obligors)
    assert asks(read(pd.concat([*parts, total])), "total_segment:bank", segment="Bank")
    assert not asked(read(pd.concat(parts)))


def test_one_book_under_two_models_is_a_question():
    data = pd.concat([BOOK.assign(Engine=name) for name in ("old", "new")]).drop(columns="ID")
    assert asks(read(data), "stacked_models:engine")
    assert not asked(read(data, row_filter="Engine = new"))


def test_codes_among_grades_and_scores_are_asked():
    coded = BOOK.assign(Grade=BOOK.Grade.mask(NUMBER < 15, 99))
    assert asks(read(coded), "grade_like_code:99", grade=99)
    assert not asked(read(coded, scale="1, 2, 3, 4, 99"))
    assert asks(
        read(BOOK.assign(Score=np.where(NUMBER < 9, -999, NUMBER))),
        "score_like_code:-999",
        score=-999,
    )
    assert not asked(read(BOOK.assign(Score=NUMBER - 1)))


def test_one_code_hides_no_other():
    data = BOOK.assign(Score=np.select([NUMBER < 9, NUMBER < 18], [-9999, 999], NUMBER))
    assert list(asked(read(data))) == ["score_like_code:-9999", "score_like_code:999"]


def test_small_pds_in_percent_are_a_question():
    safe = BOOK.assign(Default=(NUMBER == 3) * 1, PD=0.2 * BOOK.Grade)
    assert asks(read(safe), "pds_like_percent")
    assert not asked(read(safe.rename(columns={"PD": "PD (decimal)"})))


def test_default_rates_are_refused_with_the_way_to_counts():
    assert says(
        refusal("Grade,Obligors,Default rate; 1,100,0.01; 2,50,0.04"), "portfolio.rate_is_no_count"
    )


def test_a_default_that_only_a_pd_of_one_shows_is_counted_or_asked_about():
    pds = np.where(FAILS, 1, 0.1)
    snapshots = pd.concat([snapshot(2023, PD=0.1), snapshot(2024, PD=pds)])
    assert by_year(read(snapshots)) == {2024: (200, 20)}
    half = BOOK.assign(PD=np.where(NUMBER < 100, pds, 0.1))
    rows = pd.concat([BOOK.assign(Year=2023, Default=0, PD=0.1), half])
    assert asks(read(rows), "pd_of_one", defaults=10)


def test_a_book_of_survivors_is_a_question():
    data = pd.concat([BOOK.assign(Year=year, Default=0) for year in (2023, 2024)])
    assert asks(read(data.assign(PD=0.05)), "only_survivors")
    assert asks(read(data.assign(PD=0.05, Approval="Draft")), "only_survivors")
    assert not asked(read(data.assign(PD=0.001)))


def test_accounts_under_one_name_are_a_question():
    named = BOOK.assign(Name="Firm " + BOOK.ID)
    accounts = pd.concat([named.assign(ID=named.ID + suffix) for suffix in ("-1", "-2")])
    assert asks(read(accounts), "shared_names:name")
    assert not asked(read(BOOK.assign(Name=[f"Namesake {n // 2}" for n in NUMBER])))

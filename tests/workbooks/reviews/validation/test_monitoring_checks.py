"""What a validator must raise: each fault is put into a sound book, and must be found."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import roc_auc_score

from ratingdesk_udfs import call
from support.cells import records
from support.messages import says
from support.reviews import USUAL, block, counts, judged, notes, summary, table
from support.sound_book import sound_book

BOOK = sound_book(0, 1500, years=range(2021, 2025))
LIVE = BOOK[BOOK.Grade != "D"].astype({"Grade": int})
CLOSING = LIVE[LIVE["As of"] == "2024-12-31"]
COHORT = LIVE[LIVE["As of"] == "2023-12-31"].assign(
    Default=lambda rows: rows.ID.isin(BOOK.ID[BOOK.Grade == "D"]).astype(int)
)


def test_the_shares_and_aurocs_of_a_book_against_pandas_and_scikit_learn():
    values = summary(BOOK).Value
    age = pd.to_datetime(CLOSING["As of"]) - pd.to_datetime(CLOSING["Rating date"])
    exposure = CLOSING.groupby("Grade").Exposure.sum() / CLOSING.Exposure.sum()
    moves = COHORT.merge(CLOSING, on="ID").eval("Grade_y - Grade_x")
    expected = {
        "Discrimination: AUROC": roc_auc_score(COHORT.Default, COHORT.Grade),
        "Discrimination: before overrides": roc_auc_score(COHORT.Default, COHORT["Model grade"]),
        "Discrimination: challenger": roc_auc_score(COHORT.Default, COHORT["Challenger score"]),
        "Process: overrides": (CLOSING.Grade != CLOSING["Model grade"]).mean(),
        "Process: outdated ratings": (age.dt.days > 366).mean(),
        "Stability: exposure": exposure.max(),
        "Migration: direction": np.sign(moves).sum() / (len(moves) + COHORT.Default.sum()),
    }
    assert values[list(expected)].to_dict() == pytest.approx(expected)
    shown = table("exposure", BOOK, "Grade")["Share of exposure"]
    assert shown.tolist() == pytest.approx([*exposure, 1])
    assert says(notes("exposure", BOOK), "annual_review.exposure.index", money=(exposure**2).sum())


def test_the_latest_matrix_keeps_leavers_and_the_bandwidths_are_the_functions():
    ends = (
        COHORT.merge(CLOSING, "left", "ID").Grade_y.fillna(11).where(COHORT.Default.values == 0, 10)
    )
    expected = pd.crosstab(COHORT.Grade.values, ends.values, normalize="index")
    found = table("latest matrix", BOOK, "From").drop(columns=["Obligors", "Other model"])
    assert found.values == pytest.approx(expected.values)
    steps = (ends - COHORT.Grade.values)[ends < 10]
    reach = np.maximum(COHORT.Grade.values - 1, 9 - COHORT.Grade.values)[ends < 10]
    row = table("migration", BOOK, "Year").loc[2024]
    for name, side in (("downgrades", steps > 0), ("upgrades", steps < 0)):
        assert row[f"Bandwidth of {name}"] == pytest.approx(
            abs(steps[side]).sum() / reach[side].sum()
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("check", "column", "value", "key", "blanks"),
    [
        ("outdated", "Rating date", "2022-06-30", "time.on", {"day": "2024-12-31"}),
        ("overrides", "Model grade", 1, "overrides", {}),
        ("exposure", "Exposure", 1e9, "largest.exposure", {"grade": 5}),
        ("net_moves", "Grade", 7, "moves.verdict.lopsided", {}),
        ("matrix_shape", "Grade", 9, "shape.move", {"origin": 5, "target": 9}),
    ],
)
def test_a_fault_in_one_grade_of_the_last_snapshot_is_raised(check, column, value, key, blanks):
    book = BOOK.copy()
    book.loc[CLOSING.index[CLOSING.Grade == 5], column] = value
    assert judged(check, BOOK).status == "Pass"
    finding = judged(check, book, net_moves_watch=0.1)
    assert finding.status == "Watch" and says(finding.sentence, f"annual_review.{key}", **blanks)


def test_a_better_challenger_is_to_watch_and_overrides_that_spoil_the_ranking_fail():
    rows = COHORT.drop(columns=["As of", "Rating date"])
    noise = np.random.default_rng(1).integers(1, 10, len(rows))
    found = summary(rows.assign(Grade=noise))
    assert found.Status["Discrimination: before overrides"] == "Fail"
    assert found.Status["Discrimination: challenger"] == "Watch"
    assert summary(rows.assign(**{"Model grade": noise})).Status.iloc[7] == "Pass"


def test_technical_defaults_and_an_override_flag_are_reported():
    rows = COHORT[["ID", "Grade", "Default"]].assign(Year=2024, Override=np.arange(1500) < 300)
    rows["Technical default"] = (np.arange(1500) % 100 == 0).astype(int)
    found = table("process", rows, "Year").loc[2024]
    assert (found.Overridden, found["Technical defaults"]) == pytest.approx((0.2, 0.01))


def test_drift_is_measured_from_the_base_year():
    data = counts(*[USUAL] * 4).assign(
        Obligors=lambda c: 500 + 200 * (c.Year - 2021) * (c.Grade - 1) ** 2
    )
    sizes = data.pivot(index="Year", columns="Grade", values="Obligors")
    for base, settings in ((2021, {}), (2022, {"base_year": 2022})):
        finding = summary(data, **settings).loc["Stability: since the base year"]
        assert finding.Value == pytest.approx(
            call("PSI", [*sizes.loc[base]], [*sizes.loc[2024]])[0][0]
        )
        assert says(finding.Finding, "annual_review.psi", first=str(base), last="2024")
    assert says(block("summary", data, base_year=2010), "annual_review.no_base_year", year=2010)


def test_a_fall_of_auroc_fails_only_when_it_is_large_and_leaves_too_little():
    def status(latest, times=1):
        data = counts(*(np.array([USUAL, USUAL, latest]) * times).tolist(), obligors=500 * times)
        return summary(data).Status["Discrimination: latest year"]

    assert [status(USUAL), status((12, 12, 12, 12)), status((0, 1, 1, 4))] == [
        "Pass",
        "Fail",
        "Note",
    ]
    assert status((3, 6, 11, 27), times=100) == "Pass"


def test_a_correlation_lets_a_bad_year_pass_but_not_pds_of_the_wrong_shape():
    bad_year = counts((6, 11, 20, 52))
    assert set(summary(bad_year).Status.filter(regex="portfolio|at once")) == {"Fail"}
    found = summary(bad_year, asset_correlation=0.08)
    assert set(found.Status.filter(regex="portfolio|each grade|at once")) == {"Pass"}
    single = call("CALIB_BINOMIAL", [0.06], [4], [52], [500], None, 0.08)
    grades = table("grades", bad_year, "Grade", asset_correlation=0.08)
    assert grades["Binomial p"][4] == pytest.approx(records(single)[0]["p-value"])
    flat = summary(counts((15, 15, 15, 15)), asset_correlation=0.08)
    assert flat.Status["Calibration: all grades at once"] == "Fail"


def test_an_inversion_is_judged_by_fishers_test_times_the_number_of_tests():
    finding = summary(counts((2, 22, 8, 30))).loc["Discrimination: order of grades"]
    p_value = stats.fisher_exact([[22, 478], [8, 492]], "greater").pvalue
    assert p_value < 0.01 < 3 * p_value
    assert (finding.Status, finding.Value) == ("Watch", pytest.approx(p_value))
    slight = judged("grade_order", counts((2, 9, 8, 30)))
    assert says(slight.sentence, "annual_review.order.chance", tests=3)


@pytest.mark.slow
def test_each_agency_has_the_figures_that_it_has_alone_and_the_summary_names_the_worse():
    good = BOOK[["ID", "As of", "Grade"]]
    poor = good.assign(Grade=good.Grade.where(good.Grade == "D", good.ID % 5 + 1))
    both = pd.concat([good.assign(Agency="Good"), poor.assign(Agency="Poor")])
    found = table("series", both, "Series", "Test")
    for name, own in (("Good", good), ("Poor", poor)):
        alone = summary(own, scale="1,2,3,4,5,6,7,8,9").loc[found.loc[name].index]
        assert found.loc[name].equals(alone)
    finding = judged("auroc", both)
    assert finding.status == "Fail" and says(finding.sentence, "annual_review.of", name="Poor")
    assert set(table("discrimination", both, "Segment").index) == {"Good", "Poor"}
    branches = table("grades", both.assign(Segment=both.ID % 30), "Segment")
    assert set(branches.index) == {"Good", "Poor"} and len(branches) == 9 + 5

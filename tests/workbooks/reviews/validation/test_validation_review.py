"""The review's numbers against the paper, other libraries and the single worksheet functions."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import brier_score_loss, roc_auc_score

from ratingdesk_engine.messages import key_of
from ratingdesk_udfs import call
from support import portfolios
from support.data import reference
from support.messages import says
from support.reviews import block, cells, notes, reviewed, summary, table

COUNTS = reference("lee_kim_grade_counts.csv").drop(columns="printed_ks_gap_pct")


def left_out(data, **settings):
    """How many rows are left out, by the key of the reason. The summary must say each."""
    report = reviewed(data, **settings)
    rows = [*portfolios.table("Data", data).left_out, *report.left_out]
    assert all(f"{len(each.rows)} ({each.reason})" in report.notes[-1] for each in rows)
    return {key_of(each.reason): len(each.rows) for each in rows}


@pytest.fixture(scope="module")
def panel():
    """Simulated obligor rows, of which a tenth are missing."""
    rng = np.random.default_rng(7)
    frame = pd.DataFrame(
        {"ID": np.repeat(np.arange(1, 901), 4), "Year": [2020, 2021, 2022, 2023] * 900}
    )
    frame["Score"] = np.repeat(rng.normal(size=900), 4) + 0.5 * rng.normal(size=3600)
    frame["Grade"] = np.digitize(frame.Score, [-1, -0.3, 0.3, 1]) + 1
    frame["PD"] = 1 / (1 + np.exp(3 - frame.Score))
    frame["Default"] = (rng.random(3600) < frame.PD).astype(int)
    frame["Segment"] = np.where(frame.ID % 3, "Retail", "Corporate")
    frame["Parent"] = (frame.ID - 600).where(frame.ID > 600)
    return frame.sample(frac=0.9, random_state=1)


@pytest.mark.parametrize(("group", "auroc"), [("parent", 0.8140), ("subsidiary", 0.8380)])
def test_discrimination_of_lee_and_kim_table_3_5(group, auroc):
    """Year by year, since the paper cuts the parents' mean of 54.876% off at 54.87%."""
    gaps = reference("lee_kim_grade_counts.csv").query("group == @group")
    printed = gaps.groupby("year").printed_ks_gap_pct.max() / 100
    found = table("discrimination", COUNTS, "Segment", "Year").loc[group]
    assert found["K-S"].drop("All years").tolist() == pytest.approx(printed.tolist(), abs=5e-5)
    assert found.AUROC["All years"] == pytest.approx(auroc, abs=5e-5)


@pytest.mark.parametrize("year", [2013, 2015])
def test_normal_test_of_lee_and_kim_equation_2_4(year):
    found = table("grades", COUNTS, "Segment", "Grade", review_year=year)
    expected = reference("lee_kim_normal_test.csv").query(f"years == '{year - 2}-{year}'")
    assert len(expected) == 16
    for row in expected.itertuples():
        z = "n/a" if np.isnan(row.z) else pytest.approx(row.z, abs=1e-3)
        assert found.Z[row.group, row.grade] == z


def test_the_grade_that_the_paper_passes_by_a_misprint_is_a_finding():
    finding = summary(COUNTS).loc["Calibration: over the years"]
    assert finding.Status == "Watch"
    assert says(finding.Finding, "annual_review.grades.name.of_segment", grade=6, segment="parent")
    assert "(Z = 5.50)" in finding.Finding


@pytest.mark.slow
def test_obligor_rows_against_scikit_learn_and_scipy(panel):
    power = table("discrimination", panel, "Segment", "Year")
    fit = table("calibration by year", panel, "Segment", "Year")
    for key, rows in panel.groupby(["Segment", "Year"]):
        bads, goods = rows.Score[rows.Default == 1], rows.Score[rows.Default == 0]
        jeffreys = stats.beta.cdf(rows.PD.mean(), len(bads) + 0.5, len(goods) + 0.5)
        assert power.AUROC[key] == pytest.approx(roc_auc_score(rows.Default, rows.Score))
        assert power["K-S"][key] == pytest.approx(stats.ks_2samp(bads, goods).statistic)
        assert fit["Brier score"][key] == pytest.approx(brier_score_loss(rows.Default, rows.PD))
        assert fit["Jeffreys p"][key] == pytest.approx(jeffreys)


def test_migration_of_obligor_rows_against_a_join(panel):
    moves = panel.merge(panel.assign(Year=panel.Year - 1), "left", ["ID", "Year"]).query(
        "Year < 2023"
    )
    ends = moves.Grade_y.where(moves.Default_x == 0, 6)
    expected = pd.crosstab(moves.Grade_x, ends, normalize="index")
    assert table("matrix", panel, "From").values[:, 1:] == pytest.approx(expected.values)
    found = table("migration", panel, "Segment", "Year").loc["All segments", "All years"]
    assert found.Withdrawn == ends.isna().sum()


def test_parents_against_a_join(panel):
    latest = panel.query("Year == 2023")
    pairs = latest.merge(latest, left_on="Parent", right_on="ID")
    expected = pd.crosstab(pairs.Grade_y, pairs.Grade_x, normalize="index")
    assert table("parent grades", panel, "Parent").values[:, 1:] == pytest.approx(expected.values)
    subsidiaries, parents = panel[panel.ID > 600], panel[panel.ID.isin(panel.Parent)]
    counts = [[each.Default.sum(), (1 - each.Default).sum()] for each in (subsidiaries, parents)]
    found = table("parent defaults", panel, "Year")["Fisher p"]["All years"]
    assert found == pytest.approx(stats.fisher_exact(counts, "greater").pvalue)


def test_the_order_of_rows_and_columns_changes_no_finding(panel):
    shuffled = panel.sample(frac=1, random_state=2).iloc[:, ::-1]
    assert summary(shuffled).Finding.equals(summary(panel).Finding)


def test_counts_and_their_obligor_rows_give_the_same_findings(panel):
    rows = panel[["Year", "Grade", "Default", "PD", "Segment"]]
    counts = rows.groupby(["Segment", "Year", "Grade"], as_index=False).agg(
        Obligors=("PD", "size"), Defaults=("Default", "sum"), PD=("PD", "mean")
    )
    assert summary(counts).Finding.equals(summary(rows).Finding)


def test_a_history_follows_the_cohort_rules():
    history = [["id", "date", "rating"]] + [
        event.split()
        for event in [
            "1 2021-06-01 B",
            "1 2020-01-10 A",
            "2 2020-03-01 A",
            "2 2021-05-05 B",
            "2 2021-05-05 A",
            "3 2020-02-01 B",
            "3 2021-03-01 D",
            "3 2021-09-01 B",
            "4 2020-04-01 B",
            "4 2021-07-01 NR",
            "5 2020-05-01 B",
            "6 2021-02-01 A",
        ]
    ]
    assert block("matrix", history, history_end="2021-12-31") == [
        ["From", "Obligors", "A", "B", "Default"],
        ["A", 2, 0.5, 0.5, 0],
        ["B", 2, 0, 0.5, 0.5],
    ]
    assert left_out(history, history_end="2021-12-31")["portfolio.step.overruled"] == 1
    assert says(block("matrix", history), "portfolio.no_whole_year.calendar")


def test_psi_with_an_empty_grade_shows_its_rule():
    sizes = {2020: (50, 40, 10), 2021: (55, 45, 0)}
    data = [["Year", "Grade", "Obligors", "Defaults"]]
    data += [[year, grade, n, 0] for year in sizes for grade, n in enumerate(sizes[year], 1)]
    finding = summary(data).loc["Stability: population"]
    assert (finding.Status, finding.Value) == ("Fail", pytest.approx(0.7007, abs=5e-5))
    assert says(finding.Finding, "annual_review.psi.floored", floor=0.0001)
    assert summary(data).Status["Discrimination: AUROC"] == "Not tested"


def test_hosmer_lemeshow_has_a_degree_of_freedom_for_each_grade():
    data = [["Obligors", "PD", "Defaults"], [1000, 0.01, 15], [500, 0.02, 14], [200, 0.05, 14], [100, 0.1, 14]]  # fmt: skip
    assert summary(data).Value["Calibration: all grades at once"] == pytest.approx(
        0.106537, abs=1e-6
    )


def test_an_inverted_score_is_remarked_on_and_few_defaults_never_pass():
    data = [
        ["Default", "Points"],
        *zip([0, 0, 1, 0, 1, 1], [620, 599, 572, 551, 527, 475], strict=True),
    ]
    wrong, right = (summary(data, riskier=way).iloc[0] for way in ("high", "low"))
    assert (wrong.Value, wrong.Status) == (pytest.approx(1 / 9), "Fail")
    assert says(wrong.Finding, "annual_review.auroc.wrong_way")
    assert (right.Value, right.Status) == (pytest.approx(8 / 9), "Watch")
    assert says(right.Finding, "annual_review.power.few", defaults=3)


def test_a_year_without_defaults_is_undefined_and_out_of_the_average():
    data = [["year", "A obligors", "A defaults", "B obligors", "B defaults"]]
    data += [[1981, 100, 0, 100, 0], [1982, 100, 0, 110, 10], [1983, 100, 10, 100, 10]]
    assert table("discrimination", data, "Year")["K-S"].tolist()[:3] == ["n/a", 0.5, 0]
    assert says(notes("discrimination", data), "annual_review.power.one_outcome")
    assert says(summary(data).Finding.iloc[1], "annual_review.ks.mean", years=2, mean=0.25)


def test_a_scale_can_fold_grades_and_name_the_default_state():
    data = [
        ["Grade", "Obligors", "Defaults"],
        ["x", 90, 1],
        ["y", 10, 1],
        ["z", 50, 9],
        ["w", 7, 7],
    ]
    assert table("grades", data, "Grade", scale="x, y=x, z, w=D").Obligors.to_dict() == {
        "x": 100,
        "z": 50,
    }
    assert left_out(data, scale="x, y, z, w=D") == {"portfolio.step.in_default": 1}


def test_totals_are_not_counted_twice():
    totals = (
        COUNTS.groupby(["year", "grade", "forecast_pd"], as_index=False).sum().assign(group="Total")
    )
    data = pd.concat([totals, COUNTS])
    assert summary(data).Finding.equals(summary(COUNTS).Finding)


ROWS = [
    ["Export of 2024"],
    [],
    ["ID", "Year", "Grade", "Default", "PD"],
    ["a", 2023, 1, 0, 0.01],
    [],
]


@pytest.mark.parametrize(
    ("row", "settings", "key", "blanks"),
    [
        (["b", 2023, 2, 1, 5], {}, "cells.must_be.number.at_least.at_most", {"place": 'Data, column "PD", row 6', "at_least": 0}),
        (["b", 2023, "oops", 1, 0.1], {}, "reading.not_a_rating", {"place": 'Data, column "Grade", row 6', "cell": '"oops"'}),
        (["b", 2023, 2, "#N/A", 0.1], {}, "reading.error_cell", {"place": 'Data, column "Default", row 6', "cell": '"#N/A"'}),
        (["a", 2023, 2, 1, 0.1], {}, "portfolio.two_rows_a_year", {"first": 4, "second": 6, "obligor": "a"}),
        (["b", 2023, 2, 1, 0.1], {"review_year": 2024}, "portfolio.review_year_empty", {"year": 2024}),
        (["b", 2023, 2, 1, 0.1], {"auroc_fail": 0.9}, "report.limits_crossed", {"lower": "auroc_fail", "upper": "auroc_watch"}),
        (["b", 2023, 2, 1, 0.1], {"confidense": 0.9}, "reading.did_you_mean", {"name": "confidence"}),
    ],
)  # fmt: skip
def test_bad_input_is_an_error_with_its_row_and_the_notes_say_it(row, settings, key, blanks):
    assert says(block("summary", [*ROWS, row], **settings), key, **blanks)
    assert says(notes("summary", [*ROWS, row], **settings), key, **blanks)


def test_rows_left_out_are_counted_by_reason():
    data = [
        *ROWS,
        ROWS[3],
        ["b", 2023, 2, None, 0.1],
        ["c", 2023, 2, 1, 0.1],
        ["Total", None, None, 1],
    ]
    data = [(row + [None] * 5)[:5] for row in data]
    assert says(reviewed(data).notes, "reviews.tested", obligors=2, tested=1)
    assert left_out(data) == {
        "reading.left_out.blank_row": 1,
        "reading.left_out.totals_row": 1,
        "portfolio.step.repeated_row": 1,
        "portfolio.step.blank": 1,
    }


def test_a_block_is_padded_or_cut_to_its_array_and_says_so():
    def sized(name, height, width):
        return call("VALIDATION_REVIEW", name, cells(COUNTS), None, None, height, width)

    whole = block("discrimination", COUNTS)
    assert sized("discrimination", 21, 13) == [[*row, ""] for row in whole] + [[""] * 13] * 2
    assert sized("discrimination", 5, 3) == [row[:3] for row in whole[:5]]
    cut = sized("discrimination notes", 5, 3)[0][0]
    assert says(cut, "render.cut_both", height=4, rows=18, width=3, columns=12)
    assert sized("discrimination notes", 19, 12)[0] == block("discrimination notes", COUNTS)[0]
    assert sized("roc", 30, 3)[-5:] == [[1, 1, 1]] * 5
    assert sized("matrix", 2, 2) == [["", ""], ["", ""]]
    assert says(sized("matrix notes", 2, 2)[0][0], "annual_review.moves.lacking")


def test_an_unknown_block_suggests_the_nearest():
    assert says(block("sumary", COUNTS), "reading.did_you_mean", name="summary")


@pytest.mark.slow
def test_awkward_small_tables_are_reviewed_or_refused_but_never_a_fault():
    choices = {
        "ID": ["a", "b", "c", "d", "e", "f", "g", None],
        "Year": [2020, 2021, 2023, None],
        "Grade": [1, 2, 3, 3, "D", "NR", None],
        "Default": [0, 0, 1, None],
        "Obligors": [0, 1, 50],
        "PD": [0, 0.1, 0.2, 1],
        "Score": [1, 2.5, -1],
        "Segment": ["Parent", "Subsidiary", None],
        "Parent": ["a", "b", "z", None],
    }
    rng, passed = np.random.default_rng(3), 0
    for _ in range(400):
        names = [name for name in choices if rng.random() < (0.3 if name == "Obligors" else 0.75)]
        rows = [
            [choices[n][rng.integers(len(choices[n]))] for n in names]
            for _ in range(rng.integers(1, 9))
        ]
        first = block("summary", [names, *rows])[0][0]
        assert not says(first, "cells.internal_fault"), [names, *rows]
        passed += first == "Test"
    assert passed > 100

"""The review's summary: its figures against the single functions, and the rule of each status."""

import numpy as np
import pandas as pd
import pytest

from ratingdesk_udfs import call
from support.cells import records
from support.data import reference
from support.messages import says
from support.reviews import block, summary

COUNTS = reference("lee_kim_grade_counts.csv").eval("obligors = non_defaults + defaults")


def single(name, *arguments):
    found = call(name, *(list(a) if isinstance(a, pd.Series) else a for a in arguments))
    return found[0][0] if len(found) == 1 else records(found)


def test_the_summary_has_the_figures_of_the_single_functions():
    values = summary(COUNTS, development_auroc=0.84).Value
    before, now = (COUNTS[COUNTS.year == year] for year in (2014, 2015))
    ranked = now.grade, now.defaults, now.obligors
    parents = now.query("group == 'parent'")
    sixth = COUNTS.query("group == 'parent' and grade == 6 and year >= 2013")
    size = int(now.obligors.sum())
    fit = single("CALIB_HOSMER_LEMESHOW", now.forecast_pd, now.defaults, now.obligors, now.grade)
    expected = {
        "Discrimination: AUROC": single("AUROC", *ranked),
        "Discrimination: K-S": single("KS_STAT", *ranked),
        "Discrimination: Park & Hong": single("KS_CRITICAL", size, now.defaults.sum() / size, 0.5),
        "Discrimination: since development": single("AUROC_TEST", 0.84, *ranked)[0]["p-value"],
        "Discrimination: segments": single(
            "AUROC", parents.grade, parents.defaults, parents.obligors
        ),
        "Calibration: all grades at once": fit[0]["p-value"],
        "Stability: population": single(
            "PSI", *(year.groupby("grade").obligors.sum() for year in (before, now))
        ),
    }
    assert values[list(expected)].to_dict() == pytest.approx(expected, rel=1e-9, abs=0)
    grades = pd.DataFrame(records(block("grades", COUNTS))).set_index(["Segment", "Grade"])
    z = single("CALIB_Z", sixth.defaults / sixth.obligors, sixth.forecast_pd)
    assert grades.Z["parent", 6] == pytest.approx(z)


@pytest.mark.slow
def test_right_pds_seldom_fail_however_many_grades_are_tested():
    rng = np.random.default_rng(11)
    cells = pd.MultiIndex.from_product([list("abcde"), range(1, 16)], names=["Segment", "Grade"])
    counts = cells.to_frame(index=False).assign(Obligors=2000).eval("PD = Grade / 200")
    statuses = [
        summary(counts.assign(Defaults=rng.binomial(2000, counts.PD))).Status[
            "Calibration: each grade"
        ]
        for _ in range(30)
    ]
    assert statuses.count("Fail") <= 2 and statuses.count("Watch") > 20
    one_wrong = counts.assign(Defaults=10 * counts.Grade + 60 * (counts.index == 4))
    finding = summary(one_wrong).loc["Calibration: each grade"]
    assert finding.Status == "Fail"
    assert says(finding.Finding, "annual_review.grades.name.of_segment", grade=5, segment="a")
    assert says(finding.Finding, "annual_review.grades.too_low.jeffreys")


@pytest.mark.parametrize(("times", "status"), [(1, "Watch"), (100, "Fail")])
def test_a_psi_that_chance_explains_does_not_fail(times, status):
    obligors = times * np.array([6, 3, 1, 2, 4, 4])
    counts = {"Year": [2022] * 3 + [2023] * 3, "Grade": [1, 2, 3] * 2, "Obligors": obligors}
    assert (
        summary(pd.DataFrame(counts).assign(Defaults=0)).Status["Stability: population"] == status
    )


def test_nothing_passes_on_a_ranking_that_runs_the_wrong_way():
    statuses = summary(COUNTS.assign(grade=11 - COUNTS.grade)).Status.filter(like="Discrimination")
    assert statuses.pop("Discrimination: latest year") == "Watch"
    assert set(statuses) == {"Fail", "Not tested"}


def test_a_segment_with_few_defaults_is_not_judged():
    thin = COUNTS.head(2).assign(group="thin", year=2015, defaults=[1, 0], non_defaults=[9, 10])
    data = pd.concat([COUNTS, thin]).drop(columns="obligors")
    finding = summary(data).loc["Discrimination: segments"]
    assert finding.Status == "Pass"
    assert says(finding.Finding, "annual_review.segments.unjudged", segments=1)
    assert block("discrimination", data)[-1][-1] == "Not tested"


def test_bands_of_equal_size_earn_no_pass_for_concentration():
    rows = pd.DataFrame({"Score": np.arange(200), "Default": np.arange(200) % 7 // 6})
    assert summary(rows).Status["Stability: concentration"] == "Not tested"


def test_cells_know_the_headings_that_files_know():
    korean = {
        "group": "부문",
        "year": "기준년도",
        "grade": "최종등급",
        "forecast_pd": "PD (1 year)",
    }
    assert summary(COUNTS.rename(columns=korean)).equals(summary(COUNTS))


@pytest.mark.parametrize(
    ("columns", "key", "blanks"),
    [
        (
            {"Default": [1, 0], "PD (%)": [0.5, 0.9]},
            "reading.unit_or_decimals",
            {"heading": "PD (%)"},
        ),
        ({"Default": [1, None]}, "portfolio.blank_flags", {}),
        (
            {"Default": [1, 0], "Segment": ["All segments", "Retail"]},
            "portfolio.reserved_segment",
            {},
        ),
    ],
)
def test_what_would_be_misread_is_refused(columns, key, blanks):
    assert says(block("summary", pd.DataFrame({"Grade": [2, 1], **columns})), key, **blanks)

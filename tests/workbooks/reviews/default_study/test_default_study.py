"""The default study as a whole: every layout, its findings, and data that is too thin."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr, ndtri

import ratingdesk as rd
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import listed
from ratingdesk_udfs import CellError, call
from ratingdesk_udfs.tables import NOT_FINITE, plain
from ratingdesk_workbooks.reviews.default_study import example
from ratingdesk_workbooks.reviews.default_study.simulation import GRADES, average_matrix
from support.data import real_data
from support.messages import says
from support.reports import finding
from support.studies import HEADER, Z, counts, history, open_year, study
from support.tutorials import follow

MACRO = [["Year", example.GROWTH], *example.simulated_macro()]
SCENARIOS = [["Scenario", "Weight", "Year", example.GROWTH], *example.simulated_scenarios()]


def frame(table, *index):
    rows = [[np.nan if isinstance(c, CellError) else c for c in row] for row in table.rows]
    return pd.DataFrame(rows, columns=table.header).set_index(list(index or table.header[:1]))


@pytest.mark.slow
@pytest.mark.parametrize("withdrawn", ["stay", "mid-year", "remove"])
def test_the_report_agrees_with_the_functions_and_with_itself(events, withdrawn):
    report = study(events, withdrawn=withdrawn)
    columns = [[[str(row[at]).replace("Paid off", "NR")] for row in events] for at in range(3)]
    expected = call("DEFAULT_STUDY", *columns, None, None, None, 10, withdrawn)
    cumulative = frame(report.tables["cumulative"], "Rate", "Grade").loc["Cumulative"]
    assert cumulative[:7].to_numpy() == pytest.approx(np.array([row[1:] for row in expected[1:]]))
    pooled = frame(report.tables["long-run pd"])["Pooled rate"]
    assert pooled.tolist() == pytest.approx(cumulative[1][[*GRADES, "All grades"]].tolist())
    sizes = frame(report.tables["life table"], "Grade", "Year").xs(1, level="Year")["At risk"]
    assert cumulative[1]["Speculative"] == pytest.approx(np.average(pooled[4:7], weights=sizes[4:]))
    implied = call("MATRIX_PD", call("TRANSITION_MATRIX", *columns))
    matrix = frame(report.tables["cumulative"], "Rate", "Grade").loc["Matrix"]
    assert matrix[:7].to_numpy() == pytest.approx(np.array([row[1:] for row in implied[1:]]))


@pytest.mark.slow
def test_a_known_process_is_recovered():
    z = (Z - Z.mean()) / Z.std(ddof=1)
    macro = [["Year", "Growth"], *([2013 + at, 2 + 1.5 * each] for at, each in enumerate(z))]
    scenarios = [["Year", "Growth"], [2025, -0.25]]
    report = study(history(20_000, z), macro, scenarios, withdrawn="remove")
    shifted = (ndtri(average_matrix()[:-1, -1]) - 0.2 * z[:, None]) / np.sqrt(1 - 0.04)
    truth, found = ndtr(shifted).mean(axis=0), frame(report.tables["long-run pd"])[:7]
    assert (abs(found["Long-run PD"] - truth) < 3 * np.sqrt(truth / found["Obligor-years"])).all()
    assert finding(report, "cycle").value == pytest.approx(0.04, rel=0.1)
    assert report.tables["scenarios"].rows[0][-1] == pytest.approx(-1.5, abs=0.15)
    scale = frame(report.tables["master scale"])
    assert (scale["Proposed PD"] > scale["Fitted PD"]).all()
    assert scale["Proposed PD"][:7].is_monotonic_increasing
    assert (frame(report.tables["lifetime pd"])[1] > scale["Fitted PD"][:7]).all()


@pytest.mark.slow
def test_snapshots_and_years_across_the_top_give_the_rates_of_the_events(events):
    records = pd.DataFrame(events[1:-1], columns=HEADER).sort_values("Date")
    states = {
        year: records[records.Date <= f"{year}-12-31"].groupby("ID").Grade.last()
        for year in range(2012, 2025)
    }
    wide = pd.DataFrame(states)
    wide = wide.mask(
        wide.shift(axis=1).isin(["D", "NR", "Paid off"]) | wide.isin(["NR", "Paid off"])
    )
    long = [[who, f"{year}-12-31", grade] for (who, year), grade in wide.stack().dropna().items()]
    across = [
        ["ID", *wide],
        *wide.astype(object).where(wide.notna(), None).reset_index().values.tolist(),
    ]
    expected = study(events, withdrawn="mid-year")
    for data in ([HEADER, *long], across):
        report = study(data, withdrawn="mid-year")
        for name in ("cumulative", "pooled matrices", "master scale"):
            pd.testing.assert_frame_equal(frame(report.tables[name]), frame(expected.tables[name]))


def test_rows_with_flags_tell_defaults_for_a_year_longer_than_grades():
    rows = [
        [who, year, 1 + who % 3, int(who == 2 and year == 2024)]
        for who in range(30)
        for year in (2022, 2023, 2024)
    ]
    report = study([["ID", "Year", "Grade", "Default"], *rows])
    cumulative = frame(report.tables["cumulative"], "Rate", "Grade").loc["Cumulative", 3]
    assert cumulative[1] == pytest.approx(1 / 30) and cumulative[3] > 0 and np.isnan(cumulative[4])
    matrices = frame(report.tables["pooled matrices"], "Years", "From")
    assert matrices.Obligors.tolist() == [20] * 3 and not matrices.WR.any()


@pytest.mark.slow
def test_matrices_add_up_and_tell_repayments_apart(events):
    report = study(events)
    pooled, single = (
        frame(report.tables[n], "Years", "From") for n in ("pooled matrices", "cohorts")
    )
    for table in (pooled, single):
        assert table.drop(columns="Obligors").sum(axis=1).tolist() == pytest.approx([1] * 21)
    assert pooled.Obligors.groupby("Years").sum().to_dict() == {1: 9600, 3: 8000, 10: 2400}
    assert single.Obligors.groupby("Years").sum().tolist() == [800] * 3
    assert single["Paid off"].sum() > single["Withdrawn (other)"].sum() > 0


@pytest.mark.slow
def test_an_entrant_that_defaults_is_reported_and_counted_on_request(events):
    data = [*events, [-2, "2020-02-01", "AA"], [-2, "2020-09-01", "D"]]
    plain_study, counting = study(data), study(data, count_entrants="yes")
    assert finding(plain_study, "defaults_in_no_pool").value == 1
    before, after = (
        frame(b.tables["pooled matrices"], "Years", "From").loc[1, "AA"]
        for b in (plain_study, counting)
    )
    assert after.D * after.Obligors - before.D * before.Obligors == pytest.approx(1)


def test_the_window_of_years_reconciles(events):
    report = study(events, first_year=2016, review_year=2022)
    assert frame(report.tables["default rates"]).index.tolist() == [*range(2016, 2023), "Mean"]
    assert (
        frame(report.tables["gini"]).Obligors[1]
        == 5600
        == report.tables["reconciliation"].rows[-1][-2]
    )
    assert finding(report, "long_horizons").status == "Watch"


@pytest.mark.slow
def test_target_margins_and_floor_shape_the_proposed_scale(events):
    plain_margin = finding(study(events), "scale_margin").value
    report = study(events, target_pd=0.01, margin_data=0.1, margin_changes=0.05)
    means = frame(report.tables["master scale"]).loc["All grades"]
    assert (means["Fitted PD"], means["Proposed PD"]) == pytest.approx(
        (0.01, 0.01 * (1.15 + plain_margin))
    )
    assert says(
        finding(report, "scale_fit").sentence, "default_study.scale_fit.low_target", target=0.01
    )
    assert frame(study(events, pd_floor=0.002).tables["master scale"])["Proposed PD"].min() == 0.002


@pytest.mark.parametrize(
    ("rows", "key", "status"),
    [
        ([(2024, 1, 1000, 80), (2024, 2, 1000, 10)], "rank_order", "Fail"),
        ([(2024, 1, 1000, 21), (2024, 2, 1000, 20)], "rank_order", "Watch"),
        ([(2024, 1, 1000, 80), (2024, 2, 1000, 10)], "scale_fit", "Fail"),
        ([(2024, 1, 1000, 0), (2024, 2, 50, 4)], "gini", "Watch"),
        (
            [(y, g, 900, g**5 if y < 2024 else 9) for y in range(2015, 2025) for g in (1, 2, 3)],
            "gini",
            "Watch",
        ),
        (
            [(y, g, 900, 9 * g) for y in (2017, 2018, 2019, 2021, 2022) for g in (1, 2)],
            "years",
            "Watch",
        ),
    ],
)
def test_findings(rows, key, status):
    assert finding(study(counts(*rows)), key).status == status


def test_crossed_limits_of_gini_are_refused():
    with pytest.raises(InputError) as refusal:
        study(open_year(None), gini_fail=0.5)
    assert says(refusal.value, "report.limits_crossed", lower="gini_fail", upper="gini_watch")


@pytest.mark.slow
def test_the_example_s_outlook_is_not_applied_to_other_ratings(events):
    report = study(events, MACRO, SCENARIOS)
    assert finding(report, "macro_series").status == "Not tested"
    assert says(finding(report, "scenarios").sentence, "default_study.scenarios.illustrative")
    assert says(report.notes, "reviews.leftover_example", table="Macro")


def test_a_numbered_scale_is_split_only_on_request():
    data = counts(*((2024, grade, 100, grade) for grade in (1, 2, 3)))
    assert "Investment" not in study(data).tables["default rates"].header
    assert (
        frame(study(data, last_investment_grade=2).tables["default rates"]).Investment[2024]
        == 0.015
    )
    with pytest.raises(InputError) as refusal:
        study(data, last_investment_grade="BBB")
    assert says(refusal.value, "default_study.no_such_grade", grade="BBB", choices=listed("12"))


@pytest.mark.slow
def test_thin_and_tangled_data_gives_a_study_or_a_reason():
    random, names, studied = np.random.default_rng(0), None, 0
    for trial in range(40):
        size, grades = (
            random.integers(2, 60),
            random.choice(["A", "BBB", "B", "CCC"], random.integers(1, 5)),
        )
        years = random.integers(2025 - random.integers(1, 9), 2025, size).tolist()
        if trial % 2:
            symbols = random.choice([*grades, *grades, "D", "NR"], size).tolist()
            rows = zip(
                random.integers(0, 1 + size // 3, size).tolist(), years, symbols, strict=True
            )
            data = [
                HEADER,
                *([who, f"{y}-{random.integers(1, 13):02}-15", s] for who, y, s in rows),
            ]
        else:
            sizes = random.choice([0, 1, 5, 2000], size)
            bad = random.binomial(sizes, random.choice([0, 0.02, 1], size, p=[0.4, 0.5, 0.1]))
            cells = zip(
                years,
                random.choice(grades, size).tolist(),
                sizes.tolist(),
                bad.tolist(),
                strict=True,
            )
            data = counts(*{row[:2]: row for row in cells}.values())
        settings = {"withdrawn": ("stay", "mid-year", "remove")[trial % 3], "years": 1 + trial % 7}
        if trial % 5 < 2:
            settings |= {"asset_correlation": 0.1, "autocorrelation": 0.3, "cycle_rho": 0.05}
        try:
            report = study(data, **settings)
        except (InputError, UndefinedError):
            continue
        studied, names = studied + 1, names or set(report.tables)
        assert set(report.tables) == names
        for name, table in report.tables.items():
            assert NOT_FINITE not in [plain(c) for row in table.rows for c in row], (trial, name)
        assert all(
            len(text) <= 255 and "nan" not in text
            for text in frame(report.tables["summary"]).Finding
        )
    assert studied > 25


@pytest.mark.real_data
def test_real_counts_give_the_parts_that_counts_allow():
    report = rd.default_study(real_data("sp_defaults_1981_2000.csv"))
    findings = report.findings.set_index("Key")
    assert findings.Status["long_horizons"] == "Not tested"
    assert findings.Value["gini"] == pytest.approx(0.762, abs=5e-4)


@pytest.mark.real_data
def test_a_real_history_is_too_short_for_ten_years():
    findings = rd.default_study(real_data("rating_data_raw.csv")).findings.set_index("Key")
    assert findings.Status["long_horizons"] == findings.Status["thin_grades"] == "Watch"


@pytest.mark.slow
def test_the_commands_of_the_manual_give_what_it_shows(tmp_path):
    follow("default-study.md", tmp_path)
    assert (tmp_path / "default-study-report.xlsx").exists()


@pytest.mark.slow
def test_a_plain_workbook_s_other_sheets_are_found(events, tmp_path):
    sheets = {
        "Macro": [["Year", "Unemployment"], *([2013 + at, 5 - z] for at, z in enumerate(Z))],
        "Ratings": events,
        "PDs": [["Grade", "PD"], *zip(GRADES, np.geomspace(0.0002, 0.2, 7), strict=True)],
        "Scenarios": [
            ["Case", "Probability", "Year", "Unemployment"],
            ["Up", 60, 2025, 4.5],
            ["Down", 40, 2025, 6.5],
        ],
    }
    with pd.ExcelWriter(tmp_path / "bank.xlsx") as book:
        for name, (header, *rows) in sheets.items():
            pd.DataFrame(rows, columns=header).to_excel(book, sheet_name=name, index=False)
    report = rd.default_study(tmp_path / "bank.xlsx")
    assert report.findings.set_index("Key").Status["macro_series"] == "Pass"
    assert report.tables["Outlook"].Weight.tolist() == [0.6, 0.4]
    assert report.tables["Proposed scale"]["Current PD"].iloc[6] == pytest.approx(0.2)


def test_pairs_of_grades_give_a_one_year_matrix():
    moves = [("A", "A")] * 8 + [("A", "B")] * 2 + [("B", "B")] * 3 + [("B", "D"), ("B", "NR")]
    report = study([["From", "To"], *map(list, moves)])
    assert frame(report.tables["pooled matrices"], "From").loc["B"].tolist() == [
        1,
        5,
        0,
        0.6,
        0.2,
        0.2,
    ]
    assert not report.tables["cumulative"].rows

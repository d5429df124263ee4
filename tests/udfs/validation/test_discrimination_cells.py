import numpy as np
import pytest
from scipy.stats import entropy, ks_2samp
from sklearn.metrics import confusion_matrix, roc_auc_score

from ratingdesk_udfs import CellError, call
from support.cells import column, failure, records, value
from support.messages import says

POINTS, FLAGS = column(620, 599, 572, 551, 527, 475), column(0, 0, 1, 0, 1, 1)
RATED = column("BB", "AA", "BBB", "A"), column(6, 0, 3, 1), column(200, 100, 400, 300)
TAKE_A_SAMPLE = [
    "KS_STAT",
    "KS_TABLE",
    "KS_TEST",
    "AUROC",
    "ACCURACY_RATIO",
    "DISCRIMINATION",
    "ROC_CURVE",
    "CAP_CURVE",
    "CUTOFF_TABLE",
    "CUTOFF_FOR_TYPE1",
    "CUTOFF_CHEAPEST",
]


def summary(*arguments):
    return {row["Measure"]: row for row in records(call("DISCRIMINATION", *arguments))}


def by_year(data):
    grid = call(
        "DISCRIMINATION_BY_YEAR", *(data[c] for c in ("grade", "defaults", "obligors", "year"))
    )
    return {row["Year"]: row for row in records(grid)}, grid[-1][0]


def test_the_direction_is_never_guessed_but_remarked_on():
    assert value("KS_STAT", POINTS, FLAGS) == pytest.approx(2 / 3)
    assert value("AUROC", POINTS, FLAGS, None, "low") == pytest.approx(8 / 9)
    assert value("AUROC", POINTS, FLAGS) == pytest.approx(1 / 9)
    assert says(
        summary(POINTS, FLAGS)["AUROC"]["Remarks"],
        "validation_functions.defaults_score.low",
        argument="riskier",
    )
    turned = summary(POINTS, FLAGS, None, None, "low")["AUROC"]["Remarks"]
    assert says(turned, "validation_functions.remark.low_is_riskier")
    assert says(
        call("AUROC_TEST", 0.8, POINTS, FLAGS)[-1][0],
        "validation_functions.defaults_score.low",
        argument="riskier",
    )


def test_points_keep_their_sign_in_every_table():
    low = {"ROC_CURVE": (-1, 620), "CAP_CURVE": (-1, 620), "KS_TABLE": (0, 620)}
    for name, (row, score) in low.items():
        assert records(call(name, POINTS, FLAGS, None, None, "low"))[row]["Score"] == score
    assert value("CUTOFF_FOR_TYPE1", POINTS, FLAGS, None, 0, "low") == 572
    assert value("CUTOFF_CHEAPEST", POINTS, FLAGS, None, 1, 2, None, "low") == 527
    (row,) = records(call("CUTOFF_TABLE", POINTS, FLAGS, None, 1, 1, None, 560, None, "low"))
    assert (row["Cut-off"], row["Defaults rejected"], row["Non-defaults rejected"]) == (560, 2, 1)


def test_ratings_sort_by_quality_or_by_the_scale():
    ranks = value("AUROC", column(4, 1, 3, 2), *RATED[1:])
    assert value("AUROC", *RATED) == ranks
    words, scale = column("Weak", "Top", "Fair", "Sound"), column("Top", "Sound", "Fair", "Weak")
    assert value("AUROC", words, *RATED[1:], None, scale) == ranks
    assert [row["Score"] for row in records(call("KS_TABLE", *RATED))] == ["AA", "A", "BBB", "BB"]


def test_a_found_cutoff_nests_in_the_table():
    found = call("CUTOFF_FOR_TYPE1", *RATED, 0.1)
    (row,) = records(call("CUTOFF_TABLE", *RATED, 1, 1, None, found))
    assert (row["Cut-off"], row["Type I error"]) == ("BBB", 0.1)
    assert says(failure("CUTOFF_TABLE", *RATED, 1, 1, None, "CCC"), "reading.not_on_scale")
    assert says(
        failure("CUTOFF_TABLE", *RATED, 1, 1, None, "D"),
        "validation_functions.cutoff_is_default_grade",
    )


@pytest.mark.parametrize("name", TAKE_A_SAMPLE)
def test_no_defaults_is_undefined_and_an_error_cell_is_named(name):
    none = failure(name, column(1, 2, 3), column(0, 0, 0))
    assert none.code == "#N/A" and says(none, "checks.no_defaults")
    broken = failure(name, column(0.02, 0.04, CellError("#N/A", "")), column(0, 1, 0))
    assert (broken.code, "score, row 3" in broken.message) == ("#VALUE!", True)


def test_a_blank_row_is_left_out_and_counted():
    score, flags = column(0.02, 0.04, ""), column(0, 1, 1)
    assert value("AUROC", score, flags) == 1
    assert says(call("DISCRIMINATION", score, flags)[-1][0], "cells.rows_left_out", rows=1)


def test_the_summary_survives_an_undefined_measure():
    found = summary(column(1, 1, 2), column(0, 0, 1))
    assert found["AUROC"]["Value"] == 1
    for measure in ("Mean difference", "AUROC lower"):
        assert found[measure]["Value"].code == "#N/A"
        assert found[measure]["Remarks"] == found[measure]["Value"].message
    remark = found["Information value"]["Remarks"]
    assert says(remark, "validation_functions.remark.bands_with_one_outcome", floor=0.0001)


# Lee & Kim (2017), Table 3.5.
@pytest.mark.slow
def test_years_from_a_long_table_and_from_obligor_rows(lee_kim):
    group, table, rows = lee_kim
    printed = {
        "parent": [71.16, 47.84, 52.79, 50.39, 52.20, 54.87],
        "subsidiary": [77.21, 48.82, 63.04, 54.75, 53.70, 59.50],
    }[group]
    from_table, from_rows = by_year(table)[0], by_year(rows)[0]
    for year, ks in zip([*range(2011, 2016), "Mean"], printed, strict=True):
        assert 100 * from_table[year]["K-S"] == pytest.approx(ks, abs=0.01)
        assert from_rows[year] == pytest.approx(from_table[year])
    assert from_table["Mean"]["Verdict"] == "Very good"


@pytest.mark.real_data
def test_a_year_without_defaults_is_left_out_of_the_mean(sp, sp_table):
    years, note = by_year(sp)
    assert years[1981]["K-S"].code == years[1981]["AUROC"].code == "#N/A"
    assert "1981" in note
    areas = []
    for _, year in sp_table.query("year > 1981").groupby("year"):
        ranks = year.grade.map(["A", "BBB", "BB", "B", "CCC"].index).tolist()
        weights = [*year.defaults, *(year.obligors - year.defaults)]
        areas.append(roc_auc_score([1] * 5 + [0] * 5, ranks * 2, sample_weight=weights))
    assert years["Mean"]["AUROC"] == pytest.approx(np.mean(areas))


def test_no_year_with_defaults_and_no_years():
    data = {"grade": column(1, 2), "defaults": column(0, 0), "obligors": None}
    assert by_year(data | {"year": column(2020, 2021)})[0]["Mean"]["K-S"].code == "#N/A"
    assert says(
        failure("DISCRIMINATION_BY_YEAR", POINTS, FLAGS), "validation_functions.years_missing"
    )


@pytest.mark.real_data
def test_credit_cards(cards):
    table, cells = cards
    found = {name: row["Value"] for name, row in summary(cells["X6"], cells["Y"]).items()}
    goods, bads = table.X6[table.Y == 0], table.X6[table.Y == 1]
    assert found["AUROC"] == pytest.approx(roc_auc_score(table.Y, table.X6))
    assert found["K-S"] == pytest.approx(ks_2samp(goods, bads).statistic)
    counts = table.groupby(["Y", "X6"]).size()
    assert found["Kullback-Leibler"] == pytest.approx(entropy(counts[1], counts[0]))

    cap = np.array([row[:3] for row in call("CAP_CURVE", cells["X6"], cells["Y"])[1:]]).T
    model, perfect = (np.trapezoid(y, cap[0]) - 0.5 for y in cap[1:])
    assert model / perfect == pytest.approx(found["Accuracy ratio"])

    for row in call("CUTOFF_TABLE", cells["X6"], cells["Y"])[2:]:
        assert row[1:5] == list(confusion_matrix(table.Y, row[0] <= table.X6).ravel()[::-1])

    (pair,) = records(
        call("AUROC_COMPARE", cells["X1"], cells["X6"], cells["Y"], None, "low", "high")
    )
    assert pair["First AUROC"] == pytest.approx(roc_auc_score(table.Y, -table.X1))
    assert pair["Verdict"] == "Second is better"

    judged = records(call("KS_TEST", cells["X6"], cells["Y"], None, None, None, None, 500))
    assert [row["Verdict"] for row in judged] == ["Pass", "Marginal", "Fail", ""]
    assert 0.5 < judged[3]["Statistic"] < 0.7


def test_a_scale_of_symbols_applies_to_the_rated_model_only():
    words, scale = column("Top", "Top", "Weak", "Weak", "Top", "Weak"), column("Top", "Weak")
    (row,) = records(call("AUROC_COMPARE", words, POINTS, FLAGS, None, "high", "low", scale))
    assert (row["First AUROC"], row["Second AUROC"]) == pytest.approx((2 / 3, 8 / 9))


def test_large_samples_are_thinned_and_still_add_up():
    rng = np.random.default_rng(0)
    flags = (rng.random(50_000) < 0.03).astype(float)
    score = rng.normal(flags)
    grid = call("KS_TABLE", score, flags)
    table = records(grid)
    assert len(table) <= 200
    assert says(grid[-1][0], "validation_functions.scores_thinned", scores=50_000)
    assert sum(row["Non-defaults"] + row["Defaults"] for row in table) == 50_000
    assert [row["Gap"] for row in table if row["Widest"]] == [value("KS_STAT", score, flags)]
    for name in ("ROC_CURVE", "CAP_CURVE", "CUTOFF_TABLE"):
        assert 150 < len(call(name, score, flags)) <= 203
    assert says(
        failure("ROC_CURVE", score, flags, None, 2), "checks.out_of_range", name="points", value=2
    )


@pytest.mark.parametrize("rows", [50, 70_000])
@pytest.mark.parametrize(
    ("grade_type", "flag_type"), [("int8", "bool"), ("uint8", "int64"), ("float32", "uint8")]
)
def test_typed_arrays_give_what_a_table_of_counts_gives(rows, grade_type, flag_type):
    rng = np.random.default_rng(3)
    grades = rng.integers(0, 9, rows)
    flags = rng.random(rows) < grades / 12
    counts = np.arange(9.0), np.bincount(grades, flags, 9), np.bincount(grades, minlength=9)
    arrays = grades.astype(grade_type), flags.astype(flag_type)
    assert call("AUROC", *arrays, None, "low") == call("AUROC", *counts, "low")
    assert call("KS_STAT", *arrays) == call("KS_STAT", *counts)

import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import brier_score_loss

from ratingdesk_udfs import CellError, call
from support.cells import column, failure, records, value
from support.data import reference
from support.messages import says

LONG = ("pd", "grade", "defaults", "obligors", "year")
RATINGS = ["A", "BBB", "BB", "B", "CCC"]


def run(name, data, names=LONG, *settings):
    return call(name, *(data[each] for each in names), *settings)


# Lee & Kim (2017), eqs. 2.3 and 2.4 on the counts of Tables 3.6 and 3.7.
@pytest.mark.slow
@pytest.mark.parametrize("window", [(2011, 2013), (2013, 2015)])
def test_the_normal_test_from_a_long_table_and_from_obligor_rows(lee_kim, window):
    group, table, rows = lee_kim
    expected = reference("lee_kim_normal_test.csv")
    expected = expected[(expected.group == group) & (expected.years == "{}-{}".format(*window))]
    for data in (table, rows):
        found = records(run("CALIB_NORMAL", data, LONG, *window, None, 0.99))
        for row, printed in zip(found, expected.itertuples(), strict=True):
            assert (row["Grade"], row["τ"]) == pytest.approx((printed.grade, printed.tau), abs=1e-8)
            if np.isnan(printed.z):
                assert (row["Statistic"].code, row["Verdict"]) == ("#N/A", "Not testable")
            else:
                assert row["Statistic"] == pytest.approx(printed.z, abs=1e-4)
                assert row["Verdict"] == ("Fail" if printed.z > 2.326 else "Pass")


def test_z_leaves_out_blanks_and_refuses_errors():
    assert value("CALIB_Z", column(0.02, 0.04, ""), 0.01) == pytest.approx(2)
    assert "row 3" in failure("CALIB_Z", column(0.02, 0.04, CellError("#N/A", "")), 0.01).message
    undefined = failure("CALIB_Z", column(0, 0, 0), column(0.0005, 0.0005, 0.0005))
    assert undefined.code == "#N/A" and says(undefined, "validation.tau_is_zero")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "names"),
    [
        ("DEFAULT_RATES", ("grade", "defaults", "obligors", "year", "pd")),
        ("CALIB_BINOMIAL", LONG),
        ("CALIB_JEFFREYS", LONG[:4]),
        ("CALIB_TRAFFIC_LIGHTS", LONG),
        ("CALIB_PLUTO_TASCHE", LONG[1:4]),
        ("CALIB_HOSMER_LEMESHOW", ("pd", "defaults", "obligors")),
        ("CALIB_SPIEGELHALTER", ("pd", "defaults", "obligors")),
        ("CALIB_BRIER", ("pd", "defaults", "obligors")),
        ("STABILITY_BY_YEAR", ("grade", "obligors", "year")),
    ],
)
def test_obligor_rows_give_what_their_table_gives(lee_kim, name, names):
    _, table, rows = lee_kim
    expected = run(name, table, names)
    assert not isinstance(expected[0][0], CellError)
    for found, row in zip(run(name, rows, names), expected, strict=True):
        assert found == pytest.approx(row)


def test_the_default_rates_table_feeds_the_tests_with_its_note():
    rows = column("B", "A", "B", "A"), column(1, 0, 0, None), None, column(*[2020] * 4)
    grid = call("DEFAULT_RATES", *rows, column(0.1, 0.01, 0.3, 0.01))
    year, grade, pd, obligors, defaults, _ = (column(*cells) for cells in zip(*grid, strict=True))
    found = records(call("CALIB_JEFFREYS", pd, grade, defaults, obligors, year))
    assert [row["Grade"] for row in found] == ["A", "B", "Total"]
    assert [row["PD"] for row in found] == pytest.approx([0.01, 0.2, 0.41 / 3])


@pytest.mark.real_data
def test_sp_grades_year_by_year(sp, sp_table):
    binomial, jeffreys = records(run("CALIB_BINOMIAL", sp)), records(run("CALIB_JEFFREYS", sp))
    assert [row["Grade"] for row in binomial] == [*RATINGS, "Total"] * 20
    counts = sp_table.set_index(["year", "grade"])
    for exact, bayes in zip(binomial, jeffreys, strict=True):
        given = counts.loc[exact["Year"]]
        given = given if exact["Grade"] == "Total" else given.loc[[exact["Grade"]]]
        d, n = given.defaults.sum(), given.obligors.sum()
        pd = np.average(given.pd, weights=given.obligors)
        assert exact["p-value"] == pytest.approx(stats.binom.sf(d - 1, n, pd))
        assert (exact["Verdict"] == "Fail") == (d >= exact["Critical defaults"])
        assert bayes["p-value"] == pytest.approx(stats.beta.cdf(pd, d + 0.5, n - d + 0.5))
    correlated = records(run("CALIB_BINOMIAL", sp, LONG, 0.12))
    failures = [sum(row["Verdict"] == "Fail" for row in rows) for rows in (correlated, binomial)]
    assert failures[0] < failures[1]


@pytest.mark.real_data
def test_sp_grades_over_all_years(sp, sp_table):
    lights = records(run("CALIB_TRAFFIC_LIGHTS", sp))
    assert [(row["Grade"], row[1981]) for row in lights] == [(grade, "Green") for grade in RATINGS]
    for row in records(run("CALIB_NORMAL", sp)):
        grade = sp_table[sp_table.grade == row["Grade"]]
        t = stats.ttest_1samp(grade.defaults / grade.obligors - grade.pd, 0).statistic
        assert row["Statistic"] == pytest.approx(t)
    for row in records(run("CALIB_PLUTO_TASCHE", sp, LONG[1:4])):
        pooled = row["Pooled defaults"], row["Pooled obligors"]
        assert stats.binom.cdf(*pooled, row["Upper"]) == pytest.approx(0.05)


@pytest.mark.real_data
def test_credit_card_pds_from_one_half_on_the_other(cards):
    table, _ = cards
    table = table.assign(grade=table.X6.clip(-2, 3))
    first, second = table[::2], table[1::2]
    pds = second.grade.map(first.groupby("grade").Y.mean())
    arguments = column(*pds), column(*second.Y)
    assert value("CALIB_BRIER", *arguments) == pytest.approx(brier_score_loss(second.Y, pds))
    observed = [second.Y.groupby(pds).sum(), (1 - second.Y).groupby(pds).sum()]
    expected = [pds.groupby(pds).sum(), (1 - pds).groupby(pds).sum()]
    pearson = stats.chisquare(np.ravel(observed), np.ravel(expected), ddof=5)
    for grades in (None, column(*second.grade)):
        (row,) = records(call("CALIB_HOSMER_LEMESHOW", *arguments, None, grades))
        assert (row["Statistic"], row["p-value"]) == pytest.approx(tuple(pearson))


@pytest.mark.parametrize(
    ("in_sample", "basis", "p"), [(None, "4 deg", 0.106537), (True, "2 deg", 0.022149)]
)
def test_hosmer_lemeshow_shows_its_degrees_of_freedom(in_sample, basis, p):
    table = column(0.01, 0.02, 0.05, 0.1), column(15, 14, 14, 14), column(1000, 500, 200, 100)
    (row,) = records(call("CALIB_HOSMER_LEMESHOW", *table, None, in_sample))
    assert row["p-value"] == pytest.approx(p, abs=1e-6)
    assert basis in row["Basis"]


def test_one_untestable_grade_does_not_stop_the_others():
    table = column(0, 0, 0.01, 0.01, 0.1), column(1, 1, 2, 2, 3), column(0, 0, 30, 40, 90)
    more = column(*[1000] * 5), column(2020, 2021, 2020, 2021, 2021)
    normal = records(call("CALIB_NORMAL", *table, *more))
    assert [row["Verdict"] for row in normal] == ["Not testable", "Fail", "Not testable"]
    grid = call("CALIB_TRAFFIC_LIGHTS", *table, *more, None, None, None, 0.99)
    assert [row["Verdict"] for row in records(grid)] == ["Not testable", "Fail", "Pass"]
    assert grid[3][:3] == [3, "", "Green"]
    assert says(grid[-1][0], "validation_functions.too_few_years_to_fail", grades="3")
    assert says(
        failure("CALIB_NORMAL", *table, *more, 2023),
        "validation_functions.empty_window",
        first=2020,
        last=2021,
    )


@pytest.mark.parametrize("confidence", [0.9, 0.95, 0.99])
def test_one_red_year_either_fails_or_is_said_to_be_too_few(confidence):
    grid = call("CALIB_TRAFFIC_LIGHTS", 0.01, 1, 50, 1000, 2020, None, None, None, confidence)
    (row,) = records(grid)
    assert (row[2020], row["p-value"]) == ("Red", pytest.approx(0.05))
    powerless = says(grid[-1][0], "validation_functions.too_few_years_to_fail")
    assert (row["Verdict"] == "Pass") == powerless


def test_remarks_on_weak_evidence():
    assert (
        "rough"
        in call("CALIB_HOSMER_LEMESHOW", column(0.001, 0.1), column(0, 9), column(100, 100))[-1][0]
    )
    contrary = call("CALIB_PLUTO_TASCHE", column(1, 2), column(20, 0), column(100, 1000))
    assert says(contrary[-1][0], "validation_functions.bounds_contradict_ranking")


def test_obligors_already_in_default_are_not_pooled_into_prudent_pds():
    def bounds(defaults_in_d):
        counts = column("A", "B", "D"), column(0, 1, defaults_in_d), column(100, 100, 5)
        return call("CALIB_PLUTO_TASCHE", *counts)

    table = bounds(5)
    assert [row[-1] for row in table[1:3]] == pytest.approx(stats.beta.ppf(0.95, 2, [199, 99]))
    assert says(table[-1][0], "validation_functions.default_grade_left_out", obligors=5, grade="D")
    # Where some survive, D is a bank's own live grade.
    assert bounds(1)[1][-1] == pytest.approx(stats.beta.ppf(0.95, 3, 203))

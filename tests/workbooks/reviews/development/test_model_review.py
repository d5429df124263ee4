"""MODEL_REVIEW: the model is MAP_FIT's, its figures are right, and each check sees its fault."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom, fisher_exact
from sklearn.metrics import roc_auc_score
from statsmodels.stats.outliers_influence import variance_inflation_factor

from ratingdesk_engine.messages import say
from ratingdesk_udfs import CellError, call
from ratingdesk_workbooks.reviews.development import fitting
from support.firms import grid
from support.messages import says

RATIOS = ["Leverage", "Margin", "Cover", "Cash", "Noise"]


def simulated(size=1200, seed=3, strength=1.0, base=-2.2):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.normal(size=(size, 5)).round(4), columns=RATIOS)
    risk = strength * (frame.Leverage - 0.8 * frame.Margin - 0.5 * frame.Cover - 0.4 * frame.Cash)
    frame["Default"] = (rng.random(size) < 1 / (1 + np.exp(-base - risk))).astype(float)
    return frame


def review(block, frame, new=None, signs=None, **settings):
    options = [list(pair) for pair in {"genetic": "no", **settings}.items()]
    new = None if new is None else grid(new)
    return call("MODEL_REVIEW", block, grid(frame), new, signs, options)


def table(block, frame, **given):
    header, *rows = review(block, frame, **given)
    assert not isinstance(header[0], CellError), header[0].message
    return pd.DataFrame(rows, columns=header)


def finding(test, frame, **given):
    return table("summary", frame, **given).set_index("Test").loc[test]


def notes(block, frame, **given):
    return " ".join(line for (line,) in review(f"{block} notes", frame, **given))


def refusal(frame, **given):
    return review("summary", frame, **given)[0][0].message


@pytest.fixture
def firms():
    return simulated()


@pytest.mark.slow
def test_the_model_is_that_of_map_fit_and_rates_new_firms_as_model_rate(firms):
    firms.loc[::7, "Cover"] = np.nan
    options = {"seed": 4, "holdout": 0.3, "population_rate": 0.02, "grades": 7, "genetic": True}
    signs, new = [["Ratio", "Riskier"], ["Leverage", "high"]], simulated(30, 9)
    model = review("model", firms, signs=signs, **options)
    pairs = [list(pair) for pair in options.items()]
    assert model == call("MAP_FIT", grid(firms[RATIOS]), list(firms.Default), pairs, signs)
    header, *rows = call("MODEL_RATE", model, grid(new))
    rated = table("ratings", firms, new=new, signs=signs, **options)
    assert rated[header].values.tolist() == rows


def test_a_model_below_a_title_is_still_read(firms):
    model = review("model", firms)
    titled = [["The model table"], ["A note."], [None], *model]
    assert call("MODEL_SCORE", titled, grid(firms)) == call("MODEL_SCORE", model, grid(firms))


def test_the_figures_agree_with_other_libraries(firms):
    listing, scale = table("sample", firms), table("scale", firms).iloc[:-1]
    assert [[each] for each in listing.Sample] == call("MODEL_SPLIT", list(firms.Default))
    for row in table("performance", firms).to_dict("records"):
        part = listing[listing.Sample == row["Sample"]]
        names = {"Integrated": ("PD", "Grade")}
        pds, grades = names.get(row["Model"], (f"{row['Model']} PD", f"{row['Model']} grade"))
        assert row["AUROC"] == pytest.approx(roc_auc_score(part.Default, part[pds]))
        assert row["AUROC of grades"] == pytest.approx(roc_auc_score(part.Default, part[grades]))
    held = listing[listing.Sample == "Held out"].groupby("Grade").Default.agg(["size", "sum"])
    assert list(scale["Held-out defaults"]) == list(held["sum"])
    tails = binom.sf(held["sum"] - 1, held["size"], scale.PD.astype(float))
    assert list(scale["p-value"]) == pytest.approx(tails)
    reversals = [
        fisher_exact([[d, n - d], [e, m - e]], "greater").pvalue
        for at, (n, d) in enumerate(held.values)
        for m, e in held.values[at + 1 :]
        if d / n > e / m
    ]
    assert finding("Default rates by grade", firms).Value == pytest.approx(min(reversals))


def test_overlapping_terms_get_the_inflation_factors_of_statsmodels(firms):
    firms["Gearing"] = firms.Leverage + 0.1 * firms.Noise
    firms["Twice"] = 2 * firms.Margin
    options = {"preparation": "none", "stepwise": "no"}
    logit = table("logit", firms, **options).iloc[1:]
    training = firms[table("sample", firms, **options).Sample == "Training"]
    design = training[list(logit.Term)].assign(constant=1).values
    expected = [variance_inflation_factor(design, at) for at in range(len(logit))]
    assert list(logit.VIF) == pytest.approx(expected)
    found = finding("Logit: collinearity", firms, **options)
    assert found.Status == "Watch"
    assert "Gearing" in found.Finding
    assert says(found.Finding, "development.collinearity.left_out", terms='"Twice"')


def test_a_sound_sample_raises_no_alarm_and_every_block_is_served(firms):
    summary = table("summary", firms, new=simulated(200, 8)).set_index("Test").Status
    # These firms follow a logit exactly, so cutting it into grades can only lose.
    assert set(summary.drop("Gain from integration")) == {"Pass", "Note"}
    obligors, rates = (table(f"map {name}", firms) for name in ("obligors", "default rates"))
    assert obligors.iloc[:, 1:].values.sum() == 960
    assert ((rates == "") == (obligors == 0)).all(axis=None)
    assert table("network", firms).Input[0] == "Leverage"
    assert table("grades", firms)["Logit: training share"].sum() == pytest.approx(1)


def test_noise_fails_on_power_and_on_overfitting():
    frame = pd.DataFrame(np.random.default_rng(1).normal(size=(600, 40))).add_prefix("X")
    frame["Default"] = np.arange(600) % 3 == 0
    summary = table("summary", frame, screening=1, stepwise="no").set_index("Test").Status
    assert summary["Power: integrated model"] == summary["Overfitting"] == "Fail"
    assert summary["PDs against defaults"] == summary["Amount of data"] == "Watch"


def test_a_scale_that_the_held_out_firms_reverse_is_to_watch(firms):
    held = (table("sample", firms).Sample == "Held out").values
    firms.loc[held, RATIOS] *= -1
    assert finding("Default rates by grade", firms).Status == "Watch"
    firms.loc[held, RATIOS] = [3, -3, -3, -3, 0]
    found = finding("PDs against defaults", firms).Finding
    assert says(found, "development.calibration.on_the_high_side", grades="10")


def test_grades_that_lose_to_a_fine_ranking_are_said_to(firms):
    found = finding("Gain from integration", firms, grades=2)
    assert (found.Status, found.Value < 0) == ("Watch", True)
    assert finding("Concentration", firms, grades=2).Status == "Watch"


@pytest.mark.slow
def test_leaks_through_values_and_through_gaps_are_named(firms):
    firms["Provisions"] = firms.Default + 0.01 * firms.Noise
    leak = finding("Leakage", firms)
    assert leak.Status == "Fail" and '"Provisions"' in leak.Finding
    assert finding("Logit: separation", firms).Status == "Watch"
    assert finding("Leakage", firms, leave_out="provisions").Status == "Pass"
    firms["Provisions"] = firms.Noise.where(firms.Default == 0)
    assert says(finding("Leakage", firms).Finding, "development.leakage.gaps", ratio="Provisions")


def test_a_reversed_sign_in_the_logit_is_marked(firms):
    firms["Proxy"] = 2 * firms.Leverage + firms.Margin
    frame = firms.drop(columns="Margin")
    assert '"Proxy"' in finding("Logit: signs", frame).Finding
    assert list(table("logit", frame).query("Remarks != ''").Term) == ["Proxy"]


def test_nothing_passes_on_a_handful_of_held_out_defaults():
    summary = table("summary", simulated(150, strength=2)).set_index("Test").Status
    assert summary["Amount of data"] == "Fail"
    assert "Pass" not in set(summary[:"PDs against defaults"])
    refused = refusal(simulated(150).assign(Default=[1] * 7 + [0] * 143))
    assert says(refused, "development.split.too_few.defaults", count=7, tested=1)


def test_firms_in_both_samples_and_an_inverted_flag_are_to_watch(firms):
    firms["Company"] = [f"F{number % 300}" for number in range(len(firms))]
    assert finding("Independence of the test", firms).Status == "Watch"
    assert finding("Default flag", firms.assign(Default=1 - firms.Default)).Status == "Watch"


@pytest.mark.slow
def test_columns_that_are_no_ratios_are_named_and_change_nothing(firms):
    firms = firms.sort_values("Default")
    size = len(firms)
    others = {
        "Line": np.random.default_rng(0).permutation(size),
        "Kept from an export": 5 * np.arange(size),
        "사업자번호": 1e9 + 37 * np.arange(size)[::-1],
        "BranchCode": np.arange(size) % 9,
        "결산": 2015 + np.arange(size) % 5,
        "Default date": np.where(firms.Default, 45_000, np.nan),
        "Internal rating": 1 + 5 * firms.Default,
        "Auditor": ["Big four", "Other"] * (size // 2),
        "Spare": "n/a",
    }
    wide = firms.assign(**others).rename(columns={"Default": "부도 여부"})
    wide["부도 여부"] = wide["부도 여부"].map({0: "정상", 1: "부도"})
    assert review("model", wide) == review("model", firms)
    assert set(table("screening", wide).query("Verdict == 'Not a ratio'").Column) == set(others)
    assert says(notes("summary", wide), "development.scope.unused")
    used = table("screening", wide, also_use="branchcode").set_index("Column")
    assert used.Verdict["BranchCode"] == "Dropped"


def test_ratios_whose_names_resemble_other_columns_are_used(firms):
    names = ["Current liquid", "Tax paid", "Sales growth, 3 year", "Default interest", "Z-score"]
    renamed = firms.rename(columns=dict(zip(RATIOS, names, strict=True)))
    assert "Not a ratio" not in set(table("screening", renamed).Verdict)
    left = table("screening", renamed, leave_out="Sales growth, 3 year; Tax paid")
    assert list(left.Verdict).count("Not a ratio") == 2


def test_rows_without_a_flag_are_counted_and_bad_cells_are_placed(firms):
    frame = firms.astype(object)
    frame.loc[[3, 4], "Default"], frame.loc[3, "Margin"] = None, "Subtotal"
    reasons = f"1 ({say('development.no_flag')}); 1 ({say('reading.left_out.totals_row')})"
    assert says(notes("summary", frame), "reviews.left_out", reasons=reasons)
    assert list(table("sample", frame).Row[:4]) == [2, 3, 4, 7]
    for cell in ("about 3", "#DIV/0!"):
        frame.loc[10, "Margin"] = cell
        assert 'Data, column "Margin", row 12' in refusal(frame)
    assert says(refusal(firms[RATIOS]), "reading.no_column", what=say("development.lacks.flag"))
    misspelt = refusal(firms, leave_out="Margn")
    assert (
        says(misspelt, "grading_functions.unknown_column", heading="Margn")
        and '"Margin"' in misspelt
    )
    assert says(refusal(firms[["Default"]].assign(Name="A firm")), "development.no_ratios_but")


def test_expected_signs_drop_a_ratio_and_a_misspelt_one_is_to_watch(firms):
    signs = [["Variable", "Sign"], ["margin", "+"], ["Cover", -1], ["Cash", None]]
    found = finding("Screening", firms, signs=signs).Finding
    assert says(found, "development.screening.wrong_sign", ratios='"Margin"')
    typo = finding("Screening", firms, signs=[*signs, ["Levrage", "high"]])
    assert typo.Status == "Watch" and "Levrage" in typo.Finding
    assert "row 5" in refusal(firms, signs=[*signs, ["Leverage", "up"]])
    assert says(refusal(firms, signs=[*signs, ["Cover", "low"]]), "cells.given_twice")


def test_new_firms_that_cannot_be_trusted_are_pointed_out(firms):
    new = simulated(150, 8).assign(Name=lambda frame: "N" + frame.index.astype(str))
    for change, key in (
        ("Cash = 100 * Cash", "other_units"),
        ("Leverage = Leverage + 1.5", "grades_differ"),
    ):
        assert says(
            finding("New firms", firms, new=new.eval(change)).Finding, f"development.new.{key}"
        )
    lacking = finding("New firms", firms, new=new.drop(columns="Margin"))
    assert lacking.Status == "Fail" and '"Margin"' in lacking.Finding
    new = new.astype(object)
    new.loc[1, "Margin"], new.loc[2, RATIOS], new.loc[3] = "high", None, None
    rated = table("ratings", firms, new=new)
    assert rated[["Row", "Firm"]].values[3].tolist() == [6, "N4"]
    assert list(rated.PD == "n/a")[:4] == [False, True, True, False]
    assert "row 3" in notes("ratings", firms, new=new)


def test_a_new_firm_or_a_limit_does_not_fit_the_model_again(firms, monkeypatch):
    review("summary", firms)
    monkeypatch.setattr(fitting, "build_map", None)
    assert len(table("ratings", firms, new=simulated(3), auroc_watch=0.8)) == 3


@pytest.mark.slow
def test_findings_fit_a_cell_whatever_the_names(firms):
    firms["Gearing"], firms["Leak"] = firms.Leverage + 0.05 * firms.Noise, firms.Default
    names = {name: f"{name} of the consolidated group".ljust(40, "s") for name in firms.columns}
    frame = firms.rename(columns=names | {"Default": "Default"})
    for data in (frame, frame.iloc[:150], frame.iloc[:, :-1]):
        assert not [each for each in table("summary", data, stepwise="no").Finding if "…" in each]


@pytest.mark.slow
def test_the_order_of_the_columns_changes_no_rating(firms):
    firms.loc[::9, ["Cover", "Margin"]] = np.nan
    straight, backwards = (
        table("sample", each, genetic="yes") for each in (firms, firms.iloc[:, ::-1])
    )
    pd.testing.assert_frame_equal(straight, backwards, rtol=1e-9)


@pytest.mark.slow
def test_thousands_points_are_told_from_the_decimal_commas_beside_them(firms):
    firms["Cash"] = (5000 + 1000 * firms.Cash).round()
    texts = firms.assign(
        Cash=[f"{each:,.0f}".replace(",", ".") for each in firms.Cash],
        Cover=[str(each).replace(".", ",") for each in firms.Cover],
    )
    assert review("model", texts) == review("model", firms)


def test_a_map_that_rewards_a_worse_grade_is_to_watch(firms):
    firms["Default"] = (firms.Margin * firms.Cover + 0.4 * firms.Leverage > 0.8) * 1.0
    seen = set()
    for seed in range(2):
        options = {"screening": 1, "stepwise": "no", "seed": seed}
        grades = table("map", firms, **options).values[:, 1:]
        falls = (np.diff(grades, axis=0) < 0).any() or (np.diff(grades, axis=1) < 0).any()
        assert ("Direction of the map" in set(table("summary", firms, **options).Test)) == falls
        seen.add(bool(falls))
    assert seen == {True, False}


@pytest.mark.parametrize(("count", "factor"), [(1, 100), (3, 100), (3, 0.01), (50, 0.01)])
def test_other_units_are_seen_in_a_few_new_firms_and_in_either_direction(firms, count, factor):
    new = simulated(count, 8)
    assert finding("New firms", firms, new=new).Status == "Note"
    found = finding("New firms", firms, new=new.assign(Leverage=factor * new.Leverage))
    assert found.Status == "Watch"
    assert says(found.Finding, "development.new.other_units", ratios='"Leverage"')


def test_a_new_firm_with_a_wild_value_or_few_ratios_is_to_watch(firms):
    new = simulated(20, 8)
    new.loc[3, "Margin"], new.loc[5, RATIOS[1:]] = 500, np.nan
    found = finding("New firms", firms, new=new)
    assert found.Status == "Watch"
    assert says(found.Finding, "development.new.ratio_in_row", ratio='"Margin"', row=5)
    assert says(found.Finding, "development.new.gaps", rows="7")


def test_rows_without_a_flag_are_to_watch_if_they_could_move_the_default_rate(firms):
    rate, failed = firms.Default.mean(), firms.index[firms.Default == 1]
    firms.loc[failed[:2], "Default"] = np.nan
    assert "Rows without a flag" not in set(table("summary", firms).Test)
    firms.loc[failed[:55], "Default"] = np.nan
    found = finding("Rows without a flag", firms)
    assert found.Status == "Watch" and says(found.Finding, "development.unflagged", highest=rate)


def test_a_sign_for_a_column_that_is_not_taken_for_a_ratio_is_to_watch(firms):
    frame, signs = firms.assign(Score=firms.Noise), [["Ratio", "Riskier"], ["Score", "low"]]
    assert finding("Screening", frame, signs=signs).Status == "Watch"
    assert finding("Screening", frame, signs=signs, leave_out="Score").Status == "Note"

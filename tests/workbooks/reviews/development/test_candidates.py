"""The development run with all candidates: the files that once went wrong, splits, scales, shadows."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from ratingdesk_engine.errors import InputError
from ratingdesk_udfs import CellError, call
from ratingdesk_workbooks.batch.runs import analyse, run_file
from ratingdesk_workbooks.batch.source import Options
from ratingdesk_workbooks.reviews import load_template
from support.firms import RATIOS, grid, pairs, varied_firms
from support.messages import says
from support.reports import finding

TEMPLATE = load_template("build-model")
SIMULATED = Path(__file__).with_name("simulated")
FIRMS = varied_firms(800).drop(columns="Rating")


def case(name):
    frame = pd.read_csv(SIMULATED / f"{name}.csv", dtype={"Stock": str})
    return frame.astype(dict.fromkeys(frame.select_dtypes("number"), float))


def review(block, frame, new=None, signs=None, scale=None, **settings):
    options = pairs({"method": "auto", "genetic": "no", **settings})
    new, signs, scale = (None if each is None else grid(each) for each in (new, signs, scale))
    return call("MODEL_REVIEW", block, grid(frame), new, signs, options, None, None, scale)


def table(block, frame, **given):
    header, *rows = review(block, frame, **given)
    assert not isinstance(header[0], CellError), header[0].message
    return pd.DataFrame(rows, columns=header).set_index(header[0], drop=False)


def refusal(frame, **given):
    return review("summary", frame, **given)[0][0].message


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("u_shape", 0.84),
        ("category", 0.83),
        ("special_code", 0.9),
        ("mostly_zero", 0.77),
        ("infinite", 0.9),
    ],
)
def test_what_the_map_could_not_see_is_seen(name, least):
    assert table("summary", case(name)).Value["Power"] > least
    assert set(table("screening", case(name)).Verdict) == {"Kept"}


@pytest.mark.slow
def test_the_report_says_what_it_found_in_a_ratio():
    assert says(
        table("screening", case("u_shape")).Reason["Sales growth"], "development.screening.valley"
    )
    gaps = table("summary", case("special_code")).Finding["Missing values"]
    assert says(gaps, "development.gaps.code_in", code=-999, ratio="Interest cover")
    firms = case("mostly_zero")
    grades = table("sample", firms).Grade.values
    assert not set(grades[firms["Late payments"] == 0]) & set(grades[firms["Late payments"] > 0])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "others"),
    [
        ("weights", {"Sample weight"}),
        ("time_as_ratio", {"Company", "Time"}),
        ("kis_code", {"KIS", "Stock", "Name"}),
    ],
)
def test_weights_periods_and_codes_predict_nothing(name, others):
    assert set(table("screening", case(name)).query("Verdict == 'Not a ratio'").Column) == others


@pytest.mark.slow
def test_periods_and_codes_are_also_told_by_their_cells():
    for name, heading in (("time_as_ratio", "Time"), ("kis_code", "KIS")):
        renamed = case(name).rename(columns={heading: "Q7"})
        assert table("screening", renamed, method="logit").Verdict["Q7"] == "Not a ratio"


def test_weighted_pds_are_the_populations_and_are_tested_on_the_sample():
    firms = case("weights")
    weights, listing = firms["Sample weight"], table("sample", firms, method="logit")
    rate = np.average(firms.Default, weights=weights)
    assert np.average(listing.PD, weights=weights) == pytest.approx(rate, rel=0.1)
    options = Options(settings={"method": "logit", "genetic": "no"})
    found = finding(analyse(TEMPLATE, SIMULATED / "weights.csv", options), "calibration")
    assert found.status == "Pass"
    assert says(found.sentence, "development.calibration.pds", expected=pytest.approx(27, rel=0.15))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["scorecard", "logit", "boosted", "network", "stack", "map"])
def test_no_candidate_moves_against_its_signs(method):
    firms, given = case("sign_kept"), {"signs": case("sign_kept_signs"), "method": method}
    model, better = review("model", firms, **given), firms.assign(Margin=firms.Margin + 0.5)
    before, after = (np.ravel(call("MODEL_SCORE", model, grid(each))) for each in (firms, better))
    assert (after <= before + 1e-12).all()
    assert list(before) == list(table("sample", firms, **given).PD)


@pytest.mark.slow
def test_signs_that_only_screen_let_a_term_stay_against_them():
    given = {"signs": case("sign_kept_signs"), "method": "logit", "enforce_signs": "no"}
    assert table("summary", case("sign_kept"), **given).Status["Logit: signs"] == "Watch"


@pytest.mark.slow
def test_a_setting_says_which_values_are_defaults():
    words = FIRMS.assign(Default=FIRMS.Default.map({0: "alive", 1: "failed"}))
    words = words.rename(columns={"Default": "status_label"})
    scores = FIRMS.assign(Default=0.3 - FIRMS.Default).rename(
        columns={"Default": "Financial Distress"}
    )
    for frame, values in ((words, "failed"), (scores, "<= -0.5")):
        assert says(refusal(frame), "development.or_default_values")
        assert review("model", frame, default_values=values) == review("model", FIRMS)


@pytest.mark.slow
def test_vendors_layouts_are_read_or_named(tmp_path):
    options = Options(settings={"genetic": "no"})
    report = run_file(
        TEMPLATE, SIMULATED / "years_under_heading.xlsx", tmp_path / "a.xlsx", options=options
    )
    assert says(
        report.report.notes[1], "development.scope.firms.defaults", firms=200, ratios=3, defaults=40
    )
    with pytest.raises(InputError) as refused:
        run_file(TEMPLATE, SIMULATED / "dataguide_like.csv", tmp_path / "b.xlsx")
    assert says(refused.value, "development.periods_across")


def test_the_method_overrules_and_a_clearly_worse_one_is_to_watch():
    candidates = table("candidates", FIRMS)
    assert candidates.Choice[candidates["Clearly worse"] != "yes"].iloc[0] == "Delivered"
    found = table("summary", case("u_shape"), method="logit").loc["Choice of model"]
    assert found.Status == "Watch" and says(found.Finding, "development.choice.advice")
    listing = table("sample", FIRMS, method="stack").query("Sample == 'Held out'")
    assert candidates["Held-out AUROC"]["Stack"] == pytest.approx(
        roc_auc_score(listing.Default, listing.PD)
    )


@pytest.mark.slow
def test_firms_are_held_out_whole_or_by_time_and_a_split_by_row_passes_nothing():
    panel = FIRMS.assign(
        Company=[f"F{row // 4}" for row in range(800)], Year=2019.0 + np.arange(800) % 4
    )
    assert table("sample", panel).groupby("Firm").Sample.nunique().max() == 1
    assert table("summary", panel).Status["Independence of the test"] == "Pass"
    by_row = table("summary", panel, split="rows").Status
    assert by_row["Independence of the test"] == by_row["Power"] == "Watch"
    later = table("sample", panel, split="time").Sample.values == "Held out"
    assert list(later) == list(panel.Year == 2022)
    assert says(refusal(FIRMS, split="time"), "development.lacks.period")


@pytest.mark.slow
def test_a_category_that_gives_the_outcome_away_fails():
    leaky = FIRMS.assign(Standing=FIRMS.Default.map({0: "trading", 1: "in liquidation"}))
    found = table("summary", leaky).loc["Leakage"]
    assert found.Status == "Fail" and '"Standing"' in found.Finding


@pytest.mark.slow
@pytest.mark.parametrize(
    ("heading", "pds", "starts"),
    [
        ("Lower", [0, 0.001, 0.05, 0.3], [0.001, 0.05, 0.3]),
        ("Upper", [0.001, 0.05, 0.3, 1], [0.001, 0.05, 0.3]),
        ("PD", [0.0001, 0.01, 0.04, 0.25], [0.001, 0.02, 0.1]),
    ],
)
def test_a_master_scale_grades_the_continuous_pd(heading, pds, starts):
    labels = np.array(["A", "B", "C", "E"])
    scale = pd.DataFrame({"Grade": labels, heading: pds})
    listing = table("sample", FIRMS, scale=scale, method="logit")
    assert list(listing.Grade) == list(labels[np.digitize(listing.PD, starts)])
    assert listing.PD.nunique() > 700 and list(
        table("scale", FIRMS, scale=scale).Grade[:-1]
    ) == list(labels)
    assert says(refusal(FIRMS, scale=scale, method="map"), "development.master_scale.with_map")


@pytest.mark.slow
def test_new_firms_with_outcomes_are_evaluated_and_get_their_reasons():
    new = varied_firms(500, seed=4)
    rated, summary = (table(block, FIRMS, new=new) for block in ("ratings", "summary"))
    found = summary.loc["New firms: outcomes"]
    assert (found.Status, found.Value) == (
        "Pass",
        pytest.approx(roc_auc_score(new.Default, rated.PD)),
    )
    assert "Leverage" in rated["Main reasons"].values[new.Leverage.argmax()]
    worse = new.assign(Default=new.Default.mask(new.index % 6 == 0, 1.0))
    sentence = table("summary", FIRMS, new=worse).Finding["New firms: outcomes"]
    assert says(sentence, "development.outcomes.pd_too_low")
    assert "New firms: outcomes" not in table("summary", FIRMS, new=new[RATIOS]).index
    odd = new.assign(Sector=new.Sector.mask(new.index == 3, "Mining"))
    sentence = table("summary", FIRMS, new=odd).Finding["New firms"]
    assert says(sentence, "development.new.categories", rows="5")


def test_ratings_without_defaults_give_a_shadow_rating_unless_a_column_could_be_the_flag():
    rated = varied_firms(800)
    firms, new = rated.drop(columns="Default"), varied_firms(150, seed=2).drop(columns="Default")
    summary, held = (
        table("summary", firms, new=new),
        table("sample", firms).query("Sample == 'Held out'"),
    )
    assert summary.Status["Shadow rating"] == "Pass" and summary.Value["New firms: outcomes"] > 0.9
    assert table("shadow", firms)["Exact hits"]["Held out"] == pytest.approx(
        (held.Rating == held.Grade).mean()
    )
    assert table("shadow grid", firms).iloc[:, 1:].values.sum() == len(held)
    assert says(
        refusal(rated.rename(columns={"Default": "Y"})), "development.or_shadow", heading="Rating"
    )
    assert review("model", rated, method="shadow") == review("model", firms)
    noise = firms.assign(Rating=firms.Rating.values[::-1])
    assert "Pass" not in str(review("summary", noise)[:2])

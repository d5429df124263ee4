"""The scorecard, the boosted table and the shadow rating as worksheet functions, and the reasons."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import logit
from sklearn.metrics import roc_auc_score

from ratingdesk_udfs import call
from support.data import real_data, reference
from support.firms import RATIOS, grid, odd_firms, pairs, varied_firms
from support.messages import says

FIRMS = varied_firms()
FITS = {"SCORECARD_FIT": {}, "BOOST_FIT": {}}
FITS |= {name: {"special_codes": "find"} for name in ("LOGIT_FIT", "NET_FIT")}
FITS["MAP_FIT"] = {"special_codes": -999.0, "genetic": False}


def fit(name, frame=FIRMS, columns=RATIOS, **options):
    return call(
        name, grid(frame[columns]), list(frame.Default), pairs(FITS.get(name, {}) | options)
    )


def table(cells):
    assert len(cells) > 1, cells
    return pd.DataFrame(
        [row for row in cells[1:] if not str(row[0]).startswith("Note:")], columns=cells[0]
    )


def test_a_scorecard_is_statsmodels_logit_on_its_evidence_and_its_points_add_up():
    model = fit("SCORECARD_FIT", base_points=500.0, base_odds=20.0, pdo=40.0)
    card = table(call("MODEL_SECTION", model, "scorecard")).iloc[1:]
    evidence, points = {}, 0
    for name, bins in card.groupby("Ratio", sort=False):
        starts = bins[bins.Kind == "range"].From.iloc[1:].astype(float)
        if name == "Sector":
            rows = {label: at for at, holds in enumerate(bins.Holds) for label in holds.split("; ")}
            at = FIRMS.Sector.fillna("missing").map(rows)
        else:
            values = FIRMS[name].astype(float)
            at = np.select(
                [values.isna(), values == -999],
                [len(bins) - 1, len(bins) - 2],
                np.digitize(values, starts),
            )
        evidence[name], points = bins.WoE.values[at].astype(float), points + bins.Points.values[at]
    theirs = sm.Logit(FIRMS.Default, sm.add_constant(pd.DataFrame(evidence))).fit(disp=0)
    rated = table(call("MODEL_RATE", model, grid(FIRMS)))
    assert (theirs.params[1:] < 0).all() and len(evidence) == 5
    assert list(rated.PD) == pytest.approx(theirs.predict())
    assert list(rated.Points) == pytest.approx(list(points))
    assert list(points) == pytest.approx(list(500 + 40 * np.log2((1 - rated.PD) / rated.PD / 20)))


@pytest.mark.real_data
def test_djurovics_scorecard_is_fitted_from_the_german_loans():
    loans = pd.read_csv(real_data("german_credit.csv"))
    ratios = loans.iloc[:, :2].set_axis(["balance", "maturity"], axis=1)
    options = [["Trend of balance", "free"], ["Cuts of maturity", "8; 16; 36; 45"]]
    model = call("SCORECARD_FIT", grid(ratios), list(loans.creditability), options)
    card = table(call("MODEL_SECTION", model, "scorecard")).iloc[1:].query("Obligors > 0")
    assert sorted(card.Points.astype(float).round()) == sorted(
        reference("scorecard_points.csv").printed_points
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", FITS)
def test_every_model_uses_the_category_and_the_code_and_survives_a_text_file(name):
    model, new = fit(name), varied_firms(2000, seed=1)
    assert model[0][2:4] == ["Format version", 2]
    assert roc_auc_score(new.Default, np.ravel(call("MODEL_SCORE", model, grid(new)))) > 0.83
    rated = call("MODEL_RATE", model, grid(odd_firms()))
    assert [row[-1] for row in rated[1:10]] == [1, 0, 0, 0, 0, 0, 0, 0, 1]
    assert call("MODEL_RATE", [list(map(str, row)) for row in model], grid(odd_firms())) == rated


@pytest.mark.parametrize("name", FITS)
def test_the_reasons_add_up_to_the_firms_log_odds(name):
    model, firms = fit(name), grid(odd_firms())
    rated = table(call("MODEL_RATE", model, firms))
    for firm in (1, 5, 7):
        reasons = table(call("MODEL_REASONS", model, firms, firm)).set_index("Ratio")
        for heading in reasons.filter(regex="ontribution"):
            pd_heading = (
                heading.lower()
                .replace("contribution", "PD")
                .capitalize()
                .replace("pd", "PD")
                .replace("Pd", "PD")
            )
            expected = logit(rated[pd_heading][firm - 1])
            assert (
                reasons[heading].iloc[:-1].sum()
                == pytest.approx(expected)
                == reasons[heading].iloc[-1]
            )
        if firm == 1 and "Contribution" in reasons and name != "BOOST_FIT":
            assert reasons.Contribution["Sector"] == pytest.approx(0, abs=1e-9)
    assert table(call("MODEL_REASONS", model, firms, 4)).Ratio[0] == "Leverage"


def test_a_table_that_needs_nothing_new_stays_at_version_1():
    assert fit("LOGIT_FIT", columns=["Leverage", "Growth"])[0][2:4] == ["Format version", 1]


def test_the_analyst_fixes_cuts_groups_trends_and_codes():
    def bins(ratio, *rows):
        return table(
            call("RATIO_BINS", grid(FIRMS[RATIOS]), list(FIRMS.Default), ratio, list(rows) or None)
        )

    cut = bins("leverage", ["Cuts of Leverage", -1.0, 0.5])
    expected = FIRMS.groupby(np.digitize(FIRMS.Leverage, [-1, 0.5])).Default.agg(["size", "sum"])
    assert cut[["Obligors", "Defaults"]].values[:-1].tolist() == expected.values.tolist()
    assert cut.IV.iloc[-1] == pytest.approx(cut.IV.iloc[:-1].sum())
    assert (
        bins("Sector", ["Groups of Sector", "building + trade; none"]).Bin[0] == "Building; Trade"
    )
    assert "code -999" in list(bins("Cover").Bin) and "code -999" not in list(
        bins("Cover", ["special_codes", "none"]).Bin
    )
    rates = bins("Growth")["Default rate"].iloc[:-2].astype(float)
    assert 0 < rates.argmin() < len(rates) - 1
    assert bins("Growth", ["Sign of Growth", "+"])["Default rate"].iloc[:-2].is_monotonic_increasing


def test_weights_and_ids_are_no_ratios_and_the_split_is_model_splits():
    frame = FIRMS.assign(
        Firm=[f"F{row // 4}" for row in range(len(FIRMS))], W=3.0 - 2 * FIRMS.Default
    )
    model = fit("BOOST_FIT", frame, [*RATIOS, "Firm", "W"], id="firm", weights="w", holdout=0.25)
    split = np.ravel(call("MODEL_SPLIT", grid(frame[["Default"]]), 0.25, 1, grid(frame[["Firm"]])))
    held = frame[split == "Held out"]
    assert not set(held.Firm) & set(frame.Firm[split == "Training"])
    measured = table(call("MODEL_SECTION", model, "performance")).set_index("Measure").iloc[:, 1]
    pds = np.ravel(call("MODEL_SCORE", model, grid(held[RATIOS])))
    assert measured["Obligors"] == held.W.sum()
    assert measured["AUROC"] == pytest.approx(
        roc_auc_score(held.Default, pds, sample_weight=held.W)
    )


@pytest.mark.parametrize(
    ("name", "options", "key", "blanks"),
    [
        ("SCORECARD_FIT", {"Sign of Levrage": "+"}, "reading.did_you_mean", {"name": "Leverage"}),
        (
            "SCORECARD_FIT",
            {"Groups of Sector": "Trade + Mining"},
            "grading.unknown_label_in_groups",
            {"label": "mining"},
        ),
        ("LOGIT_FIT", {"preparation": "none"}, "grading.infinite_value", {}),
    ],
)
def test_options_that_cannot_be_met_are_refused(name, options, key, blanks):
    assert says(fit(name, **options)[0][0], key, **blanks)


@pytest.mark.parametrize(
    ("name", "options", "key"),
    [
        ("SCORECARD_FIT", {"Sign of Sector": "+"}, "category_has_no.sign"),
        ("SCORECARD_FIT", {"Trend of Sector": "peak"}, "category_has_no.trend"),
        ("SCORECARD_FIT", {"Codes of Sector": 9.0}, "category_has_no.codes"),
        ("SCORECARD_FIT", {"Cuts of Cash": 1.0, "cuts of cash": 2.0}, "given_twice.cuts"),
        ("SCORECARD_FIT", {"Cuts of Cash": "0,5"}, "one_number_or_two"),
        ("BOOST_FIT", {"Cuts of Cash": 1.0}, "scorecard_only"),
        ("BOOST_FIT", {"weights": "Cash"}, "no_weight"),
    ],
)
def test_options_that_do_not_suit_a_ratio_are_refused(name, options, key):
    assert says(fit(name, **options), f"grading_functions.{key}")


def test_a_column_of_names_is_refused_and_stray_text_is_no_category():
    named = FIRMS.assign(Name=[f"Firm {row}" for row in range(len(FIRMS))])
    assert says(
        fit("SCORECARD_FIT", named, [*RATIOS, "Name"])[0][0].message,
        "grading_functions.too_many_labels",
    )
    stray = FIRMS.assign(Cash=FIRMS.Cash.astype(object).mask(FIRMS.index == 5, "see note"))
    assert 'column "Cash", row 7' in fit("BOOST_FIT", stray)[0][0].message


def test_a_shadow_rating_reports_the_hits_that_its_grades_have(refusal):
    model = call("SHADOW_FIT", grid(FIRMS[RATIOS]), grid(FIRMS[["Rating"]]), [["holdout", 0.0]])
    notch = {label: at for at, label in enumerate(["AA", "A", "BBB", "BB", "B"])}

    def distances(frame):
        return (
            table(call("MODEL_RATE", model, grid(frame))).Grade.map(notch) - frame.Rating.map(notch)
        ).abs()

    measured = table(call("MODEL_SECTION", model, "performance")).set_index("Measure").Training
    assert measured["Exact hits"] == pytest.approx((distances(FIRMS) == 0).mean())
    assert measured["Within one notch"] == pytest.approx((distances(FIRMS) <= 1).mean())
    new = varied_firms(1000, seed=1)
    assert (distances(new) == 0).mean() > 2 * new.Rating.value_counts(normalize=True).max()
    assert says(refusal("MODEL_SCORE", model, grid(FIRMS)), "grading_functions.shadow_has_no_pds")


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("file", "scorecard", "boosted"),
    [("polish_5year.csv", 0.9176, 0.9456), ("taiwan_credit_card.csv", 0.7592, 0.7739)],
)
def test_real_firms_are_ranked_within_0_005_of_the_peers(file, scorecard, boosted):
    frame = pd.read_csv(real_data(file), na_values="?").drop(columns="ID", errors="ignore")
    training, tested = frame[frame.index % 3 > 0], frame[frame.index % 3 == 0]
    for name, least in (("SCORECARD_FIT", scorecard), ("BOOST_FIT", boosted)):
        model = call(name, grid(training.iloc[:, :-1]), list(training.iloc[:, -1]))
        assert (
            roc_auc_score(tested.iloc[:, -1], np.ravel(call("MODEL_SCORE", model, grid(tested))))
            > least
        )

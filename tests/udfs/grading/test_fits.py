import numpy as np
import pytest
import statsmodels.api as sm
from sklearn.metrics import roc_auc_score

from ratingdesk_udfs import call
from ratingdesk_udfs.errors import CellError
from support.messages import says

QUICK = [["generations", 2], ["population", 6]]
NA = CellError("#N/A", "")


def column(values):
    return [[value] for value in values]


def notes(model):
    return " ".join(row[1] for row in call("MODEL_SECTION", model, "notes"))


def across(grid):
    return [list(row) for row in zip(*grid, strict=True)]


@pytest.mark.parametrize("off", ["none", "off", False])
def test_without_preparation_the_logit_is_that_of_statsmodels(ratios, defaults, section, off):
    complete = [row[:2] + row[3:] for row in ratios]
    model = call("LOGIT_FIT", complete, defaults, [["preparation", off]])
    peer = sm.Logit(np.array(defaults[1:]), sm.add_constant(np.array(complete[1:]))).fit(disp=0)
    rows = [section(model, "coefficients")[term] for term in ["Intercept", *complete[0]]]
    for heading, expected in {
        "Estimate": peer.params,
        "Standard error": peer.bse,
        "Wald": peer.tvalues**2,
        "p-value": peer.pvalues,
        "Odds ratio": np.exp(peer.params),
    }.items():
        assert [row[heading] for row in rows] == pytest.approx(expected, rel=1e-7)
    assert section(model, "fit")["AIC"]["Value"] == pytest.approx(peer.aic)
    assert np.ravel(call("MODEL_SCORE", model, ratios)) == pytest.approx(peer.predict())


@pytest.mark.parametrize("ratio", [[0.2, 0.3, 0.4, 0.7, 0.8, 0.9], [0.2, 0.3, 0.5, 0.5, 0.8, 0.9]])
@pytest.mark.parametrize("preparation", ["ranks", "winsorise", "none"])
def test_separation_is_told_beside_the_coefficients(ratio, preparation, section):
    options = [["preparation", preparation]]
    model = call("LOGIT_FIT", column(["Debt", *ratio]), column([0, 0, 0, 1, 1, 1]), options)
    assert section(model, "fit")["Method"]["Value"] == "Penalised (ridge)"
    assert says(
        list(section(model, "coefficients")), "grading_functions.note.separation", terms='"Debt"'
    )


def test_collinear_columns_are_named_and_not_needed_for_scoring(ratios, defaults):
    wider = [[*ratios[0], "Equity", "One"]] + [[*row, 1 - row[0], 1] for row in ratios[1:]]
    model = call("LOGIT_FIT", wider, defaults)
    assert says(
        notes(model), "grading_functions.note.collinear", term="Equity", others='"Leverage"'
    )
    assert says(notes(model), "grading_functions.note.constant", term="One")
    assert call("MODEL_SCORE", model, ratios) == call("MODEL_SCORE", model, wider)


def test_layouts_of_the_same_data_give_the_same_model(ratios, defaults):
    expected = call("LOGIT_FIT", ratios, defaults)
    gaps = iter(["?", None, "", " N/A ", "-"] * 20)
    other_gaps = [[next(gaps) if cell == "n/a" else cell for cell in row] for row in ratios]
    as_text = [[str(cell).replace(".", ",") for cell in row] for row in ratios]
    words = column(["Outcome"] + ["yes" if flag else "no" for (flag,) in defaults[1:]])
    for same in [
        (ratios, defaults[1:]),
        (ratios, [[None], *defaults[1:]]),
        ([[None] * 5, *ratios, *[[None] * 5] * 9], [[None], *defaults, *[[None]] * 9]),
        (across(ratios), across(defaults)),
        (other_gaps, words),
        (as_text, defaults),
    ]:
        assert call("LOGIT_FIT", *same) == expected


def test_only_a_blank_flag_drops_a_row(ratios, defaults, section):
    ratios[7], defaults[9] = [None] * 5, [None]
    model = call("NET_FIT", ratios, defaults)
    assert section(model, "performance")["Obligors"]["Network training"] == 399
    assert says(notes(model), "grading_functions.note.blank_left_out", rows=1)


@pytest.mark.parametrize(
    ("cell", "key"),
    [
        (NA, "reading.error_cell"),
        ("#DIV/0!", "reading.error_cell"),
        ("abc", "grading_functions.ratio_not_a_number"),
    ],
)
def test_a_bad_cell_stops_a_fit_but_spoils_only_its_own_score(ratios, defaults, refusal, cell, key):
    model = call("LOGIT_FIT", ratios, defaults)
    expected = call("MODEL_SCORE", model, ratios)
    ratios[3][4] = cell
    refused = refusal("LOGIT_FIT", ratios, defaults)
    assert says(refused, key, cell=f'"{cell}"')
    scores = call("MODEL_SCORE", model, ratios)
    assert 'column "Growth", row 4' in scores[2][0].message
    assert scores[:2] + scores[3:] == expected[:2] + expected[3:]


def test_ranges_that_cannot_be_lined_up_are_refused(ratios, defaults, refusal):
    assert says(
        refusal("LOGIT_FIT", ratios, defaults[:-1]), "grading_functions.flags_count", flags=399
    )
    assert says(refusal("LOGIT_FIT", ratios[1:], defaults[1:]), "grading_functions.no_headings")
    assert says(refusal("LOGIT_FIT", ratios[:1], defaults), "grading_functions.no_firms")
    assert says(
        refusal("LOGIT_FIT", ratios, [[None], *defaults[2:]]), "grading_functions.flags_start_blank"
    )
    assert says(refusal("NET_FIT", ratios, column([0] * 400), code="#N/A"), "checks.no_defaults")


@pytest.mark.parametrize(
    ("name", "options", "key", "blanks"),
    [
        ("LOGIT_FIT", [["stepwize", True]], "reading.did_you_mean", {"name": "stepwise"}),
        ("LOGIT_FIT", [["holdout", 20]], "cells.percent_meant", {"percent": 20}),
        ("NET_FIT", [["hidden", 1000]], "grading.units_out_of_range", {"most": 250}),
        (
            "NET_FIT",
            [["genetic", True], ["generations", 1e5]],
            "grading.search_out_of_range",
            {"most": 5000},
        ),
        ("MAP_FIT", [["grades", 1]], "cells.must_be.whole.at_least.at_most", {"at_least": 2}),
    ],
)
def test_bad_options(ratios, defaults, refusal, name, options, key, blanks):
    assert says(refusal(name, ratios, defaults, options), key, **blanks)


def test_an_option_without_its_switch_is_refused(ratios, defaults, refusal):
    refused = refusal("LOGIT_FIT", ratios, defaults, [["enter", 0.01]])
    assert says(refused, "grading_functions.option_needs_switch", option="enter", switch="stepwise")


@pytest.mark.parametrize(
    "signs",
    [
        [["Ratio", "Sign"], ["growth", "-"], ["Leverage", "+"]],
        [["Growth", "Leverage"], [-1, 1]],
        [["Growth", "low"]],
        [[1, -1, -1, 0, -1]],
    ],
)
def test_a_contradicted_sign_drops_the_ratio(ratios, defaults, signs):
    verdicts = {row[0]: row[7:] for row in call("RATIO_SCREEN", ratios, defaults, signs)}
    assert verdicts["Growth"] == ["Dropped", "Wrong sign: higher among defaults, expected lower"]
    assert verdicts["Leverage"][0] == "Kept"
    model = call("MAP_FIT", ratios, defaults, QUICK, signs)
    assert "Growth" not in [row[0] for row in call("MODEL_SECTION", model, "preparation")]


def test_bad_signs_and_untestable_ratios(ratios, defaults, refusal):
    assert says(
        refusal("RATIO_SCREEN", ratios, defaults, [["Grwth", 1], ["a", 1]]),
        "reading.did_you_mean",
        name="Growth",
    )
    assert says(
        refusal("RATIO_SCREEN", ratios, defaults, [[1, 1, 1]]),
        "grading_functions.signs_count",
        cells=3,
        ratios=5,
    )
    assert says(
        refusal("RATIO_SCREEN", ratios, defaults, [["Growth", 2]]), "grading_functions.not_a_sign"
    )
    row = call("RATIO_SCREEN", column(["Flat", 1, 1, 1, 1]), column([0, 0, 1, 1]))[1]
    assert (row[3].code, row[7:]) == ("#N/A", ["Dropped", "The same for all firms"])


def test_the_parts_of_an_integrated_model_agree_with_its_ratings(ratios, defaults, section):
    model = call("MAP_FIT", ratios, defaults, QUICK)
    header, *rows = call("MODEL_RATE", model, ratios)
    rated = dict(zip(header, np.array(rows).T, strict=True))
    flags, apart = np.ravel(defaults[1:]), np.ravel(call("MODEL_SPLIT", defaults)) == "Held out"
    reported = section(model, "performance")["AUROC"]
    for name, pds in {"Logit": "Logit PD", "Network": "Network PD", "Integrated": "PD"}.items():
        for sample, chosen in {"training": ~apart, "held out": apart}.items():
            expected = roc_auc_score(flags[chosen], rated[pds][chosen])
            assert reported[f"{name} {sample}"] == pytest.approx(expected)
    pairs = rated["Logit grade"].astype(int), rated["Network grade"].astype(int)
    for show, heading in {"grade": "Grade", "pd": "PD", "z": "Z"}.items():
        grid = np.array(call("MAP_GRID", model, show), dtype=object)
        assert grid[pairs].tolist() == rated[heading].tolist()
    scale = call("MODEL_SECTION", model, "scale")
    assert call("GRADE_ASSIGN", column(rated["Z"]), scale) == column(rated["Grade"])
    assert [row[4] for row in scale[1:11]] == np.bincount(rated["Grade"][~apart].astype(int))[
        1:
    ].tolist()
    assert call("MODEL_SCORE", model, ratios) == column(rated["PD"])


def test_grades_from_elsewhere_give_the_same_map(ratios, defaults, section):
    model = call("MAP_FIT", ratios, defaults, [*QUICK, ["holdout", 0]])
    rated = call("MODEL_RATE", model, ratios)
    logit, network = ([[row[k]] for row in rated] for k in (3, 5))
    combined = call("MAP_COMBINE", logit, network, defaults)
    for show in ("grade", "default rate", "share"):
        assert call("MAP_GRID", combined, show) == call("MAP_GRID", model, show)
    assert call("MODEL_SCORE", combined, rated) == call("MODEL_SCORE", model, ratios)
    off_map = call("MODEL_SCORE", combined, [["Logit grade", "Network grade"], [11, 1], ["?", 1]])
    assert [error.code for (error,) in off_map] == ["#VALUE!", "#N/A"]
    logit[5] = [None]
    assert call("MAP_COMBINE", logit, network, defaults)[-1][0] == "End of model"


def test_scoring_matches_headings_and_explains_what_it_cannot_rate(ratios, defaults, refusal):
    model = call("NET_FIT", ratios, defaults)
    shuffled = [["Firm", *map(str.upper, ratios[0][::-1])]] + [["x", *r[::-1]] for r in ratios[1:]]
    assert call("MODEL_SCORE", model, shuffled) == call("MODEL_SCORE", model, ratios)
    odd = [ratios[0], [None] * 5, ["?"] * 5, [1e200] * 5, [1e12] * 5]
    _, blank, unknown, absurd, wild = call("MODEL_RATE", model, odd)
    assert (blank[0].code, unknown[2], absurd[0].code) == ("#N/A", 5, "#VALUE!")
    assert 0 < wild[0] < 1
    ratios[0][0] = "Leverage 2"
    assert says(refusal("MODEL_SCORE", model, ratios), "reading.did_you_mean", name="Leverage 2")
    assert says(refusal("MAP_GRID", model), "grading_functions.no_map")
    refused = refusal("MODEL_SECTION", model, "coefficients")
    assert says(refused, "grading_functions.no_such_section") and "notes, performance" in refused
    ratios[0][0] = "Other"
    refused = refusal("MODEL_SCORE", model, ratios)
    assert (
        says(refused, "grading_functions.column_needed", headings='"Leverage"')
        and "Other" not in refused
    )


def test_typed_coefficients(refusal):
    # Lee & Kim, eqs. 3.1 and 3.2: all ratios 0 gives a score of 0.0574.
    typed = [["Term", "Estimate"], ["V1", 0.4088], ["Constant", -2.7986]]
    firms = column(["V1", 0, "n/a", 2])
    for coefficients in (typed, across(typed[1:])):
        (zero,), (gap,), (two,) = call("MODEL_SCORE", call("LOGIT_MODEL", coefficients), firms)
        assert zero == pytest.approx(0.0574, abs=5e-5)
        assert two == pytest.approx(1 / (1 + np.exp(2.7986 - 0.8176)))
        assert gap.code == "#N/A"
    survival = call("LOGIT_MODEL", typed, "survival")
    assert call("MODEL_RATE", survival, firms)[1] == [pytest.approx(1 - zero), 9, 0]
    assert call("MODEL_RATE", survival, firms, [["A", 0], ["B", 0.9]])[3][1] == "A"
    assert says(refusal("LOGIT_MODEL", typed[:2]), "grading_functions.needs_intercept")
    assert says(refusal("LOGIT_MODEL", [*typed, ["v1", 1]]), "grading_functions.term_twice")
    refused = refusal("LOGIT_MODEL", [*typed, ["V2", None]])
    assert says(refused, "grading_functions.number_blank", place="coefficients, row 4")
    assert says(refusal("MODEL_SCORE", typed, firms), "grading_functions.not_a_model")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_any_small_awkward_sample_gives_a_usable_model_or_a_reason(seed):
    generator = np.random.default_rng(seed)
    firms, count = generator.choice([2, 5, 14, 40]), generator.integers(1, 6)
    flags = generator.permutation(firms) < max(1, firms // 2)
    cells = generator.standard_cauchy((firms, count)) + 4 * flags[:, None] * (seed % 2)
    cells = (cells.round(seed % 3) * 10.0 ** generator.integers(-9, 9, count)).astype(object)
    cells[
        generator.random(cells.shape) < generator.choice([0, 0.4, 1], count, p=[0.5, 0.4, 0.1])
    ] = "?"
    ratios = [[f"R{k}" for k in range(count)], *cells.tolist()]
    common = [["preparation", ["ranks", "winsorise", "none"][seed % 3]], ["holdout", seed % 4 / 8]]
    for name, options in [
        ("LOGIT_FIT", [["stepwise", seed % 5 < 2]]),
        ("NET_FIT", [["epochs", 5]]),
        ("MAP_FIT", [*QUICK, ["epochs", 5], ["screening", 1]]),
    ]:
        model = call(name, ratios, column(flags.tolist()), common + options)
        if len(model) == 1:
            assert name != "LOGIT_FIT"
            assert not says(model[0][0], "cells.internal_fault")
        else:
            pds = np.ravel(call("MODEL_SCORE", model, ratios))
            assert len(pds) == firms and ((pds >= 0) & (pds < 1)).all()


def test_the_last_firms_may_lack_their_flag_or_all_their_ratios(ratios, defaults, section):
    def coefficients(*args):
        return section(call("LOGIT_FIT", *args), "coefficients")

    unflagged = coefficients(ratios, [*defaults[:-2], [None], [None]])
    assert unflagged == coefficients(ratios[:-2], defaults[:-2])
    blanks, gaps = ([[cell] * len(ratios[0])] for cell in (None, "n/a"))
    assert coefficients(ratios[:-1] + blanks, defaults) == coefficients(
        ratios[:-1] + gaps, defaults
    )


def test_a_network_that_was_shown_the_default_flag_says_so(sheet, ratios, defaults):
    assert says(call("NET_FIT", sheet, defaults), "grading_functions.note.nearly_perfect")
    assert not says(call("NET_FIT", ratios, defaults), "grading_functions.note.nearly_perfect")

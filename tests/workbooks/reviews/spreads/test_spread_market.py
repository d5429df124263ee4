"""SPREAD_REVIEW says when its inputs, or the market that it compares with, could mislead."""

import pandas as pd
import pytest

from ratingdesk_udfs import call
from support.cells import records
from support.messages import says

FIRMS = [
    ["Firm", "Rating", "Leverage", "Asset vol", "Target leverage"],
    *([f"F{n}", "A" if n < 2 else "BBB", 0.4 + n / 20, 0.25, 0.5] for n in range(5)),
]
BY_MATURITY = [
    ["Rating", "Tenor", "Spread"],
    *(["A", tenor, spread] for tenor, spread in (("6M", 0.001), (3, 0.01), ("10Y", 0.03))),
    *(["BBB", tenor, spread] for tenor, spread in (("6M", 0.002), (3, 0.02), ("10Y", 0.06))),
]
PLAIN = [["Rating", "Spread"], ["A", 0.01], ["BBB", 0.02]]


def review(name, firms=FIRMS, market=None, **settings):
    pairs = [list(pair) for pair in {"rate": 0.04, **settings}.items()]
    return call("SPREAD_REVIEW", name, firms, market, pairs)


def notes(*tables):
    return " ".join(line for (line,) in review("summary notes", *tables))


def block(name, *tables, **settings):
    frame = pd.DataFrame(records(review(name, *tables, **settings)))
    return frame.set_index(frame.columns[0])


@pytest.mark.slow
@pytest.mark.parametrize(("maturity", "spread"), [(0.5, 0.001), (3, 0.01), (10, 0.03)])
def test_the_rows_of_the_right_maturity_are_used(maturity, spread):
    assert block("spreads", FIRMS, BY_MATURITY, maturity=maturity).Market["F0"] == spread
    assert block("summary", FIRMS, BY_MATURITY, maturity=maturity).Status["Inputs"] == "Note"


def test_each_firm_meets_the_curve_of_its_own_maturity():
    own = ["Maturity", 3, 10, 3, 10, 3]
    firms = [[*row, years] for row, years in zip(FIRMS, own, strict=True)]
    assert list(block("spreads", firms, BY_MATURITY).Market) == [0.01, 0.03, 0.02, 0.06, 0.02]
    mixed = block("implied ratings", firms, BY_MATURITY)
    for years, names in ((3, ["F0", "F2", "F4"]), (10, ["F1", "F3"])):
        alone = block("implied ratings", FIRMS, BY_MATURITY, maturity=years)
        pd.testing.assert_frame_equal(mixed.loc[names], alone.loc[names])


def test_a_market_of_another_maturity_is_to_watch():
    market = [["Rating", "Maturity", "Spread"], ["A", 10, 0.01], ["BBB", 10, 0.02]]
    inputs = block("summary", FIRMS, market).loc["Inputs"]
    assert inputs.Status == "Watch"
    assert says(inputs.Finding, "spreads.other_market_maturity", own="3", quoted="10")


def test_unused_columns_of_the_market_are_named():
    market = [["Year", "Rating", "Spread", "Sector"], [2020, "A", 0.01, "Banks"]]
    assert says(notes(FIRMS, market), "spreads.unused_of_others")
    assert says(notes(FIRMS, market), "reviews.column_in", heading="Sector", source="Market")


def test_firms_left_out_of_the_comparison_are_to_watch():
    inputs = block("summary", FIRMS, PLAIN[:2]).loc["Inputs"]
    assert inputs.Status == "Watch"
    assert says(inputs.Finding, "spreads.unquoted", firms=3, ratings="BBB")
    unrated = [*FIRMS[:4], *([row[0], None, *row[2:]] for row in FIRMS[4:])]
    sentence = block("summary", unrated, PLAIN).Finding["Inputs"]
    assert says(sentence, "spreads.few_quoted", quoted=3, firms=5)


def test_the_summary_and_the_spreads_agree_on_a_tied_rank():
    assert block("spreads", FIRMS, PLAIN)["Rank by market"]["F4"] == 2
    sentence = block("summary", FIRMS, PLAIN).Finding["Ranking of firms"]
    assert says(sentence, "spreads.widest_tied", firm="F4", rank=2, firms=5, tied=3)


@pytest.mark.slow
def test_amounts_in_different_units_are_blamed_and_not_what_follows_from_them():
    rows = [["A", 500, 0.4, 400_000], ["B", 900, 0.4, 300_000], ["C", 5, 0.4, 4], ["D", 5, 0.4, 5]]
    firms = [["Firm", "Equity", "Equity vol", "Debt"], *rows]
    remark = block("remarks", firms).Remarks["A"]
    assert says(remark, "spread_functions.derived_out_of_range", equity=500, debt=400_000)
    assert says(block("summary", firms).Finding["Inputs"], "spreads.vast_debt", names="B")
    firms[0] = ["Firm", "Equity (KRW bn)", "Equity vol", "Debt (KRW mn)"]
    assert block("parameters", firms).Leverage["A"] == pytest.approx(400 / 900)
    stated = {"heading": "Debt (KRW mn)", "unit": "millions"}
    assert says(notes(firms), "spread_functions.heading_in_unit", **stated)
    firms[0] = ["Firm", "Equity (KRW m)", "Equity vol", "Debt (KRW million)"]
    assert block("spreads", firms).Status["C"] == "Priced"


def test_one_firm_is_too_few_for_the_regression():
    sentence = block("summary", FIRMS[:2]).Finding["Drivers across firms"]
    assert says(sentence, "structural.too_few_to_regress", fewest=3, firms=1)

"""The spread review on simulated files in the layouts that markets export, and over time."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ratingdesk
from ratingdesk_engine.errors import InputError
from ratingdesk_udfs import call
from ratingdesk_workbooks.batch.runs import analyse
from ratingdesk_workbooks.batch.source import Options
from ratingdesk_workbooks.render.live.template import template_bytes
from ratingdesk_workbooks.reviews import load_template
from support.cells import records, value
from support.data import real_data
from support.messages import says

EXPORTS = Path(__file__).with_name("exports")
TEMPLATE = load_template("spreads")
DAYS = pd.bdate_range("2022-01-03", "2023-12-29", name="Date")
FIRMS = ["ACME", "LOW", "005930.KS"]


def run(main, files=None, **settings):
    def found(name):
        return EXPORTS / f"{name}.csv" if isinstance(name, str) else name

    given = {
        name: str(each) for name, each in ({"rate": 0.03, "history_years": 0} | settings).items()
    }
    options = Options(
        settings=given, files={name: found(each) for name, each in (files or {}).items()}
    )
    return analyse(TEMPLATE, found(main), options).report.tables


def frame(table):
    return pd.DataFrame(table.rows, columns=table.header).set_index(table.header[0])


@pytest.mark.parametrize("shares", ["halt_shares", "halt_shares_same"])
def test_a_halted_firm_is_not_priced(shares):
    with pytest.raises(InputError) as refused:
        run("halt_prices", {"shares": shares, "debt": "halt_debt"})
    assert says(refused.value, "structural.share_frozen", date="2024-03-13")


@pytest.mark.slow
def test_split_adjusted_prices_need_restated_counts():
    files = {"shares": "adjusted_shares_as_reported", "debt": "adjusted_debt"}
    with pytest.raises(InputError) as refused:
        run("adjusted_prices", files)
    assert says(refused.value, "structural.hidden_split")
    restated = run("adjusted_prices", files | {"shares": "adjusted_shares_restated"})
    for blocks in (restated, run("adjusted_prices", files, splits="restate")):
        assert frame(blocks["spreads"]).CDG["Splitco"] == pytest.approx(0.8e-4, abs=0.05e-4)


def test_a_row_of_units_is_converted():
    assert frame(run("units_row")["parameters"]).Leverage.iloc[0] == pytest.approx(
        150_025 / 670_075
    )


@pytest.mark.parametrize(
    ("share", "debt", "rule"), [(1, 800, "debt_is_sum"), (0.5, 500, "debt_is_default_point")]
)
def test_short_and_long_term_debt_are_joined_by_a_stated_rule(share, debt, rule):
    blocks = run("kmv", long_term_share=share)
    assert frame(blocks["parameters"]).Debt["A"] == debt
    stated = {"share": share} if share < 1 else {}
    assert says(blocks["summary"].notes, f"spread_functions.{rule}", **stated)


@pytest.mark.parametrize(("file", "name"), [("ohlc", "ohlc"), ("yahoo_new", "ACME")])
def test_a_file_of_prices_is_one_firm(file, name):
    found = frame(run(file, {"shares": "acme_shares", "debt": "acme_debt"})["parameters"])
    assert found.Equity.to_dict() == {name: pytest.approx(12_994)}
    with pytest.raises(InputError) as refused:
        run(file, {"debt": "acme_debt"})
    assert says(refused.value, "spreads.run_lacks.shares")


@pytest.fixture
def market(tmp_path):
    """Prices, of which ACME's collapse in the last half year, with the files of shares and debt."""
    steps = np.random.default_rng(6).normal(0, 0.02, (len(DAYS), 3))
    steps[-120:, 0] = 2 * steps[-120:, 0] - 0.012
    prices = pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), DAYS, FIRMS).round(2)
    years = pd.Index(["2021-06-30", "2022-06-30", "2023-06-30"], name="Date")
    for name, level in (("shares", 10), ("debt", 600)):
        pd.DataFrame(level, years, FIRMS).to_csv(tmp_path / f"{name}.csv")
    prices.to_csv(tmp_path / "prices.csv")
    return prices, {name: tmp_path / f"{name}.csv" for name in ("shares", "debt")}


def bars(close):
    return pd.DataFrame(
        {"Open": close, "High": close + 1, "Close": close, "Adj Close": 0.9 * close, "Volume": 100}
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "layout", ["folder", "folder as a table", "korean folder", "yahoo", "yahoo by ticker"]
)
def test_every_export_of_a_portfolio_gives_the_same_parameters(layout, market, tmp_path):
    (prices, files), main = market, tmp_path / "prices"
    expected = frame(run(tmp_path / "prices.csv", files)["parameters"])
    main.mkdir()
    for number, firm in enumerate(FIRMS):
        if layout == "korean folder":
            close = prices[firm].rename_axis("일자")[::-1]
            table = pd.DataFrame(
                {"종목코드": firm, "종가": close, "시가": close, "거래량": 9, "상장주식수": 10}
            )
            table.to_csv(main / f"data_{number}.csv", encoding="cp949")
        else:
            bars(prices[firm]).to_csv(main / f"{firm}.csv")
    if layout == "korean folder":
        del files["shares"]
    elif layout == "folder as a table":
        files["prices"], main = main, tmp_path / "firms.csv"
        pd.DataFrame({"Name": ["x", "y", "z"], "Ticker": FIRMS}).to_csv(main, index=False)
        expected.index = ["x", "y", "z"]
    elif layout != "folder":
        wide = pd.concat(
            {firm: bars(prices[firm]) for firm in FIRMS}, axis=1, names=["Ticker", "Price"]
        )
        (wide.swaplevel(axis=1).sort_index(axis=1) if layout == "yahoo" else wide).to_csv(
            main := tmp_path / "y.csv"
        )
    found = frame(run(main, files)["parameters"])
    pd.testing.assert_frame_equal(found.sort_index(), expected.sort_index(), check_names=False)


def test_a_halt_that_has_ended_is_priced_and_does_not_pass(market, tmp_path):
    prices, files = market
    prices.iloc[-100:-60, 1] = prices.iloc[-100, 1]
    prices.to_csv(tmp_path / "prices.csv")
    blocks = run(tmp_path / "prices.csv", files)
    assert frame(blocks["spreads"]).Status["LOW"] == "In doubt"
    assert "Pass" not in set(frame(blocks["summary"]).Status)


def test_the_watch_list_names_the_firm_that_collapsed(market, tmp_path):
    blocks = run(tmp_path / "prices.csv", market[1], history_years=3)
    watched, history = frame(blocks["watch list"]), frame(blocks["history"]).loc["ACME"]
    assert watched.Reason.to_dict() == {"ACME": "Spread rose"}
    assert (
        watched.Since["ACME"] == history.Date[history["Watch list"] == "Watch"].iloc[0] > "2023-07"
    )
    assert frame(blocks["summary"]).Status["Watch list"] == "Watch"
    assert frame(blocks["watch record"]).Then["ACME"] == "Still listed"


def cells(path):
    table = pd.read_csv(path)
    return [list(table), *table.values.tolist()]


@pytest.mark.slow
def test_the_template_takes_prices_and_passes_over_the_examples_histories(market, tmp_path):
    given = {name: cells(tmp_path / f"{name}.csv") for name in ("prices", "shares", "debt")}
    settings = dict.fromkeys(TEMPLATE.example_settings) | {"rate": 0.03}
    empty = {"firms": [["Firm"]], "market": [["Rating"]]}
    (filled := tmp_path / "filled.xlsx").write_bytes(
        template_bytes(TEMPLATE, given | empty, settings)
    )
    expected = run(tmp_path / "prices.csv", market[1], history_years=3)
    assert run(filled, history_years=3)["history"].rows == expected["history"].rows
    live = call(
        "SPREAD_REVIEW",
        "spreads",
        [["Firm"]],
        None,
        [["rate", 0.03]],
        None,
        None,
        None,
        *given.values(),
    )
    assert [row["CDG"] for row in records(live)] == frame(expected["spreads"]).CDG.tolist()


def quoted(heading, block="spreads", **settings):
    firms = [
        ["Firm", "Leverage", "Asset vol", "Target leverage", heading],
        ["A", 0.6, 0.25, 0.55, 0.015],
    ]
    pairs = [list(pair) for pair in {"rate": 0.04, **settings}.items()]
    return pd.DataFrame(records(call("SPREAD_REVIEW", block, firms, None, pairs)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("heading", "settings"),
    [("CDS 5Y", {}), ("5-year CDS spread", {}), ("CDS", {"cds_maturity": 5})],
)
def test_a_cds_quote_meets_the_par_spread_of_its_maturity(heading, settings):
    par = value("CDS_SPREAD", "CDG", 0.6, 0.25, 0.04, 5, 0, 0, 0.55)
    found = quoted(heading, **settings).iloc[0]
    assert (found["CDG as CDS"], found["CDG over market"]) == (par, pytest.approx(par / 0.015))
    assert quoted("Market spread").CDG[0] == found.CDG
    assert quoted(heading, "calibration", **settings)["5 years"][0] == pytest.approx(
        0.015, rel=1e-3
    )


def test_a_cds_quote_without_a_maturity_cannot_pass():
    statuses = [
        quoted(each, "summary").set_index("Test").Status["Level: all firms"]
        for each in ("Market spread", "CDS")
    ]
    assert statuses == ["Pass", "Watch"]
    assert "Pass" not in quoted("CDS", "by rating").Status.tolist()


@pytest.mark.parametrize(
    "columns", [{"CDS 5Y (bp)": 80}, {"Tenor": ["5Y", "1Y"], "Spread (bp)": [80, 20]}]
)
def test_a_list_of_cds_quotes_names_its_maturity(columns, market, tmp_path):
    rows = {"Date": ["2023-12-29"] * len(np.atleast_1d([*columns.values()][-1])), "Firm": "LOW"}
    pd.DataFrame(rows | columns).to_csv(tmp_path / "q.csv", index=False)
    found = frame(
        run(tmp_path / "prices.csv", market[1] | {"cds": tmp_path / "q.csv"})["calibration"]
    )
    assert found.loc["LOW", ["Quoted as", "Maturity", "Market"]].tolist() == ["CDS", 5, 0.008]


def test_a_riskless_curve_gives_each_maturity_its_rate(tmp_path):
    (tmp_path / "curve.csv").write_text("Maturity,Rate\n1Y,0.01\n10Y,0.05\n", encoding="utf-8")
    (tmp_path / "firms.csv").write_text("Firm,Leverage,Asset vol\nA,0.6,0.25\n", encoding="utf-8")
    found = frame(
        run(tmp_path / "firms.csv", {"riskless": tmp_path / "curve.csv"}, rate="")["term structure"]
    )
    assert [found.LS[1], found.LS[10]] == [
        value("LS_SPREAD", 0.6, 0.25, *each) for each in ((0.01, 1), (0.05, 10))
    ]


@pytest.mark.slow
@pytest.mark.real_data
def test_lehman_on_the_watch_list():
    """Holds the figures that docs/spread-review.md reports for the crisis."""
    files = {"rates": real_data("DGS3_1962_2021.csv")}
    settings = {"rate": "", "rate_unit": "percent", "spread_unit": "bp", "history_years": 2.2}
    blocks = run(
        real_data("us_financials_2002_2019.xlsx"), files, valuation_date="2008-08-31", **settings
    )
    record = frame(blocks["watch record"])
    assert record.loc["LEH", ["First month", "Months"]].tolist() == ["2007-08-31", 13]
    assert record.index.nunique() == 15


def test_a_file_named_prices_does_not_pass_as_market_values(market, tmp_path):
    prices, files = market
    prices.to_csv(tmp_path / "values.csv")
    for name, status in (("prices", "In doubt"), ("values", "Priced")):
        blocks = run(tmp_path / f"{name}.csv", {"debt": files["debt"]})
        assert frame(blocks["spreads"]).Status["LOW"] == status


def test_a_firm_whose_debt_is_in_another_unit_does_not_pass(tmp_path):
    firms = pd.DataFrame(
        {"Firm": ["A", "B"], "Equity": 500, "Equity vol": 0.3, "Debt": [400, 0.04]}
    )
    firms.to_csv(tmp_path / "firms.csv", index=False)
    assert list(frame(run(tmp_path / "firms.csv")["spreads"]).Status) == ["Priced", "In doubt"]


@pytest.mark.parametrize("firms", [FIRMS[:1], FIRMS])
def test_closes_under_three_rows_of_headings_are_read_from_a_file_or_a_frame(
    firms, market, tmp_path
):
    prices, files = market
    closes = pd.concat({"Close": prices[firms]}, axis=1, names=["Price", "Ticker"])
    closes.to_csv(tmp_path / "y.csv")
    expected = (10 * prices[firms].iloc[-1]).to_dict()
    assert frame(run(tmp_path / "y.csv", files)["parameters"]).Equity.to_dict() == pytest.approx(
        expected
    )
    shares, debt = (pd.read_csv(files[name]) for name in ("shares", "debt"))
    fitted = ratingdesk.asset_fit(closes, debt, 0.03, shares=shares)
    assert fitted.set_index("Firm").Equity.to_dict() == pytest.approx(expected)

"""Market data that could be read as another firm's, figure, currency or unit. All is simulated."""

import numpy as np
import pandas as pd
import pytest

import ratingdesk as rd
from support.messages import says

DAYS = pd.bdate_range("2023-06-01", "2023-12-29", name="Date")
CLOSE = pd.Series(50 * np.exp(np.random.default_rng(1).normal(0, 0.02, len(DAYS)).cumsum()), DAYS)
LEVERAGE = pytest.approx(3000 / (3000 + 100 * CLOSE.iloc[-1]))


def daily(columns):
    return pd.DataFrame(columns, DAYS)


def yearly(columns):
    return pd.DataFrame(columns, pd.DatetimeIndex(["2022-12-31", "2023-05-31"], name="Date"))


CAPS = daily({"Ticker": "ACME", "Market cap": 100 * CLOSE})
SHARES, DEBT = yearly({"ACME": 100}), yearly({"ACME": 3000})


def review(data, **tables):
    return rd.spreads(data, rate=0.04, history_years=0, **{"debt": DEBT} | tables)


def leverage(data, **tables):
    return review(data, **tables).tables["Parameters"].Leverage.item()


def saved(path, table, title=""):
    path.write_text(title + table.to_csv(lineterminator="\n"), encoding="utf-8")
    return path


def assert_in_doubt(report, other):
    assert "Pass" not in set(report.findings.Status)
    remarks = report.tables["Remarks"].Remarks.item()
    assert any(
        says(remarks, "spread_functions.different_names", **{side: other})
        for side in ("firm", "other_firm")
    )


def test_tables_of_different_firms_are_not_paired():
    with pytest.raises(rd.RatingDeskError) as refused:
        review(CAPS, debt=yearly({"Ticker": "BOLT", "Debt": 3000}))
    assert says(refused.value, "spread_functions.different_names", firm="ACME", other_firm="BOLT")


@pytest.mark.parametrize("heading", ["BOLT", "DLTT"])
def test_a_lone_heading_that_may_be_another_firm_is_priced_in_doubt(heading):
    assert leverage(CAPS, debt=yearly({heading: 3000})) == LEVERAGE
    assert_in_doubt(review(CAPS, debt=yearly({heading: 3000})), heading)


def test_a_file_names_a_firm_only_if_it_is_called_like_a_ticker(tmp_path):
    bolt = {"shares": yearly({"BOLT": 100}), "debt": yearly({"BOLT": 3000})}
    acme, plain = (saved(tmp_path / n, daily({"Close": CLOSE})) for n in ("ACME.csv", "PRICES.csv"))
    assert leverage(plain, **bolt) == LEVERAGE
    for main, tables in ((acme, bolt), (plain, bolt | {"shares": SHARES})):
        assert_in_doubt(review(main, **tables), "BOLT")


def test_a_firm_may_go_by_its_name_in_one_table_and_its_ticker_in_another():
    assert leverage(CAPS.assign(Name="Acme Inc"), debt=yearly({"Acme Inc": 3000})) == LEVERAGE


def test_the_cds_quotes_of_another_firm_are_not_compared():
    report = review(CAPS, cds=daily({"BOLT": 0.01}), cds_maturity=5)
    assert report.findings.set_index("Test").Status["Level: all firms"] == "Not tested"


@pytest.mark.parametrize("heading", ["Total assets", "Revenue", "Long-term debt", "Net debt (mn)"])
def test_another_figure_is_not_taken_as_debt(heading):
    with pytest.raises(rd.RatingDeskError) as refused:
        review(CAPS, debt=yearly({"Ticker": "ACME", heading: 3000}))
    assert says(refused.value, "spread_functions.another_figure", quantity="debt", heading=heading)


@pytest.mark.parametrize(
    ("heading", "columns"), [("DLTT", None), ("Net debt", {"debt.value": "Net debt"})]
)
def test_the_summary_names_a_column_of_another_heading(heading, columns):
    report = review(CAPS, debt=yearly({"Ticker": "ACME", heading: 3000}), columns=columns)
    assert says(report.notes, "spreads.taken_as", quantity="debt")
    assert says(report.notes, "reviews.column_in", heading=f'"{heading}"', source="debt")


def test_a_lone_close_is_no_market_value():
    with pytest.raises(rd.RatingDeskError) as refused:
        review(daily({"Adj Close": CLOSE}))
    assert says(refused.value, "spreads.run_lacks.shares")


@pytest.mark.parametrize(
    "debt", [{"Debt (CNY)": 3000}, {"Debt (€)": 3000}, {"Debt": 3000, "Currency": "cny"}]
)
def test_different_currencies_are_refused(debt):
    with pytest.raises(rd.RatingDeskError) as refused:
        review(CAPS.assign(Currency="USD"), debt=yearly(debt))
    assert says(refused.value, "spread_functions.two_currencies.two_columns")


def test_one_currency_may_be_written_in_two_ways():
    assert leverage(CAPS.assign(Currency="USD"), debt=yearly({"Debt ($)": 3000})) == LEVERAGE


def test_a_table_of_firms_in_two_currencies_is_refused():
    firms = pd.DataFrame({"Equity (USD mn)": [900], "Equity vol": 0.4, "Debt (CNY mn)": 3000})
    with pytest.raises(rd.RatingDeskError) as refused:
        review(firms, debt=None)
    assert says(
        refused.value,
        "spread_functions.two_currencies.two_columns",
        currency="USD",
        other_currency="CNY",
    )


@pytest.mark.parametrize(
    "columns",
    [
        {"Close": CLOSE, "Volume": 900, "Value": 900 * CLOSE},
        dict.fromkeys(["Open Price", "High Price", "Close Price", "WAP", *"PQRSTUV"], CLOSE),
        {"Price": CLOSE, "Vol.": "1.2M"},
    ],
)
def test_an_exchanges_file_gives_its_close(columns):
    report = review(daily(columns), shares=SHARES)
    assert report.tables["Parameters"].Leverage.item() == LEVERAGE
    assert report.tables["Spreads"].Status.item() == "Priced"


def test_unreadable_volumes_are_left_out_and_named():
    report = review(daily({"Close": CLOSE, "Volume": "1,23,456"}), shares=SHARES)
    assert says(report.notes[0], "spread_functions.unreadable_volumes")


def test_a_unit_in_the_title_spares_what_it_excepts(tmp_path):
    def titled(title, shares):
        table = daily({"Close": CLOSE, "Shares outstanding": shares})
        return leverage(saved(tmp_path / "p.csv", table, title), debt=yearly({"Debt (mn)": 3000}))

    assert titled("In millions except per share\n", 100) == LEVERAGE
    assert titled("In millions except share and per share data\n", 1e8) == LEVERAGE
    with pytest.raises(rd.RatingDeskError) as refused:
        titled("In millions\n", 100)
    assert says(refused.value, "spread_functions.title_unit_on_prices")


@pytest.mark.parametrize("is_by_ticker", [False, True])
@pytest.mark.parametrize("quantities", [["Close"], ["Close", "High", "Low"]])
def test_a_frame_by_quantity_and_ticker_is_read_like_its_file(quantities, is_by_ticker):
    frame = pd.concat(dict.fromkeys(quantities, daily({"ACME": CLOSE})), axis=1)
    found = review(frame.swaplevel(axis=1) if is_by_ticker else frame, shares=SHARES)
    assert found.tables["Parameters"].set_index("Firm").Leverage.to_dict() == {"ACME": LEVERAGE}


def test_a_frame_of_closes_by_ticker_keeps_its_firms_apart():
    frame = pd.concat({"Close": daily({"ACME": CLOSE, "BOLT": 2 * CLOSE})}, axis=1)
    found = review(frame, shares=SHARES.assign(BOLT=50), debt=DEBT.assign(BOLT=3000))
    assert found.tables["Parameters"].Leverage.tolist() == [LEVERAGE, LEVERAGE]


def test_an_unused_part_of_the_debt_is_a_doubt():
    parts = {"Short-term debt": 1000, "Long-term debt": 2000}
    assert review(CAPS, debt=yearly(parts)).questions.empty
    report = review(CAPS, debt=yearly(parts | {"Current portion of long-term debt": 500}))
    assert says(
        report.notes[0], "spreads.further_debt", heading="Current portion of long-term debt"
    )

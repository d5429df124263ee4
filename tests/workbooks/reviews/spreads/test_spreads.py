"""The spread review as a template with other data, and as a batch run on raw histories."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs import call, remedies
from ratingdesk_workbooks.batch.runs import run_example, run_file, write_template
from ratingdesk_workbooks.batch.source import Options
from ratingdesk_workbooks.reviews import load_template
from support.cells import records
from support.data import real_data
from support.messages import says
from support.reports import finding
from support.workbooks import assert_shows_the_report, stored_cells

TEMPLATE = load_template("spreads")
MODELS = ["Merton", "LS original", "LS", "CDG constant rate", "CDG"]
ESTIMATES = ["Leverage", "Asset vol", "Target leverage", "Rate", "Rho"]
TRUE_VOLS = {"Alder": 0.15, "005930": 0.3, "BP": 0.22}


def table(report, sheet):
    """The table below a sheet's title and notes, by its first column."""
    header, *rows = [row for row in stored_cells(report.path)[sheet] if any(row[1:])]
    return pd.DataFrame(rows, columns=header).set_index(header[0])


def run(file, files=None, columns=None, progress=lambda step: None, **settings):
    options = Options(
        columns=columns or {},
        settings={name: str(value) for name, value in settings.items()},
        files=files or {},
    )
    output = file.parent / "report.xlsx"
    return run_file(
        load_template("spreads"), file, output, options=options, overwrite=True, progress=progress
    )


def saved(folder, **frames):
    for name, frame in frames.items():
        frame.to_csv(folder / f"{name}.csv")
    return {name: folder / f"{name}.csv" for name in frames}


def workbook(path, sheets):
    with pd.ExcelWriter(path) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name)
    return path


def grid(frame):
    rows = zip(frame.index.strftime("%Y-%m-%d"), frame.values.tolist(), strict=True)
    return [["Date", *frame.columns], *([day, *row] for day, row in rows)]


@pytest.fixture(scope="module")
def raw():
    """Simulated equity values, debt and rates."""
    rng = np.random.default_rng(11)
    days = pd.bdate_range("2022-01-03", "2023-12-29", name="Date")
    steps = rng.normal(size=(len(days), 3)) * np.array(list(TRUE_VOLS.values())) / 261**0.5
    assets = pd.DataFrame(1000 * np.exp(steps.cumsum(axis=0)), days, list(TRUE_VOLS))
    quarters = pd.date_range("2021-12-31", "2023-12-31", freq="QE", name="Date")
    debt = pd.DataFrame([[500.0, 300.0, 400.0]] * len(quarters), quarters, list(TRUE_VOLS))
    rates = [0.04]
    for shock in rng.normal(0, 0.0005, len(days) - 1):
        rates.append(rates[-1] + 0.02 * (0.04 - rates[-1]) + shock)
    equity = (assets - debt.iloc[0] * np.exp(-0.04)).round(4)
    return equity, debt, pd.DataFrame({"Yield": np.round(rates, 6)}, days)


@pytest.fixture(scope="module")
def from_files(raw, tmp_path_factory):
    files = saved(tmp_path_factory.mktemp("raw"), equity=raw[0], debt=raw[1], rates=raw[2])
    return run(files.pop("equity"), files)


@pytest.mark.slow
def test_the_demo_prints_the_base_case_and_marks_the_simulated_firms(tmp_path):
    report = run_example(TEMPLATE, tmp_path).report
    base_case = "Merton 67.3 bp, LS original 159.1 bp, LS 160.7 bp, CDG constant rate 68.6 bp"
    shown = {"firm": "Thesis base case", "spreads": f"{base_case}, CDG 60.6 bp"}
    sentence = finding(report, "one_firm").sentence
    assert says(sentence, "spreads.one_firm", **shown) and says(sentence, "spreads.years", count=3)
    assert says(report.notes, "spreads.scope_simulated", simulated=41)
    assert says(report.tables["by rating"].notes[0], "spreads.simulated")


def other_firms(count):
    """Simulated, by equity figures, with grade numbers and the columns in an order of their own."""
    rng = np.random.default_rng(4)
    grades = rng.integers(1, 13, count)
    columns = {
        "Total debt": (400 + 90 * grades * rng.uniform(0.7, 1.3, count)).round(),
        "Grade": grades,
        "Company": ["=SUM(A1)", "삼성", *(f"F{n}" for n in range(count - 2))],
        "Market cap": 1000,
        "Equity volatility": [*rng.uniform(0.35, 0.6, count - 1).round(3), 45],
        "Sector": "Trade",
    }
    market = {"Rating": range(1, 13), "Spread (bp)": [round(20 * 1.3**n) for n in range(12)]}
    return pd.DataFrame(columns), pd.DataFrame(market)


def pasted(folder, sheets, **settings):
    path = write_template(load_template("spreads"), folder / "filled.xlsx")
    book = openpyxl.load_workbook(path)
    for name, frame in sheets.items():
        book[name].delete_rows(1, 1000)
        for row, cells in enumerate([frame.columns, *frame.values.tolist()], start=1):
            for column, value in enumerate(cells, start=1):
                cell = book[name].cell(row, column, value)
                cell.data_type = "s" if isinstance(value, str) else cell.data_type
    for name, value in (dict.fromkeys(TEMPLATE.example_settings) | settings).items():
        ((sheet, address),) = book.defined_names[name].destinations
        book[sheet][address.replace("$", "")] = value
    book.save(path)
    return path


def test_calc_and_both_batch_runs_agree_on_data_of_another_shape(calc, tmp_path):
    firms, market = other_firms(70)
    settings = {"rate": 0.03, "sigma_r": 0.01, "maturity": 5, "model": "LS", "firm": "삼성"}
    filled = pasted(tmp_path, {"Firms": firms, "Market": market}, **settings)
    sheets = calc.recalculate(filled)
    summary = sheets["Summary"]
    assert says(summary, "spreads.priced", priced=69, firms=70)
    assert says(summary, "spreads.unused_of_firms", columns="Sector")
    assert not says(summary, "spreads.scope_simulated") and "Not tested" not in str(summary)
    assert not any(
        says([*sheets.values()], f"render.cut_{cut}") for cut in ("rows", "columns", "both")
    )
    assert says(sheets["Spreads"][0], "render.cut_on_paper")
    for sheet in TEMPLATE.chapters:  # a report has no such notice beside its titles
        del sheets[sheet.name][0][1:]
    assert_shows_the_report(TEMPLATE, sheets, run(filled).path)
    files = saved(tmp_path, firms=firms.set_index("Company"), market=market.set_index("Rating"))
    report = run(files.pop("firms"), files, **settings)
    for cells in (sheets["Summary"], sheets["Remarks"]):  # messages name the file, not the sheet
        for row in cells:
            row[:] = [c.replace("Firms, ", "firms.csv, ") if isinstance(c, str) else c for c in row]
    assert_shows_the_report(TEMPLATE, sheets, report.path)
    assert "=SUM(A1)" in table(report, "Spreads").index
    left_out = table(report, "Rows left out").iloc[-1]
    assert (
        says(left_out.Reason, "spreads.left_out.unpriced", firm="F67") and left_out.iloc[-1] == "71"
    )


def test_calc_shows_one_firm_without_a_market_and_no_stale_row(calc, tmp_path):
    sheets = {"Firms": other_firms(3)[0][:1], "Market": pd.DataFrame()}
    filled = pasted(tmp_path, sheets, rate=0.03)
    found = calc.recalculate(filled)
    assert_shows_the_report(TEMPLATE, found, run(filled).path)
    inputs = {each.sheet for each in TEMPLATE.inputs}  # the example's histories are still there
    assert "SIM-0" not in str([rows for name, rows in found.items() if name not in inputs])


@pytest.mark.slow
def test_a_long_run_reports_its_progress(tmp_path):
    steps = []
    files = saved(tmp_path, firms=other_firms(60)[0].set_index("Company"))
    run(files["firms"], progress=steps.append, rate=0.03, model="Merton")
    assert says(steps, "spreads.progress.pricing", done=50, firms=59)


@pytest.mark.slow
def test_histories_give_what_the_worksheet_functions_give(raw, from_files):
    fit = call("ASSET_FIT", *map(grid, raw))
    terms = call("VASICEK_FIT", grid(raw[2]))
    expected = pd.DataFrame(records(call("SPREAD_TABLE", fit, 3, None, terms))).set_index("Firm")
    parameters = table(from_files, "Parameters")
    assert parameters[ESTIMATES].values == pytest.approx(expected[ESTIMATES].values)
    assert table(from_files, "Spreads")[MODELS].values == pytest.approx(expected[MODELS].values)
    assert parameters["Asset vol"].to_dict() == pytest.approx(TRUE_VOLS, rel=0.1)


def listed(frame, heading):
    return frame.rename_axis(columns="Firm").stack().rename(heading).sample(frac=1, random_state=1)


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["sheets", "book values", "prices", "lists", "named sheets"])
def test_every_layout_of_the_histories_gives_the_same_parameters(layout, raw, from_files, tmp_path):
    (equity, debt, rates), path = raw, tmp_path / "raw.xlsx"
    if layout == "sheets":
        report = run(workbook(path, {"Equity": equity, "Debt": debt, "Rates": rates}))
    elif layout == "book values":
        sheets = {"Market caps": equity, "Assets": debt - 50, "Equity": 0 * debt - 50}
        report = run(workbook(path, sheets | {"Rates": 100 * rates}), rate_unit="percent")
    elif layout == "prices":
        files = saved(tmp_path, prices=equity / 8, shares=0 * debt + 8, debt=debt, rates=rates)
        report = run(files.pop("prices"), files)
    elif layout == "lists":
        sheet = listed(debt, "Total liabilities").to_frame().assign(Sales=1)
        files = saved(tmp_path, equity=listed(equity, "MV"), debt=sheet, rates=rates)
        report = run(files.pop("equity"), files)
    else:
        workbook(path, {"a": equity, "b": debt, "c": rates.assign(Other=1)})
        sheets = {name: Path(n) for name, n in (("equity", "a"), ("debt", "b"), ("rates", "c"))}
        report = run(path, sheets, {"rates.value": "Yield"})
    found, expected = (table(each, "Parameters")[ESTIMATES] for each in (report, from_files))
    pd.testing.assert_frame_equal(found.sort_index(), expected.sort_index())


@pytest.mark.slow
def test_firms_join_their_histories_and_a_bad_history_fails_alone(raw, from_files, tmp_path):
    equity = raw[0].astype(object)
    equity.iloc[300, 0] = "halted"
    firms = pd.DataFrame({"Rating": ["A", "BBB", "A"]}, pd.Index([5930, "bp", "Elm"], name="Firm"))
    market = pd.DataFrame({"Spread": [0.01, 0.02]}, pd.Index(["A", "BBB"], name="Rating"))
    cds = pd.DataFrame({"BP": [0.03, 0.5]}, pd.Index(["2023-12-28", "2024-01-02"], name="Date"))
    tables = {"equity": equity, "debt": raw[1], "rates": raw[2], "market": market, "cds": cds}
    files = saved(tmp_path, firms=firms, **tables)
    report = run(files.pop("firms"), files)
    spreads, remarks = table(report, "Spreads"), table(report, "Remarks").Remarks
    assert spreads.Market.to_dict() == {"5930": 0.01, "bp": 0.03, "Elm": "", "Alder": ""}
    assert spreads.CDG["bp"] == table(from_files, "Spreads").CDG["BP"]
    place = 'equity.csv, column "Alder", row 302'
    assert says(remarks["Alder"], "reading.not_a_number", place=place, cell='"halted"')
    assert says(remarks["Elm"], "spreads.not_in_history", table="equity.csv")


@pytest.mark.slow
def test_gaps_in_the_histories_are_recorded(raw, tmp_path):
    equity, debt, rates = (frame.copy() for frame in raw)
    equity.iloc[-9:-7, 0] = rates.iloc[5, 0] = np.nan
    files = saved(tmp_path, equity=equity, debt=debt.assign(Elm=1), rates=rates)
    report = run(files.pop("equity"), files)
    assert says(table(report, "Remarks").Remarks["Alder"], "spreads.blank_days", days=2)
    assert table(report, "Rows left out").loc["rates.csv"].tolist() == ["no value", 1, "7"]
    assert says(report.report.notes, "spreads.without_equity.debt", names="Elm")


@pytest.mark.slow
def test_one_sheet_can_hold_both_the_rate_and_the_cds_spreads(raw, tmp_path):
    equity, debt, rates = raw
    sheets = {"Market caps": equity, "Debt": debt, "CDS": (0 * equity + 80).assign(RF=rates.Yield)}
    report = run(workbook(tmp_path / "raw.xlsx", sheets), {"rates": Path("CDS")}, spread_unit="bp")
    assert table(report, "Spreads").Market.tolist() == [0.008] * 3
    assert table(report, "Parameters").Rate.tolist() == [rates.Yield.iloc[-1]] * 3


@pytest.mark.slow
def test_nothing_after_the_valuation_date_has_any_effect(raw, tmp_path):
    found = []
    for frames in (raw, [frame[:"2023-06-30"] for frame in raw]):
        files = saved(tmp_path, equity=frames[0], debt=frames[1], rates=frames[2])
        report = run(files.pop("equity"), files, valuation_date="2023-06-30")
        found.append((table(report, "Spreads"), str(stored_cells(report.path)["Rows left out"])))
    pd.testing.assert_frame_equal(found[0][0], found[1][0])
    assert says(found[0][1], "spreads.left_out.later") and "392–521" in found[0][1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "key", "blanks"),
    [
        (lambda sheets: sheets.pop("Debt"), "spreads.run_lacks.debt", {}),
        (lambda sheets: sheets.pop("Rates"), "spreads.no_rate", {}),
        (
            lambda sheets: sheets.update(Rates=100 * sheets["Rates"]),
            "spreads.rates_too_high",
            {"remedy": remedies.set_to("rate_unit", "percent")},
        ),
        (lambda sheets: sheets.update(Rates=sheets["Rates"][:100]), "spreads.no_recent_rate", {}),
        (
            lambda sheets: sheets.update(Rates=sheets["Rates"].assign(b=1)),
            "spread_functions.value_column_unclear",
            {"quantity": "rates"},
        ),
        (lambda sheets: sheets.update(Debt=0 * sheets["Debt"]), "structural.no_debt", {}),
        (
            lambda sheets: sheets.update(CDS=0 * sheets["Market caps"] + 80),
            "spreads.odd_spreads",
            {"bp": 800_000},
        ),
        (lambda sheets: sheets.update(Liabilities=sheets["Debt"]), "spreads.rival_sheets", {}),
        (lambda sheets: sheets.update(Debt=sheets["Debt"].T), "spreads.dates_across", {}),
    ],
)
def test_histories_that_would_mislead_are_refused(change, key, blanks, raw, tmp_path):
    sheets = dict(zip(("Market caps", "Debt", "Rates"), raw, strict=True))
    change(sheets)
    with pytest.raises(InputError) as refused:
        run(workbook(tmp_path / "raw.xlsx", sheets))
    assert says(refused.value, key, **blanks)


def us_financials(year, tmp_path):
    options = Options(
        settings={
            "valuation_date": str(year),
            "rate_unit": "percent",
            "spread_unit": "bp",
            "history_years": "0",
        },
        files={"rates": real_data("DGS3_1962_2021.csv")},
    )
    file = real_data("us_financials_2002_2019.xlsx")
    return run_file(load_template("spreads"), file, tmp_path / "report.xlsx", options=options)


@pytest.mark.real_data
def test_the_us_financials_go_through_as_they_are(tmp_path):
    report = us_financials(2007, tmp_path)
    sheets = pd.read_excel(
        real_data("us_financials_2002_2019.xlsx"), None, index_col=0, engine="calamine"
    )
    debt = (sheets["Assets"] - sheets["Equity"]).loc["Q4 2007"]
    leverage = debt / (debt + sheets["Capitalizations"].loc["2007-12-31"])
    assert table(report, "Parameters").Leverage.to_dict() == pytest.approx(leverage.to_dict())
    spreads, cds = table(report, "Spreads"), sheets["CDS"].loc["2007-12-31"].drop("RF")
    assert spreads.Market.to_dict() == pytest.approx((cds / 1e4).to_dict())
    (unused,) = (note for note in report.report.notes if says(note, "batch.unused_sheets"))
    assert "Shares, Separate" in unused
    assert spreads.CDG.corr(spreads.Market, method="spearman") > 0.5


@pytest.mark.real_data
def test_lehman_gets_its_reason_after_its_default(tmp_path):
    sentence = finding(us_financials(2009, tmp_path), "firms_priced").sentence
    assert says(sentence, "spreads.priced", priced=19, firms=20)
    assert says(sentence, "spreads.not_priced", names="LEH")
    assert says(sentence, "structural.equity_falls_to_zero", date="2008-09-15")


@pytest.mark.slow
def test_a_jump_in_equity_is_to_watch(raw, tmp_path):
    equity = raw[0].copy()
    equity.loc["2023-06-15", "Alder"] *= 10
    equity.loc["2023-09-12":, "BP"] /= 4
    files = saved(tmp_path, equity=equity, debt=raw[1])
    report = run(files.pop("equity"), files, rate=0.04)
    jumps = table(report, "Summary").loc["Jumps in equity"]
    assert jumps.Status == "Watch"
    _, kept, taken_out = finding(report, "equity_jumps").sentence.blanks["parts"]
    assert says(kept, "spreads.jumps_kept") and "BP (-7" in kept
    assert says(taken_out.blanks["jumps"], "structural.jump_undone", date="2023-06-15")
    assert table(report, "Parameters")["Asset vol"]["Alder"] == pytest.approx(0.15, rel=0.15)
    assert "2023-09-12" in table(report, "Remarks").Remarks["BP"]


@pytest.mark.slow
def test_monthly_values_are_refused_with_the_setting_that_helps(raw, tmp_path):
    files = saved(tmp_path, equity=raw[0].resample("ME").last(), debt=raw[1])
    equity = files.pop("equity")
    with pytest.raises(InputError) as refused:
        run(equity, files, rate=0.04)
    assert says(refused.value, "spreads.more_fit_years")
    assert set(table(run(equity, files, rate=0.04, fit_years=2), "Spreads").Status) == {"Priced"}


def test_unused_columns_of_a_history_are_named(raw, tmp_path):
    rates = raw[2].rename(columns={"Yield": "Rate"}).assign(Tenor=10)
    files = saved(tmp_path, equity=raw[0], debt=raw[1], rates=rates)
    unused = say("reviews.column_in", heading="Tenor", source="rates.csv")
    notes = run(files.pop("equity"), files).report.notes
    assert says(notes, "spreads.unused_of_others", columns=unused)

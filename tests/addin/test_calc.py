"""Formulas in real cells: headless Calc, our extension and the worker."""

import csv

import pytest
import xlsxwriter

from ratingdesk_addin import self_test
from ratingdesk_addin.archives import unzipped
from ratingdesk_engine.messages import say
from ratingdesk_udfs import call
from support.data import real_data, reference

TIES = [["PD", "Default"], *zip([0.3] * 4 + [0.1] * 4, [1, 1, 0, 0, 1, 0, 0, 0], strict=True)]

pytestmark = pytest.mark.slow


@pytest.fixture
def book(tmp_path):
    """Writes rows to the sheet `My data` and formulas to the sheet `Out`, as for Excel."""

    def write(rows, formulas, **options):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx", options) as workbook:
            out, data = workbook.add_worksheet("Out"), workbook.add_worksheet("My data")
            workbook.define_name("Rate", "='My data'!$Z$1")
            for number, row in enumerate(rows):
                data.write_row(number, 0, row)
            for address, formula in formulas.items():
                enter = out.write_dynamic_array_formula if ":" in address else out.write_formula
                enter(address, formula.replace("@", "'My data'!"))
        return tmp_path / "book.xlsx"

    return write


def shown(rows):
    return [[getattr(cell, "code", cell) for cell in row] for row in rows]


def test_every_function_gives_its_known_values(calc, tmp_path):
    places = self_test.write_workbook(tmp_path / "self-test.xlsx")
    sheets = calc.recalculate(tmp_path / "self-test.xlsx")
    assert self_test.mismatches((name, at.cut(sheets[name])) for name, at in places.items()) == []


def test_ks_and_z_from_lee_and_kims_counts(calc, book):
    counts = reference("lee_kim_grade_counts.csv")
    obligors = counts.non_defaults + counts.defaults
    rows = zip(counts.grade, counts.defaults, obligors, strict=True)
    formulas = {
        f"A{year + 1}": "=KS_STAT(@A{0}:A{1},@B{0}:B{1},@C{0}:C{1})".format(
            8 * year + 1, 8 * year + 8
        )
        for year in range(10)
    }
    formulas |= {f"B{year + 1}": f"=@B{row}/@C{row}" for year, row in enumerate((21, 29, 37))}
    formulas["C1"] = "=CALIB_Z(B1:B3,0.0063)"
    out = calc.recalculate(book(rows, formulas))["Out"]
    # Lee & Kim (2017), Table 3.5; and parents' grade 6 in 2013-2015 by their eq. 2.4.
    printed = [71.16, 47.84, 52.79, 50.39, 52.20, 77.21, 48.82, 63.04, 54.75, 53.70]
    assert [100 * row[0] for row in out] == pytest.approx(printed, abs=0.01)
    assert out[0][2] == pytest.approx(5.4958, abs=1e-4)


def test_the_reference_spreads(calc, book):
    cases = reference("first_passage.csv").query("model != 'ls'")
    terms = ["coupon", "frequency", "recovery", "kappa_l", "phi", "kappa_r", "theta", "sigma_r"]
    inputs = ["leverage", "asset_vol", "target_leverage", "rate", "maturity", "payout", "rho"]
    rows, formulas = [], {}
    for number, (_, case) in enumerate(cases.iterrows()):
        rows += [[""] * 7 + terms, [case[name] for name in inputs + terms]]
        row = 2 * number + 2
        cells = ",".join(f"@{letter}{row}" for letter in "ABCDEFG")
        formulas[f"A{number + 1}"] = f"=CDG_SPREAD({cells},,@H{row - 1}:O{row})"
    out = calc.recalculate(book(rows, formulas))["Out"]
    assert [row[0] for row in out] == pytest.approx(list(cases.spread), abs=1e-5)


@pytest.mark.real_data
def test_a_matrix_from_a_real_history_in_whole_columns(calc, book):
    with real_data("rating_data_raw.csv").open(newline="") as stream:
        rows = list(csv.reader(stream))
    expected = call("TRANSITION_MATRIX", *([[row[index]] for row in rows] for index in range(3)))
    corner = f"{chr(ord('A') + len(expected[0]) - 1)}{len(expected)}"
    formulas = {f"A1:{corner}": "=TRANSITION_MATRIX(@A:A,@B:B,@C:C)"}
    assert calc.recalculate(book(rows, formulas))["Out"] == expected
    assert [sum(row[1:]) for row in expected[1:]] == pytest.approx([1] * (len(expected) - 1))


@pytest.mark.parametrize(
    ("formula", "code", "reason"),
    [
        ("=KS_STAT(@A7:A9,@B7:B9)", "#N/A", "no defaults"),
        ("=CDG_SPREAD(0.5,30,0.6,0.05,3)", "#VALUE!", "Did you mean percent?"),
        ("=CDG_SPREAD(0.5,10*3,0.6,0.05,3)", "#VALUE!", "Did you mean percent?"),
        ("=CDG_SPREAD(0.5,0.2,0.6,@Z1,3)", "#VALUE!", "rate is missing or blank"),
        ("=CDG_SPREAD(0.5,0.2,0.6,Rate,3)", "#VALUE!", "rate is missing or blank"),
        ("=CDG_SPREAD(0.5,0.2,0.6,INDEX(@Z:Z,2),3)", "#VALUE!", "rate is missing or blank"),
        ("=CDG_SPREAD(0.5,0.2,0.6,OFFSET(@Z1,1,0),3)", "#VALUE!", "rate is missing or blank"),
        (
            "=CDG_PD(0.5,0.2,0.6,0.05,3,CDG_PD(0.5,30,0.6,0.05,3))",
            "#VALUE!",
            "Did you mean percent?",
        ),
        ("=KS_STAT(@A1:A10,@B1:B10)", "Err:504", 'score, row 10: "#N/A" is an error'),
        ("=KS_STAT(@A:A,@B:B)", "#VALUE!", 'score, row 10: "#N/A" is an error'),
        ("=1/0", "#DIV/0!", say("hosts.foreign_error")),
    ],
)
def test_a_failure_is_a_real_error_with_its_reason_one_step_away(calc, book, formula, code, reason):
    formulas = {"A1": formula, "B1": "=EXPLAIN_ERROR(A1)", "C1": '=IFERROR(A1,"caught")'}
    (out,) = shown(calc.recalculate(book([*TIES, ["=NA()", 0]], formulas))["Out"])
    assert (out[0], out[2]) == (code, "caught")
    assert reason in out[1]


def test_a_bad_row_fails_in_its_own_cell_and_is_not_skipped_by_the_next_formula(calc, book):
    spreads = "CDG_SPREAD(@A1:A3,0.2,0.6,0.05,3)"
    formulas = {"A1:A3": f"={spreads}", "B1": "=EXPLAIN_ERROR(A1)", "B2": "=EXPLAIN_ERROR(A2)"}
    formulas["B3:B3"] = f"=CALIB_Z({spreads},0.01)"
    out = shown(calc.recalculate(book([[0.5], [-1], [0.6]], formulas))["Out"])
    assert 0 < out[0][0] < out[2][0]
    assert (out[1][0], out[0][1], out[2][1]) == ("#VALUE!", say("hosts.no_error"), "#VALUE!")
    assert out[1][1].startswith("leverage, row 2: -1")


def test_a_formula_typed_into_a_new_workbook_does_not_read_a_blank_as_zero(calc):
    typed = {"A1": "=CDG_PD(0.5;0.2;0.6;C1;3)", "B1": "=cdg_pd(0.5;0.2;0.6;0;3)"}
    ((blank, zero),) = shown(calc.recalculate(typed=typed)["Sheet1"])
    assert (blank, zero) == ("#VALUE!", call("CDG_PD", 0.5, 0.2, 0.6, 0, 3)[0][0])


def test_cells_that_index_picks_keep_their_values_also_after_saving(calc, book, tmp_path):
    formulas = {
        "A1": "=KS_TO_MD(INDEX(@A1:A9,MATCH(0.1,@A1:A9,0)))",
        "A2": "=KS_TO_MD(INDEX({0.3,0.1},2))",
        "A3": "=KS_STAT(INDEX(@A1:B9,0,1),OFFSET(@A1,0,1,9,1))",
    }
    expected = [*call("KS_TO_MD", 0.1) * 2, [pytest.approx(4 / 15)]]
    assert calc.recalculate(book(TIES, formulas), save_as=tmp_path / "a.ods")["Out"] == expected
    assert calc.recalculate(tmp_path / "a.ods", save_as=tmp_path / "b.xlsx")["Out"] == expected
    assert unzipped(tmp_path / "b.xlsx")["xl/worksheets/sheet1.xml"].count(b"OFFSET(") == 2


def test_texts_in_results_compare_like_typed_ones_also_after_saving(calc, book, tmp_path):
    table = "KS_TABLE(@A1:A9,@B1:B9)"
    checks = {
        '=B1="Score"': 1,
        "=B1=C1": 0,
        '=COUNTIF(H1:H3,"K-S")': 1,
        '=MATCH("Gap",B1:H1,0)': 6,
        '=KS_VERDICT(0.5)="Good"': 1,
        '=INDEX(KS_VERDICT({0.1;0.5}),2)="Good"': 1,
        f'=INDEX({table},1,6)="Gap"': 1,
        f'=KS_STAT({{1,2}},IF(INDEX({table},1,6)="Gap",{{0,1}},{{0,0}}))': 1,
    }
    formulas = {"B1:H3": f"={table}"} | {f"A{row}": text for row, text in enumerate(checks, 1)}
    workbook = book(TIES, formulas)
    for saved in ("a.ods", "b.xlsx", "c.xlsx"):
        out = calc.recalculate(workbook, save_as=tmp_path / saved)["Out"]
        assert [row[0] for row in out] == list(checks.values())
        workbook = tmp_path / saved
    assert unzipped(workbook)["xl/worksheets/sheet1.xml"].count(b"UNPACK(") == 5


def test_an_error_in_a_table_is_real_and_reaches_the_next_function(calc, book):
    rows = [["A", "A"], ["A", "D"], ["BB", "B"]]
    pairs = "TRANSITION_PAIRS(@A1:A3,@B1:B3)"
    formulas = {"A1:B4": f"={pairs}", "C1:D4": f"=MATRIX_PD({pairs},1)", "E1": "=EXPLAIN_ERROR(B4)"}
    out = shown(calc.recalculate(book(rows, formulas))["Out"])
    assert (out[1][:4], out[3][:4]) == (["A", 0.5, "A", 0.5], ["B", "#N/A", "B", "#N/A"])
    assert "B" in out[0][4] and out[0][4] not in (say("hosts.no_error"), say("hosts.foreign_error"))


def test_a_typed_formula_compares_its_text_too(calc):
    typed = {"A1": "=KS_VERDICT(0.5)", "B1": '=A1="Good"', "C1": '=KS_VERDICT(0.5)<>"Good"'}
    assert calc.recalculate(typed=typed)["Sheet1"] == [["Good", 1, 0]]


def test_a_wide_block_of_whole_columns_is_cut_on_both_sides(calc, book):
    block = "ORG.RATINGDESK.CALC.USED_ROWS(@A:MB)"
    formulas = {"A1:A1": f"=ROWS({block})", "B1:B1": f"=COLUMNS({block})"}
    assert calc.recalculate(book(TIES, formulas))["Out"] == [[9, 2]]


def test_a_table_entered_in_one_cell_shows_only_its_corner(calc, book):
    assert calc.recalculate(book(TIES, {"A1": "=KS_TABLE(@A1:A9,@B1:B9)"}))["Out"] == [["Score"]]


def test_dates_of_the_1904_system(calc, book):
    rows = [[1, 44000 - 1462, "A"], [1, 44400 - 1462, "B"], [2, 44000 - 1462, "B"]]
    formula = '=TRANSITION_MATRIX(@A1:A3,@B1:B3,@C1:C3,,"2020-12-31","2021-12-31")'
    out = calc.recalculate(book(rows, {"A1:C2": formula}, date_1904=True))["Out"]
    assert out[1] == ["A", 0, 1]


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_a_saved_workbook_recalculates_again(calc, book, tmp_path, suffix):
    saved = tmp_path / f"saved{suffix}"
    calc.recalculate(book(TIES, {"A1": "=KS_STAT(@A:A,@B:B,,Rate)"}), save_as=saved)
    assert calc.recalculate(saved)["Out"] == [[pytest.approx(4 / 15)]]
    if suffix == ".xlsx":
        assert b'name="ratingdesk"' in unzipped(saved)["docProps/custom.xml"]
        assert b"ORG.RATINGDESK.CALC.KS_STAT(" in unzipped(saved)["xl/worksheets/sheet1.xml"]

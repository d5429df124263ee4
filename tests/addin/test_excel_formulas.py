"""From a Range through the generated VBA and xlwings' CallUDF to the engine, and back."""

from datetime import timedelta

import pytest

from ratingdesk_addin.excel import bridge
from ratingdesk_addin.self_test import examples
from ratingdesk_engine.messages import say
from ratingdesk_udfs import CellError
from ratingdesk_udfs.registry import worksheet_functions

TIES = [["PD", "Default"], *zip([0.3] * 4 + [0.1] * 4, [1, 1, 0, 0, 1, 0, 0, 0], strict=True)]
WIZARD = {"EDTBX": 5, "ScrollBar": 1}


def codes(grid):
    return [
        [cell.code if isinstance(cell, CellError) else "number" for cell in row] for row in grid
    ]


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(set(examples()) - {"EXPLAIN_ERROR"}))
def test_worked_example(excel, name):
    example = examples()[name]
    excel.fill(example.sheet)
    assert example.mismatch(excel.formula(example.formula)) is None


@pytest.mark.slow
def test_whole_columns_are_cut_to_the_data(excel):
    excel.fill(TIES)
    assert excel.formula("=KS_STAT(A:A, B:B)") == [[pytest.approx(4 / 15)]]


@pytest.mark.slow
def test_a_wide_block_of_whole_columns_is_cut_on_both_sides(excel):
    excel.fill(TIES)
    excel.run('result = LOGIT_FIT(Range("A:MB"), Range("B:B"))')
    _, _, ratios, defaults, *_ = excel.server.calls[-1][1]
    assert (len(ratios), len(ratios[0]), len(defaults), len(defaults[0])) == (9, 2, 9, 1)


@pytest.mark.slow
def test_a_long_range_stays_as_long_as_the_computed_array_beside_it(excel):
    excel.fill(TIES)
    flags = "Dim flags(1 To 10001, 1 To 1), at\nFor at = 1 To 8: flags(at, 1) = Cells(at + 1, 2).Value2: Next"
    found = excel.run(f'{flags}\nresult = KS_STAT(Range("A2:A10002"), flags)')
    assert found == pytest.approx(4 / 15)


@pytest.mark.parametrize(
    ("first", "second", "lengths"),
    [
        ('Range("A1:A20000")', 'Range("B2:B20000")', (9, 8)),
        ('Range("A:A")', 'Other.Range("A:A")', (30, 30)),
        ('Range("A:F")', 'Other.Range("A:A")', (30, 30)),
        ('Range("A:F")', 'Other.Range("A:F")', (9, 30)),
        ('Range("A1:A10001")', 'Range("B2:B10001")', (10001, 10000)),
    ],
)
def test_ranges_that_line_up_lose_the_same_rows(excel, first, second, lengths):
    excel.fill(TIES)
    found = excel.run(
        "Dim Other, args\nSet Other = Worksheets.Add(, ActiveSheet)\nWorksheets(1).Activate\n"
        f'Other.Range("A30").Value2 = 1\nargs = Array({first}, {second})\n'
        "result = Array(UBound(CellValues(args, 0)), UBound(CellValues(args, 1)))\nOther.Delete"
    )
    assert found == lengths


def test_failures_are_real_errors_also_inside_rows_and_tables(excel):
    excel.fill([[0.5, -1, 0.6], [-1], [None], [0.6]])
    spread = "=CDG_SPREAD({}, 0.2, 0.6, 0.05, 3)"
    assert codes(excel.formula(spread.format("B1"))) == [["#VALUE!"]]
    assert codes(excel.formula(spread.format("A1:C1"))) == [["number", "#VALUE!", "number"]]
    assert codes(excel.formula(spread.format("A1:A4"))) == [
        ["number"],
        ["#VALUE!"],
        ["#N/A"],
        ["number"],
    ]


def test_a_blank_cell_is_not_zero(excel):
    assert codes(excel.formula("=CDG_SPREAD(0.5, 0.2, 0.6, A1, 3)")) == [["#VALUE!"]]


def test_a_row_constant_gives_a_row(excel):
    assert codes(excel.formula("=CDG_PD(0.5, 0.2, 0.6, 0.05, Array(1, 2))")) == [["number"] * 2]


@pytest.mark.parametrize("number", [2007, 2042, 2045])
def test_an_error_cell_in_the_input_is_explained_with_its_place(excel, number):
    excel.fill(TIES)
    excel.run(f'Range("A4").Value2 = CVErr({number})')
    excel.enter("D1", "=KS_STAT(A1:A9, B1:B9)")
    assert excel.formula("=EXPLAIN_ERROR(D1)")[0][0].startswith('score, row 4: "#')


def test_the_innermost_reason_is_the_one_explained(excel):
    excel.enter("D1", "=CDG_PD(CDG_PD(0.5, 30, 0.6, 0.05, 3), 0.2, 0.6, 0.05, 3)")
    assert "Did you mean percent?" in excel.formula("=EXPLAIN_ERROR(D1)")[0][0]


def test_explaining_cells_that_we_did_not_fail(excel):
    excel.enter("A1", "=1")
    excel.enter("A2", "=CVErr(2007)")
    assert excel.formula("=EXPLAIN_ERROR(A1)") == [[say("hosts.no_error")]]
    assert excel.formula("=EXPLAIN_ERROR(A2)") == [[say("hosts.foreign_error")]]


def test_a_workbook_of_the_1904_system_gives_the_same_matrix(excel):
    formula = '=TRANSITION_MATRIX(A1:A3, B1:B3, C1:C3, , "2020-12-31", "2021-12-31")'
    matrices = []
    for shift in (0, 1462):
        excel.from_1904 = bool(shift)
        excel.fill([[1, 44000 - shift, "A"], [1, 44400 - shift, "B"], [2, 44000 - shift, "B"]])
        matrices.append(excel.formula(formula))
    assert matrices[0] == matrices[1]
    assert matrices[0][1][:3] == ["A", 0, 1]


def test_the_wizard_previews_quick_work_and_gets_an_error_for_slow_work(excel):
    excel.fill([[0.5]] * 101)
    excel.menus_disabled = True
    excel.desktop.open(**WIZARD)
    assert codes(excel.formula("=CDG_SPREAD(A1:A2, 0.2, 0.6, 0.05, 3)")) == [["number"]] * 2
    assert codes(excel.formula("=CDG_SPREAD(A1:A101, 0.2, 0.6, 0.05, 3)")) == [["#N/A"]]
    assert codes(excel.formula("=KS_CRITICAL(1000, 0.03, 0.05)")) == [["#N/A"]]


@pytest.mark.parametrize(
    "dialog",
    [None, {**WIZARD, "visible": False}, {"EDTBX": 2}, {"EDTBX": 3, "ScrollBar": 1}],
    ids=["a workbook opens", "the wizard has closed", "Replace", "another dialog"],
)
def test_nothing_else_that_disables_the_menus_is_taken_for_the_wizard(excel, dialog):
    excel.menus_disabled = True
    if dialog:
        excel.desktop.open(**dialog)
    assert codes(excel.formula("=KS_CRITICAL(100, 0.03, 0.05)")) == [["number"]]


def test_too_few_arguments_are_explained(excel):
    excel.enter("A1", "=CDG_SPREAD(0.5, 0.2)")
    assert "target_leverage is missing" in excel.formula("=EXPLAIN_ERROR(A1)")[0][0]


def test_several_ranges_in_one_argument_are_refused(excel):
    excel.fill(TIES)
    assert codes([[excel.run('result = KS_STAT(Range("A1:A3,A5:A9"), Range("B1:B8"))')]]) == [
        ["#VALUE!"]
    ]


@pytest.mark.parametrize(("width", "length"), [(1, 300), (2, 255)])
def test_text_is_cut_only_in_an_array(monkeypatch, width, length):
    monkeypatch.setattr(bridge, "call", lambda *args, **options: [["x" * 300] * width])
    assert len(bridge.evaluate("ANY", False)[0][0]) == length


def test_an_error_that_is_out_of_date_is_not_blamed_on_another_function(excel):
    excel.enter("A1", "=KS_TO_MD(0.4)")
    excel.run('Range("A1").Value2 = CVErr(2042)')
    assert "Ctrl+Alt+F9" in excel.formula("=EXPLAIN_ERROR(A1)")[0][0]


@pytest.mark.parametrize(("number", "words"), [(2045, "in its way"), (2029, "Repair formulas")])
def test_excels_own_errors_are_explained(excel, number, words):
    excel.enter("A1", f"=CVErr({number})")
    assert words in excel.formula("=EXPLAIN_ERROR(A1)")[0][0]


def test_the_corner_of_an_array_formula_is_found_without_current_array(excel):
    excel.run('Range("A1:B4").FormulaArray = "=1"\nRange("C2:D4").FormulaArray = "=2"')
    corners = [excel.run(f'result = ArrayCorner(Range("{at}")).Address') for at in ("B4", "D3")]
    assert corners == ["$A$1", "$C$2"]


def before_each_call(excel, statement):
    """Have the server run a statement on receiving a formula, and answer every 0.1 s meanwhile."""
    excel.formula("=KS_TO_MD(0.4)")
    excel.server.execute(
        "import ratingdesk_addin.excel.bridge as bridge\nbridge.SECONDS_PER_ANSWER = 0.1\n"
        "def call(*args, usual=bridge.call, **options):\n"
        f"    import os, time; {statement}; return usual(*args, **options)\n"
        "bridge.call = call"
    )
    return excel.server


@pytest.mark.slow
@pytest.mark.parametrize("seconds", [0, 0.5], ids=["at once", "while Excel waits"])
def test_a_server_killed_in_mid_call_is_restarted_and_answers_that_call(excel, seconds):
    excel.fill(TIES)
    first = before_each_call(excel, f"time.sleep({seconds}); os.kill(os.getpid(), 9)")
    assert excel.formula("=KS_STAT(A1:A9, B1:B9)") == [[pytest.approx(4 / 15)]]
    assert excel.server is not first


@pytest.mark.slow
def test_a_long_formula_is_sent_once_and_waited_for_in_short_calls(excel):
    server = before_each_call(excel, "time.sleep(1)")
    server.calls.clear()
    assert excel.formula("=KS_TO_MD(0.4)") == [[pytest.approx(1.0488, abs=1e-4)]]
    first, *later = [procedure for procedure, _ in server.calls]
    server.kill()
    assert (first, set(later)) == ("evaluate", {"keep_waiting"})


@pytest.mark.slow
def test_a_python_that_does_not_start_is_explained_and_not_tried_for_every_cell(excel):
    formula = "=KS_TO_MD(0.4)"
    before = excel.formula(formula)
    excel.server.kill()
    excel.cannot_start = True
    excel.events.clear()
    for address in ("A1", "A2", "A3"):
        excel.enter(address, formula)
    reason = excel.formula("=EXPLAIN_ERROR(A3)")[0][0]
    assert "Press Diagnose on the ratingdesk tab. Could not activate Python" in reason
    assert len(excel.seen("Connect")) == 1
    excel.cannot_start = False
    excel.now += timedelta(seconds=31)
    assert excel.formula(formula) == before


def test_the_wizard_is_told_of_every_function_and_argument(excel):
    excel.run("DescribeFunctions")
    assert excel.seen("Describe") == [
        (
            name,
            f.doc.summary,
            f"ratingdesk: {f.category.value}",
            tuple(a.help for a in f.arguments) or None,
        )
        for name, f in worksheet_functions().items()
    ]

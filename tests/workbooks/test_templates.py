"""What holds for every template, so that a new one is tested by being registered."""

from dataclasses import replace
from itertools import pairwise
from statistics import median

import openpyxl
import pytest

from ratingdesk_udfs.kinds.scalars import Choice, YesOrNo
from ratingdesk_workbooks.batch.runs import run_file, write_template
from ratingdesk_workbooks.render.live.template import COMMON_SHEETS, template_bytes
from ratingdesk_workbooks.render.manual import manual_pages
from ratingdesk_workbooks.render.xlsx.page import SCALE
from ratingdesk_workbooks.report.checks import Status
from ratingdesk_workbooks.report.released import formats
from ratingdesk_workbooks.reviews import TEMPLATES, load_template
from support.data import ROOT
from support.printing import printed_pages
from support.workbooks import (
    FIXTURES,
    assert_same_cells,
    assert_shows_the_report,
    declared_format,
    formulas,
    setting_cell,
    stored_cells,
)

pytestmark = pytest.mark.slow
MOST_PAGES, WIDEST_GAP = 30, 6


@pytest.fixture(scope="module", params=TEMPLATES)
def template(request):
    return load_template(request.param)


@pytest.fixture(scope="module")
def built(template, tmp_path_factory):
    return write_template(template, tmp_path_factory.mktemp("built") / template.file_name)


@pytest.fixture(scope="module")
def report(template, built):
    return run_file(template, built, built.with_name("report.xlsx")).path


def test_the_ready_made_file_is_what_the_code_builds(template, built):
    """If not: python tests/regenerate.py"""
    ready = ROOT / "workbooks" / template.file_name
    assert formulas(ready) == formulas(built)
    assert_same_cells(stored_cells(ready), stored_cells(built))


def test_calc_recalculates_the_example_to_its_cached_values(built, calc):
    assert_same_cells(calc.recalculate(built), stored_cells(built))


def test_the_template_shows_what_its_report_shows(template, built, report):
    assert_shows_the_report(template, stored_cells(built), report)


def test_the_example_fits_and_its_report_has_charts_but_no_formula(built, report):
    assert "INCOMPLETE" not in str(stored_cells(built))
    assert formulas(built) and not formulas(report)
    assert any(sheet._charts for sheet in openpyxl.load_workbook(report))


def test_every_setting_is_a_labelled_named_cell_with_its_default_and_its_choices(template, built):
    book = openpyxl.load_workbook(built)
    for setting in template.policy.settings:
        cell = setting_cell(book, setting.name)
        assert cell.offset(column=-2).value == setting.label != ""
        if setting.name not in template.example_settings:
            assert cell.value == setting.shown(setting.default)
        if isinstance(setting.kind, Choice | YesOrNo):
            rules = cell.parent.data_validations.dataValidation
            (words,) = (rule.formula1 for rule in rules if cell.coordinate in rule.sqref)
            assert all(setting.kind.parse(word) is not None for word in words.strip('"').split(","))


def test_one_formula_receives_the_data_and_all_others_pick_from_it(template, built):
    sheets = [each.sheet for each in template.inputs]
    calls = {
        sheet: formula
        for (sheet, _), formula in formulas(built).items()
        if template.function in formula or "$A:$" in formula
    }
    assert list(calls) == ["Working"] and calls["Working"].count("!$A:$") == len(sheets)
    assert sum(template.function in formula for formula in formulas(built).values()) == 1
    assert template.inputs[0].span >= 50


def test_each_finding_is_a_declared_check_that_links_to_its_sheet(template, report):
    book = openpyxl.load_workbook(report)
    declared = {sheet.name for sheet in template.chapters}
    assert {check.chapter for check in template.checks} <= {*declared, ""}
    sheets = {check.name: check.chapter for check in template.checks}
    rows = [row for row in book["Summary"].iter_rows() if row[1].value in list(Status)]
    assert rows
    for test, *_ in rows:
        if sheets[test.value] in book:
            assert test.hyperlink.location == f"'{sheets[test.value]}'!A1"


@pytest.mark.parametrize("kind", ["built", "report"])
def test_a_printout_has_no_blank_page_and_no_data_and_one_type_size(
    template, kind, calc, request, tmp_path
):
    pages = printed_pages(calc, request.getfixturevalue(kind), tmp_path)
    names = [page.sheet for page in pages]
    assert names[0] == "Summary" not in names[1:] and "Approved" in pages[0].words
    data = {sheet.name for sheet in template.chapters if not sheet.printed}
    data |= {each.sheet for each in template.inputs} | COMMON_SHEETS - {"Settings"}
    assert not data & set(names) and len(pages) <= MOST_PAGES
    assert not [page.sheet for page in pages if page.lines < 3]
    assert not [word for page in pages for word in page.words if word.startswith(("#", "Err:"))]
    assert "paper" not in [word for page in pages for word in page.words[:25]]
    usual = median(page.scale for page in pages)
    assert usual == pytest.approx(SCALE, rel=0.12)
    assert not [(p.sheet, p.scale / usual) for p in pages if not 0.85 <= p.scale / usual <= 1.06]


def test_no_padding_opens_a_gap_above_a_later_table_or_chart(template, built):
    book, cells = openpyxl.load_workbook(built), stored_cells(built)
    gaps = {}
    for sheet in (chapter for chapter in template.chapters if chapter.live):
        used = {number for number, row in enumerate(cells[sheet.name]) if set(row) != {""}}
        for anchor in (chart.anchor for chart in book[sheet.name]._charts):
            used |= set(range(anchor._from.row, anchor.to.row + 1))
        gaps[sheet.name] = max((b - a - 1 for a, b in pairwise(sorted(used))), default=0)
    assert {name: gap for name, gap in gaps.items() if gap > WIDEST_GAP} == {}


def test_the_manual_holds_the_tables_of_settings_and_checks(template):
    """If not: python tests/regenerate.py manual"""
    pages = manual_pages(ROOT / "docs", map(load_template, TEMPLATES))
    assert all(path.read_text(encoding="utf-8") == text for path, text in pages.items())
    for subject in ("settings", "checks"):
        assert any(f"<!-- {subject} of {template.name} -->" in text for text in pages.values())


def test_the_formulas_of_every_version_still_give_their_figures_in_calc(template, calc):
    for filled in FIXTURES.glob(f"{template.name}-*.xlsx"):
        now = calc.recalculate(filled)
        assert "INCOMPLETE" not in str(now) and "CellError" not in str(now)
        then = stored_cells(filled)["Summary"]
        assert_same_figures(now["Summary"], then)
        assert names_by_row(now["Summary"]) == names_by_row(then)


def test_each_version_states_what_it_gets_and_the_last_is_what_is_declared(template):
    """If not: raise the template's version, and run python tests/regenerate.py release"""
    *earlier, last = formats(template.name)
    assert [each.version for each in earlier] == list(range(1, template.version))
    declared = declared_format(template)
    assert last == replace(declared, columns=last.columns | declared.columns)
    tables = {table.name: table for chapter in template.chapters for table in chapter.tables}
    for released in earlier:
        assert released.checks and set(released.checks) <= set(last.checks)
        for name, keys in released.columns.items():
            assert set(keys) <= {column.key for column in tables[name].columns}, name


def test_the_same_code_builds_the_same_bytes(template, built):
    assert template_bytes(template) == built.read_bytes()


def test_a_filled_in_template_of_every_version_still_runs(template, tmp_path):
    for version in range(1, template.version + 1):
        filled = FIXTURES / f"{template.name}-{version}.xlsx"
        found = stored_cells(run_file(template, filled, tmp_path / filled.name).path)
        assert_same_figures(found["Summary"], stored_cells(filled)["Summary"])


def names_by_row(summary):
    return {number: row[0] for number, row in enumerate(summary) if row[1] in list(Status)}


def assert_same_figures(summary, frozen):
    now, then = (
        {row[0]: row[3] for row in rows if isinstance(row[3], int | float)}
        for rows in (summary, frozen)
    )
    if simulated := then.pop("Discrimination: Park & Hong", None):
        # NumPy 2.5 draws other numbers from a seed than 2.4, so this agrees within its noise.
        assert now["Discrimination: Park & Hong"] == pytest.approx(simulated, abs=1e-3)
    assert then and {test: now[test] for test in then} == pytest.approx(then)

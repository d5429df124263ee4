"""Reports as each release wrote them, named by the version of their Run record. Never rewrite one.

They are on the templates' examples, on four simulated firms, and on the simulated counts below.
"""

import pytest

import ratingdesk as rd
from ratingdesk_workbooks.batch.record import VERSION, read_record
from ratingdesk_workbooks.files import read_book
from ratingdesk_workbooks.report.checks import Status
from ratingdesk_workbooks.reviews import load_template
from support.tutorials import run_command
from support.workbooks import FIXTURES, formulas, stored_cells

REPORTS = FIXTURES / "reports"
COUNTS = "Stufe,Obligors,Defaults,PD (%)\nA,1000,1,0.2\nBBB,800,3,0.5\nBB,400,30,6\n"


@pytest.mark.parametrize("file", sorted(REPORTS.glob("*.xlsx")), ids=lambda file: file.stem)
def test_every_status_and_setting_is_read_back(file):
    template = load_template(file.stem.rpartition("-")[0])
    record = read_record(read_book(file), template)
    shown = {row[0]: row[1] for row in stored_cells(file)["Summary"] if row[1] in list(Status)}
    names = {check.key: check.name for check in template.checks}
    assert shown and {names[key]: status for key, status in record.statuses.items()} == shown
    assert template.policy.read([*map(list, record.settings.items())]).keys() == {*record.settings}


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_report_of_every_version_serves_as_last_years(version, tmp_path):
    (file := tmp_path / "counts.csv").write_text(COUNTS)
    report = rd.review(file, previous=REPORTS / f"review-{version}.xlsx")
    assert (report.settings["auroc_watch"], report.settings["layout"]) == (0.65, "counts")
    assert report.settings["accept"] is None
    summary = stored_cells(report.save(tmp_path / "now.xlsx"))["Summary"]
    statuses = [row[1:3] for row in summary if row[1] in list(Status)]
    assert len(statuses) >= 26 and all(now == then for now, then in statuses if then != "–")


@pytest.mark.slow
def test_a_released_report_of_a_model_gives_its_scoring_workbook(tmp_path):
    report, output = (REPORTS / "build-model-1.xlsx").as_posix(), tmp_path / "scoring.xlsx"
    worked, printed = run_command(
        f'ratingdesk scoring-workbook "{report}" -o "{output.as_posix()}"'
    )
    assert worked, printed
    assert formulas(output)

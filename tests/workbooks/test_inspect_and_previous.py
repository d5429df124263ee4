import pytest

from support.messages import says
from support.tutorials import run_command
from support.workbooks import stored_cells

COUNTS = (
    "Stufe,Obligors,Defaults,PD (%)\nA,1000,{},0.2\nBBB,800,{},0.5\nBB,400,{},0.9\nTotal,2200,,\n"
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "2023.csv").write_text("Year end 2023\n" + COUNTS.format(1, 3, 30))
    (tmp_path / "2024.csv").write_text(COUNTS.format(30, 20, 10))
    return tmp_path


def output_of(line):
    worked, output = run_command(f"ratingdesk {line}")
    assert worked, output
    return " ".join(output.split())


def test_inspect_shows_the_reading_and_writes_nothing(folder):
    shown = output_of("inspect 2023.csv --column grade=Stufe --unit pd=percent")
    assert says(shown, "batch.header.row", last=2, rows=3)
    assert says(shown, "batch.left_out", rows=1, numbers="6")
    assert "A Stufe grade A, BBB, BB" in shown and "D PD (%) pd, in percent" in shown
    assert "Stops" not in shown and not list(folder.glob("*.xlsx"))


def test_inspect_shows_the_table_beside_the_reason_why_a_run_would_stop():
    shown = output_of("inspect 2023.csv --column grade=Klasse")
    assert "B Obligors obligors" in shown and "Stops" in shown and "Klasse" in shown


def test_the_help_of_a_review_lists_its_settings():
    assert "auroc_watch=0.7" in output_of("review --help")


def test_previous_takes_over_choices_and_shows_last_years_status(folder):
    choices = "--column grade=Stufe --unit pd=percent --set auroc_watch=0.65 --set ks_watch=0.31"
    output_of(f"review 2023.csv -o old.xlsx {choices}")
    output_of("review 2024.csv -o new.xlsx --previous old.xlsx --set ks_watch=0.33")
    cells = stored_cells(folder / "new.xlsx")
    settings = {row[0]: row[1] for row in cells["Run record"]}
    assert (settings["auroc_watch"], settings["ks_watch"]) == (0.65, 0.33)
    assert {"Fail", "Pass"} <= set(next(row for row in cells["Summary"] if "AUROC" in str(row[0])))


def test_previous_must_be_a_report():
    worked, output = run_command("ratingdesk review 2024.csv --previous 2023.csv")
    assert not worked and says(output, "batch.no_report", file="2023.csv")

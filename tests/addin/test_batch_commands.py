"""The batch commands, as a user types them."""

import subprocess
import sys
from pathlib import Path

import pytest

from ratingdesk_addin.cli import main
from ratingdesk_workbooks.reviews import TEMPLATES, load_template
from support.messages import says

COUNTS = "Class,Obligors,Defaults\n1,400,2\n2,100,18\n"


@pytest.fixture
def ratingdesk(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder; gives its exit code or message, and what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "400")

    def run(line):
        monkeypatch.setattr(sys, "argv", ["ratingdesk", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, "".join(capsys.readouterr())

    return run


def files(folder="."):
    return sorted(path.name for path in Path(folder).iterdir() if path.is_file())


@pytest.mark.slow
def test_demo_writes_a_report_for_each_template_and_prints_the_findings(ratingdesk):
    code, printed = ratingdesk("demo")
    assert code == 0
    assert "grade 6 of Parent (Z = 5.50)" in printed
    assert files() == sorted(f"demo-{load_template(name).file_name}" for name in TEMPLATES)


@pytest.mark.slow
def test_new_numbers_its_own_name_and_refuses_a_given_one_that_is_taken(ratingdesk):
    assert [ratingdesk("new review")[0] for _ in range(2)] == [0, 0]
    assert files() == ["annual-validation-review (2).xlsx", "annual-validation-review.xlsx"]
    assert "--force" in ratingdesk("new review annual-validation-review.xlsx")[0]
    assert ratingdesk("new review annual-validation-review.xlsx --force")[0] == 0
    assert says(ratingdesk("new reveiw")[0], "batch.no_such_template", name="reveiw")


def test_review_takes_columns_and_settings(ratingdesk):
    Path("counts.csv").write_text(COUNTS)
    code, printed = ratingdesk("review counts.csv --column grade=Class --set auroc_watch=90%")
    assert code == 0
    assert says(printed, "annual_review.power.below", limit="0.9")
    assert files() == ["counts-review-report.xlsx", "counts.csv"]


@pytest.mark.parametrize(
    ("options", "key"),
    [
        ("", "reading.no_column"),
        ("--column grade", "commands.no_pair"),
        ("--column grade=Klass", "reading.no_column"),
        ("--column grade=Class --set sead=1", "batch.no_such_setting"),
        ("--column grade=Class --set confidence=95", "cells.percent_meant"),
        ("--column grade=Class --table histroy=x.csv", "batch.no_such_table"),
        ("--column grade=Class -o nowhere/report.xlsx", "batch.no_folder"),
        ("--column grade=Class -o report.pdf", "batch.no_workbook_name"),
        ("--column grade=Class --accept void_row", "report.no_such_question"),
    ],
)
def test_a_mistake_gives_one_plain_message_and_no_file(ratingdesk, options, key):
    Path("counts.csv").write_text(COUNTS)
    assert says(ratingdesk(f"review counts.csv {options}")[0], key)
    assert files() == ["counts.csv"]


def test_each_question_is_accepted_by_an_option_of_its_own(ratingdesk):
    rows = [f"{1 + n % 2},{int(n % 20 == 1)},{int(n < 30)},{int(n > 170)}" for n in range(200)]
    Path("book.csv").write_text("\n".join(["Grade,Default,UTP,Write-off", *rows]))
    keys = "uncounted_defaults:utp", "uncounted_defaults:write-off"
    one = ratingdesk(f"review book.csv --accept {keys[0]}")[1]
    assert f"--accept {keys[1]}" in one and says(one, "report.accepted.accept", key=keys[0])
    both = ratingdesk(f"review book.csv --accept {keys[0]} --accept {keys[1]}")[1]
    assert says(one, "report.in_doubt") and not says(both, "report.in_doubt")
    shown = ratingdesk(f"inspect book.csv --accept {keys[0]}")[1]
    assert f"--accept {keys[1]}" in shown and f"--accept {keys[0]}" not in shown


def test_one_bad_file_does_not_stop_a_folder(ratingdesk):
    for name, text in {
        "a.csv": "nothing",
        "b.csv": COUNTS,
        "b.txt": COUNTS,
        "~$b.xlsx": "x",
    }.items():
        Path(name).write_text(text)
    code, printed = ratingdesk("review . --column grade=Class -o reports")
    assert says(code, "commands.some_failed", failed=1, files=3, names="a.csv")
    assert says(printed, "commands.no_report", file="a.csv")
    assert files("reports") == ["b-csv-review-report.xlsx", "b-txt-review-report.xlsx"]


def test_registering_the_commands_imports_nothing_heavy():
    script = "import sys, ratingdesk_addin.commands.batch; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0

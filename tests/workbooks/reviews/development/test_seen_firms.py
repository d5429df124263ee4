"""The question whether training saw the held-out firms, and what released templates get of it."""

import pytest

from ratingdesk_udfs import call
from ratingdesk_udfs.plan.questions import QUESTIONS
from ratingdesk_workbooks.batch.inspection import inspect_file
from ratingdesk_workbooks.batch.runs import analyse
from ratingdesk_workbooks.batch.source import Options
from ratingdesk_workbooks.reviews import load_template
from support.firms import grid, pairs, varied_firms
from support.messages import says
from support.reports import open_keys

TEMPLATE = load_template("build-model")
PANEL = varied_firms(800).assign(Company=[f"F{row // 4}" for row in range(800)])
ON_HELD_OUT = {
    *("power", "logit_power", "network_power", "map_power", "integration_gain", "overfitting"),
    *("grade_order", "calibration", "shadow_rating"),
}


def written(frame, folder):
    frame.to_csv(folder / "panel.csv", index=False)
    return folder / "panel.csv"


def report_on(file, accept=(), **settings):
    options = Options(settings={"genetic": "no", "split": "rows", **settings}, accept=accept)
    return analyse(TEMPLATE, file, options).report


def statuses(report):
    return {each.check.key: each.status for each in report.findings}


@pytest.mark.parametrize(
    ("method", "main"), [("logit", "power"), ("map", "map_power"), ("shadow", "shadow_rating")]
)
def test_it_holds_back_the_checks_on_held_out_firms_until_it_is_accepted(method, main, tmp_path):
    file = written(PANEL, tmp_path)
    asked, accepted = (report_on(file, keys, method=method) for keys in ([], ["seen_firms"]))
    assert (open_keys(asked), open_keys(accepted)) == (["seen_firms"], [])
    assert says(asked.notes[0], "development.seen_firms")
    assert says(accepted.notes, "report.accepted.accept", key="seen_firms")
    free = statuses(accepted)
    assert (free[main], free["independence"]) == ("Pass", "Watch")
    held = {key: "Watch" for key in free if key in ON_HELD_OUT and free[key] == "Pass"}
    assert statuses(asked) == free | held


def test_it_touches_no_other_check():
    aspects = QUESTIONS["seen_firms"].aspects
    assert {check.key for check in TEMPLATE.checks if check.depends_on & aspects} == ON_HELD_OUT


@pytest.mark.parametrize(("split", "count"), [("rows", 1), ("firms", 0)])
def test_inspection_shows_it_without_a_fit(split, count, tmp_path):
    view = inspect_file(TEMPLATE, written(PANEL, tmp_path), Options(settings={"split": split}))
    assert len(view.questions) == count
    assert says(view.questions, "development.seen_firms") == bool(count)


def test_accepting_it_passes_nothing_on_a_handful_of_defaults(tmp_path):
    report = report_on(written(PANEL.head(160), tmp_path), ["seen_firms"])
    assert [each.accepted_by for each in report.questions] == ["accept"]
    assert "Pass" not in {status for key, status in statuses(report).items() if key in ON_HELD_OUT}
    assert says([each.sentence for each in report.findings], "development.too_few_firms")


def test_version_1_does_not_get_it_unless_its_settings_name_the_method():
    def power(**settings):
        options = pairs({"genetic": "no", "split": "rows", **settings})
        rows = call("MODEL_REVIEW", "summary", grid(PANEL), None, None, options, 20, 5)
        return next(row[1] for row in rows if row[0] == "Power: integrated model")

    assert (power(), power(method="map")) == ("Pass", "Watch")
    assert power(method="map", accept="seen_firms") == "Pass"

"""What follows from declaring a check and a question, on made-up results."""

import random
from dataclasses import replace

import pytest

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import Host, host, key_of, using
from ratingdesk_udfs.plan.question import Kind
from ratingdesk_udfs.plan.questions import QUESTIONS, told_apart
from ratingdesk_workbooks.report.checks import Status
from ratingdesk_workbooks.report.released import formats
from support.messages import says
from support.reports import open_keys
from support.toy_review import EXTRA, LEVEL, OTHER, PASSES, POWER, ToyPolicy, asked, report_on

PERCENT, VOID = asked("pds_like_percent"), asked("void_rows", "Record status")


def statuses(report):
    return [each.status for each in report.findings]


def accepting(keys, **settings):
    return ToyPolicy(ToyPolicy.read([["accept", keys], *map(list, settings.items())]))


def test_findings_stand_in_the_order_of_their_declaration():
    assert [each.check for each in report_on(PASSES[::-1]).findings] == [POWER, LEVEL, OTHER]


def test_a_doubt_holds_back_the_checks_on_its_aspects_and_those_that_name_none():
    report = report_on(questions=[PERCENT])
    assert statuses(report) == ["Pass", "Watch", "Watch"]
    assert says(report.findings[1].sentence, "report.not_passed", key="pds_like_percent")
    assert key_of(report.notes[0]) == "report.headline_in_doubt"
    assert says(report.questions[0].effect, "report.effect", count=2)


def test_a_doubt_changes_no_status_but_a_pass():
    for status in set(Status) - {Status.PASS}:
        findings = [LEVEL.finding(status, "As it is.")]
        assert report_on(findings, [VOID]).findings == findings


def test_a_hint_is_listed_and_changes_no_status():
    hint = replace(VOID, question=replace(VOID.question, kind=Kind.HINT))
    report = report_on(questions=[hint])
    assert statuses(report) == ["Pass"] * 3 and key_of(report.notes[0]) == "report.headline"
    assert report.tables["questions"].rows[0][:2] == ["void_rows:record_status", "Hint"]


def test_a_doubt_holds_back_the_passes_in_a_table_too():
    tables = [EXTRA.table([["Pass", "Pass"], ["B", "Fail"]])]
    held = report_on(questions=[PERCENT], tables=tables).tables["extra"]
    assert held.rows == [["Pass", "Watch"], ["B", "Fail"]]
    assert says(held.notes, "report.table_not_passed")
    untouched = report_on(questions=[asked("score_like_code", "999")], tables=tables)
    assert untouched.tables["extra"].rows == tables[0].rows


def test_accepting_one_question_settles_no_other():
    """Not even the same question about another column, or another with the same aspects."""
    draw = random.Random(1)
    every = [
        asked(key, *about)
        for key, question in QUESTIONS.items()
        for about in ([("a",), ("a b",)] if question.about else [()])
    ]
    for _ in range(200):
        questions = draw.sample(every, draw.randint(1, 6))
        accepted = draw.sample(questions, draw.randint(0, len(questions)))
        still_open = [each for each in questions if each not in accepted]
        policy = accepting(", ".join(each.key for each in accepted))
        report = report_on(questions=questions, policy=policy)
        assert open_keys(report) == [each.key for each in still_open]
        assert statuses(report) == statuses(report_on(questions=still_open))
        assert all(says(report.notes, "report.accepted.accept", key=each.key) for each in accepted)


def test_a_key_without_its_column_accepts_nothing_and_is_remarked_on():
    report = report_on(questions=[VOID], policy=accepting("void_rows"))
    assert open_keys(report) == [VOID.key]
    assert says(report.notes, "report.not_asked", keys="void_rows")
    assert VOID.key in report.notes[-1]


def test_a_key_may_be_copied_with_the_marks_around_it():
    policy = accepting(f'["{PERCENT.key}"], {VOID.key.upper()}.')
    assert open_keys(report_on(questions=[PERCENT, VOID], policy=policy)) == []


def test_names_that_differ_only_in_signs_get_keys_of_their_own_that_never_pass_to_another():
    names = ["A&B, Inc.", "A B Inc", "★", "☆", "삼성전자(주)", "삼성전자 주", "Acme"]
    keys = {name: asked("trading_halt", part).key for name, part in told_apart(names).items()}
    assert len(set(keys.values())) == len(names) and keys["Acme"] == "trading_halt:acme"
    assert accepting(", ".join(keys.values())).accepted_keys == list(keys.values())
    alone = asked("trading_halt", told_apart(names[1:])["A B Inc"]).key
    assert alone not in keys.values()


def test_a_misspelt_key_is_refused():
    with pytest.raises(InputError) as refusal:
        accepting("pds_like_percnt")
    assert says(refusal.value, "report.no_such_question", name="pds_like_percnt")
    assert "pds_like_percent" in str(refusal.value)


def test_a_layout_accepts_what_it_did_when_given_now_and_nothing_when_inherited():
    questions = [asked("repeated_counts"), PERCENT]
    now = report_on(questions=questions, policy=ToyPolicy({"layout": "counts"}))
    assert open_keys(now) == [PERCENT.key]
    assert says(now.notes, "report.accepted.layout", key="repeated_counts")
    inherited = ToyPolicy({"layout": "counts"}, inherited={"layout"})
    assert len(open_keys(report_on(questions=questions, policy=inherited))) == 2


@pytest.mark.parametrize(
    ("where", "means"),
    [
        (Host.TERMINAL, "--accept pds_like_percent"),
        (Host.PYTHON, 'accept=["pds_like_percent"]'),
        (Host.WORKBOOK, "cell accept"),
    ],
)
def test_the_remedy_is_worded_for_the_host(where, means):
    with using(host, where):
        assert means in report_on(questions=[PERCENT]).questions[0].text


def test_a_released_summary_keeps_its_rows_and_names_a_newer_test_that_is_raised():
    released = replace(formats("review")[0], review="toy", rows=2, checks=["power", "other"])
    report = report_on([PASSES[0], LEVEL.finding(Status.FAIL, "Low."), PASSES[2]])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ratingdesk_workbooks.report.released.formats", lambda name: [released])
        own, roomy = released.summary(report, 2), released.summary(report, 199)
    assert [each.check for each in own.findings] == [POWER, OTHER]
    assert says(own.notes[1], "report.newer_tests_raised", raised="Level (Fail)")
    assert [each.check for each in roomy.findings] == [POWER, OTHER, LEVEL]
    assert roomy.notes == report.notes


def test_a_released_table_keeps_its_columns_and_gets_newer_ones_after_them():
    released = replace(formats("review")[0], columns={"figures": ["amount"]})
    table = report_on().tables["figures"]
    assert released.table(table, 0).header == ["Amount"]
    assert released.table(table, 5).rows[0] == [1e9, "Firm 0"]

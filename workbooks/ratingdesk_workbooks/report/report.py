"""The report of one run: its findings, questions, tables and text, for any renderer to draw."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_udfs import remedies
from ratingdesk_udfs.plan.question import Kind
from ratingdesk_udfs.plan.questions import Asked
from ratingdesk_udfs.reading.table import LeftOut
from ratingdesk_udfs.reading.values import suggestion
from ratingdesk_workbooks.report.chapters import ASKED, FINDINGS, Chapter
from ratingdesk_workbooks.report.checks import Finding, Status
from ratingdesk_workbooks.report.columns import Figures
from ratingdesk_workbooks.report.results import Results, joined
from ratingdesk_workbooks.report.settings import Policy
from ratingdesk_workbooks.report.template import Template

_COUNTED = Status.FAIL, Status.WATCH, Status.PASS, Status.NOT_TESTED
_NAMED = 3


@dataclass(frozen=True)
class Listed:
    """A question as a report lists it."""

    asked: Asked
    accepted_by: str
    """The setting that accepted it; empty while it is open."""
    text: str
    effect: str

    @property
    def row(self) -> list[Any]:
        return [self.asked.key, self.asked.question.kind.value, self.text, self.effect]


def with_remedy(asked: Asked) -> str:
    """An open question in full: its message, and how to accept it."""
    return sentences(asked.message, say("report.or_accept", remedy=remedies.accept(asked.key)))


@dataclass(frozen=True, eq=False)
class Report:
    """All that a reader is to see. A renderer draws each chapter with the tables that it names."""

    title: str
    chapters: Sequence[Chapter]
    findings: Sequence[Finding]
    questions: Sequence[Listed]
    notes: Sequence[str]
    """The summary's text. The first is the headline."""
    figures: Sequence[Figures]
    left_out: Sequence[LeftOut] = ()
    previous: Mapping[str, Status] | None = None
    """Last year's statuses, by the key of the check."""

    @classmethod
    def of(cls, template: Template, results: Results, policy: Policy) -> "Report":
        """The report on an analysis. No check that depends on an open doubt passes in it."""
        whole = joined(results.sections)
        doubts = [each for each in policy.open(whole.questions) if each.question.kind is Kind.DOUBT]
        declared = sorted(whole.findings, key=lambda each: template.checks.index(each.check))
        findings = [finding.under(doubts) for finding in declared]
        if (
            len(findings) > (template.summary_rows or len(findings))
            and "sorting" not in policy.lacks
        ):
            # A template then cuts the summary short and says so. It must not cut off a warning.
            urgency = {each.check: each.status.urgency for each in declared}
            findings.sort(key=lambda each: urgency[each.check])
        questions = [_listed(asked, policy, findings) for asked in whole.questions]
        questions.sort(key=lambda each: bool(each.accepted_by))
        notes = [
            *_opening(results.subject, findings, doubts),
            *results.notes,
            *_on_accepted(questions, policy),
        ]
        figures = [_held_back(table, doubts) for table in whole.tables]
        return cls(
            template.title, template.chapters, findings, questions, notes, figures, results.left_out
        )

    @cached_property
    def tables(self) -> dict[str, Figures]:
        """Every table by its name. One that a chapter names and the analysis did not give is empty."""
        declared = (table for chapter in self.chapters for table in chapter.tables)
        asked = [each.row for each in self.questions]
        tables = [
            *(each.lacking(say("report.no_such_table")) for each in declared),
            *self.figures,
            FINDINGS.table([finding.row for finding in self.findings], self.notes),
            ASKED.table(asked, [say("report.on_questions" if asked else "report.no_questions")]),
        ]
        return {table.name: table for table in tables}

    @property
    def shown(self) -> list[Chapter]:
        """The chapters, without the optional ones that have nothing to show."""
        return [
            chapter
            for chapter in self.chapters
            if not chapter.optional or any(self.tables[each.name].rows for each in chapter.tables)
        ]


def _listed(asked: Asked, policy: Policy, findings: Sequence[Finding]) -> Listed:
    if setting := policy.accepted_by(asked):
        return Listed(asked, setting, asked.message, say(f"report.accepted_by.{setting}"))
    judged = (
        each.check for each in findings if each.status not in (Status.NOTE, Status.NOT_TESTED)
    )
    names = [f'"{check.name}"' for check in judged if check.depends_on & asked.aspects]
    key = "report.effect_many" if names[_NAMED:] else "report.effect"
    effect = say(key, count=len(names), tests=listed(names, _NAMED))
    holds_back = names and asked.question.kind is Kind.DOUBT
    return Listed(
        asked, "", with_remedy(asked), effect if holds_back else say("report.effect_none")
    )


def _opening(subject: str, findings: Sequence[Finding], doubts: Sequence[Asked]) -> list[str]:
    """The headline, which counts the statuses and gives the first doubt; and the other doubts."""
    counts = Counter(each.status for each in findings)
    tally = [say(f"report.tally.{s.name.lower()}", count=counts[s]) for s in _COUNTED if counts[s]]
    headline = say("report.headline", subject=subject, tally=", ".join(tally))
    headline = headline if tally else say("report.headline_empty", subject=subject)
    texts = [with_remedy(doubt) for doubt in doubts if doubt.question.in_summary]
    if texts:
        first = say("report.in_doubt", question=texts[0])
        headline = say("report.headline_in_doubt", headline=headline, doubt=first)
    notes: list[str] = [
        headline,
        *(say("report.also_in_doubt", question=text) for text in texts[1:]),
    ]
    if others := [doubt.key for doubt in doubts if not doubt.question.in_summary]:
        notes.append(say("report.further_questions", count=len(others), keys=listed(others)))
    return notes


def _on_accepted(questions: Sequence[Listed], policy: Policy) -> list[str]:
    """Notes on what was accepted, and on accepted keys that no question has, with the nearest open one."""
    notes: list[str] = [
        say(f"report.accepted.{by}", key=each.asked.key, question=each.asked.message)
        for each in questions
        if (by := each.accepted_by)
    ]
    asked = {each.asked.key for each in questions}
    if idle := [key for key in policy.accepted_keys if key not in asked]:
        still_open = [each.asked.key for each in questions if not each.accepted_by]
        advice = suggestion(idle[0], still_open) if still_open else ""
        not_asked = say("report.not_asked", count=len(idle), keys=listed(idle, 10))
        notes.append(sentences(not_asked, advice))
    return notes


def _held_back(table: Figures, doubts: Sequence[Asked]) -> Figures:
    """The table with Watch in place of each Pass in a column that a doubt touches."""
    touched = {
        at
        for at, column in enumerate(table.columns)
        if column.style.status and any(doubt.aspects & column.depends_on for doubt in doubts)
    }
    if not (touched and table.rows):
        return table
    rows = [
        [
            Status.WATCH.value if at in touched and c == Status.PASS else c
            for at, c in enumerate(row)
        ]
        for row in table.rows
    ]
    return replace(table, rows=rows, notes=[*table.notes, say("report.table_not_passed")])

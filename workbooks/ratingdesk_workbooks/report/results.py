"""What a review's analysis returns, part by part and as a whole."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ratingdesk_udfs.plan.questions import Asked
from ratingdesk_udfs.reading.table import LeftOut
from ratingdesk_workbooks.report.checks import Check, Finding
from ratingdesk_workbooks.report.columns import Figures, Tabular


@dataclass(frozen=True, eq=False)
class Section:
    """The findings, tables and questions of one part of a review."""

    findings: Sequence[Finding] = ()
    tables: Sequence[Figures] = ()
    questions: Sequence[Asked] = ()
    """Open and accepted ones alike."""

    def __getitem__(self, declared: Tabular) -> Figures:
        """The table of a block or chart. Of two, the later holds."""
        return next(each for each in reversed(self.tables) if each.name == declared.name)


def joined(sections: Sequence[Section]) -> Section:
    """The sections as one. Of two findings of one check, or two tables of one name, the later holds."""
    findings = {finding.check: finding for each in sections for finding in each.findings}
    tables = {table.name: table for each in sections for table in each.tables}
    questions = dict.fromkeys(asked for each in sections for asked in each.questions)
    return Section(list(findings.values()), list(tables.values()), list(questions))


def lacking(reason: str, checks: Iterable[Check], tables: Iterable[Tabular]) -> Section:
    """A section for which the data does not suffice."""
    findings = [check.not_tested(reason) for check in checks]
    return Section(findings, [each.lacking(reason) for each in tables])


@dataclass(frozen=True, eq=False)
class Results:
    """A whole analysis, before any doubt has held a finding back. `Report.of` does that."""

    subject: str
    """The start of the headline, such as `Tests of 2024`."""
    sections: Sequence[Section]
    notes: Sequence[str] = ()
    """For the summary: what was tested, and how the data was read."""
    left_out: Sequence[LeftOut] = ()

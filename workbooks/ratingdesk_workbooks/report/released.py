"""What each released template gets, as `released.toml` states it.

Users' formulas point at a template's cells, and a signed workbook must recalculate as it was signed.
"""

import tomllib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from ratingdesk_engine.messages import listed, say
from ratingdesk_workbooks.report.checks import Status
from ratingdesk_workbooks.report.columns import Figures
from ratingdesk_workbooks.report.report import Report
from ratingdesk_workbooks.report.settings import Policy
from ratingdesk_workbooks.report.template import Template

RELEASED = Path(__file__).with_name("released.toml")


@dataclass(frozen=True)
class Format:
    """One released version of a review's template. `released.toml` explains the fields."""

    review: str
    version: int
    rows: int
    checks: Sequence[str]
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    lacks: Sequence[str] = ()
    skips: Sequence[str] = ()
    unless: str = ""

    def summary(self, report: Report, room: int) -> Report:
        """The report with this format's findings first, and a note on newer ones that are left out.

        Newer findings follow, in the order of their release, only in more `room` than its own.
        """
        later = [each for each in formats(self.review) if each.version >= self.version]

        def age(key: str) -> int:
            return next((n for n, each in enumerate(later) if key in each.checks), len(later))

        findings = sorted(report.findings, key=lambda each: age(each.check.key))
        own = sum(each.check.key in self.checks for each in findings)
        shown = max(own, room) if room > self.rows else own
        notes = []
        if hidden := findings[shown:]:
            raised = [
                f"{each.check.name} ({each.status})"
                for each in hidden
                if each.status in (Status.FAIL, Status.WATCH)
            ]
            key = "report.newer_tests_raised" if raised else "report.newer_tests"
            notes.append(say(key, count=len(hidden), raised=listed(raised, len(raised))))
        headline, *others = report.notes
        return replace(report, findings=findings[:shown], notes=[headline, *notes, *others])

    def table(self, table: Figures, room: int) -> Figures:
        """The table with this format's columns, and newer ones as far as there is `room` for them."""
        keys = self.columns.get(table.name)
        if keys is None:
            return table
        own = [at for at, column in enumerate(table.columns) if column.key in keys]
        newer = [at for at in range(len(table.columns)) if at not in own]
        return table.only([*own, *newer[: max(room - len(own), 0)]])


@cache
def formats(review: str) -> list[Format]:
    """The released formats of a review, from the first on."""
    stated = tomllib.loads(RELEASED.read_text(encoding="utf-8")).get(review, {})
    found, shape = [], {"columns": dict[str, Any]()}
    for version, fields in stated.items():
        shape |= {name: fields[name] for name in ("rows", "checks") if name in fields}
        shape["columns"] = shape["columns"] | fields.get("columns", {})
        found.append(Format(review, int(version), **fields | shape))
    return found


def format_from(review: str, version: int, named: Collection[str]) -> Format | None:
    """The format of this version, or the next if a setting in `named` asks for more. None for today's."""
    later = (each for each in formats(review) if each.version >= version)
    return next((each for each in later if each.unless not in named), None)


def policy_of(
    template: Template,
    given: Mapping[str, Any],
    released: Format | None,
    *,
    inherited: Collection[str] = (),
    skipped: Collection[str] = (),
) -> Policy:
    """The settings of a run: the defaults, then the rules of a released format, then those given."""
    rules = template.policy.read([*map(list, released.settings.items())]) if released else {}
    lacks = {*(released.lacks if released else ()), *skipped}
    return template.policy(rules | dict(given), inherited=inherited, lacks=lacks)

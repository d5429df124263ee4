"""Checks, the findings that they give, and holding a finding back under a doubt."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from ratingdesk_engine.messages import say
from ratingdesk_udfs.plan.question import EVERYTHING, Aspect
from ratingdesk_udfs.plan.questions import Asked
from ratingdesk_workbooks.report.columns import DECIMAL, Style


class Status(StrEnum):
    """The verdicts of a check, from the most to the least urgent."""

    FAIL = "Fail"
    WATCH = "Watch"
    PASS = "Pass"
    NOTE = "Note"
    NOT_TESTED = "Not tested"

    @property
    def urgency(self) -> int:
        """0 for the most urgent status."""
        return list(Status).index(self)


def worst(statuses: Iterable[Status]) -> Status:
    return min(statuses, key=lambda status: status.urgency, default=Status.NOT_TESTED)


def watch_if(is_raised: bool) -> Status:
    return Status.WATCH if is_raised else Status.PASS


def status_below(value: object, watch: float, fail: float) -> Status:
    """The status of a figure that should not lie below these limits. An error is not tested."""
    if not isinstance(value, int | float):
        return Status.NOT_TESTED
    return Status.FAIL if value < fail else watch_if(value < watch)


@dataclass(frozen=True)
class Check:
    """One test of a review, declared once.

    Its row in the summary, holding it back under a doubt, last year's status beside it and its line
    in the manual all follow from this.
    """

    key: str
    name: str
    """Public, like the key."""
    chapter: str
    """The name of the chapter that shows the figures behind the finding. Empty if there is none."""
    tests: str
    """What is measured. This and the next two are Markdown, for the manual."""
    watch: str = "Never"
    fail: str = "Never"
    style: Style = DECIMAL
    """How the summary shows the finding's value."""
    depends_on: Aspect = EVERYTHING
    """It does not pass while a doubt on one of these aspects is open."""

    def finding(
        self, status: Status, sentence: str, measure: str = "", value: float | None = None
    ) -> "Finding":
        return Finding(self, status, sentence, measure, value)

    def not_tested(self, reason: str) -> "Finding":
        return self.finding(Status.NOT_TESTED, reason)


def checks_in(module: Mapping[str, object]) -> tuple[Check, ...]:
    """The checks among a module's `globals()`, in the order in which they are declared."""
    return tuple(dict.fromkeys(each for each in module.values() if isinstance(each, Check)))


@dataclass(frozen=True)
class Finding:
    """What one check found: one row of a summary."""

    check: Check
    status: Status
    sentence: str
    measure: str = ""
    value: float | None = None

    @property
    def row(self) -> list[object]:
        return [self.check.name, self.status.value, self.measure, self.value, self.sentence]

    def under(self, doubts: Sequence[Asked]) -> "Finding":
        """The finding while these doubts are open: a Pass that one of them touches is a Watch."""
        keys = [doubt.key for doubt in doubts if doubt.aspects & self.check.depends_on]
        if self.status is not Status.PASS or not keys:
            return self
        sentence = say("report.not_passed", count=len(keys), key=keys[0], finding=self.sentence)
        return replace(self, status=Status.WATCH, sentence=sentence)

"""A review's settings: one declaration for the cell, the option, the keyword and the manual."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.kinds.blocks import Settings
from ratingdesk_udfs.kinds.scalars import Day, ScalarKind
from ratingdesk_udfs.plan.questions import QUESTIONS, Asked
from ratingdesk_udfs.reading.dates import as_date
from ratingdesk_udfs.reading.ranges import Grid, UnreadableCell
from ratingdesk_udfs.reading.values import as_text, name_key, suggestion

Value = TypeVar("Value")


@dataclass
class Setting(Generic[Value]):
    """One setting. As an attribute of a `Policy`, it gives its value in that run."""

    default: Value
    kind: ScalarKind
    group: str
    """The heading under which a template lists it."""
    label: str
    """What it is called in plain words. The name is the key, so a label may change."""
    help: str
    yearly: bool = False
    """It belongs to one run, like the year under review, so next year's run does not inherit it."""
    name: str = field(default="", init=False)
    """The attribute's name. It also names a cell, so it must not look like an address."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, policy: "Policy", owner: type) -> Value:
        return policy.values[self.name]

    def shown(self, value: Any) -> Any:
        """A value as the user would type it into the cell."""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(self.kind, Day) and isinstance(value, int):
            return as_date(value)
        return value


class QuestionKeys(ScalarKind):
    """The keys of declared questions, as one text with commas between."""

    def parse(self, cell: Any) -> str:
        keys = dict.fromkeys(re.findall(r"[\w:+-]+", as_text(cell).casefold()))
        for name in (key.partition(":")[0] for key in keys):
            if name not in QUESTIONS:
                advice = suggestion(name, QUESTIONS, say("report.where_keys_are"))
                raise UnreadableCell("report.no_such_question", name=name, advice=advice)
        return ", ".join(keys)


ACCEPT = Setting[str | None](
    None,
    QuestionKeys(),
    "Questions",
    "Questions accepted",
    "The keys of the questions that you have checked, where the data is right as it is read, with "
    "commas between. Clear them when you paste new data.",
    yearly=True,
)


class Policy:
    """The settings of one run. A review's subclass declares them, new ones last."""

    settings: ClassVar[Sequence[Setting[Any]]]
    ordered: ClassVar[Sequence[tuple[str, str]]] = ()
    """Pairs of limits, of which the first may not be above the second."""

    def __init_subclass__(cls) -> None:
        cls.settings = [each for each in vars(cls).values() if isinstance(each, Setting)]

    def __init__(
        self,
        given: Mapping[str, Any] | None = None,
        *,
        inherited: Collection[str] = (),
        lacks: Collection[str] = (),
    ) -> None:
        self.values = {each.name: each.default for each in self.settings} | dict(given or {})
        self.inherited = inherited
        """The settings that come from last year's report."""
        self.lacks = lacks
        """What a released template does not get, as `released.toml` names it."""
        for lower, upper in self.ordered:
            if self.values[lower] > self.values[upper]:
                raise InputError(say("report.limits_crossed", lower=lower, upper=upper))

    @classmethod
    def read(cls, grid: Grid | None) -> dict[str, Any]:
        """The settings that these rows of name and value name. A blank one has its default."""
        reader = Settings({each.name: each.kind for each in cls.settings})
        filled = reader.read("settings", grid) if grid else {}
        return {each.name: each.default for each in cls.named_in(grid)} | filled

    @classmethod
    def named_in(cls, grid: Grid | None) -> list[Setting[Any]]:
        cells = {name_key(cell) for row in grid or () for cell in row}
        return [each for each in cls.settings if name_key(each.name) in cells]

    @classmethod
    def grouped(cls) -> dict[str, list[Setting[Any]]]:
        """The settings under their headings."""
        groups: dict[str, list[Setting[Any]]] = {}
        for setting in cls.settings:
            groups.setdefault(setting.group, []).append(setting)
        return groups

    @property
    def accepted_keys(self) -> list[str]:
        return self.values["accept"].split(", ") if self.values["accept"] else []

    def accepted_by(self, asked: Asked) -> str:
        """The setting by which the user has accepted this question; empty while it is open."""
        if asked.key in self.accepted_keys:
            return "accept"
        # Last year's layout says how to read this year's file, but nobody has checked that file.
        is_given = self.values.get("layout") and "layout" not in self.inherited
        return "layout" if is_given and asked.question.layout_accepts else ""

    def open(self, questions: Sequence[Asked]) -> list[Asked]:
        """Those of the questions that the user has not accepted."""
        return [asked for asked in questions if not self.accepted_by(asked)]

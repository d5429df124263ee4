"""Arguments that are one cell. Given a range, the function is evaluated for each of its cells."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats
from ratingdesk_engine.messages import key_of, say, sentences
from ratingdesk_udfs.reading.dates import parse_date
from ratingdesk_udfs.reading.flags import parse_yes_or_no
from ratingdesk_udfs.reading.numbers import parse_number
from ratingdesk_udfs.reading.ranges import UnreadableCell
from ratingdesk_udfs.reading.values import as_text, name_key, suggestion, tidy


class ScalarKind(ABC):
    @abstractmethod
    def parse(self, cell: Any) -> Any:
        """The value of a cell that is neither blank nor an error, or raise `UnreadableCell`."""


@dataclass(frozen=True)
class Number(ScalarKind):
    """A number within bounds; an int if `whole`."""

    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    whole: bool = False
    decimal: bool = False
    """People also write this quantity in percent, so a value 100 times too large gets a hint."""
    advice: str = ""
    """The sentence that follows a refusal: its key, or the message itself if it has blanks."""

    def parse(self, cell: Any) -> float:
        if isinstance(cell, bool):
            raise UnreadableCell("cells.truth_for_number")
        value = cell if type(cell) is float and cell - cell == 0 else parse_number(cell)
        if self._breaks(value):
            raise self.complaint(value)
        return int(value) if self.whole else value

    def _breaks(self, value: Any) -> Any:
        broken = value % 1 > 0 if self.whole else False
        if self.above is not None:
            broken = broken | (value <= self.above)
        if self.at_least is not None:
            broken = broken | (value < self.at_least)
        if self.below is not None:
            broken = broken | (value >= self.below)
        if self.at_most is not None:
            broken = broken | (value > self.at_most)
        return broken

    def broken_by(self, values: Floats) -> Bools:
        """Which values break the rule. NaN, a blank, does not."""
        return np.broadcast_to(self._breaks(values), values.shape)

    def rule(self) -> str:
        """What any value must be, in whole sentences."""
        return sentences(say(f"cells.rule.{self._shape()}", **vars(self)), self._advice())

    def complaint(self, value: float) -> UnreadableCell:
        """What is wrong with a value that breaks the rule."""
        hint = ""
        if self.decimal and abs(value) >= 1 and not self._breaks(value / 100):
            hint = say("cells.percent_meant", decimal=value / 100, percent=value)
        problem = UnreadableCell(f"cells.must_be.{self._shape()}", **vars(self))
        return problem.followed_by(hint, self._advice())

    def _shape(self) -> str:
        """The end of the rule's key, such as `whole.at_least.below`."""
        bounds = ("above", "at_least", "below", "at_most")
        given = [bound for bound in bounds if getattr(self, bound) is not None]
        return ".".join(["whole" if self.whole else "number", *given])

    def _advice(self) -> str:
        return self.advice if key_of(self.advice) else self.advice and say(self.advice)


class Choice(ScalarKind):
    """One of a few words, in any case."""

    def __init__(self, *words: str) -> None:
        self.words = words
        self._by_key = {name_key(word): word for word in words}

    def parse(self, cell: Any) -> str:
        word = self._by_key.get(name_key(cell))
        if word is None:
            raise UnreadableCell("cells.not_a_choice", suggestion=suggestion(cell, self.words))
        return word


class Day(ScalarKind):
    """A date, as days since 1970-01-01."""

    def parse(self, cell: Any) -> int:
        return parse_date(cell)


class YesOrNo(ScalarKind):
    def parse(self, cell: Any) -> bool:
        return parse_yes_or_no(cell)


class Text(ScalarKind):
    def parse(self, cell: Any) -> str:
        return tidy(as_text(cell))

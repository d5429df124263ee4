"""The one registry of questions, and asking one of them."""

import re
import zlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ratingdesk_engine.messages import Message
from ratingdesk_udfs.plan.on_markets import ON_MARKETS
from ratingdesk_udfs.plan.on_ratings import ON_RATINGS
from ratingdesk_udfs.plan.on_results import ON_RESULTS
from ratingdesk_udfs.plan.question import Aspect, Question

TOPICS = {"ratings": ON_RATINGS, "results": ON_RESULTS, "markets": ON_MARKETS}
QUESTIONS = {each.key: each for questions in TOPICS.values() for each in questions}


@dataclass(frozen=True)
class Asked:
    """A question as one run asks it. It is asked whether or not the user has accepted it."""

    question: Question
    message: str
    """What was seen, and what to do if the other reading is the right one."""
    about: tuple[str, ...]
    """The column, firm or series that it is asked of."""
    aspects: Aspect

    @property
    def key(self) -> str:
        """What the user types to accept it, such as `void_rows:record_status`."""
        return ":".join([self.question.key, *map(key_part, self.about)])

    def within(self, name: str, message: str) -> "Asked":
        """The same question as asked of one series or further table, in words that name it."""
        return replace(self, message=message, about=(*self.about, name))


def ask(message: Message, *about: str) -> Asked:
    """The question that this message words, asked of the column or firm that `about` names."""
    question = QUESTIONS[message.key.split(".")[1]]
    return Asked(question, message, about, question.aspects)


def key_part(name: str) -> str:
    """A name in lower case and with no sign but + and -, so that a shell and a list take it whole."""
    return re.sub(r"[^\w+-]+", "_", name.casefold()).strip("_")


def told_apart(names: Iterable[str]) -> dict[str, str]:
    """What to call each of these names in a key, so that no two share one.

    Names that differ only in case or signs get a checksum. Unlike a running number, it cannot pass
    to another name when the data changes.
    """
    parts = {name: key_part(name) for name in names}
    counts = Counter(parts.values())
    return {
        name: part if part and counts[part] == 1 else f"{part}_{zlib.crc32(name.encode()):08x}"
        for name, part in parts.items()
    }

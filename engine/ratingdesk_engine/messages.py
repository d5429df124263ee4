"""Messages: whole sentences that are looked up by key in a gettext catalogue, and filled in.

The key `checks.no_defaults` names an entry of `locale/<language>/checks.po`. An entry has named
blanks, as in `str.format`, and these additions:

- With plural forms, the blank `count` chooses among them.
- `{lost:#row}` is a count with its noun, such as `1,200 rows`, from the entry `nouns.row`.
- `{remedy!c}` starts with a capital.
"""

import gettext
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any, TypeVar

Value = TypeVar("Value")

ENGLISH = Path(__file__).with_name("locale") / "en"
language: ContextVar[Path] = ContextVar("language", default=ENGLISH)
"""The folder of the catalogues in which messages are worded. English stands in for a gap."""


class Host(StrEnum):
    """Where the user is, and so which means a remedy can name."""

    WORKBOOK = "workbook"
    TERMINAL = "terminal"
    PYTHON = "python"


host: ContextVar[Host] = ContextVar("host", default=Host.WORKBOOK)
"""Formulas are worded for a workbook in every host, since their only means are their cells."""


class Message(str):
    """A text as its reader sees it, which still knows its key and what filled its blanks.

    Logic and tests go by `key`, never by the words.
    """

    key: str
    blanks: Mapping[str, Any]


def say(key: str, /, **blanks: Any) -> Message:
    """The message of this key. Call it when the message is needed, since the language may change."""
    entry = wording(key, blanks.get("count", 1))
    message = Message(_FORMATTER.vformat(entry, (), blanks))
    message.key, message.blanks = key, blanks
    return message


def key_of(text: object) -> str:
    """The key of a message. Any other text, such as a user's own, has none."""
    return text.key if isinstance(text, Message) else ""


def sentences(*parts: str | None) -> Message:
    """Whole sentences in a row. Empty ones are passed over."""
    given = [part for part in parts if part]
    message = Message(" ".join(given))
    message.key, message.blanks = "common.sentences", {"parts": given}
    return message


def in_english(value: Any) -> Any:
    """A message worded again in English, as a text that is stored must be. Other values stay."""
    if not isinstance(value, Message):
        return value
    if value.key == "common.sentences":
        return sentences(*map(in_english, value.blanks["parts"]))
    with using(language, ENGLISH):
        return say(value.key, **{name: in_english(each) for name, each in value.blanks.items()})


def listed(names: Iterable[str], most: int = 3) -> str:
    """`a, b and c`, or `a, b, c and 4 more`."""
    items: Sequence[str] = list(names)
    if len(items) > most:
        return say("common.list_cut", first=", ".join(items[:most]), count=len(items) - most)
    if len(items) < 2:
        return items[0] if items else ""
    return say("common.list", first=", ".join(items[:-1]), last=items[-1])


def wording(key: str, count: float = 1) -> str:
    """The catalogue's entry with its blanks still open, in the plural form for `count`."""
    domain = key.partition(".")[0]
    for folder in (language.get(), ENGLISH):
        catalogue = _catalogue(folder, domain)
        entry = catalogue.ngettext(key, key, int(count) if count % 1 == 0 else 2)
        if entry != key or (entry := catalogue.gettext(key)) != key:
            return entry
    raise KeyError(key)


@contextmanager
def using(variable: ContextVar[Value], value: Value) -> Iterator[None]:
    """Give a context variable, such as `language`, this value for a while."""
    before = variable.set(value)
    try:
        yield
    finally:
        variable.reset(before)


@cache
def _catalogue(folder: Path, domain: str) -> gettext.NullTranslations:
    # Compiled when first needed, in a few milliseconds, so that no compiled copy can go stale.
    import polib

    path = folder / f"{domain}.po"
    if not path.exists():
        return gettext.NullTranslations()
    entries = polib.pofile(path.read_text(encoding="utf-8"), encoding="utf-8")
    return gettext.GNUTranslations(io.BytesIO(entries.to_binary()))


class _Filler(Formatter):
    def convert_field(self, value: Any, conversion: str | None) -> Any:
        if conversion == "c":
            return str(value)[:1].upper() + str(value)[1:]
        return super().convert_field(value, conversion)

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec.startswith("#"):
            return say(f"nouns.{format_spec[1:]}", count=value)
        return format(value, format_spec)


_FORMATTER = _Filler()

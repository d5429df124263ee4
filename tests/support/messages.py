"""Telling messages by their keys, so that no test depends on their wording."""

import re
from contextlib import contextmanager
from functools import cache
from string import Formatter

import pytest

from ratingdesk_engine.errors import RatingDeskError
from ratingdesk_engine.messages import Message, wording


def says(said, key, /, **blanks):
    """Whether the message of this key is in a text, an error, or a list or grid of them.

    A message is known by its key. In plain text, as from a file or a terminal, the catalogue's
    entry is looked for. `blanks` are values that the message must have been given.
    """
    wording(key)  # a key that does not exist must not pass for one that is not said
    said = getattr(said, "message", said)
    if isinstance(said, Message):
        if said.key == key:
            return all(said.blanks[name] == value for name, value in blanks.items())
        return says(list(said.blanks.values()), key, **blanks)
    if isinstance(said, str):
        text = " ".join(said.split())
        entries = {wording(key, blanks.get("count", count)) for count in (1, 2)}
        return any(_pattern(entry, tuple(blanks.items())).search(text) for entry in entries)
    return isinstance(said, list | tuple) and any(says(each, key, **blanks) for each in said)


@contextmanager
def refused(key, /, naming="", **blanks):
    """Like `pytest.raises`, for an error that says the message of this key, and names a thing."""
    with pytest.raises(RatingDeskError) as raised:
        yield
    assert says(raised.value, key, **blanks) and naming in str(raised.value), raised.value


@cache
def _pattern(entry, blanks):
    known, parts = dict(blanks), []
    for text, name, spec, conversion in Formatter().parse(entry):
        parts.append(re.escape(re.sub(r"\s+", " ", text)).replace(r"\ ", " ?"))
        if name in known:
            shown = (
                wording(f"nouns.{spec[1:]}", known[name])
                if spec[:1] == "#"
                else f"{{count:{spec}}}"
            )
            filled = re.escape(shown.format(count=known[name]))
            parts.append(rf"(?<!\d)(?i:{filled})" if conversion else rf"(?<!\d){filled}")
        elif name:
            parts.append(".*?")
    return re.compile("".join(parts).removeprefix(".*?"))

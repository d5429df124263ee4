"""Remedies: what a user can change to settle a question or a refusal, worded for the host.

A remedy fills a blank of a message. All but `setting` and `option` are an instruction without a
capital or a full stop, such as `give --set layout=counts`.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass

from ratingdesk_engine.messages import Host as Host
from ratingdesk_engine.messages import host as host
from ratingdesk_engine.messages import say

_KEYWORDS = {"force": "overwrite", "column": "columns", "unit": "units"}


@dataclass(frozen=True)
class Remedy:
    """One change: its kind, the name of the setting, role or option, and the value to give it."""

    kind: str
    name: str
    value: object = ""

    def __str__(self) -> str:
        name, value, where = self.name, self.value, host.get()
        role = name.rpartition(".")[2].strip('"')
        return say(
            f"remedies.{self.kind}.{where}",
            name=name,
            value=value,
            typed_name=_typed(name),
            typed=_typed(str(value)),
            literal=json.dumps(value, ensure_ascii=False) if isinstance(value, str) else value,
            flag=name.replace("_", "-"),
            keyword=_KEYWORDS.get(name, name),
            heading=role.upper() if role in ("id", "pd") else role.replace("_", " ").capitalize(),
        )


def _typed(text: str) -> str:
    """The text as a shell takes it whole."""
    is_plain = all(letter.isalnum() or letter in "_.:-" for letter in text)
    return text if is_plain else f'"{text}"'


def outside_workbook(key: str, /, **remedies: Remedy) -> str:
    """The sentence that offers a second way, beside changing the cells. A workbook has none."""
    return "" if host.get() is Host.WORKBOOK else say(key, **remedies)


def setting(name: str) -> Remedy:
    """The place of a setting, as a noun: `--set scale=VALUE`, or its cell, or its keyword."""
    return Remedy("setting", name)


def set_to(name: str, value: object) -> Remedy:
    """Give a setting this value."""
    return Remedy("set_to", name, value)


def set_to_one_of(name: str, values: Sequence[str]) -> Remedy:
    """Give a setting one of these values."""
    return Remedy("set_to_one_of", name, ", ".join(values))


def use_column(role: str, heading: str) -> Remedy:
    """Give a role to the column with this heading. A further table's role is written `history.id`."""
    return Remedy("use_column", role, heading)


def no_column(role: str, heading: str) -> Remedy:
    """Say that no column has this role, though the one with this heading seems to."""
    return Remedy("no_column", role, heading)


def use_unit(column: str, unit: str) -> Remedy:
    """State the unit of a column, which is named by its role or its heading."""
    # No heading proves percent where every number could be a decimal, so a workbook converts them.
    return Remedy("use_percent" if unit == "percent" else "use_unit", column, unit)


def use_sheet(sheet: str) -> Remedy:
    """Take the main table from this sheet."""
    return Remedy("use_sheet", "sheet", sheet)


def use_table(name: str, place: str) -> Remedy:
    """Take a further table from this file or sheet."""
    return Remedy("use_table", name, place)


def option(name: str) -> Remedy:
    """An option of a run on a file, as a noun: `--days-from`, or its keyword."""
    return Remedy("option", name)


def use_option(name: str, value: object) -> Remedy:
    """Give an option of a run on a file, such as `encoding`, this value."""
    return Remedy("use_option", name, value)


def accept(key: str) -> Remedy:
    """Accept the question with this key."""
    return Remedy("accept", "accept", key)

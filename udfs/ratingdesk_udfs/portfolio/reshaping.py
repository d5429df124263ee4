"""Tables with years or grades across the top, as one long column for each role."""

import re
from dataclasses import dataclass

import numpy as np

from ratingdesk_engine.messages import say
from ratingdesk_udfs.portfolio.column_profile import day_of, is_year
from ratingdesk_udfs.portfolio.roles import column_for, role_of
from ratingdesk_udfs.reading.dropping import is_total
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.scales import ScaleChoice, is_rating
from ratingdesk_udfs.reading.sheet import objects
from ratingdesk_udfs.reading.table import InputTable, NumberedColumn

_GLUED = re.compile(r"(?P<label>.+?)[ _]*(?P<role>obligors|defaults|pd)", re.IGNORECASE)
_GLUED_YEAR = re.compile(r"(?<=[^\d\W])(?<![Ff][Yy])(?=\d{4}$)|(?<=^\d{4})(?=[^\d\W년])")
_COUNTED = frozenset({"obligors", "defaults", "non_defaults", "pd"})
_YEARLY = _COUNTED | {"grade", "score", "exposure", "model_grade"}

Across = dict[str, dict[str, str]]
"""For each role, the heading of each label: a year or a grade."""


@dataclass(frozen=True, eq=False)
class Reshaped:
    columns: dict[str, Column]
    across: Across
    copies: int
    """How many long rows each row of the table gives."""


def reshape(table: InputTable, headings: dict[str, str], scale: ScaleChoice) -> Reshaped | None:
    """The long form of the table, or None if it has that form already."""
    unused = table.unused(headings)
    is_long = "defaults" in headings and bool(headings.keys() & {"grade", "pd", "score"})
    if is_long or "to_grade" in headings:
        return None
    by_time = _across(unused, _YEARLY, are_times=True)
    if "grade" in headings:
        by_time = by_time if len(by_time.get("defaults", ())) > 1 else {}
    if by_time.keys() & {"grade", "defaults"} and not headings.keys() & {"year", "date"}:
        if "defaults" in headings:
            first = next(iter(by_time.get("grade", {}).values()), "")
            raise table.refusal(
                "portfolio.one_flag_many_years",
                heading=headings["defaults"],
                remedy=table.naming("grade", first),
            )
        years_only = all(is_year(label) for each in by_time.values() for label in each)
        return _lengthened(table, headings, by_time, "year" if years_only else "date")
    by_grade = _across(unused, _COUNTED, are_times=False)
    if "grade" not in headings and "defaults" in by_grade and len(by_grade.get("obligors", ())) > 1:
        return _lengthened(table, headings, by_grade, "grade")
    ends = {each: each for each in unused if is_rating(each, scale) and day_of(each) is None}
    if "grade" in headings and "id" not in headings and len(ends) > 2:
        kept = {role: heading for role, heading in headings.items() if role != "obligors"}
        return _lengthened(table, kept, {"obligors": ends}, "to_grade")
    return None


def _across(headings: list[str], roles: frozenset[str], *, are_times: bool) -> Across:
    found: Across = {}
    for heading in headings:
        for label, role in _splits(heading, are_times):
            if role in roles and not is_total(label) and (day_of(label) is not None) == are_times:
                found.setdefault(role, {})[label] = heading
                break
    return found if any(len(labelled) > 1 for labelled in found.values()) else {}


def _splits(heading: str, are_times: bool) -> list[tuple[str, str | None]]:
    """Each way to read a heading as a label and a role. A bare date heads grades."""
    splits: list[tuple[str, str | None]] = [(heading, "grade")] if are_times else []
    spaced = _GLUED_YEAR.sub(" ", heading)
    for gap in re.finditer("[ _]+", spaced):
        left, right = spaced[: gap.start()].strip("()"), spaced[gap.end() :].strip("()")
        splits += [(left, role_of(right)), (right, role_of(left))]
    if match := _GLUED.fullmatch(heading):
        splits.append((match["label"], match["role"].lower()))
    return [(label, "defaults" if role == "default" else role) for label, role in splits]


def _lengthened(
    table: InputTable, headings: dict[str, str], across: Across, label_role: str
) -> Reshaped:
    labels = list(dict.fromkeys(label for each in across.values() for label in each))
    required = across.keys() & {"obligors", "defaults"} if "obligors" in across else set()
    if gaps := [
        say("portfolio.needs.role_of_label", role=role, label=at)
        for role in required
        for at in labels
        if at not in across[role]
    ]:
        raise table.lacks(", ".join(sorted(gaps)))
    numbers, blank = np.tile(table.row_numbers, len(labels)), np.full(len(table), None)

    def joined(key: str, parts: list[np.ndarray], **blanks: str) -> Column:
        cells = np.concatenate([np.asarray(part, dtype=object) for part in parts])
        return NumberedColumn(say(key, source=table.name, **blanks), cells, numbers=numbers)

    columns = {
        role: joined(
            "portfolio.place.column",
            [column_for(table, role, heading).cells] * len(labels),
            heading=heading,
        )
        for role, heading in headings.items()
    }
    columns[label_role] = joined(
        "portfolio.place.heading_above", [np.repeat(objects(labels), len(table))]
    )
    for role, own in across.items():
        parts = [column_for(table, role, own[at]).cells if at in own else blank for at in labels]
        columns[role] = joined("portfolio.place.column_of_role", parts, role=role)
    return Reshaped(columns, across, len(labels))

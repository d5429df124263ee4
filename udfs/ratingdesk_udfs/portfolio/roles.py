"""The roles that a column of rating data can have, and which column has each."""

import re
from functools import cached_property, reduce

import numpy as np

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_udfs.errors import unless_refused
from ratingdesk_udfs.portfolio.column_profile import ColumnProfile
from ratingdesk_udfs.portfolio.combinations import repeats
from ratingdesk_udfs.reading.labels import read_labels
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.values import as_text
from ratingdesk_udfs.reading.vocabulary import Field
from ratingdesk_udfs.remedies import Remedy, no_column, use_unit

_SAMPLED_ROWS = 20_000


class _DateField(Field):
    """A snapshot's date. The day on which the rating was given can stand beside it."""

    @cached_property
    def keys(self) -> frozenset[str]:
        return Field("date").keys - Field("rating_date").keys


_ROLES = (
    *("id", "name", "agency", "year", "date", "grade", "default", "defaults", "obligors"),
    *("non_defaults", "pd", "score", "segment", "parent", "rating_type", "rating_date"),
    *("default_date", "exit_date", "facility", "exposure", "model_grade", "challenger"),
    *("override", "technical_default", "from_grade", "to_grade"),
)
_SPECIAL = {
    "date": _DateField("date", required=False),
    "segment": Field("segment", ("group",), required=False),
}
FIELDS = tuple(_SPECIAL.get(role) or Field(role, required=False) for role in _ROLES)
LABELS = frozenset({"id", "name", "parent", "facility", "segment", "agency", "rating_type"})
DATES = frozenset({"year", "date", "rating_date", "default_date", "exit_date"})
PARTS_OF_YEAR = {"month": 12, "quarter": 4}
RANKINGS = frozenset({"grade", "pd", "score"})


def role_of(heading: str) -> str | None:
    return next((each.name for each in FIELDS if each.is_headed(heading)), None)


def column_for(table: InputTable, role: str, heading: str) -> Column:
    """The cells under a heading, as its role needs them."""
    if role in LABELS:
        return table.identifiers(heading)
    if role in DATES:
        return table.dates(heading)
    return table.fractions(heading) if role == "pd" else table.column(heading)


def find_headings(table: InputTable) -> dict[str, str]:
    """The heading of each role that the table has, by its headings and the user's choices."""
    headings = {role: found for role in _ROLES if (found := table.heading(role))}

    def stand_in(role: str, other: str) -> None:
        if role not in headings and other in headings and role not in table.chosen:
            headings[role] = headings.pop(other)

    stand_in("id", "name")
    if "default" in headings and not headings.keys() & {"obligors", "non_defaults"}:
        headings.pop("defaults", None)
    stand_in("defaults", "default")
    for role, dated in (("from_grade", "date"), ("to_grade", "exit_date")):
        if (
            role in headings
            and ColumnProfile(table.dates(headings[role]).part(0, 10_000)).like_dates
        ):
            stand_in(dated, role)  # `From` and `To` can also bound the days of a rating
            headings.pop(role, None)
    if "year" not in headings:
        stand_in("date", "rating_date")
    if "year" in headings and "date" not in headings.keys() | table.chosen.keys():
        headings |= _part_of_year(table)
    if "from_grade" in headings and "defaults" not in headings and not _spans_time(table, headings):
        stand_in("to_grade", "grade")
    stand_in("grade", "from_grade")
    stand_in("grade", "to_grade")
    stand_in("grade", "model_grade")
    if "exposure" not in headings.keys() | table.chosen.keys():
        balances = table.candidates(Field("balance"))
        headings |= {"exposure": balances[0]} if len(balances) == 1 else {}
    replaced = ("name", "default", "from_grade")
    return {role: heading for role, heading in headings.items() if role not in replaced}


def _part_of_year(table: InputTable) -> dict[str, str]:
    """A column of months or quarters beside the years, which together make a date."""
    for role, parts in PARTS_OF_YEAR.items():
        for heading, profile in sampled_profiles(table, table.candidates(Field(role))).items():
            if all(1 <= part_number(cell) <= parts for cell in profile.values):
                return {role: heading}
            if profile.like_dates:
                return {"date": heading}
    return {}


def part_number(cell: object) -> float:
    """The number in `3`, `Q3` or `3월`; NaN for anything else."""
    match = re.fullmatch(r"\D?(\d\d?)\D{0,2}", as_text(cell).strip())
    return float(match[1]) if match else np.nan


def _spans_time(table: InputTable, headings: dict[str, str]) -> bool:
    time = headings.get("date") or headings.get("year")
    return (
        "id" in headings and time is not None and len(ColumnProfile(table.dates(time)).values) > 1
    )


def sampled_profiles(table: InputTable, headings: list[str]) -> dict[str, ColumnProfile]:
    """How these columns look in rows from all over the table. One that cannot be read is skipped."""
    if len(table) > _SAMPLED_ROWS:
        table = table.take(np.sort(np.random.default_rng(0).integers(0, len(table), _SAMPLED_ROWS)))
    columns = {heading: unless_refused(table.identifiers, heading) for heading in headings}
    return {heading: ColumnProfile(each) for heading, each in columns.items() if each is not None}


def recognised(table: InputTable, headings: dict[str, str]) -> dict[str, str]:
    """A missing identifier or time, where exactly one other column behaves as nothing else would:
    it repeats, and with it no obligor, or in counts no grade, has two rows at one time."""
    is_counts = bool(headings.keys() & {"obligors", "non_defaults"})
    time = next((role for role in ("date", "year") if role in headings), None)
    if (time and (is_counts or "id" in headings)) or not headings.keys() & RANKINGS:
        return {}
    unused = [each for each in table.unused(headings) if role_of(each) is None]
    profiles = {
        h: each for h, each in sampled_profiles(table, unused).items() if each.filled_share > 0.95
    }

    def codes(heading: str) -> np.ndarray:
        return table.identifiers(heading).distinct[1]

    def completes(known: list[str], heading: str) -> bool:
        keys, own = [codes(each) for each in known], codes(heading)
        allowed = 0 if "defaults" in headings else 0.05 * len(own)  # a history has corrections
        return min(repeats(own), repeats(*keys)) >= len(own) / 4 and repeats(*keys, own) <= allowed

    series = [headings[role] for role in ("agency", "rating_type", "facility") if role in headings]
    times = {
        h: "year" if each.like_years else "date" for h, each in profiles.items() if each.like_dates
    }
    labels = [h for h, each in profiles.items() if each.like_labels and h not in times]
    labels = [h for h in labels if len(profiles[h].values) > 2 and not profiles[h].like_grades]
    if time:
        found = [{"id": h} for h in labels if completes([headings[time], *series], h)]
    elif is_counts or "id" in headings:
        ranks = ["grade"] if "grade" in headings else ["pd", "score"]
        roles = [*ranks, "segment"] if is_counts else ["id"]
        known = [headings[role] for role in roles if role in headings]
        found = [{role: h} for h, role in times.items() if completes([*known, *series], h)]
    else:
        pairs = ((label, h) for label in labels[:10] for h in list(times)[:5])
        found = [{"id": label, times[h]: h} for label, h in pairs if completes([label, *series], h)]
    if (
        len(found) > 1
        and time
        and all(_are_alike(codes(found[0]["id"]), codes(f["id"])) for f in found)
    ):
        found = found[:1]  # a code and a name
    return found[0] if len(found) == 1 and not found[0].keys() & table.chosen.keys() else {}


def _are_alike(first: np.ndarray, second: np.ndarray) -> bool:
    return repeats(first) == repeats(second) == repeats(first, second)


def deny_role(table: InputTable, role: str, heading: str) -> Remedy:
    return no_column(table.option_prefix + role, heading)


def in_percent(table: InputTable) -> Remedy:
    return use_unit(f"{table.option_prefix}pd", "percent")


def lacking(table: InputTable, headings: dict[str, str], missing: list[str]) -> InputError:
    """The refusal of a table that lacks these columns, with what its other columns look like."""
    profiles = sampled_profiles(table, table.unused(headings))
    likely: dict[str | None, list[str]] = {}
    for heading, each in profiles.items():
        likely.setdefault(each.likely_role, []).append(heading)
    if len(likely.get("grade", ())) == 2 and "grade" not in headings:
        first, second = likely.pop("grade")
        likely |= {"from_grade": [first], "to_grade": [second]}
    taken = headings.keys() | {"default" if "defaults" in headings else None, None}
    taken |= {"pd"} if headings.keys() & RANKINGS else set()
    offers = [
        str(table.naming(str(role), own[0])) for role, own in likely.items() if role not in taken
    ]
    refusal = table.lacks(
        reduce(lambda a, b: say("portfolio.needs.both", first=a, second=b), missing)
    )
    if not offers:
        return refusal
    return InputError(
        sentences(
            refusal.message, say("portfolio.likely_columns", remedies=listed(offers, len(offers)))
        )
    )


def identifiers_in(table: InputTable) -> tuple[str, ...]:
    """The obligors that a table of ratings names; none if it has no column for them."""
    headings = find_headings(table)
    heading = (recognised(table, headings) | headings).get("id")
    return read_labels(table.identifiers(heading)).names if heading else ()

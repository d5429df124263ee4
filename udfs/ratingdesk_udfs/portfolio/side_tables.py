"""The tables that can stand beside the ratings: a list of defaults, and a master scale."""

from dataclasses import dataclass, replace

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed
from ratingdesk_udfs.arguments import PROBABILITY
from ratingdesk_udfs.kinds.columns import Neighbours, NumberColumn
from ratingdesk_udfs.portfolio.column_profile import ColumnProfile, is_missing
from ratingdesk_udfs.portfolio.grading import CERTAIN_PD, means_by_grade
from ratingdesk_udfs.portfolio.record import ColumnUse
from ratingdesk_udfs.portfolio.roles import RANKINGS, find_headings, lacking, sampled_profiles
from ratingdesk_udfs.reading.dates import read_dates
from ratingdesk_udfs.reading.flags import read_default_flags, value_key
from ratingdesk_udfs.reading.labels import BLANK, read_labels
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.scales import Scale, listed_scale
from ratingdesk_udfs.reading.symbols import symbol_key
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.values import as_text, is_blank, name_key

DEFAULTS, MASTER_SCALE, DATES = "defaults", "master_scale", "dates"
_MOST_SCALE_ROWS = 1000
_DEFAULT_WORDS = ("default", "dflt", "npl", "bankrupt", "부도", "부실", "ausf", "défaut")


def read_optional_dates(column: Column) -> Floats:
    """The days in a column of dates that most rows lack, with NaN for none.

    Systems write a missing date as 0, `n/a` or the last day of 9999.
    """
    cells, codes = column.distinct
    never = np.array([is_missing(c) or not as_text(c).strip("0") for c in cells])
    if never.any():
        blanked = np.array(column.cells, object)
        blanked[never[codes]] = None
        column = replace(column, cells=blanked)
    return read_dates(column)


def is_about_default(text: str) -> bool:
    return any(word in name_key(text) for word in _DEFAULT_WORDS)


def _unused_profiles(table: InputTable, headings: dict[str, str]) -> dict[str, ColumnProfile]:
    return sampled_profiles(table, table.unused(headings))


def _list_headings(table: InputTable, ids: tuple[str, ...] = ()) -> dict[str, str]:
    """The headings of a list of defaults, by role. Where neither the user nor a heading names the
    identifier, it is the column that holds the most of these `ids`."""
    found = find_headings(table)
    headings = {role: each for role, each in found.items() if role in ("id", "defaults")}
    dates = [found[role] for role in ("default_date", "date", "year") if role in found]
    profiles = _unused_profiles(table, {"date": dates[0]} if dates else {})
    if not dates:
        dates = [heading for heading, each in profiles.items() if each.like_dates]
        dates = dates if len(dates) < 2 else list(filter(is_about_default, dates))
    if dates:
        headings["default_date"] = dates[0]
    known = set(map(value_key, ids))
    matches = {h: sum(value_key(cell) in known for cell in e.values) for h, e in profiles.items()}
    if "id" not in table.chosen and not matches.get(headings.get("id", "")):
        best = max(matches, key=matches.__getitem__, default=None)
        if best and 2 * matches[best] >= len(profiles[best].values):
            headings["id"] = best
    return headings


def _scale_headings(table: InputTable) -> dict[str, str]:
    found = find_headings(table)
    headings = {role: h for role, h in found.items() if role in ("grade", "pd", "segment", "year")}
    profiles = _unused_profiles(table, headings)
    pds = [heading for heading, each in profiles.items() if each.like_pds]
    if len(pds) == 1:
        headings.setdefault("pd", pds[0])
    labels = [h for h, each in profiles.items() if each.like_labels and not each.like_dates]
    if labels:
        headings.setdefault("grade", labels[0])
    return headings


def kind_of_table(table: InputTable, ids: tuple[str, ...] = ()) -> str | None:
    """What a further table holds, by its headings and its cells: `DEFAULTS`, a `MASTER_SCALE`,
    `DATES` of some of these obligors that may be defaults, or None for anything else."""
    try:
        found = find_headings(table)
        if found.keys() & {"obligors", "non_defaults"} or {"grade", "defaults"} <= found.keys():
            return None
        is_small = len(table) <= _MOST_SCALE_ROWS and not found.keys() & {"id", "date", "defaults"}
        if is_small and {"grade", "pd"} <= _scale_headings(table).keys():
            return MASTER_SCALE
        headings = _list_headings(table, ids)
        if "id" not in headings:
            return None
        dates = headings.get("default_date")
        is_named = is_about_default(f"{table.cells.sheet.name} {dates} {found.get('defaults')}")
        if found.keys() & RANKINGS or any(
            e.like_grades for e in _unused_profiles(table, found).values()
        ):
            # A list may give the last grade, but ratings with a default date leave most blank.
            is_full = dates is None or ColumnProfile(table.dates(dates)).filled_share > 0.9
            return DEFAULTS if is_named and is_full else None
        if is_named or dates is None:
            return DEFAULTS if is_named else None
        names = read_labels(table.identifiers(headings["id"])).names
        is_some = len(names) < len(ids) and (_codes_among(names, ids) != BLANK).any()
        return DATES if is_some or not ids else None
    except InputError:
        return None


def _codes_among(names: tuple[str, ...], ids: tuple[str, ...]) -> Ints:
    """Each name's place among the ids. One sheet may have lost leading zeros, or differ in case."""
    exact = {name: code for code, name in enumerate(ids)}
    if all(name in exact for name in names):
        return np.array([exact[name] for name in names], np.int64)
    loose: dict[str, int] = {}
    for code, name in enumerate(ids):
        key = name.casefold().lstrip("0")
        loose[key] = BLANK if key in loose else code
    found = [exact.get(name, loose.get(name.casefold().lstrip("0"), BLANK)) for name in names]
    return np.array(found, np.int64)


def _uses(table: InputTable, headings: dict[str, str]) -> list[ColumnUse]:
    roles = {heading: role for role, heading in headings.items()}
    units = {h: table.unit(h, fraction=True) for h, role in roles.items() if role == "pd"}
    return [
        ColumnUse(table.name, h, roles.get(h), unit.name if (unit := units.get(h)) else "")
        for h in table.cells
    ]


@dataclass(frozen=True, eq=False)
class DefaultList:
    """Defaults that are given apart from the grades."""

    ids: Ints
    """The obligor's code among the ratings' identifiers; BLANK if it is not among them."""
    days: Floats
    """NaN where the list gives no date."""
    columns: list[ColumnUse]


def read_default_list(table: InputTable, ids: tuple[str, ...]) -> DefaultList:
    headings = _list_headings(table, ids)
    if "id" not in headings:
        raise lacking(table, headings, ["id"])
    labels = read_labels(table.identifiers(headings["id"]))
    codes = np.append(_codes_among(labels.names, ids), BLANK)[labels.codes]
    days, rows = np.full(len(table), np.nan), np.ones(len(table), np.bool_)
    if "default_date" in headings:
        days = read_optional_dates(table.dates(headings["default_date"]))
        if np.isnan(days).mean() > 0.5:  # a list of all obligors, with a date for some
            rows = ~np.isnan(days)
    if "defaults" in headings:
        rows = read_default_flags(table.column(headings["defaults"])) == 1
    if rows.any() and (codes[rows] == BLANK).all():
        raise table.refusal(
            "portfolio.list_of_strangers", defaulters=listed(labels.names), rated=listed(ids)
        )
    return DefaultList(codes[rows], days[rows], _uses(table, headings))


@dataclass(frozen=True, eq=False)
class MasterScale:
    """A PD for each grade, and perhaps for each segment or year."""

    table: InputTable
    headings: dict[str, str]
    symbols: Column
    pds: Floats

    @property
    def columns(self) -> list[ColumnUse]:
        return _uses(self.table, self.headings)

    def scale(self) -> Scale:
        """The grades in the order of their PDs, for symbols that have no order of their own."""
        by_key: dict[object, object] = {}
        for row in np.argsort(self.pds, kind="stable"):
            if not is_blank(cell := self.symbols.cells[row]):
                by_key.setdefault(symbol_key(cell), cell)
        grades = list(by_key.values())
        pairs = zip(self.symbols.cells, self.pds, strict=True)
        if any(cell == "D" and pd < CERTAIN_PD for cell, pd in pairs):
            grades.append("Default")  # which makes that D a live grade
        return listed_scale(Column(self.symbols.name, grades))

    def _codes(self, scale: Scale) -> Ints:
        """Each row's live grade on the scale, or BLANK if it has none, or no PD."""
        found = [None if is_blank(cell) else scale.find(cell) for cell in self.symbols.cells]
        codes = np.array([BLANK if code is None else code for code in found])
        return np.where((codes < scale.default) & ~np.isnan(self.pds), codes, BLANK)

    def mean_pds(self, scale: Scale) -> Floats:
        return means_by_grade(self._codes(scale), self.pds, scale.default)

    def pds_of(
        self, scale: Scale, grades: Ints, groups: dict[str, tuple[Ints, list[object]]]
    ) -> Floats:
        """The PD of each row's grade, or NaN. `groups` has the rows' segments and years, by role,
        as codes and the values that those stand for."""
        import pandas as pd

        own, wanted = [self._codes(scale)], [grades]
        for role, (codes, names) in groups.items():
            if role in self.headings:
                place = {value_key(name): code for code, name in enumerate(names)}
                cells = self.table.column(self.headings[role]).cells
                own.append(np.array([place.get(value_key(cell), BLANK) for cell in cells]))
                wanted.append(codes)
        rows = np.min(own, axis=0) != BLANK
        pds = pd.Series(self.pds[rows]).groupby([each[rows] for each in own]).agg(["min", "max"])
        if (clash := pds["min"] != pds["max"]).any():
            grade = scale.grades[pds.index.get_level_values(0)[int(np.argmax(clash))]]
            raise self.table.refusal("portfolio.several_pds", grade=grade)
        index = pd.MultiIndex.from_arrays(wanted) if len(wanted) > 1 else grades
        return np.append(pds["min"].to_numpy(), np.nan)[pds.index.get_indexer(pd.Index(index))]


def read_master_scale(table: InputTable) -> MasterScale:
    headings = _scale_headings(table)
    if missing := [role for role in ("grade", "pd") if role not in headings]:
        raise lacking(table, headings, missing)
    kind = NumberColumn(PROBABILITY, gap_words=True)
    pds, _ = kind.read(table.fractions(headings["pd"]), Neighbours({}))
    return MasterScale(table, headings, table.column(headings["grade"]), pds)

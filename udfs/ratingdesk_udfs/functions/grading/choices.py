"""The options, expected signs and target shares that shape a model."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.grading.cutoffs import MAX_GRADES, bell_shares, check_shares
from ratingdesk_engine.messages import say
from ratingdesk_udfs.arguments import FRACTION
from ratingdesk_udfs.kinds.blocks import CustomBlock, Settings
from ratingdesk_udfs.kinds.scalars import Choice, Number, ScalarKind, Text, YesOrNo
from ratingdesk_udfs.reading.numbers import parse_number, read_numbers
from ratingdesk_udfs.reading.ranges import (
    Column,
    Grid,
    UnreadableCell,
    read_cell,
    refusal,
    transposed,
)
from ratingdesk_udfs.reading.values import as_text, is_blank, name_key, suggestion, tidy

Options = Mapping[str, Any]
Codes = str | tuple[float, ...]
"""The special codes of all ratios, or the wish to find those of each, or to have none."""

FIND_CODES, NO_CODES = "find", "none"
BY_RATIO = "by ratio"
"""The key under which the options hold their `RatioOption`s."""

_RATIO_OPTION = re.compile(r"(sign|trend|cuts|groups|codes) of (.+)", re.I | re.A)
_SIGNS = dict.fromkeys(("+", "1", "+1", "high", "higher", "positive"), 1)
_SIGNS |= dict.fromkeys(("-", "-1", "low", "lower", "negative"), -1)
_SIGNS |= dict.fromkeys(("", "0", "?", "none", "either"), 0)


class PreparationChoice(Choice):
    _OTHER_WORDS = (
        dict.fromkeys(("off", "false", "no", "0", "raw"), "none")
        | dict.fromkeys(("on", "true", "yes", "1", "rank"), "ranks")
        | {"winsorize": "winsorise"}
    )

    def __init__(self) -> None:
        super().__init__("ranks", "winsorise", "none")

    def parse(self, cell: Any) -> str:
        return super().parse(self._OTHER_WORDS.get(name_key(cell), cell))


class SpecialCodes(ScalarKind):
    """The word find, the word none, or a list of numbers."""

    def parse(self, cell: Any) -> Codes:
        if isinstance(cell, bool) or name_key(cell) in (FIND_CODES, NO_CODES, "yes", "no"):
            return FIND_CODES if name_key(cell) in (FIND_CODES, "yes", "true") else NO_CODES
        try:
            return parse_numbers(cell)
        except UnreadableCell:
            raise UnreadableCell("grading_functions.not_special_codes") from None


def parse_numbers(cell: Any) -> tuple[float, ...]:
    """One number, or several in one text. Semicolons separate numbers with a decimal comma."""
    parts = cell.split(";" if ";" in cell else ",") if isinstance(cell, str) else [cell]
    if isinstance(cell, str) and ";" not in cell and re.fullmatch(r" *-?\d+,\d+ *", cell):
        raise UnreadableCell("grading_functions.one_number_or_two")
    return tuple(dict.fromkeys(parse_number(part) for part in parts if not is_blank(part)))


class RatioOption(NamedTuple):
    """A row such as `Cuts of Leverage | 0.3 | 0.6`."""

    what: str
    ratio: str
    cells: list[Any]
    place: str


class ModelOptions(Settings):
    """Names and values, among which a row may concern one ratio."""

    def read(self, name: str, grid: Grid) -> dict[str, Any]:
        by_ratio, others = [], []
        for number, (label, *cells) in enumerate(grid, start=1):
            match = _RATIO_OPTION.fullmatch(tidy(label)) if isinstance(label, str) else None
            others.append([None, None] if match else [label, *cells, None][:2])
            if match and (filled := [cell for cell in cells if not is_blank(cell)]):
                place = Column(name, grid).place(number - 1)
                by_ratio.append(RatioOption(match[1].lower(), match[2], filled, place))
        is_plain = all(row[0] == other[0] for row, other in zip(grid, others, strict=True))
        return super().read(name, grid if is_plain else others) | {BY_RATIO: by_ratio}


HOLDOUT = Number(at_least=0, at_most=0.9, decimal=True)
_COUNT = Number(at_least=1, at_most=1e6, whole=True)
_PENALTY = Number(at_least=0, at_most=1e6)
_GRADES = Number(at_least=2, at_most=MAX_GRADES, whole=True)
_BINS = Number(at_least=2, at_most=100, whole=True)

_SPLIT: dict[str, ScalarKind] = {
    "holdout": HOLDOUT,
    "seed": Number(at_least=0, at_most=2**31 - 1, whole=True),
}
_COMMON = _SPLIT | {"grades": _GRADES, "population_rate": FRACTION}
COLUMN_OPTIONS: dict[str, ScalarKind] = {
    **dict.fromkeys(("weights", "id", "categories"), Text()),
    "special_codes": SpecialCodes(),
}
_RATIOS = {"preparation": PreparationChoice(), **_COMMON}
_LOGIT = {"stepwise": YesOrNo(), "enter": FRACTION, "remove": FRACTION, "penalty": _PENALTY}
_NETWORK = {
    **dict.fromkeys(("hidden", "networks", "epochs"), _COUNT),
    "decay": _PENALTY,
    "genetic": YesOrNo(),
    **dict.fromkeys(("population", "generations"), _COUNT),
}
_SCREENING = {"screening": Number(above=0, at_most=1, decimal=True)}
_SCORECARD = {
    "bins": _BINS,
    "smallest_bin": Number(above=0, at_most=0.5, decimal=True),
    "trend": Choice("auto", "rising", "falling", "peak", "valley", "free"),
    "min_iv": Number(at_least=0),
    "base_points": Number(),
    "base_odds": Number(above=0),
    "pdo": Number(above=0),
}
_BOOST = {
    "bins": _BINS,
    "pairs": Number(at_least=0, at_most=50, whole=True),
    "rate": Number(at_least=0.005, at_most=0.5, decimal=True),
}

PAIR_OPTIONS = Settings(_COMMON)
LOGIT_OPTIONS = ModelOptions(_RATIOS | _LOGIT | COLUMN_OPTIONS)
NETWORK_OPTIONS = ModelOptions(_RATIOS | _NETWORK | COLUMN_OPTIONS)
MAP_OPTIONS = ModelOptions(
    _RATIOS | _SCREENING | _LOGIT | _NETWORK | COLUMN_OPTIONS | {"enforce_signs": YesOrNo()}
)
SCORECARD_OPTIONS = ModelOptions(_COMMON | _SCORECARD | _SCREENING | _LOGIT | COLUMN_OPTIONS)
BOOST_OPTIONS = ModelOptions(_COMMON | _BOOST | COLUMN_OPTIONS)
SHADOW_OPTIONS = ModelOptions(_SPLIT | _BOOST | COLUMN_OPTIONS)


def named_headings(place: str, text: str | None, headings: Collection[str]) -> set[str]:
    """The headings that a setting lists. Semicolons separate headings that hold a comma."""
    if not text:
        return set()
    known = {name_key(heading): heading for heading in headings}
    parts = [text] if name_key(text) in known else text.split(";" if ";" in text else ",")
    names = [part.strip() for part in parts if part.strip()]
    for name in names:
        if name_key(name) not in known:
            advice = suggestion(name, headings)
            raise InputError(
                say("grading_functions.unknown_column", place=place, heading=name, advice=advice)
            )
    return {name if name in headings else known[name_key(name)] for name in names}


def number_list(name: str, grid: Grid) -> Floats:
    """One row or column of numbers without gaps, below an optional heading."""
    return filled_numbers(Column.of(name, grid).below_heading())


def filled_numbers(column: Column) -> Floats:
    if not len(column):
        raise InputError(say("grading_functions.no_number", name=column.name))
    return without_gaps(column, read_numbers(column), "grading_functions.number_blank")


def without_gaps(column: Column, values: Floats, key: str) -> Floats:
    """The values read from a column. The first NaN is refused with the message of this key."""
    if (blank := np.isnan(values)).any():
        raise InputError(say(key, place=column.place(int(blank.argmax()))))
    return values


def _read_shares(name: str, grid: Grid) -> Floats:
    if len(grid) == len(grid[0]) == 1:
        return bell_shares(int(read_cell(name, grid[0][0], _GRADES.parse)))
    shares = number_list(name, grid)
    check_shares(shares)
    return shares


Shares = Annotated[
    Floats,
    CustomBlock(_read_shares),
    "The target share of each grade, best first, adding up to 1; or a number of grades, for "
    "bell-shaped shares. Default: 10 grades.",
]
Signs = Annotated[
    Grid,
    CustomBlock(lambda _, grid: grid),
    "Names of ratios, each with its expected sign beside it: 1 or + if a higher value should mean "
    "more risk, -1 or - if less. Or just the signs, one per ratio, with 0 for no expectation.",
]


def expected_signs(grid: Grid | None, names: Sequence[str]) -> dict[str, int]:
    if grid is None:
        return {}
    known = {name.casefold(): name for name in names}
    if all(_key(cell) in known for cell in grid[0]) and len(grid) == 2:
        grid = transposed(grid)
    elif min(len(grid), len(grid[0])) == 1 and _key(grid[0][0]) not in known:
        grid = _beside_names(Column.of("signs", grid), names)
    if len(grid[0]) != 2:
        raise InputError(say("grading_functions.signs_columns"))
    signs: dict[str, int] = {}
    for number, (label, sign) in enumerate(grid, start=1):
        place = Column("signs", grid).place(number - 1)
        is_heading = number == 1 and _key(label) not in known and _key(sign) not in _SIGNS
        if is_heading or (is_blank(label) and is_blank(sign)):
            continue
        if _key(label) not in known:
            advice = suggestion(label, names)
            problem = UnreadableCell("grading_functions.sign_of_unknown", advice=advice)
            raise refusal(place, label, problem)
        if known[_key(label)] in signs:
            raise refusal(place, label, UnreadableCell("cells.given_twice"))
        signs[known[_key(label)]] = read_cell(place, sign, parse_sign)
    return signs


def _beside_names(signs: Column, names: Sequence[str]) -> Grid:
    if len(signs) != len(names):
        raise InputError(say("grading_functions.signs_count", cells=len(signs), ratios=len(names)))
    return [list(pair) for pair in zip(names, signs.cells, strict=True)]


def _key(cell: Any) -> str:
    return tidy(as_text(cell)).casefold()


def parse_sign(cell: Any) -> int:
    if _key(cell) not in _SIGNS:
        raise UnreadableCell("grading_functions.not_a_sign")
    return _SIGNS[_key(cell)]

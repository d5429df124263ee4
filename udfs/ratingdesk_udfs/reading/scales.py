"""Rating scales: which grades there are, in order of credit quality, and each cell's grade."""

import math
import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Bools, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say, sentences
from ratingdesk_udfs.reading.labels import BLANK
from ratingdesk_udfs.reading.ranges import Column, Grid, UnreadableCell, transposed
from ratingdesk_udfs.reading.symbols import (
    DEFAULT_SYMBOLS,
    WITHDRAWN_SYMBOLS,
    AgencySymbol,
    agency_symbol,
    symbol_key,
)
from ratingdesk_udfs.reading.values import (
    as_text,
    first_few,
    is_blank,
    is_gap_word,
    name_key,
    shown,
    tidy,
)

MAX_GRADES = 100
MAX_SYMBOLS = 2_000
Label = str | float

_HEADINGS = {"scale", "grade", "grades", "rating", "ratings", "symbol", "symbols", "등급"}
_HEADINGS |= {"ratingscale", "masterscale", "신용등급"}
_LETTER_AFTER_D = re.compile(r"[D-Z][-+\d]?")
_LISTED_SYMBOLS = 30


def match_key(cell: Any) -> Hashable:
    """What two cells share when they mean one grade, as `AA`, `AA0` and `Aa2` do."""
    symbol = agency_symbol(cell)
    return symbol.quality if symbol else symbol_key(cell)


def as_label(cell: Any) -> Label:
    key = symbol_key(cell)
    if isinstance(key, str) or not math.isfinite(key):
        return tidy(as_text(cell))
    return int(key) if key.is_integer() else key


@dataclass(frozen=True)
class Scale:
    """The live grades from best to worst. Default and withdrawn take the next two codes."""

    grades: tuple[Label, ...]
    by_symbol: dict[Hashable, int] = field(repr=False)
    """Codes by `symbol_key`, and for agency symbols by `match_key` too."""

    @property
    def default(self) -> int:
        return len(self.grades)

    @property
    def withdrawn(self) -> int:
        return len(self.grades) + 1

    @property
    def labels(self) -> tuple[Label, ...]:
        """The label of every code: the grades, then `D` and `NR`."""
        return (*self.grades, "Default" if "D" in self.grades else "D", "NR")

    def find(self, cell: Any) -> int | None:
        key = symbol_key(cell)
        for candidate in (key, match_key(cell)):
            if candidate in self.by_symbol:
                return self.by_symbol[candidate]
        if key in DEFAULT_SYMBOLS:
            return self.default
        return self.withdrawn if key in WITHDRAWN_SYMBOLS else None

    def code(self, cell: Any) -> int:
        """The cell's code, which is BLANK for a word like `N/A` that is not on the scale."""
        code = self.find(cell)
        if code is None and is_gap_word(cell):
            return BLANK
        if code is None:
            raise UnreadableCell("reading.not_on_scale", grades=first_few(self.grades, 12))
        return code

    def codes(self, column: Column) -> Ints:
        (codes,) = _parse_symbols([column], self.code)
        found = [BLANK if code is None else code for code in codes]
        return np.array(found, dtype=np.int64)[column.distinct[1]]


@dataclass(frozen=True)
class LetterGrades:
    """The wish to fold agency notches into letter grades: BBB+, BBB and BBB- become BBB."""


ScaleChoice = Scale | LetterGrades | None


@dataclass(frozen=True, eq=False)
class Grades:
    """For each row the code of its grade on the scale, or BLANK."""

    codes: Ints
    scale: Scale

    def __getitem__(self, rows: Bools) -> "Grades":
        return Grades(self.codes[rows], self.scale)


def _parse_symbols(columns: Sequence[Column], parse: Callable[[Any], Any]) -> list[list[Any]]:
    """The different cells of each column, parsed. One refusal lists all that are unknown."""
    try:
        return [column.parse_distinct(parse) for column in columns]
    except InputError as first:
        unknown: dict[str, None] = {}
        for cell in (cell for column in columns for cell in column.distinct[0][:MAX_SYMBOLS]):
            try:
                if not is_blank(cell):
                    parse(cell)
            except UnreadableCell:
                unknown[shown(tidy(cell) if isinstance(cell, str) else cell)] = None
        if len(unknown) < 2:
            raise
        key = "reading.many_unknown" if len(unknown) > _LISTED_SYMBOLS else "reading.all_unknown"
        others = say(key, unknown=len(unknown), values=", ".join(list(unknown)[:_LISTED_SYMBOLS]))
        raise InputError(sentences(first.message, others)) from None


def parse_scale(text: str | None, name: str = "scale") -> ScaleChoice:
    """The scale in a setting, such as `1, 2, 3a, 3b=3a, 9=D` or `letters`. A blank gives None."""
    return None if is_blank(text) else read_scale(name, [[text]])


def read_scale(name: str, grid: Grid) -> Scale | LetterGrades:
    """Grades from best to worst; or symbols with the grade of each beside it; or `letters`.

    One cell may hold the whole list, and `3b=3a` in a list gives a symbol its grade.
    """
    if len(grid) == 1 and len(grid[0]) == 1 and isinstance(grid[0][0], str):
        if name_key(grid[0][0]) in ("letters", "letter"):
            return LetterGrades()
        grid = [[part] for part in re.split(r"[,;，；\n]", grid[0][0])]
    elif len(grid) == 1 or len(grid) == 2 < len(grid[0]):
        grid = transposed(grid)
    if len(grid[0]) > 2:
        raise InputError(say("reading.scale_too_wide", name=name, columns=len(grid[0])))
    if len(grid) > MAX_SYMBOLS:
        raise InputError(
            say("reading.scale_too_long", name=name, rows=len(grid), limit=MAX_SYMBOLS)
        )
    if len(grid[0]) == 1:
        pairs = [_symbol_and_grade(cell) for (cell,) in grid]
        grid = pairs if pairs != [row * 2 for row in grid] else grid
    top = int(name_key(grid[0][0]) in _HEADINGS)
    scale = listed_scale(*(Column(name, cells[top:], 1 + top) for cells in transposed(grid)))
    if not scale.grades:
        raise InputError(say("reading.scale_empty", name=name))
    return scale


def _symbol_and_grade(cell: Any) -> list[Any]:
    """Both sides of `3b=3a`. Any other cell, such as the band `<=5`, is its own grade."""
    match = re.fullmatch(r"([^=]*[^=<>])=(.*)", cell) if isinstance(cell, str) else None
    return list(match.groups()) if match else [cell, cell]


def _d_is_live(symbols: list[str | float], goals: list[str | float]) -> bool:
    """Whether the D of this scale is a live grade, and not default.

    On a scale from A to G, or one that goes on to `Default`, D is a grade like any other.
    """
    order = list(dict.fromkeys(goals))
    folded = {symbol for symbol, goal in zip(symbols, goals, strict=True) if goal == "D"}
    if not folded or folded & (DEFAULT_SYMBOLS - {"D"}):
        return False
    at, exits = order.index("D"), DEFAULT_SYMBOLS | WITHDRAWN_SYMBOLS
    if exits.issuperset(order[:at]):
        return False
    later = [str(goal) for goal in order[at + 1 :] if goal not in exits]
    # `9=D` may stand anywhere in a list, so only the alphabet going on makes that D a grade.
    goes_on = bool(later) and ("D" in folded or bool(_LETTER_AFTER_D.fullmatch(later[0])))
    return goes_on or "DEFAULT" in order[at:]


def listed_scale(symbols: Column, targets: Column | None = None) -> Scale:
    """The scale that a user lists from best to worst; `targets` folds each symbol into a grade."""
    names = symbols.parse_distinct(symbol_key)
    refuse_twin_numbers(symbols)
    (targets or symbols).parse_distinct(symbol_key)
    rows = [row for row, number in enumerate(symbols.distinct[1]) if names[number] is not None]
    goals = [(targets or symbols).cells[row] for row in rows]
    keys, goal_keys = [symbol_key(symbols.cells[row]) for row in rows], list(map(symbol_key, goals))
    exits = (DEFAULT_SYMBOLS | WITHDRAWN_SYMBOLS) - (
        {"D"} if _d_is_live(keys, goal_keys) else set()
    )
    grades: dict[Hashable, Label] = {}
    for row, goal, key in zip(rows, goals, goal_keys, strict=True):
        if key == "":
            raise symbols.refuse(row, UnreadableCell("reading.symbol_without_grade"))
        if key not in exits:
            grades.setdefault(key, as_label(goal))
    _check_size(symbols.name, len(grades))
    code_of = {key: code for code, key in enumerate(grades)}
    by_symbol: dict[Hashable, int] = {}
    spellings = set()
    for row, key, goal_key in zip(rows, keys, goal_keys, strict=True):
        code = code_of.get(goal_key, len(grades) + (goal_key in WITHDRAWN_SYMBOLS))
        spelling = tidy(as_text(symbols.cells[row])).casefold()
        # `BBBpi` is BBB already, but a scale may say so too.
        if by_symbol.setdefault(key, code) != code or spelling in spellings:
            raise symbols.refuse(row, UnreadableCell("reading.symbol_listed_twice"))
        spellings.add(spelling)
    if _follows_the_agencies(by_symbol, len(grades)):
        for symbol, code in list(by_symbol.items()):
            by_symbol.setdefault(match_key(symbol), code)
    return Scale(tuple(grades.values()), by_symbol)


def refuse_twin_numbers(column: Column) -> None:
    """Refuse two grades that are written differently but are the same number.

    Grades that are numbered like chapters, `1.1` and `1.10`, would merge as numbers.
    """
    seen: dict[float, str] = {}
    for number, cell in enumerate(column.distinct[0][:MAX_SYMBOLS]):
        key, text = symbol_key(cell), tidy(as_text(cell))
        if isinstance(key, float) and key % 1 > 0 and seen.setdefault(key, text) != text:
            raise column.refuse_value(number, "reading.twin_numbers", other=seen[key])


def _follows_the_agencies(by_symbol: dict[Hashable, int], live: int) -> bool:
    """Whether the live grades are all agency symbols, in the agencies' order.

    Only then may `Baa2` stand for `BBB`: on a bank's own scale, `A2` need not be `A`.
    """
    symbols = [agency_symbol(key) for key, code in by_symbol.items() if code < live]
    qualities = [symbol.quality for symbol in symbols if symbol]
    return len(qualities) == len(symbols) and qualities == sorted(set(qualities))


def _check_size(name: str, grades: int) -> None:
    if grades > MAX_GRADES:
        raise InputError(say("reading.too_many_grades", name=name, limit=MAX_GRADES))


def _natural_grade(cell: Any) -> float | AgencySymbol | None:
    key = symbol_key(cell)
    if isinstance(key, float) and math.isfinite(key):
        return key
    if key in DEFAULT_SYMBOLS or key in WITHDRAWN_SYMBOLS or is_gap_word(cell):
        return None
    symbol = agency_symbol(cell)
    if symbol is None:
        raise UnreadableCell("reading.not_a_rating")
    return symbol


def natural_scale(columns: Sequence[Column], *, letters: bool = False) -> Scale:
    """The grades that the columns hold: numbers with the lowest best, or agency symbols."""
    numbers: set[float] = set()
    symbols: dict[AgencySymbol, None] = {}
    for column in columns:
        if column.plain_numbers is not None:
            _check_size(column.name, len(np.unique(column.plain_numbers[:10_000])) - 1)
    for column, grades in zip(columns, _parse_symbols(columns, _natural_grade), strict=True):
        for number, grade in enumerate(grades):
            if isinstance(grade, AgencySymbol):
                symbols[grade] = None
            elif grade is not None:
                numbers.add(grade)
            if numbers and (symbols or letters):
                raise column.refuse_value(number, "reading.numbers_and_symbols")
        _check_size(column.name, len(numbers))
        refuse_twin_numbers(column)
    if not symbols:
        ordered = sorted(numbers)
        return Scale(tuple(map(as_label, ordered)), {key: code for code, key in enumerate(ordered)})
    return _agency_scale(list(symbols), letters)


def _agency_scale(symbols: list[AgencySymbol], letters: bool) -> Scale:
    # With two agencies in one column, label every grade the way S&P does where the data has it.
    def preference(symbol: AgencySymbol) -> tuple[bool, str]:
        return symbol.spelling[-1] in "123" or not symbol.spelling.isupper(), symbol.spelling

    def grade_of(symbol: AgencySymbol) -> tuple[int, int]:
        return (symbol.letter, 0) if letters else symbol.quality

    labels: dict[tuple[int, int], str] = {}
    for symbol in sorted(symbols, key=preference):
        labels.setdefault(grade_of(symbol), symbol.letter_spelling if letters else symbol.spelling)
    order = sorted(labels)
    names = [labels[grade] for grade in order]
    if names[0] == "AAA" and any(name[1:2] == "a" for name in names):
        names[0] = "Aaa"
    codes: dict[Hashable, int] = {s.quality: order.index(grade_of(s)) for s in symbols}
    return Scale(tuple(names), codes)


def scale_for(columns: Sequence[Column], choice: ScaleChoice) -> Scale:
    """The one scale on which all these columns are read."""
    if isinstance(choice, Scale):
        return choice
    return natural_scale(columns, letters=choice is not None)


def is_rating(cell: Any, choice: ScaleChoice) -> bool:
    """Whether the cell is a rating, or so like one that it is a slip and not a heading."""
    if isinstance(choice, Scale) and choice.find(cell) is not None:
        return True
    key = symbol_key(cell)
    if isinstance(key, float) or key in DEFAULT_SYMBOLS or key in WITHDRAWN_SYMBOLS:
        return True
    return agency_symbol(cell) is not None or not set(key) - set("ABCD+-0123")

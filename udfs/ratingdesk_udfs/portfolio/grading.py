"""The columns of grades on one scale, with each word for default and for leaving told apart."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say, sentences
from ratingdesk_udfs.portfolio.record import Leaving
from ratingdesk_udfs.reading.labels import BLANK
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.scales import Scale, ScaleChoice, scale_for
from ratingdesk_udfs.reading.symbols import symbol_key
from ratingdesk_udfs.reading.table import NumberedColumn
from ratingdesk_udfs.reading.values import is_blank, name_key
from ratingdesk_udfs.remedies import setting

CERTAIN_PD = 0.9999
_ENDED = (
    "repaid, paid off, paid, matured, closed, exit, exited, ended, left, 상환, 만기, 완제, 종료"
)
_OTHER_MODEL = "other model, other method, transferred, 모형변경"
_LEAVING_WORDS = {
    name_key(word): kind
    for words, kind in ((_ENDED, Leaving.ENDED), (_OTHER_MODEL, Leaving.OTHER_MODEL))
    for word in words.split(", ")
}


@dataclass(frozen=True, eq=False)
class Graded:
    """The states in one or more columns, by role."""

    scale: Scale
    codes: Mapping[str, Ints]
    leaving: Mapping[str, Any]
    """For each row the kind of `Leaving`, in one byte."""
    is_certain: bool = False
    """The user or a PD of 100% has said what means default, so no `D` is a live grade."""

    def recoded(self, live: list[int]) -> "Graded":
        """With only these grades live, in this order. The others mean default."""
        table = np.full(self.scale.withdrawn + 2, len(live))
        table[live] = np.arange(len(live))
        table[-2:] = len(live) + 1, BLANK
        by_symbol = {symbol: int(table[code]) for symbol, code in self.scale.by_symbol.items()}
        scale = Scale(tuple(self.scale.grades[code] for code in live), by_symbol)
        return replace(self, scale=scale, codes={r: table[c] for r, c in self.codes.items()})

    @property
    def is_numbered(self) -> bool:
        return not any(isinstance(grade, str) for grade in self.scale.grades)

    def means(self, values: Floats) -> Floats:
        return means_by_grade(self.codes["grade"], values, self.scale.default)


def means_by_grade(codes: Ints, values: Floats, grades: int) -> Floats:
    """The mean of the values in each live grade; NaN in a grade without any."""
    known = (codes >= 0) & (codes < grades) & ~np.isnan(values)
    counts = np.bincount(codes[known], minlength=grades)
    return np.bincount(codes[known], values[known], grades) / np.where(counts, counts, np.nan)


def read_grades(columns: Mapping[str, Column], choice: ScaleChoice, defaults: list[str]) -> Graded:
    """The states in these columns, on one scale. `defaults` are further symbols for default."""
    default_keys = set(map(symbol_key, defaults))

    def leaving_of(cell: Any) -> Leaving | None:
        is_own = isinstance(choice, Scale) and symbol_key(cell) in choice.by_symbol
        return _LEAVING_WORDS.get(name_key(cell)) if isinstance(cell, str) and not is_own else None

    def is_default(cell: Any) -> bool:
        return not is_blank(cell) and symbol_key(cell) in default_keys

    symbols = {}
    for role, column in columns.items():
        cells, codes = column.distinct
        firsts = np.empty(len(cells), np.int64)
        firsts[codes[::-1]] = np.arange(len(codes))[::-1]
        plain = ["DEFAULT" if is_default(c) else "NR" if leaving_of(c) else c for c in cells]
        numbers = column.numbers[firsts] if isinstance(column, NumberedColumn) else firsts + 1
        symbols[role] = NumberedColumn(column.name, plain, numbers=numbers)
    if defaults and not any(is_default(c) for each in columns.values() for c in each.distinct[0]):
        raise InputError(
            say(
                "portfolio.default_values_absent",
                place=columns["grade"].name,
                values=", ".join(defaults),
                setting=setting("default_values"),
            )
        )
    try:
        scale = scale_for(list(symbols.values()), choice)
        known = {role: scale.codes(column) for role, column in symbols.items()}
    except InputError as unknown:
        advice = say("portfolio.if_means_default", setting=setting("default_values"))
        raise InputError(sentences(unknown.message, advice)) from None
    states, leaving = {}, {}
    for role, column in columns.items():
        cells, codes = column.distinct
        own = known[role]
        kinds = [leaving_of(cell) or Leaving.WITHDRAWN for cell in cells]
        states[role] = own[codes]
        leaving[role] = np.where(own == scale.withdrawn, kinds, 0).astype(np.int8)[codes]
    graded = Graded(scale, states, leaving, bool(defaults))
    live = [at for at, grade in enumerate(scale.grades) if symbol_key(grade) not in default_keys]
    return graded if len(live) == scale.default else graded.recoded(live)


def trend(values: Floats) -> float:
    """From -1 to 1: the share of pairs of known values that rise, less the share that fall."""
    known = values[~np.isnan(values)]
    signs = np.sign(known[None, :] - known[:, None])[np.triu_indices(len(known), 1)]
    return float(signs.mean()) if signs.size else 0.0

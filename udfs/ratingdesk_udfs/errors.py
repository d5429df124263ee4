"""Failures as cell values."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from ratingdesk_engine.errors import InputError, NoSolutionError, RatingDeskError, UndefinedError
from ratingdesk_engine.messages import say

Result = TypeVar("Result")

VALUE = "#VALUE!"
NUM = "#NUM!"
NA = "#N/A"
NAME = "#NAME?"

# Excel's numbers for its errors, as VBA's CVErr takes them.
EXCEL_ERRORS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    VALUE: 2015,
    "#REF!": 2023,
    NAME: 2029,
    NUM: 2036,
    NA: 2042,
    "#GETTING_DATA": 2043,
    "#SPILL!": 2045,
    "#CONNECT!": 2046,
    "#BLOCKED!": 2047,
    "#UNKNOWN!": 2048,
    "#FIELD!": 2049,
    "#CALC!": 2050,
    "#BUSY!": 2051,
}


@dataclass(frozen=True)
class CellError:
    """A spreadsheet error, with the reason that EXPLAIN_ERROR shows for it."""

    code: str
    message: str

    def __str__(self) -> str:
        return self.code


class DeferredError(CellError):
    """An error that is worded only when its reason is read: a constant, or one among very many."""

    key: str
    blanks: dict[str, object]

    def __init__(self, code: str, key: str, /, **blanks: object) -> None:
        vars(self).update(code=code, key=key, blanks=blanks)

    @property
    def message(self) -> str:
        return say(self.key, **self.blanks)

    def __hash__(self) -> int:
        return hash((self.key, *self.blanks.values()))


def undefined(reason: str) -> CellError:
    """The #N/A for one cell of a table whose other cells have values."""
    return CellError(NA, reason)


def as_cell_error(failure: RatingDeskError) -> CellError:
    if isinstance(failure, UndefinedError):
        return CellError(NA, failure.message)
    return CellError(NUM if isinstance(failure, NoSolutionError) else VALUE, failure.message)


def attempt(calculation: Callable[..., Result], *arguments: object) -> Result | CellError:
    """The result of a calculation, or its failure as a cell value, so that a table can go on."""
    try:
        return calculation(*arguments)
    except RatingDeskError as failure:
        return as_cell_error(failure)


def unless_refused(read: Callable[..., Result], *arguments: object) -> Result | None:
    """What `read` gives, or None if it refuses its input."""
    try:
        return read(*arguments)
    except InputError:
        return None

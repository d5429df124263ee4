"""The process that evaluates Calc's formulas, in the Python that ratingdesk is installed in."""

import os
import pickle
import sys
from typing import Any

from ratingdesk_udfs import CellError, call

# LibreOffice's own Python may be older than ours.
PICKLE_PROTOCOL = 4


def from_calc(arg: Any) -> Any:
    """An error inside a computed array arrives as NaN, which must not pass for a blank."""
    if isinstance(arg, tuple | list):
        return [[cell if cell == cell else "#ERROR!" for cell in row] for row in arg]
    return arg if arg == arg else "#ERROR!"


def for_calc(cell: Any) -> Any:
    """The cell in built-in types: LibreOffice's Python could not unpickle a `Message`."""
    if isinstance(cell, CellError):
        return cell.code, str(cell.message)
    return str(cell) if isinstance(cell, str) else float(cell)


def serve() -> None:
    """Answer requests on standard input until Calc closes it."""
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print must not corrupt a reply
    while True:
        try:
            name, args, date1904 = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        grid = call(name, *map(from_calc, args), date1904=date1904)
        pickle.dump([list(map(for_calc, row)) for row in grid], replies, PICKLE_PROTOCOL)
        replies.flush()


if __name__ == "__main__":
    serve()

"""Recent results of slow, pure functions, so that an unrelated edit does not refit a model."""

import hashlib
import io
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable

from ratingdesk_engine.messages import language
from ratingdesk_udfs.reading.ranges import Grid

MAX_ENTRIES = 64
MAX_CELLS = 2_000_000

_results: OrderedDict[bytes, Grid] = OrderedDict()
_lock = threading.Lock()


def _fingerprint(inputs: object) -> bytes | None:
    stream = io.BytesIO()
    pickler = pickle.Pickler(stream, protocol=5)
    pickler.fast = True  # equal cells must give equal bytes, whether or not they are one object
    try:
        pickler.dump(inputs)
    except (pickle.PicklingError, TypeError, AttributeError, ValueError):
        return None
    return hashlib.sha256(stream.getbuffer()).digest()


def cached(inputs: object, calculate: Callable[[], Grid]) -> Grid:
    key = _fingerprint((inputs, language.get()))  # results hold messages
    if key is None:
        return calculate()
    with _lock:
        grid = _results.pop(key, None)
    if grid is None:
        grid = calculate()
    with _lock:
        _results[key] = grid
        while len(_results) > MAX_ENTRIES or _cells_held() > MAX_CELLS:
            _results.popitem(last=False)
    return [list(row) for row in grid]


def _cells_held() -> int:
    return sum(len(grid) * len(grid[0]) for grid in _results.values())


def clear_cache() -> None:
    with _lock:
        _results.clear()

"""Spreading independent pieces of work over the cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count() -> int:
    """The number of cores this process may use, or RATINGDESK_THREADS if that is set."""
    chosen = os.environ.get("RATINGDESK_THREADS", "")
    if chosen.isdecimal() and int(chosen) > 0:
        return int(chosen)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_in_threads(
    work: Callable[[Item], Result], items: Sequence[Item], per_task: int = 1
) -> list[Result]:
    """`work` of every item, in order.

    Cut the work into items without regard to the number of threads, and seed each item by itself:
    then the result is the same on any number of cores. A thread takes `per_task` items at a time.
    """
    tasks = [items[start : start + per_task] for start in range(0, len(items), per_task)]
    threads = min(thread_count(), len(tasks))
    if threads < 2:
        return [work(item) for item in items]
    caller = copy_context()  # it holds the language and the host, for which messages are worded
    with ThreadPoolExecutor(threads) as pool:
        done = pool.map(lambda task: caller.copy().run(lambda: list(map(work, task))), tasks)
        return [result for part in done for result in part]

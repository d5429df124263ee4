"""The names that `import ratingdesk` offers, and where each comes from."""

import importlib
from collections.abc import Callable
from importlib.metadata import version
from pathlib import PurePath
from typing import Any

from ratingdesk_engine.messages import say
from ratingdesk_udfs.reading.values import suggestion
from ratingdesk_udfs.registry import function_named, indexed_modules
from ratingdesk_workbooks.reviews import TEMPLATES, load_template

CLASSES = {
    "InputError": "ratingdesk_engine.errors",
    "NoSolutionError": "ratingdesk_engine.errors",
    "RatingDeskError": "ratingdesk_engine.errors",
    "RatingDeskWarning": "ratingdesk._results",
    "Report": "ratingdesk._reviews",
    "UndefinedError": "ratingdesk_engine.errors",
}
REVIEWS = {command.replace("-", "_"): command for command in TEMPLATES}


def public_names() -> list[str]:
    return sorted({*CLASSES, *REVIEWS, *map(str.lower, indexed_modules())})


def build(name: str) -> Any:
    if name == "__version__":
        return version("ratingdesk")
    if name in CLASSES:
        return getattr(importlib.import_module(CLASSES[name]), name)
    callables = []
    is_function = name.upper() in indexed_modules() or name not in REVIEWS
    if (
        name.islower()
        and name[0] != "_"
        and is_function
        and (declared := function_named(name.upper()))
    ):
        from ratingdesk._functions import python_function

        callables.append(python_function(declared))
    if name in REVIEWS:
        from ratingdesk._reviews import review_function

        callables.append(review_function(name, load_template(REVIEWS[name])))
    if not callables:
        raise AttributeError(
            say("hosts.no_such_name", name=name, suggestion=suggestion(name, public_names()))
        )
    return callables[0] if len(callables) == 1 else _function_or_review(*callables)


def _function_or_review(function: Callable[..., Any], review: Callable[..., Any]) -> Any:
    """A name that both have, as `default_study`: given one whole table or file, it is the review."""

    def either(*arguments: Any, **keywords: Any) -> Any:
        first = arguments[0] if len(arguments) == 1 else keywords.get("data")
        is_whole = isinstance(first, str | PurePath | dict) or hasattr(first, "columns")
        return (review if is_whole else function)(*arguments, **keywords)

    either.__name__ = either.__qualname__ = function.__name__
    either.__module__, either.__dict__ = function.__module__, dict(function.__dict__)
    either.__doc__ = (
        f"{function.__doc__}\n\nGiven one table or file, it is the review:\n\n{review.__doc__}"
    )
    return either

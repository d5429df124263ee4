"""The reviews, one to a folder. Listing them imports none, so the command line starts at once."""

import importlib
from typing import TYPE_CHECKING, NamedTuple

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say

if TYPE_CHECKING:
    from ratingdesk_workbooks.batch.source import BatchTemplate


class Listing(NamedTuple):
    folder: str
    """Its module `template` holds the review's `TEMPLATE`."""
    purpose: str


TEMPLATES = {
    "review": Listing(
        "validation",
        "Annual validation review: discrimination, calibration, stability and migration.",
    ),
    "build-model": Listing(
        "development", "Rating model development: six kinds of model compared, and a rating scale."
    ),
    "spreads": Listing(
        "spreads", "Spread review: five structural models, their term structures and the market."
    ),
    "default-study": Listing(
        "default_study",
        "Default study: cumulative default rates, matrices, a master scale and lifetime PD curves.",
    ),
}
"""Every review, by its command."""


def load_template(name: str) -> "BatchTemplate":
    if name not in TEMPLATES:
        raise InputError(say("batch.no_such_template", name=name, names=", ".join(TEMPLATES)))
    return importlib.import_module(f"{__name__}.{TEMPLATES[name].folder}.template").TEMPLATE

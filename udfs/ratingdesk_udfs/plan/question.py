"""The declaration of a question, and the aspects by which it finds the checks that it touches."""

from dataclasses import dataclass
from enum import Flag, StrEnum, auto


class Aspect(Flag):
    """What a question puts in doubt, and what a check depends on. Join several with `|`."""

    NOTHING = 0
    DISCRIMINATION = auto()
    CALIBRATION = auto()
    STABILITY = auto()
    MIGRATION = auto()
    HELD_OUT = auto()
    """That a model is tested on firms which its training did not see."""
    ONE_FIRM = auto()
    """The parameters of a single firm."""
    ESTIMATES = auto()
    """The parameters of so many firms that no figure across firms can be trusted."""
    MARKET_LEVEL = auto()
    """The market's spreads, against which the models' are held."""
    MARKET_RATINGS = auto()
    """The market's spread for each rating, from which ratings are implied."""


EVERYTHING = ~Aspect.NOTHING


class Kind(StrEnum):
    DOUBT = "Doubt"
    """No check that depends on one of its aspects passes until it is answered."""
    HINT = "Hint"
    """It is listed, and changes no status."""


@dataclass(frozen=True)
class Question:
    """A second way to read the data, which a person has to rule out.

    Its message, with the remedies among its blanks, is the catalogue's entry `<topic>.<key>`, or
    `<topic>.<key>.<case>` where it is worded in several ways.
    """

    key: str
    """Public: users type it after `--accept`."""
    title: str
    """What was seen, in one line for the manual."""
    aspects: Aspect = EVERYTHING
    about: str = ""
    """If one run can ask it of several things: what those are, such as `COLUMN` or `FIRM`."""
    layout_accepts: bool = False
    """Giving the setting `layout` accepts it too, as released scripts expect. Not for new ones."""
    in_summary: bool = True
    """False if it bears on so little that the summary only counts it."""
    kind: Kind = Kind.DOUBT

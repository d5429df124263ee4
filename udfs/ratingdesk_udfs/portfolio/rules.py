"""The layouts in which rating data comes, and the user's choices on how to read it."""

from dataclasses import dataclass
from enum import StrEnum, auto

from ratingdesk_engine.messages import Message, say
from ratingdesk_udfs.reading.scales import ScaleChoice


class Layout(StrEnum):
    """How a table is laid out. The values are those of the setting `layout`."""

    COUNTS = auto()
    OBLIGORS = auto()
    FACILITIES = auto()
    EVENTS = auto()
    SNAPSHOTS = auto()
    WIDE = auto()
    PAIRS = auto()

    @property
    def described(self) -> Message:
        """The layout as a noun phrase, such as `counts by grade`."""
        return say(f"portfolio.layout.{self}")


@dataclass(frozen=True)
class Rules:
    """The settings that decide what a table of ratings means. None leaves it to the data."""

    scale: ScaleChoice = None
    riskier: str = "high"
    """Whether a "high" or a "low" number means more risk."""
    review_year: int | None = None
    history_end: int | None = None
    year_end: tuple[int, int] | None = None
    """The month and day on which a period ends."""
    leavers: str | None = None
    """Whether to "keep" in the tests those who left during a period, or to "remove" them."""
    lapse_months: int | None = None
    default_values: str | None = None
    """The grades, or the values of the default column, that mean default."""
    default_flag: str | None = None
    """Whether a flag tells the "outcome" of the year ahead, or the "status" on the row's day."""
    after_default: str | None = None
    """Whether an obligor with a grade after its default does "rejoin" later cohorts, or is "out"."""
    row_filter: str | None = None
    layout: Layout | None = None

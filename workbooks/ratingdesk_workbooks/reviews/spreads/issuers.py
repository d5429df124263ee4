"""What the review knows of one firm, and how it is priced."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from ratingdesk_engine.messages import Message, language, say
from ratingdesk_engine.structural.implied import Instrument
from ratingdesk_engine.structural.jumps import Jump
from ratingdesk_engine.structural.parameters import Terms
from ratingdesk_engine.structural.pricing import SURVEY_SLACK, THESIS_MODELS, Model
from ratingdesk_engine.structural.riskless import RisklessCurve
from ratingdesk_engine.threads import map_in_threads
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.structural.parameters import spread_of
from ratingdesk_udfs.plan.questions import Asked, ask
from ratingdesk_workbooks.batch.source import Progress

Spread = float | CellError
_FIRMS_PER_STEP = 50


@dataclass(frozen=True)
class Quote:
    """A market spread."""

    spread: float
    is_cds: bool = False
    tenor: float | None = None
    """Its maturity, if the data or a setting says."""


@dataclass(eq=False)
class Issuer:
    """One firm, filled in step by step: parameters, then the spreads, then the market."""

    name: str
    key: str
    """What the histories call it."""
    index: int | None = None
    """Its place in the table of firms, if it is there."""
    called: str = ""
    """Its name in the keys of its questions."""
    parameters: dict[str, float] = field(default_factory=dict)
    curve: RisklessCurve | None = None
    """Where its rate for each maturity comes from, unless it has one rate."""
    premium: float | None = None
    """Its asset drift over the rate, if that was estimated."""
    basis: str = ""
    """Where its asset volatility comes from."""
    equity: float | None = None
    debt: float | None = None
    distance_to_default: float | None = None
    has_target: bool = True
    jumps: tuple[Jump, ...] = ()
    """The jumps in its history of equity values."""
    grade: int | None = None
    """Its live rating, as a code on the market's scale."""
    rating: Any = None
    implied_rating: Any = None
    notch_gap: float | None = None
    quote: Quote | None = None
    spreads: dict[Model, Spread] = field(default_factory=dict)
    """Of its bond."""
    compared: dict[Model, float] = field(default_factory=dict)
    """The spreads that meet its quote like with like."""
    failure: CellError | None = None
    is_outlier: bool = False
    remarks: list[str] = field(default_factory=list)
    doubts: list[Message] = field(default_factory=list)
    """Those of the remarks that put its estimates in doubt. Each words a question."""

    @property
    def market(self) -> float | None:
        return self.quote.spread if self.quote else None

    @property
    def compared_as(self) -> tuple[Instrument, float]:
        """What is priced to meet its quote. One of unknown maturity meets the bond."""
        if self.quote and self.quote.tenor:
            return "cds" if self.quote.is_cds else "bond", self.quote.tenor
        return "bond", self.parameters["maturity"]

    def swap_terms(self, terms: Terms) -> Terms:
        """The terms for its quotes. An outlier's last digits are slow, and decide nothing."""
        return replace(terms, slack=SURVEY_SLACK) if self.is_outlier else terms

    @property
    def questions(self) -> list[Asked]:
        """Its doubts as questions, of this firm alone unless they are about data that all share.

        A firm that is not priced raises none.
        """
        return [
            each.within(self.called, say("spreads.of_firm", firm=self.name, remark=each.message))
            if each.question.about
            else each
            for each in map(ask, [] if self.failure else self.doubts)
        ]

    def doubt(self, reasons: Sequence[Message]) -> None:
        self.doubts += reasons
        self.remarks += reasons

    def at(self, years: float) -> dict[str, float]:
        """Its parameters for another maturity, with that maturity's rate."""
        moved = {"maturity": years}
        if self.curve:
            moved["rate"] = self.curve.rate(years)
            if self.premium is not None:
                moved["asset_drift"] = moved["rate"] + self.premium
        return self.parameters | moved

    def spread(self, model: Model) -> float:
        """The bond spread of a firm without a failure."""
        spread = self.spreads[model]
        assert not isinstance(spread, CellError)
        return spread


def priced(
    model: Model, parameters: Mapping[str, float], terms: Terms, instrument: Instrument = "bond"
) -> Spread:
    """The spread, or why there is none. It is cached, so an edit of one firm prices that firm alone."""
    return _cached_spread(
        model, tuple(sorted(parameters.items())), terms, instrument, language.get()
    )


@lru_cache(maxsize=20_000)
def _cached_spread(
    model: Model,
    pairs: tuple[tuple[str, float], ...],
    terms: Terms,
    instrument: Instrument,
    worded: Path,
) -> Spread:
    return attempt(spread_of, model, dict(pairs), terms, instrument)


def five_spreads(parameters: Mapping[str, float], terms: Terms) -> list[Spread]:
    return [priced(model, parameters, terms) for model in THESIS_MODELS]


def for_each(
    step: str, work: Callable[[Issuer], Any], issuers: Sequence[Issuer], progress: Progress
) -> list[Any]:
    """`work` of every firm, on all cores. `step` ends the key of the message on its progress."""
    results = []
    for start in range(0, len(issuers), _FIRMS_PER_STEP):
        progress(say(f"spreads.progress.{step}", done=start, firms=len(issuers)))
        results += map_in_threads(work, issuers[start : start + _FIRMS_PER_STEP])
    return results


def in_bp(spread: Spread) -> str:
    if isinstance(spread, CellError):
        return say("spreads.undefined")
    return f"{1e4 * spread:,.{int(spread < 0.09995)}f} bp"


def in_years(years: float) -> str:
    return say("spreads.years", count=years)


def span(values: Sequence[float], form: str) -> str:
    """The lowest and the highest value in this number format, or one of them if they look alike."""
    low, high = format(min(values), form), format(max(values), form)
    return low if low == high else say("spreads.span", low=low, high=high)

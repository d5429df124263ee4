"""What several reviews share: the mark of simulated examples, p-values, and rows left out."""

from collections.abc import Sequence
from typing import Any

from ratingdesk_engine.messages import say
from ratingdesk_engine.significance import HypothesisTest
from ratingdesk_udfs.errors import CellError
from ratingdesk_udfs.reading.table import LeftOut

SIMULATED_PREFIX = "SIM-"
"""Starts every identifier of the template's example, so that it cannot pass for the user's."""
CURVE_POINTS = 60


def marked(text: str, simulated: bool) -> str:
    """A sentence, after a warning if it is about simulated data."""
    return say("reviews.simulated", text=text) if simulated else text


def p_of(test: HypothesisTest | CellError) -> Any:
    return test if isinstance(test, CellError) else test.p_value


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def left_out_sentence(left_out: Sequence[LeftOut]) -> str:
    """How many rows were left out for each reason. Empty if none was."""
    reasons = "; ".join(f"{len(each.rows):,} ({each.reason})" for each in left_out)
    return say("reviews.left_out", reasons=reasons) if left_out else ""

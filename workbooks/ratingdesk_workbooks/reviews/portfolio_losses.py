"""Rows and defaults that belong in a review, but could not be used."""

from typing import NamedTuple

from ratingdesk_engine.messages import say
from ratingdesk_udfs.plan.questions import Asked, ask
from ratingdesk_udfs.portfolio.record import Reconciliation


class Losses(NamedTuple):
    share: float
    """Of the rows, or of the defaults if that is larger."""
    sentence: str
    main_reason: str

    def questions(self, limit: float) -> list[Asked]:
        """A doubt on the results that rest on defaults, if the share is beyond this limit."""
        return [ask(say("reviews.rows_lost", loss=self.sentence))] if self.share > limit else []


def losses_in(reconciliation: Reconciliation) -> Losses | None:
    """What was lost on the way from the file to the tests; None if nothing was."""
    losses = [(-s.defaults, -s.rows, s.reason) for s in reconciliation.steps if s.is_loss]
    if not losses:
        return None
    lost, rows = sum(each[0] for each in losses), sum(each[1] for each in losses)
    share, defaults = rows / reconciliation.rows, lost + reconciliation.defaults_tested
    case = "rows" if not lost else "both" if rows else "defaults"
    sentence = say(f"reviews.loss.{case}", rows=rows, share=share, lost=lost, defaults=defaults)
    return Losses(float(max(share, lost / defaults if lost else 0)), sentence, max(losses)[2])

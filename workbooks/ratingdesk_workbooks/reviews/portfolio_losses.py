"""Judging the rows and defaults that belong in a review, but could not be used."""

from ratingdesk_engine.messages import key_of, say, sentences
from ratingdesk_udfs.plan.questions import ask
from ratingdesk_udfs.portfolio.flagged import IN_DEFAULT
from ratingdesk_udfs.portfolio.record import Reconciliation
from ratingdesk_workbooks.report.checks import Check, Status, status_below
from ratingdesk_workbooks.report.results import Section

FAILING_LOSS = 0.5


def usable_rows(check: Check, reconciliation: Reconciliation, limit: float) -> Section:
    """The finding on the share of the rows that is lost, or of the defaults if that is larger.

    Beyond `limit` it is to watch, and a question puts the results that rest on defaults in doubt.
    """
    losses = [(-s.defaults, -s.rows, s.reason) for s in reconciliation.steps if s.is_loss]
    if not losses:
        return Section([check.finding(Status.PASS, say("reviews.loss.none"))])
    lost, rows = sum(each[0] for each in losses), sum(each[1] for each in losses)
    of_rows, defaults = rows / reconciliation.rows, lost + reconciliation.defaults_tested
    share, reason = float(max(of_rows, lost / defaults if lost else 0)), max(losses)[2]
    case = "rows" if not lost else "both" if rows else "defaults"
    loss = say(f"reviews.loss.{case}", rows=rows, share=of_rows, lost=lost, defaults=defaults)
    said = [loss, say("reviews.loss.reason", reason=reason)]
    if share > limit and key_of(reason) == IN_DEFAULT:
        said.append(say("reviews.loss.live_d"))
    status = status_below(-share, -limit, -FAILING_LOSS)
    finding = check.finding(status, sentences(*said), say("reviews.loss.measure"), share)
    return Section(
        [finding], [], [ask(say("reviews.rows_lost", loss=loss))] if share > limit else []
    )

"""A transition matrix from a history, by the cohort, duration or Aalen-Johansen method."""

from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.aalen_johansen import aalen_johansen
from ratingdesk_engine.migration.cohort import cohort
from ratingdesk_engine.migration.duration import duration
from ratingdesk_engine.migration.estimate import Estimate
from ratingdesk_engine.migration.history import History
from ratingdesk_engine.migration.periods import Method, iso_date, observation_periods


def estimate_transitions(
    history: History,
    method: Method = Method.COHORT,
    start: int | None = None,
    end: int | None = None,
    horizon: float = 1.0,
    keep_withdrawn: bool = False,
) -> Estimate:
    """The K by K + 2 transition matrix over `horizon` years, by one of the three methods.

    It rests on the part of the history between the days `start` and `end`, which
    `observation_periods` cuts into periods. It is undefined if no obligor is observed there.
    """
    periods = observation_periods(history, method, start, end, horizon)
    if method is Method.COHORT:
        estimate = cohort(history, periods, keep_withdrawn)
    elif method is Method.DURATION:
        estimate = duration(history, periods, horizon, keep_withdrawn)
    else:
        estimate = aalen_johansen(history, periods, keep_withdrawn)
    if not estimate.exposure.any():
        raise UndefinedError(
            say(
                "migration.nobody_followed",
                start=iso_date(periods.starts[0]),
                end=iso_date(periods.ends[-1]),
                first_record=iso_date(history.days.min()),
                last_record=iso_date(history.days.max()),
            )
        )
    return estimate

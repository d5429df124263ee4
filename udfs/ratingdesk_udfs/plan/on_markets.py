"""The questions that market data, and the estimates from it, can raise."""

from ratingdesk_udfs.plan.question import Question

ON_MARKETS: tuple[Question, ...] = ()

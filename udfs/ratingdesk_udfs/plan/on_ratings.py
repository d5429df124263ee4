"""The questions that reading a table of ratings can raise."""

from ratingdesk_udfs.plan.question import Question

ON_RATINGS: tuple[Question, ...] = ()

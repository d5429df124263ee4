"""The questions that a review's own figures raise about its data."""

from ratingdesk_udfs.plan.question import Question

ON_RESULTS: tuple[Question, ...] = ()

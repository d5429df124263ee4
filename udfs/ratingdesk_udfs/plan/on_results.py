"""The questions that a review's own figures raise about its data."""

from ratingdesk_udfs.plan.question import Aspect, Question

_OUTCOMES = Aspect.DISCRIMINATION | Aspect.CALIBRATION

# fmt: off
ON_RESULTS = (
    Question("rows_lost", "Over 5% of the rows or defaults cannot be used; in the default study, over 1%", _OUTCOMES),
    Question("too_good", "AUROC is 0.99 or more, as when grades were recorded after the default", _OUTCOMES),
    Question("few_obligors", "The latest year has under half of the obligors of the year before", about="YEAR"),
    Question("few_defaults", "A tested year has far fewer defaults than the others, or its PDs, would give", Aspect.CALIBRATION, "YEAR"),
    Question("pooled_series", "A default study pools several agencies or rating types"),
    Question("seen_firms", "A model's training saw many of the held-out firms", Aspect.HELD_OUT),
)
# fmt: on

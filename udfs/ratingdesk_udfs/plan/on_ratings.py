"""The questions that reading a table of ratings can raise."""

from functools import partial

from ratingdesk_udfs.plan.question import Aspect, Question

_RANKING, _LEVEL = Aspect.DISCRIMINATION, Aspect.CALIBRATION
_of_column = partial(Question, about="COLUMN")
_by_layout = partial(Question, layout_accepts=True)

# fmt: off
ON_RATINGS: tuple[Question, ...] = (
    # Headings
    _of_column("odd_pd_heading", "A heading suggests observed PDs, their bounds, or another horizon than one year", _LEVEL),
    _of_column("odd_count_heading", "The heading of a count has a remark, other than a plain one like `(#)`"),
    _of_column("forecast_default_heading", "A heading suggests expected defaults, not those that happened"),
    _of_column("other_default_horizon", "A heading suggests defaults within another horizon than one year", _LEVEL),
    _of_column("closing_grade_heading", "A heading suggests the grade at the year's end"),
    # Unused columns
    _of_column("unused_dates", "An unused column may date the rows"),
    _of_column("unused_weights", "An unused column may weight the rows"),
    _of_column("unused_default_dates", "An unused column may hold the dates of defaults"),
    _by_layout("unused_segments", "An unused column tells apart counts that are added up", about="COLUMN"),
    _of_column("uncounted_defaults", "An unused column shows 90 days past due, stage 3, a second flag or a word like `Written off`"),
    _of_column("ended_ratings", "An unused column says `Withdrawn`, `Inactive` or the like for ratings that still stand"),
    _of_column("void_rows", "An unused column marks rows as `Deleted`, `Rejected` or the like"),
    # Obligors that may count twice
    _by_layout("repeated_counts", "Rows of counts repeat in every column"),
    _by_layout("total_segment", "A segment is the sum of the others", about="SEGMENT"),
    _by_layout("several_dates", "Rows without IDs fall on several dates in a year, and are added up"),
    _of_column("shared_names", "Many IDs share a name and a grade, like the accounts of one obligor"),
    _of_column("stacked_models", "Each value of an unused column, such as Model, has the same obligors and defaults"),
    # Defaults
    Question("flag_like_status", "Yearly flags persist, or are absent on the first date, like a status"),
    Question("unflagged_defaults", "The next grade is default, but no default is flagged"),
    Question("whole_grade_flagged", "Every obligor in one grade is flagged", _RANKING | _LEVEL, "GRADE"),
    Question("pd_of_one", "Defaults are not tested, as their rows have a PD of 100%"),
    Question("rated_after_default", "Most obligors with a default date keep a grade"),
    Question("no_default_found", "A history of ratings holds no default", _LEVEL),
    _by_layout("only_survivors", "Several years have no default, where the PDs forecast ten or more", _LEVEL),
    _by_layout("filtered_defaults", "`row_filter` drops the rows in which obligors default and keeps their others, as `Exposure > 0` can"),
    # Time
    Question("undated_grades", "The grades have no date, and the defaults span over a year"),
    Question("unclear_grade_timing", "Rows have only years, and the default dates do not show whether a grade opens or closes its year"),
    Question("possible_snapshots", "Records that are read as events look partly like snapshots"),
    _by_layout("incomplete_snapshot", "A snapshot lacks far more obligors than the others, as when IDs change", about="DATE"),
    _by_layout("overdue_ratings", "Ratings are renewed but never withdrawn, and many are long overdue"),
    _by_layout("same_day_ratings", "Many obligors have two different ratings on one day"),
    Question("newest_first", "A table with two ratings on one day runs from the newest to the oldest"),
    Question("staggered_facilities", "An obligor's facilities are rated on different days"),
    # Values
    Question("reversed_grades", "The PDs fall as the grades worsen", _RANKING | Aspect.MIGRATION),
    Question("grade_like_code", "A grade like 99 lies far from the others, or grade 0 defaults far out of line", about="GRADE"),
    Question("score_like_code", "A score like −999 lies far from all others", _RANKING, "SCORE"),
    Question("pds_like_percent", "The PDs average over 10% and forecast 20 times the defaults, as if in percent", _LEVEL),
    Question("missing_pds", "Some of the obligors that are tested have no PD", _LEVEL),
)
# fmt: on

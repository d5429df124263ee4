"""The questions that reading a table of ratings can raise."""

from functools import partial

from ratingdesk_udfs.plan.question import Aspect, Question

_RANKING, _LEVEL = Aspect.DISCRIMINATION, Aspect.CALIBRATION
_of_column = partial(Question, about="COLUMN")
_layout_accepts = partial(Question, layout_accepts=True)

ON_RATINGS: tuple[Question, ...] = (
    # Headings
    _of_column("odd_pd_heading", "A heading suggests other PDs than one-year forecasts", _LEVEL),
    _of_column("odd_count_heading", "A heading suggests something else than a count"),
    _of_column("forecast_default_heading", "A heading suggests that the defaults are forecast"),
    _of_column("other_default_horizon", "A heading suggests another horizon than a year", _LEVEL),
    _of_column("closing_grade_heading", "A heading suggests the grade at the year's end"),
    # Unused columns
    _of_column("unused_dates", "An unused column may date the rows"),
    _of_column("unused_weights", "An unused column may weight the rows"),
    _of_column("unused_default_dates", "An unused column may hold the dates of defaults"),
    _layout_accepts("unused_segments", "An unused column tells added rows apart", about="COLUMN"),
    _of_column("uncounted_defaults", "An unused column shows defaults that are not counted"),
    _of_column("ended_ratings", "An unused column says that standing ratings have ended"),
    _of_column("void_rows", "An unused column says that rows are void"),
    # Obligors that may count twice
    _layout_accepts("repeated_counts", "Rows of counts repeat in every column"),
    _layout_accepts("total_segment", "A segment is the sum of the others", about="SEGMENT"),
    _layout_accepts("several_dates", "Rows of several dates in a year are added up"),
    _of_column("shared_names", "Several identifiers share a name and a grade"),
    _of_column("stacked_models", "One book seems to be listed under several models"),
    # Defaults
    Question("flag_like_status", "The default flag looks like a status, not an outcome"),
    Question("unflagged_defaults", "The next grade is default, but no default is flagged"),
    Question("whole_grade_flagged", "All of a grade are flagged", _RANKING | _LEVEL, "GRADE"),
    Question("pd_of_one", "Defaults are not tested, as their PD is 100%"),
    Question("rated_after_default", "Most obligors keep a grade after their default"),
    Question("no_default_found", "A history of ratings holds no default", _LEVEL),
    _layout_accepts("only_survivors", "No year has a default, against many forecast", _LEVEL),
    _layout_accepts("filtered_defaults", "The filter drops the defaults of obligors that it keeps"),
    # Time
    Question("undated_grades", "The grades have no date, and the defaults span over a year"),
    Question("unclear_grade_timing", "The grades may be of a year's start or of its end"),
    Question("possible_snapshots", "Records that are read as events look like snapshots"),
    _layout_accepts("incomplete_snapshot", "A snapshot lacks many obligors", about="DATE"),
    _layout_accepts("overdue_ratings", "No rating is withdrawn, and many are long overdue"),
    _layout_accepts("same_day_ratings", "Obligors often have two different ratings on one day"),
    Question("newest_first", "A table with two ratings on one day runs from newest to oldest"),
    Question("staggered_facilities", "An obligor's facilities are rated on different days"),
    # Values
    Question("reversed_grades", "The PDs fall as the grades worsen", _RANKING | Aspect.MIGRATION),
    Question("grade_like_code", "A grade looks like a code for unrated or default", about="GRADE"),
    Question("score_like_code", "A score looks like a code for a missing one", _RANKING, "SCORE"),
    Question("pds_like_percent", "The PDs look as if they were in percent", _LEVEL),
    Question("missing_pds", "Some obligors have no PD", _LEVEL),
)

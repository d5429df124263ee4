"""Signs that the data means something else than it is read as. Each is a refusal or a question."""

import re

import numpy as np

from ratingdesk_engine.arrays import Ints
from ratingdesk_engine.migration.history import FOREVER
from ratingdesk_engine.migration.periods import iso_date
from ratingdesk_engine.migration.snapshots import affirmed_share
from ratingdesk_udfs.errors import unless_refused
from ratingdesk_udfs.portfolio.column_profile import ColumnProfile
from ratingdesk_udfs.portfolio.combinations import joint_codes, repeats
from ratingdesk_udfs.portfolio.rating_rows import RatingRows
from ratingdesk_udfs.portfolio.record import Cohorts, Leaving, Timeline
from ratingdesk_udfs.portfolio.repeated_rows import separators
from ratingdesk_udfs.portfolio.roles import deny_role, role_of
from ratingdesk_udfs.portfolio.side_tables import is_about_default, read_optional_dates
from ratingdesk_udfs.reading.flags import is_default_word
from ratingdesk_udfs.remedies import set_to, setting

_FEW_SERIES = 8
_ENOUGH = 5
_STALE_DAYS = 2 * 365
_BAD = re.compile(r"\bdef[_ ]|bad|불량", re.IGNORECASE)
_WEIGHT = re.compile(
    r"(?<!risk.)weight|wgh?t|(?<![a-z])wt(?![a-z])|freq|가중치|빈도", re.IGNORECASE
)


def _refuse_unused(records: RatingRows, role: str, heading: str) -> None:
    """Refuse an unused column that seems to have this role, unless the user has said which has."""
    if not records.is_settled(role):
        raise records.table.refusal(
            f"portfolio.unused_column.{role}",
            heading=heading,
            if_so=records.table.naming(role, heading),
            if_not=deny_role(records.table, role, heading),
        )


def _ask_unused(records: RatingRows, key: str, role: str, heading: str) -> None:
    """Ask about an unused column that may have this role, unless the user has said which has."""
    if not records.is_settled(role):
        remedy = records.table.naming(role, heading)
        records.ask(key, heading, heading=heading, remedy=remedy)


def _keys(records: RatingRows, rows: Ints, *roles: str) -> list[Ints]:
    return [np.zeros(len(rows), np.int64), *(records[r][rows] for r in roles if r in records)]


def _check_one_date_a_year(records: RatingRows, rows: Ints, key: str) -> None:
    if "date" not in records:
        return
    rows = rows[~np.isnan(records["date"][rows])]
    sizes = np.bincount(joint_codes(records["date"][rows]))
    years = len(np.unique(records["year"][rows]))
    if 1.5 * years < len(sizes) <= 53 * years and np.median(sizes) >= 3:
        records.ask(key, dates=len(sizes), setting=setting("row_filter"))


def _check_undated(records: RatingRows, rows: Ints) -> None:
    """Ask about a few years or dates in an unused column, where the rows have no time."""
    for heading, profile in () if "year" in records else records.unused_profiles(rows):
        role, most = ("year", 15) if profile.like_years else ("date", max(len(rows) / 20, 5))
        if profile.like_dates and profile.filled_share > 0.95 and 1 < len(profile.values) <= most:
            _ask_unused(records, "portfolio.unused_dates", role, heading)


def check_counts(records: RatingRows) -> None:
    rows = records.judged_rows()
    _check_one_date_a_year(records, rows, "portfolio.several_dates.counts")
    _check_undated(records, rows)
    roles = ("year", "date", "segment", "agency", "rating_type", "grade", "to_grade", "model_grade")
    ranks = () if "grade" in records else ("pd", "score")
    groups = joint_codes(*_keys(records, rows, *roles, *ranks))
    if repeats(groups) >= max(len(rows) / 4, 2):
        unused = () if "year" in records else records.unused_profiles(rows)
        dates = {heading for heading, profile in unused if profile.like_dates}
        for heading, count in separators(records, rows, groups).items():
            if count <= len(rows) / 2 and heading not in dates:
                _ask_unused(records, "portfolio.unused_segments", "segment", heading)


def check_flagged_rows(records: RatingRows) -> None:
    rows = records.judged_rows()
    if "id" not in records:
        _check_one_date_a_year(records, rows, "portfolio.several_dates.obligors")
    keys = _keys(records, rows, "year", "segment", "grade", "to_grade", "defaults")
    is_grouped = "id" not in records and "grade" in records and not repeats(*keys)
    for heading, profile in records.unused_profiles(rows, bool if is_grouped else _WEIGHT.search):
        if is_grouped and profile.like_counts and role_of(heading) is None and len(rows) > 3:
            _refuse_unused(records, "obligors", heading)
        elif _WEIGHT.search(heading) and profile.numbers is not None and len(profile.values) > 1:
            _ask_unused(records, "portfolio.unused_weights", "obligors", heading)
    _check_undated(records, rows)
    _check_grades_of_defaults(records, rows)


def _check_grades_of_defaults(records: RatingRows, rows: Ints) -> None:
    if records.graded is None or "to_grade" in records:
        return
    rates = records.graded.means(np.where(records.kept, records.defaults, np.nan))
    sizes = np.bincount(records["grade"][rows] + 1, minlength=len(rates) + 1)[1 : len(rates) + 1]
    for code in np.flatnonzero((rates == 1) & (sizes >= 2 * _ENOUGH)):
        records.ask_if_default("portfolio.whole_grade_flagged", records.graded.scale.grades[code])


def check_dated_rows(records: RatingRows) -> None:
    """Look among the unused columns for defaults, and for a second series of ratings."""
    rows = records.judged_rows()
    rows = rows[np.lexsort((records["date"][rows], records.obligors[rows]))]
    has_defaults = bool(records.listed or records.defaults.any())
    for heading, profile in records.unused_profiles(rows):
        is_named = is_about_default(heading) or bool(_BAD.search(heading))
        if (
            profile.like_dates
            and "exit_date" not in records
            and _ends_ratings(records, rows, profile)
        ):
            _refuse_unused(records, "exit_date", heading)
        elif not has_defaults and profile.holds_default_symbol:
            _refuse_unused(records, "to_grade", heading)
        elif profile.like_dates and (is_named or profile.filled_share < 0.5) and not records.listed:
            if not has_defaults:
                _refuse_unused(records, "default_date", heading)
            elif _adds_defaults(records, rows, profile):
                _ask_unused(records, "portfolio.unused_default_dates", "default_date", heading)
        elif not has_defaults and (is_named or _flags_a_few(records, rows, profile)):
            _refuse_unused(records, "default", heading)
        elif (
            records.graded
            and 1 < len(profile.values) <= _FEW_SERIES
            and _splits_series(records, rows, profile)
        ):
            _refuse_unused(records, "rating_type", heading)


def _ends_ratings(records: RatingRows, rows: Ints, profile: ColumnProfile) -> bool:
    """Whether the column nearly always has the day of the obligor's next record, or the day before."""
    days = unless_refused(read_optional_dates, profile.column)
    goes_on = np.diff(records.obligors[rows]) == 0
    if days is None or goes_on.sum() < _ENOUGH:
        return False
    gaps = (records["date"][rows[1:]] - days[:-1])[goes_on]
    return bool(np.isin(gaps, (0, 1)).mean() > 0.9)


def _adds_defaults(records: RatingRows, rows: Ints, profile: ColumnProfile) -> bool:
    """Whether the column dates a few obligors, of which many have no default in their grades."""
    dated = np.unique(records["id"][rows[profile.codes >= 0]])
    unseen = ~np.isin(dated, records["id"][records.defaults > 0])
    return bool(0.1 < unseen.mean() < 0.9)


def _flags_a_few(records: RatingRows, rows: Ints, profile: ColumnProfile) -> bool:
    """Whether the column has a word for default, or a rare value that the grade does not explain."""
    if len(profile.values) <= _FEW_SERIES and any(is_default_word(cell) for cell in profile.values):
        return True
    if not (profile.like_flags or (profile.numbers is None and len(profile.values) == 2)):
        return False
    shares = np.bincount(profile.codes + 1) / len(rows)
    grades = _keys(records, rows, "grade")
    follows_grade = "grade" in records and repeats(*grades, profile.codes) == repeats(*grades)
    is_fixed = repeats(records["id"][rows], profile.codes) == repeats(records["id"][rows])
    return (
        shares[shares > 0].min() < 0.25
        and not follows_grade
        and (profile.like_flags or not is_fixed)
    )


def _splits_series(records: RatingRows, rows: Ints, profile: ColumnProfile) -> bool:
    """Whether ratings change far less within each of the column's values than across them."""
    obligors, grades = records.obligors[rows], records["grade"][rows]

    def changes(owners: Ints, order: Ints) -> tuple[int, int]:
        same = np.diff(owners[order]) == 0
        return int(same.sum()), int(np.count_nonzero(same & (np.diff(grades[order]) != 0)))

    pairs, merged = changes(obligors, np.arange(len(rows)))
    split = joint_codes(obligors, profile.codes)
    own_pairs, own = changes(split, np.argsort(split, kind="stable"))
    switches = np.count_nonzero((np.diff(obligors) == 0) & (np.diff(profile.codes) != 0))
    if min(merged, own_pairs) < _ENOUGH or switches < 0.3 * pairs:
        return False
    if repeats(grades, profile.codes) == repeats(grades):
        # It is another spelling of the grade, or a class.
        return (
            merged > 0.8 * pairs
            and switches == merged
            and profile.numbers is None
            and len(profile.values) < 4
            and own == 0
        )
    return own / own_pairs < 0.6 * merged / pairs


def check_timeline(
    records: RatingRows, timeline: Timeline, cohorts: Cohorts, rejoined: Ints, *, is_rolled_up: bool
) -> None:
    """Ask about missing or cured defaults, facilities, and obligors that vanish or linger.

    `rejoined` holds the ratings with which obligors start a year after a default of theirs.
    """
    history, rules = timeline.history, records.rules
    failed = np.unique(history.obligors[history.states == history.grades])
    if not failed.size:
        _check_missing_defaults(records, timeline)
    elif records.listed and rules.after_default is None:
        early = (history.states == history.grades) & (history.days <= timeline.periods.starts[-1])
        back, could = (len(np.unique(history.obligors[each])) for each in (rejoined, early))
        if back >= _ENOUGH and back > 0.5 * could:
            records.ask(
                "portfolio.rated_after_default",
                defaulted=could,
                back=back,
                remedy=set_to("after_default", "out"),
            )
    if is_rolled_up and timeline.exact_days:
        records.ask("portfolio.staggered_facilities")
    if not timeline.exact_days:
        _check_departures(records, timeline, cohorts)
    elif not rules.lapse_months and not timeline.leaving.any():
        _check_renewals(records, timeline)


def _check_renewals(records: RatingRows, timeline: Timeline) -> None:
    """Where ratings are renewed as a rule, ask about long overdue ones, whose firms may be gone."""
    history = timeline.history
    if affirmed_share(history) < 0.2:
        return
    is_last = history.until == FOREVER
    limit = min(np.quantile((history.until - history.days)[~is_last], 0.95) + 60, _STALE_DAYS)
    standing = history.days[is_last & (history.states < history.grades)]
    stale = np.count_nonzero(standing < timeline.last_day - limit)
    if stale >= max(0.05 * len(standing), _ENOUGH):
        records.ask(
            "portfolio.overdue_ratings",
            overdue=stale,
            standing=len(standing),
            months=limit / 30.4,
            setting=setting("lapse_months"),
        )


def _check_missing_defaults(records: RatingRows, timeline: Timeline) -> None:
    if records.listed:
        return
    history, graded = timeline.history, records.graded
    worst = (history.states[:-1] == history.grades - 1) & (history.until[:-1] != FOREVER)
    if graded and graded.is_numbered and not (history.states[1:][worst] < history.grades - 1).any():
        grade = graded.scale.grades[-1]
        remedy = set_to("default_values", str(grade))
        records.ask("portfolio.no_default_found.last_grade", grade=grade, remedy=remedy)
    else:
        records.ask("portfolio.no_default_found", setting=setting("default_values"))


def _check_departures(records: RatingRows, timeline: Timeline, cohorts: Cohorts) -> None:
    assert cohorts.leaving is not None
    gone = np.bincount(cohorts.period, cohorts.leaving == Leaving.MISSING)
    shares = gone / np.bincount(cohorts.period)
    worst = int(shares.argmax())
    usual = float(np.median(np.delete(shares, worst))) if len(shares) > 1 else 0.15
    is_short = (gone >= _ENOUGH) & (shares > 0.25 + 1.5 * usual)
    for period in np.flatnonzero(is_short & is_short[worst]):
        _ask_snapshot(records, timeline.periods.ends[period], shares[period])


def check_emptied_years(records: RatingRows, ends: Ints, gone: Ints) -> None:
    """Ask about each year that is not tested since all its obligors leave, whom `gone` counts."""
    for day in ends[gone >= _ENOUGH]:
        _ask_snapshot(records, day, 1.0)


def _ask_snapshot(records: RatingRows, day: int, share: float) -> None:
    date = iso_date(day)
    records.ask("portfolio.incomplete_snapshot", date, date=date, share=share)

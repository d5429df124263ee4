"""Lee & Kim's comparison of subsidiaries with their parents, in grades and in defaults."""

from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.messages import say, sentences
from ratingdesk_engine.migration.matrix import cross_table
from ratingdesk_engine.migration.parents import (
    grade_test,
    pooled_default_test,
    stratified_default_test,
)
from ratingdesk_engine.migration.stability import NOTCH_BANDS, notch_counts
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.portfolio.record import UNKNOWN, Portfolio
from ratingdesk_udfs.reading.values import name_key
from ratingdesk_workbooks.report.charts import Axis, Chart, Series
from ratingdesk_workbooks.report.checks import Status
from ratingdesk_workbooks.report.columns import COUNT, P_VALUE, PLAIN, RATE, Column, columns
from ratingdesk_workbooks.report.results import Section, lacking
from ratingdesk_workbooks.reviews.common import marked, p_of, p_text
from ratingdesk_workbooks.reviews.validation import blocks, checks, views
from ratingdesk_workbooks.reviews.validation.policy import ReviewPolicy
from ratingdesk_workbooks.reviews.validation.views import Bands, Outcomes, Stock

_PARENT, _SUBSIDIARY = 0, 1
_SEGMENT_ROLES = dict.fromkeys(("parent", "parents", "모회사", "모기업"), _PARENT)
_SEGMENT_ROLES |= dict.fromkeys(("subsidiary", "subsidiaries", "자회사"), _SUBSIDIARY)
_BANDS = (
    *(f"{band} better" for band in NOTCH_BANDS[::-1]),
    "Same",
    *(f"{band} worse" for band in NOTCH_BANDS),
)
# fmt: off
PARENT_GRADES = blocks.matrix_block("parent grades", "Parent", grades=blocks.MOST_GRADES + 1)
PARENT_DEFAULTS = blocks.short_block("parent defaults", blocks.YEAR,
    *columns(COUNT, "Parents", "Parents' defaults"), Column("Parents' default rate", RATE),
    *columns(COUNT, "Subsidiaries", "Subsidiaries' defaults"),
    Column("Subsidiaries' default rate", RATE), *columns(P_VALUE, "Fisher p", "Mantel-Haenszel p"))
NOTCHES = Chart("notches", "Subsidiaries against their parent",
    columns(PLAIN, "Grades", "Subsidiaries"), len(_BANDS),
    Axis("The subsidiary's grade"), Axis("Share of subsidiaries", "0%"),
    [Series("grades", "subsidiaries")], kind="column", optional=True)
# fmt: on


def compare_grades(portfolio: Portfolio, stock: Stock, policy: ReviewPolicy) -> Section:
    """The grades of each subsidiary and of its parent on one day."""
    import pandas as pd

    check, rows, grades = checks.SUBSIDIARY_GRADES, stock.rows, portfolio.grades
    if rows.obligor is None or rows.parent is None or isinstance(grades, Bands):
        return lacking(say("annual_review.parents.no_ids"), [check], [PARENT_GRADES, NOTCHES])
    assert rows.grade is not None
    named, owned = rows.obligor != UNKNOWN, rows.parent != UNKNOWN
    owners = pd.Index(rows.obligor[named]).get_indexer(pd.Index(rows.parent[owned]))
    found = owners >= 0
    if not found.any():
        reason = say("annual_review.parents.none_rated", when=stock.when)
        return lacking(reason, [check], [PARENT_GRADES, NOTCHES])
    pairs = rows.grade[named][owners[found]], rows.grade[owned][found]
    counts = cross_table(*pairs, len(grades))[: len(grades)]
    simulated = views.is_simulated(portfolio)
    notches, when = notch_counts(counts), stock.when
    total, worse, better = notches.total, notches.worse.sum(), notches.better.sum()
    sides = {"worse": worse / total, "better": better / total}
    sentence = say("annual_review.parents.grades", total=total, when=when, **sides)
    finding = check.finding(Status.NOTE, marked(sentence, simulated))
    test = attempt(grade_test, *pairs, rows.parent[owned][found])
    if not isinstance(test, CellError):
        case, p = "better" if test.rejects(policy.confidence) else "alike", p_text(test.p_value)
        said = sentences(finding.sentence, say(f"annual_review.parents.sign.{case}", p=p))
        measure = say("annual_review.measure.sign_p")
        finding = check.finding(Status.NOTE, said, measure, test.p_value)
    notes = [marked(say("annual_review.parents.grades_note", when=when), simulated)]
    if unmatched := int((~found).sum()):
        notes.append(say("annual_review.parents.unmatched", obligors=unmatched))
    shares = np.array([*notches.better[::-1], notches.same, *notches.worse]) / total
    legend = {"subsidiaries": "Subsidiaries (simulated)"} if simulated else {}
    which = say(f"annual_review.parents.chart.{'simulated' if simulated else 'own'}", when=when)
    matrix = blocks.matrix_rows(grades, counts[:, : len(grades)])
    tables = [
        PARENT_GRADES.table(matrix, notes, grades=grades),
        NOTCHES.table(list(zip(_BANDS, shares, strict=True)), [which], **legend),
    ]
    return Section([finding], tables)


def compare_defaults(outcomes: Outcomes, policy: ReviewPolicy) -> Section:
    check, role = checks.SUBSIDIARY_DEFAULTS, _roles(outcomes)
    groups = [np.flatnonzero(role == each) for each in (_PARENT, _SUBSIDIARY)]
    if not all(group.size for group in groups):
        return lacking(say("annual_review.parents.no_roles"), [check], [PARENT_DEFAULTS])
    defaults, obligors = (
        np.array([outcomes.added_up(values[group], group).sum(axis=0) for group in groups])
        for values in (outcomes.rows.defaults, outcomes.rows.obligors)
    )
    rows: list[list[Any]] = [
        [period, *_compared(defaults[:, years].reshape(2, -1), obligors[:, years].reshape(2, -1))]
        for period, years in outcomes.axes.periods()
    ]
    notes = [say("annual_review.parents.defaults_note"), say("annual_review.parents.tests_note")]
    parents, owned = defaults.sum(axis=(1, 2)) / obligors.sum(axis=(1, 2))
    span, p_value = outcomes.axes.span, rows[-1][-1]
    sentence = say("annual_review.parents.defaults", span=span, parents=parents, subsidiaries=owned)
    finding = check.finding(Status.NOTE, sentence)
    if not isinstance(p_value, CellError):
        case = "riskier" if policy.rejects(p_value) else "alike"
        said = sentences(sentence, say(f"annual_review.parents.verdict.{case}", p=p_text(p_value)))
        finding = policy.finding_on_p(check, said, p_value)
    return Section([finding], [PARENT_DEFAULTS.table(rows, notes)])


def _roles(outcomes: Outcomes) -> Ints:
    """Whether each row is a parent or a subsidiary. One that is both is a subsidiary."""
    rows = outcomes.rows
    by_segment = [_SEGMENT_ROLES.get(name_key(name), UNKNOWN) for name in outcomes.axes.segments]
    if rows.obligor is None or rows.parent is None or (rows.parent == UNKNOWN).all():
        roles: Ints = np.array(by_segment)[rows.segment]
        return roles
    owned = rows.parent != UNKNOWN
    is_parent = np.isin(rows.obligor, rows.parent[owned])
    return np.select([owned, is_parent], [_SUBSIDIARY, _PARENT], UNKNOWN)


def _compared(defaults: Floats, obligors: Floats) -> list[Any]:
    cells: list[Any] = []
    for failed, size in zip(defaults.sum(axis=1), obligors.sum(axis=1), strict=True):
        cells += [size, failed, failed / size if size else None]
    tests = pooled_default_test, stratified_default_test
    return cells + [p_of(attempt(test, defaults, obligors)) for test in tests]

"""Parent companies against their subsidiaries, after Lee & Kim (2017)."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.matrix import DEFAULT, cross_table, row_shares
from ratingdesk_engine.migration.parents import (
    grade_test,
    paired_default_test,
    pooled_default_test,
    stratified_default_test,
)
from ratingdesk_engine.migration.stability import notch_counts
from ratingdesk_udfs.arguments import Confidence, Ids, Obligors, ScaleArgument
from ratingdesk_udfs.errors import undefined
from ratingdesk_udfs.functions.migration.layout import OBLIGORS, Show
from ratingdesk_udfs.functions.migration.notches import band_rows, natural_notches
from ratingdesk_udfs.kinds.columns import DefaultsColumn, GradeColumn, Neighbours
from ratingdesk_udfs.reading.ranges import Column
from ratingdesk_udfs.reading.scales import Grades, Scale
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table, outcome_table

ParentGrades = Annotated[
    Grades, GradeColumn(exits=True), "The parent's grade, in one row for each subsidiary."
]
SubsidiaryGrades = Annotated[Grades, GradeColumn(exits=True), "The subsidiary's grade."]
Pairs = Annotated[Obligors, "If each row stands for several pairs: their number."]
ParentIds = Annotated[
    Ids,
    "The parent's identifier. Give it if a parent has several rows, which are then not independent.",
]


@worksheet_function(Category.MIGRATION)
def parent_table(
    parent_grades: ParentGrades,
    subsidiary_grades: SubsidiaryGrades,
    obligors: Pairs | None = None,
    scale: ScaleArgument = None,
    show: Show = "rates",
) -> Table:
    """The cross-table of grades, with parents down the side and their subsidiaries along the top,
    as in Lee & Kim's Table 3.10.

    Default and withdrawn get a row and a column if the data has them.

    Example:
        Data: parents.csv

        =PARENT_TABLE(B1:B11, C1:C11)

        | Parent | 1    | 2    | 3    | 4    | Obligors |
        | 1      | 0.25 | 0.25 | 0.25 | 0.25 | 4        |
        | 2      | 0.00 | 0.00 | 0.75 | 0.25 | 4        |
        | 3      | 0.00 | 0.50 | 0.00 | 0.50 | 2        |
        | 4      | #N/A | #N/A | #N/A | #N/A | 0        |
    """
    labels, size = parent_grades.scale.labels, len(parent_grades.scale.grades)
    counts = cross_table(parent_grades.codes, subsidiary_grades.codes, size, obligors)
    values = counts if show == "counts" else row_shares(counts)
    columns = [state for state in range(size + 2) if state < size or counts[:, state].any()]
    rows = []
    for state, total in enumerate(counts.sum(axis=1)):
        cells = values[state, columns].tolist()
        if np.isnan(cells).any():
            no_parent = undefined(say("migration_functions.no_parent", grade=labels[state]))
            cells = [no_parent] * len(columns)
        if state < size or total:
            rows.append([labels[state], *cells, total])
    header = ("Parent", *(labels[state] for state in columns), OBLIGORS)
    return Table(header, rows, notes_in_corner=True)


@worksheet_function(Category.MIGRATION)
def parent_gaps(
    parent_grades: ParentGrades,
    subsidiary_grades: SubsidiaryGrades,
    obligors: Pairs | None = None,
    scale: ScaleArgument = None,
) -> Table:
    """How many subsidiaries are rated the same as, better or worse than their parent, by 1, 2, 3-4
    and 5 or more notches.

    Without a scale, grades that the data happens to lack still count towards a distance: from `AA`
    to `A+` is two notches even if nobody is rated `AA-`.

    Example:
        Data: parents.csv

        =PARENT_GAPS(B1:B11, C1:C11)

        | Gap                     | Distance    | Obligors | Share |
        | Same grade              | 0 notches   | 1        | 0.10  |
        | Subsidiary rated better | 1 notch     | 1        | 0.10  |
        | Subsidiary rated better | 2 notches   | 0        | 0.00  |
        | Subsidiary rated better | 3-4 notches | 0        | 0.00  |
        | Subsidiary rated better | 5+ notches  | 0        | 0.00  |
        | Subsidiary rated better | All         | 1        | 0.10  |
        | Subsidiary rated worse  | 1 notch     | 5        | 0.50  |
        | Subsidiary rated worse  | 2 notches   | 2        | 0.20  |
        | Subsidiary rated worse  | 3-4 notches | 1        | 0.10  |
        | Subsidiary rated worse  | 5+ notches  | 0        | 0.00  |
        | Subsidiary rated worse  | All         | 8        | 0.80  |
        | ...                     |
    """
    grades = parent_grades.scale.grades
    counts = cross_table(parent_grades.codes, subsidiary_grades.codes, len(grades), obligors)
    ladder = None if isinstance(scale, Scale) else natural_notches(grades)
    notches, step_note = ladder or (None, say("migration_functions.notch.scale"))
    bands = notch_counts(counts[:DEFAULT], notches)
    notes = [step_note, *_exit_note(bands.total, counts.sum())]
    rows = band_rows(bands, "Same grade", "Subsidiary rated better", "Subsidiary rated worse")
    return Table(("Gap", "Distance", OBLIGORS, "Share"), rows, notes)


@worksheet_function(Category.MIGRATION)
def parent_grade_test(
    parent_grades: ParentGrades,
    subsidiary_grades: SubsidiaryGrades,
    ids: ParentIds | None = None,
    scale: ScaleArgument = None,
    confidence: Confidence = 0.95,
) -> Table:
    """Tests Lee & Kim's first hypothesis, that parents are rated better than their subsidiaries.

    A one-sided sign test on the pairs whose grades differ. With `ids` it allows for a parent that
    has several subsidiaries or years; that version is approximate and wants some 30 parents.

    Example:
        Data: parents.csv

        =PARENT_GRADE_TEST(B1:B11, C1:C11)

        | Test      | Statistic | p-value | Verdict                  | ... |
        | Sign test | 8         | 0.0195  | Parents are rated better | ... |
    """
    live = np.maximum(parent_grades.codes, subsidiary_grades.codes) < parent_grades.scale.default
    notes = _exit_note(live.sum(), live.size)
    groups = None if ids is None else ids.codes[live]
    test = grade_test(parent_grades.codes[live], subsidiary_grades.codes[live], groups)
    return outcome_table([test], confidence, notes)


@dataclass(frozen=True)
class _DefaultsOf(DefaultsColumn):
    """Defaults whose obligors, if they are given, are in the argument of another name."""

    obligors: str

    def read(self, column: Column, neighbours: Neighbours) -> tuple[Floats, Bools]:
        given = neighbours.columns.get(self.obligors)
        return super().read(column, Neighbours({"obligors": given} if given else {}))


@worksheet_function(Category.MIGRATION)
def parent_default_test(
    parent_defaults: Annotated[Floats, _DefaultsOf("parent_obligors")],
    subsidiary_defaults: Annotated[Floats, _DefaultsOf("subsidiary_obligors")],
    parent_obligors: Obligors | None = None,
    subsidiary_obligors: Obligors | None = None,
    ids: ParentIds | None = None,
    confidence: Confidence = 0.95,
) -> Table:
    """Tests Lee & Kim's second hypothesis, that subsidiaries default more often than parents.

    With a row of flags for each pair this is McNemar's test. With counts it is Fisher's exact test
    on the totals and, for several rows such as grades or years, also the Mantel-Haenszel test,
    which compares like with like. Counts are taken to be independent samples.

    Args:
        parent_defaults: 1 if the parent of the pair defaulted, else 0. With parent_obligors: the
            number of parents that defaulted.
        subsidiary_defaults: The same for the subsidiaries.
        parent_obligors: For counts: the number of parents in the row, the defaulted included.
        subsidiary_obligors: The same for the subsidiaries.

    Example:
        | Parent defaults | Subsidiary defaults | Parents | Subsidiaries |
        | 2               | 9                   | 100     | 120          |

        =PARENT_DEFAULT_TEST(A1:A2, B1:B2, C1:C2, D1:D2)

        | Test           | Statistic | p-value | Verdict             | ... |
        | Fisher test... | 0.055     | 0.0568  | No evidence that... | ... |
        | Note: Default rate of parents 2% (2 of 100), of subsidiaries 7.5% (9 of 120). | ... |
    """
    defaults = np.array([parent_defaults, subsidiary_defaults])
    if parent_obligors is None and subsidiary_obligors is None:
        groups = None if ids is None else ids.codes
        test = paired_default_test(parent_defaults, subsidiary_defaults, groups)
        return outcome_table([test], confidence, [_rates_note(defaults, np.ones_like(defaults))])
    if parent_obligors is None or subsidiary_obligors is None or ids is not None:
        raise InputError(say("migration_functions.counts_or_flags"))
    obligors = np.array([parent_obligors, subsidiary_obligors])
    tests = [pooled_default_test(defaults, obligors)]
    notes = [_rates_note(defaults, obligors)]
    if len(parent_obligors) > 1:
        try:
            tests.append(stratified_default_test(defaults, obligors))
        except UndefinedError as failure:
            notes.append(say("migration_functions.no_stratified_test", reason=failure.message))
    return outcome_table(tests, confidence, notes)


def _rates_note(defaults: Floats, obligors: Floats) -> str:
    parents, subsidiaries = (
        say(
            "migration_functions.default_rate",
            percent=100 * failed / size,
            defaults=failed,
            obligors=size,
        )
        for failed, size in zip(defaults.sum(axis=1), obligors.sum(axis=1), strict=True)
    )
    return say("migration_functions.default_rates", parents=parents, subsidiaries=subsidiaries)


def _exit_note(live: float, pairs: float) -> list[str]:
    if not live:
        raise UndefinedError(say("migration_functions.no_live_family"))
    return [say("migration_functions.exits_left_out", pairs=pairs - live)] if pairs > live else []

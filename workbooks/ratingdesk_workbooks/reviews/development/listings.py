"""The tables that are data to take away: each firm with its rating, and the model table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ratingdesk_engine.messages import say, sentences
from ratingdesk_udfs.functions.grading.rating import (
    NEW_CATEGORIES,
    Rated,
    main_reasons,
    rating_columns,
)
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.columns import (
    LABEL,
    TEXT,
    Column,
    Figures,
    Style,
)
from ratingdesk_workbooks.reviews.common import marked
from ratingdesk_workbooks.reviews.development.firms import is_simulated
from ratingdesk_workbooks.reviews.development.fitting import Fit, Fitted
from ratingdesk_workbooks.reviews.development.policy import DevelopmentPolicy
from ratingdesk_workbooks.reviews.development.splitting import HELD_OUT, TRAINING

_LISTED_FIRMS = 50_000
_FIRM = Column("Row", LABEL), Column("Firm", TEXT)
_RATING = (
    Column("Grade", LABEL),
    Column("PD", Style("[<1]0.00%;0.00")),  # or a shadow rating's notch
    # Points or the map's workings, then counts. The reasons, which are text, come last.
    Column("Workings", Style("[=0]0;[<1]0.0000;0", "left"), run=8),
)
RATINGS = Block("ratings", "", (*_FIRM, *_RATING), 1000)
SAMPLE = Block(
    "sample", "", (*_FIRM, Column("Sample", TEXT), Column("Default", LABEL), *_RATING), 0
)
MODEL = Block("model", "", [Column("Cells", TEXT, run=41)], 1000, bold="Rows")


def model_listing(fit: Fitted) -> Figures:
    header, *rows = fit.table.grid()
    notes = say("development.listing.keep_model"), say("development.listing.use_model")
    return MODEL.table(rows, notes, cells=header)


def sample_listing(fit: Fitted) -> Figures:
    """The firms on which the model was developed, each with its sample, outcome and rating."""
    firms = fit.firms
    if len(firms.outcomes) > _LISTED_FIRMS:
        return SAMPLE.lacking(say("development.listing.too_many", firms=_LISTED_FIRMS))
    rated = rating_columns(fit.stored, firms.ratios)
    rated = _grade_first(
        {h: rated[h] for h in rated if h not in ("Missing ratios", NEW_CATEGORIES)}
    )
    heading, outcomes = "Default", firms.outcomes.tolist()
    if firms.notches is not None:
        heading, outcomes = "Rating", [firms.notches[int(notch) - 1] for notch in outcomes]
    samples = np.where(fit.held_out, HELD_OUT, TRAINING).tolist()
    cells = firms.table.row_numbers.tolist(), firms.labels, samples, outcomes, *rated.values()
    rows, notes = list(zip(*cells, strict=True)), [say("development.listing.row")]
    return SAMPLE.table(rows, notes, default=heading, **_headings(rated))


def ratings_listing(
    fit: Fitted, table: InputTable, labels: Sequence[str], rated: Rated, policy: DevelopmentPolicy
) -> Figures:
    """The new firms, each with its rating and the main reasons for it."""
    shown = _grade_first(rated.columns)
    notes = [say("development.listing.map")] if isinstance(fit, Fit) and fit.is_map else []
    if "reasons" not in policy.lacks:
        shown["Main reasons"] = main_reasons(fit.stored, rated.ratios)
        notes.append(say("development.listing.reasons"))
    firms = zip(table.row_numbers, labels, replace(rated, columns=shown).rows(), strict=True)
    rows = [[number, label, *row] for number, label, row in firms]
    note = marked(sentences(*notes, say("development.listing.row")), is_simulated(labels))
    return RATINGS.table(rows, [note], **_headings(shown))


def _grade_first(rated: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    return {"Grade": rated["Grade"], **rated}


def _headings(rated: Mapping[str, list[Any]]) -> dict[str, Any]:
    _, estimate, *workings = rated
    return {"pd": estimate, "workings": workings}

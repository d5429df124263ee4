"""Distances between grades, and tables of obligors by distance."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Ints
from ratingdesk_engine.messages import say
from ratingdesk_engine.migration.stability import NOTCH_BANDS, NotchCounts
from ratingdesk_udfs.reading.scales import Label
from ratingdesk_udfs.reading.symbols import agency_symbol


def natural_notches(grades: Sequence[Label]) -> tuple[Ints, str] | None:
    """Each grade's place on the full ladder that its label belongs to, and a note on the step."""
    if all(isinstance(grade, int) and abs(grade) < 1e6 for grade in grades):
        return np.array(grades, dtype=np.int64), say("migration_functions.notch.number")
    symbols = [symbol for grade in grades if (symbol := agency_symbol(grade))]
    if len(symbols) < len(grades):
        return None
    if all(symbol.spelling == symbol.letter_spelling for symbol in symbols):
        letters = np.array([symbol.letter for symbol in symbols])
        return letters, say("migration_functions.notch.letter")
    notches = np.array([symbol.notches_below_top for symbol in symbols])
    return notches, say("migration_functions.notch.modifier")


def band_rows(bands: NotchCounts, same: str, better: str, worse: str) -> list[list[Any]]:
    """Rows of direction, distance, number and share. The three words name the directions."""
    # "3-4" alone would turn into a date when the table is pasted as text.
    distances = [*("1 notch" if band == "1" else f"{band} notches" for band in NOTCH_BANDS), "All"]
    rows = [(same, "0 notches", bands.same)]
    for direction, counts in ((better, bands.better), (worse, bands.worse)):
        rows += zip([direction] * len(distances), distances, [*counts, counts.sum()], strict=True)
    return [[*row, row[-1] / bands.total] for row in rows]

"""Bins as rows of cells, and a table of bins as the sections of a model table and back."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.scoring.binning import BinnedRatio
from ratingdesk_engine.scoring.bins import Bins, BinTable, Pair
from ratingdesk_udfs.functions.grading.model_format import column_under
from ratingdesk_udfs.reading.ranges import Grid
from ratingdesk_udfs.reading.vocabulary import heading_text

EVIDENCE_COLUMNS = ("Obligors", "Defaults", "Share", "Default rate", "WoE", "IV")
INTERCEPT = "Intercept"
GROUPS_HEADER = ("Table", "Ratio", "Bin", "Category")
_RANGE, _CODE, _GROUP, _MISSING, _OTHER = "range", "code", "group", "missing", "other"
_EFFECT, _BAND = "Effect", "Band"


def bin_labels(bins: Bins) -> list[str]:
    """What each bin holds, in words."""
    if bins.groups is not None:
        return [*("; ".join(group) for group in bins.groups), "missing", "any other category"]
    ranges = (_range_label(bins.cuts, at, at) for at in range(bins.ordinary))
    return [*ranges, *(f"code {code:.12g}" for code in bins.codes), "missing"]


def _range_label(cuts: Floats, first: int, last: int) -> str:
    if first == 0:
        return "any amount" if last == len(cuts) else f"below {cuts[last]:.12g}"
    low = f"{cuts[first - 1]:.12g}"
    return f"{low} or more" if last == len(cuts) else f"{low} to below {cuts[last]:.12g}"


def evidence_rows(ratio: BinnedRatio) -> Grid:
    """The cells under `EVIDENCE_COLUMNS` for each bin. An empty bin has no default rate."""
    firms = ratio.goods + ratio.bads
    columns = firms, ratio.bads, firms / firms.sum(), ratio.woe, ratio.information
    return [
        [count, bads, share, bads / count if count else None, woe, information]
        for count, bads, share, woe, information in zip(*(c.tolist() for c in columns), strict=True)
    ]


def table_section(table: BinTable, header: Sequence[str], figures: Sequence[Grid]) -> Grid:
    """A row for each bin. `figures` has, for each ratio, the rows of cells to put under `header`."""
    banded = [_BAND] if table.pairs else []
    rows: Grid = [["Ratio", "Bin", "Holds", "Kind", "From", _EFFECT, *header, *banded]]
    rows.append([INTERCEPT, None, None, None, None, table.intercept])
    for bins, effects, own in zip(table.bins, table.effects, figures, strict=True):
        kinds: list[tuple[str, Any]] = [(_GROUP, None)] * bins.ordinary
        if bins.groups is None:
            kinds = [(_RANGE, start) for start in (None, *bins.cuts)]
        kinds += [*((_CODE, code) for code in bins.codes), (_MISSING, None), (_OTHER, None)]
        bands = table.bands.get(bins.name, np.full(bins.size, -1))
        for at, label in enumerate(bin_labels(bins)):
            band = [int(bands[at]) + 1] if bands[at] >= 0 else []
            rows.append([bins.name, at + 1, label, *kinds[at], effects[at], *own[at], *band])
    return rows


def group_rows(section: str, table: BinTable) -> Grid:
    """The rows under `GROUPS_HEADER`: the bin of each category."""
    return [
        [section, bins.name, at, label]
        for bins in table.bins
        for at, group in enumerate(bins.groups or (), start=1)
        for label in group
    ]


def pair_rows(table: BinTable) -> Grid:
    """A grid for each pair, under a row that names its two ratios and the bands across."""
    by_name = {bins.name: bins for bins in table.bins}
    rows: Grid = [["Ratio down", "Ratio across"]]
    for pair in table.pairs:
        down, across = (band_labels(by_name[n], table.bands[n]) for n in (pair.first, pair.second))
        rows.append([pair.first, pair.second, *across])
        rows += [[None, label, *row] for label, row in zip(down, pair.grid.tolist(), strict=True)]
    return rows


def band_labels(bins: Bins, bands: Ints) -> list[str]:
    labels, found = bin_labels(bins), []
    for band in range(max(int(bands.max()), 0) + 1):
        inside = np.flatnonzero(bands == band).tolist()
        if inside and bins.groups is None and inside[-1] < bins.ordinary:
            found.append(_range_label(bins.cuts, inside[0], inside[-1]))
        else:
            found.append("; ".join(labels[at] for at in inside) or "none")
    return found


def read_bin_table(sections: dict[str, Grid], name: str, *, has_pairs: bool) -> BinTable:
    header, intercept, *rows = sections[name]
    members: dict[tuple[str, int], list[str]] = {}
    for section, ratio, number, label in sections.get("Groups", [GROUPS_HEADER])[1:]:
        if section == name:
            members.setdefault((heading_text(ratio), int(number)), []).append(heading_text(label))
    all_bins, effects, bands = [], [], {}
    for ratio, grouped in groupby(rows, lambda row: heading_text(row[0])):
        own = list(grouped)
        starts = {kind: [row[4] for row in own if row[3] == kind] for kind in (_RANGE, _CODE)}
        groups = tuple(tuple(members[ratio, int(row[1])]) for row in own if row[3] == _GROUP)
        cuts = np.array(starts[_RANGE][1:], dtype=np.float64)
        all_bins.append(Bins(ratio, cuts, tuple(starts[_CODE]), None if starts[_RANGE] else groups))
        effects.append(column_under([header, *own], _EFFECT))
        if _BAND in header:
            bands[ratio] = np.nan_to_num(column_under([header, *own], _BAND)).astype(np.int64) - 1
    pairs = _read_pairs(sections.get("Pairs", [[]])[1:]) if has_pairs else ()
    paired = {name: bands[name] for pair in pairs for name in (pair.first, pair.second)}
    value = float(intercept[header.index(_EFFECT)])
    return BinTable(value, tuple(all_bins), tuple(effects), pairs, paired)


def _read_pairs(rows: Grid) -> tuple[Pair, ...]:
    tops = [at for at, row in enumerate(rows) if row[0] != ""]
    return tuple(
        Pair(
            heading_text(rows[top][0]),
            heading_text(rows[top][1]),
            np.array([row[2:] for row in rows[top + 1 : end]], dtype=np.float64),
        )
        for top, end in zip(tops, [*tops[1:], len(rows)], strict=False)
    )

"""Defaults that a list or a column of dates gives, brought to the rows or records they belong to."""

from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.messages import say
from ratingdesk_udfs.portfolio.combinations import joint_codes
from ratingdesk_udfs.portfolio.rating_rows import RatingRows
from ratingdesk_udfs.portfolio.side_tables import DefaultList, read_default_list
from ratingdesk_udfs.reading.labels import BLANK
from ratingdesk_udfs.reading.table import InputTable


def listed_defaults(records: RatingRows, table: InputTable | None) -> DefaultList | None:
    """The defaults of the list and of the column. Without identifiers each row is an obligor."""
    found = read_default_list(table, records.names["id"]) if table else None
    if "default_date" not in records:
        return found
    rows = np.flatnonzero(~records.blank("default_date"))
    ids, days = records.owners[rows], records["default_date"][rows]
    once = np.unique(joint_codes(ids, days), return_index=True)[1]
    if found is None:
        return DefaultList(ids[once], days[once], [])
    return DefaultList(
        np.append(found.ids, ids[once]), np.append(found.days, days[once]), found.columns
    )


def entered(records: RatingRows, *, needs_dates: bool) -> tuple[Ints, Floats]:
    """Enter the listed defaults in the account, and give the obligors and days of those of use."""
    assert records.listed is not None
    ids, days = records.listed.ids, records.listed.days
    records.defaults_in_file += len(ids)
    unknown = ids == BLANK
    undated = np.isnan(days) & ~unknown & needs_dates
    if undated.any() and undated.sum() == (~unknown).sum():
        raise records.table.refusal("portfolio.undated_list")
    reason = say("portfolio.step.listed_stranger")
    records.enter(reason, 0, -unknown.sum(), is_loss=not records.rules.row_filter)
    records.enter(say("portfolio.step.listed_undated"), 0, -undated.sum(), is_loss=True)
    return ids[~(unknown | undated)], days[~(unknown | undated)]


def flag_listed_defaults(records: RatingRows, starts: Any, ends: Any) -> None:
    """Flag each row in use in whose year a listed default falls. A NaN bounds nothing."""
    import pandas as pd

    has_years = "year" in records and len(np.unique(records["year"][records.kept])) > 1
    ids, days = entered(records, needs_dates=has_years)
    owners, is_flagged = records.owners, records.kept & (records.defaults > 0)
    known = np.isin(ids, owners[is_flagged])
    records.enter(say("portfolio.step.listed_and_flagged"), 0, -known.sum())
    rows = np.flatnonzero(records.kept & np.isin(owners, ids[~known]))
    pairs = pd.DataFrame({"id": owners[rows], "row": rows}).merge(
        pd.DataFrame({"id": ids, "day": days, "default": np.arange(len(ids))})[~known]
    )
    row, day = pairs["row"].to_numpy(), pairs["day"].to_numpy()
    inside = ~((day <= starts[row]) | (day > ends[row]))
    placed, hit = pairs["default"][inside].nunique(), np.unique(row[inside])
    records.enter(say("portfolio.step.listed_without_row"), 0, placed - (~known).sum())
    records.enter(say("portfolio.step.listed_sharing_rows"), 0, len(hit) - placed)
    records.defaults[hit] = 1.0
    flags = records.values.get("defaults", records.defaults)
    records.values["defaults"] = np.where(records.defaults > 0, records.defaults, flags)
    if "year" not in records and hit.size and np.fmax.reduce(day) - np.fmin.reduce(day) > 366:
        records.ask("portfolio.undated_grades")

"""The totals around a transition matrix, which are told by their numbers and not their headings."""

from dataclasses import dataclass, replace

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say
from ratingdesk_udfs.functions.migration.layout import OBLIGORS, YEARS_AT_RISK
from ratingdesk_udfs.reading.scales import Label, is_rating
from ratingdesk_udfs.reading.symbols import symbol_key
from ratingdesk_udfs.reading.values import name_key


@dataclass(frozen=True, eq=False)
class Body:
    """A matrix's numbers and labels, and the obligors of each row if a column stated them."""

    values: Floats
    top: list[Label] | None
    side: list[Label] | None
    obligors: Floats | None = None
    notes: tuple[str, ...] = ()

    def without_column(self, at: int, obligors: Floats | None) -> "Body":
        top = self.top and self.top[:at] + self.top[at + 1 :]
        return replace(self, values=np.delete(self.values, at, axis=1), top=top, obligors=obligors)


def without_margins(name: str, body: Body) -> Body:
    keys = [name_key(label) for label in body.top or []]
    if name_key(YEARS_AT_RISK) in keys:
        raise InputError(say("migration_functions.years_at_risk", name=name))
    values = np.nan_to_num(body.values)
    is_named = body.side is not None and not is_rating(body.side[-1], None)
    if is_named and len(values) > 2 and np.allclose(values[-1], values[:-1].sum(axis=0)):
        body = replace(body, values=body.values[:-1], side=(body.side or [])[:-1])
        values = values[:-1]
    if name_key(OBLIGORS) in keys:
        at = keys.index(name_key(OBLIGORS))
        return body.without_column(at, values[:, at])
    for at in _columns_that_may_be_totals(body):
        heading = body.top[at] if body.top else at + 1
        column, rest = values[:, at], np.delete(values, at, axis=1).sum(axis=1)
        is_whole = bool((column % 1 == 0).all())
        if (
            _are_shares(column)
            and np.ptp(column[column > 0]) < 0.5
            and np.allclose(column, rest, rtol=0.03)
        ):
            return body.without_column(at, None)
        if _are_shares(rest + column) and not (
            body.side and body.top and np.allclose(column, rest)
        ):
            continue
        # Counts, too, may come to about 100 in every row.
        are_rates = _are_shares(rest) and (np.any(values % 1) or np.isin(rest, (0, 100)).all())
        if np.allclose(column, rest) or (body.top and is_whole and are_rates):
            note = say("migration_functions.column_read_as_obligors", heading=heading)
            return replace(body.without_column(at, column), notes=(note,))
        if body.top and len(values) > 1 and (column >= 0.8 * rest).all():
            raise InputError(
                say("migration_functions.column_like_total", name=name, heading=heading)
            )
    return body


def _columns_that_may_be_totals(body: Body) -> list[int]:
    """The columns whose heading names no state; without headings, the first and the last."""
    height, width = body.values.shape
    if width < 3 or (height == 1 and np.count_nonzero(body.values) < 3):
        return []
    if body.top is None:
        return [width - 1, 0] if 1 < height < width else []
    rows = set(map(symbol_key, body.side or []))
    return [
        at
        for at, label in enumerate(body.top)
        if symbol_key(label) not in rows and not is_rating(label, None)
        if height > 1 or at in (0, width - 1)
    ]


def _are_shares(sums: Floats) -> bool:
    held = sums[sums > 0]
    return held.size > 0 and any(np.allclose(held, whole, rtol=0.03) for whole in (1, 100))

"""Each firm's distance to default, PD and spread at each month-end."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.errors import InputError, RatingDeskError
from ratingdesk_engine.messages import say, sentences
from ratingdesk_engine.structural.history import (
    PUBLICATION_LAG,
    Month,
    monthly_risk,
    terms_by_month,
)
from ratingdesk_engine.structural.jumps import jump_remarks
from ratingdesk_engine.structural.pricing import Model
from ratingdesk_engine.structural.series import iso_date, month_ends
from ratingdesk_engine.structural.watch import WatchRule
from ratingdesk_engine.threads import map_in_threads
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.structural.assets import (
    DebtPanel,
    End,
    EquityPanel,
    Index,
    Options,
    RatesArgument,
    SharesPanel,
    VolumesPanel,
    gather,
)
from ratingdesk_udfs.functions.structural.firms import REMARKS
from ratingdesk_udfs.functions.structural.inputs import (
    DEFAULT_MATURITY,
    DEFAULT_TERMS,
    Maturity,
    ModelArgument,
    TermsArgument,
)
from ratingdesk_udfs.kinds.scalars import Day
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

MAX_FIRM_MONTHS = 200_000
COLUMNS = (
    *("Firm", "Date", "Leverage", "Asset vol", "Distance to default", "PD"),
    *("Spread", "Earlier spread", "Watch list", REMARKS),
)


@dataclass(frozen=True, eq=False)
class Track:
    """One firm over the month-ends."""

    firm: str
    dates: Ints
    months: list[Month | RatingDeskError]
    rule: WatchRule

    @cached_property
    def spreads(self) -> Floats:
        """NaN in the months in which the firm is not priced."""
        return np.array(
            [each.spread if isinstance(each, Month) else np.nan for each in self.months]
        )

    @cached_property
    def listed(self) -> Bools:
        return self.rule.listed(self.spreads)

    def rows(self) -> list[list[Any]]:
        """The priced months under `COLUMNS`, and the first month of each break with its reason."""
        rows: list[list[Any]] = []
        earlier = self.rule.earlier(self.spreads)
        for at, (date, month) in enumerate(zip(self.dates, self.months, strict=True)):
            if isinstance(month, Month):
                fit, before = month.fit, None if np.isnan(earlier[at]) else earlier[at]
                risk = fit.assets.vol, fit.assets.distance_to_default, fit.assets.pd, month.spread
                watch = "Watch" if self.listed[at] else ""
                lead = self.firm, iso_date(date), fit.leverage.current
                remarks = sentences(*jump_remarks("equity", fit.jumps), *fit.doubts)
                rows.append([*lead, *risk, before, watch, remarks])
            elif (at and isinstance(self.months[at - 1], Month)) or (
                date == self.dates[-1] and not rows
            ):
                rows.append(_unpriced(self.firm, date, month.message))
        return rows


def _unpriced(firm: str, date: int, reason: str) -> list[Any]:
    remark = say("spread_functions.month_not_priced", reason=reason)
    return [firm, iso_date(date), *[None] * 7, remark]


def check_size(firms: int, months: int) -> None:
    if firms * months > MAX_FIRM_MONTHS:
        raise InputError(
            say(
                "spread_functions.history_too_long",
                firms=firms,
                months=months,
                most=MAX_FIRM_MONTHS,
            )
        )


def history_notes(model: Model, maturity: float, lag: int, rule: WatchRule) -> list[str]:
    """What the figures under `COLUMNS` are."""
    return [
        say("spread_functions.history_basis", model=model.value, maturity=maturity, lag=lag),
        say(
            "spread_functions.watch_rule",
            factor=rule.factor,
            rise=10000.0 * rule.rise,
            months=rule.months,
        ),
    ]


@worksheet_function(Category.SPREADS, cache=True)
def spread_history(
    equity: EquityPanel,
    debt: DebtPanel,
    rates: RatesArgument,
    start: Annotated[int, Day()] | None = None,
    end: End | None = None,
    model: ModelArgument | None = None,
    maturity: Maturity = DEFAULT_MATURITY,
    market: Index | None = None,
    shares: SharesPanel | None = None,
    options: Options | None = None,
    terms: TermsArgument = DEFAULT_TERMS,
    volumes: VolumesPanel | None = None,
) -> Table:
    """Each firm's distance to default, PD and spread at each month-end, from only what was known then, with a watch list.

    Each month is an `ASSET_FIT` on that day, except that `debt_lag` is 90 days unless `options` sets
    it. Those of `kappa_r`, `theta` and `sigma_r` that `terms` leaves out are fitted to the ten years
    of rates before the month. A firm is marked `Watch` while its spread is at least twice, and 100 bp
    above, the `Earlier spread` of twelve months before. See [Credit spreads](spreads.md).

    Args:
        start: The first month. Default: the first in which a firm can be fitted.
        model: The model that gives the spread, named as in BOND_PRICE. Default: "CDG".

    Example:
        Simulated weekly values of two firms.

        Data: simulated_firms.csv

        =SPREAD_HISTORY(A1:C210, E1:G18, 0.04, "2024-12-01", , "LS")

        | Firm  | Date       | Leverage | Asset vol | Distance to default | ... |
        | Alder | 2024-12-31 | ... |
        | Birch | 2024-12-31 | 0.2459   | 0.2641    | 5.29                | ... |
        | ... |
    """
    options = {"debt_lag": PUBLICATION_LAG, **(options or {})}
    data, dated, last, lag = gather(equity, debt, rates, end, market, shares, volumes, options)
    if start is not None and start > last:
        raise InputError(say("spread_functions.start_after_end", date=iso_date(last)))
    dates, rule = month_ends(max(start or data.dates[0], data.dates[0]), last), WatchRule()
    check_size(len(data.listed.firms), len(dates))
    given = {name: value for name, value in terms.given.items() if name != "method"}
    by_month, chosen = terms_by_month(dated, dates, given), terms.variant(model or Model.CDG)

    def rows(firm: str) -> list[list[Any]]:
        record = attempt(data.record, firm, int(dates[0]), last)
        if isinstance(record, CellError):
            return [_unpriced(firm, last, record.message)]
        months = monthly_risk(
            lambda day: record.fit(dated, data.index, day, data.options, lag),
            *(dates, by_month, chosen, maturity),
        )
        return Track(firm, dates, months, rule).rows()

    found = [row for part in map_in_threads(rows, data.listed.firms) for row in part]
    notes = history_notes(chosen, maturity, lag, rule)
    return Table(COLUMNS, found, [*notes, *data.debt_note])

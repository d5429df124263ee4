"""From histories of equity and debt to a table of firms that the spread functions take."""

import re
from typing import Annotated, Any, get_args

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import say, sentences
from ratingdesk_engine.structural.asset_fit import AssetFit, FitOptions
from ratingdesk_engine.structural.jumps import without_slips
from ratingdesk_engine.structural.leverage import (
    Leverage,
    fit_reversion,
    measure_leverage,
    payout_rate,
)
from ratingdesk_engine.structural.listing import SplitRule
from ratingdesk_engine.structural.series import Series, iso_date
from ratingdesk_udfs.arguments import PROBABILITY
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.structural.dated_blocks import INDEX, PANELS, Rates, read_rates
from ratingdesk_udfs.functions.structural.firms import REMARKS, Firms, copied, read_firms
from ratingdesk_udfs.functions.structural.inputs import Parameter
from ratingdesk_udfs.functions.structural.market_data import MarketData, pooled
from ratingdesk_udfs.functions.structural.panels import Panel, firm_key
from ratingdesk_udfs.kinds.blocks import CustomBlock, Settings
from ratingdesk_udfs.kinds.scalars import Choice, Day, Number, YesOrNo
from ratingdesk_udfs.reading.ranges import Column, UnreadableCell
from ratingdesk_udfs.reading.values import is_blank, name_key
from ratingdesk_udfs.registry import Category, worksheet_function
from ratingdesk_udfs.tables import Table

SPLITS = Choice(*get_args(SplitRule))
_SENTENCE_END = re.compile(r"(?<=\.) ")
_PARAMETERS = ("Leverage", "Asset vol", "Target leverage", "Rate", "Payout", "Rho", "Asset drift")
_BEHIND_THE_DISTANCE = {"leverage", "asset_vol", "rate", "asset_drift"}
_FIT_COLUMNS = (
    *_PARAMETERS,
    *("Beta", "Equity", "Debt", "Asset value", "Distance to default", "PD", "Returns"),
)
_LEVERAGE_COLUMNS = (
    *("Firm", "Leverage", "Target leverage", "Years", "kappa_l", "kappa_l standard error"),
    *("phi", "phi standard error", "Steps", REMARKS),
)
_OPTIONS = Settings(
    {
        "method": Choice("vassalou-xing", "mle"),
        "window": Number(at_least=0.1, at_most=50, advice="spread_functions.advice.years"),
        "horizon": Parameter("maturity"),
        "premium": Number(at_least=0, at_most=0.5, decimal=True),
        "target_years": Number(at_least=1, at_most=100, whole=True),
        "debt_lag": Number(
            at_least=0, at_most=366, whole=True, advice="spread_functions.advice.days"
        ),
        "debt_changes": Choice("skip", "keep"),
        "discount_rate": Parameter("rate"),
        "percent": YesOrNo(),
        "splits": SPLITS,
        "long_term_share": PROBABILITY,
    }
)

Panels = dict[str, Panel]
EquityPanel = Annotated[
    Panels,
    PANELS,
    "Market values of equity: dates, then a column for each firm under its name; or a list headed "
    "Firm, Date and a value; or an exchange's table of one firm. With shares: share prices.",
]
DebtPanel = Annotated[
    Panels,
    PANELS,
    "Book debt on each balance-sheet date, laid out like equity. It is in the unit of equity, unless "
    "the headings of both name theirs. A list may have short- and long-term debt instead.",
]
RatesArgument = Annotated[
    Rates, CustomBlock(read_rates), "Two columns, dates and riskless rates; or one rate."
]
End = Annotated[
    int, Day(), "The valuation date. Later data is ignored. Default: the last date of equity."
]
Index = Annotated[
    Series, INDEX, "Two columns, dates and a share index, for the asset beta and the CAPM drift."
]
SharesPanel = Annotated[
    Panels, PANELS, "Shares outstanding by date and firm, if equity holds prices."
]
VolumesPanel = Annotated[
    Panels, PANELS, "Shares traded by date and firm. They tell a halt from a quiet day."
]
Options = Annotated[
    dict[str, Any],
    _OPTIONS,
    "Names and values: method vassalou-xing (or mle), window 1, horizon 1, premium 0.0396, "
    "target_years 7, debt_lag 0, debt_changes skip (or keep), discount_rate, percent FALSE, "
    "splits ask (or restate, keep), long_term_share 1.",
]


def gather(
    equity: Panels,
    debt: Panels,
    rates: Rates,
    end: int | None,
    index: Series | None,
    shares: Panels | None,
    volumes: Panels | None,
    options: dict[str, Any] | None,
) -> tuple[MarketData, Series | float, int, int]:
    """The histories behind a function's arguments, with its rates, its valuation date and `debt_lag`."""
    chosen = dict(options or {})
    dated, lag = rates.dated(chosen.pop("percent", False)), chosen.pop("debt_lag", 0)
    rules = {name: chosen.pop(name) for name in ("splits", "long_term_share") if name in chosen}
    given = {"equity": equity}
    if shares is not None:
        given = {
            "prices": equity if "prices" in equity else {"prices": equity["equity"]},
            "shares": shares,
        }
    panels = pooled(given | {"debt": debt, "volumes": volumes or {}})
    data = MarketData(panels, index, FitOptions(**chosen), **rules)
    return data, dated, data.dates[1] if end is None else end, lag


def _short_target(leverage: Leverage, options: FitOptions) -> str:
    if leverage.years >= options.target_years:
        return ""
    return say("spread_functions.short_target", years=leverage.years, wanted=options.target_years)


@worksheet_function(Category.ESTIMATION, cache=True)
def asset_fit(
    equity: EquityPanel,
    debt: DebtPanel,
    rates: RatesArgument,
    end: End | None = None,
    market: Index | None = None,
    firms: Annotated[Firms, CustomBlock(read_firms)] | None = None,
    shares: SharesPanel | None = None,
    options: Options | None = None,
    volumes: VolumesPanel | None = None,
) -> Table:
    """Each firm's leverage, asset volatility, drift and distance to default, from daily equity values and debt. Feeds SPREAD_TABLE.

    Series are matched by date, and debt counts from its own date on. Holidays, halts and zeros are
    left out and reported under `Remarks`, which also names jumps in any history, such as a split or
    a mistyped value. A firm that cannot be fitted, or not soundly, keeps its row with the reason. A
    cell is empty where its input was not given. See [Credit spreads](spreads.md).

    Args:
        firms: A table with a Firm column, whose other columns (Rating, Market spread, Payout, ...)
            join the result and replace estimated parameters. Interest and Dividend yield give the payout.

    Example:
        Simulated weekly values of two firms, whose true asset volatilities are 0.15 and 0.3.

        Data: simulated_firms.csv

        =ASSET_FIT(A1:C210, E1:G18, 0.04)

        | Firm  | Leverage | Asset vol | Target leverage | Rate   | Payout | Rho | Asset drift | Beta | Equity  | Debt | ... |
        | Alder | 0.5511   | 0.1299    | 0.5630          | 0.0400 |        |     |             |      | 586.50  | 720  | ... |
        | Birch | 0.2648   | 0.2590    | 0.3394          | 0.0400 |        |     |             |      | 1346.40 | 485  | ... |
        | ... |
    """
    data, dated, end, lag = gather(equity, debt, rates, end, market, shares, volumes, options)

    def fitted(firm: str) -> AssetFit:
        return data.record(firm, end, end).fit(dated, market, end, data.options, lag)

    known = {} if firms is None else _rows_by_firm(firms)
    extras = {} if firms is None else _other_columns(firms)
    rows = []
    for firm in data.listed.firms:
        fit = attempt(fitted, firm)
        cells = _fit_cells(fit, data.options)
        if firms is not None:
            _join(cells, firms, known.get(firm_key(firm)), extras, fit)
        rows.append([firm, *(cells.get(heading) for heading in (*_FIT_COLUMNS, *extras, REMARKS))])
    measure = "risk_neutral" if market is None else "real_world"
    by = "likelihood" if data.options.method == "mle" else "iteration"
    basis = say(f"spread_functions.fit_by_{by}", date=iso_date(end), count=data.options.window)
    meaning = say(f"spread_functions.measure.{measure}", count=data.options.horizon)
    notes = [sentences(basis, meaning), *data.debt_note]
    if firms is not None and firms.parameters.keys() & _BEHIND_THE_DISTANCE:
        notes.append(say("spread_functions.distance_from_estimates"))
    return Table(("Firm", *_FIT_COLUMNS, *extras, REMARKS), rows, notes)


def _fit_cells(fit: AssetFit | CellError, options: FitOptions) -> dict[str, Any]:
    if isinstance(fit, CellError):
        # Columns that other firms may leave empty stay empty, or they would count as given.
        optional = ("Payout", "Rho", "Asset drift", "Beta")
        failed = {heading: fit for heading in _FIT_COLUMNS if heading not in optional}
        return {**failed, REMARKS: fit.message}
    leverage, assets = fit.leverage, fit.assets
    values = (
        *(leverage.current, assets.vol, leverage.target, fit.rate, None, fit.rho, fit.asset_drift),
        *(fit.beta, leverage.equity, leverage.debt, assets.value, assets.distance_to_default),
        *(assets.pd, fit.returns),
    )
    remarks = sentences(*fit.remarks, _short_target(leverage, options))
    return {**dict(zip(_FIT_COLUMNS, values, strict=True)), REMARKS: remarks}


def _rows_by_firm(firms: Firms) -> dict[str, int]:
    if "firm" not in firms.columns:
        raise InputError(say("spread_functions.no_firm_column"))
    rows: dict[str, int] = {}
    for row in firms.rows:
        if rows.setdefault(firm_key(firms.name(row)), row) != row:
            raise firms.columns["firm"].refuse(row, UnreadableCell("spread_functions.firm_twice"))
    return rows


def _other_columns(firms: Firms) -> dict[str, Column]:
    taken = set(map(name_key, ("Firm", firms.headings["firm"], *_FIT_COLUMNS, REMARKS)))
    return {h: column for h, column in firms.to_copy().items() if name_key(h) not in taken}


def _join(
    cells: dict[str, Any],
    firms: Firms,
    row: int | None,
    extras: dict[str, Column],
    fit: AssetFit | CellError,
) -> None:
    """Add what the user's table says of the firm; its filled cells go before the estimates."""
    if row is None:
        cells[REMARKS] = sentences(cells[REMARKS], say("spread_functions.not_in_firms"))
        return
    if {"interest", "dividend_yield"} <= firms.columns.keys() and isinstance(fit, AssetFit):
        cells["Payout"] = attempt(_payout, firms, row, fit.leverage)
    headings = {name_key(heading): heading for heading in _PARAMETERS}
    for name, column in firms.parameters.items():
        # "Asset volatility (%)" must replace the estimate under "Asset vol" too.
        if name_key(name) in headings and not is_blank(cell := copied(column, row)):
            cells[headings[name_key(name)]] = cell
    cells |= {heading: copied(column, row) for heading, column in extras.items()}
    if (theirs := firms.headed(REMARKS)) and isinstance(remark := theirs.cells[row], str):
        # The result of ASSET_LEVERAGE, given as firms, makes some of the same remarks.
        said = _SENTENCE_END.split(cells[REMARKS])
        given = dict.fromkeys(_SENTENCE_END.split(remark.strip()))
        cells[REMARKS] = sentences(cells[REMARKS], *(each for each in given if each not in said))


def _payout(firms: Firms, row: int, leverage: Leverage) -> float:
    interest, dividend_yield = (firms.number(role, row) for role in ("interest", "dividend_yield"))
    return payout_rate(leverage.equity, leverage.debt, interest, dividend_yield)


@worksheet_function(Category.ESTIMATION, cache=True)
def asset_leverage(
    equity: EquityPanel,
    debt: DebtPanel,
    rates: RatesArgument,
    end: End | None = None,
    shares: SharesPanel | None = None,
    options: Options | None = None,
) -> Table:
    """Each firm's current and target leverage, and its own kappa_l and phi by regression where it has the history.

    Equity is needed on balance-sheet dates only. The regression takes twelve or more steps between
    balance sheets, and `phi` a rate that varies. Given to `ASSET_FIT` as `firms`, the columns
    `kappa_l` and `phi` reach `SPREAD_TABLE` and replace the common terms. Of the options,
    `target_years`, `debt_lag`, `percent`, `splits` and `long_term_share` apply.

    Example:
        Simulated values of two firms.

        Data: simulated_firms.csv

        =ASSET_LEVERAGE(A1:C210, E1:G18, 0.04)

        | Firm  | Leverage | Target leverage | Years | kappa_l | kappa_l standard error | phi | phi standard error | Steps | ... |
        | Alder | 0.5511   | 0.5630          | 4     | 1.7206  | 1.1465                 |     |                    | 15    | ... |
        | Birch | 0.2648   | 0.3394          | 4     | 0.3096  | 0.6591                 |     |                    | 15    | ... |
        | ... |
    """
    data, dated, end, lag = gather(equity, debt, rates, end, None, shares, None, options)
    rows = []
    for firm in data.listed.firms:
        cells = attempt(_leverage_cells, data, firm, dated, end, lag)
        rows.append(
            [firm, *([*[cells] * 8, cells.message] if isinstance(cells, CellError) else cells)]
        )
    notes = [say("spread_functions.leverage_basis", date=iso_date(end))]
    return Table(_LEVERAGE_COLUMNS, rows, notes + data.debt_note)


def _leverage_cells(
    data: MarketData, firm: str, rates: Series | float, end: int, lag: int
) -> list[Any]:
    record = data.record(firm, end, end).mended(end)
    equity, debt = record.equity, record.known_debt(lag)
    leverage = measure_leverage(equity, debt, end, data.options.target_years)
    remarks = [*record.doubts, *record.remarks, _short_target(leverage, data.options)]
    if isinstance(rates, Series):
        rates, slips = without_slips("rate", rates.between(end=end))
        remarks += slips
    fit = attempt(fit_reversion, equity, debt, rates, end)
    regression: list[Any]
    if isinstance(fit, CellError):
        regression = [fit] * 5
        remarks.append(fit.message)
    else:
        regression = [fit.kappa_l, fit.kappa_l_error, fit.phi, fit.phi_error, fit.steps]
        if fit.phi is None:
            remarks.append(say("spread_functions.phi_needs_varying_rate"))
        elif fit.phi < 0:
            remarks.append(say("spread_functions.phi_negative"))
    return [leverage.current, leverage.target, leverage.years, *regression, sentences(*remarks)]

"""What drives the spreads: a regression across the firms, and one firm's sensitivities."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_engine.structural.parameters import Terms
from ratingdesk_engine.structural.pricing import THESIS_MODELS, Model
from ratingdesk_engine.threads import map_in_threads
from ratingdesk_udfs.errors import CellError
from ratingdesk_udfs.functions.structural.firms import read_firms
from ratingdesk_udfs.functions.structural.study import spread_regress
from ratingdesk_udfs.tables import Table
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.charts import Axis, Chart
from ratingdesk_workbooks.report.checks import Finding, Status
from ratingdesk_workbooks.report.columns import (
    COUNT,
    DECIMAL,
    FOUR_DECIMALS,
    LABEL,
    P_VALUE,
    TEXT,
    TWO_DECIMALS,
    Column,
    Style,
    columns,
)
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.spreads.checks import DRIVERS, SENSITIVITY
from ratingdesk_workbooks.reviews.spreads.columns import (
    BY_MODEL,
    MODEL_NAMES,
    SAMPLE,
    SPREAD_AXIS,
    model_lines,
)
from ratingdesk_workbooks.reviews.spreads.comparison import ALL_FIRMS, WITHOUT_OUTLIERS
from ratingdesk_workbooks.reviews.spreads.curves import drawable
from ratingdesk_workbooks.reviews.spreads.issuers import (
    Issuer,
    Spread,
    five_spreads,
    in_bp,
    priced,
)

_BASE = "Base"
_CHART_STEPS = tuple(step / 2 for step in range(-4, 5))
_STEPS = (-2, -1, 0, 1, 2)
_SIGNIFICANT = 0.05
_COLLINEAR = 0.8


@dataclass(frozen=True)
class _Shock:
    label: str
    moved: Callable[[float, float], float]
    """The value, from the base value and a number of steps."""


def _added(size: float, low: float, high: float) -> Callable[[float, float], float]:
    return lambda base, steps: min(max(base + size * steps, min(low, base)), max(high, base))


def _scaled(base: float, steps: float) -> float:
    return base * (1 + steps / 4)


def _towards_default(base: float, steps: float) -> float:
    """A quarter of the distance to the barrier in logarithms, so that a bank stays solvent."""
    return base ** (1 - steps / 4) if base < 1 else base * (1 + steps / 20)


_SHOCKS = {
    "asset_vol": _Shock("Asset vol", _scaled),
    "leverage": _Shock("Leverage", _towards_default),
    "target_leverage": _Shock("Target leverage", _towards_default),
    "rate": _Shock("Rate", _added(0.01, -0.2, 0.75)),
    "payout": _Shock("Payout", _added(0.01, 0, 0.75)),
    "rho": _Shock("Rho", _added(0.25, -1, 1)),
    "recovery": _Shock("Recovery", _added(0.1, 0, 1)),
    "kappa_l": _Shock("kappa_l", _scaled),
    "phi": _Shock("phi", _added(1, -100, 100)),
    "sigma_r": _Shock("sigma_r", _added(0.005, 0, 0.2)),
}

# fmt: off
REGRESSION = Block("regression", "", (
    SAMPLE, *columns(TEXT, "Model", "Term"), *columns(FOUR_DECIMALS, "Estimate", "Standard error"),
    Column("t", TWO_DECIMALS), Column("p-value", P_VALUE),
    Column("Adjusted R²", DECIMAL, "adjusted_r_squared"), Column("Firms", COUNT),
), 70, row_height=14)
SENSITIVITIES = Block("sensitivity", "", (
    Column("Parameter", TEXT), Column("Case", LABEL), Column("Value", FOUR_DECIMALS), *BY_MODEL,
    Column("Change", Style("+0.00%;-0.00%;0.00%")),
), len(_STEPS) * len(_SHOCKS), bold=_BASE)
CHARTS = {
    name: Chart(f"{name} points", f"Spread and {_SHOCKS[name].label.lower()}",
        [Column(_SHOCKS[name].label, key="value"), *BY_MODEL], len(_CHART_STEPS),
        Axis(_SHOCKS[name].label, "0.00#" if name.endswith("leverage") else "0.0%"), SPREAD_AXIS,
        model_lines("value"))
    for name in ("asset_vol", "leverage", "target_leverage", "rate")
}
# fmt: on


def sensitivities(focus: Issuer, model: Model, terms: Terms) -> Section:
    """The firm's spreads as one parameter at a time moves."""
    base, spread = vars(terms) | focus.parameters, focus.spread(model)

    def varied(name: str, steps: tuple[float, ...]) -> list[list[Any]]:
        values = list(dict.fromkeys(_SHOCKS[name].moved(base[name], step) for step in steps))
        return map_in_threads(
            lambda value: [value, *five_spreads({**focus.parameters, name: value}, terms)], values
        )

    def change(spreads: list[Spread]) -> Spread:
        moved = spreads[THESIS_MODELS.index(model)]
        return moved if isinstance(moved, CellError) else moved - spread

    def move(name: str, step: int) -> str:
        value = _SHOCKS[name].moved(base[name], step)
        moved = in_bp(priced(model, {**focus.parameters, name: value}, terms))
        return say(f"spreads.move.{name}", spread=moved, value=value, now=base[name])

    rows = [
        [shock.label, _BASE if value == base[name] else "", value, *spreads, change(spreads)]
        for name, shock in _SHOCKS.items()
        for value, *spreads in varied(name, _STEPS)
    ]
    notes = [say("spreads.on_sensitivity", firm=focus.name, years=base["maturity"])]
    table = SENSITIVITIES.table(rows, notes, change=f"Change in {model.value}")
    charts = [drawable(chart, varied(name, _CHART_STEPS)) for name, chart in CHARTS.items()]
    moves = listed([move("asset_vol", 1), move("leverage", 1), move("recovery", -1)])
    sentence = say(
        "spreads.sensitivity", model=model.value, firm=focus.name, spread=in_bp(spread), moves=moves
    )
    return Section([SENSITIVITY.finding(Status.NOTE, sentence)], [table, *charts])


def regression(issuers: list[Issuer], model: Model) -> Section:
    """`SPREAD_REGRESS` on all firms and without outliers. The finding is on the latter, if any."""
    calm = [issuer for issuer in issuers if not issuer.is_outlier]
    samples = {ALL_FIRMS: issuers}
    if 0 < len(calm) < len(issuers):
        samples[WITHOUT_OUTLIERS] = calm
    rows = [[sample, *row] for sample, firms in samples.items() for row in _regress(firms).rows]
    table, last = REGRESSION.table(rows, [say("spreads.on_regression")]), [*samples][-1]
    terms = [dict(zip((each.key for each in table.columns), row, strict=True)) for row in rows]
    own = [term for term in terms if (term["sample"], term["model"]) == (last, model.value)]
    if isinstance(failure := own[0]["estimate"], CellError):
        if all(isinstance(term["estimate"], CellError) for term in terms):
            table = REGRESSION.lacking(failure.message)
        return Section([DRIVERS.not_tested(failure.message)], [table])
    return Section([_drivers(own, samples[last])], [table])


def _regress(issuers: list[Issuer]) -> Table:
    names = ["leverage", "asset_vol", "payout", "rho"]
    if any(issuer.has_target for issuer in issuers):
        names.append("target_leverage")
    if any("asset_drift" in issuer.parameters for issuer in issuers):
        names.append("asset_drift")
    grid: list[list[Any]] = [[*names, *MODEL_NAMES]]
    for issuer in issuers:
        values = {"asset_drift": issuer.parameters["rate"], **issuer.parameters}
        grid.append([*(values[name] for name in names), *map(issuer.spread, THESIS_MODELS)])
    return spread_regress(read_firms("firms", grid))


def _drivers(terms: list[dict[str, Any]], issuers: list[Issuer]) -> Finding:
    constant, *slopes = terms
    clear = [term for term in slopes if term["p_value"] < _SIGNIFICANT and np.isfinite(term["t"])]
    clear.sort(key=lambda term: -abs(term["t"]))
    named = listed(f"{term['term'].lower()} (t = {term['t']:.1f})" for term in clear)
    sample = "all" if constant["sample"] == ALL_FIRMS else "trimmed"
    key = f"spreads.drivers.{sample}" if clear else f"spreads.no_driver.{sample}"
    said = [say(key, firms=constant["firms"], model=constant["model"], terms=named)]
    if {"Log leverage", "Log target leverage"} <= {term["term"] for term in slopes}:
        pairs = [[each.parameters[n] for n in ("leverage", "target_leverage")] for each in issuers]
        if np.corrcoef(np.log(pairs).T)[0, 1] > _COLLINEAR:
            said.append(say("spreads.collinear_leverage"))
    measure, explained = say("spreads.measure.r_squared"), constant["adjusted_r_squared"]
    return DRIVERS.finding(Status.NOTE, sentences(*said), measure, explained)

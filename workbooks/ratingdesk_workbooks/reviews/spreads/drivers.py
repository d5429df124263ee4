"""What drives the spreads: a regression across the firms, and one firm's sensitivities."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ratingdesk_engine.messages import listed
from ratingdesk_engine.structural.parameters import Terms
from ratingdesk_engine.structural.pricing import THESIS_MODELS, Model
from ratingdesk_engine.threads import map_in_threads
from ratingdesk_udfs.errors import CellError
from ratingdesk_udfs.functions.structural.firms import read_firms
from ratingdesk_udfs.functions.structural.study import spread_regress
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit.results import Finding, Status, unavailable
from ratingdesk_workbooks.reviews.section import Section
from ratingdesk_workbooks.reviews.spreads.checks import DRIVERS, SENSITIVITY
from ratingdesk_workbooks.reviews.spreads.comparison import ALL_FIRMS, WITHOUT_OUTLIERS
from ratingdesk_workbooks.reviews.spreads.curves import drawable
from ratingdesk_workbooks.reviews.spreads.issuers import (
    MODEL_NAMES,
    Issuer,
    five_spreads,
    in_bp,
    priced,
)

BASE = "Base"
CHART_STEPS = tuple(step / 2 for step in range(-4, 5))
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


SHOCKS = {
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
CHARTED = ("asset_vol", "leverage", "target_leverage", "rate")


def sensitivities(focus: Issuer, model: Model, terms: Terms) -> Section:
    base = vars(terms) | focus.parameters

    def varied(name: str, steps: tuple[float, ...]) -> list[list[Any]]:
        values = list(dict.fromkeys(SHOCKS[name].moved(base[name], step) for step in steps))
        return map_in_threads(
            lambda value: [value, *five_spreads({**focus.parameters, name: value}, terms)], values
        )

    spread, column = focus.spread(model), 1 + THESIS_MODELS.index(model)
    rows = [
        [shock.label, BASE if row[0] == base[name] else "", *row, _change(row[column], spread)]
        for name, shock in SHOCKS.items()
        for row in varied(name, _STEPS)
    ]
    notes = [
        f"{focus.name}, at {focus.parameters['maturity']:g} years. One parameter moves and all others "
        "stay as they are; only a blank asset drift or theta follows the rate. Choose another firm in the settings."
    ]
    header = ("Parameter", "Case", "Value", *MODEL_NAMES, f"Change in {model.value}")
    blocks: dict[str, Table] = {"sensitivity": Table(header, rows, notes)}
    for name in CHARTED:
        points = varied(name, CHART_STEPS)
        blocks[f"{name} points"] = drawable((SHOCKS[name].label, *MODEL_NAMES), points)
    moves = []
    for name, step in (("asset_vol", 1), ("leverage", 1), ("recovery", -1)):
        value = SHOCKS[name].moved(base[name], step)
        moved = in_bp(priced(model, {**focus.parameters, name: value}, terms))
        moves.append(
            f"{moved} with {SHOCKS[name].label.lower()} at {value:.3g} (now {base[name]:.3g})"
        )
    sentence = (
        f"The {model.value} spread of {focus.name}, {in_bp(spread)}, becomes {listed(moves)}."
    )
    return Section([SENSITIVITY.finding(Status.NOTE, sentence)], blocks)


def _change(moved: float | CellError, base: float) -> float | CellError:
    return moved if isinstance(moved, CellError) else moved - base


def regression(issuers: list[Issuer], model: Model) -> Section:
    calm = [issuer for issuer in issuers if not issuer.is_outlier]
    samples = {ALL_FIRMS: issuers}
    if 0 < len(calm) < len(issuers):
        samples[WITHOUT_OUTLIERS] = calm
    fits = {sample: _regress(firms) for sample, firms in samples.items()}
    rows = [[sample, *row] for sample, table in fits.items() for row in table.rows]
    sample, last = list(fits.items())[-1]
    own = [row for row in last.rows if row[0] == model.value]
    notes = [
        "Least squares of each model's spread on those of its parameters that differ between the "
        "firms. The p-values are two-sided."
    ]
    table = Table(("Sample", *(last.header or ())), rows, notes)
    if isinstance(failure := own[0][2], CellError):
        if all(isinstance(row[3], CellError) for row in rows):
            table = unavailable(failure.message)
        return Section([DRIVERS.not_tested(failure.message)], {"regression": table})
    return Section([_drivers(own, sample, samples[sample], model)], {"regression": table})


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


def _drivers(rows: list[Any], sample: str, issuers: list[Issuer], model: Model) -> Finding:
    *_, explained, firms = rows[0]
    clear = [row for row in rows[1:] if row[5] < _SIGNIFICANT and np.isfinite(row[4])]
    clear.sort(key=lambda row: -abs(row[4]))
    terms = [f"{row[1].lower()} (t = {row[4]:.1f})" for row in clear]
    lead = "Without outliers, across" if sample == WITHOUT_OUTLIERS else "Across"
    found = f"moves with {listed(terms)}" if terms else "is tied to no single parameter at 5%"
    sentence = f"{lead} {counted(firms, 'firm')}, the {model.value} spread {found}."
    if {"Log leverage", "Log target leverage"} <= {row[1] for row in rows}:
        pairs = [[each.parameters[n] for n in ("leverage", "target_leverage")] for each in issuers]
        if np.corrcoef(np.log(pairs).T)[0, 1] > _COLLINEAR:
            sentence += " Leverage and its target move together, which blurs the effect of each."
    return DRIVERS.finding(Status.NOTE, sentence, "Adjusted R²", explained)

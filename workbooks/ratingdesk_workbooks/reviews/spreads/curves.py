"""Term structures: one firm under all models, and all firms under one."""

from typing import Any

import numpy as np

from ratingdesk_engine.messages import say, sentences
from ratingdesk_engine.structural.parameters import Terms
from ratingdesk_engine.structural.pricing import Model, default_probability, has_real_world
from ratingdesk_engine.structural.study import curve_shape
from ratingdesk_engine.threads import map_in_threads
from ratingdesk_udfs.errors import CellError, attempt
from ratingdesk_udfs.functions.structural.parameters import split_parameters
from ratingdesk_workbooks.batch.source import Progress
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.charts import Axis, Chart, Series
from ratingdesk_workbooks.report.checks import Finding, Status
from ratingdesk_workbooks.report.columns import (
    LABEL,
    RATE,
    Column,
    Figures,
    columns,
)
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.spreads.checks import TERM_STRUCTURE
from ratingdesk_workbooks.reviews.spreads.columns import (
    BY_MATURITY,
    BY_MODEL,
    FIRM,
    FIRM_MATURITIES,
    FIRM_ROWS,
    RATING,
    SPREAD_AXIS,
    model_lines,
)
from ratingdesk_workbooks.reviews.spreads.issuers import (
    Issuer,
    Spread,
    five_spreads,
    for_each,
    in_bp,
    in_years,
    priced,
)

MATURITIES = (0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20)
_YEARS, _TO_MATURITY = Column("Years", LABEL), "Years to maturity"
_QUARTILES = columns(RATE, "Lower quartile", "Median", "Upper quartile")

# fmt: off
ONE_CURVE = Block("term structure", "",
    [_YEARS, *BY_MODEL, *columns(RATE, "Pricing PD", "Real-world PD", "As CDS")], len(MATURITIES))
FIRM_CURVES = Block("firm curves", "", [FIRM, RATING, *BY_MATURITY, Column("Shape", LABEL)], FIRM_ROWS)
CURVE = Chart("curve points", "Spread curves of one firm", [_YEARS, *BY_MODEL], len(MATURITIES),
    Axis(_TO_MATURITY, low=0, high=MATURITIES[-1]), SPREAD_AXIS, model_lines("years"))
QUARTILES = Chart("quartiles", "Spread curves across all firms", [_YEARS, *_QUARTILES],
    len(FIRM_MATURITIES), Axis(_TO_MATURITY, low=0, high=FIRM_MATURITIES[-1]), SPREAD_AXIS,
    [Series("years", each.key, "marked line") for each in _QUARTILES])
# fmt: on


def drawable(chart: Chart, rows: list[list[Any]]) -> Figures:
    """The chart's points without the rows that have an undefined cell, which it would draw as 0."""
    return chart.table([row for row in rows if not any(isinstance(c, CellError) for c in row)])


def term_structures(
    focus: Issuer, issuers: list[Issuer], model: Model, terms: Terms, progress: Progress
) -> Section:
    """The curves of the firm in `focus` under every model, and every firm's under `model`."""

    def at(years: float) -> list[Any]:
        own = focus.at(years)
        pds = _pds(focus, model, years, terms)
        return [years, *five_spreads(own, terms), *pds, priced(model, own, terms, "cds")]

    def curve(issuer: Issuer) -> list[Spread]:
        return [priced(model, issuer.at(t), terms) for t in FIRM_MATURITIES]

    rows = map_in_threads(at, MATURITIES)
    curves = dict(zip(issuers, for_each("curves", curve, issuers, progress), strict=True))
    shapes = {issuer: _shape(spreads) for issuer, spreads in curves.items()}
    complete = [curves[issuer] for issuer in issuers if shapes[issuer]]
    quartiles: Any = np.quantile(complete, [0.25, 0.5, 0.75], axis=0).T if complete else []
    notes = [say("spreads.on_curve", firm=focus.name, model=model.value), say("spreads.on_pds")]
    by_firm = [[each.name, each.rating, *curves[each], shapes[each]] for each in issuers]
    by_years = [[years, *row] for years, row in zip(FIRM_MATURITIES, quartiles, strict=False)]
    tables = [
        ONE_CURVE.table(rows, notes, as_cds=f"{model.value} as CDS"),
        drawable(CURVE, [row[: len(CURVE.columns)] for row in rows]),
        FIRM_CURVES.table(by_firm, [say("spreads.on_firm_curves", model=model.value)]),
        QUARTILES.table(by_years),
    ]
    return Section([_finding(focus, curves[focus], [*shapes.values()], model)], tables)


def _pds(issuer: Issuer, model: Model, years: float, common: Terms) -> list[Spread | None]:
    firm, _, terms = split_parameters(issuer.at(years), common)

    def pd(real_world: bool) -> float:
        return default_probability(model, firm, years, terms, real_world=real_world)

    return [attempt(pd, False), attempt(pd, True) if has_real_world(model, firm, terms) else None]


def _shape(spreads: list[Spread]) -> str:
    """The curve's shape in a word; empty if a point is missing."""
    has_gap = any(isinstance(each, CellError) for each in spreads)
    return "" if has_gap else curve_shape(np.array(spreads))


def _finding(focus: Issuer, curve: list[Spread], shapes: list[str], model: Model) -> Finding:
    ends = {"short": in_bp(curve[0]), "first": in_years(FIRM_MATURITIES[0])}
    ends |= {"long": in_bp(curve[-1]), "last": in_years(FIRM_MATURITIES[-1])}
    said = [say("spreads.curve_ends", model=model.value, firm=focus.name, **ends)]
    counts = [
        say(f"spreads.shape.{shape.lower()}", curves=shapes.count(shape))
        for shape in ("Rising", "Humped", "Falling", "Flat")
        if shape in shapes
    ]
    if len(shapes) > 1 and counts:
        said.append(say("spreads.shapes", curves=len(shapes), counts=", ".join(counts)))
    return TERM_STRUCTURE.finding(Status.NOTE, sentences(*said))

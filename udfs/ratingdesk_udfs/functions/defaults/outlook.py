"""Tables of macro series and of scenarios, and the regression that turns the one into paths of Z."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ratingdesk_engine.arrays import Bools, Floats, Ints
from ratingdesk_engine.defaults.scenarios import scenario_curves, weighted_curves
from ratingdesk_engine.errors import InputError, UndefinedError
from ratingdesk_engine.grading.sample import LARGEST_RATIO
from ratingdesk_engine.messages import listed, say
from ratingdesk_engine.migration.projection import PdCurves
from ratingdesk_engine.structural.least_squares import Regression, regress
from ratingdesk_udfs.errors import NA
from ratingdesk_udfs.functions.defaults.cycle import Z
from ratingdesk_udfs.functions.defaults.pool_tables import or_reason
from ratingdesk_udfs.functions.grading.choices import without_gaps
from ratingdesk_udfs.kinds.columns import GroupColumn, Neighbours, NumberColumn
from ratingdesk_udfs.kinds.scalars import Number
from ratingdesk_udfs.reading.dates import read_years
from ratingdesk_udfs.reading.numbers import read_numbers
from ratingdesk_udfs.reading.ranges import Column, UnreadableCell
from ratingdesk_udfs.reading.scales import Label
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.reading.values import error_code, name_key
from ratingdesk_udfs.reading.vocabulary import SYNONYMS, Field
from ratingdesk_udfs.tables import Table

YEAR = Field("year", SYNONYMS["date"] + ("date",))
MACRO_FIELDS = (YEAR,)
CYCLE_FIELDS = (YEAR, Field("z"))
SCENARIO_FIELDS = (
    Field("scenario", required=False),
    Field("scenario_weight", required=False, fraction=True),
    YEAR,
    Field("z", required=False),
)
WEIGHTED = "Weighted"
YEARS_PER_SERIES = 5
NO_PD = "defaults_functions.unknown_pd"
_MOST_SCENARIOS = 50
_LAST_FORECAST_YEAR = 100
_WEIGHT_ROUNDING = 0.011  # three weights of 33%
_FAR_OUT = 8.0
_SERIES = Number(at_least=-LARGEST_RATIO, at_most=LARGEST_RATIO)


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    weight: float
    years: Ints
    z: Floats


@dataclass(frozen=True, eq=False)
class MacroFit:
    """Z regressed on macro series, over the years that have all of them."""

    series: Sequence[str]
    years: Ints
    values: Floats
    z: Floats
    regression: Regression

    @property
    def held_out_r_squared(self) -> float:
        """R² when each year is forecast from all the others."""
        design = np.column_stack([np.ones(len(self.z)), self.values])
        leverage = np.einsum("ij,ji->i", design, self.regression.influence)
        errors = self.regression.residuals / np.maximum(1.0 - leverage, 1e-9)
        return float(1.0 - (errors**2).mean() / self.z.var())

    def table(self) -> Table:
        fit = self.regression
        columns = (fit.estimates, fit.standard_errors, fit.t_statistics, fit.p_values)
        rows = [list(row) for row in zip(["Intercept", *self.series], *columns, strict=True)]
        durbin_watson = (np.diff(fit.residuals) ** 2).sum() / max(
            fit.residuals @ fit.residuals, 1e-300
        )
        span = {"years": len(self.years), "first": self.years[0], "last": self.years[-1]}
        r2 = {"adjusted": fit.adjusted_r_squared, "held_out": self.held_out_r_squared}
        notes = [
            say("defaults_functions.regression_fit", **span, **r2, durbin_watson=durbin_watson)
        ]
        if len(self.years) < YEARS_PER_SERIES * (len(self.series) + 1):
            notes.append(say("defaults_functions.few_years_for_series"))
        return Table(("Term", "Estimate", "Standard error", "t", "p-value"), rows, notes)


def read_cycle(table: InputTable) -> dict[int, float]:
    """Z by year. A year whose Z is blank or #N/A is left out."""
    column = table.column(table.named["z"])
    is_known = np.array([error_code(cell) != NA for cell in column.cells])
    column = replace(column, cells=np.where(is_known, column.cells, None))
    years = _distinct_years(table, is_known)
    return dict(zip(years.tolist(), _numbers(column, Z)[is_known].tolist(), strict=True))


def fit_macro(z_by_year: Mapping[int, float], macro: InputTable) -> MacroFit:
    """Every filled column of `macro` but the year is a series."""
    series = macro.unused(macro.named)
    if not series:
        raise macro.refusal("defaults_functions.no_series")
    years = _distinct_years(macro)
    values = np.column_stack(
        [_numbers(macro.column(each), _SERIES, gap_words=True) for each in series]
    )
    z = np.array([z_by_year.get(year, np.nan) for year in years.tolist()])
    rows = np.flatnonzero(~np.isnan(z + values.sum(axis=1)))
    rows = rows[np.argsort(years[rows])]
    if len(rows) < (needed := len(series) + 3):
        raise UndefinedError(
            say("defaults_functions.too_few_years", years=len(rows), name=macro.name, needed=needed)
        )
    regression = regress(z[rows], list(values[rows].T))
    return MacroFit(series, years[rows], values[rows], z[rows], regression)


def read_scenarios(table: InputTable, fit: MacroFit | None) -> tuple[list[Scenario], list[str]]:
    """The scenarios, with Z as given or else forecast from their macro values; and remarks."""
    named, unused = table.named, table.unused(table.named)
    notes: list[str]
    if "z" in named:
        z = _numbers(_filled(table.column(named["z"])), Z)
        notes = [say("defaults_functions.z_as_given", headings=listed(unused))] if unused else []
    elif fit is None:
        raise table.refusal("defaults_functions.no_z")
    else:
        z, notes = _forecast(table, fit)
    years = _forecast_years(table)
    names, codes = ["Scenario"], np.zeros(len(table), dtype=np.int64)
    if "scenario" in named:
        column = table.column(named["scenario"])
        labels, blank = GroupColumn().read(column, Neighbours({}))
        if blank[0]:
            raise InputError(say("defaults_functions.scenario_blank", place=column.place(0)))
        # A name that stands only on a scenario's first row holds for the rows below.
        codes = labels.codes[np.maximum.accumulate(np.where(blank, 0, np.arange(len(table))))]
        names = [str(name) for name in labels.names]
    if len(names) > _MOST_SCENARIOS or name_key(WEIGHTED) in map(name_key, names):
        raise table.refusal("defaults_functions.scenario_names", most=_MOST_SCENARIOS)
    members = {names[code]: np.flatnonzero(codes == code) for code in dict.fromkeys(codes.tolist())}
    scenarios = []
    for (name, rows), weight in zip(members.items(), _weights(table, members), strict=True):
        rows = rows[np.argsort(years[rows])]
        if (years[rows] != years.min() + np.arange(len(rows))).any():
            span = {"years": listed(map(str, years[rows]), 6), "first": years.min()}
            raise table.refusal("defaults_functions.year_gap", scenario=name, **span)
        scenarios.append(Scenario(name, weight, years[rows], z[rows]))
    return scenarios, notes


def scenarios_table(scenarios: Sequence[Scenario], notes: Sequence[str]) -> Table:
    rows = [
        [each.name, each.weight, year, z]
        for each in scenarios
        for year, z in zip(each.years.tolist(), each.z.tolist(), strict=True)
    ]
    return Table(("Scenario", "Weight", "Year", "Z"), rows, notes)


def curves_by_scenario(
    rates: Floats, scenarios: Sequence[Scenario], rho: float, years: int
) -> dict[str, PdCurves]:
    """The curves of each scenario by its name, and last their weighted mean."""
    curves = {each.name: scenario_curves(rates, each.z, rho, years) for each in scenarios}
    weights = np.array([each.weight for each in scenarios])
    return curves | {WEIGHTED: weighted_curves(list(curves.values()), weights)}


def curves_listing(
    grades: Sequence[Label],
    scenarios: Sequence[Scenario],
    curves: Mapping[str, PdCurves],
    notes: Sequence[str],
) -> Table:
    """A row for each scenario, grade and year, as a calculation of expected loss looks them up."""
    weights = {each.name: each.weight for each in scenarios} | {WEIGHTED: 1.0}
    rows = []
    for name, pds in curves.items():
        figures = np.stack([pds.cumulative, pds.marginal, pds.conditional, 1.0 - pds.cumulative], 2)
        for grade, year in np.ndindex(pds.cumulative.shape):
            cells = or_reason(figures[grade, year], NO_PD)
            rows.append([name, weights[name], grades[grade], year + 1, *cells])
    header = ("Scenario", "Weight", "Grade", "Year", "Cumulative PD", "Marginal PD")
    return Table((*header, "Conditional PD", "Survival"), rows, notes)


def _numbers(column: Column, rule: Number, gap_words: bool = False) -> Floats:
    return NumberColumn(rule, gap_words).read(column, Neighbours({}))[0]


def _filled(column: Column) -> Column:
    without_gaps(column, read_numbers(column), "defaults_functions.value_blank")
    return column


def _calendar_years(table: InputTable, rows: Bools | slice = slice(None)) -> Ints:
    column = table.take(rows).dates(table.named["year"])
    return without_gaps(column, read_years(column), "defaults_functions.year_blank").astype(
        np.int64
    )


def _distinct_years(table: InputTable, rows: Bools | slice = slice(None)) -> Ints:
    years = _calendar_years(table, rows)
    distinct, counts = np.unique(years, return_counts=True)
    if (counts > 1).any():
        year, most = distinct[counts.argmax()], counts.max()
        raise table.refusal("defaults_functions.year_twice", rows=most, year=year)
    return years


def _forecast_years(table: InputTable) -> Ints:
    """Calendar years, or 1, 2, 3 for the years ahead."""
    numbers = table.column(table.named["year"]).plain_numbers
    if numbers is not None and np.isin(numbers, np.arange(1, _LAST_FORECAST_YEAR)).all():
        return numbers.astype(np.int64)
    return _calendar_years(table)


def _forecast(table: InputTable, fit: MacroFit) -> tuple[Floats, list[str]]:
    given = {name_key(heading): heading for heading in table.unused(table.named)}
    if missing := [f'"{each}"' for each in fit.series if name_key(each) not in given]:
        headings = listed(missing, len(missing))
        raise table.refusal("defaults_functions.series_missing", headings=headings)
    columns = [_filled(table.column(given.pop(name_key(each)))) for each in fit.series]
    values = np.column_stack([_numbers(column, _SERIES) for column in columns])
    notes: list[str] = []
    if given:
        notes.append(say("defaults_functions.no_history", headings=listed(given.values())))
    for name, column, ahead, past in zip(fit.series, columns, values.T, fit.values.T, strict=True):
        distances = np.abs(ahead - past.mean()) / past.std()
        span = {"lowest": past.min(), "highest": past.max()}
        if distances.max() > _FAR_OUT or 0.0 < 20.0 * np.abs(ahead).max() < np.abs(past).mean():
            raise column.refuse(
                int(distances.argmax()), UnreadableCell("defaults_functions.out_of_scale", **span)
            )
        if ahead.min() < past.min() or ahead.max() > past.max():
            notes.append(say("defaults_functions.extrapolated", series=name, **span))
    return fit.regression.estimates[0] + values @ fit.regression.estimates[1:], notes


def _weights(table: InputTable, members: Mapping[str, Ints]) -> list[float]:
    if "scenario_weight" not in table.named:
        if len(members) > 1:
            raise table.lacks(say("defaults_functions.scenario_weights"), "scenario_weight")
        return [1.0]
    cells = _numbers(table.column(table.named["scenario_weight"]), Number(at_least=0, at_most=100))
    weights = []
    for name, rows in members.items():
        given = np.unique(cells[rows][~np.isnan(cells[rows])])
        if len(given) != 1:
            raise table.refusal(
                "defaults_functions.weights_differ", scenario=name, weights=len(given)
            )
        weights.append(float(given[0]))
    total = sum(weights)
    if min(abs(total - 1.0), abs(total / 100.0 - 1.0)) > _WEIGHT_ROUNDING:
        raise table.refusal("defaults_functions.weights_total", total=total)
    return [weight / total for weight in weights]

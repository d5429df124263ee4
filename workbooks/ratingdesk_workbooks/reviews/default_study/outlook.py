"""The credit cycle, its regression on macro series, and PD curves under scenarios."""

from collections.abc import Sequence

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.defaults.cycle import Cycle, default_cycle, fit_cycle
from ratingdesk_engine.defaults.scenarios import scenario_curves, with_default_column
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_engine.migration.matrix import WITHDRAWN, row_shares
from ratingdesk_udfs import remedies
from ratingdesk_udfs.errors import CellError, as_cell_error, attempt, undefined
from ratingdesk_udfs.functions.defaults.cycle import cycle_table
from ratingdesk_udfs.functions.defaults.outlook import (
    NO_PD,
    WEIGHTED,
    YEARS_PER_SERIES,
    MacroFit,
    Scenario,
    curves_by_scenario,
    curves_listing,
    fit_macro,
    read_scenarios,
    scenarios_table,
)
from ratingdesk_udfs.functions.defaults.pool_tables import or_reason
from ratingdesk_udfs.functions.defaults.yearly import YEARS_REQUIRED
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.charts import Axis
from ratingdesk_workbooks.report.checks import Finding, Status, watch_if
from ratingdesk_workbooks.report.columns import (
    DECIMAL,
    FOUR_DECIMALS,
    P_VALUE,
    PERCENT,
    TEXT,
    TWO_DECIMALS,
    Column,
    Style,
    columns,
)
from ratingdesk_workbooks.report.results import Section, joined, lacking
from ratingdesk_workbooks.reviews.default_study import checks, tables
from ratingdesk_workbooks.reviews.default_study.curves import (
    curve_chart,
    grades_to_draw,
    named_curves,
)
from ratingdesk_workbooks.reviews.default_study.subject import Subject

_SCENARIOS_DRAWN = 3
_FIRST_CALENDAR_YEAR = 1000
_SCENARIO, _Z = (Column("Scenario", TEXT), Column("Weight", PERCENT)), Column("Z", TWO_DECIMALS)

# fmt: off
CYCLE = Block("cycle", "Z by year", (
    Column("Year", TEXT), _Z, Column("ρ", FOUR_DECIMALS, "rho"), Column("Standard error", TWO_DECIMALS),
), tables.MOST_YEARS)
CYCLE_BY_YEAR = tables.chart_by_year("cycle by year", "The cycle index", Axis("Z", "0.0"),
    ("Z", "marked line"))
REGRESSION = Block("macro", "Z regressed on the macro series", (
    Column("Term", TEXT), *columns(DECIMAL, "Estimate", "Standard error"),
    Column("t", TWO_DECIMALS), Column("p-value", P_VALUE),
), 6)
PATHS = Block("scenarios", "", (*_SCENARIO, tables.YEAR, _Z), 40)
LIFETIME = Block("lifetime pd", "", (tables.GRADE, Column("PDs", tables.PD, run=tables.MOST_AHEAD)),
    tables.MOST_GRADES)
LISTING = Block("pd curves", "", (
    *_SCENARIO, tables.GRADE, tables.YEAR,
    *columns(Style("0.0000%"), "Cumulative PD", "Marginal PD", "Conditional PD", "Survival"),
), 0)
BY_SCENARIO = curve_chart("scenario curves", "The portfolio's PD curve by scenario",
    1 + _SCENARIOS_DRAWN)
BY_GRADE = curve_chart("weighted curves", "Weighted PD curves by grade")
# fmt: on
_OF_SCENARIOS = PATHS, LIFETIME, LISTING, BY_SCENARIO, BY_GRADE


def outlook(
    subject: Subject, pds: Floats | None, macro: InputTable | None, scenarios: InputTable | None
) -> Section:
    """The cycle, its regression and the scenarios. `pds` are the master scale's, without margin."""
    basis, years, cycle = _measured_cycle(subject)
    if isinstance(cycle, CellError):
        reason = say("default_study.cycle.untested", setting=remedies.setting("cycle_rho"))
        untested = checks.CYCLE, checks.MACRO, checks.SCENARIOS
        missing = lacking(reason, untested, (CYCLE_BY_YEAR, REGRESSION, *_OF_SCENARIOS))
        return joined([missing, Section(tables=[CYCLE.lacking(cycle.message)])])

    z_by_year = dict(zip(years.tolist(), cycle.z.tolist(), strict=True))
    fit = _macro_fit(z_by_year, macro)
    filled = [
        CYCLE.holding(cycle_table(list(z_by_year), cycle, [say(f"default_study.on_z.{basis}")])),
        CYCLE_BY_YEAR.table([[year, z] for year, z in z_by_year.items() if not np.isnan(z)]),
    ]
    past = joined([Section([_cycle_finding(years, cycle, basis)], filled), _regression(fit)])

    is_forecast = scenarios is not None and "z" not in scenarios.named
    if is_forecast and isinstance(fit, CellError):
        reason = sentences(say("default_study.scenarios.no_z"), fit.message)
        ahead = lacking(reason, [checks.SCENARIOS], _OF_SCENARIOS)
    elif scenarios is None:
        paths, notes = _illustrative(subject), [say("default_study.on_illustrative")]
        ahead = _scenarios(subject, pds, cycle.rho, paths, notes, None)
    else:
        paths, remarks = read_scenarios(scenarios, None if isinstance(fit, CellError) else fit)
        caveats = _caveats(subject, paths, past.findings if is_forecast else past.findings[:1])
        ahead = _scenarios(subject, pds, cycle.rho, paths, remarks, [*caveats, *remarks])
    return joined([past, ahead])


def _measured_cycle(subject: Subject) -> tuple[str, Ints, Cycle | CellError]:
    """What the cycle is measured from, as `cycle_from` names it; its years; and the cycle."""
    counts, moves, rho = subject.counts, subject.moves, subject.policy.cycle_rho
    if moves is None or subject.policy.cycle_from == "defaults":
        cycle = attempt(default_cycle, counts.defaults, counts.obligors, rho)
        return "defaults", counts.years, cycle
    known = moves.any(axis=(1, 2))
    cycle = attempt(lambda: fit_cycle(moves[known, :, :WITHDRAWN], rho=rho))
    return "matrices", counts.years[known], cycle


def _macro_fit(z_by_year: dict[int, float], macro: InputTable | None) -> MacroFit | CellError:
    """The regression, or why there is none. A table that cannot be read stops the study."""
    if macro is None:
        remedy = remedies.use_table("macro", "FILE")
        from_file = remedies.outside_workbook("default_study.macro_series.file", remedy=remedy)
        return undefined(sentences(say("default_study.macro_series.untested"), from_file))
    try:
        return fit_macro(z_by_year, macro)
    except UndefinedError as reason:
        return as_cell_error(reason)


def _cycle_finding(years: Ints, cycle: Cycle, basis: str) -> Finding:
    unknown, status = np.isnan(cycle.z), Status.WATCH
    if (~unknown).sum() < YEARS_REQUIRED:
        text = say("default_study.cycle.few_years", years=(~unknown).sum())
    elif cycle.noise_share > checks.MOST_NOISE:
        text = say("default_study.cycle.noisy", share=min(cycle.noise_share, 1))
    elif unknown.any():
        text = say("default_study.cycle.gaps", years=listed(map(str, years[unknown])))
    else:
        status, worst = Status.PASS, {"worst_year": years[cycle.z.argmin()], "worst": cycle.z.min()}
        text = say(f"default_study.cycle.by_{basis}", z=cycle.z[-1], year=years[-1], **worst)
    return checks.CYCLE.finding(status, text, "ρ", cycle.rho)


def _regression(fit: MacroFit | CellError) -> Section:
    if isinstance(fit, CellError):
        return lacking(fit.message, [checks.MACRO], [REGRESSION])
    share, series, years = fit.held_out_r_squared, listed(fit.series, 2), len(fit.years)
    is_short = years < YEARS_PER_SERIES * (len(fit.series) + 1)
    case = "few_years" if is_short else "poor" if share < checks.LEAST_R_SQUARED else "good"
    text = say(f"default_study.macro_series.{case}", series=series, years=years, share=share)
    measure = say("default_study.measure.held_out")
    finding = checks.MACRO.finding(watch_if(case != "good"), text, measure, share)
    return Section([finding], [REGRESSION.holding(fit.table())])


def _illustrative(subject: Subject) -> list[Scenario]:
    """The three Gauss-Hermite nodes, whose weighted first year is close to the average matrix."""
    nodes = {"Good": (1 / 6, 3**0.5), "Median": (2 / 3, 0.0), "Bad": (1 / 6, -(3**0.5))}
    years = subject.counts.years[-1] + np.arange(1, 3)
    return [Scenario(name, weight, years, np.full(2, z)) for name, (weight, z) in nodes.items()]


def _caveats(subject: Subject, paths: Sequence[Scenario], basis: Sequence[Finding]) -> list[str]:
    """Why the user's scenarios are to watch: their first year, or the findings that they rest on."""
    first, expected = int(paths[0].years[0]), int(subject.counts.years[-1]) + 1
    if min(first, expected) > _FIRST_CALENDAR_YEAR and first != expected:
        return [say("default_study.scenarios.other_start", first=first, expected=expected)]
    weak = [f'"{each.check.name}"' for each in basis if each.status is Status.WATCH]
    return [say("default_study.scenarios.weak_basis", tests=listed(weak))] if weak else []


def _scenarios(
    subject: Subject,
    pds: Floats | None,
    rho: float,
    paths: Sequence[Scenario],
    notes: Sequence[str],
    caveats: Sequence[str] | None,
) -> Section:
    """The PD curves under these paths of Z. `caveats` is None if the paths are illustrative."""
    counts, grades, years = subject.counts, subject.grades, subject.policy.years
    source, method = say("default_study.pds.fitted"), say("default_study.pds.migrating")
    if pds is None:
        pds, source = np.nan_to_num(counts.mean_rates), say("default_study.pds.long_run")
    if subject.moves is None:
        moves = np.eye(len(grades), len(grades) + 2) * (counts.mix > 0)[:, None]
        years, method = 1, say("default_study.pds.first_year")
    else:
        moves = subject.moves.sum(axis=0)
    rates = with_default_column(row_shares(moves), pds)
    curves = curves_by_scenario(rates, paths, rho, years)
    remarks = [sentences(source, method, say("default_study.pds.rho", rho=rho))]

    mix = counts.obligors[-1] / counts.obligors[-1].sum()
    lines = {name: mix[mix > 0] @ each.cumulative[mix > 0] for name, each in curves.items()}
    average = mix[mix > 0] @ scenario_curves(rates, np.empty(0), rho, 1).cumulative[mix > 0, 0]
    if years == 1:
        table = np.hstack([each.cumulative for each in curves.values()])
        charts = [each.lacking(say("default_study.one_year")) for each in (BY_SCENARIO, BY_GRADE)]
    else:
        table = curves[WEIGHTED].cumulative
        ranked = sorted((each.name for each in paths), key=lambda name: lines[name][-1])
        places = np.linspace(0, len(ranked) - 1, _SCENARIOS_DRAWN).round().astype(np.int64)
        drawn = {name: lines[name] for name in (WEIGHTED, *(ranked[at] for at in places))}
        by_grade = {grades[at]: table[at] for at in grades_to_draw(table[:, -1])}
        charts = [named_curves(BY_SCENARIO, drawn), named_curves(BY_GRADE, by_grade)]
    rows = [[grade, *or_reason(row, NO_PD)] for grade, row in zip(grades, table, strict=True)]
    filled = [
        PATHS.holding(scenarios_table(paths, notes)),
        LIFETIME.table(rows, remarks, pds=list(curves) if years == 1 else range(1, years + 1)),
        LISTING.holding(curves_listing(grades, paths, curves, remarks)),
    ]
    return Section([_scenarios_finding(lines, average, caveats)], [*filled, *charts])


def _scenarios_finding(
    lines: dict[str, Floats], average: float, caveats: Sequence[str] | None
) -> Finding:
    if np.isnan(average):
        return checks.SCENARIOS.not_tested(say(NO_PD))
    pd, worst = lines[WEIGHTED][0], max(line[0] for line in lines.values())
    text = say("default_study.scenarios.pds", weighted=pd, worst=worst, average=average)
    if caveats is None:
        text = sentences(say("default_study.scenarios.illustrative"), text)
    elif caveats:
        text = sentences(text, caveats[0])
    status = Status.WATCH if caveats else Status.NOTE
    return checks.SCENARIOS.finding(status, text, say("default_study.measure.weighted"), pd)

"""The credit cycle, its regression on macro series, and PD curves under scenarios."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ratingdesk_engine.arrays import Floats, Ints
from ratingdesk_engine.defaults.cycle import Cycle, default_cycle, fit_cycle
from ratingdesk_engine.defaults.scenarios import scenario_curves, with_default_column
from ratingdesk_engine.errors import UndefinedError
from ratingdesk_engine.messages import listed
from ratingdesk_engine.migration.matrix import WITHDRAWN, row_shares
from ratingdesk_udfs.errors import CellError, as_cell_error, attempt
from ratingdesk_udfs.functions.defaults.cycle import cycle_table
from ratingdesk_udfs.functions.defaults.outlook import (
    UNKNOWN_PD,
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
from ratingdesk_udfs.functions.defaults.pool_tables import or_reason, year_header
from ratingdesk_udfs.functions.defaults.yearly import YEARS_REQUIRED
from ratingdesk_udfs.reading.table import InputTable
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit.results import Finding, Points, Status, unavailable
from ratingdesk_workbooks.reviews.default_study.curves import curve_points, grades_to_draw
from ratingdesk_workbooks.reviews.default_study.policy import (
    CYCLE,
    LEAST_R_SQUARED,
    MACRO,
    MOST_NOISE,
    SCENARIOS,
)
from ratingdesk_workbooks.reviews.default_study.subject import Subject
from ratingdesk_workbooks.reviews.section import Section, lacking

SCENARIOS_DRAWN = 3
_CYCLE_BLOCKS = ("cycle", "cycle by year", "macro")
_SCENARIO_BLOCKS = ("scenarios", "lifetime pd", "pd curves", "scenario curves", "weighted curves")
_NO_MACRO = "Give a table of macro series by year, as the sheet Macro or with --table macro=FILE."
_ILLUSTRATIVE = (
    "No scenarios were given, so these are illustrative: two years that are very good, median or "
    "very bad, weighted like a normal Z."
)
_FIRST_CALENDAR_YEAR = 1000


def outlook(
    subject: Subject, pds: Floats | None, macro: InputTable | None, scenarios: InputTable | None
) -> Section:
    """`pds` are the master scale's, without margin."""
    counts, rho = subject.counts, subject.settings["cycle_rho"]
    if subject.moves is not None and subject.settings["cycle_from"] == "matrices":
        known = subject.moves.any(axis=(1, 2))
        basis, years, moves = (
            "the yearly matrices",
            counts.years[known],
            subject.moves[known, :, :WITHDRAWN],
        )
        cycle = attempt(lambda: fit_cycle(moves, rho=rho))
    else:
        basis, years = "the default rates", counts.years
        cycle = attempt(default_cycle, counts.defaults, counts.obligors, rho)
    if isinstance(cycle, CellError):
        reason = "The cycle cannot be measured in these years. With few years, set cycle_rho."
        missing = lacking(reason, (CYCLE, MACRO, SCENARIOS), _CYCLE_BLOCKS + _SCENARIO_BLOCKS)
        return Section(missing.findings, {**missing.blocks, "cycle": unavailable(cycle.message)})

    z_by_year = dict(zip(years.tolist(), cycle.z.tolist(), strict=True))
    fit: MacroFit | CellError = as_cell_error(UndefinedError(_NO_MACRO))
    try:
        fit = fit if macro is None else fit_macro(z_by_year, macro)
    except UndefinedError as reason:
        fit = as_cell_error(reason)
    meaning = f"Z is measured from {basis}, in standard deviations. A positive Z is a good year."
    points = [[year, z] for year, z in z_by_year.items() if not np.isnan(z)]
    blocks = {
        "cycle": cycle_table(list(z_by_year), cycle, [meaning]),
        "cycle by year": Points(("Year", "Z"), points),
        "macro": unavailable(fit.message) if isinstance(fit, CellError) else fit.table(),
    }
    findings = [_cycle_finding(years, cycle, basis), _macro_finding(fit)]

    is_given = scenarios is not None and "z" in scenarios.named
    if scenarios is not None and not is_given and isinstance(fit, CellError):
        ahead = lacking(
            f"The scenarios have no column Z. {fit.message}", [SCENARIOS], _SCENARIO_BLOCKS
        )
    else:
        paths, notes = _illustrative(int(counts.years[-1])), [_ILLUSTRATIVE]
        if scenarios is not None:
            paths, notes = read_scenarios(scenarios, None if isinstance(fit, CellError) else fit)
        relied_on = findings[:1] if is_given or scenarios is None else findings
        ahead = _scenarios(subject, pds, cycle.rho, paths, notes, relied_on)
    return Section([*findings, *ahead.findings], {**blocks, **ahead.blocks})


def _cycle_finding(years: Ints, cycle: Cycle, basis: str) -> Finding:
    unknown, status = np.isnan(cycle.z), Status.WATCH
    if (~unknown).sum() < YEARS_REQUIRED:
        sentence = (
            f"The cycle rests on {counted((~unknown).sum(), 'year')}, too few to show its swing."
        )
    elif cycle.noise_share > MOST_NOISE:
        sentence = (
            f"Sampling noise could cause {min(cycle.noise_share, 1):.0%} of the variance of Z, so "
            "the data is too thin to show the cycle well."
        )
    elif unknown.any():
        sentence = (
            f"No Z fits {listed([str(year) for year in years[unknown]])}, for lack of defaults or "
            "moves. Leaving out the best years understates the cycle."
        )
    else:
        status, worst = Status.PASS, int(np.argmin(cycle.z))
        sentence = (
            f"By {basis}, Z was {cycle.z[-1]:+.2f} in {years[-1]}. The worst year was "
            f"{years[worst]}, at {cycle.z[worst]:+.2f}."
        )
    return CYCLE.finding(status, sentence, "ρ", cycle.rho)


def _macro_finding(fit: MacroFit | CellError) -> Finding:
    if isinstance(fit, CellError):
        return MACRO.not_tested(fit.message)
    explained, series, status = fit.held_out_r_squared, listed(fit.series, 2), Status.WATCH
    if len(fit.years) < YEARS_PER_SERIES * (len(fit.series) + 1):
        sentence = f"{len(fit.years)} years are too few to show how Z depends on {series}."
    elif explained < LEAST_R_SQUARED:
        sentence = f"Z is forecast poorly from {series}, so the scenarios say little."
    else:
        status = Status.PASS
        sentence = (
            f"From {series}, {explained:.0%} of the variance of Z is forecast in years held out."
        )
    return MACRO.finding(status, sentence, "R² held out", explained)


def _illustrative(last_year: int) -> list[Scenario]:
    """The three Gauss-Hermite nodes, whose weighted first year is close to the average matrix."""
    nodes = {"Good": (1 / 6, 3**0.5), "Median": (2 / 3, 0.0), "Bad": (1 / 6, -(3**0.5))}
    years = last_year + np.arange(1, 3)
    return [Scenario(name, weight, years, np.full(2, z)) for name, (weight, z) in nodes.items()]


def _scenarios(
    subject: Subject,
    pds: Floats | None,
    rho: float,
    paths: Sequence[Scenario],
    notes: list[str],
    relied_on: Sequence[Finding],
) -> Section:
    counts, count, years = subject.counts, len(subject.grades), subject.settings["years"]
    source = "The one-year PDs are the master scale's fitted PDs, without margin."
    if pds is None:
        pds, source = np.nan_to_num(counts.mean_rates), "The one-year PDs are the long-run PDs."
    if subject.moves is None:
        moves, years = np.eye(count, count + 2) * (counts.mix > 0)[:, None], 1
        method = "The data shows no migration, so only the first year has a PD."
    else:
        moves = subject.moves.sum(axis=0)
        method = "Survivors move by the one-year matrix; after a scenario's end the average matrix holds."
    rates = with_default_column(row_shares(moves), pds)
    curves = curves_by_scenario(rates, paths, rho, years)
    remarks = [f"{source} {method} The weight of the cycle is {rho:.4f}."]

    mix = counts.obligors[-1] / counts.obligors[-1].sum()
    lines = {name: mix[mix > 0] @ each.cumulative[mix > 0] for name, each in curves.items()}
    average = mix[mix > 0] @ scenario_curves(rates, np.empty(0), rho, 1).cumulative[mix > 0, 0]
    ranked = sorted((each.name for each in paths), key=lambda name: lines[name][-1])
    places = np.linspace(0, len(ranked) - 1, SCENARIOS_DRAWN).round().astype(np.int64)
    drawn = {name: lines[name] for name in (WEIGHTED, *(ranked[at] for at in places))}
    weighted = curves[WEIGHTED].cumulative
    shown = list(curves) if years == 1 else [WEIGHTED]
    table = np.hstack([curves[name].cumulative for name in shown])
    rows = [
        [grade, *or_reason(row, UNKNOWN_PD)]
        for grade, row in zip(subject.grades, table, strict=True)
    ]
    blocks = {
        "scenarios": scenarios_table(paths, notes),
        "lifetime pd": Table(
            ("Grade", *shown) if years == 1 else year_header(years), rows, remarks
        ),
        "pd curves": curves_listing(subject.grades, paths, curves, remarks),
        "scenario curves": curve_points(drawn),
        "weighted curves": curve_points(
            {subject.grades[at]: weighted[at] for at in grades_to_draw(weighted[:, -1])}
        ),
    }
    if years == 1:
        blocks |= dict.fromkeys(_SCENARIO_BLOCKS[-2:], unavailable("A curve needs several years."))
    if np.isnan(average):
        return Section([SCENARIOS.not_tested(UNKNOWN_PD.message)], blocks)
    sentence = (
        f"For last year's mix of grades, the one-year PD is {lines[WEIGHTED][0]:.2%} weighted, "
        f"{max(line[0] for line in lines.values()):.2%} at worst and {average:.2%} in an average year."
    )
    finding = SCENARIOS.finding(Status.NOTE, sentence, "Weighted PD", lines[WEIGHTED][0])
    return Section([_qualified(finding, subject, paths, notes, relied_on)], blocks)


def _qualified(
    finding: Finding,
    subject: Subject,
    paths: Sequence[Scenario],
    notes: Sequence[str],
    relied_on: Sequence[Finding],
) -> Finding:
    first, expected = int(paths[0].years[0]), int(subject.counts.years[-1]) + 1
    weak = [f'"{each.test}"' for each in relied_on if each.status is Status.WATCH]
    if _ILLUSTRATIVE in notes:
        sentence = f"Illustrative, as no scenarios were given. {finding.sentence}"
        return replace(finding, sentence=sentence)
    if min(first, expected) > _FIRST_CALENDAR_YEAR and first != expected:
        caveat = f"The scenarios start in {first}, not {expected}; their first year is year 1."
    elif weak:
        caveat = f"See {listed(weak)}, on which they rest."
    elif notes:
        caveat = notes[0]
    else:
        return finding
    return replace(finding, status=Status.WATCH, sentence=f"{finding.sentence} {caveat}")

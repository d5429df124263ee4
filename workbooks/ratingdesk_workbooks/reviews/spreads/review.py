"""The spread review, from the user's tables to its blocks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed
from ratingdesk_engine.structural.series import iso_date
from ratingdesk_udfs.functions.structural.dated_blocks import riskless_curve
from ratingdesk_udfs.functions.structural.firms import Firms
from ratingdesk_udfs.functions.structural.panels import firm_key
from ratingdesk_udfs.reading.table import InputTable, LeftOut
from ratingdesk_udfs.reading.values import suggestion
from ratingdesk_udfs.tables import Table
from ratingdesk_udfs.wording import counted
from ratingdesk_workbooks.kit.results import Finding, Results, Status
from ratingdesk_workbooks.kit.summary import SummaryDoubt, summarise
from ratingdesk_workbooks.reviews.section import SIMULATED_PREFIX
from ratingdesk_workbooks.reviews.spreads.assumptions import Assumptions, assume
from ratingdesk_workbooks.reviews.spreads.calibration import calibration
from ratingdesk_workbooks.reviews.spreads.checks import IMPLIED_RATINGS, INPUTS, LEVEL, ONE_FIRM
from ratingdesk_workbooks.reviews.spreads.comparison import comparison
from ratingdesk_workbooks.reviews.spreads.curves import term_structures
from ratingdesk_workbooks.reviews.spreads.drivers import regression, sensitivities
from ratingdesk_workbooks.reviews.spreads.firms import input_warnings, read_issuers
from ratingdesk_workbooks.reviews.spreads.histories import Given, Histories
from ratingdesk_workbooks.reviews.spreads.implied import implied_ratings
from ratingdesk_workbooks.reviews.spreads.issuers import Issuer, Progress, in_bp, in_years
from ratingdesk_workbooks.reviews.spreads.listing import listing, price
from ratingdesk_workbooks.reviews.spreads.market import Market, read_market
from ratingdesk_workbooks.reviews.spreads.policy import Policy
from ratingdesk_workbooks.reviews.spreads.quotes import meet_quotes
from ratingdesk_workbooks.reviews.spreads.watch import over_time

_JUDGED_BLOCKS = {
    "models": LEVEL,
    "by rating": LEVEL,
    "by notch": LEVEL,
    "implied ratings": IMPLIED_RATINGS,
}
_HELD_BACK = "Nothing passes here, because of the doubt in the summary's headline."
_POOLED_BLOCKS = ("models", "by rating", "by notch", "dispersion", "regression")
_SIMULATED = "These figures rest on the example's simulated firms."


class Tables(NamedTuple):
    """What the user gave."""

    firms: InputTable | None
    market: InputTable | None
    dated: Sequence[Given]
    riskless: InputTable | None


def review(
    tables: Tables,
    settings: Mapping[str, Any],
    progress: Progress = lambda step: None,
    calibrate: bool = True,
) -> Results:
    """Every block. A template of version 1 has no place for the calibration, and need not wait for it."""
    policy, firms = Policy(settings), None
    if tables.firms:
        rules = policy.unit("spread_unit"), policy["long_term_share"], policy["cds_maturity"]
        firms = Firms(tables.firms, *rules)
    is_own = firms and not any(firms.name(row).startswith(SIMULATED_PREFIX) for row in firms.rows)
    histories = Histories.read(tables.dated, policy, bool(is_own))
    if firms is None and not histories.data:
        raise InputError("Firms has no rows. Paste your table with its headings into cell A1.")
    curve = riskless_curve(tables.riskless, policy.unit("rate_unit")) if tables.riskless else None
    assumptions = assume(policy, histories, curve)
    terms, model = assumptions.terms, policy.model
    issuers = read_issuers(firms, histories, assumptions, progress)
    priced = price(issuers, terms, policy, progress)
    focus = _focus(issuers, priced, histories)
    market = read_market(tables.market, issuers, firms, histories)
    meet_quotes(priced, terms, progress)
    sections = [
        comparison(priced, market.scale, policy),
        implied_ratings(priced, market, policy),
        over_time(issuers, firms, histories, assumptions, progress),
        term_structures(focus, priced, model, terms, progress),
        regression(priced, model),
        sensitivities(focus, model, terms),
        calibration(priced if calibrate else [], model, terms, progress),
    ]
    firms_section = listing(issuers, terms, policy, progress)
    warnings = [*assumptions.warnings, *market.warnings, *input_warnings(priced)]
    findings = [
        _focus_finding(focus, policy),
        *firms_section.findings,
        _inputs_finding(priced, assumptions, warnings),
        *(finding for section in sections for finding in section.findings),
    ]
    subject = f"Checks of {model.value}"
    if histories.end is not None:
        subject = f"Checks of {model.value} on {iso_date(histories.end)}"
    notes = [" ".join([_scope(issuers), *market.notes]), *_reading(firms, market, histories)]
    doubts = [*_widespread_doubt(priced), *market.doubts, *histories.doubts]
    summary = summarise(subject, findings, notes, doubts)
    blocks = {"summary": summary, "assumptions": assumptions.table}
    for section in (firms_section, *sections):
        blocks |= section.blocks
    for name, check in _JUDGED_BLOCKS.items():
        if any(doubt.checks is None or check in doubt.checks for doubt in doubts):
            blocks[name] = _held_back(blocks[name])
    if any(issuer.name.startswith(SIMULATED_PREFIX) for issuer in priced):
        for name in _POOLED_BLOCKS:
            blocks[name] = replace(blocks[name], notes=[_SIMULATED, *blocks[name].notes])
    left_out = [*_firms_left_out(issuers, tables.firms), *market.left_out, *histories.left_out]
    return Results(blocks, left_out)


def _held_back(table: Table) -> Table:
    """The table with Watch for Pass, as the summary has it."""
    rows = [
        [Status.WATCH.value if cell == Status.PASS else cell for cell in row] for row in table.rows
    ]
    return replace(table, rows=rows, notes=[*table.notes, _HELD_BACK]) if rows else table


def _widespread_doubt(priced: list[Issuer]) -> list[SummaryDoubt]:
    """A few doubtful firms are to watch. Once they are over a quarter, nothing passes."""
    doubted = [issuer for issuer in priced if issuer.doubts]
    if 4 * len(doubted) <= len(priced):
        return []
    count, first = f"{len(doubted):,} of {counted(len(priced), 'firm')}", doubted[0]
    return [SummaryDoubt(f"The estimates of {count}. {first.name}: {first.doubts[0]}")]


def _focus(issuers: list[Issuer], priced: list[Issuer], histories: Histories) -> Issuer:
    policy, has_history = histories.policy, histories.lists
    name = policy["firm"]
    if not issuers:
        raise InputError("Firms has no firm below its headings. Add one.")
    chosen = [each for each in issuers if not name or firm_key(each.name) == firm_key(name)]
    if (
        name
        and priced
        and all(each.failure and has_history(each.key) for each in chosen)
        and chosen
    ):
        chosen = issuers  # a firm that has failed can still be the one whose history is charted
    if not chosen:
        advice = suggestion(name, (issuer.name for issuer in issuers))
        raise InputError(f'The setting firm is "{name}", but there is no such firm. {advice}')
    usable = [each for each in chosen if not each.failure] or chosen
    telling = (each for each in usable if not (each.failure or each.is_outlier))
    focus = next((each for each in telling if each.spread(policy.model) >= 1e-4), usable[0])
    if focus.failure:
        lead = "The setting firm names one that is not priced." if priced else "No firm is priced."
        raise InputError(f"{lead} {focus.name}: {focus.failure.message}")
    return focus


def _focus_finding(focus: Issuer, policy: Policy) -> Finding:
    spreads = ", ".join(f"{model.value} {in_bp(spread)}" for model, spread in focus.spreads.items())
    sentence = f"{focus.name}, {in_years(focus.parameters['maturity'])}: {spreads}."
    if focus.market:
        instrument, years = focus.compared_as
        quoted = f"The {years:g}-year CDS" if instrument == "cds" else "The market"
        sentence += f" {quoted}: {in_bp(focus.market)}."
    spread = 1e4 * focus.spread(policy.model)
    return ONE_FIRM.finding(Status.NOTE, sentence, "Spread in bp", spread)


def _inputs_finding(priced: list[Issuer], assumptions: Assumptions, warnings: list[str]) -> Finding:
    def span(name: str, form: str) -> str:
        values = [(vars(assumptions.terms) | issuer.parameters)[name] for issuer in priced]
        return " to ".join(dict.fromkeys(format(end, form) for end in (min(values), max(values))))

    if warnings:
        rate = f"The rate is {span('rate', '.2%')}."
        return INPUTS.finding(Status.WATCH, " ".join([*warnings, rate]))
    sentence = (
        f"Maturity {span('maturity', 'g')} years, rate {span('rate', '.2%')} with a volatility of "
        f"{span('sigma_r', '.2%')}, recovery {span('recovery', '.0%')}. Leverage is "
        f"{span('leverage', '.3f')}, and asset volatility {span('asset_vol', '.1%')}."
    )
    return INPUTS.finding(Status.NOTE, sentence)


def _scope(issuers: list[Issuer]) -> str:
    simulated = sum(issuer.name.startswith(SIMULATED_PREFIX) for issuer in issuers)
    if simulated:
        return f"{counted(len(issuers), 'firm')}, of which {simulated:,} simulated for the example."
    return f"{counted(len(issuers), 'firm')}."


def _reading(firms: Firms | None, market: Market, histories: Histories) -> list[str]:
    notes = []
    if firms and firms.unused:
        notes.append(f"Columns of the firms that are not used: {listed(firms.unused, 8)}.")
    if others := [*market.unused, *histories.unused]:
        notes.append(f"Other columns that are not used: {listed(others, 8)}.")
    return [*notes, *(firms.notes if firms else []), *histories.notes]


def _firms_left_out(issuers: list[Issuer], firms: InputTable | None) -> list[LeftOut]:
    if firms is None:
        return []
    is_compared = any(issuer.market for issuer in issuers)
    rows: dict[str, list[int]] = {}
    for issuer in issuers:
        if issuer.failure:
            reason = f"{issuer.name} is not priced. {issuer.failure.message}"
        elif issuer.is_outlier:
            reason = 'an outlier: only left out of the figures "without outliers"'
        elif is_compared and not issuer.market:
            reason = "no market spread: only left out of the comparison"
        else:
            continue
        if issuer.index is not None:
            rows.setdefault(reason, []).append(issuer.index)
    return [LeftOut(firms.name, reason, firms.row_numbers[at]) for reason, at in rows.items()]

"""The spread review, from the user's tables to its results."""

from collections.abc import Sequence
from dataclasses import replace

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_engine.structural.parameters import Terms
from ratingdesk_engine.structural.pricing import Model
from ratingdesk_engine.structural.series import iso_date
from ratingdesk_udfs.functions.structural.dated_blocks import riskless_curve
from ratingdesk_udfs.functions.structural.firms import Firms
from ratingdesk_udfs.functions.structural.panels import firm_key
from ratingdesk_udfs.reading.table import InputTable, LeftOut
from ratingdesk_udfs.reading.values import suggestion
from ratingdesk_workbooks.batch.source import Progress
from ratingdesk_workbooks.render.live.serving import Tables
from ratingdesk_workbooks.report.checks import Finding, Status
from ratingdesk_workbooks.report.results import Results, Section, joined
from ratingdesk_workbooks.reviews.common import SIMULATED_PREFIX
from ratingdesk_workbooks.reviews.spreads.assumptions import assume
from ratingdesk_workbooks.reviews.spreads.calibration import calibration
from ratingdesk_workbooks.reviews.spreads.checks import INPUTS, ONE_FIRM
from ratingdesk_workbooks.reviews.spreads.comparison import BLOCKS, comparison
from ratingdesk_workbooks.reviews.spreads.curves import term_structures
from ratingdesk_workbooks.reviews.spreads.drivers import REGRESSION, regression, sensitivities
from ratingdesk_workbooks.reviews.spreads.firms import input_warnings, read_issuers
from ratingdesk_workbooks.reviews.spreads.histories import TABLES, Given, Histories, column_in
from ratingdesk_workbooks.reviews.spreads.implied import implied_ratings
from ratingdesk_workbooks.reviews.spreads.issuers import Issuer, in_bp, in_years, span
from ratingdesk_workbooks.reviews.spreads.listing import listing, price, widespread_doubt
from ratingdesk_workbooks.reviews.spreads.market import Market, read_market
from ratingdesk_workbooks.reviews.spreads.policy import SpreadPolicy
from ratingdesk_workbooks.reviews.spreads.quotes import meet_quotes
from ratingdesk_workbooks.reviews.spreads.watch import over_time


def analyse(
    tables: Tables,
    policy: SpreadPolicy,
    found: Sequence[Given] = (),
    progress: Progress = lambda step: None,
) -> Results:
    """The whole review. A batch run's dated tables are in `found`, as each may be many files."""
    firms = None
    if table := tables["firms"]:
        firms = Firms(table, policy.unit_of_spreads, policy.long_term_share, policy.cds_maturity)
    is_own = firms and not any(firms.name(row).startswith(SIMULATED_PREFIX) for row in firms.rows)
    dated = [Given(name, each) for name, each in tables.items() if name in TABLES and each]
    histories = Histories.read([*dated, *found], policy, bool(is_own))
    if firms is None and not histories.data:
        raise InputError(say("reviews.no_rows", sheet="Firms"))
    curve = riskless_curve(rates, policy.unit_of_rates) if (rates := tables["riskless"]) else None
    assumptions = assume(policy, histories, curve)
    terms, model = assumptions.terms, policy.checked_model
    issuers = read_issuers(firms, histories, assumptions, progress)
    priced = price(issuers, terms, policy, progress)
    focus = _focus(issuers, priced, histories)
    market = read_market(tables["market"], issuers, firms, histories)
    meet_quotes(priced, terms, progress)
    warnings = [*assumptions.warnings, *market.warnings, *input_warnings(priced)]
    findings = [_focus_finding(focus, model), _inputs_finding(priced, terms, warnings)]
    questions = [*widespread_doubt(priced, policy), *market.questions, *histories.questions]
    sections = [
        Section(findings, [assumptions.table], questions),
        comparison(priced, market.scale, policy),
        implied_ratings(priced, market, policy),
        over_time(issuers, firms, histories, assumptions, progress),
        term_structures(focus, priced, model, terms, progress),
        regression(priced, model),
        sensitivities(focus, model, terms),
        calibration([] if "calibration" in policy.lacks else priced, model, terms, progress),
        listing(issuers, terms, policy, progress),  # after all that remark on a firm
    ]
    if any(issuer.name.startswith(SIMULATED_PREFIX) for issuer in priced):
        pooled, mark = joined(sections), say("spreads.simulated")
        marked = (pooled[block] for block in (*BLOCKS, REGRESSION))
        sections.append(Section(tables=[replace(t, notes=[mark, *t.notes]) for t in marked]))
    subject = say("spreads.subject", model=policy.model)
    if histories.end is not None:
        subject = say("spreads.subject_on", model=policy.model, date=iso_date(histories.end))
    left_out = [*_firms_left_out(issuers, table), *market.left_out, *histories.left_out]
    return Results(subject, sections, _notes(issuers, firms, market, histories), left_out)


def _focus(issuers: list[Issuer], priced: list[Issuer], histories: Histories) -> Issuer:
    """The firm whose curves and sensitivities are shown: the one named, or else a telling one."""
    name, model = histories.policy.firm, histories.policy.checked_model
    if not issuers:
        raise InputError(say("spreads.no_firm"))
    chosen = [each for each in issuers if not name or firm_key(each.name) == firm_key(name)]
    if name and not chosen:
        advice = suggestion(name, (issuer.name for issuer in issuers))
        raise InputError(say("spreads.no_such_firm", firm=name, advice=advice))
    if priced and all(each.failure and histories.lists(each.key) for each in chosen):
        chosen = issuers  # a firm that has failed can still be the one whose history is charted
    usable = [each for each in chosen if not each.failure] or chosen
    telling = (each for each in usable if not (each.failure or each.is_outlier))
    focus = next((each for each in telling if each.spread(model) >= 1e-4), usable[0])
    if focus.failure:
        key = "spreads.named_not_priced" if priced else "spreads.none_priced"
        raise InputError(say(key, firm=focus.name, reason=focus.failure.message))
    return focus


def _focus_finding(focus: Issuer, model: Model) -> Finding:
    spreads = ", ".join(f"{each.value} {in_bp(spread)}" for each, spread in focus.spreads.items())
    maturity = in_years(focus.parameters["maturity"])
    said = [say("spreads.one_firm", firm=focus.name, years=maturity, spreads=spreads)]
    if focus.market:
        instrument, years = focus.compared_as
        said.append(say(f"spreads.its_quote.{instrument}", years=years, spread=in_bp(focus.market)))
    measure = say("spreads.measure.spread")
    return ONE_FIRM.finding(Status.NOTE, sentences(*said), measure, 1e4 * focus.spread(model))


def _inputs_finding(priced: list[Issuer], terms: Terms, warnings: list[str]) -> Finding:
    forms = {"maturity": "g", "rate": ".2%", "sigma_r": ".2%", "recovery": ".0%"}
    forms |= {"leverage": ".3f", "asset_vol": ".1%"}
    inputs = [vars(terms) | issuer.parameters for issuer in priced]
    spans = {name: span([each[name] for each in inputs], form) for name, form in forms.items()}
    if warnings:
        rate = say("spreads.the_rate", rate=spans["rate"])
        return INPUTS.finding(Status.WATCH, sentences(*warnings, rate))
    return INPUTS.finding(Status.NOTE, say("spreads.inputs", **spans))


def _notes(
    issuers: list[Issuer], firms: Firms | None, market: Market, histories: Histories
) -> list[str]:
    """How many firms there are, and how the tables were read."""
    simulated = sum(issuer.name.startswith(SIMULATED_PREFIX) for issuer in issuers)
    key = "spreads.scope_simulated" if simulated else "spreads.scope"
    notes = [sentences(say(key, firms=len(issuers), simulated=simulated), *market.notes)]
    if firms and (unused := firms.table.unused(firms.headings)):
        notes.append(say("spreads.unused_of_firms", columns=listed(unused, 8)))
    if others := [column_in(*each) for each in (*market.unused, *histories.unused)]:
        notes.append(say("spreads.unused_of_others", columns=listed(others, 8)))
    return [*notes, *(firms.notes if firms else []), *histories.notes]


def _firms_left_out(issuers: list[Issuer], firms: InputTable | None) -> list[LeftOut]:
    if firms is None:
        return []
    is_compared = any(issuer.market for issuer in issuers)
    rows: dict[str, list[int]] = {}
    for issuer in issuers:
        if issuer.failure:
            reason = say(
                "spreads.left_out.unpriced", firm=issuer.name, reason=issuer.failure.message
            )
        elif issuer.is_outlier:
            reason = say("spreads.left_out.outlier")
        elif is_compared and not issuer.market:
            reason = say("spreads.left_out.unquoted")
        else:
            continue
        if issuer.index is not None:
            rows.setdefault(reason, []).append(issuer.index)
    return [LeftOut(firms.name, reason, firms.row_numbers[at]) for reason, at in rows.items()]

"""The logit and the network: their terms, and the checks on the logit's estimates."""

from typing import Any

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.development.candidates import LOGIT, NETWORK
from ratingdesk_engine.development.precision import aurocs_without_each
from ratingdesk_engine.grading.logit import LogitFit, variance_inflation
from ratingdesk_engine.grading.models import Prepared
from ratingdesk_engine.messages import say, sentences
from ratingdesk_udfs.functions.grading.model_notes import quoted_names
from ratingdesk_udfs.functions.grading.model_reading import ModelTable
from ratingdesk_workbooks.report.chapters import Block
from ratingdesk_workbooks.report.checks import Check, Finding, Status, watch_if
from ratingdesk_workbooks.report.columns import (
    DECIMAL,
    FOUR_DECIMALS,
    LABEL,
    P_VALUE,
    TEXT,
    Column,
    Figures,
    Style,
    columns,
)
from ratingdesk_workbooks.report.results import Section
from ratingdesk_workbooks.reviews.common import p_text
from ratingdesk_workbooks.reviews.development.checks import COLLINEARITY, SEPARATION, SIGNS
from ratingdesk_workbooks.reviews.development.fitting import Fit
from ratingdesk_workbooks.reviews.development.policy import DevelopmentPolicy
from ratingdesk_workbooks.reviews.development.styles import WIDE_DECIMALS

_TERMS = 240
# fmt: off
COEFFICIENTS = Block("logit", "", (
    Column("Term", TEXT), *columns(FOUR_DECIMALS, "Estimate", "Standard error"),
    Column("Wald", WIDE_DECIMALS), Column("p-value", P_VALUE),
    Column("Odds ratio", Style("[>=100000]0.0E+00;[<0.001]0.0E+00;#,##0.000")),
    Column("VIF", WIDE_DECIMALS), Column("Remarks", TEXT),
), _TERMS)
NETWORK_INPUTS = Block("network", "", (
    Column("Input", TEXT), *columns(DECIMAL, "AUROC without it", "Loss"),
    Column("Also in the logit", LABEL),
), _TERMS)
# fmt: on


def predictors(fit: Fit, policy: DevelopmentPolicy) -> Section:
    """The map's own two parts if the map is delivered, and else the two candidates."""
    sources = {name: fit.name if fit.is_map else name for name in (LOGIT, NETWORK)}
    stored = {name: fit.table_of(each) for name, each in sources.items() if each in fit.builds}
    scorers = {name: table.prepared[name] for name, table in stored.items()}
    blocks, findings = {LOGIT: COEFFICIENTS, NETWORK: NETWORK_INPUTS}, []
    tables = [block.lacking(fit.why_no(n)) for n, block in blocks.items() if n not in stored]
    if LOGIT in stored and (logit := fit.builds[sources[LOGIT]].logit):
        terms = scorers[LOGIT].preparation.terms(fit.training[0]).named(logit.logit.terms)
        inflation, against = variance_inflation(terms), _against_their_direction(fit, logit)
        tables.append(_coefficients(stored[LOGIT], logit, inflation, against))
        if fit.build.logit:
            findings = [
                _separation_finding(logit),
                collinearity_finding(COLLINEARITY, logit, inflation, policy),
                _signs_finding(fit, logit, against),
            ]
    if NETWORK in stored:
        tables.append(_inputs(fit, sources[NETWORK], scorers, stored[NETWORK].notes("Training")))
    return Section(findings, tables)


def _against_their_direction(fit: Fit, logit: LogitFit) -> list[str]:
    """The ratios whose estimate has the other sign than expected, or than the ratio has alone."""
    plan = fit.recipe.plan
    alone = {each.name: each.t for each in fit.screened if each.p_value <= plan.screening}
    directions = {**alone, **plan.signs}
    estimates = zip(logit.logit.terms, logit.logit.estimates[1:], strict=True)
    return [
        term
        for term, estimate in estimates
        if np.sign(estimate) == -np.sign(directions.get(term, np.nan))
    ]


def _coefficients(
    table: ModelTable, logit: LogitFit, inflation: Floats, against: list[str]
) -> Figures:
    stored, remark = table.sections["Coefficients"][1:], say("development.logit.reversed")
    remarks = [None, *(remark if term in against else "" for term in logit.logit.terms)]
    rows = [[*row, *more] for row, *more in zip(stored, [None, *inflation], remarks, strict=True)]
    statistics = say(
        "development.logit.statistics",
        firms=logit.firms,
        terms=len(inflation),
        ratio=logit.likelihood_ratio,
        p=p_text(logit.likelihood_ratio_p_value),
        r2=logit.mcfadden_r2,
        aic=logit.aic,
        bic=logit.bic,
    )
    return COEFFICIENTS.table(rows, [statistics, *table.notes("Coefficients")])


def _separation_finding(logit: LogitFit) -> Finding:
    case = "none" if not logit.diverged else "perfect" if logit.separating else "diverged"
    sentence = say(f"development.separation.{case}", terms=quoted_names(logit.separating))
    return SEPARATION.finding(watch_if(logit.diverged), sentence)


def collinearity_finding(
    check: Check, logit: LogitFit, inflation: Floats, policy: DevelopmentPolicy
) -> Finding:
    if not inflation.size:
        return check.not_tested(say("development.collinearity.no_terms"))
    terms, order = logit.logit.terms, np.argsort(-inflation.round(6), kind="stable")
    high = quoted_names([terms[at] for at in order if inflation[at] > policy.vif_watch], 55)
    largest, dropped = float(inflation.max()), quoted_names(list(logit.collinear), 35)
    key = f"development.collinearity.{'above' if high else 'within'}"
    sentence = sentences(
        say(key, terms=high, largest=largest, limit=policy.vif_watch),
        dropped and say("development.collinearity.left_out", terms=dropped),
    )
    return check.finding(watch_if(bool(high)), sentence, say("development.measure.vif"), largest)


def _signs_finding(fit: Fit, logit: LogitFit, against: list[str]) -> Finding:
    if not logit.logit.terms:
        status, case = Status.WATCH, "no_terms"
    elif against:
        status, case = Status.WATCH, "enforce" if fit.candidates else "leave_out"
    else:
        status, case = Status.PASS, "as_expected" if fit.recipe.plan.signs else "as_alone"
    return SIGNS.finding(status, say(f"development.signs.{case}", terms=quoted_names(against, 80)))


def _inputs(fit: Fit, source: str, scorers: dict[str, Prepared], remarks: list[str]) -> Figures:
    trained, search = fit.builds[source].network, fit.builds[source].search
    assert trained is not None
    whole, without = aurocs_without_each(scorers[NETWORK], fit.training[0], *fit.test)
    in_logit = scorers[LOGIT].predictor.terms if LOGIT in scorers else ()
    rows: list[list[Any]] = [
        [term, area, whole - area, "yes" if term in in_logit else "no"]
        for term, area in without.items()
    ]
    case = "searched" if search else "screened" if fit.is_map else "all_terms"
    picked = say(f"development.network.{case}", sets=search.candidates if search else 0)
    epochs, units = trained.best_epochs, len(trained.network.biases)
    stops = {"networks": len(epochs), "earliest": min(epochs), "latest": max(epochs)}
    size = say("development.network.size", inputs=len(rows), units=units, **stops)
    notes = [sentences(size, picked), say("development.network.without", auroc=whole), *remarks]
    return NETWORK_INPUTS.table(sorted(rows, key=lambda row: -round(row[2], 12)), notes)

"""Rating model development, from the user's tables to its findings and tables."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import listed, say, sentences
from ratingdesk_udfs.functions.grading.bands import master_scale_of
from ratingdesk_udfs.plan.question import Aspect
from ratingdesk_workbooks.render.live.serving import Tables
from ratingdesk_workbooks.report.checks import Finding, Status
from ratingdesk_workbooks.report.results import Results, Section, joined, lacking
from ratingdesk_workbooks.reviews.common import left_out_sentence, marked
from ratingdesk_workbooks.reviews.development.adequacy import adequacy, gaps_finding, independence
from ratingdesk_workbooks.reviews.development.bins import bins
from ratingdesk_workbooks.reviews.development.chapters import BODY, SUMMARY_CHARTS
from ratingdesk_workbooks.reviews.development.choice import choice
from ratingdesk_workbooks.reviews.development.firms import (
    DevelopmentFirms,
    is_simulated,
    read_firms,
)
from ratingdesk_workbooks.reviews.development.fitting import (
    Fit,
    Fitted,
    are_too_few,
    fit_model,
    subject,
)
from ratingdesk_workbooks.reviews.development.listings import model_listing, sample_listing
from ratingdesk_workbooks.reviews.development.maps import maps
from ratingdesk_workbooks.reviews.development.new_firms import new_firms
from ratingdesk_workbooks.reviews.development.policy import SHADOW, DevelopmentPolicy
from ratingdesk_workbooks.reviews.development.power import power
from ratingdesk_workbooks.reviews.development.predictors import predictors
from ratingdesk_workbooks.reviews.development.scale import scale
from ratingdesk_workbooks.reviews.development.screening import screening
from ratingdesk_workbooks.reviews.development.shadow import develop_shadow
from ratingdesk_workbooks.reviews.development.signs import read_signs
from ratingdesk_workbooks.reviews.development.splitting import Split, split_firms


def analyse(
    tables: Tables, policy: DevelopmentPolicy, progress: Callable[[str], None] = lambda step: None
) -> Results:
    """Fit the candidates on the data, deliver one, check it, and rate the new firms with it."""
    data, master_scale = tables["data"], tables["master_scale"]
    if data is None:
        raise InputError(say("reviews.no_rows", sheet="Data"))
    firms = read_firms(data, policy)
    signs, split = read_signs(tables["signs"], firms), split_firms(firms, policy)
    progress(say("development.fitting", rows=len(firms.outcomes), ratios=len(firms.ratios.names)))
    fitted: Fitted
    if firms.notches is None:
        bands = master_scale_of(master_scale) if master_scale else None
        fitted = fit = fit_model(firms, split.held_out, signs, bands, policy, progress)
        progress(say("development.checking"))
        sections = [choice(fit, policy), power(fit, policy), scale(fit, policy), maps(fit)]
        sections += [predictors(fit, policy), bins(fit, policy), screening(fit, signs, policy)]
        sections = [_unless_thin(joined(sections), fit), adequacy(fit, policy)]
        name, absent = subject(fit.name), say("development.only_in_shadow")
    elif master_scale:
        raise InputError(say("development.master_scale.with_shadow"))
    else:
        fitted, section = develop_shadow(firms, split.held_out, signs, policy)
        sections, name, absent = [section], subject(SHADOW), say("development.not_in_shadow")
    rated, unrated = new_firms(fitted, tables["new_firms"], policy)
    sections = [
        lacking(absent, [], chain(SUMMARY_CHARTS, *(chapter.tables for chapter in BODY))),
        *(*sections, rated, independence(firms, split.held_out, policy)),
        Section([gaps_finding(fitted)], [sample_listing(fitted), model_listing(fitted)]),
    ]
    title = say("development.checks") if "candidates" in policy.lacks else name.capitalize()
    return Results(title, sections, _scope(firms, split), [*firms.left_out, *unrated])


def _unless_thin(section: Section, fit: Fit) -> Section:
    """A check on the held-out firms cannot pass if they have very few of either outcome.

    That is no question, since accepting it would add no evidence.
    """

    def judged(each: Finding) -> Finding:
        if each.status is not Status.PASS or Aspect.HELD_OUT not in each.check.depends_on:
            return each
        sentence = sentences(each.sentence, say("development.too_few_firms"))
        return replace(each, status=Status.WATCH, sentence=sentence)

    findings = list(map(judged, section.findings))
    return replace(section, findings=findings) if are_too_few(fit.test[1]) else section


def _scope(firms: DevelopmentFirms, split: Split) -> list[str]:
    """The summary's notes on what the model was developed on."""
    outcomes, ratios, numbers = firms.outcomes, firms.ratios, firms.ratios.firms
    size = say(
        f"development.scope.{'firms' if numbers is None else 'rows'}"
        f".{'defaults' if firms.notches is None else 'grades'}",
        rows=len(outcomes),
        firms=len(outcomes) if numbers is None else numbers.max() + 1,
        ratios=len(ratios.names),
        defaults=outcomes.sum(),
        rate=outcomes.mean(),
        grades=len(firms.notches or ()),
        heading=firms.outcome_heading,
    )
    weights, categories = firms.weight_heading, listed(ratios.categories, 5)
    on_columns = sentences(
        weights and say("development.scope.weights", heading=weights),
        categories and say("development.scope.categories", headings=categories),
        say("development.scope.unused", headings=listed(firms.unused, 8)) if firms.unused else "",
    )
    left_out = left_out_sentence([*firms.left_out, *firms.table.left_out])
    on_firms = marked(sentences(size, split.sentence), is_simulated(firms.labels))
    notes = on_firms, on_columns, left_out
    return [note for note in notes if note]

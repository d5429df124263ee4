"""Whether a year lacks defaults or obligors."""

import numpy as np

from ratingdesk_engine.arrays import Floats
from ratingdesk_engine.messages import say
from ratingdesk_engine.monitoring.shortfall import Shortfall, rates_of_other_years, shortfall
from ratingdesk_udfs import remedies
from ratingdesk_udfs.plan.questions import Asked, ask
from ratingdesk_workbooks.report.checks import Status
from ratingdesk_workbooks.report.results import Section, joined
from ratingdesk_workbooks.reviews.validation.checks import COMPLETE_YEARS
from ratingdesk_workbooks.reviews.validation.grades import mean_pds
from ratingdesk_workbooks.reviews.validation.policy import ReviewPolicy
from ratingdesk_workbooks.reviews.validation.views import Axes, Outcomes, Stock

_LEAST_CYCLE = 0.03
"""The asset correlation that allows for good years, unless the user's is higher."""
_FEW_DEFAULTS_SHARE, _FEW_OBLIGORS_SHARE, _ENOUGH_OBLIGORS = 1 / 3, 0.5, 30
_ENOUGH_EXPECTED = 5


def complete_years(outcomes: Outcomes, stocks: list[Stock], policy: ReviewPolicy) -> Section:
    """Looks for a year whose defaults or obligors have not all reached the data."""
    years = outcomes.axes.years
    confirmed = sum(year <= (policy.complete_until or -1) for year in years)
    if not years:
        return Section([COMPLETE_YEARS.not_tested(say("annual_review.years.none"))])
    if confirmed == len(years):
        sentence = say("annual_review.years.confirmed", year=policy.complete_until)
        return Section([COMPLETE_YEARS.finding(Status.NOTE, sentence)])
    defaults = _by_others(outcomes, confirmed, policy) if years[1:] else _alone(outcomes, policy)
    # A loss of obligors gives the finding, but both are asked: accepting one settles no other.
    return joined([defaults, _lost_obligors(outcomes.axes, stocks)])


def _lost_obligors(axes: Axes, stocks: list[Stock]) -> Section:
    """A finding on a sudden loss of obligors at the end of the data, if there is one."""
    # A last snapshot that lacks obligors is questioned when it is read.
    if len(stocks) < 2 or stocks[-1].year not in axes.years:
        return Section()
    before, now = (each.by_grade.sum() for each in stocks[-2:])
    if before < _ENOUGH_OBLIGORS or now >= _FEW_OBLIGORS_SHARE * before:
        return Section()
    days = {"when": stocks[-1].when, "then": stocks[-2].when}
    seen = say("annual_review.years.shrunk", year=axes.latest, now=now, before=before, **days)
    asked = _question("annual_review.few_obligors", seen, axes, len(axes.years) - 1)
    return Section([COMPLETE_YEARS.finding(Status.WATCH, seen)], questions=[asked])


def _alone(outcomes: Outcomes, policy: ReviewPolicy) -> Section:
    """Judges a single year by its PDs. They may be conservative, so only no default is suspect."""
    held = outcomes.held.sum(axis=(0, 1))
    expected = np.nan_to_num(outcomes.expected).sum(axis=(0, 1))
    year = _shortfall(0, mean_pds(expected, np.maximum(held, 1)), held, policy)
    if outcomes.failed.any() or not _is_short(year, 1, policy):
        return Section([COMPLETE_YEARS.not_tested(say("annual_review.years.one"))])
    seen = say("annual_review.years.no_default", year=outcomes.axes.latest, expected=year.expected)
    measure = say("reviews.measure.p_value")
    finding = COMPLETE_YEARS.finding(Status.WATCH, seen, measure, year.p_value)
    return Section([finding], [], [_question("annual_review.few_defaults", seen, outcomes.axes, 0)])


def _by_others(outcomes: Outcomes, confirmed: int, policy: ReviewPolicy) -> Section:
    """Judges each year's defaults, after the `confirmed` first years, by the others' rates."""
    axes, failed, held = outcomes.axes, outcomes.failed.sum(axis=0), outcomes.held.sum(axis=0)
    usual, last = rates_of_other_years(failed, held), len(axes.years) - 1
    found = [_shortfall(failed[at].sum(), usual[at], held[at], policy) for at in range(last + 1)]

    def described(key: str, at: int) -> str:
        year = found[at]
        return say(key, year=axes.year_name(at), defaults=year.defaults, expected=year.expected)

    # The latest year is the usual suspect. Among the earlier ones, some are low by chance.
    short = {
        at: described("annual_review.years.short", at)
        for at in reversed(range(confirmed, last + 1))
        if _is_short(found[at], 1 if at == last else last, policy)
    }
    if not short and found[last].expected <= _ENOUGH_EXPECTED:
        return Section([COMPLETE_YEARS.not_tested(say("annual_review.years.rare"))])
    if not short:
        sentence = described("annual_review.years.complete", last)
        return Section([COMPLETE_YEARS.finding(Status.PASS, sentence)])
    questions = [
        _question("annual_review.few_defaults", seen, axes, at)
        for at, seen in short.items()
        if axes.years[at] > axes.years[-1] - policy.test_years
    ]
    at, measure = max(short), say("reviews.measure.p_value")
    finding = COMPLETE_YEARS.finding(Status.WATCH, short[at], measure, found[at].p_value)
    return Section([finding], questions=questions)


def _shortfall(defaults: float, rates: Floats, held: Floats, policy: ReviewPolicy) -> Shortfall:
    return shortfall(defaults, rates, held, max(policy.asset_correlation, _LEAST_CYCLE))


def _is_short(year: Shortfall, tests: int, policy: ReviewPolicy) -> bool:
    is_few = max(year.defaults / _FEW_DEFAULTS_SHARE, _ENOUGH_EXPECTED) < year.expected
    return is_few and policy.judge_p(year.p_value * tests) is Status.FAIL


def _question(key: str, seen: str, axes: Axes, at: int) -> Asked:
    """The question whether the year at this place is complete, with what to do either way."""
    year = axes.years[at]
    case = "earlier" if year < axes.years[-1] else "latest" if at else "only"
    advice = say(
        f"annual_review.years.advice.{case}",
        confirm=remedies.set_to("complete_until", year),
        step_back=remedies.set_to("review_year", axes.years[at - 1]),
    )
    return ask(say(key, seen=seen, advice=advice), str(year))

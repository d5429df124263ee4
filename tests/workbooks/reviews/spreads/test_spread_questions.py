"""Each question of the spread review is listed, holds back its own checks, and is accepted alone."""

import numpy as np
import pandas as pd
import pytest

import ratingdesk as rd
from ratingdesk_udfs import call
from support.cells import records
from support.messages import says

DAYS = pd.bdate_range("2023-06-01", "2023-12-29", name="Date")
NAMES = ["A", "B", "C", "D"]
FIRMS = pd.DataFrame(
    {"Firm": NAMES, "Rating": "BBB", "Leverage": [0.56, 0.58, 0.6, 0.62], "Asset vol": 0.25}
)
MARKET = pd.DataFrame({"Rating": ["BBB", "BBB-"], "Spread": [0.02, 0.04]})
QUOTED = FIRMS.assign(**{"Market spread": [0.014, 0.017, 0.021, 0.025]})
LEVELS = {"level", "level_by_rating"}
JUDGED = {"firms_priced", "outliers", "ranking", "implied_ratings", *LEVELS}


def review(firms, accept=(), **given):
    return rd.spreads(firms, rate=0.04, accept=list(accept), **{"market": MARKET} | given)


def passed(report):
    return set(report.findings.query("Status == 'Pass'").Key)


def passing_tables(report):
    names = "Comparison", "By rating", "By notch", "Implied ratings"
    return {name for name in names if (report.tables[name] == "Pass").any(axis=None)}


def calm(*names):
    """Firms of which these have an asset volatility that is too low to believe."""
    return QUOTED.assign(**{"Asset vol": [0.01 if name in names else 0.25 for name in NAMES]})


def test_sound_data_raises_no_question_and_passes():
    report = review(QUOTED)
    assert report.questions.empty and passed(report) == JUDGED


@pytest.mark.parametrize(
    ("key", "firms", "market", "held_back", "tables"),
    [
        (
            "cds_without_maturity",
            QUOTED.rename(columns={"Market spread": "CDS"}),
            MARKET,
            LEVELS,
            {"Implied ratings"},
        ),
        (
            "other_market_maturity",
            QUOTED,
            MARKET.assign(Maturity=10),
            {*LEVELS, "implied_ratings"},
            set(),
        ),
    ],
)
def test_a_question_on_the_market_holds_back_the_comparison(key, firms, market, held_back, tables):
    asked, accepted = (review(firms, keys, market=market) for keys in ([], [key]))
    assert list(asked.questions.Key) == [key] and accepted.questions.empty
    assert says(accepted.notes, "report.accepted.accept", key=key)
    assert passed(asked) == JUDGED - held_back and passed(accepted) == JUDGED
    assert passing_tables(asked) == tables and len(passing_tables(accepted)) == 4


def test_accepting_one_question_on_the_market_leaves_the_other_open():
    firms, market = QUOTED.rename(columns={"Market spread": "CDS"}), MARKET.assign(Maturity=10)
    assert passed(review(firms, ["other_market_maturity"], market=market)) == JUDGED - LEVELS


def test_one_doubtful_firm_of_four_holds_back_one_check():
    asked, accepted = review(calm("A")), review(calm("A"), ["low_asset_vol:a"])
    assert list(asked.questions.Key) == ["low_asset_vol:a"]
    assert passed(accepted) - passed(asked) == {"firms_priced"}
    assert {"outliers", "ranking"} <= passed(asked)
    assert [each.tables["Spreads"].Status[0] for each in (asked, accepted)] == [
        "In doubt",
        "Priced",
    ]


def test_over_a_quarter_of_doubtful_firms_hold_back_all_checks():
    firms, own = calm("A", "B"), ["low_asset_vol:a", "low_asset_vol:b"]
    asked, settled = review(firms), review(firms, own)
    assert list(asked.questions.Key) == ["many_firms_in_doubt", *own]
    assert passed(asked) == passing_tables(asked) == set()
    assert {"firms_priced", "outliers", "ranking"} <= passed(settled)
    for key in ("many_firms_in_doubt", own[0]):
        report = review(firms, [key])
        assert passed(report) == passed(settled) - {"firms_priced"}
        assert report.tables["Spreads"].Status[1] == "In doubt"


def test_firms_whose_names_differ_only_in_signs_are_accepted_apart():
    firms = calm("A", "B").assign(Firm=["★", "☆", "C", "D"])
    _, first, second = review(firms).questions.Key
    assert list(review(firms, [first]).questions.Key) == [second]


def test_a_firm_that_is_not_priced_raises_no_question():
    report = review(calm("A").assign(Recovery=[7, 0.5, 0.5, 0.5]))
    assert report.tables["Spreads"].Status[0] == "Not priced" and report.questions.empty


def from_history(accept, debt, halted=False):
    values = 5000 * np.exp(np.random.default_rng(1).normal(0, 0.02, len(DAYS)).cumsum())
    values[60 : 90 if halted else 60] = values[60]
    caps = pd.DataFrame({"Ticker": "ACME", "Market cap": values}, DAYS)
    sheets = pd.DataFrame(debt, pd.DatetimeIndex(["2022-12-31", "2023-05-31"], name="Date"))
    return review(caps, accept, debt=sheets, market=None, history_years=0)


def test_further_debt_holds_back_all_checks():
    debt = {"Short-term debt": 1000, "Long-term debt": 2000, "Current portion of debt": 500}
    key = "further_debt:current_portion_of_debt"
    asked = from_history([], debt)
    assert list(asked.questions.Key) == [key] and not passed(asked)
    assert passed(from_history([key], debt)) == {"firms_priced", "outliers"}


def test_each_doubt_on_a_firms_history_is_accepted_alone():
    debt, keys = {"BOLT": 3000}, ["different_names:acme", "trading_halt:acme"]
    assert list(from_history([], debt, True).questions.Key) == ["many_firms_in_doubt", *keys]
    assert [passed(from_history([key], debt, True)) for key in keys] == [set(), set()]
    assert passed(from_history(keys, debt, True)) == {"firms_priced", "outliers"}


def test_a_typo_in_the_rates_that_all_firms_share_is_one_question():
    draw = np.random.default_rng(2)
    caps = pd.DataFrame(5000 * np.exp(draw.normal(0, 0.02, (len(DAYS), 4)).cumsum(0)), DAYS, NAMES)
    debt = pd.DataFrame(3000, pd.DatetimeIndex(["2022-12-31"], name="Date"), NAMES)
    rates = pd.DataFrame({"Rate": 0.04 + draw.normal(0, 2e-4, len(DAYS))}, DAYS)
    rates.iloc[70] *= 10
    asked, accepted = (
        rd.spreads(
            {"Market caps": caps, "Debt": debt, "Rates": rates}, history_years=0, accept=keys
        )
        for keys in ([], ["rate_spike"])
    )
    assert list(asked.questions.Key) == ["many_firms_in_doubt", "rate_spike"] and not passed(asked)
    assert accepted.questions.empty and "firms_priced" in passed(accepted)


def test_a_template_accepts_a_question_in_its_cell():
    firms = [["Leverage", "Asset vol", "CDS"], [0.6, 0.25, 0.02]]
    for accept, status in ((None, "Watch"), ("cds_without_maturity", "Pass")):
        settings = [["rate", 0.04], ["accept", accept]]
        assert (
            records(call("SPREAD_REVIEW", "by rating", firms, None, settings))[0]["Status"]
            == status
        )

"""Portfolios read from tables in a test."""

import pandas as pd
import pytest

from ratingdesk_engine.errors import InputError
from ratingdesk_engine.messages import key_of
from ratingdesk_udfs.portfolio.reader import read_portfolio
from ratingdesk_udfs.portfolio.roles import FIELDS
from ratingdesk_udfs.reading.finding import table_from_grid
from ratingdesk_workbooks.reviews.portfolio_settings import rules_from
from ratingdesk_workbooks.reviews.validation.policy import ReviewPolicy
from support.books import grid
from support.messages import says


def table(name, cells):
    """From a data frame, rows of cells, or text like `ID,Grade; a,1`."""
    if isinstance(cells, str):
        cells = [[cell.strip() or None for cell in row.split(",")] for row in cells.split(";")]
    return table_from_grid(name, grid(cells) if isinstance(cells, pd.DataFrame) else cells, FIELDS)


def read(data, defaults=None, master_scale=None, **settings):
    """The portfolio, whose reconciliation must arrive at what it tests."""
    portfolio = read_portfolio(
        table("Data", data),
        rules_from(ReviewPolicy(settings)),
        defaults=table("Defaults", defaults),
        master_scale=table("Scale", master_scale),
    )
    asked(portfolio)
    account, tested = portfolio.reconciliation, portfolio.tested
    assert account.obligors_tested == tested.obligors.sum(), account.steps
    assert account.defaults_tested == tested.defaults.sum(), account.steps
    return portfolio


def by_year(portfolio):
    """The obligors and defaults tested in each year."""
    rows = portfolio.tested
    sums = (
        portfolio.totals(rows, each).sum(axis=(0, 2)) for each in (rows.obligors, rows.defaults)
    )
    return dict(zip(portfolio.years or [None], zip(*sums, strict=True), strict=True))


def steps(portfolio):
    """The rows and defaults of each step of the reconciliation, by the end of its reason's key."""
    return {
        key_of(step.reason).removeprefix("portfolio.step."): (step.rows, step.defaults)
        for step in portfolio.reconciliation.steps
    }


def asked(portfolio):
    """The message of each question, by the key that accepts it, which no two may share."""
    messages = {each.key: each.message for each in portfolio.questions}
    assert len(messages) == len(portfolio.questions)
    return messages


def asks(portfolio, key, **blanks):
    """Whether the question of this key is asked, with these values in its message."""
    message = asked(portfolio).get(key)
    return message is not None and says(message, message.key, **blanks)


def refusal(data, *others, error=InputError, **settings):
    """The error with which these tables are refused."""
    with pytest.raises(error) as refused:
        read(data, *others, **settings)
    return refused.value

import pytest

from ratingdesk_udfs import call
from ratingdesk_udfs.examples import example_of
from ratingdesk_udfs.registry import worksheet_functions
from support.messages import says


@pytest.fixture
def sheet():
    """The simulated firms of the worked examples: five ratios and the flag, under headings."""
    return example_of(worksheet_functions()["LOGIT_FIT"]).sheet


@pytest.fixture
def ratios(sheet):
    return [row[:5] for row in sheet]


@pytest.fixture
def defaults(sheet):
    return [row[5:] for row in sheet]


@pytest.fixture
def refusal():
    """The message of a formula that must fail as a whole, with this code."""

    def message(name, *args, code="#VALUE!"):
        [[error]] = call(name, *args)
        assert error.code == code, error
        assert not says(error, "cells.internal_fault")
        return error.message

    return message


@pytest.fixture
def section():
    """A section of a model table, as a dict of rows by their first cell."""

    def rows(model, name):
        header, *body = call("MODEL_SECTION", model, name)
        return {row[0]: dict(zip(header, row, strict=True)) for row in body}

    return rows

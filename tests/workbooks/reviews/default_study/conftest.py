import pytest

from support.studies import history


@pytest.fixture(scope="module")
def events():
    return history(800)

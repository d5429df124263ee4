import sys
import threading

import pytest

from ratingdesk_addin.calc.extension.link import Worker
from ratingdesk_addin.calc.worker import for_calc
from ratingdesk_engine.messages import say
from ratingdesk_udfs.errors import undefined

PERFECT = ("KS_STAT", [((1.0, 2.0),), ((0.0, 1.0),)], False)


@pytest.fixture
def worker():
    worker = Worker(sys.executable)
    yield worker
    worker.stop()


@pytest.mark.slow
def test_a_worker_killed_in_mid_call_is_restarted(worker):
    assert worker.call(*PERFECT) == [[1]]
    first = worker._process
    threading.Timer(0.05, first.kill).start()
    leverages = tuple((0.3 + step / 2000,) for step in range(1000))
    terms = (("sigma_r", 0.01),)
    spreads = worker.call(
        "CDG_SPREAD", [leverages, 0.3, 0.6, 0.05, 10.0, None, None, None, terms], False
    )
    assert first.wait(timeout=10) != 0
    assert all(isinstance(spread, float) for (spread,) in spreads)
    assert worker.call(*PERFECT) == [[1]]


def test_a_message_goes_to_calc_as_plain_text():
    message = say("hosts.no_error")
    assert type(for_calc(message)) is type(for_calc(undefined(message))[1]) is str


def test_a_missing_python_gives_an_explained_error(tmp_path):
    (((code, reason),),) = Worker(str(tmp_path / "python")).call(*PERFECT)
    assert code == "#VALUE!"
    assert "ratingdesk doctor" in reason


@pytest.mark.slow
def test_the_current_folder_cannot_supply_modules(worker, tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert worker.call(*PERFECT) == [[1]]

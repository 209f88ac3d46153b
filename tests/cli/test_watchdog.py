import io
from contextlib import redirect_stderr
from time import sleep

import pytest

from draybench.cli.watchdog import Watchdog


@pytest.fixture(autouse=True)
def _never_quiet(monkeypatch):
    monkeypatch.setattr("draybench.cli.watchdog._QUIET_S", 0)


def test_long_work_shows_its_progress_and_may_take_any_time_until_it_is_given_a_limit():
    """This work only ends once its progress has been shown."""
    watchdog, log = Watchdog(None), io.StringIO()

    def work():
        while "first run compiles" not in log.getvalue() and not watchdog.stop.is_set():
            sleep(0.01)
        return 42

    with redirect_stderr(log):
        watchdog.run(work)
    assert (watchdog.ending, watchdog.best) == ("done", 42)


def test_work_that_overruns_is_told_to_stop_and_keeps_its_best():
    """It would wait for ever otherwise."""
    watchdog = Watchdog("so far")

    def work():
        watchdog.allow(0.01)
        watchdog.stop.wait()
        return watchdog.best

    watchdog.run(work)
    assert (watchdog.ending, watchdog.best) == ("overran", "so far")

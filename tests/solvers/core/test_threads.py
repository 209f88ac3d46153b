from itertools import count
from threading import Event, active_count
from types import SimpleNamespace

import pytest

from draybench.solvers import Budget
from draybench.solvers.core import threads


def test_turns_stay_with_the_method_that_saves_trucks(monkeypatch):
    """Every round takes a second. Once neither makes progress, they alternate."""
    monkeypatch.setattr(threads, "perf_counter", count().__next__)
    best, turns = (
        SimpleNamespace(trucks=9, trucks_bound=1, cost=5, cost_bound=0, fleet_proven=False),
        [],
    )

    def method(name, savings):
        for saved in savings:
            turns.append(name)
            best.trucks -= saved
            yield

    threads.in_turns([method("a", [1, 1, 0, 0, 0]), method("b", [0, 1, 0, 0])], best, (1, 1), 0)
    assert "".join(turns) == "aaababbab"


@pytest.mark.parametrize("failing", [0, 1])
def test_a_failure_on_any_thread_ends_the_others_and_reaches_the_caller(failing):
    stop, before = Event(), active_count()

    def method(number):
        if number == failing:
            raise MemoryError
        while not stop.wait(0.001):
            yield

    with pytest.raises(MemoryError):
        threads.side_by_side([method(0), method(1)], stop)
    assert active_count() <= before


def test_a_budget_until_a_condition_leaves_the_callers_stop_alone():
    outer, met = Budget(), []
    inner = threads.until(outer, lambda: bool(met))
    assert not inner.expired()
    met.append(True)
    assert (inner.expired(), outer.expired()) == (True, False)
    met.clear()
    outer.stop.set()
    assert inner.expired()

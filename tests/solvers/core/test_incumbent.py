from time import monotonic

import numpy as np
import pytest

from draybench.solvers import Budget
from draybench.solvers.core import incumbent
from draybench.solvers.core.costs import costed_slots
from draybench.solvers.core.schedule import schedule_of
from support import order, two_vessels

PROBLEM = two_vessels(orders=[order("A", "Pier A", 2, 0, 120)])


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    for name in "monotonic", "perf_counter":
        monkeypatch.setattr(incumbent, name, lambda: now[0])
    return now


def start(report, **budget):
    return incumbent.Incumbent(PROBLEM, costed_slots(PROBLEM), Budget(report=report, **budget))


def test_news_waits_after_a_slow_report_and_is_never_lost(clock):
    """A report that takes a second buys the search about five."""
    reported = []

    def report(outcome):
        reported.append((outcome.trucks_bound, clock[0]))
        clock[0] += 1

    best = start(report)
    for clock[0], bound in [(0, 1), (2, 2), (5, 2), (7, 2), (20, 2)]:
        best.prove(bound)
    assert reported == [(1, 0), (2, 7)]
    clock[0] = 9
    best.prove(3)
    best.finish()
    assert reported[2:] == [(3, 9)]


def test_the_search_leaves_time_for_its_last_report(clock):
    """After a report that took 100 s, 60 s are too few to go on."""
    best = start(lambda outcome: clock.insert(0, 100.0), deadline=monotonic() + 60)
    assert not best.out_of_time()
    best.prove(1)
    assert best.out_of_time()


def test_fewer_trucks_beat_less_idling():
    """Slot 0 idles for 45 minutes and slot 1 for 70."""

    def plan(trucks, slots):
        return schedule_of(np.array(trucks), np.array(slots), np.array([0, 90]))

    best = start(lambda outcome: None)
    offers = plan([0, 1], [0, 1]), plan([0, 1], [0, 0]), plan([0, 0], [0, 1]), plan([0, 1], [0, 0])
    assert [best.offer(each) for each in offers] == [True, True, True, False]
    assert (best.trucks, best.cost) == (1, 115)

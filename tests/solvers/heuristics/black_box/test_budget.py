"""A box with a budget, and the plug-ins that are built on one."""

import copy
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from math import ceil
from threading import Event
from time import monotonic

import numpy as np
import pytest
from scipy.optimize import differential_evolution

from draybench.instances import load
from draybench.model import InputError, Solution, check
from draybench.solvers import (
    BlackBox,
    BlackBoxSolver,
    Budget,
    BudgetSpent,
    Outcome,
    make_solver,
    solve,
)
from draybench.solvers.core import incumbent

PAPER = load("paper")
KEYS = np.random.default_rng(1).random((300, 33))


@pytest.fixture
def slow_reports(monkeypatch):
    """As on a huge instance, whose reports are worth holding back."""
    monkeypatch.setattr(incumbent, "_FREE_S", -100)
    monkeypatch.setattr("draybench.solvers.core.counted_run._MOST_TRIPS_AT_ONCE", 0)


def test_each_improvement_is_reported_with_its_count(slow_reports):
    """Plans go by trucks and then CO₂, whatever their fitness. The count stops inside a matrix."""
    problem, heard, expected = load("port-12-1"), [], []
    box = BlackBox(problem, Budget(report=heard.append, evaluations=70))
    keys, best = np.random.default_rng(1).random((100, box.dimension)), (np.inf, 0)
    for count, x in enumerate(keys[:70], 1):
        verdict = check(problem.with_fleet(None), Solution(problem.name, box.trips(x)))
        if (verdict.trucks, verdict.co2_kg) < best:
            best = verdict.trucks, verdict.co2_kg
            expected.append((count, box.trips(x)))
    assert (box.evaluations, len(expected) > 2) == (0, True)
    with pytest.raises(BudgetSpent):
        box(keys)
    assert [(each.evaluations, each.trips) for each in heard if each.trips] == expected
    assert box.evaluations == heard[-1].evaluations == 70


def test_the_last_evaluation_is_answered_and_a_bad_vector_costs_none():
    box = BlackBox(PAPER, Budget(evaluations=3))
    with pytest.raises(InputError):
        box([KEYS[0], [np.nan] * 33])
    assert box(KEYS[:3]).tolist() == BlackBox(PAPER)(KEYS[:3]).tolist()
    with pytest.raises(BudgetSpent):
        box(KEYS[0])


def test_a_stop_ends_a_matrix():
    stop = Event()
    box = BlackBox(PAPER, Budget(report=lambda outcome: stop.set(), stop=stop))
    with pytest.raises(BudgetSpent):
        box(KEYS)
    assert box.evaluations == 1


def test_an_evaluation_that_would_overrun_is_not_begun(monkeypatch):
    """By this clock, the first takes from 0 to 400 s, and the second would begin at 800 s."""
    now = monotonic()
    clock = iter([now, now + 400, now + 800])
    monkeypatch.setattr("draybench.solvers.heuristics.black_box.box.monotonic", clock.__next__)
    box = BlackBox(PAPER, Budget(deadline=now + 1000))
    box(KEYS[0])
    with pytest.raises(BudgetSpent):
        box(KEYS[1])


def test_boxes_copies_and_threads_share_one_count():
    budget, answered = Budget(evaluations=200), []
    box = BlackBox(PAPER, budget)

    def use(each):
        with suppress(BudgetSpent):
            answered.extend(each(x) for x in KEYS)

    with ThreadPoolExecutor() as pool:
        list(pool.map(use, [box, box, copy.deepcopy(box), BlackBox(PAPER, budget)]))
    assert len(answered) == box.evaluations == 200
    with pytest.raises(InputError, match="another process"):
        pickle.dumps(box)


def runs_on(box):
    box(KEYS)


def swallows_errors(box):
    while True:
        with suppress(Exception):
            box(KEYS)


def swallows_everything(box):
    for x in KEYS:
        with suppress(BaseException):
            box(x)


def wraps_the_signal(box):
    try:
        box(KEYS)
    except BaseException as error:
        raise RuntimeError("the objective failed") from error


def returns_early(box):
    return box(KEYS[:40])


def returns_an_outcome(box):
    box(KEYS[:40])
    return Outcome()


@dataclass
class Plain:
    search: object

    def solve(self, problem, budget):
        return self.search(BlackBox(problem, budget))


@pytest.mark.parametrize(
    ("search", "count"),
    [
        (runs_on, 100),
        (swallows_errors, 100),
        (swallows_everything, 100),
        (wraps_the_signal, 100),
        (returns_early, 40),
        (returns_an_outcome, 40),
    ],
)
def test_a_plain_solver_gets_its_best_plan_and_count_however_it_ends(search, count):
    result, fitness = solve(PAPER, Plain(search), evaluations=100), BlackBox(PAPER)(KEYS[:count])
    assert (result.trucks, result.evaluations) == (ceil(fitness.min()), count)
    assert result.trucks < ceil(fitness[0])


def test_a_plan_that_was_held_back_is_reported_at_the_end(slow_reports):
    result, fitness = solve(PAPER, Plain(runs_on)), BlackBox(PAPER)(KEYS)
    assert (result.trucks, result.evaluations) == (ceil(fitness.min()), len(KEYS))
    assert [point.evaluations for point in result.trace] == [1, np.ceil(fitness).argmin() + 1]


def test_a_solvers_own_error_still_shows():
    with pytest.raises(ZeroDivisionError):
        solve(PAPER, Plain(lambda box: box(KEYS[0]) / 0))


class ScipyDe(BlackBoxSolver):
    def search(self, box):
        differential_evolution(box, box.bounds, rng=box.seed)


def test_a_function_of_a_box_is_a_solver_with_every_rule():
    result = solve(load("paper-11h"), ScipyDe(), evaluations=600)
    assert (result.status, result.evaluations) == ("feasible", 600)
    assert result.trucks < solve(load("paper-11h"), "greedy").trucks


def test_a_plan_over_the_fleet_is_never_shown():
    result = solve(PAPER.with_fleet(30), ScipyDe(evaluations=50))
    assert (result.status, result.solution, result.evaluations) == ("unknown", None, 50)


def test_the_lower_limit_on_evaluations_holds():
    for own, given in (20, 30), (30, 20):
        solver = make_solver("random", {"evaluations": own})
        assert solve(PAPER, solver, evaluations=given).evaluations == 20


def test_a_plain_solver_compiles_nothing_on_the_clock():
    script = """
from draybench.instances import load
from draybench.solvers import BlackBox, solve
from draybench.solvers.heuristics.black_box.decoders import _evaluate

class Plain:
    def solve(self, problem, budget):
        assert len(_evaluate.signatures) == 1
        BlackBox(problem, budget, encoding="containers")([1] * problem.containers)
        assert len(_evaluate.signatures) == 1

Plain.supports = ["drivers"]
assert solve(load("paper-11h"), Plain()).evaluations == 1
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert done.returncode == 0, done.stderr

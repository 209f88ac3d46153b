import numpy as np
import pytest

from draybench.instances import load
from draybench.model import certified_bound
from draybench.solvers import Budget
from draybench.solvers.core.costs import costed_slots
from draybench.solvers.core.objective import FEWEST_TRUCKS
from draybench.solvers.kernels.timeline import timeline_of
from draybench.solvers.search.context import Context
from draybench.solvers.search.time_prices import time_prices
from support import order, terminal, two_vessels
from support.brute_force import optimum
from support.random_problems import COVERING_MIXES, random_problem


def prices_of(problem, **budget):
    slots = costed_slots(problem)
    return time_prices(slots, timeline_of(slots, problem.drivers), Budget(**budget))


def bound_of(problem, **budget):
    certificate = prices_of(problem, **budget).certificate(problem, costed_slots(problem))
    return certified_bound(problem, certificate)


@pytest.mark.parametrize(("name", "trucks"), [("paper", 30), ("paper-11h", 51)])
def test_they_prove_the_known_fleets(name, trucks):
    assert bound_of(load(name)) == trucks


def test_only_the_minutes_that_are_short_of_trucks_have_a_rate():
    """Three trips of 79 minutes must overlap, and a later one has a truck for nothing."""
    orders = [order("rush", "P", 3, 0, 60), order("calm", "P", 1, 180, 240)]
    problem = two_vessels(terminals=[terminal("P", 12.5, 10, 25, 9)], orders=orders)
    rush, calm = prices_of(problem).order
    assert calm < 0.01 * rush
    assert bound_of(problem) == 3


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rules", COVERING_MIXES, ids=",".join)
def test_they_mostly_prove_the_optimum_of_tiny_problems(rules):
    problems = [random_problem(seed, rules=rules) for seed in range(12)]
    gaps = [best[0] - bound_of(each) for each in problems if (best := optimum(each)) and best[0]]
    assert min(gaps) == 0
    assert np.mean(gaps) <= 0.5


def test_threads_do_not_change_them():
    problem = load("bookings-30-1")
    alone = prices_of(problem, threads=1)
    shared = prices_of(problem, threads=3)
    assert np.array_equal(alone.order, shared.order)
    assert np.array_equal(alone.gate, shared.gate)


def test_with_no_time_an_order_is_worth_its_shortest_trip():
    """Loading, two drives, the least wait and handling take 10 + 2 × 17 + 10 + 25 minutes."""
    assert prices_of(two_vessels(), deadline=0).order == pytest.approx([79, 79])


@pytest.mark.parametrize("name", ["day-imports-30-901", "day-imports-30-902"])
def test_quick_phases_that_begin_from_them_do_not_fall_behind(name):
    """With small steps, the bound would be 0.4 trucks behind after the first full phase."""
    cold = Context.start(load(name), Budget())
    warm = Context.start(load(name), Budget())
    warm.try_time_prices()
    assert warm.last_phase(FEWEST_TRUCKS).bound > cold.last_phase(FEWEST_TRUCKS).bound
    expected = cold.run_phases_to(1, FEWEST_TRUCKS).bound
    assert warm.run_phases_to(1, FEWEST_TRUCKS).bound > expected - 0.2

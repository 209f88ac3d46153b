"""What the solvers' shared parts do with imports. `test_every_solver` has the brute force."""

from dataclasses import replace

import numpy as np
import pytest

from draybench.instances import load
from draybench.model import CO2_TOLERANCE_KG, Solution, certified_bound, check
from draybench.solvers import Budget, pareto, solve
from draybench.solvers.core.bounds import workload_bound
from draybench.solvers.core.costs import co2_of_cost, costed_slots
from draybench.solvers.core.objective import FEWEST_TRUCKS
from draybench.solvers.core.prices import Prices
from draybench.solvers.core.schedule import as_trips, at_most, from_trips
from draybench.solvers.exact.colgen.generation import Pricer
from draybench.solvers.kernels import candidates
from draybench.solvers.kernels.timeline import timeline_of
from draybench.solvers.search.context import Context
from support import order, terminal, two_vessels
from support.brute_force import optimum
from support.random_problems import random_problem


def collect(*values):
    return order(*values) | {"direction": "import"}


def test_paper_imports_is_proven():
    problem = load("paper-imports")
    result = solve(problem, threads=2)
    assert (result.status, result.trucks) == ("optimal", 33)
    assert result.co2_kg == pytest.approx(84_752.41, abs=0.005)
    assert certified_bound(problem, result.solution.certificate) == 33


@pytest.mark.parametrize(
    "truck",
    [{}, {"idle_l_per_h": 0.0}, {"idle_l_per_h": 1e-9}, {"empty_l_per_km": 0.917312}],
    ids=str,
)
def test_a_cost_gives_the_co2_or_a_few_grams_less(truck):
    """Distances in miles share no round unit with an idle minute."""
    problem = load("port-imports-3-1")
    miles = tuple(replace(t, distance_km=t.distance_km * 1.609344) for t in problem.terminals)
    problem = replace(problem, terminals=miles, truck=replace(problem.truck, **truck))
    best = Context.start(problem, Budget()).best
    plan = Solution("", as_trips(problem, best.slots, best.schedule))
    lost_kg = check(problem, plan).co2_kg - co2_of_cost(problem, best.cost)
    assert -1e-6 <= lost_kg <= CO2_TOLERANCE_KG / 2


def random_prices(slots, seed):
    random = np.random.default_rng(seed)
    order_prices = random.integers(0, 50, len(slots.containers)).astype(float)
    return Prices(order_prices, random.integers(0, 20, len(slots.quota)).astype(float), 0.0)


@pytest.mark.parametrize("name", ["bookings-imports-1-1", "bookings-imports-drivers-2-1"])
def test_pricing_finds_the_checkers_bound_among_many_orders(name):
    """It forgets most halves, and the checker works from the best price of each minute."""
    problem = load(name)
    slots = costed_slots(problem)
    pricer = Pricer(slots, timeline_of(slots, problem.drivers), FEWEST_TRUCKS)
    for seed in range(5):
        prices = random_prices(slots, seed)
        prices = prices._replace(gate=prices.gate / 4)
        many = tuple(replace(o, containers=1000 * o.containers) for o in problem.orders)
        scaled = slots._replace(containers=1000 * slots.containers)
        bound = pricer.bound(prices) * prices.earnings(scaled) / prices.earnings(slots)
        certified = certified_bound(
            replace(problem, orders=many), prices.certificate(problem, slots)
        )
        assert certified == pytest.approx(bound, abs=1)


def test_pricing_proves_nothing_if_it_has_no_room_for_the_pairs(monkeypatch):
    monkeypatch.setattr(candidates, "_PAIRS_PER_HALF", 0)
    monkeypatch.setattr(candidates, "_FURTHER_PAIRS", 0)
    slots = costed_slots(load("bookings-imports-1-1"))
    rising = Prices(np.arange(1.0, len(slots.containers) + 1), np.zeros(len(slots.quota)), 0.0)
    pricer = Pricer(slots, timeline_of(slots, None), FEWEST_TRUCKS)
    assert pricer.bound(rising) < 1e-9
    assert pricer.minute_values(rising) is None


def test_the_workload_bound_allows_for_pairing():
    for problem in (random_problem(seed, rules=["imports"]) for seed in range(60)):
        if best := optimum(problem):
            assert workload_bound(costed_slots(problem)) <= best[0]


@pytest.mark.parametrize(("dropped", "start"), [(0, 50), (1, 40)])
def test_a_half_that_loses_its_partner_keeps_its_admission(dropped, start):
    orders = [order("Out", "A", 1, 67, 68), collect("In", "A", 1, 60, 67)]
    problem = two_vessels(version=3, terminals=[terminal("A", 12.5, 10, 25, 2)], orders=orders)
    slots = costed_slots(problem)
    dual = from_trips(problem, slots, solve(problem).solution.trips)
    alone = at_most(slots, dual, slots.order, 1 - np.eye(2, dtype=int)[dropped])
    (trip,) = as_trips(problem, slots, alone)
    assert (trip.order, trip.start_min) == (orders[1 - dropped]["name"], start)


def test_a_start_with_dual_trips_is_never_made_worse():
    problem = load("port-imports-drivers-3-1")
    start = solve(problem, "lns", parameters={"iterations": 20})
    result = solve(problem, "aco-plus", parameters={"iterations": 1}, start=start.solution)
    assert (result.trucks, result.co2_kg) <= (start.trucks, start.co2_kg)


def test_a_second_truck_buys_a_dual_trip():
    """One truck can take A at 0, and bring B and then C. Pairing A with C clashes with B."""
    orders = [
        order("A", "P", 1, 0, 240),
        collect("B", "Q", 1, 100, 110),
        collect("C", "P", 1, 179, 185),
    ]
    piers = [terminal("P", 12.5, 10, 25, 3), terminal("Q", 12.5, 10, 25, 3)]
    front = pareto(two_vessels(version=3, terminals=piers, orders=orders))
    one, two = front.points
    assert front.complete and (one.trucks, two.trucks) == (1, 2)
    assert one.co2_kg - two.co2_kg == pytest.approx((25 * 0.3 + 10 * 0.05) * 2.69)


def test_a_full_import_quota_is_named_and_certified():
    pier = terminal("A", 12.5, 10, 25, 9) | {"import_quota": 1}
    orders = [order("Out", "A", 9, 0, 120), collect("In", "A", 3, 0, 120)]
    problem = two_vessels(version=3, terminals=[pier], orders=orders)
    result = solve(problem)
    assert check(problem, result.proof).certified_infeasible
    assert "In" in result.message and "2 import places" in result.message
    assert "Out" not in result.message

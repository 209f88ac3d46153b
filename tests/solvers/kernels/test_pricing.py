"""The solvers' best route against brute force, and the limit on its work."""

from random import Random
from threading import Event

import numpy as np
import pytest

from draybench.instances import load
from draybench.model import ALL_RULES, Certificate, certified_bound, check
from draybench.model.slots import DUAL_IMPORT
from draybench.solvers import solve
from draybench.solvers.core.costs import costed_slots
from draybench.solvers.core.objective import FEWEST_TRUCKS, rounded_up
from draybench.solvers.core.prices import Prices
from draybench.solvers.core.roster import HIRED, Duty, roster_of
from draybench.solvers.exact.colgen.generation import Pricer
from draybench.solvers.kernels import pricing
from draybench.solvers.kernels.residual import unlimited
from draybench.solvers.kernels.time_rules import advance, earliest_start, hours_of
from draybench.solvers.kernels.timeline import timeline_of
from support.brute_force import best_earnings, is_valid_day
from support.random_problems import COVERING_MIXES, random_problem


def priced(problem, slots, seed):
    """Return random prices as a certificate, what they prove, and a best route by pattern."""
    whole = np.random.default_rng(seed).integers(1, 20, len(problem.orders))
    names = [order.name for order in problem.orders]
    certificate = Certificate(dict(zip(names, whole.tolist(), strict=True)))
    prices = Prices(whole.astype(float), np.zeros(len(slots.quota)), 0.0)
    pricer = Pricer(slots, timeline_of(slots, problem.drivers), FEWEST_TRUCKS)
    bound, routes = pricer.price(prices, unlimited(slots), 0.0)
    best = {}
    for pattern, row in np.transpose(np.unique(routes.pattern, return_index=True)):
        _, slot, start = routes.rows([row]).trips()
        assert ((slots.first_start[slot] <= start) & (start <= slots.last_start[slot])).all()
        day = np.c_[start, start + slots.duration[slot]][slots.kind[slot] != DUAL_IMPORT]
        assert slots.roster.can_drive(*day.T)[pattern].all() or slots.roster.rested[pattern]
        best[pattern] = prices.gains(slots)[slot].sum(), list(map(tuple, day.tolist()))
    return certificate, bound, best


@pytest.mark.parametrize("rules", COVERING_MIXES, ids="+".join)
def test_the_best_route_is_valid_and_earns_the_most(rules):
    """The bound rests on the same values."""
    tried = 0
    for seed in range(15):
        problem = random_problem(seed, rules=rules)
        if not len((slots := costed_slots(problem)).order):
            continue
        certificate, bound, best = priced(problem, slots, seed)
        trucks = zip(problem.yard.roster or (), slots.roster.pattern_of, strict=True)
        all_hours = {pattern: truck.available_min for truck, pattern in trucks} or {HIRED: None}
        for pattern, hours in all_hours.items():
            earned, day = best[pattern]
            assert earned == best_earnings(problem, certificate, hours)
            assert is_valid_day(problem.drivers, day)
        too_few = len(problem.yard.roster or ()) + 1
        assert rounded_up(bound) == (certified_bound(problem, certificate) or too_few)
        tried += 1
    assert tried >= 10


@pytest.mark.parametrize("rules", [("roster",), ("drivers", "roster"), ALL_RULES], ids="+".join)
def test_a_truck_goes_on_from_the_trips_that_it_has_driven(rules):
    """Its driver's shift and break count from the first of them."""
    for seed in range(60):
        dice = Random(seed)
        problem = random_problem(seed, periods=8, rules=rules)
        if not len((slots := costed_slots(problem)).order):
            continue
        hours = hours_of(problem.drivers, 99)
        days = [[] for _ in problem.yard.roster]
        duties = [Duty() for _ in days]
        for truck in dice.choices(range(len(days)), k=6):
            duration = dice.randint(1, 4)
            start = max(duties[truck].back, 0) + dice.choice([0, 0, 1, 3])
            start = earliest_start(hours, duties[truck], start, duration)
            days[truck].append((start, start + duration))
            duties[truck] = advance(hours, duties[truck], start, duration)
        slots = slots._replace(roster=roster_of(problem, duties))
        certificate, _, best = priced(problem, slots, seed)
        trucks = zip(problem.yard.roster, slots.roster.pattern_of, days, strict=True)
        for truck, pattern, driven in trucks:
            earned, day = best[pattern]
            assert earned == best_earnings(problem, certificate, truck.available_min, driven), seed
            assert is_valid_day(problem.drivers, driven + day), seed


@pytest.mark.parametrize("solver", ["lns", "colgen"])
def test_past_the_limit_the_bound_is_weaker_and_says_so(solver, monkeypatch):
    """It is then the bound without drivers, and the search still keeps their hours."""
    monkeypatch.setattr(pricing, "MOST_STEPS", 1000)
    problem, stop = load("paper-11h"), Event()

    def stop_when_close(result):
        if (result.trucks or 99) <= 55 and (result.trucks_bound or 0) >= 29:
            stop.set()

    result = solve(problem, solver, on_progress=stop_when_close, stop=stop)
    assert check(problem, result.solution).valid
    assert 52 <= result.trucks <= 55
    assert "The bound leaves out the drivers' hours" in result.message

"""The solvers' best route against brute force, and the limit on its work."""

from threading import Event

import numpy as np
import pytest

from draybench.instances import load
from draybench.model import Certificate, check
from draybench.model.slots import DUAL_IMPORT
from draybench.solvers import solve
from draybench.solvers.core.costs import costed_slots
from draybench.solvers.core.objective import FEWEST_TRUCKS
from draybench.solvers.core.prices import Prices
from draybench.solvers.exact.colgen.generation import Pricer
from draybench.solvers.kernels import pricing
from draybench.solvers.kernels.residual import unlimited
from draybench.solvers.kernels.timeline import timeline_of
from support.brute_force import best_earnings, is_valid_day
from support.random_problems import RULE_MIXES, random_problem


@pytest.mark.parametrize("rules", RULE_MIXES, ids="+".join)
def test_the_best_route_is_valid_and_earns_the_most(rules):
    """The bound rests on the same value."""
    dice, tried = np.random.default_rng(1), 0
    for seed in range(15):
        problem = random_problem(seed, rules=rules)
        if not len((slots := costed_slots(problem)).order):
            continue
        whole = dice.integers(1, 20, len(problem.orders))
        names = [order.name for order in problem.orders]
        most = best_earnings(problem, Certificate(dict(zip(names, whole.tolist(), strict=True))))
        prices = Prices(whole.astype(float), np.zeros(len(slots.quota)), 0.0)
        pricer = Pricer(slots, timeline_of(slots, problem.drivers), FEWEST_TRUCKS)
        bound, routes = pricer.price(prices, unlimited(slots), 0.0)
        _, slot, start = routes.resized(1).trips()
        assert bound == pytest.approx(prices.earnings(slots) / most)
        assert prices.gains(slots)[slot].sum() == most
        assert ((slots.first_start[slot] <= start) & (start <= slots.last_start[slot])).all()
        day = np.c_[start, start + slots.duration[slot]][slots.kind[slot] != DUAL_IMPORT]
        assert is_valid_day(problem.drivers, day.tolist())
        tried += 1
    assert tried >= 10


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

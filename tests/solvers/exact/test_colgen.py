from dataclasses import replace
from threading import Event
from time import sleep

import numpy as np
import pytest

from draybench.instances import generate, load
from draybench.model import Certificate, certified_bound, check
from draybench.model.emissions import plan_co2_kg
from draybench.solvers import Budget, solve
from draybench.solvers.core.costs import costed_slots
from draybench.solvers.core.objective import FEWEST_TRUCKS, Goal, least_cost
from draybench.solvers.exact.colgen import solver as colgen
from draybench.solvers.exact.colgen.generation import Generation
from draybench.solvers.exact.colgen.master import time_blocks
from draybench.solvers.exact.colgen.rounds import affordable_arcs, close_gap
from draybench.solvers.exact.colgen.solver import certify
from draybench.solvers.programs.flow_network import needed_arcs
from draybench.solvers.programs.milp import HighsError, HighsModel
from draybench.solvers.search.context import Context
from support import order, terminal, two_vessels
from support.brute_force import optimum
from support.random_problems import RULE_MIXES, random_problem


def packing(capacity, items):
    """Bin packing: an item is a trip of its size, which must be over by ``capacity``."""
    return two_vessels(
        period_min=capacity,
        periods=1,
        yard={"loading_min": 1},
        terminals=[terminal(f"S{size}", 0, 0, size - 1, count) for size, count in items.items()],
        orders=[order(f"S{s}", f"S{s}", count, 0, capacity - s + 1) for s, count in items.items()],
    )


@pytest.mark.parametrize(
    ("name", "trucks"), [("paper", 30), ("paper-x10", 299), ("paper-x100", 2983)]
)
def test_the_papers_optimum_is_proven_with_a_certificate(name, trucks):
    """The linear bound of 29.826 a copy, rounded up, is reached."""
    problem = load(name)
    result = solve(problem, "colgen")
    verdict = check(problem, result.solution)
    assert (result.status, verdict.trucks, verdict.certified_bound) == ("optimal", trucks, trucks)


def test_an_optimum_above_the_linear_bound_is_still_proven():
    """These items fit 2 bins in fractions and 3 whole, which the certificate cannot show."""
    problem = packing(132, {44: 2, 33: 3, 12: 6})
    result = solve(problem, "colgen")
    assert (result.status, result.trucks, result.trucks_bound) == ("optimal", 3, 3)
    verdict = check(problem, result.solution)
    assert verdict.certified_bound == 2
    assert "beyond its certificate's 2" in verdict.unverified[0]


def test_a_small_fleet_is_told_how_many_trucks_it_needs():
    """The certificate alone proves it."""
    problem = load("paper").with_fleet(25)
    result = solve(problem, "colgen")
    assert result.status == "infeasible"
    assert result.message == "The fleet of 25 is too small: 30 trucks are needed."
    assert check(problem, result.proof).certified_infeasible


def test_stopped_at_once_it_still_has_a_plan_and_a_certificate():
    """Both are valid, if weak."""
    stop = Event()
    stop.set()
    problem = load("paper")
    result = solve(problem, "colgen", stop=stop)
    assert result.status == "feasible"
    assert 1 <= check(problem, result.solution).certified_bound <= 30 < result.trucks


def test_no_tampering_makes_the_papers_certificate_prove_more():
    """Any change to the best prices leaves the bound at 30 or below."""
    problem, random = load("paper"), np.random.default_rng(1)
    honest = certify(problem)
    assert certified_bound(problem, honest) == 30
    for spread in np.repeat([0.001, 0.05, 1.0], 15):

        def blur(value, spread=spread):
            return int(value * random.uniform(1 - spread, 1 + spread))

        prices = {name: blur(price) for name, price in honest.order_prices.items()}
        tolls = {name: tuple(map(blur, each)) for name, each in honest.quota_prices.items()}
        assert certified_bound(problem, Certificate(prices, tolls)) in range(31)


def test_certify_covers_problems_with_no_plan_or_no_work():
    """The first gets the minimum cut, and the second a bound of 0."""
    printed, idle = load("paper-as-printed"), replace(two_vessels(), orders=())
    assert certified_bound(printed, certify(printed)) is None
    assert certified_bound(idle, certify(idle)) == 0


def test_the_reduced_flow_model_alone_reaches_the_optimum():
    """With no dive and no search, cutting by reduced costs loses no best plan."""
    closed = 0
    for seed in range(60):
        problem = random_problem(seed)
        if (expected := optimum(problem)) is None:
            continue
        context = Context.start(problem, Budget())
        for fleet in None, expected[0]:
            objective = least_cost(fleet) if fleet else FEWEST_TRUCKS
            generation = Generation(context, objective)
            generation.converge(context.budget)
            while not (context.best.cost_settled if fleet else context.best.fleet_proven):
                closed += 1
                most = context.best.cost - 1 if fleet else context.best.trucks_bound
                least = context.best.cost_bound if fleet else most
                close_gap(context, Goal(least, most, objective), context.budget)
        assert (context.best.trucks, plan_co2_kg(problem, context.best.cost)) == pytest.approx(
            expected
        )
    assert closed >= 20


def test_a_tight_gap_leaves_few_arcs():
    """With next to nothing to spare on the paper's instance, some trips cannot be afforded."""
    context = Context.start(load("paper"), Budget())
    generation = Generation(context, FEWEST_TRUCKS)
    generation.converge(context.budget)
    assert generation.bound == pytest.approx(29.826, abs=0.001)
    tight, loose = (len(affordable_arcs(context, Goal(0, most))[0]) for most in (29.83, 60))
    assert tight < loose == len(needed_arcs(context.slots)[0])


def test_nights_split_a_week_into_time_blocks():
    """Each day of a port that closes at night is a block; a port that never closes has one."""
    week, nonstop = (costed_slots(generate(family, seed=3)) for family in ("week", "nonstop"))
    assert (
        time_blocks(week, 0).tolist()
        == (week.last_start // 1440 - week.last_start.min() // 1440).tolist()
    )
    assert not time_blocks(nonstop, 0).any()
    assert not time_blocks(week, 1440).any()


def test_the_master_still_solves_after_a_model_with_more_threads():
    """HiGHS refuses to run when its one pool of threads has another size, and says so quietly."""
    context = Context.start(load("port-3-1"), Budget(threads=2))
    generation = Generation(context, FEWEST_TRUCKS)
    before = generation.converge(context.budget)
    other = HighsModel(threads=2)
    other.addCol(1.0, 0, 1, 0, [], [])
    other.run_for(1)
    generation.master.forget(0)
    assert generation.master.solve(context.budget).value > 100 > before.value


def test_an_error_of_highs_is_raised():
    """It only returns a status, which is easy to leave unread."""
    with pytest.raises(RuntimeError, match="HiGHS failed in setOptionValue"):
        HighsModel(no_such_option=1)


@pytest.mark.parametrize(("hours", "trucks"), [(12, 46), (11, 52), (9, 65)])
def test_the_papers_instance_with_drivers_is_proven(hours, trucks):
    """The certificate covers the shifts and breaks."""
    problem = load(f"paper-{hours}h")
    result = solve(problem, "colgen")
    verdict = check(problem, result.solution)
    assert (result.status, verdict.trucks, verdict.certified_bound) == ("optimal", trucks, trucks)


def idle_method(context):
    while not (context.over() or context.best.settled):
        yield sleep(0.001)


@pytest.mark.parametrize("threads", [1, 2])
def test_rounds_on_the_flow_relaxation_reach_the_optimum(threads, monkeypatch):
    """They are meant for many orders, and are tried here on few, against brute force."""
    monkeypatch.setattr(colgen, "_prefers_flow", lambda context: True)
    monkeypatch.setattr(colgen, "searches", lambda contexts: [idle_method(contexts[0])])
    problems = [random_problem(seed, rules=RULE_MIXES[seed % 4]) for seed in range(40)]
    solvable = [(problem, best) for problem in problems if (best := optimum(problem))]
    assert len(solvable) >= 15
    for problem, best in solvable:
        result = solve(problem, "colgen", threads=threads)
        assert result.status == "optimal"
        assert (result.trucks, result.co2_kg) == pytest.approx(best), problem.name


def test_certify_reaches_the_linear_bound_on_many_orders():
    """It takes the flow model's duals there, and the master agrees."""
    problem = load("bookings-2-1")
    context = Context.start(problem, Budget())
    assert colgen._prefers_flow(context)
    optimum = Generation(context, FEWEST_TRUCKS).converge(context.budget)
    assert certified_bound(problem, certify(problem)) == np.ceil(optimum.value - 1e-6)


@pytest.mark.parametrize("prefers_flow", [False, True])
def test_a_linear_program_that_breaks_down_does_not_end_the_run(prefers_flow, monkeypatch):
    """The master starts afresh, and the flow model's rounds go on without that optimum."""
    monkeypatch.setattr(colgen, "_prefers_flow", lambda context: prefers_flow)
    monkeypatch.setattr(colgen, "searches", lambda contexts: [idle_method(contexts[0])])
    run_for, failures = HighsModel.run_for, [HighsError()]

    def fail_once(model, seconds):
        if failures:
            raise failures.pop()
        return run_for(model, seconds)

    monkeypatch.setattr(HighsModel, "run_for", fail_once)
    result = solve(load("port-2-1"), "colgen", threads=1)
    assert (result.status, result.trucks, failures) == ("optimal", 6, [])

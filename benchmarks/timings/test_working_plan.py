"""What a search in Python can do with a `WorkingPlan`."""

from pathlib import Path
from random import Random
from timeit import repeat

import pytest

from draybench import WorkingPlan, load, solve
from support import order, terminal, two_vessels


def calls_a_second(call):
    return 300 / min(repeat(call, number=300, repeat=7))


@pytest.mark.parametrize(("name", "target"), [("paper", 10_000), ("paper-11h", 3_000)])
def test_insertions_in_a_nearly_full_plan(record, name, target):
    problem = load(name)
    plan = WorkingPlan(problem, solve(problem).solution)
    for trip in Random(1).sample(plan.trips(), 10):
        plan.remove(trip)
    rate = min(calls_a_second(lambda o=each: plan.insertions(o)) for each in plan.waiting())
    record(f"{name}, insertions a second for the slowest order", round(rate), at_least=target)


@pytest.mark.parametrize("drivers", [None, {"shift_min": 660, "rest_min": 660}], ids=str)
def test_a_move_as_the_horizon_grows(record, drivers):
    """Each day is the same, and the move is in the middle of the horizon."""

    def moves_a_second(days):
        orders = [order(f"Day {n}", "A", 60, 1440 * n + 360, 1440 * n + 960) for n in range(days)]
        content = {"terminals": [terminal("A", 20, 10, 20, 9)], "orders": orders}
        more = {"drivers": drivers} if drivers else {}
        plan = WorkingPlan.from_greedy(two_vessels(version=2, periods=24 * days, **content, **more))
        trip = next(trip for trip in plan.trips() if trip.order == f"Day {days // 2}")
        mark = plan.mark()

        def move():
            plan.remove(trip)
            plan.apply(plan.insertions(trip.order)[0])
            plan.undo(mark)

        return calls_a_second(move)

    ratio = moves_a_second(3) / moves_a_second(60)
    name = "with drivers" if drivers else "without drivers"
    record(f"a move {name}, 60 days against 3", ratio, at_most=1.25)


@pytest.mark.parametrize("example", ["tabu_search:TabuSearch", "alns_search:Alns"])
def test_the_examples_on_the_papers_instance(record, monkeypatch, example):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "examples")
    trucks = [solve(load("paper"), example, seed=s, time_limit=10).trucks for s in (1, 2, 3)]
    record(f"{example} on paper in 10 s, most trucks of {trucks}", max(trucks), at_most=33)

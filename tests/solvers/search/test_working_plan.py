"""A researcher's plan: random moves against the checker, moves by hand, misuse and the budget."""

import gc
import pickle
from collections import Counter
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

import pytest

from draybench import Budget, InputError, Solution, Trip, WorkingPlan, check, load, solve
from draybench.model import Drivers, RosteredTruck, slot_table
from draybench.solvers import BudgetSpent
from draybench.solvers.search.editing import Mark
from support import order, terminal, two_vessels
from support.brute_force import possible_trips
from support.random_problems import RULE_MIXES, random_problem


def assert_checked(plan):
    verdict = check(plan.problem.with_fleet(None), Solution("", tuple(plan.trips())), partial=True)
    assert verdict.violations == ()
    assert (plan.trucks, plan.waiting()) == (verdict.trucks, verdict.left_over)
    assert plan.co2_kg == pytest.approx(verdict.co2_kg, abs=1e-7)


def random_moves(plan, dice):
    trips = plan.trips()
    kind = dice.random()
    if plan.waiting() and (kind < 0.55 or not trips):
        return plan.insertions(dice.choice(list(plan.waiting())))
    first, second = dice.choices(trips, k=2)
    if kind < 0.7:
        return [plan.removal(first)]
    return plan.relocations(first) if first.truck == second.truck else plan.swaps(first, second)


def walk(plan, dice, steps):
    """Make random moves and undos, and return how many moves of each kind there were."""
    made = Counter()
    marks = []
    for _ in range(steps):
        if dice.random() < 0.15:
            marks.append((plan.mark(), plan.trips(), plan.objective()))
        if marks and dice.random() < 0.1:
            del marks[dice.randrange(len(marks)) + 1 :]
            mark, *before = marks[-1]
            plan.undo(mark)
            assert [plan.trips(), plan.objective()] == before
        trips = plan.trips()
        moves = random_moves(plan, dice)
        assert plan.trips() == trips
        if moves:
            move = dice.choice(moves)
            expected = plan.trucks + move.extra_trucks, plan.co2_kg + move.extra_co2_kg
            plan.apply(move)
            assert (plan.trucks, plan.co2_kg) == pytest.approx(expected, abs=1e-7)
            removed, inserted = map(len, move.steps[1:])
            if inserted == 1:
                assert Trip(move.truck, move.order, move.period, move.start_min) in plan.trips()
            made[removed, inserted] += 1
            assert_checked(plan)
    return made


@pytest.mark.parametrize("rules", RULE_MIXES[3::4], ids="+".join)
def test_after_any_moves_and_undos_the_checker_agrees(rules):
    made = Counter()
    for seed in range(6):
        problem = random_problem(seed, orders=6, periods=10, rules=rules)
        made += walk(WorkingPlan(problem), Random(seed), 60)
    assert set(made) == {(0, 1), (1, 0), (1, 1), (2, 2)}


def test_the_same_holds_for_a_week_with_every_rule():
    problem = load("week-imports-drivers-2-1")
    days = (tuple((d + a, d + a + 700) for d in range(0, 7200, 1440)) for a in (300, 420, 540) * 9)
    roster = tuple(RosteredTruck(f"T{number}", None, own) for number, own in enumerate(days))
    problem = replace(problem, yard=replace(problem.yard, roster=roster))
    assert walk(WorkingPlan.from_greedy(problem), Random(1), 100).total() > 50


@pytest.mark.parametrize("rules", [mix for mix in RULE_MIXES if "roster" not in mix][::3], ids=str)
def test_without_a_roster_only_a_lack_of_places_leaves_no_insertion(rules):
    for seed in range(8):
        problem = random_problem(seed, orders=6, rules=rules)
        plan = WorkingPlan(problem)
        longest = problem.drivers.longest_trip_min if problem.drivers else 99
        for each in problem.orders:
            while each.name in plan.waiting() and (moves := plan.insertions(each)):
                plan.apply(Random(seed).choice(moves))
            if each.name in plan.waiting():
                for (_, period), start, back, _ in possible_trips(problem, each):
                    more = Solution("", (*plan.trips(), Trip(99, each.name, period + 1, start)))
                    assert back - start > longest or not check(problem, more, partial=True).valid


def pier(*orders, **changes):
    """A trip takes an hour, and is admitted after 30 minutes."""
    return two_vessels(
        version=3,
        period_min=480,
        periods=1,
        terminals=[terminal("Pier", 15, 5, 5, 9)],
        orders=[order(name, "Pier", 1, *window) | more for name, window, more in orders],
        **changes,
    )


THREE = pier(("A", (30, 130), {}), ("B", (100, 300), {}), ("New", (120, 125), {}))
AROUND = [Trip(7, "A", 1, 50), Trip(7, "B", 1, 110)]


def test_neighbours_make_way_and_truck_numbers_stay():
    plan = WorkingPlan(THREE.with_fleet(1), AROUND)
    between, alone = sorted(plan.insertions("New"), key=lambda move: move.extra_trucks)
    assert (alone.truck, alone.extra_trucks) == (1, 1)
    assert (between.truck, between.start_min, between.shift_min) == (7, 95, 15 + 45)
    plan.apply(between)
    assert plan.route(7) == [Trip(7, "A", 1, 35), Trip(7, "New", 1, 95), Trip(7, "B", 1, 155)]
    assert (plan.work_min(), plan.route(2)) == ({7: 180}, [])


def test_a_shift_begins_later_so_that_it_can_hold_another_trip():
    problem = replace(pier(("A", (30, 400), {}), ("B", (330, 340), {})), drivers=Drivers(130, 600))
    plan = WorkingPlan(problem, [Trip(1, "A", 1, 0)])
    plan.apply(next(move for move in plan.insertions("B") if move.truck == 1))
    assert plan.trucks == 1
    assert_checked(plan)


def test_a_container_joins_a_dual_trip_and_leaves_it_again():
    """The import adds handling and unloading, and turns an empty drive into a loaded one."""
    problem = pier(("Out", (30, 90), {}), ("In", (70, 80), {"direction": "import"}))
    plan = WorkingPlan(problem, [Trip(1, "Out", 1, 0)])
    (joins,) = (move for move in plan.insertions("In") if move.is_dual)
    assert joins.extra_co2_kg == pytest.approx((15 * (0.42 - 0.3) + 15 * 0.05) * 2.69)
    plan.apply(joins)
    export, collected = plan.trips()
    assert (export.start_min, collected.start_min) == (40, 40)
    plan.remove(export)
    assert plan.trips() == [Trip(1, "In", 1, 50)]
    plan.remove(collected)
    assert (plan.trucks, plan.co2_kg) == (0, 0)


def test_an_import_that_cannot_leave_alone_goes_with_its_export():
    yard = {"loading_min": 10, "open_min": [[0, 45]]}
    problem = pier(("Out", (30, 90), {}), ("In", (70, 80), {"direction": "import"}), yard=yard)
    plan = WorkingPlan(problem, [Trip(1, "Out", 1, 40), Trip(1, "In", 1, 40)])
    plan.remove(plan.trips()[0])
    assert plan.waiting() == {"Out": 1, "In": 1}


def test_the_objective_goes_by_waiting_trucks_the_lightest_truck_and_co2():
    problem = two_vessels(
        terminals=[terminal("Pier", 15, [5, 5, 5, 6], 5, 9)], orders=[order("A", "Pier", 4, 0, 240)]
    )

    def objective(*trips):
        return WorkingPlan(problem, [Trip(k, "A", p, 60 * p - 60) for k, p in trips]).objective()

    in_order = [
        objective((1, 1), (1, 2), (1, 3), (1, 4)),
        objective((1, 1), (1, 2), (1, 3), (2, 1)),
        objective((1, 1), (1, 2), (1, 4), (2, 1)),
        objective((1, 1), (1, 2), (2, 1), (2, 2)),
        objective((1, 1), (2, 1), (3, 1), (4, 1)),
        objective((1, 1), (1, 2), (1, 3)),
    ]
    assert in_order == sorted(set(in_order))
    assert 1 < in_order[1] <= 2


def test_a_copy_changes_apart_and_an_insertion_that_still_fits_can_be_applied():
    plan = WorkingPlan(THREE)
    first, second = plan.insertions("A")[0], plan.insertions("New", truck=5)[0]
    for other in plan.copy(), deepcopy(plan), pickle.loads(pickle.dumps(plan)):
        other.apply(first)
        other.apply(second)
        assert (other.work_min(), plan.trips()) == ({1: 60, 5: 60}, [])
        assert other.swap(*other.trips())
        assert other.relocate(other.route(5)[0], 1)
        assert other.trucks == 1


def test_history_is_kept_only_for_a_mark():
    plan = WorkingPlan(THREE)
    for _ in range(200):
        plan.apply(plan.insertions("A")[0])
        plan.remove(plan.trips()[0])
    gc.collect()
    assert sum(1 for each in gc.get_objects() if type(each) is Mark) < 20


def undone_mark(plan):
    first = plan.mark()
    plan.remove(AROUND[0])
    later = plan.mark()
    plan.undo(first)
    return later


def stale_relocation(plan):
    other = plan.copy()
    return other.relocations(AROUND[0])[0]


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda plan: plan.insertions("Nobody"), "there is no order 'Nobody'"),
        (lambda plan: plan.insertions([0]), "there is no order"),
        (lambda plan: plan.insertions("A"), "no container of order A is waiting"),
        (lambda plan: plan.insertions("New", truck=0), "there is no truck 0"),
        (lambda plan: plan.route("7"), "there is no truck '7'"),
        (lambda plan: plan.remove(Trip(7, "A", 1, 51)), "the plan has no Trip"),
        (lambda plan: plan.remove(Trip(10**30, "A", 1, 10**30)), "the plan has no Trip"),
        (lambda plan: plan.remove((7, "A", 1, 50)), "must be a Trip"),
        (lambda plan: plan.swaps(*AROUND), "both trips are on truck 7"),
        (lambda plan: plan.swaps(AROUND[0], AROUND[0]), "the plan has no Trip"),
        (lambda plan: plan.apply(None), "apply takes a Move"),
        (lambda plan: plan.apply(stale_relocation(plan)), "is not one of this plan's"),
        (lambda plan: plan.apply(plan.insertions("New")[0]._replace(start_min=1)), "is not one of"),
        (lambda plan: plan.apply(plan.insertions("New")[0]._replace(steps=None)), "takes a Move"),
        (lambda plan: plan.undo(3), "undo takes what mark"),
        (lambda plan: plan.undo(plan.copy().mark()), "another plan's"),
        (lambda plan: plan.undo(undone_mark(plan)), "has gone back to before it"),
        (lambda plan: WorkingPlan("paper"), "must be a Problem"),
        (lambda plan: WorkingPlan(THREE, AROUND * 2), "not valid for two-vessels"),
        (lambda plan: WorkingPlan(THREE, Budget()), "must be a Trip, not a Budget"),
    ],
)
def test_misuse_is_a_clear_error_and_changes_nothing(misuse, words):
    plan = WorkingPlan(THREE, AROUND)
    with pytest.raises(InputError, match=words):
        misuse(plan)
    assert plan.trips() == AROUND
    assert_checked(plan)


def test_an_instance_with_nothing_to_plan_or_no_slots():
    assert WorkingPlan.from_greedy(two_vessels(orders=[])).objective() == 0
    unreachable = pier(("A", (0, 10), {}))
    assert len(slot_table(unreachable).order) == 0
    assert WorkingPlan.from_greedy(unreachable).insertions("A") == []


@dataclass(frozen=True)
class Reinserting:
    def solve(self, problem, budget):
        plan = WorkingPlan(problem, budget=budget)
        while True:
            for name, count in plan.waiting().items():
                for _ in range(count):
                    plan.apply(min(plan.insertions(name), key=lambda move: move.extra_trucks))
            plan.objective()
            plan = plan.copy()
            plan.remove(plan.trips()[-1])


def test_a_budget_hears_of_plans_and_ends_the_run():
    """A whole plan counts once, although its objective is asked for too."""
    result = solve(load("tiny-3-1"), Reinserting(), evaluations=25)
    assert (result.status, result.evaluations, result.trace[0].evaluations) == ("feasible", 25, 1)
    with pytest.raises(BudgetSpent):
        WorkingPlan(THREE, budget=Budget(deadline=0)).insertions("A")


@pytest.mark.parametrize("example", ["tabu_search:TabuSearch", "alns_search:Alns"])
def test_the_examples_beat_the_papers_colony_and_keep_every_rule(example, monkeypatch):
    pytest.importorskip("alns")
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "examples")
    assert solve(load("paper"), example, evaluations=700).trucks < 34
    problem = load("port-imports-drivers-2-1")
    hours = ((0, 900),), ((420, 1440),)
    roster = tuple(RosteredTruck(f"T{n}", None, hours[n % 2]) for n in range(30))
    problem = replace(problem, yard=replace(problem.yard, roster=roster))
    assert check(problem, solve(problem, example, evaluations=100).solution).valid

"""A box without a budget: vectors, plans and fitness."""

import pickle
from math import ceil

import numpy as np
import pytest

from draybench.instances import load
from draybench.model import InputError, Solution, check, truck_days
from draybench.solvers import BlackBox, solve
from draybench.solvers.heuristics.black_box import decoders
from support import order, terminal, two_vessels
from support.random_problems import COVERING_MIXES, random_problem

both_encodings = pytest.mark.parametrize("encoding", ["slots", "containers"])


def vectors(box, count):
    """The two extreme corners, and then other corners and inner points in turn."""
    keys = np.random.default_rng(box.dimension).random((count, box.dimension))
    keys[::2] = keys[::2].round()
    keys[0], keys[1] = 0, 1
    return keys


def assert_valid_plans(box, count):
    keys = vectors(box, count)
    for x, fitness in zip(keys, box(keys), strict=True):
        verdict = check(box.problem.with_fleet(None), Solution(box.problem.name, box.trips(x)))
        assert verdict.valid, (box.problem.name, x, verdict.violations)
        assert (fitness, ceil(fitness)) == (box(x), verdict.trucks)


@pytest.mark.parametrize(
    "rules", [mix for mix in COVERING_MIXES if "roster" not in mix], ids="+".join
)
def test_any_vector_is_a_valid_plan_whenever_greedy_has_one(rules):
    """And otherwise the box gives the same reason as `solve`."""
    plans = 0
    for seed in range(16):
        problem = random_problem(seed, 3 + seed % 3, periods=6 + seed % 7, rules=rules)
        greedy = solve(problem, "greedy")
        for encoding in "slots", "containers":
            if greedy.solution:
                assert_valid_plans(BlackBox(problem.with_fleet(1), encoding=encoding), 6)
                plans += 1
            else:
                with pytest.raises(InputError, match="has no plan") as error:
                    BlackBox(problem, encoding=encoding)
                assert greedy.message in str(error.value)
    assert plans >= 8


@both_encodings
@pytest.mark.parametrize("instance", ["paper-9h", "tight-7-1", "week-4-1"])
@pytest.mark.parametrize("most_choices", [1, 1000])
def test_library_plans_are_valid_however_few_choices_are_weighed(
    encoding, instance, most_choices, monkeypatch
):
    monkeypatch.setattr(decoders, "_CHOICES_IN_ALL", 0)
    monkeypatch.setattr(decoders, "_FEWEST_CHOICES", most_choices)
    assert_valid_plans(BlackBox(load(instance), encoding=encoding), 4)


def one_terminal(*orders, gate_wait_min=5, **changes):
    """With a gate wait of 5, a trip takes 60 minutes and is admitted after 30."""
    site = terminal("A", 15, gate_wait_min, 5, 9)
    orders = [order(f"O{n}", "A", *values) for n, values in enumerate(orders)]
    return two_vessels(version=2, terminals=[site], orders=orders, **changes)


@both_encodings
@pytest.mark.parametrize(
    ("breaks", "starts"), [({}, [90, 150]), ({"work_min": 60, "break_min": 15}, [75, 150])]
)
def test_a_first_trip_leaves_late_so_that_the_next_fits_in_the_shift(encoding, breaks, starts):
    """The first may start from 31 to 90, and the second from 150. A break stays between them."""
    drivers = {"shift_min": 140, "rest_min": 600} | breaks
    box = BlackBox(one_terminal((1, 61, 120), (1, 180, 190), drivers=drivers), encoding=encoding)
    assert [(t.truck, t.start_min) for t in box.trips([0.5, 0.5])] == [(1, s) for s in starts]


def test_a_higher_key_is_worth_a_wait():
    """The slots start from 0 and from 30, and a key of 1 is worth a trip's 60 minutes."""
    box = BlackBox(one_terminal((1, 0, 120)))
    assert [box.trips([0.2, key])[0].period for key in (0.69, 0.71)] == [1, 2]


def test_a_containers_key_runs_over_its_window():
    box = BlackBox(one_terminal((1, 0, 240)), encoding="containers")
    assert [box.trips([key])[0].period for key in (0, 0.3, 0.6, 1)] == [1, 2, 3, 4]


def test_fitness_orders_by_trucks_then_by_the_lightest_truck_then_by_co2():
    problem = random_problem(3, orders=4, most_containers=3, periods=12, rules=["drive-times"])
    box, scored = BlackBox(problem, encoding="containers"), set()
    for x in vectors(box, 150):
        verdict = check(problem, solution := Solution(problem.name, box.trips(x)))
        scored.add((box(x), verdict.trucks, lightest_min(problem, solution), verdict.co2_kg))
    ranks = [(trucks, work, round(co2, 6)) for _, trucks, work, co2 in sorted(scored)]
    assert ranks == sorted(set(ranks))
    assert 1 < len({r[:1] for r in ranks}) < len({r[:2] for r in ranks}) < len(ranks)


def lightest_min(problem, solution):
    days = truck_days(problem, solution.trips)
    return min(sum(trip.back_min - trip.start_min for trip in day.trips) for day in days)


@both_encodings
def test_a_key_outside_the_cube_counts_as_the_nearer_end(encoding):
    box = BlackBox(load("paper"), encoding=encoding)
    x = np.random.default_rng(1).normal(0.5, 2, box.dimension)
    x[:2] = np.inf, -np.inf
    assert box.trips(x) == box.trips(x.clip(0, 1))


def test_any_kind_of_array_will_do():
    box = BlackBox(load("paper"))
    keys = vectors(box, 4).astype(np.float32)
    expected, frozen = [box(row.tolist()) for row in keys], keys.astype(float)
    frozen.flags.writeable = False
    for matrix in keys, frozen, np.asfortranarray(frozen), frozen.repeat(2, axis=1)[:, ::2]:
        assert box(matrix).tolist() == expected
    assert (type(box([1] * 33)), box(keys[:0]).shape, box.bounds) == (float, (0,), [(0, 1)] * 33)


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        ([0.5] * 32, r"length 33.*shape \(32,\)"),
        (np.zeros((33, 2)), r"length 33.*shape \(33, 2\)"),
        (np.zeros((1, 1, 33)), "length 33"),
        (0.5, "length 33"),
        (["high"] * 33, "must have 33 numbers"),
        ([0.5] * 32 + [np.nan], "key 32 of the vector is NaN"),
        ([[0.5] * 33, [np.nan] * 33], "key 0 of row 1 is NaN"),
    ],
)
def test_a_bad_vector_is_a_clear_error(x, cause):
    box = BlackBox(load("paper"))
    for use in box, box.trips:
        with pytest.raises(InputError, match=cause):
            use(x)


def test_other_mistakes_are_clear_errors():
    with pytest.raises(InputError, match="slots or containers, not trucks"):
        BlackBox(load("paper"), encoding="trucks")
    with pytest.raises(InputError, match="one vector"):
        BlackBox(load("paper")).trips(np.zeros((2, 33)))


@both_encodings
def test_nothing_to_deliver_has_no_keys(encoding):
    box = BlackBox(one_terminal((0, 0, 60)), encoding=encoding)
    assert (box.dimension, box([]), box.trips([])) == (0, 0, ())


def test_a_box_can_go_to_another_process():
    box = BlackBox(load("paper"), encoding="containers")
    x = vectors(box, 4)[3]
    assert pickle.loads(pickle.dumps(box))(x) == box(x)

from dataclasses import replace

import pytest

from draybench.instances import generate
from draybench.model import Solution, Trip, check, slot_table
from draybench.model.times import drive_min
from draybench.solvers.core.costs import costed_slots
from support import terminal, two_vessels


def test_the_table_by_hand():
    """The closed third period has no slot, and both orders share the first two gates."""
    slots = slot_table(two_vessels())
    columns = slots.order, slots.period, slots.gate, slots.first_start, slots.last_start
    assert list(zip(*columns, slots.duration, slots.idle, strict=True)) == [
        (0, 0, 0, 0, 33, 79, 45),
        (0, 1, 1, 33, 93, 104, 70),
        (1, 0, 0, 18, 33, 79, 45),
        (1, 1, 1, 33, 93, 104, 70),
        (1, 3, 2, 153, 213, 79, 45),
    ]
    assert slots.quota.tolist() == [2, 3, 3]


@pytest.mark.parametrize(
    ("km", "kmh", "minutes"),
    [(12.3, 41, 18), (12.300001, 41, 19), (0, 41, 0), (10.0000005, 60, 11)],
)
def test_the_drive_is_rounded_up_from_exact_decimals(km, kmh, minutes):
    """12.3 × 60 / 41 is just over 18 in floating point; the checker and the table both say 18."""
    problem = two_vessels(terminals=[terminal("Pier A", km, 1, 1, 9)])
    problem = replace(problem, truck=replace(problem.truck, speed_kmh=kmh))
    assert drive_min(problem, problem.terminals[0]) == minutes
    assert set(costed_slots(problem).lead) == {10 + minutes}


def test_a_slots_range_is_exactly_what_the_checker_accepts():
    """Its first and last start are valid, and a minute beyond either is not."""
    problem = generate("port", terminals=2, seed=7)
    slots = slot_table(problem)
    for index, period, first, last in zip(
        slots.order, slots.period, slots.first_start, slots.last_start, strict=True
    ):
        order = replace(problem.orders[index], containers=1)
        plans = [
            Solution("", (Trip(1, order.name, period + 1, start),))
            for start in (first - 1, first, last, last + 1)
        ]
        valid = [check(replace(problem, orders=(order,)), plan).valid for plan in plans]
        assert valid == [False, True, True, False]

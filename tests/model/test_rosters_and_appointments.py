"""Rules 11 and 12, and the classes of a partial plan.

A trip to Pier A is admitted 27 minutes after its start, and in period 1 is back after 79.
"""

from dataclasses import replace

import pytest

from draybench.instances.problem_format import fingerprint, problem_from_dict, problem_to_dict
from draybench.model import (
    Certificate,
    InputError,
    Solution,
    Trip,
    certified_bound,
    check,
    slot_table,
)
from support import order, two_vessels

HELD = order("Held", "Pier A", 1, 0, 240) | {"booked_min": [130, 150]}
AURORA = order("Aurora", "Pier A", 3, 0, 240)


def rostered(*hours, orders=(AURORA,)):
    roster = [
        {"name": f"T-{number}"} | ({} if own is None else {"available_min": own})
        for number, own in enumerate(hours, 101)
    ]
    return two_vessels(version=3, yard={"loading_min": 10, "roster": roster}, orders=list(orders))


def violations(problem, *rows, **more):
    plan = Solution("", tuple(Trip(*row) for row in rows), **more)
    return list(check(problem, plan, partial=True).violations)


def test_a_held_appointment_narrows_the_window_and_needs_no_place():
    problem = two_vessels(version=3, orders=[HELD])
    assert problem.terminals[0].quota[2] == 0
    assert violations(problem, (1, "Held", 3, 103)) == []
    assert violations(problem, (1, "Held", 3, 124)) == [
        "Truck 1's trip for Held at minute 124 is admitted at 151, outside the order's held "
        "appointment (minutes 130 to 150)."
    ]
    slots = slot_table(problem)
    assert (slots.first_start.tolist(), slots.last_start.tolist()) == ([103], [123])


def test_held_containers_leave_the_quota_to_the_others():
    problem = two_vessels(version=3, orders=[HELD | {"booked_min": [0, 60]}, AURORA])
    trips = [(1, "Held", 1, 0), (2, "Aurora", 1, 0), (3, "Aurora", 1, 0)]
    assert violations(problem, *trips) == []
    assert "3 trips in period 1" in violations(problem, *trips, (4, "Aurora", 1, 0))[0]


def test_a_held_appointment_pays_no_toll():
    problem = two_vessels(version=3, orders=[HELD | {"containers": 2}])
    assert certified_bound(problem, Certificate({"Held": 1}, {"Pier A": (0, 0, 9, 0)})) == 2


@pytest.mark.parametrize(
    ("hours", "start", "words"),
    [
        ([[5, 84]], 5, None),
        (None, 0, None),
        ([[5, 84]], 4, "back at minute 83, is not within the truck's hours (minutes 5 to 84)"),
        ([[5, 84]], 6, "Truck T-101's trip for Aurora at minute 6, back at minute 85, is not"),
        ([[0, 40], [40, 200]], 5, "is not within the truck's hours (minutes 0 to 40)"),
        ([], 5, "Truck T-101 is never available."),
    ],
)
def test_a_trip_lies_within_one_range_of_its_truck(hours, start, words):
    said = violations(rostered(hours, None), (1, "Aurora", 1, start))
    assert [words in each for each in said] == ([True] if words else [])


def test_a_plan_keeps_to_the_rosters_numbers_and_names():
    problem = rostered(None, None)
    trip = "Aurora", 1, 0
    assert violations(problem, (3, *trip)) == ["Truck 3 is not on the roster, which lists 2."]
    assert violations(problem, (1, *trip), truck_names=("T-102",)) == [
        "The plan's truck 1 is named T-102, the roster's truck 2."
    ]


@pytest.mark.parametrize(
    ("hours", "bound"),
    [
        ([[[0, 79]], [[0, 79]], [[0, 79]], []], 3),
        ([[[0, 79]], [[0, 79]], [[0, 240]]], 2),
        ([[[0, 79]], [[0, 79]], [[0, 78]]], None),
    ],
)
def test_a_certificate_adds_up_the_trucks_that_earn_most(hours, bound):
    """One trip fits in 79 minutes, and two in 240."""
    assert certified_bound(rostered(*hours), Certificate({"Aurora": 1})) == bound


def test_only_slots_that_some_truck_can_drive_are_listed():
    assert slot_table(rostered([[150, 240]], [[0, 78]])).period.tolist() == [3]


def test_classes_go_by_priority_and_then_by_who_cannot_wait():
    """The last place ends at minute 240, so an order can wait if it closes after 960."""
    closes = {"A": 961, "B": 960, "C": 5000, "D": 100}
    orders = [order(name, "Pier A", 1, 0, minute) for name, minute in closes.items()]
    orders[2]["priority"] = 3
    problem = two_vessels(version=3, orders=orders)
    assert problem.order_classes == (2, 1, 0, 1)
    assert problem.left_over_by_class({"B": 1, "D": 1}) == (0, 2, 0)
    late = replace(problem.orders[2], booked_min=(230, 241))
    assert not replace(problem, orders=(*problem.orders, late)).can_wait(problem.orders[0])


def test_a_priority_needs_version_3_but_no_rule():
    plain = two_vessels(orders=[AURORA])
    urgent = two_vessels(version=3, orders=[AURORA | {"priority": 1}])
    assert (problem_to_dict(urgent)["version"], urgent.rules) == (3, ())
    assert problem_from_dict(problem_to_dict(urgent)) == urgent
    assert fingerprint(plain) != fingerprint(urgent)


@pytest.mark.parametrize(
    ("yard", "booked", "words"),
    [
        ({}, [240, 300], r"booked_min.*lies outside the order's window, minutes 0 to 240"),
        ({}, [60, 60], r"booked_min.*must end after it begins"),
        ({}, [60], r"booked_min.*must be a pair"),
        ({"trucks": 1, "roster": [{"name": "A"}]}, None, "trucks or a roster, not both"),
        ({"roster": []}, None, "roster"),
        ({"roster": [{"name": "A"}, {"name": "A"}]}, None, r"roster\[1\].*repeated"),
        ({"roster": [{"name": "A", "available_min": [[9, 5]]}]}, None, r"roster\[0\].*must end"),
        ({"roster": [{"name": "A", "available_min": [[0, 9], [5, 20]]}]}, None, "overlaps"),
    ],
)
def test_faults_name_their_place(yard, booked, words):
    with pytest.raises(InputError, match=words):
        two_vessels(yard={"loading_min": 10} | yard, orders=[HELD | {"booked_min": booked}])

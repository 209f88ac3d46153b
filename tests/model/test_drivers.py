"""Rules 8 and 9 in the checker, and shifts in the timetable."""

from itertools import accumulate
from random import Random

import pytest

from draybench.model import Solution, Trip, check, truck_days
from support import order, terminal, two_vessels
from support.brute_force import is_valid_day, shifts_of

EU = {"shift_min": 660, "rest_min": 660, "work_min": 360, "break_min": 30}


def planned(drivers, *days):
    """A problem in which any trip can start at any minute, and a plan of these (start, back)."""
    lengths = sorted({back - start for day in days for start, back in day})
    trips = [
        Trip(truck, str(back - start), 1, start)
        for truck, day in enumerate(days, 1)
        for start, back in day
    ]
    problem = two_vessels(
        period_min=5000,
        periods=1,
        yard={"loading_min": 0},
        drivers=drivers,
        terminals=[terminal(str(n), 0, 0, n, 99) for n in lengths],
        orders=[
            order(str(n), str(n), [t.order for t in trips].count(str(n)), 0, 5000) for n in lengths
        ],
    )
    return problem, Solution("", tuple(reversed(trips)))


@pytest.mark.parametrize(
    ("changes", "day", "words"),
    [
        ({}, [(0, 360)], None),
        ({}, [(0, 361)], "works 6:01 without a break"),
        ({}, [(0, 360), (390, 660)], None),
        ({}, [(0, 270), (300, 660)], None),
        ({}, [(0, 200), (229, 400)], "works 6:40 without a break, in minutes 0 to 400"),
        ({}, [(0, 269), (299, 660)], "works 6:01 without a break, in minutes 299 to 660"),
        ({}, [(0, 360), (390, 661)], "works a shift of 11:01, in minutes 0 to 661"),
        ({}, [(0, 100), (130, 500), (530, 660)], "works 6:10 without a break"),
        ({}, [(0, 100), (150, 450), (500, 660)], "takes its breaks too early or too late"),
        ({}, [(0, 300), (960, 1260)], None),
        ({}, [(0, 300), (959, 1260)], "works a shift of 21:00"),
        ({"rest_min": 20}, [(0, 360), (380, 740)], None),
        ({"rest_min": 20}, [(0, 200), (219, 400)], "works 6:40 without a break"),
        ({"work_min": 700}, [(0, 660)], None),
        ({"work_min": None, "break_min": None}, [(0, 330), (330, 660)], None),
    ],
)
def test_each_limit_holds_to_the_minute(changes, day, words):
    """A day that is a minute over gets one sentence. The truck before it plays no part."""
    violations = check(*planned(EU | changes, [(0, 100)], day)).violations
    assert [v.startswith(f"Truck 2 {words}") for v in violations] == ([True] if words else [])


def test_a_truck_has_its_shifts_and_their_required_breaks():
    """The gap at 20 comes too early to serve, and the second shift is too short to need one."""
    day = [(0, 20), (60, 300), (340, 350), (400, 600), (1300, 1400), (1450, 1500)]
    problem, plan = planned(EU, day, [(5, 25)])
    first, second = truck_days(problem, plan.trips)
    assert [
        (len(s.trips), s.start_min, s.end_min, s.break_from_min, s.break_to_min)
        for s in first.shifts + second.shifts
    ] == [(4, 0, 600, 300, 340), (2, 1300, 1500, None, None), (1, 5, 25, None, None)]
    assert sum((shift.trips for shift in first.shifts), ()) == first.trips
    assert truck_days(problem, []) == []


def test_without_drivers_there_are_no_shifts():
    """Nor any limit on a day."""
    problem, plan = planned(None, [(0, 2000)])
    assert check(problem, plan).valid
    assert truck_days(problem, plan.trips)[0].shifts == ()


def test_random_days_against_the_rules_as_written():
    """The four values come in every order of size, such as a rest shorter than a break."""
    verdicts = []
    for seed in range(600):
        dice = Random(seed)
        most = {"shift_min": 25, "rest_min": 8, "work_min": 14, "break_min": 4}
        drivers = {key: dice.randint(1, value) for key, value in most.items()}
        days = []
        for _ in range(2):
            steps = [dice.randint(low, 4) for _ in range(dice.randint(1, 4)) for low in (0, 1)]
            minutes = list(accumulate(steps))
            days.append(list(zip(minutes[::2], minutes[1::2], strict=True)))
        problem, plan = planned(drivers, *days)
        verdicts.append(check(problem, plan).valid)
        assert verdicts[-1] == all(is_valid_day(problem.drivers, day) for day in days), seed
        for day, timed in zip(days, truck_days(problem, plan.trips), strict=True):
            spans = [(shift[0][0], shift[-1][1]) for shift in shifts_of(problem.drivers, day)]
            assert [(shift.start_min, shift.end_min) for shift in timed.shifts] == spans
    assert 150 < sum(verdicts) < 450

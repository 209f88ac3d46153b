"""Replans by hand. A trip takes an hour and is admitted halfway. Periods last two hours."""

from dataclasses import replace

import pytest

from draybench import InputError, Solution, Trip, check, load, replan, solve
from draybench.dispatch import report_on_plan
from draybench.model import Drivers, Order, RosteredTruck
from draybench.solvers import Change
from support import order, terminal, two_vessels


def yard(*orders, quota=4, **changes):
    return two_vessels(
        version=3,
        period_min=120,
        terminals=[terminal("Pier", 15, 5, 5, quota)],
        orders=[order(name, "Pier", count, *window) for name, count, *window in orders],
        **changes,
    )


def plan(*rows, **more):
    return Solution("two-vessels", tuple(Trip(*row) for row in rows), **more)


def roster(problem, **hours):
    trucks = tuple(RosteredTruck(name, None, own) for name, own in hours.items())
    return replace(problem, yard=replace(problem.yard, roster=trucks))


ALDER = "Alder", 4, 0, 480
ONE_TRUCK = plan(*((1, "Alder", 1 + n // 2, 60 * n) for n in range(4)))
TWO_TRUCKS = plan(*((truck, "Alder", 1 + n, 120 * n) for truck in (1, 2) for n in range(2)))


def test_another_truck_takes_the_appointment_of_one_that_is_out():
    result = replan(yard(ALDER), TWO_TRUCKS, 30, out=[2])
    ((_, before, after),) = result.changes
    assert (before, after.truck, after.period) == (Trip(2, "Alder", 2, 120), 1, 2)
    assert (result.status, result.appointments_kept, result.appointments_kept_bound) == (
        "feasible",
        2,
        2,
    )
    assert "Appointments kept: 2 (at most 2)" in str(result)


def test_a_spare_truck_takes_over_the_day_of_one_that_is_out():
    problem = load("port-imports-drivers-2-1")
    old = solve(problem, "greedy").solution
    spare = max(trip.truck for trip in old.trips) + 1
    changes = replan(problem.with_fleet(spare + 2), old, 0, out=[1]).changes
    assert len(changes) == sum(1 for trip in old.trips if trip.truck == 1)
    assert all(after == before._replace(truck=spare) for _, before, after in changes)


def test_a_late_truck_moves_its_starts_no_more_than_it_must():
    result = replan(yard(ALDER), ONE_TRUCK, 30, back_min={1: 75})
    assert [trip.start_min for trip in result.solution.trips] == [0, 75, 135, 195]


def test_a_trip_to_a_gate_that_closed_fails_but_keeps_its_truck_away():
    old = plan((1, "Alder", 1, 80))
    result = replan(yard(("Alder", 1, 0, 480), quota=[0, 4, 4, 4]), old, 90)
    assert (result.failed, result.why_failed) == (old.trips, ("its gate is closed",))
    assert result.changes == (Change("Alder", old.trips[0], Trip(1, "Alder", 2, 140)),)


def test_a_failed_trip_counts_toward_the_drivers_shift():
    """The shift began at minute 0, so after the trip at 60 there is no time for another."""
    problem = replace(yard(("Alder", 2, 0, 480), quota=[1, 4, 4, 4]), drivers=Drivers(150, 600))
    result = replan(problem, plan((1, "Alder", 1, 0), (1, "Alder", 1, 60)), 70)
    assert (result.left_over, result.delivered_bound) == ({"Alder": 1}, 1)


def test_a_delay_is_not_shown_as_the_drivers_break():
    """Held up until minute 110, the driver may work until 120, and so needs the break first."""
    problem = replace(yard(("Alder", 2, 0, 480)), drivers=Drivers(400, 600, 120, 30))
    result = replan(problem, plan((1, "Alder", 1, 0), (1, "Alder", 2, 90)), 30, back_min={1: 110})
    (shift,) = report_on_plan(problem, result, thorough=False).shifts[1]
    assert (shift.break_from_min, shift.break_to_min, shift.end_min) == (110, 140, 200)


def test_half_of_a_dual_trip_goes_on_when_the_other_is_cancelled():
    problem = yard(("Out", 1, 0, 480))
    old = plan((1, "Out", 1, 0), (1, "In", 1, 0))
    result = replan(problem, old, 10)
    assert (result.solution.trips, result.failed) == (old.trips[:1], old.trips[1:])


def test_an_urgent_order_takes_the_trip_of_one_that_matters_less():
    problem = yard(("Alder", 4, 0, 210), ("Rush", 1, 120, 210))
    problem = replace(problem, orders=(problem.orders[0], replace(problem.orders[1], priority=1)))
    result = replan(problem, ONE_TRUCK, 90)
    assert (result.left_over, result.appointments_kept, len(result.changes)) == ({"Alder": 1}, 1, 2)


@pytest.mark.parametrize("name", ["paper", "port-drivers-3-1", "port-imports-drivers-2-1"])
@pytest.mark.parametrize("rostered", [False, True])
def test_a_rush_order_that_an_idle_truck_can_take_changes_nothing_else(name, rostered):
    problem = load(name).with_fleet(None)
    old = solve(problem, "greedy").solution
    trucks = len({trip.truck for trip in old.trips}) + 1
    if rostered:
        problem = roster(problem, **{f"T-{number}": ((0, 3000),) for number in range(trucks)})
    else:
        problem = problem.with_fleet(trucks)
    site = replace(problem.terminals[0], name="Rush pier", import_quota=None)
    rush = Order("Rush", site.name, 2, 300, problem.horizon_min)
    problem = replace(problem, terminals=(*problem.terminals, site), orders=(*problem.orders, rush))
    result = replan(problem, old, 300)
    assert [(change.order, change.before) for change in result.changes] == [("Rush", None)] * 2


def test_a_plan_that_queues_comes_back_as_it_was():
    problem = load("port-2-1")
    old = solve(problem, "traditional").solution
    assert any(trip.terminal_wait_min for trip in old.trips)
    assert replan(problem, old, 500).solution.trips == old.trips


def test_its_plan_can_be_replanned_again_under_the_same_names():
    first = replan(yard(ALDER), replace(TWO_TRUCKS, truck_names=("Red", "Blue")), 0, out=["Red"])
    assert {first.solution.truck_name(trip.truck) for trip in first.solution.trips} == {"Blue"}
    again = replan(yard(ALDER), first.solution, 70, out=["Red"])
    assert (again.solution, again.changes) == (first.solution, ())


def test_trucks_are_found_by_name_on_a_roster_that_has_changed():
    """Blue has moved up, and Red is gone, which fails its begun trip."""
    problem = roster(yard(ALDER), Blue=None, Green=((100, 480),))
    result = replan(problem, replace(TWO_TRUCKS, truck_names=("Red", "Blue")), 30)
    assert {Trip(1, "Alder", 1, 0), Trip(1, "Alder", 2, 120)} <= set(result.solution.trips)
    assert [result.old_plan.truck_name(trip.truck) for trip in result.failed] == ["Red"]
    assert check(problem, result.solution).valid


def test_the_papers_day_with_a_truck_out_is_proven():
    problem = load("paper")
    result = replan(problem, solve(problem, threads=1).solution, 1100, out=[2], time_limit=60)
    assert result.delivered == result.delivered_bound
    assert result.appointments_kept == result.appointments_kept_bound


@pytest.mark.parametrize(
    ("now_min", "options", "words"),
    [
        (-1, {}, r"minute -1, is outside the plan \(minutes 0 to 480\)"),
        (481, {}, "is outside the plan"),
        (9.5, {}, "whole number of minutes, not 9.5"),
        (30, {"out": [3]}, "there is no truck 3; the trucks are 1, 2"),
        (30, {"back_min": {"Red": 50}}, "there is no truck Red"),
        (30, {"back_min": {1: 10**6}}, "the return of truck 1"),
        (30, {"out": [1], "back_min": {"1": 50}}, "both out and back"),
    ],
)
def test_an_event_that_makes_no_sense_is_refused(now_min, options, words):
    with pytest.raises(InputError, match=words):
        replan(yard(ALDER), TWO_TRUCKS, now_min, **options)


def test_a_fleet_below_the_trucks_that_have_begun_is_refused():
    with pytest.raises(InputError, match="2 trucks have begun, but the yard has 1"):
        replan(yard(ALDER).with_fleet(1), TWO_TRUCKS, 30)


@pytest.mark.parametrize("other", ["day-7-1", "port-2-1"])
def test_a_plan_for_another_yard_is_refused(other):
    """Even if its orders have the same names."""
    with pytest.raises(InputError, match="seems to be for another yard"):
        replan(load(other), solve(load("paper"), "greedy").solution, 300)

"""A problem whose quotas hold the fleet up, solvers that misbehave, and a way to run them."""

import io
import os
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, replace
from subprocess import CompletedProcess
from unittest.mock import patch

from draybench.cli import main
from draybench.dispatch import PlanReport
from draybench.model import ALL_RULES, Certificate, Solution, Trip, slot_table
from draybench.solvers import Outcome, Replan, solve
from draybench.solvers.replanning.changes import changes_between
from support import order, terminal, two_vessels


def morning_rush(pier="Pier A", vessel="Aurora", **changes):
    """Seven trips of an hour for seven places, four of which are in the first hour: 4 trucks."""
    rush = {
        "name": "rush",
        "starts_at": "06:00",
        "terminals": [terminal(pier, 7.5, 5, 25, [4, 1, 1, 1])],
        "orders": [order(vessel, pier, 7, 0, 240)],
    }
    return two_vessels(**rush | changes)


def calm_dawn():
    """Three trips that take 61 minutes if admitted in the first hour, and 81 after it."""
    pier = terminal("Pier A", 7.5, [6, 26, 26, 26], 25, 3)
    return two_vessels(name="dawn", terminals=[pier], orders=[order("Aurora", "Pier A", 3, 0, 240)])


def two_shifts():
    """Return a problem with every rule, and its plan: one shift with a break, and a later one.

    A trip to Pier A takes an hour, and the one to Pier B 80 minutes.
    """
    own = {"periods_min": [[180, 225], [1440, 1500]], "drive_min": [20, 45]}
    problem = morning_rush(
        version=2,
        starts_at="2026-03-02 06:00",
        periods=6,
        yard={"loading_min": 10, "open_min": [[0, 120], [150, 1500]]},
        drivers={"shift_min": 300, "rest_min": 600, "work_min": 150, "break_min": 30},
        terminals=[terminal("Pier A", 7.5, 5, 25, 1), terminal("Pier B", 9, 5, 25, 2) | own],
        orders=[order("Aurora", "Pier A", 3, 0, 360), order("ABCU1000011", "Pier B", 1, 0, 1500)],
    )
    first = Trip(1, "Aurora", 1, 0), Trip(1, "Aurora", 2, 60), Trip(1, "ABCU1000011", 1, 160)
    trips = *first, Trip(2, "Aurora", 5, 270)
    return problem, Solution("rush", trips, truck_names=("KX 12", "KX 7"))


def both_ways(export="Aurora", collected="Lyra", **changes):
    """Return a problem with imports and drivers, and a plan with every kind of trip.

    Loading and a drive take 10 minutes, the gate 5 and handling 25, so a trip takes an hour, and a
    dual trip 95 minutes. Truck 1 makes a dual trip to Pier A, has a break, and makes one to Pier B,
    whose imports have places of their own. Truck 2 collects an import, and then takes an export.
    """
    imports = order(collected, "Pier A", 2, 0, 300), order("Vela", "Pier B", 1, 0, 330)
    yard = {
        "version": 3,
        "periods": 6,
        "drivers": {"shift_min": 300, "rest_min": 600, "work_min": 150, "break_min": 30},
        "terminals": [
            terminal("Pier A", 7.5, 5, 25, 3),
            terminal("Pier B", 7.5, 5, 25, 1) | {"import_quota": 2},
        ],
        "orders": [
            order(export, "Pier A", 2, 0, 240),
            order("Cygnus", "Pier B", 1, 0, 270),
            *(each | {"direction": "import"} for each in imports),
        ],
    }
    first = Trip(1, export, 1, 0), Trip(1, collected, 1, 0)
    second = Trip(1, "Vela", 3, 145), Trip(1, "Cygnus", 3, 145)
    alone = Trip(2, collected, 1, 0), Trip(2, export, 2, 60)
    return morning_rush(**yard | changes), Solution("rush", (*first, *second, *alone))


def own_board(box="ABCU1000011", driver="Ana Lima", **changes):
    """Return a problem with a roster, held appointments and priorities, and a partial plan.

    A trip takes an hour, and a dual trip 95 minutes. T-2 takes ``box`` to its held appointment and
    brings Lyra back. T-3 takes Aurora, and then Held to Pier B, which has no places. T-1 is unused.
    Hot and Late are missed, Late although it holds an appointment, and Friday can wait.
    """
    roster = [
        {"name": "T-1", "driver": "Bo", "available_min": []},
        {"name": "T-2", "driver": driver, "available_min": [[60, 180]]},
        {"name": "T-3"},
    ]
    board = {
        "version": 3,
        "starts_at": "2026-03-02 06:00",
        "yard": {"loading_min": 10, "roster": roster},
        "terminals": [terminal("Pier A", 7.5, 5, 25, 1), terminal("Pier B", 7.5, 5, 25, 0)],
        "orders": [
            order(box, "Pier A", 1, 0, 600) | {"booked_min": [75, 105]},
            order("Lyra", "Pier A", 1, 0, 300) | {"direction": "import"},
            order("Aurora", "Pier A", 1, 0, 240),
            order("Held", "Pier B", 1, 0, 240) | {"booked_min": [180, 240]},
            order("Friday", "Pier A", 2, 0, 6000) | {"priority": 1},
            order("Late", "Pier A", 1, 0, 120) | {"booked_min": [0, 30]},
            order("Hot", "Pier A", 1, 0, 200) | {"priority": 2},
        ],
    }
    details = {box: {"Booking": "007", "Customer": "=1+1"}, "Aurora": {"Size": "40"}}
    dual = Trip(2, box, 2, 60), Trip(2, "Lyra", 2, 60)
    plan = Solution("rush", (*dual, Trip(3, "Aurora", 1, 0), Trip(3, "Held", 4, 180)))
    return replace(morning_rush(**board | changes), details=details), plan


def replanned(problem, old, trips, now_min, failed=()):
    """Return the `Replan` that turns the plan ``old`` into ``trips``, with no search."""
    standing = [trip for trip in old.trips if trip not in failed]
    changes = tuple(changes_between(standing, trips, failed))
    return Replan(
        problem.name,
        "replan",
        "feasible" if len(trips) == problem.containers else "partial",
        solution=replace(old, trips=tuple(trips)),
        now_min=now_min,
        failed=tuple(failed),
        why_failed=("its gate has closed",) * len(failed),
        changes=changes,
        old_plan=old,
    )


@dataclass(frozen=True)
class ByHand:
    """Truck 1 of `morning_rush` goes every hour, and the others once."""

    tolls: bool = True
    bound: int | None = None

    def solve(self, problem, budget):
        vessel, pier = problem.orders[0].name, problem.terminals[0].name
        trips = [Trip(1, vessel, hour + 1, 60 * hour) for hour in range(4)]
        trips += [Trip(truck, vessel, 1, 0) for truck in (2, 3, 4)]
        prices = Certificate({vessel: 1}, {pier: (0, 1, 1, 1)} if self.tolls else {})
        return Outcome(trips, self.bound, certificate=prices)


@dataclass(frozen=True)
class InNumPy:
    """Takes periods and starts straight from the slots' arrays, with a truck for each trip."""

    def solve(self, problem, budget):
        slots = slot_table(problem)
        left, room, trips = slots.containers.copy(), slots.quota.copy(), []
        for j, (o, g) in enumerate(zip(slots.order, slots.gate, strict=True)):
            while left[o] and room[g]:
                left[o] -= 1
                room[g] -= 1
                name = problem.orders[o].name
                trips.append(Trip(len(trips) + 1, name, slots.period[j] + 1, slots.first_start[j]))
        return Outcome(trips)


@dataclass(frozen=True)
class Idle:
    """Takes any instance and finds nothing, so that a run ends with its start."""

    supports = ALL_RULES

    def solve(self, problem, budget):
        return Outcome()


@dataclass(frozen=True)
class Unruly:
    """Reports the plan of `ByHand`, unless ``plans`` is off, and then ``does`` something wrong."""

    does: str
    plans: bool = True

    def solve(self, problem, budget):
        if self.plans:
            budget.report(ByHand().solve(problem, budget))
        match self.does:
            case "hang":
                print("from Python", flush=True)
                os.write(1, b"from C\n")
                time.sleep(600)
            case "crash":
                raise RuntimeError("out of ideas")
            case "exit":
                sys.exit(7)
            case "lie":
                return Outcome(trucks_bound=5)
        return Outcome()


def report_of(problem, solver=None, **extras):
    """The report for a run of ``solver``, by default `ByHand`."""
    return PlanReport(problem, solve(problem, solver or ByHand()), **extras)


def run(*arguments):
    """Run the command in this process."""
    stdout, stderr = io.StringIO(), io.StringIO()
    argv = ["draybench", *map(str, arguments)]
    with patch("sys.argv", argv), redirect_stdout(stdout), redirect_stderr(stderr):
        try:
            main()
        except SystemExit as leaving:
            return CompletedProcess(argv, leaving.code, stdout.getvalue(), stderr.getvalue())
    raise AssertionError("The command gave no exit status.")

"""The judge of every plan. It works from the rules alone and shares no logic with any solver."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import filterfalse
from math import fsum
from operator import itemgetter
from typing import Any

import numpy as np

from .certificates import certificate_faults, certified_bound
from .claims import refutations
from .emissions import co2_kg
from .problem import Ints, Problem
from .solution import Solution, Trip
from .timetable import Times, time_trips

_LARGEST = 2**32  # Of any number in a trip, which keeps all sums within 64 bits.


@dataclass(frozen=True)
class Verdict:
    """What `check` found.

    Attributes
    ----------
    trucks, co2_kg
        The distinct trucks and the CO₂ of the trips as given, valid or not.
    violations
        Every broken rule and refuted claim, in plain words.
    certified_bound
        The fewest trucks that the plan's certificate proves, if it has one.
    certified_infeasible
        Whether the certificate proves that there is no plan within the yard's fleet.
    unverified
        Claims that are neither refuted nor proven.
    """

    trucks: int
    co2_kg: float
    violations: tuple[str, ...]
    certified_bound: int | None = None
    certified_infeasible: bool = False
    unverified: tuple[str, ...] = ()

    @property
    def valid(self) -> bool:
        """Whether this is a plan that keeps every rule and refutes none of its own claims."""
        return not self.violations


def check(problem: Problem, solution: Solution) -> Verdict:
    """Judge a plan, its claims and its certificate.

    Parameters
    ----------
    problem
        The instance whose rules apply.
    solution
        Any plan, however wrong.

    Returns
    -------
    Verdict
        The plan's figures and every violation.
    """
    readable, violations = _readable_trips(problem, solution.trips)
    trips = time_trips(problem, readable)
    trucks = int(np.count_nonzero(np.diff(trips.truck, prepend=0)))
    visits = np.bincount(trips.terminal, minlength=len(problem.terminals)).tolist()
    one_way_km = fsum(n * t.distance_km for n, t in zip(visits, problem.terminals, strict=True))
    idle = (
        trips.leave - trips.start + trips.admitted - trips.arrive + trips.gate_wait + trips.handling
    )
    co2 = co2_kg(problem.truck, 2 * one_way_km, int(idle.sum()))

    for rule in (_wrong_counts, _broken_quotas, _wrong_times):
        violations += rule(problem, trips)
    fleet = problem.yard.trucks
    if fleet is not None and trucks > fleet:
        violations.append(f"The plan uses {trucks} trucks, but the yard has {fleet}.")
    if not violations:
        violations += refutations(solution, trucks, co2)
    elif solution.infeasible and not solution.trips:
        violations = ["The file holds no plan: it claims that none exists."]

    bound, no_plan = None, False
    if solution.certificate is not None:
        faults = list(certificate_faults(problem, solution.certificate))
        violations += faults
        if not faults:
            bound = certified_bound(problem, solution.certificate)
            no_plan = bound is None or (fleet is not None and bound > fleet)
    unverified = () if no_plan else tuple(_unverified_claims(solution, bound))
    return Verdict(trucks, co2, tuple(violations), bound, no_plan, unverified)


def _readable_trips(problem: Problem, trips: Sequence[Trip]) -> tuple[Sequence[Trip], list[str]]:
    """Split off the trips that cannot even be timed."""
    orders = {order.name for order in problem.orders}
    tests: dict[str, tuple[Callable[[Any], bool], str]] = {
        "truck": (lambda truck: _is_whole(truck) and truck >= 1, "a whole number from 1"),
        "order": (orders.__contains__, "one of the instance's orders"),
        "period": (range(1, problem.periods + 1).__contains__, f"from 1 to {problem.periods}"),
        "start_min": (_is_whole, "whole minutes"),
        "terminal_wait_min": (_is_whole, "whole minutes"),
    }
    faults = []
    for field, (key, (is_right, expected)) in enumerate(tests.items()):
        # A large plan repeats few values, so each is tested once.
        if wrong := set(filterfalse(is_right, set(map(itemgetter(field), trips)))):
            faults += [
                (index, f"Trip {index + 1} has {key} {trip[field]}, which must be {expected}.")
                for index, trip in enumerate(trips)
                if trip[field] in wrong
            ]
    if unreadable := {index for index, _ in faults}:
        trips = [trip for index, trip in enumerate(trips) if index not in unreadable]
    return trips, [fault for _, fault in sorted(faults)]


def _is_whole(value: Any) -> bool:
    is_number = isinstance(value, (int, float, np.integer, np.floating))
    return bool(is_number and abs(value) < _LARGEST and value == int(value))


def _wrong_counts(problem: Problem, trips: Times) -> Iterator[str]:
    """Equation (2)."""
    delivered = np.bincount(trips.order, minlength=len(problem.orders)).tolist()
    for order, count in zip(problem.orders, delivered, strict=True):
        if count != order.containers:
            yield f"Order {order.name} gets {count} containers instead of {order.containers}."


def _broken_quotas(problem: Problem, trips: Times) -> Iterator[str]:
    """Equations (3) and (4)."""
    quota = problem.by_period("quota")
    booked = np.bincount(trips.terminal * problem.periods + trips.period - 1, minlength=quota.size)
    booked = booked.reshape(quota.shape)
    for terminal, period in np.argwhere(booked > quota):
        yield (
            f"Terminal {problem.terminals[terminal].name} gets {booked[terminal, period]} trips "
            f"in period {period + 1}, over its quota of {quota[terminal, period]}."
        )


def _wrong_times(problem: Problem, trips: Times) -> Iterator[str]:
    """Equations (9) to (11), and the receiving windows."""
    opens = np.array([order.opens_min for order in problem.orders], np.int64)[trips.order]
    closes = np.array([order.closes_min for order in problem.orders], np.int64)[trips.order]
    ends, admitted = trips.period * problem.period_min, trips.admitted
    begins, busy_until = ends - problem.period_min, _busy_until(trips)
    window = "the order's window (minutes {opens} to {closes})"
    period = "period {period} (minutes {begins} to {ends})"
    rules = {
        "starts before minute 0": trips.start < 0,
        "has a negative terminal wait": admitted < trips.arrive,
        f"books {period}, which does not overlap {window}": (
            np.maximum(begins, opens) >= np.minimum(ends, closes)
        ),
        f"is admitted at {{admitted}}, outside {period}": (admitted < begins) | (admitted > ends),
        f"is admitted at {{admitted}}, outside {window}": (admitted < opens) | (admitted > closes),
        "starts before the truck is back, at minute {busy_until}": trips.start < busy_until,
    }
    columns = dict(trips._asdict(), opens=opens, closes=closes, begins=begins, ends=ends)
    for trip in np.flatnonzero(np.logical_or.reduce(list(rules.values()))):
        values = {key: column[trip] for key, column in columns.items()}
        order = problem.orders[values["order"]].name
        name = f"Truck {values['truck']}'s trip for {order} at minute {values['start']}"
        for fault, broken in rules.items():
            if broken[trip]:
                yield f"{name} {fault.format(**values, busy_until=busy_until[trip])}."


def _busy_until(trips: Times) -> Ints:
    """Return when each trip's truck is back from all its earlier trips."""
    # Lifting each truck above all the minutes of those before it restarts the running maximum.
    lift = np.cumsum(np.diff(trips.truck, prepend=0) != 0) * 16 * _LARGEST
    return np.maximum.accumulate(np.append(0, lift + trips.back))[:-1] - lift


def _unverified_claims(solution: Solution, bound: int | None) -> Iterator[str]:
    if solution.infeasible:
        yield "No certificate proves the claim that there is no plan."
    if solution.trucks_bound is not None and solution.trucks_bound > (bound or 0):
        proof = "has no certificate" if bound is None else f"is beyond its certificate's {bound}"
        yield f"The claimed bound of {solution.trucks_bound} trucks {proof}."
    if solution.co2_bound_kg is not None:
        yield "Certificates cover trucks only, so the claimed bound on CO₂ is not checked."

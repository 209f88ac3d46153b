"""The judge of every plan. It works from the rules alone and shares no logic with any solver."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import filterfalse
from math import fsum
from typing import Any

import numpy as np

from .certificates import certificate_faults, prove
from .claims import refutations
from .emissions import co2_kg
from .problem import Ints, Problem
from .solution import Solution, Trip
from .times import LARGEST, Times, first_trips, gate_table, time_trips, trip_field
from .violations import Wording, broken_quotas, off_roster, overwork, wrong_counts, wrong_times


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
        Claims that are neither refuted nor proven, and any way in which the certificate's check
        was eased to stay within its limit.
    delivered, left_over
        The containers that have a trip, and by order name, how many have none.
    dual_trips, empty_km
        The trips that carry an export and an import, and the distance driven with no container.
    """

    trucks: int
    co2_kg: float
    violations: tuple[str, ...]
    certified_bound: int | None = None
    certified_infeasible: bool = False
    unverified: tuple[str, ...] = ()
    delivered: int = 0
    left_over: Mapping[str, int] = field(default_factory=dict, hash=False)
    dual_trips: int = 0
    empty_km: float = 0.0

    @property
    def valid(self) -> bool:
        """Whether this is a plan that keeps every rule and refutes none of its own claims."""
        return not self.violations


def check(problem: Problem, solution: Solution, *, partial: bool = False) -> Verdict:
    """Judge a plan, its claims and its certificate.

    Parameters
    ----------
    problem
        The instance whose rules apply.
    solution
        Any plan, however wrong.
    partial
        Whether containers may be left over. Claims are about whole plans, so a plan that leaves
        any over refutes none.

    Returns
    -------
    Verdict
        The plan's figures and every violation.
    """
    rows = solution.rows if len(solution.rows) == len(solution.trips) else ()
    names = problem.yard.truck_names or solution.truck_names
    words = Wording(problem, replace(solution, truck_names=names).truck_name, rows)
    readable = solution.trips
    unreadable = _unreadable_trips(problem, solution.trips, words)
    if skipped := {position for position, _ in unreadable}:
        readable = [trip for at, trip in enumerate(readable) if at not in skipped]
        words = replace(words, rows=[row for at, row in enumerate(rows) if at not in skipped])
    gates = gate_table(problem)
    trips = time_trips(problem, gates, readable)
    used = trips.truck[first_trips(trips.truck)]
    trucks = len(used)
    empty_km = _one_way_km(problem, trips.terminal[~trips.is_dual])
    co2 = co2_kg(problem.truck, _one_way_km(problem, trips.terminal), empty_km, _idle_min(trips))
    counts = np.bincount(trips.order, minlength=len(problem.orders)).tolist()
    orders = zip(problem.orders, counts, strict=True)
    left_over = {order.name: order.containers - n for order, n in orders if n < order.containers}

    violations = [fault for _, fault in unreadable]
    violations += wrong_counts(problem, counts, trips, words, partial)
    violations += broken_quotas(problem, gates, trips, words)
    violations += wrong_times(problem, gates, trips, words)
    if problem.drivers is not None:
        violations += overwork(problem, problem.drivers, trips, words)
    if problem.yard.roster is not None:
        violations += _mixed_up_names(problem, solution, used.tolist())
        violations += off_roster(problem, problem.yard.roster, trips, words)
    elif solution.truck_names:
        violations += _shared_names(solution, used.tolist())
    fleet = problem.yard.fleet
    if fleet is not None and trucks > fleet:
        violations.append(f"The plan uses {trucks} trucks, but the yard has {fleet}.")
    if not violations and not left_over:
        violations += refutations(solution, trucks, co2)
    elif violations and solution.infeasible and not solution.trips:
        violations = ["The file holds no plan: it claims that none exists."]

    bound = None
    no_plan = False
    caveats = ()
    if solution.certificate is not None:
        faults = list(certificate_faults(problem, solution.certificate))
        violations += faults
        if not faults:
            bound, caveats = prove(problem, gates, solution.certificate)
            no_plan = bound is None or (fleet is not None and bound > fleet)
    unverified = () if no_plan else (*caveats, *_unverified_claims(solution, bound))
    delivered = problem.containers - sum(left_over.values())
    return Verdict(
        trucks=trucks,
        co2_kg=co2,
        violations=tuple(violations),
        certified_bound=bound,
        certified_infeasible=no_plan,
        unverified=unverified,
        delivered=delivered,
        left_over=left_over,
        dual_trips=int(trips.is_dual.sum()) // 2,
        empty_km=empty_km,
    )


def _unreadable_trips(
    problem: Problem, trips: Sequence[Trip], words: Wording
) -> list[tuple[int, str]]:
    """Return the position and the fault of each trip that cannot even be timed."""
    periods = {order.name: len(problem.terminal_of(order).quota) for order in problem.orders}
    fewest = min(periods.values(), default=problem.periods)
    tests: dict[str, tuple[Callable[[Any], bool], str]] = {
        "truck": (lambda truck: _is_whole(truck) and truck >= 1, "a whole number from 1"),
        "order": (periods.__contains__, "one of the instance's orders"),
        "period": (range(1, fewest + 1).__contains__, "from 1 to {last}"),
        "start_min": (_is_whole, "whole minutes"),
        "terminal_wait_min": (_is_whole, "whole minutes"),
    }
    order_of = trip_field("order")
    faults = []
    most = max(periods.values(), default=fewest)
    for key, (is_right, expected) in tests.items():
        value_of = trip_field(key)
        # A large plan repeats few values, so each is tested once.
        if not (suspect := set(filterfalse(is_right, set(map(value_of, trips))))):
            continue
        for position, trip in enumerate(trips):
            if (value := value_of(trip)) in suspect:
                last = periods.get(order_of(trip), most)
                if key != "period" or value not in range(1, last + 1):
                    name = f"Trip {position + 1}{words.places([position])}"
                    must = expected.format(last=last)
                    faults.append((position, f"{name} has {key} {value}, which must be {must}."))
    return sorted(faults)


def _is_whole(value: Any) -> bool:
    if type(value) is int:
        return abs(value) < LARGEST
    is_number = isinstance(value, (int, float, np.integer, np.floating))
    return bool(is_number and abs(value) < LARGEST and value == int(value))


def _one_way_km(problem: Problem, terminals: Ints) -> float:
    drives = np.bincount(terminals, minlength=len(problem.terminals)).tolist()
    return fsum(n * t.distance_km for n, t in zip(drives, problem.terminals, strict=True))


def _idle_min(trips: Times) -> int:
    in_yard = trips.leave - trips.start + trips.unloading
    queueing = trips.admitted - trips.arrive + trips.gate_wait
    return int((in_yard + queueing)[trips.begins_trip].sum() + trips.handling.sum())


def _shared_names(solution: Solution, trucks: list[int]) -> Iterator[str]:
    """One truck of the fleet cannot work two trucks' days."""
    first: dict[str, int] = {}
    for truck in trucks:
        name = solution.truck_name(truck)
        if truck <= len(solution.truck_names) and first.setdefault(name, truck) != truck:
            yield f"Trucks {first[name]} and {truck} are both named {name}."


def _mixed_up_names(problem: Problem, solution: Solution, trucks: list[int]) -> Iterator[str]:
    """A plan must not call one of the roster's trucks by the name of another."""
    numbers = {name: number for number, name in enumerate(problem.yard.truck_names, 1)}
    for truck in trucks:
        name = solution.truck_name(truck)
        if truck <= len(solution.truck_names) and numbers.get(name, truck) != truck:
            yield f"The plan's truck {truck} is named {name}, the roster's truck {numbers[name]}."


def _unverified_claims(solution: Solution, bound: int | None) -> Iterator[str]:
    if solution.infeasible:
        yield "No certificate proves the claim that there is no plan."
    if solution.trucks_bound is not None and solution.trucks_bound > (bound or 0):
        proof = "has no certificate" if bound is None else f"is beyond its certificate's {bound}"
        yield f"The claimed bound of {solution.trucks_bound} trucks {proof}."
    if solution.co2_bound_kg is not None:
        yield "Certificates cover trucks only, so the claimed bound on CO₂ is not checked."

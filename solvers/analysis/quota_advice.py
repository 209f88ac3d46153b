"""What to ask the terminals for: more places, to get a plan at all or to save a truck."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from threading import Event
from typing import NamedTuple

import numpy as np

from ...model import Certificate, Problem, Solution, Terminal
from ...model.clock import DAY_MIN
from ..core.bookings import match
from ..core.costs import costed_slots
from ..core.feasibility import slots_without_quotas
from ..interface import Budget, Solver
from ..result import Result
from ..solve import solve


class Gate(NamedTuple):
    """A terminal's appointment period, counted from 1."""

    terminal: str
    period: int


class Shortfall(NamedTuple):
    """The fewest extra ``places`` that leave none of the containers out, given enough trucks.

    No number of places helps the ``unreachable`` orders, so they are not counted.
    """

    places: dict[Gate, int]
    unreachable: tuple[str, ...]


class QuotaIncrease(NamedTuple):
    """Extra ``places``, and the ``trucks`` of a checked plan that uses them.

    With no places, it is proven that no quotas in the open periods allow so few ``trucks``.
    """

    places: dict[Gate, int]
    trucks: int


def with_places(problem: Problem, places: Mapping[Gate, int]) -> Problem:
    """Return ``problem`` with ``places`` added to its quotas."""
    quotas = {terminal.name: list(terminal.quota) for terminal in problem.terminals}
    for gate, extra in places.items():
        quotas[gate.terminal][gate.period - 1] += extra
    terminals = (replace(t, quota=tuple(quotas[t.name])) for t in problem.terminals)
    return replace(problem, terminals=tuple(terminals))


def shortfall(problem: Problem) -> Shortfall:
    """Return the fewest extra places that would give a plan.

    A place raises the maximum flow by one at most, so each container that the flow leaves out
    needs one, and any period that its order can reach will do. They are spread over the periods
    that are `_likeliest` to be granted, whichever orders they are for.
    """
    slots = costed_slots(problem)
    booked = np.bincount(slots.order, match(slots), len(problem.orders)).astype(np.int64)
    left = slots.containers - booked
    short = [order for order, count in zip(problem.orders, left, strict=True) if count]
    reach = slots_without_quotas(problem, short)

    places = Counter[Gate]()
    unreachable = []
    reachable = map(np.unique, np.split(reach.period, reach.first_slot[1:-1]))
    for order, count, periods in zip(short, left[left > 0].tolist(), reachable, strict=False):
        gates = _likeliest(problem, problem.terminal_of(order), periods.tolist())
        gates.sort(key=places.__getitem__)
        if not gates:
            unreachable.append(order.name)
        for rank, gate in enumerate(gates[:count]):
            places[gate] += len(range(rank, count, len(gates)))
    return Shortfall(dict(sorted(places.items())), tuple(unreachable))


def _likeliest(problem: Problem, terminal: Terminal, periods: list[int]) -> list[Gate]:
    """Return those of some periods, from 0, that have places; else the full ones; else all.

    Periods with no places are sorted by how near they are to the times of day that have some.
    """
    if with_places := [period for period in periods if terminal.quota[period]]:
        return [Gate(terminal.name, period + 1) for period in with_places]
    listed = problem.listed_periods.get(terminal.name, ())
    periods = [period for period in periods if period + 1 in listed] or periods
    starts = np.array([begins for begins, _ in problem.periods_of(terminal)])
    usual = np.unique(starts[np.flatnonzero(terminal.quota)] % DAY_MIN)
    apart = (starts[periods, None] - usual) % DAY_MIN
    nearest = np.minimum(apart, DAY_MIN - apart).min(axis=1, initial=DAY_MIN)
    return [Gate(terminal.name, periods[i] + 1) for i in np.argsort(nearest, kind="stable")]


def tolled_gates(problem: Problem, certificate: Certificate) -> list[Gate]:
    """Return the open periods that carry a toll, dearest first.

    The certificate's bound stands however many places the other open periods get, so a fleet
    below it needs more in at least one of these, or a closed period opened. More may not be enough.
    """
    tolls = {
        Gate(terminal.name, period): toll
        for terminal in problem.terminals
        for period, toll in enumerate(certificate.quota_prices.get(terminal.name, ()), 1)
        if toll and terminal.quota[period - 1]
    }
    return sorted(tolls, key=lambda gate: -tolls[gate])


def find_quota_increase(
    problem: Problem, gates: Sequence[Gate], trucks: int, solver: Solver, budget: Budget
) -> QuotaIncrease | None:
    """Look for extra places that give a plan with at most ``trucks``, starting from ``gates``.

    Each round adds twice as many places as the last, wherever the last round's proof had tolls.
    Only the places that the plan found really uses are returned; fewer might do. None means
    that the question is still open.
    """
    if _first_plan(_without_quotas(problem).with_fleet(trucks), solver, budget).proof:
        return QuotaIncrease({}, trucks)
    offered = Counter[Gate]()
    step = 1
    while gates and step <= problem.containers and not budget.expired():
        offered.update(dict.fromkeys(gates, step))
        trial = _first_plan(with_places(problem, offered).with_fleet(trucks), solver, budget)
        if trial.solution is not None:
            return QuotaIncrease(_over_quota(problem, trial.solution), trial.trucks or 0)
        certificate = trial.proof and trial.proof.certificate
        gates = tolled_gates(problem, certificate) if certificate else []
        step *= 2
    return None


def _without_quotas(problem: Problem) -> Problem:
    """Give every open period a place for every container."""
    places = problem.containers
    terminals = (replace(t, quota=tuple(q and places for q in t.quota)) for t in problem.terminals)
    return replace(problem, terminals=tuple(terminals))


def _first_plan(problem: Problem, solver: Solver, budget: Budget) -> Result:
    settled = Event()

    def stop_when_settled(result: Result) -> None:
        if result.status != "unknown" or budget.expired():
            settled.set()

    return solve(
        problem,
        solver,
        seed=budget.seed,
        time_limit=max(budget.remaining_s(), 0.001),
        threads=budget.threads,
        on_progress=stop_when_settled,
        stop=settled,
    )


def bookings(problem: Problem, solution: Solution) -> Counter[Gate]:
    """Count a plan's trips by terminal and period."""
    terminal_of = {order.name: order.terminal for order in problem.orders}
    return Counter(Gate(terminal_of[trip.order], trip.period) for trip in solution.trips)


def _over_quota(problem: Problem, solution: Solution) -> dict[Gate, int]:
    quotas = {terminal.name: terminal.quota for terminal in problem.terminals}
    booked = sorted(bookings(problem, solution).items())
    over = {gate: count - quotas[gate.terminal][gate.period - 1] for gate, count in booked}
    return {gate: extra for gate, extra in over.items() if extra > 0}

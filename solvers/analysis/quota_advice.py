"""What to ask the terminals for: more places, to get a plan at all or to save a truck."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...model import Certificate, Order, Problem, Solution, Terminal
from ...model.clock import DAY_MIN
from ...model.slots import Ints
from ..core.bookings import as_single, stranded_pairs, trip_columns, unmatched
from ..core.costs import CostedSlots, costed_slots
from ..core.feasibility import slots_without_quotas
from ..interface import Budget, Solver
from .fleet_range import first_plan


class Gate(NamedTuple):
    """A terminal's appointment period, counted from 1; with ``imports``, in its import quota."""

    terminal: str
    period: int
    imports: bool = False


class Shortfall(NamedTuple):
    """The fewest extra ``places`` that leave none of the containers out, given enough trucks.

    With a roster, that means enough with the hours that it lists. No number of places serves the
    ``unreachable`` orders in full, so they are not counted.
    """

    places: dict[Gate, int]
    unreachable: tuple[str, ...]


class QuotaIncrease(NamedTuple):
    """Extra ``places``, and the ``trucks`` of a checked plan that uses them.

    With no places, it is proven that no quotas in the open periods allow so few ``trucks``.
    """

    places: dict[Gate, int]
    trucks: int


def _gate_of(problem: Problem, order: Order, period: int) -> Gate:
    return Gate(order.terminal, period, problem.quota_of(order) == "import_quota")


def _with_quotas(problem: Problem, change: Callable[[Gate, int], int]) -> Problem:
    """Return ``problem`` with the quota that ``change`` makes of each gate's own."""

    def changed(terminal: Terminal, imports: bool) -> tuple[int, ...]:
        by_period = enumerate(terminal.places(imports), 1)
        return tuple(change(Gate(terminal.name, p, imports), quota) for p, quota in by_period)

    terminals = (
        replace(t, quota=changed(t, False), import_quota=t.import_quota and changed(t, True))
        for t in problem.terminals
    )
    return replace(problem, terminals=tuple(terminals))


def with_places(problem: Problem, places: Mapping[Gate, int]) -> Problem:
    """Return ``problem`` with ``places`` added to its quotas."""
    return _with_quotas(problem, lambda gate, quota: quota + places.get(gate, 0))


def shortfall(problem: Problem) -> Shortfall:
    """Return the fewest extra places that would give a plan.

    A place raises the maximum flow by one at most, so each container that the flow leaves out
    needs one, and any period that its order can reach will do. They are spread over the periods
    that are `_likeliest` to be granted, whichever orders they are for. Only where dual trips reach
    places that single ones cannot does it take an integer program.
    """
    left = unmatched(costed_slots(problem))
    places = Counter[Gate]()
    unreachable = []
    for terminal in _where_pairing_matters(problem, left):
        is_there = [order.terminal == terminal for order in problem.orders]
        lacking = _shortfall_with_dual_trips(problem, list(compress(problem.orders, is_there)))
        places.update(lacking.places)
        unreachable += lacking.unreachable
        left[is_there] = 0

    short = list(compress(problem.orders, left))
    reach = slots_without_quotas(problem, short)
    reachable = map(np.unique, np.split(reach.period, reach.first_slot[1:-1]))
    for order, count, periods in zip(short, left[left > 0].tolist(), reachable, strict=False):
        likeliest = _likeliest(problem, order, periods.tolist())
        gates = [_gate_of(problem, order, period + 1) for period in likeliest]
        gates.sort(key=places.__getitem__)
        if not gates:
            unreachable.append(order.name)
        for rank, gate in enumerate(gates[:count]):
            places[gate] += len(range(rank, count, len(gates)))
    return Shortfall(dict(sorted(places.items())), tuple(unreachable))


def _likeliest(problem: Problem, order: Order, periods: list[int]) -> list[int]:
    """Return those of some periods, from 0, that have places; else the full ones; else all.

    Periods with no places are sorted by how near they are to the times of day that have some.
    """
    terminal = problem.terminal_of(order)
    quota = terminal.places(order.is_import)
    if with_places := [period for period in periods if quota[period]]:
        return with_places
    listed = problem.listed_periods.get(terminal.name, ())
    periods = [period for period in periods if period + 1 in listed] or periods
    starts = np.array([begins for begins, _ in problem.periods_of(terminal)])
    usual = np.unique(starts[np.flatnonzero(quota)] % DAY_MIN)
    apart = (starts[periods, None] - usual) % DAY_MIN
    nearest = np.minimum(apart, DAY_MIN - apart).min(axis=1, initial=DAY_MIN)
    return [periods[i] for i in np.argsort(nearest, kind="stable")]


def _where_pairing_matters(problem: Problem, left: Ints) -> list[str]:
    """Return the terminals where imports that a flow has ``left`` over may do better in dual trips.

    A dual trip leaves earlier than an import does alone, perhaps before the yard closes.
    """
    if not (problem.has_imports and problem.yard.open_min and left.any()):
        return []
    slots, _ = _slots_of_all_periods(problem)
    only_paired = np.setdiff1d(slots.order, slots.order[~slots.is_half])
    gains = Counter({problem.orders[index].terminal: 1 for index in only_paired})
    for order, gain in zip(problem.orders, left - unmatched(as_single(slots)), strict=True):
        gains[order.terminal] += gain
    return list(+gains)


def _slots_of_all_periods(problem: Problem) -> tuple[CostedSlots, list[Gate]]:
    """Return the slots and their gates, with those too whose quota is 0.

    The gate of a held appointment keeps its places, which never run out.
    """
    slots = costed_slots(_with_quotas(problem, lambda gate, quota: 1))
    one_slot = np.unique(slots.gate, return_index=True)[1]
    gates = []
    for slot in one_slot:
        order = problem.orders[slots.order[slot]]
        gate = _gate_of(problem, order, int(slots.period[slot]) + 1)
        gates.append(gate)
        if not order.is_held:
            quota = problem.terminal_of(order).places(gate.imports)
            slots.quota[slots.gate[slot]] = quota[gate.period - 1]
    return slots, gates


def _shortfall_with_dual_trips(problem: Problem, orders: Sequence[Order]) -> Shortfall:
    """Return the shortfall of some orders, by an integer program that prefers open periods."""
    from scipy.optimize import linprog
    from scipy.sparse import block_array, eye_array

    slots, gates = _slots_of_all_periods(replace(problem, orders=tuple(orders)))
    pairs = stranded_pairs(slots)
    is_driven = np.array([_some_truck_can_drive(slots, pair) for pair in pairs], bool)
    columns = trip_columns(slots, pairs[is_driven])
    if not columns.nnz:
        return Shortfall({}, tuple(order.name for order in orders if order.containers))

    # A column for each trip, and then one for each gate's extra places. Containers come first.
    carries = columns[: len(orders)]
    books = columns[len(orders) :]
    sizes = carries.sum(axis=0)
    weight = slots.containers.sum() + 2
    costs = np.append(-weight * sizes, 1 + (slots.quota == 0) / weight)
    uses = block_array([[carries, None], [books, -eye_array(len(gates))]])
    limits = np.append(slots.containers, slots.quota)
    best = linprog(costs, uses, limits, integrality=1, options={"mip_rel_gap": 0})
    made, extra = np.split(np.rint(best.x).astype(np.int64), [len(sizes)])
    is_served = np.equal(carries @ made, slots.containers)
    if is_served.all():
        return Shortfall({g: n for g, n in zip(gates, extra.tolist(), strict=True) if n}, ())
    places, others = _shortfall_with_dual_trips(problem, list(compress(orders, is_served)))
    return Shortfall(places, (*(order.name for order in compress(orders, ~is_served)), *others))


def _some_truck_can_drive(slots: CostedSlots, pair: Ints) -> bool:
    starts = np.arange(slots.first_start[pair].max(), slots.last_start[pair].min() + 1)
    can_drive = slots.roster.can_drive(starts, starts + slots.duration[pair[0]])
    return bool(can_drive[slots.roster.patterns].any())


def tolled_gates(problem: Problem, certificate: Certificate) -> list[Gate]:
    """Return the open periods that carry a toll, dearest first.

    The certificate's bound stands however many places the other open periods get, so a fleet
    below it needs more in at least one of these, or a closed period opened. More may not be enough.
    """
    prices = (False, certificate.quota_prices), (True, certificate.import_quota_prices)
    tolls = {
        Gate(terminal.name, period, imports): toll
        for terminal in problem.terminals
        for imports, by_terminal in prices
        for period, toll in enumerate(by_terminal.get(terminal.name, ()), 1)
        if toll and terminal.places(imports)[period - 1]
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
    if first_plan(_without_quotas(problem).with_fleet(trucks), solver, budget).proof:
        return QuotaIncrease({}, trucks)
    offered = Counter[Gate]()
    step = 1
    while gates and step <= problem.containers and not budget.expired():
        offered.update(dict.fromkeys(gates, step))
        trial = first_plan(with_places(problem, offered).with_fleet(trucks), solver, budget)
        if trial.solution is not None:
            return QuotaIncrease(_over_quota(problem, trial.solution), trial.trucks or 0)
        certificate = trial.proof and trial.proof.certificate
        gates = tolled_gates(problem, certificate) if certificate else []
        step *= 2
    return None


def _without_quotas(problem: Problem) -> Problem:
    """Give every open period a place for every container."""
    places = problem.containers
    return _with_quotas(problem, lambda gate, quota: quota and places)


def bookings(problem: Problem, solution: Solution) -> Counter[Gate]:
    """Count a plan's containers by the gate whose places they take. Held ones take none."""
    orders = problem.orders_by_name
    booked = Counter((trip.order, trip.period) for trip in solution.trips)
    places = Counter[Gate]()
    for (name, period), containers in booked.items():
        if not orders[name].is_held:
            places[_gate_of(problem, orders[name], period)] += containers
    return places


def _over_quota(problem: Problem, solution: Solution) -> dict[Gate, int]:
    terminals = problem.terminals_by_name
    over = {
        gate: count - terminals[gate.terminal].places(gate.imports)[gate.period - 1]
        for gate, count in sorted(bookings(problem, solution).items())
    }
    return {gate: extra for gate, extra in over.items() if extra > 0}

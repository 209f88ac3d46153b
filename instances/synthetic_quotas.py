"""Fit a generated instance's quotas to its orders, as tightly as asked."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from heapq import heapify, heapreplace
from itertools import groupby
from typing import NamedTuple

from ..model import Problem, slot_table


class Booking(NamedTuple):
    """One container's slot. The order and the period count from 0."""

    order: int
    period: int
    first_start: int
    last_start: int
    duration: int


def spread_bookings(problem: Problem) -> list[Booking]:
    """Book every container, filling the gates in proportion to their quotas, and beyond them."""
    slots = slot_table(problem)
    columns = slots.order, slots.period, slots.first_start, slots.last_start, slots.duration
    rows = zip(slots.gate.tolist(), *(column.tolist() for column in columns), strict=True)
    quotas = slots.quota.tolist()
    taken = [0] * len(quotas)
    booked = []
    for order, own in groupby(rows, key=lambda row: row[1]):
        choices = {gate: Booking(*slot) for gate, *slot in own}
        gates = _share_out(problem.orders[order].containers, choices, taken, quotas)
        booked += [choices[gate] for gate in gates]
    return booked


def with_tightness(problem: Problem, tightness: float) -> tuple[Problem, list[Booking]]:
    """Return ``problem`` with quotas of this tightness, and bookings that keep within them.

    The spare places go where the quotas were largest. Gates that no order can book keep theirs.
    """
    slots = slot_table(problem)
    keys = [(order.terminal, problem.quota_of(order)) for order in problem.orders]
    columns = slots.order.tolist(), slots.period.tolist(), slots.gate.tolist()
    gates = {
        (*keys[order], period): gate
        for order, period, gate in zip(*columns, strict=True)
        if not problem.orders[order].is_held
    }
    booked = spread_bookings(problem)
    places = [0] * len(slots.quota)
    for order, period, *_ in booked:
        if not problem.orders[order].is_held:
            places[gates[*keys[order], period]] += 1
    spare = round(sum(places) / tightness) - sum(places)
    _share_out(spare, gates.values(), places, slots.quota.tolist())

    def fitted(terminal: str, key: str, quota: tuple[int, ...]) -> tuple[int, ...]:
        own = (gates.get((terminal, key, period)) for period in range(len(quota)))
        return tuple(
            q if gate is None else places[gate] for gate, q in zip(own, quota, strict=True)
        )

    sites = tuple(
        replace(
            site,
            quota=fitted(site.name, "quota", site.quota),
            import_quota=site.import_quota and fitted(site.name, "import_quota", site.import_quota),
        )
        for site in problem.terminals
    )
    return replace(problem, terminals=sites), booked


def _share_out(
    count: int, gates: Iterable[int], places: list[int], quotas: Sequence[int]
) -> list[int]:
    """Add ``count`` to ``places``, each at the gate with the fewest for its quota. Return where."""

    def fullness(gate: int) -> tuple[float, int]:
        return (places[gate] + 0.5) / quotas[gate], gate

    queue = list(map(fullness, gates))
    heapify(queue)
    chosen = []
    for _ in range(count):
        _, gate = queue[0]
        places[gate] += 1
        heapreplace(queue, fullness(gate))
        chosen.append(gate)
    return chosen

"""How the trips of a move choose their periods anew, within the quotas."""

from ....model.slots import DUAL_EXPORT, DUAL_IMPORT, Ints
from ...core.costs import CostedSlots
from ...kernels.jit import inner
from ...kernels.residual import Residual
from ...kernels.rng import Stream, uniform
from ...kernels.routes import Routes, planned_back, take_trip, trip_at
from ...kernels.time_rules import starts_of
from .lateness import Bookings
from .moves import Move, place_of, sides


@inner
def rebook(
    bookings: Bookings,
    routes: Routes,
    move: Move,
    draft: int,
    residual: Residual,
    old_slots: Ints,
    stream: Stream,
) -> bool:
    """Give the move's trips new slots, and return whether each found one.

    All give their places back first, so that two trips can trade the places of full gates.
    """
    slots = bookings.slots
    for side in range(sides(move)):
        for position in _rebooked(routes, move, draft, side):
            trip = trip_at(routes, draft + side, position)
            old_slots[side, position, 0], old_slots[side, position, 1] = trip
            take_trip(residual, slots, trip, -1)
    found = True
    for side in range(sides(move)):
        row = draft + side
        truck, _ = place_of(move, side)
        for position in _rebooked(routes, move, draft, side):
            found = found and _draw_slot(bookings, routes, row, position, truck, residual, stream)
            take_trip(residual, slots, trip_at(routes, row, position), 1)
    return found


@inner
def _rebooked(routes: Routes, move: Move, draft: int, side: int) -> range:
    """Return the positions in one side's draft whose trips choose their slot anew."""
    _, at = place_of(move, side)
    return range(at, min(at + move.rebooked, routes.length[draft + side]))


@inner
def _draw_slot(
    bookings: Bookings,
    routes: Routes,
    row: int,
    position: int,
    truck: int,
    residual: Residual,
    stream: Stream,
) -> bool:
    """Move a trip to its first slot with a place that leaves a random margin, if there is one."""
    slots = bookings.slots
    old, old_partner = trip_at(routes, row, position)
    is_dual = old_partner != old
    kind = DUAL_EXPORT if is_dual else slots.kind[old] % 2
    order = slots.order[old]
    duration = slots.duration[old]
    # Look from a little before the trip that stood here, lest it move to another day.
    like = truck if position < routes.length[truck] else row
    ready = routes.start[like, position] - int(uniform(stream) * 3 * duration)
    if position:
        back = planned_back(slots, routes, row, position - 1)
        ready = max(ready, back) if like == truck else back
    wanted = ready + uniform(stream) ** 2 * duration
    slot = -1
    partner = -1
    for each in range(slots.first_slot[order], slots.first_slot[order + 1]):
        is_open = slots.last_start[each] >= ready and residual.places[slots.gate[each]] > 0
        if not is_open or slots.kind[each] != kind:
            continue
        half = _import_half(slots, residual, each, slots.order[old_partner]) if is_dual else each
        last_start = starts_of(slots, each, half)[1] if half >= 0 else -1
        if last_start >= max(ready, 0):
            slot = each
            partner = half
            if last_start >= wanted:
                break
    if slot >= 0:
        routes.slot[row, position] = slot
        routes.partner[row, position] = partner
        routes.start[row, position] = max(ready, bookings.soonest[slot], bookings.soonest[partner])
    return slot >= 0


@inner
def _import_half(slots: CostedSlots, residual: Residual, export: int, order: int) -> int:
    """Return a half of ``order`` that can join ``export`` and then still has a place, or -1."""
    for half in range(slots.first_slot[order], slots.first_slot[order + 1]):
        if slots.period[half] > slots.period[export]:
            break
        if slots.period[half] == slots.period[export] and slots.kind[half] == DUAL_IMPORT:
            first_start, last_start = starts_of(slots, export, half)
            needed = 2 if slots.gate[half] == slots.gate[export] else 1
            if first_start <= last_start and residual.places[slots.gate[half]] >= needed:
                return half
    return -1


@inner
def undo_rebooking(
    slots: CostedSlots, routes: Routes, move: Move, draft: int, residual: Residual, old_slots: Ints
) -> None:
    """Give back the places that `rebook` took, and take the old ones again."""
    for side in range(sides(move)):
        for position in _rebooked(routes, move, draft, side):
            old = old_slots[side, position]
            take_trip(residual, slots, trip_at(routes, draft + side, position), -1)
            take_trip(residual, slots, (old[0], old[1]), 1)

"""The annealer's moves: which trips or containers change trucks, and the routes that result."""

from typing import NamedTuple

from ....model.slots import EXPORT, IMPORT, Ints
from ...core.costs import CostedSlots
from ...kernels.jit import inner
from ...kernels.rng import Stream, below, uniform
from ...kernels.routes import Routes, copy_trip, trip_at
from ...kernels.time_rules import has_drivers
from .lateness import Bookings

# The share of moves that hand over one container, where there can be dual trips, and of those from
# a dual trip, the share that split it.
_HANDOVERS = 0.25
_SPLITS = 0.2
_MOST_ROUTES_SEARCHED = 8
# The shares of other moves by kind. The rest exchange a few trips that run at about the same time.
_WITHIN_A_ROUTE = 0.1
_TO_ANY_TIME = 0.25
_TAILS = 0.15
_REBOOKING = 0.55
_LONGEST_EXCHANGE = 4
_MOST_REBOOKED = 3
# The share of moves that also offer a route with trips to a spare truck of the roster.
_TO_A_SPARE_TRUCK = 0.15


class Move(NamedTuple):
    """Exchange ``given`` trips of ``truck``, from ``at`` on, for ``taken`` of ``other``.

    Attributes
    ----------
    rebooked
        So many trips of each draft, from the place of the change on, choose their period anew.
    handed
        If this is `EXPORT` or `IMPORT` and not -1, the trip at ``at`` hands only that container
        over: to the ``taken`` trip, for its like if that has one, or else to a new trip.
    """

    truck: int
    at: int
    given: int
    other: int
    other_at: int
    taken: int
    rebooked: int
    handed: int


@inner
def sides(move: Move) -> int:
    """Return how many routes a move changes."""
    return 1 if move.truck == move.other else 2


@inner
def place_of(move: Move, side: int) -> tuple[int, int]:
    """Return the truck of one side of a move, and the position at which its route changes."""
    return (move.other, move.other_at) if side else (move.truck, move.at)


@inner
def random_move(bookings: Bookings, routes: Routes, trucks: int, stream: Stream) -> Move:
    """Choose a move among the first ``trucks`` routes, of which at least one has a trip."""
    truck = below(stream, trucks)
    while not routes.length[truck]:
        truck = below(stream, trucks)
    at = below(stream, routes.length[truck])
    other = below(stream, trucks)
    if bookings.can_pair and uniform(stream) < _HANDOVERS:
        move = _random_handover(bookings.slots, routes, trucks, truck, at, other, stream)
        if sides(move) == 2:
            return move
    kind = uniform(stream)
    left = routes.length[truck] - at
    other_length = routes.length[other]
    if other == truck or kind < _WITHIN_A_ROUTE:
        # Within a route: two neighbours change places, or none do.
        swapped = below(stream, 2) if left > 1 else 0
        rebooked = below(stream, _MOST_REBOOKED + 1)
        return Move(truck, at, swapped, truck, at + swapped, swapped, rebooked, -1)
    if kind < _WITHIN_A_ROUTE + _TO_ANY_TIME:
        # To any time of another truck's day.
        other_at = below(stream, other_length + 1)
        taken = min(below(stream, 3), 1, other_length - other_at)
        return Move(truck, at, 1, other, other_at, taken, 1 + below(stream, 2), -1)
    # At about the same time: a few trips, or all that follow.
    other_at = _at_about_the_same_time(bookings.slots, routes, truck, at, other, stream)
    given = left
    taken = other_length - other_at
    if kind < 1 - _TAILS:
        count = 1 + int(uniform(stream) ** 2 * _LONGEST_EXCHANGE)
        given = min(given, count)
        taken = min(taken, count - 1 if below(stream, 3) == 0 else count)
    rebooked = 1 + below(stream, _MOST_REBOOKED) if uniform(stream) < _REBOOKING else 0
    return Move(truck, at, given, other, other_at, taken, rebooked, -1)


@inner
def _at_about_the_same_time(
    slots: CostedSlots, routes: Routes, truck: int, at: int, other: int, stream: Stream
) -> int:
    """Return a position in the route of ``other`` that is near a trip of ``truck`` in time."""
    duration = slots.duration[routes.slot[truck, at]]
    minute = routes.start[truck, at] + (uniform(stream) - 0.65) * 1.5 * duration
    other_at = 0
    while other_at < routes.length[other] and routes.start[other, other_at] < minute:
        other_at += 1
    return other_at


@inner
def _random_handover(
    slots: CostedSlots, routes: Routes, trucks: int, truck: int, at: int, other: int, stream: Stream
) -> Move:
    """Split a dual trip, or find another partner for a container, from the route ``other`` on.

    A move within one route means that none was found.
    """
    slot, partner = trip_at(routes, truck, at)
    is_dual = partner != slot
    own = partner if below(stream, 2) else slot
    handed = slots.kind[own] % 2
    if is_dual and uniform(stream) < _SPLITS:
        other_at = _at_about_the_same_time(slots, routes, truck, at, other, stream)
        return Move(truck, at, 1, other, other_at, 0, 1, handed)
    terminal = slots.gate_terminal[slots.gate[own]]
    earliest = slots.first_start[slots.first_slot[slots.order[own]]] - slots.duration[own]
    latest = slots.last_start[slots.first_slot[slots.order[own] + 1] - 1]
    for _ in range(min(trucks, _MOST_ROUTES_SEARCHED)):
        length = 0 if other == truck else routes.length[other]
        first = below(stream, length) if length else 0
        for count in range(length):
            other_at = (first + count) % length
            like = _container(slots, routes, other, other_at, handed)
            if (
                earliest <= routes.start[other, other_at] <= latest
                and slots.gate_terminal[slots.gate[routes.slot[other, other_at]]] == terminal
                and (like < 0 or (is_dual and slots.order[like] != slots.order[own]))
            ):
                return Move(truck, at, 1, other, other_at, 1, 1, handed)
        other = (other + 1) % trucks
    return Move(truck, at, 0, truck, at, 0, 0, -1)


@inner
def _container(slots: CostedSlots, routes: Routes, row: int, position: int, direction: int) -> int:
    """Return the slot of a trip's `EXPORT` or `IMPORT`, or -1 if it carries none."""
    slot = routes.partner[row, position] if direction == IMPORT else routes.slot[row, position]
    return slot if slots.kind[slot] % 2 == direction else -1


@inner
def write_drafts(slots: CostedSlots, routes: Routes, move: Move, draft: int) -> bool:
    """Write the changed routes into the rows from ``draft`` on, if they fit."""
    truck, at, given, other, other_at, taken, _, handed = move
    routes.pattern[draft] = routes.pattern[truck]
    routes.pattern[draft + 1] = routes.pattern[other]
    if handed >= 0:
        return _hand_over(slots, routes, move, draft)
    longest = max(routes.length[truck] + taken - given, routes.length[other] + given - taken)
    if longest > routes.slot.shape[1]:
        return False
    for row in range(draft, draft + sides(move)):
        length = routes.length[truck] + taken - given
        for position in range(length):
            source = truck
            place = position
            if position >= at + taken:
                place = position + given - taken
                if truck == other and position == other_at:
                    place = at
            elif position >= at:
                source = other
                place = other_at + position - at
            copy_trip(routes, row, position, source, place)
        routes.length[row] = length
        truck, at, given, other, other_at, taken = other, other_at, taken, truck, at, given
    return True


@inner
def _hand_over(slots: CostedSlots, routes: Routes, move: Move, draft: int) -> bool:
    """Write the drafts of a handover. Its containers keep their old slots until it is rebooked."""
    truck, at, _, other, other_at, taken, _, handed = move
    if routes.length[other] + 1 - taken > routes.slot.shape[1]:
        return False
    own = _container(slots, routes, truck, at, handed)
    kept = _container(slots, routes, truck, at, 1 - handed)
    like = _container(slots, routes, other, other_at, handed) if taken else -1
    joined = _container(slots, routes, other, other_at, 1 - handed) if taken else -1
    for side in range(2):
        row = draft + side
        source, changed = place_of(move, side)
        new, old = (own, joined) if side else (like, kept)
        is_trip = max(new, old) >= 0
        added = is_trip - (taken if side else 1)
        routes.length[row] = routes.length[source] + added
        for position in range(routes.length[row]):
            place = position if position < changed + is_trip else position - added
            copy_trip(routes, row, position, source, place)
        if is_trip:
            outward, homeward = (new, old) if handed == EXPORT else (old, new)
            routes.slot[row, changed] = outward if outward >= 0 else homeward
            routes.partner[row, changed] = homeward if homeward >= 0 else outward
            routes.start[row, changed] = routes.start[(source, changed) if taken else (truck, at)]
    return True


@inner
def offer_to_spare_truck(
    routes: Routes, move: Move, draft: int, spare: Ints, stream: Stream
) -> None:
    """Give the draft of ``other`` a random pattern, if a truck of that is ``spare``.

    That happens now and then, and always if its route was empty. So the search chooses which of the
    roster's trucks make up the fleet.
    """
    if not routes.length[move.other] or uniform(stream) < _TO_A_SPARE_TRUCK:
        pattern = below(stream, len(spare))
        if spare[pattern]:
            routes.pattern[draft + sides(move) - 1] = pattern


@inner
def loosen_starts(bookings: Bookings, routes: Routes, row: int, at: int, stream: Stream) -> None:
    """With drivers, let the trips around ``at`` start earlier, and now and then hold one back."""
    hours = bookings.hours
    length = routes.length[row]
    if not (has_drivers(hours) and length):
        return
    at = min(at, length - 1)
    minute = routes.start[row, at]
    begin = minute - (2 * uniform(stream) - 0.2) * hours.shift_min
    for position in range(length):
        if begin <= routes.start[row, position] <= minute + hours.shift_min:
            routes.start[row, position] = 0
    if below(stream, 8) == 0:
        reach = max(bookings.slots.duration[routes.slot[row, at]] / 2, hours.break_min)
        routes.start[row, at] = minute + int((2 * uniform(stream) - 1) * reach)

"""Random changes to one or two routes. Each is written into two spare rows, the *drafts*."""

from typing import NamedTuple

from .....model.slots import Ints
from ....core.schedule import Schedule
from ....kernels.jit import inner
from ....kernels.rng import Stream, below, uniform
from ....kernels.time_rules import has_drivers
from .route_timing import Bookings, planned_back

# The shares of moves by kind. The rest exchange a few trips that run at about the same time.
_WITHIN_A_ROUTE, _TO_ANY_TIME, _TAILS = 0.1, 0.25, 0.15
_REBOOKING = 0.55
_LONGEST_EXCHANGE = 4
_MOST_REBOOKED = 3
LOG_LENGTH = 1 + 8 * _MOST_REBOOKED


class Move(NamedTuple):
    """Exchange ``given`` trips of ``truck``, from ``at`` on, for ``taken`` of ``other``.

    Attributes
    ----------
    rebooked
        So many trips of each draft, from the place of the change on, choose their period anew.
    """

    truck: int
    at: int
    given: int
    other: int
    other_at: int
    taken: int
    rebooked: int


@inner
def sides(move: Move) -> int:
    """Return how many routes a move changes."""
    return 1 if move.truck == move.other else 2


@inner
def place_of(move: Move, side: int) -> tuple[int, int]:
    """Return the truck of one side of a move, and the position at which its route changes."""
    return (move.other, move.other_at) if side else (move.truck, move.at)


@inner
def random_move(bookings: Bookings, routes: Schedule, trucks: int, stream: Stream) -> Move:
    """Choose a move among the first ``trucks`` routes, of which at least one has a trip."""
    truck = below(stream, trucks)
    while not routes.length[truck]:
        truck = below(stream, trucks)
    at, other, kind = below(stream, routes.length[truck]), below(stream, trucks), uniform(stream)
    left, other_length = routes.length[truck] - at, routes.length[other]
    if other == truck or kind < _WITHIN_A_ROUTE:
        # Within a route: two neighbours change places, or none do.
        swapped = below(stream, 2) if left > 1 else 0
        return Move(
            truck, at, swapped, truck, at + swapped, swapped, below(stream, _MOST_REBOOKED + 1)
        )
    if kind < _WITHIN_A_ROUTE + _TO_ANY_TIME:
        # To any time of another truck's day.
        other_at = below(stream, other_length + 1)
        taken = min(below(stream, 3), 1, other_length - other_at)
        return Move(truck, at, 1, other, other_at, taken, 1 + below(stream, 2))
    # At about the same time: a few trips, or all that follow.
    duration = bookings.slots.duration[routes.slot[truck, at]]
    minute, other_at = routes.start[truck, at] + (uniform(stream) - 0.65) * 1.5 * duration, 0
    while other_at < other_length and routes.start[other, other_at] < minute:
        other_at += 1
    given, taken = left, other_length - other_at
    if kind < 1 - _TAILS:
        count = 1 + int(uniform(stream) ** 2 * _LONGEST_EXCHANGE)
        given, taken = min(given, count), min(taken, count - (below(stream, 3) == 0))
    rebooked = 1 + below(stream, _MOST_REBOOKED) if uniform(stream) < _REBOOKING else 0
    return Move(truck, at, given, other, other_at, taken, rebooked)


@inner
def write_drafts(routes: Schedule, move: Move, draft: int) -> bool:
    """Write the changed routes into the rows from ``draft`` on, if they have room."""
    truck, at, given, other, other_at, taken, _ = move
    longest = max(routes.length[truck] + taken - given, routes.length[other] + given - taken)
    if longest > routes.slot.shape[1]:
        return False
    for row in range(draft, draft + sides(move)):
        length = routes.length[truck] + taken - given
        for position in range(length):
            source, place = truck, position
            if position >= at + taken:
                place = position + given - taken
                if truck == other and position == other_at:
                    place = at
            elif position >= at:
                source, place = other, other_at + position - at
            routes.slot[row, position] = routes.slot[source, place]
            routes.start[row, position] = routes.start[source, place]
        routes.length[row] = length
        truck, at, given, other, other_at, taken = other, other_at, taken, truck, at, given
    return True


@inner
def rebook(
    bookings: Bookings,
    routes: Schedule,
    move: Move,
    draft: int,
    spare: Ints,
    log: Ints,
    stream: Stream,
) -> bool:
    """Give the move's trips the first period with a spare place that leaves a random margin.

    Return whether each found one. ``log`` notes the places given back and taken, for `undo`. All
    are given back first, so that two trips can trade the places of full gates.
    """
    slots, log[0] = bookings.slots, 0
    for side in range(sides(move)):
        row, (_, at) = draft + side, place_of(move, side)
        for position in range(at, min(at + move.rebooked, routes.length[row])):
            _note(spare, log, int(slots.gate[routes.slot[row, position]]), 1)
    for side in range(sides(move)):
        row, (truck, at) = draft + side, place_of(move, side)
        for position in range(at, min(at + move.rebooked, routes.length[row])):
            old, slot = routes.slot[row, position], -1
            order, duration = slots.order[old], slots.duration[old]
            # Look from a little before the trip that stood here, lest it move to another day.
            like = truck if position < routes.length[truck] else row
            ready = routes.start[like, position] - int(uniform(stream) * 3 * duration)
            if position:
                before = position - 1
                back = planned_back(slots, routes.slot[row, before], routes.start[row, before])
                ready = max(ready, back) if like == truck else back
            wanted = ready + uniform(stream) ** 2 * duration
            for each in range(bookings.first_slot[order], bookings.first_slot[order + 1]):
                if slots.last_start[each] >= ready and spare[slots.gate[each]] > 0:
                    slot = each
                    if slots.last_start[each] >= wanted:
                        break
            if slot < 0:
                return False
            _note(spare, log, slots.gate[slot], -1)
            routes.slot[row, position] = slot
            routes.start[row, position] = max(ready, bookings.soonest[slot])
    return True


@inner
def _note(spare: Ints, log: Ints, gate: int, places: int) -> None:
    spare[gate] += places
    log[log[0] + 1], log[log[0] + 2] = gate, places
    log[0] += 2


@inner
def undo(spare: Ints, log: Ints) -> None:
    """Take back what `rebook` did to the spare places."""
    for entry in range(1, log[0], 2):
        spare[log[entry]] -= log[entry + 1]


@inner
def loosen_starts(bookings: Bookings, routes: Schedule, row: int, at: int, stream: Stream) -> None:
    """With drivers, let the trips around ``at`` start earlier, and now and then hold one back."""
    hours, length = bookings.hours, routes.length[row]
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

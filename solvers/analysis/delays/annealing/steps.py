"""Steps of simulated annealing on a group of routes, at one temperature."""

from math import inf, log

from .....model.slots import Ints
from ....core.schedule import Schedule
from ....kernels.jit import inner, kernel
from ....kernels.rng import Stream, uniform
from ....kernels.time_rules import has_drivers
from .lateness import Estimates, SampledDays, estimate_route
from .moves import Move, loosen_starts, place_of, random_move, rebook, sides, undo, write_drafts
from .route_timing import Bookings, mark_pauses, time_route

DRAFTS = 2


@kernel
def take_steps(
    bookings: Bookings,
    sample: SampledDays,
    routes: Schedule,
    known: Estimates,
    spare: Ints,
    rebookings: Ints,
    steps: int,
    temperature: float,
    stream: Stream,
) -> None:
    """Change valid ``routes`` in place, using no more than the ``spare`` places of each gate.

    Their last `DRAFTS` rows are room to work in, as are ``known`` and the log of ``rebookings``.
    """
    trucks = draft = len(routes.length) - DRAFTS
    for step in range(-trucks, steps):
        # Before step 0, each route in turn is estimated, by a move that changes nothing.
        move, allowed = Move(step + trucks, 0, 0, step + trucks, 0, 0, 0), inf
        if step >= 0:
            move = random_move(bookings, routes, trucks, stream)
            allowed = -temperature * log(1 - uniform(stream))
        if not write_drafts(routes, move, draft):
            continue
        valid = rebook(bookings, routes, move, draft, spare, rebookings, stream)
        for side in range(sides(move)):
            truck, at = place_of(move, side)
            if valid and step >= 0:
                loosen_starts(bookings, routes, draft + side, at, stream)
            valid = valid and time_route(bookings, routes, draft + side)
            allowed += known.cost[truck, routes.length[truck] - 1] if routes.length[truck] else 0.0
        firsts = 0, 0
        for side in range(sides(move) if valid else 0):
            row, (truck, _) = draft + side, place_of(move, side)
            if has_drivers(bookings.hours):
                mark_pauses(bookings, routes, row, known.pause)
            first = _first_change(routes, known, row, truck) if step >= 0 else 0
            firsts = (firsts[0], first) if side else (first, 0)
            allowed -= estimate_route(bookings, sample, routes, known, row, truck, first, allowed)
            if allowed < 0:
                break
        if valid and allowed >= 0:
            for side in range(sides(move)):
                _adopt(routes, known, draft + side, place_of(move, side)[0], firsts[side])
        else:
            undo(spare, rebookings)


@inner
def _first_change(routes: Schedule, known: Estimates, row: int, truck: int) -> int:
    common = min(routes.length[row], routes.length[truck])
    for position in range(common):
        if (
            routes.slot[row, position] != routes.slot[truck, position]
            or routes.start[row, position] != routes.start[truck, position]
            or known.pause[row, position] != known.pause[truck, position]
        ):
            return position
    return common


@inner
def _adopt(routes: Schedule, known: Estimates, row: int, truck: int, first: int) -> None:
    routes.length[truck] = routes.length[row]
    for position in range(first, routes.length[row]):
        routes.slot[truck, position] = routes.slot[row, position]
        routes.start[truck, position] = routes.start[row, position]
        known.pause[truck, position] = known.pause[row, position]
        known.cost[truck, position] = known.cost[row, position]
        source, target = known.back[row, position], known.back[truck, position]
        for day in range(len(source)):
            target[day] = source[day]

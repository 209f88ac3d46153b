"""Follow a menu's values forward to a route: the slots of one truck, in order."""

from typing import NamedTuple

import numpy as np

from ...model.slots import Ints, Slots
from .jit import inner
from .longest_path import Floats, Menu


class Routes(NamedTuple):
    """A row of slots per truck, of which the first ``length[truck]`` are its trips in order."""

    slot: Ints
    length: Ints


class Stock(NamedTuple):
    """What is still free: containers per order, and places per gate."""

    left: Ints
    room: Ints


class Trail(NamedTuple):
    """The state of a depth-first search, per depth, and the best route that it has found."""

    entry: Ints
    free_at: Ints
    first_open: Ints
    earned: Floats
    promise: Floats
    route: Ints


def empty_trail(most_trips: int) -> Trail:
    """Return a trail for routes of up to ``most_trips``."""
    entry, free_at, first_open, route = np.zeros((4, most_trips + 1), np.int64)
    earned, promise = np.zeros((2, most_trips + 1))
    return Trail(entry, free_at, first_open, earned, promise, route)


def routes_of(slot: Ints, length: Ints, width: int = 0) -> Routes:
    """Lay out ``slot`` as routes of the given lengths, with room for at least ``width`` trips."""
    rows = np.zeros((len(length), max(width, length.max(initial=0))), np.int64)
    rows[np.arange(rows.shape[1]) < length[:, None]] = slot
    return Routes(rows, length)


def slots_of(routes: Routes) -> Ints:
    """Return the slot of each trip, route after route."""
    return routes.slot[np.arange(routes.slot.shape[1]) < routes.length[:, None]]


def trucks_of(routes: Routes) -> Ints:
    """Return the truck of each trip, route after route."""
    return np.repeat(np.arange(len(routes.length)), routes.length)


def stock_after(slots: Slots, booked: Ints) -> Stock:
    """Return what is free once there is a trip in each of the slots ``booked``."""
    left = slots.containers - np.bincount(slots.order[booked], minlength=len(slots.containers))
    return Stock(left, slots.quota - np.bincount(slots.gate[booked], minlength=len(slots.quota)))


def endless_stock(slots: Slots) -> Stock:
    """Return a stock that never runs out: bounds let a truck repeat a slot as often as it likes."""
    return Stock(np.full_like(slots.containers, 2**40), np.full_like(slots.quota, 2**40))


def longest_route(slots: Slots) -> int:
    """Return a number of trips that no truck can exceed, even from an endless stock."""
    return int((slots.last_start.max() - slots.first_start.min()) // slots.duration.min()) + 1


@inner
def take(stock: Stock, slots: Slots, slot: int, count: int) -> None:
    """Take ``count`` trips of ``slot`` from the stock; a negative count gives them back."""
    stock.left[slots.order[slot]] -= count
    stock.room[slots.gate[slot]] -= count


@inner
def in_stock(stock: Stock, slots: Slots, slot: int) -> bool:
    """Return whether ``slot`` has both a container and a place."""
    return bool(stock.left[slots.order[slot]] > 0 and stock.room[slots.gate[slot]] > 0)


@inner
def best_route(
    menu: Menu, slots: Slots, stock: Stock, trail: Trail, begin: int, most: int, retries: int
) -> int:
    """Put a route of at most ``most`` trips from the stock in ``trail.route``; return its length.

    The minutes' values ignore the stock, so they only bound what a choice can earn. The search
    takes the most promising choice first, and goes back on a choice up to ``retries`` times.
    """
    depth, length, best = 0, 0, 0.0
    _enter(menu, trail, 0, begin, 0.0)
    while True:
        entry = _next_choice(menu, slots, stock, trail, depth, best) if depth < most else -1
        if entry >= 0:
            take(stock, slots, menu.slot[entry], 1)
            back = max(trail.free_at[depth], menu.first[entry]) + menu.duration[entry]
            _enter(menu, trail, depth + 1, back, trail.earned[depth] + menu.gain[entry])
            depth += 1
            continue
        if trail.earned[depth] > best:
            length, best = depth, trail.earned[depth]
            for step in range(depth):
                trail.route[step] = menu.slot[trail.entry[step]]
        if depth == 0 or retries == 0:
            break
        depth -= 1
        retries -= 1
        take(stock, slots, int(menu.slot[trail.entry[depth]]), -1)
    for step in range(depth):
        take(stock, slots, int(menu.slot[trail.entry[step]]), -1)
    return length


@inner
def _enter(menu: Menu, trail: Trail, depth: int, minute: int, earned: float) -> None:
    first_open = trail.first_open[depth - 1] if depth else 0
    while first_open < menu.size[0] and menu.last[first_open] < minute:
        first_open += 1
    trail.first_open[depth], trail.free_at[depth], trail.earned[depth] = first_open, minute, earned
    trail.entry[depth], trail.promise[depth] = -1, np.inf


@inner
def _next_choice(
    menu: Menu, slots: Slots, stock: Stock, trail: Trail, depth: int, to_beat: float
) -> int:
    """Choose the most promising entry not yet tried at this depth, or -1 if none is of use."""
    now, tried, ceiling = trail.free_at[depth], trail.entry[depth], trail.promise[depth]
    chosen, most = -1, max(to_beat - trail.earned[depth], 0.0) + 1e-9
    for entry in range(trail.first_open[depth], menu.size[0]):
        start = max(now, menu.first[entry])
        if menu.value[start] <= most:
            break
        if start <= menu.last[entry]:
            promise = menu.gain[entry] + menu.value[start + menu.duration[entry]]
            untried = promise < ceiling or (promise == ceiling and entry > tried)
            if promise > most and untried and in_stock(stock, slots, menu.slot[entry]):
                chosen, most = entry, promise
    trail.entry[depth], trail.promise[depth] = chosen, most
    return chosen

"""The appointments that a replan gives up and books.

They are net: an order that keeps a period, on whichever truck, needs nothing from the terminal.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..model import Order, Problem, Trip
from ..solvers import Replan
from .appointments import Appointment, Appointments


class GivenUp(NamedTuple):
    """One container's appointment that is no longer needed.

    Attributes
    ----------
    order, span_min
        Each is None if the instance no longer has it.
    trip
        The old plan's trip for a place that it booked. A held appointment has none.
    """

    name: str
    order: Order | None
    span_min: tuple[int, int] | None
    trip: Trip | None


def newly_to_book(replan: Replan, to_book: Iterable[Appointment]) -> list[Appointment]:
    """Return those of the new plan's appointments that the old plan did not have."""
    before, after = _trips_out_of_period(replan)
    wanted = {(t.truck, t.start_min, t.order) for t in _without_a_match(after, before)}
    return [
        each
        for each in to_book
        if each.trip and (each.trip.truck, each.trip.start_min, each.order.name) in wanted
    ]


def to_give_up(problem: Problem, replan: Replan, appointments: Appointments) -> list[GivenUp]:
    """Return, by terminal and time, the appointments that have no trip and are not yet over."""
    unused = [
        GivenUp(order.name, order, (from_min, to_min), None)
        for order, from_min, to_min, trip in appointments.held
        if trip is None and to_min >= replan.now_min
    ]
    for trip in _without_a_match(*_trips_out_of_period(replan)):
        order = problem.orders_by_name.get(trip.order)
        span = booked_period(problem, order, trip)
        last_min = span[1] if span else trip.start_min
        if last_min >= replan.now_min and not (order and order.is_held):
            unused.append(GivenUp(trip.order, order, span, trip))
    rank = {terminal.name: number for number, terminal in enumerate(problem.terminals)}

    def place(each: GivenUp) -> tuple[int, bool, tuple[int, ...]]:
        terminal = rank[each.order.terminal] if each.order else len(rank)
        return terminal, each.span_min is None, each.span_min or ()

    return sorted(unused, key=place)


def booked_period(problem: Problem, order: Order | None, trip: Trip) -> tuple[int, int] | None:
    """Return the minutes of a trip's period, unless the instance has lost it or the order."""
    periods = problem.periods_of(problem.terminal_of(order)) if order else ()
    return periods[trip.period - 1] if 1 <= trip.period <= len(periods) else None


def _trips_out_of_period(replan: Replan) -> tuple[list[Trip], list[Trip]]:
    """Return the old trips and the new of the containers that do not keep their period."""
    moved = [
        (before, after)
        for _, before, after in replan.changes
        if not (before and after and before.period == after.period)
    ]
    return [before for before, _ in moved if before], [after for _, after in moved if after]


def _without_a_match(trips: Iterable[Trip], others: Iterable[Trip]) -> Iterator[Trip]:
    places = Counter((trip.order, trip.period) for trip in others)
    for trip in trips:
        places[trip.order, trip.period] -= 1
        if places[trip.order, trip.period] < 0:
            yield trip

"""Each container's appointment: those to book, and apart from them those that are held already."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..model import Order, Problem, Solution, TimedTrip, timetable
from .time_labels import span_text


class Appointment(NamedTuple):
    """When one container is expected. It has no ``trip`` if it is held but left over."""

    order: Order
    from_min: int
    to_min: int
    trip: TimedTrip | None


class Appointments(NamedTuple):
    """A plan's appointments, each list by terminal and time."""

    to_book: Sequence[Appointment]
    held: Sequence[Appointment]

    def __str__(self) -> str:
        to_book = f"{len(self.to_book):,} to book" if self.to_book else "none to book"
        held = f", {len(self.held):,} held already" if self.held else ""
        unused = sum(each.trip is None for each in self.held)
        return to_book + held + (f" ({unused:,} with no trip)" if unused else "")


def appointment_min(problem: Problem, order: Order, period: int) -> tuple[int, int]:
    """Return the appointment that an order holds, or else the minutes of its booked period."""
    return order.booked_min or problem.periods_of(problem.terminal_of(order))[period - 1]


def list_appointments(problem: Problem, plan: Solution) -> Appointments:
    """Return the appointments of a checked plan."""
    listed = [
        Appointment(trip.order, *appointment_min(problem, trip.order, trip.period), trip)
        for trip in timetable(problem, plan.trips)
    ]
    carried = Counter(trip.order for trip in plan.trips)
    for order in problem.orders:
        if order.booked_min:
            unused = Appointment(order, *order.booked_min, None)
            listed += [unused] * (order.containers - carried[order.name])
    rank = {terminal.name: number for number, terminal in enumerate(problem.terminals)}

    def place(each: Appointment) -> tuple[int, int, int]:
        arrival = each.trip.arrive_min if each.trip else each.to_min
        return rank[each.order.terminal], each.from_min, arrival

    listed.sort(key=place)
    return Appointments(
        to_book=[each for each in listed if not each.order.is_held],
        held=[each for each in listed if each.order.is_held],
    )


def appointments_to_dict(
    problem: Problem, plan: Solution, appointments: Appointments
) -> dict[str, Any]:
    """Return the value of the key ``appointments`` in a command's JSON."""

    def entry(order: Order, from_min: int, to_min: int, trip: TimedTrip | None) -> dict[str, Any]:
        return {
            "order": order.name,
            "terminal": order.terminal,
            "direction": order.direction,
            "time": span_text(problem, from_min, to_min),
            "from_min": from_min,
            "to_min": to_min,
            "period": trip and trip.period,
            "truck": trip and trip.truck,
            "truck_name": trip and plan.truck_name(trip.truck),
            "arrive_min": trip and trip.arrive_min,
        }

    lists = appointments._asdict()
    return {key: [entry(*each) for each in listed] for key, listed in lists.items()}

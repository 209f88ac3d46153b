"""What trips carry. A timetable has a row for each container, and so two for a dual trip."""

from collections.abc import Iterable

from ..model import Order, Problem, TimedTrip
from ..model.text import counted


def once_each(rows: Iterable[TimedTrip]) -> list[TimedTrip]:
    """Return one row for each trip: of a dual trip, the export's."""
    return [row for row in rows if row.begins_trip]


def export_of(trip: TimedTrip) -> Order | None:
    """Return the order that a trip takes out, or None if it goes out empty."""
    return trip.partner if trip.order.is_import else trip.order


def import_of(trip: TimedTrip) -> Order | None:
    """Return the order that a trip brings back, or None if it comes back empty."""
    return trip.order if trip.order.is_import else trip.partner


def cargo_text(trip: TimedTrip) -> str:
    """Say what goes out and what comes back: ``Aurora out, Lyra back``."""
    ways = {"out": export_of(trip), "back": import_of(trip)}
    return ", ".join(f"{order.name} {way}" for way, order in ways.items() if order)


def drive_min(trip: TimedTrip) -> int:
    """Return the minutes of each of a trip's two drives."""
    return trip.arrive_min - trip.leave_min


def containers_to_collect(problem: Problem) -> int:
    """Count the containers of an instance's imports."""
    return sum(order.containers for order in problem.orders if order.is_import)


def containers_text(problem: Problem) -> str:
    """Count an instance's containers, and if it has imports, those that go each way."""
    containers = counted(problem.containers, "container")
    if not problem.has_imports:
        return containers
    imports = containers_to_collect(problem)
    exports = problem.containers - imports
    return f"{containers} ({counted(exports, 'export')}, {counted(imports, 'import')})"

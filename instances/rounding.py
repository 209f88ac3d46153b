"""Tell the user when reading a distance or a speed to six decimals costs a minute."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction
from math import ceil

from ..model import Problem
from ..model.gates import drive_min
from .faults import Fault


def rounding_notes(problem: Problem) -> Iterator[Fault]:
    """Yield a note for each drive that would be shorter if its decimals were cut the other way.

    A spreadsheet's 50/3 km at 50 km/h means 20 minutes, but 16.666667 km take a little more, which
    is rounded up to 21. Each note is located at the terminal's ``distance_km``.
    """
    speed = problem.truck.speed_kmh
    faster = _six_decimals(speed, ROUND_CEILING)
    for index, terminal in enumerate(problem.terminals):
        distance = terminal.distance_km
        if terminal.drive_min or (round(distance, 6), round(speed, 6)) == (distance, speed):
            continue
        nearer = _six_decimals(distance, ROUND_FLOOR)
        shorter = ceil(Fraction(nearer) * 60 / Fraction(faster))
        if shorter < (drive := drive_min(problem, terminal)):
            yield Fault(
                ("terminals", index, "distance_km"),
                f"the drive takes {drive} minutes, because it is rounded up from "
                f"{round(distance, 6)} km at {round(speed, 6)} km/h, both read to six decimals; "
                f"for {shorter} minutes, write {float(nearer)} km at {float(faster)} km/h, "
                "or give drive_min",
            )


def _six_decimals(number: float, rounding: str) -> Decimal:
    return Decimal(str(number)).quantize(Decimal("0.000001"), rounding)

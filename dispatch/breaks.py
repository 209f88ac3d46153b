"""The breaks of a replan. Its trips alone would show one where a truck was in fact held up."""

from dataclasses import replace
from itertools import pairwise

from ..model import Drivers, Shift, TruckDay
from ..model.problem import Ranges


def with_real_breaks(day: TruckDay, drivers: Drivers, worked: Ranges) -> TruckDay:
    """Give each shift the break that it has once the driver's other work is counted."""
    spans = sorted({*worked, *((trip.start_min, trip.back_min) for trip in day.trips)})
    whole_shifts: list[list[tuple[int, int]]] = []
    for start, back in spans:
        if not whole_shifts or start - whole_shifts[-1][-1][1] >= drivers.rest_min:
            whole_shifts.append([])
        whole_shifts[-1].append((start, back))

    def corrected(shift: Shift) -> Shift:
        own = next(each for each in whole_shifts if each[-1][1] >= shift.end_min)
        begins, ends = _first_break(drivers, own) or (None, None)
        return replace(shift, break_from_min=begins, break_to_min=ends)

    return replace(day, shifts=tuple(map(corrected, day.shifts)))


def _first_break(drivers: Drivers, spans: list[tuple[int, int]]) -> tuple[int, int] | None:
    begins = spans[0][0]
    ends = spans[-1][1]
    if drivers.work_min is None or drivers.break_min is None or ends - begins <= drivers.work_min:
        return None
    for (_, back), (start, _) in pairwise(spans):
        is_in_time = max(back - begins, ends - start) <= drivers.work_min
        if is_in_time and start - back >= drivers.break_min:
            return back, start
    return None

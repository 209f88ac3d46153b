"""The breaks of a replan. Its trips alone would show one where a truck was in fact held up."""

from dataclasses import replace

import numpy as np

from ..model import Drivers, Shift, TruckDay
from ..model.problem import Ranges
from ..model.times import busy_until_of, shifts_of_work


def with_real_breaks(day: TruckDay, drivers: Drivers, worked: Ranges) -> TruckDay:
    """Give each shift the break that it has once the driver's other work is counted."""
    spans = sorted({*worked, *((trip.start_min, trip.back_min) for trip in day.trips)})
    starts, backs = np.transpose(spans)
    busy_until = busy_until_of(np.full_like(backs, day.truck), backs)
    whole = shifts_of_work(drivers, starts, backs, busy_until, np.ones(len(spans), bool))

    def corrected(shift: Shift) -> Shift:
        after_break = whole.after_break[whole.end.searchsorted(shift.end_min)]
        begins = int(busy_until[after_break]) if after_break else None
        ends = int(starts[after_break]) if after_break else None
        return replace(shift, break_from_min=begins, break_to_min=ends)

    return replace(day, shifts=tuple(map(corrected, day.shifts)))

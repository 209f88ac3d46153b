"""Without drivers in the instance: the shifts that one driver would work with each truck."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from ...model import Shift, TimedTrip
from ...model.clock import DAY_MIN, Clock

SHIFT_HOURS = 12.0
_REST_MIN = 8 * 60


def working_days(trips: Sequence[TimedTrip], clock: Clock) -> list[Shift]:
    """Split one truck's trips, in order of start, into working days.

    Work that runs through midnight counts for the day on which it began, or a long night would
    pass as two short days. Only work that goes on for over 24 hours with no rest is cut there.
    """
    day_of = {}
    for stretch in _between_rests(trips):
        round_the_clock = stretch[-1].back_min - stretch[0].start_min > DAY_MIN
        for trip in stretch:
            began = trip if round_the_clock else stretch[0]
            day_of[trip.start_min] = clock.day_number(began.start_min)
    days = (tuple(day) for _, day in groupby(trips, lambda trip: day_of[trip.start_min]))
    return [Shift(day, day[0].start_min, day[-1].back_min) for day in days]


def _between_rests(trips: Sequence[TimedTrip]) -> Iterator[Sequence[TimedTrip]]:
    first = 0
    for after, trip in enumerate(trips, 1):
        if after == len(trips) or trips[after].start_min - trip.back_min >= _REST_MIN:
            yield trips[first:after]
            first = after

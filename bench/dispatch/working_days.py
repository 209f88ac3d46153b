"""Each truck's working days, to show where one driver would not be enough."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from ...instances.tables.clock import DAY_MIN, Clock
from ...model import TimedTrip

SHIFT_HOURS = 12.0
_REST_MIN = 8 * 60


@dataclass(frozen=True)
class WorkingDay:
    """One truck's trips of one working day."""

    trips: tuple[TimedTrip, ...]

    @property
    def start_min(self) -> int:
        """When the first loading begins."""
        return self.trips[0].start_min

    @property
    def back_min(self) -> int:
        """When the truck is back from the last trip."""
        return self.trips[-1].back_min

    @property
    def hours(self) -> float:
        """The time from the first loading to the last return, waits at the yard included."""
        return (self.back_min - self.start_min) / 60

    @property
    def driving_hours(self) -> float:
        """The time on the road."""
        return sum(2 * (trip.arrive_min - trip.leave_min) for trip in self.trips) / 60


def working_days(trips: Sequence[TimedTrip], clock: Clock) -> list[WorkingDay]:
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
    return [
        WorkingDay(tuple(day)) for _, day in groupby(trips, lambda trip: day_of[trip.start_min])
    ]


def _between_rests(trips: Sequence[TimedTrip]) -> Iterator[Sequence[TimedTrip]]:
    first = 0
    for after, trip in enumerate(trips, 1):
        if after == len(trips) or trips[after].start_min - trip.back_min >= _REST_MIN:
            yield trips[first:after]
            first = after

"""What the page and the chart share: the time axis, and how terminals are told apart."""

import re
from collections.abc import Mapping, Sequence
from itertools import accumulate, chain, cycle
from typing import NamedTuple

from ...model import Problem, TimedTrip, TruckDay
from ...model.clock import DAY_MIN, Clock
from ..plotting import PALETTE
from .plan_report import PlanReport

_TICK_STEPS_MIN = (15, 30, 60, 120, 180, 360, 720, *(days * DAY_MIN for days in (1, 2, 7, 14)))


class Mark(NamedTuple):
    """A terminal's look. Every bar carries the ``key``, so that colour is never the only clue."""

    key: str
    colour: str
    ink: str = "#000"


# By the least share on time. Each is clearly darker than the one before, in grey print too.
RISK_MARKS = {
    0.99: Mark("99% or more", "#ffffff"),
    0.95: Mark("95 to 99%", "#fbdca0"),
    0.8: Mark("80 to 95%", "#ee9548"),
    0.5: Mark("50 to 80%", "#b5401d", "#fff"),
    0.0: Mark("under 50%", "#400b0b", "#fff"),
}


class Axis(NamedTuple):
    """A range of minutes."""

    begin_min: int
    end_min: int

    @property
    def length_min(self) -> int:
        """The minutes shown."""
        return self.end_min - self.begin_min

    def ticks(self, clock: Clock, most: int = 16) -> dict[int, str]:
        """Label round clock times; on an axis of several days, midnight is labelled by its day."""
        fitting = (step for step in _TICK_STEPS_MIN if self.length_min <= most * step)
        step = next(fitting, _TICK_STEPS_MIN[-1])
        first = self.begin_min + -(self.begin_min + clock.origin.minutes) % step
        labels = {m: clock.time_of_day(m) for m in range(first, self.end_min + 1, step)}
        if self.length_min > DAY_MIN:
            labels |= {m: clock.day(m) for m, label in labels.items() if label == "00:00"}
        return labels

    def closures(self, problem: Problem) -> list[tuple[int, int]]:
        """Return the parts of the axis in which the yard is closed."""
        if problem.yard.open_min is None:
            return []
        edges = self.begin_min, *chain.from_iterable(problem.yard.open_min), self.end_min
        shown = [min(max(minute, self.begin_min), self.end_min) for minute in edges]
        return [(a, b) for a, b in zip(shown[::2], shown[1::2], strict=True) if a < b]


def axis_of(days: Sequence[TruckDay], clock: Clock) -> Axis:
    """Return the whole hours in which some truck is at work."""
    begin = min((day.trips[0].start_min for day in days), default=0)
    end = max((day.last_return_min for day in days), default=60)
    offset = clock.origin.minutes
    return Axis(begin - (begin + offset) % 60, end + -(end + offset) % 60)


def marks(report: PlanReport) -> dict[str, Mark]:
    """Return the look of each terminal that gets a trip, by name."""
    visited = {gate.terminal for gate in report.bookings}
    names = [terminal.name for terminal in report.problem.terminals if terminal.name in visited]
    return dict(zip(names, map(Mark, _keys(names), cycle(map(_tint, PALETTE))), strict=True))


def trip_mark(report: PlanReport, terminal_marks: Mapping[str, Mark], trip: TimedTrip) -> Mark:
    """Return a bar's look: its terminal's, or in a report on a simulation, shaded by its risk."""
    mark = terminal_marks[trip.terminal.name]
    if not report.by_risk:
        return mark
    share = report.trip_on_time[trip.truck, trip.start_min]
    shade = next(shade for least, shade in RISK_MARKS.items() if share >= least)
    return shade._replace(key=mark.key)


def on_the_road(days: Sequence[TruckDay], axis: Axis) -> list[int]:
    """Count the trucks on a trip, from loading to return, at each minute of ``axis``."""
    change = [0] * (axis.length_min + 1)
    for day in days:
        for trip in day.trips:
            change[trip.start_min - axis.begin_min] += 1
            change[trip.back_min - axis.begin_min] -= 1
    return list(accumulate(change))


def _keys(names: Sequence[str]) -> list[str]:
    """Shorten names to their last words (A for Pier A) or initials, or else number them."""
    for keys in [name.rpartition(" ")[2] for name in names], [name[0] for name in names]:
        if len(set(keys)) == len(names) and all(re.fullmatch("[A-Za-z0-9]{1,3}", k) for k in keys):
            return keys
    return [str(number) for number in range(1, len(names) + 1)]


def _tint(colour: str) -> str:
    """Lighten a colour, so that black text can be read on it, in print too."""
    channels = bytes.fromhex(colour[1:])
    white = 0.5 if sum(channels) > 255 else 0.72
    return "#" + bytes(round(c + (255 - c) * white) for c in channels).hex()

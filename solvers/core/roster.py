"""The trucks as the solvers tell them apart: by their hours, and by the state that they start from.

Trucks that are alike in both share a *pattern*, and a route needs to know only its pattern. Pattern
0 is that of a *hired* truck, which is rested and always available. Without a roster, all trucks are
of that pattern. With one, hired trucks take what a construction cannot give to the roster's. Such a
plan is never shown, but a search can take it as its start.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import Problem
from ...model.problem import Ints, Ranges

HIRED = 0
NO_LIMIT = 2**40
_ALWAYS = ((0, NO_LIMIT),)


class Duty(NamedTuple):
    """Where a truck's route stands. By default, it has made no trip yet.

    Attributes
    ----------
    back
        When the truck is back from its last trip.
    work_until, shift_until
        When the driver must be back: without a further break, and with one.
    break_by
        The last minute at which a gap can begin and count as the shift's break.
    """

    back: int = -NO_LIMIT
    work_until: int = -NO_LIMIT
    shift_until: int = -NO_LIMIT
    break_by: int = -NO_LIMIT


class Roster(NamedTuple):
    """The patterns. Those with the same hours lie side by side, by rising return.

    Attributes
    ----------
    trucks
        Per pattern: how many there are. With a roster, none counts as hired.
    first_range, end_range
        Per pattern: where its hours lie in ``ranges``.
    ranges
        A row for each range of minutes within which a trip may lie.
    duty, rested
        Per pattern: the fields of the `Duty` that it starts from, and when a new shift may begin.
    pattern_of
        Per truck of the roster.
    planned
        In a replan, by pattern and order: the containers that the old plan gave its one truck.
        Otherwise it is empty.
    """

    trucks: Ints
    first_range: Ints
    end_range: Ints
    ranges: Ints
    duty: Ints
    rested: Ints
    pattern_of: Ints
    planned: NDArray[np.int16]

    @property
    def is_listed(self) -> bool:
        """Whether the yard lists its trucks, as `has_roster` tells a kernel."""
        return len(self.trucks) > 1

    @property
    def is_replan(self) -> bool:
        """Whether there is an old plan to stay close to."""
        return len(self.planned) > 0

    @property
    def size(self) -> int:
        """The trucks that are not hired."""
        return int(self.trucks[HIRED + 1 :].sum())

    @property
    def patterns(self) -> Ints:
        """Those that a plan may use."""
        return np.flatnonzero(self.trucks)

    def hours(self, pattern: int) -> Ints:
        """Return the rows of ``ranges`` for one pattern."""
        return self.ranges[self.first_range[pattern] : self.end_range[pattern]]

    def by_hours(self) -> list[Ints]:
        """Return the `patterns` in groups that have the same hours."""
        patterns = self.patterns
        differs = np.diff(self.first_range[patterns]) | np.diff(self.end_range[patterns])
        return np.split(patterns, np.flatnonzero(differs) + 1)

    def total(self, per_range: Ints) -> Ints:
        """Add up something over the ranges of each pattern."""
        so_far = np.insert(per_range.cumsum(axis=0), 0, 0, axis=0)
        return so_far[self.end_range] - so_far[self.first_range]

    def can_drive(self, start: Ints, back: Ints) -> NDArray[np.bool_]:
        """Return, by pattern and trip, whether the trip fits its hours once it is rested."""
        inside = (self.ranges[:, :1] <= start) & (back <= self.ranges[:, 1:])
        return (self.total(inside.astype(np.int64)) > 0) & (self.rested[:, None] <= start)

    def fleet_of(self, used: Ints) -> int:
        """Count trucks, given by pattern. A hired one counts as if the whole roster were out."""
        hired = int(np.count_nonzero(used == HIRED))
        return self.size + hired if hired else len(used)

    def without(self, used: Ints) -> "Roster":
        """Return the trucks that are spare beside some, which are given by pattern."""
        taken = np.bincount(used[used != HIRED], minlength=len(self.trucks))
        return self._replace(trucks=self.trucks - taken)

    def numbers(self, used: Ints) -> Ints:
        """Number trucks, given by pattern, from 1: each is the first such that is spare."""
        patterns = np.append(self.pattern_of, np.full(len(used), HIRED))
        listed = np.argsort(patterns, kind="stable")
        by_pattern = np.argsort(used, kind="stable")
        own = used[by_pattern]
        rank = np.arange(len(used)) - own.searchsorted(own)
        numbers = np.empty_like(used)
        numbers[by_pattern] = listed[patterns[listed].searchsorted(own) + rank] + 1
        return numbers


def roster_of(
    problem: Problem, duties: Sequence[Duty] = (), planned: NDArray[np.int16] | None = None
) -> Roster:
    """Group the trucks of ``problem``, which start from their ``duties`` or else are rested.

    A truck with containers ``planned``, by order, has a pattern of its own.
    """
    roster = problem.yard.roster or ()
    all_hours: dict[Ranges, int] = {_ALWAYS: 0}
    keys = []
    for index, truck in enumerate(roster):
        duty = duties[index] if duties else Duty()
        own = index if planned is not None and planned[index].any() else -1
        hours = _ALWAYS if truck.available_min is None else truck.available_min
        keys.append((all_hours.setdefault(hours, len(all_hours)), *duty, own))
    distinct = sorted(set(keys))
    number = {key: pattern for pattern, key in enumerate(distinct, HIRED + 1)}
    pattern_of = np.array([number[key] for key in keys], np.int64)
    table = np.array([(0, *Duty(), -1), *distinct], np.int64)
    trucks = np.bincount(pattern_of, minlength=len(table))
    trucks[HIRED] = 0 if roster else NO_LIMIT
    ends = np.cumsum([0, *map(len, all_hours)])
    rest_min = problem.drivers.rest_min if problem.drivers else 0
    by_pattern = np.zeros((0, 0) if planned is None else (len(table), planned.shape[1]), np.int16)
    if planned is not None:
        by_pattern[pattern_of] = planned
    return Roster(
        trucks=trucks,
        first_range=ends[table[:, 0]],
        end_range=ends[table[:, 0] + 1],
        ranges=np.array([pair for hours in all_hours for pair in hours], np.int64),
        duty=table[:, 1:-1].copy(),
        rested=(table[:, 1] + rest_min).clip(0),
        pattern_of=pattern_of,
        planned=by_pattern,
    )

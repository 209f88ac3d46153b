"""Move a route's starts back toward those of the old plan.

A trip takes a step toward its target and pushes its neighbours along. The step counts if the route
stays valid and its starts are closer in all, and is otherwise halved.
"""

import numpy as np

from ...model.slots import Ints
from ..core.costs import CostedSlots
from ..kernels.insertion import DRAFT
from ..kernels.jit import inner, kernel
from ..kernels.routes import Routes, routes_in, trip_at
from ..kernels.time_rules import Hours, advance, earliest_on_roster, first_duty, starts_of

NO_FIT = 2**62
_ROUTE = 1


def nearest_starts(
    slots: CostedSlots, hours: Hours, pattern: int, trips: Ints, target: Ints, weight: Ints
) -> tuple[int, Ints]:
    """Return the least weighted distance from the targets that is found, or `NO_FIT`, and how.

    ``trips`` has the slots, the partners and the starts, which need not be valid.
    """
    table = np.stack([trips, trips], axis=1)
    routes = routes_in(table, np.full(2, len(target)), np.full(2, pattern))
    return _approach(slots, hours, routes, target, weight), table[:, _ROUTE]


@kernel
def _approach(slots: CostedSlots, hours: Hours, routes: Routes, target: Ints, weight: Ints) -> int:
    start = routes.start[_ROUTE]
    draft = routes.start[DRAFT]
    least = _adopt_if_closer(slots, hours, routes, target, weight, NO_FIT)
    for position in range(len(start)):
        draft[position] = target[position] if weight[position] else 0
    least = _adopt_if_closer(slots, hours, routes, target, weight, least)
    before = NO_FIT
    while 0 < least < before:
        before = least
        for position in range(len(start)):
            step = target[position] - start[position] if weight[position] else 0
            while step:
                known = least
                for keeps_pauses in range(2):
                    if least == known:
                        _push(slots, hours, routes, position, step, keeps_pauses)
                        least = _adopt_if_closer(slots, hours, routes, target, weight, least)
                step = target[position] - start[position] if least < known else int(step / 2)
    return least


@inner
def _push(
    slots: CostedSlots, hours: Hours, routes: Routes, position: int, step: int, keeps_pauses: int
) -> None:
    """Draft the route with one start moved. Later trips make way when the draft is timed."""
    start = routes.start[_ROUTE]
    draft = routes.start[DRAFT]
    for each in range(len(start)):
        draft[each] = start[each]
    draft[position] += step
    for each in range(position - 1, -1, -1):
        duration = slots.duration[routes.slot[_ROUTE, each]]
        gap = start[each + 1] - start[each] - duration
        pause = hours.rest_min if gap >= hours.rest_min else hours.break_min
        pause = pause if keeps_pauses and gap >= pause else 0
        draft[each] = min(draft[each], draft[each + 1] - duration - pause)


@inner
def _adopt_if_closer(
    slots: CostedSlots, hours: Hours, routes: Routes, target: Ints, weight: Ints, least: int
) -> int:
    """Start no trip before the draft says. If that is valid and closer, make it the route."""
    pattern = routes.pattern[DRAFT]
    draft = routes.start[DRAFT]
    duty = first_duty(slots.roster, pattern)
    distance = 0
    for position in range(len(draft)):
        slot, partner = trip_at(routes, DRAFT, position)
        first, last = starts_of(slots, slot, partner)
        duration = slots.duration[slot]
        wanted = min(max(draft[position], first), last)
        draft[position] = earliest_on_roster(hours, slots.roster, pattern, duty, wanted, duration)
        if draft[position] > last:
            return least
        distance += weight[position] * abs(draft[position] - target[position])
        duty = advance(hours, duty, draft[position], duration)
    if distance >= least:
        return least
    for position in range(len(draft)):
        routes.start[_ROUTE, position] = draft[position]
    return distance

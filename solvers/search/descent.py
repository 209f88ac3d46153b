"""How a run on a large instance begins: with time prices, and a descent on every thread.

Trucks share nothing but containers and places. So the fleet is dealt into a group for each thread,
with a share of what is left over, of the free places and of any spare trucks. Then
each group is searched on its own.
"""

from dataclasses import replace
from math import inf

import numpy as np

from ...model.slots import Ints
from ..core.bookings import remainder
from ..core.objective import FEWEST_TRUCKS
from ..core.prices import Prices
from ..core.schedule import Schedule, joined, with_trucks
from ..core.threads import ThreadTeam
from ..kernels.rng import streams
from .construction import completed
from .context import Context
from .priced_search import Search
from .rounds import MOST_THREADS

_MANY_PRICES = 300  # With fewer, subgradient steps find good ones as soon.
_MANY_PATTERNS = 12  # Each makes those steps slower.
_SETTINGS = 2  # Those of the priced search that make the most of good prices.
_LEAST_TRUCKS_PER_GROUP = 50
_FIRST_STEPS_PER_TRUCK = 4
_GROWTH = 1.5
_GROWTH_WITH_DUAL_TRIPS = 2.0
_LEAST_PROGRESS = 0.8  # An attempt goes on while each deal leaves less than this share of the last.


def descend(context: Context) -> None:
    """On an instance with many prices or patterns, take trucks off the plan while that is easy.

    The first attempt aims at the bound, and each later one, with more steps, halfway there.
    """
    best = context.best
    patterns = len(context.slots.roster.patterns)
    if best.fleet_proven or (context.price_count < _MANY_PRICES and patterns < _MANY_PATTERNS):
        return
    context.try_time_prices()
    random = np.random.default_rng(context.budget.seed)
    trucks = best.trucks_bound
    steps = _FIRST_STEPS_PER_TRUCK * trucks
    growth = _GROWTH_WITH_DUAL_TRIPS if context.slots.is_half.any() else _GROWTH
    before = inf
    while best.trucks < before and not (context.over() or best.fleet_proven):
        before = best.trucks
        _attempt(context, trucks, steps, random)
        trucks = (best.trucks + best.trucks_bound) // 2
        steps = int(growth * steps)


def _attempt(context: Context, trucks: int, steps: int, random: np.random.Generator) -> None:
    """Search with so many trucks. After each deal, offer a plan with more for what is left over."""
    slots = context.slots
    prices = context.best_prices(FEWEST_TRUCKS)
    schedule = with_trucks(slots, context.richest_first(prices), trucks)
    left_before = inf
    left = slots.containers.sum() - schedule.length.sum()
    while 0 < left < _LEAST_PROGRESS * left_before and not context.over():
        schedule = _search_in_groups(context, prices, schedule, steps, random)
        context.offer(completed(slots, context.timeline, schedule))
        left_before = left
        left = slots.containers.sum() - schedule.length.sum()


def _search_in_groups(
    context: Context, prices: Prices, schedule: Schedule, steps: int, random: np.random.Generator
) -> Schedule:
    """Deal out the trucks and what is free, and share the steps among the groups."""
    slots = context.slots
    trucks = len(schedule.length)
    threads = min(context.budget.threads, MOST_THREADS)
    count = max(min(threads, trucks // _LEAST_TRUCKS_PER_GROUP), 1)
    groups = [schedule.rows(rows) for rows in np.array_split(random.permutation(trucks), count)]
    free = remainder(slots, schedule)
    left = _dealt(free.containers, count, random)
    places = _dealt(free.quota, count, random)
    roster = slots.roster
    spare = _dealt(roster.without(schedule.pattern).trucks, count, random)
    own_streams = streams(int(random.integers(2**31)), count)
    steps = min(steps, context.steps_left)

    def search(numbers: range) -> None:
        for number in numbers:
            routes = groups[number]
            others = remainder(slots, routes)
            own_trucks = roster.trucks - roster.without(routes.pattern).trucks
            share = slots._replace(
                roster=roster._replace(trucks=own_trucks + spare[number]),
                containers=slots.containers - others.containers + left[number],
                quota=slots.quota - others.quota + places[number],
            )
            own = replace(context, slots=share, stream=own_streams[number])
            group = Search(own, prices, routes, len(routes.length), _SETTINGS)
            list(group.run(steps // count, to_beat=0))  # A group's plan is never a whole one.
            groups[number] = group.schedule

    with ThreadTeam(count, count) as team:
        team.run(search)
    context.steps_left -= steps
    return joined(groups)


def _dealt(amounts: Ints, count: int, random: np.random.Generator) -> Ints:
    """Split each of ``amounts`` into ``count`` whole shares that are as equal as can be."""
    turn = (np.arange(count)[:, None] + random.integers(count, size=len(amounts))) % count
    return (amounts + turn) // count

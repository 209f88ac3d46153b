"""Rounds that raise the bound of `colgen`, and turn a relaxation's fractions into plans.

There are two relaxations with the same optimum: the master's, and that of the flow model, which is
quicker where there are many orders but cannot keep drivers' hours. The rounds of either first prove
its bound, then *dive* for plans by rounding a little at a time, and at last close any gap exactly,
with the flow model on just the trips that a good enough plan can contain.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import ceil
from time import monotonic

import numpy as np
from numpy.typing import NDArray

from ....model.slots import Ints
from ...core.costs import CostedSlots
from ...core.objective import Goal, Objective, rounded_up
from ...core.schedule import Schedule, within_capacity
from ...interface import Budget
from ...kernels.timeline import timeline_of
from ...programs.flow_model import FlowOptimum, latest_first, relax, rounded
from ...programs.flow_network import Arcs, build_network, needed_arcs
from ...programs.milp import dive_milp
from ...search.context import Context
from ...search.rounds import cut_cost, shrink_fleet
from ..flow import search_network
from ..lexicographic import minimise, plans_only
from .generation import Generation, Pricer, dive, rounded_down
from .master import Relaxation

MOST_STARTS = 5_000_000
"""With more possible starts, no flow model is built."""

_FIRST_TURN_S = 0.3
_STEPS_PER_CONTAINER = 10
_MOST_STEPS = 60_000
_FREE_TRUCKS = 60
_MOST_DIVE_COLUMNS = 500
_FIRST_TOLERANCE = 0.01
_FIRST_EXACT_ROUND = 3
_FREE = -1
_MOST_LEVELS = 12
_SETBACKS_PER_DIVE = 3
_NOISE = 1e-4
_MOST_ARCS = 400_000
_MOST_ARCS_ON_A_ROSTER = 100_000


class _BoundRounds:
    """Rounds of rising effort for one objective."""

    def __init__(self, context: Context, objective: Objective) -> None:
        self.objective = objective
        self.rounds = 0
        self._searches = 0
        self._context = context
        self._random = np.random.default_rng(context.budget.seed)

    def _goal(self) -> Goal:
        """Return what is worth looking for: a fleet at its bound, or any lower cost."""
        best = self._context.best
        if self.objective.counts_trucks:
            return Goal(best.trucks_bound, best.trucks_bound)
        return Goal(best.cost_bound, best.cost - 1, self.objective)

    def _turn(self, doublings: float) -> Budget:
        """Return the time for one step of a round."""
        budget = self._context.budget
        ends = monotonic() + _FIRST_TURN_S * 2**doublings
        return replace(budget, deadline=min(budget.deadline, ends))

    def _search(self, start: Schedule) -> None:
        """Start the priced search from routes that almost make a plan."""
        context = self._context
        growth = 1.5**self.rounds
        if context.over():
            return
        prices = context.guiding_prices(self.objective)
        start = within_capacity(context.slots, start)
        first_steps = min(_STEPS_PER_CONTAINER * context.slots.containers.sum(), _MOST_STEPS)
        steps = int(first_steps * growth)
        if self.objective.counts_trucks:
            trucks = max(context.best.trucks_bound, 1)
            # Most of a large fleet drives copies of the same few routes, and can stay as it is.
            free = int((_FREE_TRUCKS + 2 * len(context.slots.containers)) * growth)
            frozen = max(min(trucks, len(start.length)) - free, 0)
            shrink_fleet(context, prices, start, trucks, steps, self._searches, frozen)
        else:
            cut_cost(context, prices, start, steps, self._searches)
        self._searches += 1

    def _search_from_best(self) -> None:
        """Make use of a round in which the relaxation was not solved."""
        self._search(self._context.richest_first(self._context.best_prices(self.objective)))

    def _close_gap(self, number: int) -> None:
        """Try `close_gap` for as long as in round ``number``."""
        if not self._context.over() and self._context.slots.starts <= MOST_STARTS:
            # Each proof starts afresh, so its turns grow faster and less time goes to waste.
            close_gap(self._context, self._goal(), self._turn(1.5 * number))


class MasterRounds(_BoundRounds):
    """For few orders and gates, for a roster, and for drivers' hours, which only routes keep."""

    def __init__(self, context: Context, objective: Objective) -> None:
        super().__init__(context, objective)
        self._generation = Generation(context, objective)

    def play_round(self) -> None:
        """Spend about twice as much as the last time. Rounding down the master is mostly enough."""
        generation = self._generation
        master = generation.master
        first = self.rounds == 0
        root = generation.converge(self._turn(self.rounds), _FIRST_TOLERANCE if first else 0.0)
        flow_applies = _flow_applies(self._context)
        if root and self._needs_guidance(root):
            self._guide(root)
        if root is None:
            self._search_from_best()
        elif first or not generation.converged:
            self._search(master.schedule(rounded_down(root, master)))
        elif flow_applies and self._context.slots.roster.is_replan:
            self._dive_in_flow()
        else:
            if flow_applies:
                self._recombine(root)
            self._dive(root)
        if flow_applies and self.rounds >= _FIRST_EXACT_ROUND:
            self._close_gap(self.rounds - 1)
        self.rounds += 1

    def _needs_guidance(self, root: Relaxation) -> bool:
        context = self._context
        is_solved = rounded_up(self._generation.bound) >= rounded_up(root.value)
        is_new = self.objective not in context.guides
        return is_solved and is_new and context.truck_charge(self.objective) > 0

    def _guide(self, root: Relaxation) -> None:
        """Give every search the prices of the master with a charge for trucks, and start one."""
        context = self._context
        generation = self._generation
        charge = context.truck_charge(self.objective)
        charged = generation.with_charge(charge, self._turn(self.rounds)) or root
        context.guides[self.objective] = charged.prices
        self._search(generation.master.schedule(rounded_down(charged, generation.master)))

    def _dive(self, root: Relaxation | None) -> None:
        """Dive again and again, and let the search finish what each dive leaves."""
        generation = self._generation
        master = generation.master
        turn = self._turn(self.rounds)
        root_columns = len(master.columns)
        for _ in range(4**self.rounds):
            if root is None or turn.expired():
                return
            whole = dive(generation, root, self._goal().most, self._random, turn)
            self._search(master.schedule(whole))
            if len(master.columns) > root_columns + _MOST_DIVE_COLUMNS:
                master.forget(root_columns)
            root = master.solve(turn)

    def _dive_in_flow(self) -> None:
        """Look for a plan at the bound, or failing that any better one, among all affordable trips.

        In a replan the flow model has one pool of trucks, where the master has columns for each.
        """
        context = self._context
        goal = self._goal()
        if self.rounds % 2:
            goal = goal._replace(most=goal.least)
        network = build_network(context.slots, affordable_arcs(context, goal))
        engine = partial(dive_milp, latest_first(network), self._random)
        search_network(network, goal, self._turn(self.rounds + 2), plans_only(context.best), engine)

    def _recombine(self, relaxation: Relaxation) -> None:
        """Look for a plan among the trips of the master's optimum, in any sequence that fits.

        This network is a small part of the whole, so it proves nothing; but it often holds plans
        that need many trucks to change at once, which dives and the search both miss.
        """
        master = self._generation.master
        best = self._context.best
        if self._context.over():
            return
        _, slot, start = master.schedule((relaxation.trucks > 0).astype(np.int64)).trips()
        plan = None if self.objective.counts_trucks else best.schedule
        network = build_network(master.slots, (slot, start), plan)
        search_network(network, self._goal(), self._turn(self.rounds + 1), plans_only(best))


def _flow_applies(context: Context) -> bool:
    """A roster repeats the arcs for each set of hours, so it needs a small instance."""
    slots = context.slots
    arcs = slots.pooled_starts * len(slots.roster.by_hours()) if slots.roster.is_listed else 0
    return not context.timeline.hours.limited and arcs <= _MOST_ARCS_ON_A_ROSTER


class FlowRounds(_BoundRounds):
    """For many orders or periods a terminal, where the master would converge slowly."""

    def __init__(self, context: Context, objective: Objective) -> None:
        super().__init__(context, objective)
        network = build_network(context.slots)
        self._network = network
        self._terminal = context.slots.gate_terminal[network.pooling.gate[network.piece]]
        self._steps = self._work()

    def play_round(self) -> None:
        """Take the next step, which mostly solves one linear program."""
        next(self._steps)

    def _work(self) -> Iterator[None]:
        context = self._context
        network = self._network
        if centre := relax(network, self.objective, context.budget):
            bound = Pricer(context.slots, context.timeline, self.objective).bound(centre.prices)
            context.best.prove(bound, self.objective, centre.prices)
            self._round(centre)
            yield
        all_free = np.full(len(network.piece), _FREE)
        root = relax(network, self.objective, context.budget, all_free)
        while True:
            yield
            if root is None:
                self._search_from_best()
            else:
                for _ in range(2**self.rounds):
                    yield from self._dive(root)
            self._close_gap(self.rounds + 2)
            self.rounds += 1

    def _dive(self, optimum: FlowOptimum) -> Iterator[None]:
        """Round one terminal's trips after another, and let the others make up for each.

        With one terminal left, the relaxation's optimum is mostly whole by itself.
        """
        context = self._context
        network = self._network
        work = np.bincount(self._terminal, optimum.flow * network.pooling.duration[network.piece])
        waiting = np.argsort(work * self._random.uniform(1, 1 + self.rounds, len(work)))
        waiting = waiting[work[waiting] > 0]
        fixed = np.full(len(network.piece), _FREE)
        count = ceil(len(waiting) / _MOST_LEVELS)
        setbacks = 0
        while len(waiting) > count and setbacks <= _SETBACKS_PER_DIVE:
            deeper = np.where(np.isin(self._terminal, waiting[:count]), self._round(optimum), fixed)
            found = relax(network, self.objective, context.budget, deeper)
            if found and rounded_up(found.value - _NOISE) <= self._goal().most:
                optimum = found
                fixed = deeper
                waiting = waiting[count:]
            else:
                waiting = np.roll(waiting, -count)
                setbacks += 1
            yield
        plan = network.plan(self._round(optimum))
        self._search(plan.ranked(context.best_prices(self.objective).gains(context.slots)))
        if rounded_up(optimum.value - _NOISE) <= self._goal().most:
            tell = plans_only(context.best)
            search_network(network, self._goal(), self._turn(self.rounds + 2), tell, fixed=fixed)
        yield

    def _round(self, optimum: FlowOptimum) -> Ints:
        """Offer the plan that rounding gives, and return its trucks per arc."""
        flow = rounded(optimum.flow, self._random.uniform(0.3, 0.7))
        self._context.offer(self._network.plan(flow))
        return flow


def close_gap(context: Context, goal: Goal, budget: Budget) -> None:
    """Find the best plan within the goal's cutoff, or prove that there is none."""
    network = build_network(context.slots, affordable_arcs(context, goal))
    if len(network.piece) <= _MOST_ARCS:
        minimise(partial(search_network, network), goal, context.best, budget)


def affordable_arcs(context: Context, goal: Goal) -> Arcs:
    """Return the trips whose reduced cost fits in the gap between the bound and the cutoff.

    In any plan, what the trucks earn less than the best route adds up to at most that gap. So no
    plan has a trip if even the best route through it falls further short. On a roster, only
    what the trip itself loses is counted; and where trucks differ in their hours, all are kept.
    """
    slots = context.slots
    timeline = context.timeline
    roster = slots.roster
    if len(roster.by_hours()) > 1:
        return needed_arcs(slots)
    # Any prices will do. Those that guide a replan know what its containers leave of the day.
    prices = (context.guiding_prices if roster.is_replan else context.best_prices)(goal.objective)
    after = Pricer(slots, timeline, goal.objective).minute_values(prices)
    if after is None:
        return needed_arcs(slots)
    if roster.is_listed:
        before = -after
        best = after[roster.rested.clip(0, timeline.end)].repeat(roster.trucks)
        most_earned = np.sort(best)[::-1][: goal.most_trucks].sum()
    else:
        mirrored = _mirrored(slots, timeline.end)
        before = Pricer(mirrored, timeline_of(mirrored, None), goal.objective).minute_values(prices)
        if before is None:
            return needed_arcs(slots)
        before = np.pad(before, (0, len(after) - len(before)))[::-1] - after[0]
        most_earned = goal.most_trucks * after[0]
    cost = goal.most * (1 if goal.objective.partial else prices.cost_weight)
    gap = most_earned + cost - prices.earnings(slots)

    gains = prices.gains(slots)
    # No dual trip earns more than its half does with the best partner at its visit.
    best_on_track = np.full(4 * slots.visit.max() + 4, -np.inf)
    np.maximum.at(best_on_track, slots.track, gains)
    gains += np.where(slots.is_half, best_on_track[slots.track ^ 1], 0)

    def is_affordable(slot: Ints, start: Ints) -> NDArray[np.bool_]:
        beyond_best = before[start] + gains[slot] + after[start + slots.duration[slot]]
        return -beyond_best <= gap + 1e-9 * (most_earned + cost)

    return needed_arcs(slots, is_affordable)


def _mirrored(slots: CostedSlots, end: int) -> CostedSlots:
    """Run time backward from ``end``."""
    first = end - slots.last_start - slots.duration
    last = end - slots.first_start - slots.duration
    return slots._replace(first_start=first, last_start=last)

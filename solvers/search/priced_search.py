"""The priced search of `lns` and `colgen`: ruin and recreate with a fixed fleet.

Each step takes a segment out of a few routes, and fills each with the trips that earn most at the
prices in force. Simulated annealing accepts the change or undoes it. The prices start as those of a
strong bound, and rise for the orders that are left over, until every container is delivered.

In a replan, a slot costs nothing if it keeps an appointment. Such a trip earns a little more, and
more again on the truck that it was planned for. Of plans that cost as much, the better has more
containers on their old trucks.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.slots import Ints
from ..core.classes import NONE_COUNTED
from ..core.costs import CostedSlots
from ..core.incumbent import INFINITE
from ..core.prices import Floats, Prices
from ..core.schedule import Schedule
from ..kernels.candidates import AFTER_BREAK
from ..kernels.jit import batches, inner, kernel
from ..kernels.longest_path import (
    SearchStack,
    empty_stack,
    extend_route,
    value_minutes,
)
from ..kernels.pricing import set_gains
from ..kernels.rng import below, uniform
from ..kernels.ruin_and_recreate import (
    COST,
    LEFT,
    SearchPlan,
    book_repair,
    commit,
    list_for_segment,
    pick_minute,
    pick_trucks,
    ruin,
    search_plan,
    spare_length,
    undo,
)
from ..kernels.timeline import Timeline
from .context import Context


class SearchParameters(NamedTuple):
    """The settings of a search. The tables give minutes and prices relative to an average trip's.

    Attributes
    ----------
    segments, span
        The most trucks and minutes that one step empties.
    noise, temperature
        In prices: what blurs each gain in a repair, and the loss that annealing tends to accept.
    bonus
        Added to every price, so that a container that the bound ignores is still worth delivering.
    rise, fade, every
        Every so many steps, prices rise for what is left over, and give up a share of past rises.
    retries
        How often a repair may go back on a choice.
    tail_swap
        The chance that the trucks also swap the rest of their routes.
    tournament
        The first truck is the one that earns least of so many, since it has the most to gain.
        That does not help against the cost, where it is left out.
    fall
        The share of a rise by which the toll of a gate that is not full falls. A plan only meets
        the bound on the cost if it fills every gate that has a toll.
    stays_whole
        Whether to refuse every step that leaves a container over.
    loyalty
        In a replan, in prices: what keeping an appointment earns, and what keeping its truck does.
    """

    segments: int = 2
    span: float = 12.0
    noise: float = 0.002
    temperature: float = 0.005
    bonus: float = 0.02
    rise: float = 0.002
    fade: float = 0.0005
    every: int = 10
    retries: int = 40
    tail_swap: float = 0.7
    tournament: int = 4
    fall: float = 0.0
    stays_whole: bool = False
    loyalty: float = 0.0


_FOR_TRUCKS = (
    SearchParameters(rise=0.003, retries=20),
    SearchParameters(noise=0.001, temperature=0.002, rise=0.0005),
    SearchParameters(noise=0.001, temperature=0.003, bonus=0.01, rise=0.001, fade=0.01),
    SearchParameters(segments=3, noise=0.01, temperature=0.01, bonus=0.1, fade=0.002),
    SearchParameters(noise=0.001, temperature=0.004, bonus=0.01, rise=0.0002, fade=0.0001),
    SearchParameters(noise=0.0005, temperature=0.001, rise=0.0005, span=20.0),
    SearchParameters(segments=3, span=6.0, temperature=0.01, rise=0.001, fade=0.002),
)
_FOR_COST = (
    SearchParameters(noise=0.01, temperature=0.01, bonus=0.2, rise=0.0005, fade=0.005),
    SearchParameters(noise=0.003, temperature=0.003, bonus=0.2, rise=0.0005, fade=0.005),
    SearchParameters(noise=0.01, temperature=0.01, bonus=0.1, rise=0.0005, fade=0.002, span=25.0),
    SearchParameters(noise=0.003, temperature=0.003, bonus=0.1, rise=0.0005, fade=0.005, span=6.0),
    SearchParameters(noise=0.005, temperature=0.01, bonus=0.5, rise=0.0005, fade=0.005, segments=3),
)
_PAIRING = SearchParameters(
    span=6.0, noise=0.001, temperature=0.0005, bonus=0.01, rise=0.001, retries=15, fall=1.0
)
_FOR_COST_WITH_IMPORTS = (
    _PAIRING._replace(noise=0.0003, retries=5),
    _PAIRING._replace(segments=3, span=4.0, noise=0.003, temperature=0.003, retries=40),
    _PAIRING._replace(segments=3, rise=0.002, fade=0.003, fall=1.5),
    _PAIRING._replace(segments=3, noise=0.003, temperature=0.005, bonus=0.05, rise=0.002),
    _PAIRING._replace(segments=3, temperature=0.001, bonus=0.002, rise=0.002, fall=0.6),
    _FOR_COST[0],
)
_FOR_A_REPLAN = tuple(each._replace(loyalty=2 * each.temperature) for each in _FOR_TRUCKS)
WITH_WHOLE_PLANS = SearchParameters(
    span=4.0, noise=0.02, temperature=0.02, bonus=1.0, rise=0.0, stays_whole=True
)
"""For a search for a lower cost that goes from one whole plan to the next."""


def _parameters_for(
    slots: CostedSlots, prices: Prices, attempt: int | SearchParameters, share_in_play: float
) -> SearchParameters:
    """Return the parameters of an attempt, in the instance's own minutes and prices."""
    containers = int(slots.containers.sum())
    if slots.roster.is_replan:
        table = _FOR_A_REPLAN
        unit = max(prices.per_container(slots), 1.0)
    elif prices.cost_weight:
        table = _FOR_COST_WITH_IMPORTS if slots.is_half.any() else _FOR_COST
        unit = float(slots.cost.mean())
    else:
        table = _FOR_TRUCKS
        unit = prices.per_container(slots) or 1.0
    chosen = attempt if isinstance(attempt, SearchParameters) else table[attempt % len(table)]
    return chosen._replace(
        tournament=0 if prices.cost_weight and not slots.roster.is_replan else chosen.tournament,
        span=chosen.span * float(slots.duration.mean()),
        noise=chosen.noise * unit,
        temperature=chosen.temperature * unit,
        bonus=chosen.bonus * unit,
        rise=chosen.rise * unit,
        loyalty=chosen.loyalty * unit,
        # A larger fleet needs more steps to answer a change in price.
        every=chosen.every + int(containers * share_in_play / 100),
    )


class Search:
    """Looks for plans with ``trucks`` trucks.

    Parameters
    ----------
    prices
        Those of a strong bound. If they charge for the trips' cost, the search minimises that.
    start
        Routes within the containers and quotas. Any beyond ``trucks`` are left out.
    attempt
        Picks how boldly to search, as no one way suits every instance; or says so itself.
    frozen
        How many of the first routes to leave as they are.
    """

    def __init__(
        self,
        context: Context,
        prices: Prices,
        start: Schedule,
        trucks: int,
        attempt: int | SearchParameters,
        frozen: int = 0,
    ) -> None:
        self._context = context
        slots = context.slots
        self._parameters = _parameters_for(slots, prices, attempt, 1 - frozen / trucks)
        plan = search_plan(slots, context.timeline, start, trucks, context.stream)
        cost_scale = int(slots.containers.sum()) + 1 if slots.roster.is_replan else 1
        base = prices._replace(order=prices.order + self._parameters.bonus)
        self.schedule = plan.schedule
        self._state = _State(
            plan=plan,
            frozen=frozen,
            steps=np.zeros(1, np.int64),
            cost_scale=cost_scale,
            elsewhere=np.array([cost_scale - 1 - on_their_trucks(slots, plan.schedule)]),
            seen=np.zeros_like(slots.containers),
            base=base.copy(),
            prices=base.copy(),
            gains=base.gains(slots),
            blocking=np.zeros_like(slots.quota),
            stack=empty_stack(plan.schedule.slot.shape[1]),
        )

    @property
    def steps(self) -> int:
        """The steps taken so far."""
        return int(self._state.steps[0])

    @property
    def left(self) -> int:
        """The containers that `schedule` does not deliver."""
        return int(self._state.plan.totals[LEFT])

    def press_harder(self) -> None:
        """Let prices rise twice as fast for what is left over. Tolls fall no faster."""
        now = self._parameters
        self._parameters = now._replace(rise=2 * now.rise, fall=now.fall / 2)

    def run(self, steps: int, to_beat: int = INFINITE) -> Iterator[bool]:
        """Offer each plan that costs less than the last, and yield True after it.

        Between batches of steps, yield False. The steps count against the context's.
        """
        context = self._context
        state = self._state
        until = self.steps
        to_beat = min(to_beat * state.cost_scale, INFINITE)
        slots = context.slots
        arguments = slots, context.timeline, state, self._parameters
        steps_left = context.steps_left + self.steps
        for batch in batches(min(steps, context.steps_left), context.budget):
            until += batch
            while found := _take_steps(*arguments, until, to_beat):
                context.steps_left = steps_left - self.steps
                to_beat = int(_cost(slots, state))
                context.offer(self.schedule)
                yield found
            context.steps_left = steps_left - self.steps
            context.best.report_if_due()
            yield found


class _State(NamedTuple):
    """A search in progress.

    Attributes
    ----------
    frozen
        The first so many trucks are never changed.
    steps
        One number: how many have been taken.
    cost_scale, elsewhere
        In a replan, the cost is multiplied by the first. The second, one number, is then added: the
        containers that do not keep both appointment and truck. Otherwise they are 1 and 0.
    base, prices, gains
        The prices of the bound, those in force, and what they make a trip earn in each slot.
    """

    plan: SearchPlan
    frozen: int
    steps: Ints
    cost_scale: int
    elsewhere: Ints
    seen: Ints
    base: Prices
    prices: Prices
    gains: Floats
    blocking: Ints
    stack: SearchStack


@kernel
def _take_steps(
    slots: CostedSlots,
    timeline: Timeline,
    state: _State,
    parameters: SearchParameters,
    until: int,
    to_beat: int,
) -> bool:
    """Step until the count is ``until``. Return True as soon as the cost is beaten."""
    plan = state.plan
    stream = plan.stream
    while _cost(slots, state) >= to_beat:
        if state.steps[0] >= until:
            return False
        state.steps[0] += 1
        middle = pick_minute(plan, slots)
        reach = int(uniform(stream) * parameters.span / 2)
        count = pick_trucks(plan, 1 + below(stream, parameters.segments), state.frozen)
        _prefer_a_poor_truck(state, count, parameters.tournament)
        swap_tails = uniform(stream) < parameters.tail_swap
        not_kept = plan.totals[LEFT] + plan.totals[COST]
        change = -ruin(plan, slots, timeline, state.gains, count, swap_tails, middle, reach)
        for segment in range(count):
            change += _repair(slots, timeline, state, parameters, segment)
        returned = 0
        if parameters.loyalty:
            returned = _returned_to_their_trucks(slots, plan, count, state.seen)
            kept = not_kept - plan.totals[LEFT] - plan.totals[COST]
            change += parameters.loyalty * (kept + returned)
        accepted = change >= parameters.temperature * np.log(1 - uniform(stream))
        if accepted and not (parameters.stays_whole and _cost(slots, state) == INFINITE):
            commit(plan, count)
            state.elsewhere[0] -= returned
        else:
            undo(plan, slots, state.gains, count)
        if state.steps[0] % parameters.every == 0:
            _reprice(slots, state, parameters)
    return True


@inner
def _prefer_a_poor_truck(state: _State, count: int, tournament: int) -> None:
    """Draw the first segment's truck again, as the one of a few whose route earns least."""
    plan = state.plan
    least = np.inf
    for _ in range(tournament):
        truck = state.frozen + below(plan.stream, len(plan.schedule.length) - state.frozen)
        earned = 0.0
        for slot in plan.schedule.slot[truck][: plan.schedule.length[truck]]:
            earned += float(state.gains[slot])
        for taken in plan.segments.truck[1:count]:
            earned = np.inf if taken == truck else earned
        if earned < least:
            plan.segments.truck[0] = truck
            least = earned


@inner
def _cost(slots: CostedSlots, state: _State) -> int:
    """Return the cost on its scale, or `INFINITE` if too much is left over."""
    plan = state.plan
    classes = slots.classes
    for number in range(len(classes.may_stay)):
        if plan.left_by_class[number] > classes.may_stay[number] and number != classes.counted:
            return INFINITE
    cost = plan.totals[COST]
    if classes.counted != NONE_COUNTED:
        cost = plan.left_by_class[classes.counted]
    return cost * state.cost_scale + state.elsewhere[0]


@inner
def _returned_to_their_trucks(slots: CostedSlots, plan: SearchPlan, count: int, seen: Ints) -> int:
    """Return how many more containers keep appointment and truck in the drafts than before."""
    draft = plan.segments.draft
    suffix = plan.segments.suffix
    more = 0
    for segment in range(count):
        truck = plan.segments.truck[segment]
        old = plan.schedule.slot[truck][: plan.schedule.length[truck]]
        more -= _count_planned(slots, int(plan.schedule.pattern[truck]), old, old[:0], seen)
        head = draft.slot[segment][: draft.length[segment]]
        tail = suffix.slot[segment][: suffix.length[segment]]
        more += _count_planned(slots, draft.pattern[segment], head, tail, seen)
    return more


@inner
def _count_planned(slots: CostedSlots, pattern: int, head: Ints, tail: Ints, seen: Ints) -> int:
    """Count a route's containers that keep appointment and truck. ``seen`` is all 0, and stays."""
    count = 0
    for trips in head, tail:
        for slot in trips:
            order = slots.order[slot]
            if slots.cost[slot] == 0 and seen[order] < slots.roster.planned[pattern, order]:
                seen[order] += 1
                count += 1
    for trips in head, tail:
        for slot in trips:
            seen[slots.order[slot]] = 0
    return count


def on_their_trucks(slots: CostedSlots, schedule: Schedule) -> int:
    """Count the containers that keep appointment and truck in a replan."""
    if not slots.roster.is_replan:
        return 0
    truck, slot, _ = schedule.trips()
    kept = slots.cost[slot] == 0
    cells = schedule.pattern[truck[kept]] * len(slots.containers) + slots.order[slot[kept]]
    cell, containers = np.unique(cells, return_counts=True)
    return int(np.minimum(containers, slots.roster.planned.take(cell)).sum())


@inner
def _repair(
    slots: CostedSlots,
    timeline: Timeline,
    state: _State,
    parameters: SearchParameters,
    segment: int,
) -> float:
    """Fill a segment with the trips that earn most at slightly noisy prices; return their gain."""
    plan = state.plan
    candidates = plan.candidates
    most = spare_length(plan, segment)
    free_time = list_for_segment(plan, slots, timeline, state.gains, segment)
    for entry in range(candidates.layer_end[AFTER_BREAK]):
        candidates.gain[entry] += parameters.noise * uniform(plan.stream)
    draft = plan.segments.draft
    for entry in range(candidates.layer_end[AFTER_BREAK] if parameters.loyalty else 0):
        for slot in candidates.slot[entry], candidates.partner[entry]:
            if slot >= 0 and slots.cost[slot] == 0:
                is_own = slots.roster.planned[draft.pattern[segment], slots.order[slot]] > 0
                candidates.gain[entry] += parameters.loyalty * (2 if is_own else 1)
    value_minutes(candidates, free_time)
    extend_route(
        draft, segment, most, candidates, slots, plan.residual, state.stack, free_time,
        parameters.retries,
    )  # fmt: skip
    return book_repair(plan, slots, state.gains, segment) if most >= 0 else -np.inf


@inner
def _reprice(slots: CostedSlots, state: _State, parameters: SearchParameters) -> None:
    """Make orders with containers left dearer, and toll the full gates that are in their way."""
    prices = state.prices
    base = state.base
    classes = slots.classes
    left, places = state.plan.residual
    fade = parameters.fade
    rise = parameters.rise
    for order in range(len(prices.order)):
        prices.order[order] += fade * (base.order[order] - prices.order[order])
        if not left[order]:
            continue
        number = classes.of_order[order]
        at_highest = number == classes.counted and prices.order[order] > 1 + parameters.bonus
        if state.plan.left_by_class[number] > classes.may_stay[number] and not at_highest:
            prices.order[order] += rise
            for gate in slots.gate[slots.first_slot[order] : slots.first_slot[order + 1]]:
                state.blocking[gate] = places[gate] == 0
    for gate in range(len(prices.gate)):
        # The tiny term keeps a fading toll out of the subnormal numbers, which are very slow.
        prices.gate[gate] += fade * (base.gate[gate] + 1e-12 - prices.gate[gate])
        prices.gate[gate] += rise * state.blocking[gate]
        if places[gate]:
            prices.gate[gate] = max(prices.gate[gate] - parameters.fall * rise, 1e-12)
        state.blocking[gate] = 0
    set_gains(state.gains, prices, slots)

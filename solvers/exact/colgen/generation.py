"""Column generation: solve the master, price new routes at its duals, and repeat.

A `dive` goes on from the optimum toward whole trucks, and prices anew after each rounding.
"""

from bisect import bisect
from math import ceil

import numpy as np

from ....model.slots import Ints
from ...core.costs import CostedSlots
from ...core.objective import Objective, rounded_up
from ...core.prices import Floats, Prices
from ...core.schedule import Schedule, empty_schedule
from ...interface import Budget
from ...kernels.candidates import AFTER_BREAK, may_lack_pairs
from ...kernels.jit import kernel
from ...kernels.pricing import (
    SHIFT_VARIANTS,
    Pricing,
    bound_from,
    price_routes,
    pricing_for,
    pricing_work,
    set_gains,
)
from ...kernels.residual import Residual, residual_after, unlimited
from ...kernels.timeline import Timeline
from ...search.context import Context
from .master import Master, Relaxation

# The master's duals swing wildly, so pricing starts near the best prices so far (Wentges, 1997).
_WEIGHTS_OF_BEST = 0.9, 0.6, 0.0
_ROWS_FOR_ANOTHER_PHASE = 150, 600
_NUDGE = 0.002
_ROUTES_A_ROUND = 40
_MOST_WORK = 2e8  # Steps of pricing in one round: about a tenth of a second.
_RETRIES = 100
_WHOLE = 1e-6
_ROUNDS_PER_LEVEL = 8


class Generation:
    """The linear relaxation for one objective.

    Attributes
    ----------
    prices, bound
        The best prices so far, and what they prove.
    converged
        Whether ``bound`` is the relaxation's optimum.
    """

    def __init__(self, context: Context, objective: Objective) -> None:
        self.context = context
        self.objective = objective
        self.converged = False
        self.master = Master(context.slots, context.timeline.hours.rest_min, objective)
        self._pricer = Pricer(context.slots, context.timeline, objective)
        self._unlimited = unlimited(context.slots)

        # Subgradient steps save most of the rounds. The larger the master, the more they pay.
        rows = context.price_count
        phases = 0 if context.timeline.hours.limited else 1 + bisect(_ROWS_FOR_ANOTHER_PHASE, rows)
        following = min(context.last_phase(objective).number + 1, 1)
        phase = context.run_phases_to(max(phases, following), objective)
        self.prices = phase.prices
        self.bound = phase.bound
        self.master.add(context.best.schedule)
        self.master.add(phase.routes)

    def converge(self, budget: Budget, tolerance: float = 0.0) -> Relaxation | None:
        """Generate until the bound, rounded up, is final and within a share of the optimum."""
        relaxation = None
        while (solved := self.master.solve(budget)) is not None:
            relaxation = solved
            self.context.best.report_if_due()
            gap = solved.value - self.bound
            self.converged |= gap <= 1e-9 * solved.value
            final = rounded_up(self.bound) >= rounded_up(solved.value)
            if self.converged or (final and gap <= tolerance * solved.value):
                break
            if not self._improve(solved):
                self.converged = True
                break
        return relaxation

    def extend(self, relaxation: Relaxation, residual: Residual) -> bool:
        """Add columns from what a dive has left free; return whether any improves."""
        _, routes = self._pricer.price(relaxation.prices, residual, self._nudge(relaxation.prices))
        return self.master.add(routes, beating=relaxation) > 0

    def with_charge(self, charge: float, budget: Budget) -> Relaxation | None:
        """Return the optimum if each truck adds ``charge`` to the cost. It proves nothing."""
        self.master.charge_for_trucks(charge)
        relaxation = None
        while (solved := self.master.solve(budget)) is not None:
            relaxation = solved
            if not self.extend(solved, self._unlimited):
                break
        self.master.charge_for_trucks(0)
        return relaxation

    def _improve(self, relaxation: Relaxation) -> bool:
        """Price ever closer to the duals until a column improves; with none, they are optimal."""
        for weight in _WEIGHTS_OF_BEST:
            prices = self.prices.mixed(weight * self._scale(), relaxation.prices, 1 - weight)
            bound, routes = self._pricer.price(prices, self._unlimited, self._nudge(prices))
            if bound > self.bound:
                self.prices = prices
                self.bound = bound
                self.context.best.prove(bound, self.objective, prices)
            if self.master.add(routes, beating=relaxation):
                return True
        return False

    def _scale(self) -> float:
        """Return the factor that puts the best prices in the units of the master's duals."""
        if not self.objective.counts_trucks:
            return 1.0
        earnings = self.prices.earnings(self.context.slots)
        return self.bound / earnings if earnings > 0 else 0.0

    def _nudge(self, prices: Prices) -> float:
        return _NUDGE * prices.per_container(self.context.slots)


class Pricer:
    """Gives a round of routes: the best, and then others that complement it."""

    def __init__(self, slots: CostedSlots, timeline: Timeline, objective: Objective) -> None:
        self._slots = slots
        self._timeline = timeline
        self._objective = objective
        self._pricing = pricing_for(slots, timeline)
        shifts = self._pricing.shifts
        self._patterns = len(slots.roster.patterns)
        has_variants = (
            shifts and shifts.exact and self._patterns * SHIFT_VARIANTS <= _ROUTES_A_ROUND
        )
        self._variants = SHIFT_VARIANTS if has_variants else 1
        at_once = self._patterns * self._variants
        times = min(_MOST_WORK // pricing_work(slots, timeline) + 1, _ROUTES_A_ROUND / at_once)
        self._routes = empty_schedule(at_once * ceil(times), timeline.most_trips)

    def price(self, prices: Prices, residual: Residual, nudge: float) -> tuple[float, Schedule]:
        """Return the bound that ``prices`` prove if ``residual`` is unlimited, and routes in it.

        After each route, its orders get ``nudge`` cheaper and its gates dearer.
        """
        return self._price(prices, residual, nudge, self._variants, self._routes), self._routes

    def bound(self, prices: Prices) -> float:
        """Return the bound that ``prices`` prove."""
        routes = empty_schedule(self._patterns, self._timeline.most_trips)
        return self._price(prices, unlimited(self._slots), 0.0, 1, routes)

    def minute_values(self, prices: Prices) -> Floats | None:
        """Return the most that a truck without a driver can earn from each minute on, if known."""
        self.bound(prices)
        candidates = self._pricing.candidates
        return None if may_lack_pairs(candidates) else candidates.value[AFTER_BREAK]

    def _price(
        self, prices: Prices, residual: Residual, nudge: float, variants: int, routes: Schedule
    ) -> float:
        tables = self._slots, self._timeline, self._pricing, self._patterns, variants
        return _price(*tables, prices.copy(), residual, self._objective, nudge, routes)


@kernel
def _price(
    slots: CostedSlots,
    timeline: Timeline,
    pricing: Pricing,
    patterns: int,
    variants: int,
    prices: Prices,
    residual: Residual,
    objective: Objective,
    nudge: float,
    routes: Schedule,
) -> float:
    bound = 0.0
    shifts = pricing.shifts
    at_once = patterns * variants
    for first in range(0, len(routes.length), at_once):
        set_gains(pricing.gains, prices, slots)
        price_routes(routes, first, pricing, shifts, slots, timeline, residual, variants, _RETRIES)
        if first == 0:
            bound = bound_from(prices, slots, pricing, objective)
        for row in range(first, first + at_once):
            for slot in routes.slot[row][: routes.length[row]]:
                prices.order[slots.order[slot]] -= nudge
                prices.gate[slots.gate[slot]] += nudge
    return bound


def rounded_down(relaxation: Relaxation, master: Master) -> Ints:
    """Return the whole trucks on each of the master's columns."""
    trucks = np.zeros(len(master.columns), np.int64)
    trucks[: len(relaxation.trucks)] = relaxation.trucks + _WHOLE
    return trucks


def dive(
    generation: Generation, root: Relaxation, most: int, random: np.random.Generator, budget: Budget
) -> Ints:
    """Round one column up after another, pricing anew, while the optimum stays within ``most``.

    Returns
    -------
    Ints
        The whole trucks per column at the deepest such level.
    """
    master = generation.master
    relaxation: Relaxation | None = root
    deepest = root
    while relaxation is not None and rounded_up(relaxation.value) <= most:
        deepest = relaxation
        fixed = rounded_down(relaxation, master)
        fractions = relaxation.trucks - fixed[: len(relaxation.trucks)]
        if fractions.max() < _WHOLE:
            break
        fixed[np.argmax(fractions * random.uniform(0.6, 1.0, len(fractions)))] += 1
        residual = residual_after(master.slots, master.schedule(fixed))
        master.fix(fixed, residual)
        for _ in range(_ROUNDS_PER_LEVEL):
            relaxation = master.solve(budget)
            if relaxation is None or rounded_up(relaxation.value) <= most:
                break
            if not generation.extend(relaxation, residual):
                break
    master.fix(np.zeros(len(master.columns), np.int64), None)
    return rounded_down(deepest, master)

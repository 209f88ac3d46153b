"""Column generation: solve the master, price new routes at its duals, and repeat."""

from bisect import bisect

from ...core.incumbent import rounded_up
from ...core.prices import Prices
from ...heuristics.lns.context import Context
from ...interface import Budget
from ...kernels.residual import Residual, unlimited
from .master import Master, Relaxation
from .pricing import Pricer

# The master's duals swing wildly, so pricing starts near the best prices so far (Wentges, 1997).
_WEIGHTS_OF_BEST = 0.9, 0.6, 0.0
_ROWS_FOR_ANOTHER_CLIMB = 150, 600
_NUDGE = 0.002


class Generation:
    """The linear relaxation for the fewest trucks, or with a ``fleet`` for the least cost.

    Attributes
    ----------
    prices, bound
        The best prices so far, and what they prove.
    converged
        Whether ``bound`` is the relaxation's optimum.
    """

    def __init__(self, context: Context, fleet: int | None) -> None:
        self.context, self.fleet, self.converged = context, fleet, False
        self.master = Master(
            context.slots, context.timeline.hours.rest_min, context.objective(fleet)
        )
        self._pricer = Pricer(context.slots, context.timeline, fleet)
        self._unlimited = unlimited(context.slots)

        # Subgradient steps save most of the rounds. The larger the master, the more they pay.
        rows = len(context.slots.containers) + len(context.slots.quota)
        climbs = 0 if context.timeline.hours.limited else 1 + bisect(_ROWS_FOR_ANOTHER_CLIMB, rows)
        climb = context.climb_to(max(climbs, min(context.last_climb(fleet).number + 1, 1)), fleet)
        self.prices, self.bound = climb.prices, climb.bound
        self.master.add(context.best.schedule)
        self.master.add(climb.routes)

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

    def _improve(self, relaxation: Relaxation) -> bool:
        """Price ever closer to the duals until a column improves; with none, they are optimal."""
        for weight in _WEIGHTS_OF_BEST:
            prices = self.prices.mixed(weight * self._scale(), relaxation.prices, 1 - weight)
            bound, routes = self._pricer.price(prices, self._unlimited, self._nudge(prices))
            if bound > self.bound:
                self.prices, self.bound = prices, bound
                self.context.best.prove(bound, self.fleet, prices)
            if self.master.add(routes, beating=relaxation):
                return True
        return False

    def _scale(self) -> float:
        """Return the factor that puts the best prices in the units of the master's duals."""
        earnings = self.prices.earnings(self.context.slots)
        return 1.0 if self.fleet else self.bound / earnings if earnings > 0 else 0.0

    def _nudge(self, prices: Prices) -> float:
        return _NUDGE * prices.per_container(self.context.slots)

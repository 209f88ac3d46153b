"""A priced search with a fixed fleet, as `lns` and `colgen` both use it."""

from collections.abc import Iterator

import numpy as np

from ...core.incumbent import NO_PLAN
from ...core.prices import Prices
from ...core.schedule import Schedule
from ...kernels.batches import batches
from ...kernels.route_search import empty_stack
from ...kernels.ruin_and_recreate import IDLE, LEFT, working_plan
from .context import Context
from .parameters import parameters_for
from .steps import State, take_steps


class Search:
    """Looks for plans with ``trucks`` trucks.

    Parameters
    ----------
    prices
        Those of a strong bound. If they charge for idling, the search minimises it.
    start
        Routes within the containers and quotas. Any beyond ``trucks`` are left out.
    attempt
        Picks how boldly to search, as no one way suits every instance.
    frozen
        How many of the first routes to leave as they are.
    """

    def __init__(
        self,
        context: Context,
        prices: Prices,
        start: Schedule,
        trucks: int,
        attempt: int,
        frozen: int = 0,
    ) -> None:
        self._context, slots = context, context.slots
        self._parameters = parameters_for(slots, prices, attempt, 1 - frozen / trucks)
        plan = working_plan(slots, context.timeline, start, trucks, context.stream)
        base = prices._replace(order=prices.order + self._parameters.bonus)
        self.schedule = plan.schedule
        self._state = State(
            plan=plan,
            frozen=frozen,
            partial=context.best.partial,
            steps=np.zeros(1, np.int64),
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

    def run(self, steps: int, to_beat: int = NO_PLAN) -> Iterator[bool]:
        """Offer each plan that costs less than the last, and yield True after it.

        Between batches of steps, yield False. The steps count against the context's.
        """
        context, state, until = self._context, self._state, self.steps
        arguments = context.slots, context.timeline, state, self._parameters
        steps_left = context.steps_left + self.steps
        for batch in batches(min(steps, context.steps_left), context.budget):
            until += batch
            while found := take_steps(*arguments, until, to_beat):
                context.steps_left = steps_left - self.steps
                to_beat = int(state.plan.totals[LEFT if state.partial else IDLE])
                context.offer(self.schedule)
                yield found
            context.steps_left = steps_left - self.steps
            context.best.report_if_due()
            yield found

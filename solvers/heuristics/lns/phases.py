"""The two jobs of a priced search: a smaller fleet, and less idling with the same fleet."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from ....model import Problem, Slots, slot_table
from ...core.incumbent import Incumbent
from ...interface import Budget
from ...kernels.longest_path import Timeline, timeline_of
from ...kernels.prices import Prices
from ...kernels.rng import Stream, streams
from ...kernels.routes import Routes
from .search import ANY_IDLE, Search


@dataclass
class Run:
    """What all the phases of one run share."""

    slots: Slots
    timeline: Timeline
    best: Incumbent
    budget: Budget
    stream: Stream
    steps_left: int = 2**62

    @classmethod
    def start(cls, problem: Problem, budget: Budget, quiet_s: float = 0.0) -> Self:
        """Begin with the greedy plan, and report nothing for the first ``quiet_s``."""
        slots = slot_table(problem)
        best = Incumbent(problem, slots, budget, quiet_s)
        return cls(slots, timeline_of(slots), best, budget, streams(budget.seed, 1)[0])

    def over(self) -> bool:
        """Return whether the time or the steps are used up."""
        return self.steps_left <= 0 or self.budget.expired()

    def richest_first(self, prices: Prices) -> Routes:
        """Return the best plan with the trucks that earn least at the end, the first to be cut."""
        slot, length = self.best.routes
        is_trip = np.arange(slot.shape[1]) < length[:, None]
        earned = np.where(is_trip, prices.gains(self.slots)[slot], 0).sum(axis=1)
        ranked = np.argsort(-earned, kind="stable")
        return Routes(slot[ranked], length[ranked])


class Objective(Protocol):
    """The pursuit of the fewest trucks, or with a ``fleet`` of the least idling."""

    fleet: int | None
    rounds: int

    def play_round(self) -> None:
        """Try again, harder than the last time."""


def take_turns(run: Run, pursue: Callable[[Run, int | None], Objective]) -> None:
    """Shrink the fleet, and whenever it does not shrink cut the idling, until both are proven."""
    best, trucks, idling, rounds_due = run.best, None, None, 0
    while not (run.over() or (best.fleet_proven and best.co2_settled)):
        best.herald.update()
        if idling is not None and idling.fleet != best.fleet:
            idling = None
        behind = (idling.rounds if idling else 0) < rounds_due
        if best.fleet_proven or (behind and not best.co2_settled):
            idling = idling or pursue(run, best.fleet)
            idling.play_round()
        else:
            before, trucks = best.trucks, trucks or pursue(run, None)
            trucks.play_round()
            rounds_due = trucks.rounds - 1 if best.trucks == before else 0


def shrink_fleet(
    run: Run, prices: Prices, start: Routes, trucks: int, steps: int, attempt: int, frozen: int = 0
) -> None:
    """Search for a plan with ``trucks``; failing that, add trucks for what is left over."""
    while trucks < run.best.trucks and steps > 0 and not run.over():
        search = Search(run.slots, run.timeline, prices, start, trucks, run.stream, attempt, frozen)
        share = steps if trucks == run.best.trucks - 1 else steps - steps // 3
        for _ in _offer_plans(run, search, share, ANY_IDLE):
            break
        start, steps = search.routes, steps - search.steps
        trucks += max(int(search.left * trucks / run.slots.containers.sum()), 1)


def cut_idling(run: Run, prices: Prices, start: Routes, steps: int, attempt: int) -> None:
    """Search for plans that idle less with the same fleet."""
    if run.best.co2_settled or run.over():
        return
    search = Search(run.slots, run.timeline, prices, start, run.best.fleet, run.stream, attempt)
    for _ in _offer_plans(run, search, steps, run.best.idle):
        if run.best.co2_settled:
            break


def _offer_plans(run: Run, search: Search, steps: int, idle_to_beat: int) -> Iterator[None]:
    """Run a search on the run's account, and pause after offering each plan that it finds."""
    steps_left = run.steps_left
    for routes in search.plans(min(steps, steps_left), run.budget, idle_to_beat):
        run.steps_left = steps_left - search.steps
        if routes is None:
            run.best.herald.update()
        else:
            run.best.offer(routes)
            yield

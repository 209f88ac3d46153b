"""The two jobs of a priced search: a smaller fleet, and less idling with the same fleet."""

from collections.abc import Callable
from typing import Protocol

from ...core.prices import Prices
from ...core.schedule import Schedule
from .context import Context
from .search import Search


class Objective(Protocol):
    """The pursuit of the fewest trucks, or with a ``fleet`` of the least idling."""

    fleet: int | None
    rounds: int

    def play_round(self) -> None:
        """Try again, harder than the last time."""


def take_turns(context: Context, pursue: Callable[[Context, int | None], Objective]) -> None:
    """Shrink the fleet, and whenever it does not shrink cut the idling, until both are proven."""
    best, trucks, idling, rounds_due = context.best, None, None, 0
    while not (context.over() or best.settled):
        best.report_if_due()
        if idling is not None and idling.fleet != best.fleet:
            idling = None
        behind = (idling.rounds if idling else 0) < rounds_due
        if best.fleet_proven or (behind and not best.co2_settled):
            idling = idling or pursue(context, best.fleet)
            idling.play_round()
        else:
            before, trucks = best.trucks, trucks or pursue(context, None)
            trucks.play_round()
            rounds_due = trucks.rounds - 1 if best.trucks == before else 0


def shrink_fleet(
    context: Context,
    prices: Prices,
    start: Schedule,
    trucks: int,
    steps: int,
    attempt: int,
    frozen: int = 0,
) -> None:
    """Search for a plan with ``trucks``; failing that, add trucks for what is left over."""
    best = context.best
    while trucks < best.trucks and steps > 0 and not context.over():
        search = Search(context, prices, start, trucks, attempt, frozen)
        for _ in search.run(steps if trucks == best.trucks - 1 else steps - steps // 3):
            if best.trucks <= trucks:
                return
        start, steps = search.schedule, steps - search.steps
        trucks += max(int(search.left * trucks / context.slots.containers.sum()), 1)


def cut_idling(context: Context, prices: Prices, start: Schedule, steps: int, attempt: int) -> None:
    """Search for plans that idle less with the same fleet."""
    best, fleet = context.best, context.best.fleet
    if not (best.co2_settled or context.over()):
        for _ in Search(context, prices, start, fleet, attempt).run(steps, best.idle):
            if best.co2_settled or best.fleet != fleet:
                return

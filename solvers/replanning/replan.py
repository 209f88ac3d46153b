"""Replan a day that has begun: deliver the most, and then change as little as possible.

The `situation` sorts the old plan's trips, the `remaining` ones make an instance of their own, and
the `stages` search it.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache
from threading import Event
from time import perf_counter

import numpy as np

from ...model import InputError, Problem, Solution, Trip
from ..core.costs import costed_slots
from ..core.warm_up import WARM_UP_PROBLEM
from ..exact.colgen.solver import Colgen
from ..interface import FalseClaimError, Outcome
from ..kernels.time_rules import Hours
from ..search.editing import warm_up_editor
from ..solve import check_limits, start_budget
from ..validation import normalised, valid_verdict
from .changes import Replan, appointments, changes_between
from .remaining import Remaining
from .situation import Situation, TruckKey, situation_of
from .stages import Stages
from .starts import nearest_starts

TIME_LIMIT_S = 4.0


def replan(
    problem: Problem,
    plan: Solution,
    now_min: int,
    *,
    out: Iterable[TruckKey] = (),
    back_min: Mapping[TruckKey, int] | None = None,
    seed: int = 1,
    time_limit: float | None = TIME_LIMIT_S,
    threads: int | None = None,
    on_progress: Callable[[Replan], None] | None = None,
    stop: Event | None = None,
    on_clock_start: Callable[[], None] | None = None,
) -> Replan:
    """Plan the rest of a day anew, keeping the trips that have begun and as much else as can be.

    The parameters that are not listed here are those of `solve`.

    Parameters
    ----------
    problem
        The instance as it is now, with any orders, quotas or hours that have changed.
    plan
        The plan that is being driven. It need not be valid any more.
    now_min
        Trips that start before this minute have begun.
    out
        The trucks that make no further trip, each by its number or its name.
    back_min
        By truck: when it will be back, if that is later than planned.

    Raises
    ------
    InputError
        If a time lies outside the plan, a truck is unknown, or the plan is for another yard.
    """
    check_limits(seed, time_limit, threads)
    if not isinstance(plan, Solution):
        raise InputError(f"the plan must be a Solution, not a {type(plan).__name__}")
    plan = replace(plan, trips=tuple(normalised(Outcome(plan.trips)).trips or ()))
    out = [out] if isinstance(out, int | str) else out
    situation = situation_of(problem, plan, now_min, out, back_min or {})
    _warm_up()
    budget = start_budget(problem, Colgen(), seed, time_limit, threads, stop, on_clock_start)
    started = perf_counter()
    remaining = Remaining(problem, situation)
    stages = Stages(remaining, situation) if len(remaining.slots.order) else None

    def so_far() -> Replan:
        result = _checked(problem, situation, remaining, stages)
        return replace(result, runtime_s=perf_counter() - started)

    if stages:
        stages.run(budget, lambda: on_progress and on_progress(so_far()))
    return so_far()


@cache
def _warm_up() -> None:
    warm_up_editor()
    one = np.ones(1, np.int64)
    nearest_starts(costed_slots(WARM_UP_PROBLEM), Hours(), 0, np.zeros((3, 1), np.int64), one, one)


def _checked(
    problem: Problem, situation: Situation, remaining: Remaining, stages: Stages | None
) -> Replan:
    """Check the best plan and its bounds. Without ``stages``, no further trip is possible."""
    to_come = stages.best.trips if stages else []
    trips = _in_old_order(situation.old_plan, [*situation.begun, *to_come])
    names = problem.yard.truck_names or situation.old_plan.truck_names
    solution = Solution(problem.name, trips, truck_names=names)
    verdict = valid_verdict(problem, solution, partial=True)
    kept = (appointments(situation.planned) & appointments(to_come)).total()
    most_kept = min(stages.most_kept + remaining.surplus, len(to_come)) if stages else 0
    most_delivered = len(situation.begun) + (stages.most_delivered if stages else 0)
    if verdict.delivered > most_delivered or kept > most_kept:
        raise FalseClaimError("The replan's own plan refutes its bounds.")
    failed = tuple(trip for trip, _ in situation.failed)
    return Replan(
        problem.name,
        "replan",
        "partial" if verdict.left_over else "feasible",
        trucks=verdict.trucks,
        co2_kg=verdict.co2_kg,
        solution=solution,
        delivered=verdict.delivered,
        delivered_bound=most_delivered,
        left_over=verdict.left_over,
        now_min=situation.now_min,
        appointments_kept=kept,
        appointments_kept_bound=most_kept,
        failed=failed,
        why_failed=tuple(reason for _, reason in situation.failed),
        changes=tuple(changes_between(situation.planned, to_come, failed)),
        old_plan=situation.old_plan,
        worked={truck: tuple(spans) for truck, spans in situation.worked.items() if spans},
    )


def _in_old_order(old: Solution, trips: list[Trip]) -> tuple[Trip, ...]:
    """List the trips by truck and start, unless they are the old plan's."""
    if Counter(trips) == Counter(old.trips):
        return old.trips
    return tuple(sorted(trips, key=lambda trip: (trip.truck, trip.start_min)))

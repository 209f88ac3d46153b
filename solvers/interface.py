"""What a solver is given, and what it gives back."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import inf
from threading import Event, RLock
from time import monotonic
from typing import Literal, Protocol

from ..model import Certificate, Problem, Trip


class FalseClaimError(Exception):
    """A solver gave an invalid plan, or a claim that its own plan refutes."""


@dataclass(frozen=True)
class Outcome:
    """Anything that a solver has found: a plan, bounds, or why it has neither.

    Outcomes add up, so a solver need not repeat what it has reported.

    Attributes
    ----------
    trips
        A whole plan. One that only exceeds the yard's fleet is welcome: it is never shown, but the
        user learns how many trucks would do.
    trucks_bound
        No plan has fewer trucks.
    co2_bound_kg
        No plan emits less with at most the trucks of the best plan so far.
    status
        ``infeasible`` when proven, or ``unsupported`` when the instance is too large.
    evaluations
        How many plans the solver has built and scored so far, if it counts them.
    greedy_start
        Whether ``trips`` is only the plan of `greedy`, which the solver has yet to improve on.
    fallback
        Whether ``trips`` comes from another method, because the solver's own found no plan.
    """

    trips: Sequence[Trip] | None = None
    trucks_bound: int | None = None
    co2_bound_kg: float | None = None
    certificate: Certificate | None = None
    status: Literal["infeasible", "unsupported"] | None = None
    message: str = ""
    evaluations: int | None = None
    greedy_start: bool = False
    fallback: bool = False


class BudgetSpent(BaseException):
    """A `BlackBox` ends the run. Like `KeyboardInterrupt`, this passes ``except Exception``."""


@dataclass
class Tally:
    """What the black boxes of one run share: a count, and a call each that reports the rest.

    ``process`` is the one that holds it. A fork has only a copy, whose count would be lost.
    """

    evaluations: int = 0
    final_reports: list[Callable[[], None]] = field(default_factory=list)
    lock: RLock = field(default_factory=RLock)
    process: int = field(default_factory=os.getpid)


@dataclass(frozen=True)
class Budget:
    """What a run may use.

    Attributes
    ----------
    deadline
        When to stop, on the clock of `time.monotonic`.
    report
        Takes each improvement as it happens, so that it counts even if the run is cut short.
    stop
        Set to end the run early, as on Ctrl-C.
    evaluations
        The most plans to build and score, for a solver that counts them.
    start
        A valid plan to begin from. A solver may ignore it: the result is never worse.
    """

    deadline: float = inf
    seed: int = 1
    threads: int = 1
    report: Callable[[Outcome], None] = lambda outcome: None
    stop: Event = field(default_factory=Event)
    evaluations: int | None = None
    start: Sequence[Trip] | None = None
    tally: Tally = field(default_factory=Tally, repr=False, compare=False)

    def remaining_s(self) -> float:
        """Return the seconds left, which are 0 once a stop is asked for."""
        return 0.0 if self.stop.is_set() else max(self.deadline - monotonic(), 0.0)

    def expired(self) -> bool:
        """Return whether the solver must return now."""
        return self.remaining_s() == 0


class Solver(Protocol):
    """A frozen dataclass of parameters, with one method.

    Three members are optional. ``supports`` lists those of `draybench.model.ALL_RULES` that it
    handles, and it is given no instance with another. ``deterministic: ClassVar[bool] = True`` says
    that every run gives the same plan, so a suite runs it once. ``warm_up()`` is called before the
    clock starts, to compile; if it has a parameter ``problem``, that is the instance, or None for
    any. A bad parameter is a `ValueError` from ``__post_init__``.
    """

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        """Plan ``problem``, whose quotas are known to allow a plan with enough trucks."""
        ...


def require_range(solver: object, **ranges: tuple[float, float]) -> None:
    """Raise `ValueError` unless each named parameter is None or in its range, ends included."""
    for name, (least, most) in ranges.items():
        value = getattr(solver, name)
        if value is not None and not least <= value <= most:
            raise ValueError(f"{name} must be from {least:,} to {most:,}, not {value}")


def too_large(size: int, limit: int, unit: str) -> Outcome:
    """Decline an instance whose model would have ``size`` of ``unit``."""
    message = (
        f"The model would have {size:,} {unit}, and the limit is {limit:,}. Use colgen or lns."
    )
    return Outcome(status="unsupported", message=message)

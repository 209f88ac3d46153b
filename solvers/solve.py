"""Run one solver on one problem."""

import os
from collections.abc import Callable, Mapping
from math import inf
from threading import Event, Lock
from time import monotonic
from typing import Any

from ..model import InputError, Problem, slot_table
from .core.bounds import workload_bound
from .core.feasibility import explain_infeasibility
from .interface import Budget, Outcome, Solver
from .registry import DEFAULT_SOLVER, make_solver
from .validation import Result, Validator


def available_cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def warm_up(solver: Solver) -> None:
    """Do the importing and compiling that a run's clock leaves out."""
    if hook := getattr(solver, "warm_up", None):
        hook()


def solve(
    problem: Problem,
    solver: str | Solver = DEFAULT_SOLVER,
    *,
    seed: int = 1,
    time_limit: float | None = 60,
    threads: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    on_progress: Callable[[Result], None] | None = None,
    stop: Event | None = None,
) -> Result:
    """Plan ``problem`` with the fewest trucks, and then the least CO₂.

    Parameters
    ----------
    solver
        A name from `solver_names`, ``module:Class``, or a solver object.
    time_limit
        In seconds; None for no limit.
    threads
        By default, every core.
    parameters
        For a solver given by name.
    on_progress
        Called with the checked result so far, whenever the plan or a bound improves.
    stop
        Set it from another thread to end the run with its best plan.

    Raises
    ------
    InputError
        If the solver, a parameter or a limit is wrong.
    FalseClaimError
        If the solver gives an invalid plan or contradicts itself.
    """
    check_limits(seed, time_limit, threads)
    if parameters and not isinstance(solver, str):
        raise InputError("parameters go with a solver's name, not with a solver object")
    name = solver if isinstance(solver, str) else type(solver).__name__
    solver = make_solver(solver, parameters) if isinstance(solver, str) else solver
    warm_up(solver)

    validator, lock, started = Validator(problem, name), Lock(), monotonic()

    def report(outcome: Outcome) -> None:
        with lock:
            if validator.hear(outcome) and on_progress:
                on_progress(validator.result(monotonic() - started))

    deadline = started + (inf if time_limit is None else time_limit)
    budget = Budget(deadline, seed, threads or available_cores(), report, stop or Event())
    report(_settled(problem) or solver.solve(problem, budget))
    if problem.yard.trucks is not None and validator.result(0).status in ("unknown", "unsupported"):
        bound = workload_bound(slot_table(problem))
        if bound > problem.yard.trucks:
            report(Outcome(trucks_bound=bound))
    return validator.result(monotonic() - started)


def _settled(problem: Problem) -> Outcome | None:
    """Answer the problems that need no solver: those with nothing to do, or no way to do it."""
    if not problem.containers:
        return Outcome(trips=(), trucks_bound=0, co2_bound_kg=0.0)
    return explain_infeasibility(problem)


def check_limits(
    seed: int = 1, time_limit: float | None = None, threads: int | None = None
) -> None:
    """Raise an `InputError` if a run cannot have these."""
    if not 0 <= seed < 2**31:
        raise InputError(f"the seed must be from 0 to {2**31 - 1}, not {seed}")
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"the time limit must be above 0 seconds, not {time_limit}")
    if threads is not None and not 1 <= threads <= 1024:
        raise InputError(f"threads must be from 1 to 1024, not {threads}")

"""Run one solver on one problem."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from inspect import signature
from math import inf
from threading import Event, Lock
from time import monotonic, perf_counter
from typing import Any

from ..model import InputError, Problem, Solution, Trip, check
from ..model.text import plural
from .core.bounds import workload_bound
from .core.costs import costed_slots
from .core.feasibility import explain_infeasibility
from .core.threads import available_cores
from .core.warm_up import SHARED_WARM_UPS
from .interface import Budget, BudgetSpent, Outcome, Solver
from .registry import DEFAULT_SOLVER, make_solver, supported_rules
from .result import Result
from .truck_names import named_after
from .validation import Validator, normalised


def warm_up(solver: Solver, problem: Problem | None = None) -> None:
    """Do the importing and compiling that a run's clock leaves out, for one problem or for any."""
    for shared in SHARED_WARM_UPS:
        shared()
    if own := getattr(solver, "warm_up", None):
        own(**{"problem": problem} if "problem" in signature(own).parameters else {})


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
    start: Solution | None = None,
    evaluations: int | None = None,
    on_clock_start: Callable[[], None] | None = None,
    partial: bool = False,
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
    start
        A plan to begin from, which may exceed the fleet. The result is never worse, and keeps
        its trucks' names.
    evaluations
        The most plans to build and score, for a solver that counts them.
    on_clock_start
        Called when importing and compiling are over, and the time limit begins to count.
    partial
        If the solver finds no whole plan within the fleet, deliver as many containers as can be.
        That search is `colgen`'s, whichever the solver. ``start`` may then be partial too.

    Raises
    ------
    InputError
        If the solver, a parameter, a limit or the start is wrong.
    FalseClaimError
        If the solver gives an invalid plan or contradicts itself.
    """
    check_limits(seed, time_limit, threads, evaluations)
    if parameters and not isinstance(solver, str):
        raise InputError("parameters go with a solver's name, not with a solver object")
    name = solver if isinstance(solver, str) else type(solver).__name__
    solver = make_solver(solver, parameters) if isinstance(solver, str) else solver
    first_plan = None if start is None else _checked_start(problem, start, partial)
    if partial:
        warm_up(make_solver(DEFAULT_SOLVER), problem)
    budget = start_budget(problem, solver, seed, time_limit, threads, stop, on_clock_start)
    validator = Validator(problem, name)
    lock = Lock()
    started = perf_counter()

    def so_far() -> Result:
        if budget.stop.is_set():
            return validator.progress(perf_counter() - started)
        return validator.result(perf_counter() - started, time_limit or inf)

    def tell(result: Result) -> None:
        if on_progress:
            on_progress(named_after(problem, start, result))

    def report(outcome: Outcome) -> None:
        with lock:
            if validator.add(outcome, perf_counter() - started) and on_progress:
                tell(validator.progress(perf_counter() - started))

    budget = replace(budget, report=report, evaluations=evaluations, start=first_plan)
    if not partial:
        run_unchecked(problem, solver, budget, lambda: so_far().solution is not None)
        return named_after(problem, start, so_far())
    from .partial import solve_or_deliver_most

    def solve_whole(attempt: Budget) -> None:
        run_unchecked(problem, solver, attempt)

    return named_after(
        problem, start, solve_or_deliver_most(problem, budget, solve_whole, so_far, tell)
    )


def start_budget(
    problem: Problem,
    solver: Solver,
    seed: int,
    time_limit: float | None,
    threads: int | None,
    stop: Event | None,
    on_clock_start: Callable[[], None] | None,
) -> Budget:
    """Warm ``solver`` up, and then start the clock. The parameters are those of `solve`."""
    warm_up(solver, problem)
    if on_clock_start:
        on_clock_start()
    deadline = monotonic() + (inf if time_limit is None else time_limit)
    return Budget(deadline, seed, threads or available_cores(), stop=stop or Event())


def run_unchecked(
    problem: Problem, solver: Solver, budget: Budget, has_plan: Callable[[], bool] = lambda: False
) -> None:
    """Pass all that a run finds to ``budget.report``, for a `Validator` to check now or later.

    Unless it ``has_plan`` in the end, see whether a simple bound shows the fleet to be too small.
    """
    if refusal := unsupported(problem, supported_rules(solver)):
        budget.report(refusal)
        return
    if budget.start is not None:
        budget.report(Outcome(budget.start))
    if not problem.containers:
        budget.report(Outcome(trips=(), trucks_bound=0, co2_bound_kg=0.0))
    elif no_plan := explain_infeasibility(problem):
        budget.report(no_plan)
    else:
        budget.report(_last_outcome(problem, solver, budget))
        fleet = problem.yard.fleet
        if fleet is not None and not has_plan():
            bound = workload_bound(costed_slots(problem), problem.drivers)
            budget.report(Outcome(trucks_bound=bound if bound > fleet else None))


def _last_outcome(problem: Problem, solver: Solver, budget: Budget) -> Outcome:
    """Run ``solver``. Any black boxes report for it, so that it may end in whatever way."""
    outcome: Any = None
    try:
        outcome = solver.solve(problem, budget)
    except BudgetSpent:
        return Outcome()
    except Exception as error:  # An optimiser may wrap the box's signal in an error of its own.
        if not isinstance(error.__cause__ or error.__context__, BudgetSpent):
            raise
    finally:
        for report in budget.tally.final_reports:
            report()
    return Outcome() if budget.tally.final_reports and not isinstance(outcome, Outcome) else outcome


def unsupported(problem: Problem, supports: Collection[str]) -> Outcome | None:
    """Return the answer of a solver that lacks one of the rules of ``problem``, or else None."""
    missing = [rule for rule in problem.rules if rule not in supports]
    if not missing:
        return None
    rules = f"{plural(len(missing), 'rule')} {', '.join(missing)}"
    message = f"This solver does not support the {rules}. Use {DEFAULT_SOLVER}, which does."
    return Outcome(status="unsupported", message=message)


def check_limits(
    seed: int = 1,
    time_limit: float | None = None,
    threads: int | None = None,
    evaluations: int | None = None,
) -> None:
    """Raise an `InputError` if a run cannot have these."""
    if not 0 <= seed < 2**31:
        raise InputError(f"the seed must be from 0 to {2**31 - 1}, not {seed}")
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"the time limit must be above 0 seconds, not {time_limit}")
    if threads is not None and not 1 <= threads <= 1024:
        raise InputError(f"threads must be from 1 to 1024, not {threads}")
    if evaluations is not None and not evaluations >= 1:
        raise InputError(f"evaluations must be at least 1, not {evaluations}")


def _checked_start(problem: Problem, start: Solution, partial: bool) -> tuple[Trip, ...]:
    """Return the trips of a valid plan. Its claims may be out of date, and are dropped."""
    if not isinstance(start, Solution):
        raise InputError(f"the start must be a Solution, not a {type(start).__name__}")
    trips = tuple(normalised(Outcome(start.trips)).trips or ())
    plan = Solution(problem.name, trips)
    violations = check(problem.with_fleet(None), plan, partial=partial).violations
    if violations:
        raise InputError(f"the start is not a valid plan for {problem.name}:", *violations[:10])
    return trips

"""One supervised run of a solver. However it ends, there is a result to show."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from time import monotonic

from ...model import Problem
from ...solvers import Budget, FalseClaimError, Outcome, Result, Solver, make_solver, solve
from ...solvers.analysis.quota_advice import QuotaIncrease, find_quota_increase
from ...solvers.registry import DEFAULT_SOLVER
from ...solvers.solve import available_cores, warm_up
from ..dispatch import Briefing
from .console import say
from .supervisor import Job, supervise

_BASELINE_S = 60.0
_RELIEF_S = 3.0
_QUICK_RELIEF_S = 0.3


@dataclass(frozen=True)
class Request:
    """The solver that the user asked for, and its limits."""

    solver: str
    parameters: Mapping[str, str]
    time_limit_s: float
    seed: int
    threads: int | None


def grace_s(problem: Problem) -> float:
    """Return how long past its limit a solver is waited for: checking a large plan takes time."""
    return 1.5 + problem.containers / 20_000


def run_solver(problem: Problem, request: Request) -> tuple[Result, Job[Result]]:
    """Return the best result, and the job, which tells how the run ended."""
    job = Job[Result](request.time_limit_s + grace_s(problem))

    def note(result: Result) -> None:
        job.best = result
        plan = "no plan yet" if result.trucks is None else f"{result.trucks} trucks"
        bound = f", at least {result.trucks_bound} needed" if result.trucks_bound else ""
        job.stage = f"Planning: {plan}{bound}. Ctrl-C keeps the best so far"

    def work() -> Result:
        solver = _Clocked(make_solver(request.solver, request.parameters), job)
        limits = {"time_limit": request.time_limit_s, "threads": request.threads}
        return solve(problem, solver, seed=request.seed, on_progress=note, stop=job.stop, **limits)

    supervise(job, work)
    result = job.best
    # A solver that gave one false claim may have given others.
    if result is None or isinstance(job.error, FalseClaimError):
        result = Result(problem.name, request.solver, "unknown")
    if job.ending != "done":
        found = "" if result.message == "No plan was found in time." else result.message
        message = f"{found} {_why_cut_short(job)}".strip()
        result = replace(result, runtime_s=job.elapsed_s(), message=message)
    return replace(result, solver=request.solver), job


def run_baseline(problem: Problem) -> Result | None:
    """Return the traditional plan, unless it was cut short, which would inflate the saving."""
    job = Job[Result](stage="Working out the traditional way, to compare with")
    any_fleet = problem.with_fleet(None)
    supervise(job, lambda: solve(any_fleet, "traditional", time_limit=_BASELINE_S, stop=job.stop))
    if job.ending == "interrupted":
        raise KeyboardInterrupt
    if job.best is None or job.best.runtime_s >= _BASELINE_S:
        say(f"Warning: no saving is shown, as the baseline failed: {job.error or 'out of time'}")
        return None
    return job.best


def try_more_places(
    briefing: Briefing, request: Request, thorough: bool
) -> Job[QuotaIncrease | None]:
    """Spend a little of the time that is left on finding places that would save a truck.

    Unless ``thorough``, that is only done where it will not be noticed.
    """
    problem, result = briefing.problem, briefing.result
    quick = request.solver == DEFAULT_SOLVER and result.runtime_s < _QUICK_RELIEF_S
    most_s = _RELIEF_S if thorough else _QUICK_RELIEF_S if quick else 0
    seconds = min(most_s, request.time_limit_s - result.runtime_s)
    job = Job[QuotaIncrease | None](seconds + 1, "Trying whether more places would save a truck")
    if briefing.tolled_gates and result.trucks_bound and seconds > 0:
        trucks = problem.yard.trucks if result.solution is None else result.trucks_bound - 1
        solver = make_solver(request.solver, request.parameters)
        threads = request.threads or available_cores()
        budget = Budget(monotonic() + seconds, request.seed, threads, stop=job.stop)
        job.start_clock()
        if trucks:
            gates = briefing.tolled_gates
            supervise(job, lambda: find_quota_increase(problem, gates, trucks, solver, budget))
    return job


@dataclass(frozen=True)
class _Clocked:
    """Starts the job's clock when the run's own starts: after the solver's warm-up."""

    solver: Solver
    job: Job[Result]

    def warm_up(self) -> None:
        warm_up(self.solver)
        self.job.stage = "Planning: no plan yet"
        self.job.start_clock()

    def solve(self, problem: Problem, budget: Budget) -> Outcome:
        return self.solver.solve(problem, budget)


def _why_cut_short(job: Job) -> str:
    if isinstance(job.error, FalseClaimError):
        return f"The solver's answer was rejected: {job.error}"
    if job.ending == "interrupted":
        return "Stopped by Ctrl-C."
    if job.ending == "overran":
        return "The solver overran its time limit and was stopped."
    return f"The solver crashed: {type(job.error).__name__}: {job.error}"

"""The fewest trucks whose plan keeps a given share of its appointments."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from math import inf
from numbers import Real
from threading import Event
from time import monotonic
from typing import Any

from ....model import CO2_TOLERANCE_KG, InputError, Problem, Solution
from ...core.portfolio import until
from ...interface import Budget, FalseClaimError, Outcome, Solver
from ...normalising import normalised
from ...registry import DEFAULT_SOLVER, make_solver, supported_rules
from ...result import Result, TracePoint
from ...solve import check_limits, solve, start_budget, unsupported
from ...truck_names import named_after
from ...validation import SHARE_OF_A_SPENT_LIMIT
from .annealing.annealer import Annealer
from .fleet_search import choose, search_fleets
from .fleets import SOLVER_SHARE, Candidate, Fleets
from .sampling import DRIVE_CV, TERMINAL_CV, Delays
from .simulation import Simulation, percent

_SECOND_SOLVER_SHARE = 0.7


def solve_on_time(
    problem: Problem,
    share: float,
    solver: str | Solver = DEFAULT_SOLVER,
    *,
    drive_cv: float = DRIVE_CV,
    terminal_cv: float = TERMINAL_CV,
    grace_min: float = 0,
    seed: int = 1,
    time_limit: float | None = 60,
    threads: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    on_progress: Callable[[Result], None] | None = None,
    stop: Event | None = None,
    start: Solution | None = None,
    on_clock_start: Callable[[], None] | None = None,
) -> tuple[Result, Simulation | None]:
    """Plan ``problem`` with the fewest trucks found to keep ``share`` of the trips on time.

    ``solver`` plans as if there were no delays. Simulated annealing then makes that plan steadier,
    with as few more trucks as it can. The other parameters are those of `simulate` and `solve`.
    The results that go to ``on_progress`` may gain trucks as well as lose them.

    Returns
    -------
    Result
        A checked plan within the yard's fleet. If the share is out of reach, it is the steadiest
        found. The message says which, and the bounds are those of the problem without delays.
    Simulation or None
        What `simulate` gives for that plan and seed, on days that neither shaped nor chose it.
        The share is reached if its ``on_time`` is no less. It is None if there is no plan.

    Raises
    ------
    InputError
        If an option is wrong, or the solver does not support the problem.
    """
    delays = Delays(drive_cv, terminal_cv, grace_min)
    if not (isinstance(share, Real) and 0 < float(share) <= 1):
        raise InputError(
            f"the share on time must be above 0 and at most 1 (0.95 means 95%), not {share!r}"
        )
    check_limits(seed, time_limit, threads)
    made = make_solver(solver, parameters) if isinstance(solver, str) else solver
    name = solver if isinstance(solver, str) else type(solver).__name__
    if refusal := unsupported(problem, supported_rules(made)):
        raise _refusal(name, problem, refusal.message)
    Annealer.warm_up()
    budget = start_budget(made, seed, time_limit, threads, stop, on_clock_start)
    search = _Search(problem, share, delays, budget, on_progress)

    def run_solver(
        share_of_time: float, start: Solution | None, until_a_plan: bool = False
    ) -> tuple[Result, bool]:
        """Return the result without delays, and whether more time might improve it."""
        allowed_s = max(share_of_time * budget.remaining_s(), 1e-6)
        has_plan = Event()

        def on_result(result: Result) -> None:
            if result.solution:
                has_plan.set()
            search.report_undelayed(result)

        result = solve(
            problem,
            solver,
            seed=seed,
            time_limit=None if allowed_s == inf else allowed_s,
            threads=threads,
            parameters=parameters,
            on_progress=on_result,
            stop=until(budget, has_plan.is_set).stop if until_a_plan else budget.stop,
            start=start,
        )
        if result.status == "unsupported":
            raise _refusal(name, problem, result.message)
        cut_short = until_a_plan or result.runtime_s > SHARE_OF_A_SPENT_LIMIT * allowed_s
        return result, cut_short and result.status == "feasible"

    undelayed, unfinished = run_solver(SOLVER_SHARE, start)
    # However soon it ended: on a busy machine, a solver leaves much time for its last check.
    if undelayed.status == "unknown" and time_limit is not None and not budget.expired():
        undelayed, unfinished = run_solver(1, start, until_a_plan=True)
    if undelayed.solution and start:
        with suppress(FalseClaimError):  # It may exceed the fleet, and has no other fault.
            search.fleets.offer(normalised(Outcome(start.trips)).trips or ())
    chosen = search.run(undelayed)
    # The annealer never goes below the solver's fleet, so if that is enough, the solver goes on.
    if unfinished and chosen and chosen.trucks == undelayed.trucks and not budget.expired():
        undelayed, _ = run_solver(_SECOND_SOLVER_SHARE, undelayed.solution)
        chosen = search.run(undelayed)
    if chosen is None:
        return replace(undelayed, runtime_s=search.elapsed_s()), None
    simulation = chosen.simulation
    result = named_after(start, search.result(undelayed, chosen, simulation))
    return result, simulation


def _refusal(solver: str, problem: Problem, reason: str) -> InputError:
    return InputError(f"solver {solver} cannot plan {problem.name} for a share on time. {reason}")


class _Search:
    """Turns the solver's results into steadier ones, and reports each change."""

    def __init__(
        self,
        problem: Problem,
        share: float,
        delays: Delays,
        budget: Budget,
        on_progress: Callable[[Result], None] | None,
    ) -> None:
        self.fleets = Fleets(problem, delays, budget)
        self._problem, self._share, self._started = problem, share, monotonic()
        self._on_progress = on_progress or (lambda result: None)
        self._trace: list[TracePoint] = []

    def elapsed_s(self) -> float:
        return monotonic() - self._started

    def report_undelayed(self, result: Result) -> None:
        """Pass on the solver's progress, until there is a plan whose share is known."""
        if not self._trace:
            status = "feasible" if result.solution else result.status
            self._on_progress(replace(result, status=status, runtime_s=self.elapsed_s()))

    def run(self, undelayed: Result) -> Candidate | None:
        """Return the solver's own plan if it reaches the share, and else the best that is found."""
        if undelayed.solution is None:
            return None
        own = self.fleets.offer(undelayed.solution.trips)
        if own.reaches(self._share):
            self._report(undelayed, own)
            return own
        self._report(undelayed, chosen := choose(self.fleets, self._share))
        largest = min(self._problem.yard.trucks or inf, self._problem.containers)
        for _ in search_fleets(self.fleets, self._share, int(largest)):
            if (better := choose(self.fleets, self._share)) is not chosen:
                self._report(undelayed, chosen := better)
        return chosen

    def result(self, undelayed: Result, chosen: Candidate, simulation: Simulation | None) -> Result:
        """Describe a plan by its ``simulation``, or while the search goes on, by its trial."""
        assert undelayed.solution
        co2_kg = chosen.trial.planned_co2_kg
        # The bound on CO₂ is about plans with at most the solver's trucks.
        co2_bound = undelayed.co2_bound_kg if chosen.trucks == undelayed.trucks else None
        proven = co2_bound is not None and co2_kg - co2_bound <= CO2_TOLERANCE_KG
        reached = simulation is not None and simulation.on_time >= self._share
        unchanged = chosen.solution.trips == undelayed.solution.trips
        return replace(
            undelayed,
            status="optimal"
            if reached and proven and undelayed.status == "optimal"
            else "feasible",
            trucks=chosen.trucks,
            co2_kg=co2_kg,
            co2_bound_kg=co2_bound,
            runtime_s=self.elapsed_s(),
            message=self._message(chosen, simulation),
            solution=replace(
                undelayed.solution, trips=chosen.solution.trips, co2_bound_kg=co2_bound
            ),
            trace=tuple(self._trace),
            greedy_start=undelayed.greedy_start and unchanged,
            fallback=undelayed.fallback and unchanged,
        )

    def _report(self, undelayed: Result, chosen: Candidate) -> None:
        now = self.result(undelayed, chosen, None)
        self._trace.append(
            TracePoint(now.runtime_s, now.trucks, now.co2_kg, now.trucks_bound, now.co2_bound_kg)
        )
        self._on_progress(replace(now, trace=tuple(self._trace)))

    def _message(self, chosen: Candidate, simulation: Simulation | None) -> str:
        if simulation is None:
            return f"About {percent(chosen.trial.on_time)} of trips are on time so far."
        asked, found = f"{100 * self._share:g}%", percent(simulation.on_time)
        sample = f"on {simulation.days:,} sampled days that the search never saw"
        if simulation.on_time >= self._share:
            return f"{found} of trips are on time {sample}; {asked} was asked for."
        fleet = self._problem.yard.trucks
        within = f" within the fleet of {fleet}" if chosen.trucks == fleet else ""
        which = "The plan chosen" if chosen.reaches(self._share) else "The steadiest plan found"
        return f"{asked} on time was not reached{within}. {which} has {found} {sample}."

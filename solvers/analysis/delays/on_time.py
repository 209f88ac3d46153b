"""The fewest trucks whose plan keeps a given share of its appointments.

A solver first plans as if there were no delays. `Fleets` then keeps the most robust plan so far for
each size of fleet, and anneals it on request. `search_fleets` chooses which fleets to try.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf, sqrt
from numbers import Real
from threading import Event
from time import monotonic
from typing import Any

from ....model import CO2_TOLERANCE_KG, InputError, Problem, Solution, Trip
from ....model.text import on_time_percent
from ...core.threads import until
from ...interface import Budget, FalseClaimError, Outcome, Solver
from ...registry import DEFAULT_SOLVER, make_solver, supported_rules
from ...result import Result, TracePoint
from ...solve import check_limits, solve, start_budget, unsupported
from ...truck_names import named_after
from ...validation import SHARE_OF_A_SPENT_LIMIT, normalised, valid_verdict
from ..fleet_range import largest_fleet
from .annealing import Annealer
from .simulation import DRIVE_CV, TERMINAL_CV, Delays, Simulation, default_days, sample_days

SOLVER_SHARE = 0.25
"""The share of the time limit in which a solver looks for the smallest fleet."""

_STEPS_PER_TRIP = 20, 120, 700, 4000, 25_000
_MOST_STEPS_PER_PAIR_OF_TRIPS = 100
_MOST_TRIAL_DAYS = 10_000
_TRIAL_TRIP_DAYS = 4_000_000
_TRIAL_STREAM = (1,)
_FIRST_STRIDE_SHARE = 1 / 30
_USELESS_STRIDES = 2
_POLISHING_STEPS = 700
_SHARE_OF_TIME = 0.4
_MOST_EXTRA_LATENESS = 0.05
_SECOND_SOLVER_SHARE = 0.7


@dataclass(frozen=True)
class Candidate:
    """A checked plan.

    Attributes
    ----------
    trial
        How it fared on the trial days. They choose between plans, so they flatter the one chosen.
    """

    problem: Problem
    solution: Solution
    trucks: int
    trial: Simulation

    @cached_property
    def simulation(self) -> Simulation:
        """What `simulate` gives with the same seed. No search or choice has seen those days."""
        trial = self.trial
        trips = self.solution.trips
        days = default_days(len(trips))
        return sample_days(
            self.problem, trips, trial.planned_co2_kg, trial.delays, days, trial.seed
        )

    @property
    def error(self) -> float:
        """How far the trial's share lies above the lower end of its interval."""
        return self.trial.on_time - self.trial.on_time_interval[0]

    def reaches(self, share: float) -> bool:
        """Return whether the trial leaves so much margin that `simulation` should agree."""
        both_errors = sqrt(1 + self.trial.days / default_days(len(self.solution.trips)))
        margin = 1.25 * both_errors * self.error  # About 2.5 standard errors of their difference.
        return self.trial.on_time == 1 or self.trial.on_time - margin >= share


class Fleets:
    """Candidates by rising trucks, each more robust on the trial days than all with fewer."""

    def __init__(self, problem: Problem, delays: Delays, budget: Budget) -> None:
        self._problem = problem
        self._delays = delays
        self._budget = budget
        self._closing_s = 0.0
        self.candidates: list[Candidate] = []

    def efforts(self) -> Iterator[int]:
        """Yield the steps per trip of ever longer rounds, while they can pay and there is time."""
        most = _MOST_STEPS_PER_PAIR_OF_TRIPS * max(self._problem.containers, 10)
        return (steps for steps in _STEPS_PER_TRIP if steps <= most and self.remaining_s())

    def remaining_s(self) -> float:
        """Return the time to search in, which leaves enough to try a plan and then simulate it."""
        return max(self._budget.remaining_s() - self._closing_s, 0.0)

    def most_robust(self, fleet: int) -> Candidate:
        """Return the best with at most ``fleet`` trucks."""
        return next(each for each in reversed(self.candidates) if each.trucks <= fleet)

    def offer(self, trips: Sequence[Trip]) -> Candidate:
        """Check and try a whole plan, and keep it unless one with no more trucks is as robust."""
        started = monotonic()
        problem = self._problem
        solution = Solution(problem.name, tuple(trips), truck_names=problem.yard.truck_names)
        verdict = valid_verdict(problem, solution)
        days = min(_TRIAL_TRIP_DAYS // max(len(trips), 1), _MOST_TRIAL_DAYS)
        sample = self._delays, max(days, default_days(len(trips))), self._budget.seed
        trial = sample_days(problem, solution.trips, verdict.co2_kg, *sample, _TRIAL_STREAM)
        new = Candidate(problem, solution, verdict.trucks, trial)
        ranked = sorted([*self.candidates, new], key=_rank)
        self.candidates = []
        for each in ranked:
            if not self.candidates or each.trial.on_time > self.candidates[-1].trial.on_time:
                self.candidates.append(each)
        self._closing_s = 3 * (monotonic() - started)
        return new

    def improve(self, fleet: int, steps_per_trip: int, share_of_time: float) -> None:
        """Anneal the best plan that ``fleet`` can drive, in at most a share of the time left."""
        deadline = monotonic() + share_of_time * self.remaining_s()
        budget = replace(self._budget, deadline=deadline)
        trips = self.most_robust(fleet).solution.trips
        self.offer(self._annealer.anneal(trips, fleet, steps_per_trip, budget))

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self._problem, self._delays, self._budget.seed, self._budget.threads)


def _rank(candidate: Candidate) -> tuple[float, ...]:
    return candidate.trucks, -candidate.trial.on_time, candidate.trial.planned_co2_kg


def choose(fleets: Fleets, share: float) -> Candidate:
    """Return the plan with the fewest trucks that reaches ``share``, or else the most robust.

    Of plans that are all but as robust, that is again the one with the fewest trucks.
    """
    top = fleets.candidates[-1]
    enough = top.trial.on_time - min(top.error, _MOST_EXTRA_LATENESS * (1 - top.trial.on_time))
    reaching = [each for each in fleets.candidates if each.reaches(share)]
    return (reaching or [each for each in fleets.candidates if each.trial.on_time >= enough])[0]


def search_fleets(fleets: Fleets, share: float, largest: int) -> Iterator[None]:
    """Search in rounds of rising effort, up to ``largest`` trucks, and pause after each fleet."""
    for steps_per_trip in fleets.efforts():
        # A short round cannot tell large fleets apart that differ by a few trucks.
        precision = max(fleets.candidates[0].trucks // (8 * steps_per_trip), 1)
        for fleet in _round(fleets, share, largest, precision):
            if not fleets.remaining_s():
                return
            fleets.improve(fleet, steps_per_trip, _SHARE_OF_TIME)
            yield
        # Once the smallest fleet is enough, longer rounds have little left to gain.
        if steps_per_trip >= _POLISHING_STEPS and fleets.candidates[0].reaches(share):
            return


def _round(fleets: Fleets, share: float, largest: int, precision: int) -> Iterator[int]:
    """Yield fleets to improve: up in doubling strides until one is enough, and then back down."""
    smallest = fleets.candidates[0].trucks
    stride = max(int(smallest * _FIRST_STRIDE_SHARE), 1)
    fleet = choose(fleets, share).trucks
    tried = [smallest - 1]
    while True:
        yield fleet
        tried.append(fleet)
        chosen = choose(fleets, share)
        useless = sum(each > chosen.trucks for each in tried)
        if chosen.reaches(share) or fleet == largest or useless >= _USELESS_STRIDES:
            break
        fleet = min(fleet + stride, largest)
        stride *= 2
    too_few = max(each for each in tried if each < chosen.trucks)
    stride = max(stride // 4, 1)
    while (enough := choose(fleets, share).trucks) > too_few + precision:
        fleet = max(enough - stride, (too_few + enough) // 2)
        yield fleet
        if choose(fleets, share).trucks > fleet:
            too_few = fleet
        stride *= 2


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
    """Plan ``problem`` with the fewest trucks found to keep ``share`` of its containers on time.

    ``solver`` plans as if there were no delays. Simulated annealing then makes that plan more
    robust, with as few more trucks as it can. The other parameters are those of `simulate` and
    `solve`. The results that go to ``on_progress`` may gain trucks as well as lose them.

    Returns
    -------
    Result
        A checked plan within the yard's fleet. If the share is out of reach, it is the most robust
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
    budget = start_budget(problem, made, seed, time_limit, threads, stop, on_clock_start)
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
    # The trucks get their numbers first, so that the simulation speaks of the same ones.
    named = named_after(problem, start, replace(undelayed, solution=chosen.solution))
    chosen = replace(chosen, solution=named.solution)
    return search.result(undelayed, chosen, chosen.simulation), chosen.simulation


def _refusal(solver: str, problem: Problem, reason: str) -> InputError:
    return InputError(f"solver {solver} cannot plan {problem.name} for a share on time. {reason}")


class _Search:
    """Turns the solver's results into more robust ones, and reports each change."""

    def __init__(
        self,
        problem: Problem,
        share: float,
        delays: Delays,
        budget: Budget,
        on_progress: Callable[[Result], None] | None,
    ) -> None:
        self.fleets = Fleets(problem, delays, budget)
        self._problem = problem
        self._share = share
        self._started = monotonic()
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
        chosen = choose(self.fleets, self._share)
        self._report(undelayed, chosen)
        for _ in search_fleets(self.fleets, self._share, largest_fleet(self._problem)):
            if (better := choose(self.fleets, self._share)) is not chosen:
                chosen = better
                self._report(undelayed, chosen)
        return chosen

    def result(self, undelayed: Result, chosen: Candidate, simulation: Simulation | None) -> Result:
        """Describe a plan by its ``simulation``, or while the search goes on, by its trial."""
        assert undelayed.solution
        co2_kg = chosen.trial.planned_co2_kg
        # The bound on CO₂ is about plans with at most the solver's trucks.
        co2_bound = undelayed.co2_bound_kg if chosen.trucks == undelayed.trucks else None
        proven = co2_bound is not None and co2_kg - co2_bound <= CO2_TOLERANCE_KG
        reached = simulation is not None and simulation.on_time >= self._share
        optimal = reached and proven and undelayed.status == "optimal"
        unchanged = chosen.solution.trips == undelayed.solution.trips
        return replace(
            undelayed,
            status="optimal" if optimal else "feasible",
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
        unit = chosen.trial.unit
        if simulation is None:
            return f"About {on_time_percent(chosen.trial.on_time)} of {unit} are on time so far."
        asked = f"{100 * self._share:g}%"
        found = on_time_percent(simulation.on_time)
        sample = f"on {simulation.days:,} sampled days that the search never saw"
        if simulation.on_time >= self._share:
            return f"{found} of {unit} are on time {sample}; {asked} was asked for."
        fleet = self._problem.yard.fleet
        within = f" within the fleet of {fleet}" if chosen.trucks == fleet else ""
        which = "The plan chosen" if chosen.reaches(self._share) else "The most robust plan found"
        return f"{asked} on time was not reached{within}. {which} has {found} {sample}."

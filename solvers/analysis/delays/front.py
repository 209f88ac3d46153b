"""What one more truck would buy: the share on time for each size of fleet."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from threading import Event

from ....model import Problem, Solution
from ...registry import DEFAULT_SOLVER, make_solver
from ...solve import check_limits, start_budget
from ..fleet_range import first_plan, largest_fleet
from .annealing import Annealer
from .on_time import SOLVER_SHARE, Fleets
from .simulation import DRIVE_CV, TERMINAL_CV, Delays, Simulation

_ROBUST_SHARE = 0.995
_STRIDE_SHARE = 1 / 50
_USELESS_STRIDES = 3
_FEWEST_FLEETS_TO_EXPECT = 3


@dataclass(frozen=True)
class OnTimePoint:
    """The most robust checked plan found with ``trucks``.

    Attributes
    ----------
    co2_kg
        As planned. The mean under delays is in ``simulation``.
    on_time, on_time_interval
        Those of ``simulation``, which is what `simulate` gives for this plan and seed.
    """

    trucks: int
    co2_kg: float
    on_time: float
    on_time_interval: tuple[float, float]
    solution: Solution = field(repr=False)
    simulation: Simulation = field(repr=False)


@dataclass(frozen=True)
class OnTimeFront:
    """Points by rising trucks and rising share. A fleet that gains nothing has no point.

    Attributes
    ----------
    trucks_bound
        No plan has fewer trucks. It equals the first point's when that fleet is proven smallest.
    complete
        Whether the last point has 99.5% on time, more trucks had stopped helping, or the roster
        has no more.
    message
        Why there are no points, if there are none.
    """

    points: tuple[OnTimePoint, ...]
    trucks_bound: int
    complete: bool
    delays: Delays
    message: str = ""


def on_time_front(
    problem: Problem,
    *,
    drive_cv: float = DRIVE_CV,
    terminal_cv: float = TERMINAL_CV,
    grace_min: float = 0,
    time_limit: float | None = 60,
    seed: int = 1,
    threads: int | None = None,
    on_progress: Callable[[OnTimeFront], None] | None = None,
    stop: Event | None = None,
    on_clock_start: Callable[[], None] | None = None,
) -> OnTimeFront:
    """Go from the smallest fleet to the first that keeps 99.5% of its containers on time.

    Each point adds one truck, or 2% where the smallest fleet has 100 or more. The yard's ``trucks``
    are ignored, but every fleet comes from its roster, if it has one. The time limit covers all
    fleets, and the other parameters are those of `simulate` and `solve`.
    """
    delays = Delays(drive_cv, terminal_cv, grace_min)
    problem = problem.with_fleet(None)
    check_limits(seed, time_limit, threads)
    Annealer.warm_up()
    solver = make_solver(DEFAULT_SOLVER)
    budget = start_budget(problem, solver, seed, time_limit, threads, stop, on_clock_start)
    undelayed = first_plan(problem, solver, budget, SOLVER_SHARE * budget.remaining_s())
    bound = undelayed.trucks_bound or 0
    if undelayed.solution is None:
        return OnTimeFront((), bound, False, delays, undelayed.message)
    fleets = Fleets(problem, delays, budget)
    complete = fleets.offer(undelayed.solution.trips).trial.on_time == 1

    def report() -> OnTimeFront:
        front = OnTimeFront(_points(fleets), bound, complete, delays)
        if on_progress:
            on_progress(front)
        return front

    front = report()
    for steps_per_trip in () if complete else fleets.efforts():
        before_s = fleets.remaining_s()
        expected = len(front.points) if complete else 1 / _STRIDE_SHARE / 2
        for done, fleet in enumerate(_sweep(fleets, largest_fleet(problem))):
            if not fleets.remaining_s():
                break
            fleets_to_come = max(expected - done, _FEWEST_FLEETS_TO_EXPECT)
            fleets.improve(fleet, steps_per_trip, 1 / fleets_to_come)
            report()
        else:
            complete = True
        front = report()
        # With less time than this round took, another would gain little and might miss fleets.
        if fleets.remaining_s() < before_s / 2:
            break
    return front


def _sweep(fleets: Fleets, largest: int) -> Iterator[int]:
    """Yield rising fleets to improve, until one is robust or several in a row gain nothing."""
    smallest = fleets.candidates[0].trucks
    useless = 0
    before = 0.0
    for fleet in *range(smallest, largest, max(int(smallest * _STRIDE_SHARE), 1)), largest:
        yield fleet
        best = fleets.most_robust(fleet)
        useless = useless + 1 if best.trial.on_time - best.error <= before else 0
        before = before if useless else best.trial.on_time
        if best.simulation.on_time >= _ROBUST_SHARE or useless == _USELESS_STRIDES:
            return


def _points(fleets: Fleets) -> tuple[OnTimePoint, ...]:
    points: list[OnTimePoint] = []
    for each in fleets.candidates:
        if points and points[-1].on_time >= _ROBUST_SHARE:
            break
        found = each.simulation
        if not points or found.on_time > points[-1].on_time:
            figures = found.planned_co2_kg, found.on_time, found.on_time_interval
            points.append(OnTimePoint(each.trucks, *figures, each.solution, found))
    return tuple(points)

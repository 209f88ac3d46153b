"""How often a plan keeps its appointments on sampled days."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from heapq import nsmallest
from math import floor, sqrt
from numbers import Integral
from operator import itemgetter
from typing import TypeVar

import numpy as np

from ....model import InputError, Problem, Solution, Trip, check
from ....model.emissions import co2_kg
from ....model.gates import gate_table
from ....model.times import time_trips
from ...result import Result
from ...solve import check_limits
from .replay import replay
from .sampling import DRIVE_CV, TERMINAL_CV, Delays, Factors

DAYS = 2000
_FEWEST_DEFAULT_DAYS = 100
_DEFAULT_TRIP_DAYS = 20_000_000
_MOST_DAYS = 10**8
_DAYS_FOR_A_VARIANCE = 30
_Z_95 = 1.959964

T = TypeVar("T")


@dataclass(frozen=True)
class Simulation:
    """What became of a plan on sampled days. Shares are from 0 to 1. Print it for a summary.

    Attributes
    ----------
    days, seed, delays
        What was sampled.
    on_time, on_time_interval
        The share of trips that were on time, and its 95% confidence interval. The interval is
        the error of sampling so few days. It is not the range of single days.
    co2_kg, planned_co2_kg
        The mean of a sampled day, and the checker's figure.
    shift_overrun
        The share of shifts that lasted longer than ``shift_min``, or None without drivers.
    trips, trip_on_time
        The plan's trips by truck and start, as `timetable` lists them, and each one's share.
    terminal_on_time
        The share of each terminal that has a trip, by name.
    """

    instance: str
    days: int
    seed: int
    delays: Delays
    on_time: float
    on_time_interval: tuple[float, float]
    co2_kg: float
    planned_co2_kg: float
    shift_overrun: float | None = None
    trips: tuple[Trip, ...] = field(default=(), repr=False)
    trip_on_time: tuple[float, ...] = field(default=(), repr=False)
    terminal_on_time: Mapping[str, float] = field(default_factory=dict, repr=False, hash=False)

    def riskiest_trips(self, count: int = 10) -> list[tuple[Trip, float]]:
        """Return at most ``count`` trips that were ever late, with their shares, worst first."""
        return _riskiest(dict(zip(self.trips, self.trip_on_time, strict=True)), count)

    def riskiest_terminals(self, count: int = 10) -> list[tuple[str, float]]:
        """Return the same for terminals, by name."""
        return _riskiest(self.terminal_on_time, count)

    def __str__(self) -> str:
        low, high = map(percent, self.on_time_interval)
        days = f"{self.days:,} sampled day{'s' * (self.days != 1)}"
        lines = [
            f"{self.instance}: {percent(self.on_time)} of trips on time over {days} "
            f"(95% interval: {low} to {high})",
            f"Assumed: {self.delays}",
            f"Mean CO₂: {self.co2_kg:,.2f} kg (planned: {self.planned_co2_kg:,.2f} kg)",
        ]
        if self.shift_overrun is not None:
            lines.append(f"Shifts that overrun: {self.shift_overrun:.1%}")
        if worst := self.riskiest_terminals(3):
            shares = (f"{name} ({percent(share)})" for name, share in worst)
            lines.append(f"Least often on time: {', '.join(shares)}")
        return "\n".join(lines)


def percent(share: float) -> str:
    """Spell a share on time, rounded down so that it never seems to reach a mark that it misses."""
    return f"{floor(round(share * 1000, 6)) / 10:.1f}%"


def default_days(trips: int) -> int:
    """Return 2,000, or fewer for a plan of over 10,000 trips, whose days differ less."""
    return min(max(_DEFAULT_TRIP_DAYS // max(trips, 1), _FEWEST_DEFAULT_DAYS), DAYS)


def simulate(
    problem: Problem,
    solution: Solution | Result,
    *,
    days: int | None = None,
    drive_cv: float = DRIVE_CV,
    terminal_cv: float = TERMINAL_CV,
    grace_min: float = 0,
    seed: int = 1,
) -> Simulation:
    """Drive a plan through sampled days, on which drives and times at terminals vary.

    Parameters
    ----------
    solution
        A valid plan, which may be partial, or a result that has one. Its claims are ignored.
    days
        By default 2,000. A plan of over 10,000 trips gets fewer, down to 100.
    drive_cv, terminal_cv
        The standard deviation over the mean: of a drive, and of the gate wait plus the handling.
        The defaults are assumptions, not measurements.
    grace_min
        How long before and after its period a terminal still admits a truck.

    Raises
    ------
    InputError
        If the plan is invalid or an option is wrong.
    """
    delays = Delays(drive_cv, terminal_cv, grace_min)
    if not isinstance(seed, Integral):
        raise InputError(f"the seed must be a whole number, not {seed!r}")
    check_limits(seed)
    if days is not None and not (isinstance(days, Integral) and 1 <= days <= _MOST_DAYS):
        raise InputError(f"days must be a whole number from 1 to {_MOST_DAYS:,}, not {days!r}")
    plan = _without_claims(solution)
    verdict = check(problem, plan, partial=True)
    if not verdict.valid:
        raise InputError(f"the plan is not valid for {problem.name}:", *verdict.violations[:10])
    days = int(days or default_days(len(plan.trips)))
    return sample_days(problem, plan.trips, verdict.co2_kg, delays, days, int(seed))


def sample_days(
    problem: Problem,
    trips: Sequence[Trip],
    planned_kg: float,
    delays: Delays,
    days: int,
    seed: int,
    stream: tuple[int, ...] = (),
) -> Simulation:
    """Simulate checked trips. With a ``stream``, the days are ones that `simulate` never draws."""
    sampled = problem.name, days, seed, delays
    if not trips:
        return Simulation(*sampled, 1.0, (1.0, 1.0), 0.0, 0.0, problem.drivers and 0.0)

    gates = gate_table(problem)
    times = time_trips(problem, gates, trips)
    totals = replay(problem, gates, times, delays, Factors(delays, seed, stream), days)
    late = int(totals.late.sum())
    on_time = 1 - late / (days * len(trips))
    certain = not (delays.drive_cv or delays.terminal_cv)
    spread = (days * totals.late_squares - late**2) / (days * max(days - 1, 1) * len(trips) ** 2)
    planned_min = int((times.admitted - times.arrive + times.gate_wait + times.handling).sum())
    visits, missed = np.bincount(times.terminal), np.bincount(times.terminal, totals.late)
    return Simulation(
        *sampled,
        on_time=on_time,
        on_time_interval=(on_time, on_time) if certain else _interval(on_time, spread, days),
        co2_kg=planned_kg + co2_kg(problem.truck, 0, totals.terminal_min / days - planned_min),
        planned_co2_kg=planned_kg,
        shift_overrun=totals.overruns / totals.shifts if problem.drivers else None,
        trips=tuple(map(trips.__getitem__, times.position.tolist())),
        trip_on_time=tuple((1 - totals.late / days).tolist()),
        terminal_on_time={
            problem.terminals[index].name: float(1 - missed[index] / (days * visits[index]))
            for index in np.flatnonzero(visits)
        },
    )


def _without_claims(given: Solution | Result) -> Solution:
    if isinstance(given, Result):
        if given.solution is None:
            raise InputError(f"there is no plan to simulate: the result is {given.status}")
        given = given.solution
    if not isinstance(given, Solution):
        raise InputError(f"the plan must be a Solution or a Result, not a {type(given).__name__}")
    if given.infeasible and not given.trips:
        raise InputError("there is no plan to simulate: the file claims that none exists")
    return Solution(given.instance, given.trips, truck_names=given.truck_names, rows=given.rows)


def _interval(share: float, variance: float, days: int) -> tuple[float, float]:
    """Return Wilson's interval for as many independent trips as would vary like these days.

    Where the ``variance`` of a day's share is not known well, each day counts as a single trip.
    """
    known = variance > 0 and days >= _DAYS_FOR_A_VARIANCE
    weight = _Z_95**2 / (days * share * (1 - share) / variance if known else days)
    middle, half = share + weight / 2, sqrt(weight * (share * (1 - share) + weight / 4))
    low, high = (middle - half) / (1 + weight), (middle + half) / (1 + weight)
    return min(max(low, 0.0), share), max(min(high, 1.0), share)


def _riskiest(shares: Mapping[T, float], count: int) -> list[tuple[T, float]]:
    return nsmallest(count, (pair for pair in shares.items() if pair[1] < 1), key=itemgetter(1))

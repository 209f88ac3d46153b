"""How often a plan keeps its appointments on sampled days.

`Factors` draws how each drive and each stay at a terminal varies, `replay` drives the plan through
those days, and `simulate` sums them up. It needs NumPy alone, so no page waits for a compiler.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from heapq import nsmallest
from math import ceil, log1p, pi, prod, sqrt
from numbers import Integral, Real
from operator import itemgetter
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ....model import InputError, Problem, Solution, Trip, check
from ....model.emissions import co2_kg
from ....model.problem import Ints
from ....model.text import counted, on_time_percent
from ....model.times import Gates, Times, first_trips, gate_table, time_trips
from ...result import Result
from ...solve import check_limits
from .shifts import has_rostered_hours, has_shifts, shifts_of

Floats = NDArray[np.float32]

DRIVE_CV = 0.15
TERMINAL_CV = 0.5
_MOST_CV = 5
_MOST_GRACE_MIN = 10_080
DAYS = 2000
_FEWEST_DEFAULT_DAYS = 100
_DEFAULT_TRIP_DAYS = 20_000_000
_MOST_DAYS = 10**8
_DAYS_FOR_A_VARIANCE = 30
_Z_95 = 1.959964

T = TypeVar("T")
# Days go in blocks, so small that a step stays in the cache and the gates' factors in memory.
_STEP_CELLS = 2**15  # A count over a block must also fit in 16 bits.
_GATE_CELLS = 2**22


@dataclass(frozen=True)
class Delays:
    """What a simulation assumes. Print it for a phrase that says so.

    Attributes
    ----------
    drive_cv, terminal_cv
        The standard deviation over the mean: of a drive, and of the gate wait plus the handling.
    grace_min
        How long before and after its appointment a terminal still admits a truck.
    """

    drive_cv: float = DRIVE_CV
    terminal_cv: float = TERMINAL_CV
    grace_min: float = 0

    def __post_init__(self) -> None:
        for name, value, most, unit in (
            ("the variation of drives", self.drive_cv, _MOST_CV, " (0.15 means 15%)"),
            ("the variation at terminals", self.terminal_cv, _MOST_CV, " (0.5 means 50%)"),
            ("the grace", self.grace_min, _MOST_GRACE_MIN, " minutes"),
        ):
            if not (isinstance(value, Real) and 0 <= float(value) <= most):
                raise InputError(f"{name} must be from 0 to {most}{unit}, not {value!r}")

    def __str__(self) -> str:
        grace = f"{self.grace_min:g} min of grace" if self.grace_min else "no grace"
        return (
            f"drives that vary by {100 * self.drive_cv:.3g}%, "
            f"times at terminals that vary by {100 * self.terminal_cv:.3g}%, and {grace}"
        )

    def admission(self, begins: Ints, ends: Ints, opens: Ints, closes: Ints) -> NDArray[np.float64]:
        """Return two rows: the first minute at which each trip is admitted, and its last on time.

        The grace widens the appointment, but never the order's window.
        """
        grace = float(self.grace_min)
        return np.array([np.maximum(begins - grace, opens), np.minimum(ends + grace, closes)])


def appointments(problem: Problem, order: Ints, begins: Ints, ends: Ints) -> Ints:
    """Return the four arguments of `Delays.admission`, given each trip's order and period.

    An appointment that an order holds takes the place of the period.
    """
    rows = [
        (o.is_held, *(o.booked_min or (0, 0)), o.opens_min, o.closes_min) for o in problem.orders
    ]
    is_held, held, window = np.split(np.array(rows)[order].T, [1, 3])
    return np.vstack([np.where(is_held, held, [begins, ends]), window])


class Factors:
    """A seeded source of independent lognormal factors with mean 1.

    Different values of ``stream`` give independent factors from one seed.
    """

    def __init__(self, delays: Delays, seed: int, stream: tuple[int, ...] = ()) -> None:
        self._delays = delays
        self._bits = np.random.SFC64(np.random.SeedSequence(seed, spawn_key=stream))

    def drive(self, *shape: int) -> Floats:
        """Draw factors for one-way drives."""
        return self._lognormal(log1p(self._delays.drive_cv**2), shape)

    def terminal(self, *shape: int) -> Floats:
        """Draw factors for times at a terminal, each of which takes two: its own and its gate's."""
        return self._lognormal(log1p(self._delays.terminal_cv**2) / 2, shape)

    def _lognormal(self, log_variance: float, shape: tuple[int, ...]) -> Floats:
        """Use the Box–Muller transform, which in single precision outruns NumPy's own sampler."""
        count = prod(shape)
        quarter = ceil(count / 4)
        # Each pair takes 32 bits for its radius, which sets the tails, and 16 for its angle.
        radius = self._bits.random_raw(quarter).view(np.uint32).astype(np.float32)
        angle = self._bits.random_raw(quarter // 2 + 1).view(np.int16)[: 2 * quarter]
        angle = angle * np.float32(pi / 2**15)
        radius += 0.5
        radius *= 2.0**-32
        np.log(radius, out=radius)
        radius *= -2 * log_variance
        np.sqrt(radius, out=radius)
        factors = np.empty((2, len(radius)), np.float32)
        np.cos(angle, out=factors[0])
        np.sin(angle, out=factors[1])
        factors *= radius
        factors -= log_variance / 2
        return np.exp(factors, out=factors).ravel()[:count].reshape(shape)


@dataclass(frozen=True)
class Simulation:
    """What became of a plan on sampled days. Shares are from 0 to 1. Print it for a summary.

    Attributes
    ----------
    days, seed, delays
        What was sampled.
    on_time, on_time_interval
        The share of containers that were on time, and its 95% confidence interval. The interval
        is the error of sampling so few days. It is not the range of single days.
    co2_kg, planned_co2_kg
        The mean of a sampled day, and the checker's figure.
    shift_overrun
        The share of shifts that lasted longer than ``shift_min`` or ran past the truck's rostered
        hours. It is None if there are neither drivers nor such hours.
    trips, trip_on_time
        The plan's trips by truck and start, as `timetable` lists them, and each one's share.
        A dual trip has a row and a share for each of its containers.
    terminal_on_time
        The share of each terminal that has a trip, by name.
    unit
        The word for what the shares count: "containers" if there are imports, and else "trips".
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
    unit: str = field(default="trips", repr=False)

    def riskiest_trips(self, count: int = 10) -> list[tuple[Trip, float]]:
        """Return at most ``count`` trips that were ever late, with their shares, worst first."""
        return _riskiest(dict(zip(self.trips, self.trip_on_time, strict=True)), count)

    def riskiest_terminals(self, count: int = 10) -> list[tuple[str, float]]:
        """Return the same for terminals, by name."""
        return _riskiest(self.terminal_on_time, count)

    def __str__(self) -> str:
        low, high = map(on_time_percent, self.on_time_interval)
        days = counted(self.days, "sampled day")
        lines = [
            f"{self.instance}: {on_time_percent(self.on_time)} of {self.unit} on time over {days} "
            f"(95% interval: {low} to {high})",
            f"Assumed: {self.delays}",
            f"Mean CO₂: {self.co2_kg:,.2f} kg (planned: {self.planned_co2_kg:,.2f} kg)",
        ]
        if self.shift_overrun is not None:
            lines.append(f"Shifts that overrun: {self.shift_overrun:.1%}")
        if worst := self.riskiest_terminals(3):
            shares = (f"{name} ({on_time_percent(share)})" for name, share in worst)
            lines.append(f"Least often on time: {', '.join(shares)}")
        return "\n".join(lines)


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
        How long before and after its appointment a terminal still admits a truck.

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
    unit = "containers" if problem.has_imports else "trips"
    if not trips:
        overrun = 0.0 if has_shifts(problem) else None
        return Simulation(*sampled, 1.0, (1.0, 1.0), 0.0, 0.0, overrun, unit=unit)

    gates = gate_table(problem)
    times = time_trips(problem, gates, trips)
    totals = replay(problem, gates, times, delays, Factors(delays, seed, stream), days)
    late = int(totals.late.sum())
    on_time = 1 - late / (days * len(trips))
    certain = not (delays.drive_cv or delays.terminal_cv)
    spread = (days * totals.late_squares - late**2) / (days * max(days - 1, 1) * len(trips) ** 2)
    waits = (times.admitted - times.arrive + times.gate_wait)[times.begins_trip]
    planned_min = int(waits.sum() + times.handling.sum())
    containers = np.bincount(times.terminal)
    missed = np.bincount(times.terminal, totals.late)
    return Simulation(
        *sampled,
        on_time=on_time,
        on_time_interval=(on_time, on_time) if certain else _interval(on_time, spread, days),
        co2_kg=planned_kg + co2_kg(problem.truck, 0, 0, totals.terminal_min / days - planned_min),
        planned_co2_kg=planned_kg,
        shift_overrun=totals.overruns / max(totals.shifts, 1) if has_shifts(problem) else None,
        trips=tuple(map(trips.__getitem__, times.position.tolist())),
        trip_on_time=tuple((1 - totals.late / days).tolist()),
        terminal_on_time={
            problem.terminals[index].name: float(1 - missed[index] / (days * containers[index]))
            for index in np.flatnonzero(containers)
        },
        unit=unit,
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
    middle = share + weight / 2
    half = sqrt(weight * (share * (1 - share) + weight / 4))
    low = (middle - half) / (1 + weight)
    high = (middle + half) / (1 + weight)
    return min(max(low, 0.0), share), max(min(high, 1.0), share)


def _riskiest(shares: Mapping[T, float], count: int) -> list[tuple[T, float]]:
    return nsmallest(count, (pair for pair in shares.items() if pair[1] < 1), key=itemgetter(1))


class Totals(NamedTuple):
    """Totals over all sampled days.

    Attributes
    ----------
    late
        Per container, in the order of `Times`: the days on which it was late.
    late_squares
        The sum of the square of each day's late containers.
    terminal_min
        The minutes between arriving at a terminal and leaving it.
    shifts, overruns
        The shifts that were driven, and those of them that overran.
    """

    late: Ints
    late_squares: int
    terminal_min: float
    shifts: int
    overruns: int


class _Step(NamedTuple):
    """The n-th trip of each truck that has one. Trucks with more trips come first.

    Moments count from when each trip is planned to leave the yard, so single precision is enough.
    A return is the arrival at the yard, before any unloading.

    Attributes
    ----------
    trip, gate
        Indices into `Times`, for the trip's first row, and into the gates that the plan books.
    minutes
        Six columns: the drive, the gate wait plus the handling, the first minute of admission, the
        last that is on time, the latest return that lets the next trip start as planned, and the
        latest within the truck's rostered hours.
    dual, import_due
        The trucks, by row, on a dual trip, and for each the last minute on time for its import.
    begins_shift, ends_shift
        The trucks, by row, whose trip does so.
    overrun_from
        For each of ``ends_shift``: the return that ends a punctually begun shift at its limit.
    """

    trip: Ints
    gate: Ints
    minutes: np.ndarray
    dual: Ints
    import_due: np.ndarray
    begins_shift: Ints
    ends_shift: Ints
    overrun_from: np.ndarray


def replay(
    problem: Problem, gates: Gates, times: Times, delays: Delays, factors: Factors, days: int
) -> Totals:
    """Drive the trips of a valid plan, of which there is at least one, on each of ``days``."""
    steps = _steps(problem, gates, times, delays)
    trucks = len(steps[0].trip)
    booked = max(int(step.gate.max()) for step in steps) + 1
    block = max(min(max(_STEP_CELLS // trucks, 32), _GATE_CELLS // booked), 1)
    late = np.zeros_like(times.start)
    late_squares = 0
    terminal_min = 0.0
    overruns = 0
    is_rostered = has_rostered_hours(problem)
    for done in range(0, days, block):
        width = min(block, days - done)
        queue = factors.terminal(booked, width)
        behind, shift_behind = np.zeros((2, trucks, width), np.float32)
        late_by_truck = np.zeros((trucks, width), np.int32)
        past_hours = np.zeros((trucks, width), bool)
        for step in steps:
            rows = len(step.trip)
            drive, stay, admitted_from, due, back_by, available_until = step.minutes
            shift_behind[step.begins_shift] = behind[step.begins_shift]
            # Working in place saves a fifth of the time.
            drives = factors.drive(2, rows, width)
            drives *= drive
            arrival, back = drives
            arrival += behind[:rows]
            is_late = arrival > due
            at_terminal = factors.terminal(rows, width)
            at_terminal *= queue[step.gate]
            at_terminal *= stay
            admitted = np.maximum(arrival, admitted_from)
            back += admitted
            back += at_terminal
            behind = np.maximum(back, back_by)
            behind -= back_by

            late[step.trip] += _count_by_row(is_late)
            late_by_truck[:rows] += is_late
            if len(dual := step.dual):
                import_is_late = arrival[dual] > step.import_due
                late[step.trip[dual] + 1] += _count_by_row(import_is_late)
                late_by_truck[dual] += import_is_late
            admitted -= arrival
            terminal_min += float(admitted.sum()) + float(at_terminal.sum())
            if is_rostered:
                past_hours[:rows] |= back > available_until
            if len(ends := step.ends_shift):
                too_long = back[ends] - shift_behind[ends] > step.overrun_from
                overruns += np.count_nonzero(too_long | past_hours[ends])
                past_hours[ends] = False
        late_squares += int((late_by_truck.sum(axis=0, dtype=np.int64) ** 2).sum())
    shifts = days * sum(len(step.ends_shift) for step in steps)
    return Totals(late, late_squares, terminal_min, shifts, int(overruns))


def _count_by_row(marks: NDArray[np.bool_]) -> NDArray[np.uint16]:
    return marks.view(np.uint8).sum(axis=1, dtype=np.uint16)


def _steps(problem: Problem, gates: Gates, times: Times, delays: Delays) -> list[_Step]:
    periods = gates.begins.take(times.gate), gates.ends.take(times.gate)
    admitted_from, due = delays.admission(*appointments(problem, times.order, *periods))
    shifts = shifts_of(problem, times)

    # From here on, a column has an entry for each trip, whose rows go from `row` to `last_row`.
    row = np.flatnonzero(times.begins_trip)
    trips = Times._make(column[row] for column in times)
    last_row = row + trips.is_dual
    moments = (
        np.maximum(admitted_from[row], admitted_from[last_row]),
        due[row],
        np.roll(trips.start - shifts.pause[row], -1) - trips.unloading,
        shifts.available_until[row] - trips.unloading,
        due[last_row],
        shifts.shift_until[last_row] - trips.unloading,
    )
    stay = trips.gate_wait + trips.handling * (1 + trips.is_dual)
    columns = trips.arrive - trips.leave, stay, *(np.array(moments) - trips.leave)
    minutes, (import_due, overrun_from) = np.split(np.array(columns, np.float32)[:, :, None], [6])
    gate = np.unique(trips.gate, return_inverse=True)[1]

    first = np.flatnonzero(first_trips(trips.truck))
    length = np.diff(first, append=len(row))
    longest_first = np.argsort(-length, kind="stable")
    first = first[longest_first]
    length = length[longest_first]
    steps = []
    for position in range(length[0]):
        trip = first[length > position] + position
        dual = np.flatnonzero(trips.is_dual[trip])
        ends = np.flatnonzero(shifts.ends[last_row[trip]])
        step = _Step(
            trip=row[trip],
            gate=gate[trip],
            minutes=minutes[:, trip],
            dual=dual,
            import_due=import_due[trip[dual]],
            begins_shift=np.flatnonzero(shifts.begins[row[trip]]),
            ends_shift=ends,
            overrun_from=overrun_from[trip[ends]],
        )
        steps.append(step)
    return steps

"""The table of slots that every solver works from."""

from typing import NamedTuple

import numpy as np

from .problem import Ints, Problem, Ranges

_NEVER = 2**40


class Slots(NamedTuple):
    """Each (order, period) that can be booked and reached, sorted by order, period and start.

    Where the yard closes in the middle of one, it makes several slots.

    A *gate* is a (terminal, period) with at least one slot: the unit that has a quota. All indices
    count from 0. Being a named tuple of arrays, the table passes straight into Numba kernels.

    Attributes
    ----------
    order, period, gate
        Per slot: what it books.
    first_start, last_start
        Per slot: the range of starts, ends included, that need no terminal wait.
    duration, idle
        Per slot: the minutes until the truck is back, and those of them spent idling.
    containers
        Per order.
    quota, gate_terminal, gate_period
        Per gate.
    """

    order: Ints
    period: Ints
    gate: Ints
    first_start: Ints
    last_start: Ints
    duration: Ints
    idle: Ints
    containers: Ints
    quota: Ints
    gate_terminal: Ints
    gate_period: Ints

    @property
    def starts(self) -> int:
        """How many (slot, start) pairs there are: the size of any model indexed by time."""
        return int((self.last_start - self.first_start + 1).sum())

    @property
    def pooled_starts(self) -> int:
        """At most how many (gate, start) pairs there are: the size if orders share their trips."""
        first = np.full_like(self.quota, _NEVER)
        last = np.zeros_like(self.quota)
        np.minimum.at(first, self.gate, self.first_start)
        np.maximum.at(last, self.gate, self.last_start)
        return int((last - first + 1).sum())


def period_tables(problem: Problem) -> tuple[Ints, Ints]:
    """Return when each period begins and ends, laid out like `Problem.by_period`."""
    longest = max((len(terminal.quota) for terminal in problem.terminals), default=problem.periods)
    begins = np.tile(np.arange(longest) * problem.period_min, (len(problem.terminals), 1))
    ends = begins + problem.period_min
    for row, terminal in enumerate(problem.terminals):
        count = len(terminal.quota)
        if terminal.periods_min:
            begins[row, :count], ends[row, :count] = np.transpose(terminal.periods_min)
        if count < longest:
            begins[row, count:] = ends[row, count:] = _NEVER
    return begins, ends


def drive_table(problem: Problem, periods: int) -> Ints:
    """Return the one-way drives, laid out like `Problem.by_period`."""
    speed = _millionths(problem.truck.speed_kmh)
    drives = np.zeros((len(problem.terminals), periods), np.int64)
    for row, terminal in zip(drives, problem.terminals, strict=True):
        by_distance = -(-_millionths(terminal.distance_km) * 60 // speed)
        row[: len(terminal.quota)] = terminal.drive_min or by_distance
    return drives


def _millionths(value: float) -> int:
    return round(round(value, 6) * 10**6)


def slot_table(problem: Problem) -> Slots:
    """Return the slots of ``problem``.

    Left out are those with no containers or no quota, and those too long for a driver.
    """
    index = {terminal.name: number for number, terminal in enumerate(problem.terminals)}
    rows = [(index[o.terminal], o.containers, o.opens_min, o.closes_min) for o in problem.orders]
    terminal_of, containers, opens, closes = np.array(rows, np.int64).reshape(-1, 4).T
    begins, ends = period_tables(problem)
    periods = begins.shape[1]

    # A *cell* counts through the tables row by row. Lifting each row keeps the minutes in order.
    lift = np.arange(len(begins)) * (_NEVER + 1)
    first_cell = np.searchsorted((ends + lift[:, None]).ravel(), opens + lift[terminal_of], "right")
    end_cell = np.searchsorted((begins + lift[:, None]).ravel(), closes + lift[terminal_of])
    spans = np.where((containers > 0) & (opens < closes), (end_cell - first_cell).clip(0), 0)
    order, cell = ranges(first_cell, spans)

    quota = problem.by_period("quota").ravel()
    drive = drive_table(problem, periods).ravel()
    stay = problem.by_period("gate_wait_min") + problem.by_period("handling_min")
    idle = problem.yard.loading_min + stay.ravel()
    lead = problem.yard.loading_min + drive[cell]
    duration = idle + 2 * drive
    usable = quota > 0
    if problem.drivers:
        usable &= duration <= problem.drivers.longest_trip_min
    first = (np.maximum(begins.ravel()[cell], opens[order]) - lead).clip(0)
    last = np.minimum(ends.ravel()[cell], closes[order]) - lead
    kept = usable[cell] & (last >= 0)
    order = order[kept]
    cell = cell[kept]
    first = first[kept]
    last = last[kept]
    if problem.yard.open_min:
        whole, first, last = _within_hours(first, last, problem.yard.open_min)
        order = order[whole]
        cell = cell[whole]

    in_use = np.zeros(len(quota), bool)
    in_use[cell] = True
    gates = np.flatnonzero(in_use)
    return Slots(
        order=order,
        period=cell % periods,
        gate=(in_use.cumsum() - 1)[cell],
        first_start=first,
        last_start=last,
        duration=duration[cell],
        idle=idle[cell],
        containers=containers.copy(),
        quota=quota[gates],
        gate_terminal=gates // periods,
        gate_period=gates % periods,
    )


def _within_hours(first: Ints, last: Ints, open_min: Ranges) -> tuple[Ints, Ints, Ints]:
    """Cut ranges of starts to the yard's hours: return each part's range, and its two ends."""
    opens, closes = np.array(open_min, np.int64).T
    earliest = np.searchsorted(closes, first)
    whole, hours = ranges(earliest, (np.searchsorted(opens, last, "right") - earliest).clip(0))
    return whole, np.maximum(first[whole], opens[hours]), np.minimum(last[whole], closes[hours])


def ranges(firsts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Lay the ranges ``firsts[i]``, … of ``counts[i]`` numbers end to end: return i and number."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (firsts - (counts.cumsum() - counts))[owner]

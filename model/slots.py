"""The table of slots that every solver works from."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .emissions import co2_kg
from .problem import Ints, Problem, Ranges, RosteredTruck

_NEVER = 2**40

QUOTAS = "quota", "import_quota", None
"""What `Problem.quota_of` returns, in the order of the gates."""

NO_QUOTA = 2**22
"""The places at a gate of held appointments: more than any plan can take."""

EXPORT, IMPORT, DUAL_EXPORT, DUAL_IMPORT = range(4)
"""The kinds of slot: for a container that travels alone, or as one *half* of a dual trip."""


class Slots(NamedTuple):
    """Each (order, period) that can be booked and reached, sorted by order, period and start.

    Where the yard closes in the middle of one, it makes several slots.

    A *gate* is a (terminal, period) with at least one slot: the unit that has a quota. An import
    quota makes gates of its own, after the others. Last come those of held appointments, whose
    places never run out. All indices count from 0. Being a named tuple of arrays, the table passes
    straight into Numba kernels.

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
        return spanned_minutes(self.gate, self.first_start, self.last_start)


def spanned_minutes(group: Ints, first: Ints, last: Ints) -> int:
    """Add up, over the groups of some ranges, the minutes from the first to the last."""
    earliest = np.full(group.max(initial=0) + 1, _NEVER)
    latest = np.zeros_like(earliest)
    np.minimum.at(earliest, group, first)
    np.maximum.at(latest, group, last)
    return int((latest - earliest + 1).clip(0).sum())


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
    """Return the slots of ``problem``, for trips with one container.

    Left out are those with no containers or no quota, those too long for a driver, and those for
    which no truck of the roster is available.
    """
    return slots_by_kind(problem, dual_trips=False)[0]


def slots_by_kind(problem: Problem, dual_trips: bool) -> tuple[Slots, Ints, Ints]:
    """Return the slots, and for each its kind and the minutes from its start to its admission.

    With ``dual_trips``, each order and period also has slots as a half, after its others. A half
    has the starts and the duration of a whole dual trip, and its own container's idle minutes.
    """
    index = {terminal.name: number for number, terminal in enumerate(problem.terminals)}
    rows = [(index[o.terminal], o.containers, *o.window, o.is_import) for o in problem.orders]
    terminal_of, containers, opens, closes, imports = np.array(rows, np.int64).reshape(-1, 5).T
    begins, ends = period_tables(problem)
    periods = begins.shape[1]

    # A *cell* counts through the tables row by row. Lifting each row keeps the minutes in order.
    lift = np.arange(len(begins)) * (_NEVER + 1)
    first_cell = np.searchsorted((ends + lift[:, None]).ravel(), opens + lift[terminal_of], "right")
    end_cell = np.searchsorted((begins + lift[:, None]).ravel(), closes + lift[terminal_of])
    spans = np.where((containers > 0) & (opens < closes), (end_cell - first_cell).clip(0), 0)
    order, cell = ranges(first_cell, spans)
    kind = imports[order]
    quota = problem.by_period("quota").ravel()
    gate = cell
    if problem.has_imports and dual_trips:
        kind = np.column_stack([kind, kind + DUAL_EXPORT]).ravel()
        order = order.repeat(2)
        cell = cell.repeat(2)
    if problem.has_imports or problem.has_held_appointments:
        gate = cell + len(quota) * quota_by_order(problem)[order]
        for_imports = problem.by_period("import_quota").ravel()
        quota = np.concatenate([quota, for_imports, np.full_like(quota, NO_QUOTA)])

    drive = drive_table(problem, periods).ravel()[cell]
    gate_wait = problem.by_period("gate_wait_min").ravel()[cell]
    per_container = problem.yard.loading_min + problem.by_period("handling_min").ravel()[cell]
    lead = drive + problem.yard.loading_min * (kind != IMPORT)
    duration = 2 * drive + gate_wait + per_container * (1 + (kind >= DUAL_EXPORT))
    idle = per_container + gate_wait * (kind != DUAL_IMPORT)
    first = (np.maximum(begins.ravel()[cell], opens[order]) - lead).clip(0)
    last = np.minimum(ends.ravel()[cell], closes[order]) - lead
    usable = (quota[gate] > 0) & (last >= 0)
    if problem.drivers:
        usable &= duration <= problem.drivers.longest_trip_min
    row = np.flatnonzero(usable)
    first = first[row]
    last = last[row]
    if problem.yard.open_min:
        whole, first, last = _within_hours(first, last, problem.yard.open_min)
        row = row[whole]
    if problem.has_imports or problem.yard.roster is not None:
        kept = _may_find_a_partner(cell[row], kind[row], first, last)
        if problem.yard.roster is not None:
            kept &= duration[row] <= _longest_absence(first, last, problem.yard.roster)
        row = row[kept]
        first = first[kept]
        last = last[kept]

    in_use = np.zeros(len(quota), bool)
    in_use[gate[row]] = True
    gates = np.flatnonzero(in_use)
    slots = Slots(
        order=order[row],
        period=cell[row] % periods,
        gate=(in_use.cumsum() - 1)[gate[row]],
        first_start=first,
        last_start=last,
        duration=duration[row],
        idle=idle[row],
        containers=containers.copy(),
        quota=quota[gates],
        gate_terminal=gates // periods % max(len(begins), 1),
        gate_period=gates % periods,
    )
    return slots, kind[row], lead[row]


def slot_visits(slots: Slots) -> Ints:
    """Return, per slot, a number from 0 for its terminal and period. Halves pair within one."""
    cell = slots.gate_terminal[slots.gate] * (slots.period.max(initial=0) + 1) + slots.period
    return np.unique(cell, return_inverse=True)[1]


def slot_km(problem: Problem, slots: Slots) -> NDArray[np.float64]:
    """Return, per slot, the distance to its terminal."""
    distances = np.array([terminal.distance_km for terminal in problem.terminals])
    return distances[slots.gate_terminal[slots.gate]]


def slot_co2_kg(problem: Problem) -> NDArray[np.float64]:
    """Return what the container of each slot emits, halves included."""
    slots, kind, _ = slots_by_kind(problem, dual_trips=True)
    loaded_km: Any = slot_km(problem, slots)
    idle_min: Any = slots.idle
    return np.asarray(co2_kg(problem.truck, loaded_km, loaded_km * (kind < DUAL_EXPORT), idle_min))


def _may_find_a_partner(cell: Ints, kind: Ints, first: Ints, last: Ints) -> NDArray[np.bool_]:
    """Mark all slots but the halves that lie before or after all the other halves of their cell."""
    kept = kind < DUAL_EXPORT
    for own, other in (DUAL_EXPORT, DUAL_IMPORT), (DUAL_IMPORT, DUAL_EXPORT):
        earliest = np.full(cell.max(initial=0) + 1, _NEVER)
        latest = np.full_like(earliest, -1)
        np.minimum.at(earliest, cell[kind == other], first[kind == other])
        np.maximum.at(latest, cell[kind == other], last[kind == other])
        kept |= (kind == own) & (first <= latest[cell]) & (last >= earliest[cell])
    return kept


def quota_by_order(problem: Problem) -> Ints:
    """Return which of `QUOTAS` each order takes its places from."""
    return np.array([QUOTAS.index(problem.quota_of(order)) for order in problem.orders])


def _longest_absence(first: Ints, last: Ints, roster: Sequence[RosteredTruck]) -> Ints:
    """Return how long a truck of the roster can be away, if it starts in each of some ranges."""
    minutes = np.arange(last.max(initial=0) + 2)
    back_by = np.zeros_like(minutes)
    for available in {truck.available_min for truck in roster}:
        for begins, ends in ((0, _NEVER),) if available is None else available:
            back_by[begins : ends + 1] = back_by[begins : ends + 1].clip(ends)
    ends = np.column_stack([first, last + 1]).ravel()
    return np.maximum.reduceat(back_by - minutes, ends)[::2]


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

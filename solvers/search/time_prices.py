"""First prices for an instance with many orders, from a *rate* for each minute of a truck's time.

Orders compete for nothing but trucks and places. Once every minute has a rate and every gate a
toll, the instance falls apart: each order takes its cheapest trip, and each driver the dearest
shifts. Minutes in which more trucks are wanted than are at work then get dearer, and so do gates
that overflow. An order's price is what its cheapest trip costs in the end.

A subgradient step learns from one route, so it takes thousands to hear from every order. A step
here hears from all, and a few dozen are enough. To keep the choices from swinging, each is spread
over the alternatives that are nearly as good, at a temperature that falls from step to step. The
rate is the same throughout a *tick* of a few minutes.

Each half of a dual trip pays for half its minutes. At every visit, the exports also pay the imports
a *premium*, or the other way round, which moves until as many halves go out as come back.

On a roster, the trucks whose hours are dearest go to work, until they earn what all trips cost.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...model.slots import DUAL_EXPORT, DUAL_IMPORT, Ints, ranges
from ..core.costs import CostedSlots
from ..core.prices import Floats, Prices
from ..core.roster import Roster
from ..core.threads import ThreadTeam
from ..interface import Budget
from ..kernels.time_rules import Hours
from ..kernels.timeline import Timeline

_STEPS = 30, 80
_SLOT_STEPS = 10**7  # With more slots, the steps are fewer. These take about half a second.
_FIRST_TEMPERATURE = 0.15  # As a share of an average trip's minutes, or of a shift's.
_LAST_TEMPERATURE = 0.001
_RATE_PACE = 1.5
_TOLL_PACE = 1.0
_PREMIUM_PACE = 0.5
_BRAKE = 0.6
_TICKS_PER_TRIP = 10
_TICKS = 2000
_STARTS_ON_TICKS = 100_000
_SLOTS_PER_GROUP = 8000  # A group's arrays fit in the processor's cache.
_SHIFT_LENGTHS = 3
_BREAK_PLACES = 8
_MOST_PATTERNS_WITH_SHIFTS = 12
_THRESHOLDS = 2000
_NEGLIGIBLE = -30.0  # Smaller exponents would lead to subnormal numbers, which are very slow.


def time_prices(slots: CostedSlots, timeline: Timeline, budget: Budget, effort: int = 1) -> Prices:
    """Return prices for the fewest trucks. If the budget ends first, they are rougher.

    ``effort`` multiplies the steps, and divides the tick and the last temperature.
    """
    hours = timeline.hours
    trip_min = float(np.average(slots.work, weights=slots.containers[slots.order]))
    coarsest = trip_min / _TICKS_PER_TRIP, timeline.end / _TICKS, slots.starts / _STARTS_ON_TICKS
    tick_min = int(max(coarsest) / effort) + 1
    steps = effort * int(np.clip(_SLOT_STEPS / len(slots.order), *_STEPS))
    ticks = timeline.end // tick_min + 1
    groups = [_Trips(slots, group, tick_min) for group in _groups(slots)]
    shifts = _Shifts(hours, ticks, tick_min) if hours.limited else None
    rates = _Momentum(np.ones(ticks))
    tolls = _Momentum(np.zeros(len(slots.quota)))
    premiums = _Momentum(np.zeros(slots.visit.max() + 1), least=-np.inf)
    track = slots.track
    with ThreadTeam(len(groups), budget.threads) as team:
        for share in np.geomspace(_FIRST_TEMPERATURE, _LAST_TEMPERATURE / effort, steps):
            if budget.expired():
                break
            paid = _paid_by_minute(rates.value, tick_min)
            fees = _Fees(paid, tolls.value, premiums.value)
            wanted, containers = _demand(team, groups, fees, share * trip_min)
            booked = np.bincount(slots.gate, containers)
            by_kind = np.bincount(track, containers, 4 * len(premiums.value)).reshape(-1, 4).T
            if slots.roster.is_listed:
                at_work = _rostered(slots.roster, shifts, paid, wanted, share)
            else:
                at_work = shifts.supply(paid, share) if shifts else np.ones(ticks)
            wanted = _per_tick(wanted, ticks)
            at_work = _per_tick(at_work, ticks)
            trucks = np.sum(rates.value * wanted) / max(np.sum(rates.value * at_work), 1e-9)
            rates.push(_RATE_PACE * share * _excess(wanted, trucks * at_work))
            tolls.push(_TOLL_PACE * share * trip_min * _excess(booked, slots.quota))
            premiums.push(_PREMIUM_PACE * share * trip_min * _excess(*by_kind[DUAL_EXPORT:]))

    # A trip's cost changes its slope only where its start or its end passes a tick.
    fees = _Fees(_paid_by_minute(rates.value, tick_min), tolls.value, premiums.value)
    groups += [_Trips(slots, group, tick_min, back_on_ticks=True) for group in _groups(slots)]
    order = np.where(np.diff(slots.first_slot), np.inf, 0.0)
    for trips in groups:
        cheapest = trips.cheapest(trips.costs(fees))
        order[trips.orders] = np.minimum(order[trips.orders], cheapest)
    return Prices(order.clip(0), tolls.value, 0.0)


class _Fees(NamedTuple):
    """What a truck's time costs up to each minute, the tolls, and the premiums by visit."""

    paid: Floats
    tolls: Floats
    premiums: Floats


class _Momentum:
    """Numbers that gather speed while they are pushed the same way."""

    def __init__(self, value: Floats, least: float = 0.0) -> None:
        self.value = value
        self._least = least
        self._speed = np.zeros_like(value)

    def push(self, force: Floats) -> None:
        kept = np.where(self._speed * force < 0, _BRAKE, 1.0)
        moved = np.maximum(self.value + kept * self._speed + force, self._least)
        self._speed = moved - self.value
        self.value = moved


class _Trips:
    """The trips of a group of orders that start on a tick, or as early or late as a slot allows."""

    def __init__(
        self, slots: CostedSlots, group: Ints, tick_min: int, back_on_ticks: bool = False
    ) -> None:
        offset = slots.duration[group] * back_on_ticks
        first = (slots.first_start[group] + offset) // tick_min
        last = (slots.last_start[group] + offset + tick_min - 1) // tick_min
        row, tick = ranges(first, last - first + 1)
        slot = group[row]
        start = tick * tick_min - offset[row]
        self._start = start.clip(slots.first_start[slot], slots.last_start[slot])
        self._back = self._start + slots.duration[slot]
        self._firsts = np.flatnonzero(np.diff(slots.order[slot], prepend=-1))
        self._counts = np.diff(self._firsts, append=len(slot))
        self.orders = slots.order[slot[self._firsts]]
        self._containers = slots.containers[self.orders]
        self._row = row
        self._gate = slots.gate[group]
        self._visit = slots.visit[group]
        self._pays_premium = 1 * (slots.kind[group] == DUAL_EXPORT) - (
            slots.kind[group] == DUAL_IMPORT
        )
        self._share = np.where(slots.is_half[slot], 0.5, 1.0)

    def costs(self, fees: _Fees) -> Floats:
        by_slot = fees.tolls[self._gate] + self._pays_premium * fees.premiums[self._visit]
        return self._share * (fees.paid[self._back] - fees.paid[self._start]) + by_slot[self._row]

    def cheapest(self, costs: Floats) -> Floats:
        return np.minimum.reduceat(costs, self._firsts)

    def choose(self, fees: _Fees, temperature: float) -> tuple[Floats, Floats]:
        """Spread the containers over the trips; return trucks by minute, and containers by slot."""
        costs = self.costs(fees)
        saving = np.repeat(self.cheapest(costs), self._counts) - costs
        weight = np.exp(np.maximum(saving / temperature, _NEGLIGIBLE))
        totals = np.add.reduceat(weight, self._firsts)
        containers = weight * np.repeat(self._containers / totals, self._counts)
        trucks = _per_minute(self._start, self._back, self._share * containers, len(fees.paid))
        return trucks, np.bincount(self._row, containers).astype(float, copy=False)


class _Shifts:
    """A few kinds of shift, which may begin on any tick. Arrays have a row for each tick."""

    def __init__(self, hours: Hours, ticks: int, tick_min: int) -> None:
        self._shift_min = hours.shift_min
        break_from, break_until, length = _kinds_of_shift(hours)
        tick = np.arange(ticks)[:, None]
        minutes = [np.zeros_like(length), break_from, break_until, length]
        self._begin, self._break_from, self._break_until, self._end = (
            np.minimum(tick * tick_min + each, ticks * tick_min) for each in minutes
        )
        ticks_to_next = np.rint((length + hours.rest_min) / tick_min).astype(np.int64).clip(1)
        self._rested = np.minimum(tick + ticks_to_next, ticks)
        # No shift leads to another in the same block, so a block's ticks can be treated at once.
        firsts = range(0, ticks, int(ticks_to_next.min()))
        self._blocks = [slice(first, end) for first, end in pairwise([*firsts, ticks])]

    def supply(self, paid: Floats, relative_temperature: float) -> Floats:
        """Spread one driver over all sequences of shifts; return the share at work per minute."""
        temperature = relative_temperature * self._shift_min
        before_break = paid[self._break_from] - paid[self._begin]
        worth = (before_break + paid[self._end] - paid[self._break_until]) / temperature
        ticks = len(worth)
        # Going backward: the logarithm of the weight of all that can follow, once rested.
        ahead = np.zeros(ticks + 1)
        for block in reversed(self._blocks):
            worth[block] += ahead[self._rested[block]]
            beginning = np.logaddexp.reduce(worth[block], axis=1)
            waiting = np.logaddexp.accumulate(np.append(ahead[block.stop], beginning[::-1]))
            ahead[block] = waiting[:0:-1]

        # Going forward: the share of the driver that becomes rested, and that begins each shift.
        rested = np.zeros(ticks + 1)
        rested[0] = 1
        share = np.zeros_like(worth)
        ready = np.array([-np.inf])
        for block in self._blocks:
            arriving = np.log(rested[block] + 1e-300) - ahead[block]
            ready = np.logaddexp.accumulate(np.append(ready[-1], arriving))[1:]
            share[block] = np.exp(np.maximum(ready[:, None] + worth[block], _NEGLIGIBLE))
            rested += np.bincount(self._rested[block].ravel(), share[block].ravel(), ticks + 1)
        on_shift = _per_minute(self._begin, self._end, share, len(paid))
        return on_shift - _per_minute(self._break_from, self._break_until, share, len(paid))


def _rostered(
    roster: Roster,
    shifts: _Shifts | None,
    paid: Floats,
    wanted: Floats,
    relative_temperature: float,
) -> Floats:
    """Return the trucks at work per minute. Only a few patterns get shifts of their own."""
    rate = np.diff(paid)
    patterns = roster.patterns
    at_work = np.zeros((len(patterns), len(rate)))
    for row, pattern in zip(at_work, patterns.tolist(), strict=True):
        for begin, end in roster.hours(pattern).tolist():
            row[begin:end] = 1
        if shifts and len(patterns) <= _MOST_PATTERNS_WITH_SHIFTS:
            row *= shifts.supply(np.append(0.0, np.cumsum(rate * row)), relative_temperature)
    worth = at_work @ rate
    temperature = relative_temperature * worth.max() + 1e-9
    # Each threshold sends a share of each pattern to work. The first that earns enough is taken.
    thresholds = np.linspace(worth.max() + 10 * temperature, 0, _THRESHOLDS)[:, None]
    trucks = roster.trucks[patterns] * (1 + np.tanh((worth - thresholds) / temperature)) / 2
    earned = trucks @ worth
    chosen = [np.interp(wanted @ rate, earned, column) for column in trucks.T]
    return chosen @ at_work


def _kinds_of_shift(hours: Hours) -> Ints:
    """Return when the break begins, when it ends, and the length. Some need no break."""
    longest = min(hours.shift_min, 2 * hours.work_min + hours.break_min)
    lengths = [longest * part // _SHIFT_LENGTHS for part in range(1, _SHIFT_LENGTHS + 1)]
    kinds = set()
    for length in hours.work_min, *lengths:
        earliest_break = length - hours.work_min - hours.break_min
        if length <= hours.work_min:
            kinds.add((length, length, length))
        elif earliest_break > 0:
            breaks = np.linspace(earliest_break, hours.work_min, _BREAK_PLACES).astype(np.int64)
            kinds.update((begin, begin + hours.break_min, length) for begin in breaks)
    return np.array(sorted(kinds)).T


def _groups(slots: CostedSlots) -> list[Ints]:
    """Split the slots into groups of whole orders."""
    firsts = np.unique(slots.first_slot[slots.order[::_SLOTS_PER_GROUP]])
    return np.split(np.arange(len(slots.order)), firsts[1:])


def _demand(
    team: ThreadTeam, groups: list[_Trips], fees: _Fees, temperature: float
) -> tuple[Floats, Floats]:
    """Return the trucks under way per minute, and the containers per slot."""
    chosen = {}

    def choose(numbers: range) -> None:
        for number in numbers:
            chosen[number] = groups[number].choose(fees, temperature)

    team.run(choose)
    trucks, containers = zip(*(chosen[number] for number in range(len(groups))), strict=True)
    return np.sum(trucks, axis=0), np.concatenate(containers)


def _paid_by_minute(rates: Floats, tick_min: int) -> Floats:
    """Return what a truck's time costs from minute 0 up to each minute."""
    return np.append(0.0, np.repeat(rates, tick_min).cumsum())


def _per_minute(begin: Ints, end: Ints, amount: Floats, minutes: int) -> Floats:
    """Add up amounts that each last from a minute to another."""
    rising = np.bincount(begin.ravel(), amount.ravel(), minutes)
    falling = np.bincount(end.ravel(), amount.ravel(), minutes)
    return np.cumsum(rising - falling, dtype=np.float64)[:-1]


def _per_tick(per_minute: Floats, ticks: int) -> Floats:
    return per_minute.reshape(ticks, -1).mean(axis=1)


def _excess(demand: Floats | Ints, supply: Floats | Ints) -> Floats:
    """Return by how much demand exceeds supply, from −1 to 1."""
    return (demand - supply) / np.maximum(np.maximum(demand, supply), 1e-9)

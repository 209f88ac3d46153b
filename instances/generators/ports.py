"""Synthetic ports, where a few vessels share each terminal's quota."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import exp

import numpy as np

from ...model import Order, Problem, Terminal, Truck, Yard
from ...model.clock import DAY_MIN
from ...model.gates import gate_table
from ...model.problem import Ranges
from .dice import Dice

MODERN_TRUCK = Truck(45.0, 0.44, 0.31, 3.0, 2.69)
_NOON_MIN = 12 * 60


def port(
    dice: Dice, terminals: int, *, days: tuple[int, int], nights: bool = False, hours: bool = False
) -> Problem:
    """Short periods, closures, waits that peak, and vessels that share a terminal's quota.

    With ``hours``, the yard closes too, roads have rush hours, and terminals keep own periods.
    """
    length, day_count = dice.pick((30, 60, 60, 120)), dice.between(*days)
    begins = range(0, day_count * DAY_MIN, length)
    sites, orders = [], []
    for number in range(1, terminals + 1):
        sites.append(pier(dice, f"Pier {number}", begins, nights))
        for vessel in range(1, dice.between(2, 2 + day_count // 2) + 1):
            span = dice.between(6 * 60, 14 * 60)
            if day_count > 1:
                span = dice.between(2 * DAY_MIN - 8 * 60, day_count * DAY_MIN - 8 * 60)
            opens = dice.between(5 * 60, day_count * DAY_MIN - 3 * 60 - span) // 5 * 5
            name = f"Vessel {number}-{vessel}"
            orders.append(Order(name, sites[-1].name, 1, opens, opens + span // 5 * 5))
    problem = Problem("", length, len(begins), Yard(10), MODERN_TRUCK, tuple(sites), tuple(orders))
    return _with_containers(dice, _with_real_hours(dice, problem, day_count) if hours else problem)


def pier(dice: Dice, name: str, begins: range, nights: bool) -> Terminal:
    """Return a terminal whose periods begin at these minutes, counted from a midnight."""
    length, calm_wait, peak = begins.step, dice.between(10, 25), dice.between(9 * 60, 16 * 60)
    opens, closes = (0, 24) if nights else (dice.between(6, 8), dice.between(17, 22))
    lunch = length <= 60 and dice.random() < 0.7
    waits, quotas = [], []
    for begin in begins:
        minute = begin % DAY_MIN
        waits.append(round(calm_wait * (1 + _bell(minute, peak, 150))))
        is_open = opens * 60 <= minute < closes * 60 and not (lunch and minute // 60 == 12)
        quotas.append(dice.between(length // 20, length // 10) if is_open else 0)
    handling = (dice.between(15, 30),) * len(begins)
    return Terminal(name, dice.between(50, 350) / 10, tuple(waits), handling, tuple(quotas))


def _bell(minute: float, peak_min: int, width_min: int) -> float:
    return exp(-(((minute - peak_min) / width_min) ** 2))


def _with_real_hours(dice: Dice, problem: Problem, days: int) -> Problem:
    """Close the yard at night and for a half hour, and give two terminals in three own periods."""
    opens, pause, closes = (30 * dice.between(*halves) for halves in ((10, 13), (21, 23), (37, 42)))
    yard = replace(problem.yard, open_min=_daily([(opens, pause), (pause + 30, closes)], days))
    sites = []
    for index, site in enumerate(problem.terminals):
        own = _with_own_periods(dice, site, problem.period_min, days) if index % 3 < 2 else site
        sites.append(_with_rush_hours(dice, own, problem.periods_of(own)))
    return replace(problem, yard=yard, terminals=tuple(sites))


def _with_own_periods(dice: Dice, site: Terminal, grid_min: int, days: int) -> Terminal:
    """Periods of the terminal's own length, before and after a lunch break, with the same waits."""
    length, lunch_ends = dice.pick((45, 60, 90, 120)), _NOON_MIN + dice.pick((30, 45, 60))
    opens, closes = 15 * dice.between(24, 32), 60 * dice.between(17, 22)
    one_day = [
        (begins, min(begins + length, ends))
        for first, ends in ((opens, _NOON_MIN), (lunch_ends, closes))
        for begins in range(first, ends, length)
    ]
    periods = _daily(one_day, days)
    return replace(
        site,
        periods_min=periods,
        gate_wait_min=tuple(site.gate_wait_min[begins // grid_min] for begins, _ in periods),
        handling_min=site.handling_min[:1] * len(periods),
        quota=tuple(dice.between((b - a) // 20, (b - a) // 10) for a, b in periods),
    )


def _with_rush_hours(dice: Dice, site: Terminal, periods: Ranges) -> Terminal:
    """Make the drive up to 60% longer around 08:00 and 17:00."""
    clear_min, delay = site.distance_km * 60 / MODERN_TRUCK.speed_kmh, dice.between(30, 60) / 100
    middles = ((begins + ends) / 2 % DAY_MIN for begins, ends in periods)
    rush = (_bell(minute, 8 * 60, 90) + _bell(minute, 17 * 60, 90) for minute in middles)
    return replace(site, drive_min=tuple(round(clear_min * (1 + delay * each)) for each in rush))


def _daily(ranges: Sequence[tuple[int, int]], days: int) -> Ranges:
    midnights = range(0, days * DAY_MIN, DAY_MIN)
    return tuple((midnight + a, midnight + b) for midnight in midnights for a, b in ranges)


def _with_containers(dice: Dice, problem: Problem) -> Problem:
    """Give each order a share of the places that earlier orders left in its window."""
    room = {terminal.name: list(terminal.quota) for terminal in problem.terminals}
    shares, orders = [0.2 + 0.25 * dice.random() for _ in problem.orders], []
    for order, share, periods in zip(problem.orders, shares, bookable(problem), strict=True):
        places, containers = room[order.terminal], 0
        for period in periods:
            taken = int(places[period] * share + dice.random())
            places[period] -= taken
            containers += taken
        orders.append(replace(order, containers=containers))
    return replace(problem, orders=tuple(orders))


def bookable(problem: Problem) -> Iterator[list[int]]:
    """Yield for each order the periods, from 0, that have a quota and that a trip can reach."""
    gates = gate_table(problem)
    rows = {terminal.name: row for row, terminal in enumerate(problem.terminals)}
    opens, closes = np.array(problem.yard.open_min or [(0, problem.horizon_min)]).T[..., np.newaxis]
    for order in problem.orders:
        row = rows[order.terminal]
        first = np.maximum(gates.begins[row], order.opens_min)
        last = np.minimum(gates.ends[row], order.closes_min)
        lead = problem.yard.loading_min + gates.drive[row]
        reached = ((first - lead <= closes) & (last - lead >= opens)).any(axis=0)
        yield np.flatnonzero((gates.quota[row] > 0) & (first < last) & reached).tolist()

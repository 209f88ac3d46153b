"""Draw a yard with its terminals and orders. Each has a plan with enough trucks, by construction.

There are days like the paper's; synthetic ports, where a few vessels share each terminal's quota;
and a haulier's day of hundreds of small bookings, each with a window of its own. The random draws
are the same in every release of Python.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil, exp
from operator import add
from random import Random

import numpy as np

from ..model import Order, Problem, Terminal, Truck, Yard
from ..model.clock import DAY_MIN
from ..model.problem import Ranges
from ..model.times import gate_table
from . import limits

_PAPER_TRUCK = Truck(60.0, 1.2, 0.8, 2.5, 2.65)
_MODERN_TRUCK = Truck(45.0, 0.44, 0.31, 3.0, 2.69)
_NOON_MIN = 12 * 60
_ORDERS_PER_TERMINAL = 100
_HOURS = range(6 * 60, 20 * 60, 60)
_LUNCH_PERIOD = 6


class Dice(Random):
    """Draws only on `random.Random.random`, whose sequence Python promises to keep."""

    def between(self, low: int, high: int) -> int:
        """Return a whole number from ``low`` to ``high``, both included."""
        return low + int(self.random() * (high - low + 1))

    def pick(self, options: Sequence[int]) -> int:
        """Return one of ``options``."""
        return options[self.between(0, len(options) - 1)]


def paper_like_day(
    dice: Dice,
    terminals: int,
    *,
    periods: int = 12,
    quota: tuple[int, int] = (8, 17),
    containers: tuple[int, int] = (30, 80),
    fill: float | None = None,
) -> Problem:
    """One order a terminal, constant waits, and windows of 3 to 7 two-hour periods.

    With ``fill``, the quotas in each window are scaled so that the order takes that share of them.
    """
    sites = []
    orders = []
    for number in range(1, terminals + 1):
        name = f"T{number}"
        span = dice.between(3, min(7, periods))
        first = dice.between(0, periods - span)
        quotas = [dice.between(*quota) for _ in range(periods)]
        places = sum(quotas[first : first + span])
        count = min(dice.between(*containers), places)
        if fill is not None:
            quotas = [ceil(each * count / (fill * places)) for each in quotas]
        waits = (dice.between(4, 7),) * periods, (dice.between(4, 10),) * periods
        sites.append(Terminal(name, float(dice.between(20, 50)), *waits, tuple(quotas)))
        orders.append(Order(name, name, count, first * 120, (first + span) * 120))
    return Problem("", 120, periods, Yard(3), _PAPER_TRUCK, tuple(sites), tuple(orders))


def port(
    dice: Dice, terminals: int, *, days: tuple[int, int], nights: bool = False, hours: bool = False
) -> Problem:
    """Short periods, closures, waits that peak, and vessels that share a terminal's quota.

    With ``hours``, the yard closes too, roads have rush hours, and terminals keep own periods.
    """
    length = dice.pick((30, 60, 60, 120))
    day_count = dice.between(*days)
    begins = range(0, day_count * DAY_MIN, length)
    sites = []
    orders = []
    for number in range(1, terminals + 1):
        sites.append(_pier(dice, f"Pier {number}", begins, nights))
        for vessel in range(1, dice.between(2, 2 + day_count // 2) + 1):
            span = dice.between(6 * 60, 14 * 60)
            if day_count > 1:
                span = dice.between(2 * DAY_MIN - 8 * 60, day_count * DAY_MIN - 8 * 60)
            opens = dice.between(5 * 60, day_count * DAY_MIN - 3 * 60 - span) // 5 * 5
            name = f"Vessel {number}-{vessel}"
            orders.append(Order(name, sites[-1].name, 1, opens, opens + span // 5 * 5))
    problem = Problem("", length, len(begins), Yard(10), _MODERN_TRUCK, tuple(sites), tuple(orders))
    return _with_containers(dice, _with_real_hours(dice, problem, day_count) if hours else problem)


def _pier(dice: Dice, name: str, begins: range, nights: bool) -> Terminal:
    """Return a terminal whose periods begin at these minutes, counted from a midnight."""
    length = begins.step
    calm_wait = dice.between(10, 25)
    peak = dice.between(9 * 60, 16 * 60)
    opens, closes = (0, 24) if nights else (dice.between(6, 8), dice.between(17, 22))
    lunch = length <= 60 and dice.random() < 0.7
    waits = []
    quotas = []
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
    length = dice.pick((45, 60, 90, 120))
    lunch_ends = _NOON_MIN + dice.pick((30, 45, 60))
    opens = 15 * dice.between(24, 32)
    closes = 60 * dice.between(17, 22)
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
    clear_min = site.distance_km * 60 / _MODERN_TRUCK.speed_kmh
    delay = dice.between(30, 60) / 100
    middles = ((begins + ends) / 2 % DAY_MIN for begins, ends in periods)
    rush = (_bell(minute, 8 * 60, 90) + _bell(minute, 17 * 60, 90) for minute in middles)
    return replace(site, drive_min=tuple(round(clear_min * (1 + delay * each)) for each in rush))


def _daily(ranges: Sequence[tuple[int, int]], days: int) -> Ranges:
    midnights = range(0, days * DAY_MIN, DAY_MIN)
    return tuple((midnight + a, midnight + b) for midnight in midnights for a, b in ranges)


def _with_containers(dice: Dice, problem: Problem) -> Problem:
    """Give each order a share of the places that earlier orders left in its window."""
    places_left = {terminal.name: list(terminal.quota) for terminal in problem.terminals}
    shares = [0.2 + 0.25 * dice.random() for _ in problem.orders]
    orders = []
    for order, share, periods in zip(problem.orders, shares, _bookable(problem), strict=True):
        places = places_left[order.terminal]
        containers = 0
        for period in periods:
            taken = int(places[period] * share + dice.random())
            places[period] -= taken
            containers += taken
        orders.append(replace(order, containers=containers))
    return replace(problem, orders=tuple(orders))


def _bookable(problem: Problem) -> Iterator[list[int]]:
    """Yield for each order the periods, from 0, that have a quota and that a trip can reach."""
    gates = gate_table(problem)
    rows = {terminal.name: row for row, terminal in enumerate(problem.terminals)}
    opens, closes = np.array(problem.yard.open_min or [(0, problem.horizon_min)]).T[..., np.newaxis]
    for order in problem.orders:
        row = rows[order.terminal]
        first = np.maximum(gates.begins[row], order.opens_min)
        last = np.minimum(gates.ends[row], order.closes_min)
        lead = gates.drive[row] + (0 if order.is_import else problem.yard.loading_min)
        reached = ((first - lead <= closes) & (last - lead >= opens)).any(axis=0)
        yield np.flatnonzero((gates.quota[row] > 0) & (first < last) & reached).tolist()


def bookings(dice: Dice, terminals: int) -> Problem:
    """Orders of one to three containers with windows of 1.5 to 4 hours, from 06:00 to 20:00."""
    sites = [_pier_with_lunch(dice, f"Pier {number}") for number in range(1, terminals + 1)]
    horizon = 60 * len(_HOURS)
    orders = []
    for number in range(1, min(_ORDERS_PER_TERMINAL * terminals, limits.ORDERS) + 1):
        site = sites[dice.between(0, terminals - 1)]
        window = 5 * dice.between(18, 48)
        opens = 5 * dice.between(6, (horizon - window) // 5)
        containers = dice.pick((1, 1, 1, 2, 3))
        orders.append(Order(f"B{number}", site.name, containers, opens, opens + window))
    problem = Problem("", 60, len(_HOURS), Yard(10), _MODERN_TRUCK, tuple(sites), tuple(orders))
    return _with_quotas(dice, replace(problem, starts_at="06:00"))


def _pier_with_lunch(dice: Dice, name: str) -> Terminal:
    """A pier that is open but for lunch. Its quotas are drawn once the orders are known."""
    is_open = tuple(0 if period == _LUNCH_PERIOD else 1 for period in range(len(_HOURS)))
    return replace(_pier(dice, name, _HOURS, nights=True), quota=is_open)


def _with_quotas(dice: Dice, problem: Problem) -> Problem:
    """Offer about half as many places again as containers, and enough for one way to book all."""
    booked = {terminal.name: [0] * len(terminal.quota) for terminal in problem.terminals}
    for order, periods in zip(problem.orders, _bookable(problem), strict=True):
        counts = booked[order.terminal]
        for _ in range(order.containers):
            counts[min(periods, key=counts.__getitem__)] += 1
    sites = []
    for site in problem.terminals:
        counts = booked[site.name]
        is_open = np.sign(site.quota).tolist()
        mean = sum(counts) / max(sum(is_open), 1)
        offered = (each * ceil(mean * (1 + dice.random())) for each in is_open)
        sites.append(replace(site, quota=tuple(map(max, counts, offered))))
    return replace(problem, terminals=tuple(sites))


def with_return_loads(dice: Dice, problem: Problem) -> Problem:
    """Give each vessel imports too: 50 to 90% as many, in a window up to 3 hours later."""
    imports = []
    for order in problem.orders:
        delay = 5 * dice.between(0, 36)
        containers = ceil(order.containers * dice.between(50, 90) / 100)
        window = order.opens_min + delay, min(order.closes_min + delay, problem.horizon_min)
        imports.append(
            Order(f"{order.name} imports", order.terminal, containers, *window, "import")
        )
    periods = _bookable(replace(problem, orders=tuple(imports)))
    reachable = tuple(order for order, own in zip(imports, periods, strict=True) if own)
    return _joined(dice, problem, _with_quotas(dice, replace(problem, orders=reachable)))


def with_half_collected(dice: Dice, problem: Problem) -> Problem:
    """Turn every second order into an import, and draw the quotas anew."""
    exports = _with_quotas(dice, replace(problem, orders=problem.orders[::2]))
    imports = tuple(replace(order, direction="import") for order in problem.orders[1::2])
    return _joined(dice, exports, _with_quotas(dice, replace(problem, orders=imports)))


def _joined(dice: Dice, exports: Problem, imports: Problem) -> Problem:
    """Join the orders and the places of two problems. Half of the terminals keep two quotas."""
    sites = []
    for site, for_imports in zip(exports.terminals, imports.terminals, strict=True):
        if dice.random() < 0.5:
            sites.append(replace(site, import_quota=for_imports.quota))
        else:
            sites.append(replace(site, quota=tuple(map(add, site.quota, for_imports.quota))))
    return replace(exports, terminals=tuple(sites), orders=exports.orders + imports.orders)

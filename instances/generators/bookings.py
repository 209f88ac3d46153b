"""A haulier's day: hundreds of small bookings, each with a window of its own."""

from dataclasses import replace
from math import ceil

from ...model import Order, Problem, Terminal, Yard
from .. import limits
from .dice import Dice
from .ports import MODERN_TRUCK, bookable, pier

_ORDERS_PER_TERMINAL = 100
_HOURS = range(6 * 60, 20 * 60, 60)
_LUNCH_PERIOD = 6


def bookings(dice: Dice, terminals: int) -> Problem:
    """Orders of one to three containers with windows of 1.5 to 4 hours, from 06:00 to 20:00."""
    sites = [_terminal(dice, f"Pier {number}") for number in range(1, terminals + 1)]
    horizon, orders = 60 * len(_HOURS), []
    for number in range(1, min(_ORDERS_PER_TERMINAL * terminals, limits.ORDERS) + 1):
        site, window = sites[dice.between(0, terminals - 1)], 5 * dice.between(18, 48)
        opens = 5 * dice.between(6, (horizon - window) // 5)
        orders.append(
            Order(f"B{number}", site.name, dice.pick((1, 1, 1, 2, 3)), opens, opens + window)
        )
    problem = Problem(
        "", 60, len(_HOURS), Yard(10), MODERN_TRUCK, tuple(sites), tuple(orders), "06:00"
    )
    return _with_quotas(dice, problem)


def _terminal(dice: Dice, name: str) -> Terminal:
    """A pier that is open but for lunch. Its quotas are drawn once the orders are known."""
    is_open = tuple(int(period != _LUNCH_PERIOD) for period in range(len(_HOURS)))
    return replace(pier(dice, name, _HOURS, nights=True), quota=is_open)


def _with_quotas(dice: Dice, problem: Problem) -> Problem:
    """Offer about half as many places again as containers, and enough for one way to book all."""
    booked = {terminal.name: [0] * problem.periods for terminal in problem.terminals}
    for order, periods in zip(problem.orders, bookable(problem), strict=True):
        counts = booked[order.terminal]
        for _ in range(order.containers):
            counts[min(periods, key=counts.__getitem__)] += 1
    sites = []
    for site in problem.terminals:
        counts = booked[site.name]
        mean = sum(counts) / sum(site.quota)
        offered = (is_open * ceil(mean * (1 + dice.random())) for is_open in site.quota)
        sites.append(replace(site, quota=tuple(map(max, counts, offered))))
    return replace(problem, terminals=tuple(sites))

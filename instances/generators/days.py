"""Days like the paper's."""

from math import ceil

from ...model import Order, Problem, Terminal, Truck, Yard
from .dice import Dice

_PAPER_TRUCK = Truck(60.0, 1.2, 0.8, 2.5, 2.65)


def like_paper(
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
    sites, orders = [], []
    for number in range(1, terminals + 1):
        name, span = f"T{number}", dice.between(3, min(7, periods))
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

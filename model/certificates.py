"""Verify a lower bound on the fleet in exact integers, from the instance alone."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from .gates import drive_min
from .problem import Problem
from .solution import Certificate

_Timing = tuple[int, int, int]  # A booking's first start, last start and duration.


def certificate_faults(problem: Problem, certificate: Certificate) -> Iterator[str]:
    """Yield each reason why ``certificate`` is no set of prices for ``problem``."""
    orders = {order.name for order in problem.orders}
    terminals = {terminal.name for terminal in problem.terminals}
    for name, price in certificate.order_prices.items():
        if name not in orders:
            yield f"The certificate prices an unknown order, {name}."
        if not isinstance(price, int):
            yield f"The certificate's price for order {name} is not a whole number."
    for name, tolls in certificate.quota_prices.items():
        if name not in terminals:
            yield f"The certificate has tolls for an unknown terminal, {name}."
        if len(tolls) > problem.periods:
            yield f"The certificate has more tolls for {name} than there are periods."
        if not all(isinstance(toll, int) and toll >= 0 for toll in tolls):
            yield f"The certificate's tolls for {name} must be whole numbers, 0 or more."


def certified_bound(problem: Problem, certificate: Certificate) -> int | None:
    """Return the fewest trucks that ``certificate`` proves to be needed.

    A trip earns its order's price less its period's toll. Every plan earns at least
    Σ containers·price − Σ quota·toll, and no truck earns more than the best truck-day.

    Returns
    -------
    int or None
        None if the prices prove that there is no plan with any fleet.

    Raises
    ------
    ValueError
        If the certificate does not fit the problem.
    """
    if fault := next(certificate_faults(problem, certificate), None):
        raise ValueError(fault)
    earned = sum(o.containers * certificate.order_prices.get(o.name, 0) for o in problem.orders)
    for terminal in problem.terminals:
        tolls = certificate.quota_prices.get(terminal.name, ())
        earned -= sum(quota * toll for quota, toll in zip(terminal.quota, tolls, strict=False))
    if earned <= 0:
        return 0
    best_day = _best_truck_day(problem, certificate)
    return -(-earned // best_day) if best_day else None


def _best_truck_day(problem: Problem, certificate: Certificate) -> int:
    """Return the most that one truck can earn: a longest path over minutes."""
    best_gain: dict[_Timing, int] = defaultdict(int)
    for timing, gain in _gainful_trips(problem, certificate):
        best_gain[timing] = max(best_gain[timing], gain)
    by_last_start = defaultdict(list)
    for (first, last, duration), gain in best_gain.items():
        by_last_start[last].append((first, duration, gain))
    best_from = [0] * (max((last + duration for _, last, duration in best_gain), default=0) + 1)

    # Going backward, the trips that can start change only at these minutes.
    changes = sorted({*by_last_start, *(first - 1 for first, _, _ in best_gain), -1}, reverse=True)
    best, open_trips = 0, []
    for change, next_change in pairwise(changes):
        open_trips = [trip for trip in open_trips if trip[0] <= change] + by_last_start[change]
        for minute in range(change, next_change, -1):
            for _, duration, gain in open_trips:
                if (earned := gain + best_from[minute + duration]) > best:
                    best = earned
            best_from[minute] = best
    return best


def _gainful_trips(problem: Problem, certificate: Certificate) -> Iterator[tuple[_Timing, int]]:
    """Yield the timing and the gain of each booking that earns something."""
    length = problem.period_min
    for order in problem.orders:
        price = certificate.order_prices.get(order.name, 0)
        if price <= 0 or not order.containers:
            continue
        terminal = problem.terminal_of(order)
        drive = drive_min(problem, terminal)
        lead = problem.yard.loading_min + drive
        tolls = certificate.quota_prices.get(terminal.name, ())
        last_period = min(order.closes_min // length, problem.periods - 1)
        for period in range(max(order.opens_min // length, 0), last_period + 1):
            quota, toll = terminal.quota[period], tolls[period] if period < len(tolls) else 0
            opens = max(period * length, order.opens_min)
            closes = min((period + 1) * length, order.closes_min)
            if quota and price > toll and opens < closes and lead <= closes:
                stay = terminal.gate_wait_min[period] + terminal.handling_min[period]
                yield (max(opens - lead, 0), closes - lead, lead + stay + drive), price - toll

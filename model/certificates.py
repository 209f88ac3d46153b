"""Verify a lower bound on the fleet in exact integers, from the instance alone."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate, chain, pairwise
from operator import mul
from typing import NamedTuple

import numpy as np

from .gains import (
    Effort,
    Gains,
    best_day,
    best_shifts,
    ceil_div,
    day_effort,
    in_ticks,
    shifts_effort,
    trip_gains,
)
from .problem import Drivers, Problem, Ranges
from .solution import Certificate
from .times import Gates, gate_table

LIMIT = Effort(steps=4 * 10**9, cells=2**25)
"""The most that a check may take, in 64-bit numbers: a few seconds, and 256 MB."""

_CAVEAT = (
    "The certificate is too much work to check in full, so it was checked {}. "
    "Its bound is valid, but may be weaker than its prices prove."
)


class Proof(NamedTuple):
    """What a certificate proves.

    Attributes
    ----------
    trucks
        As `certified_bound` returns.
    caveats
        A sentence for each way in which the check was eased to stay within `LIMIT`.
    """

    trucks: int | None
    caveats: tuple[str, ...] = ()


def certificate_faults(problem: Problem, certificate: Certificate) -> Iterator[str]:
    """Yield each reason why ``certificate`` is no set of prices for ``problem``."""
    orders = {order.name for order in problem.orders}
    periods = {terminal.name: len(terminal.quota) for terminal in problem.terminals}
    for name, price in certificate.order_prices.items():
        if name not in orders:
            yield f"The certificate prices an unknown order, {name}."
        if not isinstance(price, int):
            yield f"The certificate's price for order {name} is not a whole number."
    all_tolls = {"tolls": certificate.quota_prices, "import tolls": certificate.import_quota_prices}
    for kind, by_terminal in all_tolls.items():
        for name, tolls in by_terminal.items():
            if name not in periods:
                yield f"The certificate has {kind} for an unknown terminal, {name}."
            elif len(tolls) > periods[name]:
                yield f"The certificate has more {kind} for {name} than there are periods."
            if not all(isinstance(toll, int) and toll >= 0 for toll in tolls):
                yield f"The certificate's {kind} for {name} must be whole numbers, 0 or more."
    for terminal in problem.terminals:
        if not terminal.import_quota and any(
            certificate.import_quota_prices.get(terminal.name, ())
        ):
            yield f"The certificate has import tolls for {terminal.name}, with no import quota."


def certified_bound(problem: Problem, certificate: Certificate) -> int | None:
    """Return the fewest trucks that ``certificate`` proves to be needed.

    A container earns its order's price less its place's toll. Every plan earns at least
    Σ containers·price − Σ quota·toll, and no truck earns more than the best truck-day,
    which on a roster is each truck's own. If that is too much work to find exactly, the bound is
    weaker but still valid; `check` says so.

    Returns
    -------
    int or None
        None if the prices prove that there is no plan with any fleet, or with the roster.

    Raises
    ------
    ValueError
        If the certificate does not fit the problem.
    """
    if fault := next(certificate_faults(problem, certificate), None):
        raise ValueError(fault)
    return prove(problem, gate_table(problem), certificate).trucks


def prove(problem: Problem, gates: Gates, certificate: Certificate) -> Proof:
    """Return what a certificate without faults proves."""
    earned = sum(o.containers * certificate.order_prices.get(o.name, 0) for o in problem.orders)
    for terminal in problem.terminals:
        earned -= sum(map(mul, terminal.quota, certificate.quota_prices.get(terminal.name, ())))
        import_tolls = certificate.import_quota_prices.get(terminal.name, ())
        earned -= sum(map(mul, terminal.import_quota or (), import_tolls))
    if earned <= 0:
        return Proof(0)
    best, caveats = most_earned(problem, gates, certificate)
    if problem.yard.roster is None:
        return Proof(ceil_div(earned, best[None]) if best[None] else None, caveats)
    richest_first = sorted((best[t.available_min] for t in problem.yard.roster), reverse=True)
    too_few = bisect_left(list(accumulate(richest_first)), earned)
    return Proof(too_few + 1 if too_few < len(richest_first) else None, caveats)


def most_earned(
    problem: Problem, gates: Gates, certificate: Certificate
) -> tuple[dict[Ranges | None, int], tuple[str, ...]]:
    """Return the most that a truck can earn, by its hours; or past `LIMIT`, no less, and why."""
    roster = problem.yard.roster
    all_hours = [None] if roster is None else list(dict.fromkeys(t.available_min for t in roster))
    parts = {hours: _independent_parts(hours, problem.drivers) for hours in all_hours}
    distinct = set(chain.from_iterable(parts.values()))
    limit = LIMIT._replace(steps=LIMIT.steps // max(len(distinct), 1))
    # A truck starts at most one trip a minute, so prices of up to ``safe_bits`` cannot overflow.
    bits = max([0, *certificate.order_prices.values()]).bit_length()
    safe_bits = 63 - (problem.horizon_min + 1).bit_length()
    if problem.has_imports:
        safe_bits -= 2  # A dual trip adds up two prices and two tolls.
    unit = 1 << max(bits - safe_bits, 0)
    easings = []
    gains = trip_gains(problem, gates, _rounded_up(certificate, unit), np.int64)
    drivers = problem.drivers
    if unit > 1:
        steps, cells = shifts_effort(gains, drivers) if drivers else day_effort(gains)
        cells += gates.quota.size + 4 * len(problem.orders)
        # One of Python's own integers costs as much as many of 64 bits.
        if _is_affordable(Effort(steps * (30 + bits // 30), cells * (6 + bits // 60)), limit):
            gains = trip_gains(problem, gates, certificate, object)
            unit = 1
        else:
            easings.append(f"with its prices rounded to their first {safe_bits} bits")
    best = {}
    for part in distinct:
        own = gains if part is None else gains.for_truck(part)
        most, easing = _best_within(limit, *_from_first_start(own, problem.yard.open_min), drivers)
        best[part] = most * unit
        if easing and easing not in easings:
            easings.append(easing)
    by_hours = {hours: sum(best[part] for part in own) for hours, own in parts.items()}
    return by_hours, tuple(map(_CAVEAT.format, sorted(easings)))


def _independent_parts(hours: Ranges | None, drivers: Drivers | None) -> list[Ranges | None]:
    """Split a truck's hours wherever it rests anyway. Many trucks then have parts in common."""
    if hours is None:
        return [None]
    rest_min = drivers.rest_min if drivers else 0
    cuts = [at for at in range(1, len(hours)) if hours[at][0] - hours[at - 1][1] >= rest_min]
    return [hours[first:end] for first, end in pairwise([0, *cuts, len(hours)])]


def _from_first_start(gains: Gains, open_min: Ranges | None) -> tuple[Gains, Ranges | None]:
    """Count the minutes from the first start, since those before it would only make work."""
    origin = int(gains.first.min()) if len(gains.first) else 0
    if open_min is not None:
        open_min = tuple((max(a - origin, 0), b - origin) for a, b in open_min if b >= origin)
    return gains._replace(first=gains.first - origin, last=gains.last - origin), open_min


def _best_within(
    limit: Effort, gains: Gains, open_min: Ranges | None, drivers: Drivers | None
) -> tuple[int, str]:
    """Return the most that a truck can earn, on the finest clock within ``limit``, and how."""
    if drivers is None:
        return best_day(gains, open_min), ""
    if _is_affordable(shifts_effort(gains, drivers), limit):
        return best_shifts(gains, open_min, drivers), ""
    tick_min = 2
    while tick_min <= gains.duration.min():
        coarse, ticks_open, hours = in_ticks(gains, open_min, drivers, tick_min)
        if _is_affordable(shifts_effort(coarse, hours), limit):
            return best_shifts(coarse, ticks_open, hours), f"in steps of {tick_min} minutes"
        tick_min *= 2
    return best_day(gains, open_min), "without shifts and breaks"


def _is_affordable(effort: Effort, limit: Effort) -> bool:
    return effort.steps <= limit.steps and effort.cells <= limit.cells


def _rounded_up(certificate: Certificate, unit: int) -> Certificate:
    """Count in whole units, so that no trip earns less than it did."""
    if unit == 1:
        return certificate
    prices = {name: ceil_div(price, unit) for name, price in certificate.order_prices.items()}
    tolls, import_tolls = (
        {name: tuple(toll // unit for toll in own) for name, own in by_terminal.items()}
        for by_terminal in (certificate.quota_prices, certificate.import_quota_prices)
    )
    return Certificate(prices, tolls, import_tolls)

"""The optimum of a tiny problem by exhaustion, from the rules alone, and random such problems.

Nothing here is shared with the checker or the solvers. A truck's day is a list of (start, back).
"""

from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from math import ceil

from support.random_problems import random_problem

__all__ = ["best_earnings", "is_valid_day", "most_delivered", "optimum", "random_problem"]


def possible_trips(problem, order):
    """List (gate, start, back, idle minutes) for each way to deliver one of an order's containers.

    Trips that queue at the terminal are left out. By rule 7 the yard is open that much later, and
    leaving then keeps the same appointment, lengthens a gap or shortens a shift, and idles less.
    """
    site, length, loading = problem.terminal_of(order), problem.period_min, problem.yard.loading_min
    periods = site.periods_min or [(p * length, (p + 1) * length) for p in range(problem.periods)]
    by_distance = Fraction(str(site.distance_km)) * 60 / Fraction(str(problem.truck.speed_kmh))
    trips = []
    for period, (begins, ends) in enumerate(periods):
        begins, ends = max(begins, order.opens_min), min(ends, order.closes_min)
        drive = site.drive_min[period] if site.drive_min else ceil(by_distance)
        inside = site.gate_wait_min[period] + site.handling_min[period]
        for admitted in range(begins, ends + 1) if begins < ends else ():
            start, back = admitted - drive - loading, admitted + inside + drive
            if start >= 0 and _yard_is_open(problem.yard, start):
                trips.append(((site.name, period), start, back, loading + inside))
    return trips


def _yard_is_open(yard, minute):
    return yard.open_min is None or any(a <= minute <= b for a, b in yard.open_min)


def shifts_of(drivers, day):
    """Split a day, in order of start, at each gap that is a rest."""
    shifts = []
    for start, back in day:
        if not shifts or start - shifts[-1][-1][1] >= drivers.rest_min:
            shifts.append([])
        shifts[-1].append((start, back))
    return shifts


def is_valid_day(drivers, day):
    """Apply rules 5, 8 and 9 to a day, in order of start."""
    if any(start < back for (_, back), (start, _) in pairwise(day)):
        return False
    return drivers is None or all(_is_valid_shift(drivers, s) for s in shifts_of(drivers, day))


def _is_valid_shift(drivers, shift):
    begins, ends, work = shift[0][0], shift[-1][1], drivers.work_min
    if ends - begins > drivers.shift_min:
        return False
    if work is None or ends - begins <= work:
        return True
    return any(
        start - back >= drivers.break_min and back - begins <= work and ends - start <= work
        for (_, back), (start, _) in pairwise(shift)
    )


def _quotas(problem):
    return {(t.name, p): quota for t in problem.terminals for p, quota in enumerate(t.quota)}


def _days(problem, fits):
    """Yield each valid day as (order's index, gate, idle minutes) for each of its trips.

    Days grow trip by trip, as every beginning of a valid day is valid. Two days with the same
    bookings, the same last return and the same last shift go on alike, so only one is followed.
    ``fits`` says whether some bookings keep within the orders and the quotas.
    """
    drivers, quotas = problem.drivers, _quotas(problem)
    options = [
        ((index, gate, idle), start, back)
        for index, order in enumerate(problem.orders)
        for gate, start, back, idle in possible_trips(problem, order)
        if order.containers and quotas[gate]
    ]

    @cache
    def continuations(shift):
        """For each booking, the last shifts that one more trip can lead to."""
        found = {}
        for booking, start, back in options:
            if (not shift or start >= shift[-1][1]) and is_valid_day(
                drivers, day := (*shift, (start, back))
            ):
                last = shifts_of(drivers, day)[-1] if drivers else [(back, back)]
                found.setdefault(booking, set()).add(tuple(last))
        return found

    level = {(): {()}}
    while level:
        yield from level
        longer = {}
        for bookings, shifts in level.items():
            for shift in shifts:
                for booking, after in continuations(shift).items():
                    if fits(more := tuple(sorted((*bookings, booking)))):
                        longer.setdefault(more, set()).update(after)
        level = longer


def _plans(problem):
    """List all bookings that fit together, shortest first, with a function for their trucks."""
    quotas = _quotas(problem)

    @cache
    def fits(bookings):
        orders, gates, _ = zip(*bookings, strict=True)
        return all(orders.count(i) <= problem.orders[i].containers for i in orders) and all(
            gates.count(gate) <= quotas[gate] for gate in gates
        )

    days = set(_days(problem, fits))
    kinds = sorted({booking for day in days for booking in day})

    @cache
    def fewest_trucks(bookings):
        """The first booking shares a truck with some of the others."""
        if bookings in days:
            return min(len(bookings), 1)
        first, *others = bookings
        counts = []
        for shares in product((True, False), repeat=len(others)):
            day = (first, *(b for b, shared in zip(others, shares, strict=True) if shared))
            if day in days:
                rest = tuple(b for b, shared in zip(others, shares, strict=True) if not shared)
                counts.append(1 + fewest_trucks(rest))
        return min(counts)

    plans = [()]
    for plan in plans:
        later = (kind for kind in kinds if not plan or kind >= plan[-1])
        plans += [(*plan, kind) for kind in later if fits((*plan, kind))]
    return plans, fewest_trucks


def optimum(problem):
    """Return the fewest trucks and then the least CO₂ with any fleet, or None without a plan."""
    plans, fewest_trucks = _plans(problem)
    whole = (plan for plan in plans if len(plan) == problem.containers)
    best = min(((fewest_trucks(p), sum(idle for *_, idle in p)) for p in whole), default=None)
    return best and (best[0], _co2_kg(problem, best[1]))


def most_delivered(problem):
    """Return the most containers that a partial plan delivers within the yard's fleet."""
    plans, fewest_trucks = _plans(problem)
    fleet = problem.containers if problem.yard.trucks is None else problem.yard.trucks
    return next(len(plan) for plan in reversed(plans) if fewest_trucks(plan) <= fleet)


def best_earnings(problem, certificate):
    """Return a certificate's B: the most that one truck earns, using any slot again and again."""
    drivers, quotas, gains = problem.drivers, _quotas(problem), {}
    for order in problem.orders:
        for (name, period), start, back, _ in possible_trips(problem, order):
            toll = sum(certificate.quota_prices.get(name, ())[period : period + 1])
            gain = certificate.order_prices.get(order.name, 0) - toll
            if order.containers and quotas[name, period] and gain > gains.get((start, back), 0):
                gains[start, back] = gain

    @cache
    def best_after(shift):
        best = 0
        for trip, gain in gains.items():
            if (not shift or trip[0] >= shift[-1][1]) and is_valid_day(drivers, (*shift, trip)):
                last = shifts_of(drivers, (*shift, trip))[-1] if drivers else [trip]
                best = max(best, gain + best_after(tuple(last)))
        return best

    return best_after(())


def _co2_kg(problem, idle_min):
    truck = problem.truck
    km = sum(o.containers * problem.terminal_of(o).distance_km for o in problem.orders)
    litres = (
        km * (truck.loaded_l_per_km + truck.empty_l_per_km) + idle_min * truck.idle_l_per_h / 60
    )
    return litres * truck.co2_kg_per_l

"""The optimum of a tiny problem by exhaustion, from the rules alone, and random such problems.

Nothing here is shared with the checker or the solvers. A truck's day is a list of (start, back).
"""

from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from math import ceil, inf

from support.random_problems import random_problem

__all__ = ["best_earnings", "is_valid_day", "most_delivered", "optimum", "random_problem"]


def possible_trips(problem, order, partner=None):
    """List (gate, start, back, idle minutes) for each way to carry one of an order's containers.

    With a ``partner``, the order is an export and the trip brings back one of the partner's.

    Trips that queue at the terminal are left out. By rule 7 the yard is open that much later, and
    leaving then keeps the same appointment, lengthens a gap or shortens a shift, and idles less.
    """
    site, length, loading = problem.terminal_of(order), problem.period_min, problem.yard.loading_min
    periods = site.periods_min or [(p * length, (p + 1) * length) for p in range(problem.periods)]
    by_distance = Fraction(str(site.distance_km)) * 60 / Fraction(str(problem.truck.speed_kmh))
    carried = [order, partner] if partner else [order]
    before = loading * sum(each.direction == "export" for each in carried)
    after = loading * sum(each.direction == "import" for each in carried)
    windows = [_window(each) for each in carried]
    trips = []
    for period, (begins, ends) in enumerate(periods):
        if any(max(begins, opens) >= min(ends, closes) for opens, closes in windows):
            continue
        drive = site.drive_min[period] if site.drive_min else ceil(by_distance)
        inside = site.gate_wait_min[period] + len(carried) * site.handling_min[period]
        for admitted in range(begins, ends + 1):
            start, back = admitted - drive - before, admitted + inside + drive + after
            in_windows = all(opens <= admitted <= closes for opens, closes in windows)
            if in_windows and start >= 0 and _yard_is_open(problem.yard, start):
                trips.append(((site.name, period), start, back, before + inside + after))
    return trips


def _window(order):
    begins, ends = order.booked_min or (-inf, inf)
    return max(order.opens_min, begins), min(order.closes_min, ends)


def _options(problem, hours=None):
    """List (booking, start, back) for every trip within a truck's ``hours``.

    A booking is (orders, places, litres).
    """
    truck, quotas = problem.truck, _quotas(problem)
    orders = [(index, order) for index, order in enumerate(problem.orders) if order.containers]
    loads = [[each] for each in orders] + [
        [(i, out), (j, back)]
        for (i, out), (j, back) in product(orders, orders)
        if (out.direction, back.direction, out.terminal) == ("export", "import", back.terminal)
    ]
    options = []
    for load in loads:
        indices, carried = zip(*load, strict=True)
        site = problem.terminal_of(carried[0])
        way_back = truck.loaded_l_per_km if len(load) == 2 else truck.empty_l_per_km
        driving = site.distance_km * (truck.loaded_l_per_km + way_back)
        for gate, start, back, idle in possible_trips(problem, *carried):
            unheld = [o for o in carried if not o.booked_min]
            places = tuple((*gate, bool(o.is_import and site.import_quota)) for o in unheld)
            available = hours is None or any(a <= start and back <= b for a, b in hours)
            if available and all(quotas[place] for place in places):
                litres = driving + idle * truck.idle_l_per_h / 60
                options.append(((indices, places, litres), start, back))
    return options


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
    """Return the places by terminal, period and whether they are for imports alone."""
    return {
        (t.name, period, for_imports): places
        for t in problem.terminals
        for for_imports, quota in ((False, t.quota), (True, t.import_quota or ()))
        for period, places in enumerate(quota)
    }


def _days(problem, fits, hours):
    """Yield each valid day as the bookings of its trips.

    Days grow trip by trip, as every beginning of a valid day is valid. Two days with the same
    bookings, the same last return and the same last shift go on alike, so only one is followed.
    ``fits`` says whether some bookings keep within the orders and the quotas.
    """
    drivers, options = problem.drivers, _options(problem, hours)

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


def all_plans(problem):
    """List all bookings that fit together, shortest first, with a function for their trucks."""
    quotas = _quotas(problem)

    @cache
    def fits(bookings):
        orders = [index for indices, _, _ in bookings for index in indices]
        gates = [place for _, places, _ in bookings for place in places]
        return all(orders.count(i) <= problem.orders[i].containers for i in orders) and all(
            gates.count(gate) <= quotas[gate] for gate in gates
        )

    roster = problem.yard.roster
    all_hours = [truck.available_min for truck in roster] if roster else [None]
    days = {hours: set(_days(problem, fits, hours)) for hours in set(all_hours)}
    kinds = sorted({booking for own in days.values() for day in own for booking in day})

    @cache
    def fewest_trucks(bookings, free=tuple(all_hours)):
        """The first booking shares one of the ``free`` trucks with some of the others."""
        if not bookings:
            return 0
        if any(bookings in days[hours] for hours in free):
            return 1
        first, *others = bookings
        counts = [inf]
        for shares, hours in product(product((True, False), repeat=len(others)), set(free)):
            day = (first, *(b for b, shared in zip(others, shares, strict=True) if shared))
            if day in days[hours]:
                rest = tuple(b for b, shared in zip(others, shares, strict=True) if not shared)
                at = free.index(hours)
                counts.append(
                    1 + fewest_trucks(rest, free[:at] + free[at + 1 :] if roster else free)
                )
        return min(counts)

    plans = [()]
    for plan in plans:
        later = (kind for kind in kinds if not plan or kind >= plan[-1])
        plans += [(*plan, kind) for kind in later if fits((*plan, kind))]
    return plans, fewest_trucks


def optimum(problem):
    """Return the fewest trucks and then the least CO₂ with any fleet, or None without a plan.

    A roster does limit the fleet.
    """
    plans, fewest_trucks = all_plans(problem)
    whole = (plan for plan in plans if containers_in(plan) == problem.containers)
    whole = (plan for plan in whole if fewest_trucks(plan) < inf)
    best = min(((fewest_trucks(p), sum(litres for *_, litres in p)) for p in whole), default=None)
    return best and (best[0], best[1] * problem.truck.co2_kg_per_l)


def most_delivered(problem):
    """Return the most containers that a partial plan delivers within the yard's fleet."""
    plans, fewest_trucks = all_plans(problem)
    fleet = problem.containers if problem.yard.trucks is None else problem.yard.trucks
    fullest_first = sorted(plans, key=containers_in, reverse=True)
    return next(containers_in(plan) for plan in fullest_first if fewest_trucks(plan) <= fleet)


def least_left_over(problem):
    """Return what the best partial plan leaves over in each class, the first class first."""
    last_minute = max(
        [0]
        + [order.booked_min[1] for order in problem.orders if order.booked_min]
        + [
            problem.periods_of(site)[period][1]
            for site in problem.terminals
            for (name, period, _), places in _quotas(problem).items()
            if name == site.name and places
        ]
    )
    keys = [(-o.priority, o.closes_min > last_minute + 720) for o in problem.orders]

    def left_over(plan):
        left = dict.fromkeys(sorted(keys), 0)
        for key, order in zip(keys, problem.orders, strict=True):
            left[key] += order.containers
        for index in (index for indices, _, _ in plan for index in indices):
            left[keys[index]] -= 1
        return tuple(left.values())

    plans, fewest_trucks = all_plans(problem)
    fleet = problem.containers if problem.yard.trucks is None else problem.yard.trucks
    return next(left_over(p) for p in sorted(plans, key=left_over) if fewest_trucks(p) <= fleet)


def best_earnings(problem, certificate, hours=None, driven=()):
    """Return a certificate's B: the most that one truck earns, using any slot again and again.

    It has the ``hours`` of a roster, and has ``driven`` some trips already.
    """
    drivers, gains = problem.drivers, {}
    for (indices, places, _), start, back in _options(problem, hours):
        gain = sum(certificate.order_prices.get(problem.orders[i].name, 0) for i in indices)
        for name, period, for_imports in places:
            tolls = certificate.import_quota_prices if for_imports else certificate.quota_prices
            gain -= sum(tolls.get(name, ())[period : period + 1])
        if gain > gains.get((start, back), 0):
            gains[start, back] = gain

    @cache
    def best_after(shift):
        best = 0
        for trip, gain in gains.items():
            if (not shift or trip[0] >= shift[-1][1]) and is_valid_day(drivers, (*shift, trip)):
                last = shifts_of(drivers, (*shift, trip))[-1] if drivers else [(trip[1], trip[1])]
                best = max(best, gain + best_after(tuple(last)))
        return best

    return best_after(tuple(driven))


def containers_in(plan):
    return sum(len(indices) for indices, _, _ in plan)

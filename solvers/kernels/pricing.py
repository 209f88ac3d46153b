"""The pricing problem: the route that earns most at given prices, and the bound that it proves.

Without drivers, that is the longest path through the whole horizon. With them, the best shifts are
found first, by a recursion that goes backward over minutes t. For each candidate that is open at t,
with a duration d and a gain g:

    home[t]      = fresh[t + rest]
    after[t, k]  = max(home[t], after[t+1, k−1], g + after[t+d, k−d])
    before[t, k] = max(home[t], before[t+1, k−1], g + before[t+d, k−d], resting[t+k + shift − work])
    fresh[t]     = max(fresh[t+1], before[t, work])

``after`` and ``before`` hold with k minutes of work left, after the break and before it.
``resting`` is the best ``after`` that a break from t leads to, by the minute when the shift is up.

On a roster, all that is done once for each set of hours. A pattern that starts in the middle of a
shift reads its value from ``after`` and ``before`` as the recursion passes its return.
"""

from typing import NamedTuple

import numpy as np

from ...model.slots import Ints
from ..core.costs import CostedSlots
from ..core.objective import Objective
from ..core.prices import Floats, Prices
from ..core.roster import HIRED, Duty, Roster
from ..core.schedule import Schedule
from .candidates import AFTER_BREAK, Candidates, list_candidates, may_lack_pairs, no_candidates
from .jit import inner
from .longest_path import SearchStack, empty_stack, extend_route, value_minutes
from .residual import Residual, take_each
from .time_rules import FreeTime, Hours, first_duty, hours_between, rest_of_shift, whole_shift
from .timeline import Timeline

MOST_STEPS = 3e9
"""The most steps of the recursion, which take about a second. Beyond them it is not run."""

SHIFT_VARIANTS = 10
"""With drivers, pricing is slow and tells of so many good routes at once."""

_MOST_CELLS = 8_000_000  # Of each of the two tables: 128 MB in all.
# A value is a whole number, whose last bits tell when its shift ends. Gains get the other bits.
_END_BITS = 18
_END_MASK = (1 << _END_BITS) - 1
_LARGEST_TOTAL = 2.0**44
_UNKNOWN_EARNINGS = 1e30  # So much that the bound is of no use.


class ShiftTable(NamedTuple):
    """The best shifts, and the arrays in which to find them.

    Attributes
    ----------
    exact
        False if the recursion would be too large. Then each shift is simply as early and as long
        as can be.
    begin
        Per minute: when a driver who is rested by then should begin, or the timeline's end.
    end
        Per minute: when a shift that begins then should end.
    value
        Per minute: what can be earned by beginning a shift just then, in a unit of the table's own.
    begun
        Per pattern whose shift has begun: its value, with when it should end in the last bits.
    after, before
        The last rows of the recursion, which are reused in a ring.
    changes, gain_by_duration, durations
        The minutes at which the open candidates change, and the best of those open at the moment.
    """

    exact: bool
    begin: Ints
    end: Ints
    value: Ints
    begun: Ints
    after: Ints
    before: Ints
    resting: Ints
    changes: Ints
    gain_by_duration: Ints
    durations: Ints


class Pricing(NamedTuple):
    """The arrays in which to price.

    Attributes
    ----------
    gains
        What a trip earns, per slot.
    earnings, trucks
        Per pattern: the most that a truck earns, and how many the last bound has counted on.
    shifts
        None without drivers. Numba drops what a function does only if an *argument* is not None,
        so functions take this one apart, and the drivers' code is compiled only where it is needed.
    """

    gains: Floats
    earnings: Floats
    trucks: Floats
    candidates: Candidates
    stack: SearchStack
    shifts: ShiftTable | None


def pricing_for(slots: CostedSlots, timeline: Timeline) -> Pricing:
    """Return the arrays for one thread."""
    gains = np.zeros(len(slots.order))
    stack = empty_stack(timeline.most_trips)
    shifts = _shift_table(slots, timeline) if timeline.hours.limited else None
    earnings, trucks = np.zeros((2, len(slots.roster.trucks)))
    return Pricing(gains, earnings, trucks, no_candidates(slots, timeline), stack, shifts)


def pricing_work(slots: CostedSlots, timeline: Timeline) -> int:
    """Return about how many steps `price_routes` takes, each a fraction of a nanosecond."""
    return (
        int(slots.starts * _horizons(slots.roster, timeline))
        + _recursion_steps(slots, timeline) // 4
    )


def pricing_remark(slots: CostedSlots, timeline: Timeline) -> str:
    """Say so if the instance is too large for the bound to cover drivers' hours."""
    if timeline.hours.limited and not _recursion_steps(slots, timeline):
        return "The bound leaves out the drivers' hours, which would take too long to price."
    return ""


@inner
def set_gains(gains: Floats, prices: Prices, slots: CostedSlots) -> None:
    """Work out `Prices.gains` inside a kernel."""
    for slot in range(len(gains)):
        price = prices.order[np.uint64(slots.order[slot])]
        toll = prices.gate[np.uint64(slots.gate[slot])]
        gains[slot] = price - toll - prices.cost_weight * slots.cost[slot]


@inner
def price_routes(
    routes: Schedule,
    row: int,
    pricing: Pricing,
    shifts: ShiftTable | None,
    slots: CostedSlots,
    timeline: Timeline,
    residual: Residual,
    variants: int,
    retries: int,
) -> None:
    """Fill in ``pricing.earnings``, and from ``row`` on, so many ``variants`` for each pattern.

    The earnings count on repeating any free slot, while the routes fit ``residual``. With drivers,
    each variant below `SHIFT_VARIANTS` begins at another time, and the first is the best.
    """
    roster = slots.roster
    candidates = pricing.candidates
    valued = -1, -1
    lacks_pairs = False
    for pattern in range(len(roster.trucks)):
        if not roster.trucks[pattern]:
            continue
        if (roster.first_range[pattern], roster.end_range[pattern]) != valued:
            valued = roster.first_range[pattern], roster.end_range[pattern]
            _value_hours(pricing, shifts, slots, timeline, residual, pattern)
            lacks_pairs = may_lack_pairs(candidates)
        if lacks_pairs:
            pricing.earnings[pattern] = _UNKNOWN_EARNINGS
        for variant in range(variants):
            routes.length[row] = 0
            routes.pattern[row] = pattern
            if shifts is None:
                free_time = FreeTime(_back_by(roster, pattern, timeline), timeline.end, 0, 0)
                extend_route(
                    routes, row, timeline.most_trips, candidates, slots, residual, pricing.stack,
                    free_time, retries,
                )  # fmt: skip
            else:
                _fill_shifts(
                    routes, row, pricing, shifts, slots, timeline, residual, variant, retries
                )
            row += 1


@inner
def bound_from(prices: Prices, slots: CostedSlots, pricing: Pricing, objective: Objective) -> float:
    """Return the fewest trucks that can earn enough, or the least cost of the objective's fleet.

    Either way it takes the trucks that earn most, and leaves their numbers in ``pricing.trucks``.
    """
    available = slots.roster.trucks
    earnings = _least_earnings(prices, slots)
    trucks = 0.0
    earned = 0.0
    is_enough = False
    pricing.trucks[:] = 0
    for _ in range(len(available)):
        pattern = _richest_unused(pricing, available)
        if pattern < 0 or is_enough:
            break
        best = pricing.earnings[pattern]
        wanted = objective.fleet - trucks
        if objective.counts_trucks:
            wanted = max(earnings - earned, 1e-30) / max(best, 1e-9)
        # Rounding noise must not call for the next pattern, which may earn next to nothing.
        is_enough = pattern == HIRED or wanted <= available[pattern] + 1e-7
        pricing.trucks[pattern] = wanted if is_enough else available[pattern]
        trucks += pricing.trucks[pattern]
        earned += pricing.trucks[pattern] * best
    if not objective.counts_trucks:
        return earnings - earned
    return trucks if is_enough else min(trucks * earnings / max(earned, 1e-30), trucks + 1)


@inner
def _least_earnings(prices: Prices, slots: CostedSlots) -> float:
    """Work out `Prices.earnings` inside a kernel."""
    classes = slots.classes
    earnings = 0.0
    for order in range(len(slots.containers)):
        earnings += slots.containers[order] * prices.order[order]
    for gate in range(len(slots.quota)):
        earnings -= slots.quota[gate] * prices.gate[gate]
    for number in range(len(classes.may_stay)):
        dearest = 0.0
        for order in range(len(slots.containers) if classes.may_stay[number] else 0):
            if classes.of_order[order] == number:
                dearest = max(dearest, prices.order[order])
        earnings -= classes.may_stay[number] * dearest
    return earnings


@inner
def _richest_unused(pricing: Pricing, available: Ints) -> int:
    richest = -1
    for pattern in range(len(available)):
        is_unused = available[pattern] and not pricing.trucks[pattern]
        if is_unused and (richest < 0 or pricing.earnings[pattern] > pricing.earnings[richest]):
            richest = pattern
    return richest


@inner
def _back_by(roster: Roster, pattern: int, timeline: Timeline) -> int:
    return min(max(first_duty(roster, pattern).back, 0), timeline.end)


@inner
def _value_hours(
    pricing: Pricing,
    shifts: ShiftTable | None,
    slots: CostedSlots,
    timeline: Timeline,
    residual: Residual,
    pattern: int,
) -> None:
    """Work out the earnings of ``pattern``, and of those after it that have the same hours."""
    roster = slots.roster
    candidates = pricing.candidates
    end = pattern + 1
    while end < len(roster.trucks) and _have_same_hours(roster, pattern, end):
        end += 1
    horizon = FreeTime(0, timeline.end, 0, 0)
    list_candidates(candidates, slots, timeline.slot, pricing.gains, residual, pattern, horizon)
    if shifts is not None and shifts.exact:
        _value_shifts(shifts, candidates, timeline, roster, pattern, end, pricing.earnings)
        return
    value = candidates.value[AFTER_BREAK]
    for each in range(pattern, end):
        value[_back_by(roster, each, timeline)] = 0.0  # In case it is after the last trip.
    value_minutes(candidates, horizon)
    for each in range(pattern, end):
        pricing.earnings[each] = value[_back_by(roster, each, timeline)]


@inner
def _have_same_hours(roster: Roster, pattern: int, other: int) -> bool:
    same_first = roster.first_range[pattern] == roster.first_range[other]
    return bool(same_first and roster.end_range[pattern] == roster.end_range[other])


@inner
def _fill_shifts(
    routes: Schedule,
    row: int,
    pricing: Pricing,
    shifts: ShiftTable,
    slots: CostedSlots,
    timeline: Timeline,
    residual: Residual,
    variant: int,
    retries: int,
) -> None:
    """Fill one shift of the table after another, beginning with any that has begun."""
    candidates = pricing.candidates
    stack = pricing.stack
    hours = timeline.hours
    pattern = int(routes.pattern[row])
    duty = first_duty(slots.roster, pattern)
    if duty.back >= 0:
        end = _END_MASK - (shifts.begun[pattern] & _END_MASK) if shifts.exact else duty.work_until
        free_time = rest_of_shift(hours, duty, min(max(end, duty.back), timeline.end))
    else:
        begin = _first_shift(shifts, slots.roster, pattern, timeline, variant)
        free_time = whole_shift(hours, begin, max(shifts.end[begin], begin))
    while free_time.begin < timeline.end:
        among = timeline.slot[timeline.closed[free_time.begin] : timeline.opened[free_time.end]]
        list_candidates(candidates, slots, among, pricing.gains, residual, pattern, free_time)
        value_minutes(candidates, free_time)
        known = routes.length[row]
        most = timeline.most_trips - known
        extend_route(routes, row, most, candidates, slots, residual, stack, free_time, retries)
        take_each(residual, slots, routes.slot[row][known : routes.length[row]], 1)
        rested, _ = hours_between(
            slots.roster, pattern, free_time.end + hours.rest_min, timeline.end
        )
        begin = shifts.begin[rested]
        free_time = whole_shift(hours, begin, max(shifts.end[begin], begin))
    take_each(residual, slots, routes.slot[row][: routes.length[row]], -1)


@inner
def _first_shift(
    shifts: ShiftTable, roster: Roster, pattern: int, timeline: Timeline, variant: int
) -> int:
    """Return when the best route begins; or, by variant, the best in a part of the first day."""
    first, last = hours_between(roster, pattern, 0, timeline.end)
    best = shifts.begin[first]
    if variant:
        day = min(timeline.hours.shift_min + timeline.hours.rest_min, last - first)
        best = first + day * (variant - 1) // (SHIFT_VARIANTS - 1)
        for begin in range(best, first + day * variant // (SHIFT_VARIANTS - 1)):
            best = begin if shifts.value[begin] >= shifts.value[best] else best
    return best


def _horizons(roster: Roster, timeline: Timeline) -> float:
    """Return how often pricing goes through the horizon: a part of it for each set of hours."""
    all_hours = [roster.hours(patterns[0]) for patterns in roster.by_hours()]
    minutes = np.diff(np.concatenate(all_hours).clip(0, timeline.end)).sum()
    return max(float(minutes) / timeline.end, 1.0)


def _recursion_steps(slots: CostedSlots, timeline: Timeline) -> int:
    """Return about how many steps `_value_shifts` takes, or 0 if it is not run."""
    hours = timeline.hours
    rows = max(int(slots.duration.max()), hours.break_min) + 1
    if not hours.limited or rows * hours.work_min > _MOST_CELLS or timeline.end > _END_MASK:
        return 0
    trips = min(slots.pooled_starts, len(np.unique(slots.duration)) * timeline.end)
    steps = (trips + 2 * timeline.end) * hours.work_min * (2 if hours.break_min else 1)
    steps = int(steps * _horizons(slots.roster, timeline))
    return steps if steps <= MOST_STEPS else 0


def _shift_table(slots: CostedSlots, timeline: Timeline) -> ShiftTable:
    """Return a table whose shifts are as early and as long as can be."""
    hours = timeline.hours
    exact = _recursion_steps(slots, timeline) > 0
    minutes = np.arange(timeline.end + 1)
    firsts = np.append(slots.first_start[timeline.slot], timeline.end)
    begin = np.maximum(minutes, firsts[timeline.closed[minutes]])
    longest = min(hours.shift_min, 2 * hours.work_min + hours.break_min)
    rows = max(int(slots.duration.max()), hours.break_min) + 1 if exact else 0
    after, before = np.zeros((2, rows, hours.work_min + 1 if exact else 0), np.int64)
    by_duration, durations = np.zeros((2, rows), np.int64)
    value, changes = np.zeros((2, len(minutes)), np.int64)
    resting = np.zeros(len(minutes) + hours.shift_min + hours.break_min if exact else 0, np.int64)
    end = np.minimum(minutes + longest, timeline.end)
    begun = np.zeros_like(slots.roster.trucks)
    return ShiftTable(
        exact, begin, end, value, begun, after, before, resting, changes, by_duration, durations
    )


@inner
def _value_shifts(
    table: ShiftTable,
    candidates: Candidates,
    timeline: Timeline,
    roster: Roster,
    first_pattern: int,
    end_pattern: int,
    earnings: Floats,
) -> None:
    """Fill in the best shifts, and the most that some patterns with the same hours can earn.

    Gains are rounded up to the table's unit, so a value is never too low.
    """
    hours = timeline.hours
    first, end = hours_between(roster, first_pattern, 0, timeline.end)
    last_back = first_duty(roster, end_pattern - 1).back
    for pattern in range(first_pattern, end_pattern):
        back = first_duty(roster, pattern).back
        table.begun[pattern] = _END_MASK - _back_by(roster, pattern, timeline)
        if back >= 0:
            first = min(first, back)
    table.begin[end:] = timeline.end
    table.value[end:] = 0
    top = candidates.layer_end[AFTER_BREAK]
    largest = 1e-200
    widest = 0
    table.changes[:] = 0
    table.resting[:] = 0
    for entry in range(top):
        largest = max(largest, candidates.gain[entry])
        widest = max(widest, candidates.last[entry] - candidates.first[entry])
        table.changes[candidates.last[entry]] = 1
        table.changes[candidates.first[entry] - 1] = 1
    scale = _LARGEST_TOTAL / (largest * timeline.most_trips)
    count = 0
    pattern = end_pattern - 1
    row = roster.end_range[first_pattern] - 1
    resumes = end

    for minute in range(end, first - 1, -1):
        if table.changes[minute]:
            while top > 0 and candidates.first[top - 1] > minute:
                top -= 1
            count = _list_open(table, candidates, top, widest, minute, scale)
        later = table.begin[minute + 1] if minute < end else timeline.end
        while row > roster.first_range[first_pattern] and minute < roster.ranges[row, 0]:
            row -= 1
            off_from = roster.ranges[row, 1]
            if roster.ranges[row + 1, 0] - off_from >= hours.rest_min and off_from >= last_back:
                resumes = min(off_from, resumes)
        if minute > resumes:  # The driver rests anyway, so there is nothing to work out.
            table.value[minute] = 0
            table.end[minute] = minute
            table.begin[minute] = later
            continue
        rested = 0
        if minute + hours.rest_min <= end:
            rested = table.value[table.begin[minute + hours.rest_min]]
        home = (int(rested) << _END_BITS) + _END_MASK - minute
        best = _step(table, hours, minute, minute == resumes, home, count)
        table.value[minute] = best >> _END_BITS
        table.end[minute] = _END_MASK - (best & _END_MASK)
        table.begin[minute] = minute if table.value[minute] > table.value[later] else later
        while pattern >= first_pattern and first_duty(roster, pattern).back >= minute:
            duty = first_duty(roster, pattern)
            if duty.back == minute:
                table.begun[pattern] = _value_from(table, hours, duty)
            pattern -= 1

    for pattern in range(first_pattern, end_pattern):
        is_rested = first_duty(roster, pattern).back < 0
        value = table.value[table.begin[first]] if is_rested else table.begun[pattern] >> _END_BITS
        earnings[pattern] = value / scale


@inner
def _value_from(table: ShiftTable, hours: Hours, duty: Duty) -> int:
    """Return the value of going on from ``duty``, while the rows of its return are in the ring."""
    row = duty.back % len(table.after)
    value = table.after[row, min(max(duty.work_until - duty.back, 0), hours.work_min)]
    if hours.break_min and duty.back <= duty.break_by:
        value = max(value, table.before[row, duty.break_by - duty.back])
    return value


@inner
def _list_open(
    table: ShiftTable, candidates: Candidates, top: int, widest: int, minute: int, scale: float
) -> int:
    """List the durations whose best open candidate earns more than any shorter one; count them."""
    best = table.gain_by_duration
    best[:] = 0
    entry = top - 1
    while entry >= 0 and candidates.first[entry] + widest >= minute:
        if candidates.last[entry] >= minute:
            gain = (int(candidates.gain[entry] * scale) + 1) << _END_BITS
            best[candidates.duration[entry]] = max(best[candidates.duration[entry]], gain)
        entry -= 1
    count = 0
    shorter = 0
    for duration in range(len(best)):
        if best[duration] > shorter:
            table.durations[count] = duration
            shorter = best[duration]
            count += 1
    return count


@inner
def _step(table: ShiftTable, hours: Hours, minute: int, is_end: bool, home: int, count: int) -> int:
    """Work out one minute's rows, and return the value of beginning a shift then."""
    rows = len(table.after)
    work = hours.work_min
    if is_end:
        table.after[:] = 0
        table.before[:] = 0
    layers = 2 if hours.break_min else 1
    for layer in range(layers):
        ring = table.before if layer else table.after
        row = ring[minute % rows]
        following = ring[(minute + 1) % rows]
        row[0] = home
        for left in range(np.uint64(work)):
            row[left + np.uint64(1)] = max(following[left], home)
        for duration in table.durations[:count]:
            gain = int(table.gain_by_duration[duration])
            _raise(row[duration:], ring[(minute + duration) % rows], gain)
    if hours.break_min:
        resume = minute + hours.break_min
        shift = hours.shift_min
        after = table.after[resume % rows]
        resting = table.resting[resume : minute + shift + 1]
        _raise(resting[: work + 1], after, 0)
        for left in range(np.uint64(work + 1), np.uint64(len(resting))):
            resting[left] = max(resting[left], after[work])
        _raise(table.before[minute % rows], table.resting[minute + shift - work :], 0)
    return (table.before if hours.break_min else table.after)[minute % rows, work]


@inner
def _raise(row: Ints, other: Ints, gain: int) -> None:
    for index in range(np.uint64(len(row))):
        row[index] = max(row[index], other[index] + gain)

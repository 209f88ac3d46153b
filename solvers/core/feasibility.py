"""Whether any fleet can serve a problem, and if not, why."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model import Certificate, Order, Problem
from ...model.slots import Ints, drive_table, period_tables
from ...model.text import counted
from ..interface import Outcome
from .bookings import as_single, match, minimum_cut, most_bookable
from .costs import CostedSlots, costed_slots
from .prices import tolls_by_terminal
from .schedule import single_slots

_MOST_NAMED = 10


class Obstacle(NamedTuple):
    """Why an order has no slot whatever the quotas, and what would have to change."""

    reason: str
    remedy: str = "ask for a window that a truck can reach"


def explain_infeasibility(problem: Problem) -> Outcome | None:
    """Return why no fleet can serve ``problem``, with a certificate; None if some fleet can."""
    slots = costed_slots(problem)
    short_orders, full_gates = minimum_cut(slots, match(as_single(slots)))
    if not len(short_orders):
        return _too_few_partners(problem, slots)

    is_full = np.zeros_like(slots.quota)
    is_full[full_gates] = 1
    tolls, import_tolls = tolls_by_terminal(problem, slots, is_full)
    short = [problem.orders[index] for index in short_orders]
    reachable = set(slots_without_quotas(problem, short).order.tolist())
    reachable.update(np.flatnonzero(np.diff(slots.first_slot)[short_orders]).tolist())
    by_terminal: dict[str, list[tuple[Order, bool]]] = {}
    for index, order in enumerate(short):
        by_terminal.setdefault(order.terminal, []).append((order, index in reachable))

    reasons: list[str | Order] = []
    for terminal in problem.terminals:
        orders = by_terminal.get(terminal.name, [])
        reasons += [order for order, is_reached in orders if not is_reached]
        crowded = [order for order, is_reached in orders if is_reached]
        apart = [order for order in crowded if problem.quota_of(order) == "import_quota"]
        others = [order for order in crowded if problem.quota_of(order) == "quota"]
        pools = (others, tolls, terminal.quota), (apart, import_tolls, terminal.import_quota or ())
        for own, full, quota in pools:
            if own:
                reasons += _shortages(problem, own, np.multiply(full.get(terminal.name, 0), quota))
    said = [
        why if isinstance(why, str) else _unreachable(problem, why) for why in reasons[:_MOST_NAMED]
    ]
    if (more := len(reasons) - _MOST_NAMED) > 0:
        said.append(f"There are {more} more such reasons.")
    certificate = Certificate({order.name: 1 for order in short}, tolls, import_tolls)
    return Outcome(status="infeasible", message=" ".join(said), certificate=certificate)


def _too_few_partners(problem: Problem, slots: CostedSlots) -> Outcome | None:
    """Return why there is no plan although all containers would have places, if that is so."""
    stranded = np.unique(slots.order[single_slots(slots) < 0]) if problem.has_imports else ()
    if not len(stranded) or most_bookable(slots).sum() == problem.containers:
        return None
    names = ", ".join(problem.orders[index].name for index in stranded[:_MOST_NAMED])
    message = (
        f"The yard closes before a truck would leave to collect {names} in some periods, unless it "
        "leaves earlier with an export, and too few exports have places to go with them."
    )
    return Outcome(status="infeasible", message=message)


def slots_without_quotas(problem: Problem, orders: Sequence[Order]) -> CostedSlots:
    """Return the slots that ``orders`` would have if no period were closed."""
    terminals = tuple(
        replace(t, quota=(1,) * len(t.quota), import_quota=None) for t in problem.terminals
    )
    unlimited = replace(problem, terminals=terminals, orders=tuple(orders))
    return costed_slots(unlimited, dual_trips=False)


def _unreachable(problem: Problem, order: Order) -> str:
    row = f" ({problem.rows[order.name]})" if order.name in problem.rows else ""
    return f"{order.name}{row} cannot be reached: {obstacle(problem, order).reason}."


def obstacle(problem: Problem, order: Order) -> Obstacle:
    """Name the rule that leaves ``order`` without a slot, whatever the quotas."""
    when = problem.moment
    any_truck = replace(problem.yard, roster=None)
    alone = replace(problem, terminals=(problem.terminal_of(order),), yard=any_truck)
    slots = slots_without_quotas(alone, [order])
    if problem.yard.roster and len(slots.order):
        between = f"from {when(slots.first_start.min())} to {when(slots.last_start.max())}"
        return Obstacle(
            f"no truck on the roster is available for a trip of {slots.duration.min()} minutes "
            f"that starts {between}",
            "the roster needs a truck at that time",
        )
    alone = replace(alone, drivers=None)
    slots = slots_without_quotas(alone, [order])
    drivers = problem.drivers
    if drivers and len(slots.order):
        if drivers.work_min and drivers.work_min < drivers.shift_min:
            setting = "work_min"
            limit = f"{drivers.work_min} without a break"
        else:
            setting = "shift_min"
            limit = f"{drivers.shift_min} in a shift"
        return Obstacle(
            f"its shortest trip takes {slots.duration.min()} minutes, "
            f"and a driver works at most {limit}",
            f"the drivers' setting {setting} is too short for the trip",
        )
    always_open = replace(alone, yard=replace(alone.yard, open_min=None))
    slots = slots_without_quotas(always_open, [order])
    if len(slots.order):
        between = f"from {when(slots.first_start.min())} to {when(slots.last_start.max())}"
        reason = f"the yard is closed whenever a truck could leave for it, {between}"
        return Obstacle(reason, "the yard's hours must change for a truck to leave in time")
    return Obstacle(_window_missed(alone, order, when))


def _window_missed(alone: Problem, order: Order, when: Callable[[int], str]) -> str:
    begins, ends = (table[0] for table in period_tables(alone))
    opens, closes = order.window
    window = "held appointment" if order.is_held else "window"
    if opens >= ends[-1]:
        return f"its {window} opens at {when(opens)}, when the last period is over"
    if order.closes_min <= 0:
        return f"its {'last free day' if order.is_import else 'cut-off'} has passed by {when(0)}"
    if opens == closes:
        return f"its {window} opens and closes at {when(opens)}"
    inside = (begins < closes) & (ends > opens)
    if not inside.any():
        return f"terminal {order.terminal} has no period inside its {window}"
    last = np.flatnonzero(inside)[-1]
    deadline = when(min(closes, ends[last]))
    loading_min = 0 if order.is_import else alone.yard.loading_min
    arrival = when(loading_min + drive_table(alone, len(ends))[0, last])
    return f"it must be admitted by {deadline}, and no truck arrives before {arrival}"


def _shortages(problem: Problem, orders: Sequence[Order], places: Ints) -> Iterator[str]:
    """Describe each run of overlapping windows at one terminal, which has ``places`` by period."""
    begins, ends = np.transpose(problem.periods_of(problem.terminal_of(orders[0])))
    group = []
    first = 0
    end = 0
    for order in sorted(orders, key=lambda order: order.opens_min):
        if (opens := int(ends.searchsorted(order.opens_min, "right"))) >= end:
            if group:
                yield _crowding(problem, group, int(places[first:end].sum()))
            group = []
            first = opens
        group.append(order)
        end = max(end, int(begins.searchsorted(order.closes_min)))
    yield _crowding(problem, group, int(places[first:end].sum()))


def _crowding(problem: Problem, orders: Sequence[Order], places: int) -> str:
    names = ", ".join(order.name for order in orders[:_MOST_NAMED])
    if len(orders) > _MOST_NAMED:
        names += f" and {len(orders) - _MOST_NAMED} more orders"
    containers = sum(order.containers for order in orders)
    place = "import place" if problem.quota_of(orders[0]) == "import_quota" else "place"
    verb, whose = ("has", "its window") if len(orders) == 1 else ("have", "their windows")
    return (
        f"{names} {verb} {counted(containers, 'container')} for {counted(places, place)} "
        f"in {whose} at terminal {orders[0].terminal}."
    )

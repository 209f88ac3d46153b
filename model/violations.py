"""The rules of a plan, each as the sentences that say where timed trips break it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .clock import duration_text
from .problem import Drivers, Ints, Order, Problem, Ranges, RosteredTruck, Terminal
from .text import plural
from .times import Gates, Times, time_shifts

_ROWS_NAMED = 6


@dataclass(frozen=True)
class Wording:
    """The names that a plan's author knows.

    Attributes
    ----------
    truck_name
        `Solution.truck_name` of the plan, with the roster's names if there is one.
    rows
        Each trip's place in its table, or nothing if the plan came from none.
    """

    problem: Problem
    truck_name: Callable[[int], str]
    rows: Sequence[str]

    def truck(self, number: int) -> str:
        """Begin a sentence about a truck: ``Truck 4``, ``Truck KX 12``."""
        name = self.truck_name(number)
        return name if name.casefold().startswith("truck") else f"Truck {name}"

    def period(self, terminal: Terminal, number: int) -> str:
        """Name a period with its times: ``period 2 (09:00 to 10:00)``."""
        times = self.problem.span(*self.problem.periods_of(terminal)[number - 1])
        return f"period {number} ({times})"

    def trip(self, trips: Times, index: int) -> str:
        """Begin a sentence about a trip: ``Truck 4's trip for Aurora at 09:10 (row 7)``."""
        truck = self.truck(int(trips.truck[index]))
        order = self.problem.orders[trips.order[index]]
        start = self.problem.moment(int(trips.start[index]))
        return f"{truck}'s trip for {order.name} at {start}{self.places([trips.position[index]])}"

    def window(self, order: Order) -> str:
        """Name what limits an order's admission, with its times."""
        what = "held appointment" if order.is_held else "window"
        return f"the order's {what} ({self.problem.span(*order.window)})"

    def places(self, positions: Sequence[int]) -> str:
        """Point to some trips in their table: `` (row 7, row 9)``, or nothing without a table."""
        if not self.rows or not positions:
            return ""
        named = ", ".join(self.rows[position] for position in sorted(positions)[:_ROWS_NAMED])
        more = len(positions) - _ROWS_NAMED
        return f" ({named} and {more} more)" if more > 0 else f" ({named})"


def wrong_counts(
    problem: Problem, counts: list[int], trips: Times, words: Wording, partial: bool
) -> Iterator[str]:
    """Rule 1, the paper's equation (2), given each order's trips. A partial plan may have fewer."""
    wrong = [
        index
        for index, (order, count) in enumerate(zip(problem.orders, counts, strict=True))
        if count > order.containers or (count < order.containers and not partial)
    ]
    for index, positions in _positions_by(trips.order, wrong, trips).items():
        order = problem.orders[index]
        count = counts[index]
        places = words.places(positions)
        yield f"Order {order.name} gets {count} containers instead of {order.containers}{places}."


def broken_quotas(problem: Problem, gates: Gates, trips: Times, words: Wording) -> Iterator[str]:
    """Rule 2, equations (3) and (4)."""
    keys = [problem.quota_of(order) for order in problem.orders]
    shared = np.array([key == "quota" for key in keys], bool)[trips.order]
    apart = np.array([key == "import_quota" for key in keys], bool)[trips.order]
    unit = "container" if problem.has_imports else "trip"
    pools = [(shared, gates.quota, unit, "quota")]
    if apart.any():
        pools.append((apart, gates.import_quota, "import", "import quota"))
    periods = gates.quota.shape[1]
    for takes_place, quota, unit, name in pools:
        booked = np.bincount(trips.gate[takes_place], minlength=quota.size)
        overbooked = np.flatnonzero(booked > quota.ravel()).tolist()
        gate = np.where(takes_place, trips.gate, -1)
        for index, positions in _positions_by(gate, overbooked, trips).items():
            terminal = problem.terminals[index // periods]
            number = index % periods + 1
            period = words.period(terminal, number) if problem.clock_times else f"period {number}"
            yield (
                f"Terminal {terminal.name} gets {booked[index]} {plural(booked[index], unit)} in "
                f"{period}, over its {name} of {quota.flat[index]}{words.places(positions)}."
            )


def _positions_by(key: Ints, wrong: list[int], trips: Times) -> dict[int, list[int]]:
    """Return where in the plan the trips of each ``wrong`` order or gate stand."""
    positions: dict[int, list[int]] = {index: [] for index in wrong}
    if wrong:
        chosen = np.isin(key, wrong)
        for index, at in zip(key[chosen].tolist(), trips.position[chosen].tolist(), strict=True):
            positions[index].append(at)
    return positions


def wrong_times(problem: Problem, gates: Gates, trips: Times, words: Wording) -> Iterator[str]:
    """Rules 3 to 5, equations (9) to (11), and rules 7, 10 and 11."""
    windows = np.array([order.window for order in problem.orders], np.int64).reshape(-1, 2)
    opens = windows[:, 0][trips.order]
    closes = windows[:, 1][trips.order]
    begins = gates.begins.take(trips.gate)
    ends = gates.ends.take(trips.gate)
    admitted = trips.admitted
    too_early = trips.start < trips.busy_until
    mismatched = np.zeros_like(too_early)
    if problem.has_imports:
        mismatched[1:] = ~np.diff([trips.truck, trips.start]).any(axis=0) & trips.begins_trip[1:]
    # An import that was meant to join a dual trip is timed as if alone, which would only mislead.
    is_timed = ~((mismatched | np.roll(mismatched, -1)) & trips.is_import & ~trips.is_dual)
    outside_period = is_timed & ((admitted < begins) | (admitted > ends))
    outside_window = is_timed & ((admitted < opens) | (admitted > closes))
    rules = {
        "starts before {zero}": trips.start < 0,
        "has a negative terminal wait": admitted < trips.arrive,
        "books {period}, which does not overlap {window}": (
            np.maximum(begins, opens) >= np.minimum(ends, closes)
        ),
        "is admitted at {admitted}, outside {period}": outside_period,
        "is admitted at {admitted}, outside {window}": outside_window,
        "starts before the truck is back, at {busy_until}": too_early & ~mismatched,
        "starts with its trip for {mismatch}": mismatched,
    }
    if problem.yard.open_min is not None:
        rules |= _yard_rules(problem.yard.open_min, trips)
    for trip in np.flatnonzero(np.logical_or.reduce(list(rules.values()))).tolist():
        row = {key: int(column[trip]) for key, column in trips._asdict().items()}
        order = problem.orders[row["order"]]
        values = {
            "zero": problem.moment(0),
            "period": words.period(problem.terminal_of(order), row["period"]),
            "window": words.window(order),
            "admitted": problem.moment(row["admitted"]).removeprefix("minute "),
            "busy_until": problem.moment(row["busy_until"]),
            "unqueued": problem.moment(row["start"] + row["admitted"] - row["arrive"]),
        }
        if mismatched[trip]:
            values["mismatch"] = _no_dual_trip(problem, trips.part(trip - 1, trip), words)
        for fault, broken in rules.items():
            if broken[trip]:
                yield f"{words.trip(trips, trip)} {fault.format(**values)}."


def _no_dual_trip(problem: Problem, rows: Times, words: Wording) -> str:
    """Name the first of two rows with the same truck and start, and say why they are not one."""
    first, second = (problem.orders[index] for index in rows.order)
    if rows.is_dual.any():
        cause = "the truck would carry more than one export and one import"
    elif first.direction == second.direction:
        cause = f"both are {first.direction}s, and a truck takes one container each way"
    elif first.terminal != second.terminal:
        cause = f"one goes to terminal {first.terminal} and the other to {second.terminal}"
    elif rows.period[0] != rows.period[1]:
        cause = f"one books period {rows.period[0]} and the other period {rows.period[1]}"
    else:
        cause = "their terminal waits differ"
    return f"{first.name}{words.places([rows.position[0]])}, but they are no dual trip: {cause}"


def _yard_rules(open_min: Ranges, trips: Times) -> dict[str, NDArray[np.bool_]]:
    opens, closes = np.array(open_min, np.int64).T
    latest = np.searchsorted(opens, trips.start, side="right") - 1
    is_open = (latest >= 0) & (trips.start <= closes[latest])
    unqueued = trips.start + trips.admitted - trips.arrive
    return {
        "starts while the yard is closed": ~is_open,
        "queues at the terminal in place of a start at {unqueued}, after the yard has closed": (
            is_open & (unqueued > closes[latest])
        ),
    }


def off_roster(
    problem: Problem, roster: Sequence[RosteredTruck], trips: Times, words: Wording
) -> Iterator[str]:
    """Rule 12."""
    numbers, firsts, counts = np.unique(trips.truck, return_index=True, return_counts=True)
    for number, first, count in np.column_stack([numbers, firsts, counts]).tolist():
        own = trips.part(first, first + count - 1)
        places = words.places(own.position.tolist())
        if number > len(roster):
            yield f"Truck {number}{places} is not on the roster, which lists {len(roster)}."
        elif (available := roster[number - 1].available_min) == ():
            yield f"{words.truck(number)}{places} is never available."
        elif available is not None:
            begins, ends = np.transpose(available)
            latest = (begins.searchsorted(own.start, "right") - 1).clip(0)
            outside = (own.start < begins[latest]) | (own.back > ends[latest])
            for trip in np.flatnonzero(outside & own.begins_trip).tolist():
                yield (
                    f"{words.trip(own, trip)}, back at {problem.moment(own.back[trip])}, is not "
                    f"within the truck's hours ({problem.span(*available[latest[trip]])})."
                )


def overwork(problem: Problem, drivers: Drivers, trips: Times, words: Wording) -> Iterator[str]:
    """Rules 8 and 9."""
    shifts = time_shifts(drivers, trips)
    length = shifts.end - shifts.start
    too_long = length > drivers.shift_min
    no_break = (length > (drivers.work_min or np.inf)) & (shifts.after_break == 0)
    for shift in np.flatnonzero(too_long | no_break):
        shift_trips = trips.part(shifts.first_trip[shift], shifts.last_trip[shift])
        truck = words.truck(int(shift_trips.truck[0]))
        if too_long[shift]:
            yield (
                f"{truck} works a shift of {duration_text(length[shift])}, "
                f"{_when(problem, shift_trips, words)}; the limit is "
                f"{duration_text(drivers.shift_min)}, and only a rest of "
                f"{duration_text(drivers.rest_min)} ends a shift."
            )
        if no_break[shift]:
            yield f"{truck} {_missing_break(problem, drivers, shift_trips, words)}."


def _missing_break(problem: Problem, drivers: Drivers, shift: Times, words: Wording) -> str:
    """Name the longest work between breaks, or if that is short enough, the breaks' timing."""
    work_min = drivers.work_min or 0
    break_min = drivers.break_min or 0
    stretches = time_shifts(Drivers(work_min, rest_min=min(break_min, drivers.rest_min)), shift)
    lengths = stretches.end - stretches.start
    work = duration_text(work_min)
    longest = lengths.argmax()
    if lengths[longest] <= work_min:
        return (
            f"takes its breaks too early or too late in its shift {_when(problem, shift, words)}; "
            f"one break must have at most {work} of the shift before it, and at most {work} after"
        )
    stretch = shift.part(stretches.first_trip[longest], stretches.last_trip[longest])
    when = _when(problem, stretch, words)
    due = f"a break of {duration_text(break_min)} is due after {work}"
    return f"works {duration_text(lengths[longest])} without a break, {when}; {due}"


def _when(problem: Problem, trips: Times, words: Wording) -> str:
    span = problem.span(trips.start[0], trips.back.max())
    places = words.places(trips.position.tolist())
    return f"{'from' if problem.clock_times else 'in'} {span}{places}"

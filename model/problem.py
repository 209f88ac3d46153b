"""What a yard must deliver, where, and when."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, compress, pairwise
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from .clock import DAY_MIN, Clock

Ints = NDArray[np.int64]
Ranges = tuple[tuple[int, int], ...]
"""Pairs of minutes (from, to), ends included, in order and not overlapping."""

RULES = ("own-periods", "drive-times", "yard-hours", "drivers")
"""The first four of `ALL_RULES`. It never grows, so that a solver may give it as its support."""

ALL_RULES = (*RULES, "imports", "held-appointments", "roster")
"""The rules that an instance may use beyond the paper's, and that a solver may support."""

_CAN_WAIT_MIN = 12 * 60


@dataclass(frozen=True)
class RosteredTruck:
    """One truck of a roster.

    Attributes
    ----------
    driver
        A name, for display only.
    available_min
        The ranges within one of which each of its trips must lie, or None for always.
    """

    name: str
    driver: str | None = None
    available_min: Ranges | None = None


@dataclass(frozen=True)
class Yard:
    """Where trucks load and wait.

    Attributes
    ----------
    trucks
        The fleet, or None for no limit.
    open_min
        When a trip may start, or None for always. Its ranges do not touch.
    roster
        The yard's own trucks, in place of ``trucks``. Truck k of a plan is the k-th of them.
    """

    loading_min: int
    trucks: int | None = None
    open_min: Ranges | None = None
    roster: tuple[RosteredTruck, ...] | None = None

    @property
    def fleet(self) -> int | None:
        """The most trucks that a plan may use, by ``trucks`` or the roster; None for no limit."""
        if self.roster is None:
            return self.trucks
        return len(self.roster) if self.trucks is None else min(self.trucks, len(self.roster))

    @property
    def truck_names(self) -> tuple[str, ...]:
        """The names on the roster, if there is one."""
        return tuple(truck.name for truck in self.roster or ())


@dataclass(frozen=True)
class Drivers:
    """The hours of each truck's one driver. A gap runs from a return to the next start.

    Attributes
    ----------
    shift_min, rest_min
        The longest shift, and the shortest gap that ends one.
    work_min, break_min
        The longest work before and after a break, and the shortest gap that is one. Both are None
        if no break is due.
    """

    shift_min: int
    rest_min: int
    work_min: int | None = None
    break_min: int | None = None

    @property
    def longest_trip_min(self) -> int:
        """The longest work with no gap in it, and so the longest trip that a driver can make."""
        return min(self.shift_min, self.work_min or self.shift_min)


@dataclass(frozen=True)
class Truck:
    """The speed and fuel use that all trucks share."""

    speed_kmh: float
    loaded_l_per_km: float
    empty_l_per_km: float
    idle_l_per_h: float
    co2_kg_per_l: float

    @property
    def idling_emits(self) -> bool:
        """Whether plans that drive equally far can differ in CO₂."""
        return self.idle_l_per_h * self.co2_kg_per_l > 0


@dataclass(frozen=True)
class Terminal:
    """A port terminal. Each tuple has one value per appointment period.

    Attributes
    ----------
    periods_min
        Its own periods, or None for the instance's grid.
    drive_min
        The one-way drive, or None for distance over speed.
    import_quota
        The places for imports, or None if they take those of ``quota``.
    """

    name: str
    distance_km: float
    gate_wait_min: tuple[int, ...]
    handling_min: tuple[int, ...]
    quota: tuple[int, ...]
    periods_min: Ranges | None = None
    drive_min: tuple[int, ...] | None = None
    import_quota: tuple[int, ...] | None = None

    def places(self, imports: bool) -> tuple[int, ...]:
        """Return the places by period that its imports take, or else its exports."""
        return (imports and self.import_quota) or self.quota


@dataclass(frozen=True)
class Order:
    """Containers to take to one terminal, or to collect from it, inside a window.

    Attributes
    ----------
    priority
        A partial plan delivers the highest first.
    booked_min
        The appointment that the order holds already, or None if it needs places.
    """

    name: str
    terminal: str
    containers: int
    opens_min: int
    closes_min: int
    direction: Literal["export", "import"] = "export"
    priority: int = 0
    booked_min: tuple[int, int] | None = None

    @property
    def is_import(self) -> bool:
        """Whether the containers are collected, and brought to the yard."""
        return self.direction == "import"

    @property
    def is_held(self) -> bool:
        """Whether the order holds an appointment, and so takes no place from any quota."""
        return self.booked_min is not None

    @property
    def window(self) -> tuple[int, int]:
        """When its containers may be admitted: its window, narrowed by any held appointment."""
        if self.booked_min is None:
            return self.opens_min, self.closes_min
        return max(self.opens_min, self.booked_min[0]), min(self.closes_min, self.booked_min[1])


@dataclass(frozen=True)
class Problem:
    """An instance. Build one from untrusted data with `draybench.instances.problem_from_dict`.

    Attributes
    ----------
    period_min, periods
        The grid of the terminals without periods of their own. Period p, counted from 1, is the
        minutes [(p − 1)·period_min, p·period_min].
    starts_at
        Minute 0 as ``HH:MM`` or ``YYYY-MM-DD HH:MM``, for display only.
    drivers
        The drivers' hours, or None if trucks may run day and night.
    clock_times, rows
        Whether messages speak in clock times, as they do about a table, and by order its place in
        that table, such as ``row 7``. Both are for display only, and neither compared nor saved.
    listed_periods
        By terminal, the numbers of the periods that its table lists and does not call closed. Of
        these, one with no places is full. They serve only for advice, and likewise are not saved.
    details
        By order, the text of its table's other columns under their headings, such as the booking
        and the customer. It too is for display only.
    """

    name: str
    period_min: int
    periods: int
    yard: Yard
    truck: Truck
    terminals: tuple[Terminal, ...]
    orders: tuple[Order, ...]
    starts_at: str = "00:00"
    drivers: Drivers | None = None
    clock_times: bool = field(default=False, compare=False)
    rows: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    listed_periods: Mapping[str, frozenset[int]] = field(
        default_factory=dict, compare=False, repr=False
    )
    details: Mapping[str, Mapping[str, str]] = field(
        default_factory=dict, compare=False, repr=False
    )

    @property
    def rules(self) -> tuple[str, ...]:
        """Those of `ALL_RULES` that this instance uses."""
        used = (
            any(terminal.periods_min is not None for terminal in self.terminals),
            any(terminal.drive_min is not None for terminal in self.terminals),
            self.yard.open_min is not None,
            self.drivers is not None,
            self.has_imports,
            self.has_held_appointments,
            self.yard.roster is not None,
        )
        return tuple(compress(ALL_RULES, used))

    @cached_property
    def has_imports(self) -> bool:
        """Whether any order is an import."""
        return any(order.is_import for order in self.orders)

    @cached_property
    def has_held_appointments(self) -> bool:
        """Whether any order holds an appointment."""
        return any(order.is_held for order in self.orders)

    @property
    def horizon_min(self) -> int:
        """The minute at which the last period ends."""
        own = (terminal.periods_min[-1][1] for terminal in self.terminals if terminal.periods_min)
        return max([self.period_min * self.periods, *own])

    @property
    def containers(self) -> int:
        """The containers of all orders, which is also the number of rows in any plan."""
        return sum(order.containers for order in self.orders)

    @cached_property
    def clock(self) -> Clock:
        """The clock that shows ``starts_at`` at minute 0."""
        return Clock.starting(self.starts_at)

    @cached_property
    def several_days(self) -> bool:
        """Whether the periods run past a midnight, so that a clock time needs its day."""
        return self.clock.origin.minutes + self.horizon_min > DAY_MIN

    def moment(self, minute: int) -> str:
        """Spell a minute for a message: ``minute 630``, or with ``clock_times``, ``10:30``."""
        if self.clock_times:
            return self.clock.in_words(int(minute), self.several_days)
        return f"minute {minute}"

    def span(self, from_min: int, to_min: int) -> str:
        """Spell a range like `moment`: ``minutes 600 to 660``, or ``10:00 to 11:00``."""
        if self.clock_times:
            return self.clock.span_in_words(int(from_min), int(to_min), self.several_days)
        return f"minutes {from_min} to {to_min}"

    @cached_property
    def orders_by_name(self) -> Mapping[str, Order]:
        """The orders, in their own sequence."""
        return {order.name: order for order in self.orders}

    @cached_property
    def terminals_by_name(self) -> Mapping[str, Terminal]:
        """The terminals, in their own sequence."""
        return {terminal.name: terminal for terminal in self.terminals}

    def terminal_of(self, order: Order) -> Terminal:
        """Return the terminal of ``order``."""
        return self.terminals_by_name[order.terminal]

    def quota_of(self, order: Order) -> Literal["quota", "import_quota"] | None:
        """Name the quota of its terminal from which ``order`` takes places, if it needs any."""
        if order.is_held:
            return None
        is_apart = order.is_import and self.terminal_of(order).import_quota is not None
        return "import_quota" if is_apart else "quota"

    def can_wait(self, order: Order) -> bool:
        """Return whether ``order`` closes over 12 hours after the last place and appointment."""
        return order.closes_min > self._last_appointment_min + _CAN_WAIT_MIN

    @cached_property
    def order_classes(self) -> tuple[int, ...]:
        """Per order: its class in a partial plan, from 0 for the one that comes first.

        The highest priority comes first, and within a priority the orders that cannot wait.
        """
        keys = [(-order.priority, self.can_wait(order)) for order in self.orders]
        numbers = {key: number for number, key in enumerate(sorted(set(keys)))}
        return tuple(numbers[key] for key in keys)

    def left_over_by_class(self, left_over: Mapping[str, int]) -> tuple[int, ...]:
        """Add up the containers ``left_over`` by order. The better partial plan has the lesser."""
        totals = [0] * len(set(self.order_classes))
        for order, number in zip(self.orders, self.order_classes, strict=True):
            totals[number] += left_over.get(order.name, 0)
        return tuple(totals)

    def periods_of(self, terminal: Terminal) -> Ranges:
        """Return the appointment periods of ``terminal``: its own, or else the grid's."""
        return terminal.periods_min or self._grid

    def by_period(
        self, key: Literal["gate_wait_min", "handling_min", "quota", "import_quota"]
    ) -> Ints:
        """Return one of the terminals' tuples as a table: a row a terminal, a column a period.

        A terminal with fewer periods than another is padded with zeros. One with no
        ``import_quota`` gives its ``quota`` instead.
        """
        rows = [getattr(terminal, key) or terminal.quota for terminal in self.terminals]
        width = max(map(len, rows), default=self.periods)
        if min(map(len, rows), default=width) < width:
            rows = [(*row, *(0,) * (width - len(row))) for row in rows]
        return np.fromiter(chain.from_iterable(rows), np.int64).reshape(-1, width)

    def with_fleet(self, trucks: int | None) -> Self:
        """Return this problem with another fleet; None lifts the limit. A roster stays."""
        return replace(self, yard=replace(self.yard, trucks=trucks))

    @cached_property
    def _last_appointment_min(self) -> int:
        ends = [order.booked_min[1] for order in self.orders if order.booked_min]
        for terminal in self.terminals:
            for quota in terminal.quota, terminal.import_quota or ():
                ends += [end for _, end in compress(self.periods_of(terminal), quota)][-1:]
        return max(ends, default=0)

    @cached_property
    def _grid(self) -> Ranges:
        return tuple(pairwise(range(0, (self.periods + 1) * self.period_min, self.period_min)))

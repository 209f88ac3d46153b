"""A plan, and what it claims about the optimum."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class Trip(NamedTuple):
    """One container's round trip. Trucks and periods count from 1.

    An export and an import with the same truck, period, start and wait are one dual trip.
    """

    truck: int
    order: str
    period: int
    start_min: int
    terminal_wait_min: int = 0


@dataclass(frozen=True)
class Certificate:
    """Integer prices that prove a lower bound on the fleet: see `certified_bound`.

    Attributes
    ----------
    order_prices
        What a trip earns, by order name. A missing price is 0.
    quota_prices
        The toll that a trip pays, by terminal name, one per period. A missing toll is 0.
    import_quota_prices
        The same for imports, at the terminals that have an ``import_quota``.
    """

    order_prices: Mapping[str, int] = field(default_factory=dict)
    quota_prices: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    import_quota_prices: Mapping[str, tuple[int, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Solution:
    """The content of a plan file. Nothing in it is trusted until `check` has seen it.

    Attributes
    ----------
    trucks_bound
        The claim that no plan has fewer trucks.
    co2_bound_kg
        The claim that no plan with at most this plan's trucks emits less.
    infeasible
        The claim that there is no plan.
    truck_names
        The fleet's own names, if it has any: truck k is ``truck_names[k - 1]``.
    rows
        Where each trip stands in the table that it was read from, such as ``row 7``. It is for
        messages only, and is neither compared nor saved.
    """

    instance: str
    trips: tuple[Trip, ...] = ()
    trucks_bound: int | None = None
    co2_bound_kg: float | None = None
    infeasible: bool = False
    certificate: Certificate | None = None
    truck_names: tuple[str, ...] = ()
    rows: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def truck_name(self, truck: int) -> str:
        """Return a truck's own name, or its number if it has none."""
        name = self.truck_names[truck - 1] if 1 <= truck <= len(self.truck_names) else ""
        return name or str(truck)

"""What a run gives its caller, once everything in it is checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ..model import Solution

Status = Literal["optimal", "feasible", "infeasible", "unknown", "unsupported", "partial"]


class TracePoint(NamedTuple):
    """A run's best plan and bounds just after one of them improved; None where it has none yet."""

    time_s: float
    trucks: int | None = None
    co2_kg: float | None = None
    trucks_bound: int | None = None
    co2_bound_kg: float | None = None
    evaluations: int | None = None


@dataclass(frozen=True)
class Result:
    """The checked outcome of a run. Print it for a summary.

    Attributes
    ----------
    status
        ``optimal`` and ``infeasible`` are proven; ``unknown`` means no plan in time. A
        ``partial`` plan leaves containers over, and comes only when asked for.
    trucks, co2_kg
        The checker's figures for ``solution``, which is None without a plan.
    trucks_bound, co2_bound_kg
        The solver's lower bounds. The second is for plans with at most ``trucks``.
    runtime_s
        Includes building the model, and excludes imports and compiling.
    proof
        When ``infeasible``: a plan file with no trips that carries the claim and any certificate.
    trace
        Each improvement of the plan or a bound, in order of time.
    evaluations
        How many plans the solver built and scored, or None if it does not count them.
    greedy_start
        Whether the plan is still the one of `greedy` that the solver started from.
    delivered, delivered_bound, left_over
        Where partial plans count: the plan's containers, the proven most that any plan within the
        fleet delivers, and by order those that stay in the yard.
    fallback
        Whether the plan comes from another method, because the solver's own found none.
    """

    instance: str
    solver: str
    status: Status
    trucks: int | None = None
    co2_kg: float | None = None
    trucks_bound: int | None = None
    co2_bound_kg: float | None = None
    runtime_s: float = 0.0
    message: str = ""
    solution: Solution | None = field(default=None, repr=False)
    proof: Solution | None = field(default=None, repr=False)
    trace: tuple[TracePoint, ...] = field(default=(), repr=False, compare=False)
    evaluations: int | None = None
    greedy_start: bool = False
    delivered: int | None = None
    delivered_bound: int | None = None
    left_over: Mapping[str, int] = field(default_factory=dict, hash=False)
    fallback: bool = False

    def __str__(self) -> str:
        effort = f"{self.runtime_s:.3g} s"
        if self.evaluations is not None:
            effort += f" and {self.evaluations:,} evaluations"
        lines = [
            f"{self.instance}: {self.status}, by {self.solver} in {effort}",
            _figure("Trucks", "{:,}", self.trucks, self.trucks_bound),
            _figure("CO₂", "{:,.2f} kg", self.co2_kg, self.co2_bound_kg),
            self._delivery(),
            self.message,
        ]
        return "\n".join(filter(None, lines))

    def _delivery(self) -> str:
        if not self.left_over:
            return ""
        total = (self.delivered or 0) + sum(self.left_over.values())
        return f"Delivered: {self.delivered:,} of {total:,} (at most {self.delivered_bound:,})"


def _figure(name: str, form: str, value: float | None, bound: float | None) -> str:
    if value is None:
        return ""
    proven = "" if bound is None else f" (at least {form.format(bound)})"
    return f"{name}: {form.format(value)}{proven}"

"""The JSON form of a plan."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from pydantic import Field

from ..model import Certificate, Solution, Trip
from . import limits
from .documents import VERSION, Document, Integer, Text, body, validate

FORMAT = "draybench-solution"

# Wide enough for any wrong number that the checker should explain, and safe to do sums with.
_Number = Annotated[Integer, Field(ge=-limits.NUMBER, le=limits.NUMBER)]


class _Trip(Document):
    truck: _Number
    order: Text
    period: _Number
    start_min: _Number
    terminal_wait_min: _Number = 0


class _Certificate(Document):
    order_prices: dict[Text, Integer] = Field(default_factory=dict)
    quota_prices: dict[Text, list[Integer]] = Field(default_factory=dict)
    import_quota_prices: dict[Text, list[Integer]] = Field(default_factory=dict)


class _Plan(Document):
    instance: Text = ""
    status: Literal["optimal", "feasible", "infeasible"] | None = None
    trucks_bound: _Number | None = None
    co2_bound_kg: Annotated[float, Field(allow_inf_nan=False)] | None = None
    certificate: _Certificate | None = None
    truck_names: list[Text] = Field(default_factory=list, max_length=limits.CONTAINERS)
    left_over: Any = None  # For people to read: the checker works it out from the trips.
    evaluations: Any = None  # What a command has counted, which only a suite's harness reads.
    trips: list[_Trip] = Field(default_factory=list, max_length=2 * limits.CONTAINERS)


def solution_from_dict(data: object, source: str = "plan") -> Solution:
    """Validate the form of a plan file's content; `check` judges its meaning.

    Raises
    ------
    InputError
        With ``source``, the field and the cause of each fault.
    """
    plan = validate(_Plan, body(data, FORMAT, source), source)
    trips = (Trip(**vars(trip)) for trip in plan.trips)
    certificate = None
    if plan.certificate is not None:
        tolls, import_tolls = (
            {name: tuple(values) for name, values in by_terminal.items()}
            for by_terminal in (plan.certificate.quota_prices, plan.certificate.import_quota_prices)
        )
        certificate = Certificate(plan.certificate.order_prices, tolls, import_tolls)
    return Solution(
        instance=plan.instance,
        trips=tuple(trips),
        trucks_bound=plan.trucks_bound,
        co2_bound_kg=plan.co2_bound_kg,
        infeasible=plan.status == "infeasible",
        certificate=certificate,
        truck_names=tuple(plan.truck_names),
    )


def solution_to_dict(
    solution: Solution, *, left_over: Sequence[Mapping[str, Any]] = ()
) -> dict[str, Any]:
    """Return the content of the plan file for ``solution``, with any list of what it leaves."""
    content = {
        "format": FORMAT,
        "version": VERSION,
        "instance": solution.instance,
        "status": "infeasible" if solution.infeasible else None,
        "trucks_bound": solution.trucks_bound,
        "co2_bound_kg": solution.co2_bound_kg,
        "certificate": solution.certificate and _certificate_to_dict(solution.certificate),
        "truck_names": list(solution.truck_names) or None,
        "left_over": list(left_over) or None,
        "trips": [_trip_to_dict(trip) for trip in solution.trips],
    }
    return {key: value for key, value in content.items() if value is not None}


def _certificate_to_dict(certificate: Certificate) -> dict[str, Any]:
    content: dict[str, Any] = {
        "order_prices": dict(certificate.order_prices),
        "quota_prices": {name: list(own) for name, own in certificate.quota_prices.items()},
    }
    if tolls := certificate.import_quota_prices:
        content["import_quota_prices"] = {name: list(own) for name, own in tolls.items()}
    return content


def _trip_to_dict(trip: Trip) -> dict[str, Any]:
    content = trip._asdict()
    if not trip.terminal_wait_min:
        del content["terminal_wait_min"]
    return content

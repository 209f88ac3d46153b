"""The one door for what a solver returns, past which all is in Python's own types."""

from collections.abc import Iterable, Mapping
from itertools import chain
from math import isfinite
from numbers import Integral, Real
from typing import Any

from ..model import Certificate, Trip
from .interface import FalseClaimError, Outcome


def normalised(outcome: object) -> Outcome:
    """Return ``outcome`` in Python's own numbers, text and tuples, whatever NumPy's it came in.

    Raises
    ------
    FalseClaimError
        If it does not have the form of an `Outcome`.
    """
    if not isinstance(outcome, Outcome):
        raise FalseClaimError(f"The solver gave a {type(outcome).__name__}, not an Outcome.")
    if outcome.status not in (None, "infeasible", "unsupported"):
        raise FalseClaimError(f"A solver cannot claim {outcome.status!r}: its bounds must show it.")
    return Outcome(
        trips=None if outcome.trips is None else _plain_trips(outcome.trips),
        trucks_bound=_finite(outcome.trucks_bound, int, "A bound"),
        co2_bound_kg=_finite(outcome.co2_bound_kg, float, "A bound"),
        certificate=None if outcome.certificate is None else _plain_prices(outcome.certificate),
        status=outcome.status,
        message=str(outcome.message or ""),
        evaluations=_finite(outcome.evaluations, int, "A count of evaluations"),
        greedy_start=bool(outcome.greedy_start),
        fallback=bool(outcome.fallback),
    )


def _finite(value: Any, kind: type, name: str) -> Any:
    if (value := _plain(value)) is None:
        return None
    if not (isinstance(value, (int, float)) and abs(value) < 1e300):
        raise FalseClaimError(f"{name} must be a finite number, not {value!r}.")
    return kind(value)


def _plain_trips(trips: object) -> tuple[Trip, ...]:
    trips = tuple(trips) if isinstance(trips, Iterable) else (trips,)
    if not all(issubclass(kind, Trip) for kind in set(map(type, trips))):
        raise FalseClaimError("The solver's trips are not all of type Trip.")
    listed: tuple[Any, ...] = trips
    if set(map(type, chain.from_iterable(listed))) <= {int, str}:
        return listed
    return tuple(Trip(*map(_plain, trip)) for trip in listed)


def _plain_prices(certificate: object) -> Certificate:
    if not (
        isinstance(certificate, Certificate)
        and isinstance(certificate.order_prices, Mapping)
        and isinstance(certificate.quota_prices, Mapping)
        and all(isinstance(tolls, Iterable) for tolls in certificate.quota_prices.values())
    ):
        raise FalseClaimError("The solver's certificate is not a Certificate of prices and tolls.")
    return Certificate(
        {str(name): _plain(price) for name, price in certificate.order_prices.items()},
        {str(name): tuple(map(_plain, tolls)) for name, tolls in certificate.quota_prices.items()},
    )


def _plain(value: Any) -> Any:
    """Return a whole number as an int. What is no number becomes text, for the checker to name."""
    if type(value) is int or value is None:
        return value
    if getattr(value, "shape", None) == ():
        value = value.item()
    if isinstance(value, Integral) or (
        isinstance(value, Real) and isfinite(value) and not value % 1
    ):
        return int(value)  # pyright: ignore[reportArgumentType]
    return float(value) if isinstance(value, Real) else str(value)
